"""The W3C's SPARQL 1.1 tests, with `standard` and `named_only`."""

from collections import Counter

import pytest

from elowl import QueryError, Reasoner
from tests.conformance.w3c_sparql import as_source, cases, difference
from tests.reference import REFERENCE, reference

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::elowl.QueryWarning")]

CASES = list(cases(REFERENCE / "data/w3c-sparql"))

S6 = ("http://example.org/s6", "http://example.org/p6")
DIFFERENCES = {
    # Literals compare by value: the store keeps the double, and not its spelling.
    "csv-tsv-res/csv03": ([(*S6, "1.0E6")], [(*S6, "1000000.0")]),
}
"""The rows that are missing, and those that are extra."""


def test_the_manifests_are_read():
    reference("data/w3c-sparql")
    folders = Counter(case.name.partition("/")[0] for case in CASES)
    assert (len(CASES), len(folders), folders["entailment"]) == (385, 16, 47)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(case):
    has_data = case.data is not None and case.data.read_text(encoding="utf-8").strip()
    named = as_source([(path, path.as_uri()) for path in case.graphs])
    with Reasoner(*[case.data] * bool(has_data), named) as reasoner:
        reasoner.update(";".join(f"CREATE SILENT GRAPH <{path.as_uri()}>" for path in case.graphs))
        if case.kind.startswith("Negative"):
            with pytest.raises(QueryError, match=r"^line "):
                reasoner.query(case.text, standard=True, named_only=True)
            return
        answers = reasoner.query(case.text, standard=True, named_only=True)
        assert answers.complete
        if case.result is not None:
            assert difference(case, answers) == DIFFERENCES.get(case.name, ([], []))
