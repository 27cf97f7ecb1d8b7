"""Properties that have both kinds of value, annotations of a header, and an ontology's own datatypes."""

import pytest

from tests.snippets import reasoner_for

pytestmark = pytest.mark.filterwarnings("error::elowl.errors.IncompleteWarning")


def names(answers):
    return {x.name for (x,) in answers}


@pytest.mark.parametrize(
    "schema",
    [
        ":p rdfs:range :Agent",
        ":p rdfs:range :Agent; a owl:ObjectProperty",
        ":p rdfs:subPropertyOf :q . :q rdfs:range :Agent",
        ":Doc rdfs:subClassOf only(:p, :Agent) . :doc a :Doc",
        ":p rdfs:range [owl:intersectionOf (:Agent :Being)]",
    ],
)
def test_a_stray_literal_does_not_turn_a_class_into_a_datatype(tmp_path, schema):
    with reasoner_for(tmp_path, f'{schema} . :doc :p :kim . :other :p "unknown" .') as reasoner:
        assert names(reasoner.query("Agent")) == {"kim"}


def test_nor_does_a_property_that_has_only_literals(tmp_path):
    turtle = ':p rdfs:range :Agent . :doc :p "unknown" . :lee a :Agent . :Agent rdfs:subClassOf :Being .'
    with reasoner_for(tmp_path, turtle) as reasoner:
        assert names(reasoner.query("Being")) == {"lee"}


@pytest.mark.slow
@pytest.mark.parametrize("role", ["r", "d", "undeclared", "above"])
@pytest.mark.parametrize("others", [True, False])
@pytest.mark.parametrize("constant", [":plus", '"plus"', "7"])
def test_what_a_variable_returns_can_be_asked_as_a_constant(tmp_path, role, others, constant):
    stated = "below" if role == "above" else role
    turtle = f":below rdfs:subPropertyOf :above . :above a owl:DatatypeProperty . :x :{stated} {constant} ."
    turtle += f':y :{stated} :minus, "minus" . :plus a :A .' * others
    pairs = f"q(?x, ?v) :- {role}(?x, ?v)"
    with reasoner_for(tmp_path, turtle) as reasoner:
        ((x, value),) = [row for row in reasoner.query(pairs) if row[0].name == "x"]
        assert reasoner.check(pairs, x, value) and reasoner.is_entailed(x, role, value)
        for query in (
            f"SELECT ?x {{ ?x :{role} {constant} }}",
            f"q(?x) :- {role}(?x, {constant})",
            f"{role} value {constant}",
            f"{role} some {{{constant}}}",
        ):
            assert names(reasoner.query(query)) == {"x"}, query


@pytest.mark.slow
@pytest.mark.parametrize(
    "declared", ["a owl:AnnotationProperty, owl:ObjectProperty;", "a owl:AnnotationProperty;", ""]
)
@pytest.mark.parametrize(
    "header", ["<http://example.org/t> a owl:Ontology", "[] a owl:Ontology", "[] a owl:Axiom"]
)
def test_the_annotations_of_a_header_are_not_data(tmp_path, declared, header):
    turtle = f":revises {declared} rdfs:domain :A; rdfs:range :A . {header}; :revises :earlier . :a a :A ."
    with reasoner_for(tmp_path, turtle) as reasoner:
        assert names(reasoner.query("A")) == names(reasoner.query("Thing")) == {"a"}


def test_a_property_of_both_kinds_still_relates_individuals(tmp_path):
    turtle = ":r a owl:AnnotationProperty; rdfs:range :A . :a a :B; :r :b . :B :r :note ."
    with reasoner_for(tmp_path, turtle) as reasoner:
        assert names(reasoner.query("A")) == {"b"}


def facets(datatype, bound):
    return f"[a rdfs:Datatype; owl:onDatatype {datatype}; owl:withRestrictions ([xsd:minInclusive {bound}])]"


@pytest.mark.slow
@pytest.mark.parametrize("datatype", ["double", "float", "decimal"])
@pytest.mark.parametrize("bound", ["1.5", "2", "15e-1"])
def test_a_bare_bound_takes_the_restricted_datatype(tmp_path, datatype, bound):
    turtle = f""":a :d "2.0"^^xsd:{datatype} . :b :d "1.0"^^xsd:{datatype} .
        :A owl:equivalentClass [owl:onProperty :d; owl:someValuesFrom {facets(f"xsd:{datatype}", bound)}] ."""
    with reasoner_for(tmp_path, turtle) as reasoner:
        assert names(reasoner.query("A")) == {"a"}
        assert names(reasoner.query(f"d some xsd:{datatype}[>= {bound}]")) == {"a"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("d some AdultAge", "kim lee"),
        ("d some :AdultAge", "kim lee"),
        ("d some 'adult age'", "kim lee"),
        ("d some Alias", "kim lee"),
        ("d some AdultAge[< 65]", "kim"),
        ("d some (not AdultAge)", "tot"),
        ("loose some AdultAge", "tot"),
        ("q(?x) :- (d some AdultAge)(?x)", "kim lee"),
        ("SELECT ?x { ?x a [owl:onProperty :d; owl:someValuesFrom :AdultAge] }", "kim lee"),
        ('d value "P(1)"^^:wkt', "map"),
    ],
)
def test_an_ontologys_own_datatypes_in_queries(tmp_path, query, expected):
    turtle = f""":AdultAge a rdfs:Datatype; rdfs:label "adult age";
        owl:equivalentClass {facets("xsd:integer", 18)} .
        :Alias a rdfs:Datatype; owl:equivalentClass :AdultAge . :wkt a rdfs:Datatype .
        :kim :d 20 . :lee :d 70 . :tot :d 3; :loose 30, :kim ."""
    with reasoner_for(tmp_path, turtle + ':map :d "P(1)"^^:wkt .' * ("wkt" in query)) as reasoner:
        assert names(reasoner.query(query)) == set(expected.split())
