"""A store holds the old state or the new one, whatever happens to the process or the disk."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pytest

import elowl
from elowl.store.building import transactions
from elowl.store.building.dataset import save_store
from elowl.updates.appending import append_to_store
from tests.reference import NAMESPACE, ONTOLOGIES, ROOT, local_names, reference
from tests.snippets import HEADER
from tests.updates.quads import stated

pytestmark = pytest.mark.slow

START = ":A rdfs:subClassOf :B . :a a :A . :old { :b a :A }"
MANY = " ".join(f':n{number} a :A ; rdfs:comment "{"x" * 200}{number}" .' for number in range(600))
UPDATE = f"DROP GRAPH :old ; INSERT DATA {{ :B rdfs:subClassOf :C . GRAPH :new {{ {MANY} }} }}"

WRITER = """
import os, resource, signal, sys
import elowl
from elowl.store.building import quadstore
from elowl.updates.appending import append_to_store

kind, path, fault, points = sys.argv[1], sys.argv[2], sys.argv[3], map(int, sys.argv[4:])
connect, text = quadstore.connect, open(path + ".change").read()

def write(copy, point):
    steps = iter(range(point))
    def dying(target):
        db = connect(target)
        db.set_progress_handler(lambda: next(steps, None) is None and os.kill(os.getpid(), 9), 500)
        return db
    def unmapped(target):  # A file that is mapped to memory grows in one step, before any page is written.
        db = connect(target)
        db.set_authorizer(lambda _, name, *rest: 2 if name == "mmap_size" else 0)
        return db
    quadstore.connect = {"kill": dying, "crash": unmapped}.get(fault, connect)
    if fault != "kill":
        # A write past the limit ends the process, in the middle of the journal or of the commit, or fails.
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if fault == "crash" else signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (point, point))
    try:
        if kind == "update":
            elowl.Reasoner(copy, assume_consistent=True).update(text)
        else:
            append_to_store([path + ".change"], copy, effort=0)
    except elowl.LoadError as error:
        return 2 if "cannot be written, and is unchanged" in str(error) else 1
    return 0

import elowl.reasoner, elowl.updates.running
for point in points:
    if (child := os.fork()) == 0:
        os._exit(write(f"{path}.{point}", point))
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""


def state(path):
    with elowl.Reasoner(path) as reasoner:
        found = stated(reasoner), len(reasoner.query("B")), len(reasoner.query("C"))
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    return found


def change(kind, store):
    if kind == "update":
        with elowl.Reasoner(store) as reasoner:
            reasoner.update(UPDATE)
    else:
        append_to_store([store.with_name("store.sqlite3.change")], store)


