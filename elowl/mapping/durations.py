"""Durations as spreadsheets, data frames and databases write them."""

import re
from decimal import Decimal
from typing import Final

_DURATION: Final = re.compile(
    r"(?:(?P<years>[+-]?\d+) years? *)?(?:(?P<months>[+-]?\d+) mon(?:th)?s? *)?"
    r"(?:(?P<days>[+-]?\d+) days?,? *)?"
    r"(?:(?P<sign>[+-])?(?P<hours>\d+):(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d(?:\.\d+)?))?",
    re.ASCII,
)


def read_duration(cell: str) -> str:
    """XSD's spelling of `30:00:00`, `1 day, 6:00:00` or `1 year 2 mons`. Any other cell stays as it is."""
    found = _DURATION.fullmatch(cell)
    if not (cell and found):
        return cell
    part = {name: Decimal(text) for name, text in found.groupdict("0").items() if name != "sign"}
    months = int(12 * part["years"] + part["months"])
    clock = 3600 * part["hours"] + 60 * part["minutes"] + part["seconds"]
    seconds = 86400 * part["days"] + (-clock if found["sign"] == "-" else clock)
    return cell if months * seconds < 0 else spell_duration(months, seconds)


def spell_duration(months: int, seconds: Decimal) -> str:
    """A duration as XSD spells it. Its two parts must not differ in sign."""
    minutes, rest = divmod(abs(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    date = zip((*divmod(abs(months), 12), int(days)), "YMD", strict=True)
    time = zip((hours, minutes, rest), "HMS", strict=True)
    day_text = "".join(f"{number}{unit}" for number, unit in date if number)
    time_text = "".join(f"{number.normalize():f}{unit}" for number, unit in time if number)
    if time_text or not day_text:
        day_text += f"T{time_text or '0S'}"
    return f"{'-' if months < 0 or seconds < 0 else ''}P{day_text}"
