"""At-least restrictions: the implied elements that they call for.

Elements that need the same of a witness share one, as in the folded model. That is a guess. Where it leads to
a clash, the element is unfolded: it gets a witness of its own, which is no guess.
"""

from collections import deque
from collections.abc import Hashable, Iterable
from itertools import combinations, count

from elowl.cases.budget import Budget
from elowl.cases.clauses import AtLeast, Clauses
from elowl.cases.structure import Fact, Guess, Reason, Structure, Task
from elowl.cases.symbols import DIFFERENT, IMPLIED, IMPLIED_VALUES, VALUE, Element
from elowl.model.ids import THING, Concept

_SHALLOW = 4
"""Down to this depth, an element is unfolded rather than have a shared witness merged with something."""


class Witnesses:
    def __init__(self, structure: Structure, clauses: Clauses, budget: Budget) -> None:
        self._structure, self._clauses, self._budget = structure, clauses, budget
        self.agenda: deque[Task] = deque()
        self.unfolded: dict[tuple[Element, Concept], Fact] = {}
        """By an element and the concept of a restriction, in the order in which they were unfolded."""
        self._shared: dict[tuple[Element, Concept], list[Fact]] = {}
        self._elements: dict[Hashable, list[Element]] = {}
        self._depths: dict[Element, int] = {}
        self._objects, self._values = count(IMPLIED), count(IMPLIED_VALUES)

    def new_object(self) -> Element:
        return next(self._objects)

    def require(self, premise: Fact, restriction: AtLeast) -> None:
        self.agenda.append(Task(self.agenda, self._satisfy, (premise, restriction)))

    def notice_merge(self, edge: Fact) -> None:
        """An end of the edge is merged into another element, so two witnesses may have become one."""
        for role in (edge.symbol, -edge.symbol):
            start = edge.element if role > 0 else edge.target
            assert start is not None
            label = self._structure.labels[start]
            for concept in label.keys() & self._clauses.plural:
                restriction = self._clauses.by_concept[concept].at_least
                if restriction is not None and restriction.role in self._clauses.above(role):
                    self.require(label[concept], restriction)

    def unfold(self, places: Iterable[tuple[Element, Concept]]) -> None:
        """Give each element witnesses of its own for the restriction."""
        guesses: list[Fact] = []
        for place in places:
            if place not in self.unfolded:
                self.unfolded[place] = Fact(*place, None, (), Guess.UNFOLDED)
            guesses += self._shared.pop(place, ())
        self._structure.retract(guesses)

    def unfold_shallow(self, edges: Iterable[Fact]) -> bool:
        """Unfold those of the edges that lead to a shared witness from near a root, if there are any."""
        places = [
            (guess.element, guess.symbol)
            for edge in edges
            for guess in edge.reason[:1]
            if guess.guess is Guess.SHARED and self._depths.get(guess.element, 0) < _SHALLOW
        ]
        if places:
            self.unfold(places)
        return bool(places)

    def fold(self, keep: int) -> None:
        """Undo all but the first unfoldings."""
        self._structure.retract([self.unfolded.pop(place) for place in list(self.unfolded)[keep:]])

    def _satisfy(self, task: Task, premise: Fact, restriction: AtLeast) -> None:
        structure, element = self._structure, premise.element
        self._budget.spent += 3
        if not premise.held or element in structure.merged:
            return
        number, role, filler, _ = restriction
        found: dict[Element, Fact] = {}
        for end, edge in structure.neighbours(element, self._clauses.roles.below(role)):
            if filler == THING or filler in structure.labels[end]:
                found[end] = edge
                if len(found) == number:
                    break
        else:
            self._budget.spend(number * number)
            found = self._use_only_neighbour(premise, restriction) or self._create(task, premise, restriction)
        for end, edge in found.items():
            edge.watch(task)
            if filler != THING and filler in structure.labels[end]:
                structure.labels[end][filler].watch(task)

    def _use_only_neighbour(self, premise: Fact, restriction: AtLeast) -> dict[Element, Fact]:
        """Where an element can have just one neighbour and has one, that is the witness."""
        structure, element = self._structure, premise.element
        limits, label = self._clauses.by_role[restriction.role].at_most, structure.labels[element]
        if not limits or restriction.number > 1:
            return {}
        for concept in limits.keys() & label.keys():
            for _, number, role, filler in limits[concept]:
                if number > 1 or filler != THING:
                    continue
                for end, edge in structure.neighbours(element, self._clauses.roles.below(role)):
                    if self.unfold_shallow([edge]):
                        self.unfold([(element, premise.symbol)])
                        return {}
                    return self._attach(element, restriction, [end], (premise, label[concept], edge))
        return {}

    def _create(self, task: Task, premise: Fact, restriction: AtLeast) -> dict[Element, Fact]:
        structure, element, place = self._structure, premise.element, (premise.element, premise.symbol)
        if not premise.held:
            return {}
        top = VALUE if restriction.of_values else THING
        if place in self.unfolded:
            guess = self.unfolded[place]
            ends = self._elements.get(place) or self._new(
                place, restriction, self._depths.get(element, 0) + 1
            )
        else:
            clauses = self._clauses.by_role[restriction.role].universals
            premises = structure.labels[element].keys() & clauses.keys()
            passed = frozenset([filler for concept in premises for filler in clauses[concept]])
            ends = self._elements.get((premise.symbol, passed), [])
            if not ends:
                ends = self._new((premise.symbol, passed), restriction, 1)
                for end in ends:
                    kept = (Fact(end, top, None, (), Guess.KEPT),)
                    for concept in (top, restriction.filler, *passed):
                        structure.add(end, concept, kept)
            guess = Fact(*place, ends[0], (premise,), Guess.SHARED)
            self._shared.setdefault(place, []).append(guess)
        reason = (guess, premise)
        if len(ends) > 1:
            guess.watch(task)
        for end in ends:
            structure.add(end, top, reason)
        for first, second in combinations(ends, 2):
            structure.add_edge(first, DIFFERENT, second, reason)
        return self._attach(element, restriction, ends, reason)

    def _new(self, key: Hashable, restriction: AtLeast, depth: int) -> list[Element]:
        ids = self._values if restriction.of_values else self._objects
        self._elements[key] = ends = [next(ids) for _ in range(restriction.number)]
        self._depths.update(dict.fromkeys(ends, depth))
        return ends

    def _attach(
        self, element: Element, restriction: AtLeast, ends: list[Element], reason: Reason
    ) -> dict[Element, Fact]:
        edges = {}
        for end in ends:
            self._structure.add(end, restriction.filler, reason)
            if (edge := self._structure.add_edge(element, restriction.role, end, reason)) is not None:
                edges[end] = edge
        return edges
