"""The implied part of the folded model, which the saturation works out, as rules that SQL can apply.

Each (role, seeds) is one constant. Its id is also a concept, "has this child", so what a child does for its
parent becomes an inclusion, and SQL is left with rules about individuals.

With inverse roles a parent passes concepts down. The statements must not depend on the data, so there is one
inclusion for each *condition*: a minimal set of passed concepts with which the child gives its parent more.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Final

from elowl.helpers.allocation import collector_paused
from elowl.helpers.clock import Clock
from elowl.logic.saturation.contexts import Context, Saturation, TooManyContexts
from elowl.logic.saturation.rules import RuleIndex, heads_of
from elowl.model.ids import Concept, Role, fresh
from elowl.model.normal import Existential, Inclusion, Restriction
from elowl.model.program import Program

ANYTHING: Final = fresh()
"""Holds of every implied element, a data value included."""

MAX_CONDITIONS = 200_000
"""Conditions can be exponentially many. After trying this many, the rest are left out."""
_SPARE_MEETS: Final = 20_000
_MEETS_PER_CONSTANT: Final = 10
"""Each set of passed concepts that is tried stays in memory, so there is a limit on these too."""


@dataclass(eq=False, slots=True)
class Constant:
    id: Concept
    role: Role
    seeds: tuple[Concept, ...]
    concepts: Set[Concept] = frozenset()
    """Those that it has under any parent."""
    possible: Set[Concept] = frozenset()
    """Those that it has under a parent that passes down all that can be."""


@dataclass
class Extension:
    """Rules for concepts beyond a program's. A test is a restriction over one role's implied edges."""

    inclusions: list[Inclusion] = field(default_factory=list)
    tests: list[Restriction] = field(default_factory=list)
    upward: set[Concept] = field(default_factory=set)


class Inclusions:
    """Inclusions with one part or two; a longer one is split up by means of new concepts."""

    def __init__(self) -> None:
        self.supers: defaultdict[Concept, set[Concept]] = defaultdict(set)
        self.partners: defaultdict[Concept, dict[Concept, Concept]] = defaultdict(dict)
        """`partners[a][b]` is the concept that stands for a ⊓ b."""

    def add(self, parts: Iterable[Concept], head: Concept) -> None:
        self.supers[self._all(sorted(set(parts)))].add(head)

    def _all(self, parts: list[Concept]) -> Concept:
        """A balanced tree, because SQL spends a round on each level."""
        half = len(parts) // 2
        return self._both(self._all(parts[:half]), self._all(parts[half:])) if half else parts[0]

    def _both(self, first: Concept, second: Concept) -> Concept:
        if second not in self.partners[first]:
            self.partners[first][second] = self.partners[second][first] = fresh()
        return self.partners[first][second]


class Folding:
    """`inclusions` are the program's and those learnt. Unless `finished`, some were not learnt."""

    @collector_paused()
    def __init__(self, program: Program, extension: Extension) -> None:
        self.inclusions = Inclusions()
        self.finished = True
        told = [*program.inclusions, *extension.inclusions]
        constants: dict[tuple[Role, tuple[Concept, ...]], Constant] = {}
        for concept, role, seeds in program.successors:
            if (role, seeds) not in constants:
                constants[role, seeds] = Constant(fresh(), role, seeds)
            told.append(Inclusion((concept,), constants[role, seeds].id))
        for parts, head in told:
            self.inclusions.add(parts, head)
        self.constants = list(constants.values())
        children = {constant: fresh() for constant in self.constants}
        self._saturation = Saturation(_rules(program, extension, told, children), Clock())
        self._passers: dict[tuple[Role, Concept], Concept] = {}
        self._tries = 0
        self._saturation.max_meets = _SPARE_MEETS + _MEETS_PER_CONSTANT * len(children)
        try:
            self._saturation.saturate(children.values())
            for constant, child in children.items():
                constant.concepts = constant.possible = self._saturation.concepts[child]
                for head in heads_of(self._saturation.rules.edge(constant.role).up, constant.concepts):
                    self.inclusions.add([constant.id], head)
            for constant, child in children.items():
                self._learn_conditions(constant, child)
        except TooManyContexts:
            self.finished = False
        del self._saturation

    def _learn_conditions(self, constant: Constant, child: Context) -> None:
        edge = self._saturation.rules.edge(constant.role)
        passed = sorted(heads_of(edge.down, edge.down.keys()) - constant.concepts)
        if not passed:
            return

        @cache
        def given_up(concepts: frozenset[Concept]) -> Set[Concept]:
            return heads_of(edge.up, self._with(child, concepts))

        def gives(head: Concept, concepts: Sequence[Concept]) -> bool:
            return head in given_up(frozenset(concepts))

        constant.possible = self._with(child, passed)
        for head in given_up(frozenset(passed)) - given_up(frozenset()):
            for condition in self._minimal_sets(passed, partial(gives, head)):
                parts = [self._passer(constant.role, concept) for concept in condition]
                if head not in parts:
                    self.inclusions.add([constant.id, *parts], head)

    def _with(self, child: Context, passed: Iterable[Concept]) -> Set[Concept]:
        """The concepts of a child to which some were passed down."""
        context = self._saturation.meet([child, *passed])
        self._saturation.saturate([context])
        return self._saturation.concepts[context]

    def _passer(self, role: Role, concept: Concept) -> Concept:
        """The concept of the parents that pass one down over a role."""
        if (role, concept) not in self._passers:
            fillers = [
                filler for filler, heads in self._saturation.rules.edge(role).down.items() if concept in heads
            ]
            passer = self._passers[role, concept] = fillers[0] if len(fillers) == 1 else fresh()
            for filler in set(fillers) - {passer}:
                self.inclusions.add([filler], passer)
        return self._passers[role, concept]

    def _minimal_sets(
        self, concepts: list[Concept], suffice: Callable[[Sequence[Concept]], bool]
    ) -> list[frozenset[Concept]]:
        """Every minimal subset that suffices, by Reiter's tree of hitting sets."""
        found: list[frozenset[Concept]] = []
        agenda: list[frozenset[Concept]] = [frozenset()]
        seen = set(agenda)
        for excluded in agenda:
            self._tries += 1
            if self._tries > MAX_CONDITIONS:
                raise TooManyContexts
            minimal = next((each for each in found if each.isdisjoint(excluded)), None)
            if minimal is None:
                if not suffice(rest := [concept for concept in concepts if concept not in excluded]):
                    continue
                found.append(minimal := _minimal(rest, suffice))
            branches = {excluded | {concept} for concept in minimal} - seen
            seen |= branches
            agenda += branches
        return found


