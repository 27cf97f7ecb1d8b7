"""The facts of a model under construction, each with its reason.

Taking back a guess takes back what rests on it and nothing else, so a model is mended where it is wrong
rather than built again. This is the delete-and-rederive method of Datalog.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Set
from enum import Enum, auto
from typing import Any, TypeAlias

from elowl.cases.budget import Budget
from elowl.cases.symbols import DIFFERENT, EQUAL, Element
from elowl.model.ids import LITERALS, Concept, Role

Atom: TypeAlias = tuple[Element, int, Element | None]
"""An element, a concept and None; or an edge, with a positive role."""
Reason: TypeAlias = tuple["Fact", ...]


class Guess(Enum):
    """The facts that do not follow from their reasons. Only a choice is an atom of the model."""

    CHOICE = auto()
    """One head of a disjunction."""
    SUPPOSED = auto()
    """What a question supposes."""
    SHARED = auto()
    """That an element can use a witness that others use."""
    KEPT = auto()
    """That a shared witness can exist even when nothing needs it."""
    UNFOLDED = auto()
    """That an element has a witness of its own. It is always true, and is taken back only to save room."""


class Task:
    """A call that makes a clause true. It is made again when a fact that it relied on is taken back."""

    __slots__ = ("agenda", "arguments", "is_waiting", "run")

    def __init__(self, agenda: "deque[Task]", run: Callable[..., None], *arguments: Any) -> None:
        self.agenda, self.run, self.arguments, self.is_waiting = agenda, run, arguments, False

    def schedule(self) -> None:
        if not self.is_waiting:
            self.is_waiting = True
            self.agenda.append(self)


class Fact:
    """An atom, for as long as it holds for one reason.

    A fact that rests on no guess is sure. It has None for its dependents, and is never taken back.
    """

    __slots__ = (
        "dependents",
        "element",
        "guess",
        "held",
        "reason",
        "symbol",
        "target",
        "watchers",
    )

    def __init__(
        self,
        element: Element,
        symbol: int,
        target: Element | None,
        reason: Reason,
        guess: Guess | None = None,
    ) -> None:
        self.element = element
        self.symbol = symbol
        self.target = target
        self.reason = reason
        self.guess = guess
        self.held = True
        self.watchers: list[Reason | Task] = []
        """Its other reasons, and the tasks that rely on it."""
        sure = guess is None
        for premise in reason:
            if premise.dependents is not None:
                premise.dependents.append(self)
                sure = False
        self.dependents: list[Fact] | None = None if sure else []

    @property
    def atom(self) -> Atom:
        return self.element, self.symbol, self.target

    def watch(self, task: Task) -> None:
        if self.dependents is not None:
            self.watchers.append(task)


class Disjunction(tuple[Fact, ...]):
    """The reason for a head of a disjunction: its body, and the obstacles to the heads that were left out."""

    body: Reason
    heads: list[Atom]
    """All but those that a sure fact rules out."""
    obstacles: dict[Atom, Reason]


def edge_atom(start: Element, role: Role, end: Element) -> Atom:
    if role < 0:
        start, role, end = end, -role, start
    if start > end and role in (EQUAL, DIFFERENT):
        return end, role, start
    return start, role, end


def all_held(facts: Reason) -> bool:
    for fact in facts:  # noqa: SIM110 - a generator would cost more than the test
        if not fact.held:
            return False
    return True


def choice_behind(fact: Fact) -> Fact | None:
    """The choice that a fact follows from by steps with one premise each, if there is one."""
    while fact.guess is None and fact.dependents is not None and len(fact.reason) == 1:
        fact = fact.reason[0]
    return fact if fact.guess is Guess.CHOICE else None


class Structure:
    """Of two equal elements the greater is `merged` into the lesser, which gets a copy of its facts."""

    def __init__(self, of_values: Set[Concept], budget: Budget) -> None:
        self.labels: defaultdict[Element, dict[Concept, Fact]] = defaultdict(dict)
        self.edges: defaultdict[Element, dict[Role, dict[Element, Fact]]] = defaultdict(dict)
        """Each edge is under both of its ends."""
        self.merged: dict[Element, Fact] = {}
        self.queue: deque[Fact] = deque()
        """The facts to which the clauses have still to be applied."""
        self.clashes: list[Reason] = []
        self._of_values, self._budget = of_values, budget

    def add(self, element: Element, concept: Concept, reason: Reason) -> None:
        label = self.labels[element]
        self._budget.spent += 1
        if concept in label:
            fact = label[concept]
            if fact.dependents is not None:
                fact.watchers.append(reason)
        elif element < LITERALS or concept in self._of_values:
            label[concept] = fact = Fact(element, concept, None, reason)
            self.queue.append(fact)

    def add_atom(self, atom: Atom, reason: Reason, guess: Guess | None = None) -> Fact | None:
        """The atom's fact, or None if it says nothing. An edge is given as `edge_atom` returns it."""
        start, symbol, end = atom
        self._budget.spent += 2
        if (fact := self.find(atom)) is not None:
            if fact.dependents is not None:
                fact.watchers.append(reason)
            return fact
        if end is None:
            if start >= LITERALS and symbol not in self._of_values:
                return None
            self.labels[start][symbol] = fact = Fact(start, symbol, None, reason, guess)
        elif start == end and symbol == EQUAL:
            return None
        else:
            fact = Fact(start, symbol, end, reason, guess)
            self.edges[start].setdefault(symbol, {})[end] = fact
            self.edges[end].setdefault(-symbol, {})[start] = fact
        self.queue.append(fact)
        return fact

    def add_edge(self, start: Element, role: Role, end: Element, reason: Reason) -> Fact | None:
        return self.add_atom(edge_atom(start, role, end), reason)

    def find(self, atom: Atom) -> Fact | None:
        start, symbol, end = atom
        if end is None:
            return self.labels[start].get(symbol)
        ends = self.edges[start].get(symbol)
        return None if ends is None else ends.get(end)

    def representative(self, element: Element) -> Element:
        while element in self.merged:
            element = self.merged[element].element
        return element

    def neighbours(self, element: Element, roles: Set[Role]) -> Iterator[tuple[Element, Fact]]:
        """The ends of an element's edges of these roles that are not merged into others."""
        by_role, merged = self.edges[element], self.merged
        for role in by_role.keys() & roles:
            for end, edge in by_role[role].items():
                self._budget.spent += 1
                if end not in merged:
                    yield end, edge

    def requeue(self, element: Element) -> None:
        self.queue += self.labels[element].values()
        for ends in self.edges[element].values():
            self.queue += ends.values()

    def make_sure(self, element: Element, concept: Concept) -> None:
        """Add what is known to hold in every model."""
        if (fact := self.add_atom((element, concept, None), ())) is not None and fact.dependents is not None:
            fact.reason, fact.guess, fact.dependents = (), None, None

    def retract(self, guesses: Iterable[Fact]) -> None:
        """Take back the guesses and all that has no other reason."""
        gone, revived, stack = [], [], list(guesses)
        while stack:
            fact = stack.pop()
            if not fact.held or fact.dependents is None:
                continue
            fact.held = False
            gone.append(fact)
            stack += fact.dependents
            if fact.guess is not None and fact.guess is not Guess.CHOICE:
                continue
            if fact.target is None:
                del self.labels[fact.element][fact.symbol]
                continue
            self._unlink(fact.element, fact.symbol, fact.target)
            self._unlink(fact.target, -fact.symbol, fact.element)
            if self.merged.get(fact.target) is fact:
                del self.merged[fact.target]
                revived.append(fact.target)
        self._budget.spent += len(gone)
        for element in revived:
            self.requeue(element)
        for fact in gone:
            for watcher in fact.watchers:
                if isinstance(watcher, Task):
                    watcher.schedule()
                elif all_held(watcher):
                    self.add_atom(fact.atom, watcher)
            fact.reason = ()
            fact.watchers = fact.dependents = _NONE

    def _unlink(self, start: Element, role: Role, end: Element) -> None:
        by_role = self.edges[start]
        del by_role[role][end]
        if not by_role[role]:
            del by_role[role]


_NONE: list[Any] = []
"""What a fact that was taken back is left with, so that it keeps no others in memory."""
