"""A model that is mended after edits, or read from a store, answers as a fresh search of the whole does."""

import io
import sqlite3
import warnings
from contextlib import closing
from functools import partial

import pytest

import elowl
from elowl.helpers.thresholds import THRESHOLDS
from elowl.services.saving import keep
from elowl.store.building.dataset import save_store
from tests.bulk.forcing import in_bulk
from tests.bulk.test_agreement import QUERIES, knowledge_base, rows
from tests.cases.generator import CLASSES, INDIVIDUALS, Generator, document
from tests.cases.nearly_horn import NearlyHorn
from tests.cases.test_forced_search import outcome
from tests.oracle.comparison import seeds
from tests.reference import local_names

PETS = [
    "SubClassOf(:A ObjectUnionOf(:B :C))",
    "SubClassOf(:B :D)",
    "SubClassOf(:C :D)",
    "DisjointClasses(:B :E)",
]
BUILDING = "building a model of all the data"


def assertion(rng, individuals=(*INDIVIDUALS, ":e")):
    """A triple, and the same in functional syntax. :e is not declared, so it can come and go."""
    first, second = rng.choices(individuals, k=2)
    kind, role, concept, number = (
        rng.random(),
        rng.choice([":r", ":s"]),
        rng.choice(CLASSES),
        rng.randint(0, 3),
    )
    if kind < 0.4:
        return f"{first} a {concept}", f"ClassAssertion({concept} {first})"
    if kind < 0.85:
        return f"{first} {role} {second}", f"ObjectPropertyAssertion({role} {first} {second})"
    return f"{first} :n {number}", f'DataPropertyAssertion(:n {first} "{number}"^^xsd:integer)'


def stored(tmp_path, axioms, effort=1):
    path = tmp_path / "data.sqlite3"
    save_store([io.StringIO(document(axioms))], path, keep=partial(keep, effort=effort))
    return path


def findings(reasoner, queries):
    consistent = outcome(reasoner, "is_consistent")
    return [consistent, *(rows(reasoner, query) for query in queries if consistent == (True, False))]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.QueryWarning")
@pytest.mark.parametrize("kind", [Generator, NearlyHorn])
@pytest.mark.parametrize("seed", seeds(15))
def test_a_sequence_of_edits(kind, seed, tmp_path):
    generator = kind(seed)
    rng = generator.rng
    plain = ("ClassAssertion(:", "ObjectPropertyAssertion", "DataPropertyAssertion")
    axioms = [axiom for axiom in knowledge_base(generator) if not axiom.startswith(plain)]
    held = dict(assertion(rng, INDIVIDUALS) for _ in range(5))
    with in_bulk():
        path = stored(tmp_path, [*axioms, *held.values()])
    with elowl.Reasoner(path, assume_consistent=True) as writer:
        for _ in range(6):
            triple, axiom = rng.choice([assertion(rng), *rng.sample(list(held.items()), min(1, len(held)))])
            verb = "DELETE" if held.pop(triple, None) else "INSERT"
            if verb == "INSERT":
                held[triple] = axiom
            queries = rng.sample(QUERIES, 6)
            with elowl.Reasoner(io.StringIO(document([*axioms, *held.values()]))) as fresh:
                wanted = findings(fresh, queries)
            with in_bulk(check_every=2):
                writer.update(f"{verb} DATA {{ {triple} }}")
                with elowl.Reasoner(path) as reader:
                    for found in (findings(writer, queries), findings(reader, queries)):
                        for query, (value, doubted), (mended, warned) in zip(
                            [0, *queries], wanted, found, strict=False
                        ):
                            context = "\n".join([f"{query} after {verb} {triple}", *axioms, *held.values()])
                            assert doubted or warned or mended == value, context


@pytest.fixture
def built(caplog):
    """How often a model has been built so far."""
    caplog.set_level("INFO", "elowl")
    return lambda: caplog.text.count(BUILDING)


def test_a_store_keeps_its_model_through_updates(tmp_path, built):
    with in_bulk():
        path = stored(tmp_path, [*PETS, "ClassAssertion(:A :a)"])
        with elowl.Reasoner(path) as reasoner:
            assert reasoner.check(":D", ":a")
            assert not reasoner.check(":B", ":a")
            reasoner.update("INSERT DATA { :b a :A, :E } ; DELETE DATA { :a a :A }")
        with elowl.Reasoner(path) as reasoner:
            assert [local_names(reasoner.query(name)) for name in (":C", ":D")] == [[["b"]], [["b"]]]
    assert built() == 1


def test_effort_0_keeps_no_model(tmp_path, built):
    with in_bulk():
        path = stored(tmp_path, [*PETS, "ClassAssertion(:A :a)"], effort=0)
        assert built() == 0
        with elowl.Reasoner(path) as reasoner:
            assert reasoner.check(":D", ":a")
    assert built() == 1


@pytest.mark.parametrize("logs", [True, False])
def test_another_programs_edit_is_never_missed(tmp_path, logs):
    with in_bulk():
        path = stored(tmp_path, [*PETS, "ClassAssertion(:A :a)", "ClassAssertion(:E :b)"])
        with closing(sqlite3.connect(path)) as db, db:
            for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
                if not logs:
                    db.execute(f"DROP TRIGGER {name}")
            a, b = (
                db.execute("SELECT storid FROM resources WHERE iri GLOB ?", (f"*#{n}",)).fetchone()[0]
                for n in "ab"
            )
            db.execute("UPDATE OR IGNORE objs SET s = ? WHERE s = ?", (b, a))
        with elowl.Reasoner(path) as reasoner:
            answers = reasoner.query(":C")
            assert (local_names(answers), answers.complete) == ([["b"]], True)


def test_a_changed_axiom_outdates_the_model(tmp_path):
    with in_bulk():
        path = stored(tmp_path, [*PETS, "ClassAssertion(:A :a)"])
        for update, is_in in (("DELETE", False), ("INSERT", True)):
            with elowl.Reasoner(path) as reasoner:
                reasoner.update(f"{update} DATA {{ :C rdfs:subClassOf :D }}")
            with elowl.Reasoner(path) as reasoner:
                assert reasoner.check(":D", ":a") == is_in


def test_inconsistent_data_loads_with_a_warning(tmp_path, built):
    axioms = [*PETS, "DisjointClasses(:C :E)", "ClassAssertion(:A :a)", "ClassAssertion(:E :a)"]
    with in_bulk():
        with pytest.warns(elowl.QueryWarning, match="inconsistent: a "):
            path = stored(tmp_path, axioms)
        with elowl.Reasoner(path) as reasoner:
            assert not reasoner.is_consistent()
            with warnings.catch_warnings(action="error"):
                reasoner.update("DELETE DATA { :a a :E }")
            assert reasoner.check(":D", ":a")
    assert built() == 1


def test_the_engines_verdict_is_kept_where_no_model_is_needed(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(THRESHOLDS, "bulk_from", 0)
    path = stored(tmp_path, ["DisjointClasses(:A :B)", "ClassAssertion(:A :a)", "ClassAssertion(:B :b)"])
    caplog.set_level("INFO", "elowl")
    with elowl.Reasoner(path) as reasoner:
        assert reasoner.check(":A", ":a")
        assert "testing consistency" not in caplog.text
        with pytest.raises(elowl.InconsistentOntologyError):
            reasoner.update("INSERT DATA { :b a :A }")
