"""A knowledge base at one moment: its consistency, and the certain answers to positive queries."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from weakref import WeakKeyDictionary

from elowl.engines import Row
from elowl.knowledge.closure import Closure, all_types_query
from elowl.knowledge.consistency import Conflict, ConsistencyTest
from elowl.knowledge.layers import MemoryFacts, UnionFacts
from elowl.knowledge.state import State
from elowl.knowledge.workshop import Workshop
from elowl.logic.normalise import reads_top_property
from elowl.model.axioms import Axiom, SubClassOf
from elowl.model.expressions import ClassExpression, Some
from elowl.model.facts import Facts
from elowl.model.ids import SOMEBODY, THING, TOP_OBJECT_PROPERTY, Concept, Node, Role, fresh, is_blank
from elowl.model.normal import Residue
from elowl.model.queries import ConjunctiveQuery
from elowl.rewriting.rewrite import Rewriting

Doubt = Residue | str
"""A reason why answers may be missing: part of an axiom, or a sentence."""


@dataclass(frozen=True)
class Result:
    rows: Set[Row]
    doubts: tuple[Doubt, ...]


class Knowledge:
    """`facts` are the assertions that are not among the axioms. They must not change while this is in use.

    With `suspects`, the knowledge base is known to be consistent but for some assertions about those.
    """

    def __init__(self, workshop: Workshop, facts: Facts, suspects: Set[Node] | None = None) -> None:
        self.workshop, self.theory = workshop, workshop.theory
        self._given = facts
        self.facts = UnionFacts(facts, workshop.assertions)
        self._suspects = suspects
        self._doubts: WeakKeyDictionary[Rewriting, tuple[Doubt, ...]] = WeakKeyDictionary()
        self._test: ConsistencyTest | None = None

    @property
    def state(self) -> State:
        return self._closure.state

    @cached_property
    def _closure(self) -> Closure:
        return Closure(self.workshop, self.facts)

    def conflict(self) -> Conflict | None:
        """A contradiction, if there is one. Every other method takes it that there is none."""
        if self._test is None:
            self._test = ConsistencyTest(self.state, self._suspects)
            self._doubts.clear()
        return self._test.conflict

    def edited(self, facts: Facts, touched: Set[Node] | None) -> "Knowledge":
        """The same axioms over other assertions. Those that were added are all about `touched`."""
        cleared: Set[Node] | None = self._suspects
        if self._test is not None:
            cleared = None if self._test.conflict or self._test.caveats else frozenset()
        return Knowledge(
            self.workshop, facts, None if cleared is None or touched is None else cleared | touched
        )

    def assuming(
        self, types: Iterable[tuple[Node, Concept]] = (), edges: Iterable[tuple[Node, Role, Node]] = ()
    ) -> "Knowledge":
        """This knowledge base with some more assertions."""
        more = MemoryFacts(types, edges)
        return Knowledge(self.workshop, UnionFacts(self._given, more), frozenset(more.individuals()))

    def extended(self, axioms: Sequence[Axiom]) -> "Knowledge":
        """This knowledge base with some more axioms. That normalises all of them again."""
        return Knowledge(self.workshop.over([*self.theory.axioms, *axioms]), self._given)

    def matches(self, query: ConjunctiveQuery, named_only: bool = False, given: Row | None = None) -> Result:
        """The answers to a query without negation, as representatives, blank ones included."""
        state = self.state
        rewriting = state.rewriting(query, named_only)
        if reads_top_property(rewriting.form) and SOMEBODY not in self.theory.form.nominals.values():
            return self._with_top_property.matches(query, named_only, given)
        if given is not None:
            given = tuple(map(state.equality.representative, given))
        return Result(state.rows(rewriting, given), self.doubts(rewriting))

    @cached_property
    def _with_top_property(self) -> "Knowledge":
        """The top property costs every individual an edge, so a theory has it only if an axiom reads it."""
        return self.extended([SubClassOf(Some(TOP_OBJECT_PROPERTY, THING), fresh())])

    def spelt_out(self, rows: Iterable[Row]) -> set[Row]:
        """Rows of representatives with every name of each, and without blank nodes."""
        if equality := self.state.equality:
            rows = (named for row in rows for named in product(*map(equality.members, row)))
        return {row for row in rows if not (row and is_blank(min(row)))}

    def types(
        self, concepts: Sequence[ClassExpression], nodes: Collection[Node]
    ) -> Mapping[Node, Set[Concept]]:
        """For each individual, those of the concepts that it is in."""
        state = self.state
        one = state.equality.representative
        found = state.types(state.rewriting(all_types_query(concepts)), set(map(one, nodes)))
        return {node: found[one(node)] for node in nodes}

    def doubts(self, rewriting: Rewriting, assumed: Set[int] = frozenset()) -> tuple[Doubt, ...]:
        """Why the query may lack answers, even if the `assumed` classes or properties had instances too."""
        if assumed:
            return self.joint_doubts([rewriting], assumed)
        if rewriting not in self._doubts:
            self._doubts[rewriting] = self.joint_doubts([rewriting])
        return self._doubts[rewriting]

    def joint_doubts(
        self, rewritings: Sequence[Rewriting], assumed: Set[int] = frozenset()
    ) -> tuple[Doubt, ...]:
        """The same for a union, which an axiom can make certain although none of its branches is."""
        workshop = self.workshop
        forms = [rewriting.form for rewriting in rewritings]
        asserted: set[int] = set()
        if workshop.completeness.residues or any(form.tested_ranges for form in forms):
            classes, roles = self.facts.used(workshop.symbols, workshop.symbols)
            asserted = {*classes, *roles, *map(abs, assumed)}
        goals = [symbol for each in rewritings for symbol in (*each.demand.goals, *each.demand.roles)]
        sentences = self._closure.caveats | (self._test.caveats if self._test else set())
        sentences.update(*(workshop.engine.caveats(rewriting.plan) for rewriting in rewritings))
        return (*workshop.completeness.blame(goals, forms, asserted), *sorted(sentences))
