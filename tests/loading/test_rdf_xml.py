"""RDF/XML means what its grammar says, and its literals come through unchanged."""

import io
from urllib.parse import urljoin

import pyoxigraph
import pytest
import rdflib

from elowl.loading.iris import resolve
from elowl.loading.rdf_xml import read_rdf_xml
from elowl.loading.triples import split_literal
from tests.loading.support import rdf_xml, statements, write
from tests.reference import reference

XHTML = "http://www.w3.org/1999/xhtml"


def triples(text, base="http://example.org/file"):
    return [triple for batch in read_rdf_xml(io.StringIO(text), base, {}) for triple in batch]


@pytest.mark.parametrize(
    ("body", "text"),
    [
        ('<A p:v="one\ntwo\tthree" xmlns:p="urn:p:"/>', "one two three"),
        ('<A rdf:value="one&#10;two&#9;&#13;"/>', "one\ntwo\t\r"),
        ('<A rdf:value="it&apos;s &q; > &lt;!-- x -->"/>', "it's \"'\" > <!-- x -->"),
        ("<A><p>a<!-- x\n y --></p></A>", "a"),
        ("<A><p>a<?x y?>b</p></A>", "ab"),
        ('<A><p>say rdf:ID="1" > rdf:nodeID="2"></p></A>', 'say rdf:ID="1" > rdf:nodeID="2">'),
        ("<A><p><![CDATA[<!-- &q; ]]]]><![CDATA[>]]></p></A>", "<!-- &q; ]]>"),
        ("<A><!-- <![CDATA[ --><p>&amp;q; &q;</p></A>", '&q; "\'"'),
        ("<A><p>  \n </p></A>", "  \n "),
        ("<A><p/></A>", ""),
        ('<A><p>back\\slash\\n "&#x1F600;"</p></A>', 'back\\slash\\n "\U0001f600"'),
        ('<A><p rdf:parseType="Literal"/></A>', ""),
        ('<A><p rdf:parseType="Literal"> a &lt; b <!--c--></p></A>', " a &lt; b <!--c-->"),
        ('<A><p rdf:parseType="Other"><b xmlns=""/></p></A>', "<b></b>"),
        (
            f'<A xmlns:h="{XHTML}"><p rdf:parseType="Literal"><h:a z="&q;" id="1"><h:b/>x</h:a></p></A>',
            f'<h:a xmlns:h="{XHTML}" id="1" z="&quot;\'&quot;"><h:b></h:b>x</h:a>',
        ),
    ],
)
def test_the_text_of_a_literal(body, text):
    found = triples(rdf_xml(body, "<!DOCTYPE rdf:RDF [<!ENTITY q '\"&#39;\"'>]>"))
    assert [split_literal(value)[0] for *_, value in found if value[0] == '"'] == [text]


@pytest.mark.slow
@pytest.mark.parametrize(
    "body",
    [
        '<A rdf:about="#a"><p rdf:ID="s">x</p><q rdf:ID="t" rdf:resource="b"/></A>',
        '<rdf:Seq rdf:about=""><rdf:li>x</rdf:li><rdf:_7>y</rdf:_7><rdf:li rdf:resource="#b"/></rdf:Seq>',
        '<A rdf:ID="a"><p rdf:parseType="Collection"><B rdf:about="#b"/><C/></p></A>',
        '<A rdf:ID="a"><p rdf:parseType="Collection"> </p></A>',
        '<A rdf:ID="a"><p rdf:parseType="Resource"><rdf:li>x</rdf:li><q><B/></q></p></A>',
        '<A rdf:ID="a" xml:lang="fr"><p rdf:type="#B" rdf:value="x"/><q rdf:datatype="#t">1</q></A>',
        '<A rdf:ID="a"><p rdf:datatype="#t"/><q rdf:resource="#b" rdf:value="x"></q></A>',
        '<A xml:base="http://e/x/y#z" rdf:about="../a"><p xml:base="w/" rdf:resource="b"/></A>',
        '<A rdf:ID="a"><p xmlns="urn:q#">x</p><p>y</p></A>',
        '<r:Description xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" r:ID="a" r:type="#A"/>',
        '<A about="#a" xml:space="preserve"><p resource="#b"/><q parseType="Resource"/></A>',
        '<A rdf:nodeID="x"><p rdf:nodeID="y"/></A><B rdf:nodeID="y"/>',
    ],
)
def test_each_production_as_rdflib_reads_it(tmp_path, body):
    expected = statements(rdflib.Graph().parse(data=rdf_xml(body), format="xml"))
    assert statements(write(tmp_path / "a.rdf", rdf_xml(body))) == expected != set()


