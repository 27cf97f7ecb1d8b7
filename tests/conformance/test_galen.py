"""GALEN's class hierarchy, against the one that Pellet's tests expect."""

import pytest

import elowl
from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.ids import OWL
from elowl.services.reports import classification
from tests.conformance.test_elk import inclusions
from tests.reference import reference
from tests.services.expected import expected

SUBSUMPTIONS = 27_997
TAKING_THE_SEARCH = 17
"""Those that follow from a functional property of an implied element."""


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")
@pytest.mark.parametrize(("effort", "missing"), [(1, 0), (0, TAKING_THE_SEARCH)])
def test_galen(effort, missing):
    with expected(reference("data/bio/galen-conclusions.owl")) as result:
        told = grouped(inclusions(result, result.iri))
    wanted = {(a, b) for a in told for b in reachable([a], lambda name: told.get(name, ())) - {a}}
    with elowl.Reasoner(reference("data/bio/galen.owl"), effort=effort) as reasoner:
        table = classification(reasoner._session, direct=False)
    found, wanted = ({pair for pair in pairs if pair[1] != OWL + "Thing"} for pairs in (table.iris(), wanted))
    assert len(wanted) == SUBSUMPTIONS
    assert found <= wanted
    assert len(wanted - found) == missing
    assert table.complete == (missing == 0)
