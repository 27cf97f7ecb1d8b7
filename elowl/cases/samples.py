"""The values that some data ranges have in common, one after another.

The literals that the ranges mention cut each value space into cells, whose values no range tells apart. So
one test decides a cell. Patterns and a few other facets do tell them apart, and then cells are only sampled.
"""

import base64
import datetime as dt
import math
import struct
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count, islice, pairwise, product
from typing import Any, Final, TypeAlias

from elowl.cases.budget import Budget
from elowl.cases.patterns import matching_texts
from elowl.model import datatypes
from elowl.model.expressions import DataAnd, DataOneOf, DataOr, DataRange, Datatype, Facets, Literal
from elowl.model.ids import OWL, RDF, XSD
from elowl.model.parts import parts
from elowl.model.values import (
    INTEGER_BOUNDS,
    LANG_STRING,
    STRING,
    Space,
    from_python,
    is_decimal,
    value_key,
    value_of,
)

Cell: TypeAlias = Iterable[Literal]

_ORDERS: Final = {XSD + name for name in ("minInclusive", "minExclusive", "maxInclusive", "maxExclusive")}
_LENGTHS: Final = {XSD + name for name in ("length", "minLength", "maxLength")}
_MAX_MISSES: Final = 50
"""How many values in a row may be outside the ranges before a cell that is only sampled is given up."""
_MAX_LENGTH: Final = 10_000
_STEPS_FOR_A_SAMPLE: Final = 20
_WIDEST_OFFSET: Final = 14 * 3600
_LETTERS: Final = "abcdefghijklmnopqrstuvwxyz"
_BEGINNINGS: Final = ("", "_", ":", "1", "!", " ", "\n")
"""A text that begins so is in just the string types from xsd:language, xsd:NCName, xsd:Name and so on up."""


