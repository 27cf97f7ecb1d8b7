"""Reads the logical axioms out of a quadstore, by OWL 2's mapping from RDF graphs."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Final, TypeAlias, TypeVar

from elowl.errors import LoadError
from elowl.helpers.allocation import collector_paused
from elowl.helpers.grouping import grouped
from elowl.model import axioms as ax
from elowl.model.expressions import DataRange, Datatype, Literal
from elowl.model.ids import Role
from elowl.model.terms import Terms
from elowl.store.axioms.declarations import Declarations
from elowl.store.axioms.rdf_expressions import CONSTRUCTORS, ExpressionReader
from elowl.store.axioms.schema_graph import Malformed, Object, SchemaGraph
from elowl.store.axioms.strays import Strays
from elowl.store.axioms.swrl import RuleReader
from elowl.store.census import Census
from elowl.store.triple_tables import TripleTables

T = TypeVar("T")
MainTriple: TypeAlias = tuple[int, str, Object]
"""The triple under which an axiom is read. A reserved type stands as the predicate of its triple."""

_TRAITS: Final = {f"owl:{trait.value}Property": trait for trait in ax.Trait}
_KINDS: Final = {
    *("owl:Class", "rdfs:Datatype", "rdf:Property"),
    *("owl:ObjectProperty", "owl:DatatypeProperty", "owl:AnnotationProperty"),
}
_REIFIED: Final = {
    "owl:AllDisjointClasses": ("owl:members",),
    "owl:AllDisjointProperties": ("owl:members",),
    "owl:AllDifferent": ("owl:members", "owl:distinctMembers"),
    "owl:NegativePropertyAssertion": ("owl:sourceIndividual",),
}
"""The types of nodes that stand for an axiom, with the predicates under which the axiom is read."""
_PARTS: Final = {
    *CONSTRUCTORS,
    *("rdf:first", "rdf:rest", "rdf:langRange", "owl:withRestrictions"),
    *("owl:onProperty", "owl:onProperties", "owl:onClass", "owl:onDataRange"),
    *("owl:assertionProperty", "owl:targetIndividual", "owl:targetValue"),
}
"""Predicates that say nothing until an axiom refers to their subject."""
_ABOUT_PROPERTIES: Final = {
    *("rdfs:subPropertyOf", "rdfs:domain", "rdfs:range", "owl:equivalentProperty"),
    *("owl:inverseOf", "owl:propertyDisjointWith", "owl:propertyChainAxiom"),
}


@dataclass(frozen=True, slots=True)
class Schema:
    """The axioms, and the names that are declared or occur in them."""

    axioms: Sequence[ax.Axiom]
    classes: Set[int]
    object_properties: Set[int]
    data_properties: Set[int]
    annotation_properties: Set[int]
    undeclared_properties: Set[int]
    """The object and data properties whose kind is a guess."""
    also_annotations: Set[int]
    """The object and data properties that are declared as annotation properties too."""
    with_individuals: Set[int]
    """The properties that an axiom gives a class or an individual as values, whatever their kind."""
    with_values: Set[int]
    superproperties: Mapping[int, list[int]]
    datatypes: Mapping[int, DataRange]
    """The ontology's own datatypes, each with its definition if it has one."""
    read_by_use: Set[int]
    """The properties whose first or last assertion may change how the axioms are read."""
    used: Mapping[str, Set[int]]
    """For each table, those of them that had a row in it when the axioms were read."""
    read_by_triples: Set[int]
    """The properties of which any assertion may."""
    read_by_datatypes: Set[int]
    """The properties of which a value may, if its datatype is not a standard one."""
    individuals: Set[int]
    other_nodes: Set[int]
    """Datatypes, bare rdf:Property names, and the nodes that stand for an axiom or a rule."""


@collector_paused()
def read_schema(
    tables: TripleTables, terms: Terms, census: Census, graph: SchemaGraph | None = None
) -> Schema:
    """Every axiom of a quadstore, or of a part of its `graph`, each once."""
    graph = graph or SchemaGraph(tables)
    declared = Declarations(graph, census)
    read = ExpressionReader(graph, declared)
    axioms = _AxiomReader(read, terms).axioms()

    def names(symbols: Iterable[int]) -> set[int]:
        return {symbol for symbol in symbols if symbol > 0} - {*tables.symbols, *tables.symbols.values()}

    undeclared = names(read.properties) - declared.properties - declared.annotations
    data = {p for p in undeclared if declared.is_data(p) or p in read.data_properties}
    others = {node for word, nodes in graph.typed.items() if word != "owl:Class" for node in nodes}
    read_by_use = undeclared | declared.consulted
    return Schema(
        axioms,
        classes=(declared.classes | read.classes) - graph.words.keys(),
        object_properties=names(declared.objects) | (undeclared - data),
        data_properties=names(declared.data) | data,
        annotation_properties=declared.annotations
        - (graph.words.keys() - graph.typed["owl:AnnotationProperty"].keys()),
        undeclared_properties=undeclared,
        also_annotations=declared.also_annotations,
        with_individuals=read.object_properties,
        with_values=read.data_properties,
        superproperties=grouped(declared.inclusions),
        datatypes={node: _definition(read, node) for node in names(declared.datatypes) - graph.words.keys()},
        read_by_use=read_by_use,
        used={table: read_by_use & predicates for table, predicates in census.predicates.items()},
        read_by_triples=declared.read_by_triples,
        read_by_datatypes=declared.read_by_datatypes,
        individuals=read.individuals,
        other_nodes=others | read.described(),
    )


