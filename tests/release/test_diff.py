"""`diff` lists the entailments that were gained or lost, without those that follow from the others."""

import json
import random

import pytest

import elowl
from elowl.helpers.graphs import reachable
from tests.oracle.comparison import seeds
from tests.reference import NAMESPACE
from tests.release.support import ontology

BASE = "SubClassOf(:A :B) SubClassOf(:C :D) ClassAssertion(:A :a)"
EMPTY = "DisjointClasses(:C :D)"


def changes(tmp_path, old, new):
    with (
        elowl.Reasoner(ontology(tmp_path / "old.ofn", old)) as before,
        elowl.Reasoner(ontology(tmp_path / "new.ofn", new)) as after,
    ):
        found = [
            (c.change, c.kind, c.subject.partition("#")[2], c.object.partition("#")[2])
            for c in before.diff(after)
        ]
        opposite = {"gained": "lost", "lost": "gained"}
        assert {(opposite[c.change], c.kind) for c in after.diff(before)} == {each[:2] for each in found}
    return [" ".join(each) for each in found]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("", "SubClassOf(:A ObjectUnionOf(:B :Z))", []),
        ("", "SubClassOf(:B :C)", ["gained subsumption B C"]),
        ("SubClassOf(:B :C)", "SubClassOf(:B :D)", ["lost subsumption B C"]),
        ("", "SubClassOf(:N :A)", ["gained subsumption N A"]),
        ("", "SubClassOf(:B :A)", ["gained equivalence A B"]),
        (
            "EquivalentClasses(:C :E)",
            "EquivalentClasses(:C :E) SubClassOf(:B :E)",
            ["gained subsumption B C"],
        ),
        ("EquivalentClasses(:C :E)", "EquivalentClasses(:C :E :F)", ["gained equivalence C F"]),
        ("", "SubClassOf(owl:Thing :D)", ["gained equivalence Thing D"]),
        ("SubClassOf(:E :C)", f"SubClassOf(:E :C) {EMPTY}", ["gained unsatisfiable C Nothing"]),
        (EMPTY, "SubClassOf(:C :B)", ["lost unsatisfiable C Nothing"]),
        ("", "ClassAssertion(:C :a) ClassAssertion(:A :b)", ["gained type a C", "gained type b A"]),
    ],
)
def test_changes(tmp_path, old, new, expected):
    assert changes(tmp_path, f"{BASE} {old}", f"{BASE} {new}") == expected


@pytest.mark.parametrize("seed", seeds(15))
def test_the_gains_are_new_and_give_all_that_is_new(tmp_path, seed):
    def closure(pairs):
        return {(a, c) for a in "ABCDEF" for c in reachable([a], lambda b: (y for x, y in pairs if x == b))}

    rng = random.Random(seed)
    old, new = ({tuple(rng.sample("ABCDEF", 2)) for _ in range(6)} for _ in range(2))
    found = changes(tmp_path, *(" ".join(f"SubClassOf(:{a} :{b})" for a, b in sorted(s)) for s in (old, new)))
    gained = [line.split()[1:] for line in found if line.startswith("gained")]
    said = [{(a, b), (b, a)} if kind == "equivalence" else {(a, b)} for kind, a, b in gained]
    assert all(pairs <= closure(new) and not pairs <= closure(old) for pairs in said)
    assert closure((closure(old) & closure(new)).union(*said)) == closure(new)


def test_the_command(command, tmp_path):
    old = ontology(tmp_path / "old.ofn", f'{BASE} AnnotationAssertion(rdfs:label :C "=gone")')
    new = ontology(
        tmp_path / "new.ofn", 'SubClassOf(:A :B) ClassAssertion(:A :a) AnnotationAssertion(rdfs:label :D "d")'
    )
    assert command("diff", old, old)[:2] == (0, "(no difference)\n")
    found = command("diff", old, new)
    assert (found.status, found.out.split("\n")[2].split()) == (
        1,
        ["lost", "subsumption", "C", "'=gone'", "D", "'d'"],
    )
    row = f"lost,subsumption,{NAMESPACE}C,'=gone,{NAMESPACE}D,d"
    assert command("diff", old, new, "--format", "csv").out.split()[1] == row
    assert (
        json.loads(command("diff", old, new, "--format", "json").out)["changes"][0]["subject_label"]
        == "=gone"
    )
    found = command("diff", old, ontology(new, "ClassAssertion(owl:Nothing :a)"))
    assert (found.status, "the new version" in found.err) == (3, True)


def test_an_incomplete_version_may_make_the_changes_wrong(tmp_path):
    path = ontology(
        tmp_path / "x.ofn", "SubClassOf(:A ObjectUnionOf(:B :C)) SubClassOf(:B :D) SubClassOf(:C :D)"
    )
    with (
        elowl.Reasoner(path, effort=0) as old,
        elowl.Reasoner(path) as new,
        pytest.warns(elowl.IncompleteWarning, match="wrong"),
    ):
        found = old.diff(new)
    assert not found.complete
    assert found.caveats[0].startswith("in the old version")
    assert list(found.to_pandas()["subject"]) == [NAMESPACE + "A"]