class Samples:
    """`is_exhaustive` says, once `next` has returned None, that `given` are all the values there are."""

    def __init__(self, ranges: Sequence[DataRange], budget: Budget) -> None:
        self._range, self._budget = DataAnd(tuple(ranges)), budget
        pieces = list(parts(self._range))
        self._facets = [facet for piece in pieces if isinstance(piece, Facets) for facet in piece.facets]
        self._types = sorted({piece.iri for piece in pieces if isinstance(piece, Datatype)})
        self._listed = [value for piece in pieces if isinstance(piece, DataOneOf) for value in piece.values]
        self._is_uniform = all(facet in _ORDERS or facet in _LENGTHS for facet, _ in self._facets)
        self.is_exhaustive = True
        self.given: list[Literal] = []
        self._remaining = self._values()

    def next(self) -> Literal | None:
        self._budget.spend(1)
        if (literal := next(self._remaining, None)) is not None:
            self.given.append(literal)
        return literal

    def _values(self) -> Iterator[Literal]:
        listed = {value_key(literal): literal for literal in self._listed}
        for space, cell in self._cells():
            if not datatypes.disjoint(self._range, space):
                yield from self._members(literal for literal in cell if value_key(literal) not in listed)
        for literal in listed.values():
            yield from self._members([literal])

    def _members(self, cell: Cell) -> Iterator[Literal]:
        misses = 0
        for literal in cell:
            self._budget.spent += _STEPS_FOR_A_SAMPLE
            verdict = datatypes.contains(self._range, literal)
            if verdict:
                misses = 0
                yield literal
            elif verdict is False and self._is_uniform:
                return
            else:
                misses += 1
                if verdict is None or misses == _MAX_MISSES:
                    self.is_exhaustive = False
                    return

    def _bounds(self, space: Space) -> list[tuple[str, Literal]]:
        return [(facet, bound) for facet, bound in self._facets if (value_of(bound) or [None])[0] is space]

    def _cells(self) -> Iterator[tuple[Datatype, Cell]]:
        """Each cell, with a datatype that includes it."""
        for iri in self._types:
            if not datatypes.is_decided(Datatype(iri)):
                yield Datatype(iri), (Literal(str(number), iri) for number in count())
        for facet, bound in self._facets:
            for iri in (STRING, XSD + "anyURI") if facet == XSD + "pattern" else ():
                yield Datatype(iri), (Literal(text, iri) for text in matching_texts(bound.lexical))
        yield from ((Datatype(OWL + "real"), cell) for cell in self._numbers())
        for truth in (False, True):
            yield Datatype(XSD + "boolean"), [from_python(truth)]
        yield from self._sequences()
        for space, code in ((Space.DOUBLE, "dq"), (Space.FLOAT, "fi")):
            yield from ((Datatype(XSD + space.value), cell) for cell in self._floats(space, code))
        for space in (Space.DATE_TIME, Space.DATE):
            yield from ((Datatype(XSD + space.value), cell) for cell in self._moments(space))
        yield Datatype(RDF + "XMLLiteral"), (Literal(f"<n>{n}</n>", RDF + "XMLLiteral") for n in count())
        if not datatypes.disjoint(self._range, Datatype(OWL + "real")) and OWL + "rational" in self._types:
            self.is_exhaustive &= datatypes.subsumes(Datatype(OWL + "rational"), self._range)
        if datatypes.contains(self._range, Literal("", "urn:elowl:other-value")) is not False:
            self.is_exhaustive &= any(datatypes.subsumes(each, self._range) for each in self._closed())

    def _closed(self) -> list[DataRange]:
        """Ranges that have no value outside the known datatypes."""
        known = [Datatype(iri) for iri in self._types if iri != datatypes.ANY_VALUE.iri]
        return [DataOr((*filter(datatypes.is_decided, known), DataOneOf(tuple(self._listed))))]

    def _numbers(self) -> Iterator[Cell]:
        cuts = {Fraction(_content(bound)) for facet, bound in self._bounds(Space.REAL) if facet in _ORDERS}
        cuts.update(Fraction(n) for iri in self._types for n in INTEGER_BOUNDS.get(iri, ()) if n is not None)
        points = sorted(cuts or {Fraction(0)})
        yield from ([_number(point)] for point in points)
        yield map(_number, count(math.floor(points[-1]) + 1))
        yield map(_number, count(math.ceil(points[0]) - 1, -1))
        for low, high in pairwise(points):
            yield map(_number, range(math.floor(low) + 1, math.ceil(high)))
        for low, high in pairwise([points[0] - 1, *points, points[-1] + 1]):
            yield (_number(n) for n in _between(low, high, 10) if n.denominator > 1)
            yield (_number(n) for n in _between(low, high, 3) if not is_decimal(n))

    def _floats(self, space: Space, code: str) -> Iterator[Cell]:
        """The values from minus to plus infinity are numbered in order, with -1 and 0 for the two zeros."""

        def place(number: float) -> int:
            bits: int = struct.unpack(code[1], struct.pack(code[0], abs(number)))[0]
            return bits if math.copysign(1, number) > 0 else -bits - 1

        def literal(index: int) -> Literal:
            size = struct.unpack(code[0], struct.pack(code[1], max(index, -index - 1)))[0]
            return Literal("-" * (index < 0) + ("INF" if math.isinf(size) else repr(size)), XSD + space.value)

        numbers = [_content(bound) for _, bound in self._bounds(space)]
        points = sorted({place(n) for n in (-math.inf, -0.0, 0.0, math.inf, *numbers) if not math.isnan(n)})
        for low, high in pairwise(points):
            yield map(literal, range(low + 1, high))
        yield from ([literal(point)] for point in points)
        yield [Literal("NaN", XSD + space.value)]

    def _moments(self, space: Space) -> Iterator[Cell]:
        """A time without a zone is compared with one that has a zone only if they are 14 hours apart."""
        moments = [_content(bound) for _, bound in self._bounds(space)]
        instants = {moment.instant for moment in moments} or {Fraction(63_000_000_000)}
        points = sorted(
            {instant + gap for instant in instants for gap in (-_WIDEST_OFFSET, 0, _WIDEST_OFFSET)}
        )
        year = 365 * 86_400
        if not 20 * year < points[0] <= points[-1] < 9000 * year:
            self.is_exhaustive &= datatypes.disjoint(self._range, Datatype(XSD + space.value))
            return
        zones = range(-_WIDEST_OFFSET, _WIDEST_OFFSET + 1, 60)
        if space is Space.DATE:
            self.is_exhaustive &= not moments
            for point, step in product(points, (86_400, -86_400)):
                for zone in (None, 0):
                    yield (_moment(point + step * days, zone, space) for days in range(1, 7000))
            return
        for low, high in pairwise([points[0] - year, *points, points[-1] + year]):
            for zone in (0, None):
                yield (_moment(instant, zone, space) for instant in _between(low, high, 10))
        for point in points:
            yield [_moment(point, None, space)]
            yield (_moment(point, zone, space) for zone in zones)

    def _sequences(self) -> Iterator[tuple[Datatype, Cell]]:
        """Texts, URIs and octets. Each has more values of any length but 0 than are listed here."""
        cuts = {int(_content(bound)) for facet, bound in self._bounds(Space.REAL) if facet in _LENGTHS}
        lengths = sorted({1, 2, 3, 9, *(cut + step for cut in cuts for step in (-1, 0, 1) if cut + step > 0)})
        if lengths[-1] > _MAX_LENGTH:
            self.is_exhaustive = False
        tags = [bound.lexical for facet, bound in self._facets if facet == RDF + "langRange"]
        for length in [*(length for length in reversed(lengths) if length <= _MAX_LENGTH), 0]:
            for beginning in _BEGINNINGS[: None if length else 1]:
                texts = _texts(beginning, length)
                yield Datatype(STRING), self._some_of((Literal(text, STRING) for text in texts), length)
            for tag in dict.fromkeys(["en", *(tag.lower() for tag in tags if tag != "*")]):
                tagged = (Literal("a" * length, LANG_STRING, f"{tag}-x{number}") for number in count())
                yield Datatype(LANG_STRING), tagged
            for iri, spell in (
                (XSD + "anyURI", bytes.decode),
                (XSD + "hexBinary", bytes.hex),
                (XSD + "base64Binary", _base64),
            ):
                literals = (Literal(spell(text.encode()), iri) for text in _texts("", length))
                yield Datatype(iri), self._some_of(literals, length)

    def _some_of(self, cell: Cell, length: int) -> Cell:
        yield from cell
        self.is_exhaustive &= length == 0


