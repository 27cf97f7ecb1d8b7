"""Triples by subject, with the blank nodes that can be nested and a stable label for each."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from hashlib import blake2b
from typing import Final

from elowl.helpers.grouping import grouped
from elowl.helpers.memo import Memo
from elowl.loading.triples import FIRST, NIL, REST, Term, Triple
from elowl.release.writing.terms import plain_term

MAX_DEPTH: Final = 50
"""Blank nodes inside one another. A deeper one gets a label, so that no recursion grows with the input."""
_MOST_ROUNDS: Final = 10


class Graph:
    """`frames` has the triples of each subject. A triple may be there twice."""

    def __init__(self, triples: Iterable[Triple]) -> None:
        frames: defaultdict[Term, list[Triple]] = defaultdict(list)
        links: dict[Triple, None] = {}
        for triple in triples:
            frames[triple[0]].append(triple)
            if triple[2][0] == "_":
                links[triple] = None
        self.frames = dict(frames)
        self.mentions = grouped((triple[2], triple) for triple in links)
        """For each blank node, the triples that have it as their object."""
        self._depths = self._nesting(links)

    def is_nested(self, node: Term) -> bool:
        """Whether the term is a blank node that can be written in the one place that mentions it."""
        return node in self._depths

    def values(self, subject: Term, predicate: Term) -> list[Term]:
        return list(dict.fromkeys(o for _, p, o in self.frames.get(subject, ()) if p == predicate))

    def collection(self, cell: Term) -> list[Term] | None:
        """The members of a nested list whose cells hold nothing else, or None if the node is no such list."""
        members = []
        while cell != NIL:
            fields = {p: o for _, p, o in self.frames.get(cell, ())}
            if fields.keys() != {FIRST, REST} or len(set(self.frames[cell])) > 2 or not self.is_nested(cell):
                return None
            members.append(fields[FIRST])
            cell = fields[REST]
        return members

    def label(self, node: Term) -> Term:
        """A blank node's label, made from what the graph says of it. Equal nested nodes share one."""
        return "_:b" + self._hashes.places[node]

    def is_same(self, first: Term, second: Term) -> bool:
        """Whether two terms are equal, or one is a blank node and the other a copy of it."""
        if first == second or first[0] != second[0] or first[0] == "<":
            return first == second
        spelling = self._hashes.contents.__getitem__ if first[0] == "_" else plain_term
        return spelling(first) == spelling(second)

    def _nesting(self, links: Iterable[Triple]) -> dict[Term, int]:
        """How deep each blank node lies that has one mention and is on no cycle of such nodes."""
        single = {node for node, mentions in self.mentions.items() if len(mentions) == 1}
        inner = grouped((s, o) for s, _, o in links if o in single)
        depths: dict[Term, int] = {}
        level, depth = list(inner.keys() - single), 0
        while level := [node for outer in level for node in inner.get(outer, ())]:
            depth += 1
            depths.update(dict.fromkeys(level, depth))
        return depths

    @cached_property
    def _hashes(self) -> "_Hashes":
        """The nodes that are not nested are told apart by their surroundings, a step further in each round.

        Those that are still alike then are numbered in the order of the input.
        """
        anchors = {node: "" for node in self.mentions if self._depths.get(node, 0) % MAX_DEPTH == 0}
        alike = list(anchors)
        for _ in range(_MOST_ROUNDS):
            hashes, before = _Hashes(self, dict(anchors)), len({anchors[node] for node in alike})
            for node in alike:
                around = sorted(hashes.places[s] + p for s, p, _ in self.mentions[node])
                anchors[node] = _digest([anchors[node], hashes.contents[node], *around])
            uses = Counter(anchors[node] for node in alike)
            alike = [node for node in alike if uses[anchors[node]] > 1]
            if not alike or len(uses) == before:
                break
        for colour, nodes in grouped((anchors[node], node) for node in alike).items():
            anchors.update((node, f"{colour}n{number}") for number, node in enumerate(nodes))
        return _Hashes(self, anchors)


class _Hashes:
    """Hashes of what each blank node holds and of where it stands, given those of the `anchors`."""

    def __init__(self, graph: Graph, anchors: dict[Term, str]) -> None:
        self._graph, self._anchors = graph, anchors
        self.contents = Memo[Term, str](lambda node: _digest(sorted(set(self._fields(node)))))
        self.places = Memo(self._place)

    def _fields(self, node: Term) -> Iterator[str]:
        for _, predicate, value in self._graph.frames.get(node, ()):
            if value[0] != "_":
                yield predicate + plain_term(value)
            else:
                yield predicate + (self._anchors[value] if value in self._anchors else self.contents[value])

    def _place(self, node: Term) -> str:
        if node[0] != "_":
            return plain_term(node)
        if node in self._anchors:
            return self._anchors[node]
        if node not in self._graph.mentions:
            return self.contents[node]
        [(outer, predicate, _)] = self._graph.mentions[node]
        return _digest([self.places[outer], predicate, self.contents[node]])


def _digest(texts: list[str]) -> str:
    return blake2b("\n".join(texts).encode(errors="surrogatepass"), digest_size=8).hexdigest()
