"""Which names are classes, datatypes and properties of each kind: as declared, or as their use shows."""

from collections.abc import Iterable, Set

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.ids import BOTTOM_DATA_PROPERTY, TOP_DATA_PROPERTY, Role
from elowl.store.axioms.schema_graph import Object, SchemaGraph
from elowl.store.census import Census
from elowl.store.triple_tables import TABLES
from elowl.store.vocabulary import TYPE, is_annotation, is_datatype, shapes_axioms


class Declarations:
    """The kind of each name, as sets of stored ids. `aliases` has the definition of each datatype."""

    def __init__(self, graph: SchemaGraph, census: Census) -> None:
        typed, tables = graph.typed, graph.tables
        self._census = census
        self.consulted: set[int] = set()
        """The declared properties whose having assertions has decided how an axiom is read."""
        self.read_by_triples: set[int] = set()
        """The properties whose every triple has a say in that."""
        self.classes = {node for node in typed["owl:Class"] if node > 0}
        self.datatypes = {*typed["rdfs:Datatype"], *tables.reserved(is_datatype)}
        self.datatypes.update(graph.links["owl:onDatatype"], graph.links["owl:datatypeComplementOf"])
        self.aliases: dict[int, Object] = {}
        self.definitions: set[tuple[int, Object]] = set()
        self._read_aliases(graph)

        # The OWL API declares owl:sameAs when a rule uses it. Such a word keeps its meaning.
        axiom_words = tables.reserved(shapes_axioms)
        self.objects = set(typed["owl:ObjectProperty"]).difference(axiom_words)
        self.data = set(typed["owl:DatatypeProperty"]).difference(axiom_words)
        self.properties = self.objects | self.data
        logical = self.properties | {o for _, o in graph.pairs("owl:onProperty") if isinstance(o, int)}
        below = [(sup, sub) for sub, sup in graph.pairs("rdfs:subPropertyOf")]
        annotations = {*typed["owl:AnnotationProperty"], *tables.reserved(is_annotation)}
        self.annotations = _spread(annotations - logical, below, logical)
        self.also_annotations = annotations & logical
        """The object and data properties that are declared as annotation properties too."""

        equivalent = graph.pairs("owl:equivalentProperty")
        steps = [*below, *equivalent, *((b, a) for a, b in equivalent)]
        self.inclusions = [(sub, sup) for sup, sub in steps if isinstance(sup, int) and isinstance(sub, int)]
        self._below = grouped((sup, sub) for sub, sup in self.inclusions if sub != TYPE)
        related = [*self.inclusions, *steps]
        others = self.objects | self.annotations
        ranged = {s for s, o in graph.pairs("rdfs:range") if o in self.datatypes} - others
        self._data = _spread(self.data | ranged, related, others) | {TOP_DATA_PROPERTY, BOTTOM_DATA_PROPERTY}
        others |= census.predicates["objs"]
        self._guessed = _spread(census.predicates["datas"] - others, related, others) - self._data
        self.read_by_datatypes = self._guessed & {*logical, *graph.links["rdfs:range"]}
        """The undeclared properties in axioms whose values show which names are datatypes."""
        if self.read_by_datatypes:
            self.datatypes |= tables.datatypes_of(self.read_by_datatypes) - self.classes

    def is_data(self, role: Role) -> bool:
        """Whether the schema makes it a data property, or else it has data values and no others."""
        return role in self._data or role in self._guessed

    def takes_data_ranges(self, role: Role) -> bool:
        """Whether an undeclared name in its range is a datatype. Assertions alone never make it one."""
        return role in self._data

    def below(self, role: Role) -> set[Role]:
        """The property and its stated sub-properties."""
        return reachable([role], lambda sup: self._below.get(sup, ()))

    def is_used(self, role: Role, tables: Iterable[str] = TABLES) -> bool:
        """Whether the property or one below it is the predicate of a triple in one of the tables."""
        roles = self.below(role)
        self.consulted |= roles
        return any(not roles.isdisjoint(self._census.predicates[table]) for table in tables)

    def _read_aliases(self, graph: SchemaGraph) -> None:
        """Either side of owl:equivalentClass may be the datatype that it defines."""
        pairs = graph.pairs("owl:equivalentClass")
        for flipped in (False, True):
            for pair in pairs:
                name, definition = pair[::-1] if flipped else pair
                if (
                    (name in self.datatypes or (definition in self.datatypes and name not in self.classes))
                    and isinstance(name, int)
                    and name > 0
                    and name not in graph.words
                    and name not in self.aliases
                    and pair not in self.definitions
                ):
                    self.definitions.add(pair)
                    if not (isinstance(definition, int) and self.aliases.get(definition) == name):
                        self.datatypes.add(name)
                        self.aliases[name] = definition


def _spread(seeds: Set[int], steps: Iterable[tuple[Object, Object]], barred: Set[int]) -> set[int]:
    """The seeds and all that the steps lead to from them, never entering `barred`."""
    successors = grouped((a, b) for a, b in steps if isinstance(b, int) and b not in barred)
    return reachable(seeds, lambda node: successors.get(node, ()))
