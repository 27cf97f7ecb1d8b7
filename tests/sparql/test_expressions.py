"""Expressions, and ORDER BY, OFFSET and LIMIT."""

import warnings

import pyoxigraph
import pytest

from elowl import QueryWarning
from tests.sparql.graphs import T, opened, rows

CONDITIONS = [
    "?x = :a",
    "?x != :b && isIRI(?x) && !isLiteral(?x) && !isBlank(?x) && BOUND(?x)",
    "?x IN (:b, :a)",
    "?x NOT IN (:b, :a)",
    "?x IN ()",
    "?x < :b",
    "!(?x < :b)",
    "?x < :b || true",
    "!(?x < :b && false)",
    "?n = 5.0 && ?n = 5e0 && ?n = '05'^^xsd:int",
    "?n < '6'",
    "?n + 2 * 3 - 1 = 10",
    "-?n / 2 = -2.5",
    "!(?n / 0 = 1)",
    "?n / 0e0 > 1000",
    "0.1 + 0.2 = 0.3",
    "0.1 = 0.1e0",
    "'NaN'^^xsd:double = 'NaN'^^xsd:double",
    "DATATYPE(?n) = xsd:integer && DATATYPE(?n / 5) = xsd:decimal && isNumeric(?n)",
    "ABS(-?n) = 5 && ROUND(-2.5) = -2 && CEIL(2.1) = 3 && FLOOR(2.9e0) = 2",
    "xsd:integer('12') > xsd:decimal(?n) && xsd:integer(2.7) = 2 && xsd:double(?n) = 5",
    "xsd:integer('x') = 0",
    "IF(?n > 1, 'big', 1 / 0) = 'big'",
    "?n",
    "?n - 5",
    "''",
    "STRENDS(STR(?x), '#a') && STRSTARTS(STR(?x), 'http') && STRAFTER(STR(?x), '#') = 'a'",
    "CONTAINS(?x, 'a')",
    "CONTAINS('chat'@fr, 'ha') && !CONTAINS('chat', 'x')",
    "CONTAINS('chat', 'ha'@fr)",
    "'chat'@fr = 'chat'",
    "LANG('a'@en) = 'en' && LANGMATCHES('en-GB', 'EN') && !LANGMATCHES('eng', 'en') && !LANGMATCHES('', '*')",
    "REGEX('Alice', '^al', 'i') && !REGEX('Alice', '^al')",
    "STRLEN('né') = 2 && UCASE('a'@en) = 'A'@en && SUBSTR('abcd', 2, 2) = 'bc' && CONCAT('a', 'b') = 'ab'",
    "STRBEFORE('ab', '') = '' && STRBEFORE('ab', 'x') = '' && STRBEFORE('ab', 'b') = 'a'",
    "'a' < 'a b' && 'B' < 'a'",
    "'2020-01-01T01:00:00+01:00'^^xsd:dateTime = '2020-01-01T00:00:00Z'^^xsd:dateTime",
    "'2019-12-31'^^xsd:date < '2020-01-01'^^xsd:date && YEAR('2019-12-31'^^xsd:date) = 2019",
]


def query_with(condition):
    prefixes = f"PREFIX : <{T}> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>"
    return f"{prefixes} SELECT ?x ?n {{ VALUES (?x ?n) {{ (:a 5) }} FILTER({condition}) }}"


@pytest.fixture(scope="module")
def reasoner():
    with opened(":a :age 10, 100 . :b :age 9 . :c :age 9 .") as reasoner:
        yield reasoner


def holds(condition, reasoner):
    with warnings.catch_warnings(action="error"):
        found = len(reasoner.query(query_with(condition)))
    assert found == reasoner.check(query_with(condition), "a", 5)
    return bool(found)


@pytest.mark.slow
@pytest.mark.parametrize("condition", CONDITIONS)
def test_filters_agree_with_oxigraph(condition, reasoner):
    assert holds(condition, reasoner) == bool(list(pyoxigraph.Store().query(query_with(condition))))


