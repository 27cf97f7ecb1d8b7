"""The SQL engine on DuckDB: reference cases, the chase, LUBM, and what it says that it cannot do."""

import subprocess
import sys

import duckdb
import pytest

import elowl
from elowl.engines.sql import folding, witnesses
from elowl.engines.sql.backends.duckdb import DuckDB
from tests.engines.sql import features, interruptions
from tests.engines.sql.agreement import assert_agrees
from tests.oracle.comparison import assert_agreement, seeds
from tests.oracle.random_axioms import LOGICS
from tests.reference import NAMESPACE, ONTOLOGIES, cases, local_names, reference

EXACT = ["el", "elh", "lite", "elhi"]

pytestmark = pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")


def reasoner_over(folder, turtle):
    """Without the search by cases, which would make up for the engine."""
    prefixes = [line for line in features.TURTLE.splitlines() if line.startswith("@prefix")]
    (folder / "t.ttl").write_text("\n".join([*prefixes, turtle]))
    return elowl.Reasoner(folder / "t.ttl", engine="duckdb", effort=0)


def some(role, filler):
    return f"[ a owl:Restriction ; owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


@pytest.fixture
def stored(monkeypatch):
    """The name of each table that is made or added to."""
    tables, store = [], DuckDB._store
    monkeypatch.setattr(DuckDB, "_store", lambda self, step: (tables.append(step.table), store(self, step)))
    return tables


@pytest.mark.slow
@pytest.mark.parametrize("logic", [*EXACT, "roles", "nominals", "full", "edge"])
def test_reference_cases(logic, tmp_path):
    assert_agrees(cases(logic), tmp_path, "duckdb", exact=logic in EXACT, thorough=False)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("logic", LOGICS)
def test_against_the_chase(logic, seed, tmp_path):
    assert_agreement(logic, seed, tmp_path, exact=logic in EXACT, engine="duckdb")


@pytest.mark.slow
def test_each_kind_of_step(tmp_path):
    features.assert_answers(tmp_path, "duckdb")


@pytest.mark.slow
def test_lehighs_answers():
    data = sorted(reference("data/lubm/lubm1").glob("*.owl"))
    with elowl.Reasoner(reference("data/lubm/univ-bench.owl"), *data, engine="duckdb") as reasoner:
        for number in range(1, 15):
            result = reasoner.query(reference(f"data/lubm/queries/query-{number}.rq").read_text("utf-8"))
            _, *lines = (
                reference(f"data/lubm/answers/answers_query{number}.txt").read_text("utf-8").splitlines()
            )
            assert result.iris() == sorted(tuple(line.strip().split("\t")) for line in lines if line.strip())
            assert result.complete


@pytest.mark.slow
def test_an_acyclic_query_over_dl_lite_stores_only_the_assertions(tmp_path, stored):
    inverse = "[ owl:inverseOf :p ]"
    turtle = f""":A rdfs:subClassOf {some(":r", "owl:Thing")} . :r rdfs:range {some(":p", "owl:Thing")} .
        :p rdfs:range {" , ".join(some(inverse, f":B{n}") for n in range(30))} . :a a :A . :b :p :c ."""
    branches = ", ".join(f"p(?y, ?z{n}), p(?u{n}, ?z{n}), B{n}(?u{n})" for n in range(30))
    with reasoner_over(tmp_path, turtle) as reasoner:
        answers = reasoner.query(f"q(?x) :- r(?x, ?y), {branches}")
    assert (local_names(answers), answers.complete) == ([["a"]], True)
    assert set(stored) == {"class_assertion", "role_assertion"}


@pytest.mark.slow
def test_independent_implied_elements_do_not_multiply(tmp_path):
    turtle = f":r a owl:SymmetricProperty . :a a {some(':r', ':B')} ."
    head = ", ".join(f"?x{n}" for n in range(16))
    body = ", ".join(f"r(?x{n}, ?y{n}), r(?y{n}, ?x{n + 1})" for n in range(15))
    with reasoner_over(tmp_path, turtle) as reasoner:
        answers = reasoner.query(f"q({head}) :- {body}")
    assert (local_names(answers), answers.complete) == ([["a"] * 16], True)


@pytest.mark.slow
def test_a_long_chain_does_not_take_a_round_for_each_edge(tmp_path, stored):
    chain = " ".join(f":n{n} :partOf :n{n + 1} ." for n in range(500))
    with reasoner_over(tmp_path, f":partOf a owl:TransitiveProperty . :n500 a :Heart . {chain}") as reasoner:
        assert len(reasoner.query("q(?x) :- partOf(?x, ?y), Heart(?y)")) == 500
        assert len(reasoner.query("q(?x) :- partOf(?x, n500)")) == 500
    assert len(stored) < 200


