"""What a mapped table's own database matches is what Prolog matches from the same rows."""

import csv
import random
import sqlite3
from contextlib import closing

import pytest

import elowl
from tests.forcing import handing_down
from tests.oracle.comparison import seeds
from tests.snippets import write

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

ONTOLOGY = (
    ":B rdfs:subClassOf :A . :C rdfs:subClassOf :B . :s rdfs:domain :D . <urn:p/1> :d 70 . <urn:f/1> a :C ."
)
MAPPING = """
[[map]]
{people}
subject = "urn:p/{{id}}.x"
values.d = {{ column = "age", datatype = "xsd:integer" }}
[[map]]
{findings}
subject = "urn:f/{finding}"
class = "{{code}}"
objects.r = "urn:p/{{person}}.x"
values.e = {{ column = "day", datatype = "xsd:date" }}
[[map]]
{findings}
subject = "urn:p/{{person}}.x"
objects.s = "urn:p/{{id}}.x"
"""
QUERIES = [
    "SELECT ?p { ?f a :B ; :r ?p . ?p :d ?a FILTER(?a >= 50) FILTER NOT EXISTS { ?g a :C ; :r ?p } }",
    "SELECT ?f ?p ?a { ?f a :A ; :r ?p . ?p :d ?a }",
    "SELECT ?p ?f { ?f :r ?p . ?p a :D }",
    "SELECT ?p ?q { ?p :s ?q . ?q :s ?p }",
    "SELECT ?p { ?p :s ?p }",
    "SELECT ?f { ?f a :B }",
    "SELECT ?f ?g { ?f :r <urn:p/7.x> ; :e ?d . ?g :e ?d }",
    "SELECT ?p ?a { ?p :d ?a FILTER(?a < 30) }",
    'SELECT ?f ?d { ?f :e ?d FILTER(?d >= "2024-03-01"^^xsd:date && ?d <= "2024-05-01"^^xsd:date) }',
    "SELECT ?p ?f { ?p :d 70 . ?f :r ?p }",
]
IDS = [*range(12), 100, -3, "007", "7", "a b", "A", "a", "é", "x/y", "x-", 2.5, "", None]


def tables(chance, blobs):
    ids = IDS + [b"\x10"] * blobs
    people = [(each, chance.choice([*range(10, 90, 10), None])) for each in ids]
    findings = [
        (
            chance.choice(ids),
            chance.choice(ids),
            chance.choice([*"ABCD", None]),
            f"2024-0{chance.randint(1, 9)}-01",
        )
        for _ in range(60)
    ]
    return {"people": (["id", "age"], people), "findings": (["id", "person", "code", "day"], findings)}


def as_sqlite(folder, rows, kind):
    with closing(sqlite3.connect(folder / "data.sqlite")) as db, db:
        for name, (columns, cells) in rows.items():
            types = {"id": kind.split("/")[name == "people" and "/" in kind], "age": "integer"}
            declared = (
                f"{each} {types.get(each, types['id'] if each == 'person' else 'text')}" for each in columns
            )
            db.execute(f"CREATE TABLE {name} ({', '.join(declared)})")
            db.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * len(columns))})", cells)
    return {name: f'source = "data.sqlite"\ntable = "{name}"' for name in rows}


def as_csv(folder, rows):
    for name, (columns, cells) in rows.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([columns, *cells])
    return {name: f'source = "{name}.csv"' for name in rows}


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize(
    "kind", ["csv", "integer", "text", "text collate nocase", "", "integer/text", "blobs"]
)
def test_the_database_and_prolog_agree(kind, seed, tmp_path, caplog):
    rows = tables(random.Random(seed), blobs=kind == "blobs")
    sources = (
        as_csv(tmp_path, rows)
        if kind == "csv"
        else as_sqlite(tmp_path, rows, kind.replace("blobs", "integer"))
    )
    (tmp_path / "mapping.toml").write_text(
        MAPPING.format(**sources, finding="{id}-{person}" if seed % 2 else "{id}")
    )
    ontology = write(tmp_path, ONTOLOGY if seed % 3 == 1 else ONTOLOGY.partition("<urn:")[0])
    found = {}
    for on in (False, True):
        caplog.set_level("INFO", "elowl")
        with elowl.Reasoner(ontology, mapping=tmp_path / "mapping.toml") as reasoner, handing_down(on):
            texts = [text + ending for text in QUERIES for ending in ("", " LIMIT 1", " LIMIT 3 OFFSET 2")]
            found[on] = {text: reasoner.query(text).iris() for text in texts}
        assert (f"to {tmp_path}" in caplog.text) == on
    assert found[True] == found[False]
    assert sum(map(bool, found[True].values())) > len(QUERIES)
    assert "handing a filter" in caplog.text
    if kind in ("csv", "integer", "text") and seed % 6 == 0:
        assert "handing a join" in caplog.text
