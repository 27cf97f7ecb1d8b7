"""Transactions on a quadstore's connection, and the wait for a lock that another program holds."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final, TypeAlias

Check: TypeAlias = Callable[[], object]
"""Called now and then during a wait, which it can end by raising."""

PATIENCE: Final = 60.0
"""The seconds that a transaction waits for a lock."""
READ_LOCK: Final = "SELECT 1 FROM sqlite_master LIMIT 1"
"""A statement that takes the lock for reading, and notices what others have committed."""
_POLL_MILLISECONDS: Final = 20


def primary_code(error: sqlite3.Error) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def is_locked(error: sqlite3.Error) -> bool:
    return primary_code(error) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)


def patiently(db: sqlite3.Connection, statement: str, seconds: float, check: Check | None = None) -> None:
    """Run a statement that takes a lock. The wait is Python's, since SQLite's own ignores Ctrl-C."""
    end = time.monotonic() + seconds
    db.execute(f"PRAGMA busy_timeout = {_POLL_MILLISECONDS}")
    try:
        while True:
            try:
                db.execute(statement).fetchall()
                return
            except sqlite3.OperationalError as error:
                if not is_locked(error) or time.monotonic() > end:
                    raise
            if check is not None:
                check()
    finally:
        # Results are read outside any transaction, and must wait for a commit too.
        db.execute(f"PRAGMA busy_timeout = {int(2000 * PATIENCE)}")


@contextmanager
def savepoint(db: sqlite3.Connection) -> Iterator[None]:
    """Undo the block's edits if it fails. Those that were made before it stay as they are."""
    db.execute("SAVEPOINT elowl_update")
    try:
        yield
    except BaseException:
        if db.in_transaction:  # On a full disk SQLite may have rolled back already.
            db.execute("ROLLBACK TO elowl_update")
        raise
    finally:
        if db.in_transaction:
            db.execute("RELEASE elowl_update")
