"""W3C's approved OWL 2 DL cases under the direct semantics: none is wrong, and nearly all are settled."""

import gzip
import json
import warnings

import pytest

import elowl
from tests.conformance.test_w3c_entailment import follows
from tests.reference import REFERENCE, reference
from tests.services.expected import expected

CHECKS = "data/w3c-dl.jsonl.gz"
UNSETTLED = {
    "New-Feature-Rational-002": "the test itself has a list that does not end in rdf:nil",
    "New-Feature-Rational-003": "the test itself has a list that does not end in rdf:nil",
}


def checks():
    if not (REFERENCE / CHECKS).exists():
        return [pytest.param(None, id="no-reference-material")]
    with gzip.open(REFERENCE / CHECKS, "rt", encoding="utf-8") as lines:
        return [
            pytest.param(check, id=f"{check['name']}/{check['kind']}") for check in map(json.loads, lines)
        ]


def verdict(check, folder):
    """Whether the premise is consistent, or entails the conclusion if there is one."""
    sources = []
    for number, text in enumerate([check["premise"], *(each["text"] for each in check["imports"])]):
        sources.append(folder / f"source-{number}.owl")
        sources[-1].write_text(text, encoding="utf-8")
    if check["conclusion"] is None:
        with elowl.Reasoner(*sources) as reasoner:
            return reasoner.is_consistent()
    (folder / "conclusion.owl").write_text(check["conclusion"], encoding="utf-8")
    with expected(folder / "conclusion.owl") as conclusion:
        (folder / "names.ttl").write_text(conclusion.declarations(), encoding="utf-8")
        with elowl.Reasoner(*sources, folder / "names.ttl") as reasoner:
            try:
                return follows(reasoner, conclusion)
            except elowl.InconsistentOntologyError:
                return True


@pytest.mark.slow
@pytest.mark.parametrize("check", checks())
def test_verdict(check, tmp_path):
    reference(CHECKS)
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = verdict(check, tmp_path)
    doubts = [str(each.message) for each in caught if issubclass(each.category, elowl.IncompleteWarning)]
    assert bool(doubts) == (check["name"] in UNSETTLED), doubts
    assert doubts or found == (check["kind"] in ("consistent", "entailed"))
