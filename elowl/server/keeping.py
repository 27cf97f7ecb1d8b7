"""Keeps what a worker has worked out for the page, until the sources change."""

import time
from collections.abc import Callable
from typing import Final, Generic, TypeVar

from elowl.session import Session

_Value = TypeVar("_Value")
_REST_PER_WORK: Final = 10
"""Mapped rows may change all the time, so a value is kept for this many times the seconds that it cost."""


class Kept(Generic[_Value]):
    """A value that is made from a session when it is first wanted, and again after an edit."""

    _value: _Value

    def __init__(self, make: Callable[[Session], _Value]) -> None:
        self._make = make
        self._names: object = None
        self._rows: object = None
        self._good_until = 0.0

    def of(self, session: Session) -> _Value:
        start, rows = time.monotonic(), session.mapping and session.mapping.facts
        if self._names is not session.names or (self._rows is not rows and start > self._good_until):
            self._value = self._make(session)
            self._names, self._rows = session.names, rows
            self._good_until = start + (time.monotonic() - start) * _REST_PER_WORK
        return self._value
