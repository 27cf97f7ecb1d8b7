"""`validate`, `--skip-conflicts`, `--require-complete` and `check` with an axiom."""

import csv
import io
import json

import pytest

from elowl import IncompleteWarning, InconsistentOntologyError, QueryWarning, Reasoner
from elowl.cli.app import run
from tests.cli.conftest import BEYOND_EL, PREFIXES, UNIVERSITY
from tests.reference import reference

XSD = "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n"
PETS = ":Cat owl:disjointWith :Dog, :Fish . :barksAt rdfs:domain :Dog . :tom a :Cat . "
BORN = ":born a owl:DatatypeProperty, owl:FunctionalProperty ; rdfs:range xsd:date . "


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def written(text, name="kb.ttl"):
        (tmp_path / name).write_text(PREFIXES + XSD + text if name.endswith(("ttl", "trig")) else text)
        return name

    return written


def listed(*sources, **options):
    with Reasoner(*sources, **options) as reasoner:
        return sorted([item.text for item in each.items] for each in reasoner.validate().contradictions)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (PETS, []),
        (PETS + ":x a :Cat, :Dog ; :barksAt :y .", [["x Type Cat", "x Type Dog"]]),
        (PETS + ":x a :Cat, :Dog, :Fish .", [["x Type Cat", "x Type Dog"], ["x Type Cat", "x Type Fish"]]),
        (
            PETS + ":x a :Cat ; :barksAt :y . :z a :Cat, :Dog ; :barksAt :y . :a a :Cat, :Dog .",
            [["a Type Cat", "a Type Dog"], ["x Type Cat", "x barksAt y"], ["z Type Cat", "z Type Dog"]],
        ),
        (
            BORN + ':a :born "soon" . :b :born "2001-01-01"^^xsd:date . :c :born 7 .',
            [['a born "soon"'], ["c born 7"]],
        ),
        (
            ":v a owl:DatatypeProperty ; rdfs:range xsd:positiveInteger . :a :v -1 . :b :v 1 . :c :v 0 .",
            [["a v -1"], ["c v 0"]],
        ),
        (PETS + ":x owl:sameAs :tom ; a :Dog .", [["tom Type Cat", "x SameAs tom", "x Type Dog"]]),
        (
            ":P owl:hasKey (:id) . :id a owl:DatatypeProperty ."
            " :a a :P ; :id 1 ; owl:differentFrom :b . :b a :P ; :id 1 .",
            [["a DifferentFrom b", "a Type P", "a id 1", "b Type P", "b id 1"]],
        ),
        (
            ":A rdfs:subClassOf [ owl:onProperty :r ; owl:hasValue :n ],"
            " [ owl:onProperty :r ; owl:allValuesFrom :B ] ."
            " :B owl:disjointWith :C . :a a :A . :n a :C . :other a :C .",
            [["a Type A", "n Type C"]],
        ),
        (":a a owl:Nothing .", [["a Type owl:Nothing"]]),
        ("owl:Thing rdfs:subClassOf owl:Nothing .", [[]]),
    ],
)
def test_the_contradictions_that_are_listed(file, text, expected):
    assert listed(file(text)) == expected


def test_a_contradiction_that_reaches_further_than_the_first_look(file, monkeypatch):
    monkeypatch.setattr("elowl.validation.conflicts._NEAR", 2)
    chain = "".join(f":n{n} :r :n{n + 1} . " for n in range(6))
    text = ":A rdfs:subClassOf [ owl:onProperty :r ; owl:allValuesFrom :A ] ; owl:disjointWith :B . "
    assert list(map(len, listed(file(text + chain + ":n0 a :A . :n6 a :B .")))) == [8]


def test_too_many_overlapping_contradictions_are_cut_short_with_a_caveat(file, monkeypatch):
    monkeypatch.setattr("elowl.validation.conflicts._MOST_ALIKE", 5)
    source = file(
        ":v a owl:DatatypeProperty, owl:FunctionalProperty . :a :v " + ", ".join(map(str, range(20))) + "."
    )
    with Reasoner(source) as reasoner, pytest.warns(IncompleteWarning, match="too many ways"):
        assert 10 <= len(reasoner.validate().contradictions) < 20


def test_each_assertion_has_its_file_graph_or_row(file):
    pytest.importorskip("duckdb")
    graphs = file(":monday { :x a :Cat . :y owl:sameAs :tom }", "days.trig")
    file("id,kind\nx,Dog\ny,Dog\nz,Dog\n", "pets.csv")
    mapping = file(
        '[[map]]\nsource = "pets.csv"\nsubject = "http://example.org/t#{id}"\nclass = "{kind}"', "m.toml"
    )
    with Reasoner(file(PETS), graphs, mapping=mapping, skip_conflicts=True) as reasoner:
        sources = {item.text: item.sources for each in reasoner.validate().problems for item in each.items}
        with pytest.warns(QueryWarning, match="5 assertions are set aside, for 2 contradictions"):
            assert reasoner.query("Dog").iris() == [("http://example.org/t#z",)]
    monday = ("days.trig, graph <http://example.org/t#monday>",)
    assert sources["x Type Cat"] == sources["y SameAs tom"] == monday and sources["tom Type Cat"] == (
        "kb.ttl",
    )
    assert sources["x Type Dog"] == ('pets.csv, the row with id = "x", kind = "Dog"',)


