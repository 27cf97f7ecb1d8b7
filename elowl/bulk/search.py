"""`BulkSearch`: the questions of the search by cases, settled with a kept model of all the data."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from contextlib import nullcontext
from typing import Final, TypeVar

from elowl.bulk.keeper import Keeper
from elowl.bulk.matching import constants_of
from elowl.bulk.model import Model
from elowl.bulk.trials import Question, Trials
from elowl.cases.verdict import Contradiction, Shortfall, Verdict
from elowl.helpers.allocation import collector_paused
from elowl.helpers.grouping import grouped
from elowl.helpers.log import step
from elowl.model.expressions import Cardinality, ClassExpression, Filler, Not, OneOf, Only
from elowl.model.ids import SOMEBODY, Node, Role, is_blank
from elowl.model.parts import parts, symbols
from elowl.model.queries import ConjunctiveQuery, NotAtom, Row, all_types_query, pairs_query

T = TypeVar("T")
C = TypeVar("C", bound=ClassExpression)
E = TypeVar("E", bound=Filler)

_ASSERTIONS_FOR_A_ROW: Final = 5
"""Each row in doubt adds as much to a question's budget as so many assertions add to that of the model."""


class _Outdated(Exception):
    """A proof may rest on a removed assertion."""


class _Settling:
    """The work on one question: its trials, and the shortfall that they meet."""

    def __init__(self, keeper: Keeper, model: Model) -> None:
        self._keeper, self.model = keeper, model
        self._trials: Trials | None = None
        self._is_open = False

    def question(self, branches: Sequence[ConjunctiveQuery], named_only: bool = False) -> Question:
        return Question(self.model, self._keeper.terms, branches, named_only)

    def enter(self, nodes: Iterable[Node]) -> None:
        """Give the model the individuals that only the question names."""
        if unknown := [node for node in nodes if not self.model.knows(node)]:
            self._is_open |= not self.trials(len(unknown)).enter(unknown)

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
        if len(alike) == 1 and (support := question.support(next(iter(alike)))) is None:
            return proved, undecided
        if len(alike) == 1 and support is not None and support.is_sure(self.model):
            proved.update(*alike.values())
        elif alike:
            trials = self.trials(len(alike))
            for row, names in alike.items():
                if (verdict := trials.is_certain(question, row)) is not False:
                    (proved if verdict else undecided).update(names)
        if proved and not self.model.is_trusted:
            raise _Outdated
        self._is_open |= bool(undecided)
        return proved, undecided

    def verdict(self, proved: T, undecided: T) -> Verdict[T]:
        doubts = (self._keeper.shortfall(), *(self._trials.shortfalls() if self._trials else ()))
        if shortfall := next(filter(None, doubts), None):
            return Verdict(proved, None, shortfall)
        return Verdict(proved, undecided, Shortfall.BUDGET if self._is_open else None)


