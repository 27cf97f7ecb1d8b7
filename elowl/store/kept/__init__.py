"""Format 3 of store files: tables that keep what was computed from the triples, for as long as it holds."""
