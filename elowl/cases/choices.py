"""Disjunctions: which head the chase makes true."""

from collections import Counter, deque
from collections.abc import Callable, Sequence

from elowl.cases.budget import Budget
from elowl.cases.clauses import Clauses
from elowl.cases.conflicts import Conflicts
from elowl.cases.structure import (
    Atom,
    Disjunction,
    Fact,
    Guess,
    Reason,
    Structure,
    Task,
    all_held,
    choice_behind,
    edge_atom,
)
from elowl.cases.symbols import DIFFERENT, EQUAL, GENERATED, IMPLIED_VALUES, Element
from elowl.model.ids import THING, Concept, Role, is_literal
from elowl.model.terms import Terms
from elowl.model.values import value_of

_WEIGHT_OF_FAILING = 3
"""The weight that a head gains if it is taken back whenever it is chosen.

A rate serves better than a count, with which the models of OM 2 merged metre with litre and never ended."""
_UNFOLDINGS_TO_A_WEIGHT = 8
"""A head gains one weight each time that so many of its witnesses could not be shared."""


class Choices:
    """The disjunctions that wait for a head, and what is known of the heads that fail."""

    def __init__(
        self, structure: Structure, clauses: Clauses, conflicts: Conflicts, terms: Terms, budget: Budget
    ) -> None:
        self._structure, self._clauses, self._budget = structure, clauses, budget
        self._terms, self._conflicts = terms, conflicts
        self.agenda: deque[Task] = deque()
        self.advice: Callable[[Atom], bool | None] = lambda _: None
        """What the solver's last assignment says of an atom, if it says anything."""
        self._revised: set[Atom] = set()
        self._chosen: Counter[Concept] = Counter()
        self.failures: Counter[Concept] = Counter()
        """How often the choice of each concept was taken back."""
        self.unfoldings: Counter[Concept] = Counter()
        """How often each concept's at-least restriction needed witnesses that are not shared."""

    def require(self, body: Reason, heads: Sequence[Atom]) -> None:
        """One of the heads must hold. With none, the body is a clash."""
        if not heads:
            self._structure.clashes.append(body)
        elif len(heads) == 1:
            self._structure.add_atom(heads[0], body)
        else:
            Task(self.agenda, self.choose, body, heads).schedule()

    def choose(self, task: Task, body: Reason, heads: Sequence[Atom]) -> None:
        """Keep a head that holds. Else leave out those that would clash at once, and take the best.

        The task is done again if the head is taken back, or if the clash goes away.
        """
        structure = self._structure
        self._budget.spent += 2 + 2 * len(heads)
        if not all_held(body):
            return
        for head in heads:
            if (fact := structure.find(head)) is not None:
                fact.watch(task)
                return
        reason = self._reason(body, heads)
        options = [head for head in reason.heads if head not in reason.obstacles]
        if not options:
            structure.clashes.append(reason)
            for premise in reason:
                premise.watch(task)
            return
        guess = Guess.CHOICE if len(options) > 1 else None
        best = min(options, key=self._rank) if guess else options[0]
        self._chosen[best[1]] += guess is not None
        if (fact := structure.add_atom(best, reason, guess)) is not None:
            fact.watch(task)

    def revise(self, fact: Fact) -> bool:
        """Take back the choice that a fact follows from, and say if there was one. Each is revised once."""
        choice = choice_behind(fact)
        if choice is None or choice.atom in self._revised:
            return False
        self._revised.add(choice.atom)
        self._structure.retract([choice])
        return True

    def _reason(self, body: Reason, heads: Sequence[Atom]) -> Disjunction:
        possible, obstacles, facts = [], {}, list(body)
        for head in heads:
            obstacle = self._obstacle(head)
            if obstacle is None:
                possible.append(head)
            elif any(fact.dependents is not None for fact in obstacle):
                possible.append(head)
                obstacles[head] = obstacle
                facts += obstacle
        reason = Disjunction(facts)
        reason.body, reason.heads, reason.obstacles = body, possible, obstacles
        return reason

    def cannot_be_equal(self, lesser: Element, greater: Element) -> bool:
        """No value is an object, and two literals are two values unless one is of an unknown datatype."""
        if not is_literal(lesser):
            return is_literal(greater)
        return greater < IMPLIED_VALUES and all(
            value_of(self._terms.literal(node)) is not None for node in (lesser, greater)
        )

    def _rank(self, atom: Atom) -> tuple[int, float]:
        advice = self.advice(atom)
        concept, weight = atom[1], self._weight(atom)
        failing = _WEIGHT_OF_FAILING * self.failures[concept] / (self._chosen[concept] + 2)
        unshared = weight and self.unfoldings[concept] / _UNFOLDINGS_TO_A_WEIGHT
        return (1 if advice is None else 0 if advice else 2), weight + failing + unshared

    def _weight(self, atom: Atom) -> int:
        """How much a head is likely to add. A named class is heavy, since it becomes a candidate too.

        Heavier still are several witnesses that need their own, and a limit that would merge neighbours.
        """
        element, concept, end = atom
        if end is not None:
            return 0
        for limit in self._conflicts.limits(concept):
            if atom in self._revised or self._count(element, limit.role, limit.filler) > limit.number:
                return 6
        if concept < GENERATED:
            return 3
        wanted = self._clauses.by_concept[concept].at_least
        if wanted is None or self._count(element, wanted.role, wanted.filler) >= wanted.number:
            return 0
        if wanted.number == 1:
            return 1
        return 4 if self._conflicts.has_witnesses(wanted.filler) else 2

    def _count(self, element: Element, role: Role, filler: Concept) -> int:
        structure = self._structure
        ends = {end for end, _ in structure.neighbours(element, self._clauses.counted(role))}
        return sum(filler == THING or filler in structure.labels[end] for end in ends)

    def _obstacle(self, atom: Atom) -> Reason | None:
        """The facts with which an atom would clash at once, if there are such."""
        start, symbol, end = atom
        structure = self._structure
        if end is None:
            return self._excluded(start, symbol) or self._conflicting(start, symbol)
        if symbol != EQUAL:
            return None
        if self.cannot_be_equal(start, end):
            return ()
        if (difference := structure.find(edge_atom(start, DIFFERENT, end))) is not None:
            return (difference,)
        self._budget.spent += len(structure.labels[end]) // 2
        for concept, fact in structure.labels[end].items():
            if (obstacle := self._excluded(start, concept)) is not None:
                return (fact, *obstacle)
        return None

    def _conflicting(self, element: Element, concept: Concept) -> Reason | None:
        """The facts about an object, or about its only neighbour, that keep it out of the concept."""
        structure, clauses = self._structure, self._clauses
        if is_literal(element):
            return None
        label = structure.labels[element]
        if found := label.keys() & self._conflicts.of(concept):
            return (min((label[other] for other in sorted(found)), key=_is_unsure),)
        wanted = clauses.by_concept[concept].at_least
        if wanted is None or wanted.of_values or not (disjoint := self._conflicts.disjoint(wanted.filler)):
            return None
        limits = clauses.by_role[wanted.role].at_most
        for premise in sorted(label.keys() & limits.keys()):
            for limit in limits[premise]:
                if limit.number == 1 and limit.filler == THING:  # The witness would be this neighbour.
                    for end, edge in structure.neighbours(element, clauses.roles.below(limit.role)):
                        if found := structure.labels[end].keys() & disjoint:
                            return label[premise], edge, structure.labels[end][min(found)]
        return None

    def _excluded(self, element: Element, concept: Concept) -> Reason | None:
        label, clauses = self._structure.labels[element], self._clauses.by_concept.get(concept)
        for group in clauses.excluded if clauses else ():
            for other in label.keys() & group:
                if other != concept:
                    return (label[other],)
        return None


def _is_unsure(fact: Fact) -> bool:
    return fact.dependents is not None
