"""Certain answers to conjunctive queries over OWL 2 EL ontologies."""
