"""The value spaces, and how their values are held."""

from enum import Enum
from fractions import Fraction
from typing import Any, Final, NamedTuple, TypeAlias

from elowl.errors import EngineError

Exact: TypeAlias = int | Fraction


class Space(Enum):
    """The value spaces of OWL 2, those for dates, times and durations, and JSON's. No two share a value."""

    REAL = "real"
    FLOAT = "float"
    DOUBLE = "double"
    TEXT = "text"
    BOOLEAN = "boolean"
    HEX = "hexBinary"
    BASE64 = "base64Binary"
    URI = "anyURI"
    DATE_TIME = "dateTime"
    DATE = "date"
    TIME = "time"
    YEAR = "gYear"
    YEAR_MONTH = "gYearMonth"
    MONTH = "gMonth"
    MONTH_DAY = "gMonthDay"
    DAY = "gDay"
    DURATION = "duration"
    XML = "XMLLiteral"
    JSON = "JSON"

    __hash__ = object.__hash__  # Enum's own is written in Python, and every value is hashed with its space.


NUMBERS: Final = frozenset({Space.REAL, Space.FLOAT, Space.DOUBLE})
MOMENTS: Final = frozenset(
    {Space.DATE_TIME, Space.DATE, Space.TIME}
    | {Space.YEAR, Space.YEAR_MONTH, Space.MONTH, Space.MONTH_DAY, Space.DAY}
)


class Text(NamedTuple):
    """A string, with its language tag in lower case."""

    text: str
    language: str = ""


class Moment(NamedTuple):
    """When a date or a time begins, in seconds since 0001-01-01 on its own clock, and its zone's offset."""

    local: Exact
    offset: int | None

    @property
    def instant(self) -> Exact:
        """The seconds in UTC, which a moment with no time zone is taken to be in."""
        return self.local - self.offset if self.offset else self.local


class Duration(NamedTuple):
    """An xsd:duration. Its subclasses are equal to it, and tell a result which datatype to take."""

    months: int
    seconds: Exact


class YearMonthDuration(Duration):
    """A duration with no seconds."""


class DayTimeDuration(Duration):
    """A duration with no months."""


Value: TypeAlias = tuple[Space, Any]
"""A space and its content: a number, `Text`, bool, bytes, `Moment`, `Duration`, or else a str.

A real number is an int if it has an integer type, and otherwise a Fraction.
"""

UNDEFINED: Final = (ValueError, ArithmeticError)
"""The exceptions that stand for XPath's errors, such as an argument of the wrong type."""


class TooLarge(EngineError):
    """A result exists, but would not fit in memory."""
