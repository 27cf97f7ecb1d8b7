"""XPath's arithmetic on numbers, dates, times and durations. A time with no zone is taken to be in UTC."""

import math
from fractions import Fraction
from typing import Final

from elowl.model.xsd.numbers import cut_to_decimal, exact, in_space, limited, number_of, promoted
from elowl.model.xsd.spaces import (
    NUMBERS,
    DayTimeDuration,
    Duration,
    Exact,
    Moment,
    Space,
    Value,
    YearMonthDuration,
)
from elowl.model.xsd.times import later, narrowed

_SHIFTED: Final = (Space.DATE_TIME, Space.DATE, Space.TIME)
"""The spaces whose values take a duration, and differ by one."""


def add(first: Value, second: Value) -> Value:
    if first[0] in NUMBERS:
        space, x, y = promoted(first, second)
        return in_space(space, x + y)
    match first, second:
        case (Space.DURATION, one), (Space.DURATION, other):
            kind = type(one) if type(one) is type(other) else Duration
            total = kind(one.months + other.months, one.seconds + other.seconds)
            if min(total) >= 0 or max(total) <= 0:
                return (Space.DURATION, total)
        case ((space, moment), (Space.DURATION, duration)) | ((Space.DURATION, duration), (space, moment)):
            if space in _SHIFTED and not (space is Space.TIME and duration.months):
                return (space, narrowed(space, Moment(later(moment.local, duration), moment.offset)))
    raise ValueError(first, second)


def subtract(first: Value, second: Value) -> Value:
    if first[0] in NUMBERS:
        space, x, y = promoted(first, second)
        return in_space(space, x - y)
    if first[0] is second[0] and first[0] in _SHIFTED:
        return (Space.DURATION, DayTimeDuration(0, first[1].instant - second[1].instant))
    return add(first, negate(second))


def negate(value: Value) -> Value:
    space, content = value
    if space is Space.DURATION:
        return (space, type(content)(-content.months, -content.seconds))
    return (space, -number_of(value))


def multiply(first: Value, second: Value) -> Value:
    if first[0] is Space.DURATION:
        return _scaled(first[1], exact(second))
    if second[0] is Space.DURATION:
        return _scaled(second[1], exact(first))
    space, x, y = promoted(first, second)
    return in_space(space, limited(x * y) if space is Space.REAL else x * y)


def divide(first: Value, second: Value) -> Value:
    """A quotient of exact numbers is exact, so the caller decides where one with no end is cut."""
    match first, second:
        case (Space.DURATION, Duration(0, x)), (Space.DURATION, Duration(0, y)):
            return (Space.REAL, Fraction(x, y))
        case (Space.DURATION, Duration(x, 0)), (Space.DURATION, Duration(y, 0)):
            return (Space.REAL, Fraction(x, y))
        case (Space.DURATION, duration), _:
            is_infinite = abs(number_of(second)) == math.inf
            return _scaled(duration, 0 if is_infinite else Fraction(1, exact(second)))
    space, dividend, divisor = promoted(first, second)
    if space is Space.REAL:
        return (space, limited(Fraction(dividend, divisor)))
    return in_space(space, dividend / divisor if divisor else dividend * math.copysign(math.inf, divisor))


def integer_divide(first: Value, second: Value) -> Value:
    return (Space.REAL, math.trunc(number_of(divide(first, second))))


def remainder(first: Value, second: Value) -> Value:
    """What is left by `integer_divide`, with the sign of the dividend."""
    space, x, y = promoted(first, second)
    if space is Space.REAL:
        return (space, x - y * math.trunc(Fraction(x, y)))
    return (space, math.nan if y == 0 or math.isinf(x) else math.fmod(x, y))


def _scaled(duration: Duration, factor: Exact) -> Value:
    """A duration times a number, to the nearest month."""
    months = math.floor(limited(duration.months * factor) + Fraction(1, 2))
    if isinstance(duration, YearMonthDuration):
        return (Space.DURATION, YearMonthDuration(months, 0))
    return (Space.DURATION, type(duration)(months, cut_to_decimal(limited(duration.seconds * factor))))
