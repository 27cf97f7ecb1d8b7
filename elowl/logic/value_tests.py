"""Which implied data values pass a test, without a comparison of every value with every other."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from elowl.helpers.grouping import grouped
from elowl.model import datatypes
from elowl.model.axioms import Axiom
from elowl.model.expressions import DataNot, DataOneOf, DataRange, Literal
from elowl.model.ids import Concept
from elowl.model.values import value_key, value_of


def within(values: DataRange, tested: DataRange) -> bool:
    """Whether every one of the values is certain to pass the test."""
    if (value := single_value(values)) is not None:
        return datatypes.contains(tested, value) is True
    if isinstance(tested, DataNot):
        return datatypes.disjoint(values, tested.operand)
    return datatypes.subsumes(tested, values)


def single_value(values: DataRange) -> Literal | None:
    """The literal, if the range is just one whose value is known, and so differs from all others."""
    match values:
        case DataOneOf((value,)) if value_of(value) is not None:
            return value
    return None


class ImpliedValues:
    """The concepts that say which data range an implied value is in."""

    def __init__(self, ranges: Mapping[Concept, tuple[DataRange, Axiom]]) -> None:
        self._ranges = ranges
        self._passing: dict[DataRange, list[Concept]] = {}

    def passing(self, tested: DataRange) -> list[Concept]:
        """Those whose every value passes the test."""
        if tested not in self._passing:
            candidates: Iterable[Concept] = self._ranges
            if isinstance(tested, DataOneOf):
                keys = (None, *dict.fromkeys(map(value_key, tested.values)))
                candidates = (each for key in keys for each in self._by_value.get(key, ()))
            self._passing[tested] = [each for each in candidates if within(self._ranges[each][0], tested)]
        return self._passing[tested]

    @cached_property
    def _by_value(self) -> dict[object, list[Concept]]:
        """Single values under their key, and all other ranges under None."""
        singles = ((single_value(values), concept) for concept, (values, _) in self._ranges.items())
        return grouped((None if value is None else value_key(value), concept) for value, concept in singles)
