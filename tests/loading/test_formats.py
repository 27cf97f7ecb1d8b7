"""Every format, however it was saved, gives the same triples."""

import bz2
import gzip
import io
import lzma
import sys

import pytest

import elowl
from elowl.loading.limits import MAX_NESTING
from elowl.store.building.dataset import open_dataset
from tests.loading.support import FILES, FORMATS, PREFIXES, rdf_xml, refusal, statements, turtle, write, zoo

SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n\n{text}\n\n".encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.fixture(scope="module")
def expected():
    found = statements(FILES / "zoo.ttl")
    assert {"Dog hasKey (chip)", "[members (Cat Dog Fish); type AllDisjointClasses]"} <= found
    return found


def functional(tmp_path, axioms):
    """The triples of some axioms, without the declarations."""
    found = statements(write(tmp_path / "a.owl", f"Prefix(:=<http://example.org/t#>) Ontology({axioms})"))
    kinds = ("Class", "ObjectProperty", "DatatypeProperty", "NamedIndividual", "AnnotationProperty")
    return {line for line in found if not line.endswith(tuple(f" type {kind}" for kind in kinds))}


@pytest.mark.slow
@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("extension", FORMATS)
def test_format_is_told_by_content(tmp_path, expected, extension, saving):
    path = write(tmp_path / "zoö #1 100%.owl", SAVINGS[saving](zoo(extension)))
    assert statements(path) == expected


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["rdf", "owx"])
@pytest.mark.parametrize("encoding", ["ISO-8859-1", "windows-1252", "macintosh"])
def test_declared_encoding(tmp_path, expected, extension, encoding):
    text = zoo(extension).replace("UTF-8", encoding)
    assert statements(write(tmp_path / "a.owl", text.encode(encoding))) == expected


def test_multibyte_encoding(tmp_path):
    text = rdf_xml('<猫 rdf:about="#タマ"/>', '<?xml version="1.0" encoding="Shift_JIS"?>')
    assert statements(write(tmp_path / "a.owl", text.encode("shift_jis"))) == {"タマ type 猫"}


def test_standard_input(monkeypatch, expected):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(zoo("ofn").encode()))))
    assert statements("-") == expected


def test_folder_gives_its_ontology_files(tmp_path):
    turtle(tmp_path / "a.ttl", ":a a :A .")
    turtle(tmp_path / "inner" / "b.TTL", ":b a :B .")
    for other in ("README.md", "._a.ttl", ".git/c.ttl", "catalog-v001.xml"):
        write(tmp_path / other, "not an ontology")
    assert statements(tmp_path, tmp_path / "a.ttl") == {"a type A", "b type B"}


def test_blank_nodes_of_different_files_differ(tmp_path):
    files = turtle(tmp_path / "a.ttl", "_:x a :A ."), turtle(tmp_path / "b.ttl", "_:x a :B .")
    assert statements(*files) == {"[type A]", "[type B]"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "<http://e/a>  <http://e/p>\t<http://e/b>. # comment",
        "<http://e/\\u0061> <http://e/p> <http://e/b> .",
        "<http://e/a> <http://e/p> <http://e/b> <http://e/graph> .",
        "@prefix e: <http://e/> . e:a e:p e:b .",
        "<a> <p> <b> .",
    ],
)
def test_a_late_line_that_is_not_plain_n_triples(tmp_path, line):
    text = "_:x <http://e/p> <http://e/c> .\n" * 20_000 + line
    assert statements(write(tmp_path / "a.nt", text)) == {"[p c]", "a p b"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "triples"),
    [
        ('<A rdf:ID="1.0"/>', {"1.0 type A"}),
        ('<A rdf:about="#a"><p rdf:nodeID="1"/></A><B rdf:nodeID="1"/>', {"a type A", "a p [type B]"}),
        ('<A rdf:about="#a" rdf:value="x"/>', {"a type A", "a value 'x':string"}),
        ("<A><p>a<!-- c -->b <![CDATA[<&ns;]]></p></A>", {"[p 'ab <&ns;':string; type A]"}),
        ('<A xml:lang="EN"><p>x</p><q xml:lang="">y</q></A>', {"[p 'x':@en; q 'y':string; type A]"}),
        ('<A rdf:about="&ns;a b"><p rdf:parseType="Resource"/></A>', {"a b type A", "a b p []"}),
    ],
)
def test_rdf_xml(tmp_path, body, triples):
    prolog = "<!DOCTYPE rdf:RDF [ <!ENTITY host 'http://example.org'> <!ENTITY ns '&host;/t#'> ]>"
    assert statements(write(tmp_path / "a.owl", rdf_xml(body, prolog))) == triples


