"""The built-ins for dates, times and durations. A value with no time zone is taken to be in UTC."""

import calendar
import datetime as dt
import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Final

from elowl.model.built_ins.definition import ANY_NUMBER, BuiltIn, function
from elowl.model.built_ins.numbers import DECIMAL, INTEGER, exact, spelt, whole
from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import SECONDS_IN_DAY, Moment, Space, from_python, value_of

DATE_TIME, DATE, TIME = (XSD + name for name in ("dateTime", "date", "time"))
MONTHS, SECONDS = XSD + "yearMonthDuration", XSD + "dayTimeDuration"
_DURATIONS: Final = (XSD + "duration", MONTHS, SECONDS)
_DURATION: Final = re.compile(
    r"(-)?P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?"
)
_FIRST_DAY: Final = "0001-01-01T"


def comparable(first: Literal, second: Literal) -> tuple[Fraction, Fraction]:
    """Two moments or two durations of one kind, as numbers."""
    if first.datatype in _DURATIONS:
        (months, seconds), (other_months, other_seconds) = _duration(first), _duration(second)
        if seconds == other_seconds:
            return months, other_months
        if months == other_months:
            return seconds, other_seconds
        raise ValueError(first)
    kind = DATE_TIME if first.datatype == XSD + "dateTimeStamp" else first.datatype
    return _moment(kind, first).instant, _moment(kind, second).instant


def _duration(literal: Literal) -> tuple[Fraction, Fraction]:
    """A duration's months and seconds."""
    if literal.datatype not in _DURATIONS or not (found := _DURATION.fullmatch(literal.lexical.strip())):
        raise ValueError(literal)
    years, months, days, hours, minutes, seconds = (Fraction(part or 0) for part in found.groups()[1:])
    sign = -1 if found[1] else 1
    return sign * (12 * years + months), sign * (((24 * days + hours) * 60 + minutes) * 60 + seconds)


def _length(kind: str, literal: Literal) -> Fraction:
    """The months or the seconds of a duration that has only those."""
    months, seconds = _duration(literal)
    wanted, other = (months, seconds) if kind == MONTHS else (seconds, months)
    if other:
        raise ValueError(literal)
    return wanted


def _fields(kind: str, length: Fraction) -> list[Fraction]:
    """A duration's years and months, or its days, hours, minutes and seconds, each with its sign."""
    fields, rest = [], abs(length)
    for unit in (12,) if kind == MONTHS else (SECONDS_IN_DAY, 3600, 60):
        count, rest = divmod(rest, unit)
        fields.append(Fraction(count))
    return [-field if length < 0 else field for field in (*fields, rest)]


def _number(number: Fraction | int) -> Literal:
    return spelt(number, INTEGER if number.denominator == 1 else DECIMAL)


def _spelt_duration(kind: str, length: Fraction) -> Literal:
    if kind == MONTHS:
        length = Fraction(math.floor(length + Fraction(1, 2)))
    units = zip(_fields(kind, abs(length)), "YM" if kind == MONTHS else "DHMS", strict=True)
    first, *rest = (_number(field).lexical + unit if field else "" for field, unit in units)
    if kind == MONTHS:
        text = first + rest[0] or "0M"
    else:
        text = first + ("T" + "".join(rest) if any(rest) else "") or "T0S"
    return Literal(("-P" if length < 0 else "P") + text, kind)


def _moment(kind: str, literal: Literal) -> Moment:
    """A time is a moment of the calendar's first day."""
    if kind == TIME and literal.datatype == TIME:
        local, offset = _moment(DATE_TIME, Literal(_FIRST_DAY + literal.lexical.strip(), DATE_TIME))
        return Moment(local % SECONDS_IN_DAY, offset)
    match value_of(literal):
        case (Space.DATE_TIME | Space.DATE as space, Moment() as moment) if XSD + space.value == kind:
            return moment
    raise ValueError(literal)


