"""Small knowledge bases in which two features meet."""

import pytest

import elowl
from tests.reference import local_names
from tests.snippets import reasoner_for

pytestmark = pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")

FUNCTIONAL = (
    ":d a owl:FunctionalProperty . :e rdfs:subPropertyOf :d . :A rdfs:subClassOf some(:e, xsd:integer) . "
)
EXACT = {
    "a value is shared with a sub-property": (
        FUNCTIONAL + ":a a :A ; :d 5 . :b :d 6 .",
        "q(?x, ?v) :- e(?x, ?v)",
        [["a", "5"]],
    ),
    "an implied element shares its value too": (
        FUNCTIONAL + ":A rdfs:subClassOf [ owl:onProperty :d ; owl:hasValue 5 ] . :a a some(:r, :A) .",
        "r some (e value 5)",
        [["a"]],
    ),
    "a range reaches the shared value": (
        FUNCTIONAL + ":e rdfs:range xsd:nonNegativeInteger . :f rdfs:subPropertyOf :d . "
        ":a a :A, some(:f, rdfs:Literal) .",
        "f some xsd:nonNegativeInteger",
        [["a"]],
    ),
    "the top property inside a union": (
        ":a a :A . :b a some(:r, :B) .",
        "A and (C or owl:topObjectProperty some B)",
        [["a"]],
    ),
    "a nominal elsewhere does not hide a tree": (
        ":s a owl:SymmetricProperty ; rdfs:range some(:s, :A) . :a :s :a . :s rdfs:subPropertyOf :t . "
        ":t a owl:TransitiveProperty . :D rdfs:subClassOf [ owl:onProperty :r ; owl:hasValue :c ] . "
        ":r rdfs:range some(:s, :B) .",
        "q(?x) :- t(?w, ?v), t(?v, ?u), t(?y, ?x), t(?x, ?u), A(?y), t(?y, ?w)",
        [["a"]],
    ),
    "an individual in a one-member class": (":a a :A, [ owl:oneOf (:b) ] .", "A", [["a"], ["b"]]),
    "an implied element tells a nominal": (
        ":a a some(:r, :A) . :A rdfs:subClassOf [ owl:onProperty :s ; owl:hasValue :b ] . :s rdfs:range :B .",
        "B",
        [["b"]],
    ),
    "an element that does not exist tells it nothing": (
        ":a a :C . :A rdfs:subClassOf [ owl:onProperty :s ; owl:hasValue :b ] . :s rdfs:range :B .",
        "B",
        [],
    ),
    "a blank node is no named individual": (":a :r _:n . _:n a :A .", "q(?x) :- r(?x, ?y), A(?y)", [["a"]]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXACT)
def test_exact(name, tmp_path):
    turtle, query, expected = EXACT[name]
    with reasoner_for(tmp_path, turtle) as reasoner:
        answers = reasoner.query(query)
    assert (local_names(answers), answers.caveats) == (expected, ())


def test_a_union_is_judged_as_a_whole(tmp_path):
    turtle = ":a a :A . :A rdfs:subClassOf [ owl:unionOf (:B :C) ] ."
    with reasoner_for(tmp_path, turtle, effort=0) as reasoner:
        assert reasoner.query("B").complete
        assert not reasoner.query("B or C").complete
    answers = reasoner_for(tmp_path, turtle).query("B or C")
    assert (local_names(answers), answers.caveats) == ([["a"]], ())


def test_a_join_on_an_implied_value_that_two_sub_properties_share_is_a_caveat(tmp_path):
    turtle = FUNCTIONAL + ":f rdfs:subPropertyOf :d . :a a :A, some(:f, xsd:integer) ."
    query = "q(?x) :- e(?x, ?v), f(?x, ?v)"
    assert not reasoner_for(tmp_path, turtle, effort=0).query(query).complete
    answers = reasoner_for(tmp_path, turtle).query(query)
    assert (local_names(answers), answers.caveats) == ([["a"]], ())


def test_a_spelling_in_a_query_does_not_change_the_data(tmp_path):
    with reasoner_for(tmp_path, ":a :d 5 .") as reasoner:
        assert reasoner.check("q(?x) :- d(?x, 5.0)", "a")
        assert reasoner.query("q(?v) :- d(a, ?v)").serialize("csv").split() == ["v", "5"]


def test_an_inconsistency_names_the_individuals(tmp_path):
    turtle = (
        ":A owl:disjointWith :B . :a a :A, :B . :b a some(:r, :C) . :C rdfs:subClassOf :A, :B . :c a :A ."
    )
    with reasoner_for(tmp_path, turtle) as reasoner, pytest.raises(elowl.InconsistentOntologyError) as raised:
        reasoner.query("A")
    assert "a, b would be in owl:Nothing" in str(raised.value)
    assert [iri[-1] for iri in raised.value.individuals] == ["a", "b"]


@pytest.mark.slow
def test_disjointness_is_normalised_in_less_than_quadratic_size(tmp_path):
    members = " ".join(f":K{n}" for n in range(1000))
    with reasoner_for(
        tmp_path, f"[] a owl:AllDisjointClasses ; owl:members ({members}) . :a a :K3, :K998 ."
    ) as reasoner:
        assert not reasoner.is_consistent()
        assert len(reasoner._session.knowledge._horn.theory.form.inclusions) < 4000
