"""Settles a row that the model has and the engine's answers lack, by trying to take it out."""

from collections.abc import Callable, Iterable, Sequence, Set
from itertools import product
from typing import TYPE_CHECKING, Any

from elowl.bulk.elements import Elements, Support
from elowl.bulk.matching import Matcher, Pattern
from elowl.bulk.model import Model, Proved
from elowl.cases.budget import Budget, OutOfSteps
from elowl.cases.verdict import Shortfall
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model.ids import LITERALS, Concept, Node, Role
from elowl.model.queries import ConjunctiveQuery, Row, ValuesAtom, terms_of
from elowl.model.terms import Terms

if TYPE_CHECKING:
    from elowl.bulk.bans import Ban, BannedQuery
    from elowl.bulk.mending import Mender


class Unsettled(Exception):
    """A trial has led to no verdict."""


class Question:
    """A union of queries, read in a model as it is at the moment of each call."""

    def __init__(
        self, model: Model, terms: Terms, branches: Sequence[ConjunctiveQuery], named_only: bool
    ) -> None:
        self.model, self._terms, self.branches, self.named_only = model, terms, branches, named_only
        self._patterns = [Pattern(branch, named_only) for branch in branches]
        self._matchers = [Matcher(pattern, Elements(model, terms)) for pattern in self._patterns]

    def rows(self, known: Set[Row]) -> set[Row]:
        """The rows in the model that are not known, under every name of each individual."""
        model, found = self.model, set[Any]()
        for pattern, matcher in zip(self._patterns, self._matchers, strict=True):
            head = pattern.query.head
            found.update(tuple([match[term] for term in head]) for match in matcher.matches())
        rows: set[Row] = found  # A variable of the head is never implied.
        if model.twins or model.graph.names:
            plural = model.twins.keys() | model.graph.names.keys()
            several = [row for row in rows if not plural.isdisjoint(row)]
            rows.update(names for row in several for names in product(*map(model.names, row)))
        return rows - known

    def support(self, row: Row) -> Support | None:
        """What one match of a row rests on, or None if it has none."""
        for pattern, matcher in zip(self._patterns, self._matchers, strict=True):
            matcher.refresh()
            for match in matcher.matches(zip(pattern.query.head, row, strict=True)):
                support = matcher.support(match)
                support.nodes.update(dict.fromkeys(map(self.model.graph.one, row)))
                return support
        return None

    def without_lists(self, row: Row) -> tuple[ConjunctiveQuery, ...]:
        """The branches without the lists of values that a row plainly passes."""
        found = []
        for branch, matcher in zip(self.branches, self._matchers, strict=True):
            cells = dict(zip(branch.head, row, strict=True))
            atoms = [a for a in branch.atoms if not (isinstance(a, ValuesAtom) and matcher.lists(a, cells))]
            if len(atoms) < len(branch.atoms):
                used = {term for atom in atoms for term in terms_of(atom)}
                if not used.issuperset(branch.head):
                    atoms = list(branch.atoms)
            found.append(ConjunctiveQuery(branch.head, tuple(atoms)))
        return tuple(found)


