"""The Horn part of a knowledge base: what the engine derives, which is a lower bound on what follows."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from functools import cached_property
from weakref import WeakKeyDictionary

from elowl.knowledge.horn.closures import Closures
from elowl.knowledge.horn.consistency import IMPOSSIBLE, Conflict, ConsistencyTest, may_clash
from elowl.knowledge.horn.rewriter import Rewriter
from elowl.knowledge.horn.state import State
from elowl.logic.normalise_expressions import THE_QUERY
from elowl.model.axioms import Axiom, Opaque
from elowl.model.changes import Changes
from elowl.model.expressions import ClassExpression, DataRange
from elowl.model.facts import Facts
from elowl.model.ids import Concept, Node, Role
from elowl.model.memory_facts import MemoryFacts, UnionFacts
from elowl.model.normal import NormalForm
from elowl.model.parts import parts, symbols
from elowl.model.queries import ConjunctiveQuery, Row, all_types_query
from elowl.model.result import Caveat, Result
from elowl.rewriting.rewrite import Rewriting


class HornPart:
    """The engine's view of a knowledge base at one moment: its consistency, and positive queries.

    `facts` are the assertions that are not among the axioms, and must not change while this is in use.
    With `suspects`, it is known to be consistent but for some assertions about those. The `supposed`
    axioms come from a question, so no caveat quotes them.
    """

    def __init__(
        self,
        rewriter: Rewriter,
        facts: Facts,
        suspects: Set[Node] | None = None,
        supposed: frozenset[Axiom] = frozenset(),
    ) -> None:
        self.rewriter, self.theory = rewriter, rewriter.theory
        self.given = facts
        self.facts = UnionFacts(facts, rewriter.assertions)
        self.closures = Closures(rewriter, self.facts)
        self._suspects, self._supposed = suspects, supposed
        self._blamed: WeakKeyDictionary[Rewriting, tuple[Caveat, ...]] = WeakKeyDictionary()
        self._test: ConsistencyTest | None = None

    @cached_property
    def classes(self) -> frozenset[Concept]:
        """Every named class, with owl:Thing and owl:Nothing."""
        return self.rewriter.signature.classes()

    @cached_property
    def has_unread_axioms(self) -> bool:
        """Whether some statement has no meaning in OWL 2. No model can show that it does not matter."""
        return any(isinstance(caveat.axiom, Opaque) for caveat in self.theory.form.caveats)

    def conflict(self) -> Conflict | None:
        """A contradiction, if the engine finds one. Every other method takes it that there is none."""
        if self._test is None:
            self._test = ConsistencyTest(self.closures, self._suspects)
        return self._test.conflict

    def suspect_only(self, nodes: Set[Node]) -> None:
        """Take it as known that all is consistent but for some assertions about these."""
        if self._suspects is None:
            self._suspects = nodes

    def may_clash(self) -> bool:
        """False only if `conflict` has nothing to test."""
        return may_clash(self.closures)

    def conflict_caveats(self) -> tuple[Caveat, ...]:
        """Why there may be a contradiction, or an equality, that the engine does not find."""
        rewriter = self.rewriter
        if rewriter.engine.goal_directed and not (rewriter.completeness.caveats or self.theory.form.rules):
            return tuple(self.shortfalls(()))  # No axiom can be blamed, which spares the rewriting.
        return self.caveats(self.rewriter.rewriting(IMPOSSIBLE))

    def edited(self, facts: Facts, changes: Changes | None) -> "HornPart":
        """The same axioms over other assertions. `changes` says how they differ, if that is known.

        The closures and the engine's tables that the changes do not bear on pass to the result, so this
        object must not be used again.
        """
        cleared: Set[Node] | None = self._suspects
        if self._test is not None:
            cleared = None if self._test.conflict or self._test.caveats else frozenset()
        suspects = None if cleared is None or changes is None else cleared | changes.added.individuals()
        edited = HornPart(self.rewriter, facts, suspects)
        if changes is not None and facts is self.given:
            self.closures.forget(changes.predicates)
            edited.facts, edited.closures = self.facts, self.closures
        return edited

    def assuming(
        self, types: Iterable[tuple[Node, Concept]] = (), edges: Iterable[tuple[Node, Role, Node]] = ()
    ) -> "HornPart":
        """This knowledge base with some more assertions."""
        more = MemoryFacts(types, edges)
        suspects = frozenset(more.individuals())
        return HornPart(self.rewriter, UnionFacts(self.given, more), suspects, self._supposed)

    def extended(self, axioms: Sequence[Axiom]) -> "HornPart":
        """This knowledge base with some more axioms. That normalises all of them again."""
        rewriter = self.rewriter.over([*self.theory.axioms, *axioms])
        return HornPart(rewriter, self.given, supposed=self._supposed.union(axioms))

    def matches(
        self, query: ConjunctiveQuery, named_only: bool = False, given: Row | None = None
    ) -> Result[Set[Row]]:
        """The answers to a query without negation, under every name of each individual, blank ones too."""
        if (near := self.closures.neighbourhood(query, given)) is not None:
            found = self._matches(near.state, query, named_only, given)
            nominals = near.state.rewriting(query, named_only).plan.program.nominals.values()
            constants = (part for part in parts((query, given)) if isinstance(part, int))
            if (given is not None and found.value) or near.is_enough((*constants, *nominals)):
                return found
        return self._matches(self.closures.state_for(query), query, named_only, given)

    def _matches(
        self, state: State, query: ConjunctiveQuery, named_only: bool, given: Row | None
    ) -> Result[Set[Row]]:
        rewriting = state.rewriting(query, named_only)
        if given is None:
            rows = state.spelt_out(state.rows(rewriting))
        else:
            rows = (
                {given} if state.rows(rewriting, tuple(map(state.equality.representative, given))) else set()
            )
        return Result(rows, self.caveats(rewriting))

    def types(
        self, expressions: Sequence[ClassExpression], nodes: Collection[Node]
    ) -> Result[Mapping[Node, Set[ClassExpression | DataRange]]]:
        """For each individual, those of the class expressions that it is in."""
        rewriting = self.rewriter.rewriting(all_types_query(expressions))
        found, meanings = self.goals(rewriting, nodes), rewriting.form.meanings
        types = {node: {meanings.get(goal, goal) for goal in goals} for node, goals in found.items()}
        return Result(types, self.caveats(rewriting))

    def goals(self, rewriting: Rewriting, nodes: Collection[Node]) -> Mapping[Node, Set[Concept]]:
        """For each individual, those concepts of the rewriting's class atoms that it is in."""
        state = self.closures.state_for((*rewriting.demand.goals, *rewriting.form.meanings.values()))
        one = state.equality.representative
        found = state.types(rewriting, set(map(one, nodes)))
        return {node: found[one(node)] for node in nodes}

    def caveats(self, rewriting: Rewriting, assumed: Set[int] = frozenset()) -> tuple[Caveat, ...]:
        """Why the query may lack answers, even if the `assumed` classes or properties had instances too."""
        if assumed or self.theory.form.rules:
            return self.joint_caveats([rewriting], assumed)
        if rewriting not in self._blamed:
            self._blamed[rewriting] = self._blame([rewriting], assumed)
        return tuple(dict.fromkeys((*self._blamed[rewriting], *self.shortfalls(()))))

    def joint_caveats(
        self, rewritings: Sequence[Rewriting], assumed: Set[int] = frozenset()
    ) -> tuple[Caveat, ...]:
        """The same for a union, which an axiom can make certain although none of its branches is."""
        asked = (symbol for each in rewritings for symbol in _asked(each))
        return tuple(dict.fromkeys((*self._blame(rewritings, assumed), *self.shortfalls(asked))))

    def shortfalls(self, goals: Iterable[int]) -> list[Caveat]:
        """What the closure and the consistency test, as far as they have run, may have missed."""
        found = [*self.closures.caveats(goals), *(self._test.caveats if self._test else ())]
        return sorted(found, key=lambda caveat: caveat if isinstance(caveat, str) else "")

    def _blame(self, rewritings: Sequence[Rewriting], assumed: Set[int]) -> tuple[Caveat, ...]:
        goals = [symbol for each in rewritings for symbol in (*each.demand.goals, *each.demand.roles)]
        sentences = {sentence for each in rewritings for sentence in self.rewriter.engine.caveats(each.plan)}
        return (*self.axiom_caveats(goals, [each.form for each in rewritings], assumed), *sorted(sentences))

    def axiom_caveats(
        self, goals: Iterable[int], forms: Sequence[NormalForm], assumed: Set[int]
    ) -> tuple[Caveat, ...]:
        """The axioms that may hide an instance of the goals, which `forms` may define. It runs no query."""
        rewriter = self.rewriter
        asserted: set[int] = set()
        if rewriter.completeness.caveats or any(form.tested_ranges for form in forms):
            classes, roles = self.facts.used(rewriter.symbols, rewriter.symbols)
            asserted = {*classes, *roles, *map(abs, assumed)}
        sentences: set[str] = set()
        found: list[Caveat] = []
        for caveat in rewriter.completeness.blame(goals, forms, asserted):
            if caveat.axiom is THE_QUERY or (self._supposed and caveat.axiom in self._supposed):
                sentences.add(f"the question is not used in full ({caveat.kind.value})")
            else:
                found.append(caveat)
        return (*found, *sorted(sentences))


def _asked(rewriting: Rewriting) -> set[int]:
    """The classes and properties that a query reads."""
    demand = rewriting.demand
    return symbols((*demand.goals, *demand.roles, *rewriting.form.meanings.values()))
