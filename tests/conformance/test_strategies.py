"""The reference cases have the same answers with every strategy forced on, and with every one forced off."""

import io
from dataclasses import fields

import pytest

import elowl
from elowl.helpers.thresholds import Thresholds
from tests.cases.test_reference_cases import results
from tests.conformance.test_cases import GENERATED, assert_exact
from tests.forcing import ON_AND_OFF, every_strategy
from tests.reference import cases

EVERY = 6


@pytest.fixture(params=[True, False], ids=["on", "off"])
def forced(request):
    with every_strategy(request.param):
        yield


def test_every_threshold_can_be_forced():
    assert ON_AND_OFF.keys() == {each.name for each in fields(Thresholds)}


@pytest.mark.slow
@pytest.mark.parametrize("logic", [*GENERATED, "edge"])
def test_cases_of_the_engine(logic, forced, effort, tmp_path):
    assert_exact(cases(logic)[:: 1 if logic == "edge" else EVERY], tmp_path, logic != "edge", effort)


@pytest.mark.slow
@pytest.mark.parametrize("logic", ["unions", "counting", "closed", "ranges", "rules"])
def test_cases_of_the_search(logic, forced):
    for case in cases(f"dl/{logic}")[1::EVERY]:
        with elowl.Reasoner(io.StringIO(case["ofn"])) as reasoner:
            for question, found, certain, warned in results(reasoner, case):
                assert (found, warned) == (certain, False), (case["name"], question)
