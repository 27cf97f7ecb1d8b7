"""SWRL's built-ins against their definitions in section 8 of the specification, and XPath's."""

import pytest

from elowl.model.built_ins import TooLarge, can_evaluate, is_known, solutions
from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import from_python


def typed(datatype):
    return lambda text: Literal(text, XSD + datatype)


double, single, decimal, uri = map(typed, ("double", "float", "decimal", "anyURI"))
moment, date, time = map(typed, ("dateTime", "date", "time"))
months, seconds, duration = map(typed, ("yearMonthDuration", "dayTimeDuration", "duration"))

FUNCTIONS = [
    ("add", 6, 1, 2, 3),
    ("add", decimal("0.3"), 0.1, 0.2),
    ("add", double("3.5"), 1, double("2.5")),
    ("add", single("0.3"), single("0.1"), 0.2),
    ("subtract", -1, 1, 2),
    ("multiply", decimal("5.0"), 2, 2.5),
    ("divide", decimal("2.5"), 5, 2),
    ("divide", decimal("0." + "3" * 34), 1, 3),
    ("divide", double("-INF"), double("-1"), 0),
    ("integerDivide", -1, -3, 2),
    ("integerDivide", 5, double("3.1E1"), 6),
    ("mod", -1, -7, 3),
    ("mod", decimal("0.9"), 4.5, 1.2),
    ("pow", 1024, 2, 10),
    ("pow", decimal("0.25"), 2, -2),
    ("pow", double("3.0"), 9, 0.5),
    ("unaryPlus", 3, 3),
    ("unaryMinus", -3, 3),
    ("abs", decimal("10.5"), -10.5),
    ("ceiling", decimal("-10.0"), -10.5),
    ("floor", decimal("-11.0"), -10.5),
    ("round", decimal("3.0"), 2.5),
    ("round", decimal("-2.0"), -2.5),
    ("roundHalfToEven", decimal("2.0"), 2.5),
    ("roundHalfToEven", decimal("35600.0"), 35612.25, -2),
    ("sin", double("0.0"), 0),
    ("cos", double("1.0"), 0),
    ("tan", double("0.0"), 0),
    ("booleanNot", False, True),
    ("stringConcat", "a1c", "a", 1, "c"),
    ("substring", "234", "12345", 1.5, 2.6),
    ("substring", "12", "12345", 0, 3),
    ("substring", "345", "12345", 3),
    ("stringLength", 3, "añb"),
    ("normalizeSpace", "a b", " a \n b\t"),
    ("upperCase", "AB0", "aB0"),
    ("lowerCase", "ab0", "aB0"),
    ("translate", "AAA", "--aaa--", "abc-", "ABC"),
    ("substringBefore", "ge", "genome", "no"),
    ("substringBefore", "", "genome", "x"),
    ("substringAfter", "me", "genome", "no"),
    ("replace", "b-a $", "ab", "(a)(b)", r"$2-$1 \$"),
    ("resolveURI", uri("http://e.org/a/c"), uri("c"), uri("http://e.org/a/b")),
    ("anyURI", uri("http://e.org:80/a?b#c"), "http", "e.org", "80", "/a", "b", "c"),
    ("yearMonthDuration", months("P2Y2M"), 1, 14),
    ("dayTimeDuration", seconds("P1DT2H3.5S"), 1, 2, 0, 3.5),
    ("dateTime", moment("2020-02-29T01:02:03.5Z"), 2020, 2, 29, 1, 2, 3.5, "Z"),
    ("date", date("2020-02-29"), 2020, 2, 29),
    ("time", time("01:02:03+01:00"), 1, 2, 3, "+01:00"),
    ("addYearMonthDurations", months("P6Y2M"), months("P2Y11M"), months("P3Y3M")),
    ("subtractYearMonthDurations", months("-P4M"), months("P2Y11M"), duration("P3Y3M")),
    ("multiplyYearMonthDuration", months("P6Y9M"), months("P2Y11M"), 2.3),
    ("divideYearMonthDurations", months("P1Y11M"), months("P2Y11M"), 1.5),
    ("addDayTimeDurations", seconds("P8DT5M"), seconds("P2DT12H5M"), seconds("P5DT12H")),
    ("subtractDayTimeDurations", seconds("PT0S"), seconds("P1D"), seconds("PT24H")),
    ("multiplyDayTimeDurations", seconds("PT4H33M"), seconds("PT2H10M"), 2.1),
    ("multiplyDayTimeDurations", seconds("PT4H33M"), seconds("PT2H10M"), double("2.1")),
    ("addYearMonthDurationToDate", date("-0043-03-15"), date("-0044-03-15"), months("P1Y")),
    ("date", date("12020-02-29"), 12020, 2, 29),
    ("resolveURI", uri("s3://bucket/a/b"), "b", uri("s3://bucket/a/")),
    ("replace", "05_2020", "2020-05", r"(\d+)-(\d+)", "$2_$1"),
    ("divideDayTimeDuration", seconds("PT30M"), seconds("PT1H"), 2),
    ("subtractDates", seconds("P337D"), date("2000-10-30"), date("1999-11-28")),
    ("subtractTimes", seconds("PT2H12M"), time("11:12:00Z"), time("04:00:00-05:00")),
    (
        "addYearMonthDurationToDateTime",
        moment("2000-02-29T11:12:00"),
        moment("2000-01-31T11:12:00"),
        months("P1M"),
    ),
    (
        "addDayTimeDurationToDateTime",
        moment("2000-01-01T00:30:00Z"),
        moment("1999-12-31T23:30:00Z"),
        seconds("PT1H"),
    ),
    ("subtractYearMonthDurationFromDate", date("1999-02-28"), date("2000-02-29"), months("P1Y")),
    ("subtractDayTimeDurationFromDate", date("2000-10-26"), date("2000-10-30"), seconds("P3DT1H15M")),
    ("addDayTimeDurationToTime", time("02:27:00+03:00"), time("23:12:00+03:00"), seconds("P1DT3H15M")),
    ("subtractDayTimeDurationFromTime", time("23:00:00"), time("01:00:00"), seconds("PT2H")),
    (
        "subtractDateTimesYieldingYearMonthDuration",
        months("P19Y11M"),
        moment("2020-03-01T00:00:00"),
        moment("2000-03-02T00:00:00"),
    ),
    (
        "subtractDateTimesYieldingDayTimeDuration",
        seconds("-P1DT1H"),
        moment("2020-03-01T00:00:00Z"),
        moment("2020-03-02T02:00:00+01:00"),
    ),
]


