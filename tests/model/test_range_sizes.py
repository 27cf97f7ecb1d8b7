"""The size and emptiness of data ranges, against known counts and against sample values."""

import datetime as dt
import random
from itertools import islice

import pytest

from elowl.model.datatypes import ANY_VALUE, contains, disjoint, is_empty, is_vast, size, subsumes
from elowl.model.datatypes.members import Members
from elowl.model.expressions import DataAnd, DataNot, DataOneOf, DataOr
from elowl.model.values import value_key
from tests.model.test_values import VALUES, kind, lit

MANY = 5000


def one_of(*texts):
    return DataOneOf(tuple(map(lit, texts)))


def both(*ranges):
    return DataAnd(ranges)


def between(name, low, high, strict=False):
    side = "Exclusive" if strict else "Inclusive"
    return kind(name, **{"min" + side: lit(f"{low}^{name}"), "max" + side: lit(f"{high}^{name}")})


def lengths(name, least, most):
    return kind(name, minLength=least, maxLength=most)


SIZES = [
    (between("double", 5, 3), 0),
    (between("double", 0, 0), 2),
    (between("float", 0, "1.401298464324817e-45", strict=True), 0),
    (between("float", 1, "1.0000002"), 3),
    (both(kind("float"), DataNot(between("float", "-INF", "INF"))), 1),
    (both(between("integer", 1, 2), DataNot(one_of("1^integer", "2.0^decimal"))), 0),
    (both(kind("nonNegativeInteger"), kind("nonPositiveInteger")), 1),
    (both(kind("byte"), DataNot(kind("unsignedByte"))), 128),
    (between("decimal", 1, 1), 1),
    (between("decimal", 1, "1.0000001", strict=True), MANY),
    (both(kind("real"), DataNot(kind("rational"))), MANY),
    (both(kind("integer", totalDigits=1), between("integer", 5, 20)), 5),
    (both(kind("boolean"), DataNot(one_of("1^boolean"))), 1),
    (between("dateTime", "2020-01-01T00:00:00Z", "2010-01-01T00:00:00Z"), 0),
    (between("dateTime", "2020-01-01T00:00:00Z", "2020-01-01T00:00:00Z"), 28 * 60 + 1),
    (between("dateTime", "2020-01-01T00:00:00", "2020-01-01T00:00:00"), 1),
    (between("dateTime", "-20000-01-01T00:00:00Z", "-20001-01-01T00:00:00Z"), 0),
    (between("date", "2020-01-01", "2020-01-02", strict=True), 0),
    (between("date", "2020-01-01Z", "2020-01-01Z"), 1),
    (between("gYear", "2020", "2021", strict=True), 0),
    (between("gYear", "2020", "2022", strict=True), 28 * 60 + 2),
    (between("time", "10:00:00", "09:00:00"), 0),
    (kind("time", maxExclusive=lit("00:00:00^time")), 0),
    (kind("gMonth", minExclusive=lit("--12^gMonth")), 0),
    (both(kind("dayTimeDuration"), kind("yearMonthDuration")), 1),
    (both(kind("gMonth"), kind("string")), 0),
    (both(kind("JSON"), kind("string")), 0),
    (lengths("string", 5, 3), 0),
    (lengths("string", 0, 0), 1),
    (lengths("NCName", 0, 0), 0),
    (lengths("hexBinary", 0, 0), 1),
    (lengths("language", 9, 9), MANY),
    (lengths("language", 17, 17), MANY),
    (both(kind("PlainLiteral", langRange="en"), kind("PlainLiteral", langRange="fr")), 0),
    (both(kind("PlainLiteral", langRange="en"), DataNot(kind("PlainLiteral", langRange="en-gb"))), MANY),
    (both(kind("string", pattern="a+"), DataNot(kind("string", pattern="a+"))), 0),
    (both(kind("string", pattern="a+"), one_of("aa^string", "b^string")), 1),
    (both(kind("string", maxLength=2**31), kind("integer")), 0),
    (both(kind("QName"), DataNot(kind("QName"))), 0),
    (DataNot(ANY_VALUE), 0),
]


