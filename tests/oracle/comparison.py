"""Puts random problems to elowl and to the oracle, and reports where they differ.

    assert_agreement("elh", seed, tmp_path, engine="duckdb")

Keywords other than `exact` and `negation` go to the Reasoner.
"""

import os
import random
from dataclasses import dataclass, replace
from itertools import product

import pytest

import elowl
from tests.oracle import turtle
from tests.oracle.certain import Oracle
from tests.oracle.random_axioms import knowledge_base, missing_ranges
from tests.oracle.random_queries import queries
from tests.oracle.syntax import INDIVIDUALS, Query, variables_of
from tests.reference import NAMESPACE

QUERIES_PER_PROBLEM = 8
CHECKS_PER_QUERY = 3
UNDECIDED = "undecided"


@dataclass(frozen=True)
class Disagreement:
    kind: str
    detail: str
    axioms: tuple
    query: Query

    def __str__(self):
        return "\n".join(
            [f"{self.kind}: {self.detail}", *map(turtle.statement, self.axioms), str(self.query)]
        )


def seeds(default):
    """The seeds to run. ELOWL_SEEDS=500 asks for the first 500, and ELOWL_SEEDS=500:900 for a range."""
    return range(*map(int, os.environ.get("ELOWL_SEEDS", str(default)).split(":")))


def problem(logic, seed, negation=False):
    """An oracle that can tell whether its knowledge base is consistent, and queries for it."""
    rng = random.Random(f"{logic} {seed} {negation}")
    while True:
        oracle = Oracle(knowledge_base(rng, logic, negation))
        # An inconsistent knowledge base tests just one thing, so most are drawn again.
        if oracle.consistent or (oracle.consistent is False and rng.random() < 0.3):
            return oracle, queries(rng, oracle, QUERIES_PER_PROBLEM, negation)


def assert_agreement(logic, seed, folder, *, exact=True, negation=False, **options):
    """Fails with a shrunken example unless elowl is sound, and exact wherever it says `complete`.

    With `exact`, every result must also say `complete`. If all else agrees but the oracle cannot decide a
    query, the test is reported as skipped.
    """
    oracle, drawn = problem(logic, seed, negation)
    if found := first_disagreement(oracle, drawn, folder, exact, **options):
        if found.kind == UNDECIDED:
            pytest.skip(f"{logic}, seed {seed}: the oracle cannot decide {found.query}")
        raise AssertionError(f"{logic}, seed {seed}: {shrink(found, folder, exact, **options)}")


def first_disagreement(oracle, drawn, folder, exact, **options):
    path = folder / "problem.ttl"
    path.write_text(turtle.document(oracle.axioms), encoding="utf-8")
    undecided = None
    with elowl.Reasoner(path, **options) as reasoner:
        for query, named_only in product(drawn, (False, True)):
            fault = _fault(reasoner, oracle, query, named_only, exact)
            if fault and fault[0] in ("unsound", "wrongly inconsistent", UNDECIDED):
                fault = _fault(reasoner, oracle.deeper(), query, named_only, exact)
            if fault:
                found = Disagreement(fault[0], f"{fault[1]} (named_only={named_only})", oracle.axioms, query)
                if found.kind != UNDECIDED:
                    return found
                undecided = found
    return undecided


def _fault(reasoner, oracle, query, named_only, exact):
    """The kind and the details of what elowl gets wrong about one query, or None."""
    try:
        result = reasoner.query(str(query), named_only=named_only)
    except elowl.InconsistentOntologyError as error:
        if reasoner.is_consistent():
            return "is_consistent differs from query", str(error)
        return ("wrongly inconsistent", str(error)) if oracle.consistent else None
    if exact and not result.complete:
        return "not marked complete", str(result.caveats)
    if oracle.consistent is False:
        # Everything follows from an inconsistency, so only a yes to a Boolean query lacks nothing.
        truthful = not result.complete or (result and not query.head)
        return None if truthful else ("missed inconsistency", "the result is marked complete")

    rows = rows_of(result)
    if len(set(rows)) < len(rows):
        return "repeated rows", str(rows)
    expected = oracle.answers(query, named_only)
    if expected is None:
        return UNDECIDED, "the chase gives other answers at another depth"
    if extra := set(rows) - expected:
        return "unsound", f"{extra} should not be answers"
    if result.complete and (missing := expected - set(rows)):
        return "lost answers", f"{missing} should be answers"
    return None if named_only else _check_fault(reasoner, query, set(rows), expected)


def _check_fault(reasoner, query, rows, expected):
    """`check` must accept what `query` returned and reject what is not certain."""
    tuples = list(product(INDIVIDUALS, repeat=len(query.head)))
    random.Random(str(query)).shuffle(tuples)
    yes = [row for row in tuples if row in rows][:CHECKS_PER_QUERY]
    no = [row for row in tuples if row not in expected][:CHECKS_PER_QUERY]
    for row in yes + no:
        if bool(reasoner.check(str(query), *(NAMESPACE + name[1:] for name in row))) != (row in yes):
            return "check differs from query", f"check{row} should be {row in yes}"
    return None


def rows_of(result):
    """elowl's answers in the oracle's spelling."""
    return [
        tuple(t.replace(NAMESPACE, ":") if isinstance(t, str) else t for t in row) for row in result.iris()
    ]


def shrink(found, folder, exact, **options):
    """Drops axioms and atoms for as long as the same kind of disagreement remains."""
    for axioms, query in _smaller(found.axioms, found.query):
        if exact and missing_ranges(axioms):
            continue
        smaller = first_disagreement(Oracle(axioms), [query], folder, exact, **options)
        if smaller and smaller.kind == found.kind:
            return shrink(smaller, folder, exact, **options)
    return found


def _smaller(axioms, query):
    for index in range(len(axioms)):
        yield axioms[:index] + axioms[index + 1 :], query
    for index in range(len(query.atoms)):
        if atoms := query.atoms[:index] + query.atoms[index + 1 :]:
            head = tuple(variable for variable in query.head if variable in variables_of(atoms))
            yield axioms, replace(query, head=head, atoms=atoms)
