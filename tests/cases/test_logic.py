"""Small knowledge bases whose answers take the search, one construct at a time. Each model is checked."""

import pytest

import elowl
from tests.cases.generator import document
from tests.reference import local_names

pytestmark = pytest.mark.filterwarnings("error::elowl.errors.IncompleteWarning")


def integers(low, high):
    bounds = f'xsd:minInclusive "{low}"^^xsd:integer xsd:maxInclusive "{high}"^^xsd:integer'
    return f"DatatypeRestriction(xsd:integer {bounds})"


def opened(folder, axioms, **options):
    (folder / "case.ofn").write_text(document([axioms]), encoding="utf-8")
    return elowl.Reasoner(folder / "case.ofn", **options)


EITHER = "ClassAssertion(ObjectUnionOf(:A :B) :a)"
TREE = (
    "InverseFunctionalObjectProperty(:r) SubClassOf(:A ObjectMinCardinality(2 :r :A)) ClassAssertion(:A :a)"
)
X, Y = "Variable(:x)", "Variable(:y)"
ANSWERS = {
    "union": (f"{EITHER} SubClassOf(:A :C) SubClassOf(:B :C)", ":C", "a"),
    "one case only": (f"{EITHER} SubClassOf(:A :C)", ":C", ""),
    "union of queries": (EITHER, "SELECT ?x { { ?x a :A } UNION { ?x a :B } }", "a"),
    "excluded middle": (
        "ClassAssertion(:A :b) ClassAssertion(ObjectComplementOf(:A) :d) ObjectPropertyAssertion(:r :a :b)"
        " ObjectPropertyAssertion(:r :a :c) ObjectPropertyAssertion(:s :b :c)"
        " ObjectPropertyAssertion(:s :c :d) SubClassOf(ObjectComplementOf(:A) :B)",
        "q(?x) :- :r(?x, ?y), :A(?y), :s(?y, ?z), :B(?z)",
        "a",
    ),
    "enumeration": (
        "ClassAssertion(ObjectOneOf(:b :c) :a) ClassAssertion(:A :b) ClassAssertion(:A :c)",
        ":A",
        "abc",
    ),
    "functional with an implied value": (
        "FunctionalObjectProperty(:r) ClassAssertion(ObjectSomeValuesFrom(:r :A) :a)"
        " ClassAssertion(ObjectSomeValuesFrom(:r :B) :a)",
        ":r some (:A and :B)",
        "a",
    ),
    "cycle through merged implied elements": (
        "SubObjectPropertyOf(:r :t) SubObjectPropertyOf(:s :t) FunctionalObjectProperty(:t)"
        " ClassAssertion(ObjectSomeValuesFrom(:r :A) :a) ClassAssertion(ObjectSomeValuesFrom(:s :A) :a)",
        "q(?x) :- :r(?x, ?y), :s(?x, ?y)",
        "a",
    ),
    "no cycle through a shared witness": (
        f"{EITHER} SubClassOf(ObjectUnionOf(:A :B) ObjectSomeValuesFrom(:r ObjectUnionOf(:A :B)))",
        "q(?x) :- :r(?x, ?y), :r(?y, ?z), :r(?z, ?z)",
        "",
    ),
    "qualified cardinality": (
        "ClassAssertion(ObjectMaxCardinality(1 :r :A) :a) ObjectPropertyAssertion(:r :a :b)"
        " ObjectPropertyAssertion(:r :a :c) ClassAssertion(:A :b) DifferentIndividuals(:b :c)"
        " SubClassOf(ObjectComplementOf(:A) :B)",
        ":B",
        "c",
    ),
    "closed world": (
        "EquivalentClasses(:A ObjectExactCardinality(1 :r)) ObjectPropertyAssertion(:r :a :b)"
        " ObjectPropertyAssertion(:r :c :b) ClassAssertion(ObjectAllValuesFrom(:r ObjectOneOf(:b)) :a)",
        ":A",
        "a",
    ),
    "range of a chain": (
        "SubObjectPropertyOf(ObjectPropertyChain(:r :s) :u) ObjectPropertyRange(:u :B)"
        " ClassAssertion(ObjectSomeValuesFrom(:r ObjectSomeValuesFrom(:s :A)) :a)",
        ":r some (:s some (:A and :B))",
        "a",
    ),
    "key": (
        f"{EITHER} ClassAssertion(:C :b) ClassAssertion(:D :b) SubClassOf(ObjectUnionOf(:A :B) :C)"
        ' HasKey(:C () (:m)) DataPropertyAssertion(:m :a "1"^^xsd:int)'
        ' DataPropertyAssertion(:m :b "1.0"^^xsd:decimal)',
        ":D",
        "ab",
    ),
    "key with an implied value": (
        f"HasKey(owl:Thing () (:m)) ClassAssertion(DataMinCardinality(2 :m {integers(1, 2)}) :a)"
        f" ClassAssertion(DataSomeValuesFrom(:m {integers(1, 2)}) :b) ClassAssertion(:D :b)",
        ":D",
        "ab",
    ),
    "ranges that cover a range": (
        f"ClassAssertion(DataSomeValuesFrom(:m {integers(1, 9)}) :a)"
        f" SubClassOf(DataSomeValuesFrom(:m {integers(0, 4)}) :A)"
        f" SubClassOf(DataSomeValuesFrom(:m {integers(5, 9)}) :A)",
        ":A",
        "a",
    ),
    "a range that is used up": (
        "ClassAssertion(DataMinCardinality(2 :m xsd:boolean) :a)",
        "q(?x) :- :m(?x, true)",
        "a",
    ),
    "rule in each case": (
        f"{EITHER} ObjectPropertyAssertion(:r :a :b)"
        f" DLSafeRule(Body(ClassAtom(:A {X}) ObjectPropertyAtom(:r {X} {Y})) Head(ClassAtom(:C {Y})))"
        " SubClassOf(:B ObjectAllValuesFrom(:r :C))",
        ":C",
        "b",
    ),
    "rule with a built-in": (
        f'{EITHER} SubClassOf(:B :C) DataPropertyAssertion(:m :a "7"^^xsd:integer)'
        f" DLSafeRule(Body(ClassAtom(:A {X}) DataPropertyAtom(:m {X} {Y})"
        f' BuiltInAtom(<http://www.w3.org/2003/11/swrlb#lessThan> {Y} "8"^^xsd:integer))'
        f" Head(ClassAtom(:C {X})))",
        ":C",
        "a",
    ),
    "rule that skips implied elements": (
        "ClassAssertion(ObjectSomeValuesFrom(:r ObjectUnionOf(:A :B)) :a) SubClassOf(:B :C)"
        f" DLSafeRule(Body(ClassAtom(:A {X})) Head(ClassAtom(:C {X})))",
        ":r some :C",
        "",
    ),
    "only an infinite model": (
        f"{TREE} SubClassOf(ObjectMinCardinality(3 :r) :B)",
        ":B",
        "",
    ),
    "an answer in an infinite model": (
        TREE,
        ":r some (:r some (:r some (inverse :r only :A)))",
        "a",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", ANSWERS)
def test_answers(name, tmp_path, models):
    axioms, query, certain = ANSWERS[name]
    query = f"PREFIX : <http://example.org/t#> {query}" if query.startswith("SELECT") else query
    with opened(tmp_path, axioms) as reasoner:
        assert reasoner.is_consistent()
        assert local_names(reasoner.query(query)) == [[each] for each in certain]
        assert [each for each in "abcd" if reasoner.check(query, f":{each}")] == list(certain)


CONTRADICTIONS = {
    "both cases": f"{EITHER} ClassAssertion(:C :a) DisjointClasses(:A :B :C)",
    "three in two": ("ClassAssertion(ObjectMinCardinality(3 :r ObjectOneOf(:b :c)) :a)"),
    "max 1": (
        "ClassAssertion(ObjectMaxCardinality(1 :r :A) :a) ClassAssertion(ObjectMinCardinality(2 :r :B) :a)"
        " SubClassOf(:B :A)"
    ),
    "too few values": f"ClassAssertion(DataMinCardinality(4 :m {integers(1, 3)}) :a)",
    "an endless tree under a counting individual": (
        f"{TREE} SubClassOf(:A ObjectHasValue(:s :b))"
        " ClassAssertion(ObjectMaxCardinality(3 ObjectInverseOf(:s)) :b)"
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CONTRADICTIONS)
def test_contradictions(name, tmp_path, models):
    with opened(tmp_path, CONTRADICTIONS[name]) as reasoner:
        assert not reasoner.is_consistent()
        with pytest.raises(elowl.InconsistentOntologyError):
            reasoner.query(":E")
    assert not models


def test_literals_of_an_unknown_datatype_may_be_equal(tmp_path):
    axioms = (
        'DataPropertyAssertion(:m :a "1"^^:unit) DataPropertyAssertion(:m :a "01"^^:unit)'
        " ClassAssertion(DataMaxCardinality(1 :m) :a)"
    )
    with opened(tmp_path, axioms) as reasoner, pytest.warns(elowl.IncompleteWarning, match="cannot test"):
        assert reasoner.is_consistent()
