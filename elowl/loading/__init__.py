"""Turns the bytes of ontology files, in any common format, into triples. Never uses the network."""
