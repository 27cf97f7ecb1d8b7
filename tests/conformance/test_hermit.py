"""With axioms outside EL, every answer is entailed and no complete result lacks one. HermiT is the judge."""

import random
import shutil
import warnings
from itertools import product

import pytest

import elowl
from tests.oracle import hermit, turtle
from tests.oracle.certain import Oracle
from tests.oracle.comparison import rows_of, seeds
from tests.oracle.random_axioms import knowledge_base, non_horn_axioms
from tests.oracle.random_queries import queries
from tests.oracle.syntax import CLASSES, INDIVIDUALS, ROLES, Query

pytestmark = [
    pytest.mark.skipif(not shutil.which("java"), reason="HermiT needs Java"),
    pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning"),
]

SEEDS_PER_RUN = 30
SEEDS = seeds(SEEDS_PER_RUN)
BATCHES = [SEEDS[start : start + SEEDS_PER_RUN] for start in range(0, len(SEEDS), SEEDS_PER_RUN)]


def problem(seed):
    """Axioms, and for each query the question to HermiT that decides each possible row."""
    rng = random.Random(f"hermit {seed}")
    logic = rng.choice(["el", "elh", "elh", "nominals", "roles", "elhi"])
    while not (oracle := Oracle(knowledge_base(rng, logic))).consistent:
        pass
    drawn = [Query(("?x",), (("type", "?x", name),)) for name in CLASSES]
    drawn.append(Query(("?x", "?y"), (("edge", "?x", rng.choice(ROLES[:2]), "?y"),)))
    drawn += [
        Query(("?x",), (("edge", "?x", role, "?y"), ("type", "?y", rng.choice(CLASSES[:3]))))
        for role in ROLES[:2]
    ]
    drawn += [query for query in queries(rng, oracle, 6) if len(query.head) == 1]
    questions = {
        query: {
            row: (row[0], hermit.roll_up(query, row)) for row in product(INDIVIDUALS, repeat=len(query.head))
        }
        for query in drawn
        if hermit.roll_up(query, INDIVIDUALS[: len(query.head)])
    }
    return (*oracle.axioms, *non_horn_axioms(rng, oracle.axioms)), questions


@pytest.mark.slow
@pytest.mark.parametrize("batch", BATCHES, ids=lambda batch: f"seeds-from-{batch[0]}")
def test_sound_and_truthful_outside_el(batch, tmp_path):
    problems = [problem(seed) for seed in batch]
    verdicts = hermit.entailed(
        [
            (axioms, [q for rows in questions.values() for q in rows.values()])
            for axioms, questions in problems
        ],
        tmp_path,
    )
    undecided = [seed for index, seed in enumerate(batch) if index not in verdicts]
    assert len(undecided) <= len(batch) // 10, f"HermiT did not finish the seeds {undecided}"
    if undecided:
        warnings.warn(f"not compared, since HermiT did not finish: seeds {undecided}", stacklevel=1)
    seen = set()
    for index, entailed in verdicts.items():
        seed, (axioms, questions) = batch[index], problems[index]
        path = tmp_path / f"{seed}.ttl"
        path.write_text(turtle.document(axioms), encoding="utf-8")
        with elowl.Reasoner(path, effort=0) as reasoner:
            for query, rows in questions.items():
                context = f"seed {seed}: {query}\n{path.read_text(encoding='utf-8')}"
                try:
                    result = reasoner.query(str(query))
                except elowl.InconsistentOntologyError:
                    assert entailed is None, context
                    break
                seen.add(result.complete)
                if entailed is None:
                    assert not result.complete, f"the inconsistency was missed, {context}"
                    continue
                certain = {row for row, question in rows.items() if question in entailed}
                assert set(rows_of(result)) <= certain, context
                assert not result.complete or set(rows_of(result)) == certain, context
    if len(batch) == SEEDS_PER_RUN:
        assert seen == {True, False}, "the problems should give both complete and incomplete results"
