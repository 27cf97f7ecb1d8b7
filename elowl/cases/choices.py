"""Disjunctions: which head the chase makes true."""

from collections import Counter, deque
from collections.abc import Callable, Sequence

from elowl.cases.budget import Budget
from elowl.cases.clauses import Clauses
from elowl.cases.structure import Atom, Disjunction, Guess, Reason, Structure, Task, all_held, edge_atom
from elowl.cases.symbols import DIFFERENT, EQUAL, GENERATED, IMPLIED_VALUES, Element
from elowl.model.ids import Concept, is_literal
from elowl.model.terms import Terms
from elowl.model.values import value_of


class Choices:
    """The disjunctions that wait for a head, and what is known of the heads that fail."""

    def __init__(self, structure: Structure, clauses: Clauses, terms: Terms, budget: Budget) -> None:
        self._structure, self._clauses, self._budget = structure, clauses, budget
        self._terms = terms
        self.agenda: deque[Task] = deque()
        self.advice: Callable[[Atom], bool | None] = lambda _: None
        """What the solver's last assignment says of an atom, if it says anything."""
        self.failures: Counter[Concept] = Counter()
        """How often the choice of each concept was taken back."""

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
        if (fact := structure.add_atom(min(options, key=self._rank), reason, guess)) is not None:
            fact.watch(task)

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

    def _rank(self, atom: Atom) -> tuple[int, int, int]:
        advice = self.advice(atom)
        return (1 if advice is None else 0 if advice else 2), self.failures[atom[1]], self._weight(atom)

    def _weight(self, atom: Atom) -> int:
        """How much a head is likely to add. A named class is the worst, since it becomes a candidate too."""
        element, concept, end = atom
        if end is not None:
            return 0
        if concept < GENERATED:
            return 3
        restriction = self._clauses.by_concept[concept].at_least
        if restriction is None:
            return 0
        if restriction.number > 1:
            return 2
        return int(self._structure.edges[element].keys().isdisjoint(self._clauses.counted(restriction.role)))

    def _obstacle(self, atom: Atom) -> Reason | None:
        """The facts with which an atom would clash at once, if there are such."""
        start, symbol, end = atom
        structure = self._structure
        if end is None:
            return self._excluded(start, symbol)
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

    def _excluded(self, element: Element, concept: Concept) -> Reason | None:
        label, clauses = self._structure.labels[element], self._clauses.by_concept.get(concept)
        for group in clauses.excluded if clauses else ():
            for other in label.keys() & group:
                if other != concept:
                    return (label[other],)
        return None
