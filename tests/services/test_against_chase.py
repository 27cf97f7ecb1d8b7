"""On random knowledge bases, the hierarchies are those that the chase gives a new individual."""

import warnings
from itertools import product

import pytest

import elowl
from tests.oracle import turtle
from tests.oracle.certain import Oracle
from tests.oracle.comparison import problem, seeds
from tests.oracle.syntax import CLASSES, INDIVIDUALS, ROLES, Query

NEW, OTHER = ":new", ":other"


def chased(oracle, premises, conclusion):
    """Whether the conclusion follows from the premises, or None if the chase cannot tell."""
    extended = Oracle((*oracle.axioms, *premises))
    if extended.consistent is False:
        return True
    found = extended.answers(Query((), tuple(conclusion)))
    return None if found is None else bool(found)


def questions(reasoner):
    """Premises, a conclusion, and the ways of asking elowl whether it follows."""

    def has(name, *results):
        return any(entity.name == name[1:] for found in results for entity in found)

    for a, b in product(CLASSES[:4], repeat=2):
        yield (
            [("type", NEW, a)],
            [("type", NEW, b)],
            [
                lambda a=a, b=b: reasoner.is_entailed(a, b),
                lambda a=a, b=b: has(a, reasoner.subclasses(b), reasoner.equivalent_classes(b)),
                lambda a=a, b=b: has(b, reasoner.superclasses(a), reasoner.equivalent_classes(a)),
            ],
        )
    for a, r in product(CLASSES[:3], ROLES[:2]):
        some = f"{r} some {CLASSES[1]}"
        same = reasoner.equivalent_classes
        yield (
            [("type", NEW, a)],
            [("edge", NEW, r, "?y"), ("type", "?y", CLASSES[1])],
            [lambda a=a, some=some, same=same: has(a, reasoner.subclasses(some), same(some))],
        )
    for r, s in product(ROLES[:3], repeat=2):
        yield (
            [("edge", NEW, r, OTHER)],
            [("edge", NEW, s, OTHER)],
            [
                lambda r=r, s=s: reasoner.is_entailed(r, s),
                lambda r=r, s=s: has(s, reasoner.superproperties(r), reasoner.equivalent_properties(r)),
            ],
        )


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("logic", ["elh", "nominals", "full", "elhi"])
def test_hierarchies(logic, seed, tmp_path, monkeypatch):
    oracle, _ = problem(logic, seed)
    # A key would apply to the new individuals, which have names here, and not to an arbitrary instance.
    oracle = Oracle(axiom for axiom in oracle.axioms if axiom[0] != "key")
    monkeypatch.setattr("tests.oracle.chase.INDIVIDUALS", (*INDIVIDUALS, NEW, OTHER))
    path = tmp_path / "random.ttl"
    path.write_text(turtle.document(oracle.axioms), encoding="utf-8")
    with elowl.Reasoner(path) as reasoner, warnings.catch_warnings():
        warnings.simplefilter("error", elowl.IncompleteWarning)
        assert reasoner.is_consistent() == oracle.consistent
        for premises, conclusion, ways in questions(reasoner) if oracle.consistent else ():
            if (expected := chased(oracle, premises, conclusion)) is not None:
                assert [ask() for ask in ways] == [expected] * len(ways), (
                    premises,
                    conclusion,
                    oracle.axioms,
                )
