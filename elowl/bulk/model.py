"""A model of the whole knowledge base, as a small table of solutions and one entry for each individual."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final, NamedTuple, TypeAlias

from elowl.bulk.graph import Blame, Graph
from elowl.bulk.journal import Journal
from elowl.cases.verdict import Shortfall
from elowl.helpers.clock import Clock
from elowl.logic.roles import Roles
from elowl.model.axioms import Axiom
from elowl.model.expressions import DataRange
from elowl.model.ids import LITERALS, Concept, Node, Role
from elowl.model.normal import RoleInclusion

Label: TypeAlias = frozenset[Concept]
"""The concepts that an element is in."""

EMPTY: Final[Label] = frozenset()


@dataclass(eq=False)
class Solution:
    """The exact search's model of a cluster. Every cluster with an alike neighbourhood has a copy of it.

    Its elements are numbered by *place*: first the cluster's members, then the implied elements.
    """

    size: int
    """The number of members."""
    labels: list[Label]
    edges: list[list[tuple[Role, int]]]
    """For each place, the edges that have an implied element at either end."""
    anchors: dict[int, list[tuple[Role, Node]]] = field(default_factory=dict)
    """The edges from implied elements to the individuals and values that axioms name."""
    ranges: dict[int, DataRange] = field(default_factory=dict)
    """For each implied value, a range so large that every copy can take a value of its own from it."""


class State(NamedTuple):
    """What the model says of one individual."""

    sure: Label
    """The concepts that it is in in every model, as far as is known."""
    heard: Label
    """The concepts that the choices of its neighbours have passed to it."""
    label: Label
    solution: Solution | None = None
    """None until its cluster is solved."""
    place: int = 0


class Clash(NamedTuple):
    """A neighbourhood whose sure facts have no model. Alike neighbourhoods have the same `kind`."""

    kind: int
    members: tuple[Node, ...]
    nodes: tuple[Node, ...]
    """The members, and the neighbours and values that the search was given."""


class Proved(Exception):
    """No model does without the match that a question has banned, so its row is a certain answer."""


class States(dict[Node, State]):
    """The state of each representative. Those of a kept model are read when they are asked for."""

    def __init__(self, kept: Mapping[Node, State] | None = None) -> None:
        self._kept = kept or {}

    def __missing__(self, node: Node) -> State:
        return self._kept[node]

    def size(self) -> int:
        """About how many there are."""
        return max(len(self), len(self._kept))

    def knows(self, node: Node) -> bool:
        return node in self or node in self._kept

    def every(self) -> Iterator[tuple[Node, State]]:
        """All of them, which may include individuals that have been merged into others."""
        yield from list(self.items())
        yield from ((node, state) for node, state in self._kept.items() if node not in self)


class Model:
    """The individuals with their labels, their edges and the implied elements that hang from them.

    A *cluster* is a set of individuals that the exact search solves together. Most have one member.
    """

    def __init__(
        self,
        axioms: Sequence[Axiom],
        inclusions: list[RoleInclusion],
        module: frozenset[int] | None,
        effort: float,
        clock: Clock,
        states: States | None = None,
    ) -> None:
        self.axioms, self.inclusions, self.effort, self.clock = axioms, inclusions, effort, clock
        self.module = module
        """The names of the axioms, if those are a module. Any other class or property is empty."""
        self.roles = Roles(inclusions)
        self.shortfall: Shortfall | None = None
        self.journal = Journal()
        self.graph = Graph(self.journal, clock)
        self.states = States() if states is None else states
        self.clusters: dict[Node, tuple[Node, ...]] = {}
        """The cluster of each individual that has been joined to others, or that needs a thorough search."""
        self.ruled: dict[Node, None] = {}
        """The individuals whose cluster's search applies the rules too, since it has had a conflict."""
        self.twins: dict[Node, tuple[Node, ...]] = {}
        """The members of a cluster that a choice has made equal."""
        self.wanted: dict[Node, dict[Concept, Blame]] = {}
        """The concepts that others need an individual to be in or, if negated, to stay out of."""
        self.anchored: set[Node] = set()
        """The individuals and values that some solution has as an anchor."""
        self.departed: dict[Node, None] = {}
        """Those that have lost an assertion, and so may be individuals no longer."""
        self.clashes: dict[Node, Clash] = {}
        self.unsolved: dict[Node, None] = {}
        """The members of the clusters on which the exact search ran out of steps."""
        self.steps = 0
        """How many elements have been looked at, so that a search can count that against its budget."""
        self.has_inferences = False
        """Whether a sure fact came from a rule, or is an edge or an equality that nobody asserted."""
        self.is_trusted = True
        """False once such a fact may rest on a removed assertion. It is a model still, but proves nothing."""

    def knows(self, node: Node) -> bool:
        return node >= LITERALS or self.states.knows(node)

    def adds_pairs(self, role: Role) -> bool:
        """False only if a property's pairs are just the assertions of it and of those below it."""
        if self.twins or self.graph.names or not self.roles.is_simple(role):
            return True
        return any(map(self.adds_edges, self.roles.below(role)))

    def adds_edges(self, role: Role) -> bool:
        """False only if all edges of just this role between individuals and values are asserted."""
        return bool(self.graph.derived.get(role) or self.graph.demanded.get(role))

    def cluster(self, node: Node) -> tuple[Node, ...]:
        return self.clusters.get(node) or (node,)

    def element(self, node: Node) -> Node:
        """The one name that stands for all individuals that are equal to a node in this model."""
        node = self.graph.one(node)
        return self.twins[node][0] if node in self.twins else node

    def names(self, element: Node) -> Sequence[Node]:
        names = self.graph.names
        return [name for twin in self.twins.get(element, (element,)) for name in names.get(twin, (twin,))]

    def individuals(self, test: Callable[[State], bool]) -> list[Node]:
        """The representatives whose state passes a test."""
        merged = self.graph.representatives
        self.steps += self.states.size()
        return [node for node, state in self.states.every() if test(state) and node not in merged]
