"""The datatypes: the value of a literal, a literal for a value, and whether a value is in a datatype."""

import base64
import re
from collections.abc import Callable
from functools import partial
from typing import Any, Final

from elowl.model.expressions import Literal
from elowl.model.ids import OWL, RDF, RDFS, XSD
from elowl.model.xsd import numbers, times
from elowl.model.xsd.spaces import (
    MOMENTS,
    UNDEFINED,
    DayTimeDuration,
    Duration,
    Space,
    Text,
    Value,
    YearMonthDuration,
)
from elowl.model.xsd.strings import BLANKS, NAME_REST, NAME_START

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

DURATIONS: Final[dict[str, type[Duration]]] = {
    XSD + "duration": Duration,
    XSD + "yearMonthDuration": YearMonthDuration,
    XSD + "dayTimeDuration": DayTimeDuration,
}
_DURATION_TYPES: Final = {kind: iri for iri, kind in DURATIONS.items()}


def value_of(literal: Literal) -> Value | None:
    """The value of a literal, or None if it is ill-formed or of an unknown datatype."""
    if literal.language:
        return (Space.TEXT, Text(literal.lexical, literal.language.lower()))
    datatype = literal.datatype
    if datatype not in _READERS:
        return None
    space, read = _READERS[datatype]
    try:
        content = read(literal.lexical if space in _WITH_BLANKS else literal.lexical.strip(BLANKS))
    except UNDEFINED:
        return None
    return (space, content) if datatype not in _CONDITIONS or _CONDITIONS[datatype](content) else None


def is_well_formed(literal: Literal) -> bool:
    """False when the datatype is known and has no such spelling."""
    return literal.datatype not in _READERS or value_of(literal) is not None


def is_in(datatype: str, value: Value) -> bool:
    """Whether a value is in one of the datatypes of `SPACES`."""
    return value[0] is SPACES[datatype] and (datatype not in _CONDITIONS or _CONDITIONS[datatype](value[1]))


def literal_of(value: Value) -> Literal:
    """The canonical literal of a value, with the datatype that XPath gives to a result."""
    space, content = value
    if space is Space.TEXT:
        return Literal(content.text, LANG_STRING if content.language else STRING, content.language)
    if space is Space.REAL:
        if not numbers.is_decimal(content):
            numerator, denominator = map(numbers.write_decimal, content.as_integer_ratio())
            return Literal(f"{numerator}/{denominator}", OWL + "rational")
        datatype = "integer" if isinstance(content, int) else "decimal"
        return Literal(numbers.write_decimal(content), XSD + datatype)
    if space in MOMENTS:
        return Literal(times.write_moment(space, content), XSD + space.value)
    match space:
        case Space.DURATION:
            return Literal(times.write_duration(content), _DURATION_TYPES[type(content)])
        case Space.XML | Space.JSON:
            return Literal(content, RDF + space.value)
        case Space.FLOAT | Space.DOUBLE:
            content = numbers.write_floating(value)
        case Space.BOOLEAN:
            content = "true" if content else "false"
        case Space.HEX:
            content = content.hex().upper()
        case Space.BASE64:
            content = base64.b64encode(content).decode()
    return Literal(content, XSD + space.value)


def _read_boolean(text: str) -> bool:
    if text not in ("true", "false", "1", "0"):
        raise ValueError(text)
    return text in ("true", "1")


def _read_plain_literal(text: str) -> Text:
    """The form is text@tag, where the tag may be empty. As in the OWL API, a text with no @ has no tag."""
    body, at, language = text.rpartition("@")
    if not at:
        return Text(text)
    if language and not re.fullmatch(STRING_PATTERNS[XSD + "language"], language):
        raise ValueError(text)
    return Text(body, language.lower())


def _read_hex(text: str) -> bytes:
    if not re.fullmatch("[0-9a-fA-F]*", text):
        raise ValueError(text)
    return bytes.fromhex(text)


def _read_base64(text: str) -> bytes:
    return base64.b64decode(re.sub(f"[{BLANKS}]", "", text), validate=True)


