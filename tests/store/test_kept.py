"""Store files of format 3: what they keep, and that nothing stale or damaged is ever used."""

import shutil
import sqlite3
import warnings
from contextlib import closing, contextmanager
from pathlib import Path

import owlready2
import pytest

import elowl
from elowl.logic import theory
from elowl.logic.saturation.contexts import Saturation
from elowl.model import axioms as ax
from elowl.model.caveats import CaveatKind
from elowl.model.changes import Assertions, Changes
from elowl.model.expressions import Cardinality, Literal
from elowl.model.ids import LITERALS, THING, XSD, fresh, is_fresh
from elowl.model.normal import Key
from elowl.model.terms import Terms
from elowl.services.reports import classification, relatives
from elowl.services.saving import keep
from elowl.store import changes, schemas
from elowl.store.building.dataset import open_dataset, save_store
from elowl.store.kept import tables
from elowl.store.kept.encoding import decode, encode
from elowl.store.store import Store

CELLS = """
Prefix(:=<http://example.org/t#>) Ontology(<http://example.org/t>
Declaration(Class(:Lonely)) TransitiveObjectProperty(:partOf)
SubClassOf(:Nucleolus ObjectSomeValuesFrom(:partOf :Nucleus))
SubClassOf(:Nucleus ObjectSomeValuesFrom(:partOf :Cell))
SubClassOf(:Nucleus :Organelle) SubClassOf(:Nucleus :Round) EquivalentClasses(:Nucleus :Karyon)
EquivalentClasses(:CellPart ObjectSomeValuesFrom(:partOf :Cell))
EquivalentClasses(:Ball ObjectIntersectionOf(:Organelle :Round :CellPart))
DisjointClasses(:Cell :Organelle) SubClassOf(:Odd ObjectIntersectionOf(:Cell :Nucleus))
"""
RICH = """
FunctionalDataProperty(:size) SubClassOf(:Nucleus DataHasValue(:size "6"^^xsd:integer))
EquivalentClasses(:Sized DataSomeValuesFrom(:size xsd:integer))
SubClassOf(:Cell ObjectHasValue(:in :body)) ClassAssertion(:Body :body)
EquivalentClasses(:Inner ObjectSomeValuesFrom(:in :Body))
SubClassOf(:Cell ObjectUnionOf(:Young :Old)) HasKey(:Cell () (:size)) ClassAssertion(:Nucleolus :n)
DLSafeRule(Body(ClassAtom(:Nucleolus Variable(:x))) Head(ClassAtom(:Seen Variable(:x))))
"""


def saved(folder: Path, more: str = "") -> Path:
    (folder / "cells.ofn").write_text(CELLS + more + ")")
    save_store([folder / "cells.ofn"], folder / "cells.sqlite3", keep=keep)
    return folder / "cells.sqlite3"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("kept"))


@pytest.fixture
def store(original, tmp_path):
    return Path(shutil.copy(original, tmp_path))


def results(*sources, **options):
    with elowl.Reasoner(*sources, effort=0, **options) as reasoner, warnings.catch_warnings():
        warnings.simplefilter("ignore", elowl.IncompleteWarning)
        found = [
            relatives(reasoner._session, "Organelle", direct=True),
            relatives(reasoner._session, "partOf some Cell"),
            classification(reasoner._session, direct=False),
            reasoner.query("q(?x) :- Thing(?x), partOf(?x, ?y), Cell(?y)"),
        ]
        return [(each.iris(), each.caveats) for each in found]


def below(source, name):
    with elowl.Reasoner(source) as reasoner:
        return {each.name for each in reasoner.subclasses(name)} - {"Nothing", "Odd"}


def test_a_second_run_neither_reads_nor_normalises_nor_saturates(store, original, monkeypatch):
    expected = results(original.with_suffix(".ofn"))
    monkeypatch.setattr(schemas, "read_schema", None)
    monkeypatch.setattr(theory, "normalise", None)
    assert results(store) == expected
    monkeypatch.setattr(Saturation, "saturate", None)
    with elowl.Reasoner(store) as reasoner:
        above = {each.name for each in reasoner.superclasses("Karyon")}
        assert above == {"Ball", "CellPart", "Organelle", "Round", "Thing"}
    assert below(store, "CellPart") == {"Ball", "Karyon", "Nucleolus", "Nucleus"}


