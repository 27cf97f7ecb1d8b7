"""P_T, cut down to the rules that one query can use. It knows nothing of the data.

The program describes a *folded* model. Its elements are the individuals and one constant per
(role, seed concepts), which stands for every implied element made through that role with those
seeds. Its *direct* edges are the asserted ones, those from an element to its implied children,
and Self loops. Transitivity and chains make no edges: they are already compiled into
`restrictions`, and into `automata` for the query's own atoms.

An individual starts from its asserted classes, its `marks` and owl:Thing. A child starts from its
`seeds` and from whatever `restrictions` over the inverse of its role pass down from its parent.
Data values take part in edges but have no concepts; marks test them instead.
"""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from elowl.model.expressions import ClassExpression, DataRange
from elowl.model.ids import THING, Concept, Node, Role
from elowl.model.normal import Inclusion, Loop, Restriction


class Successor(NamedTuple):
    """An existential rule: each instance of `concept` has a `role`-child that is in all of `seeds`."""

    concept: Concept
    role: Role
    seeds: tuple[Concept, ...]


class Mark(NamedTuple):
    """A test of the data: an individual is in `concept` if it has an asserted edge of one of `roles`.

    With `values` the edge must end in that data range, and with `loop` in the individual itself.
    """

    concept: Concept
    roles: frozenset[Role]
    values: DataRange | None = None
    loop: bool = False


@dataclass(frozen=True)
class Automaton:
    """A finite automaton for the paths of direct edges that imply a role. It has no empty moves.

    An arc (state, letter, state) crosses an edge whose role is below the letter. The negated states
    are those of the mirror image, which accepts the same paths backwards.
    """

    starts: frozenset[int]
    finals: frozenset[int]
    arcs: tuple[tuple[int, Role, int], ...]

    @property
    def letters(self) -> frozenset[Role]:
        return frozenset(letter for _, letter, _ in self.arcs)

    @property
    def is_one_step(self) -> bool:
        return len(self.arcs) == 1 and self.arcs[0][0] != self.arcs[0][2]

    def mirrored(self) -> "Automaton":
        return Automaton(
            frozenset(-state for state in self.finals),
            frozenset(-state for state in self.starts),
            tuple((-target, -letter, -source) for source, letter, target in self.arcs),
        )


@dataclass(frozen=True, eq=False)
class Program:
    """The rules of P_T that can lead to some goals."""

    goals: frozenset[Concept]
    """The concepts whose instances the program derives in full."""
    concepts: frozenset[Concept]
    """Every concept that can lead to a goal. Assertions of other classes can be left unread."""
    inclusions: tuple[Inclusion, ...]
    restrictions: tuple[Restriction, ...]
    """Over one direct edge, in either direction, whose role is below the rule's. No filler is owl:Thing."""
    withheld: frozenset[Concept]
    """Restrictions with these heads need not pass anything down to a child: a caveat covers that."""
    marks: tuple[Mark, ...]
    successors: tuple[Successor, ...]
    upward: frozenset[Concept]
    """Concepts that every child hands to its parent: owl:Nothing, and "somewhere below me is a …"."""
    nominals: Mapping[Concept, Node]
    """A child that is in one of these concepts is that individual or value, and has its concepts."""
    aliased: bool
    """Whether a child that is an individual can give it concepts that it would otherwise lack."""
    below: Mapping[Role, frozenset[Role]]
    """For each role of a restriction and each letter, the roles below it, itself included."""
    automata: Mapping[Role, Automaton]
    """For each role of the query, and for its inverse."""
    visible: frozenset[Role]
    """The roles of the successors whose edges the query's role atoms need."""
    loops: tuple[Loop, ...]
    """The loops that the query's role atoms can cross. Their effect on concepts is in `inclusions`."""
    somewhere: Concept | None
    """Holds of each individual whose tree must be searched although no edge of the query leads there."""
    meanings: Mapping[Concept, ClassExpression | DataRange]
    """What a generated concept stands for, where that can be said. Only for showing the program."""

    @property
    def passing(self) -> list[Restriction]:
        """The restrictions that also apply to a child, over the edge back to its parent."""
        return [rule for rule in self.restrictions if rule.head not in self.withheld]

    @cached_property
    def links(self) -> frozenset[Role]:
        """The roles of the asserted edges that a restriction reads."""
        return frozenset().union(*(self.below[role] for role in {rule.role for rule in self.restrictions}))

    def reads_any(self, predicates: Set[int]) -> bool:
        """Whether an assertion of one of these classes or properties can change what the program derives.

        Any assertion can bring in an individual, and so an instance of owl:Thing.
        """
        if THING in self.concepts:
            return bool(predicates)
        return not (self.concepts.isdisjoint(predicates) and self._properties.isdisjoint(predicates))

    @cached_property
    def _properties(self) -> frozenset[Role]:
        roles = (*self.below.values(), *(mark.roles for mark in self.marks))
        return frozenset(abs(role) for some in roles for role in some)

    @cached_property
    def two_way(self) -> frozenset[Role]:
        """The roles of the successors whose children take concepts from their parent."""
        read = {role for letter in {rule.role for rule in self.passing} for role in self.below[letter]}
        return frozenset(successor.role for successor in self.successors if -successor.role in read)
