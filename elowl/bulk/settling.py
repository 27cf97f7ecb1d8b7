"""The work on one question about the model: its trials, and the shortfalls that they meet."""

from collections.abc import Callable, Iterable, Sequence, Set
from typing import Final, TypeVar

from elowl.bulk.keeper import Keeper
from elowl.bulk.matching import constants_of
from elowl.bulk.model import Model
from elowl.bulk.trials import Question, Trials
from elowl.cases.budget import OutOfSteps
from elowl.cases.verdict import Contradiction, Shortfall, Verdict
from elowl.helpers.allocation import collector_paused
from elowl.helpers.grouping import grouped
from elowl.model.expressions import Cardinality, Not, Only
from elowl.model.ids import Node
from elowl.model.parts import parts, symbols
from elowl.model.queries import ConjunctiveQuery, NotAtom, Row

T = TypeVar("T")

_ASSERTIONS_FOR_A_ROW: Final = 5
"""Each row in doubt adds as much to a question's budget as so many assertions add to that of the model."""


class _Outdated(Exception):
    """A proof may rest on a removed assertion."""


class Settling:
    """One question's use of the model. Whatever it changes is undone when `ask` returns."""

    def __init__(self, keeper: Keeper, model: Model) -> None:
        self._keeper, self.model = keeper, model
        self._trials: Trials | None = None
        self.is_open = False

    def question(self, branches: Sequence[ConjunctiveQuery], named_only: bool = False) -> Question:
        self.enter(constants_of(branches, self._keeper.terms))
        return Question(self.model, self._keeper.terms, branches, named_only)

    def enter(self, nodes: Iterable[Node]) -> None:
        """Give the model the individuals that only the question names."""
        if unknown := [node for node in nodes if not self.model.knows(node)]:
            self.is_open |= self.trials(len(unknown)).suppose(unknown) is not True

    def trials(self, rows: int) -> Trials:
        """The trials of this question, with more budget for so many rows."""
        if self._trials is None:
            self._trials = Trials(self._keeper.mender(), self._keeper.budget(self.model.states.size()))
        self._trials.budget.extend(_ASSERTIONS_FOR_A_ROW * rows)
        return self._trials

    def settle(self, question: Question, rows: Iterable[Row]) -> tuple[set[Row], set[Row]]:
        """Those of some rows that are certain, and those that stay open."""
        one = self.model.graph.one
        alike = grouped((tuple(map(one, row)), row) for row in sorted(rows))
        proved: set[Row] = set()
        undecided: set[Row] = set()
        waiting = list(reversed(alike))
        while waiting:
            names, mark = alike[row := waiting.pop()], self.model.journal.mark()
            verdict: bool | None
            if self._trials is not None or waiting:
                verdict = self.trials(1).is_certain(question, row)
            elif (support := question.support(row)) is None or support.is_sure(self.model):
                verdict = support is not None  # This spares a check the translation of the axioms.
            else:
                verdict = self.trials(1).is_certain(question, row)
            if verdict is False and self.model.journal.mark() - mark > len(waiting):
                # So much has changed that the model may lack many other rows, and may not do so for long.
                waiting = [other for other in waiting if question.support(other) is not None]
            if verdict is not False:
                (proved if verdict else undecided).update(names)
        if proved:
            self.note_proof()
        self.is_open |= bool(undecided)
        return proved, undecided

    def note_proof(self) -> None:
        """Start over with a new model, if this one's sure facts are not to be trusted."""
        if not self.model.is_trusted:
            raise _Outdated

    def verdict(self, proved: T, undecided: T | None) -> Verdict[T]:
        doubts = (self._keeper.shortfall(), *(self._trials.shortfalls() if self._trials else ()))
        if shortfall := next(filter(None, doubts), None):
            return Verdict(proved, None, shortfall)
        return Verdict(proved, undecided, Shortfall.BUDGET if self.is_open else None)


@collector_paused()
def ask(keeper: Keeper, known: T, names: Set[int], question: Callable[[Settling], Verdict[T]]) -> Verdict[T]:
    """A question's verdict. `names` are the classes and properties that it may suppose to have instances."""
    while (model := keeper.model(names)) is not None:
        if model.clashes:
            raise Contradiction(tuple(node for clash in model.clashes.values() for node in clash.members))
        try:
            with keeper.trying():
                return question(Settling(keeper, model))
        except _Outdated:
            keeper.discard()
        except (RecursionError, OutOfSteps):
            break
    return Verdict(known, None, Shortfall.BUDGET)


def supposed_names(question: object) -> set[int]:
    """The classes and properties that may get instances when a query or a class is supposed not to match."""
    return symbols(
        tuple(part for part in parts(question) if isinstance(part, Not | NotAtom | Only | Cardinality))
    )
