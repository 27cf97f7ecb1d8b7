"""The search's allowance of work. It is counted in steps, so that a result does not depend on the machine."""

from collections.abc import Iterator
from contextlib import contextmanager

from elowl.helpers.clock import Clock

STEPS = 3_000_000
"""The steps of one question at effort 1. Work is weighted to take one to two microseconds a step."""

_ASSERTIONS_FOR_AN_ALLOWANCE = 30_000

_REWARD = 1 / 100
"""The share of the allowance that each settled class gives back.

The 1,080 classes of the Cell Ontology slim take ten million steps in all."""
_STEPS_BETWEEN_CLOCK_CHECKS = 5_000


class OutOfSteps(Exception):
    """The allowance is spent. The search can go on from where it was once it has a new one."""


class Budget:
    """Work may add to `spent` anywhere, but calls `spend` only where it can be stopped and resumed."""

    def __init__(self, clock: Clock, effort: float) -> None:
        self.allowance = int(STEPS * effort)
        self.spent = 0
        self._clock = clock
        self._limit = self.allowance
        self._next_clock_check = 0

    def renew(self) -> None:
        self._limit = self.spent + self.allowance

    def extend(self, assertions: int) -> None:
        """Allow for work that grows with the data. A `share` stays a part of the plain allowance."""
        self._limit += self.allowance * assertions // _ASSERTIONS_FOR_AN_ALLOWANCE

    def reward(self) -> None:
        """Give back some steps for a class that is settled, so that a large hierarchy can be finished."""
        self._limit = min(self._limit + int(self.allowance * _REWARD), self.spent + self.allowance)

    @property
    def is_spent(self) -> bool:
        return self.spent > self._limit

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self._limit:
            raise OutOfSteps
        if self.spent >= self._next_clock_check:
            self._next_clock_check = self.spent + _STEPS_BETWEEN_CLOCK_CHECKS
            self._clock.check()

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Let a piece of work have at most this fraction of the allowance."""
        whole = self._limit
        self._limit = min(whole, self.spent + int(self.allowance * fraction))
        try:
            yield
        finally:
            self._limit = whole
