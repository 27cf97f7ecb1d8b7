"""Reads a query in any of the three syntaxes."""

from elowl.names.names import Kind, Names
from elowl.names.spelling import KEYWORDS
from elowl.sparql.parser import FORMS, read_sparql
from elowl.syntax import Query, read_whole_expression
from elowl.syntax.class_queries import class_query
from elowl.syntax.reader import Reader
from elowl.syntax.rules import read_rules
from elowl.syntax.tokens import Type


def parse_query(text: str, names: Names, *, standard: bool = False) -> Query:
    """Read rules, SPARQL or a Manchester class expression, whichever the text is."""
    reader = Reader(text, names)
    if reader.peek().type is Type.END:
        raise reader.error("the query is empty")
    types = {token.type for token in reader.tokens}
    if Type.ARROW not in types and _at_sparql(reader):
        return read_sparql(reader)
    if Type.ARROW in types or Type.VARIABLE in types:
        return read_rules(reader)
    return class_query(read_whole_expression(reader), reader)


def _at_sparql(reader: Reader) -> bool:
    """A class or property may be called Load or ask, so the word after it counts too."""
    if not reader.at(*FORMS):
        return False
    continues_expression = reader.peek(1).key in KEYWORDS or reader.peek(1).type is Type.END
    return not (continues_expression and any(reader.is_entity(reader.peek(), kind) for kind in Kind))
