"""Draws small knowledge bases in a chosen logic."""

from tests.oracle.syntax import (
    BLANK,
    BOTTOM_DATA_ROLE,
    BOTTOM_ROLE,
    CLASSES,
    DATA_ROLES,
    DATATYPES,
    INDIVIDUALS,
    NOTHING,
    ROLES,
    THING,
    TOP_DATA_ROLE,
    TOP_ROLE,
    VALUES,
    inverse,
)

LOGICS = {
    "el": set(),
    "elh": {"hierarchy"},
    "nominals": {"hierarchy", "nominals"},
    "roles": {"hierarchy", "chains"},
    "data": {"hierarchy", "data"},
    "full": {"hierarchy", "nominals", "chains", "data"},
    "lite": {"hierarchy", "inverses", "lite"},
    "elhi": {"hierarchy", "inverses"},
    "mixed": {"hierarchy", "nominals", "chains", "data", "inverses", "unrestricted"},
}


def knowledge_base(rng, logic, negation=False):
    """With `negation` there are more ways to be known not to be in a class."""
    features = LOGICS[logic]
    if logic == "mixed":
        # With everything at once hardly any result is complete, and `complete` would go untested.
        features = {feature for feature in sorted(features) if rng.random() < 0.65}
    return _Drawer(rng, features).knowledge_base(negation)


def non_horn_axioms(rng, axioms):
    """One or two axioms outside EL, most of them beyond the chase too, that keep `axioms` in OWL 2 DL."""
    drawer = _Drawer(rng, set())
    drawer.simple_roles = simple_roles(axioms)
    return drawer.several(1, 2, drawer.non_horn_axiom)


def simple_roles(axioms):
    composite = [axiom[-1] for axiom in axioms if axiom[0] in ("chain", "transitive")]
    return [role for role in ROLES if not any(role in super_roles(axioms, other) for other in composite)]


def super_roles(axioms, role):
    found, size = {role}, 0
    while size != len(found):
        size = len(found)
        found |= {axiom[2] for axiom in axioms if axiom[0] == "subproperty" and axiom[1] in found}
    return found


def missing_ranges(axioms):
    """The ranges that EL's condition on chains still asks of each chain's last role."""
    needed = [
        ("range", chain[1][-1], axiom[2])
        for chain in axioms
        if chain[0] == "chain"
        for axiom in axioms
        if axiom[0] == "range" and axiom[1] in super_roles(axioms, chain[2])
    ]
    return [axiom for axiom in dict.fromkeys(needed) if axiom not in axioms]


