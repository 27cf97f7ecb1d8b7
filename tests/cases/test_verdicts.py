"""Results that a shortcut once got wrong while calling them complete, and others of their kinds."""

import io
import warnings

import pytest

import elowl
from tests.cases.generator import document
from tests.reference import local_names

pytestmark = pytest.mark.filterwarnings("error::elowl.errors.IncompleteWarning")

ONE, FIVE = '"1"^^xsd:integer', '"5"^^xsd:integer'
TEACHER = "SubClassOf(:A ObjectSomeValuesFrom(:r :B)) DataPropertyDomain(:m :C)"
PARCEL = (
    "HasKey(:B () (:m)) ObjectPropertyRange(:r :B) SubClassOf(:A ObjectHasValue(:r :a)) ClassAssertion(:B :b)"
    f" DataPropertyAssertion(:m :a {ONE}) DataPropertyAssertion(:m :b {ONE})"
)
ENTAILED = [
    (TEACHER, ":A and :m value 50 SubClassOf :r some :B"),
    (TEACHER, ":A and not :D SubClassOf :r some :B"),
    (TEACHER, ":A and :s Self SubClassOf :r some :B"),
    (TEACHER, ":A and :s Self SubClassOf :s some :A"),
    (TEACHER, ":m Domain :C or :B"),
    (f"{PARCEL} ClassAssertion(:C :b)", ":A SubClassOf :r some :C"),
    (f"{PARCEL} DifferentIndividuals(:a :b)", ":A SubClassOf owl:Nothing"),
    (
        "ObjectPropertyRange(:r :B) SubClassOf(:A ObjectHasValue(:r :a))"
        " DLSafeRule(Body(ClassAtom(:B Variable(:x))) Head(ClassAtom(:C Variable(:x))))",
        ":A SubClassOf :r some :C",
    ),
    (
        "SubClassOf(owl:Thing DataAllValuesFrom(:m xsd:integer)) DataPropertyRange(:n xsd:string)",
        ":m DisjointWith :n",
    ),
    (
        f"DataPropertyRange(:m DataOneOf({ONE})) SubClassOf(owl:Thing DataHasValue(:n {ONE}))",
        ":m SubPropertyOf :n",
    ),
    (f"DataPropertyRange(:m DataOneOf({ONE}))", "Functional: :m"),
    ("DataPropertyDomain(:m :A) SubClassOf(:A DataAllValuesFrom(:m xsd:int))", ":m Range xsd:long"),
    (
        "HasKey(:A () (:n)) DataPropertyRange(:m xsd:integer)"
        f" SubClassOf(DataSomeValuesFrom(:m xsd:integer) DataHasValue(:n {ONE}))",
        ":A HasKey :m",
    ),
    ("DataPropertyDomain(owl:topDataProperty :A)", ":a Type :A"),
    ("SubClassOf(:A DataAllValuesFrom(owl:topDataProperty xsd:integer))", ":A SubClassOf owl:Nothing"),
    ("SubClassOf(:A DataMinCardinality(300 :m xsd:byte))", ":A SubClassOf owl:Nothing"),
]


def opened(axioms, **options):
    return elowl.Reasoner(io.StringIO(document([axioms])), **options)


@pytest.mark.parametrize(("axioms", "asked"), ENTAILED[:-1])
def test_an_axiom_that_follows_is_entailed(axioms, asked):
    with opened(axioms) as reasoner:
        assert reasoner.is_entailed(asked)


@pytest.mark.parametrize(("axioms", "asked"), ENTAILED)
def test_the_engine_alone_says_yes_or_warns(axioms, asked):
    with (
        opened(axioms, effort=0) as reasoner,
        warnings.catch_warnings(record=True, action="always") as caught,
    ):
        assert reasoner.is_entailed(asked) or caught


def test_a_key_of_two_disjoint_data_properties_does_not_follow():
    with opened("DisjointDataProperties(:m :n)") as reasoner:
        assert not reasoner.is_entailed(":A HasKey :m, :n")


@pytest.mark.parametrize(
    "axiom",
    [
        "SubDataPropertyOf(owl:topDataProperty :m) DataPropertyRange(:m xsd:integer)",
        "FunctionalDataProperty(owl:topDataProperty)",
        "DisjointDataProperties(owl:topDataProperty :m)",
        "ClassAssertion(DataMaxCardinality(3 owl:topDataProperty) :a)",
    ],
)
def test_an_axiom_that_reads_the_top_data_property_leaves_a_caveat(axiom):
    with opened(axiom) as reasoner, pytest.warns(elowl.IncompleteWarning, match="top data property"):
        reasoner.is_consistent()


