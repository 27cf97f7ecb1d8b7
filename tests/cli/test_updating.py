"""`elowl update` and `elowl load --append`."""

import owlready2
import pytest

from tests.cli.conftest import PREFIXES, UNIVERSITY

pytestmark = pytest.mark.slow

IRI = "http://example.org/university#"


@pytest.fixture
def store(elowl, tmp_path):
    assert elowl("load", UNIVERSITY, "--store", tmp_path / "store").status == 0
    return tmp_path / "store"


def students(elowl, store, query="Student"):
    return elowl("query", store, "-q", query, "--format", "csv").out.replace(IRI, "").split()[1:]


def day(folder, name, text):
    (folder / name).write_text(f"{PREFIXES} @prefix u: <{IRI}> . {text}")
    return folder / name


def test_updates_from_texts_and_files_are_one_transaction(elowl, store, tmp_path):
    (file := tmp_path / "more.ru").write_text(
        "INSERT { ?x :age 20 } WHERE { ?x a :Student FILTER(?x = :zoe) }"
    )
    done = elowl("update", store, "-q", "INSERT DATA { :zoe a :Student }", "-f", file)
    assert (done.status, done.out, done.err) == (0, "", f"updated {store}: added 2 triples, removed 0\n")
    file.write_text("DELETE DATA { :zoe a }")
    failed = elowl("update", store, "-q", "INSERT DATA { :yan a :Student }", "-f", file)
    assert (failed.status, f"{file}: line 1, column 22" in failed.err) == (2, True)
    assert students(elowl, store) == ["dave", "erin", "zoe"]


def test_an_inconsistent_update_has_status_3(elowl, store):
    update = ("update", store, "-q", "INSERT DATA { :Person owl:disjointWith :Course . :dave a :Course }")
    saved, refused = store.read_bytes(), elowl(*update)
    assert (refused.status, store.read_bytes() == saved) == (3, True)
    assert "rolled back" in refused.err
    assert "DisjointWith" in refused.err
    assert elowl(*update, "--assume-consistent").status == 0
    assert elowl("query", store, "-q", "Student").status == 3


def test_a_note_is_a_warning(elowl, store):
    done = elowl("update", store, "-q", "DELETE DATA { :dave a :Person }")
    assert (done.status, "`dave a Person` still follows" in done.err) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([UNIVERSITY, "-q", "CLEAR ALL"], "is not a store"),
        (["absent.sqlite3", "-q", "CLEAR ALL"], "absent.sqlite3"),
        ([UNIVERSITY, UNIVERSITY, "-q", "CLEAR ALL"], "takes one store"),
        ([UNIVERSITY], "Give an update"),
    ],
)
def test_update_takes_one_store(elowl, arguments, cause):
    failed = elowl("update", *arguments)
    assert (failed.status, cause in failed.err) == (2, True)


def test_a_day_is_appended_and_dropped(elowl, store, tmp_path):
    monday = day(tmp_path, "monday.ttl", "u:zoe a u:Student . [] u:advisor u:zoe .")
    tuesday = day(tmp_path, "tuesday.ttl", "u:yan a u:Student . u:zoe a u:Student .")
    done = elowl("load", monday, "--store", store, "--append", "--graph", "urn:monday")
    assert done.err == f"appended to {store}: 2 triples from 1 file\n"
    for count in (2, 0):
        assert f": {count} triples" in elowl("load", tuesday, "--store", store, "--append").err
    assert students(elowl, store, "SELECT ?x FROM <urn:monday> { ?x a u:Professor }") == ["zoe"]
    assert elowl("update", store, "-q", "DROP GRAPH <urn:monday>").status == 0
    assert students(elowl, store) == ["dave", "erin", "yan", "zoe"]
    assert "zoe" not in students(elowl, store, "Professor")
    world = owlready2.World(filename=str(store), read_only=True)
    assert world[IRI + "Student"] in world[IRI + "yan"].is_a
    world.close()


def test_append_makes_a_store_that_is_not_there(elowl, tmp_path):
    done = elowl("load", UNIVERSITY, "--store", tmp_path / "new", "--append", "--graph", "urn:g")
    assert done.err.startswith("wrote ")
    assert students(elowl, tmp_path / "new", "SELECT ?x FROM <urn:g> { ?x a :Student }") == ["dave", "erin"]


def test_another_store_is_appended_with_its_graphs(elowl, store, tmp_path):
    elowl("load", day(tmp_path, "a.trig", "<urn:g> { u:zoe a u:Student }"), "--store", tmp_path / "other")
    assert elowl("load", tmp_path / "other", "--store", store, "--append").status == 0
    assert students(elowl, store, "SELECT ?x FROM <urn:g> { ?x a u:Person }") == ["zoe"]


def test_a_failed_append_changes_nothing(elowl, store, tmp_path):
    good, saved = day(tmp_path, "good.ttl", "u:zoe a u:Student ."), store.read_bytes()
    needy = day(tmp_path, "needy.ttl", "<urn:o> a owl:Ontology ; owl:imports <urn:absent> .")
    for arguments, cause in [
        ([good, day(tmp_path, "bad.ttl", "u:yan a .")], "bad.ttl, line"),
        ([good, needy], "<urn:absent>, which was not found"),
        ([good, store], "one of the sources"),
        ([good, "--graph", "monday"], "give a full IRI"),
    ]:
        failed = elowl("load", *arguments, "--store", store, "--append")
        assert (failed.status, cause in failed.err, store.read_bytes() == saved) == (2, True, True), (
            failed.err
        )
    assert "is not a store" in elowl("load", good, "--store", needy, "--append").err


def test_appended_files_and_the_store_supply_each_others_imports(elowl, tmp_path):
    def ontology(name, imported):
        (tmp_path / name).mkdir()
        return day(tmp_path / name, "o.ttl", f"<urn:{name}> a owl:Ontology ; owl:imports <urn:{imported}> .")

    store = tmp_path / "store"
    assert "missing" in elowl("load", ontology("a", "b"), "--store", store, "--ignore-missing-imports").err
    assert "missing" not in elowl("load", ontology("b", "a"), "--store", store, "--append").err
    assert elowl("query", store, "-q", "ASK { ?s ?p owl:Nothing }").err == ""


def test_load_says_what_it_replaced(elowl, store, tmp_path):
    size = f"{store.stat().st_size / 1e6:.1f} MB"
    said = elowl("load", day(tmp_path, "a.ttl", ":a a :A ."), "--store", store).err
    assert f"it replaced a store of 127 triples ({size}); --append adds" in said


def test_owlready2_opens_a_store_with_a_class_of_properties(elowl, tmp_path):
    links = ":Link a owl:Class ; rdfs:subClassOf <http://www.w3.org/1999/02/22-rdf-syntax-ns#Property> ."
    links = day(tmp_path, "links.ttl", f"{links} :feeds a owl:ObjectProperty, :Link . :a :feeds :b .")
    elowl("load", links, "--store", tmp_path / "loaded")
    elowl("load", UNIVERSITY, "--store", tmp_path / "appended")
    elowl("load", links, "--store", tmp_path / "appended", "--append")
    for store in (tmp_path / "loaded", tmp_path / "appended"):
        world = owlready2.World(filename=str(store))
        assert isinstance(world["http://example.org/t#feeds"], owlready2.ObjectPropertyClass)
        world.close()
        below = students(elowl, store, "SELECT ?c { ?c rdfs:subClassOf rdf:Property }")
        assert below == ["http://example.org/t#Link"]
