"""`compare` splits answers as documented, and its stored ones are owlready2's."""

import io
import json
import shutil

import owlready2
import pyoxigraph
import pytest

import elowl
from tests.reference import NAMESPACE, ONTOLOGIES, cases, local_names
from tests.snippets import reasoner_for, write

TEACHES = "q(?x) :- teaches(?x, ?c), Course(?c)"
needs_java = pytest.mark.skipif(not shutil.which("java"), reason="Java is not installed")
QUIRKS = """
    :A rdfs:subClassOf :B . :C owl:equivalentClass :B . :D owl:equivalentClass _:e . _:e rdfs:subClassOf :A .
    _:e a owl:Class ; owl:intersectionOf ( :E :F ) . :E a owl:Class . :F a owl:Class .
    :r owl:inverseOf :s . :t owl:inverseOf :r . :u a owl:ObjectProperty , owl:SymmetricProperty .
    :v a owl:ObjectProperty ; rdfs:subPropertyOf :u , :f . :f a owl:ObjectProperty , owl:FunctionalProperty .
    :d rdfs:subPropertyOf :e .
    :a a owl:NamedIndividual , :A ; :r :b ; :u :c ; :f :c , :b ; :d 1 , "one" .
    :b a owl:NamedIndividual , :D .
    :c a owl:NamedIndividual , _:e ; :s :b ; :t :a ; :v :g , :h . :g a :C ; owl:sameAs :a . :h a :E .
"""


@pytest.fixture(scope="module")
def university():
    with elowl.Reasoner(ONTOLOGIES / "university.ttl") as reasoner:
        yield reasoner


def world_of(path):
    """A World that owlready2 itself has loaded."""
    triples = pyoxigraph.parse(
        path=path, format=None if path.suffix == ".ttl" else pyoxigraph.RdfFormat.RDF_XML
    )
    data = pyoxigraph.serialize(triples, format=pyoxigraph.RdfFormat.N_TRIPLES)
    world = owlready2.World()
    world.get_ontology("http://example.org/loaded").load(fileobj=io.BytesIO(data), format="ntriples")
    return world


def groups(comparison):
    found = (comparison.stored, comparison.inferred, comparison.implied)
    return [" ".join(individual.name for (individual,) in answers) for answers in found]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (TEACHES, ["bob carol", "", "alice"]),
        ("worksFor some Department", ["", "carol", "alice bob"]),
        ("Professor", ["alice bob", "carol", ""]),
        ("Teacher", ["", "alice bob carol", ""]),
        ("not Person", ["", "databases logic", ""]),
        ("SELECT ?x { ?x :teaches [] } ORDER BY DESC(?x) OFFSET 1", ["bob", "", "alice"]),
    ],
)
def test_groups(university, query, expected):
    comparison = university.compare(query)
    assert groups(comparison) == expected
    assert comparison.complete and comparison.disagreements is None


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.IncompleteWarning")
@pytest.mark.parametrize("source", ["university.ttl", "anatomy.owl", None])
def test_stored_is_what_owlready2_gives(source, tmp_path):
    world = world_of(ONTOLOGIES / source if source else write(tmp_path, QUIRKS))
    with elowl.Reasoner(world) as reasoner:
        individuals = [individual for (individual,) in reasoner.query("Thing")]
        counts = {count.iri: count.stored for count in reasoner.compare().counts}
        expected = {f"<{c.iri}>(?x)": {(i,) for i in c.instances()} for c in world.classes()}
        for role in (*world.object_properties(), *world.data_properties()):
            expected[f"<{role.iri}>(?x, ?y)"] = {(i, value) for i in individuals for value in role[i]}
        for atom, rows in expected.items():
            iri, _, variables = atom[1:].partition(">")
            assert set(reasoner.compare(f"q{variables} :- {atom}").stored) == rows, atom
            assert counts.get(iri, 0) == len(rows), atom
        assert set(reasoner.compare("Thing").stored) == {(i,) for i in owlready2.Thing.instances(world)}


@pytest.mark.slow
@pytest.mark.parametrize("logic", ["elh", "full", "elhi"])
def test_groups_of_shared_cases(logic, tmp_path):
    for case in [case for case in cases(logic) if case["consistent"]][:5]:
        (tmp_path / "case.ttl").write_text(case["turtle"], encoding="utf-8")
        with elowl.Reasoner(tmp_path / "case.ttl") as reasoner:
            for query in case["queries"]:
                found = reasoner.compare(query["sparql"])
                named = local_names(found.stored) + local_names(found.inferred)
                assert sorted(named) == sorted(query["named_only"])
                assert sorted(named + local_names(found.implied)) == sorted(query["answers"])


def test_counts(university):
    counts = {c.name: (c.kind, c.stored, c.inferred, c.implied) for c in university.compare().counts}
    assert counts["Professor"] == ("class", 2, 1, 0)
    assert counts["worksFor"] == ("property", 0, 1, 2)
    assert counts["age"] == ("property", 3, 0, 0)


