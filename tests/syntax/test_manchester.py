"""Whatever is rendered parses back to the same value."""

import random

import pytest

from elowl.errors import QueryError
from elowl.model import axioms as ax
from elowl.model import expressions as ex
from elowl.model.ids import NOTHING, THING, XSD
from elowl.names.names import Kind, Names
from elowl.syntax import parse_axiom, parse_expression, render
from tests.syntax.knowledge import open_store


@pytest.mark.parametrize(
    ("text", "type_"),
    [
        ("A and (r some (B or (not C))) SubClassOf 'part of' only 'nucleus'", ax.SubClassOf),
        ("r min 2 SubClassOf r exactly 1 A", ax.SubClassOf),
        ("A EquivalentTo inverse r some {a, b}", ax.EquivalentClasses),
        ("inverse r Self EquivalentTo A", ax.EquivalentClasses),
        ("EquivalentClasses: A, B, C", ax.EquivalentClasses),
        ("A DisjointWith owl:Thing", ax.DisjointClasses),
        ("DisjointClasses: A, B, r value a", ax.DisjointClasses),
        ("A DisjointUnionOf B, C", ax.DisjointUnion),
        ("r o o o inverse s SubPropertyOf r", ax.SubPropertyOf),
        ("inverse r EquivalentTo s", ax.EquivalentProperties),
        ("EquivalentProperties: Pun, r", ax.EquivalentProperties),
        ("r DisjointWith s", ax.DisjointProperties),
        ("r InverseOf s", ax.InverseProperties),
        ("age Domain A", ax.Domain),
        ("r Range 'Type'", ax.Range),
        ('age Range xsd:integer[>= 0, < 150] or (not {1.5, "x"@en})', ax.Range),
        ("Transitive: r", ax.Characteristic),
        ("Functional: age", ax.Characteristic),
        ("A HasKey age, r", ax.HasKey),
        ("a Type not A", ax.ClassAssertion),
        ("a type b", ax.PropertyAssertion),
        ("42 r 42", ax.PropertyAssertion),
        ('a age "2020-01-01"^^xsd:date', ax.PropertyAssertion),
        ("not (a age -3)", ax.NegativePropertyAssertion),
        ("a SameAs b", ax.SameIndividual),
        ("DifferentIndividuals: a, b, c", ax.DifferentIndividuals),
    ],
)
def test_axioms_read_and_print_alike(text, type_, names):
    axiom = parse_axiom(text, names)
    assert type(axiom) is type_
    assert render(axiom, names) == text


def test_sides_of_an_axiom(names):
    a, b = (names.resolve(name, Kind.CLASS) for name in "AB")
    r, s, age = (names.resolve(name, Kind.PROPERTY) for name in ("r", "s", "age"))
    assert parse_axiom("A subClassOf: B", names) == ax.SubClassOf(a, b)
    assert parse_axiom("r o inverse s SubPropertyOf s", names) == ax.SubPropertyOf((r, -s), s)
    assert parse_axiom("Functional: age", names) == ax.Characteristic(ax.Trait.FUNCTIONAL, age, data=True)
    assert parse_expression("not A and B or r max 3", names) == ex.Or(
        (ex.And((ex.Not(a), b)), ex.Cardinality(r, 0, 3, THING))
    )


@pytest.mark.parametrize("text", ["A and B", "A", "", "A SubClassOf", "Transitive: age", "a r b c"])
def test_what_is_no_axiom(text, names):
    with pytest.raises(QueryError):
        parse_axiom(text, names)


def test_a_blank_individual_parses_back(tmp_path):
    store = open_store(tmp_path, ":A a owl:Class . [] a :A .")
    names = Names(store)
    (blank,) = store.dataset.db.execute("SELECT s FROM objs WHERE s < 0").fetchone()
    axiom = ax.ClassAssertion(names.resolve("A", Kind.CLASS), blank)
    assert render(axiom, names) == f"_:b{-blank} Type A"
    assert parse_axiom(render(axiom, names), names) == axiom


@pytest.mark.slow
def test_random_axioms_parse_back(tmp_path):
    store = open_store(tmp_path)
    names, signature, chance = Names(store), store.signature(), random.Random(3)
    pick = chance.choice
    classes = [*sorted(signature.classes), THING, NOTHING]
    properties = sorted(signature.object_properties)
    individuals = [names.individual(name) for name in ("a", "p001", ":twin", "other:twin", "42")]
    literals = [
        ex.Literal("'\"\\\n#", XSD + "string"),
        ex.Literal("-1", XSD + "integer"),
        ex.Literal("x", "urn:t"),
    ]

    def data(depth):
        options = [
            lambda: ex.Datatype(pick([XSD + "date", "urn:t"])),
            lambda: ex.DataOneOf(tuple(chance.sample(literals, pick([1, 2])))),
            lambda: ex.Facets(ex.Datatype(XSD + "integer"), ((XSD + "maxExclusive", literals[1]),) * 2),
            lambda: ex.DataNot(data(depth - 1)),
            lambda: pick([ex.DataAnd, ex.DataOr])((data(depth - 1), data(depth - 1))),
        ]
        return pick(options if depth else options[:3])()

    def expression(depth):
        role = pick(properties) * pick([1, -1])
        options = [
            lambda: pick(classes),
            lambda: ex.OneOf(tuple(chance.sample(individuals, pick([1, 2])))),
            lambda: ex.HasSelf(role),
            lambda: ex.Some(pick(sorted(signature.data_properties)), data(2)),
            lambda: ex.Not(expression(depth - 1)),
            lambda: pick([ex.And, ex.Or])((expression(depth - 1), expression(depth - 1))),
            lambda: pick([ex.Some, ex.Only])(role, expression(depth - 1)),
            lambda: ex.Cardinality(role, *pick([(0, 0), (0, 2), (1, None), (2, 2)]), expression(depth - 1)),
        ]
        return pick(options if depth else options[:2])()

    for _ in range(500):
        sides = expression(3), expression(3)
        axiom = pick([ax.SubClassOf(*sides), ax.EquivalentClasses(sides), ax.DisjointClasses(sides * 2)])
        assert parse_axiom(render(axiom, names), names) == axiom
