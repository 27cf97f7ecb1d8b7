"""Explanations entail what they explain, are minimal, and read and draw well."""

import os
import random
import shutil
from xml.etree import ElementTree

import pytest

import elowl
from elowl.explanation.minimising import minimal
from tests.reference import NAMESPACE, ONTOLOGIES, cases
from tests.snippets import reasoner_for

LOGICS = ["el", "elh", "nominals", "roles", "full", "lite", "elhi", "edge"]
SAMPLE = int(os.environ.get("ELOWL_EXPLAIN_SAMPLE", "3"))
"""How many answers, and how many inconsistent cases, are explained for each logic."""
TEACHES = "q(?x) :- teaches(?x, ?c), Course(?c)"
needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


@pytest.fixture(scope="module")
def university():
    with elowl.Reasoner(ONTOLOGIES / "university.ttl") as reasoner:
        yield reasoner


def assert_justifies(explanation, folder, follows):
    """Loaded alone the axioms give the result, and without any one of them they do not."""
    lines = explanation.to_ontology().splitlines()
    for dropped in (None, *range(1, len(explanation.axioms) + 1)):
        path = folder / "explanation.ofn"
        path.write_text("\n".join(line for n, line in enumerate(lines) if n != dropped), encoding="utf-8")
        with elowl.Reasoner(path) as reasoner:
            assert follows(reasoner) == (dropped is None), f"{explanation}\nwithout line {dropped}"


def sample(items, logic):
    return random.Random(logic).sample(items, min(SAMPLE * (4 if logic == "edge" else 1), len(items)))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.IncompleteWarning")
@pytest.mark.parametrize("logic", LOGICS)
def test_shared_answers_are_justified(logic, tmp_path):
    tasks = [(c, q["sparql"], row) for c in cases(logic) for q in c["queries"] for row in q["answers"]]
    assert tasks
    for case, query, row in sample(tasks, logic):
        (tmp_path / "case.ttl").write_text(case["turtle"], encoding="utf-8")
        answer = [NAMESPACE + name for name in row]
        with elowl.Reasoner(tmp_path / "case.ttl") as reasoner:
            explanation = reasoner.explain(query, *answer)
        assert_justifies(explanation, tmp_path, lambda alone, q=query, a=answer: alone.check(q, *a))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.IncompleteWarning")
def test_shared_inconsistencies_are_justified(tmp_path):
    chosen = [c for logic in LOGICS for c in sample([c for c in cases(logic) if not c["consistent"]], logic)]
    assert chosen
    for case in chosen:
        (tmp_path / "case.ttl").write_text(case["turtle"], encoding="utf-8")
        with elowl.Reasoner(tmp_path / "case.ttl") as reasoner:
            assert_justifies(reasoner.explain(), tmp_path, lambda alone: not alone.is_consistent())


@pytest.mark.slow
def test_an_implied_element_is_described(university):
    explanation = university.explain(TEACHES, "alice")
    assert explanation.axioms == ("alice Type Professor", "Professor SubClassOf teaches some Course")
    assert explanation.match == {"x": "alice", "c": "some Course that alice teaches"}
    assert str(explanation).splitlines() == [
        "alice is an answer",
        "├── ?x = alice",
        "├── ?c = some Course that alice teaches",
        "└── teaches(alice, ?c), Course(?c)",
        "    ├── alice Type Professor",
        "    └── Professor SubClassOf teaches some Course",
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "answer", "match"),
    [
        (TEACHES, ["carol"], {"x": "carol", "c": "databases"}),
        ("q(?x) :- takes(?x, ?c)", ["erin"], {"x": "erin", "c": "some GraduateCourse that erin takes"}),
        ("q(?x) :- taughtBy(?c, ?x)", ["alice"], {"x": "alice", "c": "some Course that is taughtBy alice"}),
        (
            "q() :- advisor(erin, ?p), worksFor(?p, ?d)",
            [],
            {"p": "some Professor that erin has as advisor", "d": "some Department that ?p worksFor"},
        ),
        ("q(?x, ?n) :- age(?x, ?n)", ["bob", 41], {"x": "bob", "n": "41"}),
        ("q() :- takes(?s, ?c), age(?s, 24)", [], {"s": "dave", "c": "logic"}),
        ("not Person", ["logic"], {"x": "logic"}),
        ("Department or Chair", ["carol"], {"x": "carol"}),
        ("SELECT ?x { ?x a :Person } ORDER BY ?x LIMIT 1", ["alice"], {"x": "alice"}),
        ("Thing", ["bob"], {"x": "bob"}),
    ],
)
def test_matches(university, tmp_path, query, answer, match):
    explanation = university.explain(query, *answer)
    assert explanation.match == match
    assert_justifies(explanation, tmp_path, lambda alone: alone.check(query, *answer))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("turtle", "query", "answer", "size"),
    [
        (":a a :A . :A rdfs:subClassOf some(:r, :B) .", "q() :- B(?y)", [], 2),
        (":a a some(:d, xsd:integer) .", "q(?x) :- d(?x, ?v)", ["a"], 1),
        (":a a :A ; :d 1 . :b a :A , :B ; :d 01 . :A owl:hasKey (:d) .", "B", ["a"], 6),
        (":a :r :b , :c . :c a :B . :r a owl:FunctionalProperty .", "B", ["b"], 4),
        (":a :r [ a :B ] .", "r some B", ["a"], 2),
        (":a owl:sameAs :b .", "q(?x) :- ({b})(?x)", ["a"], 1),
        (":a owl:sameAs :b .", "{b}", ["a"], 1),
        (
            ":c a :A . :A rdfs:subClassOf [ owl:onProperty :r ; owl:hasValue :a ] . :r rdfs:range :B .",
            "B",
            ["a"],
            3,
        ),
        (":a :d 7 .", "d some integer[> 5]", ["a"], 1),
        (
            ":a a :A . :A rdfs:subClassOf [ owl:onProperty :r ; owl:cardinality 2 ] .",
            "r some Thing",
            ["a"],
            2,
        ),
    ],
)
def test_other_constructs(tmp_path, turtle, query, answer, size):
    with reasoner_for(tmp_path, turtle) as reasoner:
        explanation = reasoner.explain(query, *answer)
    assert len(explanation.axioms) == size
    assert all(axiom in str(explanation) for axiom in explanation.axioms)
    assert_justifies(explanation, tmp_path, lambda alone: alone.check(query, *answer))