def _content(literal: Literal) -> Any:
    value = value_of(literal)
    assert value is not None
    return value[1]


def _number(number: Fraction | int) -> Literal:
    return from_python(int(number) if number.denominator == 1 else number)


def _between(low: Fraction, high: Fraction, base: int) -> Iterator[Fraction]:
    """Ever more numbers strictly between two, each with a power of `base` as its denominator."""
    for places in count():
        scale = base**places
        first, last = math.floor(low * scale) + 1, math.ceil(high * scale)
        numerators = (n for n in range(first, last) if n % base or not places)
        yield from (Fraction(numerator, scale) for numerator in islice(numerators, 1000 * places + 10))


def _moment(instant: Fraction, zone: int | None, space: Space) -> Literal:
    seconds, fraction = divmod(instant + (zone or 0), 1)
    day, _, time = (dt.datetime.min + dt.timedelta(seconds=seconds)).isoformat().partition("T")
    places = fraction.denominator.bit_length()
    time += f".{int(fraction * 10**places):0{places}}" if fraction else ""
    suffix = (
        "" if zone is None else f"{'-' if zone < 0 else '+'}{abs(zone) // 3600:02}:{abs(zone) // 60 % 60:02}"
    )
    return Literal((day if space is Space.DATE else f"{day}T{time}") + suffix, XSD + space.value)


def _texts(beginning: str, length: int) -> Iterator[str]:
    for letters in product(_LETTERS, repeat=length - len(beginning)):
        yield beginning + "".join(letters)


def _base64(octets: bytes) -> str:
    return base64.b64encode(octets).decode()
