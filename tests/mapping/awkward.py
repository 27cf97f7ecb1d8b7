"""Seeded tables of awkward cells in every kind of source, with the answers that every engine must give.

The answers are worked out here from the rows, without SQL and without elowl.
"""

import csv
import random
import sqlite3
import warnings
from contextlib import closing
from string import punctuation

import elowl

BASE = "http://example.org/t#"
COLUMNS = ["id", "friend", "note", "terms", "qualifier", "amount"]
IDS = ["7", "007", "7.0", "-1", "1e3", "a b", "a+b", "é", "%41", "a/b", "x=y", "O'Neil", "a\\b", "null", "#1"]
NOTES = ['5"', 'a "b" c', '"', "a,b", "a;b", "a\tb", "a\nb", "\\N", "'", "%", "_", "😀", "NA", "$1", None]
TERMS = ["A", "B", "C", "A|B", "B | C", "|A", "C||A|", "NA", "A|NA", None]
QUALIFIERS = [None, None, "NA", "NOT", "NOT|x", "x", "x|y", "y", "NOTE", "it's", "a\\b"]
AMOUNTS = {"1": 1, "1.0": 1, "2.5": 2.5, "6.7E+01": 67, "-0.25": -0.25, "1,200.5": 1200.5, "NA": None}
ONTOLOGY = f"""Prefix(:=<{BASE}>) Ontology(
    SubClassOf(:B :A) SubClassOf(:C :D) Declaration(Class(:Chosen)) Declaration(ObjectProperty(:has))
    Declaration(ObjectProperty(:knows)) Declaration(DataProperty(:note))
    DataPropertyRange(:amount xsd:decimal))"""
MAPS = rf"""
[[map]]
{{source}}
subject = "{BASE}i{{{{id}}}}"
missing = ["NA"]
label = "note"
objects.knows = "{BASE}i{{{{friend}}}}"
values.note = "note"
values.amount = "amount"

[[map]]
{{source}}
subject = "{BASE}i{{{{id}}}}"
missing = ["NA"]
split.terms = "|"
split.qualifier = "|"
exclude.qualifier = ["NOT", "it's"]
some.has = "{{{{terms}}}}"

[[map]]
{{source}}
subject = "{BASE}i{{{{id}}}}"
missing = ["NA"]
only.qualifier = ["", "y", 'a\b']
exclude.terms = [""]
class = "Chosen"
"""


def random_rows(seed):
    chance = random.Random(seed)
    pools = [IDS, [*IDS, None], NOTES, TERMS, QUALIFIERS, [*AMOUNTS, None]]
    return [[chance.choice(pool) for pool in pools] for _ in range(20)]


def iri(cell):
    escaped = set(punctuation + " ") - set("-._~")
    return f"{BASE}i" + "".join(f"%{ord(c):02X}" if c in escaped else c for c in cell)


def expected_answers(rows):
    """Each query's rows."""
    knows, notes, amounts, terms, chosen = set(), set(), set(), set(), set()
    for row in rows:
        who, friend, note, listed, qualifier, amount = (None if cell == "NA" else cell for cell in row)
        who = iri(who)
        if friend:
            knows.add((who, iri(friend)))
        if note:
            notes.add((who, note))
        if amount:
            amounts.add((who, AMOUNTS[amount]))
        if listed and not {"NOT", "it's"} & set((qualifier or "").split("|")):
            terms.update((who, term.strip()) for term in listed.split("|"))
        if listed and qualifier in (None, "y", "a\\b"):
            chosen.add((who,))
    someone = iri(rows[0][0])
    return {
        "q(?x, ?y) :- knows(?x, ?y)": knows,
        "q(?x, ?v) :- note(?x, ?v)": notes,
        "has some A": {(who,) for who, term in terms if term in ("A", "B")},
        "Chosen": chosen,
        "q(?x, ?v) :- amount(?x, ?v)": amounts,
        "q(?x) :- amount(?x, 1)": {(who,) for who, amount in amounts if amount == 1},
        f"q(?v) :- note(<{someone}>, ?v)": {(note,) for who, note in notes if who == someone},
        "has some D": {(who,) for who, term in terms if term == "C"},
    }


def fill(database, rows, mark="?"):
    database.execute(f"CREATE TABLE t ({', '.join(f'{column} TEXT' for column in COLUMNS)})")
    database.cursor().executemany(f"INSERT INTO t VALUES ({', '.join([mark] * len(COLUMNS))})", rows)


