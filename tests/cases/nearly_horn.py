"""Random knowledge bases that are mostly Horn, so that elowl often decides to skip the search.

They have data ranges, keys and rules. Each asked axiom comes with its reduction to inconsistency.
"""

import random

from tests.cases.generator import CLASSES, DATA_ROLES, INDIVIDUALS, SIMPLE_ROLES

VALUES = [f'"{number}"^^xsd:integer' for number in range(-1, 6)]
VALUES += ['"true"^^xsd:boolean', '"false"^^xsd:boolean', '"0.5"^^xsd:decimal', '"x"', '"1"^^xsd:double']
"""One value of each sort that the generated ranges can tell apart."""
X, Y, Z = (f"Variable(:{letter})" for letter in "xyz")


class NearlyHorn:
    def __init__(self, seed):
        self.rng = random.Random(f"nearly Horn {seed}")
        self.pick = self.rng.choice
        self._about_values = self.pick([0.1, 0.4, 0.8])

    def axioms(self):
        makers = [self._class_axiom] * 4 + [self._assertion] * 3 + [self._rule]
        return [
            self._data_axiom() if self.rng.random() < self._about_values / 2 else self.pick(makers)()
            for _ in range(self.rng.randint(4, 10))
        ] + [self._property_axiom() for _ in range(self.rng.randint(0, 2))]

    def role(self):
        role = self.pick(SIMPLE_ROLES)
        return f"ObjectInverseOf({role})" if self.rng.random() < 0.15 else role

    def literal(self):
        return self.pick([*VALUES[1:4] * 2, *VALUES[7:9]])

    def range(self):
        low, high = (self.pick(VALUES[1:5]) for _ in range(2))
        return self.pick(
            [
                *["xsd:integer", "xsd:integer", "xsd:boolean", "xsd:string", "xsd:decimal", "rdfs:Literal"],
                f"DatatypeRestriction(xsd:integer xsd:minInclusive {low} xsd:maxInclusive {high})",
                f"DatatypeRestriction(xsd:integer xsd:minInclusive {low})",
                f"DatatypeRestriction(xsd:integer xsd:maxInclusive {high})",
                f"DataOneOf({self.literal()} {self.literal()})",
                f"DataComplementOf(DataOneOf({self.literal()}))",
            ]
        )

    def expression(self, depth=1):
        pick, role, data = self.pick, self.role(), self.pick(DATA_ROLES)
        if depth == 0 or self.rng.random() < 0.3:
            return pick(CLASSES)
        first, second = self.expression(depth - 1), self.expression(depth - 1)
        if self.rng.random() < self._about_values:
            some, value = (
                f"DataSomeValuesFrom({data} {self.range()})",
                f"DataHasValue({data} {self.literal()})",
            )
            counted = f"Data{pick(['Min', 'Max'])}Cardinality({pick('12')} {data} {self.range()})"
            only = f"DataAllValuesFrom({data} {self.range()})"
            return pick([some, some, value, value, only, counted, f"ObjectIntersectionOf({first} {some})"])
        horn = [
            f"ObjectIntersectionOf({first} {second} owl:Thing)",
            f"ObjectSomeValuesFrom({role} {first})",
            f"ObjectHasValue({role} {pick(INDIVIDUALS)})",
        ]
        others = [
            f"ObjectHasSelf({pick(SIMPLE_ROLES)})",
            f"ObjectOneOf({pick(INDIVIDUALS)})",
            f"ObjectComplementOf({first})",
            f"ObjectAllValuesFrom({role} {first})",
            f"ObjectUnionOf({first} {second} owl:Nothing)",
            f"Object{pick(['Min', 'Max'])}Cardinality({pick('12')} {role} {first})",
        ]
        return pick(horn * 3 + others)

    def _class_axiom(self):
        name, other = self.rng.sample(CLASSES, 2)
        expression = self.expression(self.pick([1, 1, 2]))
        return self.pick(
            [
                *[f"SubClassOf({name} {expression})"] * 4,
                *[f"SubClassOf({expression} {name})"] * 2,
                f"EquivalentClasses({name} ObjectIntersectionOf(owl:Thing {expression}))",
                f"DisjointClasses({name} {other})",
                f"ObjectProperty{self.pick(['Domain', 'Range'])}({self.role()} {expression})",
            ]
        )

    def _assertion(self):
        first, second = self.rng.sample(INDIVIDUALS, 2)
        return self.pick(
            [
                *[f"ClassAssertion({self.expression()} {first})"] * 3,
                *[f"ObjectPropertyAssertion({self.pick(SIMPLE_ROLES)} {first} {second})"] * 2,
                f"DataPropertyAssertion({self.pick(DATA_ROLES)} {first} {self.literal()})",
                f"DifferentIndividuals({first} {second})",
            ]
        )

    def _data_axiom(self):
        role, other = self.rng.sample(DATA_ROLES, 2)
        return self.pick(
            [
                *[f"DataPropertyRange({role} {self.range()})"] * 2,
                f"DataPropertyDomain({role} {self.expression()})",
                f"FunctionalDataProperty({role})",
                f"SubDataPropertyOf({role} {other})",
                f"DisjointDataProperties({role} {other})",
                f"HasKey({self.pick(CLASSES)} () ({role}))",
                f"SubClassOf(owl:Thing DataHasValue({role} {self.literal()}))",
                f"DataPropertyAssertion({role} {self.pick(INDIVIDUALS)} {self.literal()})",
                f"NegativeDataPropertyAssertion({role} {self.pick(INDIVIDUALS)} {self.literal()})",
            ]
        )

    def _property_axiom(self):
        role, other = self.rng.sample(SIMPLE_ROLES, 2)
        traits = ["Functional", "InverseFunctional", "Symmetric", "Asymmetric", "Reflexive", "Irreflexive"]
        return self.pick(
            [
                *[f"{self.pick(traits)}ObjectProperty({role})"] * 3,
                f"SubObjectPropertyOf({role} {other})",
                f"DisjointObjectProperties({role} {other})",
                f"SubObjectPropertyOf(ObjectPropertyChain({self.role()} {self.role()}) :t)",
                f"HasKey({self.pick(CLASSES)} ({role}) ())",
            ]
        )

    def _rule(self):
        name, other = self.rng.sample(CLASSES, 2)
        edge = f"ObjectPropertyAtom({self.pick(SIMPLE_ROLES)} {X} {Y})"
        body, head = self.pick(
            [
                (f"ClassAtom({name} {X})", f"ClassAtom({other} {X})"),
                (f"{edge} ClassAtom({name} {Y})", f"ClassAtom({other} {X})"),
                (f"{edge} ObjectPropertyAtom(:s {Y} {Z})", f"ObjectPropertyAtom(:r {X} {Z})"),
                (f"{edge} ClassAtom({name} {X})", f"SameIndividualAtom({X} {Y})"),
                (f"{edge} DifferentIndividualsAtom({X} {Y})", f"ClassAtom({other} {Y})"),
                (f"ClassAtom({name} {X}) ClassAtom({other} {Y})", f"ObjectPropertyAtom(:s {X} {Y})"),
            ]
        )
        return f"DLSafeRule(Body({body}) Head({head}))"

    def questions(self):
        """An axiom of each kind, with its denials: it follows just if each of them is inconsistent."""
        first, second = self.expression(2), self.expression(2)
        (r, s), (m, n) = self.rng.sample(SIMPLE_ROLES, 2), self.rng.sample(DATA_ROLES, 2)
        (a, b), (name, left, right) = self.rng.sample(INDIVIDUALS, 2), self.rng.sample(CLASSES, 3)
        values, value = self.range(), self.literal()

        def member(*classes, node="_:x"):
            return " ".join(f"ClassAssertion({each} {node})" for each in classes)

        def outside(expression):
            return f"ObjectComplementOf({expression})"

        def some(role, filler="owl:Thing"):
            return f"ObjectSomeValuesFrom({role} {filler})"

        def never(role):
            return f"ObjectAllValuesFrom({role} ObjectComplementOf(:Mark))"

        def back(role):
            return f"ObjectInverseOf({role})"

        any_value = f"Declaration(DataProperty(:new)) SubDataPropertyOf(:new {m}) "
        any_value += member("DataSomeValuesFrom(:new rdfs:Literal)")
        twins = f"{member(name, node=':one')} {member(name, node=':two')} DifferentIndividuals(:one :two)"
        both = f"ObjectIntersectionOf({first} {name} owl:Thing)"
        union = f"ObjectUnionOf({left} {right})"
        narrowed = f"ObjectIntersectionOf({some(r, name)} DataHasValue({m} {value}) {second})"
        return {
            f"SubClassOf({narrowed} {some(r, name)})": [member(narrowed, outside(some(r, name)))],
            f"SubClassOf({first} {second})": [member(first, outside(second))],
            f"SubClassOf({both} {some(r, left)})": [member(both, outside(some(r, left)))],
            f"SubClassOf({both} {second})": [member(both, outside(second))],
            f"EquivalentClasses({name} {union})": [
                member(name, outside(union)),
                member(union, outside(name)),
            ],
            f"DisjointClasses({name} {some(r, first)})": [member(name, some(r, first))],
            f"DisjointUnion({name} {left} {right})": [
                member(name, outside(union)),
                member(union, outside(name)),
                member(left, right),
            ],
            f"SubObjectPropertyOf({r} {s})": [member(some(r, ":Mark"), never(s))],
            f"SubObjectPropertyOf(ObjectPropertyChain({r} {s}) :t)": [
                member(some(r, some(s, ":Mark")), never(":t"))
            ],
            f"EquivalentObjectProperties({r} {s})": [
                member(some(r, ":Mark"), never(s)),
                member(some(s, ":Mark"), never(r)),
            ],
            f"InverseObjectProperties({r} {s})": [
                member(some(r, ":Mark"), never(back(s))),
                member(some(back(s), ":Mark"), never(r)),
            ],
            f"DisjointObjectProperties({r} {s})": [
                f"ObjectPropertyAssertion({r} _:x _:y) ObjectPropertyAssertion({s} _:x _:y)"
            ],
            f"ObjectPropertyDomain({r} {first})": [member(some(r), outside(first))],
            f"ObjectPropertyRange({r} {first})": [member(some(r, outside(first)))],
            f"FunctionalObjectProperty({r})": [member(f"ObjectMinCardinality(2 {r})")],
            f"InverseFunctionalObjectProperty({r})": [member(f"ObjectMinCardinality(2 {back(r)})")],
            f"TransitiveObjectProperty({r})": [member(some(r, some(r, ":Mark")), never(r))],
            f"SymmetricObjectProperty({r})": [member(some(r, ":Mark"), never(back(r)))],
            f"AsymmetricObjectProperty({r})": [
                f"ObjectPropertyAssertion({r} _:x _:y) ObjectPropertyAssertion({r} _:y _:x)"
            ],
            f"ReflexiveObjectProperty({r})": [member(outside(f"ObjectHasSelf({r})"))],
            f"IrreflexiveObjectProperty({r})": [member(f"ObjectHasSelf({r})")],
            f"SubDataPropertyOf({m} {n})": [f"{any_value} DisjointDataProperties(:new {n})"],
            f"DisjointDataProperties({m} {n})": [f"{any_value} SubDataPropertyOf(:new {n})"],
            f"DataPropertyDomain({m} {first})": [
                member(f"DataSomeValuesFrom({m} rdfs:Literal)", outside(first))
            ],
            f"DataPropertyRange({m} {values})": [member(outside(f"DataAllValuesFrom({m} {values})"))],
            f"FunctionalDataProperty({m})": [member(f"DataMinCardinality(2 {m})")],
            f"HasKey({name} ({r}) ())": [
                f"{twins} ObjectPropertyAssertion({r} :one :key) ObjectPropertyAssertion({r} :two :key)"
            ],
            f"HasKey({name} () ({m}))": [
                f"{twins} DataPropertyAssertion({m} :one {each}) DataPropertyAssertion({m} :two {each})"
                for each in VALUES
            ],
            f"ClassAssertion({first} {a})": [member(outside(first), node=a)],
            f"ObjectPropertyAssertion({r} {a} {b})": [f"NegativeObjectPropertyAssertion({r} {a} {b})"],
            f"NegativeObjectPropertyAssertion({r} {a} {b})": [f"ObjectPropertyAssertion({r} {a} {b})"],
            f"DataPropertyAssertion({m} {a} {value})": [f"NegativeDataPropertyAssertion({m} {a} {value})"],
            f"NegativeDataPropertyAssertion({m} {a} {value})": [f"DataPropertyAssertion({m} {a} {value})"],
            f"SameIndividual({a} {b})": [f"DifferentIndividuals({a} {b})"],
            f"DifferentIndividuals({a} {b})": [f"SameIndividual({a} {b})"],
        }
