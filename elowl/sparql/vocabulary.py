"""The words of RDF and OWL that graph patterns treat in their own way."""

from typing import Final

from elowl.model.ids import OWL, RDF, RDFS, XSD
from elowl.names.names import Kind

TYPE: Final = RDF + "type"
FIRST: Final = RDF + "first"
REST: Final = RDF + "rest"
NIL: Final = RDF + "nil"
LABEL: Final = RDFS + "label"
SUBCLASS: Final = RDFS + "subClassOf"
SUBPROPERTY: Final = RDFS + "subPropertyOf"
DOMAIN: Final = RDFS + "domain"
RANGE: Final = RDFS + "range"
EQUIVALENT_CLASS: Final = OWL + "equivalentClass"
EQUIVALENT_PROPERTY: Final = OWL + "equivalentProperty"
DISJOINT: Final = OWL + "disjointWith"
INVERSE: Final = OWL + "inverseOf"
SAME: Final = OWL + "sameAs"
DIFFERENT: Final = OWL + "differentFrom"


def _words(namespace: str, names: str) -> frozenset[str]:
    return frozenset(namespace + name for name in names.split())


ORDERS: Final = frozenset({SUBCLASS, SUBPROPERTY, EQUIVALENT_CLASS, EQUIVALENT_PROPERTY, SAME})
"""The predicates that are transitive as entailed."""

CONSTRUCTORS: Final = _words(
    OWL,
    "onProperty someValuesFrom allValuesFrom hasValue hasSelf onClass onDataRange intersectionOf unionOf"
    " complementOf oneOf cardinality minCardinality maxCardinality qualifiedCardinality"
    " minQualifiedCardinality maxQualifiedCardinality onDatatype withRestrictions datatypeComplementOf",
)
"""The predicates whose subject is a class expression or a data range."""

FACETS: Final = _words(
    XSD, "minInclusive minExclusive maxInclusive maxExclusive length minLength maxLength pattern"
) | {RDF + "langRange"}

CLASS_ENDS: Final = {
    **dict.fromkeys((TYPE, DOMAIN, RANGE), (False, True)),
    **dict.fromkeys((SUBCLASS, EQUIVALENT_CLASS, DISJOINT), (True, True)),
}
"""Whether the subject and the object of a predicate can be a class expression."""

RESERVED: Final = (
    CONSTRUCTORS
    | FACETS
    | _words(RDF, "type first rest nil value subject predicate object Property List Statement Bag Seq Alt")
    | _words(
        RDFS,
        "label comment seeAlso isDefinedBy subClassOf subPropertyOf domain range member Class Datatype"
        " Resource",
    )
    | _words(
        OWL,
        "Class Restriction ObjectProperty DatatypeProperty AnnotationProperty NamedIndividual Ontology Axiom"
        " FunctionalProperty InverseFunctionalProperty TransitiveProperty SymmetricProperty"
        " AsymmetricProperty ReflexiveProperty IrreflexiveProperty AllDifferent AllDisjointClasses"
        " AllDisjointProperties NegativePropertyAssertion equivalentClass equivalentProperty disjointWith"
        " disjointUnionOf propertyDisjointWith propertyChainAxiom inverseOf sameAs differentFrom hasKey"
        " members distinctMembers imports deprecated versionInfo versionIRI priorVersion annotatedSource"
        " annotatedProperty annotatedTarget",
    )
)
"""Names that a query may use although no source does."""

ENDS: Final[dict[str, tuple[Kind | None, Kind | None]]] = {
    TYPE: (Kind.INDIVIDUAL, Kind.CLASS),
    **dict.fromkeys((SUBCLASS, EQUIVALENT_CLASS, DISJOINT), (Kind.CLASS, Kind.CLASS)),
    **dict.fromkeys((SUBPROPERTY, EQUIVALENT_PROPERTY, INVERSE), (Kind.PROPERTY, Kind.PROPERTY)),
    **dict.fromkeys((DOMAIN, RANGE), (Kind.PROPERTY, Kind.CLASS)),
    **dict.fromkeys((SAME, DIFFERENT), (Kind.INDIVIDUAL, Kind.INDIVIDUAL)),
    **dict.fromkeys(
        _words(OWL, "someValuesFrom allValuesFrom onClass intersectionOf unionOf complementOf"),
        (Kind.CLASS, Kind.CLASS),
    ),
    **dict.fromkeys(_words(OWL, "hasValue oneOf"), (Kind.CLASS, Kind.INDIVIDUAL)),
    OWL + "onProperty": (Kind.CLASS, Kind.PROPERTY),
}
"""The kinds of thing that a name is first taken for, as the subject and as the object of a predicate."""