@pytest.mark.slow
def test_values_individuals_rules_and_caveats_survive(tmp_path, monkeypatch):
    store = saved(tmp_path, RICH)
    expected = results(store.with_suffix(".ofn"))
    with elowl.Reasoner(store) as reasoner:
        assert "Nucleolus" in str(reasoner.explain("Seen", "n"))
    monkeypatch.setattr(theory, "normalise", None)
    assert results(store) == expected
    assert results(store, engine="duckdb")[3][0] == expected[3][0] == [("http://example.org/t#n",)]
    assert ("http://example.org/t#Cell", "http://example.org/t#Inner") in expected[2][0]


def test_an_edit_through_owlready2_makes_the_tables_stale(store):
    world = owlready2.World(filename=str(store))
    with world.get_ontology("http://example.org/t"):
        world["http://example.org/t#Lonely"].is_a.append(world["http://example.org/t#Round"])
    assert "Lonely" in below(world, "Round")
    world.save()
    world.close()
    assert "Lonely" in below(store, "Round")


def test_an_edit_while_a_reasoner_is_open_is_seen(store):
    iri = "http://example.org/t#Round"
    with elowl.Reasoner(store) as reasoner:
        assert reasoner.is_entailed("Nucleus SubClassOf Round")
        with closing(sqlite3.connect(store)) as db, db:
            db.execute(
                "DELETE FROM objs WHERE s > 0 AND o = (SELECT storid FROM resources WHERE iri = ?)", [iri]
            )
        assert "Round" not in {each.name for each in reasoner.superclasses("Nucleus")}


def test_a_store_beside_another_source_or_saved_again_has_the_axioms_of_both(store, tmp_path):
    more = tmp_path / "more.ofn"
    more.write_text("Prefix(:=<http://example.org/t#>) Ontology(SubClassOf(:Lonely :Nucleolus))")
    save_store([store, more], tmp_path / "both.sqlite3", keep=keep)
    assert results(store, more) == results(tmp_path / "both.sqlite3") != results(store)
    assert "Lonely" in below(tmp_path / "both.sqlite3", "CellPart")


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["DROP TABLE {}", "DELETE FROM {} WHERE rowid % 3 = 1"])
def test_a_damaged_table_is_not_used(original, tmp_path, damage):
    expected = results(original)
    with closing(sqlite3.connect(original)) as db:
        sql = "SELECT name FROM sqlite_master WHERE type = 'table' AND name GLOB 'elowl_[kf]*'"
        names = [name for (name,) in db.execute(sql)]
    assert len(names) == 3
    for name in names:
        with closing(sqlite3.connect(copy := shutil.copy(original, tmp_path / f"{name}.db"))) as db, db:
            db.execute(damage.format(name))
        assert results(copy) == expected, name


def is_kept(path):
    with closing(open_dataset([path])) as dataset, closing(Store(dataset)) as store:
        return store.kept() is not None


def test_what_another_version_kept_is_not_used(store, monkeypatch):
    assert is_kept(store)
    monkeypatch.setattr(tables, "_code_checksum", lambda: 1)
    assert not is_kept(store)


def edit(path, change):
    """Edit a store as another program would."""
    with closing(owlready2.World(filename=str(path))) as world:
        with (ontology := world.get_ontology("http://example.org/t")):
            change(ontology.get_namespace("http://example.org/t#"))
        world.save()


@contextmanager
def writing(path):
    with closing(open_dataset([path])) as dataset, closing(Store(dataset)) as store, dataset.transaction():
        yield store


def test_the_parts_about_axioms_outlive_edits_to_assertions_and_annotations(store, monkeypatch):
    edit(store, lambda t: (t.Nucleolus("n"), t.Cell.label.append("cell")))
    monkeypatch.setattr(schemas, "read_schema", None)
    monkeypatch.setattr(theory, "normalise", None)
    with elowl.Reasoner(store) as reasoner:
        assert reasoner.query("partOf some 'cell'").iris() == [("http://example.org/t#n",)]


