"""The Prolog engine inside someone else's process."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import owlready2
import pytest

import elowl
from elowl.engines.prolog import c_interface, engine
from tests.reference import NAMESPACE, ONTOLOGIES, ROOT, local_names
from tests.snippets import reasoner_for, write

UNIVERSITY = ONTOLOGIES / "university.ttl"
TEACHERS = "q(?x) :- teaches(?x, ?c), Course(?c)"
# Twelve individuals with an edge between any two hold no clique of thirteen, and finding that out is endless.
CLIQUE = "".join(f":n{a} :r :n{b} . :n{b} :r :n{a} . " for a, b in combinations(range(12), 2))
ENDLESS = "q() :- " + ", ".join(f"r(?v{a}, ?v{b})" for a, b in combinations(range(13), 2))


def run(script, **environment):
    return subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        text=True,
        cwd=ROOT,
        env={**os.environ, **environment},
        timeout=300,
    )


def test_reasoners_are_independent(tmp_path):
    first = reasoner_for(tmp_path, ":A rdfs:subClassOf :B . :a a :A . :b a :C .")
    second = reasoner_for(tmp_path, ":C rdfs:subClassOf :B . :a a :A . :b a :C .")
    for _ in range(2):
        assert local_names(first.query("B")) == [["a"]]
        assert local_names(second.query("B")) == [["b"]]
    first.close()
    assert local_names(second.query("B")) == [["b"]]
    with pytest.raises(elowl.ElowlError, match="closed"):
        first.query("B")


@pytest.mark.slow
def test_close_gives_the_modules_back():
    def modules_made():
        for _ in range(5):
            with elowl.Reasoner(UNIVERSITY) as reasoner:
                assert len(reasoner.query(TEACHERS)) == 3
        return next(engine._module_numbers)

    assert modules_made() + 1 == modules_made()


@pytest.mark.slow
def test_no_table_outlives_its_data_or_its_module(tmp_path):
    """The square lies among implied elements, so local matching tables where it can start."""
    theory = ":r a owl:SymmetricProperty . :B rdfs:subClassOf some(:r, :C) . "
    theory += ":A rdfs:subClassOf some(:s, :B) . "
    square = "q() :- r(?a, ?b), r(?b, ?c), r(?c, ?d), r(?d, ?a)"
    for data in (":a a :A .", ":a a :D .", ":a a :A ."):
        with reasoner_for(tmp_path, theory + data) as reasoner:
            assert bool(reasoner.query(square)) == (":A" in data)
    world = owlready2.World()
    with elowl.Reasoner(write(tmp_path, theory + ":a a :D .")) as loaded:
        loaded.world.save(str(tmp_path / "saved.nt"), format="ntriples")
    with (tmp_path / "saved.nt").open("rb") as file:
        world.get_ontology(NAMESPACE).load(fileobj=file)
    with elowl.Reasoner(world) as reasoner:
        assert not reasoner.query(square)
        world[NAMESPACE + "a"].is_a.append(world[NAMESPACE + "A"])
        assert reasoner.query(square)


@pytest.mark.slow
def test_more_queries_than_stay_loaded():
    with elowl.Reasoner(UNIVERSITY) as reasoner:
        queries = [f"q(?x{n}) :- Teacher(?x{n})" for n in range(40)]
        assert {len(reasoner.query(query)) for query in queries * 2} == {3}


def test_answers_are_readable_after_close_and_during_other_calls():
    with elowl.Reasoner(UNIVERSITY) as reasoner:
        answers = reasoner.query(TEACHERS)
        half_read = iter(answers)
        assert next(half_read)[0].name == "alice"
        assert reasoner.check("Student", "erin")
    assert [teacher.label[0] for (teacher,) in half_read] == ["Bob", "Carol"]


@pytest.mark.slow
def test_calls_from_many_threads():
    shared = elowl.Reasoner(UNIVERSITY)

    def work(number):
        reasoner = shared if number % 2 else elowl.Reasoner(UNIVERSITY)
        return [row[0].name for row in reasoner.query(TEACHERS)], reasoner.check("Student", "erin")

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(24))) == [(["alice", "bob", "carol"], True)] * 24


@pytest.mark.slow
def test_a_timeout_stops_the_query_and_leaves_the_reasoner_usable(tmp_path):
    with reasoner_for(tmp_path, CLIQUE, timeout=0.5) as reasoner:
        with pytest.raises(elowl.ReasonerTimeout):
            reasoner.query(ENDLESS)
        reasoner.timeout = None
        assert len(reasoner.query("q(?x, ?y) :- r(?x, ?y)")) == 132


@pytest.mark.slow
def test_a_timeout_keeps_what_other_queries_have_built(tmp_path, caplog):
    with reasoner_for(tmp_path, CLIQUE + "some(:r, :A) rdfs:subClassOf :B . :n0 a :A .") as reasoner:
        assert len(reasoner.query("B")) == 11
        reasoner.timeout = 0.3
        with pytest.raises(elowl.ReasonerTimeout):
            reasoner.query(ENDLESS)
        reasoner.timeout = None
        with caplog.at_level("INFO", "elowl"):
            assert len(reasoner.query("B")) == 11
            assert "loading the rules" not in caplog.text
            assert len(reasoner.query("A")) == 1
            assert "loading the rules" in caplog.text


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_stops_the_query_and_leaves_the_reasoner_usable(tmp_path):
    script = f"""
