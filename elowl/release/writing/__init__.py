"""Writes an ontology as a file to keep under version control.

The text depends on the content alone, and not on the order of the input or on the labels of its blank nodes.
That takes the whole graph at once. `results/graphs.py` is for results, which it writes as they come.
"""
