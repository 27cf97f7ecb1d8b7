"""A line on the terminal that shows how far a long load has come."""

import sys
import time
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from rich.progress import Progress as Display

QUIET_SECONDS: Final = 0.5


class Progress:
    """Shows nothing for a short load, or when standard error is no terminal."""

    def __init__(self) -> None:
        self._wanted = sys.stderr is not None and sys.stderr.isatty()
        self._start = time.monotonic()
        self._display: Display | None = None

    def show(self, text: str) -> None:
        if not self._wanted or time.monotonic() - self._start < QUIET_SECONDS:
            return
        if self._display is None:
            from rich import console, progress

            self._display = progress.Progress(
                progress.SpinnerColumn(),
                progress.TextColumn("{task.description}", markup=False),
                console=console.Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            self._display.add_task("")
        printable = "".join(character if character.isprintable() else "?" for character in text)
        self._display.update(self._display.task_ids[0], description=printable)
        self._display.start()

    def close(self) -> None:
        if self._display is not None:
            self._display.stop()