@pytest.mark.parametrize(
    ("prolog", "body"),
    [
        ("<!DOCTYPE rdf:RDF [<!ENTITY % d '<!ENTITY a \"#a\">'> %d;]>", '<A rdf:about="&a;"/>'),
        ("<!DOCTYPE rdf:RDF [<!ATTLIST A rdf:about CDATA '#a'>]>", "<A/>"),
        ("<!DOCTYPE rdf:RDF [<!ENTITY e '<A rdf:about=\"#a\"/>'>]>", "&e;"),
        ('<!DOCTYPE rdf:RDF SYSTEM "absent.dtd">', '<!-- &x; --><A rdf:about="#a"/>'),
        ('<?xml version="1.1"?><?xml-stylesheet href="a.xsl"?>', '<A rdf:about = "#a"/>'),
    ],
)
def test_a_prolog(tmp_path, prolog, body):
    assert statements(write(tmp_path / "a.rdf", rdf_xml(body, prolog))) == {"a type A"}


@pytest.mark.parametrize("label", ["_:genid1", "1", "file:/a b#genid-2"])
def test_a_blank_node_has_any_label(tmp_path, label):
    body = f'<A rdf:about="#a"><p rdf:nodeID="{label}"/></A><B rdf:nodeID="{label}"/>'
    assert "a p [type B]" in statements(write(tmp_path / "a.rdf", rdf_xml(body)))


def test_a_node_can_be_the_root(tmp_path):
    text = (
        '<Ontology xmlns="http://www.w3.org/2002/07/owl#" r:about="urn:o" r:value="x"'
        ' xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"/>'
    )
    assert statements(write(tmp_path / "a.owl", text)) == {"urn:o value 'x':string"}


def test_elements_nest_to_any_depth():
    assert len(triples(rdf_xml("<A><p>" * 8000 + "</p></A>" * 8000))) == 16_000


@pytest.mark.parametrize(
    "iri", ["g", "./g/", "/g", "//g", "?y", "#s", "", ".", "..", "../../../g", "g/../h?a/../b"]
)
def test_a_relative_iri_under_any_scheme(iri):
    expected = urljoin("http://a/b/c/d;p?q", iri)
    assert resolve(iri, "http://a/b/c/d;p?q#f") == f"<{expected}>"
    assert resolve(iri, "app://a/b/c/d;p?q") == f"<app{expected.removeprefix('http')}>"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bio/ro.owl", "bio/go-nucleus.owl", "lubm/univ-bench.owl"])
def test_a_public_ontology_as_pyoxigraph_reads_it(name):
    def ours(term):
        return "_" if term[0] == "_" else split_literal(term)[0] if term[0] == '"' else term[1:-1]

    def theirs(term):
        return "_" if isinstance(term, pyoxigraph.BlankNode) else term.value

    text = reference(f"data/{name}").read_text(encoding="utf-8")
    quads = pyoxigraph.parse(text, pyoxigraph.RdfFormat.RDF_XML, base_iri="http://e/", lenient=True)
    expected = sorted(tuple(map(theirs, quad.triple)) for quad in quads)
    assert sorted(tuple(map(ours, triple)) for triple in triples(text, "http://e/")) == expected
