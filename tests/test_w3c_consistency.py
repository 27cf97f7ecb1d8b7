"""W3C's verdict on the consistency of each OWL 2 EL conformance case, in each syntax that it comes in."""

import json

import pytest

import elowl
from tests.reference import REFERENCE, reference

EXCEPTIONS = {
    "WebOnt-Thing-005": "inconsistent only under the RDF-based semantics; elowl follows the direct semantics",
}


def premises():
    index = REFERENCE / "data/w3c-el/index.json"
    if not index.exists():
        return [pytest.param(None, None, id="no-reference-material")]
    return [
        pytest.param(case, name, id=f"{case['dir']}/{name}")
        for case in json.loads(index.read_text(encoding="utf-8"))
        for name in case["files"]
        if name.startswith("premise.") and {"ConsistencyTest", "InconsistencyTest"} & set(case["types"])
    ]


@pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")
@pytest.mark.parametrize(("case", "name"), premises())
def test_consistency(case, name):
    path = reference("data/w3c-el") / case["dir"] / name
    expected = "ConsistencyTest" in case["types"]
    # The suite does not ship the one ontology that a premise imports.
    with elowl.Reasoner(path, ignore_missing_imports=bool(case["imports"])) as reasoner:
        assert reasoner.is_consistent() == (expected != (case["id"] in EXCEPTIONS))
