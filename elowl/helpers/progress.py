"""One line on the terminal that says what a long task is doing, and is wiped when the task ends."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Final

QUIET_SECONDS: Final = 1.0
"""A task that ends sooner shows nothing."""
_REDRAW_SECONDS: Final = 0.2


@dataclass(eq=False)
class Task:
    text: str
    """What the line says. It may be changed while the task runs."""
    start: float = field(default_factory=time.monotonic)


class _Line:
    """Shows the innermost task, with the time of the outermost. It is drawn by a thread of its own."""

    def __init__(self) -> None:
        self.enabled = True
        self._reset()

    def _reset(self) -> None:
        self._tasks: list[Task] = []
        self._changed = threading.Condition()
        self._drawer: threading.Thread | None = None
        self._drawn = 0

    def leave_to_parent(self) -> None:
        """Forked workers would draw over each other."""
        self._reset()
        self.enabled = False

    def add(self, task: Task) -> None:
        with self._changed:
            self._tasks.append(task)
            if self._drawer is None:
                self._drawer = threading.Thread(target=self._draw, name="elowl-progress", daemon=True)
                self._drawer.start()

    def remove(self, task: Task) -> None:
        with self._changed:
            with suppress(ValueError):
                self._tasks.remove(task)
            if not self._tasks:
                self._show("")

    @contextmanager
    def wiped(self) -> Iterator[None]:
        with self._changed:
            self._show("")
            yield

    def _draw(self) -> None:
        with self._changed:
            while self._tasks:
                seconds = time.monotonic() - self._tasks[0].start
                if seconds >= QUIET_SECONDS:
                    self._show(f"{self._tasks[-1].text} ... {seconds:.0f} s")
                self._changed.wait(_REDRAW_SECONDS)
            self._drawer = None

    def _show(self, text: str) -> None:
        if not (text or self._drawn):
            return
        with suppress(OSError, ValueError):
            room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
            # A line that wraps could not be wiped, and a character outside ASCII may be two wide.
            text = "".join(c if c.isprintable() else "?" for c in text)[
                : room if text.isascii() else room // 2
            ]
            sys.stderr.write(f"\r{' ' * self._drawn}\r{text}")
            sys.stderr.flush()
            self._drawn = len(text) if text.isascii() else min(room, 2 * len(text))


_LINE: Final = _Line()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_LINE.leave_to_parent)


@contextmanager
def showing(text: str) -> Iterator[Task]:
    """Show `text` while the block runs, if it runs long and standard error is a terminal. Blocks nest."""
    task = Task(text)
    if not (_LINE.enabled and _is_terminal()):
        yield task
        return
    try:
        _LINE.add(task)
        yield task
    finally:
        _LINE.remove(task)


wiped: Final = _LINE.wiped
"""A context manager that keeps the line off the terminal, so that something else can be printed."""


def _is_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is no standard error, or it is closed.
        return False
