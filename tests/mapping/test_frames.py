"""A dict as the mapping, with data frames and DuckDB files as its sources."""

import datetime as dt
import io
import subprocess
import sys

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import elowl
from tests.mapping.tables import BASE, OBO, PROPERTIES, short

pytestmark = pytest.mark.filterwarnings("error::elowl.MappingWarning")

MAKERS = {
    "pandas": pd.DataFrame,
    "polars": pl.DataFrame,
    "arrow": pa.table,
    "batch": pa.RecordBatch.from_pydict,
}
CELLS = {"id": [1, 2, 3], "code": ["X:2", "X:3", None], "v": [0.5, float("nan"), None]}
VALUES = "q(?x, ?v) :- v(?x, ?v)"
TEXTS = f"SELECT ?x (STR(?v) AS ?t) {{ ?x <{BASE}v> ?v }}"


def reasoner_over(source, engine="prolog", **entry):
    mapping = {"prefixes": {"d": BASE}, "map": [{"source": source, "subject": "d:p{id}", **entry}]}
    return elowl.Reasoner(io.StringIO(OBO), io.StringIO(PROPERTIES), mapping=mapping, engine=engine)


def classified(source, **entry):
    return reasoner_over(source, **{"class": "{code}", "values": {"v": "v"}, **entry})


@pytest.mark.parametrize("engine", ["prolog", "duckdb"])
@pytest.mark.parametrize("library", MAKERS)
def test_a_frame_is_a_table(library, engine):
    with classified(MAKERS[library](CELLS), engine=engine) as reasoner:
        assert short(reasoner.query("X:1")) == ["p1"]
        assert short(reasoner.query(VALUES)) == [("p1", 0.5)]
        assert reasoner.check("cataract", "p2")


@pytest.mark.parametrize("library", MAKERS)
def test_a_select_reads_the_frame(library):
    select = "SELECT * FROM frame WHERE COLUMNS('^v$') > 0"
    with reasoner_over(MAKERS[library](CELLS), select=select, **{"class": "X:1"}) as reasoner:
        assert short(reasoner.query("X:1")) == ["p1"]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_each_call_sees_the_frame_as_it_is(library):
    frame = MAKERS[library](CELLS)
    with classified(frame) as reasoner:
        assert short(reasoner.query("X:1")) == ["p1"]
        facts = reasoner._session.mapping.facts
        assert reasoner.check("X:1", "p1") and reasoner._session.mapping.facts is facts
        (frame.loc if library == "pandas" else frame)[1, "code"] = "X:1"
        assert short(reasoner.query("X:1")) == ["p1", "p2"]
        if library == "pandas":
            frame.loc[9] = [4, "X:2", 1.0]
        else:
            frame.extend(pl.DataFrame({"id": [4], "code": ["X:2"], "v": [1.0]}))
        assert short(reasoner.query("X:1")) == ["p1", "p2", "p4"]


def test_the_index_and_odd_columns_of_pandas():
    frame = pd.DataFrame({0: pd.Categorical(["X:2", None]), "unused": [1j, 2j]}, pd.Index([7, 7], name="ID"))
    with reasoner_over(frame, **{"class": "{0}"}, only={"id": frame.index}) as reasoner:
        assert short(reasoner.query("X:1")) == ["p7"]


@pytest.mark.parametrize(
    ("column", "texts"),
    [
        (pd.Series([10**17 + 1, None], dtype=object), [str(10**17 + 1)]),
        (pd.Series([10**17 + 1, float("nan")], dtype=object), [str(10**17 + 1)]),
        (pd.Series([10**30 + 1, 2], dtype=object), [str(10**30 + 1), "2"]),
        (pd.Series([10**17 + 1, None], dtype="Int64"), [str(10**17 + 1)]),
        (pd.Series([1, "a"]), ["1", "a"]),
        (pd.Series([True, None]), ["true"]),
        (pd.to_timedelta(["30h", None]), ["P1DT6H"]),
        (pd.to_datetime(["2031-12-24 10:00+01:00", None]), ["2031-12-24T09:00:00+00:00"]),
        (pd.Series([dt.date(2031, 12, 24), None]), ["2031-12-24"]),
        (pd.period_range("2031-01", periods=2, freq="M"), ["2031-01", "2031-02"]),
    ],
)
def test_the_types_of_pandas(column, texts):
    with reasoner_over(pd.DataFrame({"id": [1, 2], "v": column}), values={"v": "v"}) as reasoner:
        assert [text for _, text in reasoner.query(TEXTS).iris()] == texts


