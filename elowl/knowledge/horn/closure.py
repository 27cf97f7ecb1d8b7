"""What P_T leaves to queries: equality between individuals, irregular chains and SWRL rules.

Nominals, functional properties and keys are each a query whose answers are equal. An irregular chain, or a
value that a sub-property shares, is a query whose answers are edges. A SWRL rule joins the answers for the
classes and properties of its body. All are asked again until nothing new follows.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import pairwise
from typing import Final

from elowl.helpers.graphs import Partition
from elowl.helpers.grouping import grouped
from elowl.helpers.thresholds import THRESHOLDS
from elowl.knowledge.horn.equality import Equality, merge, merge_successors
from elowl.knowledge.horn.rules import EndlessRule, RuleRun
from elowl.knowledge.horn.state import State
from elowl.logic.flows import DIFFERENT, SAME, Predicate, predicates
from elowl.logic.theory import Theory
from elowl.model.expressions import Or
from elowl.model.facts import Facts
from elowl.model.ids import THING, Concept, Node, Role, is_blank
from elowl.model.memory_facts import MemoryFacts, UnionFacts
from elowl.model.program import Program
from elowl.model.queries import (
    ClassAtom,
    ConjunctiveQuery,
    RoleAtom,
    Row,
    Variable,
    X,
    Y,
    all_types_query,
    edge_atom,
    pairs_query,
    without_blanks,
)
from elowl.model.swrl import RuleAtom, SwrlRule

MAX_ROUNDS: Final = 500
"""The most rounds in which a recursive rule may compute values that come back to it through the engine."""


class Closure:
    """The assertions with the equalities, edges and classes that follow, given some of the SWRL rules.

    `state` starts as that of the `facts` with their stated equalities. `caveats` are the engine's, and
    `different` has the groups of individuals that are stated or derived to differ.
    """

    def __init__(self, state: State, facts: Facts, rules: Set[SwrlRule]) -> None:
        self.state, self.rules = state, rules
        self._rewriter, self._theory = state.rewriter, state.rewriter.theory
        self.caveats: set[str] = set()
        self._programs: set[Program] = set()
        self._unused_roles: set[Role] = set()
        self.different: list[Row] = list(self._theory.form.different)
        self._types: set[tuple[Node, Concept]] = set()
        self._edges: set[tuple[Node, Role, Node]] = set()
        self._equal: Partition[Node] = Partition()
        for group in self._theory.form.same:
            merge(self._equal, group)
        self._running = [rule for rule in self._theory.form.rules if rule in rules]
        self._run = self._new_run()
        asked, rounds = self._run.inputs, 0
        while True:
            derived = self._run.run({predicate: self._named_rows(predicate) for predicate in asked})
            rounds += 1
            if rounds > MAX_ROUNDS and self._run.growing:
                limit = f"has made new values in over {MAX_ROUNDS} rounds"
                raise EndlessRule(self._theory.form.rules[self._run.growing], limit)
            restart = self._add_edges() | self._add_equalities() | self._add_derived(derived)
            if not (restart or derived):
                break
            known = UnionFacts(facts, MemoryFacts(self._types, self._edges))
            self.state = State(self._rewriter, known, Equality(self._equal.groups()))
            if rounds == THRESHOLDS.short_recursion and rules:
                self._running += self._axioms_as_rules()
                restart = True
            if restart:
                self._run = self._new_run()
            asked = self._run.inputs if restart else self._affected({each.name for each in derived})
        self.undecided = self._run.undecided

    def reads_any(self, predicates: Set[int]) -> bool:
        """Whether an assertion of one of these classes or properties can change the closure."""
        return not self._unused_roles.isdisjoint(predicates) or any(
            program.reads_any(predicates) for program in self._programs
        )

    def _may_relate(self, role: Role) -> bool:
        if not (may := self.state.may_relate(role)):
            self._unused_roles.update(map(abs, self._theory.roles.crossed(role)))
        return may

    def _new_run(self) -> RuleRun:
        return RuleRun(self._rewriter, self._running, self.state.equality, self.different)

    def _affected(self, changed: Set[int]) -> list[Predicate]:
        """The rules' inputs that the axioms may extend, now that these names have more instances."""
        sources = self._rewriter.rule_relevance.sources
        return [each for each in self._run.inputs if not changed.isdisjoint(sources(each.name))]

    def _rows(self, query: ConjunctiveQuery) -> Set[Row]:
        rewriting = self.state.rewriting(query)
        self.caveats.update(self._rewriter.engine.caveats(rewriting.plan))
        self._programs.add(rewriting.plan.program)
        return self.state.rows(rewriting)

    def _named_rows(self, predicate: Predicate) -> set[Row]:
        name, arity = predicate
        return without_blanks(self._rows(all_types_query([name]) if arity == 1 else pairs_query(name)))

    def _add_derived(self, derived: Mapping[Predicate, Set[Row]]) -> bool:
        """Keep what the rules derived. True if it makes individuals equal."""
        merged = False
        for (name, arity), rows in derived.items():
            if name == SAME:
                merged = sum(merge(self._equal, row) for row in rows) > 0
            elif name == DIFFERENT:
                self.different += rows
            elif arity == 1:
                self._types.update((node, name) for (node,) in rows)
            else:
                self._edges.update((start, name, end) for start, end in rows)
        return merged

    def _add_edges(self) -> bool:
        before = len(self._edges)
        self._edges.update(self._chained(), self._shared())
        return len(self._edges) > before

    def _add_equalities(self) -> bool:
        merged = [merge(self._equal, group) for group in self._equal_groups()]
        functional = filter(self._may_relate, self._theory.form.functional_roles)
        return merge_successors(self._equal, [self._rows(pairs_query(r)) for r in functional]) or any(merged)

    def _equal_groups(self) -> Iterator[Sequence[Node]]:
        form, state = self._theory.form, self.state
        if nominals := sorted(self._theory.equating):
            nodes = [node for (node,) in self._rows(all_types_query([Or(tuple(nominals))]))]
            for node, concepts in state.types(state.rewriting(all_types_query(nominals)), nodes).items():
                yield [node, *(form.nominals[concept] for concept in concepts)]
        for concept, roles in form.keys:
            values = [Variable(f"key {number}") for number in range(len(roles))]
            atoms = (RoleAtom(role, X, value) for role, value in zip(roles, values, strict=True))
            rows = self._rows(ConjunctiveQuery((X, *values), (ClassAtom(concept, X), *atoms)))
            yield from grouped((row[1:], row[0]) for row in rows if not any(map(is_blank, row))).values()

    def _chained(self) -> Iterator[tuple[Node, Role, Node]]:
        for chain, sup in self._theory.roles.irregular:
            if all(map(self._may_relate, chain)):
                stops = [Variable(f"stop {number}") for number in range(len(chain) + 1)]
                atoms = (RoleAtom(role, *ends) for role, ends in zip(chain, pairwise(stops), strict=True))
                for start, end in self._rows(ConjunctiveQuery((stops[0], stops[-1]), tuple(atoms))):
                    yield start, sup, end

    def _shared(self) -> Iterator[tuple[Node, Role, Node]]:
        for concept, functional, sub in self._theory.form.shared_values:
            if self._may_relate(functional):
                query = ConjunctiveQuery((X, Y), (ClassAtom(concept, X), RoleAtom(functional, X, Y)))
                yield from ((individual, sub, value) for individual, value in self._rows(query))

    def _axioms_as_rules(self) -> list[SwrlRule]:
        """The normal form's rules about individuals that lie on a way from a rule's head to a rule's body."""
        sources = self._rewriter.rule_relevance.sources
        heads = set().union(*(predicates(rule.head) for rule in self._running))
        inputs = {each.name for each in self._run.inputs}
        leading = inputs.union(*map(sources, inputs))
        return [
            SwrlRule(body, (head,))
            for body, head in _datalog(self._theory)
            if predicates([head]) <= leading
            and any(name in heads or not heads.isdisjoint(sources(name)) for name in predicates(body))
        ]


def _datalog(theory: Theory) -> Iterator[tuple[tuple[RuleAtom, ...], RuleAtom]]:
    """The inclusions, the restrictions on individuals and the role hierarchy, each as a body and a head."""
    form = theory.form
    for parts, head in form.inclusions:
        yield tuple(ClassAtom(part, X) for part in parts), ClassAtom(head, X)
    for role, filler, head in form.restrictions:
        if filler not in form.tested_ranges and head not in form.implied_ranges:
            yield (
                (edge_atom(role, X, Y), *([] if filler == THING else [ClassAtom(filler, Y)])),
                ClassAtom(head, X),
            )
    for chain, sup in form.role_inclusions:
        if len(chain) == 1:
            yield (edge_atom(chain[0], X, Y),), edge_atom(sup, X, Y)