def _read_xml(text: str) -> str:
    from xml.etree.ElementTree import ParseError, canonicalize

    try:
        return canonicalize(f"<x>{text}</x>", with_comments=True).removeprefix("<x>").removesuffix("</x>")
    except ParseError as error:
        raise ValueError(text) from error


def _read_json(text: str) -> str:
    """As in JSON-LD 1.1, the value is a canonical text, and yet no xsd:string."""
    import json

    def number(digits: str) -> float:
        return float(digits) + 0.0  # Minus zero is zero.

    try:
        content = json.loads(text, parse_int=number, parse_float=number)
        return json.dumps(content, sort_keys=True, separators=(",", ":"), allow_nan=False)
    except RecursionError as error:
        raise ValueError(text) from error


def _is_integer_within(least: int | None, most: int | None, number: Any) -> bool:
    return bool(
        number.denominator == 1 and (least is None or least <= number) and (most is None or number <= most)
    )


def _is_string_like(pattern: str, text: Text) -> bool:
    return not text.language and re.fullmatch(pattern, text.text) is not None


_WITH_BLANKS: Final = frozenset({Space.TEXT, Space.XML})
"""The spaces in which white space around a literal belongs to its value."""
_READERS: Final[dict[str, tuple[Space, Callable[[str], object]]]] = {
    **dict.fromkeys(INTEGER_BOUNDS, (Space.REAL, numbers.read_integer)),
    **dict.fromkeys(STRING_PATTERNS, (Space.TEXT, Text)),
    **{XSD + space.value: (space, partial(times.read_moment, space)) for space in MOMENTS},
    **{iri: (Space.DURATION, partial(times.read_duration, kind)) for iri, kind in DURATIONS.items()},
    XSD + "dateTimeStamp": (Space.DATE_TIME, partial(times.read_moment, Space.DATE_TIME)),
    XSD + "decimal": (Space.REAL, numbers.read_decimal),
    OWL + "rational": (Space.REAL, numbers.read_rational),
    XSD + "double": (Space.DOUBLE, numbers.read_double),
    XSD + "float": (Space.FLOAT, numbers.read_float),
    XSD + "boolean": (Space.BOOLEAN, _read_boolean),
    RDF + "PlainLiteral": (Space.TEXT, _read_plain_literal),
    XSD + "hexBinary": (Space.HEX, _read_hex),
    XSD + "base64Binary": (Space.BASE64, _read_base64),
    XSD + "anyURI": (Space.URI, str),
    RDF + "XMLLiteral": (Space.XML, _read_xml),
    RDF + "JSON": (Space.JSON, _read_json),
}
_CONDITIONS: Final[dict[str, Callable[[Any], bool]]] = {
    **{iri: partial(_is_integer_within, *bounds) for iri, bounds in INTEGER_BOUNDS.items()},
    **{iri: partial(_is_string_like, pattern) for iri, pattern in STRING_PATTERNS.items()},
    STRING: lambda text: not text.language,
    LANG_STRING: lambda text: bool(text.language),
    XSD + "decimal": numbers.is_decimal,
    XSD + "dateTimeStamp": lambda moment: moment.offset is not None,
    XSD + "yearMonthDuration": lambda duration: not duration.seconds,
    XSD + "dayTimeDuration": lambda duration: not duration.months,
}
"""For each datatype that is only a part of its space, the test of a value's content."""

SPACES: Final = {OWL + "real": Space.REAL, LANG_STRING: Space.TEXT} | {
    iri: space for iri, (space, _) in _READERS.items()
}
"""The value space of each datatype whose values elowl knows."""
DATATYPES: Final = {
    *SPACES,
    RDFS + "Literal",
    *(RDF + name for name in ("dirLangString", "HTML", "json")),
    *(XSD + name for name in ("QName", "ID", "IDREF", "ENTITY")),
}
"""Every standard datatype. The literals of those that have no value space here compare by spelling."""
