"""A mistake in a mapping gets a message with its place and its cause, and never shows a password."""

import socket
import traceback

import pytest

import elowl
from tests.mapping import clinic
from tests.mapping.clinic import ONTOLOGY

SECRET = "hunter2"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"patients"', '"patient"', r"\[\[map\]\] 1: .*has no table 'patient'; did you mean 'patients'"),
        ('table = "patients"', "", "give a table or a select"),
        ('table = "patients"', 'select = "SELECT * FROM nowhere"', "no such table: .*nowhere"),
        ('table = "patients"', 'select = "DELETE FROM patients"', "syntax error"),
        ("{doctor}", "{docter}", "objects.treatedBy: there is no column 'docter'.*did you mean 'doctor'"),
        ("{doctor}", "{doctor", "braces"),
        ("clinic.db", "gone.db", "gone.db: No such file"),
        ('"Patient"', '"Patinet"', "unknown class Patinet; did you mean Patient"),
        ('"Patient"', '"owl:Nothing"', "cannot assert owl:Nothing"),
        ("values.name", "objects.name", "name is a data property, so it belongs under `values`"),
        ("objects.treatedBy", "values.treatedBy", "treatedBy is an object property"),
        ("xsd:integer", "xsd:interger", "unknown datatype.*did you mean 'integer'"),
        ("data:doctor", "date:doctor", "neither an IRI nor a prefix"),
        ("subject =", "subjekt =", "unknown key 'subjekt'; did you mean 'subject'"),
        ('class = "Patient"', "class = 3", "class must be text"),
        ('class = "{code}"', "", r"\[\[map\]\] 2: it asserts nothing"),
        ('class = "Patient"', "class = Patient", "not valid TOML.*line 9"),
    ],
)
def test_a_mistake_is_found_on_opening(old, new, cause, tmp_path):
    mapping = clinic.as_sqlite(tmp_path)
    mapping.write_text(mapping.read_text().replace(old, new))
    before = (tmp_path / "clinic.db").read_bytes()
    with pytest.raises(elowl.LoadError, match=f"mapping.toml.*{cause}"):
        elowl.Reasoner(ONTOLOGY, mapping=mapping)
    assert (tmp_path / "clinic.db").read_bytes() == before
    assert not (tmp_path / "gone.db").exists()


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["prolog", "duckdb"])
@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("diagnoses.csv", "DX:0002", "DX:0020", "column 'code' of .*diagnoses.csv: unknown class"),
        ("diagnoses.csv", "code", "kode", '"?code'),
        ("diagnoses.csv", None, None, "diagnoses.csv: No such file"),
    ],
)
def test_a_source_that_goes_wrong_leaves_the_reasoner_usable(name, old, new, cause, engine, tmp_path):
    query, path = "q(?x) :- CardiacPatient(?x)", tmp_path / name
    with elowl.Reasoner(ONTOLOGY, mapping=clinic.as_csv(tmp_path), engine=engine) as reasoner:
        text = path.read_text()
        path.write_text(text.replace(old, new)) if old else path.unlink()
        with pytest.raises(elowl.LoadError, match=cause):
            reasoner.query(query)
        path.write_text(text)
        assert len(reasoner.query(query)) == 2


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["prolog", "duckdb"])
def test_a_plain_id_is_not_taken_for_an_iri(engine, tmp_path):
    mapping = clinic.as_csv(tmp_path)
    mapping.write_text(mapping.read_text().replace("data:doctor/{doctor}", "{doctor}"))
    with (
        elowl.Reasoner(ONTOLOGY, mapping=mapping, engine=engine) as reasoner,
        pytest.raises(elowl.LoadError, match=r"column 'doctor' .* is neither an IRI nor a CURIE"),
    ):
        reasoner.query("q(?x) :- Doctor(?x)")


@pytest.mark.slow
@pytest.mark.parametrize("use", ["source", "engine"])
@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("postgresql://me:{secret}@127.0.0.1:{port}/db", r"cannot connect to postgresql://me@127.*refused"),
        ("postgresql://127.0.0.1:{port}/db?password={secret}", "cannot connect"),
        ("host=127.0.0.1 port={port} password={secret}", "cannot connect"),
        ("postgresql://me:a@{secret}@127.0.0.1:{port}/db", "malformed"),
        ("postgresql://me:{secret}/a@127.0.0.1:{port}/db", "malformed"),
        ("postgresql://me:%{secret}@127.0.0.1:{port}/db", "malformed"),
        ("mysql://me:{secret}@127.0.0.1:{port}/db", "mysql:"),
    ],
)
def test_no_message_shows_a_password(address, cause, use, tmp_path):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = address.format(secret=SECRET, port=unheard.getsockname()[1])
        mapping = clinic.write_mapping(tmp_path, lambda name: f'source = "{address}"\ntable = "{name}"')
        options = {"mapping": mapping} if use == "source" else {"engine": address}
        with pytest.raises(elowl.ElowlError, match=cause) as raised, elowl.Reasoner(ONTOLOGY, **options) as r:
            r.query("q(?x) :- Patient(?x)")
    assert SECRET not in "".join(traceback.format_exception(raised.value))


def test_a_table_on_a_cluster_gives_no_label(tmp_path):
    mapping = tmp_path / "m.toml"
    mapping.write_text(f'[[map]]\nsource = "file://{tmp_path}"\nsubject = "{{who}}"\nlabel = "name"')
    with pytest.raises(elowl.LoadError, match=r"label: .* is not on this machine"):
        elowl.Reasoner(ONTOLOGY, mapping=mapping)
