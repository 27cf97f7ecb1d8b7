"""Which individuals a retrieval has to look at.

Those with an asserted class below the goal, its *told* instances, are answers as they stand. Any other
instance needs a definition or an edge, so following each definition's rarest part backwards gives a
superset of them, the *candidates*, which Prolog then verifies.
"""

from collections.abc import Callable, Collection, Iterable, Set
from functools import cached_property
from math import inf
from operator import itemgetter
from typing import Any

from elowl.engines.prolog.seeds import Seeds
from elowl.helpers.grouping import grouped
from elowl.helpers.log import step
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model.facts import Facts, types_of
from elowl.model.ids import THING, Concept, Node, Role, is_literal
from elowl.model.program import Program
from elowl.model.terms import Terms


class Candidates:
    """The told instances and the candidates of one program's goals, in one state of the data."""

    def __init__(self, program: Program, facts: Facts, terms: Terms, request: Callable[..., Any]) -> None:
        self._program, self._facts, self._terms, self._request = program, facts, terms, request
        self._conjunctions = grouped((head, parts) for parts, head in program.inclusions if len(parts) > 1)
        self._restrictions = grouped((rule.head, rule) for rule in program.restrictions)
        self._known: dict[Concept, tuple[Set[Node], Set[Node]]] = {}

    def of(self, goal: Concept) -> tuple[Set[Node], Set[Node]]:
        """The goal's told instances, and at least all its others."""
        if goal not in self._known:
            with step("listing the candidates of a class"):
                self._known[goal] = self._split(goal)
        return self._known[goal]

    def told_among(self, goal: Concept, nodes: Set[Node]) -> Set[Node]:
        """Those of the nodes that are told instances. Only the classes that they have are classified."""
        members = grouped((c, x) for x, c in types_of(self._facts, self._program.concepts, list(nodes)))
        above = self._request("classes", str(list(members))) if members else []
        return {x for own, supers in zip(members.values(), above, strict=True) if goal in supers for x in own}

    def _split(self, goal: Concept) -> tuple[Set[Node], Set[Node]]:
        program, facts = self._program, self._facts
        few = len(program.inclusions) // THRESHOLDS.rules_per_row
        roles = program.links.union(*(mark.roles for mark in program.marks))
        if program.aliased or facts.size(program.concepts, roles, few) < few:
            everyone = self._members(program.concepts).union(program.nominals.values())
            everyone.update(node for node, _ in facts.starts(program.links))
            return set(), {node for node in everyone if not is_literal(node)}
        told_classes = self._seeds.intersection(self._below.get(goal, ()))
        told = self._members(told_classes)
        return told, self._cover([goal], told_classes, told, 0) - told

    @cached_property
    def _seeds(self) -> set[Concept]:
        """The concepts that some individual may start from."""
        program = self._program
        used, _ = self._facts.used(program.concepts, frozenset())
        return {*used, *(mark.concept for mark in program.marks), *program.concepts & {THING}}

    @cached_property
    def _below(self) -> dict[Concept, list[Concept]]:
        """For each goal and premise, the seeds and the heads of rules that it includes."""
        classes = list({*self._seeds, *self._conjunctions, *self._restrictions})
        above = zip(classes, self._request("classes", str(classes)), strict=True)
        return grouped((concept, sub) for sub, concepts in above for concept in concepts)

    def _members(self, seeds: Set[Concept]) -> set[Node]:
        return Seeds(seeds, self._program.marks, self._terms).members(self._facts) if seeds else set()

    def _cover(self, goals: Iterable[Concept], read: Set[Concept], known: Set[Node], depth: int) -> set[Node]:
        """At least the instances of the goals, but for the members of `read` and maybe those `known`."""
        classes, roles, fillers = self._sources(goals)
        nodes = self._members((classes & self._seeds) - read)
        if not roles:
            return nodes
        starts = set(map(itemgetter(0), self._facts.starts(roles))).difference(nodes, known)
        if len(starts) <= THRESHOLDS.few_candidates or depth == THRESHOLDS.candidates_depth:
            return nodes | starts
        with step("narrowing the candidates by their edges"):
            ends = self._cover(fillers, set(), set(), depth + 1)
            return nodes | (starts & {start for start, _, end in self._facts.edges(roles) if end in ends})

    def _sources(self, goals: Iterable[Concept]) -> tuple[set[Concept], frozenset[Role], set[Concept]]:
        """Classes, roles and fillers. An instance has such a class as a seed, or such an edge to a filler."""
        program = self._program
        needed: set[Concept] = set()
        classes: set[Concept] = set()
        roles: set[Role] = set()
        fillers: set[Concept] = set()
        agenda = list(goals)
        while agenda:
            concept = agenda.pop()
            if concept in needed:
                continue
            needed.add(concept)
            if concept in program.upward:
                agenda += self._parents(program.two_way)
            new = set(self._below.get(concept, ())) - classes
            classes |= new
            for head in new:
                for role, filler, _ in self._restrictions.get(head, ()):
                    fillers.add(filler)
                    if role not in roles:
                        roles.add(role)
                        agenda += self._parents(program.two_way & program.below[role])
                for parts in self._conjunctions.get(head, ()):
                    if needed.isdisjoint(parts):
                        covered = [part for part in parts if part in classes]
                        agenda.append(covered[0] if covered else min(parts, key=self._breadth))
        return classes, frozenset().union(*(program.below[role] for role in roles)), fillers

    def _parents(self, roles: Collection[Role]) -> list[Concept]:
        """The concepts with an implied child by one of these roles, whose concepts depend on its parent's."""
        return [rule.concept for rule in self._program.successors if rule.role in roles] if roles else []

    def _breadth(self, concept: Concept) -> float:
        return inf if concept in self._universal else len(self._below.get(concept, ()))

    @cached_property
    def _universal(self) -> set[Concept]:
        return {concept for concept, below in self._below.items() if THING in below}
