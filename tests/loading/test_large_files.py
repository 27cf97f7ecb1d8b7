"""Files long enough for their rows to be inserted while they are still being read."""

import sqlite3
import threading
from contextlib import closing

import pytest

import elowl
from elowl.store.building.dataset import save_store

COUNT = 25_000


def write(path, name, ending=""):
    lines = (
        f'<urn:t:{name}{n}> <urn:t:next> <urn:t:{name}{n + 1}> .\n<urn:t:{name}{n}> <urn:t:code> "{n}" .\n'
        for n in (*range(COUNT), 0, COUNT // 2)
    )
    path.write_text("".join(lines) + ending)
    return path


@pytest.mark.slow
@pytest.mark.parametrize("onto_a_store", [False, True])
def test_every_triple_arrives_once_in_its_own_ontology(tmp_path, onto_a_store):
    first, second = write(tmp_path / "a.nt", "a"), write(tmp_path / "b.nt", "b")
    if onto_a_store:
        save_store([first], first := tmp_path / "a.store")
    save_store([first, second], tmp_path / "both.store")
    with closing(sqlite3.connect(tmp_path / "both.store")) as db:
        counts = db.execute(
            "SELECT substr(iri, 7, 1), count(*), count(DISTINCT c) FROM quads JOIN resources ON storid = s"
            " WHERE iri GLOB 'urn:t:*' GROUP BY 1"
        )
        assert counts.fetchall() == [("a", 2 * COUNT, 1), ("b", 2 * COUNT, 1)]


@pytest.mark.slow
def test_a_late_fault_leaves_no_thread_and_no_file(tmp_path):
    path = write(tmp_path / "a.nt", "a", "<urn:t:cut> <urn:t:ne")
    with pytest.raises(elowl.LoadError, match=f"line {2 * COUNT + 5}"):
        save_store([path], tmp_path / "a.store")
    assert list(tmp_path.iterdir()) == [path]
    assert not any(thread.name.startswith("elowl-insert") for thread in threading.enumerate())
