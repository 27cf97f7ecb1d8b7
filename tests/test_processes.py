"""Results and errors cross between processes, and a Reasoner survives a fork in the middle of a call."""

import os
import pickle
import signal
import threading

import pytest

import elowl
from tests.reference import ONTOLOGIES
from tests.snippets import reasoner_for


@pytest.mark.slow
@pytest.mark.parametrize(
    "ask",
    [
        lambda reasoner: reasoner.explain("Teacher", "alice"),
        lambda reasoner: reasoner.compare("teaches some Course"),
        lambda reasoner: reasoner.compare(),
        lambda reasoner: reasoner.profile(),
    ],
    ids=["explanation", "comparison of a query", "comparison of all", "profile"],
)
def test_a_report_is_pickled_whole(ask):
    with elowl.Reasoner(ONTOLOGIES / "university.ttl") as reasoner:
        report = ask(reasoner)
    copy = pickle.loads(pickle.dumps(report))
    assert (type(copy), str(copy)) == (type(report), str(report))


def test_an_inconsistency_is_pickled_with_its_individuals(tmp_path):
    with pytest.raises(elowl.InconsistentOntologyError) as raised:
        reasoner_for(tmp_path, ":A owl:disjointWith :B . :a a :A, :B .").query("A")
    copy = pickle.loads(pickle.dumps(raised.value))
    assert isinstance(copy, elowl.InconsistentOntologyError)
    assert (str(copy), copy.individuals) == (str(raised.value), ("http://example.org/t#a",))


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
def test_a_child_answers_although_another_thread_was_in_a_call():
    reasoner = elowl.Reasoner(ONTOLOGIES / "university.ttl")
    entered, forked = threading.Event(), threading.Event()

    def stay_in_a_call():
        with reasoner._session.call():
            entered.set()
            forked.wait()

    thread = threading.Thread(target=stay_in_a_call)
    thread.start()
    entered.wait()
    if (child := os.fork()) == 0:
        try:
            signal.alarm(60)
            os._exit(len(reasoner.query("Teacher")))
        finally:
            os._exit(99)
    forked.set()
    thread.join()
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 3
    assert len(reasoner.query("Teacher")) == 3
