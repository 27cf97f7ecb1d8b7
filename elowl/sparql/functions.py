"""What stands in where pyoxigraph has no result: very large numbers, and Python's regular expressions."""

import math
import operator
import re
from fractions import Fraction
from functools import lru_cache
from typing import Any, Final

import pyoxigraph

from elowl.errors import QueryError
from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import INTEGER_BOUNDS, Space, from_python, is_decimal, value_of
from elowl.names.spelling import quote
from elowl.syntax.cells import Cell, order_key

PYTHON_REGEX: Final = "PYTHON_REGEX"

_COMPARISONS: Final = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ARITHMETIC: Final = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_FLAGS: Final = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": re.VERBOSE, "q": re.NOFLAG}
_DECIMALS: Final = 10**18
"""pyoxigraph's decimals are multiples of the inverse of this."""
_TIMES: Final = (Space.DATE_TIME, Space.DATE)


def number(cell: Cell) -> int | Fraction | float | None:
    """An int for an integer type, a float for the floating-point types, and otherwise a Fraction."""
    match value_of(cell) if isinstance(cell, Literal) else None:
        case (Space.REAL, value):
            return int(value) if getattr(cell, "datatype", "") in INTEGER_BOUNDS else Fraction(value)
        case (Space.FLOAT | Space.DOUBLE, value):
            return float(value)
    return None


def is_out_of_range(literal: Literal) -> bool:
    """Whether it is an exact number that pyoxigraph cannot hold."""
    if len(literal.lexical) < 19 and literal.datatype.startswith(XSD):
        return False
    value = number(literal)
    if isinstance(value, Fraction):
        return (
            not literal.datatype.startswith(XSD) or (value * _DECIMALS).denominator > 1 or abs(value) > 1e20
        )
    return isinstance(value, int) and not -(1 << 63) <= value < 1 << 63


def operate(sign: str, left: Cell, right: Cell, *, lenient: bool) -> Literal | None:
    """Compare or calculate with numbers of any size, and compare Booleans.

    If `lenient`, a time without a zone is in UTC, and any two things that are not known to be equal differ.
    """
    first: Any = number(left)
    second: Any = number(right)
    if first is None or second is None:
        spaces = [(value_of(cell) or [None])[0] for cell in (left, right) if isinstance(cell, Literal)]
        ordered = (Space.BOOLEAN, *_TIMES) if lenient else (Space.BOOLEAN,)
        if not (spaces in [[space, space] for space in ordered] or (lenient and sign in ("=", "!="))):
            return None
        if sign in _ARITHMETIC:
            return None
        first, second = order_key(left), order_key(right)
    elif float in (type(first), type(second)):
        first, second = float(first), float(second)
    if sign in ("=", "!="):
        return from_python((first == second) == (sign == "="))
    if sign in _COMPARISONS:
        return from_python(_COMPARISONS[sign](first, second))
    if sign == "/" and second == 0:
        return None
    return _literal(
        _ARITHMETIC[sign](Fraction(first) if sign == "/" and type(first) is int else first, second)
    )


def _literal(value: int | Fraction | float) -> Literal:
    if isinstance(value, float):
        return Literal(repr(value), XSD + "double") if math.isfinite(value) else from_python(value)
    if isinstance(value, int):
        return from_python(value)
    if not is_decimal(value):
        value = Fraction(math.trunc(value * _DECIMALS), _DECIMALS)
    places = 1
    while (value * 10**places).denominator > 1:
        places += 1
    digits = str(abs(int(value * 10**places))).zfill(places + 1)
    return Literal(f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}", XSD + "decimal")


def checked_pattern(function: str, pattern: str, flags: str = "", *, python_too: bool) -> str:
    """The function that can run a regular expression, or else a QueryError."""
    if not set(flags) <= _FLAGS.keys():
        raise QueryError(f"the flags of {function} are i, s, m, x and q, not {quote(flags)}")
    test = f'ASK {{ BIND(REGEX("", {pyoxigraph.Literal(pattern)}, "{flags}") AS ?x) FILTER(BOUND(?x)) }}'
    if pyoxigraph.Store().query(test):
        return function
    python_pattern(pattern, flags)
    if not python_too:
        raise QueryError(f"{quote(pattern[:50])} is not a regular expression that {function} can run")
    return PYTHON_REGEX


@lru_cache(maxsize=64)
def python_pattern(pattern: str, flags: str) -> re.Pattern[str]:
    try:
        return re.compile(re.escape(pattern) if "q" in flags else pattern, sum(_FLAGS[f] for f in set(flags)))
    except (re.error, RecursionError, OverflowError) as error:
        raise QueryError(f"{quote(pattern[:50])} is not a regular expression: {error}") from None
