"""Assertions read on demand, with and without the indexes of a store file."""

import random

import pytest

from elowl.model import ids
from elowl.model.expressions import Literal
from elowl.model.values import from_python

both_ways = pytest.mark.parametrize("indexed", [False, True])


@pytest.mark.slow
@both_ways
def test_every_call_agrees_with_the_triples(load, indexed):
    rng = random.Random(1)
    people = [f"i{i}" for i in range(25)]
    types = {(rng.choice(people), f"C{rng.randrange(5)}") for _ in range(40)}
    ends = [*people, *["i0"] * 15]
    triples = {(rng.choice(ends), f"r{rng.randrange(30)}", rng.choice([*ends, 1, 2])) for _ in range(400)}
    store, n = load(
        " ".join(f":{s} a :{c} ." for s, c in types)
        + " ".join(f":{s} :{p} {':' * isinstance(o, str)}{o} ." for s, p, o in triples),
        indexed=indexed,
    )
    facts = store.facts

    def node(term):
        return getattr(n, term) if isinstance(term, str) else store.node(term)

    types = {(node(s), node(c)) for s, c in types}
    edges = {(node(s), node(p), node(o)) for s, p, o in triples}
    edges |= {(o, -p, s) for s, p, o in edges}
    strangers = [ids.fresh(), n.unheard_of]
    nodes = [None, *map(node, [*people, 1, 2, 3]), *strangers]
    for size in (0, 1, 3, 8, 40, 60):
        roles = frozenset(rng.sample(sorted({p for _, p, _ in edges}), size) + strangers)
        classes = frozenset(rng.sample(sorted({c for _, c in types}), min(size, 4)) + strangers)
        for start in nodes:
            expected = {edge for edge in edges if edge[1] in roles and start in (None, edge[0])}
            assert set(facts.edges(roles, start)) == expected
            assert set(facts.starts(roles, start)) == {edge[:2] for edge in expected}
            typed = {(s, c) for s, c in types if c in classes and start in (None, s)}
            assert set(facts.types(classes, start)) == typed
        assert facts.used(classes, roles) == (classes - {*strangers}, roles - {*strangers})
        total = len([e for e in edges if e[1] in roles]) + len([t for t in types if t[1] in classes])
        assert facts.size(classes, roles, 10**6) == total
    assert n(facts.individuals()) == set(people)


@pytest.mark.slow
@both_ways
def test_huge_sets_of_names(load, indexed):
    store, n = load(":a a :A; :r :b .", indexed=indexed)
    others = range(ids.FRESH, ids.FRESH + 100_000)
    assert list(store.facts.types(frozenset([n.A, *others]))) == [(n.a, n.A)]
    assert list(store.facts.edges(frozenset([n.r, *others]), n.a)) == [(n.a, n.r, n.b)]


@both_ways
def test_built_in_names(load, indexed):
    store, n = load(":a a owl:Nothing; owl:bottomObjectProperty :b .", indexed=indexed)
    bottom = ids.BOTTOM_OBJECT_PROPERTY
    for start in (None, n.a):
        assert list(store.facts.types(frozenset({ids.NOTHING}), start)) == [(n.a, ids.NOTHING)]
        assert list(store.facts.edges(frozenset({bottom}), start)) == [(n.a, bottom, n.b)]
    assert list(store.facts.starts(frozenset({-bottom}), n.b)) == [(n.b, -bottom)]


@pytest.mark.slow
@both_ways
@pytest.mark.parametrize(
    ("value", "subjects"),
    [
        (from_python(1), "a b c"),
        (from_python("1"), "d e f"),
        (Literal("1", ids.RDF + "langString", "en"), "g h"),
        (Literal("NaN", ids.XSD + "double"), "i"),
        (from_python(True), "j"),
    ],
)
def test_a_value_is_found_in_every_spelling(load, indexed, value, subjects):
    store, n = load(
        """:a :p 01 . :b :p "+1"^^xsd:byte . :c :p 1.00 . :d :p "1" . :e :p "1"^^xsd:token .
        :f :p "1@"^^rdf:PlainLiteral . :g :p "1"@EN . :h :p "1@en"^^rdf:PlainLiteral .
        :i :p "NaN"^^xsd:double . :j :p "1"^^xsd:boolean . :k :p 1e0 .""",
        indexed=indexed,
    )
    edges = store.facts.edges(frozenset({-n.p}), store.terms.value(value))
    assert n(subject for _, _, subject in edges) == set(subjects.split())


@pytest.mark.slow
@both_ways
def test_who_is_an_individual(load, indexed):
    store, n = load(
        """:o a owl:Ontology; :by :author . :Eagle a owl:Class, :Species; :by :linnaeus .
        :Bird a owl:Class; :by :nobody; rdfs:subClassOf [owl:onProperty :r; owl:hasValue :value] .
        :book :by :writer . :declared a owl:NamedIndividual . :same owl:sameAs :twin .
        :labelled rdfs:label "x" . :by :by :somebody . :aged :age 3 .""",
        indexed=indexed,
    )
    expected = {"Eagle", "linnaeus", "value", "book", "writer", "declared", "same", "twin", "aged"}
    assert n(store.facts.individuals()) == expected
    assert n(filter(store.is_individual, range(-10, 400))) == expected
    assert n(o for _, _, o in store.facts.edges(frozenset({n.by}))) == {"linnaeus", "writer"}
    assert list(store.facts.starts(frozenset({n.by, -n.by}), n.nobody)) == []
    signature = store.signature()
    assert n(signature.classes) == {"Eagle", "Species", "Bird"}
    assert (n(signature.object_properties), n(signature.data_properties)) == ({"by", "r"}, {"age"})


@pytest.mark.slow
def test_a_hub_is_not_read(load):
    """The work is counted in SQLite's own steps."""
    spokes = " ".join(f":x{i} :r :hub . :hub :s :x{i} ." for i in range(3000))
    store, n = load(spokes + " ".join(f":a :p{i} :hub . :hub :p{i} :a ." for i in range(20)))
    many = frozenset(sign * getattr(n, f"p{i}") for i in range(20) for sign in (1, -1))
    hub_roles = frozenset({-n.r, n.s})
    store.facts.used(frozenset(), many | hub_roles)
    hundreds = []
    store.dataset.db.set_progress_handler(lambda: hundreds.append(1), 100)
    assert len(list(store.facts.edges(many, n.hub))) == 40
    assert len(list(store.facts.starts(hub_roles, n.hub))) == 2
    assert len(list(store.facts.starts(many | hub_roles, n.hub))) == 42
    assert len(hundreds) < 60


def test_numbers_as_owlready2_stores_them(load_world):
    store, n = load_world(""":a :p 01 . :b :p 1.0 . :c :p 1e0 . :d :p "NaN"^^xsd:double .
        :e :p "-INF"^^xsd:float . :f :p 0.0000001 . :g :p "1"@en-GB .""")
    expected = {
        "a": from_python(1),
        "b": from_python(1),
        "c": Literal("1", ids.XSD + "double"),
        "d": Literal("NaN", ids.XSD + "double"),
        "e": Literal("-INF", ids.XSD + "float"),
        "f": from_python(1e-7),
        "g": Literal("1", ids.RDF + "langString", "en-gb"),
    }
    edges = {(store.terms.value(value), -n.p, getattr(n, name)) for name, value in expected.items()}
    assert set(store.facts.edges(frozenset({-n.p}))) == edges
    assert {edge for value, _, _ in edges for edge in store.facts.edges(frozenset({-n.p}), value)} == edges
