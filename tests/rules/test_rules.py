"""What SWRL rules derive, which are set aside, and which are run."""

import logging

import owlready2
import pytest

import elowl
from tests.reference import NAMESPACE
from tests.rules.writing import answers, reasoner_for

R, S, V, W = (f"q(?x, ?y) :- {name}(?x, ?y)" for name in "rsvw")
ANCESTOR = ("r(?x, ?y) -> s(?x, ?y)", "r(?x, ?y), s(?y, ?z) -> s(?x, ?z)")
COUNTER = ("v(a, 0).", "v(?x, ?n), add(?m, ?n, 1) -> v(?x, ?m)")
OVER_17 = '[DatatypeRestriction(xsd:integer xsd:minInclusive "18"^^xsd:integer)]'


def values(reasoner, query):
    return {(subject.name, value) for subject, value in reasoner.query(query)}


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["prolog", pytest.param("duckdb", marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("lines", "query", "expected"),
    [
        (["A(a), r(a, b).", "A(?x), r(?x, ?y) -> B(?y), s(?y, ?x)"], "B and s value a", {"b"}),
        (["r(a, b), r(b, c).", *ANCESTOR], S, {"a b", "b c", "a c"}),
        (["r(a, b), r(c, b).", "r(?x, ?y), r(?z, ?y) -> s(?x, ?z)"], S, {"a a", "a c", "c a", "c c"}),
        (["r(a, a), r(b, c).", "r(?x, ?x) -> A(?x)"], "A", {"a"}),
        (["r(a, b), r(c, d).", "r(?x, b) -> s(?x, d)"], S, {"a d"}),
        (["-> A(a)"], "A", {"a"}),
        # A body sees implied elements behind a class, but no variable binds to one, or to a blank node.
        (["A(a).", "SubClassOf(:A ObjectSomeValuesFrom(:r :B))", "r(?x, ?y) -> C(?x)"], "C", set()),
        (
            [
                "A(a).",
                "SubClassOf(:A ObjectSomeValuesFrom(:r :B))",
                "[ObjectSomeValuesFrom(:r :B)](?x) -> C(?x)",
            ],
            "C",
            {"a"},
        ),
        (["ObjectPropertyAssertion(:r :a _:n) ObjectPropertyAssertion(:r _:n :c)", *ANCESTOR], S, set()),
        (["A(a).", "A(?x) -> [ObjectSomeValuesFrom(:r :B)](?x)"], "q(?x) :- r(?x, ?y), B(?y)", {"a"}),
        # The path of a rule may cross an edge that only an axiom gives.
        (["A(b), r(a, b).", "SubClassOf(:A ObjectHasValue(:r :c))", *ANCESTOR], S, {"a b", "b c", "a c"}),
        (["t(b, a), r(b, c).", "InverseObjectProperties(:r :t)", *ANCESTOR], S, {"a b", "b c", "a c"}),
        (["r(a, b), r(b, c).", "ObjectPropertyRange(:s :A)", *ANCESTOR], "A", {"b", "c"}),
        (["r(a, b), r(c, d).", "SameIndividual(:b :c)", *ANCESTOR], "q(?y) :- s(a, ?y)", {"b", "c", "d"}),
        (["A(a), r(a, b).", "r(?x, ?y) -> sameAs(?x, ?y)"], "A", {"a", "b"}),
        (["A(a).", "SameIndividual(:a :b)", "A(?x), sameAs(?x, ?y) -> B(?y)"], "B", {"a", "b"}),
        (
            [
                "A(a), A(b).",
                "DifferentIndividuals(:a :b)",
                "A(?x), A(?y), differentFrom(?x, ?y) -> r(?x, ?y)",
            ],
            R,
            {"a b", "b a"},
        ),
        (["A(a), r(a, b).", "FunctionalObjectProperty(:r)", "A(?x) -> r(?x, c), B(c)"], "B", {"b", "c"}),
        (["v(a, 20), v(b, 3).", f"v(?x, ?n), {OVER_17}(?n) -> A(?x)"], "A", {"a"}),
        (["v(a, 20), v(b, 3).", "greaterThan(?n, 17), v(?x, ?n) -> A(?x)"], "A", {"a"}),
    ],
)
def test_consequences(tmp_path, engine, lines, query, expected):
    assert answers(reasoner_for(tmp_path, *lines, engine=engine, effort=0), query) == expected


def test_built_ins_run_in_any_order(tmp_path):
    rule = "lessThan(?c, 100), multiply(?c, ?b, 2), add(?b, ?a, 1), v(?x, ?a) -> w(?x, ?c)"
    assert values(reasoner_for(tmp_path, "v(a, 3), v(b, 70).", rule), W) == {("a", 8)}


def test_recursion_that_a_comparison_bounds(tmp_path):
    reasoner = reasoner_for(tmp_path, "v(a, 0).", "v(?x, ?n), lessThan(?n, 3), add(?m, ?n, 1) -> v(?x, ?m)")
    assert values(reasoner, V) == {("a", 0), ("a", 1), ("a", 2), ("a", 3)}


def test_long_recursion_through_axioms_takes_few_rounds(tmp_path, monkeypatch):
    from elowl.knowledge.horn.rules import RuleRun

    rounds, run = [], RuleRun.run
    monkeypatch.setattr(RuleRun, "run", lambda *given: rounds.append(1) or run(*given))
    path = [f"r(n{n}, n{n + 1})." for n in range(200)]
    axioms = "SubObjectPropertyOf(:s :t) ObjectPropertyRange(:t :B) SubClassOf(:B :A)"
    reasoner = reasoner_for(tmp_path, "A(n0).", *path, axioms, "A(?x), r(?x, ?y) -> s(?x, ?y)")
    assert len(answers(reasoner, "A")) == 201
    assert len(rounds) < 10


@pytest.mark.slow
@pytest.mark.parametrize(
    "lines",
    [
        ["A(a), B(a).", "A(?x), B(?x) ->"],
        ["A(a), C(a).", "DisjointClasses(:B :C)", "A(?x) -> B(?x)"],
        ["r(a, b).", "SameIndividual(:a :b)", "r(?x, ?y) -> differentFrom(?x, ?y)"],
        ["r(a, b).", "DifferentIndividuals(:a :b)", "r(?x, ?y) -> sameAs(?x, ?y)"],
        ["v(a, 1), A(a).", "FunctionalDataProperty(:v)", "A(?x) -> v(?x, 2)"],
        ["A(a).", "DataPropertyRange(:v xsd:string)", "A(?x) -> v(?x, 2)"],
        ["r(a, b), r(b, a).", "IrreflexiveObjectProperty(:s)", *ANCESTOR],
    ],
)
def test_clashes(tmp_path, lines):
    assert not reasoner_for(tmp_path, *lines, effort=0).is_consistent()
    assert reasoner_for(tmp_path, *lines[:-1], effort=0).is_consistent()


def test_rules_say_nothing_about_classes_and_properties(tmp_path):
    reasoner = reasoner_for(tmp_path, "A(a), r(a, b).", "A(?x) -> B(?x)", *ANCESTOR)
    assert not reasoner.is_entailed("A SubClassOf B")
    assert not reasoner.is_entailed("r SubPropertyOf s")
    assert not reasoner.is_entailed("r some A SubClassOf s some A")


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        ("v(?x, ?n), isPrime(?n) -> B(?x)", "unknown built-in isPrime/1"),
        ("A(?x) -> B(?x), r(?x, ?y)", r"unsafe, since no atom of its body gives \?y a value"),
        ("v(?x, ?n), lessThan(?n, ?m) -> B(?x)", r"gives \?m a value"),
        ('v(?x, ?n), matches(?n, "a**") -> B(?x)', "a regular expression that cannot be run"),
        ("v(?x, ?n) -> B(?n)", "for both an individual and a value"),
    ],
)
def test_a_rule_that_cannot_run_is_a_caveat_where_it_matters(tmp_path, rule, reason):
    reasoner = reasoner_for(tmp_path, "A(a), v(a, 2).", rule)
    with pytest.warns(elowl.IncompleteWarning, match=reason):
        assert not reasoner.query("B").complete
    assert answers(reasoner, "A") == {"a"}


