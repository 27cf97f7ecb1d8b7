"""Reads a quadstore's logical axioms, by OWL 2's mapping from RDF graphs."""
