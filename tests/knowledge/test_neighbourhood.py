"""A check runs keys and functional properties only if they can bear on the individuals that it meets."""

import logging
import random

import pytest

from tests.reference import local_names
from tests.snippets import reasoner_for

AXIOMS = """:r a owl:ObjectProperty, owl:FunctionalProperty . :s a owl:InverseFunctionalProperty .
:A owl:hasKey (:d) . some(:t, :B) rdfs:subClassOf :C .
"""
BYSTANDERS = "".join(f":m{n} a :A ; :r :n{n} ; :s :o{n} ; :d {1000 + n} .\n" for n in range(300))
CLOSURE = "finding equal individuals"


@pytest.mark.slow
@pytest.mark.parametrize(
    "equating",
    [
        ":x :r :b, :c .",
        ":b :s :x . :c :s :x .",
        ":b a :A ; :d 1 . :c a :A ; :d 1 .",
        ":x :r :b . :y :r :c . :x :s :z . :y :s :z .",
    ],
)
def test_the_closure_waits_for_a_check_that_needs_it(tmp_path, caplog, equating):
    reasoner = reasoner_for(tmp_path, f"{AXIOMS}{BYSTANDERS} :a :t :b . :c a :B . :m1 :t :n2 . {equating}")
    with caplog.at_level(logging.DEBUG, "elowl"):
        assert not reasoner.check("C", "m1")
        assert local_names(reasoner.query("q(?y) :- r(m1, ?y)")) == [["n1"]]
        assert reasoner.check("B", "c")
        assert CLOSURE not in caplog.text
        assert reasoner.check("C", "a")
        assert CLOSURE in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_checks_agree_with_the_whole_closure(tmp_path, seed):
    rng, nodes = random.Random(seed), [f"i{n}" for n in range(10)]
    facts = [f":{rng.choice(nodes)} :{rng.choice('rrsstt')} :{rng.choice(nodes)} ." for _ in range(14)]
    facts += [f":{node} a :{rng.choice('AABD')} ; :d {rng.randrange(12)} ." for node in nodes]
    text = AXIOMS + BYSTANDERS + "\n".join(facts)
    expected = {name for (name,) in local_names(reasoner_for(tmp_path, text).query("B or C"))}
    assert {node for node in nodes if reasoner_for(tmp_path, text).check("B or C", node)} == expected


def test_a_cascade_of_merges_takes_one_round(tmp_path, monkeypatch):
    from elowl.knowledge.horn import closure

    rounds, merge = [], closure.merge_successors
    monkeypatch.setattr(closure, "merge_successors", lambda *given: rounds.append(1) or merge(*given))
    paths = "".join(f":a{n} :r :a{n + 1} . :b{n} :r :b{n + 1} .\n" for n in range(100))
    reasoner = reasoner_for(tmp_path, f"{AXIOMS}{paths} :a0 owl:sameAs :b0 . :a100 a :B .")
    assert local_names(reasoner.query("B")) == [["a100"], ["b100"]]
    assert len(rounds) == 2
