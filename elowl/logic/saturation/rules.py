"""Rules over direct edges, indexed by their premises for forward chaining."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Set
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Final, TypeAlias, TypeVar

from elowl.helpers.grouping import grouped
from elowl.model.ids import NOTHING, Concept, Node, Role, fresh, is_fresh
from elowl.model.normal import Existential, Inclusion, NormalForm, Restriction

T = TypeVar("T")

ENTANGLED: Final = fresh()
"""Holds where an element may change what is known about individuals, so that its concepts may fall short."""

Conjunctions: TypeAlias = dict[Concept, dict[Concept, list[Inclusion]]]
Heads: TypeAlias = Mapping[Concept, list[Concept]]
"""For each filler of some restrictions, their heads."""


def heads_of(by_filler: Heads, concepts: Set[Concept]) -> set[Concept]:
    """The heads of the restrictions whose filler is among the concepts."""
    return set(chain.from_iterable(map(by_filler.__getitem__, by_filler.keys() & concepts)))


@dataclass(frozen=True, eq=False)
class EdgeRules:
    """What travels over the edge from a parent to its child, for one role."""

    role: Role
    up: Heads
    """For each concept of the child, those that it gives the parent."""
    down: Heads
    """For each concept of the parent, those that it gives the child."""


@dataclass(eq=False)
class RuleIndex:
    """A set of rules in which chains are already automata. It does not change once it is in use."""

    inclusions: list[Inclusion]
    restrictions: list[Restriction] = field(default_factory=list)
    """Over one direct edge, in either direction, whose role is below the rule's."""
    existentials: list[Existential] = field(default_factory=list)
    below: Callable[[Role], Set[Role]] = lambda role: {role}
    """The role and every role below it."""
    domains: Mapping[Role, Concept] = field(default_factory=dict)
    """The concept of everything that has an edge of the role, where a rule reads that."""
    withheld: Set[Concept] = frozenset()
    """Heads of restrictions that are not passed down to implied children."""
    upward: Set[Concept] = frozenset({NOTHING, ENTANGLED})
    """Concepts that every child hands to its parent."""
    values: Set[Concept] = frozenset()
    """Fillers that are data values, and so not in owl:Thing."""
    individuals: Mapping[Concept, Node] = field(default_factory=dict)
    """Fillers that are one individual, whose concepts the data decide."""
    observed: set[Concept] = field(default_factory=set)
    """Concepts that have consequences for an individual beyond these rules."""

    def __post_init__(self) -> None:
        self._edges: dict[tuple[Role, bool], EdgeRules] = {}

    @cached_property
    def supers(self) -> dict[Concept, list[Concept]]:
        """For each concept, its told superconcepts."""
        return grouped((parts[0], head) for parts, head in self.inclusions if len(parts) == 1)

    @cached_property
    def conjunctions(self) -> Conjunctions:
        """Each conjunction under each of its parts, and then under the rarest of its other parts."""
        rules = [rule for rule in self.inclusions if len(rule.parts) > 1]
        uses = Counter(chain.from_iterable(rule.parts for rule in rules))
        index: Conjunctions = defaultdict(dict)
        for rule in rules:
            rarest, *others = sorted(rule.parts, key=uses.__getitem__)
            index[rarest].setdefault(others[0], []).append(rule)
            for part in others:
                index[part].setdefault(rarest, []).append(rule)
        return dict(index)

    @cached_property
    def conjuncts(self) -> frozenset[Concept]:
        return frozenset(self.conjunctions)

    @cached_property
    def successors(self) -> dict[Concept, list[tuple[Role, Concept]]]:
        """For each concept, the role and the filler of each existential that it implies."""
        return grouped((rule.concept, rule[1:]) for rule in self.existentials)

    @cached_property
    def object_fillers(self) -> frozenset[Concept]:
        return frozenset(rule.filler for rule in self.existentials).difference(self.values)

    @cached_property
    def leaves(self) -> frozenset[Concept]:
        """The generated heads that imply nothing by themselves."""
        heads = {rule.head for rule in self.restrictions}
        heads.update(rule.head for rule in self.inclusions if len(rule.parts) > 1)
        return frozenset(filter(is_fresh, heads.difference(self.supers, self.successors, [ENTANGLED])))

    @cached_property
    def premises(self) -> frozenset[Concept]:
        """The concepts that can lead further than their own superconcepts and existentials."""
        return self.conjuncts.union(self.observed, (rule.filler for rule in self.restrictions))

    def revised(self, gained: NormalForm, lost: NormalForm) -> "RuleIndex":
        """The index with other told superconcepts and existentials, all between concepts that it has already.

        It takes over the indexes that are built, without a pass over the rules.
        """
        index = copy(self)
        index.inclusions = _amended(self.inclusions, gained.inclusions, lost.inclusions)
        index.existentials = _amended(self.existentials, gained.existentials, lost.existentials)
        index.supers, index.successors = dict(self.supers), dict(self.successors)
        for (sub,), head in gained.inclusions:
            index.supers[sub] = [*index.supers.get(sub, ()), head]
        for (sub,), head in lost.inclusions:
            index.supers[sub] = _amended(index.supers[sub], [], [head])
        for concept, role, filler in gained.existentials:
            index.successors[concept] = [*index.successors.get(concept, ()), (role, filler)]
        for concept, role, filler in lost.existentials:
            index.successors[concept] = _amended(index.successors[concept], [], [(role, filler)])
        return index

    def edge(self, role: Role, *, withholding: bool = True) -> EdgeRules:
        if (role, withholding) not in self._edges:
            up = self._heads(role, frozenset())
            for concept in self.upward:
                up.setdefault(concept, []).append(concept)
            down = self._heads(-role, self.withheld if withholding else frozenset())
            self._edges[role, withholding] = EdgeRules(role, up, down)
        return self._edges[role, withholding]

    @cached_property
    def _by_letter(self) -> dict[Role, list[Restriction]]:
        return grouped((rule.role, rule) for rule in self.restrictions)

    def _heads(self, role: Role, without: Set[Concept]) -> dict[Concept, list[Concept]]:
        lists = (rules for letter, rules in self._by_letter.items() if role in self.below(letter))
        return grouped((filler, head) for rules in lists for _, filler, head in rules if head not in without)


def _amended(items: list[T], gained: list[T], lost: list[T]) -> list[T]:
    items = items + gained
    for item in lost:
        items.remove(item)
    return items
