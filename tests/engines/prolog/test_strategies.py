"""Strategies that only large inputs choose, forced on small ones and compared with the chase."""

import pytest

from elowl.helpers.thresholds import THRESHOLDS
from elowl.model.plan import Lift
from elowl.rewriting import rewrite
from tests.oracle.comparison import assert_agreement, seeds
from tests.oracle.random_axioms import LOGICS
from tests.reference import local_names
from tests.snippets import reasoner_for

pytestmark = pytest.mark.filterwarnings("ignore::elowl.IncompleteWarning", "ignore::elowl.QueryWarning")

SCAN_AT_ONCE = [(THRESHOLDS, "engine_few_lookups", 0), (THRESHOLDS, "engine_rows_per_lookup", 10**6)]
FORCED = {
    "evaluating all individuals in bulk": [*SCAN_AT_ONCE, (THRESHOLDS, "few_candidates", 0)],
    "scanning the assertions of all individuals": [
        *SCAN_AT_ONCE,
        (THRESHOLDS, "bulk_evaluation_concepts", -1),
    ],
    "of a batch of individuals": [
        (THRESHOLDS, "batched_from", 0),
        (THRESHOLDS, "rules_per_row", 10**-6),
        (THRESHOLDS, "skipping_steps", 3),
    ],
    "to the store's SQLite": [(THRESHOLDS, "sets_from", 0), (THRESHOLDS, "few_values", 0)],
    "handing a read from": [
        (THRESHOLDS, "sets_from", 0),
        (THRESHOLDS, "few_to_verify", 0),
        (THRESHOLDS, "rules_per_row", 10**6),
    ],
    "narrowing the candidates by their edges": [
        (THRESHOLDS, "few_candidates", 0),
        (THRESHOLDS, "candidates_depth", 1),
        (THRESHOLDS, "rules_per_row", 10**6),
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
        (THRESHOLDS.skipping_steps, "skipping 1 of 1 definitions"),
        (0, "skipping 0 of 1 definitions"),
    ):
        monkeypatch.setattr(THRESHOLDS, "skipping_steps", steps)
        with reasoner_for(tmp_path, turtle + ":a a :A ; :r [ a :B ] . :d a :D .") as reasoner:
            assert local_names(reasoner.query("C")) == [["a"], ["d"]]
        assert told in caplog.text
