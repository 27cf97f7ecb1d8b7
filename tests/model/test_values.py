"""Data values and data ranges."""

import datetime as dt
import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product

import pytest

from elowl.model.datatypes import ANY_VALUE, contains, disjoint, is_decided, is_el, subsumes
from elowl.model.expressions import DataAnd, DataNot, DataOneOf, DataOr, Datatype, Facets, Literal
from elowl.model.ids import OWL, RDF, XSD
from elowl.model.values import from_python, is_well_formed, to_python, value_key

NAMESPACES = {"real": OWL, "rational": OWL} | dict.fromkeys(
    ["PlainLiteral", "XMLLiteral", "JSON", "langString", "langRange"], RDF
)


def iri(name):
    return NAMESPACES.get(name, XSD) + name


def lit(text):
    """Reads `lexical^type` or `lexical@language`."""
    if "^" not in text:
        return Literal(text.split("@")[0], iri("langString"), text.split("@")[1])
    lexical, _, name = text.rpartition("^")
    return Literal(lexical, iri(name))


def kind(name, **facets):
    base = Datatype(iri(name))
    return (
        Facets(base, tuple((iri(f), from_python(bound)) for f, bound in facets.items())) if facets else base
    )


SAME = [
    ["01^integer", "1^int", "1.0^decimal", "2/2^rational", " +1 ^byte"],
    ["0^integer", "-0.0^decimal"],
    ["-1^integer"],
    ["0.5^decimal", "1/2^rational"],
    ["1/3^rational"],
    ["1^double", "1e0^double"],
    ["1^float", "1.00000001^float"],
    ["1.0000001^float", "1.00000005960464477539062500001^float"],
    ["0^double"],
    ["-0^double"],
    ["NaN^double", "NaN^double"],
    ["INF^float", "1e39^float"],
    ["1^boolean", "true^boolean"],
    ["false^boolean"],
    ["1^string", "1^NMTOKEN", "1@^PlainLiteral", "1^PlainLiteral"],
    ["a^string", "a^language"],
    *([f"{text}^string"] for text in ("a_", "a:b", "a b", " a", "a\n")),
    ["1@en", "1@EN^PlainLiteral"],
    ["1@fr"],
    ["1^anyURI"],
    ["0fb7^hexBinary", "0FB7^hexBinary"],
    ["D7c=^base64Binary", "D7 c=^base64Binary"],
    ["2020-01-02T00:00:00Z^dateTime", "2020-01-01T24:00:00.0+00:00^dateTimeStamp"],
    ["2020-01-02T01:00:00+01:00^dateTime"],
    ["2020-01-02T00:00:00^dateTime"],
    ["2020-01-02^date"],
    ["00:00:00^time", "24:00:00^time", "00:00:00.000^time"],
    ["2020Z^gYear", "2020+00:00^gYear"],
    ["P1D^duration", "PT24H^dayTimeDuration"],
    ["P1Y^yearMonthDuration", "P12M0D^duration"],
    ['{"a": 1, "b": []}^JSON', '{"b":[],"a":1.0}^JSON'],
    ["<a  b='1'/>^XMLLiteral", '<a b="1"></a>^XMLLiteral'],
]
VALUES = [lit(spellings[0]) for spellings in SAME]


def test_equal_values_share_a_key():
    keys = [{value_key(lit(text)) for text in spellings} for spellings in SAME]
    assert [len(each) for each in keys] == [1] * len(SAME)
    assert len(set().union(*keys)) == len(SAME)
    assert all(is_well_formed(lit(text)) for spellings in SAME for text in spellings)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "1.0^integer",
            "128^byte",
            "1_0^integer",
            "1e3^decimal",
            "1/0^rational",
            "inf^double",
            "0f0^hexBinary",
        ),
        *(
            "True^boolean",
            "a b^Name",
            "x@1^PlainLiteral",
            "2021-02-29^date",
            "<a>^XMLLiteral",
            "é^base64Binary",
        ),
        *("2020-01-01T00:00:00^dateTimeStamp", "2020-01-01T24:00:01^dateTime"),
        *("P1Y^dayTimeDuration", "PT^duration", "--02-30^gMonthDay", "25:00:00^time", "NaN^JSON"),
    ],
)
def test_an_ill_formed_literal_is_only_its_spelling(text):
    literal = lit(text)
    assert not is_well_formed(literal)
    assert (value_key(literal), to_python(literal)) == (literal, literal.lexical)
    assert contains(Datatype(literal.datatype), literal) is None


@pytest.mark.parametrize(
    "value",
    [
        *(7, True, "x", 0.1, 1e-30, float("inf"), Decimal("0.10000000000000000001"), Fraction(1, 3), b"\0"),
        *(dt.date(2020, 1, 2), dt.time(1, 2), dt.datetime(2020, 1, 2, 3, 4, 5, 6, dt.UTC)),
        pytest.param(10**5000, id="huge"),
    ],
)
def test_python_values_round_trip(value):
    back = to_python(from_python(value))
    assert back == value and type(back) is type(value)


