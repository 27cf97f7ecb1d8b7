"""What a result can hold and become: unbound cells, labels, graphs, pickles and folded tables."""

import copy
import json
import pickle
import re

import owlready2
import pyoxigraph
import pytest
import rdflib

import elowl
from elowl.errors import ElowlError
from elowl.model.expressions import Literal
from elowl.model.ids import XSD, fresh
from elowl.names.names import Kind, Names
from elowl.names.spelling import text_width
from elowl.results.answers import Answers, Head
from elowl.results.rows import Form
from elowl.syntax.cells import UNBOUND
from tests.cli.conftest import INCONSISTENT, PREFIXES, UNIVERSITY
from tests.syntax.knowledge import T, open_store

U = "http://example.org/university#"
AGES = "q(?x, ?age) :- age(?x, ?age)"


@pytest.fixture
def store(tmp_path):
    return open_store(tmp_path)


@pytest.fixture
def mixed(store):
    """A class, a blank node twice, a literal in its own spelling, and unbound cells."""
    names, blank, number = Names(store), fresh(), fresh()
    rows = [(names.resolve("A", Kind.CLASS), UNBOUND), (blank, number), (blank, number), (UNBOUND, UNBOUND)]
    given = {blank: "_:n1", number: Literal("01", XSD + "integer")}
    return Answers(Head(("x", "y")), rows, store, names, given=given, duplicates=True)


@pytest.fixture(scope="module")
def university():
    with elowl.Reasoner(UNIVERSITY) as reasoner:
        yield reasoner


def test_unbound_cells_blank_nodes_classes_and_duplicates(mixed):
    assert mixed.iris() == [(None, None), ("_:n1", 1), ("_:n1", 1), (T + "A", None)]
    assert isinstance(mixed[-1][0], owlready2.ThingClass) and list(mixed)[:3] == mixed.iris()[:3]
    assert ("A", None) in mixed and ("A", 1) not in mixed
    assert mixed.serialize("csv") == f"x,y\r\n,\r\n_:n1,01\r\n_:n1,01\r\n{T}A,\r\n"
    assert mixed.serialize().splitlines()[2:] == ["", "_:n1  01", "_:n1  01", "A"]
    assert mixed._repr_html_().count("<td></td>") == 3


@pytest.mark.parametrize("format", ["json", "tsv", "xml"])
def test_the_w3c_formats_keep_all_of_that(mixed, format):
    syntax = pyoxigraph.QueryResultsFormat.from_extension(format)
    rows = [
        [term and str(term) for term in row]
        for row in pyoxigraph.parse_query_results(mixed.serialize(format), syntax)
    ]
    blank = ["_:n1", f'"01"^^<{XSD}integer>']
    assert rows == [[None, None], blank, blank, [f"<{T}A>", None]]


def test_xml_keeps_text_or_refuses_it(store):
    def as_xml(text):
        node = fresh()
        given = {node: Literal(text, XSD + "string")}
        return Answers(Head(("v",)), [(node,)], store, Names(store), given=given).serialize("xml")

    text = " <a href='x'>&amp;\r\n\t\"%s\" 猫 "
    (row,) = pyoxigraph.parse_query_results(as_xml(text), pyoxigraph.QueryResultsFormat.XML)
    assert row[0].value == text
    with pytest.raises(ElowlError, match=r"U\+001B"):
        as_xml("\x1b[2J")


def test_a_table_without_columns_is_no_boolean(store):
    answers = Answers(Head(()), [()], store, Names(store), form=Form.ROWS)
    assert json.loads(answers.serialize("json")) == {"head": {"vars": []}, "results": {"bindings": [{}]}}


def test_a_graph(store, mixed):
    names, odd = Names(store), fresh()
    rows = [(names.individual("a"), names.resolve("age", Kind.PROPERTY), odd)]
    answers = Answers(Head(("s", "p", "o")), rows, store, names, given={odd: "urn:a b>"}, form=Form.GRAPH)
    assert answers.serialize("ntriples") == f"<{T}a> <{T}age> <urn:a%20b%3E> .\n"
    assert (
        len(rdflib.Graph().parse(data=answers.serialize(), format="turtle")) == len(answers.to_rdflib()) == 1
    )
    assert "<rdf:RDF" in answers.serialize("xml")
    for refused in (mixed.to_rdflib, lambda: mixed.serialize("turtle")):
        with pytest.raises(ElowlError, match="CONSTRUCT"):
            refused()


