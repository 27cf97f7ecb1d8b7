"""The reserved words of RDF, OWL and SWRL, and the part that each plays in a graph."""

from typing import Final

from elowl.model.ids import STANDARD_PREFIXES
from elowl.model.values import DATATYPES

TYPE: Final = 6
"""The id of rdf:type, which is the same in every quadstore."""

PREFIXES: Final = {
    **STANDARD_PREFIXES,
    "swrl": "http://www.w3.org/2003/11/swrl#",
    "owlready": "http://www.lesfleursdunormal.fr/static/_downloads/owlready_ontology.owl#",
}


def _words(prefix: str, names: str) -> frozenset[str]:
    return frozenset(f"{prefix}:{name}" for name in names.split())


_OLD_SPELLINGS: Final = {
    "owl:DataProperty": "owl:DatatypeProperty",
    "owl:DataRange": "rdfs:Datatype",
    "owl:DeprecatedClass": "owl:Class",
    "owl:DeprecatedProperty": "rdf:Property",
    "owl:OntologyProperty": "owl:AnnotationProperty",
    "owl:differentIndividualFrom": "owl:differentFrom",
    "owl:sameClassAs": "owl:equivalentClass",
    "owl:sameIndividualAs": "owl:sameAs",
    "owl:samePropertyAs": "owl:equivalentProperty",
    "rdfs:Class": "owl:Class",
}
_ORDINARY: Final = _words("rdf", "value Bag Seq Alt") | _words("rdfs", "member Container")

ANNOTATIONS: Final = _words("rdfs", "label comment seeAlso isDefinedBy") | _words(
    "owl", "deprecated versionInfo priorVersion backwardCompatibleWith incompatibleWith"
)
_BOOKKEEPING: Final = _words("rdf", "subject predicate object reifies") | _words(
    "owl", "imports versionIRI annotatedSource annotatedProperty annotatedTarget subject predicate object"
)
BUILT_IN_PROPERTIES: Final = _words(
    "owl", "topObjectProperty bottomObjectProperty topDataProperty bottomDataProperty"
)
INDIVIDUAL_TYPES: Final = _words("owl", "NamedIndividual Thing Nothing")
HEADER_TYPES: Final = _words("owl", "Ontology Axiom Annotation") | {"rdf:Statement"}
"""The types of nodes that are only there to be annotated."""
_SILENT_TYPES: Final = INDIVIDUAL_TYPES | HEADER_TYPES | {"owl:Restriction", "rdf:List", "rdfs:Resource"}


def word_for(prefix: str, name: str) -> str | None:
    """The current spelling of a name in a reserved namespace, or None if anyone may use the name."""
    word = f"{prefix}:{name}"
    if word in _ORDINARY or word.startswith("rdf:_"):
        return None
    return _OLD_SPELLINGS.get(word, word)


def is_annotation(word: str) -> bool:
    return word in ANNOTATIONS or word.startswith("owlready:")


def is_datatype(word: str) -> bool:
    prefix, _, name = word.partition(":")
    return prefix == "xsd" or PREFIXES[prefix] + name in DATATYPES


def shapes_axioms(predicate: str) -> bool:
    """Whether triples with this reserved predicate bear on the axioms. For rdf:type, ask `declares`."""
    return not (
        predicate == "rdf:type"
        or predicate in _BOOKKEEPING
        or predicate in BUILT_IN_PROPERTIES
        or is_annotation(predicate)
    )


def declares(type_: str) -> bool:
    """Whether giving a node this reserved type bears on the axioms."""
    return type_ not in _SILENT_TYPES and not type_.startswith("owlready:")
