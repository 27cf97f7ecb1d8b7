"""Bounds on a value that a database can test without knowing XSD."""

import datetime as dt
from dataclasses import dataclass
from typing import Final

_ROUNDING: Final = 1e-6
"""How far, relative to its size, a number may move when it is read or compared as an xsd:float."""
_SECONDS_IN_DAY: Final = 86_400
_JULIAN_DAY_OF_1970: Final = 2_440_587.5
_WIDEST: Final = 1e300


@dataclass(frozen=True, slots=True)
class Interval:
    """Closed bounds on numbers or, with `of_times`, on instants in seconds since 1970. None is no bound.

    A source rules out only what it can tell is outside, so whoever set the bounds must still test each value.
    """

    low: float | None = None
    high: float | None = None
    of_times: bool = False

    def numbers(self) -> tuple[float, float]:
        """Two finite bounds that allow for rounding. Times are in Julian days, as SQLite counts them."""
        low, high = -_WIDEST if self.low is None else self.low, _WIDEST if self.high is None else self.high
        if self.of_times:
            first, last = (each / _SECONDS_IN_DAY + _JULIAN_DAY_OF_1970 for each in (low - 1, high + 1))
            return first, last
        return low - (abs(low) + 1e-30) * _ROUNDING, high + (abs(high) + 1e-30) * _ROUNDING

    @property
    def is_window(self) -> bool:
        """Whether it lies between two times, so that an index on their text can find its values."""
        return self.of_times and self.low is not None and self.high is not None

    def days(self) -> tuple[str, str]:
        """Two dates. A time within the bounds whose year has four digits sorts between them, in any zone."""
        return (
            "0000-00-00" if self.low is None else _day(self.low - 2 * _SECONDS_IN_DAY),
            "9999-99-99" if self.high is None else _day(self.high + 2 * _SECONDS_IN_DAY),
        )


def _day(seconds: float) -> str:
    return (dt.datetime(1970, 1, 1) + dt.timedelta(seconds=seconds)).date().isoformat()
