"""The whole pipeline against an independent chase, on seeded random knowledge bases and queries.

Each problem is also put to the engine alone, at effort 0, since the search would make up for its faults.
ELOWL_SEEDS=500 widens the run. A failure prints a shrunken knowledge base and query.
"""

import pytest

from tests.oracle import matching, turtle
from tests.oracle.certain import Oracle
from tests.oracle.comparison import assert_agreement, problem, seeds
from tests.oracle.random_axioms import LOGICS
from tests.oracle.random_queries import folded_model
from tests.oracle.syntax import Query
from tests.reference import cases

pytestmark = pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")

EXACT_LOGICS = [logic for logic in LOGICS if logic != "mixed"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(10))
@pytest.mark.parametrize("logic", EXACT_LOGICS)
def test_exact_and_complete(logic, seed, effort, tmp_path):
    assert_agreement(logic, seed, tmp_path, effort=effort)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(30))
def test_mixed_logics_are_sound_and_exact_when_complete(seed, effort, tmp_path):
    assert_agreement("mixed", seed, tmp_path, exact=False, effort=effort)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("logic", LOGICS)
def test_not_means_known_not(logic, seed, effort, tmp_path):
    assert_agreement(
        logic, seed, tmp_path, exact=logic != "mixed" and effort > 0, negation=True, effort=effort
    )


@pytest.mark.slow
@pytest.mark.parametrize("logic", LOGICS)
def test_the_problems_have_traps_and_need_implied_elements(logic):
    traps = implied = 0
    for seed in range(5):
        oracle, queries = problem(logic, seed)
        folded = folded_model(oracle.axioms)
        for query in queries:
            if (certain := oracle.answers(query)) is not None:
                traps += certain < matching.answers(folded, query)
                implied += certain > oracle.answers(query, named_only=True)
    assert traps >= 2
    assert implied >= 2


@pytest.mark.slow
@pytest.mark.parametrize("logic", [logic for logic in EXACT_LOGICS if logic != "data"])
def test_the_oracle_agrees_with_the_reference_cases(logic):
    for case in cases(logic)[:30]:
        oracle = Oracle(turtle.read(case["turtle"]))
        assert oracle.consistent == case["consistent"], case["name"]
        for query in case["queries"]:
            for key in ("answers", "named_only"):
                rows = oracle.answers(Query.from_sparql(query["sparql"]), named_only=key == "named_only")
                assert rows == {tuple(f":{name}" for name in row) for row in query[key]}, case["name"]
