"""Coded data, answered from a store's hierarchy, against the same sources through the whole terminology."""

import logging
import random
import sqlite3
from contextlib import closing

import pytest

import elowl
from benchmarks.terminology import NAMESPACE, Terminology
from elowl.helpers.thresholds import THRESHOLDS
from elowl.services.saving import keep
from elowl.store.building.dataset import save_store

pytestmark = pytest.mark.filterwarnings("error")

SMALL = f"""Prefix(:=<{NAMESPACE}>) Ontology(
    EquivalentClasses(:Carditis ObjectIntersectionOf(:Inflammation ObjectSomeValuesFrom(:site :Heart)))
    SubClassOf(:Myocarditis ObjectIntersectionOf(:Inflammation ObjectSomeValuesFrom(:site :Myocardium)))
    SubClassOf(:Myocardium ObjectSomeValuesFrom(:partOf :Heart))
    SubObjectPropertyOf(ObjectPropertyChain(:site :partOf) :site)
    SubClassOf(:HeartDefect ObjectSomeValuesFrom(:site :Heart)) SubClassOf(:Heart :Organ)
    SubClassOf(owl:Thing :Concept) SubClassOf(:Heart DataHasValue(:chambers "4"^^xsd:integer))
    DisjointClasses(:Organ :Inflammation) SubClassOf(:Absurd ObjectIntersectionOf(:Organ :Inflammation))
    {{}})"""
ROWS = [(1, 1, "Myocarditis"), (2, 1, "HeartDefect"), (3, 2, "Inflammation"), (4, 3, "Carditis")]
OF = "<http://example.org/of>"
FROM_THE_HIERARCHY = [
    "Carditis",
    "Concept",
    "Absurd",
    "site some Heart",
    "Inflammation and site some (partOf some Organ)",
    "site some (Heart or Myocardium)",
    "site some owl:Thing",
    f"inverse {OF} some (Carditis or site some Organ)",
    f"q(?p) :- {OF}(?f, ?p), Inflammation(?f), {OF}(?g, ?p), site(?g, ?h), Heart(?h)",
    f"SELECT ?p {{ ?f a :Inflammation ; {OF} ?p FILTER NOT EXISTS {{ ?g a :HeartDefect ; {OF} ?p }} }}",
    "SELECT ?f { ?f a :Inflammation } LIMIT 2",
]
FROM_THE_AXIOMS = [
    "ASK { ?x a :Myocardium }",
    "q(?x, ?y) :- site(?x, ?h), site(?y, ?h)",
    "not Organ",
    "site some (chambers value 4)",
    "site some (inverse site some Carditis)",
]


@pytest.fixture(autouse=True)
def any_size(monkeypatch, caplog):
    monkeypatch.setattr(THRESHOLDS, "coded_from", 0)
    caplog.set_level(logging.INFO, "elowl")


class Clinic:
    """A table of findings, with one Reasoner over the terminology's file and one over its store."""

    def __init__(self, folder, text, rows=ROWS, some=False):
        (folder / "t.ofn").write_text(text)
        save_store([folder / "t.ofn"], folder / "t.store", keep=keep)
        self._path = folder / "t.db"
        self.run("CREATE TABLE t (id INTEGER, patient INTEGER, code TEXT)", [()])
        self.run("INSERT INTO t VALUES (?, ?, ?)", rows)
        entry = {"subject": "urn:f{id}", "class": "{code}", "objects": {OF: "urn:p{patient}"}}
        if some:
            entry = {"subject": "urn:p{patient}", "some": {OF: "{code}"}}
        mapping = {"map": [{"source": self._path, "table": "t", **entry}]}
        self.plain, self.coded = (elowl.Reasoner(folder / n, mapping=mapping) for n in ("t.ofn", "t.store"))

    def run(self, sql, rows):
        with closing(sqlite3.connect(self._path)) as database, database:
            database.executemany(sql, rows)

    def agreed(self, query, **options):
        expected, found = (each.query(query, **options) for each in (self.plain, self.coded))
        assert (found.iris(), found.complete) == (expected.iris(), expected.complete), query
        return found.iris()


def read_the_rules(caplog):
    return "reading the kept rules" in caplog.text


def test_the_hierarchy_answers_without_the_rules(tmp_path, caplog):
    clinic = Clinic(tmp_path, SMALL.format(""))
    found = [clinic.agreed(query) for query in FROM_THE_HIERARCHY]
    assert found[0] == [("urn:f1",), ("urn:f4",)] and found[-2] == [("urn:p2",), ("urn:p3",)]
    assert clinic.coded.check("Carditis", "urn:f1") and not clinic.coded.check("Carditis", "urn:f2")
    assert clinic.coded.is_consistent()
    assert not read_the_rules(caplog)
    assert clinic.agreed("site some Heart", named_only=True) == []