class Trials:
    """Tries the rows of a question. It works inside `Journal.recording`, which puts the model back."""

    def __init__(self, mender: "Mender", budget: Budget) -> None:
        self._mender, self._model = mender, mender.model
        self.budget = mender.rules.budget = budget
        self._queries: dict[tuple[tuple[ConjunctiveQuery, ...], bool], BannedQuery] = {}
        self._unsolved = len(self._model.unsolved)

    def shortfalls(self) -> list[Shortfall | None]:
        """For each banned query, why its search may have found what is no model."""
        return [query.solver.rules.clauses.shortfall for query in self._queries.values()]

    def suppose(
        self,
        nodes: Iterable[Node],
        types: Iterable[tuple[Node, Concept]] = (),
        edges: Iterable[tuple[Node, Role, Node]] = (),
        named: Iterable[Node] = (),
    ) -> bool | None:
        """Add new individuals with some sure facts. Whether there is a model, if that is settled."""
        deduction, with_names = self._mender.deduction, set(named)
        try:
            for node in nodes:
                deduction.enter(node, named=node in with_names)
            for node, concept in types:
                deduction.learn(node, frozenset({concept}))
            for edge in edges:
                deduction.connect(*edge, None)
            self._mend()
        except (OutOfSteps, Unsettled):
            deduction.forget_work()
            return False if self._model.clashes else None
        return True

    def undo(self, mark: int) -> None:
        """Put the model back as it was at a mark of its journal."""
        self._model.journal.undo(mark)
        self._mender.deduction.forget_work()

    def is_certain(
        self, question: Question, row: Row, on_refutation: Callable[[], None] | None = None
    ) -> bool | None:
        """Whether a row is a certain answer, or None if that stays open.

        `on_refutation` is called while the model is one that lacks the row.
        """
        model, mender = self._model, self._mender
        mark = model.journal.mark()
        verdict, is_kept = None, False
        try:
            verdict = self._try(question, row)
            is_small = mender.ban is None or len(model.cluster(model.graph.one(mender.ban.home))) == 1
            has_learnt = verdict and mender.ban is None
            is_kept = has_learnt or (
                is_small and model.journal.mark() - mark > THRESHOLDS.trial_worth_keeping
            )
        except Proved:
            verdict = True
        except (OutOfSteps, Unsettled):
            pass
        mender.ban = None
        if verdict is False and on_refutation is not None:
            on_refutation()
        if not is_kept:
            self.undo(mark)
        return verdict

    def _try(self, question: Question, row: Row) -> bool:
        """Deny the concepts of a match one by one. If matches remain, ban the row where they lie."""
        model = self._model
        denied: set[tuple[Node, Concept]] = set()
        while (support := self._support(question, row)) is not None:
            if support.is_sure(model):
                return True
            fresh = [each for each in support.unsure_types(model) if each not in denied]
            if fresh and self._mender.ban is None:
                denied.add(fresh[0])
                self._deny(*fresh[0])
            else:
                self._ban(question, row, support)
        return False

    def _support(self, question: Question, row: Row) -> Support | None:
        steps = self._model.steps
        support = question.support(row)
        self.budget.spend(self._model.steps - steps)
        return support

    def _deny(self, node: Node, concept: Concept) -> None:
        """Take an individual out of a concept, or else learn that it is surely in it."""
        model = self._model
        self._mender.deduction.want(node, -concept, ())
        self._mend()
        model.journal.discard(model.wanted[model.graph.one(node)], -concept)

    def _ban(self, question: Question, row: Row, support: Support) -> None:
        model, mender = self._model, self._mender
        is_new = mender.ban is None
        mender.ban = mender.ban or self._new_ban(question, row, support)
        ban, home = mender.ban, model.graph.one(mender.ban.home)
        before = model.cluster(home)
        is_new |= ban.extend(support)
        if len(support.owners) > 1 or (support.owners and next(iter(support.owners)) not in before):
            mender.deduction.join([home, *support.owners])
        if not is_new and model.cluster(home) == before:
            mender.deduction.join([home, *self._wider(before, support)])
        mender.deduction.soil([home])
        self._mend()

    def _new_ban(self, question: Question, row: Row, support: Support) -> "Ban":
        from elowl.bulk.bans import Ban, BannedQuery

        model, key = self._model, (question.without_lists(row), question.named_only)
        if key not in self._queries:
            self._queries[key] = BannedQuery(self._mender.rules, *key)
        unsure = [*support.unsure_types(model), *support.unsure_edges(model)]
        candidates = (*support.owners, *(node for fact in unsure for node in fact[::2]))
        return Ban(self._queries[key], row, next(node for node in candidates if node < LITERALS))

    def _wider(self, members: tuple[Node, ...], support: Support) -> list[Node]:
        """Whom to add to a cluster whose search takes a ban to hold although the model still has a match."""
        graph = self._model.graph
        neighbours = (
            end for node in members for role in sorted(graph.roles) for end in graph.all_ends(node, role)
        )
        for nodes in (support.nodes, neighbours, self._model.anchored):
            if wider := [node for node in nodes if node < LITERALS and graph.one(node) not in members]:
                return wider
        raise Unsettled

    def _mend(self) -> None:
        self._mender.mend(self.budget)
        if self._model.clashes or len(self._model.unsolved) > self._unsolved:
            raise Unsettled
