"""Tables with awkward ids, and queries over them for a database and for Prolog to answer alike."""

import csv
import sqlite3
from contextlib import closing

import elowl
from tests.forcing import handing_down
from tests.snippets import write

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


def assert_database_and_prolog_agree(folder, sources, seed, caplog):
    """An odd seed names findings by two columns. One seed in three has assertions in the ontology too."""
    finding = "{id}-{person}" if seed % 2 else "{id}"
    (folder / "mapping.toml").write_text(MAPPING.format(**sources, finding=finding))
    ontology = write(folder, ONTOLOGY if seed % 3 == 1 else ONTOLOGY.partition("<urn:")[0])
    texts = [text + ending for text in QUERIES for ending in ("", " LIMIT 1", " LIMIT 3 OFFSET 2")]
    found = {}
    caplog.set_level("INFO", "elowl")
    for on in (False, True):
        with elowl.Reasoner(ontology, mapping=folder / "mapping.toml") as reasoner, handing_down(on):
            found[on] = {text: reasoner.query(text).iris() for text in texts}
        assert ("handing a read" in caplog.text) == ("handing a filter" in caplog.text) == on
    assert found[True] == found[False]
    assert sum(map(bool, found[True].values())) > len(QUERIES)
