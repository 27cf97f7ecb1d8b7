"""The clauses of the search, read as rules about whole labels. Each result is worked out once per label."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from functools import cache
from typing import Final, NamedTuple

from elowl.bulk.model import EMPTY, Label
from elowl.cases.axioms import Translation, role_inclusions
from elowl.cases.budget import Budget
from elowl.cases.clauses import AtMost, ConceptClauses
from elowl.cases.symbols import DIFFERENT, EQUAL, IMPLIED, NAMED, STATED, VALUE
from elowl.helpers.clock import Clock
from elowl.helpers.grouping import grouped
from elowl.logic.roles import Roles
from elowl.model import axioms as ax
from elowl.model.axioms import Axiom
from elowl.model.ids import FRESH, NOTHING, SOMEBODY, THING, Concept, Node, Role, is_blank, is_literal
from elowl.model.signature import Signature
from elowl.model.terms import Terms

PROVED: Final = 2 * FRESH
"""A mark among the sure concepts of an individual, some of which the exact search has proved."""
_DENIED: Final = 2 * FRESH
"""Added to a property, it gives the role of the property's negative assertions."""
_CONCEPTS_IN_A_STEP: Final = 16
_UNLIMITED: Final = 1e9


class Watch(NamedTuple):
    """What the exact search must be told of the neighbours by a role."""

    enough: int
    """So many alike neighbours stand for any larger number."""
    visible: Label
    """The concepts of a neighbour that can make a difference."""
    needed: Label
    """The concepts that a neighbour may be given so that it can serve as a witness."""
    wished: Label
    """The fillers of the existential restrictions that a neighbour can satisfy as it is."""


class Wish(NamedTuple):
    """An existential restriction: its concept, the roles whose edges can satisfy it, and its filler."""

    concept: Concept
    roles: list[Role]
    filler: Concept


