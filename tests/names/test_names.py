"""Names to ids and back."""

import re
from types import MappingProxyType

import pytest

from elowl.errors import QueryError
from elowl.names.names import Kind, Names
from elowl.store.name_index import INDEXES
from tests.syntax.knowledge import T, open_names, open_store

OBO = "http://purl.obolibrary.org/obo/"


@pytest.mark.parametrize(
    ("text", "kind", "iri"),
    [
        ("Course", Kind.CLASS, T + "Course"),
        ("'a course'", Kind.CLASS, T + "Course"),
        ("'Course'", Kind.CLASS, T + "Course"),
        (":Twin", Kind.CLASS, T + "Twin"),
        ("Gro\u0308ße", Kind.CLASS, T + "Größe"),
        ("GO:0005634", Kind.CLASS, OBO + "GO_0005634"),
        ("GO_0005634", Kind.CLASS, OBO + "GO_0005634"),
        ("obo:GO_0005634", Kind.CLASS, OBO + "GO_0005634"),
        ("Zellkern", Kind.CLASS, OBO + "GO_0005634"),
        ("part_of", Kind.PROPERTY, OBO + "BFO_0000050"),
        ("overlaps", Kind.PROPERTY, OBO + "RO_0002131"),
        ("owl:Nothing", Kind.CLASS, "http://www.w3.org/2002/07/owl#Nothing"),
        ("Alice Smith", Kind.INDIVIDUAL, T + "alice"),
        (T + "alice", Kind.INDIVIDUAL, T + "alice"),
        (f"<{T}alice>", Kind.INDIVIDUAL, T + "alice"),
        ("other:twin", Kind.INDIVIDUAL, "http://example.org/other/twin"),
    ],
)
def test_resolves(text, kind, iri, names):
    assert names.terms.iri(names.resolve(text, kind)) == iri


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("Twin", Kind.CLASS, f"ambiguous; use one of <http://example.org/other/Twin>, <{T}Twin>"),
        ("twin", Kind.INDIVIDUAL, "ambiguous"),
        ("'cell'", Kind.CLASS, "use one of CL:0000000, GO:0000002"),
        ("course", Kind.CLASS, "did you mean Course?"),
        ("'nucleos'", Kind.CLASS, "did you mean 'nucleus'?"),
        ("GO:005634", Kind.CLASS, "did you mean 'nucleus'"),
        ("partOf", Kind.PROPERTY, "did you mean 'part of'?"),
        ("alcie", Kind.INDIVIDUAL, "did you mean alice?"),
        ("http://example.org/t/alice", Kind.INDIVIDUAL, "did you mean alice?"),
        ("ub:Course", Kind.CLASS, "no prefix ub: is declared"),
        ("Course", Kind.INDIVIDUAL, "Course is a class, not an individual"),
        ("", Kind.INDIVIDUAL, "unknown individual"),
        ("%' OR 1=1 --\0\udcff", Kind.INDIVIDUAL, "unknown individual"),
    ],
)
def test_refuses(text, kind, message, names):
    with pytest.raises(QueryError, match=re.escape(message)):
        names.resolve(text, kind)


@pytest.mark.parametrize(
    ("iri", "shown"),
    [
        (T + "Course", "Course"),
        (OBO + "GO_0005634", "'nucleus'"),
        (OBO + "GO_0000001", r"'5\' end\n\\'"),
        (OBO + "CL_0000000", "CL:0000000"),
        (T + "Twin", ":Twin"),
        (T + "value", "'value'"),
        (T + "p001", r"'first <b>\u001B[31m'"),
        ("http://example.org/slash/", "<http://example.org/slash/>"),
    ],
)
def test_display(iri, shown, names):
    assert names.display(names.terms.find(iri)) == shown


def test_an_iri_with_the_name_wins_over_a_label(tmp_path):
    names = open_names(
        tmp_path, ':part_of a owl:ObjectProperty . :p a owl:ObjectProperty ; rdfs:label "part of" .'
    )
    assert names.terms.iri(names.resolve("part_of", Kind.PROPERTY)) == T + "part_of"
    assert names.terms.iri(names.resolve("'part of'", Kind.PROPERTY)) == T + "p"


def test_with_the_index_no_name_scans_the_resources(tmp_path):
    store = open_store(tmp_path)
    db = store.dataset.db
    for statement in INDEXES:
        db.execute(statement)
    store.signature()
    statements = []
    db.set_trace_callback(statements.append)
    names = Names(store)
    found = [names.individual("alice"), names.individual("Alice Smith"), names.resolve("Course", Kind.CLASS)]
    db.set_trace_callback(None)
    assert found == [store.terms.find(T + name) for name in ("alice", "alice", "Course")]
    plans = [
        row[-1]
        for sql in statements
        if sql.startswith("SELECT")
        for row in db.execute(f"EXPLAIN QUERY PLAN {sql}")
    ]
    assert any("elowl_resources_local_name" in plan for plan in plans)
    assert not [plan for plan in plans if re.match("SCAN (resources|datas|objs)", plan)]


