"""What every database provides, and the translation of the steps' SQL into its dialect."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import lru_cache
from itertools import chain, count, islice
from threading import Event
from typing import Any, ClassVar, Final

import sqlglot
from sqlglot import exp

from elowl.engines.sql.steps import (
    DIALECT,
    Cell,
    Fixpoint,
    LinearRecursion,
    Repeat,
    Statement,
    Step,
    Store,
    Upload,
)
from elowl.mapping.rules import Rule

_SHALLOW_ROUNDS: Final = 32
_BATCH: Final = 1 << 16


class Stopped(Exception):
    """The caller has stopped waiting."""


def scratch_name() -> str:
    """A name that no other user of the database has."""
    return f"elowl_{secrets.token_hex(8)}"


@lru_cache(maxsize=256)
def translate(query: str, dialect: str, schema: str = "", prefix: str = "", pretty: bool = False) -> str:
    """A query in another dialect, with its tables moved into a schema or given a prefix."""
    if dialect == DIALECT and not (schema or prefix or pretty):
        return query
    tree = sqlglot.parse_one(query, read=DIALECT)
    defined = {definition.alias for definition in tree.find_all(exp.CTE)}
    for table in tree.find_all(exp.Table):
        if table.name not in defined:
            table.set("this", exp.to_identifier(prefix + table.name))
            table.set("db", exp.to_identifier(schema) if schema else None)
    return tree.sql(dialect, pretty=pretty, copy=False, unsupported_level=sqlglot.ErrorLevel.RAISE)


class Backend(ABC):
    """A database that takes steps.

    All methods but `interrupt` are called on one thread, and those that touch tables inside `session`.
    """

    serial: ClassVar[str] = "ROW_NUMBER() OVER ()"
    """An expression that gives each row of a query its own number."""
    takes_lines: ClassVar[bool] = True

    def __init__(self) -> None:
        self.stopped = Event()

    @abstractmethod
    def session(self, rules: Sequence[Rule]) -> AbstractContextManager[bool]:
        """One call's work, perhaps on mapped tables. Gives whether the last call's tables are still there.

        The database's own errors leave it as EngineError. After any error no table is left.
        """

    @abstractmethod
    def reads(self, rule: Rule) -> bool:
        """Whether the database can read a rule's table where it is."""

    @abstractmethod
    def attach(self, view: str, rule: Rule) -> None:
        """Make a view of a rule's table, with its columns as `text0`, `text1` and so on."""

    @abstractmethod
    def clear(self) -> None:
        """Drop every table and view."""

    @abstractmethod
    def interrupt(self) -> None:
        """Stop the statement that is running, from another thread."""

    @abstractmethod
    def forked(self) -> None:
        """In a forked child, let go of the parent's connection and tables without touching them."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _upload(self, step: Upload) -> None: ...

    @abstractmethod
    def _store(self, step: Store) -> None: ...

    @abstractmethod
    def _fetch(self, query: str) -> list[tuple[Any, ...]]: ...

    def fetch(self, query: str) -> list[tuple[Any, ...]]:
        self._check()
        return self._fetch(query)

    def run(self, *steps: Step) -> None:
        for step in steps:
            self._check()
            match step:
                case Upload():
                    self._upload(step)
                case Store():
                    self._store(step)
                case Repeat(table, inner):
                    while self._has_rows(table):
                        self.run(*inner)
                case Fixpoint():
                    self.run(step.start)
                    rounds = count()
                    while self._has_rows(step.start.table):
                        self.run(*step.round(deep=next(rounds) >= _SHALLOW_ROUNDS))
                case LinearRecursion():
                    self._close_under(step)

    def adapt(self, statement: Statement) -> Statement:
        """A statement with the same rows, in the form that suits the database."""
        return statement

    def _has_rows(self, table: str) -> bool:
        return bool(self.fetch(f"SELECT 1 FROM {table} LIMIT 1"))

    def _close_under(self, closure: LinearRecursion) -> None:
        self._store(closure.recursive())

    def _batches(self, rows: Iterable[tuple[Cell, ...]]) -> Iterator[list[tuple[Cell, ...]]]:
        remaining = iter(rows)
        while batch := list(islice(remaining, _BATCH)):
            self._check()
            yield batch

    def _integer_lines(self, step: Upload) -> Iterator[bytes]:
        """The rows as tab-separated text."""
        line = b"\t".join([b"%d"] * len(step.columns)) + b"\n"
        yield from step.lines
        yield from (
            line * len(batch) % tuple(chain.from_iterable(batch)) for batch in self._batches(step.rows)
        )

    def _check(self) -> None:
        if self.stopped.is_set():
            raise Stopped