class BulkSearch:
    """Has the methods of `Search` for questions about individuals, and their meaning.

    A row that the model lacks is no answer. Each other row that is not `known` gets a trial.
    """

    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper

    def consistency(self) -> Verdict[bool]:
        """Whether the knowledge base has a model. The verdict proves True once one is found."""
        verdict = self._ask(False, (), lambda work: work.verdict(True, False))
        return verdict if verdict.shortfall is None else Verdict(False, None, verdict.shortfall)

    def answers(
        self,
        branches: Sequence[ConjunctiveQuery],
        known: Set[Row],
        *,
        named_only: bool = False,
        blanks: bool = False,
    ) -> Verdict[Set[Row]]:
        """The certain answers to a union of queries, under every name of each individual."""

        def ask(work: _Settling) -> Verdict[Set[Row]]:
            proved, undecided = self._more_rows(work, branches, known, named_only, blanks)
            return work.verdict(known | proved if proved else known, undecided)

        return self._ask(known, branches, ask)

    def holds(
        self, branches: Sequence[ConjunctiveQuery], row: Row = (), *, named_only: bool = False
    ) -> Verdict[bool]:
        """Whether one row is a certain answer."""

        def ask(work: _Settling) -> Verdict[bool]:
            work.enter(row)
            proved, undecided = work.settle(work.question(branches, named_only), [row])
            return work.verdict(bool(proved), bool(undecided))

        return self._ask(False, branches, ask)

    def memberships(
        self, expressions: Sequence[C], known: Mapping[Node, Set[E]]
    ) -> Verdict[Mapping[Node, Set[E | C]]]:
        """For each individual of `known`, those of the class expressions that it is in."""
        queries = {expression: all_types_query([expression]) for expression in expressions}
        compound = [expression for expression in expressions if not isinstance(expression, int)]

        def ask(work: _Settling) -> Verdict[Mapping[Node, Set[E | C]]]:
            work.enter(known)
            states, one = work.model.states, work.model.graph.one
            doubts = grouped(
                (expression, (node,))
                for node, types in known.items()
                for expression in (*compound, *(states[one(node)].label & queries.keys()))
                if expression not in types
            )
            proved: dict[Node, set[E | C]] = {node: set(types) for node, types in known.items()}
            undecided: dict[Node, set[E | C]] = {}
            for expression in filter(doubts.__contains__, queries):
                found = work.settle(work.question([queries[expression]]), doubts[expression])
                for result, rows in zip((proved, undecided), found, strict=True):
                    for (node,) in rows:
                        result.setdefault(node, set()).add(expression)
            return work.verdict(proved, undecided)

        return self._ask(known, [queries[expression] for expression in compound], ask)

    def equal(self, node: Node, known: Set[Node]) -> Verdict[Set[Node]]:
        """The individual and all that are equal to it."""
        query = all_types_query([OneOf((node,))])

        def ask(work: _Settling) -> Verdict[Set[Node]]:
            names = set(work.model.names(work.model.element(node))) - known - {node, SOMEBODY}
            proved, undecided = work.settle(work.question([query]), [(name,) for name in names])
            return work.verdict(
                {node, *known, *(name for (name,) in proved)}, {name for (name,) in undecided}
            )

        return self._ask(known, [query], ask)

    def pairs(self, known: Mapping[Role, Set[Row]]) -> Verdict[Mapping[Role, Set[Row]]]:
        """For each property of `known`, the pairs that it relates and that are not asserted."""

        def ask(work: _Settling) -> Verdict[Mapping[Role, Set[Row]]]:
            proved: dict[Role, Set[Row]] = dict(known)
            undecided: dict[Role, Set[Row]] = {}
            for role in filter(work.model.adds_pairs, known):
                asserted = {(start, end) for start, _, end in self._keeper.facts.edges(frozenset({role}))}
                more, undecided[role] = self._more_rows(work, [pairs_query(role)], known[role] | asserted)
                proved[role] = known[role] | more
            return work.verdict(proved, undecided)

        return self._ask(known, (), ask)

    def _more_rows(
        self,
        work: _Settling,
        branches: Sequence[ConjunctiveQuery],
        known: Set[Row],
        named_only: bool = False,
        blanks: bool = False,
    ) -> tuple[set[Row], set[Row]]:
        question, model = work.question(branches, named_only), work.model
        with step("matching in the model"):
            rows = [row for row in question.rows(known) if SOMEBODY not in row]
        rows = rows if blanks else [row for row in rows if not any(map(is_blank, row))]
        if any(not model.departed.keys().isdisjoint(row) for row in rows):
            gone = (
                model.departed.keys()
                - self._keeper.individuals()
                - {*constants_of(branches, self._keeper.terms)}
            )
            rows = [row for row in rows if gone.isdisjoint(row)]
        with step(f"trying {len(rows):,} rows that are in doubt") if rows else nullcontext():
            return work.settle(question, rows)

    @collector_paused()
    def _ask(
        self, known: T, branches: Sequence[ConjunctiveQuery], question: Callable[[_Settling], Verdict[T]]
    ) -> Verdict[T]:
        keeper = self._keeper
        while (model := keeper.model(_supposed_names(branches))) is not None:
            if model.clashes:
                raise Contradiction(tuple(node for clash in model.clashes.values() for node in clash.members))
            try:
                with keeper.trying():
                    work = _Settling(keeper, model)
                    work.enter(constants_of(branches, keeper.terms))
                    return question(work)
            except _Outdated:
                keeper.discard()
            except RecursionError:
                break
        return Verdict(known, None, Shortfall.BUDGET)


def _supposed_names(branches: Sequence[ConjunctiveQuery]) -> set[int]:
    """The classes and properties that may get instances when a query is supposed not to match."""
    negating = (
        part for part in parts(tuple(branches)) if isinstance(part, Not | NotAtom | Only | Cardinality)
    )
    return symbols(tuple(negating))
