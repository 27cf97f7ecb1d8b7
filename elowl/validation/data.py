"""A session's knowledge base taken apart: the assertions, which can be set aside, and the other axioms."""

import heapq
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from functools import cached_property
from math import log2
from operator import itemgetter
from typing import Final, TypeAlias

from elowl.explanation.candidates import individuals
from elowl.helpers.grouping import grouped
from elowl.knowledge import KnowledgeBase
from elowl.model import axioms as ax
from elowl.model.axioms import Axiom
from elowl.model.changes import Assertions
from elowl.model.facts import edges_of, types_of
from elowl.model.filtered_facts import FactsWithout
from elowl.model.ids import BOTTOM_PROPERTIES, NOTHING, THING, Node, is_literal
from elowl.model.queries import Row
from elowl.session import Session
from elowl.syntax import render

Predicate: TypeAlias = tuple[type, Hashable]
"""What an assertion says of its individuals and values: its kind, with its class or property."""

_ASSERTIONS: Final = (
    ax.ClassAssertion,
    ax.PropertyAssertion,
    ax.NegativePropertyAssertion,
    ax.SameIndividual,
    ax.DifferentIndividuals,
)


def split(assertion: Axiom) -> tuple[Predicate, Row]:
    """An assertion's predicate, and the individuals and values that it is about."""
    match assertion:
        case ax.ClassAssertion(type_, individual):
            return (ax.ClassAssertion, type_), (individual,)
        case ax.PropertyAssertion(role, subject, object_) | ax.NegativePropertyAssertion(
            role, subject, object_
        ):
            return (type(assertion), role), (subject, object_)
        case ax.SameIndividual(nodes) | ax.DifferentIndividuals(nodes):
            return (type(assertion), len(nodes)), tuple(nodes)
    raise TypeError(f"{assertion} is no assertion")


