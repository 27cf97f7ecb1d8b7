"""A model as a part of a store file. Reading it decodes only the labels and solutions that a question meets.

Each individual has one number, that of its state. States, labels and solutions are numbered JSON records.
"""

import json
import sys
from array import array
from bisect import bisect_left
from collections.abc import Hashable, Iterator, Mapping
from itertools import accumulate
from typing import Any

from elowl.bulk.model import Clash, Label, Model, Solution, State, States
from elowl.cases.verdict import Shortfall
from elowl.helpers.clock import Clock
from elowl.helpers.deferred import DeferredList
from elowl.helpers.memo import Memo
from elowl.model.ids import BUILT_IN, MINTED, Node, is_fresh
from elowl.model.normal import RoleInclusion
from elowl.model.parts import symbols
from elowl.model.terms import Terms
from elowl.store.kept.encoding import decode, encode
from elowl.store.kept.tables import KEPT_MODEL, KeptTables


class _Writer:
    """Numbers the records. Equal ones are written once."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self.texts: list[bytes] = []
        self._numbers: dict[Hashable, int] = {}

    def state(self, state: State) -> int:
        if (number := self._numbers.get(state)) is not None:
            return number
        solution = None if state.solution is None else self._solution(state.solution)
        return self._add(state, [*map(self._label, state[:3]), solution, state.place])

    def _label(self, label: Label) -> int:
        return self._numbers[label] if label in self._numbers else self._add(label, sorted(label))

    def _solution(self, solution: Solution) -> int:
        if solution in self._numbers:
            return self._numbers[solution]
        labels = list(map(self._label, solution.labels))
        roles = [[place, [role for role, _ in edges]] for place, edges in solution.anchors.items()]
        nodes = [[node for _, node in edges] for edges in solution.anchors.values()]
        rest = encode([nodes, solution.ranges], self._terms)
        return self._add(solution, [solution.size, labels, solution.edges, roles, rest])

    def _add(self, key: Hashable, record: object) -> int:
        self._numbers[key] = len(self.texts)
        self.texts.append(json.dumps(record, separators=(",", ":")).encode())
        return self._numbers[key]


class _KeptStates(Mapping[Node, State]):
    def __init__(self, blobs: Mapping[str, bytes], terms: Terms) -> None:
        self._nodes, self._numbers = _unpacked("q", blobs["nodes"]), _unpacked("i", blobs["states"])
        self._ends, self._texts, self._terms = _unpacked("q", blobs["ends"]), blobs["records"], terms
        self._labels = Memo[int, Label](lambda number: frozenset(self._record(number)))
        self._solutions = Memo[int, Solution](self._solution)
        self._states = Memo[int, State](self._state)

    def __getitem__(self, node: Node) -> State:
        place = bisect_left(self._nodes, node)
        if place == len(self._nodes) or self._nodes[place] != node:
            raise KeyError(node)
        return self._states[self._numbers[place]]

    def __iter__(self) -> Iterator[Node]:
        return iter(self._nodes)

    def __len__(self) -> int:
        return len(self._nodes)

    def items(self) -> Any:
        return zip(self._nodes, map(self._states.__getitem__, self._numbers), strict=True)

    def _record(self, number: int) -> Any:
        return json.loads(self._texts[self._ends[number] : self._ends[number + 1]])

    def _state(self, number: int) -> State:
        sure, heard, label, solution, place = self._record(number)
        labels = self._labels
        return State(
            labels[sure],
            labels[heard],
            labels[label],
            None if solution is None else self._solutions[solution],
            place,
        )

    def _solution(self, number: int) -> Solution:
        size, labels, edges, roles, rest = self._record(number)
        nodes, ranges = decode(rest, self._terms)
        anchors = {
            place: list(zip(own, ends, strict=True)) for (place, own), ends in zip(roles, nodes, strict=True)
        }
        labels = list(map(self._labels.__getitem__, labels))
        return Solution(size, labels, [list(map(tuple, each)) for each in edges], anchors, ranges)


def write_model(kept: KeptTables, model: Model, terms: Terms) -> None:
    """Keep a model, unless it has ids that another process would not know."""
    if any(MINTED <= symbol < BUILT_IN or is_fresh(symbol) for symbol in symbols(tuple(model.axioms))):
        return
    graph, writer = model.graph, _Writer(terms)
    states = dict(model.states.every())
    nodes = sorted(states)
    numbers = [writer.state(states[node]) for node in nodes]
    edges = [
        [
            [role, [[a, b, blame] for a, ends in table[role].items() for b, blame in ends.items()]]
            for role in table
            if role > 0
        ]
        for table in (graph.derived, graph.demanded)
    ]
    plain = {
        "inclusions": model.inclusions,
        "module": None if model.module is None else sorted(name for name in model.module if name < MINTED),
        "flags": [
            model.effort,
            model.shortfall and model.shortfall.name,
            model.has_inferences,
            model.is_trusted,
        ],
        "groups": [list(dict.fromkeys(table.values())) for table in (model.clusters, model.twins)],
        "names": list(graph.names.items()),
        "wanted": [[node, list(wanted.items())] for node, wanted in model.wanted.items() if wanted],
        "nodes": [list(model.departed), list(model.unsolved), list(model.ruled)],
        "roles": [[role for role, _ in table] for table in edges],
    }
    valued = [
        [[rows for _, rows in table] for table in edges],
        model.anchored,
        list(map(tuple, model.clashes.values())),
    ]
    kept.write_data(
        KEPT_MODEL,
        {
            "nodes": _packed("q", nodes),
            "states": _packed("i", numbers),
            "records": b"".join(writer.texts),
            "ends": _packed("q", list(accumulate(map(len, writer.texts), initial=0))),
            "plain": json.dumps(plain).encode(),
            "valued": encode(valued, terms).encode(),
            "axioms": encode(list(model.axioms), terms).encode(),
        },
    )


def read_model(blobs: Mapping[str, bytes], terms: Terms, clock: Clock) -> Model:
    """The model in the blobs that `write_model` has kept."""
    plain = json.loads(blobs["plain"])
    effort, shortfall, has_inferences, is_trusted = plain["flags"]
    model = Model(
        DeferredList(lambda: decode(blobs["axioms"].decode(), terms)),
        [RoleInclusion(tuple(chain), sup) for chain, sup in plain["inclusions"]],
        None if plain["module"] is None else frozenset(plain["module"]),
        effort,
        clock,
        States(_KeptStates(blobs, terms)),
    )
    model.shortfall, model.has_inferences, model.is_trusted = (
        shortfall and Shortfall[shortfall],
        has_inferences,
        is_trusted,
    )
    graph = model.graph
    for table, groups in zip((model.clusters, model.twins), plain["groups"], strict=True):
        table.update((node, group) for group in map(tuple, groups) for node in group)
    graph.names.update((node, tuple(names)) for node, names in plain["names"])
    graph.representatives.update(
        (name, node) for node, names in graph.names.items() for name in names if name != node
    )
    model.wanted.update((node, {c: tuple(blame) for c, blame in wanted}) for node, wanted in plain["wanted"])
    model.departed, model.unsolved, model.ruled = map(dict.fromkeys, plain["nodes"])
    edges, anchored, clashes = decode(blobs["valued"].decode(), terms)
    for is_sure, roles, tables in zip((True, False), plain["roles"], edges, strict=True):
        for role, rows in zip(roles, tables, strict=True):
            for start, end, blame in rows:
                graph.add(start, role, end, None if is_sure else blame)
    model.anchored.update(anchored)
    model.clashes.update((clash.members[0], clash) for clash in map(Clash._make, clashes))
    return model


def _packed(code: str, numbers: list[int]) -> bytes:
    packed = array(code, numbers)
    if sys.byteorder == "big":
        packed.byteswap()
    return packed.tobytes()


def _unpacked(code: str, content: bytes) -> "array[int]":
    numbers = array(code, content)
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers
