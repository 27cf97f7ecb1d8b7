"""Forced on small inputs, the bulk pass agrees with the search of the whole, and its models are models."""

import io
import os
import warnings

import pytest

import elowl
from tests.bulk.forcing import in_bulk
from tests.cases.generator import CLASSES, INDIVIDUALS, Generator, document
from tests.cases.nearly_horn import NearlyHorn
from tests.cases.test_forced_search import calls, manchester, outcome
from tests.cases.test_hermit import CLASS_QUERIES
from tests.cases.test_reference_cases import results
from tests.oracle.comparison import seeds
from tests.reference import cases

pytestmark = pytest.mark.slow
EVERY = 1 if os.environ.get("ELOWL_ALL_CASES") else 3
QUERIES = [
    *CLASS_QUERIES,
    "q(?x, ?y) :- :r(?x, ?y)",
    "q(?x, ?y) :- :t(?x, ?y)",
    "q(?x, ?v) :- :n(?x, ?v)",
    "q(?x, ?y) :- :r(?x, ?z), :s(?y, ?z)",
    "q(?x, ?y) :- :m(?x, ?v), :n(?y, ?v)",
    "q(?x) :- :r(?x, ?y), :s(?y, ?z), :r(?z, ?x)",
    "q(?x) :- :r(?x, ?y), :s(?x, ?y)",
    "q(?x) :- :s(?x, ?y), not :B(?y)",
    "q(?x) :- :A(?x), :B(?y), :r(?y, ?z)",
    "q() :- :C(?x), :s(?x, ?y), :D(?y)",
    "SELECT ?x { { ?x a :A } UNION { ?x :r [ a :B ] } }",
    "SELECT ?x { VALUES ?x { :a :b } ?x :s [ a :C ] }",
]


def rows(reasoner, query):
    """The rows, or "inconsistent", and whether they may be incomplete."""
    with warnings.catch_warnings(action="ignore"):
        try:
            answers = reasoner.query(query)
        except elowl.InconsistentOntologyError:
            return "inconsistent", False
    return set(answers.iris()), not answers.complete


def knowledge_base(generator):
    """Axioms with more edges than the generator gives, since those are what the bulk pass cuts."""
    pick = generator.rng.choice
    edges = [
        f"ObjectPropertyAssertion({pick([':r', ':s'])} {pick(INDIVIDUALS)} {pick(INDIVIDUALS)})"
        for _ in range(2)
    ]
    return [*generator.axioms(), *edges, f"ClassAssertion({pick(CLASSES)} {pick(INDIVIDUALS)})"]


def compare(axioms, questions):
    """The number of questions that the search of the whole settles and the bulk pass does not."""

    def outcomes():
        with elowl.Reasoner(io.StringIO(document(axioms)), effort=0.3) as reasoner:
            consistent = outcome(reasoner, "is_consistent")
            return [consistent, *(ask(reasoner) for ask in questions.values() if consistent == (True, False))]

    plain = outcomes()
    with in_bulk(check_every=4):
        bulk = outcomes()
    unsettled = 0
    for question, (wanted, doubted), (found, warned) in zip(
        ["consistent", *questions], plain, bulk, strict=False
    ):
        context = "\n".join([str(question), *axioms])
        if not (doubted or warned):
            assert found == wanted, context
        elif isinstance(found, set) and isinstance(wanted, set):
            assert (doubted or found <= wanted) and (warned or wanted <= found), context
        unsettled += warned and not doubted
    return unsettled


@pytest.mark.parametrize("logic", ["unions", "counting", "closed", "ranges", "rules"])
def test_reference_cases(logic):
    faults, built = [], 0
    for case in cases(f"dl/{logic}")[::EVERY]:
        with in_bulk(check_every=3) as models, elowl.Reasoner(io.StringIO(case["ofn"])) as reasoner:
            for question, found, certain, warned in results(reasoner, case):
                if warned or found != certain:
                    faults.append(
                        f"{case['name']}: {question}: {sorted(found)}, not {sorted(certain)}; {warned=}"
                    )
        built += bool(models)
    assert not faults, "\n".join(faults)
    assert built >= 10


@pytest.mark.parametrize("kind", [Generator, NearlyHorn])
@pytest.mark.parametrize("seed", sorted({*seeds(20), 76}))
def test_random_queries(kind, seed):
    questions = {query: lambda reasoner, query=query: rows(reasoner, query) for query in QUERIES}
    assert compare(knowledge_base(kind(seed)), questions) <= 2


@pytest.mark.parametrize("seed", seeds(12))
def test_random_services(seed):
    generator = NearlyHorn(seed)
    axioms = [*knowledge_base(generator), "SubClassOf(:E ObjectHasValue(:s :a))"]
    asked = [*calls(generator), *(("is_entailed", manchester(axiom)) for axiom in generator.questions())]
    questions = {call: lambda reasoner, call=call: outcome(reasoner, *call) for call in asked}
    assert compare(axioms, questions) <= len(questions) // 5
