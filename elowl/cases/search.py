"""`Search`, the one public class of this package."""

from collections.abc import Callable, Mapping, Sequence, Set
from functools import cached_property
from typing import TypeVar

from elowl.cases import questions
from elowl.cases.axioms import Translation
from elowl.cases.budget import Budget, OutOfSteps
from elowl.cases.finder import Finder
from elowl.cases.verdict import Contradiction, Shortfall, Verdict
from elowl.helpers.allocation import collector_paused
from elowl.helpers.clock import Clock
from elowl.helpers.grouping import grouped
from elowl.helpers.log import step
from elowl.model.axioms import Axiom
from elowl.model.counterexample import Counterexample
from elowl.model.expressions import And, ClassExpression, Filler, Not, Some
from elowl.model.facts import Facts
from elowl.model.ids import (
    NOTHING,
    THING,
    TOP_DATA_PROPERTY,
    TOP_OBJECT_PROPERTY,
    Concept,
    Node,
    Role,
)
from elowl.model.queries import ConjunctiveQuery, Row, pairs_query
from elowl.model.signature import Signature
from elowl.model.terms import Terms

T = TypeVar("T")
U = TypeVar("U")
C = TypeVar("C", bound=ClassExpression)
E = TypeVar("E", bound=Filler)

_QUESTIONS_TO_A_MODEL = 8
"""Questions leave their clauses and elements behind, so a model is built anew after this many budgets."""
_SHARE_FOR_MENDING = 1 / 4


