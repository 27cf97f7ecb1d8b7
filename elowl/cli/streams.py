"""What the command gives back: results on standard output, messages on standard error, and a status."""

import io
import os
import sys
from contextlib import suppress
from enum import IntEnum
from pathlib import Path

from elowl.errors import ElowlError


class Status(IntEnum):
    SUCCESS = 0
    NO = 1
    BAD_INPUT = 2
    INCONSISTENT = 3
    ENGINE_FAILURE = 4
    INTERRUPTED = 130
    CLOSED_PIPE = 141


class ClosedPipe(Exception):
    """Nobody reads the output any more, as after `| head`."""


def use_utf8() -> None:
    """Write UTF-8 whatever the locale, and leave line ends as each format has them."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")


def write(text: str) -> None:
    """Print a result, and end its last line."""
    if sys.stdout is None:
        raise ClosedPipe
    try:
        sys.stdout.write(text if text.endswith("\n") or not text else text + "\n")
        sys.stdout.flush()
    except OSError as error:
        # Or Python would complain when it flushes the rest at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise ClosedPipe from None
        raise ElowlError(f"the output cannot be written: {error.strerror}") from None


def tell(text: str, kind: str = "") -> None:
    """Print a message as plain text, after its kind, such as `error`."""
    from elowl.names.spelling import printable

    if sys.stderr is not None:
        lines = "\n".join(map(printable, text.split("\n")))
        with suppress(OSError):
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
