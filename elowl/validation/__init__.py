"""Finds what is wrong with an ontology and its data."""
