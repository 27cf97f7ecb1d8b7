"""Methods that only large inputs choose, forced on small ones and compared with the chase."""

import pytest

from elowl.engines.prolog import candidates, fetching, joins
from elowl.logic import relevance
from elowl.model.plan import Lift
from elowl.rewriting import rewrite
from tests.oracle.comparison import assert_agreement, seeds
from tests.oracle.random_axioms import LOGICS

pytestmark = pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")

FORCED = {
    "bulk": [(fetching, "_FEW_LOOKUPS", 0), (fetching, "_ROWS_PER_LOOKUP", 10**6), (candidates, "_FEW", 0)],
    "batches": [(joins, "_MANY_MATCHES", 0), (candidates, "_RULES_PER_ROW", 10**-6), (relevance, "_STEPS", 3)],
    "pooled": [(candidates, "_FEW", 0), (candidates, "_DEPTH", 1), (candidates, "_RULES_PER_ROW", 10**6)],
}


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("logic", LOGICS)
@pytest.mark.parametrize("strategy", FORCED)
def test_a_forced_strategy_agrees_with_the_chase(strategy, logic, seed, tmp_path, monkeypatch):
    for module, name, value in FORCED[strategy]:
        monkeypatch.setattr(module, name, value)
    assert_agreement(logic, seed + 1000, tmp_path, exact=logic != "mixed")


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("logic", ["lite", "elhi"])
def test_lifting_is_exact_for_inverses_too(logic, seed, tmp_path, monkeypatch):
    monkeypatch.setattr(rewrite, "Lift", lambda edges, _, forks: Lift(edges, forks=forks))
    assert_agreement(logic, seed, tmp_path)
