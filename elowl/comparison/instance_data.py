"""The assertions as owlready2 shows them without a reasoner: by `.instances()` and attribute access."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.knowledge import KnowledgeBase
from elowl.model.ids import OWL, RDFS, THING, Concept, Node, Role, is_literal
from elowl.store.store import Store
from elowl.store.triple_tables import GIVEN, TripleTables, packed
from elowl.store.vocabulary import TYPE


class InstanceData:
    """Reads the triples, because loading owlready2's objects is slow and can write to the World.

    `knowledge` may hold more than the store does: mapped rows, which count as if they had been loaded.
    """

    def __init__(self, store: Store, knowledge: KnowledgeBase) -> None:
        self._tables = TripleTables(store.dataset.db, store.dataset.contexts)
        self._knowledge = knowledge
        signature = store.signature()
        self._non_individuals = (signature.classes, signature.object_properties, signature.data_properties)

    def types(self, classes: Iterable[Concept]) -> Iterator[tuple[Node, Concept]]:
        """`.instances()` follows subClassOf, and equivalentClass both ways, through expressions too."""
        wanted = set(classes)
        if THING in wanted:
            wanted.remove(THING)
            declared = self._typed(OWL + "NamedIndividual")
            yield from (
                (s, THING) for s in declared if s > 0 and not any(s in n for n in self._non_individuals)
            )
        links = [*self._links(RDFS + "subClassOf"), *(same := self._links(OWL + "equivalentClass"))]
        links += [(second, first) for first, second in same]
        supers, subs = grouped(links), grouped((sup, sub) for sub, sup in links)
        below = reachable(wanted, lambda concept: subs.get(concept, ()))
        tables = self._tables
        sql = f"SELECT s, o FROM {tables.by_object('objs')} WHERE o IN {GIVEN} AND p = {TYPE}{tables.scope}"
        asserted = [
            *self._knowledge.asserted_types(frozenset(concept for concept in below if concept > 0)),
            *tables.db.execute(sql, (packed(concept for concept in below if concept < 0),)),
        ]
        for concept, nodes in grouped((concept, node) for node, concept in asserted).items():
            above = reachable([concept], lambda sub: below.intersection(supers.get(sub, ())))
            yield from ((node, sup) for sup in above & wanted for node in nodes)

    def pairs(self, role: Role) -> set[tuple[Node, Node]]:
        """An attribute has its property's values and those of one inverse, but no sub-property's."""
        inverse = self._inverses.get(role)
        roles = frozenset({role} if inverse is None else {role, -inverse})
        pairs = {(subject, object_) for subject, _, object_ in self._knowledge.asserted_edges(roles)}
        if role not in self._functional:
            return pairs
        return {(s, self._first(s, role, inverse, found)) for s, found in grouped(pairs).items()}

    def _first(self, subject: Node, role: Role, inverse: Role | None, found: list[Node]) -> Node:
        """The one value that a functional property shows."""
        if len(found) > 1 and not is_literal(found[0]):
            tables = self._tables
            for sql, predicate in (
                (f"SELECT o FROM {tables.by_subject('objs')} WHERE s = ? AND p = ?", role),
                (f"SELECT s FROM {tables.by_object('objs')} WHERE o = ? AND p = ?", inverse),
            ):
                for value in tables.column(sql + tables.scope, subject, predicate):
                    return int(value)
        return min(found)

    @cached_property
    def _inverses(self) -> dict[Role, Role]:
        stated = [(s, o) for s, o in self._links(OWL + "inverseOf") if s > 0 and o > 0]
        symmetric = [(role, role) for role in self._typed(OWL + "SymmetricProperty")]
        return dict(reversed([*symmetric, *stated, *((o, s) for s, o in stated)]))

    @cached_property
    def _functional(self) -> set[Role]:
        subs = grouped((sup, sub) for sub, sup in self._links(RDFS + "subPropertyOf") if sub > 0)
        return reachable(self._typed(OWL + "FunctionalProperty"), lambda role: subs.get(role, ()))

    def _links(self, predicate: str) -> list[tuple[int, int]]:
        tables = self._tables
        sql = f"SELECT s, o FROM {tables.by_predicate('objs')} WHERE p = ?{tables.scope} ORDER BY +rowid"
        rows = tables.db.execute(sql, (tables.find(predicate),))
        return [(tables.symbols.get(s, s), tables.symbols.get(o, o)) for s, o in rows]

    def _typed(self, type_: str) -> list[int]:
        tables = self._tables
        sql = f"SELECT s FROM {tables.by_object('objs')} WHERE o = ? AND p = {TYPE}{tables.scope}"
        return tables.column(sql, tables.find(type_))
