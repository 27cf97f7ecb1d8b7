"""A closed Reasoner holds no file open, and its results stay readable."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import elowl
from elowl.services.saving import keep
from elowl.store.building import dataset
from elowl.store.building.dataset import save_store

pytestmark = pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="it lists open files in /proc")

TEXT = """@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:a1 a :A ; rdfs:label "first" ."""


@pytest.fixture
def store(tmp_path):
    (tmp_path / "a.ttl").write_text(TEXT)
    save_store([tmp_path / "a.ttl"], tmp_path / "a.store", keep=keep)
    return tmp_path / "a.store"


def open_in(folder):
    targets = (os.path.realpath(f"/proc/self/fd/{name}") for name in os.listdir("/proc/self/fd"))
    return [target for target in targets if target.startswith(str(folder))]


@pytest.mark.parametrize("journal", ["delete", "wal"])
@pytest.mark.parametrize("others", [[], ["a.ttl"]])
def test_results_outlive_the_store_file(store, others, journal):
    with closing(sqlite3.connect(store)) as database:
        database.execute(f"PRAGMA journal_mode = {journal}")
    with elowl.Reasoner(store, *(store.parent / name for name in others)) as reasoner:
        unread, (read,) = reasoner.query("A"), reasoner.query("A")
        assert open_in(store.parent)
    assert not open_in(store.parent)
    store.unlink()
    assert list(unread) == [read] and read[0].label == ["first"]
    assert "first" in unread.serialize("csv", labels=True)


def test_a_statement_runs_on_after_a_close(store):
    with elowl.Reasoner(store) as reasoner:
        running = reasoner.world.graph.execute("SELECT iri FROM resources")
        assert next(running)
    assert ("http://example.org/a1",) in list(running)


def test_the_world_answers_its_own_sparql_after_a_close(store):
    query = "SELECT (MD5(?name) AS ?hash) { <http://example.org/a1> rdfs:label ?name }"
    with elowl.Reasoner(store) as reasoner:
        world = reasoner.world
        before = list(world.sparql(query))
    assert not open_in(store.parent)
    assert list(world.sparql(query)) == before != []


def test_a_large_store_is_open_only_for_its_results(store, monkeypatch):
    monkeypatch.setattr(dataset, "_MANY_PAGES", 0)
    with elowl.Reasoner(store) as reasoner:
        assert len(reasoner.query("A")) == 1
    assert not open_in(store.parent)
    with elowl.Reasoner(store) as reasoner:
        answers = reasoner.query("A")
    assert "first" in answers.serialize("csv", labels=True)


def test_labels_from_a_table_do_not_leave_it_open(store):
    table = store.parent / "t.db"
    with closing(sqlite3.connect(table)) as database:
        database.executescript("CREATE TABLE t AS SELECT 2 AS id, 'second' AS name")
    entry = {"source": table, "table": "t", "subject": "urn:a{id}", "class": "A", "label": "name"}
    with elowl.Reasoner(store, mapping={"map": [entry]}) as reasoner:
        answers = reasoner.query("A")
    assert "second" in answers.serialize("csv", labels=True)
    assert not open_in(store.parent)
