"""Habits of owlready2 that must not reach a result: endless loading, and numbers that it uses again."""

from types import new_class

import owlready2
import pytest

import elowl
from tests.reference import NAMESPACE
from tests.snippets import expanded, reasoner_for

PAIR = ":M a owl:Class, :K . :K a owl:Class, :M ."
CYCLES = {
    "two classes": f"{PAIR} :B a :M",
    "a class of itself": ":M a owl:Class, :M . :B a :M",
    "an instance of its subclass": ":M rdfs:subClassOf :B . :B a :M",
    "an instance of its superclass": ":B a :A . :A a :B",
    "undeclared": ":M a :K . :K a :L . :L a :M . :B a :M . :b a :M",
    "through a property": f"{PAIR} :r a :M . :B rdfs:subClassOf some(:r, :B)",
    "in a filler": f"{PAIR} :B rdfs:subClassOf some(:r, :M)",
    "in an individual's type": f"{PAIR} :b a some(:r, :M)",
    "in a definition": f"{PAIR} :B owl:equivalentClass some(:r, :M)",
    "in a union": f"{PAIR} :B rdfs:subClassOf [owl:unionOf (:M :A)]",
    "in a value": f"{PAIR} :m a :M . :B rdfs:subClassOf [owl:onProperty :r; owl:hasValue :m]",
    "an inverse": f"{PAIR} :s a :M; owl:inverseOf :r",
    "in an enumeration": f"{PAIR} :m a :M . :B rdfs:subClassOf [owl:oneOf (:b :m)]",
    "a domain": f"{PAIR} :r rdfs:domain :M",
    "two individuals": ":b a :c . :c a :b",
}


@pytest.fixture
def bounded(monkeypatch):
    """Turns owlready2's endless loading into a failure."""
    original, calls = owlready2.World._load_by_storid, []

    def load(*arguments, **options):
        calls.append(None)
        if len(calls) > 200:
            pytest.fail("owlready2 is loading without end")
        return original(*arguments, **options)

    monkeypatch.setattr(owlready2.World, "_load_by_storid", load)


@pytest.mark.slow
@pytest.mark.usefixtures("bounded")
@pytest.mark.parametrize("name", CYCLES)
def test_classes_that_type_each_other(tmp_path, name):
    with reasoner_for(tmp_path, f":B rdfs:subClassOf :A . :b a :B; :r :b . {CYCLES[name]} .") as reasoner:
        assert "b" in [x.name for (x,) in reasoner.query("A")]
        assert "B" in {each.name for each in reasoner.subclasses("A")}
        assert {"A", "B"} <= {each.name for each in reasoner.types("b")}
        assert [each.name for each in reasoner.equivalent_properties("r")] == ["r"]
        ((b,),) = reasoner.query("B and r some Thing")
        assert b.r == [b] or name == "two individuals"  # There b is a class too, and is shown as one.


@pytest.mark.slow
@pytest.mark.usefixtures("bounded")
@pytest.mark.parametrize("name", CYCLES)
def test_classes_that_type_each_other_in_a_users_world(load_world, name):
    turtle = f":r a owl:ObjectProperty . :s a owl:ObjectProperty . :b a :B . {expanded(CYCLES[name])} ."
    store, n = load_world(turtle)
    assert {each.name for each in store.entities([n.b, n.B]).values()} == {"b", "B"}
    assert "_get_by_storid" not in vars(store.dataset.world)


@pytest.fixture
def world():
    world = owlready2.World()
    with world.get_ontology(NAMESPACE):
        new_class("A", (owlready2.Thing,))("a")
    return world


def members(reasoner):
    return {each.name for each in reasoner.instances("A")}


@pytest.mark.parametrize("how", ["source", "import"])
@pytest.mark.parametrize("asks_between", [False, True])
def test_the_context_of_a_destroyed_ontology_lets_no_other_in(world, how, asks_between):
    onto, scratch = world.get_ontology(NAMESPACE), world.get_ontology("http://example.org/scratch#")
    onto.A("draft", namespace=scratch)
    context = scratch.graph.c
    if how == "import":
        onto.imported_ontologies.append(scratch)
    sources = [onto] if how == "import" else [onto, scratch]
    with elowl.Reasoner(*sources, ignore_missing_imports=True) as reasoner:
        assert members(reasoner) == {"a", "draft"}
        if how == "import":
            onto.imported_ontologies.remove(scratch)
        scratch.destroy()
        if asks_between:
            assert members(reasoner) == {"a"}
        unrelated = world.get_ontology("http://example.org/unrelated#")
        assert unrelated.graph.c == context
        onto.A("stranger", namespace=unrelated)
        assert members(reasoner) == {"a"}


def test_a_world_is_followed_when_its_last_ontology_is_replaced(world):
    onto, scratch = world.get_ontology(NAMESPACE), world.get_ontology("http://example.org/scratch#")
    onto.A("draft", namespace=scratch)
    with elowl.Reasoner(world) as reasoner:
        assert members(reasoner) == {"a", "draft"}
        scratch.destroy()
        onto.A("new", namespace=world.get_ontology("http://example.org/new#"))
        assert members(reasoner) == {"a", "new"}
