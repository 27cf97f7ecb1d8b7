"""The arithmetic built-ins, with XPath's promotion from integer to decimal, float and double."""

import math
from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, Final

from elowl.model.built_ins.definition import ANY_NUMBER, BuiltIn, TooLarge, function
from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import NUMBERS, Space, floating, from_python, is_decimal, single, to_python, value_of

INTEGER, DECIMAL, FLOAT, DOUBLE = _TOWER = [XSD + name for name in ("integer", "decimal", "float", "double")]
_DECIMAL_128: Final = Context(prec=34)
"""A quotient with no end is rounded to as many digits as Pellet keeps."""
_MOST_BITS: Final = 100_000
"""The size of the largest number that is computed: about 30,000 digits."""


def is_number(literal: Literal) -> bool:
    value = value_of(literal)
    return value is not None and value[0] in NUMBERS


def promoted(*literals: Literal) -> tuple[str, list[Any]]:
    """The widest datatype among some numbers, and their values in it."""
    values, rank = [], 0
    for literal in literals:
        match value_of(literal):
            case (Space.REAL, number):
                datatype = INTEGER if number.denominator == 1 else DECIMAL  # As in Pellet, 2.0 is 2.
            case (Space.FLOAT | Space.DOUBLE, number):
                datatype = literal.datatype
            case _:
                raise ValueError(literal)
        values.append(number)
        rank = max(rank, _TOWER.index(datatype))
    if _TOWER[rank] == FLOAT:
        return FLOAT, [single(float(value)) for value in values]
    return _TOWER[rank], list(map(float if _TOWER[rank] == DOUBLE else Fraction, values))


def exact(literal: Literal) -> Fraction:
    """The value of a finite number."""
    return Fraction(promoted(literal)[1][0])


def whole(literal: Literal) -> int:
    """The value of a number with no fraction."""
    if (number := exact(literal)).denominator != 1:
        raise ValueError(literal)
    return int(number)


def spelt(number: Fraction | int | float, datatype: str) -> Literal:
    """The literal for a number. An integer type widens to xsd:decimal if the number has a fraction."""
    if datatype in (FLOAT, DOUBLE):
        number = float(number)
        if datatype == FLOAT and math.isfinite(nearest := single(number)):
            roundings = (float(f"{nearest:.{digits}e}") for digits in range(9))
            number = next(rounded for rounded in roundings if single(rounded) == nearest)
        return floating(number, datatype)
    number = Fraction(number)
    if max(abs(number.numerator), number.denominator).bit_length() > _MOST_BITS:
        raise TooLarge
    if number.denominator == 1:
        digits = from_python(int(number)).lexical
        return Literal(digits, INTEGER) if datatype == INTEGER else Literal(digits + ".0", DECIMAL)
    if is_decimal(number):
        return from_python(to_python(from_python(number)))
    return from_python(_DECIMAL_128.divide(Decimal(number.numerator), Decimal(number.denominator)))


def _arithmetic(compute: Callable[..., Any], least: int, most: int | None = None) -> BuiltIn:
    def result(*literals: Literal) -> Literal:
        datatype, values = promoted(*literals)
        return spelt(compute(*values), datatype)

    return function(result, least, most)


def _rounding(to_integer: Callable[[Any], int]) -> BuiltIn:
    return _arithmetic(lambda x: x if isinstance(x, float) and not math.isfinite(x) else to_integer(x), 2)


def _in_doubles(compute: Callable[[float], float]) -> BuiltIn:
    return function(lambda literal: spelt(compute(float(promoted(literal)[1][0])), DOUBLE), 2)


def _divide(dividend: Literal, divisor: Literal) -> Literal:
    datatype, (x, y) = promoted(dividend, divisor)
    if isinstance(y, float) and y == 0:
        return spelt(x * math.copysign(math.inf, y), datatype)
    return spelt(x / y, DECIMAL if datatype == INTEGER else datatype)


def _integer_divide(dividend: Literal, divisor: Literal) -> Literal:
    x, y = promoted(dividend, divisor)[1]
    return spelt(math.trunc(x / y), INTEGER)


def _remainder(x: Any, y: Any) -> Any:
    """It has the sign of the dividend."""
    if isinstance(x, float):
        return math.nan if y == 0 or math.isinf(x) else math.fmod(x, y)
    return x - y * math.trunc(x / y)


def _power(base: Literal, exponent: Literal) -> Literal:
    datatype, (x, y) = promoted(base, exponent)
    if isinstance(x, float) or y.denominator != 1:
        return spelt(math.pow(x, y), datatype if isinstance(x, float) else DOUBLE)
    if (max(abs(x.numerator), x.denominator).bit_length() - 1) * abs(y) > _MOST_BITS:
        raise TooLarge
    return spelt(x ** int(y), datatype)


def _round_half_to_even(number: Literal, places: Literal | None = None) -> Literal:
    datatype, (x,) = promoted(number)
    digits = 0 if places is None else whole(places)
    if abs(digits) > _MOST_BITS // 4:
        raise TooLarge
    return spelt(round(x, digits), datatype)


BUILT_INS: Final = {
    "add": _arithmetic(lambda *terms: sum(terms), 2, ANY_NUMBER),
    "subtract": _arithmetic(lambda x, y: x - y, 3),
    "multiply": _arithmetic(lambda *factors: math.prod(factors), 2, ANY_NUMBER),
    "divide": function(_divide, 3),
    "integerDivide": function(_integer_divide, 3),
    "mod": _arithmetic(_remainder, 3),
    "pow": function(_power, 3),
    "unaryPlus": _arithmetic(lambda x: x, 2),
    "unaryMinus": _arithmetic(lambda x: -x, 2),
    "abs": _arithmetic(abs, 2),
    "ceiling": _rounding(math.ceil),
    "floor": _rounding(math.floor),
    "round": _rounding(lambda x: math.floor(Fraction(x) + Fraction(1, 2))),
    "roundHalfToEven": function(_round_half_to_even, 2, 3),
    "sin": _in_doubles(math.sin),
    "cos": _in_doubles(math.cos),
    "tan": _in_doubles(math.tan),
}
