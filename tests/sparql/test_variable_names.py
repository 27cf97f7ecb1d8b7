"""A variable class or property has the answers of the name that it stands for, on the reference cases."""

import io
import re

import pytest

from elowl import Reasoner
from tests.reference import NAMESPACE, cases, local_names

pytestmark = pytest.mark.slow

CASES = 3


def with_variable(query, place):
    """The query with a variable for one name, and a filter that elowl cannot take for that name again."""
    found = re.search(place, query.partition("{")[2])
    if found is None:
        return None
    start, _, pattern = query.partition("{")
    pattern = f"{pattern[: found.start(1)]}?name{pattern[found.end(1) :]}".rpartition("}")[0]
    return f'{start}{{ {pattern} FILTER(STR(?name) = "{NAMESPACE}{found[1][1:]}") }}'


@pytest.mark.parametrize("logic", ["elh", "full", "elhi"])
@pytest.mark.parametrize("place", [r" a (:\w+)", r"\?\w+ (:\w+) [?:]"], ids=["class", "property"])
def test_the_answers_stay(logic, place):
    asked = 0
    for case in [case for case in cases(logic) if case["consistent"]][:CASES]:
        with Reasoner(io.StringIO(case["turtle"])) as reasoner:
            for query in case["queries"]:
                if text := with_variable(query["sparql"], place):
                    assert local_names(reasoner.query(text)) == sorted(query["answers"]), (case["name"], text)
                    asked += 1
    assert asked >= CASES