def test_a_frame_joins_with_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ages.csv").write_text("id,age\n1,70\n2,80\n")
    maps = ({"class": "{code}"}, {"source": "ages.csv", "values": {"age": "age"}})
    mapping = {"source": pd.DataFrame(CELLS), "map": [{"subject": "urn:p{id}", **each} for each in maps]}
    with elowl.Reasoner(io.StringIO(OBO), io.StringIO(PROPERTIES), mapping=mapping) as reasoner:
        assert reasoner.query("X:1 and age some integer[> 65]").iris() == [("urn:p1",)]


@pytest.mark.parametrize(
    ("source", "entry", "message"),
    [
        (pd.DataFrame(CELLS), {"label": "coed"}, "no column 'coed' in the data frame; did you mean 'code'"),
        (pd.DataFrame(CELLS), {"table": "t"}, "the data frame is a single table"),
        (pd.DataFrame(CELLS), {"only": {0: ["a"]}}, "keys must be text in quotes"),
        (pd.DataFrame([[1, 2]], columns=["id", "ID"]), {}, "two columns named 'id'"),
        (pd.DataFrame(), {}, "has no columns"),
        (pl.DataFrame(CELLS).lazy(), {}, r"not LazyFrame; call its collect\(\)"),
        (CELLS, {}, "source must be text in quotes or, in Python"),
    ],
)
def test_refusals(source, entry, message):
    with pytest.raises(elowl.LoadError, match=r"the mapping, \[\[map\]\] 1: .*" + message):
        classified(source, **entry)


def test_a_frame_is_no_mapping():
    with pytest.raises(elowl.LoadError, match="a data frame is the `source` of one of its maps"):
        elowl.Reasoner(io.StringIO(OBO), mapping=pd.DataFrame(CELLS))


@pytest.mark.slow
@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_needs_no_pyarrow(library):
    program = f"""
import io, sys
sys.modules["pyarrow"] = None
import elowl, {library}
entry = {{"source": {library}.DataFrame({{"id": ["a"]}}), "subject": "urn:{{id}}", "class": "X:2"}}
print(elowl.Reasoner(io.StringIO({OBO!r}), mapping={{"map": [entry]}}).query("X:1").iris())"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ran.stdout == "[('urn:a',)]\n", ran.stderr


@pytest.fixture(params=["t.duckdb", "t.db"])
def database(tmp_path, request):
    with duckdb.connect(tmp_path / request.param) as connection:
        connection.execute(
            "CREATE TABLE t AS SELECT 1 AS id, 'X:2' AS code, 0.5 AS v; CREATE VIEW seen AS FROM t;"
            " CREATE SCHEMA other; CREATE TABLE other.t AS SELECT 2 AS id, 'X:2' AS code, 1 AS v"
        )
    return tmp_path / request.param


@pytest.mark.parametrize("entry", [{"table": "T"}, {"table": "seen"}, {"select": "SELECT * FROM t"}])
def test_a_duckdb_file_can_be_written_between_calls(database, entry):
    with classified(database, **entry) as reasoner:
        assert short(reasoner.query(VALUES)) == [("p1", 0.5)]
        with duckdb.connect(database) as writer:
            writer.execute("INSERT INTO t VALUES (5, 'X:1', NULL)")
            assert short(reasoner.query("X:1")) == ["p1", "p5"]
        with duckdb.connect(database, read_only=True):
            assert reasoner.check("X:1", "p5")


def test_a_duckdb_file_on_the_duckdb_engine(database):
    with classified(database, table="other.t", engine="duckdb") as reasoner:
        assert short(reasoner.query("X:1")) == ["p2"]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({}, "is a database, so give a table or a select; its tables are"),
        ({"table": "sen"}, "has no table 'sen'; did you mean 'seen'"),
        ({"select": "SELECT 1); DROP TABLE t; (SELECT 1"}, "a select must be one SELECT statement"),
    ],
)
def test_refusals_of_a_duckdb_file(database, entry, message):
    before = database.read_bytes()
    with pytest.raises(elowl.LoadError, match=message):
        classified(database, **entry)
    assert database.read_bytes() == before