def test_difference_that_is_not_stated(tmp_path):
    lines = ["A(a), B(b), r(a, b).", "DisjointClasses(:A :B)", "r(?x, ?y), differentFrom(?x, ?y) -> C(?x)"]
    with pytest.warns(elowl.IncompleteWarning, match="differentFrom in a rule"):
        assert not reasoner_for(tmp_path, *lines, effort=0).query("C")
    assert answers(reasoner_for(tmp_path, *lines), "C") == {"a"}


def test_a_rule_and_a_union_together_are_complete(tmp_path):
    lines = ["A(a).", "SubClassOf(:A ObjectUnionOf(:B :C))", "B(?x) -> D(?x)", "C(?x) -> D(?x)"]
    assert answers(reasoner_for(tmp_path, *lines), "D") == {"a"}


def test_an_endless_rule_stops_only_the_queries_that_need_it(tmp_path, monkeypatch):
    monkeypatch.setattr("elowl.knowledge.horn.rules.MAX_VALUES", 100)
    reasoner = reasoner_for(tmp_path, "A(a).", *COUNTER)
    with pytest.raises(elowl.EngineError, match=r"v\(\?x, \?n\), swrlb:add\(\?m, \?n, 1\).* over 120 values"):
        reasoner.query(V)
    assert answers(reasoner, "A") == {"a"}
    assert not reasoner.check("B", "a")