def test_possible_rows(store):
    names = Names(store)
    a, b = (names.individual("a"),), (names.individual("b"),)
    bounded = Answers(Head(("x",)), [a], store, names, ("a caveat",), possible={b})
    assert bounded.possible.iris() == pickle.loads(pickle.dumps(bounded)).possible.iris() == [(T + "b",)]
    assert Answers(Head(("x",)), [a], store, names, ("a caveat",)).possible is None
    assert list(Answers(Head(("x",)), [a], store, names).possible) == []


@pytest.mark.slow
def test_labels_follow_each_column_of_names(university):
    answers = university.query(AGES)
    assert answers.serialize("csv", labels=True).splitlines()[:2] == ["x,x_label,age", f"{U}alice,Alice,52"]
    assert answers.to_pandas(labels=True).iloc[0].tolist() == [U + "alice", "Alice", 52]
    clashing = university.query("q(?x, ?x_label) :- age(?x, ?x_label)")
    assert clashing.serialize("tsv", labels=True).startswith("?x\t?x_label_\t?x_label\n")


def test_pandas_keeps_integers_beside_unbound_cells(university):
    large = 2**53 + 1
    query = f"SELECT * {{ VALUES (?x ?n ?m) {{ (1 {large} {2**70}) (2 UNDEF UNDEF) }} }}"
    frame = university.query(query).to_pandas()
    assert (int(frame.n[0]), frame.m[0]) == (large, 2**70) and frame.n.isna().tolist() == [False, True]


def test_a_result_that_may_be_wrong_says_so(store):
    answers = Answers(Head(("x",)), [], store, Names(store), ("a caveat",), sound=False)
    assert not pickle.loads(pickle.dumps(answers)).sound
    assert "or wrong" in repr(answers) and "or wrong: a caveat" in answers._repr_html_()


def test_a_name_without_a_label_has_an_unbound_one(mixed):
    bindings = json.loads(mixed.serialize("json", labels=True))["results"]["bindings"]
    assert bindings[-1] == {"x": {"type": "uri", "value": T + "A"}}


def test_a_pickled_result_prints_alike_and_gives_iris(university):
    answers = university.query(AGES)
    other = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(answers))))
    assert list(other) == answers.iris() and ("alice", 52) in other and other.complete
    for format in ("table", "csv", "json"):
        assert other.serialize(format, labels=True) == answers.serialize(format, labels=True)
    assert copy.deepcopy(answers)[0][0].name == "alice"


@pytest.mark.slow
def test_other_results_and_errors_can_be_pickled(university, tmp_path):
    results = [university.explain("Chair", "carol"), university.compare("Teacher"), university.compare()]
    for result in (*results, university.profile()):
        assert str(pickle.loads(pickle.dumps(result))) == str(result)
    (path := tmp_path / "bad.ttl").write_text(PREFIXES + INCONSISTENT)
    with pytest.raises(elowl.InconsistentOntologyError) as caught:
        elowl.Reasoner(path).query("A")
    assert pickle.loads(pickle.dumps(caught.value)).individuals == (T + "a",)


@pytest.mark.parametrize("width", [12, 30, 45, 80])
def test_a_folded_table_fits_and_loses_nothing(store, width):
    texts = ["one two three four five six seven eight nine ten " * 2, "細胞核" * 20, "z" * 70]
    given = {fresh(): Literal(text, XSD + "string") for text in texts}
    answers = Answers(Head(("a", "b", "c")), [tuple(given)], store, Names(store), given=given)
    table = answers.serialize(width=width)
    assert max(map(text_width, table.splitlines())) <= width
    assert sorted(re.sub(r"[\s-]", "", table)) == sorted(re.sub(r"[\s-]", "", answers.serialize()))
