"""Strategies that only large inputs choose, forced on small ones and compared with the chase."""

import pytest

from elowl.engines.prolog import candidates, engine, fetching, joins, sets
from elowl.knowledge import rewriter
from elowl.logic import relevance
from elowl.model.plan import Lift
from elowl.rewriting import rewrite
from tests.oracle.comparison import assert_agreement, seeds
from tests.oracle.random_axioms import LOGICS
from tests.reference import local_names
from tests.snippets import reasoner_for

pytestmark = pytest.mark.filterwarnings("ignore::elowl.IncompleteWarning", "ignore::elowl.QueryWarning")

SCAN_AT_ONCE = [(fetching, "_FEW_LOOKUPS", 0), (fetching, "_ROWS_PER_LOOKUP", 10**6)]
FORCED = {
    "evaluating all individuals in bulk": [*SCAN_AT_ONCE, (candidates, "_FEW", 0)],
    "scanning the assertions of all individuals": [*SCAN_AT_ONCE, (fetching, "_BULK_CONCEPTS", -1)],
    "of a batch of individuals": [
        (joins, "_MANY_MATCHES", 0),
        (candidates, "_RULES_PER_ROW", 10**-6),
        (relevance, "_STEPS", 3),
    ],
    "to the store's SQLite": [(sets, "MANY_ROWS", 0), (rewriter, "_FEW_VALUES", 0)],
    "handing a read from": [
        (sets, "MANY_ROWS", 0),
        (engine, "_FEW_TO_VERIFY", 0),
        (candidates, "_RULES_PER_ROW", 10**6),
    ],
    "narrowing the candidates by their edges": [
        (candidates, "_FEW", 0),
        (candidates, "_DEPTH", 1),
        (candidates, "_RULES_PER_ROW", 10**6),
    ],
}
"""What the logger tells of each strategy, and the settings that force it."""


@pytest.mark.slow
@pytest.mark.parametrize("strategy", FORCED)
def test_a_forced_strategy_runs_and_agrees_with_the_chase(strategy, tmp_path, monkeypatch, caplog):
    for module, name, value in FORCED[strategy]:
        monkeypatch.setattr(module, name, value)
    caplog.set_level("INFO", "elowl")
    logics_that_ran_it = set()
    for logic in LOGICS:
        for seed in seeds(2):
            caplog.clear()
            assert_agreement(logic, seed + 1000, tmp_path, exact=logic != "mixed")
            if strategy in caplog.text:
                logics_that_ran_it.add(logic)
    assert len(logics_that_ran_it) >= 3


@pytest.mark.slow
@pytest.mark.parametrize("logic", ["lite", "elhi"])
def test_lifting_is_exact_for_inverses_too(logic, tmp_path, monkeypatch):
    replaced = []

    def lift(edges, local, forks):
        replaced.append(local)
        return Lift(edges, forks=forks)

    monkeypatch.setattr(rewrite, "Lift", lift)
    for seed in seeds(3):
        assert_agreement(logic, seed, tmp_path)
    assert any(replaced)


def test_a_definition_whose_genus_is_below_the_goal_is_skipped(tmp_path, monkeypatch, caplog):
    turtle = ":D owl:equivalentClass [ owl:intersectionOf (:A some(:r, :B)) ] . :A rdfs:subClassOf :C . "
    caplog.set_level("INFO", "elowl")
    for steps, told in (
        (relevance._STEPS, "skipping 1 of 1 definitions"),
        (0, "skipping 0 of 1 definitions"),
    ):
        monkeypatch.setattr(relevance, "_STEPS", steps)
        with reasoner_for(tmp_path, turtle + ":a a :A ; :r [ a :B ] . :d a :D .") as reasoner:
            assert local_names(reasoner.query("C")) == [["a"], ["d"]]
        assert told in caplog.text
