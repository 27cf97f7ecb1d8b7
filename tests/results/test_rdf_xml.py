"""RDF/XML is well-formed, or else refused."""

import io
from xml.dom.minidom import parseString

import pyoxigraph as ox
import pytest

import elowl


def written(turtle):
    with elowl.Reasoner(io.StringIO(turtle)) as reasoner:
        return reasoner.query("CONSTRUCT { <urn:a> ?p ?o } { <urn:a> ?p ?o }").serialize("rdfxml")


@pytest.mark.parametrize(
    "name", ["size_\u00b5m", "m\u00b2x", "gr\u00f6\u00dfe", "1\u00aab", "\u0132ssel", "a\u00b7b"]
)
def test_a_property_is_split_where_an_xml_name_starts(name):
    prefixes = "@prefix xmlns: <urn:x:> . @prefix \u0132: <http://example.org/> ."
    text = written(f"{prefixes} <urn:a> <http://example.org/{name}> 2 .")
    parseString(text)
    predicates = {triple.predicate.value for triple in ox.parse(text, ox.RdfFormat.RDF_XML)}
    assert f"http://example.org/{name}" in predicates


@pytest.mark.parametrize("iri", ["http://example.org/m\u00b2", "http://www.w3.org/2000/xmlns/a", "urn:x:1"])
def test_a_property_that_ends_in_no_name_is_refused(iri):
    with pytest.raises(elowl.ElowlError, match="RDF/XML cannot hold the property"):
        written(f"<urn:a> <{iri}> 2 .")