class LabelRules:
    """Some axioms as clauses, and what the clauses do to a label.

    Assertions that individuals differ, or lack an edge, would give each individual a concept of its own, and
    so a label of its own. They are kept out of the clauses: as `differences`, and as edges of made-up roles.
    """

    def __init__(self, axioms: Sequence[Axiom], terms: Terms, signature: Signature, clock: Clock) -> None:
        self.axioms, self.terms, self.signature, self._clock = axioms, terms, signature, clock
        groups = [axiom.individuals for axiom in axioms if isinstance(axiom, ax.DifferentIndividuals)]
        self.differences = grouped((node, number) for number, group in enumerate(groups) for node in group)
        """For each individual, the numbers of the assertions that it differs from others."""
        self.translation = Translation(_restated(axioms), terms, signature, Budget(clock, _UNLIMITED))
        self.clauses = clauses = self.translation.clauses
        for node in dict.fromkeys(clauses.new_nodes):
            clauses.nominal(node)
        self.nominals = dict(clauses.nominals)
        self._identities = {node: clauses.symbol() for node in self.nominals if not is_literal(node)}
        """For each individual with a nominal, a concept that tells it from others that are in the nominal."""
        self._first_unused = clauses.symbol()
        self.tied = self._tied_roles()
        """The roles of the chains that add edges. A cluster has both ends of each of their edges."""
        self.budget = Budget(clock, _UNLIMITED)
        """It pays for each new label, so a method can raise OutOfSteps."""
        self._labels: dict[Label, Label] = {}
        self.take_in_new_clauses()
        self.closed, self.joined, self.active = cache(self._closed), cache(self._joined), cache(self._active)
        self.passed, self.sent, self.watch = cache(self._passed), cache(self._sent), cache(self._watch)
        self.wishes, self.limits, self.without = (
            cache(self._wishes),
            cache(self._limits),
            cache(self._without),
        )

    def copy(self) -> "LabelRules":
        """The same clauses with the same concepts, to which a question can add its own."""
        return LabelRules(self.axioms, self.terms, self.signature, self._clock)

    def take_in_new_clauses(self) -> None:
        """Index the clauses. A question that adds its own calls this before it uses any other method."""
        by_concept = self.clauses.by_concept
        self._wishing = {concept: each.at_least for concept, each in by_concept.items() if each.at_least}
        self._fillers = grouped((wish.role, wish.filler) for wish in self._wishing.values())
        self._senders = frozenset(concept for concept, each in by_concept.items() if each.has_universals)
        self._sent_by = cache(self._send)
        self._always_active = {THING, NOTHING, STATED, NAMED, *self._identities.values()}
        for concept, each in by_concept.items():
            several = (c.heads for clauses in each.conjunctions.values() for c in clauses if c.heads[1:])
            self._always_active.update(*each.unions, *several)  # A head that holds spares a choice.
            if replace(each, supers=[], conjunctions={}) != ConceptClauses():
                self._always_active.add(concept)
        self._conjoined = {
            concept for concept, each in by_concept.items() if each.conjunctions
        } - self._always_active

    def classes(self) -> frozenset[Concept]:
        """The concepts that can have assertions."""
        named, unnamed = self.signature.classes(), self.translation.unnamed_classes
        return named | unnamed if unnamed else named

    def individuals(self) -> list[Node]:
        """The individuals that the axioms name."""
        translation = self.translation
        asserted = (node for fact in (*translation.types, *translation.edges) for node in fact[::2])
        return [
            node for node in (*self.nominals, *self.differences, *asserted, SOMEBODY) if not is_literal(node)
        ]

    def start(self, node: Node, named: bool = True) -> Label:
        """The label of an individual of which nothing is asserted."""
        concepts = {THING, STATED, *([NAMED] if named and not is_blank(node) else [])}
        if node in self.nominals:
            concepts.update((self.nominals[node], self._identities[node]))
        return self.closed(EMPTY, frozenset(concepts))

    def own(self, concepts: Iterable[Concept]) -> Label:
        """The label of some concepts, without those that were made up after the axioms' own."""
        return self.interned(frozenset(c for c in concepts if not self._first_unused <= c < IMPLIED))

    def interned(self, label: Label) -> Label:
        return self._labels.setdefault(label, label)

    def is_nominal(self, element: Node, names: Iterable[Node] = ()) -> bool:
        return element in self.nominals or not self.nominals.keys().isdisjoint(names)

    def bears_on_values(self, role: Role) -> bool:
        """Whether a clause reads or restricts the data values of a role."""
        there, back = self.clauses.by_role[role], self.clauses.by_role[-role]
        return bool(there.ranges or there.universals or there.disjoint or back.universals or back.at_most)

    def joins_ends(self, role: Role) -> bool:
        """Whether a clause needs to see both ends of an edge of the role, and not just their labels."""
        both = (self.clauses.by_role[role], self.clauses.by_role[-role])
        return (
            role in self.tied
            or role in (DIFFERENT, EQUAL)
            or any(e.at_most or e.disjoint or e.loops for e in both)
        )

    def dependents(self, concepts: Label, label: Label) -> Label:
        """Those of a label's concepts that are among `concepts`, or may have been derived from one."""
        found, agenda = set(), list(concepts & label)
        while agenda:
            if (concept := agenda.pop()) not in found:
                found.add(concept)
                agenda += label.intersection(self._consequences(concept, label))
        return frozenset(found)

    def _closed(self, label: Label, more: Label) -> Label:
        """A closed label with more concepts, and with all that the clauses without a choice add."""
        found, agenda = set(label), list(more - label)
        while agenda:
            if (concept := agenda.pop()) not in found:
                found.add(concept)
                agenda += self._consequences(concept, found)
        self.budget.spend(len(more) + 2 * (len(found) - len(label)) + len(found) // _CONCEPTS_IN_A_STEP)
        return self.interned(frozenset(found))

    def _consequences(self, concept: Concept, label: Set[Concept]) -> list[Concept]:
        if (clauses := self.clauses.by_concept.get(concept)) is None:
            return []
        met = (
            each for partner in clauses.conjunctions.keys() & label for each in clauses.conjunctions[partner]
        )
        return clauses.supers + [heads[0] for body, heads in met if len(heads) == 1 and body <= label]

    def _joined(self, first: Label, second: Label) -> Label:
        return self.interned(first | second)

    def _active(self, label: Label) -> Label:
        """A closed label without the concepts that can make no difference to the search."""
        waiting = (concept for concept in label & self._conjoined if self._is_waiting(concept, label))
        return self.interned((label & self._always_active).union(waiting))

    def _is_waiting(self, concept: Concept, label: Label) -> bool:
        """Whether a concept is in a clause that the label does not satisfy yet."""
        met = self.clauses.by_concept[concept].conjunctions.values()
        return any(label.isdisjoint(clause.heads) for clauses in met for clause in clauses)

    def _wishes(self, label: Label, roles: frozenset[Role]) -> list[Wish]:
        """The label's existential restrictions that an edge of one of the roles could satisfy."""
        found = []
        for concept in sorted(label & self._wishing.keys()):
            wish = self._wishing[concept]
            subs = sorted(self.clauses.roles.below(wish.role) & roles)
            if subs and wish.number == 1 and not wish.of_values:
                found.append(Wish(concept, subs, wish.filler))
        return found

    def _without(self, label: Label, concepts: tuple[Concept, ...]) -> Label:
        return self.interned(label.difference(concepts))

    def _passed(self, label: Label, role: Role) -> Label:
        """The concepts that an edge of the role gives its end, if its start has the label."""
        clauses = self.clauses.by_role[role]
        premises = clauses.universals.keys() & label
        self.budget.spend(1 + len(premises) + len(label) // _CONCEPTS_IN_A_STEP)
        return self.interned(frozenset(clauses.ranges).union(*map(clauses.universals.__getitem__, premises)))

    def _sent(self, label: Label, before: Label, roles: frozenset[Role]) -> list[tuple[Role, Label]]:
        """What a label passes along each of the roles, beyond what `before` passes."""
        premises = self._senders & label
        return self._sent_by(premises, premises & before, roles) if not premises <= before else []

    def _send(self, label: Label, before: Label, roles: frozenset[Role]) -> list[tuple[Role, Label]]:
        sent = ((role, self.passed(label, role) - self.passed(before, role)) for role in sorted(roles))
        return [(role, self.interned(concepts)) for role, concepts in sent if concepts]

    def _watch(self, role: Role) -> Watch:
        clauses, by_role = self.clauses, self.clauses.by_role
        limits = [limit for limits in by_role[role].at_most.values() for limit in limits]
        related = {role}.union(*(clauses.roles.below(limit.role) for limit in limits))
        needed = frozenset(filler for sub in related for filler in self._fillers.get(sub, ()) if limits) - {
            THING
        }
        visible = {
            NAMED,
            *needed,
            *(limit.filler for limit in limits),
            *self.closed(EMPTY, frozenset({VALUE})),
        }
        for sub in related:
            visible.update(by_role[sub].ranges, *by_role[sub].universals.values())
        visible.update(*(clauses.tests[test] for test in visible & clauses.tests.keys()))
        excluding = (clauses.by_concept[concept].excluded for concept in visible & clauses.by_concept.keys())
        visible.update(*[groups[0] for groups in excluding if groups])
        visible.update(concept for node, concept in self.nominals.items() if not is_literal(node))
        wished = EMPTY.union(*(self._fillers.get(sup, ()) for sup in clauses.above(role)))
        return Watch(
            1 + max((limit.number for limit in limits), default=0), frozenset(visible), needed, wished
        )

    def _limits(self, label: Label, roles: frozenset[Role]) -> list[tuple[AtMost, list[Role]]]:
        """The label's at-most restrictions, each with those of the roles that it counts, if any."""
        by_role = self.clauses.by_role
        held = (
            (limit, role)
            for role in sorted(roles)
            for premise in by_role[role].at_most.keys() & label
            for limit in by_role[role].at_most[premise]
        )
        return list(grouped(held).items())

    def _tied_roles(self) -> frozenset[Role]:
        roles = self.clauses.roles
        stored = [role for role, start in self.translation.translator.paths.stored.values() if start == THING]
        read = (*stored, *(role for rule in roles.irregular for role in rule.chain))
        return frozenset(sign * sub for role in read for sub in roles.crossed(role) for sign in (1, -1))


def _restated(axioms: Sequence[Axiom]) -> list[Axiom]:
    """The axioms without those of difference, and with negative assertions as edges where that can be."""
    denials = {axiom.role for axiom in axioms if isinstance(axiom, ax.NegativePropertyAssertion)}
    if denials:
        roles = Roles(role_inclusions(axioms))
        denials = {role for role in denials if 0 < role < FRESH // 2 and roles.is_simple(role)}
    found: list[Axiom] = [ax.DisjointProperties((role, role + _DENIED)) for role in sorted(denials)]
    for axiom in axioms:
        if isinstance(axiom, ax.NegativePropertyAssertion) and axiom.role in denials:
            found.append(ax.PropertyAssertion(axiom.role + _DENIED, axiom.subject, axiom.object))
        elif not isinstance(axiom, ax.DifferentIndividuals):
            found.append(axiom)
    return found
