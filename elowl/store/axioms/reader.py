"""Reads the logical axioms out of a quadstore, by OWL 2's mapping from RDF graphs."""

from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import dataclass
from typing import Final, TypeVar

from elowl.model import axioms as ax
from elowl.model.caveats import CaveatKind
from elowl.model.expressions import Literal
from elowl.model.ids import NOTHING, Role
from elowl.model.terms import Terms
from elowl.store.axioms.declarations import Declarations
from elowl.store.axioms.rdf_expressions import CONSTRUCTORS, ExpressionReader
from elowl.store.axioms.schema_graph import Malformed, Object, SchemaGraph
from elowl.store.axioms.swrl import read_rule
from elowl.store.triple_tables import TripleTables

T = TypeVar("T")

_TRAITS: Final = {f"owl:{trait.value}Property": trait for trait in ax.Trait}
_KINDS: Final = {
    *("owl:Class", "rdfs:Datatype", "rdf:Property"),
    *("owl:ObjectProperty", "owl:DatatypeProperty", "owl:AnnotationProperty"),
}
_COLLECTIONS: Final = ("owl:AllDisjointClasses", "owl:AllDisjointProperties", "owl:AllDifferent")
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
_DESCRIPTIVE_CLASSES: Final = _KINDS | {"rdf:List", "rdf:Statement", "owl:Ontology", "owl:NamedIndividual"}
"""Reserved classes of which it follows nothing that something is a member."""


@dataclass(frozen=True, slots=True)
class Schema:
    """The axioms, and the names that are declared or occur in them."""

    axioms: list[ax.Axiom]
    classes: Set[int]
    object_properties: Set[int]
    data_properties: Set[int]
    annotation_properties: Set[int]
    undeclared_properties: Set[int]
    """The object and data properties whose kind is a guess, which assertions may change."""
    individuals: Set[int]
    other_nodes: Set[int]
    """Datatypes, bare rdf:Property names, and the nodes that stand for an axiom or a rule."""


def read_schema(tables: TripleTables, terms: Terms, with_literals: Set[int]) -> Schema:
    """Every axiom of a quadstore. `with_literals` holds the predicates that have a literal as an object."""
    graph = SchemaGraph(tables)
    declared = Declarations(graph, with_literals)
    read = ExpressionReader(graph, declared)
    axioms = list(dict.fromkeys(filter(None, _AxiomReader(read, terms).axioms())))

    def names(symbols: Iterable[int]) -> set[int]:
        return {symbol for symbol in symbols if symbol > 0} - {*tables.symbols, *tables.symbols.values()}

    undeclared = names(read.properties) - declared.properties - declared.annotations
    data = {p for p in undeclared if declared.is_data(p) or p in read.data_properties}
    others = {node for word, nodes in graph.typed.items() if word != "owl:Class" for node in nodes}
    return Schema(
        axioms,
        classes=(declared.classes | read.classes) - graph.words.keys(),
        object_properties=names(declared.objects) | (undeclared - data),
        data_properties=names(declared.data) | data,
        annotation_properties=declared.annotations
        - (graph.words.keys() - graph.typed["owl:AnnotationProperty"].keys()),
        undeclared_properties=undeclared,
        individuals=read.individuals,
        other_nodes=others | read.described(),
    )


