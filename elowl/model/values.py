"""Literals as the rest of elowl uses them: as keys that are equal when the values are, and as Python objects.

What a literal's value is, `xsd` says. The names of it that most packages need can be imported from here.
"""

import base64
import datetime as dt
import math
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral

from elowl.errors import QueryError
from elowl.model.expressions import Literal
from elowl.model.ids import OWL, XSD
from elowl.model.xsd.literals import (
    DATATYPES,
    INTEGER_BOUNDS,
    LANG_STRING,
    SPACES,
    STRING,
    STRING_PATTERNS,
    is_well_formed,
    value_of,
)
from elowl.model.xsd.numbers import is_decimal, write_decimal
from elowl.model.xsd.spaces import NUMBERS, Exact, Moment, Space, Text, Value

__all__ = [
    "DATATYPES",
    "INTEGER_BOUNDS",
    "LANG_STRING",
    "NUMBERS",
    "SPACES",
    "STRING",
    "STRING_PATTERNS",
    "Moment",
    "Space",
    "Text",
    "floating",
    "from_python",
    "identity",
    "is_well_formed",
    "to_python",
    "value_key",
    "value_of",
]

_FLOATING = frozenset({Space.FLOAT, Space.DOUBLE})


def value_key(literal: Literal) -> Hashable:
    """A key that two literals share exactly when they denote the same value.

    Literals that are ill-formed or of an unknown datatype are told apart by their spelling. As OWL 2 says,
    one instant in two time zones is two values.
    """
    if literal.datatype == STRING and not literal.language:
        return literal.lexical
    return identity(value_of(literal) or literal)


def identity(value: Value | Literal) -> Hashable:
    """`value_key` for a value, or for a literal that has none."""
    if isinstance(value, Literal):
        return value
    space, content = value
    if space in _FLOATING:
        return (space, content.hex())  # Keeps the two zeros apart, and lets NaN equal itself.
    return content.text if isinstance(content, Text) and not content.language else value


def to_python(literal: Literal) -> object:
    """The nearest Python value that loses nothing, or else the text as it was written."""
    try:
        match value_of(literal):
            case (Space.REAL, number):
                return _python_number(number)
            case (Space.FLOAT, _):
                return float(literal.lexical)
            case (Space.TEXT, Text(text, _)):
                return text
            case (Space.DOUBLE | Space.BOOLEAN | Space.HEX | Space.BASE64, value):
                return value
            case (Space.DATE_TIME, Moment(local, offset)) if (local * 10**6).denominator == 1:
                return _python_moment(local, offset)
            case (Space.DATE, Moment(local, None)):
                return _python_moment(local, None).date()
            case (Space.TIME, Moment(local, offset)) if (local * 10**6).denominator == 1:
                return _python_moment(local, offset).timetz()
    except (ValueError, OverflowError):
        pass
    return literal.lexical


def from_python(value: object) -> Literal:
    """The literal that holds all of a Python value. As in owlready2, a float is an xsd:decimal."""
    match value:
        case Literal():
            return value
        case str():
            language = getattr(value, "lang", "")
            text = str.__str__(value)
            return Literal(text, LANG_STRING, language.lower()) if language else Literal(text, STRING)
        case bool():
            return Literal("true" if value else "false", XSD + "boolean")
        case Integral():  # NumPy's integers are no ints.
            return Literal(write_decimal(int(value)), XSD + "integer")
        case float() | Decimal():
            number = Decimal(float.__repr__(value)) if isinstance(value, float) else value
            if number.is_finite():
                return Literal(format(number, "f"), XSD + "decimal")
            return floating(math.nan if number.is_nan() else float(number), XSD + "double")
        case Fraction():
            return Literal(f"{value.numerator}/{value.denominator}", OWL + "rational")
        case dt.datetime():
            return Literal(value.isoformat(), XSD + "dateTime")
        case dt.date():
            return Literal(value.isoformat(), XSD + "date")
        case dt.time():
            return Literal(value.isoformat(), XSD + "time")
        case dt.timedelta():
            size = abs(value)
            seconds = f"{size.seconds}.{size.microseconds:06}".rstrip("0").rstrip(".")
            return Literal(f"{'-' * (value.days < 0)}P{size.days}DT{seconds}S", XSD + "duration")
        case bytes():
            return Literal(base64.b64encode(value).decode(), XSD + "base64Binary")
    raise QueryError(f"{value!r} is not a data value: OWL has no datatype for {type(value).__name__}")


def floating(number: float, datatype: str) -> Literal:
    """A float as an xsd:double or an xsd:float."""
    text = float.__repr__(number)
    return Literal({"nan": "NaN", "inf": "INF", "-inf": "-INF"}.get(text, text), datatype)


def _python_number(number: Exact) -> object:
    if isinstance(number, int) or not is_decimal(number):
        return number
    if -1e300 < number < 1e300 and Fraction(repr(float(number))) == number:
        return float(number)
    return Decimal(write_decimal(number))


def _python_moment(local: Exact, offset: int | None) -> dt.datetime:
    zone = None if offset is None else dt.timezone(dt.timedelta(seconds=offset))
    return dt.datetime(1, 1, 1, tzinfo=zone) + dt.timedelta(microseconds=int(local * 10**6))
