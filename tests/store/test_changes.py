"""A Store follows the edits to its World."""

import gc
import random
import sqlite3
from contextlib import closing
from types import new_class

import owlready2
import pytest

from elowl.model.axioms import ClassAssertion
from elowl.model.changes import UNCHANGED, Assertions, Changes
from elowl.model.ids import THING
from elowl.services.saving import keep
from elowl.store import changes
from elowl.store.building.dataset import open_dataset, save_store
from elowl.store.store import EVERYTHING, Store, StoreChanges
from tests.reference import NAMESPACE

NO_ASSERTION = StoreChanges(False, UNCHANGED)


def adding(types=(), edges=()):
    return StoreChanges(False, Changes(added=Assertions.of(types, edges)))


def removing(types=(), edges=()):
    return StoreChanges(False, Changes(removed=Assertions.of(types, edges)))


@pytest.fixture
def onto():
    with closing(owlready2.World()) as world:
        with (ontology := world.get_ontology(NAMESPACE)):
            person = new_class("Person", (owlready2.Thing,))
            new_class("knows", (owlready2.ObjectProperty,))
            new_class("age", (owlready2.DataProperty,))
            person("ann", knows=[person("bob")], age=[3])
        world.save()
        yield ontology


@pytest.fixture
def watched(watch, onto):
    store, n = watch(onto.world)
    store.signature()
    return store, n


def triggers(onto):
    return onto.world.graph.execute("SELECT name FROM sqlite_temp_master WHERE name LIKE 'elowl%'").fetchall()


@pytest.mark.slow
def test_data_edits_keep_the_schema(watched, onto):
    store, n = watched
    assert store.changes() is None
    onto.Person("cy").knows.append(onto.ann)
    assert store.changes() == adding([(n.cy, n.Person), (n.cy, THING)], [(n.cy, n.knows, n.ann)])
    onto.bob.age.append(4)
    assert store.changes() == adding(edges=[(n.bob, n.age, store.node(4))])
    with onto:
        onto.world.sparql(f"INSERT {{ ?x <{NAMESPACE}knows> ?x }} WHERE {{ ?x <{NAMESPACE}age> 4 }}")
    assert store.changes() == adding(edges=[(n.bob, n.knows, n.bob)])
    onto.ann.knows.remove(onto.bob)
    assert store.changes() == removing(edges=[(n.ann, n.knows, n.bob)])
    for edit in (
        lambda: onto.Person.label.append("person"),
        lambda: setattr(onto.bob, "name", "rob"),
    ):
        edit()
        assert store.changes() == NO_ASSERTION
        assert store.changes() is None
    ann = n.ann
    owlready2.destroy_entity(onto.ann)
    edges = [(ann, n.age, store.node(3)), (n.cy, n.knows, ann)]
    assert store.changes() == removing([(ann, n.Person), (ann, THING)], edges)
    assert n(store.facts.individuals()) == {"rob", "cy"}


def test_schema_edits(watched, onto):
    store, _ = watched
    for edit in (
        lambda: onto.Person.is_a.append(onto.knows.some(onto.Person)),
        lambda: onto.ann.is_a.append(onto.age.value(5)),
        lambda: onto.ann.equivalent_to.append(onto.bob),
        lambda: onto.knows.is_a.append(owlready2.TransitiveProperty),
        lambda: setattr(onto.Person.is_a[-1], "value", owlready2.Thing),
        lambda: owlready2.destroy_entity(onto.bob),
    ):
        before = store.axioms()
        edit()
        assert store.axioms() != before
        assert store.changes().axioms


def test_a_rollback_is_noticed_even_after_its_edit_was_reported(watched, onto):
    store, n = watched
    onto.bob.age.append(4)
    four = [(n.bob, n.age, store.node(4))]
    assert store.changes() == adding(edges=four)
    onto.world.graph.db.rollback()
    assert store.changes() == removing(edges=four)
    assert store.facts.size(frozenset(), frozenset({n.age}), 10) == 1


def test_triggers_lost_to_a_rollback_come_back(watch, onto):
    onto.bob.age.append(4)
    store, n = watch(onto.world)
    onto.world.graph.db.rollback()
    assert store.changes() == EVERYTHING
    store.axioms()
    onto.ann.age.append(5)
    assert store.changes() == adding(edges=[(n.ann, n.age, store.node(5))])


def test_dropped_triggers_are_noticed(watched, onto):
    for (name,) in triggers(onto):
        onto.world.graph.execute(f"DROP TRIGGER IF EXISTS {name}")
    onto.bob.age.append(4)
    assert watched[0].changes() == EVERYTHING


def test_the_log_is_capped(monkeypatch, watch, onto):
    monkeypatch.setattr(changes, "MAX_EDITS", 5)
    store, n = watch(onto.world)
    store.axioms()
    onto.bob.age.extend(range(10))
    assert store.changes() == EVERYTHING
    assert len(list(store.facts.edges(frozenset({n.age})))) == 11


@pytest.mark.slow
def test_stores_are_independent_and_leave_nothing(onto):
    db = onto.world.graph.db
    written = db.total_changes
    first, second = Store(open_dataset([onto.world])), Store(open_dataset([onto.world]))
    assert first.entities(first.facts.individuals()) and second.axioms()
    assert db.total_changes == written and not db.in_transaction
    onto.bob.age.append(4)
    assert first.changes() == second.changes() != None  # noqa: E711
    first.close()
    onto.bob.age.append(5)
    assert second.changes().assertions.added.individuals() == {onto.bob.storid}
    del second
    gc.collect()
    assert triggers(onto) == []
    db.rollback()
    onto.ann.age.append(6)  # The rollback has brought the triggers back, and they still work.