class _AxiomReader:
    def __init__(self, read: ExpressionReader, terms: Terms) -> None:
        self.read = read
        self.graph = read.graph
        self.declared = read.declared
        self.terms = terms

    def axioms(self) -> Iterator[ax.Axiom | None]:
        """None stands for triples that say nothing logical."""
        for subject, word, object_ in self._triples():
            try:
                yield self._axiom(subject, word, object_)
            except Malformed as fault:
                yield self._ill_formed(subject, word, object_, str(fault))

    def _triples(self) -> Iterator[tuple[int, str, Object]]:
        """The main triple of each axiom. A reserved type stands as the predicate of its triple."""
        graph = self.graph
        for word, table in list(graph.links.items()):
            if word not in _PARTS and not word.startswith(("xsd:", "swrl:")):
                yield from ((s, word, o) for s, objects in table.items() for o in objects)
        for node in sorted(self.read.described()):
            if node > 0 and node not in self.declared.datatypes:
                yield from ((node, word, o) for word, o in self.read.constructors(node))
        blanks = {node for table in graph.links.values() for node in table if node < 0}
        blanks.update(o for o in self._mentioned_classes() if isinstance(o, int) and o < 0)
        yield from ((s, "rdf:type", o) for s, o in graph.members(sorted(blanks)))
        for word, nodes in list(graph.typed.items()):
            if word not in _KINDS and not word.startswith("swrl:"):
                yield from ((node, word, node) for node in nodes)
        rules = {*graph.links["swrl:head"], *graph.links["swrl:body"]}
        yield from ((rule, "swrl:Imp", rule) for rule in sorted(rules))

    def _mentioned_classes(self) -> Iterator[Object]:
        for word in ("rdfs:subClassOf", "owl:equivalentClass", "owl:disjointWith"):
            for objects in self.graph.links[word].values():
                yield from objects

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
            case "owl:NegativePropertyAssertion":
                self.graph.one(s, "owl:sourceIndividual")
                return None
            case "swrl:Imp":
                return read_rule(read, s)
        if word in _ABOUT_PROPERTIES or word in _TRAITS:
            return self._property_axiom(s, word, o)
        if word in CONSTRUCTORS:
            definition = read.construct(s, word, o, data=False)
            return ax.EquivalentClasses((read.concept(s), read.as_class(definition)))
        if word in _COLLECTIONS:
            if not (self.graph.objects(s, "owl:members") or self.graph.objects(s, "owl:distinctMembers")):
                raise Malformed("no owl:members")
            return None
        # A misspelt word has no meaning, but it was meant to say something about these names.
        names = frozenset(node for node in (s, o) if isinstance(node, int) and self._is_name(node))
        return ax.Opaque(CaveatKind.UNKNOWN_TERM, self._text(s, word, o), frozenset(), names)

    def _property_axiom(self, s: int, word: str, o: Object) -> ax.Axiom | None:
        read, annotations = self.read, self.declared.annotations
        relates = word not in ("rdfs:domain", "rdfs:range", "owl:propertyChainAxiom")
        if (o if relates else s) in annotations and (s in annotations or word == "rdfs:subPropertyOf"):
            return None
        if relates and (s in annotations or o in annotations):
            gives = frozenset(abs(read.role(p)) for p in (s, o) if p not in annotations)
            return ax.Opaque(CaveatKind.ANNOTATION_PROPERTY, self._text(s, word, o), frozenset(), gives)
        role = read.role(s)
        reserved = self.graph.words.get(o) if isinstance(o, int) else None
        match word:
            case "rdfs:subPropertyOf":
                return None if reserved in _KINDS else ax.SubPropertyOf((role,), read.role(o))
            case "owl:propertyChainAxiom":
                if chain := self._each(read.role, o):
                    return ax.SubPropertyOf(chain, role)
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
        return self._characteristic(_TRAITS[word], role)

    def _characteristic(self, trait: ax.Trait, role: Role) -> ax.Axiom:
        data = self.declared.is_data(role)
        if data and trait is not ax.Trait.FUNCTIONAL and role in self.declared.data:
            raise Malformed("a data property can only be functional")
        return ax.Characteristic(trait, role, data and trait is ax.Trait.FUNCTIONAL)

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

    def _ill_formed(self, s: int, word: str, o: Object, fault: str) -> ax.Opaque:
        needs: set[int] = set()
        gives = {NOTHING}
        reserved = self.graph.words.get(o) if isinstance(o, int) else None
        about_datatypes = word == "rdfs:subClassOf" and {s, o} <= self.declared.datatypes
        if about_datatypes or (word == "rdf:type" and isinstance(o, Literal)):
            gives.clear()
        elif word in _TRAITS or word in ("rdfs:subClassOf", "rdfs:domain", "rdfs:range"):
            if self._is_name(s) and s not in self.declared.datatypes and word != "owl:ReflexiveProperty":
                needs.add(s)
            if reserved in _DESCRIPTIVE_CLASSES or (reserved and s in self.graph.words):
                gives.clear()
            elif word == "rdfs:subClassOf" and isinstance(o, int) and self._is_name(o):
                gives = {o}
                if o not in self.declared.datatypes:
                    self.read.concept(o)
        text = f"{self._text(s, word, o)} ({fault})"
        return ax.Opaque(CaveatKind.ILL_FORMED, text, frozenset(needs), frozenset(gives))

    def _is_name(self, node: int) -> bool:
        return node > 0 and node not in self.graph.words

    def _text(self, s: int, word: str, o: Object) -> str:
        show = self.graph.show
        is_type = s == o and s in self.graph.typed.get(word, ())
        return f"{show(s)} a {word}" if is_type else f"{show(s)} {word} {show(o)}"
