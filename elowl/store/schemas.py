"""The schema of a quadstore over time: read from the triples or the kept tables, and revised after edits."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from elowl.model.axioms import Axiom
from elowl.model.changes import AxiomChanges, Changes
from elowl.model.terms import Terms
from elowl.store.axioms.edited import alters_reading, is_in_axiom, renames
from elowl.store.axioms.excerpts import are_unread, revised_schema
from elowl.store.axioms.reader import Schema, read_schema
from elowl.store.census import Census
from elowl.store.changes import Edit, triples_in
from elowl.store.kept.schema import kept_schema
from elowl.store.kept.tables import KeptTables, Unusable
from elowl.store.triple_tables import TripleTables


class Kept(NamedTuple):
    """What a store file keeps, and the changes to its axioms since. `is_exact` if its schema holds."""

    tables: KeptTables
    since: AxiomChanges
    is_exact: bool


class Schemas:
    """Gives the present schema, and keeps track of how its axioms have changed.

    Each `census` is that of the present state. `interpret` is passed on to the kept tables.
    """

    def __init__(
        self, tables: TripleTables, terms: Terms, interpret: Callable[[list[Edit]], Changes | None]
    ) -> None:
        self._tables, self._terms, self._interpret = tables, terms, interpret
        self.kept: Kept | None = None
        self._changes: AxiomChanges | None = None
        """Those that `take_changes` has yet to report, up to the last schema that was given out."""
        self._last_axioms: Sequence[Axiom] = ()

    def read(self, census: Census) -> Schema:
        """The schema, at the start or after `forget`."""
        schema = self.open_kept(census) or read_schema(self._tables, self._terms, census)
        known, self._changes = self._changes, None
        if known is not None and self.kept is None:
            self._changes = known.then(AxiomChanges.between(self._last_axioms, schema.axioms))
        self._last_axioms = schema.axioms
        return schema

    def revise(self, schema: Schema, rows: list[Edit], census: Census) -> Schema | None:
        """The schema after some edits: the same object if they leave it alone, or None if it must be read."""
        if (revised := self._revised(schema, rows, census)) is None:
            return None
        if revised[0] is not schema:
            schema, changes = revised
            known, self._changes = self._changes, None  # They stay unknown if this is interrupted.
            self._last_axioms = schema.axioms
            self.kept = self.kept and Kept(self.kept.tables, self.kept.since.then(changes), is_exact=False)
            self._changes = None if known is None else known.then(changes)
        return schema

    def forget(self) -> None:
        """Note that the schema is outdated. Axioms that were never read cannot be compared with the next."""
        if are_unread(self._last_axioms):
            self._changes = None

    def take_changes(self) -> AxiomChanges | None:
        """How the axioms differ from those at the last call, or None if that is unknown."""
        changes, self._changes = self._changes, AxiomChanges()
        return changes

    def open_kept(self, census: Census) -> Schema | None:
        """Set `kept`, and return what the edits since have made of its schema, if that can be told.

        The kept tables are about all triples, so they are of no use where only some contexts count.
        """
        tables, terms, self.kept = self._tables, self._terms, None
        if tables.contexts is None:
            with suppress(Unusable):
                kept = KeptTables(tables.db, terms, self._interpret)
                edits = kept.edits_since_axioms()
                schema = kept_schema(kept, lambda: read_schema(tables, terms, census).axioms)
                if not renames(edits) and (revised := self._revised(schema, triples_in(edits), census)):
                    self.kept = Kept(kept, revised[1], is_exact=revised[0] is schema)
                    return revised[0]
        return None

    def _revised(
        self, schema: Schema, rows: list[Edit], census: Census
    ) -> tuple[Schema, AxiomChanges] | None:
        tables = self._tables
        if alters_reading(rows, schema, tables, census):
            return None
        if in_axioms := [row for row in rows if is_in_axiom(row, tables.words)]:
            return revised_schema(schema, in_axioms, tables, self._terms, census)
        return schema, AxiomChanges()
