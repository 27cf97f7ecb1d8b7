"""The names that the page's editor inserts."""

import io

import pytest

from elowl import Reasoner
from elowl.names.spelling import bracket
from elowl.server.naming import unmistakable_name
from tests.cli.conftest import PREFIXES

T, OBO = "http://example.org/t#", "http://purl.obolibrary.org/obo/"
CLASSES = {
    T + "Plain": ("", "Plain"),
    T + "C1": ("two words", "two_words"),
    T + "C2": ("two_words ", "C2"),
    T + "C3": ("shared", "C3"),
    T + "C4": ("shared", "C4"),
    T + "Filter": ("", ":Filter"),
    T + "some": ("", ":some"),
    T + "date": ("", ":date"),
    T + "12": ("", ":12"),
    T + "twin": ("", ":twin"),
    OBO + "GO_0000001": ("5'-end, capped", "GO:0000001"),
    "urn:x:a/b(c)": ("", "<urn:x:a/b(c)>"),
}
"""The label of each class, and the name that is wanted for it."""
PLACES = (
    "SELECT ?x {{ ?x a {} }}",
    "SELECT ?x {{ ?x ?p {} FILTER(?p = rdf:type) }}",
    "SELECT ?x {{ ?x a ?c FILTER(?c = {}) }}",
    "SELECT ?x {{ VALUES ?c {{ {} }} ?x a ?c }}",
    "SELECT ?x {{ {} ^a ?x }}",
    "q(?x) :- {}(?x)",
    "{}",
)


@pytest.fixture(scope="module")
def reasoner():
    lines = [f":member{place} a {bracket(iri)} ." for place, iri in enumerate(CLASSES)]
    lines += [f'{bracket(iri)} rdfs:label "{label}" .' for iri, (label, _) in CLASSES.items() if label]
    with Reasoner(
        io.StringIO("\n".join([PREFIXES, *lines, "<urn:other/twin> a owl:NamedIndividual ."]))
    ) as r:
        yield r


def name_of(reasoner, iri, **prefixes):
    with (session := reasoner._session).call():
        return unmistakable_name(session.names, session.names.terms.find(iri), prefixes)


@pytest.mark.parametrize("iri", CLASSES)
def test_a_name_means_its_entity_in_every_place(reasoner, iri):
    assert (name := name_of(reasoner, iri)) == CLASSES[iri][1]
    for query in PLACES:
        assert reasoner.query(query.format(name)).iris() == [(f"{T}member{list(CLASSES).index(iri)}",)], query


def test_the_prefixes_of_the_query_count(reasoner):
    assert name_of(reasoner, T + "twin", t=T) == "t:twin"
    assert name_of(reasoner, T + "twin", **{"": "urn:other/"}) == f"<{T}twin>"
    assert name_of(reasoner, OBO + "GO_0000001", GO="urn:other/") == "obo:GO_0000001"
