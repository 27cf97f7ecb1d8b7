"""The names of a store's schema, kept so that a question need not read the axioms to resolve them."""

from collections.abc import Callable, Sequence
from dataclasses import fields

from elowl.helpers.deferred import DeferredList
from elowl.model.axioms import Axiom
from elowl.store.axioms.reader import Schema
from elowl.store.kept.tables import KeptTables


def keep_schema(kept: KeptTables, schema: Schema) -> None:
    names = (each.name for each in fields(schema) if each.name != "axioms")
    kept.write_value("schema", {name: getattr(schema, name) for name in names})


def kept_schema(kept: KeptTables, read_axioms: Callable[[], Sequence[Axiom]]) -> Schema:
    """The schema as it was kept. The axioms themselves are read from the triples once they are needed."""
    return Schema(DeferredList(read_axioms), **kept.value("schema"))
