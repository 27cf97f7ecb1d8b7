"""OWL 2's constructs as a table: what each takes, where it fits and which triples stand for it.

A letter is a kind of argument: c class expression, o object property expression, p the same or a
chain, d data property, a annotation property, r data range, i individual, l literal, n number,
u IRI, s annotation subject, v annotation value, e declared entity, k key property, f facet,
x axiom; and in rules b body, h head, t atom, w argument.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Final

from elowl.loading.triples import Term, owl, rdfs

SWRL: Final = "http://www.w3.org/2003/11/swrl#"


class Shape(Enum):
    EDGE = auto()
    """A triple from each argument to the next."""
    DISJOINT = auto()
    """One triple for two arguments, and a node that lists them for more."""
    TYPED = auto()
    """The last argument has the form's type, or else the first argument as its type."""
    ASSERTION = auto()
    DECLARATION = auto()
    OWNED_LIST = auto()
    """A triple from the first argument to a list of the others."""
    NODE = auto()
    """A blank node with a predicate for each argument."""
    NODE_WITH_LIST = auto()
    """The same, with the remaining arguments in a list under the last predicate."""
    CARDINALITY = auto()
    DATA_RESTRICTION = auto()
    SELF = auto()
    FACET = auto()
    LIST = auto()
    VARIABLE = auto()


@dataclass(frozen=True, eq=False)
class Form:
    fits: str
    """The kinds of argument that it can be."""
    takes: str
    """The kinds of its own arguments, as a regular expression with at most one of `?*+`."""
    shape: Shape
    predicates: tuple[Term, ...] = ()
    type: Term | None = None


ENTITIES: Final = {
    "Class": ("c", owl("Class")),
    "ObjectProperty": ("opk", owl("ObjectProperty")),
    "DataProperty": ("dk", owl("DatatypeProperty")),
    "AnnotationProperty": ("a", owl("AnnotationProperty")),
    "NamedIndividual": ("iw", owl("NamedIndividual")),
    "Datatype": ("r", rdfs("Datatype")),
}
"""The kinds of argument that each entity can be, its own first, and the type that declares it."""


def _owl(names: str) -> tuple[Term, ...]:
    return tuple(map(owl, names.split()))


def _edge(takes: str, predicate: Term) -> Form:
    return Form("x", takes, Shape.EDGE, (predicate,))


def _disjoint(takes: str, predicate: str, group: str) -> Form:
    return Form("x", takes, Shape.DISJOINT, _owl(predicate), owl(group))


def _negative(takes: str, target: str) -> Form:
    predicates = _owl(f"assertionProperty sourceIndividual {target}")
    return Form("x", takes, Shape.NODE, predicates, owl("NegativePropertyAssertion"))


def _restriction(takes: str, predicate: str, shape: Shape = Shape.NODE) -> Form:
    return Form("c", takes, shape, _owl(f"onProperty {predicate}"), owl("Restriction"))


def _boolean(fits: str, takes: str, predicates: str) -> Form:
    shape = Shape.NODE_WITH_LIST if takes.endswith("+") else Shape.NODE
    return Form(fits, takes, shape, _owl(predicates), owl("Class") if fits == "c" else rdfs("Datatype"))


def _swrl(fits: str, takes: str, kind: str, fields: str, shape: Shape = Shape.NODE) -> Form:
    return Form(fits, takes, shape, tuple(f"<{SWRL}{field}>" for field in fields.split()), f"<{SWRL}{kind}>")


CHARACTERISTICS: Final = "Functional InverseFunctional Reflexive Irreflexive Symmetric Asymmetric Transitive"
_BOUNDS: Final = {
    "Min": ("minQualifiedCardinality", "minCardinality"),
    "Max": ("maxQualifiedCardinality", "maxCardinality"),
    "Exact": ("qualifiedCardinality", "cardinality"),
}

