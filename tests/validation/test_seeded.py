"""Random dirty knowledge bases: what `validate` lists is held to fresh Reasoners on those lines alone."""

import io
import os
import random
import warnings

import pytest

from elowl import Reasoner
from elowl.helpers.thresholds import THRESHOLDS
from tests.cli.conftest import PREFIXES

pytestmark = pytest.mark.slow

DECLARATIONS = """@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:A a owl:Class . :B a owl:Class . :C a owl:Class . :D a owl:Class .
:r a owl:ObjectProperty . :s a owl:ObjectProperty . :v a owl:DatatypeProperty ."""
AXIOMS = (
    ":{A} owl:disjointWith :{B} .",
    ":{A} owl:disjointWith :{B} .",
    ":{A} rdfs:subClassOf :{B} .",
    ":{r} rdfs:domain :{A} .",
    ":{r} rdfs:range :{A} .",
    ":{A} rdfs:subClassOf [ owl:onProperty :{r} ; owl:allValuesFrom :{B} ] .",
    ":{A} rdfs:subClassOf [ owl:unionOf (:{B} :{C}) ] .",
    ":{A} rdfs:subClassOf [ owl:onProperty :{r} ; owl:hasValue :{a} ] .",
    ":{r} a owl:FunctionalProperty .",
    ":{r} a owl:AsymmetricProperty .",
    ":v a owl:FunctionalProperty .",
    ":v rdfs:range xsd:nonNegativeInteger .",
)
ASSERTIONS = (
    *[(":{a} a :{A} .", "{a} Type {A}")] * 4,
    *[(":{a} :{r} :{b} .", "{a} {r} {b}")] * 3,
    (":{a} :v {n} .", "{a} v {n}"),
    (":{low} owl:differentFrom :{high} .", "{low} DifferentFrom {high}"),
)
"""Each in Turtle, and as a report spells it."""


def names(chance):
    a, b = chance.sample("abcdef", 2)
    classes = dict(zip("ABC", chance.sample("ABCD", 3), strict=True))
    low, high = sorted((a, b))
    return dict(a=a, b=b, low=low, high=high, r=chance.choice("rs"), n=chance.randint(-1, 2), **classes)


def opened(lines, **options):
    return Reasoner(io.StringIO("\n".join([PREFIXES, DECLARATIONS, *lines])), **options)


def is_consistent(lines):
    with opened(lines) as reasoner:
        return reasoner.is_consistent()


def listed(lines):
    with opened(lines) as reasoner:
        found = reasoner.validate()
    assert found.complete
    return {frozenset(spelt(item.text) for item in each.items) for each in found.contradictions}


def spelt(text):
    first, word, last = text.split(" ", 2)
    return f"{min(first, last)} {word} {max(first, last)}" if word == "DifferentFrom" else text


@pytest.mark.parametrize("bulk", [False, True])
@pytest.mark.parametrize("seed", range(int(os.environ.get("ELOWL_SEEDS", 6))))
def test_each_set_is_inconsistent_and_minimal_and_the_rest_is_consistent(seed, bulk, monkeypatch):
    if bulk:
        monkeypatch.setattr(THRESHOLDS, "validation_bulk_from", 0)
    chance = random.Random(seed)
    axioms = [each.format(**names(chance)) for each in chance.choices(AXIOMS, k=7)]
    data = {}
    for turtle, text in chance.choices(ASSERTIONS, k=18):
        chosen = names(chance)
        data[text.format(**chosen)] = turtle.format(**chosen)
    sets = listed(lines := [*axioms, *data.values()])
    for each in sets:
        assert not is_consistent([*axioms, *map(data.get, each)])
        assert all(is_consistent([*axioms, *map(data.get, each - {one})]) for one in each)
    assert listed(chance.sample(lines, len(lines))) == sets
    rest = [*axioms, *(line for text, line in data.items() if not any(text in each for each in sets))]
    everyone = [f":{name} a owl:NamedIndividual ." for name in "abcdef"]
    with opened([*rest, *everyone]) as clean, opened([*lines, *everyone], skip_conflicts=True) as skipping:
        assert clean.is_consistent()
        for query in ("A", "B or C", "r some owl:Thing", "q(?x, ?y) :- s(?x, ?y)", "q(?x, ?n) :- v(?x, ?n)"):
            with warnings.catch_warnings(action="ignore"):
                assert skipping.query(query).iris() == clean.query(query).iris()
