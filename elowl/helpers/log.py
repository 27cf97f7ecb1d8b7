"""The `elowl` logger, which tells each strategy that is taken and its time."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from elowl.helpers import progress

logger = logging.getLogger("elowl")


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