@pytest.mark.slow
def test_counts_are_incomplete_when_a_property_may_have_values(tmp_path):
    turtle = ":a a [ owl:unionOf ( some(:r, :A) some(:r, :B) ) ] ."
    with reasoner_for(tmp_path, turtle, effort=0) as reasoner, pytest.warns(elowl.IncompleteWarning):
        assert not reasoner.compare().complete
    settled = reasoner_for(tmp_path, turtle).compare()
    assert settled.complete and [(count.name, count.implied) for count in settled.counts] == [("r", 1)]


def test_formats(tmp_path):
    with reasoner_for(tmp_path, ':a :d "=1+1" . :b :e "<i>" . :e rdfs:subPropertyOf :d .') as reasoner:
        comparison, overall = reasoner.compare("q(?found) :- d(?x, ?found)"), reasoner.compare()
    assert comparison.serialize("csv") == "found,found_\r\n'=1+1,stored\r\n<i>,inferred\r\n"
    assert comparison.serialize("tsv").splitlines()[1] == '"=1+1"\t"stored"'
    (binding,) = json.loads(comparison.serialize("json"))["inferred"]["results"]["bindings"]
    assert binding["found"]["value"] == "<i>"
    assert "&lt;i&gt;" in comparison._repr_html_() and "<i>" not in comparison._repr_html_()
    assert repr(comparison) == "<Comparison: 1 stored, 1 inferred, 0 implied>"
    assert overall.serialize("csv").splitlines()[1] == f"property,{NAMESPACE}d,1,1,0"
    assert json.loads(overall.serialize("json"))["counts"][0]["inferred"] == 1
    with pytest.raises(elowl.ElowlError, match="unknown format"):
        comparison.serialize("xml")


def test_a_boolean_query(university):
    comparison = university.compare("q() :- teaches(alice, ?c)")
    assert [bool(comparison.stored), bool(comparison.inferred), bool(comparison.implied)] == [0, 0, 1]
    assert str(comparison).splitlines()[2] == "implied"


@pytest.mark.slow
@needs_java
def test_hermit_agrees_and_leaves_the_world_alone():
    world = world_of(ONTOLOGIES / "university.ttl")
    before = sorted(world.get_triples(), key=repr), set(world.ontologies)
    with elowl.Reasoner(world) as reasoner:
        assert reasoner.compare(hermit=True).disagreements == ()
        query = "q(?x, ?n, ?c) :- age(?x, ?n), teaches(?x, ?c), not Person(?c)"
        comparison = reasoner.compare(query, hermit=True)
    assert len(comparison.inferred) == 1 and str(comparison).endswith("HermiT agrees.")
    assert (sorted(world.get_triples(), key=repr), set(world.ontologies)) == before


@pytest.mark.slow
@needs_java
def test_hermit_finds_what_needs_a_union(tmp_path):
    turtle = ":a a [ owl:unionOf (:A :B) ] . :A rdfs:subClassOf :C . :B rdfs:subClassOf :C ."
    assert reasoner_for(tmp_path, turtle).compare(hermit=True).disagreements == ()
    with reasoner_for(tmp_path, turtle, effort=0) as reasoner, pytest.warns(elowl.IncompleteWarning):
        overall, queried = reasoner.compare(hermit=True), reasoner.compare("C", hermit=True)
    assert not overall.complete and not queried.complete
    assert list(map(str, overall.disagreements)) == ["only HermiT: C(a)"]
    assert overall.serialize("csv").splitlines()[1] == f"class,{NAMESPACE}C,0,0,0,1"
    assert [(found.found_by, found.row) for found in queried.disagreements] == [
        ("HermiT", (NAMESPACE + "a",))
    ]


@pytest.mark.slow
@needs_java
def test_hermit_finds_an_inconsistency(tmp_path):
    turtle = ":a a :C , [ owl:unionOf (:A :B) ] . :C owl:disjointWith :A , :B ."
    with reasoner_for(tmp_path, turtle, effort=0) as reasoner, pytest.warns(elowl.IncompleteWarning):
        assert str(reasoner.compare(hermit=True)).endswith("only HermiT: the ontology is inconsistent")


@pytest.mark.slow
@needs_java
def test_hermit_gets_mapped_rows():
    pytest.importorskip("duckdb")
    clinic = ONTOLOGIES / "clinic"
    with elowl.Reasoner(clinic / "clinic.ttl", mapping=clinic / "mapping.toml") as reasoner:
        comparison = reasoner.compare("Patient", hermit=True)
    assert comparison.stored and comparison.disagreements == ()


@pytest.mark.slow
@needs_java
def test_hermits_refusal_is_reported(tmp_path):
    turtle = ":r a owl:TransitiveProperty , owl:FunctionalProperty . :a :r :b ."
    with reasoner_for(tmp_path, turtle) as reasoner, pytest.raises(elowl.EngineError, match="Non-simple"):
        reasoner.compare(hermit=True)


def test_without_java(university, monkeypatch):
    monkeypatch.setattr(owlready2, "JAVA_EXE", "no-such-java")
    with pytest.raises(elowl.EngineError, match="HermiT needs Java"):
        university.compare(hermit=True)