def solve(name, *arguments):
    return solutions(name, [None if each is None else from_python(each) for each in arguments])


@pytest.mark.parametrize("case", FUNCTIONS, ids=lambda case: case[0])
def test_a_function_computes_and_tests_its_first_argument(case):
    name, *arguments = case
    assert is_known(name, len(arguments))
    whole = [tuple(map(from_python, arguments))]
    assert solve(name, None, *arguments[1:]) == solve(name, *arguments) == whole
    assert solve(name, "another value", *arguments[1:]) == []


@pytest.mark.parametrize(
    ("name", "first", "second", "holds"),
    [
        ("equal", 1, double("1"), True),
        ("equal", "1", 1, False),
        ("equal", double("NaN"), double("NaN"), False),
        ("equal", moment("2000-01-01T12:00:00Z"), moment("2000-01-01T13:00:00+01:00"), True),
        ("equal", duration("P1Y"), months("P12M"), True),
        ("notEqual", "a", "b", True),
        ("notEqual", 1, 1.0, False),
        ("lessThan", 9, 10, True),
        ("lessThan", "9", "10", False),
        ("lessThan", 1, "2", False),
        ("lessThan", False, True, True),
        ("lessThan", seconds("PT23H"), seconds("P1D"), True),
        ("lessThanOrEqual", 0.1, single("0.1"), True),
        ("greaterThan", date("2000-01-02"), date("2000-01-01"), True),
        ("greaterThan", time("01:00:00"), time("02:00:00"), False),
        ("greaterThanOrEqual", 2, 3, False),
        ("stringEqualIgnoreCase", "DNA", "dna", True),
        ("contains", "genome", "NO", False),
        ("containsIgnoreCase", "genome", "NO", True),
        ("startsWith", "genome", "gen", True),
        ("endsWith", "genome", "gen", False),
        ("matches", "genome", "n.m", True),
        ("matches", "genome", "(", False),
        ("matches", "Émile", r"^\p{Lu}", True),
        ("matches", "a_b", r"^\w+$", False),
        ("lessThan", typed("gYear")("1890"), typed("gYear")("1900"), True),
        ("notEqual", uri("http://e.org/a"), "http://e.org/a", False),
    ],
)
def test_comparisons(name, first, second, holds):
    assert bool(solve(name, first, second)) == holds


def test_a_value_is_taken_apart():
    assert solve("date", date("2020-02-29Z"), None, None, None, None)[0][1:] == tuple(
        map(from_python, (2020, 2, 29, "Z"))
    )
    assert solve("date", date("2020-02-29"), None, 3, None) == []
    assert solve("yearMonthDuration", months("P14M"), None, None)[0][1:] == (from_python(1), from_python(2))
    assert [row[0].lexical for row in solve("tokenize", None, "a, b,c", ",( )?")] == ["a", "b", "c"]


@pytest.mark.parametrize(
    "case", [("divide", 1, 0), ("mod", 1, 0), ("add", 1, "1"), ("date", 2021, 2, 29), ("upperCase", 1)]
)
def test_an_undefined_result_is_no_solution(case):
    assert solve(case[0], None, *case[1:]) == []


def test_what_can_be_evaluated():
    assert can_evaluate("add", [False, True, True])
    assert can_evaluate("equal", [True, False])
    assert not can_evaluate("lessThan", [False, True])
    assert not is_known("subtract", 2)
    with pytest.raises(TooLarge):
        solve("pow", None, 10, 10**9)
