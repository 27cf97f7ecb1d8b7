"""Random knowledge bases with rules, against HermiT. Many share one file, each under names of its own."""

import random
import re

import pytest

import elowl
from tests.rules.writing import document

pytestmark = pytest.mark.slow
PER_FILE = 25


def random_lines(rng):
    """Facts, Horn axioms and safe rules, which cannot clash."""

    def concept():
        return rng.choice("ABCD")

    def role():
        return rng.choice("rst")

    def atom(terms):
        first, second = rng.choice(terms), rng.choice(terms)
        return f"{concept()}({first})" if rng.random() < 0.4 else f"{role()}({first}, {second})"

    individuals = list("abcde")
    for _ in range(8):
        yield atom(individuals) + "."
    for _ in range(3):
        first, second, edge, other = concept(), concept(), role(), role()
        yield rng.choice(
            [
                f"SubClassOf(:{first} :{second})",
                f"SubClassOf(:{first} ObjectSomeValuesFrom(:{edge} :{second}))",
                f"SubClassOf(ObjectSomeValuesFrom(:{edge} :{first}) :{second})",
                f"SubObjectPropertyOf(:{edge} ObjectInverseOf(:{other}))",
                f"ObjectPropertyRange(:{edge} :{first})",
            ]
        )
    for _ in range(2):
        body = [atom(["?x", "?y", "?z"]) for _ in range(rng.randint(1, 3))]
        yield f"{', '.join(body)} -> {atom(sorted(set(re.findall(r'[?].', ''.join(body)))))}"
    guard = rng.choice(["", f"{concept()}({rng.choice(['?x', '?y', '?z'])}), "])
    yield f"{guard}{role()}(?x, ?y), {role()}({rng.choice(['?y, ?z', '?z, ?y'])}) -> {role()}(?x, ?z)"


def random_paths(rng):
    """Facts and axioms, with rules that become chains: paths that test a class on the way."""
    for _ in range(9):
        yield f"{rng.choice('rs')}({rng.choice('abcde')}, {rng.choice('abcde')})."
        yield f"{rng.choice('ABC')}({rng.choice('abcde')})."
    yield rng.choice(["SubClassOf(ObjectSomeValuesFrom(:t :A) :B)", "ObjectPropertyRange(:t :C)"])
    first, second = (f"{rng.choice('ABC')}({rng.choice(['?x', '?y'])})" for _ in range(2))
    yield f"{first}, r({rng.choice(['?x, ?y', '?y, ?x'])}) -> t(?x, ?y)"
    yield f"{second}, s(?x, ?y), t(?y, ?z) -> t(?x, ?z)"


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("generate", [random_lines, random_paths])
def test_hermit_agrees(tmp_path, generate, seed):
    rng = random.Random(seed)
    lines = [
        re.sub(r"\b([A-Da-erst])\b", rf"\g<1>{number}", line)
        for number in range(PER_FILE)
        for line in generate(rng)
    ]
    path = tmp_path / "random.ofn"
    path.write_text(document(lines, range(PER_FILE)), encoding="utf-8")
    with elowl.Reasoner(path, effort=0) as reasoner:
        comparison = reasoner.compare(hermit=True)
    assert not comparison.caveats
    assert sum(count.inferred for count in comparison.counts) > 3 * PER_FILE
    assert [str(each) for each in comparison.disagreements] == []
