"""Dates, times and durations: their lexical forms, and the calendar. Years have any size and either sign."""

import calendar
import datetime as dt
import re
from functools import cache, lru_cache
from typing import Final, NamedTuple

from elowl.model.xsd.numbers import read_decimal, read_integer, write_decimal
from elowl.model.xsd.spaces import Duration, Exact, Moment, Space, YearMonthDuration

SECONDS_IN_DAY: Final = 86_400
WIDEST_OFFSET: Final = 14 * 3600
"""How far a time zone can be from UTC, in seconds."""
_DAYS_IN_400_YEARS: Final = 146_097


class Fields(NamedTuple):
    """The fields of a moment. XPath gives one that lacks some these defaults, whose year is a leap year."""

    year: int = 1972
    month: int = 1
    day: int = 1
    hour: int = 0
    minute: int = 0
    second: Exact = 0


LAYOUTS: Final = {
    Space.DATE_TIME: "{year}-{month}-{day}T{hour}:{minute}:{second}",
    Space.DATE: "{year}-{month}-{day}",
    Space.TIME: "{hour}:{minute}:{second}",
    Space.YEAR: "{year}",
    Space.YEAR_MONTH: "{year}-{month}",
    Space.MONTH: "--{month}",
    Space.MONTH_DAY: "--{month}-{day}",
    Space.DAY: "---{day}",
}
"""How the values of each space are written, before the time zone."""
FIELDS: Final = {space: tuple(re.findall(r"\w\w+", layout)) for space, layout in LAYOUTS.items()}
"""The names of the fields that each space has."""

_FIELD_PATTERNS: Final = {
    "year": r"(-?(?:[1-9][0-9]{4,}|[0-9]{4}))",
    "month": "([0-9]{2})",
    "day": "([0-9]{2})",
    "hour": "([0-9]{2})",
    "minute": "([0-5][0-9])",
    "second": r"([0-5][0-9](?:\.[0-9]+)?)",
}
_ZONE: Final = r"(Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
_DURATION: Final = (
    r"(?a)(-)?P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?"
    r"(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+\.?\d*|\.\d+)S)?)?"
)

# The calendar


@lru_cache(maxsize=4096)
def midnight(year: int, month: int, day: int) -> int:
    """When a day begins, in seconds since 0001-01-01. The calendar repeats every 400 years."""
    eras, year_of_era = divmod(year - 1, 400)
    days = eras * _DAYS_IN_400_YEARS + dt.date(year_of_era + 1, month, day).toordinal() - 1
    return days * SECONDS_IN_DAY


def fields_of(local: Exact) -> Fields:
    days, seconds = divmod(local, SECONDS_IN_DAY)
    eras, day_of_era = divmod(days, _DAYS_IN_400_YEARS)
    date = dt.date.fromordinal(day_of_era + 1)
    minutes, second = divmod(seconds, 60)
    return Fields(400 * eras + date.year, date.month, date.day, *divmod(minutes, 60), second)


def local_of(fields: Fields) -> Exact:
    """The inverse of `fields_of`, or ValueError if there is no such time. 24:00:00 is the next midnight."""
    year, month, day, hour, minute, second = fields
    seconds = 3600 * hour + 60 * minute + second
    if not (hour >= 0 and 0 <= minute < 60 and 0 <= second < 60 and seconds <= SECONDS_IN_DAY):
        raise ValueError(fields)
    return midnight(year, month, day) + seconds


def narrowed(space: Space, moment: Moment) -> Moment:
    """A moment with only the fields that a space has, such as the date of a dateTime."""
    if space is Space.DATE_TIME:
        return moment
    fields = fields_of(moment.local)
    return Moment(local_of(Fields(**{name: getattr(fields, name) for name in FIELDS[space]})), moment.offset)


def later(local: Exact, duration: Duration) -> Exact:
    """The time after a duration. The months come first, and the day is cut back to a shorter month's last."""
    if duration.months:
        fields = fields_of(local)
        year, month = divmod(12 * fields.year + fields.month - 1 + duration.months, 12)
        last = calendar.monthrange(2000 + year % 400, month + 1)[1]
        local = local_of(fields._replace(year=year, month=month + 1, day=min(fields.day, last)))
    return local + duration.seconds


