"""Explanations of axioms, and of results that take cases."""

import pickle

import pytest

import elowl
from tests.snippets import reasoner_for

CASES = ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D ."
BY_CASES = {"A SubClassOf B or C", "B SubClassOf D", "C SubClassOf D"}


def test_a_subsumption(tmp_path):
    text = (
        ":A rdfs:subClassOf some(:r, :B), :D . :r rdfs:subPropertyOf :s ; rdfs:range :D . :s rdfs:domain :C ."
    )
    reasoner = reasoner_for(tmp_path, text)
    found = reasoner.explain("A SubClassOf C")
    assert set(found.axioms) == {"A SubClassOf r some B", "r SubPropertyOf s", "s Domain C"}
    assert str(found).startswith("A SubClassOf C follows\n")
    assert not found.by_cases
    assert pickle.loads(pickle.dumps(found)) == found
    first, third = (reasoner.world[f"http://example.org/t#{name}"] for name in "AC")
    assert reasoner.explain(first, third) == found


def test_an_unsatisfiable_class(tmp_path):
    text = ":D rdfs:subClassOf some(:r, :C) . :C rdfs:subClassOf :A, :B . :A owl:disjointWith :B ."
    assert len(reasoner_for(tmp_path, text).explain("D SubClassOf owl:Nothing").axioms) == 4


@pytest.mark.parametrize(
    ("question", "message"),
    [("B SubClassOf A", "`B SubClassOf A` does not follow"), ("A SubClassOf Missing", "Missing")],
)
def test_nothing_to_explain(tmp_path, question, message):
    with pytest.raises(elowl.QueryError, match=message):
        reasoner_for(tmp_path, ":A rdfs:subClassOf :B .").explain(question)


@pytest.mark.parametrize(
    ("more", "arguments", "others"),
    [
        ("", ["A SubClassOf D"], set()),
        (":a a :A .", ["D", "a"], {"a Type A"}),
        (":a a :A . :A owl:disjointWith :D .", [], {"a Type A", "A DisjointWith D"}),
    ],
)
def test_by_cases(tmp_path, more, arguments, others):
    found = reasoner_for(tmp_path, f"{CASES} :r rdfs:domain :B . {more}").explain(*arguments)
    assert set(found.axioms) == BY_CASES | others
    assert found.by_cases
    assert str(found).splitlines()[0].endswith("by cases")
