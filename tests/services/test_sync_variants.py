"""`sync_reasoner_hermit` and `sync_reasoner_pellet`, empty properties, and the values that rules derive."""

import datetime as dt
import inspect
import shutil
from types import new_class

import owlready2
import pytest
from owlready2 import DataProperty, FunctionalProperty, Imp, Nothing, ObjectProperty, Thing

import elowl
from tests.reference import NAMESPACE

pytestmark = pytest.mark.filterwarnings("error::elowl.errors.IncompleteWarning")


@pytest.fixture
def onto():
    with (ontology := owlready2.World().get_ontology(NAMESPACE)):
        new_class("A", (Thing,))
        new_class("mother", (new_class("parent", (ObjectProperty,)),))
        for name in ("price", "count", "result", "other"):
            new_class(name, (DataProperty,))
    return ontology


def add_rule(onto, text):
    with onto:
        (rule := Imp()).set_as_rule(text)
    return rule


def written(onto):
    """The data values that were inferred, as stored, with the short names of their datatypes."""
    world = onto.world
    context = world.get_ontology("http://inferrences/").graph.c
    rows = world.graph.execute("SELECT o, d FROM datas WHERE c = ?", (context,))
    return [(repr(o), d if isinstance(d, str) else world._unabbreviate(d).split("#")[1]) for o, d in rows]


@pytest.mark.parametrize("name", ["sync_reasoner", "sync_reasoner_hermit", "sync_reasoner_pellet"])
def test_the_arguments_are_those_of_owlready2_in_their_order(name):
    ours, theirs = (inspect.signature(getattr(module, name)).parameters for module in (elowl, owlready2))
    assert list(ours)[: len(theirs)] == list(theirs)
    assert all(ours[each].kind is theirs[each].kind for each in theirs)
    differing = {each for each in theirs if ours[each].default != theirs[each].default}
    assert differing == ({"debug"} if name == "sync_reasoner" else set())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sync", "parents"), [(elowl.sync_reasoner_hermit, []), (elowl.sync_reasoner_pellet, ["b"])]
)
def test_only_pellet_writes_a_value_under_every_property(onto, sync, parents):
    a = onto.A("a", mother=[onto.A("b")])
    sync(onto.world, True, debug=0)
    assert [each.name for each in a.parent] == parents


@pytest.mark.slow
@pytest.mark.parametrize("sync", [elowl.sync_reasoner_hermit, elowl.sync_reasoner_pellet])
def test_an_ontology_that_is_given_comes_before_the_block(onto, sync, capsys):
    add_rule(onto, "parent(?x, ?y) -> A(?y)")
    given = onto.world.get_ontology("http://example.org/given#")
    with onto:
        Thing("a", mother=[b := Thing("b")])
        sync(given)
    assert b.is_a == [onto.A]
    assert given._has_obj_triple_spo(b.storid, owlready2.rdf_type, onto.A.storid)
    assert "Reparenting" in capsys.readouterr().err


def empty_properties():
    with (onto := owlready2.World().get_ontology(NAMESPACE)):
        top = new_class("top", (ObjectProperty,))
        new_class("fine", (top,))
        new_class("below", (never := new_class("never", (top,)),))
        never.domain = [Nothing]
        new_class("no_value", (DataProperty,)).domain = [Nothing]
    return onto


def equivalents(onto):
    triples = onto.world.graph.execute(
        "SELECT s, o FROM objs WHERE p = ?", (owlready2.owl_equivalentproperty,)
    )
    return {tuple(onto._unabbreviate(each).split("#")[1] for each in pair) for pair in triples}


