"""Dates and times as people and spreadsheets write them."""

import datetime as dt
import re
from contextlib import suppress
from typing import Final

_MONTHS: Final = "january february march april may june july august september october november december"
_TIME: Final = re.compile(
    r"(?:,? +|T)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r"(?: ?(?P<half>[AP])\.?M\.?)?(?: ?(?P<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?))?$",
    re.IGNORECASE | re.ASCII,
)
_YEAR_FIRST: Final = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|([12]\d{3})(\d\d)(\d\d)", re.ASCII)
_YEAR_LAST: Final = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
MIDNIGHT: Final = "00:00:00"


def read_moment(cell: str, date_format: str | None) -> tuple[dt.date, str, str]:
    """The day, the time of day and the time zone, the last two as XSD spells them.

    A ValueError advises on a cell that is no date, or that could be either of two.
    """
    if date_format:
        with suppress(ValueError):
            moment = dt.datetime.strptime(cell, date_format)
            return moment.date(), moment.time().isoformat(), _zone(moment.strftime("%z"))
    time = _TIME.search(cell)
    day = _day(cell[: time.start()] if time else cell, date_format)
    if time is None:
        return day, MIDNIGHT, ""
    hour = int(time["hour"])
    if time["half"] and hour <= 12:
        hour = hour % 12 + (12 if time["half"].upper() == "P" else 0)
    return day, f"{hour:02}:{time['minute']}:{time['second'] or '00'}", _zone(time["zone"] or "")


def _day(text: str, date_format: str | None) -> dt.date:
    if date_format:
        with suppress(ValueError):
            return dt.datetime.strptime(text, date_format).date()
    if found := _YEAR_FIRST.fullmatch(text):
        days = _days(tuple(int(part) for part in found.groups() if part))
    elif date_format:
        raise ValueError(f"it does not fit date_format = {date_format!r}")
    elif found := _YEAR_LAST.fullmatch(text):
        first, mark, second, year = found.groups()
        days = _days((int(year), int(second), int(first)), (int(year), int(first), int(second)))
        if len(days) > 1 or len(year) == 2:
            end = "%Y" if len(year) == 4 else "%y"
            raise ValueError(
                f'it can be read in more than one way, so add date_format = "%d{mark}%m{mark}{end}" if the '
                f'day comes first, or "%m{mark}%d{mark}{end}" if the month does'
            )
    elif re.fullmatch(r"\d{5}(\.\d+)?", text):
        raise ValueError(
            "if it is a spreadsheet's count of days, format the column as dates there and save it again; "
            f'if it stands for no value, add missing = ["{text}"]'
        )
    else:
        days = _with_month_name(text)
    if not days:
        raise ValueError(
            'write it as 2031-12-24, or say how it is written, such as date_format = "%d/%m/%y"; '
            f'if it stands for no value, add missing = ["{text}"]'
        )
    return days.pop()


def _with_month_name(text: str) -> set[dt.date]:
    """Such as `4 Mar 1958`, `04-Mar-1958` or `March 4th, 1958`."""
    words = re.split(r"[-/., ]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()))
    months = [n for n, name in enumerate(_MONTHS.split(), 1) for w in words if w[2:] and name.startswith(w)]
    numbers = sorted((word for word in words if word.isdecimal()), key=len)
    if (
        len(words) == 3
        and len(months) == 1
        and len(numbers) == 2
        and len(numbers[0]) < 3 < len(numbers[1]) < 5
    ):
        return _days((int(numbers[1]), months[0], int(numbers[0])))
    return set()


def _days(*readings: tuple[int, ...]) -> set[dt.date]:
    """The days that exist, of some that are given as year, month and day."""
    found = set()
    for year, month, day in readings:
        with suppress(ValueError):
            found.add(dt.date(year, month, day))
    return found


def _zone(text: str) -> str:
    if text[:1] in ("+", "-"):
        return f"{text[:3]}:{text[3:].lstrip(':')[:2] or '00'}"
    return "Z" if text else ""
