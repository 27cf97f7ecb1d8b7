"""The combined approach of Lutz, Toman and Wolter, on DuckDB, PostgreSQL or Spark."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, cast

from elowl.errors import EngineError
from elowl.model.facts import Facts
from elowl.model.plan import Plan
from elowl.model.terms import Terms

if TYPE_CHECKING:
    from elowl.engines import Engine
    from elowl.engines.sql.backends.base import Backend

__all__ = ["open_sql_engine", "sql_script"]

_DIALECTS = {"duckdb": "duckdb", "postgresql": "postgres", "spark": "spark"}


def open_sql_engine(engine: object, terms: Terms, interrupt: Callable[[], None] = lambda: None) -> "Engine":
    """The engine for "duckdb", a PostgreSQL address, "spark" or a SparkSession."""
    backend = _backend(engine)
    from elowl.engines.sql.engine import SqlEngine

    return SqlEngine(backend, terms, interrupt)


def sql_script(plan: Plan, facts: Facts, terms: Terms, dialect: str = "duckdb") -> str:
    """The statements that answer a plan, for "duckdb", "postgresql" or "spark"."""
    with _extra(dialect):
        from elowl.engines.sql.script import write_script

    return write_script(plan, facts, terms, _DIALECTS[dialect])


def _backend(engine: object) -> "Backend":
    from elowl.mapping.sources.postgresql import is_address

    if engine == "duckdb":
        with _extra("duckdb"):
            from elowl.engines.sql.backends.duckdb import DuckDB
        return DuckDB()
    if isinstance(engine, str) and is_address(engine):
        with _extra("postgresql"):
            from elowl.engines.sql.backends.postgresql import PostgreSQLBackend
        return PostgreSQLBackend(engine)
    is_session = any(kind.__name__ == "SparkSession" for kind in type(engine).__mro__)
    if is_session or engine == "spark":
        with _extra("spark"):
            from elowl.engines.sql.backends.spark import Spark
        return Spark(cast(Any, engine) if is_session else None)
    # An address may hold a password, so only its start is shown.
    shown = (
        repr("".join(engine.partition(":")[:2])[:40]) if isinstance(engine, str) else type(engine).__name__
    )
    raise EngineError(
        f"unknown engine {shown}; use prolog, duckdb, spark, a SparkSession, or an address such as "
        "postgresql://user@host/database"
    )


@contextmanager
def _extra(name: str) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise EngineError(f"{error.name} is not installed; run: pip install 'elowl[{name}]'") from None
