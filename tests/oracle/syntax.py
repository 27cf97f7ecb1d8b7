"""The oracle's knowledge bases and queries.

Names are strings as Turtle writes them: `:A`, `owl:Thing`, `_:n`, `?x`, `"x"`, `1`. The rest is tagged
tuples, so that a failing example prints as it would be typed and can be shrunk without knowing its shape.

    role     name | ("inv", name)
    concept  name | ("and", C, D) | ("some", role, C) | ("value", role, term) | ("one", term) | ("self", role)
             | ("all", role, C) | ("not", C)                        the chase takes these on the right only
             | ("or", C, D) | ("min", role, n, C) | ("max", role, n, C)     and these not at all
    axiom    ("subclass" | "equivalent" | "disjoint", C, D) | ("domain" | "range", role, C)
             | ("subproperty" | "equivalent-properties" | "disjoint-properties" | "inverse", role, role)
             | ("chain", roles, role) | (characteristic, role) | ("key", C, roles)
             | ("type", term, C) | ("edge" | "no-edge", term, role, term) | ("same" | "different", term, term)
    atom     ("type" | "known-not", term, C) | ("edge", term, role, term)

A knowledge base is a tuple of axioms. A datatype is a concept and a data property is a role.
"""

from dataclasses import dataclass
from decimal import Decimal

from tests.reference import NAMESPACE

THING, NOTHING, LITERAL = "owl:Thing", "owl:Nothing", "rdfs:Literal"
TOP_ROLE, BOTTOM_ROLE = "owl:topObjectProperty", "owl:bottomObjectProperty"
TOP_DATA_ROLE, BOTTOM_DATA_ROLE = "owl:topDataProperty", "owl:bottomDataProperty"

CLASSES = (":A", ":B", ":C", ":D", ":E")
ROLES = (":r", ":s", ":t", ":u")
DATA_ROLES = (":m", ":n")
INDIVIDUALS = (":a", ":b", ":c", ":d")
BLANK = "_:someone"

VALUES = {
    "1": 1,
    '"01"^^xsd:integer': 1,
    '"1"^^xsd:int': 1,
    "1.0": 1,
    "2": 2,
    "-2": -2,
    "1.5": Decimal("1.5"),
    '"1"': "1",
    '"x"': "x",
}
# The values above that each datatype holds.
DATATYPES = {
    "xsd:nonNegativeInteger": {1, 2},
    "xsd:integer": {1, 2, -2},
    "xsd:decimal": {1, 2, -2, Decimal("1.5")},
    "xsd:string": {"1", "x"},
    LITERAL: set(VALUES.values()),
}
PREFIXES = {
    "": NAMESPACE,
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}


def inverse(role):
    return role[1] if isinstance(role, tuple) else ("inv", role)


def is_variable(term):
    return term.startswith("?")


def terms_of(atom):
    return (atom[1], atom[3]) if atom[0] == "edge" else (atom[1],)


def variables_of(atoms):
    return sorted({term for atom in atoms for term in terms_of(atom) if is_variable(term)})


@dataclass(frozen=True)
class Query:
    head: tuple
    atoms: tuple
    as_rule: bool = False

    def __str__(self):
        if self.as_rule:
            return f"q({', '.join(self.head)}) :- {', '.join(map(_rule_atom, self.atoms))}"
        body = " . ".join(map(_triple_pattern, self.atoms))
        used = [prefix for prefix in PREFIXES if f"{prefix}:" in body]
        prologue = "".join(f"PREFIX {prefix}: <{PREFIXES[prefix]}> " for prefix in used)
        form = f"SELECT {' '.join(self.head)} WHERE" if self.head else "ASK"
        return f"{prologue}{form} {{ {body} }}"

    @classmethod
    def from_sparql(cls, text):
        """Reads the plain SPARQL of the case files."""
        prologue, body = text.rstrip("} ").split("{")
        patterns = [pattern.split() for pattern in body.split(" . ")]
        atoms = tuple(("type", s, o) if p == "a" else ("edge", s, p, o) for s, p, o in patterns)
        return cls(tuple(filter(is_variable, prologue.split())), atoms)


def _triple_pattern(atom):
    match atom:
        case ("type", term, name):
            return f"{term} a {name}"
        case ("edge", subject, ("inv", role), object_):
            return f"{subject} ^{role} {object_}"
        case ("edge", subject, role, object_):
            return f"{subject} {role} {object_}"
    raise ValueError(f"SPARQL cannot say {atom}")


def _rule_atom(atom):
    kind, *parts = atom
    if kind == "edge" and isinstance(parts[1], tuple):
        parts = [parts[2], inverse(parts[1]), parts[0]]
    subject, predicate, *rest = (part.removeprefix(":") for part in parts)
    return f"{'not ' if kind == 'known-not' else ''}{predicate}({', '.join([subject, *rest])})"
