"""XPath's casts from one datatype to another."""

import math
import re
from fractions import Fraction
from typing import Final

from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.xsd import numbers
from elowl.model.xsd.literals import DURATIONS, INTEGER_BOUNDS, SPACES, STRING, is_in, literal_of, value_of
from elowl.model.xsd.spaces import MOMENTS, NUMBERS, DayTimeDuration, Space, Text, Value, YearMonthDuration
from elowl.model.xsd.strings import normalize_space
from elowl.model.xsd.times import narrowed

TARGETS: Final = frozenset(iri for iri in SPACES if iri.startswith(XSD))
"""The datatypes that a value can be cast to."""
_OCTETS: Final = (Space.HEX, Space.BASE64)


def cast(datatype: str, value: Value) -> Value:
    """The value in a datatype of `TARGETS`, or ValueError if there is no such cast or it is out of range."""
    if SPACES[datatype] is Space.TEXT:
        found: Value | None = (Space.TEXT, Text(_without_blanks(datatype, string_of(value))))
    elif value[0] is Space.TEXT:
        found = None if value[1].language else value_of(Literal(value[1].text, datatype))
    else:
        found = _converted(datatype, value)
    if found is None or not is_in(datatype, found):
        raise ValueError(datatype, value)
    return found


def string_of(value: Value) -> str:
    """A value cast to xsd:string."""
    if value[0] in (Space.FLOAT, Space.DOUBLE):
        return numbers.write_floating(value, plain_below=1e6)
    return literal_of(value).lexical


def _without_blanks(datatype: str, text: str) -> str:
    if datatype == STRING:
        return text
    return re.sub("[\t\n\r]", " ", text) if datatype == XSD + "normalizedString" else normalize_space(text)


def _converted(datatype: str, value: Value) -> Value | None:
    target, (space, content) = SPACES[datatype], value
    if space is Space.BOOLEAN and target in NUMBERS:
        return _converted(datatype, (Space.REAL, int(content)))
    if space in NUMBERS:
        if datatype in INTEGER_BOUNDS:
            return (target, math.trunc(content))
        if target is Space.REAL:
            return (target, Fraction(numbers.cut_to_decimal(numbers.exact(value))))
        if target is Space.BOOLEAN:
            return (target, content != 0 and content == content)
        return numbers.in_space(target, content) if target in NUMBERS else None
    if space is target is Space.DURATION:
        kind = DURATIONS[datatype]
        months = 0 if kind is DayTimeDuration else content.months
        return (target, kind(months, 0 if kind is YearMonthDuration else content.seconds))
    if target in MOMENTS and (space is Space.DATE_TIME or (space is Space.DATE and target is not Space.TIME)):
        return (target, narrowed(target, content))
    return (target, content) if space is target or (space in _OCTETS and target in _OCTETS) else None
