"""Every reference case is answered exactly, by `query` and by `check`."""

from itertools import product

import pytest

import elowl
from tests.reference import NAMESPACE, ONTOLOGIES, cases, local_names

GENERATED = ["el", "elh", "nominals", "roles", "full", "lite", "elhi"]
INDIVIDUALS = "abcd"
PARTS = 4


def faults(case, folder, generated, effort):
    """Describes each way in which elowl departs from one case."""
    path = folder / f"{case['name']}.ttl"
    path.write_text(case["turtle"], encoding="utf-8")
    with elowl.Reasoner(path, effort=effort) as reasoner:
        if reasoner.is_consistent() != case["consistent"]:
            yield f"is_consistent() should be {case['consistent']}"
            return
        if not case["consistent"]:
            with pytest.raises(elowl.InconsistentOntologyError):
                reasoner.query("SELECT ?x WHERE { ?x a <http://www.w3.org/2002/07/owl#Thing> }")
        for query in case["queries"]:
            yield from (f"{query['sparql']}: {fault}" for fault in query_faults(reasoner, query, generated))


def query_faults(reasoner, query, generated):
    for key in ("answers", "named_only") if generated else ("answers",):
        result = reasoner.query(query["sparql"], named_only=key == "named_only")
        if local_names(result) != sorted(query[key]):
            yield f"{key} should be {query[key]}, not {local_names(result)}"
        if generated and not result.complete:
            yield f"{key} should be complete, but: {result.caveats}"
    rows = [list(row) for row in product(INDIVIDUALS, repeat=len(result.variables))] if generated else []
    non_answers = [row for row in rows if row not in query["answers"]]
    for row in spread(query["answers"]) + spread(non_answers):
        expected = row in query["answers"]
        if bool(reasoner.check(query["sparql"], *(NAMESPACE + name for name in row))) != expected:
            yield f"check{row} should be {expected}"


def spread(rows):
    """At most three, from all over the list."""
    return rows[:: len(rows) // 3 + 1]


def assert_exact(some_cases, folder, generated, effort=1):
    assert some_cases
    found = [
        f"{case['name']}: {fault}" for case in some_cases for fault in faults(case, folder, generated, effort)
    ]
    assert not found, "\n".join(found)


@pytest.mark.slow
@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.parametrize("logic", GENERATED)
def test_generated_cases(logic, part, effort, tmp_path):
    assert_exact(cases(logic)[part::PARTS], tmp_path, generated=True, effort=effort)


@pytest.mark.slow
def test_edge_cases(effort, tmp_path):
    assert_exact(cases("edge"), tmp_path, generated=False, effort=effort)


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(ONTOLOGIES.glob("papers/*.rq")), ids=lambda path: path.stem)
def test_the_papers_examples_have_the_answers_that_they_state(path, effort):
    text = path.read_text(encoding="utf-8")
    stated = text.partition("# Answers: ")[2].splitlines()[0]
    expected = [] if stated == "none" else [row.split() for row in stated.split("; ")]
    with elowl.Reasoner(path.with_name(path.name.split(".")[0] + ".ttl"), effort=effort) as reasoner:
        result = reasoner.query(text)
        assert [[iri.partition("#")[2] for iri in row] for row in result.iris()] == expected
        assert result.complete


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "query", "expected"),
    [
        ("university.ttl", "q(?x) :- teaches(?x, ?c), Course(?c)", "alice bob carol"),
        ("university.ttl", "q(?x) :- Chair(?x)", "carol"),
        ("university.ttl", "q(?x) :- Student(?x), advisor(?x, ?p), teaches(?p, ?c)", "dave erin"),
        ("university.ttl", "q(?x) :- advisor(?x, ?p), takes(?x, ?c), taughtBy(?c, ?p)", "dave"),
        ("university.ttl", "q(?x) :- not Person(?x)", "databases logic"),
        ("university.ttl", "q(?x) :- age(?x, 41)", "bob"),
        ("anatomy.owl", "q(?x) :- Cell(?x), 'part of'(?x, ?h), Heart(?h)", "cell1 cell2"),
        ("anatomy.owl", "q(?x) :- 'Cardiac patient'(?x)", "patient1 patient2"),
        ("anatomy.owl", "q(?x) :- 'has condition'(?x, ?d), 'located in'(?d, heart1)", "patient1"),
    ],
)
def test_the_example_ontologies(source, query, expected, effort):
    with elowl.Reasoner(ONTOLOGIES / source, effort=effort) as reasoner:
        result = reasoner.query(query)
        assert sorted(individual.name for (individual,) in result) == expected.split()
        assert result.complete
