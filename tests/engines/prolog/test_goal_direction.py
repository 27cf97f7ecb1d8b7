"""What a query reads and builds, counted rather than timed."""

import random

import pytest

import elowl
from elowl.engines.prolog import estimates
from elowl.engines.prolog.fetching import Fetcher
from elowl.helpers.thresholds import THRESHOLDS
from tests.reference import local_names
from tests.snippets import reasoner_for


@pytest.fixture
def fetched(monkeypatch):
    """The length of every reply that Prolog gets to a call for assertions."""
    sizes, fetch = [], Fetcher.fetch

    def counting(*arguments):
        reply = fetch(*arguments)
        sizes.append(len(reply))
        return reply

    monkeypatch.setattr(Fetcher, "fetch", counting)
    return sizes


@pytest.mark.slow
def test_a_check_reads_no_more_from_more_data(tmp_path, fetched):
    def read(size):
        data = "".join(f":x{n} a :A ; :r :y{n} , :hub . :y{n} a :B . " for n in range(size))
        theory = "[ owl:intersectionOf (:A some(:r, :B)) ] rdfs:subClassOf :C . :r rdfs:range :D . "
        with reasoner_for(tmp_path, theory + data) as reasoner:
            fetched.clear()
            assert reasoner.check("q(?x) :- C(?x), r(?x, ?y), D(?y)", "x1")
            assert not reasoner.check("C", "hub")
            return len(fetched), sum(fetched) < 1000

    assert read(2000) == read(10)
    assert read(2000)[1]


def test_joins_start_from_the_selective_atom(tmp_path, fetched):
    data = "".join(f":x{n} a :A ; :r :y{n} . " for n in range(2000)) + ":y7 a :B ."
    with reasoner_for(tmp_path, data) as reasoner:
        assert local_names(reasoner.query("q(?x, ?y) :- A(?x), r(?x, ?y), B(?y)")) == [["x7", "y7"]]
    assert sum(fetched) < 200


def test_a_large_join_counts_past_the_usual_limit(tmp_path, fetched, monkeypatch):
    """Both ways into ?x have more edges than are counted at first, and one has ten times the other's."""
    monkeypatch.setattr(estimates, "RETRIEVAL_COUNTS", 300)
    monkeypatch.setattr(THRESHOLDS, "sets_from", float("inf"))
    data = "".join(f":z{n} a :A ; :t :y{n} . " for n in range(10))
    data += "".join(f":y{n} a :B . :x{n} :s :y{n} . " for n in range(400))
    data += "".join(f":x{n} :r :z{n % 10} . " for n in range(4000))
    with reasoner_for(tmp_path, data) as reasoner:
        assert len(reasoner.query("q(?x, ?y, ?z) :- A(?z), B(?y), r(?x, ?z), t(?z, ?y), s(?x, ?y)")) == 10
    assert sum(fetched) < 2000


def test_a_class_test_in_a_large_join_does_not_fetch_one_individual_at_a_time(tmp_path, fetched):
    data = "".join(f":x{n} a :A ; :r :y{n} , :z{n} , :w{n} . " for n in range(1000))
    data += "".join(f":u{n} :d {n} . " for n in range(300)) + ":x0 :d 0 . :y0 a :B ."
    with reasoner_for(tmp_path, "some(:r, :B) rdfs:subClassOf :C . " + data) as reasoner:
        assert len(reasoner.query("q(?x, ?n) :- C(?x), d(?x, ?n)")) == 1
    assert len(fetched) < 10


@pytest.mark.slow
def test_a_long_chain_is_answered_without_its_closure(tmp_path, monkeypatch):
    # The closure has fifty million pairs, which this much memory cannot hold.
    monkeypatch.setenv("ELOWL_PROLOG_MEMORY_MB", "200")
    chain = "".join(f":n{n} :r :n{n + 1} . " for n in range(10_000))
    theory = ":r a owl:TransitiveProperty . some(:r, :A) rdfs:subClassOf :B . :n10000 a :A . "
    with reasoner_for(tmp_path, theory + chain) as reasoner:
        assert len(reasoner.query("q(?y) :- r(n0, ?y)")) == 10_000
        assert len(reasoner.query("q(?x) :- r(?x, n10000)")) == 10_000
        assert len(reasoner.query("B")) == 10_000
        assert reasoner.check("q(?x) :- r(?x, ?y), A(?y)", "n0")
        assert not reasoner.check("q(?x, ?y) :- r(?x, ?y)", "n1", "n0")


@pytest.mark.slow
@pytest.mark.parametrize("named_only", [False, True])
@pytest.mark.parametrize("more", ["", ":q owl:inverseOf :p . :C rdfs:subClassOf some(:q, :D) ."])
def test_an_acyclic_query_with_many_partial_matches(tmp_path, more, named_only):
    """Each of 30 branches matches in 36 ways before the last one fails: backtracking would never end."""
    branches = range(30)
    everything = ", ".join(f":B{i}" for i in branches)
    data = "".join(f":y :p :z{n} . :u{m} :p :z{n} ; a {everything} . " for n in range(6) for m in range(6))
    theory = f":A rdfs:subClassOf some(:p, :C) . {more} :x :r :y . :y a :A . :x2 :r :y2 . "
    atoms = [a for i in branches for a in (f"p(?y, ?z{i})", f"p(?u{i}, ?z{i})", f"B{i}(?u{i})")]
    atoms += ["r(?x, ?y)", "p(?y, ?z)", "p(?u, ?z)", "B(?u)"]
    with reasoner_for(tmp_path, theory + data + f":y2 a :A, :B, {everything} .", timeout=120) as reasoner:
        for seed in range(3):
            random.Random(seed).shuffle(atoms)
            answers = reasoner.query(f"q(?x) :- {', '.join(atoms)}", named_only=named_only)
            assert local_names(answers) == ([] if named_only else [["x2"]])


@pytest.mark.slow
def test_a_deep_hierarchy_and_a_long_path(tmp_path):
    classes = "".join(f":K{n} rdfs:subClassOf :K{n + 1} . " for n in range(5000))
    with reasoner_for(
        tmp_path, classes + ":K5000 rdfs:subClassOf some(:r, :K0) . :a a :K0 ; :s :a ."
    ) as reasoner:
        for role in "rs":
            path = ", ".join(f"{role}(?v{n}, ?v{n + 1})" for n in range(100))
            assert local_names(reasoner.query(f"q(?v0) :- {path}, K4000(?v100)")) == [["a"]]
        with pytest.raises(elowl.QueryError, match="nested too deeply"):
            reasoner.query("q(?v0) :- " + ", ".join(f"s(?v{n}, ?v{n + 1})" for n in range(900)))


@pytest.mark.slow
def test_a_large_class_of_equal_individuals(tmp_path):
    same = "".join(f":n{n} owl:sameAs :n{n + 1} ; :r :m{n} . " for n in range(3000))
    with reasoner_for(tmp_path, same + ":m7 a :A .") as reasoner:
        assert len(reasoner.query("r some A")) == 3001


def test_consistency_needs_no_engine_without_a_way_to_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("ELOWL_PROLOG_MEMORY_MB", "any use of the engine would fail")
    with reasoner_for(tmp_path, ":A rdfs:subClassOf some(:r, :B) . :a a :A .") as reasoner:
        assert reasoner.is_consistent()
        with pytest.raises(elowl.EngineError):
            reasoner.query("A")
