"""XML Schema's datatypes and XPath's functions on them. Facets, SWRL built-ins and SPARQL all call this.

spaces                   what a value is
literals                 a literal's value, and a value's literal
order                    equality and order
arithmetic, casts        XPath's operators and casts
numbers, times           the lexical forms and the functions of those two families
strings, uris, patterns  functions on text, and regular expressions

A function that has no result for its arguments raises one of `spaces.UNDEFINED`.
"""