@pytest.mark.slow
def test_an_empty_property_is_equivalent_to_the_bottom_one():
    onto = empty_properties()
    never, below, no_value = onto.never, onto.below, onto.no_value
    elowl.sync_reasoner(onto.world)
    assert {each.name for each in never.equivalent_to} == {"below", "bottomObjectProperty"}
    assert [each.name for each in no_value.equivalent_to] == ["bottomDataProperty"]
    assert never in below.equivalent_to and onto.fine.equivalent_to == []
    first = equivalents(onto)
    elowl.sync_reasoner(onto.world)
    assert equivalents(onto) == first
    assert owlready2.bottomObjectProperty.equivalent_to == []


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("java"), reason="HermiT needs Java")
def test_empty_properties_are_written_as_by_hermit():
    ours, theirs = empty_properties(), empty_properties()
    elowl.sync_reasoner(ours.world)
    owlready2.sync_reasoner(theirs.world, debug=0)
    # HermiT finds the empty data property too, but prints its line in a form that owlready2 skips.
    assert {pair for pair in equivalents(ours) if "no_value" not in pair} == equivalents(theirs)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("price", "count", "atom", "stored"),
    [
        (600, 3, "multiply(?r, ?p, ?n)", ("1800", "integer")),
        (7.5, 4, "multiply(?r, ?p, ?n)", ("30.0", "decimal")),
        (110.0, 5, "add(?r, ?p, ?n)", ("115", "integer")),
        (600, 3, "divide(?r, ?p, ?n)", ("200.0", "decimal")),
        (4.2, 24, "divide(?r, ?p, ?n)", ("0.175", "decimal")),
        ("ab", "c", "stringConcat(?r, ?p, ?n)", ("'abc'", "string")),
        (True, 0, "booleanNot(?r, ?p)", ("'false'", "boolean")),
    ],
)
def test_a_computed_value_has_the_datatype_that_pellet_gives_it(onto, price, count, atom, stored):
    add_rule(onto, f"price(?x, ?p), count(?x, ?n), {atom} -> result(?x, ?r)")
    onto.A("a", price=[price], count=[count])
    onto.A("b", other=[1800.0, 30, 115.0, 200])
    add_rule(onto, "other(?x, ?v), lessThan(?v, 0) -> result(?x, ?v)")
    elowl.sync_reasoner_pellet(onto.world, False, True, 0)
    assert written(onto) == [stored]


@pytest.mark.slow
@pytest.mark.parametrize("value", [10, 10.0, owlready2.locstr("zehn", "de"), dt.datetime(2020, 1, 2), True])
@pytest.mark.parametrize("source", ["copied", "restriction"])
def test_a_value_keeps_its_python_type(onto, value, source):
    onto.A("first", other=[10.0 if type(value) is int else 10])
    a = Thing("a", namespace=onto, price=[value])
    add_rule(onto, "other(?x, ?v), lessThan(?v, 0) -> result(?x, ?v)")
    if source == "copied":
        add_rule(onto, "price(?x, ?v) -> result(?x, ?v)")
    else:
        a.price = []
        a.is_a.append(onto.result.value(value))
    elowl.sync_reasoner_pellet(onto.world, infer_data_property_values=True, debug=0)
    assert list(map(repr, a.result)) == [repr(value)]


def test_a_quotient_without_end_can_be_derived_again(onto):
    onto.result.is_a.append(FunctionalProperty)
    add_rule(onto, "price(?x, ?p), divide(?r, ?p, 3) -> result(?x, ?r)")
    a = onto.A("a", price=[2])
    for _ in range(2):
        elowl.sync_reasoner_pellet(onto.world, infer_data_property_values=True, debug=0)
    assert (a.result, len(written(onto))) == (2 / 3, 1)


def test_each_part_of_a_rule_is_followed_live(onto):
    onto.A("a", price=[5], mother=[Thing("b", namespace=onto)])
    with elowl.Reasoner(onto) as reasoner:

        def results():
            return {(x.name, v) for x, v in reasoner.query("q(?x, ?v) :- result(?x, ?v)")}

        assert results() == set()
        rule = add_rule(onto, "price(?x, ?p), add(?r, ?p, 1) -> result(?x, ?r)")
        assert results() == {("a", 6)}
        rule.body[1].arguments[2] = 2
        assert results() == {("a", 7)}
        rule.body[1].builtin = "multiply"
        assert results() == {("a", 10)}
        with onto:
            rule.set_as_rule("parent(?x, ?y) -> result(?y, 0)")
        assert results() == {("b", 0)}
        rule.head[0].arguments[1] = 1
        assert results() == {("b", 1)}
        owlready2.destroy_entity(rule)
        assert results() == set()
