"""The saturation: against the chase on random knowledge bases, and what it must not need."""

import subprocess
import sys
import warnings
from itertools import product

import pytest

import elowl
from elowl.knowledge.classes.hypotheses import Hypotheses
from elowl.services.reports import classification
from tests.oracle import turtle
from tests.oracle.certain import Oracle
from tests.oracle.comparison import problem, seeds
from tests.oracle.random_axioms import LOGICS
from tests.oracle.syntax import CLASSES, INDIVIDUALS, ROLES, Query
from tests.reference import NAMESPACE

NEW = ":new"
RELATIONS = ("edge", "same", "different", "no-edge")


def entailed(oracle, atoms):
    """Whether the atoms hold, or None if the chase cannot tell."""
    if oracle.consistent is False:
        return True
    found = oracle.answers(Query((), atoms))
    return None if found is None else bool(found)


def assert_matches_the_chase(axioms, path, exact):
    """Every class against every class and `role some class`. Returns the number of pairs decided."""
    path.write_text(turtle.document(axioms), encoding="utf-8")
    instances = {name: Oracle((*axioms, ("type", NEW, name))) for name in CLASSES}
    goals = {name: (("type", NEW, name),) for name in CLASSES}
    for role, name in product(ROLES[:2], CLASSES[:3]):
        goals[f"{role} some {name}"] = (("edge", NEW, role, "?y"), ("type", "?y", name))
    decided = 0
    with elowl.Reasoner(path, effort=0) as reasoner:
        for goal, atoms in goals.items():
            with warnings.catch_warnings(record=True) as doubts:
                warnings.simplefilter("always")
                below = {
                    ":" + c.name for c in (*reasoner.subclasses(goal), *reasoner.equivalent_classes(goal))
                }
            assert not (exact and doubts), (goal, axioms)
            for name, oracle in instances.items():
                expected = entailed(oracle, atoms)
                if expected is False and name in below:
                    expected = entailed(oracle.deeper(), atoms)
                if expected is False or (expected and not doubts):
                    assert (name in below) == expected, (name, goal, axioms)
                    decided += 1
    return decided


@pytest.mark.slow
@pytest.mark.parametrize("logic", LOGICS)
@pytest.mark.parametrize("data", ["all", "types"])
def test_against_the_chase(logic, data, tmp_path, monkeypatch):
    monkeypatch.setattr("tests.oracle.chase.INDIVIDUALS", (*INDIVIDUALS, NEW))
    # A key would apply to the new individual, which has a name here, and not to an arbitrary instance.
    dropped = {"all": {"key"}, "types": {"key", *RELATIONS}}[data]
    decided = 0
    for seed in seeds(2):
        axioms = [axiom for axiom in problem(logic, seed)[0].axioms if axiom[0] not in dropped]
        if data == "types":  # Individuals that definitions name are left to the saturation.
            axioms += [("subclass", ":Naming", ("value", ROLES[0], each)) for each in INDIVIDUALS]
        oracle = Oracle(axioms)
        if oracle.consistent:
            decided += assert_matches_the_chase(oracle.axioms, tmp_path / "random.ttl", logic != "mixed")
    assert decided


def written(folder, axioms):
    (folder / "t.ofn").write_text(f"Prefix(:=<{NAMESPACE}>) Ontology({axioms})")
    return folder / "t.ofn"


def names(classes):
    return {each.name for each in classes} - {"Thing", "Nothing"}


TAGS = """AsymmetricObjectProperty(:tag) IrreflexiveObjectProperty(:tag) ObjectPropertyRange(:tag :Tag)
    DisjointClasses(:Tag :Point) ClassAssertion(:Tag :air) SubClassOf(:Tag :Word)
    SubClassOf(:Sensor ObjectIntersectionOf(:Point ObjectHasValue(:tag :air) DataHasValue(:unit "K")))
    EquivalentClasses(:Tagged ObjectSomeValuesFrom(:tag :Word)) FunctionalDataProperty(:unit)
    SubClassOf(:Odd ObjectIntersectionOf(:Sensor DataHasValue(:unit "C")))"""


