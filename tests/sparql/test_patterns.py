"""What graph patterns match: implied elements, annotations, the schema, class expressions and paths."""

import subprocess
import sys

import owlready2
import pytest

from elowl import IncompleteWarning, QueryError, QueryWarning, ReasonerTimeout
from elowl.model.terms import Terms
from tests.reference import ONTOLOGIES
from tests.sparql.graphs import T, opened, rows, some

pytestmark = pytest.mark.filterwarnings("error::elowl.QueryWarning", "error::elowl.IncompleteWarning")

TURTLE = f"""
:teaches a owl:ObjectProperty ; rdfs:subPropertyOf :knows ; owl:inverseOf :taughtBy ; rdfs:range :Course .
:knows a owl:ObjectProperty ; rdfs:domain :Person . :partOf a owl:ObjectProperty .
:age a owl:DatatypeProperty ; rdfs:subPropertyOf :size . :size rdfs:range xsd:integer .
:Professor rdfs:subClassOf :Person, {some(":teaches", ":Seminar")} ; rdfs:label "professor" .
:Seminar rdfs:subClassOf :Course, {some(":partOf", ":Degree")} . :Course owl:disjointWith :Person .
:Teacher owl:equivalentClass :Lecturer, {some(":teaches", "owl:Thing")} .
:ann a :Professor ; :age 40 ; rdfs:label "Ann" .
:bob :teaches :logic, :law ; :age 40 ; owl:sameAs :rob .
:logic :partOf :maths . :maths :partOf :science . :law :source :x . :Course :source :y .
:Degree oio:hasExactSynonym "diploma" .
"""
NAMED = "FILTER(?c NOT IN (owl:Thing, owl:Nothing))"
ANSWERS = {
    # A variable stays existential within its pattern, and must have a name outside it.
    "?x { ?x :teaches ?c OPTIONAL { ?x rdfs:label ?l } }": "ann|bob|rob",
    "?x { ?x :teaches ?c OPTIONAL { ?c rdfs:label ?l } }": "bob|rob",
    "?x { ?x :age ?a FILTER NOT EXISTS { ?x :teaches [ a :Seminar ] } }": "bob|rob",
    "?x { ?x :age ?a MINUS { ?x :teaches/:partOf [ a :Degree ] } }": "bob|rob",
    "?x ?l { { ?x a :Professor } UNION { :ann rdfs:label ?l } }": "- Ann|ann -",
    "?x (COUNT(*) AS ?n) { ?x :teaches ?c } GROUP BY ?x": "bob 2|rob 2",
    "?x (COUNT(?x) AS ?n) { ?x :teaches ?c } GROUP BY ?x": "ann 1|bob 2|rob 2",
    "(SUM(?a) AS ?n) { ?x :age ?a }": "120",
    "(COUNT(*) AS ?n) { ?x :age 7 }": "0",
    "(COUNT(*) AS ?n) { ?x :age ?a FILTER(false) }": "0",
    "(GROUP_CONCAT(?c; SEPARATOR='+') AS ?n) { :ann a ?c FILTER(?c = :Person) }": "Person",
    "?x ?l { { SELECT ?x { ?x :age ?a } ORDER BY ?x LIMIT 1 } ?x rdfs:label ?l }": "ann Ann",
    "?a { BIND(IRI(CONCAT(STR(:), 'ann')) AS ?x) ?x :age ?a }": "40",
    # Annotations
    "?x { ?x rdfs:label 'Ann' ; :teaches [] }": "ann",
    "?x { VALUES ?l { 'professor' } ?x rdfs:label ?l }": "Professor",
    "?s { :Degree oboInOwl:hasExactSynonym ?s }": "diploma",
    "?x ?y { ?x :source ?y }": "Course y|law x",
    # Variable classes and properties
    "?c { :ann a ?c }": "Lecturer|Person|Professor|Teacher|Thing",
    "?c { :ann :teaches [ a ?c ] }": "Course|Seminar|Thing",
    "?c { :ann :teaches/:partOf/a ?c }": "Degree|Thing",
    "?x ?c { ?x :teaches ?y . ?y a :Seminar, ?c . ?c rdfs:subClassOf :Course }": "ann Course|ann Seminar",
    "?c { [] a ?c ; :partOf [ a :Degree ] }": "Course|Seminar|Thing",
    "?x { VALUES ?c { :Teacher } ?x a ?c }": "ann|bob|rob",
    "?p { :ann ?p [ a :Seminar ] }": "knows|teaches",
    "?p ?o { :logic ?p ?o }": "partOf maths|taughtBy bob|taughtBy rob|type Course",
    "?p { :rob ?p :bob }": "sameAs",
    "?o { :logic !(:taughtBy|a) ?o }": "maths",
    # The schema, as entailed
    "?c { ?c rdfs:subClassOf :Teacher }": "Lecturer|Professor|Teacher|Nothing",
    "?c { :Seminar rdfs:subClassOf+ ?c }": "Course|Seminar|Thing",
    "?c { :Lecturer owl:equivalentClass ?c }": "Lecturer|Teacher",
    f"?c {{ :Seminar owl:disjointWith ?c {NAMED} }}": "Lecturer|Person|Professor|Teacher",
    "?p { :teaches rdfs:subPropertyOf ?p }": "knows|teaches|topObjectProperty",
    "?p { :taughtBy owl:inverseOf ?p }": "teaches",
    f"?c {{ :teaches rdfs:domain ?c {NAMED} }}": "Lecturer|Person|Teacher",
    "?p { ?p rdfs:range :Course }": "teaches",
    "?c { :age rdfs:range ?c }": "integer",
    "?x { ?x owl:sameAs :bob }": "bob|rob",
    "?x { :ann owl:differentFrom ?x }": "law|logic",
    "?c { ?c a owl:Class }": "Course|Degree|Lecturer|Person|Professor|Seminar|Teacher",
    "?p { ?p a owl:DatatypeProperty }": "age|size",
    "?x { ?x a owl:NamedIndividual ; :age [] }": "ann|bob|rob",
    "?x { ?x a owl:Ontology }": "",
    # Class expressions
    f"?x {{ ?x a {some(':knows', some(':partOf', ':Degree'))} }}": "ann",
    "?x { ?x a [ owl:onProperty [ owl:inverseOf :teaches ] ; owl:hasValue :rob ] }": "law|logic",
    "?x { ?x a [ owl:complementOf :Person ] }": "law|logic",
    "?x { ?x a [ owl:onProperty :age ; owl:someValuesFrom [ owl:onDatatype xsd:integer ;"
    " owl:withRestrictions ( [ xsd:minInclusive 18 ] ) ] ] ; a :Professor }": "ann",
    f"?l {{ ?c rdfs:subClassOf {some(':knows', ':Course')} ; rdfs:label ?l }}": "professor",
    f"?c {{ {some(':teaches', ':Seminar')} rdfs:subClassOf ?c {NAMED} }}": "Lecturer|Person|Teacher",
    f"?p ?c {{ :Seminar rdfs:subClassOf {some('?p', '?c')} {NAMED} }}": "partOf Degree",
    f"?c {{ :Professor rdfs:subClassOf {some(':knows', '?c')} {NAMED} }}": "Course|Seminar",
    f"?c {{ :ann a {some(':knows', '?c')} }}": "Course|Seminar|Thing",
    "?p { :Professor rdfs:subClassOf ?r . ?r owl:onProperty ?p }": "teaches",
    "?c { :Professor rdfs:subClassOf/owl:someValuesFrom ?c }": "Seminar",
    # Repeated paths, also through implied elements
    "?y { :logic :partOf+ ?y }": "maths|science",
    "?y { ?y :partOf* :maths }": "logic|maths",
    "?x { ?x (:teaches|:partOf)+ [ a :Degree ] }": "ann",
    "?x { ?x :teaches/:partOf* [ a :Seminar ] }": "ann",
    "?x { ?x :teaches/:partOf? [ a :Degree ] }": "ann",
    "?y { :ann (:teaches/:taughtBy)+ ?y }": "ann",
}


