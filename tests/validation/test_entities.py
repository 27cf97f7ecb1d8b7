"""Unsatisfiable classes and properties, and equivalences that are not allowed."""

from contextlib import contextmanager

import pytest

import elowl
from elowl.helpers.thresholds import THRESHOLDS
from elowl.logic.hierarchy import closed
from elowl.services.call import ServiceCall
from elowl.validation import entities
from elowl.validation.entities import Equivalences
from tests.reference import NAMESPACE, reference


@contextmanager
def called(path):
    with elowl.Reasoner(path) as reasoner, reasoner._session.call():
        yield ServiceCall(reasoner._session), reasoner._session.names.display


def ontology(tmp_path, axioms):
    path = tmp_path / "kb.ofn"
    path.write_text(f"Prefix(:=<{NAMESPACE}>) Ontology({axioms})", encoding="utf-8")
    return path


@pytest.mark.parametrize("few", [0, 100])
def test_roots_come_first(tmp_path, monkeypatch, few):
    monkeypatch.setattr(THRESHOLDS, "few_properties", few)
    axioms = """DisjointClasses(:P :Q) SubClassOf(:Root :P) SubClassOf(:Root :Q) SubClassOf(:Child :Root)
        SubClassOf(:Above ObjectSomeValuesFrom(:fine :Child))
        ObjectPropertyRange(:z :P) ObjectPropertyRange(:z :Q) SubObjectPropertyOf(:a :z)
        ObjectPropertyDomain(:b :Root) DataPropertyRange(:d xsd:integer) DataPropertyRange(:d xsd:string)"""
    with called(ontology(tmp_path, axioms)) as (call, name):
        classes, properties = (
            [(name(entity), set(map(name, causes))) for entity, causes in find(call)]
            for find in (entities.unsatisfiable_classes, entities.unsatisfiable_properties)
        )
        assert entities.forbidden_equivalences(call, Equivalences.NONE) == []
    assert classes == [("Root", set()), ("Child", {"Root"}), ("Above", {"Root", "Child"})]
    assert properties == [("d", set()), ("z", set()), ("a", {"z"}), ("b", {"Root"})]


@pytest.mark.parametrize(
    ("allowed", "expected"), [("all", []), ("stated", ["DE", "FGH"]), ("none", ["ABC", "DE", "FGH"])]
)
def test_equivalences(tmp_path, allowed, expected):
    axioms = """EquivalentClasses(:A :B) EquivalentClasses(:C :B) SubClassOf(:D :E) SubClassOf(:E :D)
        EquivalentClasses(:F :G) EquivalentClasses(:G ObjectUnionOf(:A :D))
        EquivalentClasses(:H ObjectUnionOf(:B :E))"""
    with called(ontology(tmp_path, axioms)) as (call, name):
        groups = entities.forbidden_equivalences(call, Equivalences(allowed))
        assert ["".join(map(name, group)) for group in groups] == expected


def test_an_unknown_choice_is_an_error():
    with pytest.raises(elowl.ElowlError, match="all, stated, none"):
        Equivalences("some")


def test_the_uvula_has_few_roots():
    with called(reference("data/robot/uvula_multiple_unsat.ofn")) as (call, _):
        found = entities.unsatisfiable_classes(call)
    assert 0 < sum(not each.causes for each in found) < len(found)


def test_a_hierarchy_from_a_search_that_stopped_is_made_transitive():
    assert closed({1: {1, 2}, 2: {2, 3}, 3: {3, 4}, 4: {4}})[1] == {1, 2, 3, 4}
