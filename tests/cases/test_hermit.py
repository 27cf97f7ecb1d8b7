"""Random knowledge bases of all OWL 2 DL: the search agrees with HermiT, and its models are models."""

import shutil
import warnings
from itertools import permutations, product

import pytest

import elowl
from tests.cases.generator import CLASSES, DATA_ROLES, INDIVIDUALS, Generator, document
from tests.cases.watching import checking_models
from tests.oracle import hermit
from tests.oracle.comparison import seeds
from tests.reference import local_names

SEEDS_PER_RUN = 16
SEEDS = seeds(SEEDS_PER_RUN)
BATCHES = [SEEDS[start : start + SEEDS_PER_RUN] for start in range(0, len(SEEDS), SEEDS_PER_RUN)]
SETTLED = 0.97

CLASS_QUERIES = {
    **{name: name for name in CLASSES},
    ":r only :A": "ObjectAllValuesFrom(:r :A)",
    ":s max 1 :B": "ObjectMaxCardinality(1 :s :B)",
    ":r min 2 owl:Thing": "ObjectMinCardinality(2 :r)",
    "inverse :s some (:C or not :D)": (
        "ObjectSomeValuesFrom(ObjectInverseOf(:s) ObjectUnionOf(:C ObjectComplementOf(:D)))"
    ),
    "q(?x) :- :u(?x, ?y), :A(?y)": "ObjectSomeValuesFrom(:u :A)",
    "q(?x) :- :t(?x, :a)": "ObjectHasValue(:t :a)",
    "q(?x) :- :r(?x, :b), :s(:b, ?y)": (
        "ObjectSomeValuesFrom(:r ObjectIntersectionOf(ObjectOneOf(:b) ObjectSomeValuesFrom(:s owl:Thing)))"
    ),
    ":n some xsd:integer[> 1]": (
        'DataSomeValuesFrom(:n DatatypeRestriction(xsd:integer xsd:minExclusive "1"^^xsd:integer))'
    ),
}
INCLUSIONS = {
    (sub, sup): f"ObjectUnionOf(ObjectComplementOf({sub}) {sup})" for sub, sup in permutations(CLASSES, 2)
}
QUESTIONS = [*product(INDIVIDUALS, CLASS_QUERIES.values()), *product([None], INCLUSIONS.values())]


def findings(path):
    """The questions that elowl says yes to, or None for an inconsistency; and whether it warned."""
    with warnings.catch_warnings(record=True, action="always") as caught, elowl.Reasoner(path) as reasoner:
        found = None
        if reasoner.is_consistent():
            found = {
                (f":{name}", concept)
                for query, concept in CLASS_QUERIES.items()
                for (name,) in local_names(reasoner.query(query))
            }
            found |= {
                (None, concept)
                for (sub, sup), concept in INCLUSIONS.items()
                if reasoner.is_entailed(f"{sub} SubClassOf {sup}")
            }
    return found, any(issubclass(each.category, elowl.IncompleteWarning) for each in caught)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("java"), reason="HermiT needs Java")
@pytest.mark.parametrize("batch", BATCHES, ids=lambda batch: f"seeds-from-{batch[0]}")
def test_against_hermit(batch, tmp_path):
    problems = [Generator(seed).axioms() for seed in batch]
    declarations = [f"Declaration(DataProperty({role}))" for role in DATA_ROLES]
    verdicts = hermit.entailed([([*declarations, *axioms], QUESTIONS) for axioms in problems], tmp_path)
    unsettled = []
    with checking_models() as models:
        for index, certain in verdicts.items():
            path = tmp_path / "problem.ofn"
            path.write_text(document(problems[index]), encoding="utf-8")
            found, warned = findings(path)
            context = "\n".join([f"seed {batch[index]}", *problems[index]])
            if warned:
                unsettled.append(batch[index])
                assert certain is None or (found is not None and found <= certain), context
            else:
                assert found == certain, context
    assert models, "the search should have been needed"
    assert len(unsettled) <= (1 - SETTLED) * len(batch), unsettled
    undecided = [seed for index, seed in enumerate(batch) if index not in verdicts]
    assert not undecided, "HermiT did not finish these seeds, so they were not compared"
