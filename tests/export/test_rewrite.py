"""What `rewrite` prints runs without elowl and gives the certain answers.

A seeded sample of the reference queries is run. With ELOWL_ALL_CASES=1, all of them are.
"""

import os
import random
import re
import subprocess
import sys

import pytest

import elowl
from elowl.export import export, modules
from tests.reference import ONTOLOGIES, cases

UNIVERSITY = ONTOLOGIES / "university.ttl"
PREFIXES = """
@prefix : <http://example.org/t#> .
@prefix other: <http://example.org/other#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
BOTH = pytest.mark.parametrize("target", ["prolog", "paper"])


def some(role, filler):
    return f"[ a owl:Restriction ; owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


@pytest.fixture
def rewrite(tmp_path):
    """The program for a query over Turtle text or a file."""

    def run(source, query, target="prolog", **settings):
        if isinstance(source, str):
            (tmp_path / "kb.ttl").write_text(PREFIXES + source, encoding="utf-8")
            source = tmp_path / "kb.ttl"
        with elowl.Reasoner(source) as reasoner:
            return export(reasoner._session, query, target, **settings)

    return run


@pytest.fixture
def swipl(tmp_path):
    """The rows that a program prints under an ASCII locale. It must not warn."""

    def run(program, *arguments):
        (tmp_path / "program.pl").write_text(program, encoding="utf-8")
        done = subprocess.run(
            ["swipl", *(arguments or ["program.pl"])],
            cwd=tmp_path,
            env=os.environ | {"LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
        )
        assert (done.returncode, done.stderr) == (0, "")
        return sorted(line.split("\t") for line in done.stdout.splitlines())

    return run


def printed(query, key):
    """A reference query's answers as a program prints them."""
    if "ASK" in query["sparql"]:
        return [["true" if query[key] else "false"]]
    return sorted(query[key])


def sample(logic, size):
    """Queries that need an implied element or a filter come first, since those can go wrong."""
    pairs = [(case, query) for case in cases(logic) if case["consistent"] for query in case["queries"]]
    random.Random(logic).shuffle(pairs)
    pairs.sort(key=lambda pair: pair[1].get("kind") not in ("anonymous", "trap"))
    return pairs if os.environ.get("ELOWL_ALL_CASES") else pairs[:size]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("logic", "target", "size"),
    [("el", "prolog", 20), ("el", "paper", 20)]
    + [(logic, "prolog", 5) for logic in ("elh", "nominals", "roles", "full", "lite", "elhi")],
)
def test_reference_cases(logic, target, size, rewrite, swipl):
    wrong = [
        (case["name"], query["sparql"])
        for case, query in sample(logic, size)
        if swipl(rewrite(case["turtle"], query["sparql"], target)) != printed(query, "answers")
    ]
    assert not wrong


@pytest.mark.slow
@BOTH
def test_named_only(target, rewrite, swipl):
    source = f":A rdfs:subClassOf {some(':r', ':B')} . :a a :A . :b :r :c . :d :r [] ."
    query = "q(?x) :- r(?x, ?y)"
    assert swipl(rewrite(source, query, target)) == [["a"], ["b"], ["d"]]
    assert swipl(rewrite(source, query, target, named_only=True)) == [["b"], ["d"]]
    empty, anything = ":A a owl:Class .", "ASK { ?x a owl:Thing }"
    assert swipl(rewrite(empty, anything, target)) == [["true"]]
    assert swipl(rewrite(empty, anything, target, named_only=True)) == [["false"]]


