"""The databases and files that a mapping reads, one module for each kind."""
