"""The names of a store's schema, kept so that a question need not read the axioms to resolve them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields

from elowl.helpers.allocation import collector_paused
from elowl.helpers.deferred import DeferredList
from elowl.store.axioms.reader import Schema
from elowl.store.kept.tables import KeptTables, Unusable


def keep_schema(kept: KeptTables, schema: Schema) -> None:
    names = (each.name for each in fields(schema) if each.name != "axioms")
    kept.write_value("schema", {name: getattr(schema, name) for name in names})


def kept_schema(kept: KeptTables | None, read: Callable[[], Schema]) -> Schema:
    """The schema that `read` would give. If it is kept, that is called only once the axioms are needed."""
    read = collector_paused()(read)
    if kept is not None:
        with suppress(Unusable):
            return Schema(DeferredList(lambda: read().axioms), **kept.value("schema"))
    return read()
