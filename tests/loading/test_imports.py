"""Imports resolve offline."""

import owlready2
import pytest

from elowl.store.building.dataset import open_dataset, save_store
from tests.loading.support import refusal, statements, turtle, write

BASE = "http://example.invalid/"


def ontology(path, name, *imports):
    header = "".join(f"; owl:imports <{iri if ':' in iri else BASE + iri}>" for iri in imports)
    return turtle(path, f"<{BASE}{name}> a owl:Ontology {header} . :{name} a :Loaded .")


def loaded(*sources, **options):
    return {line.split()[0] for line in statements(*sources, **options) if line.endswith("Loaded")}


def catalog(folder, entries):
    namespace = "urn:oasis:names:tc:entity:xmlns:xml:catalog"
    write(folder / "catalog-v001.xml", f'<catalog xmlns="{namespace}">{entries}</catalog>')


@pytest.fixture
def main(tmp_path):
    return ontology(tmp_path / "here" / "main.ttl", "main", "lib")


def test_missing_import(main):
    message = refusal(main)
    for part in (f"<{BASE}lib>", "main.ttl", "catalog-v001.xml", "onto_path", "--ignore-missing-imports"):
        assert part in message
    (caveat,) = open_dataset([main], ignore_missing_imports=True).caveats
    assert f"<{BASE}lib>" in caveat


def test_another_source_in_either_order(tmp_path, main):
    lib = ontology(tmp_path / "x.ttl", "lib")
    assert loaded(main, lib) == loaded(lib, main) == {"main", "lib"}


def test_version_iri(tmp_path, main):
    lib = turtle(tmp_path / "x.ttl", f"<urn:x> a owl:Ontology ; owl:versionIRI <{BASE}lib> .")
    assert open_dataset([main, lib]).caveats == ()


def test_siblings_by_their_iris_and_a_cycle(main):
    ontology(main.parent / "any name.owl", "lib", "main", "more")
    turtle(main.parent / "more.ttl", ":more a :Loaded .")
    ontology(main.parent / "unrelated.ttl", "unrelated")
    write(main.parent / "broken.owl", "<html>")
    assert loaded(main) == {"main", "lib", "more"}


def test_a_sibling_that_is_another_ontology_is_not_taken(main):
    ontology(main.parent / "lib.ttl", "other")
    assert "was not found" in refusal(main)


def test_a_broken_import_is_reported_by_its_own_name(main):
    write(main.parent / "lib.owl", "<html>")
    assert "lib.owl: this is a web page" in refusal(main)


def test_declaring_an_import_an_ontology_does_not_supply_it(tmp_path):
    text = f"<{BASE}lib> a owl:Ontology . <{BASE}main> a owl:Ontology ; owl:imports <{BASE}lib> ."
    assert "was not found" in refusal(turtle(tmp_path / "main.ttl", text))


def test_a_file_does_not_supply_an_import_by_having_its_name(tmp_path):
    assert "was not found" in refusal(turtle(tmp_path / "lib.ttl", f"[] owl:imports <{BASE}lib> ."))


@pytest.mark.parametrize(
    "entries",
    [
        f'<uri name="{BASE}lib" uri="my%20imports/lib"/>',
        f'<group xml:base="my imports/"><uri name="{BASE}lib" uri="lib"/></group>',
        f'<uri name="{BASE}lib" uri="{BASE}x"/>'
        f'<rewriteURI uriStartString="{BASE}" rewritePrefix="my imports/"/>',
    ],
)
def test_catalog(tmp_path, main, entries):
    ontology(main.parent / "my imports" / "lib", "renamed", "more")
    ontology(tmp_path / "far.ttl", "more")
    catalog(main.parent, f'{entries}<uri name="{BASE}more" uri="../far.ttl"/>')
    assert loaded(main) == {"main", "renamed", "more"}
    save_store([main], tmp_path / "store")
    assert open_dataset([tmp_path / "store"]).caveats == ()


def test_broken_catalog(main):
    catalog(main.parent, "<uri")
    assert "catalog-v001.xml, line 1" in refusal(main)


def test_file_iri(tmp_path):
    lib = ontology(tmp_path / "a b" / "lib.ttl", "lib")
    assert loaded(ontology(tmp_path / "main.ttl", "main", lib.as_uri())) == {"main", "lib"}


def test_onto_path(tmp_path, main, monkeypatch):
    monkeypatch.setattr(owlready2, "onto_path", [str(ontology(tmp_path / "p" / "lib.owl", "lib").parent)])
    assert loaded(main) == {"main", "lib"}


def test_an_ignored_import_stays_a_caveat_of_the_store_until_supplied(tmp_path, main):
    store = tmp_path / "store"
    summary = save_store([main], store, ignore_missing_imports=True)
    assert len(summary.caveats) == 1
    assert open_dataset([store]).caveats == summary.caveats
    assert open_dataset([store, turtle(tmp_path / "a.ttl", ":a a :A .")]).caveats == summary.caveats
    assert open_dataset([store, ontology(tmp_path / "x.ttl", "lib")]).caveats == ()


def test_import_of_an_ontology_object_that_was_never_loaded(tmp_path):
    world = owlready2.World()
    main = world.get_ontology(BASE + "main")
    main.imported_ontologies.append(world.get_ontology(BASE + "lib"))
    assert f"<{BASE}lib>" in refusal(main)
    assert f"<{BASE}lib>" in refusal(world)
    assert loaded(main, ontology(tmp_path / "x.ttl", "lib")) == {"lib"}