def _day(local: Fraction) -> dt.date:
    return dt.date.min + dt.timedelta(days=local // SECONDS_IN_DAY)


def _zone(offset: int | None) -> str:
    if not offset:
        return "" if offset is None else "Z"
    hours, minutes = divmod(abs(offset) // 60, 60)
    return f"{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}"


def _clock(hours: int, minutes: int, seconds: Fraction) -> str:
    return f"{hours:02}:{minutes:02}:{'0' if seconds < 10 else ''}{_number(seconds).lexical}"


def _spelt_moment(kind: str, moment: Moment) -> Literal:
    _, hours, minutes, seconds = _fields(SECONDS, moment.local % SECONDS_IN_DAY)
    day = [] if kind == TIME else [_day(moment.local).isoformat()]
    time = [] if kind == DATE else [_clock(int(hours), int(minutes), seconds)]
    return Literal("T".join(day + time) + _zone(moment.offset), kind)


def _moment_from(kind: str, *fields: Literal) -> Literal:
    """The time zone is the last field, as text such as "Z" or "+01:00". It can be left out."""
    count = 6 if kind == DATE_TIME else 3
    texts = []
    if kind != TIME:
        texts.append(dt.date(*map(whole, fields[:3])).isoformat())
    if kind != DATE:
        hours, minutes, seconds = fields[count - 3 : count]
        texts.append(_clock(whole(hours), whole(minutes), exact(seconds)))
    literal = Literal("T".join(texts) + "".join(zone.lexical for zone in fields[count:]), kind)
    return _spelt_moment(kind, _moment(kind, literal))


def _moment_parts(kind: str, literal: Literal) -> list[Literal]:
    local, offset = _moment(kind, literal)
    day = () if kind == TIME else _day(local).timetuple()[:3]
    time = () if kind == DATE else _fields(SECONDS, local % SECONDS_IN_DAY)[1:]
    return [*map(_number, day), *map(_number, time), from_python(_zone(offset))]


def _plus_months(moment: Moment, months: int) -> Moment:
    """The day is cut back to the last of a shorter month."""
    day = _day(moment.local)
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    later = dt.date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
    return Moment(moment.local + (later - day).days * SECONDS_IN_DAY, moment.offset)


def _shift(kind: str, unit: str, sign: int, start: Literal, duration: Literal) -> Literal:
    moment, length = _moment(kind, start), sign * _length(unit, duration)
    if unit == MONTHS:
        return _spelt_moment(kind, _plus_months(moment, int(length)))
    return _spelt_moment(kind, Moment(moment.local + length, moment.offset))


def _seconds_between(kind: str, end: Literal, start: Literal) -> Literal:
    return _spelt_duration(SECONDS, _moment(kind, end).instant - _moment(kind, start).instant)


def _months_between(end: Literal, start: Literal) -> Literal:
    """The whole months."""
    first, last = (_moment(DATE_TIME, each).instant for each in (start, end))
    early, late = sorted((first, last))
    months = 12 * (_day(late).year - _day(early).year) + _day(late).month - _day(early).month
    if _plus_months(Moment(early, None), months).local > late:
        months -= 1
    return _spelt_duration(MONTHS, Fraction(months if first <= last else -months))


def _durations(kind: str, name: str, units: tuple[int, ...]) -> dict[str, BuiltIn]:
    """The built-ins for one kind of duration. The specification has some names in the plural, some not."""
    length = partial(_length, kind)

    def duration(compute: Callable[..., Fraction], least: int, most: int | None = None) -> BuiltIn:
        return function(lambda *given: _spelt_duration(kind, compute(*given)), least, most)

    def from_fields(*fields: Literal) -> Literal:
        lengths = (exact(field) * unit for field, unit in zip(fields, units, strict=True))
        return _spelt_duration(kind, sum(lengths, Fraction()))

    def to_fields(literal: Literal) -> list[Literal]:
        return list(map(_number, _fields(kind, length(literal))))

    operations = {
        "add": duration(lambda *terms: sum(map(length, terms), Fraction()), 2, ANY_NUMBER),
        "subtract": duration(lambda first, second: length(first) - length(second), 3),
        "multiply": duration(lambda first, factor: length(first) * exact(factor), 3),
        "divide": duration(lambda first, divisor: length(first) / exact(divisor), 3),
    }
    found = {verb + name + plural: each for verb, each in operations.items() for plural in ("", "s")}
    found[kind.removeprefix(XSD)] = function(from_fields, len(units) + 1, parts=to_fields)
    targets = {"DateTime": DATE_TIME, "Date": DATE} | ({"Time": TIME} if kind == SECONDS else {})
    for target, moment in targets.items():
        found[f"add{name}To{target}"] = function(partial(_shift, moment, kind, 1), 3)
        found[f"subtract{name}From{target}"] = function(partial(_shift, moment, kind, -1), 3)
    return found


def _constructor(kind: str, fields: int) -> BuiltIn:
    return function(partial(_moment_from, kind), fields + 1, fields + 2, parts=partial(_moment_parts, kind))


BUILT_INS: Final = {
    **_durations(MONTHS, "YearMonthDuration", (12, 1)),
    **_durations(SECONDS, "DayTimeDuration", (SECONDS_IN_DAY, 3600, 60, 1)),
    "dateTime": _constructor(DATE_TIME, 6),
    "date": _constructor(DATE, 3),
    "time": _constructor(TIME, 3),
    "subtractDates": function(partial(_seconds_between, DATE), 3),
    "subtractTimes": function(partial(_seconds_between, TIME), 3),
    "subtractDateTimesYieldingDayTimeDuration": function(partial(_seconds_between, DATE_TIME), 3),
    "subtractDateTimesYieldingYearMonthDuration": function(_months_between, 3),
}
