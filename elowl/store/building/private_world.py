"""An owlready2 World over a quadstore that elowl has filled or opened."""

import io
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from typing import Any, NoReturn, Self

import owlready2
from owlready2.base import LOADING, owlready_python_name, rdf_type

from elowl.errors import ElowlError
from elowl.store.building.contexts import GRAPHS
from elowl.store.entity_loader import get_by_storid

PROPERTY_KINDS = (
    owlready2.owl_object_property,
    owlready2.owl_data_property,
    owlready2.owl_annotation_property,
)
_READING = re.compile(
    r"\s*(SELECT|WITH|PRAGMA|EXPLAIN|CREATE TEMP |INSERT INTO one |DROP TABLE IF EXISTS one)", re.I
)
"""The statements of owlready2 that leave the file as it is. `one` is a TEMP table."""


@contextmanager
def outside_namespaces() -> Iterator[None]:
    """Leave the caller's `with ontology:` block, inside which owlready2 refuses to make a World."""
    token = owlready2.namespace.CURRENT_NAMESPACES.set(None)
    try:
        yield
    finally:
        owlready2.namespace.CURRENT_NAMESPACES.reset(token)


class _StoredOntology(owlready2.Ontology):  # type: ignore[misc]
    def _load_properties(self, update_props: bool = True) -> None:
        # owlready2 calls this with False on meeting a stored ontology, and then fails on any pun.
        if update_props:
            super()._load_properties(update_props)


def _refuse(*_: object) -> NoReturn:
    raise ElowlError(
        "the World of a store file is read-only; change the store with Reasoner.update(), or open it with"
        " owlready2.World(filename=...) and give that World as the source"
    )


class _ReadingCursor(sqlite3.Cursor):
    def execute(self, sql: str, parameters: Any = (), /) -> Self:
        if not _READING.match(sql):
            _refuse()
        return super().execute(sql, parameters)

    executemany = executescript = _refuse


class _ReadingConnection:
    """A store's connection as its World sees it. Writing, committing and closing are elowl's alone."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def __getattr__(self, name: str) -> Any:
        return getattr(self._db, name)

    def __eq__(self, other: object) -> bool:
        return other is self or other is self._db

    def __hash__(self) -> int:
        return hash(self._db)

    def cursor(self) -> sqlite3.Cursor:
        return self._db.cursor(_ReadingCursor)

    def execute(self, sql: str, parameters: Any = ()) -> sqlite3.Cursor:
        return self.cursor().execute(sql, parameters)

    def commit(self) -> None:
        pass

    close = rollback = commit
    executemany = executescript = _refuse


class PrivateWorld(owlready2.World):  # type: ignore[misc]
    """Makes no Python object for any entity until `wake` is called."""

    def __init__(self, db: sqlite3.Connection, *, read_only: bool) -> None:
        self._awake, self._is_opening = False, True
        connection = _ReadingConnection(db) if read_only else db
        connection.commit()
        with outside_namespaces(), LOADING:  # Keeps owlready2 from adding triples.
            # `clone=False` is how to say that the connection has its tables already.
            super().__init__(connection=connection, clone=False, exclusive=False, read_only=read_only)
        connection.commit()
        self._is_opening = False
        for ontology in self.ontologies.values():
            ontology.loaded = True  # Or `load()` would download it.

    def get_ontology(self, base_iri: str, OntologyClass: Any = None) -> Any:
        if self._is_opening and base_iri.startswith(GRAPHS):
            return None  # There may be thousands. owlready2 asks again when it meets a triple of one.
        return super().get_ontology(base_iri, OntologyClass or _StoredOntology)

    def _parse_bnode(self, bnode: int) -> Any:
        """owlready2's own looks only among the ontologies that have been made."""
        rows = self.graph.execute("SELECT c FROM objs WHERE s = ? LIMIT 1", (bnode,)).fetchall()
        return self.graph.context_2_user_context(rows[0][0])._parse_bnode(bnode) if rows else None

    _get_by_storid = get_by_storid  # owlready2's own never ends on classes that type each other.

    def reconnected(self) -> None:
        """Give a connection that has been opened again what owlready2's SPARQL needs in it."""
        self.graph.db.execute("CREATE TEMP TABLE one AS SELECT 1 AS i")
        if getattr(self.graph, "_has_sparql_func", False):
            owlready2.sparql.func.register_python_builtin_functions(self)

    def wake(self) -> None:
        """Make the properties, without which attribute access does not work, and link the imports."""
        if self._awake:
            return
        self._awake = True
        # owlready2 remarks on each pun and cycle.
        with redirect_stderr(io.StringIO()), outside_namespaces(), LOADING:
            for kind in PROPERTY_KINDS:
                for storid in self._get_obj_triples_po_s(rdf_type, kind):
                    # A name that owlready2 cannot make a property is still there for the reasoner.
                    with suppress(TypeError, ValueError, AttributeError, RecursionError):
                        self._make_property(storid)
        stored = {iri[:-1]: ontology for iri, ontology in self.ontologies.items()}
        for iri, alias in self.graph.execute("SELECT iri, alias FROM ontology_alias").fetchall():
            stored.setdefault(alias.rstrip("#/"), self.ontologies.get(iri))
        for ontology in list(self.ontologies.values()):
            targets = ontology._get_obj_triples_sp_o(ontology.storid, owlready2.owl_imports)
            found = (stored.get(self._unabbreviate(target).rstrip("#/")) for target in targets if target > 0)
            ontology._imported_ontologies._set([imported for imported in found if imported is not None])

    def _make_property(self, storid: int) -> None:
        entity = self._get_by_storid(storid) if storid > 0 else None
        name = self._get_data_triple_sp_od(storid, owlready_python_name)
        if name and isinstance(entity, owlready2.PropertyClass):
            entity.python_name = name[0]