@pytest.mark.parametrize(("data_range", "expected"), SIZES, ids=range(len(SIZES)))
def test_sizes(data_range, expected):
    most = 200 if expected == MANY else MANY
    assert size(data_range, most) == min(expected, most)
    assert is_empty(data_range) is (expected == 0)
    assert expected == MANY or not is_vast(data_range)


@pytest.mark.parametrize(
    "data_range",
    [
        both(kind("string", pattern="a+"), kind("string", pattern="b+")),
        between("dayTimeDuration", "PT5H", "PT3H"),
        both(kind("QName"), kind("integer")),
        both(one_of("x^integer"), kind("integer")),
    ],
)
def test_what_cannot_be_told_is_not_guessed(data_range):
    assert is_empty(data_range) is None
    assert not disjoint(data_range, data_range) and not is_vast(data_range)


def test_sampling_shows_that_a_range_has_a_value():
    assert is_empty(kind("string", pattern=r"\p{Lu}{2}-[0-9-[0]]{3}")) is False
    assert is_empty(between("dayTimeDuration", "PT3H", "PT5H", strict=True)) is False


def test_vast_ranges():
    not_seven = both(kind("int", minInclusive=5), DataNot(one_of("7^int")))
    for each in (not_seven, between("decimal", 0, 1), *map(kind, ("string", "dateTime", "time", "date"))):
        assert is_vast(each)
    assert not any(map(is_vast, (kind("short"), kind("gMonth"), kind("string", pattern="a"))))


def test_inclusion_across_facets():
    assert subsumes(kind("double", minInclusive=lit("1^double")), between("double", 2, 3))
    assert subsumes(DataOr((between("integer", 1, 5), between("integer", 6, 9))), between("integer", 2, 8))
    assert subsumes(kind("string", maxLength=5), kind("token", length=3))
    assert not subsumes(kind("string", maxLength=8), kind("language"))


@pytest.mark.slow
def test_random_ranges_have_just_the_members_that_are_listed():
    rng = random.Random(5)
    days = [dt.date(2020, 1, day) for day in (1, 2, 4)]
    texts = ["", "a", "ab", "abc", "1", " ", ":a", "aaaaaaaa-a"]
    values = [*VALUES, *(lit(f"{n}^{name}") for n in range(-2, 5) for name in ("integer", "double"))]
    values += [lit(f"{day}{zone}^date") for day in days for zone in ("", "Z", "+14:00", "-10:00")]
    values += [lit(f"{text}^string") for text in texts] + [lit("a@en-gb"), lit("2.5^decimal")]
    leaves = [
        *map(kind, ["integer", "decimal", "token", "Name", "language", "boolean", "date", "double"]),
        *(between(name, low, high) for name in ("integer", "double") for low, high in ((0, 2), (2, 3))),
        *(kind("date", **{facet: day}) for facet in ("minInclusive", "maxExclusive") for day in days),
        *(kind("PlainLiteral", **{facet: n}) for facet in ("minLength", "maxLength") for n in (0, 2)),
        kind("PlainLiteral", langRange="en"),
        *(DataOneOf(tuple(rng.sample(values, 6))) for _ in range(4)),
    ]

    def draw(depth):
        shape = rng.choice([DataAnd, DataAnd, DataOr, DataNot]) if depth else None
        if shape is None:
            return rng.choice(leaves)
        return DataNot(draw(depth - 1)) if shape is DataNot else shape((draw(depth - 1), draw(depth - 1)))

    ended = 0
    for data_range in (draw(rng.randrange(1, 4)) for _ in range(400)):
        members = Members(data_range)
        listed = list(islice(members, 40))
        literals = [literal for literal in listed if literal is not None]
        keys = set(map(value_key, literals))
        assert len(keys) == len(literals) and all(contains(data_range, each) for each in literals)
        assert is_empty(data_range) is (not listed)
        if len(listed) < 40 and None not in listed and members.is_exhaustive:
            ended += 1
            assert {value_key(value) for value in values if contains(data_range, value)} <= keys
    assert ended > 100