FORMS: Final[dict[str, Form]] = {
    "ObjectInverseOf": Form("opk", "o", Shape.NODE, _owl("inverseOf")),
    "ObjectPropertyChain": Form("p", "o+", Shape.LIST),
    "ObjectIntersectionOf": _boolean("c", "c+", "intersectionOf"),
    "ObjectUnionOf": _boolean("c", "c+", "unionOf"),
    "ObjectComplementOf": _boolean("c", "c", "complementOf"),
    "ObjectOneOf": _boolean("c", "i+", "oneOf"),
    "DataIntersectionOf": _boolean("r", "r+", "intersectionOf"),
    "DataUnionOf": _boolean("r", "r+", "unionOf"),
    "DataComplementOf": _boolean("r", "r", "datatypeComplementOf"),
    "DataOneOf": _boolean("r", "l+", "oneOf"),
    "DatatypeRestriction": _boolean("r", "rf+", "onDatatype withRestrictions"),
    "FacetRestriction": Form("f", "ul", Shape.FACET),
    "ObjectSomeValuesFrom": _restriction("oc", "someValuesFrom"),
    "ObjectAllValuesFrom": _restriction("oc", "allValuesFrom"),
    "ObjectHasValue": _restriction("oi", "hasValue"),
    "ObjectHasSelf": _restriction("o", "hasSelf", Shape.SELF),
    "DataSomeValuesFrom": _restriction("d+r", "someValuesFrom", Shape.DATA_RESTRICTION),
    "DataAllValuesFrom": _restriction("d+r", "allValuesFrom", Shape.DATA_RESTRICTION),
    "DataHasValue": _restriction("dl", "hasValue"),
    **{
        f"{family}{bound}Cardinality": Form(
            "c", takes, Shape.CARDINALITY, _owl(f"{qualified} onProperty {on} {plain}"), owl("Restriction")
        )
        for family, takes, on in (("Object", "noc?", "onClass"), ("Data", "ndr?", "onDataRange"))
        for bound, (qualified, plain) in _BOUNDS.items()
    },
    "Declaration": Form("x", "e", Shape.DECLARATION),
    "SubClassOf": _edge("cc", rdfs("subClassOf")),
    "EquivalentClasses": _edge("c+", owl("equivalentClass")),
    "DisjointClasses": _disjoint("c+", "disjointWith", "AllDisjointClasses"),
    "DisjointUnion": Form("x", "cc+", Shape.OWNED_LIST, _owl("disjointUnionOf")),
    "SubObjectPropertyOf": _edge("po", rdfs("subPropertyOf")),
    "SubDataPropertyOf": _edge("dd", rdfs("subPropertyOf")),
    "SubAnnotationPropertyOf": _edge("aa", rdfs("subPropertyOf")),
    "EquivalentObjectProperties": _edge("o+", owl("equivalentProperty")),
    "EquivalentDataProperties": _edge("d+", owl("equivalentProperty")),
    "DisjointObjectProperties": _disjoint("o+", "propertyDisjointWith", "AllDisjointProperties"),
    "DisjointDataProperties": _disjoint("d+", "propertyDisjointWith", "AllDisjointProperties"),
    "InverseObjectProperties": _edge("oo", owl("inverseOf")),
    "ObjectPropertyDomain": _edge("oc", rdfs("domain")),
    "DataPropertyDomain": _edge("dc", rdfs("domain")),
    "AnnotationPropertyDomain": _edge("au", rdfs("domain")),
    "ObjectPropertyRange": _edge("oc", rdfs("range")),
    "DataPropertyRange": _edge("dr", rdfs("range")),
    "AnnotationPropertyRange": _edge("au", rdfs("range")),
    **{
        f"{name}ObjectProperty": Form("x", "o", Shape.TYPED, type=owl(f"{name}Property"))
        for name in CHARACTERISTICS.split()
    },
    "FunctionalDataProperty": Form("x", "d", Shape.TYPED, type=owl("FunctionalProperty")),
    "DatatypeDefinition": _edge("rr", owl("equivalentClass")),
    "HasKey": Form("x", "ck*", Shape.OWNED_LIST, _owl("hasKey")),
    "SameIndividual": _edge("i+", owl("sameAs")),
    "DifferentIndividuals": _disjoint("i+", "differentFrom", "AllDifferent"),
    "ClassAssertion": Form("x", "ci", Shape.TYPED),
    "ObjectPropertyAssertion": Form("x", "oii", Shape.ASSERTION),
    "DataPropertyAssertion": Form("x", "dil", Shape.ASSERTION),
    "AnnotationAssertion": Form("x", "asv", Shape.ASSERTION),
    "NegativeObjectPropertyAssertion": _negative("oii", "targetIndividual"),
    "NegativeDataPropertyAssertion": _negative("dil", "targetValue"),
    "DLSafeRule": _swrl("x", "bh", "Imp", "body head"),
    "Body": Form("b", "t*", Shape.LIST),
    "Head": Form("h", "t*", Shape.LIST),
    "Variable": Form("w", "u", Shape.VARIABLE),
    "ClassAtom": _swrl("t", "cw", "ClassAtom", "classPredicate argument1"),
    "DataRangeAtom": _swrl("t", "rw", "DataRangeAtom", "dataRange argument1"),
    "ObjectPropertyAtom": _swrl(
        "t", "oww", "IndividualPropertyAtom", "propertyPredicate argument1 argument2"
    ),
    "DataPropertyAtom": _swrl("t", "dww", "DatavaluedPropertyAtom", "propertyPredicate argument1 argument2"),
    "BuiltInAtom": _swrl("t", "uw*", "BuiltinAtom", "builtin arguments", Shape.NODE_WITH_LIST),
    "SameIndividualAtom": _swrl("t", "ww", "SameIndividualAtom", "argument1 argument2"),
    "DifferentIndividualsAtom": _swrl("t", "ww", "DifferentIndividualsAtom", "argument1 argument2"),
}

_OLDER_NAMES: Final = {
    "IndividualVariable": "Variable",
    "LiteralVariable": "Variable",
    "SameAsAtom": "SameIndividualAtom",
    "DifferentFromAtom": "DifferentIndividualsAtom",
}
"""Keywords for rules that some versions of the OWL API wrote."""
FORMS.update((old, FORMS[name]) for old, name in _OLDER_NAMES.items())