def test_what_python_cannot_hold_stays_text():
    for text in ("12020-01-01T00:00:00^dateTime", "2020-01-01T00:00:00.0000001^dateTime", "P1D^duration"):
        assert to_python(lit(text)) == lit(text).lexical


@pytest.mark.parametrize(
    ("data_range", "inside", "outside"),
    [
        (kind("integer"), "2.0^decimal", "2^double"),
        (kind("decimal"), "1/8^rational", "1/3^rational"),
        (kind("NCName"), "a^string", "a:b^string"),
        (kind("string"), "a^token", "a@en"),
        (kind("integer", minExclusive=1.5), "2^int", "1^int"),
        (kind("string", maxLength=2), "ab^string", "abc^string"),
        (kind("string", pattern=r"\i[0-9]+$"), "a1$^string", "a1^string"),
        (kind("PlainLiteral", langRange="en"), "a@en-gb", "a@eng"),
        (kind("decimal", totalDigits=3), "1.25^decimal", "12.25^decimal"),
        (kind("date", maxInclusive=dt.date(2020, 1, 1)), "2020-01-01^date", "2020-01-02^date"),
        (
            kind("dateTime", minInclusive=dt.datetime(2020, 1, 1, tzinfo=dt.UTC)),
            "2019-12-31T23:00:00-01:00^dateTime",
            "2020-01-01T01:00:00^dateTime",
        ),
    ],
)
def test_membership(data_range, inside, outside):
    assert (contains(data_range, lit(inside)), contains(data_range, lit(outside))) == (True, False)
    assert is_decided(data_range)


def test_the_unknown_stays_unknown():
    for data_range in (kind("QName"), DataNot(kind("QName")), kind("string", pattern=r"\p{Unknown}(")):
        assert contains(data_range, lit("A^string")) is None
        assert not is_decided(data_range) and not is_el(data_range)
        assert not disjoint(data_range, kind("string"))
    assert contains(kind("QName"), lit("a^QName")) and subsumes(ANY_VALUE, kind("QName"))


EL_NAMES = """rational decimal integer nonNegativeInteger PlainLiteral string normalizedString token NMTOKEN
    Name NCName hexBinary base64Binary anyURI dateTime dateTimeStamp XMLLiteral"""


def members(data_range):
    return {value for value in VALUES if contains(data_range, value)}


@pytest.mark.slow
def test_el_ranges_are_decided_exactly():
    """The sample values tell all of these ranges apart."""
    ranges = [ANY_VALUE, *map(kind, EL_NAMES.split()), *(DataOneOf((value,)) for value in VALUES[:5])]
    ranges += [DataAnd(pair) for pair in random.Random(3).sample(list(combinations(ranges, 2)), 60)]
    extension = {each: members(each) for each in ranges}
    finite = {each for each in ranges if "DataOneOf" in repr(each)}
    assert all(map(is_el, ranges))
    for first, second in product(ranges, repeat=2):
        assert disjoint(first, second) == extension[first].isdisjoint(extension[second])
        infinite_in_finite = first in finite and second not in finite and extension[second]
        assert subsumes(first, second) == (extension[second] <= extension[first] and not infinite_in_finite)


@pytest.mark.slow
def test_other_ranges_are_decided_soundly():
    rng = random.Random(4)
    leaves = [
        *map(kind, ["real", "byte", "positiveInteger", "boolean", "langString", "string", "double"]),
        *(
            kind(base, **{facet: 0})
            for base in ("integer", "decimal")
            for facet in ("minExclusive", "maxInclusive")
        ),
        *(kind("string", maxLength=1), DataOneOf(tuple(VALUES[:3])), DataOneOf(tuple(VALUES[2:14]))),
    ]

    def draw(depth):
        shape = rng.choice([DataAnd, DataOr, DataNot, None]) if depth else None
        if shape is None:
            return rng.choice(leaves)
        return DataNot(draw(depth - 1)) if shape is DataNot else shape((draw(depth - 1), draw(depth - 1)))

    ranges = {each: members(each) for each in (draw(2) for _ in range(90))}
    for first, second in product(ranges, repeat=2):
        assert not subsumes(first, second) or ranges[second] <= ranges[first]
        assert not disjoint(first, second) or ranges[first].isdisjoint(ranges[second])


def test_bounds_are_compared():
    adult = kind("integer", minInclusive=18)
    assert subsumes(kind("decimal", minExclusive=17.5), adult) and not subsumes(kind("byte"), adult)
    assert disjoint(adult, kind("decimal", maxExclusive=18))
    between = kind("integer", minExclusive=1, maxExclusive=2)
    assert disjoint(between, between)
    assert subsumes(DataOneOf((lit("18^int"),)), DataAnd((adult, kind("integer", maxExclusive=19))))
