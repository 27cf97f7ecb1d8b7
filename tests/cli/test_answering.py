"""`query` and `check`."""

import csv
import json

import pytest

from tests.cli.conftest import BEYOND_EL, INCONSISTENT, TEACHERS, UNIVERSITY

NAMESPACE = "http://example.org/university#"


def test_a_table_and_no_message(elowl):
    assert elowl("query", UNIVERSITY, "-q", TEACHERS) == (0, "x\n-----\nalice\nbob\ncarol\n", "")
    assert elowl("query", UNIVERSITY, "-q", TEACHERS, "--named-only").out.split()[2:] == ["bob", "carol"]


def test_no_answer_is_still_a_success(elowl):
    assert elowl("query", UNIVERSITY, "-q", "ASK { :dave a :Professor }") == (0, "false\n", "")


def test_queries_keep_their_order(elowl, tmp_path):
    (path := tmp_path / "second.rq").write_text("Department")
    arguments = ("query", "-qChair", UNIVERSITY, f"--file={path}", "--query", "ASK {\n :bob a :Teacher }")
    assert elowl(*arguments).out.split("\n\n") == [
        "# Chair\nx\n-----\ncarol",
        f"# {path}\nx\n---------\ncomputing",
        "# ASK { :bob a :Teacher }\ntrue\n",
    ]
    first, second, third = json.loads(elowl(*arguments, "--format", "json").out)
    assert first["results"]["bindings"] == [{"x": {"type": "uri", "value": NAMESPACE + "carol"}}]
    assert (second["head"], third["boolean"]) == ({"vars": ["x"]}, True)
    rows = list(csv.reader(elowl(*arguments, "--format", "csv").out.splitlines()))
    assert rows == [["x"], [NAMESPACE + "carol"], [], ["x"], [NAMESPACE + "computing"], [], ["true"]]


def test_a_mistake_in_any_query_stops_all(elowl, tmp_path):
    status, out, err = elowl("query", UNIVERSITY, "-q", "Chair", "-q", "Persn")
    assert (status, out) == (2, "")
    assert err.startswith("error: query 2: line 1, column 1: unknown class Persn; did you mean Person?\n")
    (path := tmp_path / "bad.rq").write_bytes(b"Person and\r\n  Persn")
    assert elowl("query", UNIVERSITY, "-f", path).err.startswith(f"error: {path}: line 2, column 3: ")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_query_files_in_any_unicode_encoding(encoding, elowl, turtle, tmp_path):
    (path := tmp_path / "a query.rq").write_bytes("# note\r\nq(?x) :-\r\n Café(?x)\r\n".encode(encoding))
    assert elowl("query", turtle(":zoë a :Café ."), "-f", path) == (0, "x\n---\nzoë\n", "")


def test_a_query_file_that_is_not_unicode(elowl, tmp_path):
    (path := tmp_path / "old.rq").write_bytes("\nCafé".encode("latin-1"))
    message = f"error: {path}, line 2: the text is not valid UTF-8; save the file again as UTF-8\n"
    assert elowl("query", UNIVERSITY, "-f", path) == (2, "", message)


def test_one_warning_for_all_queries(elowl, turtle):
    status, _, err = elowl(
        "query", turtle(BEYOND_EL), "-q", "D", "-q", "E", "-q", "D and owl:Thing", "--effort", 0
    )
    assert status == 0
    assert err.startswith("warning: answers to queries 1, 3 may be missing: 1 axiom is not used in full")
    assert err.count("\n") == 1


def test_an_uncertain_no_warns_and_a_yes_does_not(elowl, turtle):
    status, out, err = elowl("check", turtle(BEYOND_EL), "-q", "D", "-a", "a", "--effort", 0)
    assert (status, out) == (1, "no\n")
    assert err.startswith("warning: answers may be missing: ")
    assert elowl("check", turtle(BEYOND_EL), "-q", "D", "-a", "b") == (0, "yes\n", "")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "answer", "holds"),
    [
        (TEACHERS, ["alice"], True),
        (TEACHERS, [NAMESPACE + "carol"], True),
        (TEACHERS, ["'Bob'"], True),
        (TEACHERS, ["dave"], False),
        ("ASK { ?x a :Chair }", [], True),
        ("SELECT ?t { :alice a ?t }", ["Teacher"], True),
        ("SELECT ?t { :erin a ?t }", ["'graduate student'"], True),
        ("SELECT ?t { :alice a ?t }", ["Student"], False),
        ("SELECT ?p ?v { :alice ?p ?v }", ["rdfs:label", "Alice"], True),
        ("SELECT ?p ?v { :alice ?p ?v }", [NAMESPACE + "age", "52"], True),
        ("SELECT ?x ?n { ?x a :Person OPTIONAL { ?x :age ?n } }", ["erin", "UNDEF"], True),
        ("SELECT ?x ?n { ?x a :Person OPTIONAL { ?x :age ?n } }", ["alice", "UNDEF"], False),
        ("SELECT (COUNT(?x) AS ?n) { ?x a :Teacher }", ["3"], True),
        ("q(?x, ?n) :- age(?x, ?n)", ["alice", "52"], True),
        ("q(?x, ?n) :- age(?x, ?n)", ["alice", '"052"^^xsd:int'], True),
        ("q(?x, ?n) :- age(?x, ?n)", ["alice", "-52"], False),
        ("q(?x, ?n) :- age(?x, ?n)", ["alice", '"52"'], False),
    ],
)
def test_check(query, answer, holds, elowl):
    outcome = elowl("check", UNIVERSITY, "-q", query, *(word for a in answer for word in ("--answer", a)))
    assert outcome == ((0, "yes\n", "") if holds else (1, "no\n", ""))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("word", "status"),
    [
        ('"chat"@fr', 0),
        ("chat", 1),
        ("it's a cat", 0),
        ('"7"', 0),
        ("7", 0),
        ("7.0", 1),
        ('"7"^^xsd:int', 1),
        ("true", 0),
        ('"open', 2),
    ],
)
def test_check_of_a_value(word, status, elowl, turtle):
    source = turtle(""":v a owl:DatatypeProperty . :a :v "chat"@fr, "it's a cat", "7", true .""")
    assert elowl("check", source, "-q", "q(?v) :- v(a, ?v)", "-a", word).status == status


