"""Keeps track of which thread waits for which source, so that a slow SELECT can be stopped."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Thread, current_thread

from elowl.errors import LoadError
from elowl.mapping.rules import Table
from elowl.mapping.sources.base import Source

_waiting: dict[Thread | None, Source] = {}


@contextmanager
def reading(table: Table) -> Iterator[Source]:
    """Also puts the table's place in the mapping before any error."""
    _waiting[current_thread()] = table.source
    try:
        yield table.source
    except LoadError as error:
        raise LoadError(f"{table.place}: {error}") from None
    finally:
        del _waiting[current_thread()]


def interrupt_reading(thread: Thread | None) -> None:
    """Stop the SELECT on a mapped table that a thread is waiting for, if there is one."""
    if (source := _waiting.get(thread)) is not None:
        source.interrupt()
