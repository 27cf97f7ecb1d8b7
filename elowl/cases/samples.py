"""The values that some data ranges have in common, one after another, within the search's budget."""

from collections.abc import Sequence
from typing import Final

from elowl.cases.budget import Budget
from elowl.model.datatypes.members import Members
from elowl.model.expressions import DataAnd, DataRange, Literal

_STEPS_FOR_A_SAMPLE: Final = 20


class Samples:
    """`is_exhaustive` says, once `next` has returned None, that `given` are all the values there are."""

    def __init__(self, ranges: Sequence[DataRange], budget: Budget) -> None:
        self._members, self._budget = Members(DataAnd(tuple(ranges))), budget
        self._remaining = iter(self._members)
        self._all_have_literals = True
        self.given: list[Literal] = []

    @property
    def is_exhaustive(self) -> bool:
        return self._all_have_literals and self._members.is_exhaustive

    def next(self) -> Literal | None:
        self._budget.spend(1)
        before, literal = self._members.tested, None
        for literal in self._remaining:
            if literal is not None:
                self.given.append(literal)
                break
            self._all_have_literals = False
        self._budget.spent += _STEPS_FOR_A_SAMPLE * (self._members.tested - before)
        return literal
