"""The values of a data range, one after another.

`cells` decides most of what a range can say. What it cannot is an *open test*: a pattern, a count of digits,
a bound on a duration or an unknown datatype. A cell that is outside the range however those come out is
skipped. The others are then only sampled, and the list may be incomplete.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import reduce
from itertools import count, product
from typing import Any, Final, TypeAlias, assert_never

from elowl.model.datatypes.cells import MAX_LENGTH, Cell, cells
from elowl.model.datatypes.membership import ANY_VALUE, Element, is_decided, test_of
from elowl.model.datatypes.texts import matching_texts
from elowl.model.expressions import DataAnd, DataNot, DataOneOf, DataOr, DataRange, Datatype, Facets, Literal
from elowl.model.facets import LANGUAGE_RANGE, LENGTHS, ORDERS, PATTERN, is_decided_facet
from elowl.model.values import identity
from elowl.model.xsd.literals import SPACES, literal_of, value_of
from elowl.model.xsd.spaces import Duration, Space, Text, Value

OpenTest: TypeAlias = Datatype | tuple[str, Literal]

_MAX_MISSES: Final = 50
"""How many values in a row may be outside the range before a cell that is only sampled is given up."""
_MAX_CASES: Final = 6
"""How many of the open tests that a range uses both ways are split into their two cases."""
_NO_VALUE: Final = DataOr(())
_OTHER: Final[Any] = "other"
"""The space of the values that are in no datatype that elowl knows."""
_ALL_SPACES: Final = (*Space, _OTHER)


class Members:
    """Yields each value once as a literal, and None for infinitely many values that no literal has.

    Once it has ended, `is_exhaustive` says whether there are no others. `tested` counts the work so far.
    """

    def __init__(self, data_range: DataRange) -> None:
        self._range, self._test = data_range, test_of(data_range)
        self._types: set[str] = set()
        self._facets: list[tuple[str, Literal]] = []
        self._listed: dict[Hashable, Literal] = {}
        self._signs: dict[OpenTest, set[bool]] = {}
        self._seen: set[Hashable] = set()
        self._spaces = self._read(data_range, True)
        self.is_exhaustive = True
        self.tested = 0

    def __iter__(self) -> Iterator[Literal | None]:
        """The listed values come last, since other values are more likely to be free."""
        if self._spaces:
            yield from self._in_cells()
        for literal in self._listed.values():
            self.tested += 1
            if verdict := self._test(value_of(literal) or literal):
                yield literal
            self.is_exhaustive &= verdict is not None

    def has_vast_cell(self) -> bool:
        """Whether it has all of a vast cell but the listed values, however the open tests come out."""
        must_hold = test_of(_widened(self._range, False, {}))
        return any(cell.is_vast and must_hold((space, cell.example)) for space, cell in self._cells())

    def _read(self, data_range: DataRange, sign: bool) -> set[Space]:
        """Note what a part of the range mentions, and give the spaces that its unlisted values can be in."""
        match data_range:
            case Datatype(iri):
                self._types.add(iri)
                if not is_decided(data_range):
                    self._signs.setdefault(data_range, set()).add(sign)
                return {SPACES[iri]} if iri in SPACES else set(_ALL_SPACES)
            case DataOneOf(literals):
                self._listed.update((identity(value_of(each) or each), each) for each in literals)
                return set()
            case DataAnd(operands):
                return reduce(
                    set.intersection, [self._read(each, sign) for each in operands], set(_ALL_SPACES)
                )
            case DataOr(operands):
                return set().union(*[self._read(each, sign) for each in operands])
            case DataNot(operand):
                self._read(operand, not sign)
                return set(_ALL_SPACES)
            case Facets(base, facets):
                self._facets += facets
                for facet in facets:
                    if _is_open(base, *facet):
                        self._signs.setdefault(facet, set()).add(sign)
                return self._read(base, sign)
            case _:
                assert_never(data_range)

    def _in_cells(self) -> Iterator[Literal | None]:
        for hints in self._hints():
            yield from self._sampled(hints)
        self.is_exhaustive = True  # The cells have all values, and the hints only find some sooner.
        split = [test for test, signs in self._signs.items() if len(signs) == 2][:_MAX_CASES]
        cases = (dict(zip(split, case, strict=True)) for case in product((False, True), repeat=len(split)))
        may_hold = test_of(DataOr(tuple(_widened(self._range, True, case) for case in cases)))
        for space, cell in self._cells():
            self.tested += 1
            if may_hold((space, cell.example)):
                yield from self._in_cell(space, cell)

    def _cells(self) -> Iterator[tuple[Space, Cell]]:
        for space in filter(self._spaces.__contains__, _ALL_SPACES):
            own = [Cell(None, None, True)] if space is _OTHER else cells(space, self._types, self._facets)
            yield from ((space, cell) for cell in own)

    def _in_cell(self, space: Space, cell: Cell) -> Iterator[Literal | None]:
        if cell.members is not None:
            yield from self._sampled((space, content) for content in cell.members)
            self.is_exhaustive &= cell.is_whole
        elif self._test((space, cell.example)):
            yield None
        else:
            self.is_exhaustive = False

    def _hints(self) -> Iterator[Iterable[Element]]:
        """Values that are likely to pass the open tests."""
        for test in self._signs:
            if isinstance(test, Datatype):
                yield (Literal(str(number), test.iri) for number in count())
            elif test[0] == PATTERN:
                texts = matching_texts(test[1].lexical)
                yield ((Space.TEXT, Text(text)) for text in texts if Space.TEXT in self._spaces)
                yield (
                    (Space.URI, text) for text in texts if Space.URI in self._spaces and text == text.strip()
                )
            elif (bound := value_of(test[1])) is not None and bound[0] is Space.DURATION:
                yield _near(bound)

    def _sampled(self, elements: Iterable[Element]) -> Iterator[Literal]:
        misses = 0
        for element in elements:
            if (key := identity(element)) in self._listed or key in self._seen:
                continue
            self.tested += 1
            if verdict := self._test(element):
                misses = 0
                self._seen.add(key)
                yield element if isinstance(element, Literal) else literal_of(element)
            else:
                misses += 1
                if verdict is None or misses == _MAX_MISSES:
                    self.is_exhaustive = False
                    return


def _is_open(base: Datatype, facet: str, bound: Literal) -> bool:
    space, limit = SPACES.get(base.iri), value_of(bound)
    if space is None or limit is None or not is_decided_facet(space, facet, bound):
        return True
    if facet in LENGTHS:
        return bool(limit[1] > MAX_LENGTH)
    return facet != LANGUAGE_RANGE and (facet not in ORDERS or space is Space.DURATION)


def _widened(data_range: DataRange, sign: bool, case: Mapping[OpenTest, bool]) -> DataRange:
    """The range without its listed values, and with each open test as the case has it, or else as `sign`."""
    match data_range:
        case Datatype():
            return (
                data_range
                if is_decided(data_range)
                else ANY_VALUE
                if case.get(data_range, sign)
                else _NO_VALUE
            )
        case DataOneOf():
            return _NO_VALUE
        case DataAnd(operands) | DataOr(operands):
            return type(data_range)(tuple(_widened(operand, sign, case) for operand in operands))
        case DataNot(operand):
            return DataNot(_widened(operand, not sign, case))
        case Facets(base, facets):
            kept = tuple(facet for facet in facets if not _is_open(base, *facet))
            if not all(facet in kept or case.get(facet, sign) for facet in facets):
                return _NO_VALUE
            return Facets(base, kept) if kept else _widened(base, sign, case)
        case _:
            assert_never(data_range)


def _near(bound: Value) -> list[Value]:
    """A duration, and those that are a month or a second longer or shorter."""
    space, duration = bound
    months, seconds = duration
    others = [(months + m, seconds + s) for m, s in ((0, 0), (0, 1), (0, -1), (1, 0), (-1, 0))]
    return [(space, Duration(*other)) for other in others if min(other) >= 0 or max(other) <= 0]
