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

OUTSIDE_EL = 17
"""Of 27,997 subsumptions. GALEN's functional properties are not applied to implied elements."""


def test_galen():
    with expected(reference("data/bio/galen-conclusions.owl")) as result:
        told = grouped(inclusions(result, result.iri))
    wanted = {(a, b) for a in told for b in reachable([a], lambda name: told.get(name, ())) - {a}}
    with (
        elowl.Reasoner(reference("data/bio/galen.owl")) as reasoner,
        pytest.warns(elowl.IncompleteWarning, match="functional property"),
    ):
        found = set(classification(reasoner._session, direct=False).iris())
    found, wanted = ({pair for pair in pairs if pair[1] != OWL + "Thing"} for pairs in (found, wanted))
    assert found <= wanted
    assert len(wanted - found) <= OUTSIDE_EL
