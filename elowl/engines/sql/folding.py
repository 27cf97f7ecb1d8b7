"""The implied part of the folded model, which depends on the TBox alone and so is worked out here.

Each (role, seeds) is one constant. Its id is also a concept, "has this child", so what a child
does for its parent becomes an inclusion, and SQL is left with rules about individuals.

With inverse roles a child's concepts depend on its parent's. Each of them is then recorded with its
minimal conditions, the sets of concepts that the parent would need, and the inclusion for the
parent has those as further parts. A condition is a bit set; without inverses it is always empty.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from heapq import heappop, heappush
from typing import Final

from elowl.helpers.grouping import grouped
from elowl.model.ids import Concept, Role, fresh
from elowl.model.normal import Inclusion, Restriction
from elowl.model.program import Program

ANYTHING: Final = fresh()
"""Holds of every implied element, a data value included."""

MAX_CONDITIONS = 2_000_000
"""Conditions can be exponentially many. After trying this many, the rest are left out."""


@dataclass(eq=False, slots=True)
class Constant:
    id: Concept
    role: Role
    seeds: tuple[Concept, ...]
    conditions: dict[Concept, list[int]] = field(default_factory=dict)

    @property
    def concepts(self) -> list[Concept]:
        """Those that it has under any parent."""
        return [concept for concept, conditions in self.conditions.items() if conditions == [0]]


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
        return self.both(self._all(parts[:half]), self._all(parts[half:])) if half else parts[0]

    def both(self, first: Concept, second: Concept) -> Concept:
        if second not in self.partners[first]:
            self.partners[first][second] = self.partners[second][first] = fresh()
        return self.partners[first][second]


class Folding:
    """`inclusions` are the program's and those learnt. Unless `finished`, some were not learnt."""

    def __init__(self, program: Program, extension: Extension) -> None:
        self.inclusions = Inclusions()
        self.finished = True
        self._upward = program.upward | extension.upward
        self._reads: defaultdict[Role, defaultdict[Concept, list[Concept]]] = defaultdict(
            lambda: defaultdict(list)
        )
        self._holders: defaultdict[Concept, list[Constant]] = defaultdict(list)
        self._certain: list[tuple[Constant, Concept]] = []
        self._conditional: list[tuple[int, int, Constant, Concept, int]] = []
        self._premises: list[Concept] = []
        self._tries = 0
        for parts, head in (*program.inclusions, *extension.inclusions):
            self.inclusions.add(parts, head)
        constants: dict[tuple[Role, tuple[Concept, ...]], Constant] = {}
        for concept, role, seeds in program.successors:
            if (role, seeds) not in constants:
                constants[role, seeds] = Constant(fresh(), role, seeds)
            self.inclusions.add([concept], constants[role, seeds].id)
        self.constants = list(constants.values())
        roles = {constant.role for constant in self.constants}
        for letter, filler, head in program.restrictions:
            for role in program.below[letter] & roles:
                self._reads[role][filler].append(head)
        for role, filler, head in extension.tests:
            self._reads[role][filler].append(head)
        self._start(program, frozenset(-role for role in roles))
        self._saturate()

    def _start(self, program: Program, upwards: frozenset[Role]) -> None:
        passed = grouped(
            (-role, rule) for rule in program.passing for role in program.below[rule.role] & upwards
        )
        bits: dict[Concept, int] = {}
        for constant in self.constants:
            for seed in (ANYTHING, *constant.seeds):
                self._add(constant, seed, 0)
            for _, filler, head in passed.get(constant.role, ()):
                self._add(constant, head, bits.setdefault(filler, 1 << len(bits)))
        self._premises = list(bits)

    def _saturate(self) -> None:
        """Weak conditions go first, so that few are found only to be replaced."""
        while self._certain or self._conditional:
            if self._certain:
                self._follow(*self._certain.pop(), 0)
            else:
                _, _, constant, concept, condition = heappop(self._conditional)
                if condition in constant.conditions[concept]:
                    self._follow(constant, concept, condition)

    def _add(self, constant: Constant, concept: Concept, condition: int) -> None:
        known = constant.conditions.get(concept)
        if known is not None and not known[0]:
            return
        if condition:
            self._tries += 1 + len(known or ()) // 8
            if self._tries > MAX_CONDITIONS:
                self.finished = False
                self._conditional.clear()
                return
        if known is None:
            constant.conditions[concept] = [condition]
            self._holders[concept].append(constant)
        elif any(other & condition == other for other in known):
            return
        else:
            weaker = [other for other in known if other & condition != condition]
            constant.conditions[concept] = [*weaker, condition]
        if condition:
            heappush(self._conditional, (condition.bit_count(), self._tries, constant, concept, condition))
        else:
            self._certain.append((constant, concept))

    def _follow(self, constant: Constant, concept: Concept, condition: int) -> None:
        for head in self.inclusions.supers.get(concept, ()):
            self._add(constant, head, condition)
        if partners := self.inclusions.partners.get(concept):
            for partner in partners.keys() & constant.conditions.keys():
                for other in constant.conditions[partner]:
                    self._add(constant, partners[partner], condition | other)
        for head in self._reads[constant.role].get(concept, ()):
            self._learn(constant, condition, head)
        if concept in self._upward:
            self._learn(constant, condition, concept)

    def _learn(self, child: Constant, condition: int, head: Concept) -> None:
        """Whatever has the child and meets the condition is in `head`, constants included."""
        parts = []
        while condition:
            parts.append(self._premises[condition.bit_length() - 1])
            condition ^= 1 << condition.bit_length() - 1
        if head in parts:
            return
        premise = reduce(self._both, parts, child.id)
        self.inclusions.supers[premise].add(head)
        for holder in self._holders[premise]:
            for held in holder.conditions[premise]:
                self._add(holder, head, held)

    def _both(self, first: Concept, second: Concept) -> Concept:
        is_new = second not in self.inclusions.partners[first]
        both = self.inclusions.both(first, second)
        for holder in self._holders[first] if is_new else ():
            for one in holder.conditions[first]:
                for other in holder.conditions.get(second, ()):
                    self._add(holder, both, one | other)
        return both
