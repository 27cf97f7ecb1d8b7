"""What an edit did to the class and property assertions, and to the other axioms."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final

from elowl.helpers.deferred import DeferredList
from elowl.helpers.grouping import grouped
from elowl.model.axioms import Axiom
from elowl.model.ids import Concept, Node, Role, is_literal


@dataclass(frozen=True, slots=True)
class Assertions:
    """Some assertions, by predicate. Declaring an individual counts as asserting that it is an owl:Thing."""

    types: Mapping[Concept, frozenset[Node]] = field(default_factory=dict)
    """Each class with the individuals that are asserted to be in it."""
    edges: Mapping[Role, frozenset[tuple[Node, Node]]] = field(default_factory=dict)
    """Each property, never an inverse, with its pairs of a subject and an individual or a data value."""

    @classmethod
    def of(
        cls, types: Iterable[tuple[Node, Concept]] = (), edges: Iterable[tuple[Node, Role, Node]] = ()
    ) -> "Assertions":
        """The assertions in some rows, such as `Facts` gives."""
        members = grouped((concept, node) for node, concept in types)
        pairs = grouped((role, (s, o)) if role > 0 else (-role, (o, s)) for s, role, o in edges)
        return cls(
            {concept: frozenset(nodes) for concept, nodes in members.items()},
            {role: frozenset(own) for role, own in pairs.items()},
        )

    def __bool__(self) -> bool:
        return bool(self.types or self.edges)

    def type_rows(self) -> Iterator[tuple[Node, Concept]]:
        return ((node, concept) for concept, nodes in self.types.items() for node in nodes)

    def edge_rows(self) -> Iterator[tuple[Node, Role, Node]]:
        return ((s, role, o) for role, pairs in self.edges.items() for s, o in pairs)

    def individuals(self) -> set[Node]:
        """The individuals that the assertions are about, at either end."""
        ends = (end for pairs in self.edges.values() for pair in pairs for end in pair if not is_literal(end))
        return set(ends).union(*self.types.values())


@dataclass(frozen=True, slots=True)
class Changes:
    """How the assertions of a later state differ from those of an earlier one, under the same axioms.

    All of `added` hold in the later state, none of `removed` does, and every other assertion is as it was.
    An added one may have held before too, in another graph, and a removed one may have come and gone in
    between. Where the changes are unknown, None stands in place of this value.
    """

    added: Assertions = Assertions()
    removed: Assertions = Assertions()

    def __bool__(self) -> bool:
        return bool(self.added or self.removed)

    @property
    def predicates(self) -> set[int]:
        """The classes and properties that have gained or lost an assertion."""
        return {*self.added.types, *self.added.edges, *self.removed.types, *self.removed.edges}

    def then(self, later: "Changes") -> "Changes":
        """These changes followed by some more."""
        if not (self and later):
            return self or later
        return Changes(
            _amended(self.added, later.added, later.removed),
            _amended(self.removed, later.removed, later.added),
        )


UNCHANGED: Final = Changes()


def _amended(first: Assertions, more: Assertions, less: Assertions) -> Assertions:
    return Assertions.of(
        set(first.type_rows()).difference(less.type_rows()).union(more.type_rows()),
        set(first.edge_rows()).difference(less.edge_rows()).union(more.edge_rows()),
    )


@dataclass(frozen=True, slots=True)
class AxiomChanges:
    """The axioms that a later state has and an earlier one lacks, and the other way round."""

    added: frozenset[Axiom] = frozenset()
    removed: frozenset[Axiom] = frozenset()

    @classmethod
    def between(cls, before: Iterable[Axiom], after: Iterable[Axiom]) -> "AxiomChanges":
        old, new = frozenset(before), frozenset(after)
        return cls(new - old, old - new)

    def __bool__(self) -> bool:
        return bool(self.added or self.removed)

    def then(self, later: "AxiomChanges") -> "AxiomChanges":
        """These changes followed by some more."""
        return AxiomChanges(
            (self.added - later.removed) | (later.added - self.removed),
            (self.removed - later.added) | (later.removed - self.added),
        )


class RevisedAxioms(DeferredList[Axiom]):
    """A list of axioms with some changes, which is only put together when it is read."""

    _base: Sequence[Axiom]
    _changes: AxiomChanges

    def __init__(self, axioms: Sequence[Axiom], changes: AxiomChanges) -> None:
        if isinstance(axioms, RevisedAxioms):
            changes = axioms._changes.then(changes)
            axioms = axioms._base
        self._base, self._changes = axioms, changes
        super().__init__(lambda: [*(each for each in axioms if each not in changes.removed), *changes.added])
