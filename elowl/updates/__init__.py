"""Changes to the sources: SPARQL 1.1 Update, and more files for a store.

parser, operations    text to operations
running, result       one request as a transaction: its patterns, its tests and what it reports
editor                the rows that are added to the quadstore or removed from it
objects               the owlready2 objects that have to show those edits
appending             `elowl load --append`
"""