def test_closing_spares_a_half_read_statement(watched, onto):
    cursor = onto.world.graph.execute("SELECT s FROM quads")
    cursor.fetchone()
    watched[0].close()
    assert len(cursor.fetchall()) + 1 == len(onto.world.graph)


def test_a_write_by_another_connection(load, tmp_path):
    store, n = load(":a a :A . :b a :B .", indexed=True)
    assert len(list(store.assertions())) == 2
    with closing(sqlite3.connect(next(tmp_path.glob("*.db")))) as db, db:
        db.execute("DELETE FROM objs WHERE s = ?", (n.b,))
    assert store.changes() == EVERYTHING
    assert list(store.assertions()) == [ClassAssertion(n.A, n.a)]


@pytest.mark.slow
@pytest.mark.parametrize("indexed", [False, True])
def test_random_edits_agree_with_a_new_store(load, indexed):
    store, n = load(""":A a owl:Class . :r a owl:ObjectProperty . :f a owl:FunctionalProperty .
        :o a owl:Ontology . rdfs:seeAlso rdfs:seeAlso :a, :b, :c, :B, :p, :q .""")
    db = store.dataset.db
    if indexed:
        db.execute("CREATE INDEX elowl_objs_p ON objs(p, s, o)")
        db.execute("CREATE INDEX elowl_datas_p ON datas(p)")
        db.execute("CREATE INDEX elowl_objs_class ON objs(o) WHERE p = 6")
        store = Store(store.dataset)
    rng = random.Random(2)
    nodes, predicates = [n.a, n.b, n.c, n.A, n.B, n.o, n.p], [n.r, n.f, n.p, n.q]
    roles, classes = frozenset(predicates + [-p for p in predicates]), frozenset({n.A, n.B})
    integer = store.terms.find("http://www.w3.org/2001/XMLSchema#integer")

    one = store.node(1)

    def view(each):
        return (
            each.axioms(),
            each.signature(),
            set(each.facts.individuals()),
            each.facts.used(classes, roles),
            set(each.facts.types(classes)),
            {(s, p, o if o < 10**6 else one) for s, p, o in each.facts.edges(frozenset(predicates))},
            {edge[1:] for edge in each.facts.edges(roles, each.node(1))},
        )

    present = []
    for step in range(600):
        before, committed = view(store), list(present)
        db.commit()
        for _ in range(rng.randint(1, 3)):
            if len(present) > rng.randrange(8):
                table, rowid = present.pop(rng.randrange(len(present)))
                db.execute(f"DELETE FROM {table} WHERE rowid = ?", (rowid,))
                continue
            table, rest = rng.choice([
                ("objs", (6, rng.choice([n.A, n.B]))),
                ("objs", (rng.choice(predicates), rng.choice(nodes))),
                ("datas", (rng.choice(predicates), "0" * rng.randrange(9) + "1", integer)),
            ])  # fmt: skip
            sql = f"INSERT OR IGNORE INTO {table} VALUES ({rng.randint(1, 2)}, ?{', ?' * len(rest)})"
            cursor = db.execute(sql, (rng.choice(nodes), *rest))
            present += [(table, cursor.lastrowid)] * cursor.rowcount
        if rng.random() < 0.2:
            store.axioms()
            db.rollback()
            present = committed
        reported = store.changes() or NO_ASSERTION
        with closing(Store(store.dataset)) as fresh:
            after = view(store)
            assert after == view(fresh), step
        assert reported.axioms or before[0] == after[0]
        if reported.assertions is not None:
            added, removed = reported.assertions.added, reported.assertions.removed
            assert after[4] == before[4].difference(removed.type_rows()).union(added.type_rows()), step
            assert after[5] == before[5].difference(removed.edge_rows()).union(added.edge_rows()), step
            assert after[4].isdisjoint(removed.type_rows()) and after[5].isdisjoint(removed.edge_rows())


def test_another_program_is_followed_through_the_log_in_the_file(watch, tmp_path):
    (tmp_path / "a.ttl").write_text(f"@prefix : <{NAMESPACE}> . :a a :A ; :age 1 . :b a :B .")
    save_store([tmp_path / "a.ttl"], path := tmp_path / "a.db", keep=keep)
    store, n = watch(path)
    store.signature()
    with closing(sqlite3.connect(path)) as db:
        with db:
            db.execute("UPDATE objs SET s = ? WHERE s = ?", (n.a, n.b))
        assert store.changes().assertions == Changes(Assertions.of([(n.a, n.B)]), Assertions.of([(n.b, n.B)]))
        with db:  # The same value in another spelling, and then without its first.
            db.execute("INSERT INTO datas SELECT c, s, p, '01', d FROM datas")
            db.execute("DELETE FROM datas WHERE o = 1")
        assert not store.changes().assertions.removed
        with db:
            db.execute("DROP TRIGGER elowl_kept_log_objs_delete")
            db.execute("DELETE FROM objs WHERE s = ?", (n.a,))
        assert store.changes() == EVERYTHING


def test_a_rollback_to_a_savepoint_undoes_only_what_followed_it(watched, onto):
    (store, n), db = watched, onto.world.graph.db
    onto.bob.age.append(4)
    db.execute("SAVEPOINT half")
    onto.bob.age.append(5)
    store.changes()
    db.execute("ROLLBACK TO half")
    assert store.changes() == removing(edges=[(n.bob, n.age, store.node(5))])