def test_an_inconsistent_ontology(elowl, turtle):
    status, out, err = elowl("query", turtle(INCONSISTENT), "-q", "A")
    assert (status, out) == (3, "")
    assert err.startswith("error: the ontology is inconsistent: a ")
    assert elowl("query", turtle(INCONSISTENT), "-q", "A", "--assume-consistent") == (0, "x\n-\na\n", "")


def test_a_timeout(elowl):
    status, out, err = elowl("query", UNIVERSITY, "-q", TEACHERS, "--timeout", "1e-9")
    assert (status, out) == (4, "")
    assert "timeout" in err


def test_missing_imports(elowl, turtle):
    source = turtle("<http://example.org/t> a owl:Ontology ; owl:imports <urn:example:absent> . :a a :A .")
    assert elowl("query", source, "-q", "A").status == 2
    status, out, err = elowl("query", source, "-q", "A", "--ignore-missing-imports")
    assert (status, out) == (0, "x\n-\na\n")
    assert err.startswith("warning: ") and "urn:example:absent" in err


@pytest.mark.slow
def test_an_engine_and_a_mapping(elowl):
    pytest.importorskip("duckdb")
    clinic = UNIVERSITY.replace("university.ttl", "clinic/")
    arguments = ("query", clinic + "clinic.ttl", "-q", "Patient")
    mapped = elowl(*arguments, "--mapping", clinic + "mapping.toml")
    assert len(mapped.out.splitlines()) > len(elowl(*arguments).out.splitlines())
    assert elowl(*arguments, "--mapping", clinic + "mapping.toml", "--engine", "duckdb") == mapped


def test_standard_behaves_as_other_stores_do(elowl, turtle):
    source = turtle(":a :r :b, :c . [] :r :b .")
    arguments = ("query", source, "-q", "SELECT ?x { ?x :r ?y FILTER(isIRI(?y)) }", "--format", "csv")
    _, out, err = elowl(*arguments)
    assert len(out.split()) == 2 and err.startswith("warning: ") and err.count("1 row was left out") == 1
    _, out, err = elowl(*arguments, "--standard")
    assert (out.count("#a"), out.count("_:"), err) == (2, 1, "")
    unknown = ("check", source, "-q", "SELECT ?x { ?x <urn:unknown> ?y }", "-a", "a")
    assert (elowl(*unknown).status, elowl(*unknown, "--standard").status) == (2, 1)


def test_a_graph_is_turtle_unless_asked_otherwise(elowl):
    arguments = ("query", UNIVERSITY, "-q", "CONSTRUCT WHERE { ?x a :Chair }")
    assert ":carol a :Chair ." in elowl(*arguments).out
    assert elowl(*arguments, "--format", "ntriples").out.startswith(f"<{NAMESPACE}carol> <")
    assert elowl(*arguments, "--format", "table").out.split()[:3] == ["subject", "predicate", "object"]


def test_the_warning_says_when_rows_may_be_wrong(elowl, turtle):
    count = "SELECT (COUNT(?x) AS ?n) { ?x a :D }"
    lines = elowl("query", turtle(BEYOND_EL), "-q", "D", "-q", count, "--effort", 0).err.splitlines()
    assert [line.split(": ")[1] for line in lines] == [
        "answers to query 1 may be missing",
        "answers to query 2 may be wrong as well as missing",
    ]


def test_an_ontology_without_individuals_points_to_subclasses(elowl, turtle):
    status, out, err = elowl("query", turtle(":A rdfs:subClassOf :B ."), "-q", "B", "--format", "csv")
    assert (status, out) == (0, "x\r\n") and err.startswith("note: ") and "elowl subclasses" in err
    assert elowl("query", turtle(":A rdfs:subClassOf :B . :c a :C ."), "-q", "B").err == ""
