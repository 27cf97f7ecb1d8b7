"""Which individuals a retrieval has to look at.

Those with an asserted class below the goal are answers as they stand. Any other instance needs a
definition or an edge, so following each definition's rarest part backwards gives a superset of
them, which Prolog then verifies.
"""

from collections.abc import Callable, Collection, Iterable, Set

from elowl.engines.prolog.seeds import Seeds
from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.facts import Facts
from elowl.model.ids import THING, Concept, Node, Role, is_literal
from elowl.model.program import Program
from elowl.model.terms import Terms

_DEPTH = 3
"""Edges followed backwards with their own fillers. Beyond that, all fillers are pooled."""
_FEW = 100
"""So few individuals are verified faster than they are narrowed down."""

Classify = Callable[[list[Concept]], list[list[Concept]]]
"""For each class, the goals and premises above it."""


class Candidates:
    def __init__(self, program: Program, facts: Facts, terms: Terms, classify: Classify) -> None:
        self._program, self._facts, self._terms = program, facts, terms
        self._conjunctions = grouped((rule.head, rule.parts) for rule in program.inclusions if rule.parts[1:])
        self._restrictions = grouped((rule.head, rule) for rule in program.restrictions)
        self._two_way = program.two_way
        used, _ = facts.used(program.concepts, frozenset())
        self._seeds = {*used, *(mark.concept for mark in program.marks), *program.concepts & {THING}}
        classes = list({*self._seeds, *self._conjunctions, *self._restrictions})
        above = zip(classes, classify(classes), strict=True)
        self._below = grouped((concept, sub) for sub, concepts in above for concept in concepts)
        self._weights: dict[Concept, float] = {}

    def split(self, goal: Concept) -> tuple[Set[Node], Set[Node]]:
        """The goal's told instances, and at least all the others."""
        sure = self._seeds.intersection(self._below.get(goal, ()))
        told = self._members(sure)
        return told, self._cover([goal], sure, told, 0) - told

    def _members(self, seeds: Set[Concept]) -> set[Node]:
        reader = Seeds(seeds, self._program.marks, self._terms)
        return {node for node, _ in reader.read(self._facts)} if seeds else set()

    def _cover(self, goals: Iterable[Concept], read: Set[Concept], known: Set[Node], depth: int) -> set[Node]:
        """At least the instances of the goals, but for the members of `read` and maybe those `known`."""
        givers, roles, fillers = self._sources(goals, pooled=depth == _DEPTH)
        nodes = self._members((givers & self._seeds) - read)
        if not roles:
            return nodes
        starts = {start for start, _ in self._facts.starts(roles)} - nodes - known
        if len(starts) <= _FEW:
            return nodes | starts
        edges = [(end, start) for start, _, end in self._facts.edges(roles) if start in starts]
        if depth == _DEPTH:
            before = grouped(edges)
            return reachable(nodes, lambda node: before.get(node, ()))
        ends = self._cover(fillers, set(), set(), depth + 1)
        return nodes | {start for end, start in edges if end in ends}

    def _sources(
        self, goals: Iterable[Concept], *, pooled: bool
    ) -> tuple[set[Concept], frozenset[Role], set[Concept]]:
        """Every instance has one of these concepts as a seed, or an edge of these roles to a filler."""
        program = self._program
        needed: set[Concept] = set()
        givers: set[Concept] = set()
        letters: set[Role] = set()
        fillers: set[Concept] = set()
        agenda = list(goals)
        while agenda:
            concept = agenda.pop()
            if concept in needed:
                continue
            needed.add(concept)
            if concept in program.upward:
                agenda += self._parents(self._two_way)
            fresh = set(self._below.get(concept, ())) - givers
            givers |= fresh
            for head in fresh:
                for letter, filler, _ in self._restrictions.get(head, ()):
                    fillers.add(filler)
                    agenda += [filler] * pooled
                    if letter not in letters:
                        letters.add(letter)
                        agenda += self._parents(self._two_way & program.below[letter])
                for parts in self._conjunctions.get(head, ()):
                    if needed.isdisjoint(parts) and givers.isdisjoint(parts):
                        agenda.append(min(parts, key=self._weight))
                    elif needed.isdisjoint(parts):
                        agenda.append(next(part for part in parts if part in givers))
        return givers, frozenset().union(*(program.below[letter] for letter in letters)), fillers

    def _parents(self, roles: Collection[Role]) -> list[Concept]:
        """What a child tells its parent is in the parent's classes, unless it depends on the parent."""
        return [rule.concept for rule in self._program.successors if rule.role in roles] if roles else []

    def _weight(self, concept: Concept) -> float:
        if concept not in self._weights:
            below = self._below.get(concept, ())
            self._weights[concept] = float("inf") if THING in below else len(below)
        return self._weights[concept]


def everyone_concerned(program: Program, facts: Facts, seeds: Seeds, links: frozenset[Role]) -> set[Node]:
    """A cover for any goal that needs no classification: whoever has a seed or an edge that a rule reads."""
    nodes = {node for node, _ in seeds.read(facts)}
    nodes.update(node for node, _ in facts.starts(links))
    nodes.update(program.nominals.values())
    return {node for node in nodes if not is_literal(node)}
