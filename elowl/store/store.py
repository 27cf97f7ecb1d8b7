"""The axioms, assertions and entities of a dataset, kept current as it is edited."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Final, NamedTuple

from elowl.errors import LoadError
from elowl.helpers.deferred import DeferredList
from elowl.model.axioms import Axiom, ClassAssertion, Opaque, PropertyAssertion
from elowl.model.caveats import CaveatKind
from elowl.model.changes import UNCHANGED, AxiomChanges, Changes
from elowl.model.expressions import ClassExpression, DataRange, Literal
from elowl.model.ids import NOTHING, THING, Node, Role, local_name
from elowl.model.terms import Terms
from elowl.store.assertions.edited import changed_assertions
from elowl.store.assertions.facts import StoreFacts
from elowl.store.assertions.usage import StoredNames, Usage
from elowl.store.axioms.edited import alters_reading, is_in_axiom, renames_vocabulary
from elowl.store.axioms.excerpts import revised_schema
from elowl.store.axioms.reader import Schema, read_schema
from elowl.store.census import Census
from elowl.store.changes import Edit, Watcher
from elowl.store.kept.schema import kept_schema
from elowl.store.kept.tables import KeptTables, Unusable
from elowl.store.name_index import NameIndex
from elowl.store.triple_tables import TripleTables

if TYPE_CHECKING:
    from elowl.store.building.dataset import Dataset
    from elowl.store.objects.constructs import Constructs
    from elowl.store.objects.entities import Entities


@dataclass(frozen=True, slots=True)
class StoreChanges:
    """What edits did to a store. Its names and annotations may differ in any case."""

    axioms: bool
    """Whether the axioms or the declarations may differ. `Store.axiom_changes` says how."""
    assertions: Changes | None
    """None if that is unknown."""

    def then(self, later: "StoreChanges") -> "StoreChanges":
        first, second = self.assertions, later.assertions
        known = None if first is None or second is None else first.then(second)
        return StoreChanges(self.axioms or later.axioms, known)


EVERYTHING: Final = StoreChanges(axioms=True, assertions=None)
ONLY_NAMES: Final = StoreChanges(axioms=False, assertions=UNCHANGED)
"""What an edit to an annotation or to an IRI amounts to."""


class Kept(NamedTuple):
    """What a store file keeps, and the changes to its axioms since. `is_exact` if its schema holds."""

    tables: KeptTables
    since: AxiomChanges
    is_exact: bool


class Store:
    """A read-only view of a dataset as axioms and facts. After an edit, call `changes` first."""

    def __init__(self, dataset: "Dataset") -> None:
        self.dataset, self._backing = dataset, dataset.backing
        self._watcher = Watcher(dataset.db)
        self._tables = TripleTables(dataset.db, dataset.contexts)
        self.terms = Terms(self._tables)
        self.facts = StoreFacts(self._tables, self.terms, self.usage)
        self.name_index = NameIndex(self._tables, self.terms)
        self._census: Census | None = None
        self._usage: Usage | None = None
        self._kept: Kept | None = None
        self._axiom_changes: AxiomChanges | None = None
        """The changes that `axiom_changes` has yet to report, up to the last reading of the axioms."""
        self._last_axioms: Sequence[Axiom] = ()
        self._unreported: StoreChanges | None = None
        self.is_edited = False
        """Whether an edit has been noticed since the dataset was read."""

    def axioms(self) -> list[Axiom]:
        """Every logical axiom but those in `facts`: named-class and positive property assertions."""
        self._catch_up()
        return list(self.usage().schema.axioms)

    def strays_about(self, properties: Set[Role]) -> list[Opaque]:
        """The stray triples to add for properties that have assertions elsewhere, as in mapped tables."""
        found = self.terms.iris(self.usage().schema.read_by_triples & properties)
        text = "{} has mapped values and is below a term of RDF"
        return [
            Opaque(
                CaveatKind.ILL_FORMED, text.format(local_name(iri)), frozenset({role}), frozenset({NOTHING})
            )
            for role, iri in sorted(found.items())
        ]

    def signature(self) -> StoredNames:
        self._catch_up()
        return self.usage().signature()

    def datatypes(self) -> Mapping[int, DataRange]:
        """The ontology's own datatypes, each with its definition if it has one."""
        return self.usage().schema.datatypes

    def is_individual(self, node: Node) -> bool:
        return self.usage().is_individual(node)

    def assertions(self) -> Iterator[ClassAssertion | PropertyAssertion]:
        """The facts as axioms, each once."""
        classes, roles = self.signature().classes | {THING, NOTHING}, self._asserting()
        for individual, type_ in dict.fromkeys(self.facts.types(classes)):
            yield ClassAssertion(type_, individual)
        for subject, role, object_ in dict.fromkeys(self.facts.edges(roles)):
            yield PropertyAssertion(role, subject, object_)

    def assertion_counts(self) -> tuple[int, int]:
        """How many class assertions and how many property assertions `assertions` gives."""
        classes = self.signature().classes | {THING, NOTHING}
        return len(set(self.facts.types(classes))), self.facts.count_edges(self._asserting())

    def typed_literals(self, text: str | None = None) -> list[Literal]:
        """The literals with a datatype other than xsd:string: all, or those that are spelt so."""
        return self._tables.typed_literals(text)

    def given_values(self) -> dict[tuple[Role, Node], Literal]:
        """How the `value` restrictions and the rules spell each value that they give a property."""
        return {
            (role, self.terms.value(each, asked=True)): each for role, each in self._tables.given_values()
        }

    def changes(self) -> StoreChanges | None:
        """What changed since the last call, or None if nothing did."""
        self._catch_up()
        changes, self._unreported = self._unreported, None
        return changes

    def axiom_changes(self) -> AxiomChanges | None:
        """How the axioms differ from those at the last call, or None if that is unknown."""
        self._catch_up()
        self.usage()
        changes, self._axiom_changes = self._axiom_changes, AxiomChanges()
        return changes

    def kept(self) -> KeptTables | None:
        """What the store file keeps. None if it keeps nothing that this version made for these axioms."""
        kept = self.kept_before_edits()
        return kept.tables if kept and kept.is_exact else None

    def kept_before_edits(self) -> Kept | None:
        """The same, even if some axioms about classes have been edited since, as long as it is known how."""
        self._catch_up()
        self.usage()
        return self._kept

    def carry_kept_forward(self) -> bool:
        """Record in the file that what it keeps about the axioms still holds, or return False if it does not.

        A writer does this before it commits, so that those parts outlast the log.
        """
        with suppress(Unusable):
            if (kept := self.kept()) is not None:
                kept.carry_forward()
                return True
        return False

    def entities(self, ids: Iterable[int]) -> dict[int, object]:
        """The owlready2 objects and Python values for ids. Generated ids are left out."""
        return self._entities.get(ids)

    def expression(self, obj: object) -> ClassExpression:
        return self._constructs.expression(obj)

    def role(self, obj: object) -> Role:
        return self._constructs.role(obj)

    def node(self, obj: object) -> Node:
        """The id of an owlready2 individual or of a Python value. A string is a value, not an IRI."""
        return self._constructs.node(obj)

    def close(self) -> None:
        """Stop watching for edits. The dataset stays open."""
        self._watcher.close()

    @cached_property
    def _entities(self) -> "Entities":
        from elowl.store.objects.entities import Entities

        return Entities(self._backing, self.terms, self.signature)

    @cached_property
    def _constructs(self) -> "Constructs":
        from elowl.store.objects.constructs import Constructs

        return Constructs(self._tables, self.terms, self.datatypes)

    def _asserting(self) -> frozenset[Role]:
        return frozenset(self._tables.symbols.get(p, p) for p in self.usage().asserting)

    def usage(self) -> Usage:
        """What each name is used as. The first call after an edit to the axioms reads them."""
        if self._usage is None:
            self._catch_up()  # Or the census would count the logged edits twice.
            census = self._census = self._census or Census(self._tables)
            self._kept, schema = self._open_kept(census)
            schema = schema or read_schema(self._tables, self.terms, census)
            usage, known = Usage(self._tables, census, schema), self._axiom_changes
            if known is not None:
                known = (
                    None if self._kept else known.then(AxiomChanges.between(self._last_axioms, schema.axioms))
                )
            self._usage, self._axiom_changes, self._last_axioms = usage, known, ()
        return self._usage

    def _open_kept(self, census: Census) -> tuple[Kept, Schema] | tuple[None, None]:
        """The kept tables, and what the edits since have made of their schema, if that can be told.

        They are about all triples, so they are of no use where only some contexts count.
        """
        tables = self._tables
        if tables.contexts is None:
            with suppress(Unusable):
                kept = KeptTables(tables.db, self.terms, self._interpret)
                edits = kept.edits_since_axioms()
                schema = kept_schema(kept, lambda: read_schema(tables, self.terms, census).axioms)
                if not _renames(edits) and (revised := self._revised(schema, self._triples(edits), census)):
                    return Kept(kept, revised[1], is_exact=revised[0] is schema), revised[0]
        return None, None

    def _revised(
        self, schema: Schema, rows: list[Edit], census: Census
    ) -> tuple[Schema, AxiomChanges] | None:
        """A schema after some edits, with the changes to its axioms. None if all have to be read again."""
        tables = self._tables
        if alters_reading(rows, schema, tables, census):
            return None
        if in_axioms := [row for row in rows if is_in_axiom(row, tables.words)]:
            return revised_schema(schema, in_axioms, tables, self.terms, census)
        return schema, AxiomChanges()

    def _interpret(self, edits: list[Edit]) -> Changes | None:
        """What the edits since a kept part was written did to the assertions."""
        if self.kept() is None or _renames(edits):
            return None
        return changed_assertions(self._triples(edits), self.usage(), self.facts, self.terms)

    def _triples(self, edits: list[Edit]) -> list[Edit]:
        """The edits of triples in the contexts that count."""
        contexts = self._tables.contexts
        return [e for e in edits if e.table != "resources" and (contexts is None or e.c in contexts)]

    def _catch_up(self) -> None:
        try:
            edits = self._watcher.edits()
        except sqlite3.Error as error:
            raise LoadError(f"the quadstore can no longer be read: {error}") from None
        if edits == []:
            return
        unreported, self.is_edited = self._unreported, True
        # The edits have left the log, so an interruption from here on must count as losing them.
        self._unreported = EVERYTHING
        try:
            changes = self._unreported if edits is None else self._apply(edits)
        except BaseException:
            edits = None
            raise
        finally:
            if edits is None:
                self._forget()
        self._unreported = unreported.then(changes) if changes and unreported else changes or unreported

    def _forget(self) -> None:
        self._census = None
        self._forget_schema()
        self.facts.forget()
        self._tables.reset()
        self.name_index = NameIndex(self._tables, self.terms)

    def _forget_schema(self) -> None:
        """The axioms are put by, to be compared with the next reading, unless they have not been read yet."""
        usage, self._usage = self._usage, None
        self.facts.forget_plans()
        if usage is not None:
            self._last_axioms = axioms = usage.schema.axioms
            if isinstance(axioms, DeferredList) and not axioms.is_fixed:
                self._axiom_changes = None

    def _apply(self, edits: list[Edit]) -> StoreChanges | None:
        tables, rows = self._tables, self._triples(edits)
        renamed = {edit.s for edit in edits if edit.table == "resources"}
        if not (rows or renamed):
            return None
        self.name_index.update(renamed, {n for e in rows for n in (e.s, e.p, e.o) if n > 0})
        words, usage = tables.words, self._usage
        tables.read_words()
        # A rollback takes back new IRIs without an edit, and their ids are then given to others.
        if (
            renames_vocabulary(edits)
            or not words.items() <= tables.words.items()
            or not tables.datatypes.items() <= tables.iris(tables.datatypes).items()
            or (usage is not None and not renamed.isdisjoint(usage.schema.datatypes))
        ):
            self._forget()
            return EVERYTHING
        changed = self._census.update(rows) if self._census else set()
        self.facts.update(rows)
        if usage is None or (revised := self._revised(usage.schema, rows, usage.census)) is None:
            self._forget_schema()
            return EVERYTHING
        schema, axioms = revised
        if is_revised := schema is not usage.schema:
            known, self._axiom_changes = self._axiom_changes, None  # In case this is interrupted.
            usage.revise(schema)
            self._kept = self._kept and Kept(self._kept.tables, self._kept.since.then(axioms), is_exact=False)
            self._axiom_changes = None if known is None else known.then(axioms)
        if usage.update(rows, changed, new_words=words != tables.words):
            self.facts.forget_plans()
        if is_revised:
            return EVERYTHING
        return StoreChanges(axioms=False, assertions=changed_assertions(rows, usage, self.facts, self.terms))


def _renames(edits: list[Edit]) -> bool:
    """Whether an id got another IRI, or a reserved word lost its id. Kept parts quote some IRIs as text."""
    return renames_vocabulary(edits) or any(edit.table == "resources" and edit.sign > 0 for edit in edits)
