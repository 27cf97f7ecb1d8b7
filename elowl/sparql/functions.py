"""SPARQL's functions of values. One that has no result raises one of `spaces.UNDEFINED`."""

import hashlib
import random
import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from typing import Any, Final, TypeAlias
from urllib.parse import quote

from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.xsd import arithmetic, numbers, order, patterns, strings, times
from elowl.model.xsd.casts import cast
from elowl.model.xsd.literals import SPACES, STRING, STRING_PATTERNS
from elowl.model.xsd.spaces import MOMENTS, NUMBERS, DayTimeDuration, Space, Text

Operand: TypeAlias = tuple[Any, Any]
"""A value of XML Schema, or NAME with the id of an IRI or a blank node, or UNKNOWN with a literal."""
NAME: Final = "name"
UNKNOWN: Final = "unknown"
"""Marks a literal that is ill-formed or of an unknown datatype."""

_TEXT, _BOOLEAN = Space.TEXT, Space.BOOLEAN
_LANGUAGE: Final = STRING_PATTERNS[XSD + "language"]


def truth(operand: Operand) -> bool:
    """The effective Boolean value."""
    space, content = operand
    if space is _BOOLEAN or space in NUMBERS:
        return bool(content and content == content)
    if space is _TEXT:
        return bool(content.text)
    if space is UNKNOWN and SPACES.get(content.datatype) in (*NUMBERS, _BOOLEAN):
        return False
    raise ValueError(operand)


def equal(first: Operand, second: Operand, lenient: bool) -> bool:
    """The operator =. Two different literals of which one is unknown have no result, unless `lenient`."""
    spaces = (first[0], second[0])
    if NAME in spaces:
        return first == second
    if UNKNOWN not in spaces:
        return order.equal(first, second, lenient)
    if first == second or lenient or any(each[0] is _TEXT and each[1].language for each in (first, second)):
        return first == second
    raise ValueError(first, second)


def divide(first: Operand, second: Operand) -> Operand:
    space, quotient = arithmetic.divide(first, second)
    return (space, numbers.cut_to_decimal(quotient) if space is Space.REAL else quotient)


def total(operands: list[Operand]) -> Operand:
    """The aggregate SUM."""
    return reduce(arithmetic.add, operands, (Space.REAL, 0))


def average(operands: list[Operand]) -> Operand:
    """The aggregate AVG."""
    return divide(total(operands), (Space.REAL, len(operands))) if operands else (Space.REAL, 0)


def cast_operand(datatype: str, operand: Operand) -> Operand:
    if operand[0] is UNKNOWN and datatype == STRING:
        literal: Literal = operand[1]
        return string(literal.lexical)
    if not isinstance(operand[0], Space):
        raise ValueError(operand)
    return cast(datatype, operand)


# Strings


def string(text: str, language: str = "") -> Operand:
    return (_TEXT, Text(text, language))


def plain(operand: Operand) -> str:
    """The text of an argument that must be a string with no language tag."""
    text, language = _text(operand)
    if language:
        raise ValueError(operand)
    return text


def _text(operand: Operand) -> Text:
    if operand[0] is not _TEXT:
        raise ValueError(operand)
    text: Text = operand[1]
    return text


def _compatible(whole: Operand, part: Operand) -> tuple[str, str]:
    """The texts of two strings, of which the second has no language tag or the same as the first."""
    (text, language), (other, other_language) = _text(whole), _text(part)
    if other_language and other_language != language:
        raise ValueError(whole, part)
    return text, other


def _edited(edit: Callable[..., str]) -> Callable[..., Operand]:
    """A function of a string and further operands that keeps the language tag."""
    return lambda first, *rest: string(edit(_text(first).text, *rest), first[1].language)


def _beside(cut: Callable[[str, str], str], whole: Operand, part: Operand) -> Operand:
    text, other = _compatible(whole, part)
    return string(cut(text, other), whole[1].language if other in text else "")


