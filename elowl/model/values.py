"""The values that literals denote in OWL 2, and their Python counterparts."""

import base64
import datetime as dt
import math
import re
import struct
from collections.abc import Callable, Hashable
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import partial
from numbers import Integral
from typing import Any, Final, NamedTuple, TypeAlias

from elowl.errors import QueryError
from elowl.model.expressions import Literal
from elowl.model.ids import OWL, RDF, RDFS, XSD


class Space(Enum):
    """The value spaces of OWL 2, and that of xsd:date. No two share a value."""

    REAL = "real"
    FLOAT = "float"
    DOUBLE = "double"
    TEXT = "text"
    BOOLEAN = "boolean"
    HEX = "hexBinary"
    BASE64 = "base64Binary"
    URI = "anyURI"
    DATE_TIME = "dateTime"
    DATE = "date"
    XML = "XMLLiteral"


class Text(NamedTuple):
    text: str
    language: str = ""


class Moment(NamedTuple):
    """Seconds on the local clock since a fixed day, and the time zone's offset in seconds."""

    local: Fraction
    offset: int | None

    @property
    def instant(self) -> Fraction:
        """The seconds in UTC, which a moment with no time zone is taken to be in."""
        return self.local - (self.offset or 0)


Value: TypeAlias = tuple[Space, Any]
NUMBERS: Final = (Space.REAL, Space.FLOAT, Space.DOUBLE)

STRING: Final = XSD + "string"
LANG_STRING: Final = RDF + "langString"

INTEGER_BOUNDS: Final[dict[str, tuple[int | None, int | None]]] = {
    XSD + "integer": (None, None),
    XSD + "nonNegativeInteger": (0, None),
    XSD + "positiveInteger": (1, None),
    XSD + "nonPositiveInteger": (None, 0),
    XSD + "negativeInteger": (None, -1),
    **{
        XSD + name: (-(1 << bits - 1), (1 << bits - 1) - 1)
        for name, bits in [("long", 64), ("int", 32), ("short", 16), ("byte", 8)]
    },
    **{
        XSD + "unsigned" + name: (0, (1 << bits) - 1)
        for name, bits in [("Long", 64), ("Int", 32), ("Short", 16), ("Byte", 8)]
    },
}

