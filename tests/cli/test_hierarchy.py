"""`subclasses` and `superclasses`, and the options that all commands share."""

import csv
import gzip
import json

import pytest

from tests.cli.conftest import BEYOND_EL, PREFIXES, TEACHERS, UNIVERSITY

U = "http://example.org/university#"


def names(outcome):
    assert (outcome.status, outcome.err) == (0, "")
    return outcome.out.split()[2:]


def test_subclasses_and_superclasses(elowl):
    question = (UNIVERSITY, "-q", "teaches some Course")
    assert names(elowl("subclasses", *question)) == ["Chair", "Professor"]
    assert names(elowl("subclasses", *question, "--direct")) == ["Professor"]
    assert names(elowl("subclasses", *question, "--equivalent")) == ["Chair", "Professor", "Teacher"]
    assert names(elowl("superclasses", UNIVERSITY, "-q", "'graduate student'", "--direct")) == ["Student"]


def test_several_expressions_of_one_load(elowl):
    outcome = elowl("subclasses", UNIVERSITY, "-q", "Teacher", "-q", "Chair", "--format", "json")
    assert [len(document["results"]["bindings"]) for document in json.loads(outcome.out)] == [2, 0]
    assert elowl("subclasses", UNIVERSITY, "-q", "Teacher", "-q", "Chiar").err.startswith("error: query 2: ")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "name", "label"),
    [
        (["query", "-q", TEACHERS], "alice", "Alice"),
        (["compare", "-q", TEACHERS], "alice", "Alice"),
        (["compare"], "GraduateStudent", "graduate student"),
        (["subclasses", "-q", "Student"], "GraduateStudent", "graduate student"),
        (["superclasses", "-q", "Chair"], "Teacher", "teacher"),
        (["classify"], "Teacher", "teacher"),
        (["realize"], "Chair", "chair"),
    ],
)
def test_labels_in_every_command(command, name, label, elowl):
    def printed(format, *options):
        return elowl(*command, UNIVERSITY, "--format", format, *options).out

    rows = csv.reader(printed("csv", "--labels").splitlines())
    assert {row[row.index(U + name) + 1] for row in rows if U + name in row} == {label}
    assert f'<{U}{name}>\t"{label}"' in printed("tsv", "--labels")
    assert f'"{label}"' in printed("json", "--labels") and f'"{label}"' not in printed("json")


def test_explain_takes_an_axiom(elowl):
    status, out, _ = elowl("explain", UNIVERSITY, "-q", "Chair SubClassOf Teacher")
    assert status == 0 and "Professor SubClassOf teaches some Course" in out
    assert "needs 1 --answer" in elowl("explain", UNIVERSITY, "-q", "Chair").err


@pytest.mark.slow
def test_verbose_tells_steps_and_changes_no_result(elowl):
    quiet = elowl("query", UNIVERSITY, "-q", TEACHERS)
    for arguments in (("query", "-v"), ("-v", "query")):
        _, out, err = elowl(*arguments, UNIVERSITY, "-q", TEACHERS)
        assert out == quiet.out and err.count("elowl: answering the query: ") == 1
    assert elowl("query", UNIVERSITY, "-q", TEACHERS) == quiet


def test_effort_0_turns_the_search_off(elowl, turtle):
    assert names(elowl("query", turtle(BEYOND_EL), "-q", "D")) == ["a", "b"]
    status, out, err = elowl("query", turtle(BEYOND_EL), "-q", "D", "--effort", "0")
    assert (status, out.split()[2:]) == (0, ["b"]) and err.startswith("warning: ")
    assert elowl("query", UNIVERSITY, "-q", "Chair", "--effort", "-1").status == 2


@pytest.mark.slow
@pytest.mark.parametrize("command", [["profile"], ["query", "-q", "A"], ["load", "--store", "kb.sqlite3"]])
def test_max_expansion_raises_the_limit(command, elowl, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    filler = (" " * 999 + "\n") * 40_000
    (source := tmp_path / "kb.ttl.gz").write_bytes(gzip.compress(f"{PREFIXES}:a a :A .{filler}".encode()))
    status, _, err = elowl(*command, source)
    assert status == 2 and "--max-expansion" in err
    assert elowl(*command, source, "--max-expansion", "inf").status == 0