def _concatenation(*operands: Operand) -> Operand:
    texts = list(map(_text, operands))
    languages = {each.language for each in texts}
    return string("".join(each.text for each in texts), languages.pop() if len(languages) == 1 else "")


def _language(operand: Operand) -> Operand:
    if operand[0] is NAME:
        raise ValueError(operand)
    return string(operand[1].language if operand[0] is _TEXT else "")


def _tagged(text: Operand, tag: Operand) -> Operand:
    if not re.fullmatch(_LANGUAGE, plain(tag)):
        raise ValueError(tag)
    return string(plain(text), plain(tag).lower())


def replaced(lenient: bool, text: Operand, *rest: Operand) -> Operand:
    """The function REPLACE."""
    return string(patterns.replace(_text(text).text, *map(plain, rest), lenient=lenient), text[1].language)


def _digest(algorithm: str, text: Operand) -> Operand:
    return string(hashlib.new(algorithm, plain(text).encode(), usedforsecurity=False).hexdigest())


# Dates and times


def _field(name: str, operand: Operand) -> Operand:
    if name not in times.FIELDS.get(operand[0], ()):
        raise ValueError(operand)
    field = getattr(times.fields_of(operand[1].local), name)
    return (Space.REAL, Fraction(field) if name == "second" else field)


def _offset(operand: Operand) -> int | None:
    if operand[0] not in MOMENTS:
        raise ValueError(operand)
    offset: int | None = operand[1].offset
    return offset


def _timezone(operand: Operand) -> Operand:
    if (offset := _offset(operand)) is None:
        raise ValueError(operand)
    return (Space.DURATION, DayTimeDuration(0, offset))


ARITHMETIC: Final = {"+": arithmetic.add, "-": arithmetic.subtract, "*": arithmetic.multiply, "/": divide}

FUNCTIONS: Final[dict[str, Callable[..., Operand]]] = {
    "+": lambda operand: arithmetic.negate(arithmetic.negate(operand)),
    "-": arithmetic.negate,
    "ABS": numbers.absolute,
    "CEIL": numbers.ceiling,
    "FLOOR": numbers.floor,
    "ROUND": numbers.round_half_up,
    "RAND": lambda: (Space.DOUBLE, random.random()),
    "LANG": _language,
    "STRLANG": _tagged,
    "STRLEN": lambda text: (Space.REAL, len(_text(text).text)),
    "SUBSTR": _edited(strings.substring),
    "UCASE": _edited(str.upper),
    "LCASE": _edited(str.lower),
    "STRBEFORE": partial(_beside, strings.before),
    "STRAFTER": partial(_beside, strings.after),
    "CONCAT": _concatenation,
    "ENCODE_FOR_URI": lambda text: string(quote(_text(text).text, safe="")),
    **{name: partial(_digest, name.lower()) for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")},
    **{name.upper(): partial(_field, name) for name in ("year", "month", "day")},
    **{name.upper() + "S": partial(_field, name) for name in ("hour", "minute", "second")},
    "TIMEZONE": _timezone,
    "TZ": lambda moment: string(times.write_zone(_offset(moment))),
}

TESTS: Final[dict[str, Callable[..., bool]]] = {
    **dict.fromkeys(("ISIRI", "ISURI"), lambda operand: operand[0] is NAME and operand[1] > 0),
    "ISBLANK": lambda operand: operand[0] is NAME and operand[1] < 0,
    "ISLITERAL": lambda operand: operand[0] is not NAME,
    "ISNUMERIC": lambda operand: operand[0] in NUMBERS,
    "CONTAINS": lambda whole, part: str.__contains__(*_compatible(whole, part)),
    "STRSTARTS": lambda whole, part: str.startswith(*_compatible(whole, part)),
    "STRENDS": lambda whole, part: str.endswith(*_compatible(whole, part)),
    "LANGMATCHES": lambda tag, wanted: strings.language_matches(plain(tag), plain(wanted)),
    "REGEX": lambda text, *rest: patterns.matches(_text(text).text, *map(plain, rest)),
}
"""The functions whose result is true or false."""
