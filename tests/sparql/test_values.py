"""Casts, arithmetic, order and aggregates, against the results that XPath and SPARQL define."""

import random

import pytest

from elowl import EngineError, QueryError
from tests.sparql.graphs import opened, rows

RESULTS = {
    # Casts
    "xsd:integer(1e6)": "1000000 integer",
    "xsd:integer(-2.9e0)": "-2 integer",
    "xsd:integer(' 12 ')": "12 integer",
    "xsd:integer('1.5')": None,
    "xsd:integer('INF'^^xsd:double)": None,
    "xsd:decimal(0.1e0)": "0.1 decimal",
    "xsd:decimal('0.1'^^xsd:float)": "0.1 decimal",
    "xsd:decimal('1e3')": None,
    "xsd:byte(127.5)": "127 byte",
    "xsd:byte(128)": None,
    "xsd:nonNegativeInteger(-1)": None,
    "xsd:float(1.00000005960464477539062500001)": "1.0000001 float",
    "xsd:double('0.1'^^xsd:float)": "0.10000000149011612 double",
    "xsd:double(true)": "1 double",
    "xsd:boolean('NaN'^^xsd:double)": "false boolean",
    "xsd:boolean(' 1 ')": "true boolean",
    "xsd:string(1e6)": "1.0E6 string",
    "xsd:string(1.50)": "1.5 string",
    "xsd:string(-0e0)": "-0 string",
    "xsd:token(' a  b ')": "a b token",
    "xsd:NCName('a:b')": None,
    "xsd:base64Binary('0FB7'^^xsd:hexBinary)": "D7c= base64Binary",
    "xsd:date('2020-02-29T23:00:00-05:00'^^xsd:dateTime)": "2020-02-29-05:00 date",
    "xsd:gMonthDay('2020-02-29'^^xsd:date)": "--02-29 gMonthDay",
    "xsd:time('2020-02-29'^^xsd:date)": None,
    "xsd:time('24:00:00')": "00:00:00 time",
    "xsd:dateTimeStamp('2020-01-01T00:00:00')": None,
    "xsd:dayTimeDuration('P1Y36D'^^xsd:duration)": "P36D dayTimeDuration",
    "xsd:dayTimeDuration('P1Y')": None,
    # Numbers
    "ROUND(31 / 3 * 1.19)": "12 decimal",
    "1 / 3": "0.333333333333333333 decimal",
    "1 / 300000000000000000000 > 0": "true boolean",
    "0.000000000001 * 0.000000000001": "0.000000000000000000000001 decimal",
    "ABS(-12345678901234567890123)": "12345678901234567890123 integer",
    "ROUND(0.49999999999999994e0)": "0 double",
    "ROUND(-0.3e0)": "-0 double",
    "'16777216'^^xsd:float + 1": "16777216 float",
    "1e308 * 10": "INF double",
    "0e0 / 0": "NaN double",
    "1 / 0": None,
    # Dates, times and durations
    "'-0044-03-15'^^xsd:date + 'P1Y'^^xsd:yearMonthDuration": "-0043-03-15 date",
    "'9999-12-31T23:59:59.5'^^xsd:dateTime + 'PT0.5S'^^xsd:duration": "10000-01-01T00:00:00 dateTime",
    "'2000-10-30'^^xsd:date - '1999-11-28'^^xsd:date": "P337D dayTimeDuration",
    "'PT2H10M'^^xsd:dayTimeDuration * 2.1e0": "PT4H33M dayTimeDuration",
    "'P1D'^^xsd:dayTimeDuration / 'PT16H'^^xsd:dayTimeDuration": "1.5 decimal",
    "'PT24H'^^xsd:duration = 'P1D'^^xsd:dayTimeDuration": "true boolean",
    "'P1M'^^xsd:duration < 'P32D'^^xsd:duration": "true boolean",
    "'P1M'^^xsd:duration < 'P30D'^^xsd:duration": None,
    "'10:00:00.000Z'^^xsd:time = '11:00:00+01:00'^^xsd:time": "true boolean",
    "'08:00:00+09:00'^^xsd:time = '17:00:00-06:00'^^xsd:time": "false boolean",
    "'2020-01-01T00:00:00'^^xsd:dateTime < '2020-01-01T01:00:00Z'^^xsd:dateTime": None,
    "SECONDS('10:00:01.50'^^xsd:time)": "1.5 decimal",
    # Strings
    "IF('heart'@en, 1, 2)": "1 integer",
    "IF('x'^^xsd:integer, 1, 2)": "2 integer",
    "SUBSTR('12345', 0, 3)": "12 string",
    r"REPLACE('a', 'a', '\\$')": "$ string",
    "REPLACE('a', 'x*', '')": None,
    "REGEX('a', CONCAT('(', ''))": None,
    "STRDT('01', xsd:integer)": "01 integer",
}


@pytest.fixture(scope="module")
def reasoner():
    with opened(":a :v 1 .") as reasoner:
        yield reasoner


