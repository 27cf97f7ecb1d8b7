"""Numbers: their lexical forms, XPath's promotion from integer to decimal, float and double, and rounding."""

import math
import re
import struct
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, Final

from elowl.model.xsd.spaces import NUMBERS, Exact, Space, TooLarge, Value

MOST_BITS: Final = 100_000
"""The size of the largest number that is computed: about 30,000 digits."""
_PLACES: Final = 18
"""The decimal places of a quotient with no end. XPath asks for at least 18 digits."""

_DECIMAL: Final = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_is_integer: Final = re.compile(r"[+-]?[0-9]+").fullmatch
_is_decimal: Final = re.compile(_DECIMAL).fullmatch
_is_double: Final = re.compile(_DECIMAL + r"(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN").fullmatch
_SPECIAL: Final = {"nan": "NaN", "inf": "INF", "-inf": "-INF"}

# Reading


def read_integer(text: str) -> int:
    if not _is_integer(text):
        raise ValueError(text)
    return int(text) if len(text) < 600 else int(Decimal(text))  # int() refuses very many digits.


def read_decimal(text: str) -> Fraction:
    if not _is_decimal(text):
        raise ValueError(text)
    return Fraction(*Decimal(text).as_integer_ratio())


def read_rational(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    if denominator.startswith("-"):
        raise ValueError(text)
    return Fraction(read_integer(numerator), read_integer(denominator))


def read_double(text: str) -> float:
    if not _is_double(text):
        raise ValueError(text)
    return float(text)


def read_float(text: str) -> float:
    near = read_double(text)
    return single(Decimal(text)) if near and math.isfinite(near) else near


# Conversion


def double(number: Exact | Decimal | float) -> float:
    """The nearest xsd:double."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def single(number: Exact | Decimal | float) -> float:
    """The nearest xsd:float."""
    near = double(number)
    if math.isfinite(near) and near != number and struct.pack("<d", near)[0] % 2 == 0:
        # The nearest double may be halfway between two floats. One whose last bit is set never is.
        near = math.nextafter(near, math.inf if number > near else -math.inf)
    try:
        return float(struct.unpack("<f", struct.pack("<f", near))[0])
    except OverflowError:
        return math.copysign(math.inf, near)


def in_space(space: Space, number: Any) -> Value:
    """A number as a value of a space, rounded if that is one of floating point."""
    if space is Space.REAL:
        return (space, number)
    return (space, single(number) if space is Space.FLOAT else double(number))


def promoted(first: Value, second: Value) -> tuple[Space, Any, Any]:
    """The wider space of two numbers, and both of them in it."""
    spaces = (first[0], second[0])
    if not NUMBERS.issuperset(spaces):
        raise ValueError(first, second)
    if first[0] is second[0]:
        return first[0], first[1], second[1]
    if Space.DOUBLE in spaces:
        return Space.DOUBLE, double(first[1]), double(second[1])
    return Space.FLOAT, single(first[1]), single(second[1])


def number_of(value: Value) -> Any:
    """The content of a value that must be a number."""
    if value[0] not in NUMBERS:
        raise ValueError(value)
    return value[1]


def exact(value: Value) -> Exact:
    """A finite number as a decimal. The double 0.1 gives 0.1, and not the 55 digits of its binary value."""
    number = number_of(value)
    if not isinstance(number, float):
        return number  # type: ignore[no-any-return]
    return int(number) if number.is_integer() else Fraction(repr(shortest(value)))


def shortest(value: Value) -> float:
    """The double with the fewest digits that is read as this float or double."""
    number: float = value[1]
    if value[0] is Space.DOUBLE or not math.isfinite(number):
        return number
    roundings = (f"{number:.{digits}e}" for digits in range(9))
    return next(float(text) for text in roundings if read_float(text) == number)


def is_decimal(number: Exact) -> bool:
    """Whether a number has a finite decimal expansion."""
    return pow(10, number.denominator.bit_length(), number.denominator) == 0


def cut_to_decimal(number: Exact) -> Exact:
    """A number with no end cut after 18 places, or as many more as keep 9 digits of a very small one."""
    if is_decimal(number):
        return number
    places = _PLACES
    while abs(number) * 10**places < 10**8:
        places *= 2
    return Fraction(math.trunc(number * 10**places), 10**places)


def limited(number: Exact) -> Exact:
    """The number, or else TooLarge."""
    if max(number.numerator.bit_length(), number.denominator.bit_length()) > MOST_BITS:
        raise TooLarge(f"a number has over {MOST_BITS:,} bits")
    return number


# Writing


def write_decimal(number: Exact) -> str:
    """The canonical form, in which a whole number has no point."""
    if number.denominator == 1:
        return format(Decimal(number.numerator), "f")
    number = cut_to_decimal(number)
    places = number.denominator.bit_length()
    sign, digits, _ = Decimal(number.numerator * 10**places // number.denominator).as_tuple()
    return format(Decimal((sign, digits, -places)), "f").rstrip("0").rstrip(".")


def write_floating(value: Value, plain_below: float = 1e21) -> str:
    """A float or a double as 1.5, or as 1.5E30 if it is under a millionth or not under `plain_below`."""
    number = shortest(value)
    if not math.isfinite(number):
        return _SPECIAL[repr(number)]
    text = repr(number)
    if number == 0 or 1e-6 <= abs(number) < plain_below:
        return format(Decimal(text), "f").removesuffix(".0")
    digits = "".join(map(str, Decimal(text).as_tuple().digits)).rstrip("0")
    return f"{'-' * (number < 0)}{digits[0]}.{digits[1:] or 0}E{Decimal(text).adjusted()}"


# XPath's functions


def absolute(value: Value) -> Value:
    return (value[0], abs(number_of(value)))


def ceiling(value: Value) -> Value:
    return _rounded(value, math.ceil)


def floor(value: Value) -> Value:
    return _rounded(value, math.floor)


def round_half_up(value: Value) -> Value:
    return _rounded(value, _half_up)


def round_half_to_even(value: Value, places: int = 0) -> Value:
    if abs(places) > MOST_BITS // 4:
        raise TooLarge(f"a number is rounded to over {MOST_BITS // 4:,} places")
    return _rounded(value, lambda number: round(Fraction(number), places))


def _half_up(number: Exact | float) -> int:
    numerator, denominator = number.as_integer_ratio()
    return (2 * numerator + denominator) // (2 * denominator)


def _rounded(value: Value, rounding: Callable[[Any], Exact]) -> Value:
    """The result has the type of the argument, and a zero its sign."""
    number = number_of(value)
    if not isinstance(number, float):
        return (value[0], type(number)(rounding(number)))
    if not math.isfinite(number):
        return value
    return in_space(value[0], math.copysign(double(rounding(number)), number))
