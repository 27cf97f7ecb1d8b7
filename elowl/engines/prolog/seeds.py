"""The concepts that individuals start from: asserted classes, marks and owl:Thing."""

from collections.abc import Iterable, Iterator, Set
from operator import itemgetter

from elowl.helpers.grouping import grouped
from elowl.model import datatypes
from elowl.model.facts import Facts
from elowl.model.ids import THING, Concept, Node, is_literal
from elowl.model.program import Mark
from elowl.model.terms import Terms


class Seeds:
    """Reads the seeds that are among `concepts`, for one individual or for all."""

    def __init__(self, concepts: Set[Concept], marks: Iterable[Mark], terms: Terms) -> None:
        self._concepts = frozenset(concepts)
        self._terms = terms
        wanted = [(role, mark) for mark in marks if mark.concept in concepts for role in mark.roles]
        self._plain = grouped((role, m.concept) for role, m in wanted if m.values is None and not m.loop)
        self._tested = grouped((role, m) for role, m in wanted if m.values is not None or m.loop)
        self._plain_roles, self._tested_roles = frozenset(self._plain), frozenset(self._tested)
        self.roles = self._plain_roles | self._tested_roles

    def read(self, facts: Facts, node: Node | None = None) -> Iterator[tuple[Node, Concept]]:
        if node is not None and is_literal(node):
            return
        yield from facts.types(self._concepts, node)
        if THING in self._concepts:
            yield from ((each, THING) for each in (facts.individuals() if node is None else [node]))
        if self._plain:
            for start, role in facts.starts(self._plain_roles, node):
                if not is_literal(start):
                    for concept in self._plain[role]:
                        yield start, concept
        if self._tested:
            for start, role, end in facts.edges(self._tested_roles, node):
                yield from ((start, m.concept) for m in self._tested[role] if self._passes(m, start, end))

    def members(self, facts: Facts) -> set[Node]:
        """The individuals that have a seed."""
        is_plain = THING not in self._concepts and not self.roles
        return set(map(itemgetter(0), facts.types(self._concepts) if is_plain else self.read(facts)))

    def _passes(self, mark: Mark, start: Node, end: Node) -> bool:
        if mark.values is None:
            return start == end
        return is_literal(end) and datatypes.contains(mark.values, self._terms.literal(end)) is True