@pytest.mark.skipif(sys.platform != "linux", reason="it forks, and limits the size of files")
@pytest.mark.filterwarnings("ignore::elowl.QueryWarning")
@pytest.mark.parametrize("fault", ["kill", "crash", "full disk"])
@pytest.mark.parametrize("kind", ["update", "append"])
def test_an_interrupted_change_is_whole_or_absent(store_of, kind, fault):
    store = store_of(START)
    text = UPDATE if kind == "update" else f"{HEADER} :B rdfs:subClassOf :C . :new {{ {MANY} }}"
    store.with_name("store.sqlite3.change").write_text(text)
    shutil.copy(store, finished := store.with_name("finished"))
    change(kind, finished)
    old, new = state(store), state(finished)
    small, large = store.stat().st_size, finished.stat().st_size
    points = [0, 1000, 70_000, small // 2, small, (small + large) // 2, large - 1, 2 * large]
    points = [0, 3, 10, 30, 100, 200, 400, 10**9] if fault == "kill" else points
    for point in points:
        shutil.copy(store, f"{store}.{point}")
    command = [sys.executable, "-B", "-c", WRITER, kind, store, fault, *map(str, points)]
    statuses = list(
        map(int, subprocess.run(command, capture_output=True, cwd=ROOT, check=True).stdout.split())
    )
    failure = {"kill": -signal.SIGKILL, "crash": -signal.SIGXFSZ, "full disk": 2}[fault]
    assert (set(statuses), statuses[-1]) == ({0, failure}, 0)
    copies = [store.with_name(f"{store.name}.{point}") for point in points]
    if fault == "crash":
        assert any(copy.stat().st_size not in (small, large) for copy in copies)
    for copy, status in zip(copies, statuses, strict=True):
        assert state(copy) == (old if status else new)
    change(kind, copies[-3] if statuses[-3] else copies[0])
    assert state(copies[-3] if statuses[-3] else copies[0]) == new


def test_a_reasoner_goes_on_after_a_full_disk(store_of):
    with elowl.Reasoner(store_of(START)) as reasoner:
        before, db = stated(reasoner), reasoner._session.dataset.db
        db.execute(f"PRAGMA max_page_count = {db.execute('PRAGMA page_count').fetchone()[0]}")
        with pytest.raises(elowl.LoadError, match="is unchanged: database or disk is full"):
            reasoner.update(UPDATE)
        assert (stated(reasoner), len(reasoner.query("B"))) == (before, 2)
        db.execute("PRAGMA max_page_count = 100000")
        reasoner.update(UPDATE)
        assert len(reasoner.query("C")) == 601


COUNTING = """
import sys, time, elowl
role, path, rounds = sys.argv[1], sys.argv[2], int(sys.argv[3])
reasoner = elowl.Reasoner(path)
if role == "writer":
    for _ in range(rounds):
        reasoner.update('''
            DELETE { :counter :d ?n } INSERT { :counter :d ?next . ?item a :A }
            WHERE { :counter :d ?n BIND(?n + 1 AS ?next)
                    BIND(IRI(CONCAT("urn:item", STR(?next))) AS ?item) }''')
else:
    seen = 0
    while seen < 2 * rounds:
        ((count, items),) = reasoner.query(
            "SELECT ?n ?items { :counter :d ?n { SELECT (COUNT(?x) AS ?items) { ?x a :B } } }"
        )
        assert seen <= count == items, (seen, count, items)
        seen = count
        time.sleep(0.02)
"""


@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_two_writers_and_several_readers_lose_nothing(store_of, journal):
    store, rounds = store_of(":A rdfs:subClassOf :B . :counter :d 0 ."), 15
    with closing(sqlite3.connect(store)) as db:
        db.execute(f"PRAGMA journal_mode = {journal}")
    processes = [
        subprocess.Popen([sys.executable, "-c", COUNTING, role, store, str(rounds)], cwd=ROOT)
        for role in ("reader", "reader", "reader", "writer", "writer")
    ]
    try:
        for process in reversed(processes):
            assert process.wait(timeout=300) == 0
    finally:
        for process in processes:
            process.kill()
    with elowl.Reasoner(store) as reasoner:
        assert (list(reasoner.query("q(?n) :- d(counter, ?n)")), len(reasoner.query("B"))) == ([(30,)], 30)


def test_a_call_reads_one_state_and_a_writer_waits_for_it(store_of):
    store = store_of(START)
    reader, writer = elowl.Reasoner(store), elowl.Reasoner(store)
    thread = threading.Thread(target=writer.update, args=["INSERT DATA { :c a :A }"])
    with reader._session.call():
        thread.start()
        while thread.is_alive() and not os.path.exists(f"{store}-journal"):
            thread.join(0.01)
        assert len(reader.query("B")) == 2
    thread.join()
    assert len(reader.query("B")) == 3


def test_a_wait_for_a_lock_ends_with_the_timeout_or_with_patience(store_of, monkeypatch):
    store = store_of(START)
    reasoner = elowl.Reasoner(store, timeout=0.1)
    with closing(sqlite3.connect(store)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(elowl.ReasonerTimeout):
            reasoner.update("INSERT DATA { :c a :A }")
        reasoner.timeout = None
        monkeypatch.setattr(transactions, "PATIENCE", 0.1)
        with pytest.raises(elowl.LoadError, match="locked for too long"):
            reasoner.update("INSERT DATA { :c a :A }")
    assert reasoner.update("INSERT DATA { :c a :A }").added == 1


def test_an_update_goes_to_the_store_that_has_the_name(store_of):
    reasoner = elowl.Reasoner(store := store_of(START))
    reasoner.update("INSERT DATA { :c a :A }")
    store_of(":z a :A .")
    reasoner.update("INSERT DATA { :y a :A }")
    assert local_names(elowl.Reasoner(store).query("A")) == [["y"], ["z"]]
    store.unlink()
    with pytest.raises(elowl.LoadError, match="has been removed"):
        reasoner.update("INSERT DATA { :x a :A }")


def test_a_store_is_replaced_although_a_killed_writer_left_its_journal(store_of):
    store = store_of(START)
    script = "import os, sqlite3; (db := sqlite3.connect(input())).execute('DELETE FROM objs'); os._exit(0)"
    subprocess.run([sys.executable, "-c", script], input=bytes(store), check=True)
    assert os.path.getsize(f"{store}-journal")
    save_store([ONTOLOGIES / "university.ttl"], store)
    assert not os.path.exists(f"{store}-journal")
    assert len(elowl.Reasoner(store).query("Student")) == 2


@pytest.mark.parametrize("name", ["format-1.sqlite3", "format-2.sqlite3"])
def test_a_released_store_takes_an_update_and_keeps_all_that_it_held(name, tmp_path):
    shutil.copyfile(reference(f"released/{name}"), store := tmp_path / name)
    with elowl.Reasoner(store) as reasoner, elowl.Reasoner(store) as bystander:
        before, people = stated(reasoner), set(bystander.query("Person").iris())
        with pytest.raises(elowl.QueryError):
            reasoner.update("INSERT DATA { :nobody a :Professor } ; LOAD <urn:x>")
        assert store.read_bytes() == reference(f"released/{name}").read_bytes()
        reasoner.update(f"INSERT DATA {{ <{NAMESPACE}zoe> a :Professor }}")
        (more := tmp_path / "more.nt").write_text(f"<{NAMESPACE}yan> <urn:p> <{NAMESPACE}zoe> .\n")
        append_to_store([more], store, graph="urn:more")
        for each in (bystander, elowl.Reasoner(store)):
            assert (len(stated(each) - before), before - stated(each)) == (2, set())
            assert set(each.query("Person").iris()) == people | {(NAMESPACE + "zoe",)}
