"""The words of RDF and OWL that graph patterns treat in their own way."""

from typing import Final

from elowl.model.ids import OWL, RDF, RDFS
from elowl.names.names import Kind
from elowl.names.vocabulary import CONSTRUCTORS as CONSTRUCTORS
from elowl.names.vocabulary import FACETS as FACETS
from elowl.names.vocabulary import RESERVED as RESERVED
from elowl.names.vocabulary import words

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


ORDERS: Final = frozenset({SUBCLASS, SUBPROPERTY, EQUIVALENT_CLASS, EQUIVALENT_PROPERTY, SAME})
"""The predicates that are transitive as entailed."""

CLASS_ENDS: Final = {
    **dict.fromkeys((TYPE, DOMAIN, RANGE), (False, True)),
    **dict.fromkeys((SUBCLASS, EQUIVALENT_CLASS, DISJOINT), (True, True)),
}
"""Whether the subject and the object of a predicate can be a class expression."""

ENDS: Final[dict[str, tuple[Kind | None, Kind | None]]] = {
    TYPE: (Kind.INDIVIDUAL, Kind.CLASS),
    **dict.fromkeys((SUBCLASS, EQUIVALENT_CLASS, DISJOINT), (Kind.CLASS, Kind.CLASS)),
    **dict.fromkeys((SUBPROPERTY, EQUIVALENT_PROPERTY, INVERSE), (Kind.PROPERTY, Kind.PROPERTY)),
    **dict.fromkeys((DOMAIN, RANGE), (Kind.PROPERTY, Kind.CLASS)),
    **dict.fromkeys((SAME, DIFFERENT), (Kind.INDIVIDUAL, Kind.INDIVIDUAL)),
    **dict.fromkeys(
        words(OWL, "someValuesFrom allValuesFrom onClass intersectionOf unionOf complementOf"),
        (Kind.CLASS, Kind.CLASS),
    ),
    **dict.fromkeys(words(OWL, "hasValue oneOf"), (Kind.CLASS, Kind.INDIVIDUAL)),
    OWL + "onProperty": (Kind.CLASS, Kind.PROPERTY),
}
"""The kinds of thing that a name is first taken for, as the subject and as the object of a predicate."""
