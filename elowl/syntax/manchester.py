"""Reads the class expressions and data ranges of Manchester syntax in queries, with their names resolved."""

from typing import Any, Final, cast

from elowl.loading.manchester_grammar import BOUNDS, CONNECTIVES, FACETS, QUANTIFIERS, Grammar
from elowl.model import expressions as ex
from elowl.model.datatypes import ANY_VALUE
from elowl.model.facets import restricted
from elowl.model.ids import THING, Role
from elowl.names.names import Kind
from elowl.names.spelling import KEYWORDS
from elowl.syntax.reader import NAME_TYPES, Reader
from elowl.syntax.tokens import Type

_OF_MANY: Final[dict[str, tuple[Any, Any]]] = {
    "IntersectionOf": (ex.And, ex.DataAnd),
    "UnionOf": (ex.Or, ex.DataOr),
    "OneOf": (ex.OneOf, ex.DataOneOf),
}
_OTHERS: Final[dict[str, Any]] = {
    "SomeValuesFrom": ex.Some,
    "HasValue": ex.Some,
    "AllValuesFrom": ex.Only,
    "HasSelf": ex.HasSelf,
}


def read_expression(reader: Reader) -> ex.ClassExpression:
    return cast(ex.ClassExpression, _Parser(reader).expression())


def read_primary(reader: Reader) -> ex.ClassExpression:
    """An expression with no `and` or `or` outside parentheses."""
    return cast(ex.ClassExpression, _Parser(reader).primary())


def read_data_range(reader: Reader) -> ex.DataRange:
    return cast(ex.DataRange, _Parser(reader).expression(data=True))


def read_role(reader: Reader) -> Role:
    return cast(Role, _Parser(reader).property())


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


class _Parser(Grammar):
    SELF = "self"  # A query's keywords match in any case.
    _cursor: Reader

    def _at_restriction(self, data: bool) -> bool:
        return not data and (
            self._at_inverse() or self._cursor.peek(1).key in (*QUANTIFIERS, *BOUNDS, self.SELF)
        )

    def _named(self, data: bool) -> Any:
        reader = self._cursor
        token = reader.peek()
        if data:
            iri = reader.datatype()
            base = reader.names.data_range(reader.name_of(token)) or ex.Datatype(iri)
            try:
                return restricted(base, tuple(facets)) if (facets := self._facets()) else base
            except ValueError:
                raise reader.error(f"{token.text} cannot take facets", token) from None
        if token.key in KEYWORDS:
            raise reader.unexpected("a class")
        return reader.entity(Kind.CLASS)

    def _build(self, keyword: str, operands: list[Any], data: bool) -> Any:
        if keyword in _OF_MANY:
            return _OF_MANY[keyword][data](tuple(operands))
        if keyword == "ComplementOf":
            return (ex.DataNot if data else ex.Not)(operands[0])
        if keyword in _OTHERS:
            return _OTHERS[keyword](*operands)
        count, role, *given = operands
        filler = given[0] if given else ANY_VALUE if self._cursor.names.takes_literals(role) else THING
        least, most = 0 if keyword == BOUNDS["max"] else count, None if keyword == BOUNDS["min"] else count
        return ex.Cardinality(role, least, most, filler)

    def _property(self, *, inverse: bool) -> Role:
        token = self._cursor.peek()
        role = self._cursor.entity(Kind.PROPERTY)
        if inverse and self._cursor.names.takes_literals(role):
            raise self._cursor.error("a data property has no inverse", token)
        return -role if inverse else role

    def _member(self, data: bool) -> Any:
        return self._cursor.literal() if data else self._cursor.entity(Kind.INDIVIDUAL)

    def _value(self, role: Role) -> Any:
        data = self._cursor.names.takes_literals(role)
        if data is None:
            data = self._cursor.at_literal() or self._cursor.at_quoted_text(role)
        return self._build("OneOf", [self._member(data)], data)

    def _count(self) -> int:
        digits = self._cursor.peek().text
        if not (digits.isascii() and digits.isdigit() and len(digits) < 20):
            raise self._cursor.unexpected("a whole number")
        return int(self._cursor.take().text)

    def _facet(self) -> tuple[str, ex.Literal]:
        reader = self._cursor
        if reader.peek().text in FACETS:
            return FACETS[reader.take().text], reader.literal()
        if reader.peek().type not in (Type.CURIE, Type.IRI):
            raise reader.unexpected("a facet such as >= or minLength")
        return reader.names.expand(reader.name_of(reader.take()))[0], reader.literal()

    def _at_inverse(self) -> bool:
        return self._cursor.at("inverse")

    def _at_filler(self) -> bool:
        reader = self._cursor
        return reader.at("(", "{") or (reader.peek().type in NAME_TYPES and not reader.at(*CONNECTIVES))

    def _has_data_filler(self, role: Role) -> bool:
        return at_data_range(self._cursor, role)
