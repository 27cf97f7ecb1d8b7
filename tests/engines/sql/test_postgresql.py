"""PostgreSQL as a source and as an engine. `make test-engines` starts the server that these need."""

import os
import random
import secrets
from urllib.parse import urlsplit

import pytest

import elowl
from elowl.engines.sql.backends.postgresql import PostgreSQLBackend
from elowl.mapping.reader import Reader
from tests.engines.sql import features, interruptions
from tests.engines.sql.agreement import assert_agrees
from tests.mapping import awkward, clinic, forks, statements
from tests.mapping.clinic import DATA, ONTOLOGY, short
from tests.oracle.comparison import seeds
from tests.reference import cases

ADMIN = os.environ.get("ELOWL_TEST_POSTGRESQL", "")
CARDIAC = "q(?x) :- CardiacPatient(?x)"

pytestmark = [
    pytest.mark.skipif(not ADMIN, reason="needs a PostgreSQL server; run make test-engines"),
    pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning"),
]


class Database:
    """A new database with the clinic's tables, a role that can only read them, and one that cannot."""

    def __init__(self, admin):
        import psycopg

        self.name, self.password = f"test_{secrets.token_hex(4)}", secrets.token_hex(8)
        admin.execute(f"CREATE DATABASE {self.name}")
        self.admin = urlsplit(ADMIN)._replace(path=self.name).geturl()
        self.connection = psycopg.connect(self.admin, autocommit=True)
        self.execute = self.connection.execute
        clinic.fill(self.connection, "%s")
        self.reader = self._role("reader", "SELECT ON patients, diagnoses")
        self.outsider = self._role("outsider", f"CREATE ON DATABASE {self.name}")

    def _role(self, kind, privilege):
        role = f"{self.name}_{kind}"
        self.execute(f"CREATE ROLE {role} LOGIN PASSWORD '{self.password}'; GRANT {privilege} TO {role}")
        return f"postgresql://{role}:{self.password}@{self.admin.rpartition('@')[2]}"

    def mapping(self, folder, address=None, relation='table = "{}"'):
        return clinic.write_mapping(
            folder, lambda name: f'source = "{address or self.reader}"\n{relation.format(name)}'
        )

    def assert_clean(self):
        assert not self.execute("SELECT 1 FROM pg_namespace WHERE nspname LIKE 'elowl%'").fetchall()
        busy = "SELECT query FROM pg_stat_activity WHERE application_name = 'elowl' AND state != 'idle'"
        assert not self.execute(busy).fetchall()


@pytest.fixture
def database():
    import psycopg

    with psycopg.connect(ADMIN, autocommit=True) as admin:
        made = Database(admin)
        with made.connection:
            yield made
            made.assert_clean()
        admin.execute(f"DROP DATABASE {made.name} WITH (FORCE)")
        admin.execute(f"DROP ROLE {made.name}_reader, {made.name}_outsider")


@pytest.mark.parametrize("logic", ["el", "elh", "lite", "elhi", "roles", "nominals", "full", "edge"])
def test_a_sample_of_the_cases(logic, tmp_path):
    assert_agrees(cases(logic)[::17], tmp_path, ADMIN, exact=logic in ("el", "elh", "lite", "elhi"))


def test_each_kind_of_step(database, tmp_path):
    features.assert_answers(tmp_path, database.outsider)


def test_the_printed_statements_give_the_answers(database, tmp_path):
    def run(script):
        with database.connection.transaction(force_rollback=True):
            cursor = database.execute(script)
            while cursor.nextset():
                pass
            return cursor.fetchall()

    features.assert_scripts(tmp_path, "postgresql", run)


@pytest.mark.parametrize("engine", ["prolog", "duckdb", "admin", "outsider"])
def test_a_role_that_can_only_read_sees_a_changed_row(engine, database, tmp_path):
    engine = getattr(database, engine, engine)
    with elowl.Reasoner(ONTOLOGY, mapping=database.mapping(tmp_path), engine=engine) as reasoner:
        clinic.assert_answers(reasoner)
        database.assert_clean()
        database.execute("UPDATE diagnoses SET patient = '003' WHERE patient = '001'")
        assert short(reasoner.query(CARDIAC)) == [("patient002",), ("patient003",)]


@pytest.mark.parametrize(
    "relation", ['table = "public.{}"', "select = \"SELECT * FROM {} WHERE 'a' LIKE '%'\""]
)
def test_the_engine_reads_its_own_tables_in_place_and_in_the_calls_snapshot(
    relation, database, tmp_path, monkeypatch
):
    session = PostgreSQLBackend.session

    def late_session(backend, rules):
        database.execute("DELETE FROM diagnoses")
        return session(backend, rules)

    mapping = database.mapping(tmp_path, database.admin, relation)
    with elowl.Reasoner(ONTOLOGY, mapping=mapping, engine=database.admin) as reasoner:
        monkeypatch.delattr(Reader, "pairs")
        monkeypatch.setattr(PostgreSQLBackend, "session", late_session)
        assert short(reasoner.query(CARDIAC)) == [("patient001",), ("patient002",)]
        assert not reasoner.query(CARDIAC)


