"""Between ids and owlready2's objects."""

import datetime
from types import new_class

import owlready2
import pytest
from owlready2 import And, ConstrainedDatatype, Inverse, Not, OneOf

from elowl.errors import QueryError
from elowl.model import ids
from elowl.model.axioms import SubClassOf
from elowl.model.expressions import Literal
from tests.reference import NAMESPACE


@pytest.mark.slow
@pytest.mark.parametrize("indexed", [False, True])
def test_awkward_names_come_back_without_a_write_or_a_word(load, capsys, indexed):
    store, n = load(
        """:A rdfs:subClassOf :B, _:e . :B rdfs:subClassOf :A, _:e .
        _:e owl:onProperty :r; owl:someValuesFrom :A . :r a owl:ObjectProperty .
        :a a :A, :B; :r :untyped,
        <http://example.org/dir/> .
        <urn:x:y> :r <mailto:a@example.org>, [] . :Self a :Self . :r rdfs:subPropertyOf :s .
        :s rdfs:subPropertyOf :r . :pun a owl:Class, owl:ObjectProperty . :b a :pun .
        <http://example.org/classes/> rdfs:subClassOf :A . :c a <http://example.org/classes/> .""",
        indexed=indexed,
    )
    signature = store.signature()
    wanted = {*store.facts.individuals(), *signature.classes, *signature.object_properties, n.minted}
    wanted |= ids.BUILT_IN_IRIS.keys()
    written = store.dataset.world.graph.db.total_changes
    found = store.entities([*wanted, ids.fresh()])
    assert found.keys() == wanted
    assert {symbol: each.iri for symbol, each in found.items() if symbol > 0} == store.terms.iris(wanted)
    assert all(isinstance(found[each], owlready2.Thing) for each in (n.a, n.untyped, n.minted))
    assert (found[n.minted].name, found[n.minted].label) == ("minted", [])
    assert found[n.B] in found[n.A].is_a or found[n.A] in found[n.B].is_a
    assert all(found[n.r].some(found[n.A]) in found[each].is_a for each in (n.A, n.B))
    assert store.entities(wanted) == found
    assert all(store.node(found[each]) == each for each in [*store.facts.individuals(), n.minted])
    assert store.dataset.db.total_changes == written
    assert tuple(capsys.readouterr()) == ("", "")


@pytest.mark.slow
def test_a_deep_hierarchy(load, capsys):
    store, n = load(" ".join(f":C{i} rdfs:subClassOf :C{i + 1} ." for i in range(3000)) + ":a a :C0 .")
    entity = store.entities([n.a])[n.a]
    for _ in range(3001):
        (entity,) = entity.is_a
    assert entity.name == "C3000"
    assert tuple(capsys.readouterr()) == ("", "")


def test_the_users_own_objects_come_back_from_a_mixture(watch, tmp_path):
    onto = owlready2.World().get_ontology(NAMESPACE)
    ann = owlready2.Thing("ann", namespace=onto)
    path = tmp_path / "more.nt"
    path.write_text(f"<{NAMESPACE}bob> <{NAMESPACE}knows> <{NAMESPACE}ann> .\n")
    store, n = watch(path, onto)
    found = store.entities([n.ann, n.bob])
    assert found[n.ann] is ann
    assert found[n.bob].name == "bob" and onto.bob is None


def test_literals_become_python_values(load):
    store, _ = load(":a :p 1 .")
    nodes = [store.node(7), store.terms.value(Literal("chat", ids.RDF + "langString", "fr"))]
    number, word = map(store.entities(nodes).get, nodes)
    assert (number, word, word.lang) == (7, owlready2.locstr("chat", "fr"), "fr")


@pytest.fixture
def onto():
    with (ontology := owlready2.World().get_ontology(NAMESPACE)):
        new_class("A", (owlready2.Thing,))("a")
        new_class("B", (owlready2.Thing,))
        new_class("r", (owlready2.ObjectProperty,))
        new_class("d", (owlready2.DataProperty,))
    return ontology


@pytest.mark.slow
@pytest.mark.parametrize(
    "construct",
    [
        lambda o: And([o.A, Not(o.B) | owlready2.Nothing]),
        lambda o: OneOf([o.a]),
        lambda o: Inverse(o.r).some(o.r.only(o.A)),
        lambda o: o.r.value(o.a),
        lambda o: o.r.has_self(),
        lambda o: o.r.min(2) & o.r.max(3, o.A) & o.r.exactly(1, o.B),
        lambda o: o.d.min(1),
        lambda o: o.d.some(int) & o.d.only(OneOf([1, "x"])),
        lambda o: o.d.some(ConstrainedDatatype(float, max_exclusive=2.5)),
        lambda o: o.d.value(owlready2.locstr("x", "en")) & o.d.value(True) & o.d.value(1e-7),
        lambda o: o.d.value(datetime.date(2020, 1, 2)) & o.d.value(datetime.timedelta(1, 2)),
    ],
)
def test_a_construct_means_what_its_triples_do(watch, onto, construct):
    store, n = watch(onto.world)
    converted = store.expression(construct(onto))
    onto.B.is_a.append(construct(onto))
    assert SubClassOf(n.B, converted) in store.axioms()


def test_objects_of_another_world_are_matched_by_iri(load, onto):
    store, n = load(":x :y :z . :a a :A; :r :a .")
    assert (store.expression(onto.A), store.role(Inverse(onto.r)), store.node(onto.a)) == (n.A, -n.r, n.a)
    with pytest.raises(QueryError, match=r"unknown class <.*#B>"):
        store.expression(onto.r.some(onto.B))
    for convert, wrong in [(store.expression, int), (store.expression, onto.a), (store.role, onto.A)]:
        with pytest.raises(QueryError):
            convert(wrong)
    with pytest.raises(QueryError, match="not a data value"):
        store.node(object())