@pytest.mark.parametrize(
    ("axioms", "values"),
    [
        (
            "ClassAssertion(DataSomeValuesFrom(:m xsd:boolean) :a)"
            ' NegativeDataPropertyAssertion(:m :a "true"^^xsd:boolean)',
            {False},
        ),
        (
            "ClassAssertion(DataSomeValuesFrom(:m"
            f" DatatypeRestriction(xsd:integer xsd:minInclusive {FIVE})) :a)"
            f" DataPropertyRange(:m DatatypeRestriction(xsd:integer xsd:maxInclusive {FIVE}))",
            {5},
        ),
        ("ClassAssertion(DataMinCardinality(2 :m xsd:boolean) :a)", {False, True}),
        ("ClassAssertion(DataSomeValuesFrom(:m xsd:boolean) :a)", set()),
    ],
)
def test_a_value_without_an_alternative_is_listed(axioms, values):
    with opened(axioms) as reasoner:
        assert reasoner.data_property_values(":a", ":m") == values


def turtle(text):
    prefixes = {"": "http://example.org/t#", "owl": "http://www.w3.org/2002/07/owl#"}
    prefixes["xsd"] = "http://www.w3.org/2001/XMLSchema#"
    header = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in prefixes.items())
    return elowl.Reasoner(io.StringIO(header + text))


@pytest.mark.parametrize("zero", ['"0"^^xsd:decimal', "0.0", '"-0"^^xsd:integer', '"0/3"^^owl:rational'])
def test_a_cardinality_is_any_whole_number(zero):
    restriction = f"[ a owl:Restriction ; owl:onProperty :r ; owl:maxCardinality {zero} ]"
    with turtle(f":r a owl:ObjectProperty . :a :r :b ; a {restriction} .") as reasoner:
        assert not reasoner.is_consistent()


def test_a_declaration_of_same_as_or_different_from_changes_nothing():
    with turtle(
        "owl:sameAs a owl:ObjectProperty . owl:differentFrom a owl:ObjectProperty ."
        " :a owl:sameAs :c . [] a owl:AllDifferent ; owl:distinctMembers ( :a :b ) ."
    ) as reasoner:
        assert local_names(reasoner.query("SELECT ?x { :b owl:differentFrom ?x }")) == [["a"], ["c"]]
        assert local_names(reasoner.query("SELECT ?x { :c owl:sameAs ?x }")) == [["a"], ["c"]]


PETS = (
    "DisjointClasses(:A :B) SubObjectPropertyOf(:r :t) ClassAssertion(:B :b)"
    " ClassAssertion(ObjectSomeValuesFrom(:r :A) :a) ClassAssertion(ObjectSomeValuesFrom(:s :B) :a)"
)


@pytest.mark.parametrize(
    ("pattern", "rows"),
    [
        ("?x :r ?y . ?x :t ?z . ?y owl:sameAs ?z", [["a"]]),
        ("?x :r ?y . ?x :s ?z . ?y owl:sameAs ?z", []),
        ("?x :r ?y . ?y owl:differentFrom :b", [["a"]]),
        ("?x :s ?y . :b owl:differentFrom ?y", []),
    ],
)
def test_implied_elements_are_compared(pattern, rows):
    with opened(PETS) as reasoner:
        assert local_names(reasoner.query(f"SELECT ?x {{ {pattern} }}")) == rows


def test_a_difference_of_two_implied_elements_leaves_a_caveat():
    with opened(PETS) as reasoner, pytest.warns(elowl.IncompleteWarning, match="differentFrom"):
        reasoner.query("SELECT ?x { ?x :r ?y . ?x :s ?z . ?y owl:differentFrom ?z }")


def test_the_search_has_the_assertions_of_a_mapping_with_some(tmp_path):
    axioms = (
        "SubClassOf(ObjectSomeValuesFrom(:r :A) ObjectUnionOf(:B :C)) SubClassOf(:B :D) SubClassOf(:C :D)"
    )
    (tmp_path / "rows.csv").write_text("id\nx\n")
    (tmp_path / "mapping.toml").write_text(
        '[[map]]\nsource = "rows.csv"\nsubject = "http://example.org/t#{id}"\nsome.r = "A"\n'
    )
    with opened(axioms, mapping=tmp_path / "mapping.toml") as reasoner:
        assert local_names(reasoner.query(":D")) == [["x"]]
