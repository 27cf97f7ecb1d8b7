"""The facets of XML Schema: restricting a datatype by them, and whether a value satisfies one."""

import operator
import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any, Final

from elowl.model.expressions import DataAnd, DataOr, DataRange, Datatype, Facets, Literal
from elowl.model.ids import RDF, XSD
from elowl.model.values import (
    NAME_REST,
    NAME_START,
    NUMBERS,
    SPACES,
    STRING,
    Moment,
    Space,
    Text,
    is_decimal,
    is_well_formed,
    value_of,
)

_ORDERS: Final[dict[str, Callable[[Any, Any], bool]]] = {
    XSD + "minInclusive": operator.ge,
    XSD + "minExclusive": operator.gt,
    XSD + "maxInclusive": operator.le,
    XSD + "maxExclusive": operator.lt,
}
_LENGTHS: Final[dict[str, Callable[[Any, Any], bool]]] = {
    XSD + "length": operator.eq,
    XSD + "minLength": operator.ge,
    XSD + "maxLength": operator.le,
}
_DIGITS: Final = (XSD + "totalDigits", XSD + "fractionDigits")
_PATTERN: Final = XSD + "pattern"
_LANGUAGE_RANGE: Final = RDF + "langRange"
_ORDERED: Final = (*NUMBERS, Space.DATE_TIME, Space.DATE)
_WIDEST_OFFSET: Final = 14 * 3600

_CLASS_ESCAPES: Final = {"s": r" \t\n\r", "i": ":" + NAME_START, "c": ":" + NAME_REST, "d": r"\d"}
"""XML Schema's escapes for sets of characters, each as the inside of a Python character class."""


def restricted(base: DataRange, facets: tuple[tuple[str, Literal], ...]) -> DataRange:
    """A datatype, or the definition of one, narrowed by facets. ValueError if it can take none."""
    match base:
        case Datatype(iri):
            return Facets(base, tuple((f, _bound_in(iri, b) if f in _ORDERS else b) for f, b in facets))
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
    if own is space or space not in _ORDERED or not (own in NUMBERS or bound.datatype == STRING):
        return bound
    if space is not Space.REAL:
        typed = Literal(bound.lexical, datatype)
    elif re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?", bound.lexical):
        typed = Literal(format(Decimal(bound.lexical), "f"), XSD + "decimal")
    else:
        return bound
    return typed if is_well_formed(typed) else bound


def is_decided_facet(space: Space, facet: str, bound: Literal) -> bool:
    """Whether `satisfies` has an answer for every value of a space."""
    match value_of(bound):
        case (bound_space, _) if facet in _ORDERS:
            return space is bound_space and space in _ORDERED
        case (Space.REAL, _) if facet in _LENGTHS:
            return space in (Space.TEXT, Space.URI, Space.HEX, Space.BASE64)
        case (Space.REAL, _) if facet in _DIGITS:
            return space is Space.REAL
        case (Space.TEXT, Text(pattern, _)) if facet == _PATTERN:
            return space in (Space.TEXT, Space.URI) and _compile(pattern) is not None
        case (Space.TEXT, _):
            return facet == _LANGUAGE_RANGE and space is Space.TEXT
    return False


def satisfies(literal: Literal, facet: str, bound: Literal) -> bool | None:
    """None if the facet is unknown or does not apply to such a value."""
    value, limit_value = value_of(literal), value_of(bound)
    if value is None or limit_value is None or not is_decided_facet(value[0], facet, bound):
        return None
    content, limit = value[1], limit_value[1]
    if isinstance(content, Moment):
        # Against a time with a zone, one without is ordered only if every zone would agree.
        gap = content.instant - limit.instant
        comparable = (content.offset is None) == (limit.offset is None) or abs(gap) > _WIDEST_OFFSET
        return comparable and _ORDERS[facet](gap, 0)
    if facet in _ORDERS:
        return _ORDERS[facet](content, limit)
    if facet in _DIGITS:
        return is_decimal(content) and _digits(content)[_DIGITS.index(facet)] <= limit
    if facet == _LANGUAGE_RANGE:
        wanted = limit.text.lower()
        return bool(content.language) and (wanted == "*" or f"{content.language}-".startswith(f"{wanted}-"))
    sequence = content.text if isinstance(content, Text) else content
    if facet in _LENGTHS:
        return _LENGTHS[facet](len(sequence), limit)
    pattern = _compile(limit.text)
    return pattern and pattern.fullmatch(sequence) is not None


def _digits(number: Any) -> tuple[int, int]:
    """How many digits a decimal number needs in all, and how many after the point."""
    places = total = 0
    while (number * 10**places).denominator != 1:
        places += 1
    while 10**total <= abs(number) * 10**places:
        total += 1
    return max(total, places), places


@lru_cache(maxsize=256)
def _compile(pattern: str) -> re.Pattern[str] | None:
    """An XML Schema pattern in Python's dialect, or None if it uses what that lacks."""
    parts = []
    in_class = False
    for token in re.findall(r"(?s)\\.|.", pattern):
        letter = token[1:]
        if letter.lower() in _CLASS_ESCAPES and not (in_class and letter.isupper()):
            inside = _CLASS_ESCAPES[letter.lower()]
            token = inside if in_class else f"[{'^' * letter.isupper()}{inside}]"
        elif (letter.isalnum() and letter not in "nrt") or (in_class and token == "["):
            return None
        elif token in "[]":
            in_class = token == "["
        elif token in ("&~|" if in_class else "^$"):
            token = "\\" + token
        elif not in_class:
            token = {".": r"[^\n\r]", "(": "(?:"}.get(token, token)
        parts.append(token)
    try:
        return re.compile("".join(parts))
    except (re.error, OverflowError, RecursionError):
        return None