@pytest.mark.slow
@pytest.mark.parametrize(
    "condition",
    [
        *("?n<6&&?n>4", "?n-1-1 = 3", "20 / ?n / 2 = 2", "false < true", "?x = a", "-9<-?n", "1.e0 = 1"),
        "?x != :age && STRSTARTS(STR(?x), STR(:))",
        # pyoxigraph respells these literals.
        "STR('01'^^xsd:integer) = '01' && DATATYPE('5'^^xsd:int) = xsd:int && !sameTerm(1, 01)",
        "CONTAINS('a b'^^xsd:token, 'b') && 'a'^^xsd:token = 'a'",
        # It cannot hold these numbers.
        "100000000000000000001 > 100000000000000000000 && 100000000000000000001 - ?n = 99999999999999999996",
        "9223372036854775807 + ?n > 0 && -(100000000000000000000) < 0 && ?n NOT IN (100000000000000000000)",
        "0.1000000000000000000001 > 0.1 && '1/3'^^owl:rational * 3 = 1",
        "'2020-01-01T00:00:00'^^xsd:dateTime < '2020-01-01T01:00:00Z'^^xsd:dateTime",
        "'2001'^^xsd:gYear > '2000'^^xsd:gYear && 'a'^^<urn:t> != 'b'^^<urn:t>",
        r"REGEX('abab', '(ab)\\1') && !REGEX('ab', 'a(?!b)')",
        "DATATYPE(1/3) = xsd:decimal && xsd:string(1e0) = '1' && 1/-0e0 < 0",
        "YEAR('1999-12-31T24:00:00'^^xsd:dateTime) = 2000",
        pytest.param(" || ".join(f"?n = {number}" for number in range(400, 4, -1)), id="many alternatives"),
        pytest.param(" + ".join(["?n"] * 900) + " = 4500", id="a long sum"),
        pytest.param("SUBSTR(" * 40 + "'a'" + ", 1)" * 40 + " = 'a'", id="nested calls"),
    ],
)
def test_filters_that_hold(condition, reasoner):
    assert holds(condition, reasoner)
    assert not holds(f"!({condition})", reasoner)


@pytest.mark.parametrize(
    ("modifiers", "expected"),
    [
        ("} ORDER BY ?n", "b9 c9 a10 a100"),
        ("} ORDER BY DESC(?n)", "a100 a10 b9 c9"),
        ("} ORDER BY ASC(?n) DESC(?x)", "c9 b9 a10 a100"),
        ("} ORDER BY STR(?n)", "a10 a100 b9 c9"),
        ("} LIMIT 3", "a10 a100 b9"),
        ("} LIMIT 0", ""),
        ("} ORDER BY ?n OFFSET 1 LIMIT 2", "c9 a10"),
        ("FILTER(?n > 9) } ORDER BY ?n LIMIT 1", "a10"),
    ],
)
def test_arrangement(modifiers, expected, reasoner):
    query = "SELECT ?x ?n { ?x :age ?n " + modifiers
    assert [row.replace(" ", "") for row in rows(reasoner, query)] == expected.split()
    assert reasoner.check(query, "a", 100) == ("a100" in expected.split())


def test_text_that_is_taken_for_a_number_gets_a_warning():
    with opened(':a :v "42" . :b :v 50 .') as reasoner:
        with pytest.warns(QueryWarning, match='holds text, such as "42"'):
            assert rows(reasoner, "SELECT ?x { ?x :v ?v FILTER(?v > 30) }") == ["b"]
        assert rows(reasoner, "SELECT ?x { ?x :v ?v FILTER(xsd:decimal(?v) > 30) }") == ["a", "b"]
        assert not reasoner.query("SELECT ?x { ?x :v ?v FILTER(isNumeric(?v) && ?v > 30) }").notes


@pytest.mark.parametrize("earlier", ["ASK {}", "SELECT ?v { ?x :d ?v }", "SELECT ?v { ?x :e ?v }"])
def test_a_value_has_the_spelling_of_its_triple_whatever_was_asked_before(earlier):
    with opened(":a :d 1.0 . :b :e 1 . :e rdfs:subPropertyOf :f .") as reasoner:
        reasoner.query(earlier)
        for pattern in ("?x :e ?v", "?x :f ?v", "?x :e|:d ?v"):
            assert rows(reasoner, f"SELECT ?x ?v {{ {pattern} FILTER(DATATYPE(?v) = xsd:integer) }}") == [
                "b 1"
            ]
        assert rows(reasoner, "q(?v) :- d(?x, ?v)") == ["1.0"]
        assert rows(reasoner, "SELECT ?x ?y { ?x :d ?v OPTIONAL { ?y :e ?v } }") == ["a b"]
