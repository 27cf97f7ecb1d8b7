"""Format 2 of store files: tables that keep what was computed from the TBox, for as long as it holds."""
