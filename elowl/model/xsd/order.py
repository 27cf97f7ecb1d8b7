"""Equality and order of values, as XPath's comparisons and XML Schema's bounds have them.

They differ from OWL's identity of values: here the two zeros are equal, and so is one instant in two zones.
"""

import math
from typing import Any, Final

from elowl.model.xsd.numbers import promoted
from elowl.model.xsd.spaces import MOMENTS, NUMBERS, Duration, Moment, Space, Value
from elowl.model.xsd.times import WIDEST_OFFSET, later, midnight

ORDERED: Final = NUMBERS | MOMENTS | {Space.DURATION}
"""The spaces that facets can bound."""
_PLAINLY_ORDERED: Final = NUMBERS | {Space.BOOLEAN, Space.URI}
_STARTS: Final = [midnight(year, month, 1) for year, month in ((1696, 9), (1697, 2), (1903, 3), (1903, 7))]
"""The days from which XML Schema measures durations. The months after them are the shortest and longest."""


def compare(first: Value, second: Value, in_utc: bool) -> float:
    """-1, 0 or 1 as the first value is less, equal or greater, and NaN if one of them is NaN.

    It is a ValueError if they have no order, as a number and a text, or P1M and P30D. A time without a zone
    is taken to be `in_utc`, or else has an order against one with a zone only if every zone would agree.
    """
    space, one = first
    other = second[1]
    if space is not second[0]:
        _, one, other = promoted(first, second)
    elif space in MOMENTS:
        one, other = _instants(one, other, in_utc)
    elif space is Space.DURATION:
        return _compare_durations(one, other)
    elif space not in _PLAINLY_ORDERED and not (space is Space.TEXT and one.language == other.language):
        raise ValueError(first, second)
    return -1 if one < other else 1 if one > other else 0 if one == other else math.nan


def equal(first: Value, second: Value, in_utc: bool) -> bool:
    """Whether two values are equal, after the promotion of numbers."""
    try:
        return compare(first, second, in_utc) == 0
    except ValueError:
        return first == second


def sort_key(value: Value) -> Any:
    """A key for a total order of one space, or of all numbers but NaN, that agrees with `compare`."""
    space, content = value
    if space in MOMENTS:
        return content.instant
    return later(_STARTS[0], content) if space is Space.DURATION else content


def _instants(one: Moment, other: Moment, in_utc: bool) -> tuple[Any, Any]:
    if one.offset == other.offset:
        return one.local, other.local
    first, second = one.instant, other.instant
    is_near = -WIDEST_OFFSET <= first - second <= WIDEST_OFFSET
    if is_near and not in_utc and None in (one.offset, other.offset):
        raise ValueError(one, other)
    return first, second


def _compare_durations(one: Duration, other: Duration) -> int:
    if one.months == other.months:
        return (one.seconds > other.seconds) - (one.seconds < other.seconds)
    gaps = [later(start, one) - later(start, other) for start in _STARTS]
    if min(gaps) <= 0 <= max(gaps):
        raise ValueError(one, other)
    return 1 if gaps[0] > 0 else -1
