"""Chooses, for each question, how much of the closure has to be worked out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import nullcontext
from functools import cached_property

from elowl.helpers.graphs import Partition
from elowl.helpers.log import step
from elowl.knowledge.horn.closure import Closure
from elowl.knowledge.horn.equality import Equality, merge
from elowl.knowledge.horn.neighbourhood import Neighbourhood, equality_is_local
from elowl.knowledge.horn.rewriter import Rewriter
from elowl.knowledge.horn.state import State
from elowl.logic.rules import gives, needs
from elowl.model.caveats import CaveatKind
from elowl.model.facts import Facts
from elowl.model.ids import Node
from elowl.model.normal import AxiomCaveat
from elowl.model.parts import symbols
from elowl.model.queries import ConjunctiveQuery, Row, ValuesAtom, terms_of
from elowl.model.result import Caveat
from elowl.model.swrl import SwrlRule


class Closures:
    """The closures of one set of assertions, each under the SWRL rules that some question needed."""

    def __init__(self, rewriter: Rewriter, facts: Facts) -> None:
        self._rewriter, self._facts = rewriter, facts
        self._form = form = rewriter.theory.form
        self._made: list[Closure] = []
        self._near: Neighbourhood | None = None
        self._adopted: tuple[Mapping[Node, Sequence[Node]], State] | None = None
        self._is_adopted = False
        self.adds_edges = bool(form.shared_values or rewriter.theory.roles.irregular)
        self._equates = bool(rewriter.theory.equating or form.functional_roles or form.keys)

    @cached_property
    def stated(self) -> State:
        """The assertions with only the equalities that are stated."""
        equal: Partition[Node] = Partition()
        for group in self._form.same:
            merge(equal, group)
        return State(self._rewriter, self._facts, Equality(equal.groups()))

    @property
    def clashing_rules(self) -> Set[SwrlRule]:
        """The rules that can lead to a contradiction by some other way than an equality."""
        return self._rewriter.rule_relevance.for_clashes if self._form.rules else frozenset()

    @property
    def spreads(self) -> bool:
        """Whether equalities, irregular chains or rules can make an assertion clash elsewhere."""
        return self.adds_edges or self._equates or bool(self.clashing_rules or self._rules(()))

    def adopt(self, equal: Mapping[Node, Sequence[Node]] | None) -> None:
        """Take it, until the next edit, that just these groups are equal and that no edge is derived."""
        self._is_adopted = equal is not None
        if equal is not None and (self._adopted is None or self._adopted[0] != equal):
            groups = Equality(map(list, equal.values()))
            self._adopted = dict(equal), State(self._rewriter, self._facts, groups) if equal else self.stated

    def forget(self, predicates: Set[int]) -> None:
        """Drop the closures and the engine's tables that read one of these classes or properties.

        Their assertions have been edited. All else holds of the assertions as they are now.
        """
        views, self._is_adopted = self._form.named_edges, False
        edited = {*predicates, *(view for view in views if not predicates.isdisjoint(map(abs, views[view])))}
        self._made = [closure for closure in self._made if not closure.reads_any(edited)]
        if self._near is not None and self._near.reads_any(edited):
            self._near = None
        self._rewriter.engine.forget(edited)

    def whole(self) -> State:
        """The assertions with all that follows for individuals, under every SWRL rule."""
        return self._state(self._form.rules.keys())

    def state_for(self, question: object) -> State:
        """The same, under only the rules that can bear on the names in a query or an expression."""
        return self._state(self._rules(question))

    def for_clashes(self) -> Closure:
        return self._under(self._rules(()) | self.clashing_rules)

    def neighbourhood(self, query: ConjunctiveQuery, given: Row | None) -> Neighbourhood | None:
        """Where to try a query about given individuals before keys and functional properties are run."""
        if self._made or self._is_adopted or not self._equates:
            return None
        if not (given or _has_constant(query)) or self._rules(query):
            return None
        if self._near is None and self._equality_is_local:
            self._near = Neighbourhood(self.stated, self._facts)
        return self._near

    def caveats(self, goals: Iterable[int]) -> Iterator[Caveat]:
        """Why the closures that were made may lack something that bears on the goals."""
        for closure in self._made:
            yield from closure.caveats
        if undecided := {rule for closure in self._made for rule in closure.undecided}:
            needed = undecided & (self._rewriter.rule_relevance.leading_to(goals) | self.clashing_rules)
            for rule, axiom in self._form.rules.items():
                if rule in needed:
                    yield AxiomCaveat(axiom, CaveatKind.DIFFERENT_IN_RULE, needs(rule.body), gives(rule.head))

    @cached_property
    def _equality_is_local(self) -> bool:
        rewriter = self._rewriter
        return not self.adds_edges and rewriter.engine.goal_directed and equality_is_local(rewriter.theory)

    def _rules(self, question: object) -> frozenset[SwrlRule]:
        return (
            self._rewriter.rule_relevance.leading_to(symbols(question)) if self._form.rules else frozenset()
        )

    def _state(self, rules: Set[SwrlRule]) -> State:
        if self._is_adopted and self._adopted is not None and not rules:
            return self._adopted[1]
        return self._under(rules).state

    def _under(self, rules: Set[SwrlRule]) -> Closure:
        for closure in self._made:
            if rules <= closure.rules:
                return closure
        work = f"running {len(rules)} rule{'s' * (len(rules) > 1)}" if rules else "finding equal individuals"
        with step(work) if rules or self._equates or self.adds_edges else nullcontext():
            self._made.append(Closure(self.stated, self._facts, rules))
        return self._made[-1]


def _has_constant(query: ConjunctiveQuery) -> bool:
    return any(
        isinstance(atom, ValuesAtom) or any(isinstance(term, int) for term in terms_of(atom))
        for atom in query.atoms
    )
