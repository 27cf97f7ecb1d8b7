"""Connections to owlready2 quadstores, and what a quadstore says about its ontologies."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

from elowl.errors import LoadError
from elowl.loading.imports import Import, ontology_key
from elowl.model.ids import OWL, RDF, RDFS

SCHEMA_VERSION: Final = 12
RESERVED_IDS: Final = 300
"""owlready2 keeps the ids up to here for its own vocabulary."""
_DERIVED: Final = ("elowl_kept_", "elowl_format")
"""How the names of the tables and triggers begin that keep what was computed from the triples."""
_TABLES: Final = frozenset({"store", "objs", "datas", "resources", "ontologies"})
_HEADERS: Final = f"""
    SELECT DISTINCT link.c, (SELECT iri FROM resources WHERE storid = link.p), value.iri
    FROM objs AS header INDEXED BY index_objs_op
    CROSS JOIN objs AS link INDEXED BY index_objs_sp ON link.s = header.s
    CROSS JOIN resources AS value ON value.storid = link.o
    WHERE header.o = (SELECT storid FROM resources WHERE iri = '{OWL}Ontology')
      AND header.p = (SELECT storid FROM resources WHERE iri = '{RDF}type')
      AND link.p IN (SELECT storid FROM resources WHERE iri IN ('{OWL}imports', '{OWL}versionIRI'))
"""
# An ontology that owlready2 has only heard of was never read and has one triple: its declaration.
_ONTOLOGIES: Final = """
    SELECT c, iri, last_update > 0
        OR EXISTS (SELECT 1 FROM datas WHERE datas.c = ontologies.c)
        OR EXISTS (SELECT 1 FROM objs WHERE objs.c = ontologies.c LIMIT 1 OFFSET 1)
    FROM ontologies
