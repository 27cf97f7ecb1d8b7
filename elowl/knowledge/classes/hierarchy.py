"""What has been found of the class hierarchy, and which of it outlives an edit to the axioms.

The saturation gives each class a model: its own context, and those that links lead to from there. An axiom
that is local for the names in that model was not used to build it, and holds in it. So adding or removing
the axiom leaves the class as it is. The other classes are taken out of the graph, and saturated again when a
question needs them.
"""

from collections.abc import Collection, Set
from functools import cache, cached_property
from typing import Final

from elowl.knowledge.classes.kept import KeptClassification
from elowl.logic.locality import where_not_local
from elowl.logic.saturation.contexts import Context, Saturation
from elowl.logic.saturation.graph import ClassGraph
from elowl.logic.saturation.rules import ENTANGLED
from elowl.logic.theory import Theory
from elowl.model import axioms as ax
from elowl.model.changes import AxiomChanges
from elowl.model.ids import NOTHING, THING, Concept, is_literal
from elowl.model.swrl import SwrlRule

_ABOUT_INDIVIDUALS: Final = (
    *(ax.ClassAssertion, ax.PropertyAssertion, ax.SameIndividual, ax.DifferentIndividuals),
    *(ax.HasKey, ax.Opaque, SwrlRule),
)
"""The axioms that give the saturation no rule about named classes, if no class names an individual."""
_MAX_GROWTH: Final = 3
"""Links that no class needs any more stay in the graph. Once it has grown so many times, it is made anew."""


class KnownHierarchy:
    """The superclasses found so far, and the graph that a store keeps or an earlier saturation left."""

    def __init__(self, kept: KeptClassification | None = None) -> None:
        self._above: dict[Concept, frozenset[Concept]] = {}
        self._classes: frozenset[Concept] = frozenset()
        self._kept = kept
        self._first_size = 0

    @cached_property
    def graph(self) -> ClassGraph | None:
        """None if there is no graph but that of the saturation in use."""
        return self._kept.graph if self._kept else None

    @cached_property
    def _complete(self) -> set[Context]:
        """The contexts that have all their edges in `graph`."""
        return set(self._kept.classes) if self._kept and self.graph else set()

    @cached_property
    def _as_kept(self) -> frozenset[Concept]:
        """The classes whose superclasses are still those that the store keeps."""
        return self._kept.classes if self._kept else frozenset()

    def missing(self, concepts: Set[Concept]) -> Set[Concept]:
        """Those of the classes that `graph` lacks."""
        return concepts - self._complete

    def absorb(self, saturation: Saturation) -> None:
        """Add the contexts of a saturation to `graph`, which must not be None."""
        assert self.graph is not None
        self.graph.absorb(saturation.graph)
        self._complete.update(saturation.concepts)

    def superclasses(
        self, concepts: Set[Concept], classes: frozenset[Concept]
    ) -> dict[Concept, frozenset[Concept]]:
        """The superclasses found so far, with those that the store keeps for these concepts.

        The caller adds those that it finds. `classes` are all named classes, which an edit can change.
        """
        above = self._above
        if classes is not self._classes and classes != self._classes:
            above = self._above = {c: above[c] for c in above.keys() & classes if NOTHING not in above[c]}
            self._as_kept = self._as_kept & classes
        self._classes = classes
        if self._kept is not None and (wanted := concepts - above.keys()):
            self._kept.add_superclasses(wanted & self._as_kept, above, self._as_kept, classes)
        return above

    def revised(
        self, before: Theory, after: Theory, changes: AxiomChanges, saturation: Saturation | None
    ) -> "KnownHierarchy":
        """What holds of the axioms `after`. This object and `saturation` must not be used again."""
        if _names_individuals(before) or _names_individuals(after) or _limits(before) != _limits(after):
            return KnownHierarchy()
        if saturation is not None and self.graph is None:
            self.graph, self._complete = saturation.graph, set(saturation.concepts)
            self._kept, self._as_kept = None, frozenset()
        elif saturation is not None:
            self.absorb(saturation)
        if self.graph is None or self.graph.heirs.get(ENTANGLED):
            return KnownHierarchy()
        self._first_size = self._first_size or max(len(self._complete), len(before.form.inclusions))
        affected = _affected(self.graph, before, changes)
        if affected is None or THING in affected or len(self._complete) > _MAX_GROWTH * self._first_size:
            return KnownHierarchy()
        self.graph.remove(affected)
        self._complete -= affected
        self._as_kept = self._as_kept - affected
        for concept in self._above.keys() - self._complete:
            del self._above[concept]
        return self


def _names_individuals(theory: Theory) -> bool:
    """Whether a definition names an individual, so that the hierarchy may depend on the data."""
    return not all(map(is_literal, theory.form.nominals.values()))


def _limits(theory: Theory) -> object:
    """The chains that the saturation does not use in full. Any axiom can change which they are."""
    return set(theory.roles.irregular), {rule.role for rule in theory.not_passed_down}


def _affected(graph: ClassGraph, theory: Theory, changes: AxiomChanges) -> set[Context] | None:
    """The contexts whose models a changed axiom may bear on, or None for all."""

    @cache
    def having(name: int) -> Set[Context]:
        """The contexts in whose model the class has an instance, or the property a pair."""
        roles = theory.roles.crossed(name) | theory.roles.crossed(-name)
        loops = (loop.concept for role in roles for loop in theory.loops_by_role.get(role, ()))
        links: Collection[Context] = ()
        if not roles.isdisjoint(theory.child_roles):
            links = [link for own in graph.links.values() for role, link in own if role in roles]
        return graph.depending_on([name, *loops, *links])

    affected: set[Context] = set()
    for axiom in changes.added | changes.removed:
        if not isinstance(axiom, _ABOUT_INDIVIDUALS):
            if (contexts := where_not_local(axiom, having)) is None:
                return None
            affected |= contexts
    return affected