@pytest.fixture(scope="module")
def reasoner():
    with opened(TURTLE) as reasoner:
        yield reasoner


@pytest.mark.slow
@pytest.mark.parametrize("query", ANSWERS)
def test_rows(query, reasoner):
    assert "|".join(rows(reasoner, f"SELECT {query}")) == ANSWERS[query]


@pytest.mark.slow
@pytest.mark.parametrize("query", [query for query in ANSWERS if ANSWERS[query]])
def test_a_row_can_be_checked_and_explained(query, reasoner):
    row = reasoner.query(f"SELECT {query}")[0]
    assert reasoner.check(f"SELECT {query}", *row)
    assert not reasoner.check(f"SELECT {query}", "x" if row[0] else "y", *row[1:])
    assert len(str(reasoner.explain(f"SELECT {query}", *row)).splitlines()) > 1


def test_an_explanation_has_atoms_schema_triples_annotations_and_what_is_not_known(reasoner):
    query = """SELECT ?x ?c { ?x a ?c ; rdfs:label ?l . ?c rdfs:subClassOf :Person
                              FILTER NOT EXISTS { ?x :teaches :logic } }"""
    explanation = reasoner.explain(query, "ann", "Professor")
    assert explanation.axioms == ("ann Type Professor", "Professor SubClassOf Person")
    assert 'ann rdfs:label "Ann"' in str(explanation)
    assert "no match is known for the pattern of NOT EXISTS" in str(explanation)
    with pytest.raises(QueryError, match="not an answer"):
        reasoner.explain(query, "bob", "Person")


