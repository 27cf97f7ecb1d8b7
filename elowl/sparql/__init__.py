"""SPARQL 1.1 over certain answers: elowl matches the graph patterns, and pyoxigraph evaluates the rest.

parser, patterns, triples, expressions, terms    text to `algebra`, and to a `query`
blocks, goals, class_expressions, matching, paths    one block of triples to its rows, as `tables`
graph, stated    the triples that blocks are matched in
dictionary, spelling    ids for terms, where the knowledge base has ids for values
evaluation, writing, library, functions    the operators above the blocks, in pyoxigraph
forms, remarks, outcome    the result of a whole query
support    the triples that one row matched, for an explanation
"""
