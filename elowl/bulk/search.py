"""`BulkSearch`: the questions of the search by cases, settled with a kept model of all the data."""

from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import nullcontext
from typing import TypeVar

from elowl.bulk.keeper import Keeper
from elowl.bulk.matching import constants_of
from elowl.bulk.settling import Settling, ask, supposed_names
from elowl.cases.verdict import Verdict
from elowl.helpers.grouping import grouped
from elowl.helpers.log import step
from elowl.model.expressions import ClassExpression, Filler, OneOf
from elowl.model.ids import SOMEBODY, Concept, Node, Role, is_blank
from elowl.model.queries import ConjunctiveQuery, Row, all_types_query, pairs_query

T = TypeVar("T")
C = TypeVar("C", bound=ClassExpression)
E = TypeVar("E", bound=Filler)


class BulkSearch:
    """Has the methods of `Search` for questions about individuals, and their meaning.

    A row that the model lacks is no answer. Each other row that is not `known` gets a trial.
    """

    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper

    def consistency(self) -> Verdict[bool]:
        """Whether the knowledge base has a model. The verdict proves True once one is found."""
        verdict = ask(self._keeper, False, frozenset(), lambda work: work.verdict(True, False))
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

        def question(work: Settling) -> Verdict[Set[Row]]:
            proved, undecided = self._more_rows(work, branches, known, named_only, blanks)
            return work.verdict(known | proved if proved else known, undecided)

        return ask(self._keeper, known, supposed_names(tuple(branches)), question)

    def holds(
        self, branches: Sequence[ConjunctiveQuery], row: Row = (), *, named_only: bool = False
    ) -> Verdict[bool]:
        """Whether one row is a certain answer."""

        def question(work: Settling) -> Verdict[bool]:
            work.enter(row)
            proved, undecided = work.settle(work.question(branches, named_only), [row])
            return work.verdict(bool(proved), bool(undecided))

        return ask(self._keeper, False, supposed_names(tuple(branches)), question)

    def refutes(self, branches: Sequence[ConjunctiveQuery], row: Row, *, named_only: bool = False) -> bool:
        """Whether the model as it stands shows that a row is no answer."""

        def question(work: Settling) -> Verdict[bool]:
            work.enter(row)
            return work.verdict(work.question(branches, named_only).support(row) is None, None)

        verdict = ask(self._keeper, False, frozenset(), question)
        return verdict.proved and verdict.shortfall is None

    def possible_types(self, nodes: Iterable[Node]) -> Set[Concept] | None:
        """At least the concepts that any of some individuals is certain to be in, or None for all."""

        def question(work: Settling) -> Verdict[Set[Concept]]:
            work.enter(nodes)
            labels = {work.model.states[work.model.graph.one(node)].label for node in nodes}
            return work.verdict(set().union(*labels), None)

        verdict: Verdict[Set[Concept]] = ask(self._keeper, frozenset(), frozenset(), question)
        return verdict.proved if verdict.shortfall is None else None

    def memberships(
        self, expressions: Sequence[C], known: Mapping[Node, Set[E]]
    ) -> Verdict[Mapping[Node, Set[E | C]]]:
        """For each individual of `known`, those of the class expressions that it is in."""
        queries = {expression: all_types_query([expression]) for expression in expressions}
        compound = [expression for expression in expressions if not isinstance(expression, int)]

        def question(work: Settling) -> Verdict[Mapping[Node, Set[E | C]]]:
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

        return ask(self._keeper, known, supposed_names(tuple(compound)), question)

    def equal(self, node: Node, known: Set[Node]) -> Verdict[Set[Node]]:
        """The individual and all that are equal to it."""
        query = all_types_query([OneOf((node,))])

        def question(work: Settling) -> Verdict[Set[Node]]:
            work.enter([node])
            names = set(work.model.names(work.model.element(node))) - known - {node, SOMEBODY}
            proved, undecided = work.settle(work.question([query]), [(name,) for name in names])
            return work.verdict(
                {node, *known, *(name for (name,) in proved)}, {name for (name,) in undecided}
            )

        return ask(self._keeper, known, frozenset(), question)

    def pairs(self, known: Mapping[Role, Set[Row]]) -> Verdict[Mapping[Role, Set[Row]]]:
        """For each property of `known`, the pairs that it relates and that are not asserted."""

        def question(work: Settling) -> Verdict[Mapping[Role, Set[Row]]]:
            proved: dict[Role, Set[Row]] = dict(known)
            undecided: dict[Role, Set[Row]] = {}
            for role in filter(work.model.adds_pairs, known):
                asserted = {(start, end) for start, _, end in self._keeper.facts.edges(frozenset({role}))}
                more, undecided[role] = self._more_rows(work, [pairs_query(role)], known[role] | asserted)
                proved[role] = known[role] | more
            return work.verdict(proved, undecided)

        return ask(self._keeper, known, frozenset(), question)

    def _more_rows(
        self,
        work: Settling,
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