def test_named_only_keeps_variables_off_implied_elements_but_not_class_expressions(reasoner):
    assert rows(reasoner, "SELECT ?c { :ann :teaches [ a ?c ] }", named_only=True) == []
    query = f"SELECT ?x {{ ?x a {some(':teaches', ':Seminar')} }}"
    assert rows(reasoner, query, named_only=True) == ["ann"]


def test_classes_and_properties_come_as_owlready2_entities(reasoner):
    ((concept, role, nothing),) = reasoner.query(
        "SELECT ?c ?p ?z { ?c rdfs:label 'professor' . ?p owl:inverseOf :taughtBy OPTIONAL { ?c :age ?z } }"
    )
    assert isinstance(concept, owlready2.ThingClass)
    assert isinstance(role, owlready2.ObjectPropertyClass)
    assert nothing is None


def test_construct_and_describe(reasoner):
    query = "CONSTRUCT { ?x <urn:has> [ <urn:weight> 40.0 ] . ?a <urn:of> ?x } { ?x a :Professor ; :age ?a }"
    assert rows(reasoner, query) == ["_ weight 40.0", "ann has _"]
    assert rows(reasoner, "DESCRIBE :maths ?x { ?x :partOf :science }") == ["maths partOf science"]
    assert reasoner.check(query.replace("[ <urn:weight> 40.0 ]", "?a"), "ann", "<urn:has>", 40)


def test_pages_of_any_triples_are_those_of_the_whole_graph(reasoner):
    query = "SELECT * { ?s ?p ?o }"
    everything = rows(reasoner, query, standard=True)
    offsets = range(0, len(everything) + 1, 40)
    pages = [rows(reasoner, f"{query} OFFSET {offset} LIMIT 40", standard=True) for offset in offsets]
    assert sorted(row for page in pages for row in page) == sorted(everything)