@pytest.mark.slow
def test_checks_of_one_query_share_one_model(tmp_path, stored):
    query = "q(?x) :- partOf(?x, ?y), Organ(?y)"
    with elowl.Reasoner(features.write(tmp_path), engine="duckdb") as reasoner:
        assert reasoner.check(query, "c")
        assert "membership" in stored
        stored.clear()
        assert not reasoner.check(query, "a")
        assert not stored


@pytest.mark.slow
@pytest.mark.parametrize(
    ("turtle", "query"),
    [
        (
            f":r a owl:TransitiveProperty, owl:SymmetricProperty . :a a {some(':r', ':B')} .",
            "q(?x) :- r(?x, ?x)",
        ),
        (
            f":r a owl:ReflexiveProperty . :a a {some(':s', ':B')} .",
            "q(?x) :- s(?x, ?y), r(?y, ?y)",
        ),
        (
            f":b a :C . :a a {some(':s', '[ a owl:Restriction ; owl:onProperty :r ; owl:hasValue :b ]')} .",
            "q(?x) :- s(?x, ?y), r(?y, ?z), C(?z)",
        ),
    ],
)
def test_it_says_where_only_prolog_is_exact(turtle, query, tmp_path):
    with reasoner_over(tmp_path, turtle) as reasoner:
        answers = reasoner.query(query)
    assert not answers.complete
    assert "the Prolog engine" in answers.caveats[0]
    for options in ({"effort": 0}, {"engine": "duckdb"}):
        with elowl.Reasoner(tmp_path / "t.ttl", **options) as reasoner:
            answers = reasoner.query(query)
        assert (answers.iris(), answers.complete) == ([(NAMESPACE + "a",)], True)


@pytest.mark.slow
@pytest.mark.parametrize(("module", "limit"), [(folding, "MAX_CONDITIONS"), (witnesses, "MAX_RULES")])
def test_passing_a_limit_is_a_caveat(module, limit, tmp_path, monkeypatch):
    turtle = f""":s owl:inverseOf :r . :t owl:inverseOf :r . :a a :A, {some(":r", some(":t", ":B"))} .
        {some(":s", ":A")} rdfs:subClassOf :C ."""
    query = "q(?x, ?z) :- r(?x, ?y), r(?z, ?y), C(?y)"
    with reasoner_over(tmp_path, turtle) as reasoner:
        answers = reasoner.query(query)
        assert (local_names(answers), answers.complete) == ([["a", "a"]], True)
    monkeypatch.setattr(module, limit, 0)
    with reasoner_over(tmp_path, turtle) as reasoner:
        assert not reasoner.query(query).complete


@pytest.mark.slow
def test_the_printed_statements_give_the_answers(tmp_path):
    features.assert_scripts(tmp_path, "duckdb", lambda script: duckdb.connect().execute(script).fetchall())


@pytest.mark.slow
def test_survives_a_timeout_and_ctrl_c(tmp_path):
    with elowl.Reasoner(interruptions.write_clique(tmp_path), engine="duckdb") as reasoner:
        interruptions.assert_survives_a_timeout_and_ctrl_c(reasoner)


@pytest.mark.slow
def test_needs_no_prolog_and_leaves_no_files(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    program = (
        "import sys; sys.modules['pyswip'] = None; import elowl;"
        "print(len(elowl.Reasoner(sys.argv[1], engine='duckdb').query('q(?x) :- teaches(?x, ?c)')))"
    )
    command = [sys.executable, "-c", program, ONTOLOGIES / "university.ttl"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("3\n", "")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_missing_driver_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyspark.sql", None)
    monkeypatch.delitem(sys.modules, "elowl.engines.sql.backends.spark", raising=False)
    with pytest.raises(elowl.EngineError, match=r"pip install 'elowl\[spark\]'"):
        elowl.Reasoner(ONTOLOGIES / "university.ttl", engine="spark")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("owl:Thing", ["a", "b", "c"]),
        ("inverse(r) some owl:Thing", ["c"]),
        ("Described", ["b", "c"]),
        ("q(?x) :- mixed(?x, ?y), mixed(?z, ?y), r(?z, ?w)", ["b"]),
    ],
)
def test_every_kind_of_assertion_is_uploaded(query, expected, tmp_path):
    turtle = ":mixed rdfs:domain :Described . :a a owl:Thing . :b :r :c ; :mixed 1 . :c :mixed :a ."
    with reasoner_over(tmp_path, turtle) as reasoner:
        assert sorted(x.name for (x,) in reasoner.query(query)) == expected
