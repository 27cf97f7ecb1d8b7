"""Candidates: memberships that a model has but that are not known to be certain, to be proved or refuted."""

from collections import deque
from collections.abc import Iterable, Iterator, Set
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import TypeAlias

from elowl.cases.budget import OutOfSteps
from elowl.cases.finder import Finder
from elowl.cases.structure import Fact, Guess
from elowl.cases.symbols import Element
from elowl.model.ids import NOTHING, THING, Concept

Membership: TypeAlias = tuple[Element, Concept]

_AT_A_TIME = 32
"""How many candidates are forbidden together, in the hope that one model refutes them all."""
_TESTED_ON_A_MODEL = 1000
"""How many of the other candidates are looked up in each model that is found."""
FIRST_SHARE = 1 / 16
"""The share of the budget that a trial gets at first, so that a hard one does not starve the others."""


@dataclass
class Outcome:
    proved: list[Membership] = field(default_factory=list)
    open: list[Membership] = field(default_factory=list)


def members(finder: Finder, element: Element, concepts: Set[Concept]) -> Set[Concept]:
    """Those of the concepts that the element is in, in the structure as it is."""
    structure = finder.structure
    return structure.labels[structure.representative(element)].keys() & concepts


def settle(finder: Finder, candidates: Iterable[Membership], premise: Fact | None = None) -> Outcome:
    """Decide which memberships of the model at hand hold in every model, or in each that has the premise."""
    trials = _Trials(finder, premise)
    waiting = trials.unforced(candidates)
    for size, share in ((_AT_A_TIME, FIRST_SHARE), (1, FIRST_SHARE), (1, 1)):
        waiting = trials.run(waiting, size, share)
    return Outcome(trials.proved, waiting)


class _Trials:
    """Attempts to find a model that lacks some candidates."""

    def __init__(self, finder: Finder, premise: Fact | None) -> None:
        self._finder, self._premise = finder, premise
        self._waiting: deque[Membership] = deque()
        self._undecided: deque[Membership] = deque()
        self.proved: list[Membership] = []

    def unforced(self, candidates: Iterable[Membership]) -> list[Membership]:
        """A candidate that was derived without a guess is proved already."""
        structure, forced = self._finder.structure, {self._premise}
        waiting = []
        for element, concept in candidates:
            fact = structure.labels[element].get(concept)
            if fact is not None and self._is_forced(fact, forced):
                self.proved.append((element, concept))
            else:
                waiting.append((element, concept))
        return waiting

    def _is_forced(self, fact: Fact, forced: set[Fact | None]) -> bool:
        seen, stack = set(), [fact]
        while stack:
            fact = stack.pop()
            self._finder.budget.spent += 1
            if fact.dependents is None or fact in forced or fact in seen:
                continue
            if fact.guess is not None and fact.guess is not Guess.UNFOLDED:
                return False
            seen.add(fact)
            stack += fact.reason
        forced |= seen
        return True

    def run(self, candidates: list[Membership], size: int, share: float) -> list[Membership]:
        """Try the candidates `size` at a time, and return those that are left undecided."""
        budget = self._finder.budget
        self._waiting, self._undecided = deque(candidates), deque()
        while self._waiting and not budget.is_spent:
            group = [self._waiting.popleft() for _ in range(min(size, len(self._waiting)))]
            try:
                with budget.share(share):
                    self._forbid(group)
            except OutOfSteps:
                self._undecided += group
        return [*self._undecided, *self._waiting]

    def _forbid(self, group: list[Membership]) -> None:
        """Look for a model that has none of the group, which loses those that stand in the way."""
        finder = self._finder
        bans = [(element, finder.translator.complement(concept)) for element, concept in group]
        with finder.supposing(bans) as guesses:
            banned = dict(zip(guesses, group, strict=True))
            while banned:
                core = finder.solve()
                if core is None:
                    self._drop_refuted()
                    break
                blamed = [guess for guess in core if guess in banned]
                finder.release(blamed)
                culprits = [banned.pop(guess) for guess in blamed]
                group[:] = banned.values()
                if len(culprits) == 1:
                    self._accept(*culprits[0])
                else:
                    self._undecided += culprits

    def _drop_refuted(self) -> None:
        """Drop the candidates that the model lacks. It stops being a model when the bans are taken back."""
        labels, representative = self._finder.structure.labels, self._finder.structure.representative
        for candidates in (self._waiting, self._undecided):
            tested = [candidates.popleft() for _ in range(min(len(candidates), _TESTED_ON_A_MODEL))]
            self._finder.budget.spent += len(tested) // 4
            candidates.extendleft(
                (element, concept)
                for element, concept in reversed(tested)
                if concept in labels[representative(element)]
            )

    def _accept(self, element: Element, concept: Concept) -> None:
        self.proved.append((element, concept))
        if self._premise is None:
            self._finder.structure.make_sure(element, concept)
        else:
            self._finder.structure.add(element, concept, (self._premise,))


@dataclass
class Subsumers:
    """Those of some concepts that include a given one. `open` is None if no member of it was found."""

    proved: set[Concept]
    open: set[Concept] | None


def kept_member(finder: Finder, concept: Concept) -> Element | None:
    """The member that was kept for a class, if it is still one."""
    guess = finder.kept_members.get(concept)
    return guess.element if guess is not None and guess.held else None


def is_refuting(finder: Finder, concept: Concept, targets: Set[Concept], known: Set[Concept]) -> bool:
    """Whether the model at hand has a kept member of the class that is in no targets but the known."""
    element = kept_member(finder, concept)
    return element is not None and members(finder, element, targets) <= known


@contextmanager
def member_of(finder: Finder, concept: Concept) -> Iterator[Element | None]:
    """A member of the concept, in a model that lasts as long as the block. None if it can have none."""
    root = finder.chase.witnesses.new_object()
    with finder.supposing([(root, concept)]) as (premise,):
        finder.structure.add(root, THING, (premise,))
        yield root if finder.solve() is None else None


def subsumers(
    finder: Finder, concept: Concept, targets: Set[Concept], known: Set[Concept], *, keep: bool = False
) -> Subsumers:
    """Suppose a new member of the concept, and settle which of the targets it is in.

    With `keep`, a member also stays in the model, where it may refute the targets of later questions.
    """
    if keep and kept_member(finder, concept) is None:
        if not finder.keep_member(concept):
            return Subsumers(set(known), None)
        if is_refuting(finder, concept, targets, known):
            return Subsumers(set(known), set())
    root = finder.chase.witnesses.new_object()
    with suppress(OutOfSteps), finder.supposing([(root, concept)]) as (premise,):
        for other in (THING, *known):
            finder.structure.add(root, other, (premise,))
        if finder.solve() is not None:
            finder.clauses.add_lemma(concept, NOTHING)
            return Subsumers(set(targets), set())
        found = sorted(other for other in members(finder, root, targets) if other not in known)
        outcome = settle(finder, [(root, other) for other in found], premise)
        for _, other in outcome.proved:
            if other != concept:
                finder.clauses.add_lemma(concept, other)
        return Subsumers(
            {*known, *(other for _, other in outcome.proved)}, {other for _, other in outcome.open}
        )
    return Subsumers(set(known), None)
