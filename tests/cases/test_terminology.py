"""Questions about classes are searched in their module, once, and tell what stayed open."""

import logging
from unittest.mock import patch

import pytest

import elowl
from elowl.cases import Search
from elowl.services.arguments import as_class
from tests.cases.test_effort import NO_MODEL_IN_TIME, pigeonhole
from tests.cases.test_logic import opened
from tests.services.expected import names

pytestmark = pytest.mark.filterwarnings("error::elowl.errors.IncompleteWarning")

BY_CASES = "SubClassOf(:E ObjectUnionOf(:B :D)) SubClassOf(:B :C) SubClassOf(:D :C)"
HARD_CLASS = f"{pigeonhole(13, ':Hard')} SubClassOf(:A ObjectUnionOf(:C :Hard))"
"""A is below C, since Hard is unsatisfiable, but the proof is out of reach."""


@pytest.fixture
def steps(caplog):
    """A function that counts the times that a step of reasoning was taken."""
    caplog.set_level(logging.INFO, "elowl")
    return lambda name: sum(getattr(record, "step", "") == name for record in caplog.records)


def test_axioms_outside_the_module_take_no_steps(tmp_path, models):
    unrelated = " ".join(f"SubClassOf(:X{n} ObjectUnionOf(:X{n + 1} :Y{n}))" for n in range(1000))
    with opened(tmp_path, f"{BY_CASES} {unrelated}", effort=0.0005) as reasoner:
        assert names(reasoner.superclasses(":E")) == "C Thing"
    assert models


def test_a_class_is_in_doubt_while_the_data_may_be_inconsistent(tmp_path):
    axioms = f"{NO_MODEL_IN_TIME} SubClassOf(:E ObjectUnionOf(:B :D))"
    with (
        opened(tmp_path, axioms, effort=0.005) as reasoner,
        pytest.warns(elowl.IncompleteWarning, match="ran out of steps"),
    ):
        assert reasoner.is_satisfiable(":E")


@pytest.mark.parametrize(
    "link",
    [
        "SubClassOf(:E ObjectHasValue(:r :a)) SubClassOf(ObjectSomeValuesFrom(:r :F) :G)",
        "SubClassOf(ObjectSomeValuesFrom(owl:topObjectProperty :F) :G)",
    ],
)
def test_the_data_counts_where_an_axiom_reaches_it(link, tmp_path):
    data = "ClassAssertion(:A :a) SubClassOf(:A ObjectUnionOf(:B :D)) SubClassOf(:B :F) SubClassOf(:D :F)"
    with opened(tmp_path, f"Declaration(Class(:E)) {link} {data}") as reasoner:
        assert reasoner.is_entailed(":E SubClassOf :G")


def test_one_classification_serves_the_questions_about_named_classes(tmp_path, steps):
    with opened(tmp_path, BY_CASES) as reasoner:
        assert names(reasoner.subclasses(":C")) == "B D E Nothing"
        searches = steps("searching by cases")
        assert names(reasoner.subclasses(":B")) == "Nothing"
        assert reasoner.is_entailed(":E SubClassOf :C")
        assert steps("searching by cases") == searches > 0


@pytest.mark.slow
def test_a_failure_is_not_repeated_and_the_model_is_kept(tmp_path, steps):
    with opened(tmp_path, f"{HARD_CLASS} {BY_CASES}", effort=0.01) as reasoner:
        with patch.object(Search, "is_subclass", autospec=True, side_effect=Search.is_subclass) as search:
            for _ in range(2):
                with pytest.warns(elowl.IncompleteWarning, match="ran out of steps"):
                    assert not reasoner.is_entailed(":A SubClassOf :C")
        assert search.call_count == 1
        assert reasoner.is_satisfiable(":A and :C")
        assert steps("searching for a model") == 1


@pytest.mark.slow
def test_a_class_that_stayed_open_is_not_tried_for_ever(tmp_path, steps):
    with opened(tmp_path, f"{HARD_CLASS} {BY_CASES}", effort=0.01) as reasoner:
        counts = []
        for _ in range(2):
            with pytest.warns(elowl.IncompleteWarning, match="ran out of steps"):
                reasoner.superclasses(":A")
            counts.append(steps("searching by cases"))
        assert counts[0] == counts[1]


@pytest.mark.slow
def test_what_stayed_open_is_possible(tmp_path):
    with opened(tmp_path, f"{HARD_CLASS} {BY_CASES}", effort=0.01) as reasoner, reasoner._session.call():
        session = reasoner._session
        a, c, e = (as_class(session, name) for name in (":A", ":C", ":E"))
        result = session.knowledge.superclasses([a, e])
        assert result.caveats and c in result.value[e] and e not in result.possible
        assert c not in result.value[a] and c in result.possible[a]
        assert a in session.knowledge.subsumees(c, {a, e}).possible


def test_a_filler_that_takes_cases_is_found(tmp_path, models):
    axioms = (
        "SubClassOf(:E ObjectUnionOf(:B :D)) TransitiveObjectProperty(:t)"
        " SubClassOf(:B ObjectSomeValuesFrom(:t :A))"
        " SubClassOf(:D ObjectSomeValuesFrom(:t ObjectIntersectionOf(:C ObjectSomeValuesFrom(:t :A))))"
    )
    with opened(tmp_path, axioms) as reasoner:
        rows = reasoner.query(
            "SELECT ?d { :E rdfs:subClassOf [ owl:onProperty :t ; owl:someValuesFrom ?d ] }"
        )
        assert {row[0].name for row in rows} == {"A", "Thing"}


@pytest.mark.parametrize(("teams", "leagues"), [(14, 2), (10, 3), (6, 1), (20, 4)])
def test_counting_in_both_directions_has_a_model(teams, leagues, tmp_path, models):
    axioms = (
        f"DisjointClasses(:A :B) SubClassOf(:A ObjectExactCardinality({leagues} :r :B))"
        f" SubClassOf(:B ObjectExactCardinality({teams} ObjectInverseOf(:r) :A))"
        " SubClassOf(:B ObjectMinCardinality(4 ObjectInverseOf(:r)))"
        " ClassAssertion(:A :a) ClassAssertion(:B :b) ObjectPropertyAssertion(:r :a :b)"
    )
    with opened(tmp_path, axioms) as reasoner:
        assert reasoner.is_consistent()
    assert models


def test_classes_that_are_defined_by_both_some_and_only(tmp_path):
    axioms = ["ObjectPropertyDomain(:r :A) DisjointClasses(:Kind0 :Kind1)"]
    for kind in range(3):
        axioms.append(f"DisjointClasses(:Mild{kind} :Severe{kind}) SubClassOf(:Kind{kind} :A)")
        signs = f":Noise{kind}", f"ObjectUnionOf(:Leak{kind} :Smoke{kind} :Smell{kind})"
        for name, sign in zip((f":Mild{kind}", f":Severe{kind}"), signs, strict=True):
            axioms.append(f"SubClassOf({name} :Kind{kind})")
            axioms += [f"EquivalentClasses({name} Object{q}ValuesFrom(:r {sign}))" for q in ("Some", "All")]
    with opened(tmp_path, " ".join(axioms)) as reasoner:
        assert reasoner.unsatisfiable_classes() == set()
        assert "A" in names(reasoner.equivalent_classes("owl:Thing"))
