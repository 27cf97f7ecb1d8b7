"""The replies to prolog/data.pl's calls for assertions: by look-up, until reading them all is cheaper."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence, Set
from functools import cached_property
from itertools import chain
from typing import Any

from elowl.engines.prolog.candidates import Candidates
from elowl.engines.prolog.encoding import kept_concepts
from elowl.engines.prolog.seeds import Seeds
from elowl.helpers.allocation import collector_paused
from elowl.helpers.log import step
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model.facts import Facts, edges_of, types_of
from elowl.model.ids import LITERALS, Concept, Node, Role, is_literal
from elowl.model.program import Program
from elowl.model.terms import Terms

_BATCH_GAIN = 16
"""This many look-ups made together cost as much as one made alone."""
_LOOKUPS_PER_TABLE = 3
"""Reading an individual's record and building its table cost about as much as this many look-ups."""

_dump = json.JSONEncoder(separators=(",", ":")).encode


class Fetcher:
    """Reads one state of the data for one program. `request` calls that program in prolog/host.pl."""

    def __init__(self, program: Program, facts: Facts, terms: Terms, request: Callable[..., Any]) -> None:
        self._program, self.facts, self._terms, self._request = program, facts, terms, request
        self._seeds = Seeds(program.concepts, program.marks, terms)
        self._bulk_is_possible = all(map(is_literal, program.nominals.values()))
        self._sent: set[Node] = set()
        self.begin()

    def begin(self) -> None:
        """Start a request. Many small requests never add up to a scan."""
        self._expected: set[Node] = set()
        self._lookups: Counter[tuple[str, int]] = Counter()
        self._scanned_next: set[tuple[str, int]] = set()
        self._next_count: dict[tuple[str, int], int] = {}

    def expect(self, nodes: Iterable[Node]) -> None:
        """Note that the tables of these individuals will be needed."""
        self._expected.update(nodes)

    @collector_paused()
    def fetch(self, kind: str, argument: int, nodes: list[Node]) -> str:
        """The reply of the hook fetch/3."""
        if kind == "node":
            return self._neighbourhood(nodes)
        if kind not in ("classes", "edges"):
            return _some(nodes, {nodes[0]: list(self._list(kind, argument))})
        if self._scan_pays(kind, argument, 1 + len(nodes) // _BATCH_GAIN):
            return self._scan(kind, argument)
        if len(nodes) == 1:
            return _some(nodes, self._read(kind, argument, nodes))
        with step(f"looking up the {kind} of a batch of individuals"):
            found = self._read(kind, argument, nodes)
        if kind == "classes":  # A class is about to be tested, and for these only their edges can tell.
            self._expected.update(node for node in nodes if node not in found)
        return _some(nodes, found)

    def _neighbourhood(self, nodes: list[Node]) -> str:
        """The records of these nodes and of all that their links lead to, whose tables they depend on.

        Finding them tells how many tables lie ahead, so the choice of bulk evaluation is made here.
        """
        found: dict[Node, Any] = {}
        layer = (self._expected - self._sent).union(nodes)
        self._expected = set()
        while layer:
            if not is_literal(nodes[0]) and self._scan_pays("node", 0, _LOOKUPS_PER_TABLE * len(layer)):
                if (
                    not self._bulk_is_possible
                    or len(kept_concepts(self._program)) > THRESHOLDS.bulk_evaluation_concepts
                ):
                    return self._scan("node", 0)
                self._evaluate_in_bulk()
                return _some(nodes, self._read("node", 0, nodes))
            records = self._read("node", 0, list(layer))
            found.update((node, records.get(node, [])) for node in layer)
            ends = (end for _, links in records.values() for _, end in links)
            layer = {end for end in ends if end not in found and end not in self._sent}
        self._sent.update(found)
        return _some(found, found)

    def _evaluate_in_bulk(self) -> None:
        with step("evaluating all individuals in bulk"):
            seeds: defaultdict[Node, list[Concept]] = defaultdict(list)
            for node, concept in self._seeds.read(self.facts):
                seeds[node].append(concept)
            edges = list(_between_individuals(self.facts.edges(self._program.links)))
            nodes = dict.fromkeys(chain(seeds, (edge[0] for edge in edges), (edge[2] for edge in edges)))
            position = {node: number for number, node in enumerate(nodes, 1)}
            readers: list[list[int]] = [[] for _ in nodes]
            for start, role, end in edges:
                readers[position[end] - 1] += (role, position[start])
            starts: dict[frozenset[Concept], int] = {}
            rows = [(x, starts.setdefault(frozenset(seeds.get(x, ())), len(starts) + 1)) for x in nodes]
            concepts = sorted(kept_concepts(self._program))
            self._request("bulk", *map(_dump, (concepts, [*map(list, starts)], rows, readers)))
        self._bulk_is_possible = False
        self.begin()

    @cached_property
    def candidates(self) -> Candidates:
        return Candidates(self._program, self.facts, self._terms, self._request)

    def _list(self, kind: str, argument: int) -> Set[Node]:
        if kind == "individuals":
            return set(self.facts.individuals())
        if kind == "starts":
            self._scanned_next.add(("edges", argument))  # The edges of every one will be asked for.
            return {node for node, _ in self.facts.starts(self._program.below[argument])}
        told, others = self.candidates.of(argument)
        if kind == "told":
            return told
        self._expected |= others
        return others

    def _scan_pays(self, kind: str, argument: int, more: int) -> bool:
        """Whether the look-ups so far, and `more`, cost as much as a scan. It counts when they double."""
        key, program = (kind, argument), self._program
        if key in self._scanned_next:
            return True
        self._lookups[key] += more
        if self._lookups[key] < self._next_count.get(key, THRESHOLDS.engine_few_lookups):
            return False
        self._next_count[key] = self._lookups[key] * 2
        rows = self._lookups[key] * THRESHOLDS.engine_rows_per_lookup
        if kind == "edges":
            return self.facts.size(frozenset(), program.below[argument], rows) < rows
        roles = program.links | self._seeds.roles if kind == "node" else frozenset()
        return self.facts.size(program.concepts, roles, rows) < rows

    def _scan(self, kind: str, argument: int) -> str:
        with step(f"scanning the {'assertions' if kind == 'node' else kind} of all individuals"):
            return f"all({_dump(list(self._read(kind, argument, None).items()))})"

    def _read(self, kind: str, argument: Role, nodes: Sequence[Node] | None) -> dict[Node, Any]:
        """The values of this kind for the nodes, or for all nodes."""
        facts, program = self.facts, self._program
        found: defaultdict[Node, Any] = defaultdict(list)
        if kind == "classes":
            for start, concept in types_of(facts, program.concepts, nodes):
                found[start].append(concept)
            return found
        if kind == "edges":
            roles = program.below[argument]
            for start, _, end in edges_of(facts, roles, nodes):
                found[start].append(end)
            return found if len(roles) == 1 else {start: list(set(ends)) for start, ends in found.items()}
        for node in [None] if nodes is None else nodes:
            for start, concept in self._seeds.read(facts, node):
                found[start].append(concept)
        records: dict[Node, Any] = {start: (sorted(set(concepts)), []) for start, concepts in found.items()}
        if program.links:
            for start, role, end in _between_individuals(edges_of(facts, program.links, nodes)):
                records.setdefault(start, ([], []))[1].append((role, end))
        return records


def _some(nodes: Iterable[Node], values: dict[Node, Any]) -> str:
    return f"some({_dump([(node, values.get(node, [])) for node in nodes])})"


def _between_individuals(edges: Iterable[tuple[Node, Role, Node]]) -> Iterable[tuple[Node, Role, Node]]:
    return (edge for edge in edges if edge[0] < LITERALS and edge[2] < LITERALS)
