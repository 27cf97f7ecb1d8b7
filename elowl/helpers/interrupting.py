"""Lets a timeout or Ctrl-C stop a long statement of SQLite's."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

_STEPS: Final = 200_000
"""The instructions of SQLite's between two looks at the clock: a few milliseconds."""


@contextmanager
def interruptible(db: sqlite3.Connection, tick: Callable[[], object]) -> Iterator[None]:
    """Call `tick` now and then while a statement runs. Its exception, or a signal's, ends the statement."""
    errors: list[BaseException] = []

    def verdicts() -> Iterator[bool]:
        # sqlite3 drops a handler's exception. A function would get Ctrl-C's before its `try` had begun.
        try:
            while True:
                yield False
                tick()
        except GeneratorExit:
            return
        except BaseException as error:
            errors.append(error)
        while True:
            yield True

    handler = verdicts().__next__
    handler()
    db.set_progress_handler(handler, _STEPS)
    try:
        yield
    except sqlite3.OperationalError:
        if not errors:
            raise
    finally:
        db.set_progress_handler(None, 0)
    if errors:
        raise errors[0]
