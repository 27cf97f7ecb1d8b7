"""A Python value means the literal that owlready2 would write for it, under any datatype setting."""

import datetime as dt
import math
from decimal import Decimal
from types import new_class

import owlready2
import pytest
from owlready2 import ConstrainedDatatype, OneOf, base

import elowl
from elowl.model.ids import XSD
from tests.reference import NAMESPACE

PAIRS = "q(?x, ?v) :- d(?x, ?v)"
ZONE = dt.timezone(dt.timedelta(hours=2))
VALUES = [
    *(dt.datetime(2020, 1, 1, 1, 2, 3, 456789, zone) for zone in (None, ZONE)),
    *(dt.date(2020, 1, 2), dt.time(1, 2, 3), dt.time(1, 2, 3, 456, ZONE)),
    *(dt.timedelta(1, 2, 3), dt.timedelta(-1)),
    *(7, 0.1, 1e-7, 1e22, math.inf, True, b"\x00\xff", "text", ""),
    *(owlready2.normstr("a b"), owlready2.locstr("chat", "fr"), owlready2.locstr("colour", "en-GB")),
]


@pytest.fixture(autouse=True)
def _own_settings():
    """owlready2 keeps its datatype settings for the whole process."""
    tables = [
        table for name, table in vars(base).items() if name.startswith("_universal") and type(table) is dict
    ]
    saved = [dict(table) for table in tables]
    yield
    for table, content in zip(tables, saved, strict=True):
        table.clear()
        table.update(content)


def ontology():
    with (onto := owlready2.World().get_ontology(NAMESPACE)):
        new_class("d", (owlready2.DataProperty,))
        owlready2.Thing("a")
        owlready2.Thing("b", d=["another"])
    return onto


def assert_found(onto, value):
    a, d = onto.a, onto.d
    a.d = [value]
    with elowl.Reasoner(onto) as reasoner:
        assert reasoner.instances(d.value(value)) == reasoner.instances(d.some(OneOf([value]))) == {a}
        assert reasoner.is_entailed(a, d, value) and reasoner.check(PAIRS, a, value)
        assert reasoner.explain(PAIRS, a, value).axioms
        assert not reasoner.check(PAIRS, onto.b, value)
        (returned,) = reasoner.data_property_values(a, d)
        assert reasoner.check(PAIRS, a, returned) and reasoner.is_entailed(a, d, returned)


@pytest.mark.slow
@pytest.mark.parametrize("value", VALUES, ids=repr)
def test_a_value_that_was_asserted_is_found(value):
    assert_found(ontology(), value)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "datatype"),
    [
        *((0.1, "double"), (0.1, "float"), (3.0, "double"), (7, "int"), (7, "double")),
        *(("text", "token"), ("urn:x", "anyURI"), (owlready2.normstr("urn:x"), "anyURI")),
    ],
)
def test_under_another_datatype(value, datatype):
    owlready2.set_datatype_iri(type(value), XSD + datatype)
    assert_found(ontology(), value)


def test_a_type_and_its_bounds_follow_the_setting():
    owlready2.set_datatype_iri(float, XSD + "double")
    onto = ontology()
    onto.a.d = [2.5]
    with elowl.Reasoner(onto) as reasoner:
        assert reasoner.instances(onto.d.some(float)) == {onto.a}
        assert reasoner.instances(onto.d.some(ConstrainedDatatype(float, min_inclusive=2))) == {onto.a}
        assert reasoner.instances(onto.d.some(ConstrainedDatatype(float, min_exclusive=2.5))) == set()


def test_a_bound_that_is_a_datetime():
    onto = ontology()
    onto.a.d = [dt.datetime(2021, 1, 1)]
    recent = onto.d.some(ConstrainedDatatype(dt.datetime, min_inclusive=dt.datetime(2020, 1, 1)))
    with onto:
        new_class("Recent", (owlready2.Thing,)).equivalent_to.append(recent)
    with elowl.Reasoner(onto) as reasoner:
        assert reasoner.instances(recent) == reasoner.instances(onto.Recent) == {onto.a}


def test_numpy_numbers_are_numbers():
    numpy = pytest.importorskip("numpy")
    onto = ontology()
    onto.a.d = [7, 2.5]
    with elowl.Reasoner(onto) as reasoner:
        assert all(reasoner.check(PAIRS, onto.a, each) for each in (numpy.int64(7), numpy.float64(2.5)))


class Hex(int):
    pass


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "iri", "unparser"),
    [
        (Hex(255), XSD + "hexBinary", "{:02x}".format),
        (Hex(255), NAMESPACE + "hex", "{:02x}".format),
        (Decimal("1.50"), XSD + "decimal", str),
        (dt.date(2020, 1, 2), XSD + "gYear", "{:%Y}".format),
        (True, XSD + "integer", int),
    ],
)
@pytest.mark.parametrize("world_first", [False, True])
@pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")
def test_a_declared_datatype(value, iri, unparser, world_first):
    onto = ontology() if world_first else None
    owlready2.declare_datatype(type(value), iri, str, unparser)
    onto = onto or ontology()
    onto.a.d = [value]
    with elowl.Reasoner(onto) as reasoner:
        assert (
            reasoner.instances(onto.d.value(value))
            == reasoner.instances(onto.d.some(type(value)))
            == {onto.a}
        )
        assert reasoner.is_entailed(onto.a, onto.d, value) and reasoner.check(PAIRS, onto.a, value)
