"""Which concepts plainly rule out a head of a disjunction, so that the chase need not try it."""

from collections.abc import Iterator, Set

from elowl.cases.clauses import AtLeast, AtMost, Clauses
from elowl.helpers.graphs import reachable
from elowl.model.ids import NOTHING, THING, Concept, Role


class Conflicts:
    """For each concept, some that no element can be in as well.

    It looks at told superconcepts and one step along a role. What it finds stays true as clauses are added.
    """

    def __init__(self, clauses: Clauses) -> None:
        self._clauses = clauses
        self._implied: dict[Concept, Set[Concept]] = {}
        self._disjoint: dict[Concept, Set[Concept]] = {}
        self._limits: dict[Concept, list[AtMost]] = {}
        self._conflicts: dict[Concept, Set[Concept]] = {}

    def of(self, concept: Concept) -> Set[Concept]:
        """It holds owl:Thing if the concept can have no member."""
        if concept not in self._conflicts:
            found = set(self.disjoint(concept))
            for implied in self._above(concept):
                found.update(self._by_restrictions(implied))
            self._conflicts[concept] = found
        return self._conflicts[concept]

    def disjoint(self, concept: Concept) -> Set[Concept]:
        """The concepts that are stated to be disjoint from this one or from one above it."""
        if concept not in self._disjoint:
            by_concept, above = self._clauses.by_concept, self._above(concept)
            found = {THING} if NOTHING in above else set()
            for implied in above & by_concept.keys():
                for group in by_concept[implied].excluded:
                    found |= group - {implied}
            self._disjoint[concept] = found
        return self._disjoint[concept]

    def limits(self, concept: Concept) -> list[AtMost]:
        """The at-most restrictions that the concept implies."""
        if concept not in self._limits:
            by_concept = self._clauses.by_concept
            found = (by_concept[each].at_most for each in sorted(self._above(concept) & by_concept.keys()))
            self._limits[concept] = [limit for limit in found if limit is not None]
        return self._limits[concept]

    def has_witnesses(self, concept: Concept) -> bool:
        """Whether the concept implies an at-least restriction."""
        by_concept = self._clauses.by_concept
        return any(by_concept[each].at_least for each in self._above(concept) if each in by_concept)

    def _above(self, concept: Concept) -> Set[Concept]:
        if concept not in self._implied:
            by_concept = self._clauses.by_concept
            self._implied[concept] = reachable(
                [concept], lambda sub: by_concept[sub].supers if sub in by_concept else ()
            )
        return self._implied[concept]

    def _by_restrictions(self, concept: Concept) -> Iterator[Concept]:
        """The concepts that forbid the neighbours which this one calls for, or the other way round."""
        clauses = self._clauses
        if (own := clauses.by_concept.get(concept)) is None:
            return
        if own.at_least is not None:
            of_role = clauses.by_role[own.at_least.role]
            for premise, limits in of_role.at_most.items():
                if any(self._exceeds(own.at_least, limit) for limit in limits):
                    yield premise
            for premise, fillers in of_role.universals.items():
                if any(self._forbids(own.at_least, filler) for filler in fillers):
                    yield premise
        if own.at_most is not None:
            limit = own.at_most
            yield from (other for other, wanted in self._calling(limit.role) if self._exceeds(wanted, limit))
        for role, filler in own.universals:
            yield from (other for other, wanted in self._calling(role) if self._forbids(wanted, filler))

    def _calling(self, role: Role) -> Iterator[tuple[Concept, AtLeast]]:
        """The at-least restrictions on the role or one below it, each with its concept."""
        clauses = self._clauses
        for sub in clauses.roles.below(role):
            yield from clauses.at_least_by_role.get(sub, ())

    def _exceeds(self, wanted: AtLeast, limit: AtMost) -> bool:
        is_counted = limit.filler == THING or (
            not wanted.of_values and limit.filler in self._above(wanted.filler)
        )
        return wanted.number > limit.number and is_counted

    def _forbids(self, wanted: AtLeast, filler: Concept) -> bool:
        if wanted.of_values:  # A class that is said of a value is ignored.
            return filler == NOTHING
        disjoint = self.disjoint(filler)
        return THING in disjoint or not disjoint.isdisjoint(self._above(wanted.filler))