class Data:
    """Whatever is put in order here goes by IRI, never by id, so the order of the input has no say."""

    def __init__(self, session: Session) -> None:
        self.session, self.whole, self._facts = session, session.whole_knowledge, session.facts()
        mapping = session.mapping
        every = [*session.store.axioms(), *(mapping.axioms() if mapping else ())]
        self.axioms = [axiom for axiom in every if not isinstance(axiom, _ASSERTIONS)]
        self._listed = dict.fromkeys(axiom for axiom in every if isinstance(axiom, _ASSERTIONS))
        """The assertions that a store reads with the axioms: all that are no edge or named type."""
        self.definitions = mapping.definitions if mapping else {}
        """The restriction that each of a mapping's generated concepts stands for."""
        self._classes = (self.whole.classes | {NOTHING}).union(self.definitions) - {THING}
        self._roles = self.whole.properties.union(BOTTOM_PROPERTIES)
        self._both_ways = self._roles | {-role for role in self._roles}
        self._keys = frozenset(
            -role for each in self.axioms if isinstance(each, ax.HasKey) for role in each.roles
        )
        self._texts: dict[Node, str] = {}

    def without(self, aside: Set[Axiom]) -> KnowledgeBase:
        """The knowledge base of all but some assertions."""
        hidden = Assertions.of(
            (
                (a.individual, a.type)
                for a in aside
                if isinstance(a, ax.ClassAssertion) and isinstance(a.type, int)
            ),
            ((a.subject, a.role, a.object) for a in aside if isinstance(a, ax.PropertyAssertion)),
        )
        named = {
            node for each in aside if each in self._listed for node in split(each)[1] if not is_literal(node)
        }
        axioms = [*self.axioms, *(each for each in self._listed if each not in aside)]
        return self.whole.over(axioms, FactsWithout(self._facts, hidden, named))

    def has_assertions(self, count: int) -> bool:
        return self._facts.size(self._classes, self._roles, count) + len(self._listed) >= count

    def rows(self, predicate: Predicate) -> dict[Row, Axiom]:
        """All assertions of a predicate. That two are the same, or differ, is there both ways round."""
        found = {split(each)[1]: each for each in self._listed_by_predicate.get(predicate, ())}
        match predicate:
            case (ax.ClassAssertion, int(concept)):
                found.update(
                    ((x,), ax.ClassAssertion(concept, x)) for x, _ in self._facts.types(frozenset({concept}))
                )
            case (ax.PropertyAssertion, int(role)):
                edges = self._facts.edges(frozenset({role}))
                found.update(((s, o), ax.PropertyAssertion(role, s, o)) for s, _, o in edges)
            case (ax.SameIndividual | ax.DifferentIndividuals, 2):
                found = {row[::-1]: each for row, each in found.items()} | found
        return found

    def around(self, seeds: Iterable[Node], *, outwards: bool = True) -> Iterator[Axiom]:
        """The assertions that are connected to the seeds, nearest first. A hub's count as far.

        Without `outwards`, only the seeds' own.
        """
        queue: list[tuple[float, str, int, Axiom]] = []
        visited, offered = set[Node](), set[Axiom]()

        def visit(nodes: Iterable[Node], distance: float) -> None:
            for node in self.in_order(set(nodes) - visited):
                visited.add(node)
                own = self._about(node)
                self._learn(each for assertion in own for each in split(assertion)[1])
                for alike in grouped((_side(each, node), each) for each in own).values():
                    for place, (text, each) in enumerate(
                        sorted(((self.text(each), each) for each in alike), key=itemgetter(0))
                    ):
                        if each not in offered:
                            offered.add(each)
                            heapq.heappush(queue, (distance + 1 + log2(1 + place), text, len(offered), each))

        visit(seeds, 0)
        while queue:
            self.whole.clock.check()
            distance, _, _, assertion = heapq.heappop(queue)
            yield assertion
            visit(individuals(assertion) if outwards else (), distance)

    def everything(self) -> Iterator[Axiom]:
        """All assertions, those that are connected to each other together."""
        seen = set[Node]()
        for node in self.in_order({*self._facts.individuals(), *self._listed_by_node}):
            for assertion in () if node in seen else self.around([node]):
                seen.update(split(assertion)[1])
                yield assertion

    def predicates_at(self, nodes: Set[Node]) -> Mapping[Node, frozenset[object]]:
        """For each individual, the predicates of its assertions, each with the side that it is on."""
        listed = sorted(nodes)
        pairs: list[tuple[Node, object]] = [*types_of(self._facts, self._classes, listed)]
        pairs += {edge[:2] for edge in edges_of(self._facts, self._both_ways, listed)}
        pairs += ((node, _side(each, node)) for node in nodes for each in self._listed_by_node.get(node, ()))
        return {node: frozenset(own) for node, own in grouped(pairs).items()}

    def in_order(self, nodes: Iterable[Node]) -> list[Node]:
        self._learn(nodes := list(nodes))
        return sorted(nodes, key=self._texts.__getitem__)

    def text(self, assertion: Axiom) -> str:
        """What assertions are sorted by."""
        row = split(assertion)[1]
        self._learn(row)
        nodes = [self._texts[node] for node in row]
        match assertion:
            case ax.ClassAssertion(type_):
                said = render(
                    self.definitions.get(type_, type_) if isinstance(type_, int) else type_,
                    self.session.names,
                )
            case ax.PropertyAssertion(role) | ax.NegativePropertyAssertion(role):
                said = self.session.names.display(role)
            case _:
                said, nodes = "", sorted(nodes)
        return " ".join((type(assertion).__name__, nodes[0], said, *nodes[1:]))

    def _about(self, node: Node) -> list[Axiom]:
        """The assertions of an individual, or those in which a value is that of a key."""
        types = () if is_literal(node) else self._facts.types(self._classes, node)
        edges = self._facts.edges(self._keys if is_literal(node) else self._both_ways, node)
        found: list[Axiom] = [ax.ClassAssertion(concept, node) for _, concept in types]
        found += (ax.PropertyAssertion(abs(role), *((s, o) if role > 0 else (o, s))) for s, role, o in edges)
        return list(dict.fromkeys((*found, *self._listed_by_node.get(node, ()))))

    def _learn(self, nodes: Iterable[Node]) -> None:
        terms = self.session.store.terms
        if new := {node for node in nodes if node not in self._texts}:
            iris = terms.iris(node for node in new if not is_literal(node))
            for node in new:
                self._texts[node] = (
                    repr(terms.literal(node)) if is_literal(node) else iris.get(node, f"_:{node}")
                )

    @cached_property
    def _listed_by_node(self) -> Mapping[Node, list[Axiom]]:
        return grouped((node, each) for each in self._listed for node in individuals(each))

    @cached_property
    def _listed_by_predicate(self) -> Mapping[Predicate, list[Axiom]]:
        return grouped((split(each)[0], each) for each in self._listed)


def _side(assertion: Axiom, node: Node) -> tuple[Predicate, bool]:
    predicate, row = split(assertion)
    return predicate, row[0] == node or isinstance(assertion, ax.SameIndividual | ax.DifferentIndividuals)
