"""FILTER, ORDER BY, OFFSET and LIMIT."""

import random

import pyoxigraph
import pytest

from elowl.model.values import from_python
from elowl.parsing import parse_query
from tests.syntax.knowledge import T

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


def holds(condition, names):
    row = (names.individual("a"), names.terms.value(from_python(5)))
    query = parse_query(query_with(condition), names)
    assert query.arrange([row], names.terms) == [row] * query.accepts(row, names.terms)
    return query.accepts(row, names.terms)


@pytest.mark.parametrize("condition", CONDITIONS)
def test_filters_agree_with_oxigraph(condition, names):
    assert holds(condition, names) == bool(list(pyoxigraph.Store().query(query_with(condition))))


@pytest.mark.parametrize(
    "condition", ["?n<6&&?n>4", "?n-1-1 = 3", "20 / ?n / 2 = 2", "false < true", "?x = a"]
)
def test_filters_that_hold(condition, names):
    assert holds(condition, names)
    assert not holds(f"!({condition})", names)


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
def test_arrangement_does_not_depend_on_the_order_found(modifiers, expected, names):
    query = parse_query("SELECT ?x ?n { ?x :age ?n " + modifiers, names)
    pairs = [("a", 10), ("a", 100), ("b", 9), ("c", 9), ("c", 9)]
    rows = [(names.individual(x), names.terms.value(from_python(n))) for x, n in pairs]
    for seed in range(5):
        random.Random(seed).shuffle(rows)
        assert [
            "".join(map(names.display, row)) for row in query.arrange(rows, names.terms)
        ] == expected.split()
    assert (query.ordered, query.sliced) == ("ORDER" in modifiers, "LIMIT" in modifiers)