@pytest.mark.parametrize(("start", "built_in"), [('"ab"', "stringConcat"), ("2", "multiply")])
def test_a_value_that_doubles_in_length_is_stopped(tmp_path, start, built_in):
    reasoner = reasoner_for(tmp_path, f"v(a, {start}).", f"v(?x, ?s), {built_in}(?t, ?s, ?s) -> v(?x, ?t)")
    with pytest.raises(elowl.EngineError, match=rf"{built_in}.*too large"):
        reasoner.query(V)


def test_only_rules_that_bear_on_a_check_are_run(tmp_path, caplog):
    reasoner = reasoner_for(tmp_path, "A(a).", "A(?x) -> B(?x)", "A(?x) -> C(?x)", "SubClassOf(:C :D)")
    with caplog.at_level(logging.DEBUG, "elowl"):
        assert reasoner.check("A", "a")
        assert "running" not in caplog.text
        assert reasoner.check("D", "a")
        assert "running 1 rule" in caplog.text


def test_explanation_shows_the_rule_and_can_be_read_back(tmp_path):
    rule = "A(?x), v(?x, ?n), greaterThan(?n, 1) -> B(?x)"
    explanation = reasoner_for(tmp_path, "A(a), v(a, 2), C(a).", rule, "C(?x) -> D(?x)").explain("B", "a")
    assert set(explanation.axioms) == {
        "a Type A",
        "a v 2",
        "Rule: A(?x), v(?x, ?n), swrlb:greaterThan(?n, 1) -> B(?x)",
    }
    explanation.save(tmp_path / "why.ofn")
    assert answers(elowl.Reasoner(tmp_path / "why.ofn"), "B") == {"a"}


def test_edits_to_rules_are_followed():
    ontology = owlready2.World().get_ontology(NAMESPACE)
    with ontology:
        first, _, _ = (type(name, (owlready2.Thing,), {}) for name in "ABC")
        first("a")
    reasoner = elowl.Reasoner(ontology)
    assert answers(reasoner, "B") == set()
    with ontology:
        rule = owlready2.Imp()
        rule.set_as_rule("A(?x) -> B(?x)")
    assert answers(reasoner, "B") == {"a"}
    with ontology:
        rule.set_as_rule("A(?x) -> C(?x)")
    assert (answers(reasoner, "B"), answers(reasoner, "C")) == (set(), {"a"})
    owlready2.destroy_entity(rule)
    assert answers(reasoner, "C") == set()
