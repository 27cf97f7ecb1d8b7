"""The `elowl` logger, which tells each strategy that is taken and its time, and where a warning points."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from elowl.helpers import progress

logger = logging.getLogger("elowl")
_OURS = ("elowl", "contextlib")


@contextmanager
def step(description: str) -> Iterator[None]:
    """Log a step of reasoning, such as "testing consistency", when it starts and with its time when it ends.

    Both records have the description as their `step`, and the second has `seconds`. A long step is also
    shown on the terminal.
    """
    logger.debug("%s ...", description, extra={"step": description})
    start = perf_counter()
    try:
        with progress.showing(description):
            yield
    finally:
        seconds = perf_counter() - start
        logger.info("%s: %.3f s", description, seconds, extra={"step": description, "seconds": seconds})


def user_level() -> int:
    """The `stacklevel` that makes a warning point to the first caller outside elowl."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] in _OURS:
        level, frame = level + 1, frame.f_back
    return level
