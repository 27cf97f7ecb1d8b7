"""When the search starts, when it stops, and what a result says then."""

import logging
import os
import signal
import threading
from itertools import combinations

import owlready2
import pytest

import elowl
from tests.cases.test_logic import EITHER, opened
from tests.reference import local_names

pytestmark = pytest.mark.filterwarnings("error::elowl.errors.IncompleteWarning")

BY_CASES = f"{EITHER} SubClassOf(:A :C) SubClassOf(:B :C) ClassAssertion(:C :b)"


def pigeonhole(holes, premise):
    """Whatever is in the premise has one more pigeon than holes. Refuting that takes exponential time."""
    pigeons = range(holes + 1)
    axioms = [
        f"SubClassOf({premise} ObjectUnionOf({' '.join(f':P{pigeon}_{hole}' for hole in range(holes))}))"
        for pigeon in pigeons
    ]
    axioms += [
        f"DisjointClasses(:P{first}_{hole} :P{second}_{hole})"
        for hole in range(holes)
        for first, second in combinations(pigeons, 2)
    ]
    return " ".join(axioms)


NO_MODEL_IN_TIME = f"{pigeonhole(13, ':A')} ClassAssertion(:A :a) SubClassOf(:A :C)"


def hard_candidate(holes):
    """Every model has `a` in C, and so is `b` plainly."""
    return f"{pigeonhole(holes, ':A')} ClassAssertion(ObjectUnionOf(:C :A) :a) ClassAssertion(:C :b)"


@pytest.fixture
def steps(caplog):
    """A function that counts the times that a step of reasoning was taken."""
    caplog.set_level(logging.INFO, "elowl")
    return lambda name: sum(getattr(record, "step", "") == name for record in caplog.records)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["prolog", "duckdb"])
def test_it_is_on_by_default_on_every_engine(engine, tmp_path, models):
    with opened(tmp_path, BY_CASES, engine=engine) as reasoner:
        answers = reasoner.query(":C")
        assert local_names(answers) == [["a"], ["b"]]
        assert answers.complete and len(answers.possible) == 0
    assert models


def test_effort_0_turns_it_off(tmp_path, steps):
    with opened(tmp_path, BY_CASES, effort=0) as reasoner, pytest.warns(elowl.IncompleteWarning):
        answers = reasoner.query(":C")
    assert (local_names(answers), answers.complete, answers.possible) == ([["b"]], False, None)
    assert steps("searching by cases") == 0


def test_a_complete_query_and_a_yes_do_not_start_it(tmp_path, steps):
    with opened(tmp_path, f"{BY_CASES} ClassAssertion(:D :c)") as reasoner:
        assert local_names(reasoner.query(":D")) == [["c"]]
        assert reasoner.check(":C", ":b")
        assert steps("searching by cases") == 0
        assert reasoner.check(":C", ":a")
        assert steps("searching by cases") == 1


def test_one_model_serves_until_the_data_changes(tmp_path, steps):
    world = owlready2.World()
    with world.get_ontology("http://example.org/t#") as ontology:
        first, second, both, either = (type(name, (owlready2.Thing,), {}) for name in "ABCD")
        first.is_a.append(both)
        second.is_a.append(both)
        either.is_a.append(first | second)
        either("a")
    with elowl.Reasoner(world) as reasoner:
        assert [len(reasoner.query(name)) for name in "ABC"] == [0, 0, 1]
        assert reasoner.is_consistent()
        assert steps("searching for a model") == 1
        either("b", namespace=ontology)
        assert local_names(reasoner.query("C")) == [["a"], ["b"]]
        assert steps("searching for a model") == 2


@pytest.mark.slow
def test_a_failure_to_find_a_model_is_kept(tmp_path, steps):
    with opened(tmp_path, NO_MODEL_IN_TIME, effort=0.01) as reasoner:
        for query, rows in ((":C", [["a"]]), (":P0_0", [])):
            with pytest.warns(elowl.IncompleteWarning, match="ran out of steps.*--effort"):
                answers = reasoner.query(query)
            assert (local_names(answers), answers.possible) == (rows, None)
    assert steps("searching for a model") == 1


@pytest.mark.slow
def test_open_rows_are_possible_until_the_effort_suffices(tmp_path):
    with opened(tmp_path, hard_candidate(7), effort=0.005) as reasoner:
        with pytest.warns(elowl.IncompleteWarning, match="ran out of steps"):
            answers = reasoner.query(":C")
        assert (local_names(answers), local_names(answers.possible)) == ([["b"]], [["a"]])
    with opened(tmp_path, hard_candidate(7)) as reasoner:
        assert local_names(reasoner.query(":C")) == [["a"], ["b"]]


@pytest.mark.slow
def test_the_timeout_stops_it(tmp_path):
    with opened(tmp_path, hard_candidate(13), effort=1e6) as reasoner:
        assert reasoner.is_consistent()
        reasoner.timeout = 0.5
        with pytest.raises(elowl.ReasonerTimeout):
            reasoner.query(":C")
        reasoner.timeout = None
        assert local_names(reasoner.query(":B")) == []


@pytest.mark.slow
def test_ctrl_c_stops_it(tmp_path):
    class Interrupter(logging.Handler):
        def emit(self, record):
            if record.getMessage() == "searching by cases ...":
                threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()

    logger, handler = logging.getLogger("elowl"), Interrupter()
    with opened(tmp_path, hard_candidate(13), effort=1e6) as reasoner:
        level = logger.level
        logger.setLevel(logging.DEBUG)
        logger.addHandler(handler)
        try:
            with pytest.raises(KeyboardInterrupt):
                reasoner.query(":C")
        finally:
            logger.removeHandler(handler)
            logger.setLevel(level)
        assert reasoner.is_consistent()
