"""The SPARQL functions that FILTER and ORDER BY can call."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Final, NamedTuple

from elowl.errors import QueryError
from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import STRING, Space, from_python, is_well_formed, value_key, value_of
from elowl.names.spelling import quote
from elowl.syntax.cells import FALSE, TRUE, Cell, Undefined, from_number, is_number, number

_FLAGS: Final = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": re.VERBOSE, "q": re.NOFLAG}
_DATE_PARTS: Final = re.compile(r"\s*(-?\d+)-(\d+)-(\d+)")
_EMPTY: Final = Literal("", STRING)


class Function(NamedTuple):
    apply: Callable[..., Cell]
    least: int = 1
    most: float = 1


@lru_cache(maxsize=64)
def regex(pattern: str, flags: str) -> re.Pattern[str]:
    if not set(flags) <= _FLAGS.keys():
        raise QueryError(f"the flags of REGEX are i, s, m, x and q, not {quote(flags)}")
    try:
        return re.compile(
            re.escape(pattern) if "q" in flags else pattern, sum(map(_FLAGS.__getitem__, {*flags}))
        )
    except (re.error, RecursionError, OverflowError) as error:
        raise QueryError(f"{quote(pattern[:50])} is not a regular expression: {error}") from None


def _literal(cell: Cell) -> Literal:
    if isinstance(cell, str):
        raise Undefined
    return cell


def _text(cell: Cell) -> str:
    match value_of(_literal(cell)):
        case (Space.TEXT, text):
            return str(text.text)
        case _:
            raise Undefined


def _retext(cell: Cell, text: str) -> Literal:
    """Another text in the language of `cell`."""
    literal = _literal(cell)
    return Literal(text, literal.datatype if literal.language else STRING, literal.language)


def _texts(whole: Cell, part: Cell) -> tuple[str, str]:
    if _literal(part).language not in ("", _literal(whole).language):
        raise Undefined
    return _text(whole), _text(part)


def _str(cell: Cell) -> Literal:
    return Literal(cell if isinstance(cell, str) else cell.lexical, STRING)


def _test(holds: Callable[..., object], least: int = 1, most: int = 1) -> Function:
    return Function(lambda *cells: TRUE if holds(*cells) else FALSE, least, most)


def _text_test(holds: Callable[[str, str], bool]) -> Function:
    return _test(lambda whole, part: holds(*_texts(whole, part)), 2, 2)


def _matches(text: Cell, pattern: Cell, flags: Cell = _EMPTY) -> bool:
    return regex(_text(pattern), _text(flags)).search(_text(text)) is not None


def _language_matches(tag: str, wanted: str) -> bool:
    return bool(tag) if wanted == "*" else f"{tag}-".lower().startswith(f"{wanted}-".lower())


def _same_term(left: Cell, right: Cell) -> bool:
    if isinstance(left, str) or isinstance(right, str):
        return left == right
    return value_key(left) == value_key(right)


def _side(index: int) -> Function:
    def apply(whole: Cell, part: Cell) -> Literal:
        text, separator = _texts(whole, part)
        pieces = text.partition(separator) if separator else ("", "", text)
        return _retext(whole, pieces[index]) if separator in text else _EMPTY

    return Function(apply, 2, 2)


def _substring(whole: Cell, start: Cell, length: Cell | None = None) -> Literal:
    first = number(start)
    end = math.inf if length is None else first + number(length)
    return _retext(whole, "".join(c for place, c in enumerate(_text(whole), 1) if first <= place < end))


def _concatenate(*parts: Cell) -> Literal:
    text = "".join(map(_text, parts))
    one_language = len({_literal(part).language for part in parts}) == 1
    return _retext(parts[0], text) if one_language else Literal(text, STRING)


def _rounding(to_integer: Callable[[Fraction], int]) -> Function:
    def apply(cell: Cell) -> Cell:
        value = number(cell)
        if isinstance(value, float) and not math.isfinite(value):
            return cell
        return from_number(type(value)(to_integer(Fraction(value))))

    return Function(apply)


def _date_part(index: int) -> Function:
    def apply(cell: Cell) -> Literal:
        value = value_of(_literal(cell))
        found = _DATE_PARTS.match(_literal(cell).lexical)
        if not (value and found and value[0] in (Space.DATE, Space.DATE_TIME)):
            raise Undefined
        return from_python(int(found[index]))

    return Function(apply)


def _cast(name: str) -> Function:
    def apply(cell: Cell) -> Literal:
        if name == "integer" and is_number(cell) and number(cell) == number(cell):
            return from_python(int(number(cell)))
        if name == "decimal" and is_number(cell) and math.isfinite(value := number(cell)):
            return from_number(Fraction(repr(value) if isinstance(value, float) else value))
        match value_of(_literal(cell)):
            case (Space.BOOLEAN, truth):
                return Literal(str(int(truth)), XSD + name)
            case (Space.REAL, exact):
                return Literal(repr(float(exact)), XSD + name)
        cast = Literal(_literal(cell).lexical, XSD + name)
        if not is_well_formed(cast):
            raise Undefined
        return cast

    return Function(apply)


FUNCTIONS: Final = {
    "str": Function(_str),
    "lang": Function(lambda cell: Literal(_literal(cell).language, STRING)),
    "datatype": Function(lambda cell: _literal(cell).datatype),
    "bound": _test(lambda cell: True),
    "isiri": _test(lambda cell: isinstance(cell, str)),
    "isuri": _test(lambda cell: isinstance(cell, str)),
    "isblank": _test(lambda cell: False),
    "isliteral": _test(lambda cell: isinstance(cell, Literal)),
    "isnumeric": _test(is_number),
    "sameterm": _test(_same_term, 2, 2),
    "regex": _test(_matches, 2, 3),
    "langmatches": _text_test(_language_matches),
    "contains": _text_test(str.__contains__),
    "strstarts": _text_test(str.startswith),
    "strends": _text_test(str.endswith),
    "strlen": Function(lambda cell: from_python(len(_text(cell)))),
    "lcase": Function(lambda cell: _retext(cell, _text(cell).lower())),
    "ucase": Function(lambda cell: _retext(cell, _text(cell).upper())),
    "strbefore": _side(0),
    "strafter": _side(2),
    "substr": Function(_substring, 2, 3),
    "concat": Function(_concatenate, 0, math.inf),
    "abs": Function(lambda cell: from_number(max(number(cell), -number(cell)))),
    "floor": _rounding(math.floor),
    "ceil": _rounding(math.ceil),
    "round": _rounding(lambda value: math.floor(value + Fraction(1, 2))),
    "year": _date_part(1),
    "month": _date_part(2),
    "day": _date_part(3),
    XSD + "string": Function(_str),
    **{XSD + name: _cast(name) for name in ("integer", "decimal", "double")},
}
"""By lower-case name; casts go by the IRI of their datatype."""
