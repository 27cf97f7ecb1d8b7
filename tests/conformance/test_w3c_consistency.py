"""W3C's verdict on the consistency of each OWL 2 EL conformance case, in each syntax that it comes in."""

import pytest

import elowl
from tests.reference import reference, w3c_files

EXCEPTIONS = {
    "WebOnt-Thing-005": "inconsistent only under the RDF-based semantics; elowl follows the direct semantics",
}


def has_verdict(case, name):
    return name.startswith("premise.") and {"ConsistencyTest", "InconsistencyTest"} & set(case["types"])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")
@pytest.mark.parametrize(("case", "name"), w3c_files(has_verdict))
def test_consistency(case, name):
    path = reference("data/w3c-el") / case["dir"] / name
    expected = "ConsistencyTest" in case["types"]
    # The suite does not ship the one ontology that a premise imports.
    with elowl.Reasoner(path, ignore_missing_imports=bool(case["imports"])) as reasoner:
        assert reasoner.is_consistent() == (expected != (case["id"] in EXCEPTIONS))
