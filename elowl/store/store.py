"""The axioms, assertions and entities of a dataset, kept current as it is edited."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Final

from elowl.errors import LoadError
from elowl.model.axioms import Axiom, ClassAssertion, Opaque, PropertyAssertion
from elowl.model.caveats import CaveatKind
from elowl.model.changes import UNCHANGED, AxiomChanges, Changes
from elowl.model.expressions import ClassExpression, DataRange, Literal
from elowl.model.ids import NOTHING, THING, Node, Role, local_name
from elowl.model.terms import Terms
from elowl.store.assertions.edited import changed_assertions
from elowl.store.assertions.facts import StoreFacts
from elowl.store.assertions.usage import StoredNames, Usage
from elowl.store.axioms.edited import renames, renames_vocabulary
from elowl.store.census import Census
from elowl.store.changes import Edit, Watcher, triples_in
from elowl.store.kept.tables import KeptTables, Unusable
from elowl.store.name_index import NameIndex
from elowl.store.schemas import Kept, Schemas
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
        self._schemas = Schemas(self._tables, self.terms, self._interpret)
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
        return self._schemas.take_changes()

    def kept(self) -> KeptTables | None:
        """What the store file keeps. None if it keeps nothing that this version made for these axioms."""
        kept = self.kept_before_edits()
        return kept.tables if kept and kept.is_exact else None

    def kept_before_edits(self) -> Kept | None:
        """The same, even if some axioms about classes have been edited since, as long as it is known how."""
        self._catch_up()
        self.usage()
        return self._schemas.kept

    def carry_kept_forward(self) -> bool:
        """Record in the file that what it keeps about the axioms still holds, or return False if it does not.

        A writer does this before it commits, so that those parts outlast the log.
        """
        if (known := self.kept_before_edits()) is None or known.tables.is_superseded():
            self._schemas.open_kept(self.usage().census)  # A writer may have written them anew.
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
            self._usage = Usage(self._tables, census, self._schemas.read(census))
        return self._usage

    def _interpret(self, edits: list[Edit]) -> Changes | None:
        """What the edits since a kept part was written did to the assertions."""
        if self.kept() is None or renames(edits):
            return None
        return changed_assertions(triples_in(edits), self.usage(), self.facts, self.terms)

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
        self._usage = None
        self._schemas.forget()
        self.facts.forget_plans()

    def _apply(self, edits: list[Edit]) -> StoreChanges | None:
        tables, rows = self._tables, triples_in(edits, self._tables.contexts)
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
        if usage is None or (schema := self._schemas.revise(usage.schema, rows, usage.census)) is None:
            self._forget_schema()
            return EVERYTHING
        if is_revised := schema is not usage.schema:
            usage.revise(schema)
        if usage.update(rows, changed, new_words=words != tables.words):
            self.facts.forget_plans()
        if is_revised:
            return EVERYTHING
        return StoreChanges(axioms=False, assertions=changed_assertions(rows, usage, self.facts, self.terms))
