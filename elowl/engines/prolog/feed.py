"""Answers prolog/data.pl's calls for assertions: a node at a time, until reading all is cheaper."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence, Set
from itertools import chain
from typing import Any

from elowl.engines.prolog.candidates import Candidates, Classify, everyone_concerned
from elowl.engines.prolog.encoding import kept_concepts
from elowl.engines.prolog.seeds import Seeds
from elowl.helpers.allocation import collector_paused
from elowl.model.facts import Facts, edges_of, types_of
from elowl.model.ids import LITERALS, Concept, Node, Role, is_literal
from elowl.model.program import Program
from elowl.model.terms import Terms

_ROWS_PER_LOOKUP = 20
"""One lookup costs about as much as reading this many rows in bulk."""
_BATCH_GAIN = 16
"""And this many lookups made together cost as much as one made alone."""
_FIRST_REVIEW = 32
_WIDEST_STATE = 10_000
"""Past so many concepts, bit sets cost more than tables."""
_RULES_PER_ROW = 10
"""With fewer rows than a tenth of the rules, checking everyone beats classifying the rules' classes."""

_dump = json.JSONEncoder(separators=(",", ":")).encode


class TooManyTables(Exception):
    """So many individuals are needed that the request should be made again after `Feed.graph` is spread."""


class Feed:
    """Serves one program from one state of the data."""

    def __init__(self, program: Program, terms: Terms) -> None:
        self._program, self._terms = program, terms
        self.seeds = Seeds(program.concepts, program.marks, terms)
        self.links = frozenset().union(
            *(program.below[r] for r in {rule.role for rule in program.restrictions})
        )
        self.facts: Facts
        self._lookups: Counter[tuple[str, int]] = Counter()
        self._next_review: dict[tuple[str, int], int] = {}
        self._lists: dict[Concept, tuple[Set[Node], Set[Node]]] = {}
        self._candidates: Candidates | None = None
        self._can_spread = False

    def use(self, facts: Facts) -> None:
        self.facts = facts
        self._lists.clear()
        self._can_spread = all(map(is_literal, self._program.nominals.values()))
        self._candidates = None

    def begin(self, individuals: int = 0) -> None:
        """Start counting lookups afresh, so that many small calls never add up to a bulk read."""
        self._lookups = Counter({("node", 0): individuals})
        self._next_review.clear()

    def prepare(self, goals: Collection[Concept], classify: Classify) -> None:
        """Find the candidates of the goals. That takes Prolog, so it cannot wait for Prolog to ask."""
        program, facts = self._program, self.facts
        for goal in goals:
            if goal not in self._lists:
                rules = len(program.inclusions) // _RULES_PER_ROW
                if self._candidates is None and not program.aliased and self._size("node", 0, rules) >= rules:
                    self._candidates = Candidates(program, facts, self._terms, classify)
                if self._candidates is not None:
                    self._lists[goal] = self._candidates.split(goal)
            if goal in self._lists:
                self._lookups["node", 0] += len(self._lists[goal][1])

    def fetch(self, kind: str, argument: int, nodes: Node | list[Node]) -> str:
        if kind not in ("classes", "node", "edges"):
            return f"one({_dump(list(self._list(kind, argument)))})"
        if self._is_time_for_bulk(kind, argument, 1 if isinstance(nodes, int) else len(nodes) // _BATCH_GAIN):
            if kind == "node" and self._can_spread and len(kept_concepts(self._program)) <= _WIDEST_STATE:
                raise TooManyTables
            return f"all({_dump(list(self._read(kind, argument, None).items()))})"
        if isinstance(nodes, int):
            return f"one({_dump(self._read(kind, argument, [nodes]).get(nodes, []))})"
        found = self._read(kind, argument, nodes)
        return f"some({_dump([(node, found.get(node, [])) for node in nodes])})"

    @collector_paused()
    def graph(self) -> list[str]:
        """The arguments of spread/5, after the program."""
        self._can_spread = False
        self.begin()
        seeds: defaultdict[Node, list[Concept]] = defaultdict(list)
        for node, concept in self.seeds.read(self.facts):
            seeds[node].append(concept)
        edges = [edge for edge in self.facts.edges(self.links) if edge[0] < LITERALS > edge[2]]
        nodes = dict.fromkeys(chain(seeds, (edge[0] for edge in edges), (edge[2] for edge in edges)))
        place = {node: number for number, node in enumerate(nodes, 1)}
        readers: list[list[int]] = [[] for _ in place]
        for start, role, end in edges:
            readers[place[end] - 1] += (role, place[start])
        starts: dict[frozenset[Concept], int] = {}
        rows = [(node, starts.setdefault(frozenset(seeds.get(node, ())), len(starts) + 1)) for node in place]
        return [*map(_dump, (sorted(kept_concepts(self._program)), [*map(list, starts)], rows, readers))]

    def _list(self, kind: str, argument: int) -> Iterable[Node]:
        if kind == "individuals":
            return set(self.facts.individuals())
        if kind == "starts":
            self._lookups["edges", argument] = LITERALS
            return {node for node, _ in self.facts.starts(self._program.below[argument])}
        if argument not in self._lists:
            self._lists[argument] = (
                set(),
                everyone_concerned(self._program, self.facts, self.seeds, self.links),
            )
        return self._lists[argument][kind == "candidates"]

    def _is_time_for_bulk(self, kind: str, argument: int, more: int) -> bool:
        key = kind, argument
        lookups = self._lookups[key] = self._lookups[key] + more
        if lookups < self._next_review.get(key, _FIRST_REVIEW):
            return False
        self._next_review[key] = lookups * 2
        paid = lookups * _ROWS_PER_LOOKUP
        return lookups >= LITERALS or self._size(kind, argument, paid) < paid

    def _size(self, kind: str, argument: int, limit: int) -> int:
        program = self._program
        if kind == "edges":
            return self.facts.size(frozenset(), program.below[argument], limit)
        roles = self.links | self.seeds.roles if kind == "node" else frozenset()
        return self.facts.size(program.concepts, roles, limit)

    @collector_paused()
    def _read(self, kind: str, argument: Role, nodes: Sequence[Node] | None) -> dict[Node, Any]:
        """The lists of the nodes, or of all nodes."""
        facts, program = self.facts, self._program
        found: defaultdict[Node, Any] = defaultdict(list)
        if kind == "classes":
            rows = (
                facts.types(program.concepts) if nodes is None else types_of(facts, program.concepts, nodes)
            )
            for start, concept in rows:
                found[start].append(concept)
            return found
        roles = program.below[argument] if kind == "edges" else self.links
        edges = () if not roles else facts.edges(roles) if nodes is None else edges_of(facts, roles, nodes)
        if kind == "edges":
            for start, _, end in edges:
                found[start].append(end)
            return found if len(roles) == 1 else {start: list(set(ends)) for start, ends in found.items()}
        for node in [None] if nodes is None else nodes:
            for start, concept in self.seeds.read(facts, node):
                found[start].append(concept)
        records: dict[Node, Any] = {start: (sorted(set(concepts)), []) for start, concepts in found.items()}
        for start, role, end in edges:
            if end < LITERALS > start:
                (records.get(start) or records.setdefault(start, ([], [])))[1].append((role, end))
        return records