@pytest.mark.slow
def test_class_questions_do_not_start_prolog(tmp_path):
    program = f"""if True:
        import sys, elowl
        reasoner = elowl.Reasoner({str(written(tmp_path, TAGS))!r})
        print(sorted(c.name for c in reasoner.subclasses("Tagged")), "pyswip" in sys.modules)"""
    printed = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert printed == "['Nothing', 'Odd', 'Sensor'] False\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    "clash",
    [
        "ClassAssertion(:Point :air)",
        "ClassAssertion(ObjectHasValue(:tag :air) :air)",
        "ClassAssertion(ObjectSomeValuesFrom(:r :Odd) :air)",
        "ObjectPropertyAssertion(:tag :air :air)",
        "ObjectPropertyAssertion(owl:bottomObjectProperty :air :air)",
        "SubClassOf(:Word ObjectHasValue(:tag :gas)) SubClassOf(:Gas ObjectHasValue(:tag :air))"
        " ClassAssertion(:Gas :gas)",
    ],
)
def test_individuals_that_only_definitions_name_can_clash(clash, tmp_path):
    with elowl.Reasoner(written(tmp_path, TAGS + clash), effort=0) as reasoner:
        assert not reasoner.is_consistent()


SINGLETONS = """EquivalentClasses(:One ObjectOneOf(:a)) SubClassOf(:Plain :One) SubClassOf(:Plain :Marked)
    ObjectPropertyAssertion(:r :a :b) ClassAssertion(:B :b) SubClassOf(ObjectSomeValuesFrom(:r :B) :HasB)"""


def test_a_class_of_one_individual_is_not_tried_on_the_data(tmp_path, monkeypatch):
    monkeypatch.setattr("elowl.knowledge.horn.part.HornPart.assuming", None)
    with elowl.Reasoner(written(tmp_path, SINGLETONS), effort=0) as reasoner:
        assert names(reasoner.superclasses("Plain")) == {"One", "Marked", "HasB"}
        assert names(reasoner.superclasses("One")) == {"HasB"}


@pytest.mark.slow
def test_what_a_class_tells_its_one_individual_can_come_back(tmp_path):
    more = "SubClassOf(:Marked ObjectAllValuesFrom(:r :C)) SubClassOf(ObjectSomeValuesFrom(:r :C) :HasC)"
    with elowl.Reasoner(written(tmp_path, SINGLETONS + more), effort=0) as reasoner:
        assert names(reasoner.superclasses("Plain")) == {"One", "Marked", "HasB", "HasC"}
        assert names(reasoner.superclasses("One")) == {"HasB"}


@pytest.mark.slow
def test_depth_is_no_limit(tmp_path):
    depth = 2 * sys.getrecursionlimit()
    chain = "".join(f"SubClassOf(:C{n} ObjectSomeValuesFrom(:r :C{n + 1}))" for n in range(depth))
    end = f"SubClassOf(:C{depth} :Marked) SubClassOf(ObjectSomeValuesFrom(:r :Marked) :Marked)"
    with elowl.Reasoner(written(tmp_path, chain + end)) as reasoner:
        assert names(reasoner.superclasses("C0")) == {"Marked"}


def test_one_class_does_not_classify_the_rest(tmp_path, monkeypatch):
    others = "".join(f"SubClassOf(:C{n} :Top)" for n in range(100))
    sizes, saturated = [], Hypotheses.saturated
    monkeypatch.setattr(
        Hypotheses, "saturated", lambda *given: sizes.append(len(found := saturated(*given))) or found
    )
    with elowl.Reasoner(written(tmp_path, others)) as reasoner:
        assert names(reasoner.superclasses("C0")) == {"Top"}
    assert 0 < max(sizes) < 10


def test_unsatisfiable_classes_come_first_and_roots_before_heirs(tmp_path):
    axioms = """DisjointClasses(:A :B) SubClassOf(:Z ObjectIntersectionOf(:A :B)) SubClassOf(:Y :Z)
        SubClassOf(:X ObjectSomeValuesFrom(:r :Y)) SubClassOf(:W :X) SubClassOf(:Zz owl:Nothing)"""
    with elowl.Reasoner(written(tmp_path, axioms)) as reasoner:
        rows = classification(reasoner._session).iris()
    assert [sub.removeprefix(NAMESPACE) for sub, _ in rows] == ["Z", "Zz", "Y", "X", "W", "A", "B"]
