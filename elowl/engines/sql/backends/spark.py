"""Spark. Its tables are temporary views of checkpointed data frames, which stay on the executors."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import reduce
from threading import Thread
from typing import Any, Final

import pyarrow
from pyspark.sql import DataFrame, SparkSession

from elowl.engines.sql.backends.base import Backend, Stopped, scratch_name, translate
from elowl.engines.sql.backends.spark_parquet import can_read, rule_cells
from elowl.engines.sql.steps import LinearRecursion, Statement, Store, Upload, is_text
from elowl.errors import ElowlError, EngineError, LoadError
from elowl.helpers.forking import abandon
from elowl.mapping.rules import Rule

_MAX_PIECES: Final = 8
"""A table that has been added to this often is stored afresh, or plans would grow with every round."""


class Spark(Backend):
    """A backend on a session that may be shared: its settings are left alone, and it is never stopped."""

    serial = "MONOTONICALLY_INCREASING_ID()"
    takes_lines = False

    def __init__(self, session: SparkSession | None) -> None:
        super().__init__()
        self._given = session
        self._spark: Any = None
        self._prefix = f"{scratch_name()}_"
        self._pieces: defaultdict[str, list[DataFrame]] = defaultdict(list)
        self._sizes: dict[str, int] = {}
        self._is_child = False

    @contextmanager
    def session(self, rules: Sequence[Rule]) -> Iterator[bool]:
        try:
            spark = self._given or _default_session()
            if spark is not self._spark:
                self.clear()
                self._spark = spark
            spark.sparkContext.addJobTag(self._prefix)  # Both hold for this thread alone.
            spark.sparkContext.setInterruptOnCancel(True)
            yield bool(self._pieces)
        except BaseException as error:
            self.clear()
            if isinstance(error, ElowlError | Stopped) or not isinstance(error, Exception):
                raise
            raise EngineError(f"Spark failed: {_cause(error)}") from None

    def reads(self, rule: Rule) -> bool:
        return can_read(rule)

    def attach(self, view: str, rule: Rule) -> None:
        try:
            rule_cells(self._spark, rule).createOrReplaceTempView(self._prefix + view)
        except LoadError:
            raise
        except Exception as error:
            source = rule.table.source
            cause = _cause(error).replace(getattr(source, "url", source.label), source.label)
            raise LoadError(f"{rule.table.place}: Spark cannot read {source.label}: {cause}") from None
        self._pieces[view] = []

    def adapt(self, statement: Statement) -> Statement:
        """Spark copies a definition to each place that reads it, so one that is read twice is stored."""
        text = str(statement)
        shared = {name for name, _ in statement.definitions if len(re.findall(rf"\b{name}\b", text)) > 2}
        kept: list[tuple[str, str]] = []
        for name, query in statement.definitions:
            if name in shared:
                self.run(Store(name, str(Statement(tuple(kept), query))))
            else:
                kept.append((name, query))
        return Statement(tuple(kept), statement.select)

    def clear(self) -> None:
        pieces, self._pieces = self._pieces, defaultdict(list)
        with suppress(Exception):  # A session that has been stopped has nothing left to drop.
            for table, frames in pieces.items():
                self._spark.catalog.dropTempView(self._prefix + table)
                for frame in frames:
                    frame.unpersist()

    def interrupt(self) -> None:
        self._safely(lambda: self._spark.sparkContext.cancelJobsWithTag(self._prefix))

    def forked(self) -> None:
        """The child goes on with the parent's JVM, under names of its own."""
        abandon(self._pieces)
        self._pieces, self._prefix = defaultdict(list), f"{scratch_name()}_"
        self._is_child = True

    def close(self) -> None:
        self._safely(self.clear)

    def _safely(self, action: Callable[[], object]) -> None:
        """Each thread has its own socket to the JVM, and a child's main thread has its parent's."""

        def run() -> None:
            with suppress(Exception):
                action()

        if self._is_child:
            thread = Thread(target=run)
            thread.start()
            thread.join()
        else:
            run()

    def _upload(self, step: Upload) -> None:
        schema = pyarrow.schema((name, "string" if is_text(name) else "int64") for name in step.columns)
        batches = [
            pyarrow.record_batch(list(zip(*batch, strict=True)), schema) for batch in self._batches(step.rows)
        ]
        frame = self._spark.createDataFrame(pyarrow.Table.from_batches(batches, schema))
        self._publish(step.table, frame, step.append)

    def _store(self, step: Store) -> None:
        frame = self._spark.sql(translate(step.query, "spark", prefix=self._prefix))
        stored, self._sizes[step.table] = _materialised(frame)
        if self._sizes[step.table] or not step.append:
            self._publish(step.table, stored, step.append)
        else:
            stored.unpersist()

    def _has_rows(self, table: str) -> bool:
        return self._sizes[table] > 0

    def _publish(self, table: str, frame: DataFrame, append: bool) -> None:
        old = self._pieces[table]
        pieces = [*old, frame] if append else [frame]
        self._pieces[table] = [*old, frame]
        if len(pieces) > _MAX_PIECES:
            pieces = [_materialised(_union(pieces).hint("rebalance"))[0]]
        _union(pieces).createOrReplaceTempView(self._prefix + table)
        self._pieces[table] = pieces
        for unused in (*old, frame):
            if not any(unused is piece for piece in pieces):
                unused.unpersist()

    def _close_under(self, closure: LinearRecursion) -> None:
        self.run(*closure.iterated())

    def _fetch(self, query: str) -> list[tuple[Any, ...]]:
        return list(map(tuple, self._spark.sql(translate(query, "spark", prefix=self._prefix)).collect()))


def _default_session() -> SparkSession:
    """The session that is running, or a new one as Spark's own configuration describes it."""
    builder = SparkSession.builder.appName("elowl").config("spark.ui.showConsoleProgress", "false")
    try:
        return SparkSession.getActiveSession() or builder.getOrCreate()
    except Exception as error:
        raise EngineError(f"Spark did not start (it needs Java 17 or later): {_cause(error)}") from None


def _union(frames: list[DataFrame]) -> DataFrame:
    return reduce(lambda one, other: one.union(other), frames)


def _materialised(frame: DataFrame) -> tuple[DataFrame, int]:
    """The checkpoint cuts the lineage. The cache replaces size estimates, which square with each round."""
    stored = frame.localCheckpoint(eager=False).persist()
    return stored, stored.count()


def _cause(error: Exception) -> str:
    return str(getattr(error, "java_exception", error)).strip().partition("\n")[0]
