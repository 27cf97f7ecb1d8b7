"""File objects and rdflib Graphs as sources, compressed input, and sources that change under a Reasoner."""

import bz2
import gzip
import io
import lzma
import math
import os
import shutil
import sqlite3
import tempfile
from contextlib import closing

import owlready2
import pytest
import rdflib

import elowl
from elowl.loading import compression
from elowl.loading.triples import Malformed
from elowl.store.building.dataset import open_dataset, save_store
from tests.loading.support import FILES, FORMATS, PREFIXES, rdf_xml, refusal, statements, turtle, write, zoo

T = "http://example.org/t#"
ZOO = FILES / "zoo.ttl"


def members(reasoner, query="A"):
    return {iri.removeprefix(T) for (iri,) in reasoner.query(query).iris()}


@pytest.mark.slow
@pytest.mark.parametrize("extension", FORMATS)
def test_file_objects(extension):
    text = zoo(extension)
    for file in (io.StringIO("\ufeff" + text), io.BytesIO(gzip.compress(text.encode("utf-16")))):
        assert statements(file) == statements(ZOO)
        assert not file.closed


def test_file_objects_are_each_read_from_where_they_stand():
    first, second = io.StringIO(f"skipped\n{PREFIXES}:a a :A ."), io.StringIO(f"{PREFIXES}:b a :B .")
    first.readline()
    with tempfile.NamedTemporaryFile() as third:
        third.write(f"{PREFIXES}:c a :C .".encode())
        third.seek(0)
        assert statements(first, second, first, third) == {"a type A", "b type B", "c type C"}


def test_text_is_not_decoded_again_as_its_declaration_says():
    text = rdf_xml('<A rdf:about="#Zoë"/>', '<?xml version="1.0" encoding="ISO-8859-1"?>')
    assert statements(io.StringIO(text)) == {"Zoë type A"}


def test_an_open_file_finds_its_imports_and_is_a_source(tmp_path):
    main = turtle(tmp_path / "main.ttl", "<urn:main> owl:imports <urn:part> .")
    part = turtle(tmp_path / "other.ttl", "<urn:part> a owl:Ontology . :a a :A .")
    with main.open() as file:
        assert open_dataset([file]).paths == (main, part)


def test_file_objects_that_cannot_be_read(tmp_path):
    path = write(tmp_path / "a.ttl", (PREFIXES + ":Zoë a :A .").encode("utf-16"))
    with path.open(encoding="utf-8") as file:
        assert "open it in binary mode" in refusal(file)
    assert "closed file" in refusal(file)
    with path.open("ab") as file:
        assert "cannot be read" in refusal(file)
    assert "seek(0)" in refusal(io.BytesIO())
    assert "the file object, line 2" in refusal(io.StringIO("Ontology(\nSubClassOf(<A>))"))


def test_a_graph_is_read_as_it_was_when_given():
    graph = rdflib.Graph().parse(ZOO)
    assert statements(graph) == statements(ZOO)
    reasoner = elowl.Reasoner(graph)
    graph.add((rdflib.URIRef(T + "tom"), rdflib.RDF.type, rdflib.URIRef(T + "Dog")))
    assert members(reasoner, ":Dog") == {"rex", "king"}
    assert "brick" not in open_dataset([graph]).prefixes


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_graphs_of_one_name_and_the_graphs_of_a_dataset_are_merged():
    name, dataset = rdflib.URIRef("urn:g"), rdflib.Dataset()
    graphs = [rdflib.Graph(identifier=name), rdflib.Graph(identifier=name), dataset.graph(name), dataset]
    for number, graph in enumerate(graphs):
        graph.add((rdflib.URIRef(f"{T}a {number}"), rdflib.RDF.value, rdflib.Literal(number)))
    assert statements(*graphs[:2], dataset) == {f"a {n} value {n}:integer" for n in range(4)}


@pytest.mark.parametrize("subject", [rdflib.Literal("x"), rdflib.Variable("x"), rdflib.URIRef("urn:\ud800")])
def test_a_graph_that_is_not_rdf(subject):
    assert "the rdflib Graph" in refusal(rdflib.Graph().add((subject, rdflib.RDF.type, rdflib.OWL.Class)))


@pytest.mark.slow
@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_expansion_has_a_limit_that_can_be_raised(tmp_path, monkeypatch, compress):
    monkeypatch.setattr(compression, "EXPANSION_STRETCH", 300_000)
    padding = "".join(f"# {n * 2654435761 % 10**9}\n" for n in range(3000))
    path = write(tmp_path / "a.ttl.z", compress(f"{padding}{PREFIXES}{' ' * 900_000}:a a :A .".encode()))
    assert "--max-expansion" in refusal(path)
    assert statements(path, max_expansion=math.inf) == {"a type A"}
    main = turtle(tmp_path / "main.ttl", f"<urn:main> owl:imports <{path.as_uri()}> .")
    assert "limit of 200 times" in refusal(main)
    assert "a type A" in statements(main, max_expansion=10**6)