def test_standard_keeps_duplicates_and_blank_nodes_and_takes_unknown_iris():
    with opened(":a :p :b, :c, [ :q 1 ] .") as reasoner:
        assert rows(reasoner, "SELECT ?x { ?x :p ?y }") == ["a"]
        assert rows(reasoner, "SELECT ?x { ?x :p ?y }", standard=True) == ["a"] * 3
        assert rows(reasoner, "SELECT ?v { :a :p ?y OPTIONAL { ?y :q ?v } }") == ["-", "1"]
        for query in ("SELECT ?y { ?x :p ?y }", "q(?y) :- p(?x, ?y)"):
            assert rows(reasoner, query, standard=True) == ["_", "b", "c"]
            with pytest.warns(QueryWarning, match="1 row was left out"):
                assert rows(reasoner, query) == ["b", "c"]
        escaped = r"BASE <urn:x> SELECT ?\u0078 { ?x :\u0070 :b FILTER(?x != <?y> && '\\u0061' != 'a') }"
        assert rows(reasoner, escaped, standard=True) == ["a"]
        for pattern in ("?x :unknown ?y", "?x a :Unknown", ":unknown a owl:Thing . ?x :p ?y"):
            assert rows(reasoner, f"SELECT ?x {{ {pattern} }}", standard=True) == []
            with pytest.raises(QueryError, match="unknown"):
                reasoner.query(f"SELECT ?x {{ {pattern} }}")


UNION = ":a a [ owl:unionOf (:A :B) ] ; :age 1 . :A rdfs:subClassOf :C . :B rdfs:subClassOf :C . :b a :C ."


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "sound"),
    [
        ("SELECT ?x { ?x a :C OPTIONAL { ?x rdfs:label ?l } }", True),
        ("SELECT ?x { ?x :age 1 FILTER NOT EXISTS { ?x a :C } }", False),
        ("SELECT ?x { ?x :age 1 MINUS { ?x a :C } }", False),
        ("SELECT * { ?x :age 1 OPTIONAL { ?y a :C } }", False),
        ("SELECT (COUNT(*) AS ?n) { ?x a :C }", False),
        ("ASK { FILTER NOT EXISTS { :a a :C } }", False),
    ],
)
def test_an_incomplete_pattern_under_a_negation_or_a_count_may_make_rows_wrong(query, sound):
    with opened(UNION, effort=0) as reasoner:
        with pytest.warns(
            IncompleteWarning, match="answers may be missing" if sound else "rows may be wrong"
        ):
            answers = reasoner.query(query)
        assert (answers.complete, answers.sound) == (False, sound)
        assert ("may be wrong" in answers.caveats[-1]) is not sound


def test_cases_settle_the_patterns():
    with opened(UNION) as reasoner:
        assert rows(reasoner, "SELECT (COUNT(*) AS ?n) { ?x a :C }") == ["2"]
        assert rows(reasoner, "SELECT ?x { { ?x a :A } UNION { ?x a :B } OPTIONAL { ?x :age ?n } }") == ["a"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("p only A", "a"),
        ("p min 2 A", "a"),
        ("p max 2 A", "a"),
        ("p exactly 2", "a"),
        ("p some (B or C)", "a"),
        ("p some (not D)", "a"),
        ("A and (B or not D)", "b c"),
    ],
)
def test_class_expressions_outside_el(expression, expected):
    turtle = """:a :p :b, :c ; a [ owl:onProperty :p ; owl:allValuesFrom [ owl:oneOf (:b :c) ] ] .
        :b a :A ; owl:differentFrom :c . :c a :A . :A rdfs:subClassOf [ owl:unionOf (:B :C) ] .
        :D owl:disjointWith :B, :C ."""
    with opened(turtle) as reasoner:
        assert rows(reasoner, expression) == expected.split()
        assert rows(reasoner, f"q(?x) :- ({expression})(?x)") == expected.split()


def test_owlready2_classes_are_queries(reasoner):
    world = reasoner.world
    construct = world[T + "teaches"].some(world[T + "Seminar"])
    assert rows(reasoner, construct) == rows(reasoner, world[T + "Professor"]) == ["ann"]
    assert reasoner.check(construct, "ann")
    assert not reasoner.check(construct, world[T + "bob"])
    assert "ann Type Professor" in reasoner.explain(construct, world[T + "ann"]).axioms
    with pytest.raises(QueryError, match="not int"):
        reasoner.query(5)


