"""Worlds, Ontologies and store files as sources."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import owlready2
import pytest

from elowl.errors import LoadError
from elowl.store.building.dataset import open_dataset, save_store
from tests.loading.support import FILES, refusal, statements, statements_of, turtle, write

T = "http://example.org/t#"
ZOO = FILES / "zoo.ttl"


def with_class(world, name):
    ontology = world.get_ontology(f"http://example.org/{name.lower()}")
    with ontology:
        type(name, (owlready2.Thing,), {})
    return ontology


def test_ontologies_count_with_their_imports_only():
    world = owlready2.World()
    a, b = with_class(world, "A"), with_class(world, "B")
    dataset = open_dataset([a])
    assert dataset.live and dataset.world is dataset.user_world is world
    assert dataset.contexts == {a.graph.c}
    a.A("x")
    assert not dataset.refresh()
    a.imported_ontologies.append(b)
    assert dataset.refresh()
    assert dataset.contexts == {a.graph.c, b.graph.c}
    assert open_dataset([a, world]).contexts is None
    dataset.close()
    assert a.A.instances() == [a.x]


def test_a_new_backend_is_followed(tmp_path):
    world = owlready2.World()
    with_class(world, "A")
    dataset = open_dataset([world])
    world.set_backend(filename=str(tmp_path / "world.sqlite3"))
    assert dataset.refresh()
    assert dataset.db is world.graph.db
    world.close()
    with pytest.raises(LoadError, match="closed"):
        dataset.refresh()


def test_a_mixture_is_a_copy_that_follows_the_world():
    world = owlready2.World()
    a, _ = with_class(world, "A"), with_class(world, "B")
    changes = world.graph.db.total_changes
    dataset = open_dataset([a, with_class(owlready2.World(), "C"), ZOO])
    assert world.graph.db.total_changes == changes
    assert not dataset.live and not dataset.refresh()
    assert statements_of(dataset) == statements(ZOO) | {
        f"{name} {rest}" for name in "AC" for rest in ("type Class", "subClassOf Thing")
    }
    a.A("x").label = ["ex"]
    assert dataset.refresh()
    assert {"x type A", "x label 'ex':string"} <= statements_of(dataset)


def test_a_private_world_can_be_edited_from_any_thread():
    dataset = open_dataset([ZOO])
    tom = dataset.world[T + "Cat"]("tom")
    assert tom.iri == T + "tom"
    with ThreadPoolExecutor(1) as pool:
        assert "tom type Cat" in pool.submit(statements_of, dataset).result()
    dataset.close()
    dataset.close()
    assert statements() == set()


def test_puns_and_named_modules_do_no_harm(tmp_path, capsys):
    module = "<http://www.lesfleursdunormal.fr/static/_downloads/owlready_ontology.owl#python_module>"
    path = turtle(
        tmp_path / "a.ttl",
        f'<urn:o> a owl:Ontology ; {module} "this" . :p a owl:Class, owl:ObjectProperty .'
        ":q a owl:ObjectProperty, owl:Class . :r a owl:ObjectProperty . :a a owl:Thing ; :r :a .",
    )
    save_store([path], tmp_path / "store")
    for source in (path, tmp_path / "store"):
        world = open_dataset([source]).world
        world.get_ontology("urn:o").load()
        assert world[T + "a"].r == [world[T + "a"]]
    assert "this" not in sys.modules
    assert capsys.readouterr() == ("", "")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("literal", "stored"),
    [
        ('"01"^^xsd:int', 1),
        ("9223372036854775808", "9223372036854775808"),
        ('"1_0"^^xsd:integer', "1_0"),
        ("0.10", 0.1),
        ("0.10000000000000000001", "0.10000000000000000001"),
        ("1e3", 1000.0),
        ("-0e0", "-0e0"),
        ('"NaN"^^xsd:double', "NaN"),
        (r'"a\u0000\"\\\n"@EN', 'a\0"\\\n'),
    ],
)
def test_literals_lose_nothing(tmp_path, literal, stored):
    dataset = open_dataset([turtle(tmp_path / "a.ttl", f":a :p {literal}, {literal} .")])
    ((value,),) = dataset.db.execute("SELECT o FROM datas")
    assert (value, type(value)) == (stored, type(stored))


def test_owlready2_reads_the_literals(tmp_path):
    text = ":p a owl:DatatypeProperty . :a a owl:Thing ; :p 10 . :b :p 9 ."
    text += ':c a owl:Thing ; :p "NaN"^^xsd:double .'
    world = open_dataset([turtle(tmp_path / "a.ttl", text)]).world
    assert world[T + "a"].p == [10]
    assert math.isnan(world[T + "c"].p[0])
    assert list(world.sparql(f"SELECT ?v {{ ?x <{T}p> ?v FILTER(?v < 10) }}")) == [[9]]


@pytest.mark.slow
def test_a_store_is_a_source_and_is_never_written(tmp_path):
    store = tmp_path / "zoo?#.store"
    summary = save_store([ZOO], store)
    assert summary.files == (str(ZOO),)
    saved = store.read_bytes()
    with closing(open_dataset([store])) as dataset:
        assert statements_of(dataset) == statements(ZOO)
        assert dataset.db.execute("SELECT count(*) FROM quads").fetchone() == (summary.triples,)
        assert dataset.prefixes[""] == T
        assert dataset.world[T + "rex"].chip == [7]
        assert not dataset.refresh()
    more = turtle(tmp_path / "more.ttl", ":tom a :Cat . _:stray a :Dog .")
    save_store([more], tmp_path / "more.store")
    assert statements(store, more) == statements(tmp_path / "more.store", store) == statements(ZOO, more)
    assert store.read_bytes() == saved


@pytest.mark.slow
@pytest.mark.parametrize("read_only", [True, False])
def test_owlready2_opens_a_store(tmp_path, read_only):
    save_store([ZOO, turtle(tmp_path / "more.ttl", ":tom a :Cat .")], tmp_path / "store")
    with closing(owlready2.World(filename=str(tmp_path / "store"), read_only=read_only)) as world:
        zoo = world.get_ontology(T).load()
        assert {zoo.Zoë, zoo.tom} <= set(zoo.Cat.instances())
        if not read_only:
            assert zoo.Cat("felix").storid > zoo.tom.storid


@pytest.mark.slow
def test_a_store_that_owlready2_made(tmp_path):
    world = owlready2.World(filename=str(tmp_path / "store"))
    with_class(world, "A")
    world.save()
    assert "close the World" in refusal(tmp_path / "store")
    world.close()
    assert "A type Class" in statements(tmp_path / "store")


def test_saving_replaces_only_a_store_and_only_on_success(tmp_path):
    store, notes = tmp_path / "store", write(tmp_path / "notes.txt", "mine")
    source = turtle(tmp_path / "a.ttl", ":a a :A .")
    save_store([ZOO], store)
    save_store([source], store)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for sources, target, cause in [
        ([ZOO, notes], store, "notes.txt"),
        ([ZOO], notes, "is not a store"),
        ([ZOO], tmp_path, "is not a store"),
        ([source], source, "one of the sources"),
        ([store, ZOO], store, "one of the sources"),
        ([ZOO], tmp_path / "absent" / "store", "does not exist"),
    ]:
        with pytest.raises(LoadError, match=cause):
            save_store(sources, target)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert statements(store) == {"a type A"}


@pytest.mark.slow
def test_a_store_from_a_file_that_repeats_triples(tmp_path):
    source = tmp_path / "twice.nt"
    source.write_text(
        "".join(f'<{T}a{n}> <{T}r> <{T}b> .\n<{T}a{n}> <{T}d> "x" .\n' for n in range(3000)) * 2
    )
    first = save_store([source], tmp_path / "first.store")
    again = save_store([tmp_path / "first.store"], tmp_path / "again.store")
    assert 6000 <= first.triples == again.triples < 6010
