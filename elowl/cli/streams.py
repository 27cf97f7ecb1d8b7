"""What the command gives back: results on standard output, messages on standard error, and a status."""

import io
import os
import re
import select
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from typing import Any, Final

from elowl.errors import ElowlError
from elowl.helpers import progress
from elowl.helpers.output import is_among

_BETWEEN_SEPARATORS: Final = re.compile(r"(?:[^\t\n\r]+|\r(?!\n))+")
"""Text without tabs and line ends. A carriage return by itself would let a cell overwrite its line."""


class Status(IntEnum):
    SUCCESS = 0
    NO = 1
    BAD_INPUT = 2
    INCONSISTENT = 3
    ENGINE_FAILURE = 4
    INCOMPLETE = 5
    INTERRUPTED = 130
    CLOSED_PIPE = 141


class ClosedPipe(Exception):
    """Nobody reads the output any more, as after `| head`."""


class _StandardOutput(io.FileIO):
    """Writes all that it is given or raises, where a plain file may write a part and say nothing."""

    _failed = False

    def write(self, data: Any) -> int:
        rest = whole = memoryview(data).cast("B")
        try:
            while rest and not self._failed:  # Or Python would complain again when it flushes at exit.
                written = super().write(rest)
                if written is None:  # Whoever opened the pipe made it non-blocking, and it is full.
                    select.select([], [self], [])
                rest = rest[written:]
        except OSError as error:
            self._failed = True
            if isinstance(error, BrokenPipeError):
                raise ClosedPipe from None
            raise ElowlError(f"the output cannot be written: {error.strerror}") from None
        return len(whole)


def prepare() -> None:
    """Write UTF-8 whatever the locale, leave line ends as each format has them, and lose no output."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not (os.name == "nt" and sys.stdout.isatty()):
        sys.stdout = io.TextIOWrapper(_StandardOutput(sys.stdout.fileno(), "w", closefd=False))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")


def write(text: str) -> None:
    """Print a result, and end its last line."""
    if sys.stdout is None:
        raise ClosedPipe
    with progress.wiped():
        sys.stdout.write(_harmless(text if text.endswith("\n") or not text else text + "\n"))
        sys.stdout.flush()


def _harmless(text: str) -> str:
    """On a terminal, the text with an escape for each character that could steer it, as CSV can hold."""
    if not sys.stdout.isatty():
        return text
    from elowl.names.spelling import printable

    return _BETWEEN_SEPARATORS.sub(lambda found: printable(found[0]), text)


class BinaryOutput:
    """Standard output, for a writer of whole characters in UTF-8."""

    def write(self, data: bytes) -> int:
        if sys.stdout is None:
            raise ClosedPipe
        with progress.wiped():
            is_terminal = sys.stdout.isatty()
            sys.stdout.buffer.write(_harmless(data.decode()).encode() if is_terminal else data)
        return len(data)

    def flush(self) -> None:
        write("")


def check_not_among(sources: Iterable[Path]) -> None:
    """Refuse to go on if standard output is one of the sources, as after `>> source.ttl`."""
    with suppress(OSError, AttributeError):  # A stream in memory has no descriptor, and a closed one is None.
        descriptor = sys.stdout.fileno()
        if stat.S_ISREG(os.fstat(descriptor).st_mode) and is_among(descriptor, sources):
            raise ElowlError("standard output goes to one of the sources; send it to another file")


def tell(text: str, kind: str = "") -> None:
    """Print a message as plain text, after its kind, such as `error`."""
    from elowl.names.spelling import printable

    if sys.stderr is not None:
        lines = "\n".join(map(printable, text.split("\n")))
        with suppress(OSError), progress.wiped():
            print(f"{kind}: {lines}" if kind else lines, file=sys.stderr, flush=True)


def read_text(name: str) -> str:
    """The text of a file, or of standard input for `-`, decoded as a source would be."""
    from elowl.loading.inputs import Input
    from elowl.loading.triples import Malformed

    if name == "-" and sys.stdin is None:
        raise ElowlError("standard input is closed")
    try:
        data = sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
        with Input(name, None, data).text() as text:
            return text.read()
    except OSError as error:
        raise ElowlError(f"{name}: cannot be read: {error.strerror}") from None
    except Malformed as error:
        raise ElowlError(error.message(name)) from None
