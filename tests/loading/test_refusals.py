"""A bad file gets a LoadError with its name, the line where known, and the cause."""

import gzip
import sqlite3
from contextlib import closing

import pytest

from tests.loading.support import FORMATS, PREFIXES, rdf_xml, refusal, write, zoo

LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))


def with_entities(declarations, body):
    return rdf_xml(f"<A><p>{body}</p></A>", f"<!DOCTYPE rdf:RDF [{declarations}]>")


BAD_FILES = {
    "the file is empty": "",
    ": the file is empty": "\n# Only a comment.\n",
    "web page": "<!DOCTYPE html>\n<html><body>404 Not Found<br></body></html>",
    "is a web page": '<?xml version="1.0"?>\n<!-- x --><html xmlns="http://www.w3.org/1999/xhtml"/>',
    "neither RDF/XML nor OWL/XML": '<?xml version="1.0"?><Error><Code>AccessDenied</Code></Error>',
    "begins with 'Not Found'": "Not Found",
    "no format-version": "error: not found",
    "Git LFS": "version https://git-lfs.github.com/spec/v1\n",
    "zip archive": b"PK\x03\x04",
    "compressed file is cut short": gzip.compress(zoo("ttl").encode())[:-20],
    "line 6: the text is not valid UTF-8": (PREFIXES + ":Zoë a :Cat .").encode("latin-1"),
    "encoding 'klingon' is unknown": '<?xml version="1.0" encoding="klingon"?><a/>',
    "line 7: The prefix x: has not been declared": PREFIXES + ":a a :A .\n:a a x:B .",
    "an IRI is malformed": PREFIXES + ":a :p <b, :c .\n:d :e <f> .",
    "triple terms": PREFIXES + ":a :p <<( :a :b :c )>> .",
    "no triple terms": PREFIXES + ":a :p " + "<<( :a :b " * 50_000,
    "line 3: Unknown prefix": rdf_xml("<A>\n<x:p/>\n</A>"),
    "line 2: the XML is not well formed: mismatched tag": rdf_xml("<A></B>"),
    "line 2: the text 'see' stands where an element": rdf_xml("<A><p>see <B/></p></A>"),
    "<C> is inside a property that has a value": rdf_xml("<A><p><B/><C/></p></A>"),
    "rdf:resource cannot be an attribute here": rdf_xml('<A rdf:resource="#a"/>'),
    "line 4: the attribute label has no namespace": rdf_xml('<A label="a"/>', "\n\n"),
    "line 2: &e; is an undefined": rdf_xml('<A rdf:about="&e;a"/>', '<!DOCTYPE rdf:RDF SYSTEM "absent.dtd">'),
    "refer to other entities": with_entities(
        "".join(f'<!ENTITY e{i + 1} "&e{i};">' for i in range(50_000)) + '<!ENTITY e0 "">', "&e50000;"
    ),
    "expands to more than": with_entities('<!ENTITY e0 "ha">' + LAUGHS, "&e12;"),
    "times as long": with_entities(f'<!ENTITY e "{"x" * 50_000}">', "&e;" * 5000),
    "contains itself or": with_entities('<!ENTITY e "&e;">', "&e;"),
    "line 2: the entity &e; is external": with_entities('<!ENTITY e SYSTEM "other.xml">', "&e;"),
    "undefined entity": rdf_xml("<A><p>&e;</p></A>", '<!DOCTYPE rdf:RDF SYSTEM "http://example.invalid/d">'),
    "never fetches a context": '{"@context": ["http://example.invalid/c"], "@id": "a", "p": 1}',
    "the @id 'a b' is no IRI": '{"@id": "a b", "urn:p": 1}',
    "'en_us' is no language tag": '{"@id": "urn:a", "urn:p": [1, {"@value": "x", "@language": "en_us"}]}',
    "'urn:b c' is no IRI": '{"@id": "urn:a", "@type": ["urn:b", "urn:b c"]}',
    "'urn:p q' is no IRI": '{"@id": "urn:a", "urn:p": 1, "urn:p q": 2}',
    "line 1: unexpected '\\x00'": "Class: A\0",
    "states no triple": '{"graphs": [{"nodes": []}]}',
    "owl:unionOf of <http://example.org/t#A> is cyclic": PREFIXES
    + ":A owl:unionOf _:l . _:l rdf:first :B ; rdf:rest _:l .",
    "an rdf:List is cyclic": PREFIXES + ":l rdf:rest :m . :m rdf:rest :l .",
    "has no rdf:rest": PREFIXES + ":A owl:intersectionOf [ rdf:first :B ] .",
    "has no rdf:first": PREFIXES + ":A owl:oneOf [ rdf:rest () ] .",
    "more than one rdf:rest": PREFIXES + ":A owl:oneOf [ rdf:first :a ; rdf:rest (:b), (:c) ] .",
    "an expression contains itself": PREFIXES + "_:x owl:complementOf [ owl:unionOf (_:x) ] .",
    "line 2: expected an axiom, found 'SubclassOf'": "Ontology(\nSubclassOf(<A> <B>))",
    "line 2: SubClassOf cannot have 1 argument": "Ontology(\nSubClassOf(\n<A>))",
    "line 2: the prefix x: of 'x:B' is not declared": "Ontology(\nSubClassOf(<A> x:B))",
    "expected nothing after the ontology": "Ontology(SubClassOf(<A> <B>))) SubClassOf(<A> <C>)",
    "line 2: <Class> lacks its attribute IRI": "<Ontology><Declaration>\n<Class/></Declaration></Ontology>",
    "line 2: unexpected 'Foo:'": "Class: A\n  Foo: B\nClass: C",
}


@pytest.mark.slow
@pytest.mark.parametrize("cause", BAD_FILES)
def test_bad_file(tmp_path, cause):
    path = write(tmp_path / "bad.owl", BAD_FILES[cause])
    message = refusal(path)
    assert message.startswith(str(path))
    assert cause in message


@pytest.mark.parametrize("extension", FORMATS)
def test_truncated_file(tmp_path, extension):
    text = zoo(extension)
    assert "cut.owl, line " in refusal(write(tmp_path / "cut.owl", text[: text.index("chatte")]))


@pytest.mark.parametrize("extension", ["rdf", "owx", "ofn", "jsonld"])
def test_file_that_lacks_only_its_ending(tmp_path, extension):
    text = zoo(extension).rstrip()
    text = text[: text.rindex("</")] if text.endswith(">") else text[:-1]
    assert "ends too early" in refusal(write(tmp_path / "cut.owl", text))


def test_line_of_a_fault_far_into_n_quads(tmp_path):
    text = "<urn:a> <urn:p> <urn:b> <urn:g> .\n" * 20_000 + "<urn:a> <urn:p> .\n"
    assert "line 20001:" in refusal(write(tmp_path / "a.nq", text))


def test_sources_that_are_no_files(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.owl")
    assert "the folder has no file" in refusal(tmp_path)
    assert "never downloads" in refusal("https://example.invalid/a.owl")
    assert "not the name of a file" in refusal("")
    assert "not list" in refusal(["a.owl"])


def test_databases_that_are_no_stores(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as db:
        db.execute("CREATE TABLE t (x)")
    assert "not an owlready2 quadstore" in refusal(tmp_path / "a.db")
    assert "cannot be read" in refusal(write(tmp_path / "b.db", (tmp_path / "a.db").read_bytes()[:200]))
