"""Answers over public data: LUBM, and GO-CAM models under the Relation Ontology."""

import pyoxigraph
import pytest

import elowl
from tests.reference import reference

UB = "PREFIX ub: <http://swat.cse.lehigh.edu/onto/univ-bench.owl#> "
PART_OF = "http://purl.obolibrary.org/obo/BFO_0000050"
IMPORTS = "http://www.w3.org/2002/07/owl#imports"


@pytest.fixture(scope="module")
def lubm():
    data = sorted(reference("data/lubm/lubm1").glob("*.owl"))
    with elowl.Reasoner(reference("data/lubm/univ-bench.owl"), *data) as reasoner:
        yield reasoner


@pytest.mark.slow
@pytest.mark.parametrize("number", range(1, 15))
def test_lehighs_answers(lubm, number):
    result = lubm.query(reference(f"data/lubm/queries/query-{number}.rq").read_text(encoding="utf-8"))
    _header, *lines = (
        reference(f"data/lubm/answers/answers_query{number}.txt").read_text("utf-8").splitlines()
    )
    assert result.iris() == sorted(tuple(line.strip().split("\t")) for line in lines if line.strip())
    assert result.complete


def test_research_assistants_work_for_implied_groups(lubm):
    query = UB + "SELECT ?x WHERE { ?x ub:worksFor [ a ub:ResearchGroup ] }"
    result = lubm.query(query)
    assert len(result) == 547
    assert result.complete
    assert lubm.check(query, *result.iris()[0])
    assert not lubm.check(query, "http://www.Department0.University0.edu/FullProfessor0")
    assert not lubm.query(query, named_only=True)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")
def test_has_part_finds_what_is_asserted_as_part_of():
    models = {
        path: list(pyoxigraph.parse(path=path, lenient=True))
        for path in sorted(reference("data/bio/gocam").glob("*.ttl"))
    }
    models = {
        path: quads for path, quads in models.items() if all(q.predicate.value != IMPORTS for q in quads)
    }
    asserted = {
        (quad.object.value, quad.subject.value)
        for quads in models.values()
        for quad in quads
        if quad.predicate.value == PART_OF
    }
    with elowl.Reasoner(reference("data/bio/ro.owl"), *models) as reasoner:
        found = set(reasoner.query("q(?whole, ?part) :- 'has part'(?whole, ?part)").iris())
    assert asserted
    assert asserted <= found
