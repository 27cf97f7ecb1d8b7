"""The option -v, which prints what the `elowl` logger tells."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from elowl.cli import streams
from elowl.helpers.log import logger


class _Printer(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        streams.tell(record.getMessage(), "elowl")


_PRINTER = _Printer()


@contextmanager
def logged(verbosity: int) -> Iterator[None]:
    """At 1, each step is printed with its time when it ends. At 2, it is also printed when it starts."""
    level = logger.level
    logger.setLevel(logging.INFO if verbosity == 1 else logging.DEBUG)
    logger.addHandler(_PRINTER)
    try:
        yield
    finally:
        logger.removeHandler(_PRINTER)
        logger.setLevel(level)