@pytest.mark.slow
@BOTH
@pytest.mark.parametrize(
    ("source", "query", "rows"),
    [
        (f"owl:Thing rdfs:subClassOf {some(':r', ':B')} .", "ASK { ?x a :B }", "true"),
        (":B a owl:Class .", "ASK { ?x a :B }", "false"),
        ("owl:Thing rdfs:subClassOf :B . :a a owl:NamedIndividual . :b :s [] .", "B", "a; b"),
        (":a a :A . [] a :A . :b a :B . :c a :C .", "A or B", "a; b"),
        (":a :r [ a :B ] . :r rdfs:domain :A .", "q(?x) :- A(?x), r(?x, ?y), B(?y)", "a"),
        (":a :r :b .", "inverse r some owl:Thing", "b"),
        (
            "[ owl:intersectionOf (:A :B :C :D) ] rdfs:subClassOf :E ."
            " :a a :A, :B, :C, :D . :b a :A, :B, :D .",
            "E",
            "a",
        ),
        (
            f":A rdfs:subClassOf {some(':r', ':B')}, {some(':s', ':B')} . :a a :A . :b :r :c ; :s :c .",
            "q(?x) :- r(?x, ?y), s(?x, ?y)",
            "b",
        ),
        (f":A rdfs:subClassOf {some(':r', ':A')} . :a a :A .", "ASK { ?x :r ?x }", "false"),
        (":A rdfs:subClassOf :B . :a a :A . [] a :A .", None, "a A; a B"),
    ],
)
def test_small_knowledge_bases(source, query, rows, target, rewrite, swipl):
    assert swipl(rewrite(source, query, target)) == [row.split() for row in rows.split("; ")]


@BOTH
def test_names_stay_names(target, rewrite, swipl):
    label = r"x'). :- halt(7). \\ \n:- halt(8). */ é 猫"
    source = f"""
        :atom rdfs:subClassOf :C1, :aux1, {some(":is", ":table")} . :C1 rdfs:label "{label}" .
        [ owl:intersectionOf (:C1 {some(":is", ":table")}) ] rdfs:subClassOf :main .
        :dynamic a :atom . other:a a :atom . :a a :aux1 . :猫 a :atom . <http://example.org/t#it's> a :atom .
    """
    query = "# */ . halt(9).\nq(?x) :- main(?x), is(?x, ?X), table(?X)"
    names = ["dynamic", "http://example.org/other#a", "it's", "猫"]
    assert swipl(rewrite(source, query, target)) == [[name] for name in names]


def test_equal_individuals_are_answers_under_every_name(rewrite, swipl):
    source = ":a owl:sameAs :b, [] . :c owl:sameAs :d . :a :r :d . :a a :A ."
    assert swipl(rewrite(source, "q(?x, ?y) :- r(?x, ?y)")) == [list(row) for row in ("ac", "ad", "bc", "bd")]
    assert swipl(rewrite(source, None)) == [["a", "A"], ["b", "A"]]


def test_the_top_property_inside_a_class_expression(rewrite, swipl):
    query = "r some (C or owl:topObjectProperty some B)"
    assert swipl(rewrite(":C a owl:Class . :a a :A . :b a :B . :c :r :a .", query)) == [["c"]]
    assert swipl(rewrite(":C a owl:Class . :B a owl:Class . :a a :A . :c :r :a .", query)) == []


def test_a_blank_nominal_is_not_taken_for_an_inverse(rewrite, swipl):
    value = "[ a owl:Restriction ; owl:onProperty :r ; owl:hasValue _:one ]"
    source = f":r a owl:ObjectProperty . :A rdfs:subClassOf {value} . _:one a :B . :a a :A . :b a :A ."
    query = "q(?x, ?y) :- r(?x, ?z), r(?y, ?z), B(?z)"
    assert swipl(rewrite(source, query)) == [list(row) for row in ("aa", "ab", "ba", "bb")]


def test_data_values(rewrite, swipl):
    source = ':a :v 52, "tab\\there", "chat"@fr . :b :v 7 . :v a owl:DatatypeProperty .'
    assert swipl(rewrite(source, "q(?v) :- v(a, ?v)")) == [['"chat"@fr'], [r'"tab\there"'], ["52"]]
    assert swipl(rewrite(source, "v some xsd:integer[> 10]")) == [["a"]]


def test_a_union_whose_branches_need_different_rules(rewrite, swipl):
    query = "SELECT ?x { { ?x :advisor ?p . ?p :teaches ?c } UNION { ?x a :Chair } UNION { ?x :age 41 } }"
    assert swipl(rewrite(UNIVERSITY, query)) == [["bob"], ["carol"], ["dave"], ["erin"]]


@BOTH
def test_consulting_only_loads(target, rewrite, swipl):
    program = rewrite(":a a :A .", "A", target)
    goal = "consult(program), forall(answer(Row), (write(got(Row)), nl))"
    assert swipl(program, "-g", goal, "-t", "halt") == [["got([a])"]]