def read_statements(tables: TripleTables, terms: Terms, census: Census) -> list[tuple[MainTriple, ax.Axiom]]:
    """The main triple of each axiom, with the axiom."""
    graph = SchemaGraph(tables)
    return _AxiomReader(ExpressionReader(graph, Declarations(graph, census)), terms).statements()


def _definition(read: ExpressionReader, datatype: int) -> DataRange:
    """A broken definition leaves the bare name. An axiom that uses it reports the fault."""
    with suppress(Malformed, LoadError):
        if isinstance(found := read.filler(datatype, data=True), DataRange):
            return found
    return Datatype(read.graph.tables.datatypes[datatype])


class _AxiomReader:
    def __init__(self, read: ExpressionReader, terms: Terms) -> None:
        self.read = read
        self.graph = read.graph
        self.declared = read.declared
        self.terms = terms
        self.strays = Strays(read.graph, read.declared)

    def axioms(self) -> list[ax.Axiom]:
        """Each axiom once. Inclusions between plain expressions come first, by a shorter way."""
        plain, inclusions = self.read.plain, self.graph.links["rdfs:subClassOf"]
        axioms: list[ax.Axiom] = []
        others: list[tuple[int, str, Object]] = []
        for s, objects in inclusions.items():
            seen = set()
            for o in objects:
                if s < 0 or s not in plain or (sup := plain.get(o)) is None:
                    others.append((s, "rdfs:subClassOf", o))
                elif id(sup) not in seen:  # Equal plain expressions are one object.
                    seen.add(id(sup))
                    axioms.append(ax.SubClassOf(s, sup))
        return [*axioms, *dict.fromkeys(filter(None, self._read(chain(others, self._triples()))))]

    def statements(self) -> list[tuple[MainTriple, ax.Axiom]]:
        inclusions = ((s, "rdfs:subClassOf", o) for s, o in self.graph.pairs("rdfs:subClassOf"))
        triples = [*inclusions, *self._triples()]
        return [(triple, axiom) for triple, axiom in zip(triples, self._read(triples), strict=True) if axiom]

    def _read(self, triples: Iterable[tuple[int, str, Object]]) -> Iterator[ax.Axiom | None]:
        """The axiom of each triple, or None for one that says nothing logical."""
        for subject, word, object_ in triples:
            try:
                yield self._axiom(subject, word, object_)
            except Malformed as fault:
                if word == "rdfs:subClassOf":  # The superclass is a class all the same.
                    with suppress(Malformed):
                        self.read.concept(object_)
                yield self.strays.ill_formed(subject, word, object_, str(fault))

    def _triples(self) -> Iterator[tuple[int, str, Object]]:
        """The main triple of each other axiom. A reserved type stands as the predicate of its triple."""
        graph = self.graph
        for word, table in list(graph.links.items()):
            if word not in _PARTS and word != "rdfs:subClassOf" and not word.startswith(("xsd:", "swrl:")):
                yield from ((s, word, o) for s, objects in table.items() for o in objects)
        for node in sorted(node for node in self.read.described() if node > 0):
            if node not in self.declared.datatypes:
                yield from ((node, word, o) for word, o in self.read.constructors(node))
        expressions = (table for word, table in graph.links.items() if word not in ("rdf:first", "rdf:rest"))
        blanks = [node for node in set[int]().union(*expressions) if node < 0]
        yield from ((s, "rdf:type", o) for o, subjects in graph.members(blanks) for s in subjects)
        for word, nodes in list(graph.typed.items()):
            if word not in _KINDS and not word.startswith("swrl:"):
                yield from ((node, word, node) for node in nodes)
        rules = {*graph.links["swrl:head"], *graph.links["swrl:body"]}
        yield from ((rule, "swrl:Imp", rule) for rule in sorted(rules))

    def _axiom(self, s: int, word: str, o: Object) -> ax.Axiom | None:
        read = self.read
        match word:
            case "rdfs:subClassOf":
                return ax.SubClassOf(read.concept(s), read.concept(o))
            case "owl:equivalentClass":
                if (s, o) in self.declared.definitions:
                    return None
                return ax.EquivalentClasses((read.concept(s), read.concept(o)))
            case "owl:disjointWith":
                return ax.DisjointClasses((read.concept(s), read.concept(o)))
            case "owl:disjointUnionOf":
                whole = read.concept(s)
                if not isinstance(whole, int):
                    raise Malformed("an expression in place of a class name")
                return ax.DisjointUnion(whole, self._each(read.concept, o))
            case "owl:hasKey":
                return ax.HasKey(read.concept(s), self._each(read.role, o))
            case "rdf:type":
                individual = read.individual(s)
                return ax.ClassAssertion(read.concept(o), individual)
            case "owl:sameAs":
                return ax.SameIndividual((read.individual(s), read.individual(o)))
            case "owl:differentFrom":
                return ax.DifferentIndividuals((read.individual(s), read.individual(o)))
            case "owl:members" | "owl:distinctMembers":
                return self._collection(s, word, o)
            case "owl:sourceIndividual":
                return self._negative_assertion(s)
            case "swrl:Imp":
                return RuleReader(read, self.terms, s).read()
        if word in _ABOUT_PROPERTIES or word in _TRAITS:
            return self._property_axiom(s, word, o)
        if word in CONSTRUCTORS:
            definition = read.construct(s, word, o, data=False)
            return ax.EquivalentClasses((read.concept(s), read.as_class(definition)))
        if word in _REIFIED:
            if any(self.graph.objects(s, main) for main in _REIFIED[word]):
                return None
            return self.strays.ill_formed(s, word, o, f"no {_REIFIED[word][0]}", harmless=True)
        return self.strays.unknown_term(s, word, o)

    def _property_axiom(self, s: int, word: str, o: Object) -> ax.Axiom | None:
        read, annotations = self.read, self.declared.annotations
        relates = word not in ("rdfs:domain", "rdfs:range", "owl:propertyChainAxiom")
        if (o if relates else s) in annotations and (s in annotations or word == "rdfs:subPropertyOf"):
            return None
        if relates and (s in annotations or o in annotations):
            for side in {s, o} - annotations:
                read.role(side)
            return self.strays.on_annotation_property(s, word, o)
        role = read.role(s)
        reserved = self.graph.words.get(o) if isinstance(o, int) else None
        match word:
            case "rdfs:subPropertyOf":
                return None if reserved in _KINDS else ax.SubPropertyOf((role,), read.role(o))
            case "owl:propertyChainAxiom":
                if links := self._each(read.role, o):
                    return ax.SubPropertyOf(links, role)
                raise Malformed("an empty chain")
            case "owl:equivalentProperty":
                return ax.EquivalentProperties((role, read.role(o)))
            case "owl:propertyDisjointWith":
                return ax.DisjointProperties((role, read.role(o)))
            case "owl:inverseOf":
                return None if s < 0 and o == read.inverted(s) else ax.InverseProperties(role, read.role(o))
            case "rdfs:domain":
                return ax.Domain(role, read.concept(o))
            case "rdfs:range":
                return None if reserved == "rdfs:Resource" else ax.Range(role, read.values_of(role, o))
        return self._characteristic(s, word, role)

    def _characteristic(self, s: int, word: str, role: Role) -> ax.Axiom:
        trait, declared = _TRAITS[word], self.declared
        if trait is ax.Trait.FUNCTIONAL:
            return ax.Characteristic(trait, role, declared.is_data(role))
        if role not in declared.data or declared.is_used(role, ["objs"]):
            return ax.Characteristic(trait, role)
        # A value is never a subject, so only a key can follow from such a trait.
        harmless = trait is not ax.Trait.INVERSE_FUNCTIONAL
        return self.strays.ill_formed(s, word, s, "a data property can only be functional", harmless=harmless)

    def _collection(self, node: int, word: str, members: Object) -> ax.Axiom | None:
        typed, read = self.graph.typed, self.read
        if word == "owl:distinctMembers" or node in typed["owl:AllDifferent"]:
            individuals = self._each(read.individual, members)
            return ax.DifferentIndividuals(individuals) if len(individuals) > 1 else None
        if node in typed["owl:AllDisjointClasses"]:
            classes = self._each(read.concept, members)
            return ax.DisjointClasses(classes) if len(classes) > 1 else None
        if node in typed["owl:AllDisjointProperties"]:
            roles = self._each(read.role, members)
            return ax.DisjointProperties(roles) if len(roles) > 1 else None
        raise Malformed("members of something that is neither disjoint nor different")

    def _negative_assertion(self, node: int) -> ax.Axiom:
        graph, read = self.graph, self.read
        role = read.role(graph.one(node, "owl:assertionProperty"))
        source = read.individual(graph.one(node, "owl:sourceIndividual"))
        target = graph.one(node, "owl:targetIndividual", "owl:targetValue")
        if isinstance(target, Literal):
            read.data_properties.add(abs(role))
            return ax.NegativePropertyAssertion(role, source, self.terms.value(target))
        return ax.NegativePropertyAssertion(role, source, read.individual(target))

    def _each(self, read: Callable[[Object], T], head: Object) -> tuple[T, ...]:
        return tuple(map(read, self.graph.items(head)))
