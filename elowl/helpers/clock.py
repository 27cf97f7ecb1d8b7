"""The time limit of a call."""

import time
from dataclasses import dataclass

from elowl.errors import ReasonerTimeout


@dataclass
class Clock:
    """The deadline of the call in progress, on the clock of `time.monotonic`."""

    deadline: float | None = None

    def check(self) -> float | None:
        """The deadline, or ReasonerTimeout if it has passed."""
        if self.deadline is not None and time.monotonic() >= self.deadline:
            raise ReasonerTimeout("the query ran past its timeout")
        return self.deadline
