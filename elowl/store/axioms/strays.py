"""Triples that form no axiom, each with the names that it could affect if it were read as it was meant."""

from difflib import get_close_matches
from functools import cache
from typing import Final

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.axioms import Opaque, Trait
from elowl.model.caveats import CaveatKind
from elowl.model.expressions import Literal
from elowl.model.ids import NOTHING, local_name
from elowl.store.axioms.declarations import Declarations
from elowl.store.axioms.rdf_expressions import CONSTRUCTORS
from elowl.store.axioms.schema_graph import Malformed, Object, SchemaGraph
from elowl.store.vocabulary import ANNOTATIONS, shapes_axioms

_INCLUSIONS: Final = ("rdfs:subClassOf", "rdfs:subPropertyOf", "rdfs:domain", "rdfs:range")
_EXCLUSIONS: Final = ("owl:disjointWith", "owl:propertyDisjointWith", "owl:hasKey")
_CLOSURES: Final = ("owl:TransitiveProperty", "owl:SymmetricProperty")
_RELATING_TRAITS: Final = ("owl:SymmetricProperty", "owl:ReflexiveProperty")
_LIMITS: Final = tuple(
    f"owl:{trait.value}Property"
    for trait in (Trait.FUNCTIONAL, Trait.INVERSE_FUNCTIONAL, Trait.ASYMMETRIC, Trait.IRREFLEXIVE)
)
_CLASHING: Final = (
    *("owl:complementOf", "owl:oneOf", "owl:cardinality", "owl:maxCardinality", "owl:qualifiedCardinality"),
    *("owl:maxQualifiedCardinality", "owl:disjointUnionOf", "owl:sameAs", "owl:differentFrom"),
    *("owl:members", "owl:distinctMembers", "owl:sourceIndividual"),
)
"""The words through which anything might follow, by an equality or a contradiction."""
_DEFINITIONS: Final = (
    *("owl:equivalentClass", "owl:equivalentProperty", "owl:inverseOf", "owl:propertyChainAxiom"),
    *("owl:ReflexiveProperty", "rdfs:superClassOf", "rdfs:superPropertyOf", "owl:onProperty", "owl:onClass"),
    *CONSTRUCTORS,
)
_ATOM_PREDICATES: Final = ("swrl:classPredicate", "swrl:propertyPredicate")
_LEAST_LIKENESS: Final = 0.7


def _stem(word: str) -> str:
    return word.partition(":")[2].casefold().removesuffix("property")


_BY_STEM: Final = {
    _stem(word): word
    for word in ("rdf:type", *_INCLUSIONS, *_EXCLUSIONS, *_CLOSURES, *_LIMITS, *_CLASHING, *_DEFINITIONS)
}
_HARMLESS: Final = {*map(_stem, ANNOTATIONS), "class", "object", "datatype", "annotation", "restriction"}
"""The stems of annotations and declarations, some of which resemble a logical word."""


@cache
def _meant(word: str) -> str | None:
    """The logical word that a reserved name is, or misspells. None for `rdfs:altLabel` and its like."""
    found = get_close_matches(_stem(word), [*_BY_STEM, *_HARMLESS], 1, _LEAST_LIKENESS)
    return _BY_STEM.get(found[0]) if found else None


