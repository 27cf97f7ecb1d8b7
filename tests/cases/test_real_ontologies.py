"""Published ontologies outside EL: `classify` and `realize` give the reference's rows, with no warning."""

import gzip

import pytest

import elowl
from elowl.model.ids import OWL, STANDARD_PREFIXES
from elowl.services.reports import classification, realization
from tests.cases.watching import checking_models
from tests.reference import reference

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::elowl.errors.IncompleteWarning")]

NAMES = ["pizza", "primer", "ssn", "time", "schema", "brick11", "brick14", "owl2bench-dl", "taxon-unions"]
NAMES += ["gocam", "wine"]


def source(name):
    return next(path for path in reference("data/real").glob(f"{name}.*") if "expected" not in path.name)


def expected_rows(name):
    with gzip.open(reference(f"data/real/{name}.expected.tsv.gz"), "rt", encoding="utf-8") as lines:
        found = {tuple(line.rstrip("\n").split("\t")) for line in lines}
    if name == "time":
        # January's month is the plain text "--01" but must be an xsd:gMonth, a datatype that HermiT ignores.
        january = ("subclass", "http://www.w3.org/2006/time#January")
        found = {row for row in found if row[:2] != january} | {(*january, OWL + "Nothing")}
    return found


def rows(kind, table):
    """The reference leaves out the built-in vocabulary, apart from owl:Nothing as a superclass."""
    built_in = tuple(STANDARD_PREFIXES.values())
    return {
        (kind, first, second)
        for first, second in table.iris()
        if not first.startswith(built_in) and (second == OWL + "Nothing" or not second.startswith(built_in))
    }


@pytest.mark.parametrize("name", NAMES)
def test_classes_and_types(name):
    with elowl.Reasoner(source(name)) as reasoner:
        classes = classification(reasoner._session, direct=False)
        types = realization(reasoner._session, direct=False)
    assert classes.complete and types.complete
    assert rows("subclass", classes) | rows("type", types) == expected_rows(name)


@pytest.mark.parametrize("name", ["pizza", "primer", "ssn", "time", "owl2bench-dl", "taxon-unions"])
def test_models_satisfy_the_axioms(name):
    with elowl.Reasoner(source(name)) as reasoner, checking_models(every=100) as models:
        classification(reasoner._session)
    assert models


@pytest.mark.parametrize("name", ["om2", "roberts"])
def test_a_hard_ontology_is_classified_completely(name):
    with elowl.Reasoner(source(name)) as reasoner:
        classes = classification(reasoner._session, direct=False)
    assert classes.complete
    if name == "roberts":  # No other reasoner finished OM 2.
        assert rows("subclass", classes) == {row for row in expected_rows(name) if row[0] == "subclass"}


def test_the_cell_ontology_slim_is_classified_completely():
    with elowl.Reasoner(reference("data/bio/blood_and_immune_upper_slim.owl")) as reasoner:
        assert classification(reasoner._session).complete
