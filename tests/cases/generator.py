"""Random knowledge bases that use all of OWL 2 DL, in functional syntax."""

import random

from tests.reference import NAMESPACE

CLASSES = (":A", ":B", ":C", ":D", ":E")
SIMPLE_ROLES = (":r", ":s")
COMPLEX_ROLES = (":t", ":u")
DATA_ROLES = (":m", ":n")
INDIVIDUALS = (":a", ":b", ":c", ":d")
FEATURES = ("counting", "nominals", "chains", "data", "traits", "rules")


class Generator:
    """Each knowledge base has the Boolean constructors, inverses, and three of the `FEATURES`."""

    def __init__(self, seed):
        self.rng = random.Random(f"cases {seed}")
        self.features = self.rng.sample(FEATURES, 3)
        self._roles = SIMPLE_ROLES + (COMPLEX_ROLES if "chains" in self.features else ())

    def axioms(self):
        drawn = [self._class_axiom() for _ in range(self.rng.randint(4, 7))]
        drawn += [self._assertion() for _ in range(self.rng.randint(3, 7))]
        for feature in self.features:
            drawn += self.rng.sample(self._special(feature), self.rng.randint(1, 2))
        return drawn

    def expression(self, depth=1):
        pick, role, inner = self.rng.choice, self.role(), lambda: self.expression(depth - 1)
        if depth == 0 or self.rng.random() < 0.15:
            return pick(CLASSES)
        number, bound = self.rng.randint(1, 2), pick(["Min", "Max", "Exact"])
        forms = [
            lambda: f"ObjectUnionOf({inner()} {inner()} {pick(CLASSES)})",
            lambda: f"ObjectIntersectionOf({inner()} {inner()} owl:Thing)",
            lambda: f"ObjectComplementOf({inner()})",
            lambda: f"ObjectSomeValuesFrom({role} {inner()})",
            lambda: f"ObjectSomeValuesFrom({role} {inner()})",
            lambda: f"ObjectAllValuesFrom({role} {inner()})",
        ]
        special = {
            "counting": [
                lambda: f"Object{bound}Cardinality({number} {self.role(SIMPLE_ROLES)} {inner()})",
                lambda: f"Object{bound}Cardinality({number} {self.role(SIMPLE_ROLES)})",
            ],
            "nominals": [
                lambda: f"ObjectOneOf({' '.join(self.rng.sample(INDIVIDUALS, number))})",
                lambda: f"ObjectHasValue({role} {pick(INDIVIDUALS)})",
            ],
            "data": [
                lambda: f"Data{pick(['Some', 'All'])}ValuesFrom({pick(DATA_ROLES)} {self._range()})",
                lambda: f"Data{bound}Cardinality({number} {pick(DATA_ROLES)} {self._range()})",
                lambda: f"DataHasValue({pick(DATA_ROLES)} {self._literal()})",
            ],
            "traits": [lambda: f"ObjectHasSelf({pick(SIMPLE_ROLES)})"],
        }
        return pick(forms + [form for feature in self.features for form in special.get(feature, ())])()

    def role(self, roles=None):
        role = self.rng.choice(roles or self._roles)
        return f"ObjectInverseOf({role})" if self.rng.random() < 0.25 else role

    def _literal(self):
        return f'"{self.rng.randint(0, 4)}"^^xsd:integer'

    def _range(self):
        low = self.rng.randint(0, 3)
        bounds = f'xsd:minInclusive "{low}"^^xsd:integer xsd:maxExclusive "{low + 2}"^^xsd:integer'
        return self.rng.choice(
            [
                f"DatatypeRestriction(xsd:integer {bounds})",
                f"DatatypeRestriction(xsd:integer xsd:minExclusive {self._literal()})",
                f"DataOneOf({self._literal()} {self._literal()})",
                f"DataComplementOf(DatatypeRestriction(xsd:integer {bounds}))",
                "xsd:boolean",
                "xsd:integer",
            ]
        )

    def _class_axiom(self):
        name, other = self.rng.sample(CLASSES, 2)
        expression = self.expression(self.rng.choice([1, 1, 2]))
        return self.rng.choice(
            [
                *[f"SubClassOf({name} {expression})"] * 5,
                *[f"EquivalentClasses({name} ObjectIntersectionOf(owl:Thing {expression}))"] * 2,
                f"SubClassOf({expression} {name})",
                f"DisjointClasses({name} {other})",
                f"ObjectProperty{self.rng.choice(['Domain', 'Range'])}({self.role()} {expression})",
            ]
        )

    def _assertion(self):
        first, second = self.rng.sample(INDIVIDUALS * 2, 2)
        forms = [
            *[f"ClassAssertion({self.rng.choice(CLASSES)} {first})"] * 2,
            f"ClassAssertion({self.expression()} {first})",
            *[f"ObjectPropertyAssertion({self.rng.choice(self._roles)} {first} {second})"] * 2,
        ]
        if "data" in self.features:
            forms.append(f"DataPropertyAssertion({self.rng.choice(DATA_ROLES)} {first} {self._literal()})")
        return self.rng.choice(forms)

    def _special(self, feature):
        pick, different = self.rng.choice, " ".join(self.rng.sample(INDIVIDUALS, 3))
        simple, name = pick(SIMPLE_ROLES), pick(CLASSES)
        x, y, z = (f"Variable(:{letter})" for letter in "xyz")
        edge, next_edge = f"ObjectPropertyAtom(:r {x} {y})", f"ObjectPropertyAtom(:s {y} {z})"
        return {
            "counting": [
                f"FunctionalObjectProperty({pick(SIMPLE_ROLES)})",
                f"InverseFunctionalObjectProperty({simple})",
                f"DifferentIndividuals({different})",
                "SubObjectPropertyOf(:r :s)",
            ],
            "nominals": [
                f"DifferentIndividuals({different})",
                f"NegativeObjectPropertyAssertion({simple} {pick(INDIVIDUALS)} {pick(INDIVIDUALS)})",
                f"SubClassOf({name} ObjectOneOf({different}))",
                f"HasKey({name} ({simple}) ())",
            ],
            "chains": [
                "TransitiveObjectProperty(:t)",
                f"SubObjectPropertyOf({self.role(SIMPLE_ROLES)} :t)",
                f"SubObjectPropertyOf(ObjectPropertyChain({self.role(SIMPLE_ROLES)} :t) :u)",
                f"SubObjectPropertyOf(ObjectPropertyChain(:u {self.role(SIMPLE_ROLES)}) :u)",
            ],
            "data": [
                "FunctionalDataProperty(:m)",
                f"DataPropertyRange(:n {self._range()})",
                "SubDataPropertyOf(:m :n)",
                f"DataPropertyDomain(:n {name})",
            ],
            "traits": [
                f"{pick(['Symmetric', 'Asymmetric'])}ObjectProperty({simple})",
                f"{pick(['Reflexive', 'Irreflexive'])}ObjectProperty({pick(SIMPLE_ROLES)})",
                "DisjointObjectProperties(:r :s)",
                f"DisjointUnion({' '.join(self.rng.sample(CLASSES, 3))})",
            ],
            "rules": [
                f"DLSafeRule(Body({edge} {next_edge}) Head(ObjectPropertyAtom({simple} {x} {z})))",
                f"DLSafeRule(Body({edge} ClassAtom({name} {y})) Head(ClassAtom({pick(CLASSES)} {x})))",
                f"DLSafeRule(Body({next_edge} ClassAtom({name} {y})) Head(SameIndividualAtom({y} {z})))",
            ],
        }[feature]


def document(axioms):
    declared = {
        "Class": CLASSES,
        "ObjectProperty": SIMPLE_ROLES + COMPLEX_ROLES,
        "DataProperty": DATA_ROLES,
        "NamedIndividual": INDIVIDUALS,
    }
    declarations = [f"Declaration({kind}({name}))" for kind, names in declared.items() for name in names]
    return "\n".join(
        [f"Prefix(:=<{NAMESPACE}>)", "Ontology(<http://example.org/t>", *declarations, *axioms, ")"]
    )
