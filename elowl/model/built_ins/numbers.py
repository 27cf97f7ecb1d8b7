"""The arithmetic built-ins. They are XPath's, with numbers read and written as Pellet does."""

import math
from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from functools import reduce
from typing import Final

from elowl.model.built_ins.definition import ANY_NUMBER, BuiltIn, function, known_value
from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import floating, from_python
from elowl.model.xsd import arithmetic, numbers
from elowl.model.xsd.spaces import Space, TooLarge, Value

_DECIMAL_128: Final = Context(prec=34)
"""A quotient with no end is rounded to as many digits as Pellet keeps."""


def number(literal: Literal) -> Value:
    """The value of an argument that must be a number. 2.0 is the integer 2."""
    value = known_value(literal)
    content = numbers.number_of(value)
    return (value[0], int(content)) if value[0] is Space.REAL and content.denominator == 1 else value


def whole(literal: Literal) -> int:
    """The value of a number with no fraction."""
    if (content := numbers.exact(number(literal))).denominator != 1:
        raise ValueError(literal)
    return int(content)


def spelt(value: Value) -> Literal:
    """The literal for a number. Only an integer is written without a point."""
    space, content = value
    if space is not Space.REAL:
        return floating(numbers.shortest(value), XSD + space.value)
    if isinstance(numbers.limited(content), int):
        return from_python(content)
    if not numbers.is_decimal(content):
        return from_python(_DECIMAL_128.divide(Decimal(content.numerator), Decimal(content.denominator)))
    return Literal(numbers.write_decimal(content) + ".0" * (content.denominator == 1), XSD + "decimal")


def _of_numbers(compute: Callable[..., Value], least: int, most: int | None = None) -> BuiltIn:
    return function(lambda *literals: spelt(compute(*map(number, literals))), least, most)


def _in_doubles(compute: Callable[[float], float]) -> BuiltIn:
    return _of_numbers(lambda value: (Space.DOUBLE, compute(numbers.double(value[1]))), 2)


def _power(base: Value, exponent: Value) -> Value:
    space, x, y = numbers.promoted(base, exponent)
    if space is not Space.REAL or y.denominator != 1:
        return numbers.in_space(Space.DOUBLE if space is Space.REAL else space, math.pow(x, y))
    if (max(abs(x.numerator), x.denominator).bit_length() - 1) * abs(y) > numbers.MOST_BITS:
        raise TooLarge
    power = Fraction(x) ** y
    return (space, int(power) if isinstance(x, int) and power.denominator == 1 else power)


def _round_half_to_even(literal: Literal, *places: Literal) -> Literal:
    return spelt(numbers.round_half_to_even(number(literal), *map(whole, places)))


BUILT_INS: Final = {
    "add": _of_numbers(lambda *terms: reduce(arithmetic.add, terms), 2, ANY_NUMBER),
    "subtract": _of_numbers(arithmetic.subtract, 3),
    "multiply": _of_numbers(lambda *factors: reduce(arithmetic.multiply, factors), 2, ANY_NUMBER),
    "divide": _of_numbers(arithmetic.divide, 3),
    "integerDivide": _of_numbers(arithmetic.integer_divide, 3),
    "mod": _of_numbers(arithmetic.remainder, 3),
    "pow": _of_numbers(_power, 3),
    "unaryPlus": _of_numbers(lambda value: value, 2),
    "unaryMinus": _of_numbers(arithmetic.negate, 2),
    "abs": _of_numbers(numbers.absolute, 2),
    "ceiling": _of_numbers(numbers.ceiling, 2),
    "floor": _of_numbers(numbers.floor, 2),
    "round": _of_numbers(numbers.round_half_up, 2),
    "roundHalfToEven": function(_round_half_to_even, 2, 3),
    "sin": _in_doubles(math.sin),
    "cos": _in_doubles(math.cos),
    "tan": _in_doubles(math.tan),
}