def test_a_part_about_data_comes_with_the_changes_since(store):
    with writing(store) as opened:
        opened.kept().write_data("model", {"labels": b"old"})
    edit(store, lambda t: t.Cell("c"))
    with writing(store) as opened:
        c, cell = (opened.terms.find("http://example.org/t#" + name) for name in ("c", "Cell"))
        added = Assertions.of([(c, cell), (c, THING)])
        assert opened.kept().data("model") == ({"labels": b"old"}, Changes(added))
        opened.kept().write_data("model", {"labels": b"new", "more": b""})
    with writing(store) as opened:
        assert opened.kept().data("model") == ({"labels": b"new", "more": b""}, Changes())
        opened.dataset.db.execute("UPDATE elowl_kept_parts SET content = x'00' WHERE name = 'labels'")
        with pytest.raises(tables.Unusable):
            opened.kept().data("model")


@pytest.mark.parametrize(
    "statement",
    [
        "DROP TRIGGER elowl_kept_log_objs_delete",
        "DELETE FROM elowl_kept_log",
        "UPDATE elowl_kept_log SET mark = 0",
        "UPDATE resources SET iri = 'urn:other' WHERE iri LIKE '%#Cell'",
    ],
)
def test_nothing_is_used_when_the_edits_since_are_unknown(store, statement):
    with closing(sqlite3.connect(store)) as db, db:
        db.execute(statement)
    assert not is_kept(store)


def test_parts_about_axioms_are_carried_past_the_end_of_the_log(tmp_path, monkeypatch):
    monkeypatch.setattr(changes, "MAX_EDITS", 3)
    store = saved(tmp_path)
    with writing(store) as opened:
        opened.kept().write_data("model", {})
    for name in "ab":
        edit(store, lambda t, name=name: t.Cell(name))
        with writing(store) as opened:
            assert opened.carry_kept_forward()
    with writing(store) as opened, pytest.raises(tables.Unusable):
        opened.kept().data("model")
    edit(store, lambda t: (t.Cell("c"), t.Cell("d")))
    with writing(store) as opened:
        assert not opened.carry_kept_forward()


def test_a_writer_takes_up_the_parts_that_another_has_written_anew(store):
    with writing(store) as first:
        assert first.carry_kept_forward()
        first.dataset.db.execute("DELETE FROM elowl_format")
        assert not first.carry_kept_forward()
        keep(first.dataset)
        assert first.carry_kept_forward()


def test_reading_leaves_the_file_as_it_was(store):
    before = store.read_bytes()
    below(store, "Round")
    assert store.read_bytes() == before


class _NoResources:
    def find(self, iri):
        return None

    def iris(self, ids):
        return {}


def test_ids_that_belong_to_one_process_are_translated():
    writer, reader = Terms(_NoResources()), Terms(_NoResources())
    reader.intern("urn:other"), reader.value(Literal("other", XSD + "string"))
    one, concept = Literal("1", XSD + "integer"), fresh()
    rest = [ax.SubClassOf(3, Cardinality(-4, LITERALS, None, 5)), CaveatKind.ILL_FORMED, {(1, 2): None}]
    value = [ax.PropertyAssertion(-writer.intern("urn:p"), -7, writer.value(one)), Key(concept, (2,)), *rest]
    assertion, key, *same = decode(encode(value, writer), reader)
    assert assertion == ax.PropertyAssertion(-reader.intern("urn:p"), -7, reader.value(one))
    assert isinstance(key, Key) and is_fresh(key.concept) and key.concept > fresh() + 10**12
    assert same == rest


@pytest.mark.slow
@pytest.mark.parametrize("column", ['some.partOf = "{whole}"', 'class = "{whole}"'])
def test_a_mapping_adds_to_what_a_store_keeps(store, tmp_path, column):
    (tmp_path / "parts.csv").write_text("id,whole\ng,http://example.org/t#Nucleolus\n")
    mapping = tmp_path / "parts.toml"
    mapping.write_text(f'[[map]]\nsource = "parts.csv"\nsubject = "urn:part:{{id}}"\n{column}\n')
    with elowl.Reasoner(store, mapping=mapping) as reasoner:
        assert reasoner.query("CellPart").iris() == [("urn:part:g",)]
        assert "Nucleolus" in {each.name for each in reasoner.subclasses("CellPart")}
