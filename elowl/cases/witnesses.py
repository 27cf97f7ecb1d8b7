"""At-least restrictions: the implied elements that they call for.

Elements that need the same of a witness share one, as in the folded model. That is a guess. Where it leads to
a clash, the element is unfolded: it gets a witness of its own, which is no guess. Where
unfolding goes on and on, the elements share a witness that stands for a copy at each: see `copies`.
"""

from collections import Counter, deque
from collections.abc import Collection, Hashable, Iterable
from itertools import combinations, count

from elowl.cases.budget import Budget
from elowl.cases.clauses import AtLeast, Clauses
from elowl.cases.copies import Copies
from elowl.cases.structure import Fact, Guess, Reason, Structure, Task, all_held, choice_behind
from elowl.cases.symbols import DIFFERENT, IMPLIED, IMPLIED_VALUES, VALUE, Element, is_link, link
from elowl.model.ids import THING, Concept, Role

_SHALLOW = 4
"""Down to this depth, an element is unfolded rather than have a shared witness merged with something."""
_DEEP = 2
"""From this depth on, a witness that may count its parents is attached by a link."""
_SPARE_WITNESSES = 64
"""How many more witnesses than a restriction asks for may be shared, where each can have few parents."""


class Witnesses:
    """The implied elements, and the places that are unfolded. A place is an element and a restriction."""

    def __init__(
        self, structure: Structure, clauses: Clauses, unfoldings: Counter[Concept], budget: Budget
    ) -> None:
        self._unfoldings = unfoldings
        self._structure, self._clauses, self._budget = structure, clauses, budget
        self.agenda: deque[Task] = deque()
        self.unfolded: dict[tuple[Element, Concept], Fact] = {}
        """By an element and the concept of a restriction, in the order in which they were unfolded."""
        self._shared: dict[tuple[Element, Concept], list[Fact]] = {}
        self._elements: dict[Hashable, list[Element]] = {}
        self._kinds: dict[Element, frozenset[Concept]] = {}
        """For each shared witness, the concepts that all its parents pass down."""
        self._passed_late: dict[tuple[Element, Concept], set[Concept]] = {}
        """For each place, the concepts that it passed down to a witness it had, and that led to a clash."""
        self._depths: dict[Element, int] = {}
        self._links: dict[Fact, list[Element]] = {}
        """The guesses that attach witnesses by links, with those witnesses."""
        self._unlinked: set[tuple[Element, Concept]] = set()
        self.copied: set[Element] = set()
        """The witnesses at the end of links, and their own witnesses."""
        self._objects, self._values = count(IMPLIED), count(IMPLIED_VALUES)

    def new_object(self) -> Element:
        return next(self._objects)

    def new_value(self) -> Element:
        return next(self._values)

    def require(self, premise: Fact, restriction: AtLeast) -> None:
        Task(self.agenda, self._satisfy, premise, restriction).schedule()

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
                self._unfoldings[place[1]] += 1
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

    def intruders(self, steps: Collection[Fact]) -> list[Fact]:
        """The guesses by which parents gave a shared witness one of these facts, which its kind lacks.

        Once they are taken back, those parents share a witness of another kind. A clash that rests on a
        choice is left to the solver, since each new kind would make the same choices again.
        """
        if any(fact.guess is Guess.CHOICE for fact in steps):
            return []
        found = []
        for fact in steps:
            kind = self._kinds.get(fact.element)
            if kind is None or fact.target is not None or fact.symbol in kind:
                continue
            for reason in (fact.reason, *fact.watchers):
                if isinstance(reason, tuple) and (guess := _passed_by(reason, fact.element)) is not None:
                    self._passed_late.setdefault((guess.element, guess.symbol), set()).add(fact.symbol)
                    found.append(guess)
        return found

    def fold(self, keep: int) -> None:
        """Undo all but the first unfoldings."""
        self._structure.retract([self.unfolded.pop(place) for place in list(self.unfolded)[keep:]])

    def drop_unsound_links(self) -> bool:
        """Take back the links of a finished structure that stand for no model. Whether there were any."""
        self._links = {guess: ends for guess, ends in self._links.items() if guess.held}
        if not self._links:
            return False
        copies = Copies(self._structure, self._clauses, self._budget)
        unsound = [
            guess
            for guess, ends in self._links.items()
            if not all(copies.is_sound(guess.element, end) for end in ends)
        ]
        self._unlinked.update((guess.element, guess.symbol) for guess in unsound)
        self._structure.retract(unsound)
        return bool(unsound)

    def _satisfy(self, task: Task, premise: Fact, restriction: AtLeast) -> None:
        structure, element = self._structure, premise.element
        self._budget.spent += 3
        if not premise.held or element in structure.merged:
            return
        number, role, filler, _ = restriction
        found: dict[Element, Fact] = {}
        for end, edge in structure.neighbours(element, self._clauses.counted(role)):
            if filler == THING or filler in structure.labels[end]:
                found[end] = edge
                if len(found) == number:
                    break
        else:
            self._budget.spend(number * number)
            found = self._use_only_neighbour(premise, restriction) or self._create(
                task, premise, restriction, found
            )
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
                for end, edge in structure.neighbours(element, self._clauses.counted(role)):
                    if self.unfold_shallow([edge]):
                        self.unfold([(element, premise.symbol)])
                        return {}
                    own = link(restriction.role) if is_link(edge.symbol) else restriction.role
                    return self._attach(
                        element, own, restriction.filler, [end], (premise, label[concept], edge)
                    )
        return {}

    def _create(
        self, task: Task, premise: Fact, restriction: AtLeast, found: dict[Element, Fact]
    ) -> dict[Element, Fact]:
        """Attach witnesses: the element's own if it is unfolded, and else shared ones.

        It returns the edges that satisfy the restriction. Shared witnesses only make up what `found` lacks.
        """
        structure, element, place = self._structure, premise.element, (premise.element, premise.symbol)
        if not premise.held:
            return {}
        role, ends = restriction.role, []
        if place not in self.unfolded:
            is_linked = place not in self._unlinked and self._needs_copies(element, restriction)
            ends = self._shared_witnesses(premise, restriction, is_linked, found)
        if ends:
            guess = Fact(*place, ends[0], (premise,), Guess.SHARED)
            self._shared.setdefault(place, []).append(guess)
            if is_linked:
                self._links[guess], role = ends, link(role)
        else:
            self.unfold([place])
            guess, depth = self.unfolded[place], self._depths.get(element, 0) + 1
            if place not in self._elements:
                self._elements[place] = self._new(
                    restriction.number, restriction, depth, element in self.copied
                )
            ends = self._elements[place]
        reason = (guess, premise)
        if restriction.number > 1:
            guess.watch(task)
        for end in ends:
            structure.add(end, _top(restriction), reason)
        for first, second in combinations(ends, 2):
            structure.add_edge(first, DIFFERENT, second, reason)
        attached = self._attach(element, role, restriction.filler, ends, reason)
        return attached if len(ends) == restriction.number else found | attached

    def _needs_copies(self, element: Element, restriction: AtLeast) -> bool:
        if restriction.of_values or self._depths.get(element, 0) < _DEEP:
            return False
        return element in self.copied or bool(self._clauses.by_role[-restriction.role].at_most)

    def _shared_witnesses(
        self, premise: Fact, restriction: AtLeast, is_linked: bool, found: Collection[Element]
    ) -> list[Element]:
        """Witnesses from those of all elements that have the restriction and pass the same concepts down.

        It returns none if they have no room for another parent, and the element had better be unfolded.
        """
        structure, element = self._structure, premise.element
        universals = self._clauses.by_role[restriction.role].universals
        premises = structure.labels[element].keys() & universals.keys()
        passed = frozenset([filler for concept in premises for filler in universals[concept]])
        kind = passed.union(self._passed_late.get((element, premise.symbol), ()))
        pool = self._elements.setdefault((premise.symbol, kind, is_linked), [])

        def grow(number: int) -> list[Element]:
            new = self._new(number, restriction, _DEEP if is_linked else 1, is_linked)
            for end in new:
                kept = (Fact(end, _top(restriction), None, (), Guess.KEPT),)
                for concept in (_top(restriction), restriction.filler, *passed):
                    structure.add(end, concept, kept)
            pool.extend(new)
            self._kinds.update(dict.fromkeys(new, kind))
            return new

        if not is_linked:
            missing = restriction.number - len(found)
            unused = [end for end in pool if end not in found and end not in structure.merged]
            limits = {end: self._reached_limit(element, restriction.role, end) for end in unused}
            free = [end for end in unused if limits[end] is None][:missing]
            is_single = 1 in limits.values()
            if is_single and len(free) < missing and self._depths.get(element, 0) < _SHALLOW:
                return []
            spare = _SPARE_WITNESSES if any(limits.values()) and not is_single else 0
            if len(free) == missing or len(pool) + missing - len(free) <= restriction.number + spare:
                return free + grow(missing - len(free))
        grow(restriction.number - len(pool))
        return pool[: restriction.number]

    def _reached_limit(self, parent: Element, role: Role, witness: Element) -> int | None:
        """The number of an at-most restriction that keeps the witness from having this parent too, if any."""
        structure, clauses = self._structure, self._clauses
        limits = clauses.by_role[-role].at_most
        for premise in limits.keys() & structure.labels[witness].keys():
            if choice_behind(structure.labels[witness][premise]) is not None:
                continue  # The choice will give way.
            for _, number, counted, filler in limits[premise]:
                if filler == THING or filler in structure.labels[parent]:
                    others = {
                        other
                        for other, _ in structure.neighbours(witness, clauses.counted(counted))
                        if other != parent and (filler == THING or filler in structure.labels[other])
                    }
                    if len(others) >= number:
                        return number
        return None

    def _new(self, number: int, restriction: AtLeast, depth: int, is_copied: bool) -> list[Element]:
        ids = self._values if restriction.of_values else self._objects
        ends = [next(ids) for _ in range(number)]
        self._depths.update(dict.fromkeys(ends, depth))
        if is_copied:
            self.copied.update(ends)
        return ends

    def _attach(
        self, element: Element, role: Role, filler: Concept, ends: list[Element], reason: Reason
    ) -> dict[Element, Fact]:
        edges = {}
        for end in ends:
            self._structure.add(end, filler, reason)
            if (edge := self._structure.add_edge(element, role, end, reason)) is not None:
                edges[end] = edge
        return edges


def _passed_by(reason: Reason, witness: Element) -> Fact | None:
    """If the reason is a parent's universal restriction, the guess by which the parent shares the witness."""
    if len(reason) == 2 and all_held(reason) and reason[0].target is None and reason[1].target is not None:
        for guess in reason[1].reason[:1]:
            if guess.guess is Guess.SHARED and guess.element == reason[0].element != witness:
                return guess
    return None


def _top(restriction: AtLeast) -> Concept:
    return VALUE if restriction.of_values else THING
