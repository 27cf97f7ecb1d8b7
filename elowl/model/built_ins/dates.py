"""The built-ins for dates, times and durations. A value with no time zone is taken to be in UTC."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, Final, TypeAlias

from elowl.model.built_ins.definition import ANY_NUMBER, BuiltIn, function, known_value
from elowl.model.built_ins.numbers import number, spelt, whole
from elowl.model.expressions import Literal
from elowl.model.values import from_python
from elowl.model.xsd import arithmetic, times
from elowl.model.xsd.literals import literal_of
from elowl.model.xsd.numbers import exact
from elowl.model.xsd.spaces import DayTimeDuration, Duration, Exact, Moment, Space, Value, YearMonthDuration

Argument: TypeAlias = Callable[[Literal], Value]
"""Gives the value of an argument, or ValueError if it has the wrong type."""

_UNITS: Final[dict[type[Duration], list[Duration]]] = {
    YearMonthDuration: [YearMonthDuration(months, 0) for months in (12, 1)],
    DayTimeDuration: [DayTimeDuration(0, seconds) for seconds in (times.SECONDS_IN_DAY, 3600, 60, 1)],
}
"""The fields that each kind of duration is made from."""


def _moment(space: Space, literal: Literal) -> Value:
    if (value := known_value(literal))[0] is not space:
        raise ValueError(literal)
    return value


def _duration(kind: type[Duration], literal: Literal) -> Value:
    """Any duration is of a kind if it has only the months, or only the seconds."""
    match known_value(literal):
        case (Space.DURATION, (months, seconds)) if not (seconds if kind is YearMonthDuration else months):
            return (Space.DURATION, kind(months, seconds))
    raise ValueError(literal)


def _operator(compute: Callable[[Value, Value], Value], first: Argument, second: Argument) -> BuiltIn:
    return function(lambda one, other: literal_of(compute(first(one), second(other))), 3)


def _field(field: Exact) -> Literal:
    return spelt((Space.REAL, int(field) if field.denominator == 1 else field))


def _moment_constructor(space: Space) -> BuiltIn:
    """The time zone is the last field, as text such as "Z" or "+01:00". It can be left out."""
    names = times.FIELDS[space]

    def from_fields(*given: Literal) -> Literal:
        fields: dict[str, Any] = {
            name: exact(number(field)) if name == "second" else whole(field)
            for name, field in zip(names, given, strict=False)
        }
        zone = times.read_zone("".join(zone.lexical for zone in given[len(names) :]))
        return literal_of((space, Moment(times.local_of(times.Fields(**fields)), zone)))

    def to_fields(literal: Literal) -> list[Literal]:
        local, offset = _moment(space, literal)[1]
        fields = times.fields_of(local)
        return [*(_field(getattr(fields, name)) for name in names), from_python(times.write_zone(offset))]

    return function(from_fields, len(names) + 1, len(names) + 2, parts=to_fields)


def _duration_constructor(kind: type[Duration]) -> BuiltIn:
    units = [(Space.DURATION, unit) for unit in _UNITS[kind]]

    def from_fields(*fields: Literal) -> Literal:
        return literal_of(reduce(arithmetic.add, map(arithmetic.multiply, units, map(number, fields))))

    def to_fields(literal: Literal) -> list[Literal]:
        fields = times.duration_fields(_duration(kind, literal)[1])
        return list(map(_field, fields[:2] if kind is YearMonthDuration else fields[2:]))

    return function(from_fields, len(units) + 1, parts=to_fields)


def _months_between(end: Value, start: Value) -> Value:
    """The whole months."""
    early, late = sorted((start[1].instant, end[1].instant))
    first, last = times.fields_of(early), times.fields_of(late)
    months = 12 * (last.year - first.year) + last.month - first.month
    if times.later(early, Duration(months, 0)) > late:
        months -= 1
    return (Space.DURATION, YearMonthDuration(months if early == start[1].instant else -months, 0))


def _of_durations(kind: type[Duration], *shifted: Space) -> dict[str, BuiltIn]:
    """The built-ins for one kind of duration. The specification has some names in the plural, some not."""
    name, duration = kind.__name__, partial(_duration, kind)
    operations = {
        "add": function(
            lambda *terms: literal_of(reduce(arithmetic.add, map(duration, terms))), 2, ANY_NUMBER
        ),
        "subtract": _operator(arithmetic.subtract, duration, duration),
        "multiply": _operator(arithmetic.multiply, duration, number),
        "divide": _operator(arithmetic.divide, duration, number),
    }
    found = {verb + name + plural: each for verb, each in operations.items() for plural in ("", "s")}
    for space in shifted:
        target, moment = space.value[0].upper() + space.value[1:], partial(_moment, space)
        found[f"add{name}To{target}"] = _operator(arithmetic.add, moment, duration)
        found[f"subtract{name}From{target}"] = _operator(arithmetic.subtract, moment, duration)
    return found


def _difference(space: Space, compute: Callable[[Value, Value], Value] = arithmetic.subtract) -> BuiltIn:
    return _operator(compute, partial(_moment, space), partial(_moment, space))


BUILT_INS: Final = {
    **_of_durations(YearMonthDuration, Space.DATE_TIME, Space.DATE),
    **_of_durations(DayTimeDuration, Space.DATE_TIME, Space.DATE, Space.TIME),
    "yearMonthDuration": _duration_constructor(YearMonthDuration),
    "dayTimeDuration": _duration_constructor(DayTimeDuration),
    "dateTime": _moment_constructor(Space.DATE_TIME),
    "date": _moment_constructor(Space.DATE),
    "time": _moment_constructor(Space.TIME),
    "subtractDates": _difference(Space.DATE),
    "subtractTimes": _difference(Space.TIME),
    "subtractDateTimesYieldingDayTimeDuration": _difference(Space.DATE_TIME),
    "subtractDateTimesYieldingYearMonthDuration": _difference(Space.DATE_TIME, _months_between),
}
