"""Answers prolog/data.pl's calls for assertions: a node at a time, until reading all is cheaper."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Set
from typing import Any

from elowl.engines.prolog.candidates import Candidates, Classify, everyone_concerned
from elowl.engines.prolog.seeds import Seeds
from elowl.model.facts import Facts
from elowl.model.ids import LITERALS, Concept, Node, Role, is_literal
from elowl.model.program import Program
from elowl.model.terms import Terms

_ROWS_PER_LOOKUP = 20
"""One lookup costs about as much as reading this many rows in bulk."""
_FIRST_REVIEW = 32
_RULES_PER_ROW = 10
"""With fewer rows than a tenth of the rules, checking everyone beats classifying the rules' classes."""

_dump = json.JSONEncoder(separators=(",", ":")).encode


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

    def use(self, facts: Facts) -> None:
        self.facts = facts
        self._lists.clear()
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

    def fetch(self, kind: str, argument: int, node: Node) -> str:
        if kind not in ("classes", "node", "edges"):
            return f"one({_dump(list(self._list(kind, argument)))})"
        if self._is_time_for_bulk(kind, argument):
            return f"all({_dump(list(self._read(kind, argument, None).items()))})"
        return f"one({_dump(self._read(kind, argument, node).get(node, []))})"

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

    def _is_time_for_bulk(self, kind: str, argument: int) -> bool:
        key = kind, argument
        lookups = self._lookups[key] = self._lookups[key] + 1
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

    def _read(self, kind: str, argument: Role, node: Node | None) -> dict[Node, Any]:
        facts = self.facts
        found: defaultdict[Node, Any] = defaultdict(list)
        if kind == "classes":
            for start, concept in facts.types(self._program.concepts, node):
                found[start].append(concept)
            return found
        if kind == "edges":
            for start, _, end in facts.edges(self._program.below[argument], node):
                found[start].append(end)
            return {start: ends if len(ends) == 1 else list(set(ends)) for start, ends in found.items()}
        for start, concept in self.seeds.read(facts, node):
            found[start].append(concept)
        nodes: dict[Node, Any] = {start: (sorted(set(concepts)), []) for start, concepts in found.items()}
        if self.links and not (node is not None and is_literal(node)):
            for start, role, end in facts.edges(self.links, node):
                if end < LITERALS > start:
                    (nodes.get(start) or nodes.setdefault(start, ([], [])))[1].append((role, end))
        return nodes
