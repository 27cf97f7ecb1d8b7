"""Q_C, and the choice between it and the other methods."""

import re

import pytest

import elowl
from elowl.logic.relevance import Demand, relevant_program
from elowl.model.ids import NOTHING
from elowl.model.plan import Edge, Fork, Lift
from elowl.model.queries import Variable
from elowl.rewriting.fork_and_cyc import cyc, fork_equal, similarity
from tests.reference import ONTOLOGIES, local_names
from tests.snippets import reasoner_for

U, V, W, X, Y, Z = map(Variable, "uvwxyz")
DIAMOND = "q(?x) :- r(?x, ?u), r(?x, ?v), r(?u, ?z), r(?v, ?z)"
IMPLIES = ":A rdfs:subClassOf some(:r, :A) . :a a :A . "


def test_similarity_climbs_from_a_shared_successor():
    edges = [Edge(1, X, U), Edge(1, Y, V), Edge(1, U, Z), Edge(2, V, Z)]
    related = similarity(edges)
    assert sorted(map(sorted, related.groups())) == [[U, V], [X, Y]]
    assert fork_equal(edges, related) == [Fork(U, (X, Y)), Fork(Z, (U, V))]


def test_cyc_has_what_leads_to_a_cycle_modulo_similarity():
    edges = [Edge(1, W, X), Edge(1, X, Y), Edge(1, Y, Z), Edge(1, X, Z), Edge(1, Z, U)]
    assert cyc(edges, similarity(edges)) == {W, X, Y}
    assert cyc(edges[:3], similarity(edges[:3])) == set()


@pytest.mark.parametrize(
    ("more", "query", "filters"),
    [
        ("", DIAMOND, {Fork}),
        (":s owl:inverseOf :t . :t a owl:TransitiveProperty .", DIAMOND, {Fork}),
        (":r a owl:TransitiveProperty .", DIAMOND, {Lift}),
        (":r a owl:SymmetricProperty .", DIAMOND, {Lift}),
        ("", "q(?x, ?y) :- r(?x, ?z), r(?y, ?z)", set()),
        (":r a owl:TransitiveProperty .", "q(?x) :- r(?x, ?z), r(?y, ?z), A(?y)", set()),
    ],
)
def test_q_c_runs_wherever_it_is_exact(tmp_path, more, query, filters):
    with reasoner_for(tmp_path, IMPLIES + more) as reasoner, reasoner._session.call():
        session = reasoner._session
        plan = session.knowledge.prepare(session.parse(query).branches).value.plan
        assert {type(goal) for part in plan.parts for rule in part for goal in rule.body} & {
            Fork,
            Lift,
        } == filters
        assert len(reasoner.query(query)) == 1


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.errors.QueryWarning")
@pytest.mark.parametrize("engine", ["prolog", "duckdb"])
def test_named_only_matches_blank_nodes_of_the_data_but_nothing_implied(tmp_path, engine):
    query = "q(?x) :- r(?x, ?y), A(?y)"
    with reasoner_for(tmp_path, IMPLIES + ":b :r [ a :A ] .", engine=engine) as reasoner:
        assert local_names(reasoner.query(query)) == [["a"], ["b"]]
        assert local_names(reasoner.query(query, named_only=True)) == [["b"]]
        assert reasoner.check(query, "b", named_only=True)
    with reasoner_for(tmp_path, "owl:Thing rdfs:subClassOf :A .", engine=engine) as reasoner:
        assert reasoner.query("q() :- A(?x)")
        assert not reasoner.query("q() :- A(?x)", named_only=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "query", "method"),
    [
        ("", "A", "classes alone"),
        ("", "q(?x) :- r(?x, ?y), r(?y, ?z)", "rolling up"),
        ("", "q(?x, ?y) :- r(?x, ?z), r(?y, ?z)", "one part per subtree"),
        ("", "q(?x, ?y, ?z) :- r(?x, ?y), r(?y, ?z), r(?z, ?x)", "a join of individuals"),
        ("", DIAMOND, "Fork="),
        (":r a owl:SymmetricProperty .", DIAMOND, "steps in the true model"),
        (":r a owl:TransitiveProperty .", DIAMOND, "lifting folded matches"),
    ],
)
def test_the_logger_tells_the_method_and_its_time(tmp_path, caplog, more, query, method):
    with reasoner_for(tmp_path, IMPLIES + more) as reasoner, caplog.at_level("INFO", "elowl"):
        reasoner.query(query)
    assert re.search(rf"matching by {method}: \d+\.\d+ s", caplog.text)


@pytest.mark.parametrize(("name", "method"), [("fork", "Fork="), ("cycle", "Cyc")])
def test_the_shipped_examples_run_the_paper_s_filters(caplog, name, method):
    papers = ONTOLOGIES / "papers"
    with elowl.Reasoner(papers / "crosses.ttl") as reasoner, caplog.at_level("INFO", "elowl"):
        reasoner.query((papers / f"crosses.{name}.rq").read_text(encoding="utf-8"))
    assert f"matching by {method}" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "consistent"),
    [
        ("", True),
        (":D rdfs:subClassOf :C .", False),
        (":r rdfs:range :C .", False),
        (":r rdfs:subPropertyOf :s . :s rdfs:range :C .", False),
        (":D rdfs:subClassOf some(:s, owl:Nothing) .", False),
        ("owl:Thing rdfs:subClassOf :C .", False),
        (":A rdfs:subClassOf only(:r, :C) .", False),
    ],
)
def test_the_consistency_test_keeps_existentials_only_if_a_child_may_clash(tmp_path, more, consistent):
    turtle = ":B owl:disjointWith :C . :D rdfs:subClassOf :B . :A rdfs:subClassOf some(:r, :D) . :a a :A . "
    with reasoner_for(tmp_path, turtle + more) as reasoner:
        assert reasoner.is_consistent() == consistent
        program = relevant_program(reasoner._session.knowledge._horn.theory, Demand(frozenset({NOTHING})))
        assert bool(program.successors) != consistent


def test_inverses_that_cannot_matter_cost_nothing(tmp_path):
    more = ":s owl:inverseOf :t . :B rdfs:subClassOf some(:s, :B) . some(:t, :B) rdfs:subClassOf :C ."
    with reasoner_for(tmp_path, IMPLIES + more) as reasoner, reasoner._session.call():
        session = reasoner._session

        def two_way(query):
            return session.knowledge.prepare(session.parse(query).branches).value.plan.program.two_way

        assert not two_way("r some A")
        assert two_way("s some C")
