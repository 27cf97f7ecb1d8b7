"""A small ontology of phenotypes, and a Reasoner over it and one table."""

import sqlite3
import warnings
from contextlib import closing

import elowl

BASE = "http://example.org/"
OBO = """format-version: 1.2
ontology: x

[Term]
id: X:1
name: heart defect

[Term]
id: X:2
name: septal defect
alt_id: X:20
is_a: X:1

[Term]
id: X:3
name: cataract

[Term]
id: X:4
name: obsolete hole in the heart
is_obsolete: true
replaced_by: X:5

[Term]
id: X:5
name: obsolete hole in a septum
is_obsolete: true
replaced_by: X:2

[Term]
id: X:6
name: obsolete murmur
is_obsolete: true
consider: X:1

[Typedef]
id: has
"""
PROPERTIES = f"""Prefix(:=<{BASE}>) Ontology(
    Declaration(DataProperty(:v)) DataPropertyRange(:age xsd:nonNegativeInteger)
    DataPropertyRange(:born xsd:date) SubDataPropertyOf(:ageAtOnset :age)
    DataPropertyRange(:weight DatatypeRestriction(xsd:decimal xsd:minInclusive "0"^^xsd:integer)))"""


def reasoner_over(folder, name, content, entry, **options):
    """`content` is the table's text, the SQL for a .db file, or None if the file is there."""
    if name.endswith(".db"):
        with closing(sqlite3.connect(folder / name)) as database:
            database.executescript(content)
        entry += '\ntable = "t"'
    elif content is not None:
        (folder / name).write_text(content, encoding="utf-8")
    (folder / "x.obo").write_text(OBO)
    (folder / "p.ofn").write_text(PROPERTIES)
    (folder / "m.toml").write_text(
        f'prefixes.d = "{BASE}"\nprefixes.X = "http://purl.obolibrary.org/obo/X_"\n'
        f'[[map]]\nsource = "{name}"\nsubject = "d:p{{id}}"\n{entry}',
        encoding="utf-8",
    )
    return elowl.Reasoner(folder / "x.obo", folder / "p.ofn", mapping=folder / "m.toml", **options)


def ask(folder, name, content, entry, query, **options):
    """The answers, without the base of their IRIs, and the text of each warning about the mapping."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with reasoner_over(folder, name, content, entry, **options) as reasoner:
            rows = short(reasoner.query(query))
    return rows, [str(each.message) for each in caught if each.category is elowl.MappingWarning]


def short(answers):
    rows = [tuple(c.removeprefix(BASE) if isinstance(c, str) else c for c in row) for row in answers.iris()]
    return [row[0] if len(row) == 1 else row for row in rows]