@pytest.mark.slow
def test_a_long_path_is_followed(tmp_path):
    links = " ".join(f":n{n} :r :n{n + 1} . :n{n} :s :m{n} ." for n in range(25))
    with reasoner_for(tmp_path, f":r a owl:TransitiveProperty . {links}") as reasoner:
        assert len(reasoner.explain("r value n25", "n0").axioms) == 26


@pytest.mark.slow
def test_mapped_rows_are_assertions():
    pytest.importorskip("duckdb")
    clinic = ONTOLOGIES / "clinic"
    with elowl.Reasoner(clinic / "clinic.ttl", mapping=clinic / "mapping.toml") as reasoner:
        (patient,), *_ = reasoner.query("Patient").iris()
        (axiom,) = reasoner.explain("Patient", patient).axioms
    assert axiom.endswith("Type Patient")


def test_an_inconsistency(tmp_path):
    turtle = ":a a :A , :C ; :r :b . :b a :A . :r rdfs:range :B . :A owl:disjointWith :B ."
    with reasoner_for(tmp_path, turtle) as reasoner:
        explanation = reasoner.explain()
        with pytest.raises(elowl.InconsistentOntologyError):
            reasoner.explain("A", "a")
    assert set(explanation.axioms) == {"a r b", "b Type A", "r Range B", "A DisjointWith B"}
    assert str(explanation).splitlines()[0] == "the ontology is inconsistent: b would be in owl:Nothing"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "the ontology is consistent"),
        ((TEACHES, "dave"), "dave is not an answer"),
        (("q() :- Course(alice)",), "the query does not hold"),
        (("SELECT ?x { ?x a :Person } ORDER BY ?x LIMIT 1", "bob"), "bob is not an answer"),
        ((TEACHES,), "needs 1 value"),
        ((None, "alice"), "without its query"),
    ],
)
def test_nothing_to_explain(university, arguments, message):
    with pytest.raises(elowl.QueryError, match=message):
        university.explain(*arguments)


def test_save_goes_by_the_suffix(university, tmp_path, monkeypatch):
    explanation = university.explain(TEACHES, "alice")
    for name, text in [("e.dot", explanation.to_dot()), ("e.TXT", f"{explanation}\n")]:
        explanation.save(tmp_path / name)
        assert (tmp_path / name).read_text(encoding="utf-8") == text
    monkeypatch.setenv("PATH", str(tmp_path))
    for name, message in [("e.doc", "must end in"), ("no/e.dot", "cannot be written"), ("e.svg", "graphviz")]:
        with pytest.raises(elowl.ElowlError, match=message):
            explanation.save(tmp_path / name)
        assert not (tmp_path / name).exists()


@needs_dot
def test_user_text_stays_text(tmp_path):
    label = r"<b>&lt; \"]; x -> y [\\N \u001b[31m"
    with reasoner_for(tmp_path, f':a1 a :A ; rdfs:label "{label}" .') as reasoner:
        explanation = reasoner.explain("A", "a1")
    (axiom,) = explanation.axioms
    assert "\x1b" not in f"{explanation}{explanation!r}"
    assert "<b>" in axiom and "<b>" not in explanation._repr_html_()
    svg = ElementTree.fromstring(explanation.to_svg())
    assert f"\u2022 {axiom}" in [text.text for text in svg.iterfind(".//{*}text")]
    assert len(svg.findall(".//{*}g[@class='node']")) == 1


def test_minimal_reads_few_candidates_and_prefers_early_ones():
    stream = iter(range(10**6))
    assert minimal(stream, lambda some: {3, 40} <= set(some) or 60 in some) == [3, 40]
    assert next(stream) <= 64
    assert minimal(range(50), lambda some: False) is None