def test_like_mistakes_read_as_one_and_the_other_formats_list_all(file, elowl):
    source = file(PETS + "".join(f":x{n} a :Cat, :Dog . " for n in range(50)))
    table = elowl("validate", source)
    assert table.status == 3 and table.out.count("because") == 1 and "and 47 more" in table.out
    rows = list(csv.DictReader(io.StringIO(elowl("validate", source, "--format", "csv").out)))
    assert len(rows) == 100 and rows[0]["reason"] == "Cat DisjointWith Dog" and rows[0]["sources"] == "kb.ttl"
    assert len(json.loads(elowl("validate", source, "--format", "json").out)["problems"]) == 50
    with Reasoner(source) as reasoner:
        assert reasoner.validate().to_pandas()["problem"].nunique() == 50


@pytest.mark.parametrize(
    ("text", "options", "status", "words"),
    [
        (PETS, (), 0, "nothing is wrong"),
        (
            PETS + ":Z rdfs:subClassOf :Cat, :Dog . :Pup rdfs:subClassOf :Z .",
            (),
            1,
            "it needs Z to be satisfiable",
        ),
        (PETS + ":p a owl:ObjectProperty ; rdfs:domain :Cat, :Dog .", (), 1, "p Domain Dog"),
        (PETS + ":Z rdfs:subClassOf :Cat, :Dog . :z a :Z .", (), 3, "1 contradiction, 1 unsatisfiable class"),
        (":A rdfs:subClassOf :B . :B rdfs:subClassOf :A .", (), 1, "B SubClassOf A"),
        (":A rdfs:subClassOf :B . :B rdfs:subClassOf :A .", ("--equivalences", "all"), 0, "nothing"),
        (":A owl:equivalentClass :B .", (), 0, "nothing"),
        (":A owl:equivalentClass :B .", ("--equivalences", "none"), 1, "1 equivalence"),
        (':a :on "2001-13-01"^^xsd:date .', (), 0, "warning: 1 ill-formed literal"),
        (":A rdfs:subClassOf [ owl:onProperty :p ] .", (), 0, "warning: 1 ill-formed axiom"),
        (PETS + ":a a [ owl:unionOf (:Dog :Fish) ], :Cat .", (), 3, "a Type Dog or Fish"),
        (
            PETS + ":a a [ owl:unionOf (:Dog :Fish) ], :Cat .",
            ("--effort", 0, "--require-complete"),
            5,
            "settled",
        ),
    ],
)
def test_the_status(file, elowl, text, options, status, words):
    outcome = elowl("validate", file(text), *options)
    assert outcome.status == status and words in outcome.out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "status"),
    {
        "uvula_multiple_unsat.ofn": 1,
        "inferred-equiv.owl": 1,
        "asserted-equiv.owl": 0,
        "ribosome.owl": 0,
    }.items(),
)
def test_robots_examples(name, status):
    assert run(["validate", str(reference(f"data/robot/{name}"))]) == status


def test_skipping_says_so_follows_updates_and_leaves_a_store_as_it_is(file, elowl):
    source = file(PETS + ":x a :Cat, :Dog .")
    refused = elowl("query", source, "-q", "Cat")
    assert refused.status == 3 and "validate" in refused.err and "--skip-conflicts" in refused.err
    elowl("load", source, "--store", "kb.store")
    for command in (("query", "-q", "Cat"), ("realize",), ("check", "-q", "Cat", "-a", "tom")):
        outcome = elowl(command[0], "kb.store", "--skip-conflicts", *command[1:])
        assert outcome.status == 0 and outcome.err.count("2 assertions are set aside") == 1
    with Reasoner("kb.store", skip_conflicts=True) as reasoner:
        with pytest.warns(QueryWarning):
            reasoner.update("INSERT DATA { :y a :Cat }")
        assert elowl("query", "kb.store", "-q", "Cat").status == 3
        with pytest.warns(QueryWarning, match="set aside"):
            assert len(reasoner.query("Cat")) == len(reasoner.query("SELECT * { ?x ?p Cat ; a Cat }")) == 2
        reasoner.update("DELETE DATA { :x a :Dog }")
        assert len(cats := reasoner.query("Cat")) == 3 and not cats.notes


def test_contradictory_axioms_are_still_an_error(file):
    source = file("owl:Thing rdfs:subClassOf :A, :B . :A owl:disjointWith :B . :a a :C .")
    with Reasoner(source, skip_conflicts=True) as reasoner:
        with pytest.raises(InconsistentOntologyError, match=r"by themselves.*A DisjointWith B"):
            reasoner.query("C")
        assert len(reasoner.validate().contradictions[0].reason) == 3


@pytest.mark.parametrize(
    "command",
    [("query", "-q", "D"), ("check", "-q", "D", "-a", "a"), ("realize",), ("materialize", "-o", "out.nt")],
)
def test_require_complete(file, elowl, tmp_path, command):
    line = (command[0], file(BEYOND_EL), *command[1:], "--require-complete")
    outcome = elowl(*line, "--effort", 0)
    assert outcome.status == 5 and "B or C" in outcome.err and not (tmp_path / "out.nt").exists()
    assert elowl(*line).status == 0


def test_check_takes_an_axiom(elowl):
    axioms = {
        "Chair SubClassOf Teacher": 0,
        "carol Type Teacher": 0,
        "Teacher SubClassOf Chair": 1,
        "Chair SubClassOf X": 2,
    }
    assert {axiom: elowl("check", UNIVERSITY, "-q", axiom).status for axiom in axioms} == axioms
