"""The `elowl` command. Its modules import the reasoner inside functions, so that --help starts at once."""

import gc
import signal
import sys
from typing import NoReturn

from elowl.cli import streams
from elowl.cli.streams import Status
from elowl.helpers.output import ENDING_SIGNALS

_OBJECTS_PER_COLLECTION = 200_000
"""A command keeps most of what it allocates, so frequent collections would find little."""


def main() -> NoReturn:
    """Run the command line of this process, and exit."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        streams.prepare()
        for number in ENDING_SIGNALS:
            if signal.getsignal(number) is not signal.SIG_IGN:  # As `nohup` leaves it.
                signal.signal(number, _end)
        from elowl.cli.app import run

        # Importing pyswip fails if sys.argv has an argument that is not UTF-8, as a file's name may be.
        arguments, sys.argv[1:] = sys.argv[1:], []
        status = run(arguments)
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    gc.freeze()  # Or Python would search all that is left for cycles, just before the process ends.
    sys.exit(int(status))


def _end(number: int, _frame: object) -> NoReturn:
    """As an exception, a request to end lets scratch schemas and half-written files be removed."""
    if number != signal.SIGTERM:  # A terminal that closes hangs up twice, which would cut that short.
        signal.signal(number, signal.SIG_IGN)
    sys.exit(128 + number)