"""


class _Connection(sqlite3.Connection):
    """Results read from it after their Reasoner is closed, so it is closed when the last of them goes."""

    def __del__(self) -> None:
        with suppress(sqlite3.Error):
            self.close()


def connect(target: str) -> sqlite3.Connection:
    """A connection to an SQLite URI, set up as owlready2 sets up its own."""
    db = sqlite3.connect(target, uri=True, check_same_thread=False, factory=_Connection)
    db.execute("PRAGMA temp_store = memory")
    return db


def is_quadstore(db: sqlite3.Connection) -> bool:
    return _tables(db) >= _TABLES


def initialise(db: sqlite3.Connection, template: sqlite3.Connection | None) -> None:
    """Make an empty database a copy of a store file, or else a new quadstore."""
    if template is None:
        from owlready2 import World

        from elowl.store.building.private_world import outside_namespaces

        with outside_namespaces(), closing(World().graph) as graph:
            graph.commit()
            initialise(db, graph.db)
    else:
        db.execute(f"PRAGMA page_size = {template.execute('PRAGMA page_size').fetchone()[0]}")
        template.backup(db)
        for kind in ("trigger", "table"):
            for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = ?", (kind,)).fetchall():
                if name.startswith(_DERIVED) and name.isidentifier():
                    db.execute(f"DROP {kind} {name}")


def _tables(db: sqlite3.Connection) -> set[str]:
    return {name for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}


@dataclass(frozen=True)
class Contents:
    """The part of a quadstore that counts, and how it stands with its imports."""

    contexts: frozenset[int] | None
    filled: frozenset[int]
    """The contexts that count and hold something."""
    supplied: frozenset[str]
    """The keys of the ontologies in it."""
    missing: tuple[Import, ...]
    excused: frozenset[str]
    """The keys of the imports that were ignored when the store was made."""
    prefixes: Mapping[str, str]


def contents(db: sqlite3.Connection, roots: Iterable[int] | None) -> Contents:
    """The import closure of some contexts, or the whole quadstore."""
    notes: dict[str, dict[str, str]] = defaultdict(dict)
    if "elowl_notes" in _tables(db):
        for kind, key, value in db.execute("SELECT kind, key, value FROM elowl_notes ORDER BY rowid"):
            notes[kind][key] = value
    rows = db.execute(_ONTOLOGIES).fetchall()
    names = {context: ontology_key(iri) for context, iri, _ in rows}
    providers = {names[context]: context for context, _, is_present in rows if is_present}
    imports: dict[int, list[str]] = defaultdict(list)
    for context, predicate, iri in db.execute(_HEADERS):
        if predicate == OWL + "imports":
            imports[context].append(iri)
        else:
            providers.setdefault(ontology_key(iri), context)
    for iri, alias in db.execute("SELECT iri, alias FROM ontology_alias"):
        if (key := ontology_key(iri)) in providers:
            providers.setdefault(ontology_key(alias), providers[key])
    reached = list(names if roots is None else names.keys() & roots)
    missing = {key: Import(key, importer) for key, importer in notes["missing"].items() if roots is None}
    for context in reached:
        for iri in imports.get(context, ()):
            provider = providers.get(ontology_key(iri))
            if provider is None:
                missing.setdefault(iri, Import(iri, f"<{names[context]}>"))
            elif provider not in reached:
                reached.append(provider)
    counted = frozenset(reached)
    return Contents(
        None if roots is None else counted,
        frozenset(context for context, _, is_present in rows if is_present and context in counted),
        frozenset(key for key, context in providers.items() if context in counted),
        tuple(wanted for iri, wanted in missing.items() if ontology_key(iri) not in providers),
        frozenset(map(ontology_key, notes["missing"])),
        notes["prefix"],
    )


class QuadstoreSource:
    """A source whose triples are in a quadstore already."""

    name: str
    world: Any = None
    path: Path | None = None
    _db: sqlite3.Connection

    @property
    def db(self) -> sqlite3.Connection:
        return self._db if self.world is None else self.world.graph.db

    def stamp(self) -> tuple[object, ...]:
        """A value that differs after an edit, a rollback, or a commit by another connection."""
        db = self.db
        try:
            version = db.execute("PRAGMA data_version").fetchall()
            return (db, version, db.total_changes, db.in_transaction) if self.world else (db, version)
        except sqlite3.Error as error:
            raise self._unreadable(error) from None

    def contents(self) -> Contents:
        try:
            return contents(self.db, self.roots())
        except sqlite3.Error as error:
            raise self._unreadable(error) from None

    def snapshot(self) -> AbstractContextManager[None]:
        """A block that reads one state of the quadstore."""
        return nullcontext()

    def close(self) -> None:
        """Close what elowl has opened."""

    def roots(self) -> list[int] | None:
        """The contexts that count with their imports, or None for all."""
        return None

    def _unreadable(self, error: sqlite3.Error) -> LoadError:
        return LoadError(f"{self.name} cannot be read: {error}")


def allow_classes_of_properties(db: sqlite3.Connection) -> None:
    """Give rdf:Property an ordinary id if a class is below it, as in Brick. No triple changes its meaning.

    Under its reserved id, owlready2 takes it for its own base of all properties. No Python class can derive
    from that and be an OWL class, so owlready2 would fail to open the file.
    """
    find = "SELECT storid FROM resources WHERE iri = ?"
    reserved = db.execute(f"{find} AND storid <= {RESERVED_IDS}", (RDF + "Property",)).fetchall()
    below = f"SELECT 1 FROM objs INDEXED BY index_objs_op WHERE o = ? AND p = ({find}) LIMIT 1"
    if reserved and db.execute(below, (*reserved[0], RDFS + "subClassOf")).fetchall():
        ids = next_resource_id(db), *reserved[0]
        for table, column in (("resources", "storid"), ("objs", "s"), ("objs", "o"), ("datas", "s")):
            db.execute(f"UPDATE {table} SET {column} = ? WHERE {column} = ?", ids)


def next_resource_id(db: sqlite3.Connection) -> int:
    """An id for a new IRI, which owlready2 will not give out."""
    last = "max(current_resource, (SELECT max(storid) FROM resources))"
    db.execute(f"UPDATE store SET current_resource = {last} + 1")
    return int(db.execute("SELECT current_resource FROM store").fetchall()[0][0])


def write_notes(db: sqlite3.Connection, prefixes: Mapping[str, str], missing: Iterable[Import]) -> None:
    """Keep what owlready2 has no place for, in a table that it ignores."""
    db.execute("CREATE TABLE IF NOT EXISTS elowl_notes (kind TEXT, key TEXT, value TEXT)")
    db.execute("DELETE FROM elowl_notes")
    notes = [("prefix", name, iri) for name, iri in prefixes.items()]
    notes += [
        ("missing", wanted.iri, wanted.importer.encode(errors="replace").decode()) for wanted in missing
    ]
    db.executemany("INSERT INTO elowl_notes VALUES (?, ?, ?)", notes)
