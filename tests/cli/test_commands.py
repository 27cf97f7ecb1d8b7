"""The other commands, and mistakes on the command line."""

import json

import pytest

from elowl import __version__
from elowl.reasoner import Reasoner
from tests.cli.conftest import BEYOND_EL, INCONSISTENT, TEACHERS, UNIVERSITY

COMMANDS = ["query", "check", "explain", "compare", "classify", "realize", "profile", "rewrite", "load"]
COMMANDS += ["subclasses", "superclasses", "materialize", "serve"]


def rows(outcome):
    assert (outcome.status, outcome.err) == (0, "")
    return [tuple(line.split()) for line in outcome.out.splitlines()[2:]]


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(command, elowl):
    status, out, _ = elowl(command, "--help")
    assert status == 0
    assert f"elowl {command} " in out.partition("Examples")[2]


def test_version_and_no_command(elowl):
    assert elowl("--version") == (0, f"elowl {__version__}\n", "")
    status, out, _ = elowl()
    assert status == 2
    assert all(command in out for command in COMMANDS)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["query", "-q", "A"], "SOURCE"),
        (["query", UNIVERSITY], "-q TEXT or -f FILE"),
        (["query", UNIVERSITY, "-q"], "-q"),
        (["query", UNIVERSITY, "-q", ""], "the query is empty"),
        (["query", UNIVERSITY, "-f", "absent.rq"], "absent.rq: cannot be read"),
        (["query", "absent[/red]\x1b[2J.owl", "-q", "A"], r"absent[/red]\u001B[2J.owl"),
        (["query", "-", "-f", "-"], "only once"),
        (["query", UNIVERSITY, "-q", "Chair", "--format", "yaml"], "--format"),
        (["query", UNIVERSITY, "-q", "Chair", "--timeout", "nan"], "positive number"),
        (["query", UNIVERSITY, "-q", "Chair", "--engine", "mysql://me:secret@host"], "use prolog"),
        (["query", UNIVERSITY, "-q", "Chair", "--mapping", "absent.toml"], "absent.toml"),
        (["query", UNIVERSITY, "-q", "Caf\udce9"], "not valid UTF-8"),
        (["check", UNIVERSITY, "-q", "Chair"], "needs 1 --answer, not 0"),
        (["check", UNIVERSITY, "-q", "Chair", "-a", "carl"], "did you mean carol"),
        (["check", UNIVERSITY, "-q", "Chair", "-q", "Person", "-a", "carol"], "one query"),
        (["explain", UNIVERSITY, "-a", "carol"], "needs its query"),
        (["explain", UNIVERSITY, "-q", "Chair", "-a", "bob"], "not an answer"),
        (["explain", UNIVERSITY, "--picture", "university.owl"], ".svg"),
        (["rewrite", UNIVERSITY, "--to", "sql"], "needs a query"),
        (["rewrite", UNIVERSITY, "--dialect", "spark"], "--to sql"),
        (["rewrite", UNIVERSITY, "--to", "paper"], "plain EL"),
        (["profile", UNIVERSITY, "--max-expansion", "0"], "--max-expansion"),
        (["materialize", UNIVERSITY, "-o", ""], "empty"),
        (["load", UNIVERSITY], "--store"),
    ],
)
def test_bad_input(arguments, message, elowl):
    status, out, err = elowl(*arguments)
    assert (status, out) == (2, "")
    assert err.startswith("error: ") and message in err
    assert "secret" not in err and "\x1b" not in err


def test_an_unexpected_fault_is_not_taken_for_a_no(elowl, monkeypatch):
    monkeypatch.setattr(Reasoner, "check", lambda *_, **__: 1 / 0)
    status, out, err = elowl("check", UNIVERSITY, "-q", "Chair", "-a", "carol")
    assert (status, out) == (4, "")
    assert "ZeroDivisionError" in err and "Traceback" not in err


def test_a_store_is_a_source(elowl, tmp_path):
    store = tmp_path / "my store.sqlite3"
    status, out, err = elowl("load", UNIVERSITY, "--store", store)
    assert (status, out) == (0, "")
    assert err.startswith(f"wrote {store}: ")
    assert elowl("query", store, "-q", TEACHERS) == elowl("query", UNIVERSITY, "-q", TEACHERS)


def test_classify_and_realize(elowl):
    for command, nearest, further in (
        ("classify", ("Professor", "Teacher"), ("Chair", "Person")),
        ("realize", ("carol", "Chair"), ("carol", "Teacher")),
    ):
        direct, everything = rows(elowl(command, UNIVERSITY)), rows(elowl(command, UNIVERSITY, "--all"))
        assert nearest in direct and further not in direct
        assert nearest in everything and further in everything


def test_compare(elowl):
    found = rows(elowl("compare", UNIVERSITY, "-q", TEACHERS))
    assert {("bob", "stored"), ("alice", "implied")} <= set(found)
    assert ("carol", "inferred") in rows(elowl("compare", UNIVERSITY, "-q", "Chair"))
    counts = json.loads(elowl("compare", UNIVERSITY, "--format", "json").out)["counts"]
    assert [(c["stored"], c["inferred"]) for c in counts if c["name"] == "Chair"] == [(0, 1)]


@pytest.mark.slow
def test_explain(elowl, turtle, tmp_path):
    picture = tmp_path / "why.dot"
    arguments = ("explain", UNIVERSITY, "-q", "Chair", "-a", "carol")
    status, out, _ = elowl(*arguments, "--picture", picture)
    assert status == 0 and "carol headOf computing" in out
    assert elowl(*arguments, "--format", "dot").out.strip() == picture.read_text(encoding="utf-8").strip()
    (why := tmp_path / "why.ofn").write_text(elowl(*arguments, "--format", "ofn").out, encoding="utf-8")
    assert rows(elowl("query", why, "-q", "Chair")) == [("carol",)]
    status, out, _ = elowl("explain", turtle(INCONSISTENT))
    assert status == 0 and "A DisjointWith B" in out


def test_profile(elowl, turtle):
    assert "a Type B or C" not in elowl("profile", turtle(BEYOND_EL)).out
    assert "a Type B or C" in elowl("profile", turtle(BEYOND_EL), "--list").out
    document = json.loads(elowl("profile", turtle(BEYOND_EL), "--format", "json").out)
    assert document["counts"] == {"union on the right": 1}


@pytest.mark.parametrize("command", [["rewrite", "-q", "D"], ["compare", "-q", "D"], ["realize"]])
def test_every_command_warns_once(command, elowl, turtle):
    status, _, err = elowl(*command, turtle(BEYOND_EL), "--effort", 0)
    assert status == 0
    assert err.startswith("warning: ") and err.count("\n") == 1
