"""Cuts a value space into cells, whose values no datatype, bound, length or language range tells apart.

So one test of an example decides a whole cell.
"""

import math
import struct
from collections.abc import Iterable, Iterator, Sequence, Set
from fractions import Fraction
from itertools import chain, count, islice, pairwise, product, takewhile
from typing import Any, Final, NamedTuple

from elowl.model.datatypes.membership import Irrational
from elowl.model.expressions import Literal
from elowl.model.facets import LANGUAGE_RANGE, LENGTHS, ORDERS
from elowl.model.ids import OWL
from elowl.model.xsd import times
from elowl.model.xsd.literals import INTEGER_BOUNDS, value_of
from elowl.model.xsd.numbers import is_decimal
from elowl.model.xsd.spaces import MOMENTS, Duration, Exact, Moment, Space, Text, Value

MAX_LENGTH: Final = 10_000
"""The greatest length at which a space is cut, since each cell needs an example."""
VAST: Final = 10**9

_LETTERS: Final = "abcdefghijklmnopqrstuvwxyz"
_LARGE_PRIME: Final = 2**89 - 1
_BEGINNINGS: Final = ("_", ":", "1", "!", " ", "\n")
"""A text that begins so is in just the string types from xsd:NCName, xsd:Name, xsd:NMTOKEN and so on up."""
_ZONES: Final = sorted(range(-times.WIDEST_OFFSET, times.WIDEST_OFFSET + 1, 60), key=abs)
_STEPS: Final = {
    **dict.fromkeys(
        (Space.DATE, Space.MONTH_DAY, Space.DAY), (Space.DATE, Duration(0, times.SECONDS_IN_DAY))
    ),
    **dict.fromkeys((Space.YEAR_MONTH, Space.MONTH), (Space.YEAR_MONTH, Duration(1, 0))),
    Space.YEAR: (Space.YEAR, Duration(12, 0)),
}
"""For the spaces of days, months and years: the one that has all of those, and how far apart they begin."""
_PERIODS: Final = {
    Space.TIME: Duration(0, times.SECONDS_IN_DAY),
    Space.DAY: Duration(1, 0),
    **dict.fromkeys((Space.MONTH, Space.MONTH_DAY), Duration(12, 0)),
}
"""For the spaces of recurring moments, how long their values go on from the default date."""


class Cell(NamedTuple):
    """The contents of some values of one space."""

    example: Any
    """Passes the same tests as the members, though it need not be one."""
    members: Iterable[Any] | None
    """None if there are infinitely many, and no literal has one as its value."""
    is_vast: bool = False
    """Whether it certainly has `VAST` values or more."""
    is_whole: bool = True
    """Whether there are no more members than those, should they come to an end."""


def cells(space: Space, types: Set[str], facets: Sequence[tuple[str, Literal]]) -> Iterator[Cell]:
    """The cells that these datatypes and facets cut a space into. Bounds on durations make no cut."""
    values = [(facet, value) for facet, bound in facets if (value := value_of(bound)) is not None]
    bounds = [value[1] for facet, value in values if facet in ORDERS and value[0] is space]
    if space in MOMENTS:
        return _moments(space, bounds)
    match space:
        case Space.REAL:
            return _reals(bounds, types)
        case Space.FLOAT | Space.DOUBLE:
            return _floats("fi" if space is Space.FLOAT else "dq", bounds)
        case Space.BOOLEAN:
            return _listed([[False], [True]])
        case Space.DURATION:
            return _durations()
        case Space.XML | Space.JSON:
            form = "<n>{}</n>" if space is Space.XML else "[{}.0]"
            return _listed([map(form.format, count())], is_vast=True)
    return _sequences(space, values)


def _listed(
    lists: Iterable[Iterable[Any]], *, is_vast: bool = False, is_whole: bool = True
) -> Iterator[Cell]:
    """A cell for each list that is not empty, with its first member as the example."""
    for members in map(iter, lists):
        for first in islice(members, 1):
            yield Cell(first, chain([first], members), is_vast, is_whole)


# Numbers


def _reals(bounds: list[Exact], types: Set[str]) -> Iterator[Cell]:
    limits = [limit for iri in types for limit in INTEGER_BOUNDS.get(iri, ()) if limit is not None]
    points = sorted({*bounds, *limits} or {0})
    yield from _listed([int(point) if point.denominator == 1 else point] for point in points)
    yield from _listed([count(math.floor(points[-1]) + 1), count(math.ceil(points[0]) - 1, -1)], is_vast=True)
    for low, high in pairwise(points):
        yield from _listed([range(math.floor(low) + 1, math.ceil(high))], is_vast=high - low > VAST + 1)
    for low, high in pairwise([points[0] - 1, *points, points[-1] + 1]):
        decimals = (number for number in _between(low, high, 10) if number.denominator > 1)
        others = (number for number in _between(low, high, 3) if not is_decimal(number))
        yield from _listed([decimals, others], is_vast=True)
        if OWL + "rational" in types:
            yield Cell(Irrational(low + Fraction(high - low, _LARGE_PRIME)), None, is_vast=True)


def _between(low: Exact, high: Exact, base: int) -> Iterator[Fraction]:
    """Ever more numbers strictly between two, each with a power of `base` as its denominator."""
    for places in count():
        scale = base**places
        first, last = math.floor(low * scale) + 1, math.ceil(high * scale)
        numerators = (n for n in range(first, last) if n % base or not places)
        yield from (Fraction(numerator, scale) for numerator in islice(numerators, 1000 * places + 10))


