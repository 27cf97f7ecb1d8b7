"""Text to queries, class expressions and axioms, and the last two back to text."""

from elowl.model.axioms import Axiom
from elowl.model.expressions import ClassExpression
from elowl.names.names import Names
from elowl.syntax.axioms import read_axiom
from elowl.syntax.manchester import read_expression
from elowl.syntax.query import Query
from elowl.syntax.reader import Reader
from elowl.syntax.rendering import render

__all__ = ["Query", "parse_axiom", "parse_expression", "read_whole_expression", "render"]


def parse_expression(text: str, names: Names) -> ClassExpression:
    """Read a class expression in Manchester syntax."""
    return read_whole_expression(Reader(text, names))


def parse_axiom(text: str, names: Names) -> Axiom:
    """Read one axiom, as `render` prints it."""
    reader = Reader(text, names)
    axiom = read_axiom(reader)
    reader.finish()
    return axiom


def read_whole_expression(reader: Reader) -> ClassExpression:
    expression = read_expression(reader)
    if reader.at("("):
        raise reader.error("a rule starts with a head, such as `q() :-` for a yes or no question")
    reader.finish("`and`, `or` or the end of the expression")
    return expression
