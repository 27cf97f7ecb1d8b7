"""The worked example in each kind of source, with the answers that every engine must give over it."""

import csv
import re
import sqlite3
from contextlib import closing

from tests.reference import ONTOLOGIES

FOLDER = ONTOLOGIES / "clinic"
ONTOLOGY = FOLDER / "clinic.ttl"
DATA = "http://example.org/clinic/"
TYPES = {"age": "INTEGER"}
ODD = 'O\'Neil "x"; --/%41 é\\'
"""A cell that is special in SQL, in CSV and in an IRI."""
ODD_IRI = "doctor/O%27Neil%20%22x%22%3B%20--%2F%2541%20é%5C"

ANSWERS = {
    "q(?x) :- CardiacPatient(?x)": [("patient001",), ("patient002",)],
    "q(?x) :- treatedBy(?x, ?d), Doctor(?d)": [(f"patient00{n}",) for n in range(1, 6)],
    "q(?d) :- Doctor(?d)": [(ODD_IRI,), ("doctor/lind",), ("doctor/rao",)],
    "q(?x, ?n) :- age(?x, ?n)": [("patient001", 67), ("patient002", 34), ("patient004", 58)],
    "q(?n) :- name(?x, ?n), treatedBy(?x, lind)": [("Ada Moreno",), ("Chen, Wei",)],
    "q(?n) :- name(patient005, ?n)": [(ODD,)],
    'q(?x) :- name(?x, "Dana Weiss")': [("patient004",)],
    "q(?x) :- age(?x, 34.0)": [("patient002",)],
    "q(?c) :- hasCondition(patient002, ?c), affects(?c, ?o), Lung(?o)": [("condition/002-DX%3A0003",)],
    "q(?x, ?y) :- treatedBy(?x, ?d), treatedBy(?y, ?d), CardiacPatient(?x)": [
        ("patient001", "patient001"),
        ("patient001", "patient003"),
        ("patient002", "patient002"),
    ],
}


def tables():
    """Each table's columns and rows, with one patient more than the example has."""
    found = {}
    for name in ("patients", "diagnoses"):
        with (FOLDER / f"{name}.csv").open(newline="", encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        found[name] = header, [[cell or None for cell in row] for row in rows]
    found["patients"][1].append(["005", ODD, None, ODD])
    return found


def write_mapping(folder, source):
    """The example's mapping, with `source(table)` in place of each line that names a file."""
    text = (FOLDER / "mapping.toml").read_text(encoding="utf-8")
    path = folder / "mapping.toml"
    path.write_text(re.sub(r'source = "(\w+)\.csv"', lambda found: source(found[1]), text), encoding="utf-8")
    return path


def fill(database, mark):
    for name, (header, rows) in tables().items():
        columns = ", ".join(f"{column} {TYPES.get(column, 'TEXT')}" for column in header)
        database.execute(f"CREATE TABLE {name} ({columns})")
        database.cursor().executemany(f"INSERT INTO {name} VALUES ({', '.join([mark] * len(header))})", rows)


def as_csv(folder):
    for name, (header, rows) in tables().items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows])
    return write_mapping(folder, lambda name: f'source = "{name}.csv"')


def as_parquet(folder):
    import duckdb

    with duckdb.connect() as database:
        fill(database, "?")
        for name in tables():
            database.table(name).write_parquet(str(folder / f"{name}.parquet"))
    return write_mapping(folder, lambda name: f'source = "{name}.parquet"')


def as_sqlite(folder):
    with closing(sqlite3.connect(folder / "clinic.db")) as database, database:
        fill(database, "?")
    return write_mapping(folder, lambda name: f'source = "clinic.db"\ntable = "{name}"')


def short(answers):
    return [tuple(t.removeprefix(DATA) if isinstance(t, str) else t for t in row) for row in answers.iris()]


def assert_answers(reasoner, every=1):
    for query, expected in list(ANSWERS.items())[::every]:
        answers = reasoner.query(query)
        assert short(answers) == expected, query
        assert answers.complete
    assert reasoner.check("q(?x) :- CardiacPatient(?x)", "patient002")
    assert not reasoner.check("q(?x) :- CardiacPatient(?x)", DATA + "patient003")
    assert reasoner.check("q(?x) :- Doctor(?x)", DATA + ODD_IRI)