NAME_START: Final = (
    "A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
"""The characters that may begin an XML name without a colon, as the inside of a character class."""
NAME_REST: Final = NAME_START + "\\-.0-9\u00b7\u0300-\u036f\u203f\u2040"

STRING_PATTERNS: Final = {
    STRING: r"(?s).*",
    XSD + "normalizedString": r"[^\t\n\r]*",
    XSD + "token": r"([^\t\n\r ]+( [^\t\n\r ]+)*)?",
    XSD + "NMTOKEN": f"[:{NAME_REST}]+",
    XSD + "Name": f"[:{NAME_START}][:{NAME_REST}]*",
    XSD + "NCName": f"[{NAME_START}][{NAME_REST}]*",
    XSD + "language": r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
}
"""The string types, each a proper subset of the one before it."""

_BLANKS = " \t\n\r"
_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_DAY = r"(-?(?:[1-9][0-9]{4,}|[0-9]{4}))-([0-9]{2})-([0-9]{2})"
_TIME = r"T([01][0-9]|2[0-4]):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)"
_ZONE = r"(Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))"
_DAYS_IN_400_YEARS = 146_097
SECONDS_IN_DAY: Final = 86_400


def value_key(literal: Literal) -> Hashable:
    """A key that two literals share exactly when they denote the same value.

    Literals that are ill-formed or of an unknown datatype are told apart by their spelling.
    """
    if literal.datatype == STRING and not literal.language:
        return literal.lexical
    match value_of(literal):
        case None:
            return literal
        case (Space.TEXT, Text(text, "")):
            return str(text)
        case (Space.FLOAT | Space.DOUBLE as space, number):
            return (space, number.hex())  # Keeps the two zeros apart, and lets NaN equal itself.
        case value:
            return value


def value_of(literal: Literal) -> Value | None:
    """The value of a literal, or None if it is ill-formed or of an unknown datatype."""
    if literal.language:
        return (Space.TEXT, Text(literal.lexical, literal.language.lower()))
    if literal.datatype not in _PARSERS:
        return None
    space, parse = _PARSERS[literal.datatype]
    try:
        return (space, parse(literal.lexical))
    except (ValueError, ZeroDivisionError):
        return None


def is_well_formed(literal: Literal) -> bool:
    """False when the datatype is known and has no such spelling."""
    return literal.datatype not in _PARSERS or value_of(literal) is not None


def to_python(literal: Literal) -> object:
    """The nearest Python value that loses nothing, or else the text as it was written."""
    try:
        match value_of(literal):
            case (Space.REAL, number):
                return _python_number(number, literal.datatype)
            case (Space.FLOAT, _):
                return float(literal.lexical)
            case (Space.TEXT, Text(text, _)):
                return text
            case (Space.DOUBLE | Space.BOOLEAN | Space.HEX | Space.BASE64, value):
                return value
            case (Space.DATE_TIME, Moment(local, offset)) if (local * 10**6).denominator == 1:
                zone = None if offset is None else dt.timezone(dt.timedelta(seconds=offset))
                return dt.datetime(1, 1, 1, tzinfo=zone) + dt.timedelta(microseconds=int(local * 10**6))
            case (Space.DATE, Moment(local, None)):
                return dt.date.min + dt.timedelta(seconds=int(local))
            case None if literal.datatype == XSD + "time":
                return dt.time.fromisoformat(literal.lexical)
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
            return Literal(format(Decimal(int(value)), "f"), XSD + "integer")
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


def is_decimal(number: Fraction | int) -> bool:
    """Whether a number has a finite decimal expansion."""
    return pow(10, number.denominator.bit_length(), number.denominator) == 0


def _python_number(number: Fraction | int, datatype: str) -> object:
    if datatype in INTEGER_BOUNDS or not is_decimal(number):
        return number
    if -1e300 < number < 1e300 and Fraction(repr(float(number))) == number:
        return float(number)
    places = number.denominator.bit_length()
    sign, digits, _ = Decimal(int(number * 10**places)).as_tuple()
    return Decimal(format(Decimal((sign, digits, -places)), "f").rstrip("0").rstrip("."))


def _match(pattern: str, text: str) -> re.Match[str]:
    found = re.fullmatch(pattern, text.strip(_BLANKS))
    if found is None:
        raise ValueError(text)
    return found


def _integer(least: int | None, most: int | None, text: str) -> int:
    # Decimal reads any number of digits, which int does not.
    number = int(Decimal(_match(r"[+-]?[0-9]+", text)[0]))
    if (least is not None and number < least) or (most is not None and number > most):
        raise ValueError(text)
    return number


def _decimal(text: str) -> Fraction:
    return Fraction(Decimal(_match(_DECIMAL, text)[0]))


def _rational(text: str) -> Fraction:
    numerator, denominator = _match(r"([+-]?[0-9]+)/\+?([0-9]+)", text).groups()
    return _decimal(numerator) / _decimal(denominator)


def _double(text: str) -> float:
    return float(_match(_DECIMAL + r"(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN", text)[0])


def single(number: float) -> float:
    """The nearest xsd:float."""
    try:
        return float(struct.unpack("<f", struct.pack("<f", number))[0])
    except OverflowError:
        return math.copysign(math.inf, number)


def _string(pattern: str, text: str) -> Text:
    if not re.fullmatch(pattern, text):
        raise ValueError(text)
    return Text(text)


def _plain_literal(text: str) -> Text:
    body, at, language = text.rpartition("@")
    if not at or (language and not re.fullmatch(STRING_PATTERNS[XSD + "language"], language)):
        raise ValueError(text)
    return Text(body, language.lower())


def _base64(text: str) -> bytes:
    return base64.b64decode(re.sub(f"[{_BLANKS}]", "", text), validate=True)


def _moment(pattern: str, text: str) -> Moment:
    """Two spellings of one instant in different time zones are different values in OWL 2."""
    year, month, day, *time, zone = _match(pattern, text).groups()
    eras, year_of_era = divmod(int(year) - 1, 400)
    days = eras * _DAYS_IN_400_YEARS + dt.date(year_of_era + 1, int(month), int(day)).toordinal() - 1
    seconds = int(time[0]) * 3600 + int(time[1]) * 60 + _decimal(time[2]) if time else Fraction(0)
    if seconds > SECONDS_IN_DAY:
        raise ValueError(text)
    offset = None if zone is None else 0
    if zone and zone != "Z":
        offset = int(zone[0] + "1") * (int(zone[1:3]) * 3600 + int(zone[4:]) * 60)
    return Moment(days * SECONDS_IN_DAY + seconds, offset)


def _xml(text: str) -> str:
    from xml.etree.ElementTree import ParseError, canonicalize

    try:
        return canonicalize(f"<x>{text}</x>", with_comments=True)
    except ParseError as error:
        raise ValueError(text) from error


_PARSERS: Final[dict[str, tuple[Space, Callable[[str], object]]]] = {
    **{iri: (Space.REAL, partial(_integer, *bounds)) for iri, bounds in INTEGER_BOUNDS.items()},
    **{iri: (Space.TEXT, partial(_string, pattern)) for iri, pattern in STRING_PATTERNS.items()},
    XSD + "decimal": (Space.REAL, _decimal),
    OWL + "rational": (Space.REAL, _rational),
    XSD + "double": (Space.DOUBLE, _double),
    XSD + "float": (Space.FLOAT, lambda text: single(_double(text))),
    XSD + "boolean": (Space.BOOLEAN, lambda text: _match("true|false|1|0", text)[0] in ("true", "1")),
    RDF + "PlainLiteral": (Space.TEXT, _plain_literal),
    XSD + "hexBinary": (Space.HEX, lambda text: bytes.fromhex(_match("[0-9a-fA-F]*", text)[0])),
    XSD + "base64Binary": (Space.BASE64, _base64),
    XSD + "anyURI": (Space.URI, lambda text: text.strip(_BLANKS)),
    XSD + "dateTime": (Space.DATE_TIME, partial(_moment, _DAY + _TIME + _ZONE + "?")),
    XSD + "dateTimeStamp": (Space.DATE_TIME, partial(_moment, _DAY + _TIME + _ZONE)),
    XSD + "date": (Space.DATE, partial(_moment, _DAY + _ZONE + "?")),
    RDF + "XMLLiteral": (Space.XML, _xml),
}
SPACES: Final = {OWL + "real": Space.REAL, LANG_STRING: Space.TEXT} | {
    iri: space for iri, (space, _) in _PARSERS.items()
}
"""The value space of each datatype whose values elowl knows."""
DATATYPES: Final = {
    *SPACES,
    RDFS + "Literal",
    *(RDF + name for name in ("dirLangString", "HTML", "JSON", "json")),
    *(XSD + name for name in ("time", "duration", "dayTimeDuration", "yearMonthDuration", "gYear", "gDay")),
    *(XSD + name for name in ("gYearMonth", "gMonth", "gMonthDay", "QName", "ID", "IDREF", "ENTITY")),
}
"""Every standard datatype. The literals of those that have no value space here compare by spelling."""
