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
    yield f"{role()}(?x, ?y), {role()}({rng.choice(['?y, ?z', '?z, ?y'])}) -> {role()}(?x, ?z)"


@pytest.mark.parametrize("seed", range(4))
def test_hermit_agrees(tmp_path, seed):
    rng = random.Random(seed)
    lines = [
        re.sub(r"\b([A-Da-erst])\b", rf"\g<1>{number}", line)
        for number in range(PER_FILE)
        for line in random_lines(rng)
    ]
    path = tmp_path / "random.ofn"
    path.write_text(document(lines, range(PER_FILE)), encoding="utf-8")
    with elowl.Reasoner(path, effort=0) as reasoner:
        comparison = reasoner.compare(hermit=True)
    assert not comparison.caveats
    assert sum(count.inferred for count in comparison.counts) > 3 * PER_FILE
    assert [str(each) for each in comparison.disagreements] == []
