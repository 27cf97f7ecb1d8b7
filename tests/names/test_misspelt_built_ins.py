"""The suggestions for a misspelt name of RDF, RDFS or OWL, or of an annotation property."""

import io

import pytest

from elowl import QueryError, Reasoner
from tests.cli.conftest import PREFIXES


@pytest.fixture(scope="module")
def reasoner():
    with Reasoner(io.StringIO(PREFIXES + ":a a :A . :definition a owl:AnnotationProperty .")) as opened:
        yield opened


@pytest.mark.parametrize(
    ("query", "meant"),
    [
        ("SELECT * { ?x rdfs:subclassOf ?y }", "rdfs:subClassOf"),
        ("SELECT * { ?x rdfs:subclassOf+ ?y }", "rdfs:subClassOf"),
        ("SELECT * { ?x rdfs:lable ?y }", "rdfs:label"),
        ("SELECT * { ?x rdf:label ?y }", "rdfs:label"),
        ("SELECT * { ?x a owl:class }", "owl:Class"),
        ("SELECT * { ?x a ?c FILTER(?c != owl:nothing) }", "owl:Nothing"),
        ("SELECT * { ?x rdfs:subClassOf [ owl:someValueFrom ?y ] }", "owl:someValuesFrom"),
        ("SELECT * { ?x :defintion ?y }", "definition"),
        ("owl:thing", "owl:Thing"),
    ],
)
def test_the_right_spelling_is_suggested(reasoner, query, meant):
    with pytest.raises(QueryError, match=f"did you mean {meant}"):
        reasoner.query(query)


def test_only_a_name_that_sparql_has_is_sent_there(reasoner):
    with pytest.raises(QueryError, match="ask for it in SPARQL"):
        reasoner.query("q(?x) :- rdfs:subClassOf(?x, ?y)")
    with pytest.raises(QueryError, match="unknown property rdfs:zzz\n"):
        reasoner.query("SELECT * { ?x rdfs:zzz ?y }")
