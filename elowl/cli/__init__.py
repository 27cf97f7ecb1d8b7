"""The `elowl` command. Its modules import the reasoner inside functions, so that --help starts at once."""

import signal
import sys
from typing import NoReturn

from elowl.cli import streams
from elowl.cli.streams import Status


def main() -> NoReturn:
    """Run the command line of this process, and exit."""
    try:
        streams.use_utf8()
        # As an exception, a request to end lets scratch schemas and half-written files be removed.
        signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
        from elowl.cli.app import run

        status = run()
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    sys.exit(int(status))
