"""Verdicts that rest on what a datatype's values are. Each is right, and has no caveat."""

import pytest

import elowl

pytestmark = pytest.mark.filterwarnings("error::elowl.IncompleteWarning")


def restricted(datatype, **facets):
    given = " ".join(f"xsd:{facet} {bound}" for facet, bound in facets.items())
    return f"DatatypeRestriction(xsd:{datatype} {given})"


def has(data_range):
    return f"ClassAssertion(DataSomeValuesFrom(:v {data_range}) :a)"


def only_value(*literals):
    return "FunctionalDataProperty(:v) " + " ".join(f"DataPropertyAssertion(:v :a {x})" for x in literals)


CONSISTENT = [
    "FunctionalDataProperty(:v) " + has(restricted("language", minLength='"9"^^xsd:integer')),
    only_value('"1.00000005960464477539062500001"^^xsd:float', '"1.0000001"^^xsd:float'),
    only_value('"1.00000017881393432617187499999"^^xsd:float', '"1.0000001"^^xsd:float'),
    only_value('"1.000000059604644775390625"^^xsd:float', '"1"^^xsd:float'),
    only_value('"1.00000005960464477539062499999"^^xsd:float', '"1"^^xsd:float'),
    only_value('"fond"^^rdf:PlainLiteral', '"fond"'),
    only_value('"PT24H"^^xsd:duration', '"P1D"^^xsd:dayTimeDuration'),
    only_value('"[1, 2]"^^rdf:JSON', '"[1.0,2]"^^rdf:JSON'),
    "DataPropertyRange(:v rdf:JSON) ClassAssertion(DataMinCardinality(3 :v) :a)",
    has(restricted("string", pattern=r'"\\p{Lu}[a-z-[aeiou]]+"')),
]
INCONSISTENT = [
    only_value('"10:00:00"^^xsd:time', '"10:00:01"^^xsd:time'),
    only_value('"1890"^^xsd:gYear', '"1891"^^xsd:gYear'),
    'DataPropertyRange(:v xsd:gMonth) DataPropertyAssertion(:v :a "--04")',
    'DataPropertyRange(:v xsd:dayTimeDuration) DataPropertyAssertion(:v :a "P1Y"^^xsd:duration)',
    has(restricted("double", minInclusive='"5"^^xsd:double', maxInclusive='"3"^^xsd:double')),
    has(restricted("date", minExclusive='"2020-01-01"^^xsd:date', maxExclusive='"2020-01-02"^^xsd:date')),
    has(restricted("gYear", minInclusive='"2020"^^xsd:gYear', maxInclusive='"2010"^^xsd:gYear')),
    has(restricted("anyURI", minLength='"5"^^xsd:integer', maxLength='"3"^^xsd:integer')),
]


@pytest.mark.slow
@pytest.mark.parametrize("axioms", CONSISTENT + INCONSISTENT)
def test_consistency(axioms, tmp_path):
    path = tmp_path / "values.ofn"
    path.write_text(f"Prefix(:=<urn:t#>) Ontology(Declaration(DataProperty(:v)) {axioms})")
    with elowl.Reasoner(path) as reasoner:
        assert reasoner.is_consistent() == (axioms in CONSISTENT)
