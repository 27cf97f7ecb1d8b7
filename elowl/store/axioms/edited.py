"""Which edits of a quadstore bear on its axioms."""

from collections.abc import Iterable, Mapping, Sequence

from elowl.store.axioms.reader import Schema
from elowl.store.census import Census
from elowl.store.changes import Edit
from elowl.store.triple_tables import TripleTables
from elowl.store.vocabulary import PREFIXES, TYPE, declares, shapes_axioms


def alters_reading(edits: Iterable[Edit], schema: Schema, tables: TripleTables, census: Census) -> bool:
    """Whether edits of assertions may have changed how the axioms are read. `census` is the present one."""
    if any(census.predicates[table] & schema.read_by_use != used for table, used in schema.used.items()):
        return True
    return any(
        edit.p in schema.read_by_triples
        or (edit.p in schema.read_by_datatypes and _has_own_datatype(edit, tables.words))
        for edit in edits
    )


def renames_vocabulary(edits: Iterable[Edit]) -> bool:
    """Whether an IRI of RDF, OWL or their like got an id or lost one by an edit."""
    reserved = tuple(PREFIXES.values())
    return any(edit.table == "resources" and str(edit.value).startswith(reserved) for edit in edits)


def renames(edits: Sequence[Edit]) -> bool:
    """Whether an id got another IRI, or a reserved word lost its id. Kept parts quote some IRIs as text."""
    return renames_vocabulary(edits) or any(edit.table == "resources" and edit.sign > 0 for edit in edits)


def is_in_axiom(edit: Edit, words: Mapping[int, str]) -> bool:
    """Whether a row is part of an axiom or a declaration, as opposed to an assertion or an annotation."""
    if edit.p == TYPE:
        return edit.table == "datas" or edit.o < 0 or (edit.o in words and declares(words[edit.o]))
    return edit.p in words and shapes_axioms(words[edit.p])


def _has_own_datatype(edit: Edit, words: Mapping[int, str]) -> bool:
    return isinstance(edit.datatype, int) and edit.datatype > 0 and edit.datatype not in words
