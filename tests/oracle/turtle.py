"""Writes the oracle's knowledge bases as Turtle, and reads those of the generated case files."""

from collections import defaultdict

import pyoxigraph

from tests.oracle.syntax import CLASSES, DATA_ROLES, INDIVIDUALS, PREFIXES, ROLES, VALUES

PREDICATES = {
    "subclass": "rdfs:subClassOf",
    "equivalent": "owl:equivalentClass",
    "disjoint": "owl:disjointWith",
    "domain": "rdfs:domain",
    "range": "rdfs:range",
    "subproperty": "rdfs:subPropertyOf",
    "equivalent-properties": "owl:equivalentProperty",
    "disjoint-properties": "owl:propertyDisjointWith",
    "inverse": "owl:inverseOf",
    "same": "owl:sameAs",
    "different": "owl:differentFrom",
    "type": "rdf:type",
}
CHARACTERISTICS = {
    "transitive": "owl:TransitiveProperty",
    "reflexive": "owl:ReflexiveProperty",
    "irreflexive": "owl:IrreflexiveProperty",
    "symmetric": "owl:SymmetricProperty",
    "asymmetric": "owl:AsymmetricProperty",
    "functional": "owl:FunctionalProperty",
    "inverse-functional": "owl:InverseFunctionalProperty",
}
RESTRICTIONS = {"some": "owl:someValuesFrom", "all": "owl:allValuesFrom", "value": "owl:hasValue"}
DECLARATIONS = {
    "owl:Class": CLASSES,
    "owl:ObjectProperty": ROLES,
    "owl:DatatypeProperty": DATA_ROLES,
    "owl:NamedIndividual": INDIVIDUALS,
}


def document(axioms):
    """A whole Turtle file, which declares the whole vocabulary."""
    lines = [f"@prefix {prefix}: <{iri}> ." for prefix, iri in PREFIXES.items()]
    lines.append("<http://example.org/t> a owl:Ontology .")
    lines += [" ".join(f"{name} a {kind} ." for name in names) for kind, names in DECLARATIONS.items()]
    return "\n".join([*lines, *map(statement, axioms), ""])


def statement(axiom):
    match axiom:
        case ("edge", subject, role, object_):
            return f"{subject} {role} {object_} ."
        case ("no-edge", subject, role, object_):
            target = "targetValue" if object_ in VALUES else "targetIndividual"
            return (
                f"[] a owl:NegativePropertyAssertion ; owl:sourceIndividual {subject} ; "
                f"owl:assertionProperty {role} ; owl:{target} {object_} ."
            )
        case ("chain", roles, role):
            return f"{_node(role)} owl:propertyChainAxiom {_list(roles)} ."
        case ("key", concept, roles):
            return f"{_node(concept)} owl:hasKey {_list(roles)} ."
        case (kind, role):
            return f"{_node(role)} a {CHARACTERISTICS[kind]} ."
    kind, left, right = axiom
    return f"{_node(left)} {PREDICATES[kind]} {_node(right)} ."


def _list(members):
    return f"( {' '.join(map(_node, members))} )"


def _restriction(role, rest):
    return f"[ a owl:Restriction ; owl:onProperty {_node(role)} ; {rest} ]"


def _node(expression):
    match expression:
        case str(name):
            return name
        case ("inv", role):
            return f"[ owl:inverseOf {role} ]"
        case ("and" | "or" | "one" as kind, *members):
            predicate = {"and": "intersectionOf", "or": "unionOf", "one": "oneOf"}[kind]
            return f"[ a owl:Class ; owl:{predicate} {_list(members)} ]"
        case ("not", concept):
            return f"[ a owl:Class ; owl:complementOf {_node(concept)} ]"
        case ("self", role):
            return _restriction(role, "owl:hasSelf true")
        case ("min" | "max" as kind, role, count, filler):
            bound = f'owl:{kind}QualifiedCardinality "{count}"^^xsd:nonNegativeInteger'
            return _restriction(role, f"{bound} ; owl:onClass {_node(filler)}")
    kind, role, filler = expression
    return _restriction(role, f"{RESTRICTIONS[kind]} {_node(filler)}")


def read(text):
    """The axioms of a generated case. It reads no more of OWL than those cases use."""
    triples = [
        tuple(map(_name, (quad.subject, quad.predicate, quad.object)))
        for quad in pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE)
    ]
    blanks = defaultdict(dict)
    for subject, predicate, object_ in triples:
        if subject.startswith("_:"):
            blanks[subject][predicate] = object_

    def members(cell):
        if cell == "rdf:nil":
            return ()
        return (expression(blanks[cell]["rdf:first"]), *members(blanks[cell]["rdf:rest"]))

    def expression(node):
        match blanks.get(node):
            case None:
                return node
            case {"owl:inverseOf": role}:
                return ("inv", role)
            case {"owl:intersectionOf": cell}:
                return ("and", *members(cell))
            case {"owl:oneOf": cell}:
                return ("one", *members(cell))
            case {"owl:onProperty": role, "owl:hasSelf": _}:
                return ("self", expression(role))
        ((kind, filler),) = [(kind, blanks[node][p]) for kind, p in RESTRICTIONS.items() if p in blanks[node]]
        return (kind, expression(blanks[node]["owl:onProperty"]), expression(filler))

    kinds = {name: kind for kind, name in (PREDICATES | CHARACTERISTICS).items()}
    axioms = []
    for subject, predicate, object_ in triples:
        if predicate == "rdf:type" and object_.startswith("owl:"):
            if object_ in kinds:
                axioms.append((kinds[object_], subject))
        elif predicate == "owl:propertyChainAxiom":
            axioms.append(("chain", members(object_), subject))
        elif predicate.startswith(":"):
            axioms.append(("edge", subject, predicate, object_))
        elif predicate in kinds and not (predicate == "owl:inverseOf" and subject in blanks):
            axioms.append((kinds[predicate], expression(subject), expression(object_)))
    return tuple(axioms)


def _name(term):
    for prefix, iri in PREFIXES.items():
        if term.value.startswith(iri):
            return f"{prefix}:{term.value.removeprefix(iri)}"
    return str(term)
