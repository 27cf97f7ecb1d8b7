"""One knowledge base that takes each kind of step: unfolding, fixpoint, filters, paths, nominals, values."""

import re

from typer.testing import CliRunner

import elowl
from elowl.cli.app import app
from tests.reference import NAMESPACE, local_names

TURTLE = f"""
@prefix : <{NAMESPACE}> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:partOf a owl:ObjectProperty, owl:TransitiveProperty . :size a owl:DatatypeProperty .
:r a owl:ObjectProperty . :s a owl:ObjectProperty . :in a owl:ObjectProperty .
:A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :r ; owl:someValuesFrom :B ] .
:B rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :r ; owl:someValuesFrom :B ] .
:Cell rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :partOf ; owl:someValuesFrom :Tissue ] .
:Tissue rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :partOf ; owl:someValuesFrom :Organ ] .
:Roman rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :in ; owl:hasValue :rome ] .
[ a owl:Restriction ; owl:onProperty :in ; owl:someValuesFrom :City ] rdfs:subClassOf :Urban .
[ a owl:Restriction ; owl:onProperty :size ; owl:someValuesFrom xsd:integer ] rdfs:subClassOf :Counted .
:a a :A, :Roman ; :s :b ; :size 3 . :b a :A ; :size 2.5 . :rome a :City .
:c :partOf :d . :d :partOf :e . :e a :Cell . :f :partOf :e .
"""

ANSWERS = {
    "q(?x) :- r(?x, ?y), r(?y, ?z), B(?z)": "a b",
    "q(?x, ?z) :- r(?x, ?y), r(?z, ?y)": "aa bb",
    "q(?x) :- r(?x, ?y), r(?x, ?z), r(?y, ?w), r(?z, ?w)": "a b",
    "q(?x) :- r(?x, ?y), r(?y, ?z), r(?z, ?w), r(?y, ?w)": "",
    "q(?x, ?z) :- s(?x, ?z), r(?x, ?y), r(?z, ?y)": "",
    "q(?x) :- r(?x, ?y), r(?x, ?z), r(?y, ?w), r(?z, ?w), r(?u, ?y), Roman(?u)": "a",
    "q(?x) :- partOf(?x, ?y), Organ(?y)": "c d e f",
    "q(?x, ?y) :- partOf(?x, ?y)": "cd ce de fe",
    "q(?x) :- partOf(c, ?x)": "d e",
    "q(?x) :- partOf(?x, ?y), partOf(f, ?y), Organ(?y)": "c d e f",
    "q(?x) :- partOf(?x, ?y), partOf(?y, ?z), partOf(?x, ?z), Tissue(?y), Organ(?z)": "c d e f",
    "q(?x) :- Urban(?x), in(?x, rome)": "a",
    "q(?x) :- Counted(?x)": "a",
}


def write(folder):
    (folder / "features.ttl").write_text(TURTLE)
    return folder / "features.ttl"


def assert_answers(folder, engine, every=1):
    with elowl.Reasoner(write(folder), engine=engine, effort=0) as reasoner:
        for query, expected in list(ANSWERS.items())[::every]:
            answers = reasoner.query(query)
            assert local_names(answers) == [list(row) for row in expected.split()], query
            assert answers.complete, query


def assert_scripts(folder, dialect, run, only=None):
    """`run` gives the rows of the last statement of what `rewrite --to sql` prints."""
    for query, expected in ANSWERS.items() if only is None else [list(ANSWERS.items())[only]]:
        arguments = ["rewrite", str(write(folder)), "-q", query, "--to", "sql", "--dialect", dialect]
        script = CliRunner().invoke(app, arguments, catch_exceptions=False).stdout
        names = {int(symbol): name for symbol, name in re.findall(r"^-- (\d+) <.*#(\w+)>$", script, re.M)}
        assert sorted("".join(map(names.get, row)) for row in run(script)) == expected.split(), query
