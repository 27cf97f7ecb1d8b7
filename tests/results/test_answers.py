"""The Answers object and its formats."""

import csv
import datetime
import io
import json

import owlready2
import pyoxigraph
import pytest

from elowl.errors import ElowlError
from elowl.model.expressions import Literal
from elowl.model.values import LANG_STRING, from_python
from elowl.names.names import Names
from elowl.results.answers import Answers
from elowl.session.parsing import parse_query
from elowl.store.building.dataset import open_dataset
from elowl.store.store import Store
from tests.syntax.knowledge import T, open_store

AWKWARD = ['a,"b"\r\nc\td\\', "", "né 細胞 \x1b[2J", Literal("chat", LANG_STRING, "fr"), -5, 1.5, True]
AWKWARD += [datetime.date(2020, 1, 2), Literal("x", "urn:type")]


@pytest.fixture
def store(tmp_path):
    return open_store(tmp_path)


def answers_of(store, pairs, text="q(?x, ?v) :- age(?x, ?v)", caveats=()):
    names = Names(store)
    rows = [(names.individual(x), store.terms.value(from_python(value))) for x, value in pairs]
    return Answers(parse_query(text, names), rows, store, names, caveats)


@pytest.mark.slow
def test_rows_are_sorted_individuals_and_values(store):
    answers = answers_of(store, [("b", 10), ("a", "text"), ("b", 9), ("b", 9)])
    assert answers.iris() == [(T + "a", "text"), (T + "b", 9), (T + "b", 10)]
    assert [(x.iri, value) for x, value in answers] == answers.iris()
    assert isinstance(answers[0][0], owlready2.Thing)
    assert [answers[0], *answers[1:]] == list(answers)
    assert (len(answers), answers.variables, answers.complete) == (3, ("x", "v"), True)
    assert answers.to_pandas().to_dict("list") == {"x": [T + "a", T + "b", T + "b"], "v": ["text", 9, 10]}


def test_order_by_keeps_its_order(store):
    answers = answers_of(store, [("b", 2), ("a", 1)], "SELECT * { ?x :age ?v } ORDER BY DESC(?v)")
    assert answers.iris() == [(T + "b", 2), (T + "a", 1)]


def test_membership(store):
    answers = answers_of(store, [("a", 1), *(("b", value) for value in AWKWARD)])
    assert all(row in answers for row in [*answers, *answers.iris(), ("a", 1.0)])
    assert not any(row in answers for row in [("b", 1), ("a", True), ("a", "1"), "a", ("a", None), ("a", [])])


@pytest.mark.parametrize("holds", [True, False])
def test_boolean_results(store, holds):
    names = Names(store)
    answers = Answers(parse_query("q() :- A(a)", names), [()] * holds, store, names, ())
    word = str(holds).lower()
    assert (bool(answers), list(answers), answers.iris()) == (holds, [()] * holds, [()] * holds)
    assert json.loads(answers.serialize("json")) == {"head": {}, "boolean": holds}
    assert {answers.serialize(format).strip() for format in ("table", "csv", "tsv")} == {word}
    assert word in repr(answers) and word in answers._repr_html_()
    assert len(answers.to_pandas()) == holds


@pytest.mark.slow
@pytest.mark.parametrize("format", ["json", "tsv"])
@pytest.mark.parametrize("values", [AWKWARD, []])
def test_json_and_tsv_lose_nothing(store, format, values):
    text = answers_of(store, [("a", value) for value in values]).serialize(format)
    read = pyoxigraph.parse_query_results(text, pyoxigraph.QueryResultsFormat.from_extension(format))
    assert [variable.value for variable in read.variables] == ["x", "v"]
    found = {(x.value, Literal(v.value, v.datatype.value, v.language or "")) for x, v in read}
    assert found == {(T + "a", from_python(value)) for value in values}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "field"),
    [
        ("=1+1", "'=1+1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("-2+3", "'-2+3"),
        (" +A1", "' +A1"),
        ("\tx", "'\tx"),
        ("a;=1+1", "a;'=1+1"),
        ("a; -5", "a; -5"),
        (-5, "-5"),
        (-0.25, "-0.25"),
        ('a,"b"\r\nc', 'a,"b"\r\nc'),
    ],
)
def test_csv_neutralises_formulas_only(store, value, field):
    text = answers_of(store, [("a", value)]).serialize("csv")
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["x", "v"], [T + "a", field]]


def test_table(store):
    answers = answers_of(store, [("p001", "a\nb"), ("alice", 5), ("other:twin", "細胞")])
    assert answers.serialize("table").splitlines() == [
        "x                              v",
        "-----------------------------  ------",
        'http://example.org/other/twin  "細胞"',
        "alice                          5",
        "p001 'first <b>\\u001B[31m'     \"a\\nb\"",
    ]
    with pytest.raises(ElowlError, match="table, csv, tsv, json"):
        answers.serialize("yaml")


def test_html_is_escaped_and_previews_are_short(store):
    pairs = [("p001", f"<script>{number}") for number in range(150)]
    answers = answers_of(store, pairs, caveats=("<i>an axiom",))
    html = answers._repr_html_()
    assert not any(tag in html for tag in ("<script>", "<b>", "<i>"))
    assert html.count("&lt;script&gt;") == 100 and "&lt;i&gt;an axiom" in html
    assert repr(answers).endswith("(the first 10 of 150 answers, may be incomplete)")


def test_rows_outlive_the_store(store):
    answers = answers_of(store, [("a", 1)])
    store.dataset.close()
    assert answers.iris() == [(T + "a", 1)]
    assert all(T + "a" in answers.serialize(format) for format in ("table", "csv", "tsv", "json"))


def test_rows_outlive_an_edit():
    ontology = owlready2.World().get_ontology(T)
    with ontology:
        type("age", (owlready2.DataProperty,), {})
        a, b = (type("A" + name, (owlready2.Thing,), {})(name) for name in "ab")
    answers = answers_of(Store(open_dataset([ontology.world])), [("a", 1), ("b", 2)])
    owlready2.destroy_entity(a)
    assert answers.iris() == [(T + "a", 1), (T + "b", 2)]
    assert list(answers) == [(T + "a", 1), (b, 2)]