@pytest.mark.slow
@pytest.mark.parametrize(
    ("axiom", "triples"),
    [
        ("SubClassOf(:A ObjectUnionOf(:B))", {"A subClassOf [type Class; unionOf (B)]"}),
        ("SubClassOf(<#A> owl:Nothing)", {"A subClassOf Nothing"}),
        ("ClassAssertion(ObjectHasValue(:r _:x) _:x)", None),
        ("ObjectPropertyAssertion(ObjectInverseOf(:r) :a :b)", {"b r a"}),
        ("SameIndividual(:a :b :c)", {"a sameAs b", "b sameAs c"}),
        ("DifferentIndividuals(:a :b :c)", {"[members (a b c); type AllDifferent]"}),
        ("DisjointClasses(:A :A)", {"A disjointWith A"}),
        ("DisjointUnion(:A :B :C)", {"A disjointUnionOf (B C)"}),
        ("HasKey(:A (:r ObjectInverseOf(:s)) (:p))", {"A hasKey (r [inverseOf s] p)"}),
        ("SubObjectPropertyOf(ObjectPropertyChain(:r :s) :t)", {"t propertyChainAxiom (r s)"}),
        (
            "SubClassOf(:A ObjectMinCardinality(2 :r))",
            {"A subClassOf [minCardinality 2:nonNegativeInteger; onProperty r; type Restriction]"},
        ),
        (
            "NegativeObjectPropertyAssertion(:r :a :b)",
            {"[assertionProperty r; sourceIndividual a; targetIndividual b; type NegativePropertyAssertion]"},
        ),
        (
            'DataPropertyRange(:p DatatypeRestriction(xsd:int xsd:minInclusive "1"^^xsd:int))',
            {"p range [onDatatype int; type Datatype; withRestrictions ([minInclusive 1:int])]"},
        ),
        (
            "SubClassOf(Annotation(:by :me) :A :B)",
            {
                "A subClassOf B",
                "[annotatedProperty subClassOf; annotatedSource A; annotatedTarget B; by me; type Axiom]",
            },
        ),
        (
            "DLSafeRule(Body() Head(ClassAtom(:A Variable(:x))))",
            {
                "x type Variable",
                "[body nil; head ([argument1 x; classPredicate A; type ClassAtom]); type Imp]",
            },
        ),
    ],
)
def test_functional_syntax(tmp_path, axiom, triples):
    if triples is None:  # A cycle of blank nodes shows only when a name leads to it.
        axiom += " ObjectPropertyAssertion(:r :a _:x)"
        triples = {"a r [type [hasValue itself; onProperty r; type Restriction]]"}
    assert functional(tmp_path, axiom) == triples


def test_an_undeclared_annotation_property_stays_one(tmp_path):
    path = write(tmp_path / "a.ofn", "Ontology(AnnotationPropertyDomain(<urn:x#p> <urn:x#A>))")
    assert statements(path) == {"p domain A", "p type AnnotationProperty"}


@pytest.mark.parametrize("iri", ["#A", "/A", ":A", "e:A"])
def test_owl_xml_iris_as_tools_shorten_them(tmp_path, iri):
    text = (
        '<Ontology xml:base="http://e/o"><Prefix name="" IRI="#"/><Prefix name="e" IRI="http://e/o#"/>'
        f'<Declaration><Class IRI="{iri}"/></Declaration></Ontology>'
    )
    (found,) = open_dataset([write(tmp_path / "a.owl", text)]).world.classes()
    assert found.iri == ("http://e/o/A" if iri == "/A" else "http://e/o#A")


