"""The steps of an ontology's release: `reason`, `extract` and `diff`."""
