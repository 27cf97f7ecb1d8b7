"""Reads a query in any of the three syntaxes."""

import re
from dataclasses import replace
from typing import Final

from elowl.model.expressions import ClassExpression
from elowl.names.names import Kind, Names
from elowl.names.spelling import KEYWORDS
from elowl.syntax import Query, read_whole_expression
from elowl.syntax.class_queries import class_query
from elowl.syntax.reader import Reader
from elowl.syntax.rules import read_rules
from elowl.syntax.tokens import Type

_UPDATES: Final = ("insert", "delete", "load", "clear", "drop", "create", "add", "move", "copy", "with")
_FORMS: Final = ("select", "ask", "construct", "describe", *_UPDATES)
"""The words that can begin a SPARQL request."""
_ESCAPE: Final = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U(000[0-9A-Fa-f]{5})|.)")


def parse_query(text: str, names: Names, *, standard: bool = False) -> Query:
    """Read rules, SPARQL or a Manchester class expression, whichever the text is."""
    reader = Reader(_ESCAPE.sub(_letter, text) if standard else text, names, standard=standard)
    if reader.peek().type is Type.END:
        raise reader.error("the query is empty")
    if _at_sparql(reader):
        from elowl.sparql.parser import read_sparql

        return read_sparql(reader)
    if _has_rules(reader):
        return replace(read_rules(reader), standard=standard)
    return replace(class_query(read_whole_expression(reader), reader), standard=standard)


def is_class_expression(text: str, names: Names) -> bool:
    """Whether `parse_query` takes the text for a class expression, be it well-formed or not."""
    reader = Reader(text, names)
    return not (_at_sparql(reader) or _has_rules(reader))


def instances_query(expression: ClassExpression, names: Names, *, standard: bool = False) -> Query:
    """The query for the instances of a class expression."""
    return replace(class_query(expression, Reader("", names)), standard=standard)


def _letter(escape: re.Match[str]) -> str:
    """SPARQL allows `\\u00e9` in names and variables too. Other escapes are left to their strings."""
    digits = escape[1] or escape[2]
    return letter if digits and (letter := chr(int(digits, 16))).isalnum() else escape[0]


def _has_rules(reader: Reader) -> bool:
    return any(token.type in (Type.ARROW, Type.VARIABLE) for token in reader.tokens)


def _at_sparql(reader: Reader) -> bool:
    """A class or property may be called Load or ask, and a rule select, so what follows counts too."""
    if not reader.at(*_FORMS):
        return False
    marks = (token for token in reader.tokens if token.type is Type.ARROW or token.text == "{")
    if next(marks, reader.peek()).type is Type.ARROW and reader.peek(1).text in ("(", ":-", "<-", "\u2190"):
        return False
    continues_expression = reader.peek(1).key in KEYWORDS or reader.peek(1).type is Type.END
    return not (continues_expression and any(reader.is_entity(reader.peek(), kind) for kind in Kind))