@pytest.mark.slow
@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_data_past_the_limit_is_refused_before_it_is_parsed(monkeypatch, compress):
    monkeypatch.setattr(compression, "EXPANSION_STRETCH", 4_000_000)
    megabyte = b"#" * 1_000_000
    assert compression.decompressed(io.BytesIO(compress(megabyte) * 3)).read() == megabyte * 3
    with pytest.raises(Malformed, match="limit of 200 times"):
        compression.decompressed(io.BytesIO(compress(megabyte) * 5)).read(2_000_000)


@pytest.mark.parametrize("limit", [0, math.nan, "200", True])
def test_a_limit_that_is_no_ratio(limit):
    assert "max_expansion must be" in refusal(ZOO, max_expansion=limit)


@pytest.mark.slow
@pytest.mark.parametrize("size", [0, 10, 99, 4096, 40_000])
def test_a_truncated_store_is_refused_and_can_be_replaced(tmp_path, size):
    store = tmp_path / "store"
    save_store([ZOO], store)
    os.truncate(store, size)
    assert refusal(store).startswith(str(store))
    save_store([ZOO], store)
    assert statements(store) == statements(ZOO)


def test_another_damaged_database_is_not_replaced(tmp_path):
    path = tmp_path / "mine.db"
    with closing(sqlite3.connect(path)) as db:
        db.execute("CREATE TABLE t (x)")
    os.truncate(path, 1000)
    with pytest.raises(elowl.LoadError, match="remove it"):
        save_store([ZOO], path)
    assert path.stat().st_size == 1000


@pytest.mark.slow
@pytest.mark.parametrize("with_a_file", [False, True])
def test_a_reasoner_follows_its_store_when_that_is_replaced(tmp_path, with_a_file):
    store, other = tmp_path / "store", tmp_path / "other"
    save_store([io.StringIO(PREFIXES + ":a a :A .")], store)
    save_store([io.StringIO(PREFIXES + ":x :r :y . :c a :A .")], other)
    reasoner = elowl.Reasoner(store, *[turtle(tmp_path / "more.ttl", ":m a :M .")] * with_a_file)
    assert members(reasoner) == {"a"}
    save_store([io.StringIO(PREFIXES + ":B rdfs:subClassOf :A . :b a :B .")], store)
    assert [thing.name for (thing,) in reasoner.query("A")] == ["b"]
    store.rename(tmp_path / "moved")
    assert members(reasoner) == {"b"}
    write(store, "not a store")
    with pytest.raises(elowl.LoadError, match="cannot be read"):
        reasoner.query("A")
    shutil.copyfile(other, store)
    assert members(reasoner) == {"c"}
    shutil.copyfile(tmp_path / "moved", store)
    assert members(reasoner) == {"b"}


@pytest.mark.slow
@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_a_store_serves_a_forked_child_and_its_parent(tmp_path, journal):
    save_store([ZOO], tmp_path / "store")
    with closing(sqlite3.connect(tmp_path / "store")) as db:
        db.execute(f"PRAGMA journal_mode = {journal}")
    dataset = open_dataset([tmp_path / "store"])

    def count():
        dataset.refresh()
        return dataset.db.execute("SELECT count(*) FROM quads").fetchone()[0]

    triples = count()
    if (child := os.fork()) == 0:
        status = 1
        try:
            is_whole = count() == triples and dataset.world[T + "rex"].chip == [7]
            dataset.close()
            status = int(not is_whole)
        finally:
            os._exit(status)
    assert os.waitpid(child, 0)[1] == 0
    assert count() == triples


@pytest.mark.parametrize("with_a_file", [False, True])
def test_the_context_of_a_destroyed_ontology_lets_no_other_in(tmp_path, with_a_file):
    world = owlready2.World()
    ontology, scratch = world.get_ontology(T), world.get_ontology("http://example.org/scratch#")
    with ontology:
        kind = type("A", (owlready2.Thing,), {})
        kind("a")
    with scratch.get_namespace(T):
        kind("gone")
    reasoner = elowl.Reasoner(ontology, scratch, *[turtle(tmp_path / "more.ttl", ":m a :M .")] * with_a_file)
    assert members(reasoner) == {"a", "gone"}
    scratch.destroy()
    unrelated = world.get_ontology("http://example.org/unrelated#")
    with unrelated:
        kind("stranger")
    assert unrelated.graph.c == scratch.graph.c
    assert members(reasoner) == {"a"}
    assert "destroyed" in refusal(scratch)


def test_kept_tables_belong_to_one_store(tmp_path):
    def keep(dataset):
        dataset.db.execute("CREATE TABLE elowl_kept_size AS SELECT count(*) FROM quads")

    summary = save_store([ZOO], tmp_path / "store", keep=keep)
    kept = "SELECT * FROM elowl_kept_size"
    assert open_dataset([tmp_path / "store"]).db.execute(kept).fetchall() == [(summary.triples,)]
    with pytest.raises(sqlite3.OperationalError, match="no such table"):
        open_dataset([tmp_path / "store", io.StringIO(PREFIXES + ":a a :A .")]).db.execute(kept)