import os, threading, elowl
reasoner = elowl.Reasoner({str(write(tmp_path, CLIQUE))!r})
reasoner.check("r some Thing", "n0")
threading.Timer(1, os.kill, (os.getpid(), {signal.SIGINT.value})).start()
try:
    reasoner.query({ENDLESS!r})
except KeyboardInterrupt:
    print("stopped", len(reasoner.query("q(?x, ?y) :- r(?x, ?y)")))
"""
    result = run(script)
    assert (result.stdout, result.stderr, result.returncode) == ("stopped 132\n", "", 0)


@pytest.mark.slow
def test_a_timeout_also_ends_the_wait_for_another_reasoner(tmp_path):
    busy = reasoner_for(tmp_path, CLIQUE, timeout=3)
    busy.timeout, waiting = None, elowl.Reasoner(UNIVERSITY)
    assert busy.check("r some Thing", "n0")
    teacher = waiting.query(TEACHERS).iris()[0][0]
    busy.timeout, waiting.timeout = 3, 0.2
    thread = threading.Thread(target=pytest.raises, args=(elowl.ReasonerTimeout, busy.query, ENDLESS))
    thread.start()
    with pytest.raises(elowl.ReasonerTimeout):
        while thread.is_alive():
            waiting.check(TEACHERS, teacher)  # A repeated query would be answered without Prolog.
    thread.join()
    waiting.timeout = None
    assert len(waiting.query(TEACHERS)) == 3


@pytest.mark.slow
def test_running_out_of_table_space_says_what_to_do(tmp_path, monkeypatch):
    chain = "".join(f":n{n} :r :n{n + 1} . " for n in range(400))
    with reasoner_for(tmp_path, chain + ":r a owl:TransitiveProperty .") as reasoner:
        monkeypatch.setenv("ELOWL_PROLOG_MEMORY_MB", "3")
        with pytest.raises(elowl.EngineError, match=r"ran out of .* space \(3 MB\).*ELOWL_PROLOG_MEMORY_MB"):
            reasoner.query("q(?x, ?y) :- r(?x, ?y)")
        monkeypatch.delenv("ELOWL_PROLOG_MEMORY_MB")
        assert len(reasoner.query("q(?x, ?y) :- r(?x, ?y)")) == 400 * 401 // 2


@pytest.mark.slow
def test_too_many_implied_elements_is_a_clear_error(tmp_path, monkeypatch):
    # Each level of the tree doubles the combinations of concepts that are passed down.
    levels = "".join(
        f":L{n} rdfs:subClassOf some(:r, :Y{n}), some(:r, :N{n}) . "
        + "".join(
            f":{x}{n} rdfs:subClassOf :L{n + 1}, :{x}{n}up . :{x}{n}up rdfs:subClassOf only(:r, :{x}{n}up) . "
            for x in "YN"
        )
        for n in range(6)
    )
    goal = f"[ owl:intersectionOf (:L6 {' '.join(f':Y{n}up' for n in range(6))}) ] rdfs:subClassOf :A . "
    other = f"[ owl:intersectionOf (:L6 {' '.join(f':N{n}up' for n in range(6))}) ] rdfs:subClassOf :A . "
    with reasoner_for(tmp_path, levels + goal + other + ":a a :L0 .") as reasoner:
        monkeypatch.setenv("ELOWL_MAX_IMPLIED", "20")
        with pytest.raises(elowl.EngineError, match=r"more than 20 kinds of element.*ELOWL_MAX_IMPLIED"):
            reasoner.query("q() :- A(?x)")
        monkeypatch.delenv("ELOWL_MAX_IMPLIED")
        assert reasoner.query("q() :- A(?x)")


def test_a_bad_limit_is_named(monkeypatch):
    monkeypatch.setenv("ELOWL_PROLOG_MEMORY_MB", "lots")
    with pytest.raises(elowl.EngineError, match="ELOWL_PROLOG_MEMORY_MB must be a positive whole number"):
        elowl.Reasoner(UNIVERSITY).query(TEACHERS)


@pytest.mark.slow
def test_without_swi_prolog_first_use_names_the_install_command(tmp_path):
    script = f"""