def _minimal(concepts: list[Concept], suffice: Callable[[Sequence[Concept]], bool]) -> frozenset[Concept]:
    """One minimal subset that suffices. Each member is the last of the shortest prefix that is needed."""
    needed: list[Concept] = []
    while not suffice(needed):
        last = bisect_left(range(len(concepts)), True, key=lambda n: suffice([*needed, *concepts[: n + 1]]))
        needed.append(concepts[last])
        concepts = concepts[:last]
    return frozenset(needed)


def _rules(
    program: Program, extension: Extension, told: list[Inclusion], children: dict[Constant, Concept]
) -> RuleIndex:
    """The program for the saturation. `children` has for each constant a concept that only it is in."""
    seeding = [
        Inclusion((child,), seed) for each, child in children.items() for seed in (ANYTHING, *each.seeds)
    ]
    # A test reads the edges from parents to children of one role, so it gets a letter of its own.
    letters = {role: fresh() for role in {test.role for test in extension.tests}}
    tests = [Restriction(letters[role], filler, head) for role, filler, head in extension.tests]
    below = {**program.below, **{letter: frozenset({role}) for role, letter in letters.items()}}
    return RuleIndex(
        [*told, *seeding],
        [*program.restrictions, *tests],
        [Existential(constant.id, constant.role, child) for constant, child in children.items()],
        below.__getitem__,
        withheld=program.withheld.union(test.head for test in tests),
        upward=program.upward | extension.upward,
        values=set(children.values()),
    )
