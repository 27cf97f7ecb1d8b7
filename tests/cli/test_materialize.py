"""The entailed graph, from the command and as an rdflib Graph."""

import bz2
import gzip
import lzma

import pyoxigraph
import pytest
import rdflib
from rdflib.compare import isomorphic

from elowl import IncompleteWarning, QueryError, Reasoner
from tests.cli.conftest import BEYOND_EL, INCONSISTENT, PREFIXES, UNIVERSITY
from tests.reference import ONTOLOGIES

FAMILY = """
:Mother owl:equivalentClass :Mum ; rdfs:subClassOf :Parent ; rdfs:label "mother"@en .
:Parent rdfs:subClassOf :Person .
:Both rdfs:subClassOf :Person, :Stone . :Stone owl:disjointWith :Person .
:child a owl:ObjectProperty ; owl:inverseOf :parent ; rdfs:subPropertyOf :kin .
:kin rdfs:subPropertyOf :knows .
:age a owl:DatatypeProperty ; rdfs:subPropertyOf :number .
:ann a :Mother ; :child :bea . :bea owl:sameAs :beatrice ; :age 7 .
"""
NEW_IN_FAMILY = """
:Mother rdfs:subClassOf :Mum, :Person . :Mum rdfs:subClassOf :Mother, :Parent, :Person .
:Mum owl:equivalentClass :Mother . :Both rdfs:subClassOf owl:Nothing .
:child rdfs:subPropertyOf :knows .
:ann a :Mum, :Parent, :Person ; :child :beatrice ; :kin :bea, :beatrice ; :knows :bea, :beatrice .
:bea :parent :ann ; :number 7 . :beatrice :parent :ann ; :age 7 ; :number 7 ; owl:sameAs :bea .
"""
PARTS = """
:partOf a owl:TransitiveProperty, owl:ObjectProperty . :near a owl:ObjectProperty .
:Nail rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :partOf ; owl:someValuesFrom :Finger ] .
:Finger rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :partOf ; owl:someValuesFrom :Hand ] .
:Hand rdfs:subClassOf :Limb, [ a owl:Restriction ; owl:onProperty :near ; owl:someValuesFrom :Wrist ] .
"""
PART_OF_EDGES = ":Nail :partOf :Finger, :Hand, :Limb . :Finger :partOf :Hand, :Limb ."


def graph(text):
    return rdflib.Graph().parse(data=PREFIXES + text, format="turtle")


def printed(outcome, format="nt"):
    assert (outcome.status, outcome.err) == (0, "")
    return rdflib.Graph().parse(data=outcome.out, format=format)


@pytest.mark.slow
def test_what_is_new(elowl, turtle):
    assert set(printed(elowl("materialize", turtle(FAMILY), "--only-new"))) == set(graph(NEW_IN_FAMILY))


@pytest.mark.slow
def test_the_whole_graph_is_the_source_and_what_is_new_each_once(elowl, turtle):
    source = turtle("<urn:o> a owl:Ontology ." + FAMILY)
    outcome = elowl("materialize", source)
    assert set(printed(outcome)) == set(graph(FAMILY + NEW_IN_FAMILY))
    assert len(outcome.out.splitlines()) == len(printed(outcome))
    assert set(Reasoner(source).to_rdflib()) == set(printed(outcome))


def test_blank_nodes_of_the_data_get_what_follows(turtle):
    text = ":r a owl:SymmetricProperty ; rdfs:range :B . :a :r _:x ."
    assert isomorphic(Reasoner(turtle(text)).to_rdflib(), graph(text + "_:x a :B ; :r :a . :a a :B ."))


@pytest.mark.slow
@pytest.mark.parametrize(("ending", "module"), [("bz2", bz2), ("xz", lzma)])
def test_the_name_sets_format_and_compression(ending, module, elowl, turtle, tmp_path):
    elowl("materialize", turtle(FAMILY), "--only-new", "-o", target := tmp_path / f"new.rdf.{ending}")
    written = rdflib.Graph().parse(data=module.decompress(target.read_bytes()), format="xml")
    assert set(written) == set(graph(NEW_IN_FAMILY))
    assert elowl("materialize", turtle(FAMILY), "-o", tmp_path / f"new.ofn.{ending}").status == 2