def test_names_from_mapped_tables(tmp_path):
    store = open_store(tmp_path)

    class Tables:
        classes = frozenset({store.terms.intern("urn:db:Row")})
        properties = frozenset()
        prefixes = MappingProxyType({"db": "urn:db:", "other": "urn:db:"})

        def labelled(self):
            return [(store.terms.intern("urn:db:row7"), "FBN1")]

        def with_label(self, label):
            return [node for node, text in self.labelled() if text == label]

        def labels(self, nodes):
            return {node: text for node, text in self.labelled() if node in nodes}

        def find_individuals(self, name):
            iris = ["urn:db:row7", "urn:db:alice"]
            return [store.terms.intern(iri) for iri in iris if name in (iri, iri.removeprefix("urn:db:"))]

    names = Names(store, Tables())
    assert names.individual("urn:db:row7") == names.individual("row7") == store.terms.find("urn:db:row7")
    assert names.display(names.resolve("Row", Kind.CLASS)) == "Row"
    with pytest.raises(QueryError, match="ambiguous"):
        names.individual("alice")
    row = names.individual("row7")
    assert {names.individual(text) for text in ("db:row7", "other:row7", "FBN1", "'FBN1'")} == {row}
    assert (names.display(row), names.labels([row])) == ("FBN1", {row: "FBN1"})
    with pytest.raises(QueryError, match="did you mean FBN1"):
        names.individual("FBN11")


TERMS = """
obo:X_1 a owl:Class ; rdfs:label "heart defect" ; oio:hasAlternativeId "X:9" ;
    oio:hasExactSynonym "cardiac defect", "valve", "pump", "shared" ; oio:hasRelatedSynonym "murmur" .
obo:X_2 a owl:Class ; rdfs:label "valve" ; oio:hasExactSynonym "shared" .
obo:X_3 a owl:Class ; owl:deprecated true ; obo:IAO_0100001 obo:X_4 .
obo:X_4 a owl:Class ; owl:deprecated true ; obo:IAO_0100001 "X:1", obo:X_3 .
obo:X_5 a owl:Class ; owl:deprecated true . :pump a obo:X_1 .
"""


def test_an_alias_counts_only_when_no_name_or_label_does(tmp_path):
    names = open_names(tmp_path, TERMS)
    first, second = (names.terms.find(f"{OBO}X_{n}") for n in (1, 2))
    for text in (
        "cardiac defect",
        "'cardiac defect'",
        "cardiac_defect",
        "X:9",
        "X_9",
        "obo:X_9",
        OBO + "X_9",
    ):
        assert names.means(text, Kind.CLASS) == [first], text
        assert names.means(text, Kind.CLASS, aliases=False) == []
    assert names.means("valve", Kind.CLASS) == [second]
    assert names.means("pump", Kind.CLASS) == names.means("murmur", Kind.CLASS) == []
    with pytest.raises(QueryError, match="ambiguous; use one of X:1, X:2"):
        names.resolve("shared", Kind.CLASS)


def test_obsolete_terms(tmp_path):
    names = open_names(tmp_path, TERMS)
    one, two, three, four, five = (names.terms.find(f"{OBO}X_{n}") for n in range(1, 6))
    assert names.replacements([one, two, three, four, five]) == {three: [one], four: [one], five: []}
    assert names.with_alt_id("X:9") == names.with_alt_id(OBO + "X_9") == [one]
    assert names.with_alt_id("cardiac defect") == []


def test_only_a_name_of_the_same_kind_hides_a_short_name(tmp_path):
    names = open_names(
        tmp_path, ":a a :A ; rdfs:seeAlso other:a . :b a :A, other:b . :c a :A . other:c a :A ."
    )
    iris = {names.terms.find(T + name): T + name for name in "abc"}
    assert list(names.abbreviate(iris).values()) == ["a", "b", T + "c"]


def test_an_obo_id_with_an_underscore(tmp_path):
    names = open_names(tmp_path, f"<{OBO}Reactome#_REACT_12> a owl:Class .")
    assert names.display(names.resolve("Reactome:REACT_12", Kind.CLASS)) == "Reactome:REACT_12"


def test_a_class_is_found_alike_with_and_without_the_index(tmp_path):
    found = []
    for statements in ((), INDEXES):
        store = open_store(tmp_path)
        for statement in statements:
            store.dataset.db.execute(statement)
        names = Names(store)
        found.append(
            [names.means(text, Kind.CLASS) for text in ("Course", "Twin", "Thing", "Größe", "alice")]
        )
    assert found[0] == found[1]
    assert [bool(each) for each in found[0]] == [True, True, True, True, False]