def duration_fields(duration: Duration) -> list[Exact]:
    """The years, months, days, hours, minutes and seconds, each with the duration's sign."""
    sign = -1 if min(duration) < 0 else 1
    minutes, seconds = divmod(sign * duration.seconds, 60)
    hours, minutes = divmod(minutes, 60)
    fields: list[Exact] = [*divmod(abs(duration.months), 12), *divmod(hours, 24), minutes, seconds]
    return [sign * field for field in fields]


# Reading


def read_moment(space: Space, text: str) -> Moment:
    if (found := _pattern(space).fullmatch(text)) is None:
        raise ValueError(text)
    if space is Space.DATE_TIME:  # Data has so many of these that they get the shortest way.
        year, month, day, hour, minute, second, zone = found.groups()
        seconds = 3600 * int(hour) + 60 * int(minute) + _read_field(second)
        if seconds > SECONDS_IN_DAY:
            raise ValueError(text)
        return Moment(midnight(int(year), int(month), int(day)) + seconds, read_zone(zone))
    *texts, zone = found.groups()
    local = local_of(Fields(**dict(zip(FIELDS[space], map(_read_field, texts), strict=True))))  # type: ignore[arg-type]
    moment = Moment(local, read_zone(zone))
    return narrowed(space, moment) if space is Space.TIME else moment


@cache
def _pattern(space: Space) -> re.Pattern[str]:
    return re.compile(LAYOUTS[space].format_map(_FIELD_PATTERNS) + _ZONE)


def _read_field(text: str) -> Exact:
    if "." not in text:
        return int(text)
    number = read_decimal(text)
    return number if number.denominator > 1 else number.numerator


@cache
def read_zone(text: str | None) -> int | None:
    """The offset in seconds of a zone such as Z or -05:00."""
    if not text:
        return None
    if not re.fullmatch(_ZONE, text):
        raise ValueError(text)
    return 0 if text == "Z" else int(text[0] + "1") * (3600 * int(text[1:3]) + 60 * int(text[4:]))


def read_duration(kind: type[Duration], text: str) -> Duration:
    """A duration of a kind, which must be written with only the fields of that kind."""
    if (found := re.fullmatch(_DURATION, text)) is None:
        raise ValueError(text)
    negative, *texts = found.groups()
    if kind is not Duration and any(texts[2:] if kind is YearMonthDuration else texts[:2]):
        raise ValueError(text)
    years, months, days, hours, minutes = (read_integer(field or "0") for field in texts[:5])
    seconds = 60 * (60 * (24 * days + hours) + minutes) + _read_field(texts[5] or "0")
    sign = -1 if negative else 1
    return kind(sign * (12 * years + months), sign * seconds)


# Writing


def write_moment(space: Space, moment: Moment) -> str:
    year, month, day, hour, minute, second = fields_of(moment.local)
    text = LAYOUTS[space].format(
        year="-" * (year < 0) + write_decimal(abs(year)).zfill(4),
        month=f"{month:02}",
        day=f"{day:02}",
        hour=f"{hour:02}",
        minute=f"{minute:02}",
        second="0" * (second < 10) + write_decimal(second),
    )
    return text + write_zone(moment.offset)


def write_zone(offset: int | None) -> str:
    if not offset:
        return "" if offset is None else "Z"
    hours, minutes = divmod(abs(offset) // 60, 60)
    return f"{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}"


def write_duration(duration: Duration) -> str:
    if not any(duration):
        return "P0M" if isinstance(duration, YearMonthDuration) else "PT0S"
    fields = zip(duration_fields(duration), "YMDHMS", strict=True)
    texts = [write_decimal(field).lstrip("-") + unit if field else "" for field, unit in fields]
    return "-" * (min(duration) < 0) + "P" + "".join(texts[:3]) + "T" * any(texts[3:]) + "".join(texts[3:])
