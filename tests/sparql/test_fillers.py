"""The classes under `[ a ?class ]`, read off the hierarchy, are those that the engine derives."""

import random
from collections import Counter

import pytest

from elowl.helpers.thresholds import THRESHOLDS
from tests.oracle.comparison import seeds
from tests.snippets import reasoner_for

pytestmark = pytest.mark.filterwarnings("ignore::elowl.IncompleteWarning", "ignore::elowl.QueryWarning")

PAIRS = "SELECT ?x ?c { ?x :r [ a ?c ] }"
QUERIES = [PAIRS, "SELECT ?x ?c { ?x a :K1 ; :r [ a ?c ] }", "SELECT ?c { :n1 :r [ a ?c ] }"]
HIERARCHIES = ["", ":s rdfs:subPropertyOf :r .", ":t owl:inverseOf :r .", ":K1 owl:equivalentClass :K7 ."]
MORE = [
    ":r rdfs:range :K2 .",
    ":s rdfs:domain :K3 .",
    ":r a owl:TransitiveProperty .",
    ":r a owl:ReflexiveProperty .",
    ":r a owl:FunctionalProperty .",
    "some(:s, :K0) rdfs:subClassOf :K5 .",
    "[ owl:intersectionOf (:K1 :K2) ] rdfs:subClassOf :D .",
    "owl:Thing rdfs:subClassOf some(:r, :D) .",
    ":K0 rdfs:subClassOf [ owl:unionOf (:A :B) ] . :A rdfs:subClassOf :D . :B rdfs:subClassOf :D .",
    ":K0 rdfs:subClassOf only(:r, :D) .",
    ":K2 rdfs:subClassOf [ owl:onProperty :r ; owl:hasValue :n2 ] .",
    ":n1 owl:sameAs :n2 .",
]


def data(seed):
    pick = random.Random(seed).randrange
    lines = [f":K{n} rdfs:subClassOf :K{pick(n)} ." for n in range(1, 9)]
    lines += [f":K{pick(9)} rdfs:subClassOf some(:{role}, :K{pick(9)}) ." for role in "rrst"]
    lines += [f":n{n} a :K{pick(9)}, :K{pick(9)} ." for n in range(6)]
    lines += [f":n{pick(8)} :{role} :n{pick(8)} ." for role in "rrrsst"]
    return "\n".join([*lines, ":n1 a some(:r, :C) . :n1 :r [ a :B ] ."])


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("axioms", HIERARCHIES + MORE)
def test_the_hierarchy_and_the_engine_agree(axioms, seed, tmp_path, monkeypatch, caplog):
    caplog.set_level("INFO", "elowl")
    with reasoner_for(tmp_path, axioms + data(seed)) as reasoner:
        plain = [reasoner.query(text) for text in QUERIES]
        assert "off the class hierarchy" not in caplog.text
        monkeypatch.setattr(THRESHOLDS, "fillers_from", 0)
        for text, expected in zip(QUERIES, plain, strict=True):
            found = reasoner.query(text)
            assert (found.iris(), found.complete) == (expected.iris(), expected.complete)
        counts = reasoner.query("SELECT ?c (COUNT(DISTINCT ?x) AS ?n) { ?x :r [ a ?c ] } GROUP BY ?c")
        pairs = reasoner.query(PAIRS.replace("SELECT", "SELECT DISTINCT"), standard=True).iris()
        assert dict(counts.iris()) == Counter(c for _, c in pairs if not c.startswith("_:"))
    assert axioms in MORE or "off the class hierarchy" in caplog.text