class Search:
    """Settles questions about one state of a knowledge base, and keeps its model or its failure to find one.

    A question takes what is `known` to be certain, and has a budget of its own. It raises Contradiction if
    the knowledge base turns out to have no model. Opaque axioms are ignored.
    """

    def __init__(
        self,
        axioms: Sequence[Axiom],
        facts: Facts,
        signature: Signature,
        terms: Terms,
        clock: Clock,
        effort: float,
    ) -> None:
        self._axioms, self._facts, self._signature, self._terms = axioms, facts, signature, terms
        self._clock, self._effort = clock, effort
        self._finder: Finder | None = None
        self._failure: Shortfall | Contradiction | None = None
        self._has_model = False
        self.steps = 0
        """The steps spent so far."""

    def consistency(self) -> Verdict[bool]:
        """Whether the knowledge base has a model. The verdict proves True once one is found."""
        return Verdict(True, False) if self._has_model else self._ask(False, lambda _: Verdict(True, False))

    def answers(
        self,
        branches: Sequence[ConjunctiveQuery],
        known: Set[Row],
        *,
        named_only: bool = False,
        blanks: bool = False,
    ) -> Verdict[Set[Row]]:
        """The certain answers to a union of queries, under every name of each individual."""
        queries = {None: branches}
        given: Mapping[None, Set[Row]] = {None: known}
        found = self._ask(given, lambda finder: questions.rows(finder, queries, given, named_only, blanks))
        return _mapped(found, lambda rows: rows[None])

    def holds(
        self, branches: Sequence[ConjunctiveQuery], row: Row = (), *, named_only: bool = False
    ) -> Verdict[bool]:
        """Whether one row is a certain answer."""
        queries = {None: branches}
        given: Mapping[None, Set[Row]] = {None: set()}
        found = self._ask(given, lambda finder: questions.rows(finder, queries, given, named_only, row=row))
        return _mapped(found, lambda rows: bool(rows[None]))

    def memberships(
        self, expressions: Sequence[C], known: Mapping[Node, Set[E]]
    ) -> Verdict[Mapping[Node, Set[E | C]]]:
        """For each individual of `known`, those of the class expressions that it is in."""
        return self._ask(known, lambda finder: questions.memberships(finder, expressions, known))

    def equal(self, node: Node, known: Set[Node]) -> Verdict[Set[Node]]:
        """The individual and all that are equal to it."""
        return self._ask(known, lambda finder: questions.equal(finder, node, {node, *known}))

    def pairs(self, known: Mapping[Role, Set[Row]]) -> Verdict[Mapping[Role, Set[Row]]]:
        """For each property of `known`, the pairs that it relates and that are not asserted."""

        def ask(finder: Finder) -> Verdict[Mapping[Role, Set[Row]]]:
            asserted = grouped(
                (role, (start, end)) for start, role, end in self._facts.edges(frozenset(known))
            )
            queries = {role: [pairs_query(role)] for role in known}
            certain = {role: {*known[role], *asserted.get(role, ())} for role in known}
            found = questions.rows(finder, queries, certain)
            proved = {role: known[role] | (found.proved[role] - certain[role]) for role in known}
            return Verdict(proved, found.open, found.shortfall)

        return self._ask(known, ask)

    def superclasses(self, known: Mapping[Concept, Set[Concept]]) -> Verdict[Mapping[Concept, Set[Concept]]]:
        """For each class of `known`, the named classes that include it: all, if it is unsatisfiable."""
        subs = {concept: concept for concept in known}
        return self._ask(known, lambda finder: questions.hierarchy(finder, subs, self._classes, known))

    def subsumers(self, expression: ClassExpression, known: Set[Concept]) -> Verdict[Set[Concept]]:
        """The named classes that include the expression: all, if it is unsatisfiable."""
        subs = {None: expression}
        given: Mapping[None, Set[Concept]] = {None: known}
        found = self._ask(given, lambda finder: questions.hierarchy(finder, subs, self._classes, given))
        return _mapped(found, lambda above: above.get(None, set()))

    def subsumees(
        self, expression: ClassExpression, candidates: Set[Concept], known: Set[Concept]
    ) -> Verdict[Set[Concept]]:
        """Those of the named classes that the expression includes."""
        subs = {concept: concept for concept in sorted(candidates - known)}
        given: Mapping[Concept, Set[None]] = {concept: set() for concept in subs}
        found = self._ask(
            given, lambda finder: questions.hierarchy(finder, subs, {None: expression}, given, keep=True)
        )
        below = _mapped(found, lambda above: {concept for concept in above if above[concept]})
        return Verdict(below.proved | known, below.open, below.shortfall)

    def is_subclass(self, sub: ClassExpression, sup: ClassExpression) -> Verdict[bool]:
        """Whether one class expression is included in another."""
        subs = {None: And((sub, Not(sup)))}
        given: Mapping[None, Set[None]] = {None: set()}
        found = self._ask(given, lambda finder: questions.hierarchy(finder, subs, {None: NOTHING}, given))
        return _mapped(found, lambda above: bool(above.get(None)))

    def superproperties(self, known: Mapping[Role, Set[Role]]) -> Verdict[Mapping[Role, Set[Role]]]:
        """For each role of `known`, those of them that include it: all, if it is empty.

        A role is below another if having an edge of it into a new concept implies having one of the other.
        """
        top = TOP_DATA_PROPERTY if TOP_DATA_PROPERTY in known else TOP_OBJECT_PROPERTY

        def ask(finder: Finder) -> Verdict[Mapping[Role, Set[Role]]]:
            mark = finder.clauses.symbol()
            if top == TOP_DATA_PROPERTY:
                finder.clauses.of_values.add(mark)
            subs = {role: Some(role, mark) for role in sorted(known)}
            sups: dict[Role, ClassExpression] = {
                role: THING if abs(role) == top else subs[role] for role in subs
            }
            return questions.hierarchy(finder, subs, sups, known)

        return self._ask(known, ask)

    def existentials(
        self, role: Role, known: Mapping[Concept, Set[Concept]]
    ) -> Verdict[Mapping[Concept, Set[Concept]]]:
        """For each satisfiable class C of `known`, the named classes D but owl:Thing with C ⊑ ∃role.D."""
        fillers = self._classes.keys() - {THING, NOTHING}
        return self._ask(known, lambda finder: questions.existentials(finder, role, fillers, known))

    def rules_out(self, example: Counterexample) -> Verdict[bool]:
        """Whether no model has the counterexample."""
        return self._ask(False, lambda finder: questions.rules_out(finder, example))

    @cached_property
    def _classes(self) -> Mapping[Concept, ClassExpression]:
        return {concept: concept for concept in self._signature.classes()}

    @collector_paused()
    def _ask(self, known: T, question: Callable[[Finder], Verdict[T]]) -> Verdict[T]:
        """Put a question to the finder. One that is interrupted may be in any state, and is dropped."""
        finder, self._finder = self._finder or self._find_model(), None
        if finder is None:
            if isinstance(self._failure, Contradiction):
                raise Contradiction(self._failure.individuals)
            return Verdict(known, None, self._failure)
        budget, doubt = finder.budget, finder.clauses.shortfall
        budget.renew()
        start = budget.spent
        try:
            verdict = question(finder)
        except OutOfSteps:
            verdict = Verdict(known, None, Shortfall.BUDGET)
        is_worn = budget.spent > _QUESTIONS_TO_A_MODEL * budget.allowance
        if finder.clauses.shortfall is doubt and not is_worn and (verdict.shortfall is None or _mend(finder)):
            self._finder = finder
        self.steps += budget.spent - start
        if finder.clauses.shortfall is not None:
            return Verdict(verdict.proved, None, finder.clauses.shortfall)
        return verdict

    def _find_model(self) -> Finder | None:
        if self._failure is not None:
            return None
        budget = Budget(self._clock, self._effort)
        try:
            with step("searching for a model"):
                finder = Finder(Translation(self._axioms, self._terms, self._signature, budget), budget)
                finder.load(self._facts, self._signature.classes(), self._signature.properties())
                finder.solve()
        except OutOfSteps:
            self._failure = Shortfall.BUDGET
        except Contradiction as contradiction:
            self._failure = Contradiction(contradiction.individuals)
        self.steps += budget.spent
        if self._failure is not None:
            return None
        self._has_model = finder.clauses.shortfall is None
        return finder


def _mend(finder: Finder) -> bool:
    """Make the structure a model again after a question has run out of steps. Whether that succeeded."""
    finder.budget.renew()
    try:
        with finder.budget.share(_SHARE_FOR_MENDING):
            finder.chase.catch_up()
            finder.solve()
    except OutOfSteps:
        return False
    return True


def _mapped(verdict: Verdict[T], convert: Callable[[T], U]) -> Verdict[U]:
    undecided = None if verdict.open is None else convert(verdict.open)
    return Verdict(convert(verdict.proved), undecided, verdict.shortfall)
