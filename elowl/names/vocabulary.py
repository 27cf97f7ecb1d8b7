"""The names that RDF, RDFS and OWL themselves define."""

from typing import Final

from elowl.model.ids import OWL, RDF, RDFS, XSD


def words(namespace: str, names: str) -> frozenset[str]:
    """The IRIs in a namespace of the names in a text."""
    return frozenset(namespace + name for name in names.split())


CONSTRUCTORS: Final = words(
    OWL,
    "onProperty someValuesFrom allValuesFrom hasValue hasSelf onClass onDataRange intersectionOf unionOf"
    " complementOf oneOf cardinality minCardinality maxCardinality qualifiedCardinality"
    " minQualifiedCardinality maxQualifiedCardinality onDatatype withRestrictions datatypeComplementOf",
)
"""The predicates whose subject is a class expression or a data range."""

FACETS: Final = words(
    XSD, "minInclusive minExclusive maxInclusive maxExclusive length minLength maxLength pattern"
) | {RDF + "langRange"}

RESERVED: Final = (
    CONSTRUCTORS
    | FACETS
    | words(RDF, "type first rest nil value subject predicate object Property List Statement Bag Seq Alt")
    | words(
        RDFS,
        "label comment seeAlso isDefinedBy subClassOf subPropertyOf domain range member Class Datatype"
        " Resource",
    )
    | words(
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