def test_without_individuals_an_empty_result_points_to_subclasses(reasoner):
    assert reasoner.query("Seminar").notes == ()
    with opened(":A rdfs:subClassOf :B .") as empty:
        assert "elowl subclasses" in empty.query("B").notes[0]
        assert empty.query("SELECT ?l { :A rdfs:label ?l }").notes == ()


def test_compare_sorts_the_rows_of_any_query(reasoner):
    found = reasoner.compare("SELECT ?x { ?x :teaches [] OPTIONAL { ?x rdfs:label ?l } }")
    groups = (found.stored, found.inferred, found.implied)
    assert [[x.name for (x,) in group] for group in groups] == [["bob"], ["rob"], ["ann"]]


@pytest.mark.slow
@pytest.mark.parametrize("join", ["{} .", "OPTIONAL {{ {} }}"])
def test_the_timeout_stops_a_cross_product(join):
    with opened("".join(f":a{n} :n {n} ." for n in range(300))) as reasoner:
        assert reasoner.query("ASK { ?x :n ?v }")
        reasoner.timeout = 0.2
        patterns = " ".join(join.format(f"?x{n} ?p{n} ?v{n}") for n in range(4))
        with pytest.raises(ReasonerTimeout):
            reasoner.query(f"SELECT * {{ {patterns} }}")


@pytest.mark.slow
def test_a_query_in_another_syntax_does_not_load_the_evaluator():
    program = (
        f"import elowl, sys; elowl.Reasoner({str(ONTOLOGIES / 'university.ttl')!r}).query('Teacher');"
        "sys.exit(int('elowl.sparql.algebra' in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.slow
def test_mapped_labels_and_text_columns(tmp_path):
    (tmp_path / "people.csv").write_text("id,name,age\np1,Kim,42\np2,Lou,7\n")
    (tmp_path / "mapping.toml").write_text(
        f'[[map]]\nsource = "people.csv"\nsubject = "{T}{{id}}"\nclass = "Person"\nlabel = "name"\n'
        'values.age = "age"\n'
    )
    turtle = ":Person a owl:Class . :age a owl:DatatypeProperty ."
    with opened(turtle, mapping=tmp_path / "mapping.toml") as reasoner:
        assert rows(reasoner, "SELECT ?x ?l { ?x a :Person ; rdfs:label ?l }") == ["p1 Kim", "p2 Lou"]
        assert rows(reasoner, "SELECT ?p { ?x ?p 'Kim' }") == ["label"]
        assert rows(reasoner, "SELECT ?o { :p2 ?p ?o }") == ["Person", "7", "Lou"]
        with pytest.warns(QueryWarning) as caught:
            assert rows(reasoner, "SELECT ?x { ?x :age ?a FILTER(?a > 30) }") == []
        assert any("mapping.toml" in str(each.message) for each in caught)


@pytest.mark.slow
def test_a_selective_neighbour_limits_what_is_read(monkeypatch):
    turtle = ":a1 a :Rare ." + "".join(
        f':a{n} rdfs:label "l{n}" ; :n {n} ; :m {n} ; :p :a{n + 1} .' for n in range(500)
    )
    read, value = [], Terms.value

    def counted(terms, literal, **how):
        read.append(literal)
        return value(terms, literal, **how)

    monkeypatch.setattr(Terms, "value", counted)
    with opened(turtle) as reasoner:
        for pattern in (
            "?x a :Rare OPTIONAL { ?x rdfs:label ?l }",
            "?x rdfs:label ?l ; a :Rare ; :n ?v",
            "?x a :Rare FILTER EXISTS { ?x :m ?v FILTER(?v > 0) }",
            "?x rdfs:label ?l FILTER(?x = :a1)",
            "?x rdfs:label ?l { SELECT ?x { ?x :p ?y } LIMIT 1 OFFSET 1 }",
            "?x a :Rare ; ?p ?o",
        ):
            assert rows(reasoner, f"SELECT ?x {{ {pattern} }}") == ["a1"]
            assert len(read) < 50, pattern
            read.clear()
        assert len(reasoner.query("SELECT ?l { ?x rdfs:label ?l }")) == 500 <= len(read)