@pytest.mark.parametrize("expression", RESULTS)
def test_results(expression, reasoner):
    spelt = "CONCAT(STR(?r), ' ', STRAFTER(STR(DATATYPE(?r)), '#'))"
    found = reasoner.query(f"SELECT ({spelt} AS ?s) {{ BIND({expression} AS ?r) }}", standard=True)
    assert found.iris() == [(RESULTS[expression],)]


def test_whole_doubles_are_cast_exactly(reasoner):
    numbers = random.Random(1).sample(range(-(2**53), 2**53), 100) + list(range(2300, 2400))
    values = " ".join(f"({number} {number}e0)" for number in numbers)
    test = "xsd:integer(?d) = ?n && xsd:decimal(?d) = ?n"
    assert len(reasoner.query(f"SELECT ?n {{ VALUES (?n ?d) {{ {values} }} FILTER({test}) }}")) == len(
        numbers
    )


def test_aggregates_take_numbers_of_any_size():
    large = 12345678901234567890123
    with opened(f":a :v 5 . :b :v 99 . :c :v {large} .") as reasoner:
        found = reasoner.query("SELECT (MIN(?v) AS ?a) (MAX(?v) AS ?b) (SUM(?v) AS ?c) { ?x :v ?v }")
    assert found.iris() == [(5, large, large + 104)]


@pytest.mark.parametrize(
    ("datatype", "ascending"),
    [
        ("dayTimeDuration", ["-P2D", "PT90M", "PT10H", "P1D"]),
        ("duration", ["P9D", "P1M", "P40D", "P1Y"]),
        ("time", ["12:00:00+05:00", "09:00:00Z", "09:00:00.5Z", "08:00:00-03:00"]),
        ("gYear", ["-0100", "-0044", "1890", "12000"]),
    ],
)
def test_order_by_agrees_with_the_comparisons(datatype, ascending):
    literals = [f'"{text}"^^xsd:{datatype}' for text in ascending]
    with opened(
        " ".join(f":{x} :v {literal} ." for x, literal in zip("cadb", literals, strict=True))
    ) as reasoner:
        assert rows(reasoner, "SELECT ?x { ?x :v ?v } ORDER BY ?v") == list("cadb")
        assert rows(reasoner, f"SELECT ?x {{ ?x :v ?v FILTER(?v > {literals[1]}) }} ORDER BY ?v") == list(
            "db"
        )
        assert (
            reasoner.query("SELECT (MAX(?v) AS ?m) { ?x :v ?v }").iris()
            == reasoner.query("q(?v) :- v(b, ?v)").iris()
        )


def test_times_and_durations_match_by_value():
    with opened(':a :v "10:00:00.000"^^xsd:time . :b :v "PT24H"^^xsd:duration .') as reasoner:
        assert rows(reasoner, 'v value "10:00:00"^^xsd:time') == ["a"]
        assert rows(reasoner, 'v some xsd:dayTimeDuration[>= "P1D"^^xsd:duration]') == ["b"]


def test_what_is_too_large_is_an_error_and_no_missing_row(reasoner):
    squares = " ".join(f"BIND(?v{n} * ?v{n} AS ?v{n + 1})" for n in range(40))
    with pytest.raises(EngineError, match="100,000 bits"):
        reasoner.query(f"ASK {{ BIND(10 AS ?v0) {squares} }}")
    with pytest.raises(QueryError, match="repeats to over"):
        reasoner.query("ASK { FILTER REGEX('a', '(a{9999}){9999}') }")


def test_many_operators_in_a_row(reasoner):
    steps = " ".join(f"BIND(?v{n} + 1 AS ?v{n + 1})" for n in range(300))
    assert rows(reasoner, f"SELECT ?v300 {{ :a :v ?v0 {steps} }}") == ["301"]
    assert rows(reasoner, f"SELECT ?v0 {{ :a :v ?v0 FILTER EXISTS {{ {steps} FILTER(?v300 = 301) }} }}") == [
        "1"
    ]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("FILTER NOT EXISTS { ?y :v ?w FILTER(?w > ?v) }", "c"),
        ("FILTER EXISTS { { ?y :v ?w FILTER(?w > ?v + 1) } UNION { ?x :p [] } }", "a b"),
        ("FILTER EXISTS { ?y :v [] OPTIONAL { ?y :p ?z FILTER(?z = ?x) } FILTER(BOUND(?z)) }", "c"),
        ("FILTER EXISTS { ?x :v [] MINUS { ?x :p [] } }", "a c"),
        ("FILTER EXISTS { ?y :p ?z FILTER NOT EXISTS { ?z :v ?v } }", "a b"),
        ("FILTER EXISTS { BIND(2 AS ?v) }", "b"),
    ],
)
def test_exists_sees_the_solution_outside(pattern, expected):
    with opened(":a :v 1 . :b :v 2 ; :p :c . :c :v 3 .") as reasoner:
        assert rows(reasoner, f"SELECT ?x {{ ?x :v ?v {pattern} }} ORDER BY ?x") == expected.split()