def test_manchester_as_protege_writes_it(tmp_path):
    text = """Ontology: <urn:o>
        Datatype: xsd:boolean
        DataProperty: p
        ObjectProperty: r
        ObjectProperty:  inverse (r)
            Range: A
        Individual: a
            Facts: p  true, p  -1.5
        Class: B
            Individuals: a, _:file:/genid-1
            SuperClassOf: {a, b}, C
            SubClassOf: D
            Rule:
                B(?x) -> C(?x),
                B(?x) -> D(?x)
Rule: B(?x) -> C(?x)
Rule: B(?x) -> D(?x)
        Class: E
            Individuals: b
    """
    assert statements(write(tmp_path / "a.omn", text)) >= {
        "a p 'true':boolean",
        "a p -1.5:decimal",
        "[inverseOf r; range A]",
        "[oneOf (a b); subClassOf B; type Class]",
        *("a type B", "[type B]", "C subClassOf B", "B subClassOf D", "b type E"),
    }


def test_manchester_spellings(tmp_path):
    text = "Ontology: <urn:o> DataProperty: p Class: A SubClassOf: B that p value 1.5f, p some integer # x"
    assert statements(write(tmp_path / "a.omn", text)) >= {
        "A subClassOf [intersectionOf (B [hasValue 1.5:float; onProperty p; type Restriction]); type Class]",
        "A subClassOf [onProperty p; someValuesFrom integer; type Restriction]",
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data_range", "inside", "outside"),
    [
        ("xsd:double[>= 1.5]", '"2"^^xsd:double', '"1"^^xsd:double'),
        ("xsd:float[> 1]", "INFf", "NaNf"),
        (
            "xsd:dateTime[> 2020-01-01T00:00:00Z]",
            '"2021-01-01T00:00:00Z"^^xsd:dateTime',
            '"2019-01-01T00:00:00Z"^^xsd:dateTime',
        ),
    ],
)
def test_a_bare_bound_has_the_restricted_datatype(tmp_path, data_range, inside, outside):
    text = f"""Ontology: <urn:o> DataProperty: p Class: A EquivalentTo: p some {data_range}
        Individual: a Facts: p {inside} Individual: b Facts: p {outside}"""
    assert elowl.Reasoner(write(tmp_path / "a.omn", text)).query("A").iris() == [("urn:o#a",)]


NESTINGS = {
    "ttl": (PREFIXES + ":A owl:equivalentClass ", "[owl:complementOf ", ":B", "]", "."),
    "ofn": ("Ontology(SubClassOf(<A> ", "ObjectComplementOf(", "<B>", ")", "))"),
    "omn": ("Class: A SubClassOf: ", "r some (", "B", ")", ""),
    "owx": (
        '<Ontology><SubClassOf><Class IRI="A"/>',
        "<ObjectComplementOf>",
        '<Class IRI="B"/>',
        "</ObjectComplementOf>",
        "</SubClassOf></Ontology>",
    ),
    "jsonld": (
        '{"@id": "A", "urn:p": ',
        '{"http://www.w3.org/2002/07/owl#complementOf": ',
        '{"@id": "B"}',
        "}",
        "}",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("extension", NESTINGS)
def test_nesting_limit(tmp_path, extension):
    def nested(levels):
        start, opening, middle, closing, end = NESTINGS[extension]
        return write(tmp_path / "deep.owl", start + opening * levels + middle + closing * levels + end)

    assert max(line.count("[") for line in statements(nested(MAX_NESTING))) == MAX_NESTING
    for levels in (MAX_NESTING + 1, 20_000):
        assert f"nested more than {MAX_NESTING} levels" in refusal(nested(levels))


@pytest.mark.slow
def test_deep_hierarchies_and_long_lists_are_no_nesting(tmp_path):
    chain = "".join(f":C{i} rdfs:subClassOf :C{i + 1} ." for i in range(5000))
    members = " ".join(f":C{i}" for i in range(5000))
    dataset = open_dataset([turtle(tmp_path / "a.ttl", f"{chain} :A owl:unionOf ({members}) .")])
    assert dataset.db.execute("SELECT count(*) FROM objs").fetchone()[0] > 15_000