def test_the_paper_s_rules_and_sets(rewrite):
    source = f":A rdfs:subClassOf {some(':r', ':B')} . :s a owl:ObjectProperty ."
    query = "q(?x) :- r(?x, ?y), r(?z, ?y), r(?y, ?u), s(?y, ?u), s(?w, ?w)"
    lines = rewrite(source, query, "paper").splitlines()
    for line in (
        "r_r(X, o('B')) :- c_A(X).",
        "c_B(o('B')) :- c_A(_).",
        "top(Y) :- r_r(_, Y).",
        "% Fork= = {⟨{X, Z}, Y⟩}",
        "% Fork≠ = {U}",
        "% Cyc = {W}",
        "p_1(X, Y, Z, U, W) :- p_0(X, Y, Z, U, W), X = Z.",
    ):
        assert line in lines


@pytest.mark.parametrize(
    ("source", "query", "target", "message"),
    [
        (":r rdfs:subPropertyOf :s . :a :r :b ; a :A .", "A", "paper", "`r SubPropertyOf s`"),
        (":A owl:disjointWith :B .", "A", "paper", "`A DisjointWith B`"),
        (":A rdfs:subClassOf owl:Nothing .", "A", "paper", "`A SubClassOf owl:Nothing`"),
        (":r a owl:ObjectProperty ; rdfs:range :A .", "A", "paper", "`r Range A`"),
        (":v a owl:DatatypeProperty . :a :v 1 .", "q(?x) :- v(?x, ?y)", "paper", "property v"),
        (":a a :A . :b :r :a .", "r some (A or owl:Nothing)", "paper", "`A or owl:Nothing`"),
        (":a a :A .", "q(?x) :- not A(?x)", "prolog", "`not`"),
        (":a a :A .", "SELECT ?x { ?x a :A } LIMIT 1", "prolog", "LIMIT"),
        (":a a :A .", "SELECT ?x { ?x a :A FILTER (?x != :a) }", "sql", "FILTER"),
    ],
)
def test_refusals_name_their_cause(source, query, target, message, rewrite):
    with pytest.raises(elowl.QueryError, match=re.escape(message)):
        rewrite(source, query, target)


@pytest.mark.parametrize("target", ["prolog", "sql"])
def test_caveats_are_a_warning_and_a_comment(target, rewrite):
    pytest.importorskip("sqlglot")
    source = ":a a [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D ."
    with pytest.warns(elowl.IncompleteWarning, match="union on the right"):
        program = rewrite(source, "D", target)
    assert re.search("^(%|--) Warning: .*union on the right", program, re.MULTILINE)


def test_sql_gives_a_union_under_every_name(rewrite):
    duckdb = pytest.importorskip("duckdb")
    source = ":A rdfs:subClassOf :B . :a a :A ; owl:sameAs :b . [] a :A . :c :r :d ."
    script = rewrite(source, "B or (r some owl:Thing)", "sql")
    names = dict(re.findall(r"^-- (\d+) <.*#(\w+)>$", script, re.MULTILINE))
    assert sorted(names[str(x)] for (x,) in duckdb.connect().execute(script).fetchall()) == ["a", "b", "c"]


@pytest.mark.slow
def test_the_text_is_the_same_in_every_run():
    query = "q(?x, ?y) :- advisor(?x, ?p), teaches(?p, ?c), takes(?y, ?c), worksFor(?p, ?d), Department(?d)"
    command = [sys.executable, "-m", "elowl", "rewrite", UNIVERSITY, "-q", query]
    texts = {subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"}
    assert len(texts) == 1


def test_private_predicates_of_two_modules_stay_apart(tmp_path, monkeypatch, swipl):
    texts = {
        "host": ":- use_module(one).\n",
        "one": ":- module(one, [a/1]).\n:- use_module(two, [b/1]).\na(X) :- own(X).\nown(1).\n",
        "two": ":- module(two,\n    [ b/1 % ?X\n    ]).\n:- table own/1.\nb(X) :- own(X).\nown(2).\n",
        "standalone": ":- forall((a(X), b(Y)), writeln(X-Y)), halt.\n",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.pl").write_text(text)
    monkeypatch.setattr(modules, "modules_directory", lambda: tmp_path)
    assert swipl("\n".join(text for _, text in modules.flattened(set()))) == [["1-2"]]
