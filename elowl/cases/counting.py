"""At-most restrictions: an element with too many neighbours makes two of them equal."""

from collections import deque
from collections.abc import Set
from itertools import combinations

from elowl.cases.budget import Budget
from elowl.cases.choices import Choices
from elowl.cases.clauses import AtMost, Clauses
from elowl.cases.structure import Fact, Structure, Task, edge_atom
from elowl.cases.symbols import EQUAL, Element
from elowl.cases.witnesses import Witnesses
from elowl.model.ids import THING, Concept, Role


class Counting:
    """The elements whose neighbours have to be counted."""

    def __init__(
        self, structure: Structure, clauses: Clauses, choices: Choices, witnesses: Witnesses, budget: Budget
    ) -> None:
        self._structure, self._clauses, self._budget = structure, clauses, budget
        self._choices, self._witnesses = choices, witnesses
        self.agenda: deque[Task] = deque()
        self._waiting: set[tuple[Element, AtMost]] = set()

    def require(self, element: Element, restriction: AtMost) -> None:
        if (element, restriction) not in self._waiting:
            self._waiting.add((element, restriction))
            Task(self.agenda, self._count, element, restriction).schedule()

    def notice_filler(self, fact: Fact) -> None:
        """An element has come into a concept that its neighbours may be counting."""
        labels = self._structure.labels
        for role, ends in self._structure.edges[fact.element].items():
            for premise, restrictions in self._clauses.by_role[-role].at_most.items():
                for restriction in restrictions:
                    if restriction.filler == fact.symbol:
                        self._budget.spent += len(ends)
                        for end in ends:
                            if premise in labels[end]:
                                self.require(end, restriction)

    def _neighbours(
        self, element: Element, roles: Set[Role], filler: Concept, most: int
    ) -> dict[Element, Fact]:
        structure = self._structure
        found: dict[Element, Fact] = {}
        for end, edge in structure.neighbours(element, roles):
            if filler == THING or filler in structure.labels[end]:
                found.setdefault(end, edge)
                if len(found) == most:
                    break
        return found

    def _count(self, task: Task, element: Element, restriction: AtMost) -> None:
        """A witness that stands for its copies counts one of its parents. `copies` tests the others."""
        structure = self._structure
        self._waiting.discard((element, restriction))
        self._budget.spent += 2
        premise, number, role, filler = restriction
        label = structure.labels[element]
        if element in structure.merged or (premise != THING and premise not in label):
            return
        found = self._neighbours(element, self._clauses.counted(role), filler, number + 1)
        own = list(found.values())
        if len(found) == number and element in self._witnesses.copied:
            found = self._neighbours(element, self._clauses.upward(role), filler, 1) | found
        if len(found) <= number:
            return
        self._budget.spend(number * number)
        if (premise != THING and self._choices.revise(label[premise])) or self._witnesses.unfold_shallow(own):
            self.require(element, restriction)
            return
        body = list(found.values())
        if premise != THING:
            body.append(label[premise])
        if filler != THING:
            body += [structure.labels[end][filler] for end in found]
        # Implied elements have the greatest ids, and merging them says the least.
        heads = [edge_atom(a, EQUAL, b) for a, b in combinations(sorted(found, reverse=True), 2)]
        self._choices.choose(task, tuple(body), heads)
        if structure.queue:
            self.require(element, restriction)
