"""Which variables of a query can match an implied element, judging by the roles of their atoms."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.logic.theory import Theory
from elowl.model.ids import Role
from elowl.model.plan import Edge, variables_of
from elowl.model.queries import Term, Variable


@dataclass(frozen=True, slots=True)
class Reach:
    """What a path for a role can do among implied elements."""

    down: bool
    """Go from a parent to its implied child."""
    up: bool
    """Go from an implied child to its parent."""
    jumps: bool
    """Join an implied element and an individual or value that is not its parent."""
    loops: bool
    simple: bool

    @property
    def is_one_way(self) -> bool:
        """Whether its edges among implied elements all run one way along the trees, a step at a time.

        The paper's Q_C is exact for a query over such roles.
        """
        return self.simple and not (self.jumps or self.loops or (self.down and self.up))

    @property
    def stays_named(self) -> bool:
        return not (self.down or self.up or self.jumps or self.loops)


def reach(theory: Theory, role: Role) -> Reach:
    forwards, backwards = theory.roles.crossed(role), theory.roles.crossed(-role)
    return Reach(
        down=bool(forwards & theory.generating),
        up=bool(backwards & theory.generating),
        jumps=bool((forwards | backwards) & theory.pointing),
        loops=not forwards.isdisjoint(theory.loops_by_role),
        simple=theory.roles.is_simple(role),
    )


def enters_from_parent(theory: Theory, role: Role) -> bool:
    """Whether an edge of the role that ends in an implied element always starts at its parent."""
    found = reach(theory, role)
    return found.simple and not (found.up or found.loops or theory.roles.crossed(-role) & theory.pointing)


def flipped(edge: Edge) -> Edge:
    return Edge(-edge.role, edge.object, edge.subject)


def named_terms(theory: Theory, edges: Collection[Edge], known: Iterable[Term]) -> set[Term]:
    """The terms that can only match individuals and values, given that the `known` ones do."""
    both_ways = [*edges, *map(flipped, edges)]
    reaches = {role: reach(theory, role) for role in {edge.role for edge in both_ways}}
    named = set(known)
    named.update(
        edge.subject
        for edge in both_ways
        if not isinstance(edge.subject, Variable) or reaches[edge.role].stays_named
    )
    if not theory.generating:
        named.update(variables_of(*edges))
    # A path that ends in an individual starts at one, unless it can climb or jump out of a tree.
    sources = grouped(
        (edge.object, edge.subject)
        for edge in both_ways
        if not (reaches[edge.role].up or reaches[edge.role].jumps)
    )
    return reachable(named, lambda term: sources.get(term, ()))