@pytest.mark.parametrize("engine", ["prolog", "admin"])
@pytest.mark.parametrize(
    ("sql_type", "cell"),
    [
        ("bigint", "-7"),
        ("numeric(4, 1)", "7.5"),
        ("numeric(4, 1)", "7"),
        ("uuid", "00000000-0000-0000-0000-00000000000a"),
        ("char(5)", "ab"),
        ("varchar(5)", "ab"),
        ("date", "2031-12-24"),
    ],
)
def test_keys_and_values_of_each_type(sql_type, cell, engine, database, tmp_path):
    database.execute(
        f'CREATE TABLE "T t" ("K" {sql_type}, ok boolean, seen timestamptz, kg real);'
        f"""INSERT INTO "T t" VALUES ('{cell}', true, '2031-12-24 18:30+01', 71.5)"""
    )
    (tmp_path / "m.toml").write_text(
        f"""[[map]]
        source = "{database.admin}"
        table = "T t"
        subject = "{DATA}p{{K}}"
        values."<{DATA}v>" = ["ok", "seen", "kg"]"""
    )
    engine = getattr(database, engine, engine)
    with elowl.Reasoner(ONTOLOGY, mapping=tmp_path / "m.toml", engine=engine) as reasoner:
        values = sorted(str(value) for (value,) in reasoner.query(f"q(?v) :- v(<{DATA}p{cell}>, ?v)"))
        assert values == ["2031-12-24 17:30:00+00:00", "71.5", "True"]
        with pytest.raises(elowl.QueryError, match="unknown individual"):
            reasoner.query("q(?v) :- v(pother, ?v)")


def test_cleans_up_after_a_timeout_and_ctrl_c(database, tmp_path):
    with elowl.Reasoner(interruptions.write_clique(tmp_path), engine=database.outsider) as reasoner:
        interruptions.assert_survives_a_timeout_and_ctrl_c(reasoner, database.assert_clean)


@pytest.mark.parametrize("engine", ["prolog", "duckdb"])
def test_a_timeout_stops_a_slow_select(engine, database, tmp_path):
    mapping = database.mapping(tmp_path, relation='select = "SELECT t.* FROM {} t, pg_sleep(86400)"')
    with (
        elowl.Reasoner(ONTOLOGY, mapping=mapping, engine=engine, timeout=1) as reasoner,
        pytest.raises(elowl.ReasonerTimeout),
    ):
        reasoner.query(CARDIAC)


def test_reconnects_after_losing_its_connections(database, tmp_path):
    with elowl.Reasoner(ONTOLOGY, mapping=database.mapping(tmp_path), engine=database.admin) as reasoner:
        assert len(reasoner.query(CARDIAC)) == 2
        database.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'elowl'"
        )
        assert len(reasoner.query(CARDIAC)) == 2


def test_errors_name_the_cause(database, tmp_path):
    def fails(cause, **options):
        with pytest.raises(elowl.ElowlError, match=cause) as raised, elowl.Reasoner(ONTOLOGY, **options) as r:
            r.query(CARDIAC)
        assert database.password not in str(raised.value)

    fails("permission denied.*scratch schema", engine=database.reader)
    fails("authentication failed", engine=database.reader.replace("@", "x@"))
    fails("permission denied for table patients", mapping=database.mapping(tmp_path, database.outsider))
    fails("no table 'patientsx'; did you mean", mapping=database.mapping(tmp_path, relation='table = "{}x"'))
    writing = "select = \"SELECT *, nextval('counter') AS n FROM {} ORDER BY n\""
    database.execute("CREATE SEQUENCE counter")
    fails("read-only transaction", mapping=database.mapping(tmp_path, database.admin, writing))
    fails("read-only", mapping=database.mapping(tmp_path, database.admin, writing), engine=database.admin)


@pytest.mark.parametrize("seed", seeds(2))
def test_awkward_tables(seed, database, tmp_path):
    def write(folder, rows):
        awkward.fill(database.connection, rows, "%s")
        return f'source = "{database.admin}"\ntable = "t"'

    awkward.assert_engines_agree(tmp_path, write, seed, ["prolog", "duckdb", database.admin])


def test_an_awkward_file_is_copied_to_the_server(database, tmp_path):
    awkward.assert_engines_agree(tmp_path, awkward.as_csv, 0, [database.admin])


@pytest.mark.parametrize("on_server", [False, True])
def test_forked_children_have_connections_of_their_own(on_server, database, tmp_path):
    forks.assert_children_work(database.mapping(tmp_path), database.admin if on_server else "prolog")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("kind", ["integer", "text", "varchar(9)", "numeric"])
def test_the_server_and_prolog_agree_on_reads(kind, seed, database, tmp_path, caplog):
    def stored(column, cell):
        is_id = column in ("id", "person")
        if is_id and kind in ("integer", "numeric") and not isinstance(cell, int):
            return None
        return cell if cell is None else str(cell)

    sources = {}
    for name, (columns, rows) in statements.tables(random.Random(seed), blobs=False).items():
        types = {"age": "integer", "code": "text", "day": "date"}
        database.execute(f"CREATE TABLE {name} ({', '.join(f'{c} {types.get(c, kind)}' for c in columns)})")
        for row in rows:
            database.execute(
                f"INSERT INTO {name} VALUES ({', '.join(['%s'] * len(row))})", [*map(stored, columns, row)]
            )
        sources[name] = f'source = "{database.admin}"\ntable = "{name}"'
    statements.assert_database_and_prolog_agree(tmp_path, sources, seed, caplog)
    assert seed % 6 or "handing a join" in caplog.text
