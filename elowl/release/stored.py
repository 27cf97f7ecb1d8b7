"""The rows of a quadstore as triples of terms."""

import sqlite3
from collections.abc import Collection, Iterable
from typing import Any, Final, TypeAlias

from elowl.helpers.memo import Memo
from elowl.loading.imports import ontology_key
from elowl.loading.triples import TYPE, Term, Triple, literal, owl
from elowl.model.values import STRING
from elowl.store.building.contexts import ANONYMOUS, read_contexts
from elowl.store.triple_tables import GIVEN, TripleTables, listed, packed

StoredTriple: TypeAlias = tuple[int, int, Any, int | str | None]
"""A subject, a predicate, an object, and for a literal its datatype or language."""
_ROWS: Final = (
    "SELECT s, p, o, NULL FROM {objs} {wanted} UNION ALL SELECT s, p, o, coalesce(d, 0) FROM {datas} {wanted}"
)
_ONTOLOGY: Final = owl("Ontology")


def rows_about(tables: TripleTables, subjects: Iterable[int]) -> list[StoredTriple]:
    wanted = f"WHERE s IN {GIVEN}{tables.scope}"
    sql = _ROWS.format(objs=tables.by_subject("objs"), datas=tables.by_subject("datas"), wanted=wanted)
    return tables.db.execute(sql, [packed(subjects)] * 2).fetchall()


def spelt(tables: TripleTables, rows: Collection[StoredTriple]) -> list[Triple]:
    iris = tables.iris({n for s, p, o, d in rows for n in ((s, p, o) if d is None else (s, p)) if n > 0})
    terms = Memo[int, Term](lambda node: f"<{iris[node]}>" if node in iris else f"_:{-node}")

    def value(stored: object, datatype: int | str) -> Term:
        found = tables.literal(stored, datatype)
        if found.language:
            return f"{literal(found.lexical)}@{found.language}"
        return literal(found.lexical, None if found.datatype == STRING else f"<{found.datatype}>")

    return [(terms[s], terms[p], terms[o] if d is None else value(o, d)) for s, p, o, d in rows]


def ontology_triples(db: sqlite3.Connection, context: int) -> list[Triple]:
    """The triples of one ontology, with the other graphs of its file and what was added to no ontology."""
    contexts = read_contexts(db)
    file = next(each.file for each in contexts if each.number == context)
    others = (c for c in contexts if (c.file == file if c.file else c.ontology.startswith(ANONYMOUS)))
    wanted = f"WHERE c IN {listed([context, *(each.number for each in others)])}"
    sql = _ROWS.format(objs="objs", datas="datas", wanted=wanted)
    triples = spelt(TripleTables(db, None), db.execute(sql).fetchall())
    # owlready2 gives every context a header, under an IRI of its own making if the file has none.
    headers = sorted({s for s, p, o in triples if p == TYPE and o == _ONTOLOGY}, key=len, reverse=True)
    described = {s for s, _, o in triples if s in headers and o != _ONTOLOGY}
    real = [s for s in headers if not s.startswith(("<file:", f"<{ANONYMOUS[:-1]}"))]
    made_up = set(headers) - (described or set(real[:1]))
    return [triple for triple in triples if triple[0] not in made_up]


def first_context(db: sqlite3.Connection, filled: Collection[int]) -> int:
    """The earliest of a quadstore's ontologies that no other imports."""
    sql = (
        "SELECT iri FROM objs CROSS JOIN resources ON storid = o"
        " WHERE p = (SELECT storid FROM resources WHERE iri = ?)"
    )
    imported = {ontology_key(iri) for (iri,) in db.execute(sql, (owl("imports")[1:-1],))}
    aliases = db.execute("SELECT iri, alias FROM ontology_alias").fetchall()
    imported |= {ontology_key(iri) for iri, alias in aliases if ontology_key(alias) in imported}
    return min(
        read_contexts(db),
        key=lambda c: (c.number not in filled, c.ontology == ANONYMOUS, ontology_key(c.ontology) in imported),
    ).number
