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

    def days(self) -> tuple[str, str] | None:
        """Two dates. A time within both bounds that begins with a digit sorts between them, in any zone."""
        if not self.of_times or self.low is None or self.high is None:
            return None
        first, last = (
            (dt.datetime(1970, 1, 1) + dt.timedelta(seconds=seconds)).date().isoformat()
            for seconds in (self.low - 2 * _SECONDS_IN_DAY, self.high + 2 * _SECONDS_IN_DAY)
        )
        return first, last
