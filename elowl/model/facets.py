"""The facets of XML Schema: restricting a datatype by them, and whether a value satisfies one."""

import operator
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Final

from elowl.model.expressions import DataAnd, DataOr, DataRange, Datatype, Facets, Literal
from elowl.model.ids import RDF, XSD
from elowl.model.xsd import patterns
from elowl.model.xsd.literals import SPACES, STRING, is_well_formed, value_of
from elowl.model.xsd.numbers import is_decimal, write_decimal
from elowl.model.xsd.order import ORDERED, compare
from elowl.model.xsd.spaces import NUMBERS, Exact, Space, Text, TooLarge, Value
from elowl.model.xsd.strings import language_matches

ORDERS: Final[dict[str, Callable[[Any, Any], bool]]] = {
    XSD + "minInclusive": operator.ge,
    XSD + "minExclusive": operator.gt,
    XSD + "maxInclusive": operator.le,
    XSD + "maxExclusive": operator.lt,
}
LENGTHS: Final[dict[str, Callable[[Any, Any], bool]]] = {
    XSD + "length": operator.eq,
    XSD + "minLength": operator.ge,
    XSD + "maxLength": operator.le,
}
_DIGITS: Final = (XSD + "totalDigits", XSD + "fractionDigits")
PATTERN: Final = XSD + "pattern"
LANGUAGE_RANGE: Final = RDF + "langRange"


def restricted(base: DataRange, facets: tuple[tuple[str, Literal], ...]) -> DataRange:
    """A datatype, or the definition of one, narrowed by facets. ValueError if it can take none."""
    match base:
        case Datatype(iri):
            return Facets(base, tuple((f, _bound_in(iri, b) if f in ORDERS else b) for f, b in facets))
        case Facets(inner, earlier):
            return restricted(inner, earlier + facets)
        case DataAnd(operands) | DataOr(operands):
            return type(base)(tuple(restricted(operand, facets) for operand in operands))
    raise ValueError("facets on a data range that has none")


def _bound_in(datatype: str, bound: Literal) -> Literal:
    """A number of another kind, or a plain text, as a value of the datatype that it bounds."""
    space, own = SPACES.get(datatype), SPACES.get(bound.datatype)
    if own is space is Space.DATE_TIME:  # owlready2 stores this bound with a space for the T.
        return Literal(bound.lexical.strip().replace(" ", "T"), bound.datatype)
    if own is space or space not in ORDERED or not (own in NUMBERS or bound.datatype == STRING):
        return bound
    if space is not Space.REAL:
        typed = Literal(bound.lexical, datatype)
    elif re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?", bound.lexical):
        typed = Literal(format(Decimal(bound.lexical), "f"), XSD + "decimal")
    else:
        return bound
    return typed if is_well_formed(typed) else bound


def is_decided_facet(space: Space, facet: str, bound: Literal) -> bool:
    """Whether a facet is known, applies to the values of a space, and has a bound that fits it."""
    match value_of(bound):
        case (bound_space, _) if facet in ORDERS:
            return space is bound_space and space in ORDERED
        case (Space.REAL, _) if facet in LENGTHS:
            return space in (Space.TEXT, Space.URI, Space.HEX, Space.BASE64)
        case (Space.REAL, _) if facet in _DIGITS:
            return space is Space.REAL
        case (Space.TEXT, Text(pattern, _)) if facet == PATTERN:
            return space in (Space.TEXT, Space.URI) and _is_pattern(pattern)
        case (Space.TEXT, _):
            return facet == LANGUAGE_RANGE and space is Space.TEXT
    return False


def facet_test(facet: str, bound: Literal) -> Callable[[Value], bool]:
    """The test of a value, for a space in which the facet `is_decided_facet`."""
    limit = value_of(bound)
    assert limit is not None
    if facet in ORDERS:
        return lambda value: _is_within(value, ORDERS[facet], limit)
    if facet in _DIGITS:
        return lambda value: is_decimal(value[1]) and _digits(value[1])[_DIGITS.index(facet)] <= limit[1]
    if facet in LENGTHS:
        return lambda value: LENGTHS[facet](len(_sequence(value)), limit[1])
    if facet == LANGUAGE_RANGE:
        return lambda value: bool(value[1].language) and language_matches(value[1].language, limit[1].text)
    return lambda value: patterns.satisfies_facet(_sequence(value), limit[1].text)


def _is_within(value: Value, relation: Callable[[Any, Any], bool], limit: Value) -> bool:
    try:
        return relation(compare(value, limit, False), 0)
    except ValueError:  # Times and durations are only partly ordered.
        return False


def _sequence(value: Value) -> Any:
    return value[1].text if isinstance(value[1], Text) else value[1]


def _digits(number: Exact) -> tuple[int, int]:
    """How many digits a decimal number needs in all, and how many after the point."""
    whole, _, fraction = write_decimal(number).partition(".")
    return len(whole.lstrip("-0")) + len(fraction), len(fraction)


def _is_pattern(pattern: str) -> bool:
    try:
        patterns.compiled(pattern, "", True)
    except (ValueError, TooLarge):
        return False
    return True
