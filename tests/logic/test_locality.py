"""Locality modules: each kind of axiom, and that what a module leaves out holds in any interpretation."""

import random
from collections import defaultdict

import pytest

import elowl
from elowl.logic.locality import Modules
from elowl.model import axioms as ax
from elowl.model import expressions as ex
from elowl.model.caveats import CaveatKind
from elowl.model.ids import BOTTOM_OBJECT_PROPERTY, NOTHING, RDFS, THING, TOP_OBJECT_PROPERTY, XSD
from elowl.model.parts import symbols
from elowl.model.queries import ClassAtom, RoleAtom, X, Y
from elowl.model.swrl import SwrlRule
from tests.cases import checker, generator
from tests.oracle.comparison import seeds

A, B, C, R, S, ANN, BOB = range(1, 8)
INTEGER = ex.Datatype(XSD + "integer")
ALWAYS, NEVER = [set()], []


@pytest.mark.parametrize(
    ("axiom", "least_sets"),
    [
        (ax.SubClassOf(A, ex.Some(R, B)), [{A}]),
        (ax.SubClassOf(A, THING), NEVER),
        (ax.SubClassOf(NOTHING, A), NEVER),
        (ax.SubClassOf(THING, A), ALWAYS),
        (ax.SubClassOf(A, ex.Only(R, B)), [{A, R}]),
        (ax.SubClassOf(ex.Only(R, B), A), ALWAYS),
        (ax.SubClassOf(A, ex.Not(B)), [{A, B}]),
        (ax.SubClassOf(ex.Or((A, ex.HasSelf(R))), C), [{A}, {R}]),
        (ax.SubClassOf(A, ex.Cardinality(R, 0, 1, B)), [{A, R, B}]),
        (ax.SubClassOf(A, ex.Cardinality(R, 1, 1, B)), [{A}]),
        (ax.SubClassOf(ex.Cardinality(-R, 2, None, B), A), [{R, B}]),
        (ax.SubClassOf(ex.Some(R, INTEGER), A), [{R}]),
        (ax.SubClassOf(ex.Some(R, ex.OneOf((ANN,))), A), [{R}]),
        (ax.SubClassOf(ex.OneOf((ANN,)), A), ALWAYS),
        (ax.SubClassOf(ex.Some(TOP_OBJECT_PROPERTY, B), A), [{B}]),
        (ax.SubClassOf(ex.Some(BOTTOM_OBJECT_PROPERTY, B), A), NEVER),
        (ax.EquivalentClasses((A, ex.And((B, ex.Some(R, C))))), [{A}, {B, R, C}]),
        (ax.DisjointClasses((A, B, C)), [{A, B}, {A, C}, {B, C}]),
        (ax.DisjointClasses((A, A)), [{A}]),
        (ax.DisjointUnion(A, (B, C)), [{A}, {B}, {C}]),
        (ax.SubPropertyOf((R, -S), R), [{R, S}]),
        (ax.SubPropertyOf((R,), TOP_OBJECT_PROPERTY), NEVER),
        (ax.SubPropertyOf((TOP_OBJECT_PROPERTY,), R), ALWAYS),
        (ax.EquivalentProperties((R, S)), [{R}, {S}]),
        (ax.InverseProperties(R, S), [{R}, {S}]),
        (ax.DisjointProperties((R, S)), [{R, S}]),
        (ax.Domain(R, A), [{R}]),
        (ax.Range(R, INTEGER), [{R}]),
        (ax.Range(R, ex.Datatype(RDFS + "Literal")), NEVER),
        (ax.Characteristic(ax.Trait.TRANSITIVE, R), [{R}]),
        (ax.Characteristic(ax.Trait.REFLEXIVE, R), ALWAYS),
        (ax.HasKey(A, (R, S)), [{A, R, S}]),
        (ax.ClassAssertion(A, ANN), ALWAYS),
        (ax.ClassAssertion(ex.Only(R, A), ANN), [{R}]),
        (ax.PropertyAssertion(R, ANN, BOB), ALWAYS),
        (ax.NegativePropertyAssertion(R, ANN, BOB), [{R}]),
        (ax.DifferentIndividuals((ANN, BOB)), ALWAYS),
        (SwrlRule((ClassAtom(A, X), RoleAtom(R, X, Y)), (ClassAtom(B, Y),)), [{A, R}]),
        (ax.Opaque(CaveatKind.ILL_FORMED, "", frozenset({A, R}), frozenset({B})), [{A, R}]),
    ],
    ids=str,
)
def test_the_names_that_bring_an_axiom_in(axiom, least_sets):
    modules = Modules([axiom])
    for bits in range(32):
        names = {name for name in (A, B, C, R, S) if bits >> (name - 1) & 1}
        assert bool(modules.module(names).axioms) == any(least <= names for least in least_sets), names


def test_a_module_follows_its_own_names_and_keeps_the_order():
    stray = ax.Opaque(CaveatKind.ILL_FORMED, "", frozenset({A}), frozenset({B}))
    axioms = [ax.Domain(R, C), ax.SubClassOf(B, ex.Some(-R, THING)), ax.Range(S, A), stray]
    assert Modules(axioms).module([A]) == ([*axioms[:2], stray], {A, B, C, R, THING})


def test_a_module_does_not_look_at_every_user_of_a_common_property():
    parts = range(100, 2100, 2)
    modules = Modules([ax.EquivalentClasses((n, ex.And((A, ex.Some(R, n + 1))))) for n in parts])
    awaited, looks = modules._awaited, []
    modules._awaited = lambda *arguments: looks.append(1) or awaited(*arguments)
    assert len(modules.module([100]).axioms) == 1
    assert len(looks) < 20


class RandomInterpretation(checker.Interpretation):
    """Three objects, put at random in the given names. All other classes and properties are empty."""

    def __init__(self, names, rng):
        self.types = {
            each: {THING, *(n for n in names if rng.random() < 0.5)} - {NOTHING} for each in (1, 2, 3)
        }
        self.checked, self.literals, self._values, self._members = set(self.types), {}, {}, {}
        self.ends = defaultdict(lambda: defaultdict(set))
        for role in sorted(names):
            for _ in range(4):
                self._relate(rng.randint(1, 3), role, rng.randint(1, 3))

    def denotation(self, node):
        return node % 3 + 1


@pytest.mark.parametrize("seed", seeds(30))
def test_what_is_left_out_holds_whatever_the_names_of_the_module_mean(seed, tmp_path):
    path, rng = tmp_path / "random.ofn", random.Random(seed)
    path.write_text(generator.document(generator.Generator(seed).axioms()), encoding="utf-8")
    with elowl.Reasoner(path) as reasoner:
        axioms = reasoner._session.store.axioms()
    modules, names = Modules(axioms), sorted(symbols(tuple(axioms)))
    for name in names:
        module = modules.module([name])
        assert module.names == {name} | symbols(tuple(module.axioms))
        model = RandomInterpretation(module.names, rng)
        for axiom in set(axioms) - set(module.axioms):
            assert checker._holds(axiom, model, model.checked, set()), axiom
            for chain, _ in checker._inclusions(axiom):
                assert not all(map(model.pairs, chain)), axiom
