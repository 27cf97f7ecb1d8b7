"""The triples that follow from a knowledge base, a part at a time."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain, islice
from typing import Final, TypeAlias

from elowl.materialize.stated import COLUMNS, TRIPLES_PER_PART, StatedTriples
from elowl.model import ids
from elowl.model.expressions import Literal
from elowl.model.ids import NOTHING, OWL, RDF, RDFS, SOMEBODY, THING, Node, Role, is_blank
from elowl.model.queries import Row, pairs_query
from elowl.model.values import STRING
from elowl.results.rows import Form, Rows
from elowl.services.call import ServiceCall
from elowl.syntax.cells import Cell, cells

Triple: TypeAlias = tuple[Node, Node, Node]

_PROPERTIES_AT_ONCE: Final = 32
"""A question has a fixed cost, and an ontology may have hundreds of properties with few pairs."""


class EntailedGraph:
    """Each triple comes once. What holds of everything is left out, such as `a owl:Thing`."""

    def __init__(self, call: ServiceCall) -> None:
        self._call, self._knowledge, self._store = call, call.knowledge, call.session.store
        self._stated = StatedTriples(self._store)
        self._individuals = sorted(self._knowledge.individuals(blanks=True))
        self._own_cells: dict[Node, Cell] = {}
        self._type = self._word(RDF + "type")

    def parts(self, only_new: bool, existential: Sequence[Role]) -> Iterator[Rows]:
        """`existential` has the properties whose edges between classes are wanted."""
        mapped: Iterable[Triple] = ()
        if not only_new:
            yield from self._stated.parts()
            mapped = self._mapped()
        triples = chain(
            mapped,
            self._class_hierarchy(),
            self._property_hierarchy(ids.TOP_OBJECT_PROPERTY, ids.BOTTOM_OBJECT_PROPERTY),
            self._property_hierarchy(ids.TOP_DATA_PROPERTY, ids.BOTTOM_DATA_PROPERTY),
            chain.from_iterable(map(self._existential_edges, existential)),
            self._types(),
            self._equalities(),
            self._property_values(),
        )
        while part := list(islice(triples, TRIPLES_PER_PART)):
            self._knowledge.clock.check()
            used = set(chain.from_iterable(part))
            own = {node: self._own_cells[node] for node in used if node in self._own_cells}
            yield Rows(COLUMNS, part, cells(used - own.keys(), self._store.terms) | own, Form.GRAPH)

    def _word(self, cell: Cell) -> Node:
        """An id for an IRI or a literal that the store need not have."""
        node = ids.fresh()
        self._own_cells[node] = cell
        return node

    def _mapped(self) -> Iterator[Triple]:
        """The assertions and labels that only mapped tables make."""
        if (mapping := self._call.session.mapping) is None:
            return
        knowledge, stored = self._knowledge, self._store.facts
        classes = self._knowledge.classes - {THING}
        for node, concept in sorted(set(knowledge.asserted_types(classes)).difference(stored.types(classes))):
            yield node, self._type, concept
        for role in sorted(self._knowledge.properties):
            roles = frozenset({role})
            yield from sorted(set(knowledge.asserted_edges(roles)).difference(stored.edges(roles)))
        label = self._word(RDFS + "label")
        for node, text in sorted(mapping.labelled()):
            yield node, label, self._word(Literal(text, STRING))

    def _class_hierarchy(self) -> Iterator[Triple]:
        classes = self._knowledge.classes - {NOTHING}
        above = self._call.take(self._knowledge.superclasses(classes))
        return self._hierarchy(classes, above, THING, NOTHING, RDFS + "subClassOf", OWL + "equivalentClass")

    def _property_hierarchy(self, top: Role, bottom: Role) -> Iterator[Triple]:
        above = self._call.take(self._knowledge.superproperties(top))
        named = {role for role in above if role > 0} - {bottom}
        words = RDFS + "subPropertyOf", OWL + "equivalentProperty"
        return self._hierarchy(
            named, {role: above[role] & {*named, bottom} for role in named}, top, bottom, *words
        )

    def _hierarchy(
        self,
        names: Collection[int],
        above: Mapping[int, Set[int]],
        top: int,
        bottom: int,
        sub: str,
        same: str,
    ) -> Iterator[Triple]:
        """A name that is empty is below all others, and gets only the triple that says so."""
        stated_sub, stated_same = self._stated.pairs(sub), self._stated.pairs(same)
        sub_word, same_word = self._word(sub), self._word(same)
        for name in sorted(names):
            is_empty = bottom in above[name]
            for other in [bottom] if is_empty else sorted(above[name] - {name}):
                if other != top and (name, other) not in stated_sub:
                    yield name, sub_word, other
                if not is_empty and name in above[other] and (name, other) not in stated_same:
                    yield name, same_word, other

    def _existential_edges(self, role: Role) -> Iterator[Triple]:
        fillers = self._call.take(self._knowledge.existentials(role))
        for concept in sorted(fillers):
            yield from ((concept, role, filler) for filler in sorted(fillers[concept]))

    def _types(self) -> Iterator[Triple]:
        if not self._individuals:
            return
        types = self._call.take(self._knowledge.types(self._individuals))
        stated = set(self._knowledge.asserted_types(self._knowledge.classes))
        for node in self._individuals:
            for concept in sorted(types[node]):
                if (node, concept) not in stated:
                    yield node, self._type, concept

    def _equalities(self) -> Iterator[Triple]:
        stated, same = self._stated.pairs(OWL + "sameAs"), self._word(OWL + "sameAs")
        for node in self._individuals:
            for other in sorted(self._call.take(self._knowledge.equal(node)) - {node, SOMEBODY}):
                if (node, other) not in stated:
                    yield node, same, other

    def _property_values(self) -> Iterator[Triple]:
        roles = sorted(self._knowledge.properties) if self._individuals else []
        # `inferred_pairs` is quicker than a query, but has only the pairs of names.
        has_blanks = any(map(is_blank, self._individuals))
        for first in range(0, len(roles), _PROPERTIES_AT_ONCE):
            some = roles[first : first + _PROPERTIES_AT_ONCE]
            inferred = {} if has_blanks else self._call.take(self._knowledge.inferred_pairs(some))
            for role in some:
                pairs = self._new_pairs(role) if has_blanks else inferred[role]
                yield from ((start, role, end) for start, end in sorted(pairs))

    def _new_pairs(self, role: Role) -> Set[Row]:
        """The pairs of a property that are not asserted, those of blank nodes included."""
        pairs = self._call.take(self._knowledge.answers([pairs_query(role)], blanks=True))
        return pairs - {(start, end) for start, _, end in self._knowledge.asserted_edges(frozenset({role}))}
