"""SPARQL 1.1 over certain answers.

parser, patterns, triples, expressions, terms    text to `algebra`, and to a `query`
blocks, goals, class_expressions                 one block of triples to its rows, as `tables`
matching, ordering, paths                        one conjunction of a block
graph, stated, vocabulary                        the triples that blocks are matched in
dictionary, spelling                             ids for terms, where the knowledge base has ids for values
evaluation, operators                            the operators above the blocks
compiling, operands, functions                   expressions and aggregates, on the values of `model.xsd`
forms, outcome, remarks                          the result of a whole query
support                                          the triples that one row matched, for an explanation
"""