def _floats(codes: str, bounds: list[float]) -> Iterator[Cell]:
    """The values from minus to plus infinity are numbered in order, with -1 and 0 for the two zeros."""
    as_float, as_integer = codes[0], codes[1]

    def place(number: float) -> int:
        bits: int = struct.unpack(as_integer, struct.pack(as_float, abs(number)))[0]
        return bits if math.copysign(1, number) > 0 else -bits - 1

    def number(place: int) -> float:
        size: float = struct.unpack(as_float, struct.pack(as_integer, max(place, -place - 1)))[0]
        return -size if place < 0 else size

    points = sorted({place(n) for n in (-math.inf, -0.0, 0.0, math.inf, *bounds) if not math.isnan(n)})
    for low, high in pairwise(points):
        yield from _listed([map(number, range(low + 1, high))], is_vast=high - low > VAST)
    yield from _listed([[number(point)] for point in points] + [[math.nan]])


# Dates, times and durations


def _moments(space: Space, bounds: list[Moment]) -> Iterator[Cell]:
    """A time without a zone is compared with one that has a zone only if they are 14 hours apart."""
    instants = [bound.instant for bound in bounds] or [times.midnight(2000, 1, 1)]
    points = sorted(
        {each + gap for each in instants for gap in (-times.WIDEST_OFFSET, 0, times.WIDEST_OFFSET)}
    )
    choices: list[Sequence[int | None]] = [_ZONES, [None]]
    for zones in choices:
        for low, high in [(points[-1], math.inf), (-math.inf, points[0]), *pairwise(points)]:
            example = Moment(next(iter(_starts(Space.DATE_TIME, low, high))), zones[0])
            is_endless = high - low == math.inf and space not in _PERIODS
            is_vast = is_endless if space in _STEPS else _starts(space, low, high) != ()
            yield Cell(example, _moments_between(space, low, high, zones), is_vast)
        for point in points:
            yield Cell(Moment(point, zones[0]), _moments_at(space, point, zones))


def _moments_at(space: Space, instant: Exact, zones: Sequence[int | None]) -> Iterator[Moment]:
    moments = (Moment(instant + (zone or 0), zone) for zone in zones)
    return (moment for moment in moments if times.narrowed(space, moment) == moment)


def _moments_between(space: Space, low: Any, high: Any, zones: Sequence[int | None]) -> Iterator[Moment]:
    for zone in zones:
        yield from (Moment(local, zone) for local in _starts(space, low + (zone or 0), high + (zone or 0)))


def _starts(space: Space, low: Any, high: Any) -> Iterable[Exact]:
    """The local times strictly between two at which a value of the space begins. One may be infinite."""
    if space in _PERIODS:
        first = times.local_of(times.Fields())
        low, high = max(low, first - (space in _STEPS)), min(high, times.later(first, _PERIODS[space]))
    if low >= high:
        return ()
    if space not in _STEPS:
        if high - low < math.inf:
            return _between(low, high, 10)
        return (high - n if low == -math.inf else low + n for n in count(1))
    every, (months, seconds) = _STEPS[space]
    start = times.narrowed(every, Moment(high if low == -math.inf else low, None)).local
    steps = count(0, -1) if low == -math.inf else count(1)
    starts = (times.later(start, Duration(months * n, seconds * n)) for n in steps)
    if low == -math.inf:
        return (local for local in starts if local < high)
    return takewhile(lambda local: local < high, starts)


def _durations() -> Iterator[Cell]:
    """Those with only seconds, with only months, with both and with neither. The members grow in turn."""

    def multiples(months: int, seconds: int) -> Iterator[Duration]:
        return (Duration(sign * months << n, sign * seconds << n) for n in count() for sign in (1, -1))

    yield from _listed([multiples(0, 1), multiples(1, 0), multiples(1, 1)], is_vast=True)
    yield from _listed([[Duration(0, 0)]])


# Texts, URIs and octets


def _sequences(space: Space, facets: list[tuple[str, Value]]) -> Iterator[Cell]:
    """Of each stretch of lengths there is one length, and of each length but 0 only some of the values."""
    cuts = {
        int(n) for facet, (kind, n) in facets if facet in LENGTHS and kind is Space.REAL and n <= MAX_LENGTH
    }
    lengths = {1, 2, 3, 9, *(cut + step for cut in cuts for step in (-1, 0, 1) if cut + step > 0)}
    ranges = [
        text.text.lower() for facet, (kind, text) in facets if facet == LANGUAGE_RANGE and kind is Space.TEXT
    ]
    for length in [*sorted(lengths, reverse=True), 0]:
        sizes = {"is_vast": length > 8, "is_whole": length == 0}
        if space is Space.TEXT:
            others = (_texts(beginning, length) for beginning in _BEGINNINGS if length)
            yield from _listed((map(Text, texts) for texts in (_tags(length), *others)), **sizes)
            yield from _listed(_tagged("a" * length, ranges), is_vast=True)
        else:
            texts = _texts("", length)
            yield from _listed([texts if space is Space.URI else map(str.encode, texts)], **sizes)


def _texts(beginning: str, length: int) -> Iterator[str]:
    varied = min(length - len(beginning), 8)
    return (beginning.ljust(length - varied, "a") + "".join(end) for end in product(_LETTERS, repeat=varied))


def _tags(length: int) -> Iterator[str]:
    """Texts that are in xsd:language, whose parts have at most 8 letters."""
    return _texts("a-" * ((length - 7) // 2), length)


def _tagged(text: str, ranges: list[str]) -> Iterator[Iterator[Text]]:
    """A text under the tags that match no language range, and under those whose longest match is each."""
    taken = {subtag for each in ranges for subtag in each.split("-")}
    unused = next(subtag for subtag in _texts("", 8) if subtag not in taken)
    for prefix in dict.fromkeys(["", *(each + "-" for each in ranges if each != "*")]):
        tags = map((prefix + unused + "-").__add__, map(str, count()))
        yield (Text(text, tag) for tag in tags)
