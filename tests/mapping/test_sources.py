"""Tables as instance data: the answers, the rows that are fetched for them, and changes between calls."""

import sqlite3
from contextlib import closing

import pytest

import elowl
from elowl.engines.sql.assertions import Assertions
from elowl.mapping.sources import files
from elowl.mapping.sources.sqlite import SQLite
from elowl.mapping.templates import parse_template
from tests.mapping import clinic
from tests.mapping.clinic import DATA, ONTOLOGY, short

CARDIAC = "q(?x) :- CardiacPatient(?x)"
ENGINES = ["prolog", "duckdb"]


def change(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def sqlite_mapping(folder, script, entry):
    change(folder / "t.db", script)
    path = folder / "t.toml"
    path.write_text(f'source = "t.db"\nprefixes.data = "{DATA}"\n[[map]]\n{entry}', encoding="utf-8")
    return path


@pytest.fixture
def fetched(monkeypatch):
    """Each statement sent to SQLite, with its rows."""
    log, fetch = [], SQLite.fetch

    def spy(source, sql, parameters=()):
        log.append((sql, fetch(source, sql, parameters)))
        return log[-1][1]

    monkeypatch.setattr(SQLite, "fetch", spy)
    return log


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("write", [clinic.as_csv, clinic.as_parquet, clinic.as_sqlite])
def test_every_source_gives_the_same_answers(write, engine, tmp_path):
    folder = tmp_path / "it's [a] folder=1"
    folder.mkdir()
    with elowl.Reasoner(ONTOLOGY, mapping=write(folder), engine=engine) as reasoner:
        clinic.assert_answers(reasoner)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_an_individual_of_the_ontology_and_of_a_table_is_one(engine, tmp_path):
    (tmp_path / "more.ttl").write_text(
        f"<{DATA}condition/003-DX%3A0003> a <http://example.org/diagnosis/DX_0002> .\n"
        f"<{DATA}zoe> <http://example.org/clinic#name> 'Dana Weiss' ."
    )
    sources = (ONTOLOGY, tmp_path / "more.ttl")
    with elowl.Reasoner(*sources, mapping=clinic.as_csv(tmp_path), engine=engine) as reasoner:
        assert short(reasoner.query(CARDIAC)) == [("patient001",), ("patient002",), ("patient003",)]
        namesakes = reasoner.query("q(?x) :- name(?x, ?n), name(zoe, ?n)")
        assert short(namesakes) == [("patient004",), ("zoe",)]
        assert len(reasoner.query("q(?x) :- owl:Thing(?x)")) == 13


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_the_next_query_sees_a_changed_row(engine, tmp_path):
    with elowl.Reasoner(ONTOLOGY, mapping=clinic.as_sqlite(tmp_path), engine=engine) as reasoner:
        assert not reasoner.check(CARDIAC, "patient003")
        change(tmp_path / "clinic.db", "UPDATE diagnoses SET patient = '003' WHERE patient = '001'")
        assert short(reasoner.query(CARDIAC)) == [("patient002",), ("patient003",)]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_the_next_query_sees_a_changed_file(engine, tmp_path):
    with elowl.Reasoner(ONTOLOGY, mapping=clinic.as_csv(tmp_path), engine=engine) as reasoner:
        for patient in ("003", "004"):
            (tmp_path / "diagnoses.csv").write_text(f"patient,code\n{patient},DX:0001\n")
            assert short(reasoner.query(CARDIAC)) == [(f"patient{patient}",)]


def test_a_call_reads_one_snapshot(tmp_path, monkeypatch):
    mapping = clinic.as_sqlite(tmp_path)
    change(tmp_path / "clinic.db", "PRAGMA journal_mode = WAL")
    fetch = SQLite.fetch

    def delete_first(source, sql, parameters=()):
        if "mapped" in sql:
            change(tmp_path / "clinic.db", "DELETE FROM diagnoses")
        return fetch(source, sql, parameters)

    with elowl.Reasoner(ONTOLOGY, mapping=mapping) as reasoner:
        monkeypatch.setattr(SQLite, "fetch", delete_first)
        assert len(reasoner.query(CARDIAC)) == 2
        assert not reasoner.query(CARDIAC)


@pytest.mark.slow
def test_a_check_fetches_only_the_rows_that_it_needs(tmp_path, fetched):
    mapping = clinic.as_sqlite(tmp_path)
    change(
        tmp_path / "clinic.db",
        "WITH RECURSIVE n(i) AS (SELECT 1000 UNION SELECT i + 1 FROM n WHERE i < 3000)"
        " INSERT INTO diagnoses SELECT i, 'DX:0001' FROM n",
    )
    with elowl.Reasoner(ONTOLOGY, mapping=mapping, assume_consistent=True) as reasoner:
        assert reasoner.check(CARDIAC, "patient2345")
        assert sum(len(rows) for sql, rows in fetched if "mapped" in sql) < 20
        assert not any("2345" in sql for sql, _ in fetched)
        assert len(reasoner.query(CARDIAC)) == 2003
        assert len(fetched) < 1000


@pytest.mark.parametrize("engine", ENGINES)
def test_cells_are_compared_as_text(engine, tmp_path):
    script = "CREATE TABLE t (id, n INTEGER);"
    script += "INSERT INTO t VALUES (7, 1), ('007', 2), (7.5, 3), (NULL, 4), ('', 5)"
    mapping = sqlite_mapping(tmp_path, script, 'table = "t"\nsubject = "data:p{id}"\nvalues.age = "n"')
    with elowl.Reasoner(ONTOLOGY, mapping=mapping, engine=engine) as reasoner:
        assert short(reasoner.query("q(?x, ?n) :- age(?x, ?n)")) == [("p007", 2), ("p7", 1), ("p7.5", 3)]
        for name, age in (("p007", 2), ("p7", 1), ("p7.5", 3)):
            assert reasoner.query(f"q(?n) :- age(<{DATA}{name}>, ?n)").iris() == [(age,)]
        with pytest.raises(elowl.QueryError, match="unknown individual p07"):
            reasoner.query("q(?n) :- age(p07, ?n)")


def test_a_select_and_the_datatypes_of_its_columns(tmp_path):
    mapping = sqlite_mapping(
        tmp_path,
        "CREATE TABLE t (id TEXT, ok BOOLEAN, seen DATETIME, kg REAL);"
        "INSERT INTO t VALUES ('a', 1, '2031-12-24 18:30:00', 1e-5), ('b', 0, NULL, NULL)",
        """select = "SELECT *, length(id) AS n FROM t WHERE id LIKE 'a%' -- only these"
        subject = "data:{id}"
        values."<http://example.org/v>" = ["ok", "seen", "kg", "n", { column = "id", language = "EN" }]""",
    )
    with elowl.Reasoner(ONTOLOGY, mapping=mapping) as reasoner:
        values = sorted(str(value) for (value,) in reasoner.query("q(?v) :- v(?x, ?v)"))
        assert values == ["1", "1e-05", "2031-12-24 18:30:00", "True", "a"]
        assert reasoner.query('q() :- v(a, "a"@en)')


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_columns_of_iris_and_of_class_names(engine, tmp_path):
    (tmp_path / "rows.tsv").write_text(
        f"who\tkind\tkeep\ndata:a\tasthma\t1\n{DATA}b\tHeart\t1\ndata:c\tDX:9\t1\ndata:d\tNA\t1\ndata:e\tLung\t0\n"
    )
    (tmp_path / "m.toml").write_text(
        f"""prefixes.data = "{DATA}"
        [[map]]
        source = "rows.tsv"
        select = "SELECT * FROM rows WHERE keep = '1'"
        subject = "{{who}}"
        class = "{{kind}}"
        missing = "NA"
        skip_unknown_classes = true"""
    )
    with elowl.Reasoner(ONTOLOGY, mapping=tmp_path / "m.toml", engine=engine) as reasoner:
        assert short(reasoner.query("q(?x) :- Condition(?x)")) == [("a",)]
        assert short(reasoner.query("q(?x) :- owl:Thing(?x)")) == [("a",), ("b",), ("c",)]
        assert reasoner.check("q(?x) :- HeartStructure(?x)", "b")
        assert reasoner.check("q(?x) :- Condition(?x)", "a")


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_a_row_can_make_the_knowledge_base_inconsistent(engine, tmp_path):
    mapping = clinic.as_csv(tmp_path)
    mapping.write_text(mapping.read_text().replace("xsd:integer", "xsd:string"))
    with (
        elowl.Reasoner(ONTOLOGY, mapping=mapping, engine=engine) as reasoner,
        pytest.raises(elowl.InconsistentOntologyError, match="patient001"),
    ):
        reasoner.query(CARDIAC)


@pytest.mark.parametrize("cells", [("1", "2"), ("1-2", "3"), ("-", "--"), ("a/b", "%2F"), (clinic.ODD, "x")])
def test_inverting_a_template_finds_exactly_the_cells_that_fill_it(cells):
    template = parse_template("http://example.org/{a}-{b}/end")
    iri = template.fill(cells)
    assert cells in template.invert(iri)
    assert {template.fill(found) for found in template.invert(iri)} == {iri}
    assert template.invert(iri + "/end") == []


@pytest.mark.slow
@pytest.mark.parametrize("write", [clinic.as_csv, clinic.as_sqlite])
@pytest.mark.parametrize(
    ("condition", "kept"),
    [("length(id) = 3", True), ("CAST(current_date AS TEXT) > id", False), ("random() IS NOT NULL", False)],
)
def test_results_are_kept_only_while_a_select_cannot_change(write, condition, kept, tmp_path, monkeypatch):
    mapping = write(tmp_path)
    select = f'select = "SELECT * FROM patients WHERE {condition}"\nclass = "Patient"'
    mapping.write_text(
        mapping.read_text().replace('table = "patients"', "").replace('class = "Patient"', select)
    )
    monkeypatch.setattr(files, "_CLOCK_TICK_NS", 1 << 60)
    with elowl.Reasoner(ONTOLOGY, mapping=mapping, engine="duckdb") as reasoner:
        assert len(reasoner.query("q(?x) :- Patient(?x)")) == 5
        loads, load = [], Assertions.__init__
        monkeypatch.setattr(Assertions, "__init__", lambda *arguments: loads.append(load(*arguments)))
        assert len(reasoner.query("q(?x) :- Patient(?x)")) == 5
        assert bool(loads) != kept