@pytest.mark.slow
def test_the_graph_is_a_source_that_has_nothing_new(elowl, tmp_path):
    target = tmp_path / "all.ttl.gz"
    assert elowl("materialize", UNIVERSITY, "-o", target).err.startswith(f"wrote {target}: ")
    assert gzip.decompress(target.read_bytes()).startswith(b"@prefix")
    assert elowl("materialize", target, "--only-new") == (0, "", "")
    assert elowl("query", target, "-q", "Teacher") == elowl("query", UNIVERSITY, "-q", "Teacher")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # rdflib's, on reading JSON-LD.
@pytest.mark.parametrize(
    ("name", "syntax"), [("ntriples", "nt"), ("turtle", "turtle"), ("rdfxml", "xml"), ("jsonld", "json-ld")]
)
def test_text_comes_through_every_format(name, syntax, elowl, turtle):
    text = r"""<urn:a?b&c> a <http://example.org/123>, <urn:x/>, rdfs:Resource ; :p "", " ", "1.50"^^:type ;
        rdfs:label "<b>&amp; \"q\" ]]> \\ \r\n\t 猫 "@ja . <urn:d> a <http://example.org/456> ."""
    assert set(printed(elowl("materialize", turtle(text), "--format", name), syntax)) == set(graph(text))


@pytest.mark.parametrize(
    ("text", "cause"), [(r':a :p "\u0001" .', "U+0001"), (":a <http://example.org/123> :b .", "XML name")]
)
def test_what_xml_cannot_hold_is_refused_and_the_old_file_stays(text, cause, elowl, turtle, tmp_path):
    (target := tmp_path / "out.rdf").write_text("earlier")
    status, _, err = elowl("materialize", turtle(text), "-o", target)
    assert status == 2 and cause in err
    assert target.read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["kb.ttl", "out.rdf"]


@pytest.mark.slow
def test_existential_edges(elowl, turtle):
    source = turtle(PARTS)
    assert not printed(elowl("materialize", source, "--only-new"))
    everything = printed(elowl("materialize", source, "--only-new", "--existential"))
    assert set(everything) == set(graph(PART_OF_EDGES + ":Hand :near :Wrist ."))
    chosen = printed(elowl("materialize", source, "--only-new", "--property", "partOf"))
    assert set(chosen) == set(graph(PART_OF_EDGES))
    assert set(Reasoner(source).to_rdflib(only_new=True, existential=["partOf"])) == set(chosen)
    with pytest.raises(QueryError, match="object properties"):
        Reasoner(UNIVERSITY).to_rdflib(existential=["age"])


@pytest.mark.slow
def test_mapped_rows_count_as_stated():
    pytest.importorskip("duckdb")
    reasoner = Reasoner(ONTOLOGIES / "clinic/clinic.ttl", mapping=ONTOLOGIES / "clinic/mapping.toml")
    whole, new = reasoner.to_rdflib(), reasoner.to_rdflib(only_new=True)
    patient = next(s for s in whole.subjects(rdflib.RDF.type, rdflib.OWL.Class) if s.endswith("#Patient"))
    expected = {rdflib.URIRef(iri) for (iri,) in reasoner.query("Patient").iris()}
    assert set(whole.subjects(rdflib.RDF.type, patient)) == expected
    assert set(new) < set(whole) and len(whole) - len(new) > len(
        Reasoner(ONTOLOGIES / "clinic/clinic.ttl").to_rdflib()
    )


def test_no_source_is_overwritten(elowl, turtle, tmp_path):
    source = turtle(FAMILY)
    (link := tmp_path / "link.ttl").symlink_to(source)
    status, _, err = elowl("materialize", source, "-o", link)
    assert status == 2 and "one of the sources" in err
    assert source.read_text() == PREFIXES + FAMILY


def test_an_inconsistent_ontology_has_no_graph(elowl, turtle):
    assert elowl("materialize", turtle(INCONSISTENT), "--format", "turtle")[:2] == (3, "")


@pytest.mark.slow
def test_a_graph_that_may_lack_triples_warns(elowl, turtle):
    status, out, err = elowl("materialize", turtle(BEYOND_EL), "--effort", "0")
    assert status == 0 and err.startswith("warning: ") and err.count("\n") == 1
    assert list(pyoxigraph.parse(out, pyoxigraph.RdfFormat.N_TRIPLES))
    with pytest.warns(IncompleteWarning):
        Reasoner(turtle(BEYOND_EL), effort=0).to_rdflib()
