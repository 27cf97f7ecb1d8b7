"""The time limit of a call."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from elowl.errors import LoadError, ReasonerTimeout

_REPEAT_SECONDS = 0.1


@dataclass
class Clock:
    """The deadline of the call in progress, on the clock of `time.monotonic`."""

    deadline: float | None = None

    def check(self) -> float | None:
        """The deadline, or ReasonerTimeout if it has passed."""
        if self.deadline is not None and time.monotonic() >= self.deadline:
            raise ReasonerTimeout("the query ran past its timeout")
        return self.deadline

    @contextmanager
    def enforced(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """Call `interrupt` from the deadline on, to end a read that blocks. Its error becomes a timeout."""
        ended = threading.Event()

        def watch(wait: float) -> None:
            while not ended.wait(wait):
                interrupt()
                wait = _REPEAT_SECONDS

        if self.deadline is None:
            yield
            return
        watcher = threading.Thread(
            target=watch, args=[min(self.deadline - time.monotonic(), threading.TIMEOUT_MAX)], daemon=True
        )
        watcher.start()
        try:
            yield
        except LoadError:
            self.check()
            raise
        finally:
            ended.set()
            watcher.join()


RUNNING: ContextVar[Clock | None] = ContextVar("clock", default=None)
"""The clock of this thread's call in progress, for work that is too deep to be handed one."""


def check_running() -> None:
    """Raise ReasonerTimeout if this thread's call in progress is past its deadline."""
    if (clock := RUNNING.get()) is not None:
        clock.check()