@pytest.mark.parametrize("query", FROM_THE_AXIOMS)
def test_other_queries_get_the_whole_terminology(tmp_path, caplog, query):
    assert Clinic(tmp_path, SMALL.format("")).agreed(query)
    assert read_the_rules(caplog)


def test_other_questions_get_the_whole_terminology(tmp_path):
    clinic = Clinic(tmp_path, SMALL.format(""))
    assert "Myocarditis" in {each.name for each in clinic.coded.subclasses("Carditis")}
    assert "Myocardium" in str(clinic.coded.explain("Carditis", "urn:f1"))
    clinic.run("INSERT INTO t VALUES (?, ?, ?)", [(5, 4, "Myocarditis")])
    assert len(clinic.agreed("Carditis")) == 3
    assert len(clinic.agreed("not Organ")) == 4


def test_the_codes_of_some_are_implied_elements(tmp_path, caplog):
    clinic = Clinic(tmp_path, SMALL.format(""), some=True)
    clinic.run("INSERT INTO t VALUES (?, ?, ?)", [(5, 2, "HeartDefect")])
    assert clinic.agreed(f"{OF} some (Inflammation and site some Heart)") == [("urn:p1",), ("urn:p3",)]
    assert "reading the codes" in caplog.text


def test_two_codes_of_one_individual_meet(tmp_path):
    clinic = Clinic(tmp_path, SMALL.format(""))
    clinic.run("INSERT INTO t VALUES (?, ?, ?)", [ROWS[0]])
    assert ("urn:f3",) not in clinic.agreed("Carditis")
    clinic.run("INSERT INTO t VALUES (?, ?, ?)", [(3, 2, "HeartDefect")])
    assert ("urn:f3",) in clinic.agreed("Carditis")


@pytest.mark.parametrize("row", [(5, 1, "Absurd"), (3, 2, "Heart")])
def test_a_contradiction_is_found(tmp_path, row):
    clinic = Clinic(tmp_path, SMALL.format(""))
    assert clinic.coded.is_consistent()
    clinic.run("INSERT INTO t VALUES (?, ?, ?)", [row])
    assert not clinic.coded.is_consistent()


@pytest.mark.parametrize(
    "more",
    [
        "ObjectPropertyAssertion(:site <urn:f3> :h) ClassAssertion(:Heart :h)",
        "ClassAssertion(:HeartDefect <urn:f3>)",
        "SameIndividual(<urn:f2> <urn:f3>)",
        f"ObjectPropertyDomain({OF} :HeartDefect)",
        f"HasKey(:Concept ({OF}) ()) ObjectPropertyAssertion({OF} <urn:f2> <urn:p2>) Declaration(Class(:A))",
        "SubClassOf(:Inflammation ObjectUnionOf(:Myocarditis :HeartDefect))",
    ],
)
def test_what_else_can_give_an_individual_a_class(tmp_path, more):
    text = SMALL.format(more).replace("SubClassOf(:Heart :Organ)", "")
    assert ("urn:f3",) in Clinic(tmp_path, text).agreed("Carditis")


def test_edits_to_a_store_of_coded_individuals(tmp_path, caplog):
    (tmp_path / "t.ofn").write_text(SMALL.format("ClassAssertion(:Inflammation :a)"))
    save_store([tmp_path / "t.ofn"], tmp_path / "t.store", keep=keep)
    with elowl.Reasoner(tmp_path / "t.store") as reasoner:
        assert len(reasoner.query("Carditis")) == 0
        reasoner.update("INSERT DATA { :b a :Myocarditis }")
        assert len(reasoner.query("Carditis")) == 1 and "reading the codes" in caplog.text
        reasoner.update("INSERT DATA { :a a :HeartDefect }")
        assert len(reasoner.query("Carditis")) == 2
    save_store([tmp_path / "t.ofn"], tmp_path / "t.store", keep=keep)
    with elowl.Reasoner(tmp_path / "t.store") as reasoner:
        assert len(reasoner.query("Carditis")) == 0
        reasoner.update("INSERT DATA { :Inflammation rdfs:subClassOf :HeartDefect }")
        assert len(reasoner.query("Carditis")) == 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_generated_terminology(tmp_path, caplog, seed):
    generated, chance = Terminology(300, seed), random.Random(seed)
    rows = [(n, n // 3, f"n{code}") for n, code in enumerate(generated.findings)]
    clinic = Clinic(tmp_path, "".join(generated.functional_syntax()), rows)
    queries = [f"n{code}" for code in chance.sample(generated.findings[:30], 8)]
    queries += [f"n1 some (n3 some n{part})" for part in generated.classes[:6]]
    assert sum(len(clinic.agreed(query)) > 1 for query in queries) > 4
    assert not read_the_rules(caplog)