def as_csv(folder, rows):
    with (folder / "t.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([COLUMNS, *rows])
    return 'source = "t.csv"'


def as_tsv_with_a_title(folder, rows):
    with (folder / "t.tsv").open("w", newline="", encoding="utf-16") as file:
        csv.writer(file, "excel-tab").writerows([["# Exported"], ["Table 1"], [], COLUMNS, *rows])
    return 'source = "t.tsv"'


def as_workbook(folder, rows):
    import openpyxl

    book = openpyxl.Workbook()
    for row in [COLUMNS, *rows]:
        book.active.append(row)
    book.save(folder / "t.xlsx")
    return 'source = "t.xlsx"'


def as_sqlite(folder, rows):
    with closing(sqlite3.connect(folder / "t.db")) as database, database:
        fill(database, rows)
    return 'source = "t.db"\ntable = "t"'


def as_nested_parquet(folder, rows):
    (folder / "id=9/data/more").mkdir(parents=True)
    _copy(rows[::2], folder / "id=9/data/a.parquet")
    _copy(rows[1::2], folder / "id=9/data/more/b.parquet")
    return 'source = "id=9/data"'


def as_partitioned_parquet(folder, rows):
    _copy([row for row in rows if row[0] != "null"], folder / "data", ", PARTITION_BY (id)")
    # Some versions of DuckDB write this id as they write NULL.
    (folder / "data/id=null").mkdir()
    _copy([row for row in rows if row[0] == "null"], folder / "data/id=null/a.parquet")
    return 'source = "data"'


def _copy(rows, path, options=""):
    import duckdb

    with duckdb.connect() as database:
        fill(database, rows or [[None] * len(COLUMNS)])
        database.execute(f"COPY (FROM t WHERE id IS NOT NULL) TO '{path}' (FORMAT parquet{options})")


WRITERS = [as_csv, as_tsv_with_a_title, as_workbook, as_sqlite, as_nested_parquet, as_partitioned_parquet]


def assert_engines_agree(folder, write, seed, engines, queries=None):
    """`write(folder, rows)` saves the rows, and gives the lines of a [[map]] that name them."""
    rows = random_rows(seed)
    (folder / "o.ofn").write_text(ONTOLOGY)
    (folder / "m.toml").write_text(MAPS.format(source=write(folder, rows)))
    for engine in engines:
        reasoner = elowl.Reasoner(folder / "o.ofn", mapping=folder / "m.toml", engine=engine)
        with reasoner, warnings.catch_warnings():
            warnings.simplefilter("ignore", elowl.MappingWarning)
            for query, expected in list(expected_answers(rows).items())[:queries]:
                answers = reasoner.query(query)
                assert (set(answers.iris()), answers.complete) == (expected, True), (engine, query)


TYPED_CELLS = {
    "DOUBLE": ["12345678.0", "0.0001", "1e-05", "1e+16", "1000000000000000.0", "-2.5", "inf", "nan"],
    "FLOAT": ["0.1", "12345678.0"],
    "DECIMAL(20, 8)": ["0.00000001", "1234567.50000000"],
    "DECIMAL(2, 2)": [".50"],
    "BIGINT": ["-9223372036854775808", "0"],
    "BOOLEAN": ["true"],
    "DATE": ["0900-01-02"],
    "TIMESTAMP": ["2031-12-24 18:30:00", "2031-12-24 18:30:00.12"],
    "TIMESTAMPTZ": ["2031-12-24 18:30:00+00"],
}
"""Parquet's types, with cells as an IRI spells them."""


def assert_typed_ids_are_spelt_alike(folder, engines):
    import duckdb

    columns = [f"c{number}" for number in range(len(TYPED_CELLS))]
    selects = (
        f"SELECT CAST('{cell}' AS {kind}) AS {column}"
        for column, (kind, cells) in zip(columns, TYPED_CELLS.items(), strict=True)
        for cell in cells
    )
    with duckdb.connect() as database:
        database.execute(f"COPY ({' UNION ALL BY NAME '.join(selects)}) TO '{folder / 't.parquet'}'")
    (folder / "o.ofn").write_text(ONTOLOGY)
    maps = (f'[[map]]\nsubject = "{BASE}i{column}-{{{column}}}"\nclass = "Chosen"\n' for column in columns)
    (folder / "m.toml").write_text('source = "t.parquet"\n' + "".join(maps))
    expected = {
        (iri(f"{column}-{cell}"),)
        for column, cells in zip(columns, TYPED_CELLS.values(), strict=True)
        for cell in cells
    }
    for engine in engines:
        with elowl.Reasoner(folder / "o.ofn", mapping=folder / "m.toml", engine=engine) as reasoner:
            assert set(reasoner.query("Chosen").iris()) == expected, engine
