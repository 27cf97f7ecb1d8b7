"""Parses the class expressions and data ranges of Manchester syntax."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Final, TypeVar

from elowl.model.datatypes import ANY_VALUE
from elowl.model.expressions import (
    And,
    Cardinality,
    ClassExpression,
    DataAnd,
    DataNot,
    DataOneOf,
    DataOr,
    DataRange,
    Datatype,
    HasSelf,
    Literal,
    Not,
    OneOf,
    Only,
    Or,
    Some,
)
from elowl.model.facets import restricted
from elowl.model.ids import RDF, THING, XSD, Role
from elowl.names.names import Kind
from elowl.names.spelling import KEYWORDS
from elowl.syntax.reader import NAME_TYPES, Reader
from elowl.syntax.tokens import Type

FACETS: Final = {
    ">=": XSD + "minInclusive",
    ">": XSD + "minExclusive",
    "<=": XSD + "maxInclusive",
    "<": XSD + "maxExclusive",
    "length": XSD + "length",
    "minLength": XSD + "minLength",
    "maxLength": XSD + "maxLength",
    "pattern": XSD + "pattern",
    "langRange": RDF + "langRange",
}

_Item = TypeVar("_Item")
_QUANTIFIERS: Final = ("some", "only", "value", "self", "min", "max", "exactly")


def read_expression(reader: Reader) -> ClassExpression:
    return _junctions(reader, read_primary, And, Or)


def _junctions(
    reader: Reader,
    read: Callable[[Reader], _Item],
    both: Callable[[tuple[_Item, ...]], _Item],
    either: Callable[[tuple[_Item, ...]], _Item],
) -> _Item:
    """Operands joined by `and`, which binds tighter, and by `or`."""
    groups = [[read(reader)]]
    while connective := reader.accept("and", "that", "or"):
        if connective.key == "or":
            groups.append([])
        groups[-1].append(read(reader))
    options = [parts[0] if len(parts) == 1 else both(tuple(parts)) for parts in groups]
    return options[0] if len(options) == 1 else either(tuple(options))


def read_primary(reader: Reader) -> ClassExpression:
    """An expression with no `and` or `or` outside parentheses."""
    if reader.accept("not"):
        with reader.nested():
            return Not(read_primary(reader))
    if reader.accept("("):
        with reader.nested():
            inner = read_expression(reader)
        reader.expect(")", "`and`, `or` or `)`")
        return inner
    if reader.accept("{"):
        individuals = reader.separated(lambda: reader.entity(Kind.INDIVIDUAL), ",")
        reader.expect("}", "`,` or `}`")
        return OneOf(tuple(individuals))
    if reader.at("inverse") or reader.peek(1).key in _QUANTIFIERS:
        return _restriction(reader, read_role(reader))
    if reader.peek().key in KEYWORDS:
        raise reader.unexpected("a class")
    return reader.entity(Kind.CLASS)


def read_role(reader: Reader) -> Role:
    if not reader.accept("inverse"):
        return reader.entity(Kind.PROPERTY)
    parenthesised = reader.accept("(")
    token = reader.peek()
    role = reader.entity(Kind.PROPERTY)
    if reader.names.takes_literals(role):
        raise reader.error("a data property has no inverse", token)
    if parenthesised:
        reader.expect(")")
    return -role


def _restriction(reader: Reader, role: Role) -> ClassExpression:
    if not reader.at(*_QUANTIFIERS):
        raise reader.unexpected("some, only, value, Self, min, max or exactly")
    quantifier = reader.take().key
    if quantifier == "self" or (quantifier == "some" and reader.accept("self")):
        return HasSelf(role)
    if quantifier == "value":
        return Some(role, _value(reader, role))
    if quantifier in ("some", "only"):
        return (Some if quantifier == "some" else Only)(role, _filler(reader, role))
    digits = reader.peek().text
    if not (digits.isascii() and digits.isdigit() and len(digits) < 20):
        raise reader.unexpected("a whole number")
    count = int(reader.take().text)
    filler: ClassExpression | DataRange = ANY_VALUE if reader.names.takes_literals(role) else THING
    if _starts_filler(reader):
        filler = _filler(reader, role)
    return Cardinality(
        role, 0 if quantifier == "max" else count, None if quantifier == "min" else count, filler
    )


def _starts_filler(reader: Reader) -> bool:
    if reader.at("(", "{", "not", "inverse"):
        return True
    return reader.peek().type in NAME_TYPES and not reader.at("and", "or", "that")


def _value(reader: Reader, role: Role) -> OneOf | DataOneOf:
    takes_literals = reader.names.takes_literals(role)
    if takes_literals or (takes_literals is None and (reader.at_literal() or reader.at_quoted_text(role))):
        return DataOneOf((reader.literal(),))
    return OneOf((reader.entity(Kind.INDIVIDUAL),))


def _filler(reader: Reader, role: Role) -> ClassExpression | DataRange:
    with nullcontext() if reader.at("(") else reader.nested():  # A parenthesis counts itself.
        return _data_primary(reader) if at_data_range(reader, role) else read_primary(reader)


def at_data_range(reader: Reader, role: Role) -> bool:
    """Whether what follows is a data range: the property says, or else the first name or literal."""
    takes_literals = reader.names.takes_literals(role)
    if takes_literals is not None:
        return takes_literals
    start = reader.position
    while reader.accept("(", "{", "not"):
        pass
    token = reader.peek()
    datatype = token.type in NAME_TYPES and reader.names.datatype(reader.name_of(token), known=True)
    found = (reader.at_literal() or bool(datatype)) and not any(
        reader.is_entity(token, kind) for kind in Kind
    )
    reader.position = start
    return found


def read_data_range(reader: Reader) -> DataRange:
    return _junctions(reader, _data_primary, DataAnd, DataOr)


def _data_primary(reader: Reader) -> DataRange:
    if reader.accept("not"):
        with reader.nested():
            return DataNot(_data_primary(reader))
    if reader.accept("("):
        with reader.nested():
            inner = read_data_range(reader)
        reader.expect(")", "`and`, `or` or `)`")
        return inner
    if reader.accept("{"):
        values = reader.separated(reader.literal, ",")
        reader.expect("}", "`,` or `}`")
        return DataOneOf(tuple(values))
    token = reader.peek()
    iri = reader.datatype()
    base = reader.names.data_range(reader.name_of(token)) or Datatype(iri)
    if not reader.accept("["):
        return base
    facets = reader.separated(lambda: _facet(reader), ",")
    reader.expect("]", "`,` or `]`")
    try:
        return restricted(base, tuple(facets))
    except ValueError:
        raise reader.error(f"{token.text} cannot take facets", token) from None


def _facet(reader: Reader) -> tuple[str, Literal]:
    token = reader.peek()
    if token.text in FACETS:
        return FACETS[reader.take().text], reader.literal()
    if token.type not in (Type.CURIE, Type.IRI):
        raise reader.unexpected("a facet such as >= or minLength")
    return reader.names.expand(reader.name_of(reader.take()))[0], reader.literal()
