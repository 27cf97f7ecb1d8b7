"""What P_T leaves to queries: equality between individuals, and irregular chains.

Nominals, functional properties and keys are each a query whose answers are equal. An irregular chain,
or a value that a sub-property shares, is a query whose answers are edges. They are asked again until
nothing new follows. A theory without them asks nothing.
"""

from collections.abc import Iterator, Sequence, Set
from itertools import pairwise

from elowl.helpers.graphs import Partition
from elowl.helpers.grouping import grouped
from elowl.knowledge.equality import Equality
from elowl.knowledge.rewriter import Rewriter
from elowl.knowledge.state import State
from elowl.logic.theory import Theory
from elowl.model.expressions import Or
from elowl.model.facts import Facts
from elowl.model.ids import Node, Role, is_blank, is_literal
from elowl.model.memory_facts import MemoryFacts, UnionFacts
from elowl.model.queries import (
    ClassAtom,
    ConjunctiveQuery,
    RoleAtom,
    Row,
    Variable,
    X,
    Y,
    all_types_query,
    pairs_query,
)


def needs_closure(theory: Theory) -> bool:
    """Whether assertions about some individuals can equate or relate others."""
    form = theory.form
    return any(
        (theory.equating, form.functional_roles, form.keys, form.shared_values, theory.roles.irregular)
    )


class Closure:
    """The assertions with the equalities and edges that follow, and the engine's `caveats` about them."""

    def __init__(self, rewriter: Rewriter, facts: Facts) -> None:
        self._theory = rewriter.theory
        self.caveats: set[str] = set()
        equal: Partition[Node] = Partition()
        edges: set[tuple[Node, Role, Node]] = set()
        for group in self._theory.form.same:
            _merge(equal, group)
        changed = True
        while changed:
            known = UnionFacts(facts, MemoryFacts(edges=edges)) if edges else facts
            self.state = State(rewriter, known, Equality(equal.groups()))
            found = {*self._chained(), *self._shared()} - edges
            edges |= found
            changed = bool(sum(_merge(equal, group) for group in self._equal_groups()) or found)

    def _rows(self, query: ConjunctiveQuery) -> Set[Row]:
        rewriting = self.state.rewriting(query)
        self.caveats.update(self.state.rewriter.engine.caveats(rewriting.plan))
        return self.state.rows(rewriting)

    def _equal_groups(self) -> Iterator[Sequence[Node]]:
        form, state = self._theory.form, self.state
        if nominals := sorted(self._theory.equating):
            nodes = [
                node for (node,) in self._rows(ConjunctiveQuery((X,), (ClassAtom(Or(tuple(nominals)), X),)))
            ]
            for node, concepts in state.types(state.rewriting(all_types_query(nominals)), nodes).items():
                yield [node, *(form.nominals[concept] for concept in concepts)]
        for role in filter(state.may_relate, form.functional_roles):
            yield from grouped((x, y) for x, y in self._rows(pairs_query(role))).values()
        for concept, roles in form.keys:
            values = [Variable(f"key {number}") for number in range(len(roles))]
            atoms = (RoleAtom(role, X, value) for role, value in zip(roles, values, strict=True))
            rows = self._rows(ConjunctiveQuery((X, *values), (ClassAtom(concept, X), *atoms)))
            yield from grouped((row[1:], row[0]) for row in rows if not any(map(is_blank, row))).values()

    def _chained(self) -> Iterator[tuple[Node, Role, Node]]:
        for chain, sup in self._theory.roles.irregular:
            if all(map(self.state.may_relate, chain)):
                stops = [Variable(f"stop {number}") for number in range(len(chain) + 1)]
                atoms = (RoleAtom(role, *ends) for role, ends in zip(chain, pairwise(stops), strict=True))
                for start, end in self._rows(ConjunctiveQuery((stops[0], stops[-1]), tuple(atoms))):
                    yield start, sup, end

    def _shared(self) -> Iterator[tuple[Node, Role, Node]]:
        for concept, functional, sub in self._theory.form.shared_values:
            if self.state.may_relate(functional):
                query = ConjunctiveQuery((X, Y), (ClassAtom(concept, X), RoleAtom(functional, X, Y)))
                yield from ((individual, sub, value) for individual, value in self._rows(query))


def _merge(equal: Partition[Node], group: Sequence[Node]) -> int:
    """Two different values are no merge but a clash, which the consistency test finds."""
    individuals = [node for node in group if not is_literal(node)]
    return sum(equal.merge(individuals[0], node) for node in individuals[1:])