class Strays:
    """Makes the `Opaque` statement for a triple. A reserved type stands as the predicate of its triple."""

    def __init__(self, graph: SchemaGraph, declared: Declarations) -> None:
        self._graph, self._declared = graph, declared

    def unknown_term(self, s: int, word: str, o: Object) -> Opaque:
        return Opaque(CaveatKind.UNKNOWN_TERM, self._text(s, word, o), *self._effect(s, word, o))

    def ill_formed(self, s: int, word: str, o: Object, fault: str, *, harmless: bool = False) -> Opaque:
        effect = (frozenset[int](), frozenset[int]()) if harmless else self._effect(s, word, o)
        return Opaque(CaveatKind.ILL_FORMED, f"{self._text(s, word, o)} ({fault})", *effect)

    def on_annotation_property(self, s: int, word: str, o: Object) -> Opaque:
        """An axiom that would pass on the values of an annotation property, if it has any."""
        annotations = self._declared.annotations
        sides = {side for side in (s, o) if isinstance(side, int)}
        used = any(map(self._declared.is_used, sides & annotations))
        gives = self._mentioned(*(sides - annotations)) if used else frozenset()
        return Opaque(CaveatKind.ANNOTATION_PROPERTY, self._text(s, word, o), frozenset(), gives)

    def _effect(self, s: int, word: str, given: Object) -> tuple[frozenset[int], frozenset[int]]:
        """The `needs` and `gives` of a triple."""
        none, anything = frozenset[int](), frozenset({NOTHING})
        if word == "swrl:Imp":
            return none, self._concluded(s) or anything
        meant = _meant(word)
        o = self._named_by(given, s) if isinstance(given, Literal) else given
        if meant is None or o is None:
            return none, none
        subject = frozenset({s}) if self._is_name(s) else none
        if meant == "rdfs:subPropertyOf" and self._is_logical_word(o):
            return subject, self._stated_through(s, o) if subject else none
        if meant == "owl:equivalentProperty" and any(map(self._is_logical_word, (s, o))):
            own, logical = (s, o) if subject else (o, s)
            if self._is_name(own):
                return none, self._stated_through(own, logical) | {own}
        if meant in _INCLUSIONS:
            return subject, self._mentioned(o)
        if meant == "rdf:type":
            return none, self._mentioned(o)
        if meant in _CLOSURES:
            return subject, self._mentioned(s)
        if meant in _LIMITS or meant in _EXCLUSIONS:
            ends = {node for node in (s, o) if node > 0 and node not in self._graph.tables.symbols}
            return (frozenset(ends), anything) if all(map(self._is_name, ends)) else (none, none)
        if meant in _CLASHING:
            return none, anything
        return none, self._mentioned(s, o, *self._graph.objects(s, "owl:onProperty"))

    def _stated_through(self, role: int, logical: int) -> frozenset[int]:
        """What could get instances if a property's triples were those of a logical word, such as rdf:type.

        That is their objects, if the word only adds to its object and no axiom gives the property others.
        """
        graph, roles = self._graph, self._declared.below(role)
        mentions = (
            node
            for word in (
                "owl:onProperty",
                "owl:inverseOf",
                "owl:propertyChainAxiom",
                "swrl:propertyPredicate",
            )
            for pair in graph.pairs(word)
            for node in pair
        )
        has_traits = any(not roles.isdisjoint(graph.typed[word]) for word in _RELATING_TRAITS)
        if (
            graph.words[logical] in ("rdf:type", *_INCLUSIONS)
            and not has_traits
            and roles.isdisjoint(mentions)
        ):
            self._declared.read_by_triples |= roles
            equal = [(s, o) for s, o in graph.pairs("owl:sameAs") if isinstance(o, int)]
            names = grouped([*equal, *((o, s) for s, o in equal)])
            objects = reachable(graph.tables.objects_of(roles), lambda node: names.get(node, ()))
            return self._mentioned(*objects)
        return frozenset({NOTHING})

    def _concluded(self, rule: int) -> frozenset[int]:
        """The names in a rule's head, or none if it has anything but class and property atoms."""
        graph = self._graph
        try:
            atoms = [atom for head in graph.objects(rule, "swrl:head") for atom in graph.items(head)]
            nodes = [atom if isinstance(atom, int) else rule for atom in atoms]
            return self._mentioned(*(graph.one(node, *_ATOM_PREDICATES) for node in nodes))
        except Malformed:
            return frozenset()

    def _mentioned(self, *nodes: Object) -> frozenset[int]:
        """The names in some expressions, with owl:Nothing if one of them can lead to a clash."""
        graph, found = self._graph, set()

        def parts(node: Object) -> list[Object]:
            links = graph.links_from(node) if isinstance(node, int) and node < 0 else []
            if any(_meant(word) in _CLASHING for word, _ in links):
                found.add(NOTHING)
            return [part for _, part in links]

        for node in reachable(nodes, parts):
            if isinstance(node, int) and (self._is_name(node) or graph.tables.symbols.get(node) == NOTHING):
                found.add(graph.tables.symbols.get(node, node))
        return frozenset(found)

    def _named_by(self, literal: Literal, neighbour: int) -> int | None:
        """The entity that a text in its place names: by its IRI, or in the namespace of the subject."""
        tables = self._graph.tables
        iri = tables.iris([neighbour]).get(neighbour, "")
        namespace = iri.removesuffix(local_name(iri))
        return tables.find(literal.lexical) or tables.find(namespace + literal.lexical)

    def _is_name(self, node: int) -> bool:
        return node > 0 and node not in self._graph.words and node not in self._declared.datatypes

    def _is_logical_word(self, node: int) -> bool:
        word = self._graph.words.get(node, "")
        return word == "rdf:type" or (word in _BY_STEM.values() and shapes_axioms(word))

    def _text(self, s: int, word: str, o: Object) -> str:
        show = self._graph.show
        is_type = s == o and (word == "swrl:Imp" or s in self._graph.typed.get(word, ()))
        return f"{show(s)} a {word}" if is_type else f"{show(s)} {word} {show(o)}"