import elowl
reasoner = elowl.Reasoner({str(UNIVERSITY)!r})
try:
    reasoner.query("Teacher")
except elowl.EngineError as error:
    print(error)
"""
    (tmp_path / "boot.prc").touch()
    result = run(script, LIBSWIPL_PATH=str(tmp_path / "missing.so"), SWI_HOME_DIR=str(tmp_path))
    assert "SWI-Prolog could not be started" in result.stdout
    assert "install" in result.stdout.split("`")[1]
    assert "is not SWI-Prolog's home" in run(script, SWI_HOME_DIR=str(tmp_path / "nowhere")).stdout


@pytest.mark.slow
def test_the_host_keeps_its_exit_and_can_query_while_exiting():
    script = f"""
import atexit, sys, elowl
reasoner = elowl.Reasoner({str(UNIVERSITY)!r})
atexit.register(lambda: print(len(reasoner.query("Student"))))
half_read = iter(reasoner.query("Teacher"))
next(half_read)
sys.exit("goodbye")
"""
    result = run(script)
    assert (result.stdout, result.stderr, result.returncode) == ("2\n", "goodbye\n", 1)


@pytest.mark.slow
@pytest.mark.parametrize("first", [True, False])
def test_the_host_may_use_pyswip_itself(first):
    own = "from pyswip import Prolog; print(list(Prolog.query('X is 1 + 1')))"
    ours = f"import elowl; print(len(elowl.Reasoner({str(UNIVERSITY)!r}).query('Teacher')))"
    result = run("\n".join([own, ours] if first else [ours, own]))
    assert (sorted(result.stdout.splitlines()), result.returncode) == (["3", "[{'X': 2}]"], 0)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_forked_workers_can_query():
    script = f"""
import multiprocessing, elowl
reasoner = elowl.Reasoner({str(UNIVERSITY)!r})
def check(name):
    return reasoner.check("Teacher", name)
check("alice")
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(check, ["alice", "dave", "carol"]))
"""
    assert run(script).stdout == "[True, False, True]\n"


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_while_another_thread_is_in_prolog(tmp_path):
    script = f"""
import os, signal, threading, time, elowl
busy, reasoner = elowl.Reasoner({str(write(tmp_path, CLIQUE))!r}), elowl.Reasoner({str(UNIVERSITY)!r})
assert busy.check("r some Thing", "n0") and len(reasoner.query("Teacher")) == 3
def endless():
    try:
        busy.query({ENDLESS!r})
    except elowl.ReasonerTimeout:
        print("ran until its timeout")
busy.timeout, thread = 3, threading.Thread(target=endless)
thread.start()
for _ in range(3):
    time.sleep(0.2)
    if not os.fork():
        signal.alarm(60)
        counts = [len(reasoner.query(query)) for query in ("Teacher", "Student")]
        reasoner.close()
        counts.append(len(elowl.Reasoner({str(UNIVERSITY)!r}).query("Student")))
        os._exit(0 if counts == [3, 2, 2] else 1)
statuses = [os.wait()[1] for _ in range(3)]
thread.join()
print(statuses, len(reasoner.query("Teacher")), len(reasoner.query("Student")))
"""
    result = run(script, PYTHONWARNINGS="ignore::DeprecationWarning")
    assert (result.stdout, result.stderr) == ("ran until its timeout\n[0, 0, 0] 3 2\n", "")


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs the locale C.UTF-8")
def test_starting_prolog_leaves_the_locale_alone():
    script = f"""
import locale, elowl
before = locale.setlocale(locale.LC_ALL)
elowl.Reasoner({str(UNIVERSITY)!r}).query("Teacher")
print(before, locale.setlocale(locale.LC_ALL))
"""
    before, after = run(script, LC_ALL="C.UTF-8").stdout.split()
    assert "LC_TIME=C;" in before or "/" in before
    assert after == before


def test_a_truth_value_is_read_from_its_lowest_byte():
    """A C function that returns `bool` may leave anything in the higher bytes."""
    declared = ctypes.CFUNCTYPE(c_interface._SIGNATURES["PL_call_predicate"][0], ctypes.c_int)
    identity = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)(lambda number: number)
    assert [bool(ctypes.cast(identity, declared)(n)) for n in (0, 1, 0x100, 0x101)] == [False, True] * 2


def test_inside_a_running_event_loop_and_a_with_block():
    import asyncio

    async def cell():
        with owlready2.World().get_ontology("http://example.org/mine#"):
            return len(elowl.Reasoner(UNIVERSITY).query(TEACHERS))

    assert asyncio.run(cell()) == 3
