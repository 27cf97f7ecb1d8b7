"""Converts between owlready2's Python objects and elowl's ids, and writes inferences into a World."""
