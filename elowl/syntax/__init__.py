"""Text to queries, class expressions and axioms, and the last two back to text."""

from elowl.model.axioms import Axiom
from elowl.model.expressions import ClassExpression
from elowl.store.names import Kind, Names
from elowl.store.spelling import KEYWORDS
from elowl.syntax.axioms import read_axiom
from elowl.syntax.class_queries import class_query
from elowl.syntax.manchester import read_expression
from elowl.syntax.query import Query
from elowl.syntax.reader import Reader
from elowl.syntax.rendering import render
from elowl.syntax.rules import read_rules
from elowl.syntax.sparql import FORMS, read_sparql
from elowl.syntax.tokens import Type

__all__ = ["Query", "parse_axiom", "parse_expression", "parse_query", "render"]


def parse_query(text: str, names: Names) -> Query:
    """Read rules, SPARQL or a Manchester class expression, whichever the text is."""
    reader = Reader(text, names)
    if reader.peek().type is Type.END:
        raise reader.error("the query is empty")
    types = {token.type for token in reader.tokens}
    if Type.ARROW not in types and _at_sparql(reader):
        return read_sparql(reader)
    if Type.ARROW in types or Type.VARIABLE in types:
        return read_rules(reader)
    return class_query(_whole_expression(reader), reader)


def parse_expression(text: str, names: Names) -> ClassExpression:
    """Read a class expression in Manchester syntax."""
    return _whole_expression(Reader(text, names))


def parse_axiom(text: str, names: Names) -> Axiom:
    """Read one axiom, as `render` prints it."""
    reader = Reader(text, names)
    axiom = read_axiom(reader)
    reader.finish()
    return axiom


def _at_sparql(reader: Reader) -> bool:
    """A class or property may be called Load or ask, so the word after it counts too."""
    if not reader.at(*FORMS):
        return False
    continues_expression = reader.peek(1).key in KEYWORDS or reader.peek(1).type is Type.END
    return not (continues_expression and any(reader.is_entity(reader.peek(), kind) for kind in Kind))


def _whole_expression(reader: Reader) -> ClassExpression:
    expression = read_expression(reader)
    if reader.at("("):
        raise reader.error("a rule starts with a head, such as `q() :-` for a yes or no question")
    reader.finish("`and`, `or` or the end of the expression")
    return expression