class _Drawer:
    def __init__(self, rng, features):
        self.rng, self.features = rng, features
        # Fewer names make the axioms meet more often.
        self.classes = CLASSES[: rng.randint(3, 5)]
        self.roles = ROLES[: rng.randint(2, 4)]
        self.simple_roles = self.roles

    def knowledge_base(self, negation):
        axioms = self.role_axioms()
        if "unrestricted" not in self.features:
            self.simple_roles = [role for role in simple_roles(axioms) if role in self.roles]
        axioms += self.several(2, 4, lambda: ("subclass", self.name(), self.existential()))
        axioms += self.several(2, 6, self.class_axiom)
        axioms += self.several(2, 4, lambda: ("type", self.individual(), self.name()))
        axioms += self.several(1, 5, self.assertion)
        if "data" in self.features:
            axioms += self.several(1, 4, self.data_assertion) + self.several(1, 4, self.data_axiom)
        if negation:
            axioms += self.several(1, 2, self.negative_axiom)
        while "unrestricted" not in self.features and (missing := missing_ranges(axioms)):
            axioms += missing
        return tuple(dict.fromkeys(axioms))

    def several(self, least, most, draw):
        return [draw() for _ in range(self.rng.randint(least, most))]

    def pick(self, *options):
        """Calls one of the options, each (weight, features it needs, function), that the logic allows."""
        allowed = [option for option in options if set(option[1].split()) <= self.features]
        return self.rng.choices(allowed, [weight for weight, _, _ in allowed])[0][2]()

    def name(self):
        return self.rng.choice(self.classes)

    def individual(self):
        return self.rng.choice(INDIVIDUALS)

    def subject(self):
        return BLANK if self.rng.random() < 0.08 else self.individual()

    def role_name(self):
        return self.rng.choice(self.roles)

    def role(self):
        name = self.role_name()
        return inverse(name) if "inverses" in self.features and self.rng.random() < 0.35 else name

    def data_role(self):
        return self.rng.choice(DATA_ROLES)

    def literal(self):
        return self.rng.choice(list(VALUES))

    def datatype(self):
        return self.rng.choice(list(DATATYPES))

    def existential(self):
        filler = self.name() if "lite" in self.features else self.concept(1, right=True)
        return ("some", self.role(), THING if self.rng.random() < 0.1 else filler)

    def concept(self, depth, right=False):
        if "lite" in self.features:
            if self.rng.random() < 0.5:
                return self.name()
            return self.existential() if right else ("some", self.role(), THING)
        if depth == 0:
            return THING if self.rng.random() < 0.06 else self.name()

        def part():
            return self.concept(depth - 1, right)

        return self.pick(
            (10, "", self.name),
            (3, "", lambda: ("and", self.name(), part())),
            (1, "", lambda: ("and", part(), part())),
            (6, "", lambda: ("some", self.role(), part())),
            (2 * right, "inverses", lambda: ("all", self.role(), part())),
            (2, "nominals", lambda: ("value", self.role(), self.individual())),
            (1, "nominals", lambda: ("one", self.individual())),
            (2 * bool(self.simple_roles), "chains", lambda: ("self", self.rng.choice(self.simple_roles))),
            (1.5, "data", lambda: ("some", self.data_role(), self.datatype())),
            (1.5, "data", lambda: ("value", self.data_role(), self.literal())),
            (0.4, "data", lambda: ("some", TOP_ROLE, part())),
        )

    def class_axiom(self):
        return self.pick(
            (12, "", lambda: ("subclass", self.concept(2), self.concept(2, right=True))),
            (3, "", lambda: ("equivalent", self.name(), self.concept(2))),
            (2, "hierarchy", lambda: ("domain", self.role_name(), self.concept(1, right=True))),
            (3, "hierarchy", lambda: ("range", self.role_name(), self.concept(1, right=True))),
            (1, "hierarchy", self.negative_axiom),
            (1, "nominals", lambda: ("subclass", self.name(), ("one", self.individual()))),
        )

    def negative_axiom(self):
        return self.pick(
            (3, "", lambda: ("disjoint", *self.rng.sample(self.classes, 2))),
            (1, "", lambda: ("subclass", self.concept(1), ("not", self.name()))),
            (0.5, "", lambda: ("subclass", self.concept(2), NOTHING)),
            (2, "", lambda: ("type", self.individual(), ("not", self.name()))),
        )

    def non_horn_concept(self, depth):
        def part():
            return self.non_horn_concept(depth - 1) if depth and self.rng.random() < 0.3 else self.name()

        def cardinality():
            kind, count = self.rng.choice([("min", 0), ("min", 1), ("min", 2), ("max", 0), ("max", 1)])
            return (kind, self.rng.choice(self.simple_roles), count, self.rng.choice([THING, part()]))

        return self.pick(
            (4, "", lambda: ("or", part(), part())),
            (2, "", lambda: ("not", part())),
            (3, "", lambda: ("all", self.role(), part())),
            (1, "", lambda: ("one", *self.rng.sample(INDIVIDUALS, 2))),
            (4 * bool(self.simple_roles), "", cardinality),
            (2, "", lambda: ("and", self.name(), self.non_horn_concept(0))),
            (2, "", lambda: ("some", self.role(), self.non_horn_concept(0))),
        )

    def non_horn_axiom(self):
        def characteristic():
            kinds = ["functional", "inverse-functional", "irreflexive", "asymmetric"]
            return (self.rng.choice(kinds), self.rng.choice(self.simple_roles))

        return self.pick(
            (5, "", lambda: ("subclass", self.concept(1), self.non_horn_concept(1))),
            (3, "", lambda: ("subclass", self.non_horn_concept(1), self.concept(1))),
            (2, "", lambda: ("equivalent", self.name(), self.non_horn_concept(1))),
            (1, "", lambda: ("disjoint", self.name(), self.non_horn_concept(1))),
            (2, "", lambda: ("type", self.individual(), self.non_horn_concept(1))),
            (1, "", lambda: (self.rng.choice(["domain", "range"]), self.role(), self.non_horn_concept(0))),
            (2 * bool(self.simple_roles), "", characteristic),
        )

    def assertion(self):
        return self.pick(
            (12, "", lambda: ("edge", self.subject(), self.role_name(), self.subject())),
            (2, "", lambda: ("type", self.subject(), self.concept(2, right=True))),
            (1, "nominals", lambda: ("same", *self.rng.sample(INDIVIDUALS, 2))),
            (1, "nominals", lambda: ("different", *self.rng.sample(INDIVIDUALS, 2))),
            (1, "data", lambda: ("no-edge", self.individual(), self.role_name(), self.individual())),
        )

    def data_assertion(self):
        kind = "no-edge" if self.rng.random() < 0.1 else "edge"
        return (kind, self.individual(), self.data_role(), self.literal())

    def data_axiom(self):
        def key():
            roles = self.rng.sample([*DATA_ROLES, self.role_name()], self.rng.choice([1, 1, 2]))
            return ("key", self.rng.choice([THING, self.name()]), tuple(roles))

        return self.pick(
            (3, "", lambda: ("subproperty", *self.rng.sample(DATA_ROLES, 2))),
            (2, "", lambda: ("domain", self.data_role(), self.name())),
            (1.5, "", lambda: ("range", self.data_role(), self.datatype())),
            (3, "", lambda: ("functional", self.data_role())),
            (3, "", key),
            (2, "", lambda: ("subclass", self.name(), ("some", self.data_role(), self.datatype()))),
            (2, "", lambda: ("subclass", ("some", self.data_role(), self.datatype()), self.name())),
            (0.3, "", lambda: ("subproperty", self.role_name(), self.rng.choice([TOP_ROLE, BOTTOM_ROLE]))),
            (0.2, "", lambda: ("subproperty", self.data_role(), TOP_DATA_ROLE)),
            (0.2, "", lambda: ("subproperty", self.data_role(), BOTTOM_DATA_ROLE)),
        )

    def role_axioms(self):
        def pair():
            return self.rng.sample(self.roles, 2)

        def inclusion():
            # Regularity: with chains about, a role depends only on those before it in the alphabet.
            lower, upper = sorted(pair()) if "chains" in self.features else pair()
            flipped = "inverses" in self.features and self.rng.random() < 0.35
            return ("subproperty", lower, inverse(upper) if flipped else upper)

        def regular_chain():
            index = self.rng.randrange(1, len(self.roles))
            role, lower = self.roles[index], self.rng.choices(self.roles[:index], k=3)
            body = self.rng.choice([lower[:2], lower, [role, lower[0]], [lower[0], role], [role, *lower[:2]]])
            return ("chain", tuple(body), role)

        options = (
            (6, "hierarchy", inclusion),
            (1 * ("chains" not in self.features), "hierarchy", lambda: ("equivalent-properties", *pair())),
            (5, "chains", lambda: ("transitive", self.role_name())),
            (5, "chains", regular_chain),
            (1.5, "chains", lambda: ("reflexive", self.role_name())),
            (3, "inverses", lambda: ("inverse", *pair())),
            (1.5, "inverses", lambda: ("symmetric", self.role_name())),
            (2.5, "lite", lambda: ("disjoint-properties", self.role_name(), self.role())),
            (3, "unrestricted", lambda: ("chain", (self.role(), self.role()), self.role_name())),
            (3, "unrestricted", lambda: ("functional", self.role_name())),
            (3, "unrestricted", lambda: ("inverse-functional", self.role_name())),
            (1, "unrestricted", lambda: ("disjoint-properties", *pair())),
            (1, "unrestricted", lambda: (self.rng.choice(["irreflexive", "asymmetric"]), self.role_name())),
        )
        if not self.features & {"hierarchy", "chains", "inverses", "unrestricted"}:
            return []
        return self.several(1, 4 if "chains" in self.features else 3, lambda: self.pick(*options))
