"""Explanations of rows that hold random or new values."""

import io

import pytest

from elowl import QueryError, Reasoner
from elowl.explanation.volatile import REMARK
from tests.cli.conftest import PREFIXES

DATA = ":A rdfs:subClassOf :B . :other a :C . " + "".join(f":a{n} a :A ; :v {n} . " for n in range(12))


@pytest.fixture(scope="module")
def reasoner():
    with Reasoner(io.StringIO(PREFIXES + DATA)) as opened:
        yield opened


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?x (RAND() AS ?r) { ?x a :B }",
        "SELECT ?t ?x { ?x a :B BIND(NOW() AS ?t) FILTER(YEAR(?t) > 2000) }",
        "SELECT ?x (BNODE() AS ?b) (UUID() AS ?u) (STRUUID() AS ?s) { ?x a :B }",
        "SELECT ?x ?s { ?x a :B ; :v ?v BIND(RAND() AS ?r) BIND(?r + ?v AS ?s) }",
        "SELECT ?x ?b { { SELECT ?x (BNODE() AS ?b) { ?x a :B } } FILTER(isBlank(?b)) }",
        "SELECT (RAND() AS ?r) { ?x a :B }",
        "SELECT ?x { ?x a :B } ORDER BY RAND() LIMIT 3",
        "SELECT ?x { ?x a :B ; :v ?v FILTER(RAND() < 0.3 || ?v = 0) }",
        "SELECT ?x ?v { { SELECT ?x { ?x a :B } ORDER BY STRUUID() LIMIT 3 } ?x :v ?v }",
        "SELECT ?x (SUM(RAND()) AS ?n) { ?x a :B } GROUP BY ?x",
        "SELECT (COUNT(?x) AS ?n) { ?x a :B FILTER(RAND() < 0.5) }",
        "CONSTRUCT { ?x :tag [ :at ?t ] } { ?x a :B BIND(NOW() AS ?t) }",
    ],
)
def test_every_row_is_explained(reasoner, query):
    rows = reasoner.query(query).iris()
    for row in (*rows[:2], rows[-1]):
        explanation = reasoner.explain(query, *row)
        assert "A SubClassOf B" in explanation.axioms and REMARK in str(explanation)
        assert "r" not in explanation.match


@pytest.mark.parametrize(
    ("query", "row"),
    [
        ("SELECT ?x (RAND() AS ?r) { ?x a :B }", ("other", 0.5)),
        ("SELECT ?x { ?x :v ?v FILTER(RAND() < 0.5) FILTER(?v > 3) }", ("a1",)),
        ("SELECT ?x { ?x :v ?v FILTER(RAND() < 0.5 && ?v > 3) }", ("a1",)),
        ("SELECT ?x { ?x :v ?v FILTER(YEAR(NOW()) < ?v) }", ("a1",)),
        ("SELECT ?x (NOW() AS ?t) { ?x a :B } ORDER BY ?x LIMIT 1", ("a5", None)),
        ("CONSTRUCT { ?x :v [] } { ?x a :B }", ("other", "v", "_:b1")),
    ],
)
def test_a_row_that_no_run_gives_is_denied(reasoner, query, row):
    with pytest.raises(QueryError, match="is not an answer"):
        reasoner.explain(query, *row)
