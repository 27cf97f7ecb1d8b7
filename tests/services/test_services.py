"""The services' arguments, conventions, errors and caveats."""

import owlready2
import pytest

import elowl
from elowl.services.reports import classification
from tests.reference import ONTOLOGIES
from tests.services.expected import names

pytestmark = pytest.mark.filterwarnings("error::elowl.errors.IncompleteWarning")


@pytest.mark.parametrize(
    ("method", "arguments", "result"),
    [
        ("superclasses", ["Chair"], "Person Professor Teacher Thing"),
        ("superclasses", ["'graduate student'", True], "Student"),
        ("superclasses", ["Chair or GraduateStudent"], "Person Thing"),
        ("superclasses", ["{alice, carol}", True], "Professor"),
        ("superclasses", ["inverse advisor some Thing", True], "Professor"),
        ("superclasses", ["age some xsd:integer"], "Person Thing"),
        ("superclasses", ["Thing"], ""),
        ("subclasses", ["Teacher"], "Chair Nothing Professor"),
        ("subclasses", ["Chair", True], "Nothing"),
        ("subclasses", ["Thing", True], "Course Department Person"),
        ("subclasses", ["advisor some (teaches some Course)", True], "GraduateStudent"),
        ("subclasses", ["not Person"], "Course GraduateCourse Nothing"),
        ("equivalent_classes", ["owl:topObjectProperty some Professor"], "Thing"),
        ("equivalent_classes", ["Teacher"], "Teacher"),
        ("equivalent_classes", ["teaches some Thing"], "Teacher"),
        ("equivalent_classes", ["teaches only Course"], "Thing"),
        ("equivalent_classes", ["Person and Course"], "Nothing"),
        ("superproperties", ["head of"], "worksFor"),
        ("subproperties", ["worksFor", True], "headOf"),
        ("subproperties", ["inverse worksFor"], ""),
        ("equivalent_properties", ["inverse teaches"], "taughtBy"),
        ("instances", ["Professor"], "alice bob carol"),
        ("instances", ["Professor", True], "alice bob"),
        ("instances", ["not Person"], "databases logic"),
        ("types", ["dave"], "Person Student Thing"),
        ("types", ["carol", True], "Chair"),
        ("object_property_values", ["carol", "worksFor"], "computing"),
        ("object_property_values", ["logic", "inverse takes"], "dave"),
        ("object_property_values", ["alice", "teaches"], ""),
        ("same_individuals", ["bob"], "bob"),
    ],
)
def test_university(university, method, arguments, result):
    assert names(getattr(university, method)(*arguments)) == result


def test_owlready2_objects_go_in_and_come_out(university):
    u = university.world.get_namespace("http://example.org/university#")
    assert university.superclasses(u.Person & u.headOf.some(u.Department), direct=True) == {u.Professor}
    assert university.instances(owlready2.Inverse(u.takes).value(u.dave)) == {u.logic}
    assert university.superproperties(u.headOf) == {u.worksFor}
    assert university.data_property_values(u.bob, u.age) == {41}
    assert university.is_entailed(u.Chair, u.teaches.some(u.Course))
    assert university.is_entailed(u.carol, u.Teacher)
    assert university.is_entailed(u.headOf, u.worksFor)
    assert university.is_entailed(u.carol, u.teaches, u.databases)
    assert university.is_entailed(u.bob, u.age, 41)
    assert not university.is_entailed(u.bob, u.age, "41")
    assert not university.is_satisfiable(u.Course & u.takes.some(owlready2.Thing))


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("subclasses", ["Profesor"], "did you mean Professor"),
        ("subclasses", ["alice"], "an individual, not a class"),
        ("subclasses", [3], "not an owlready2 class"),
        ("subclasses", [""], "expected"),
        ("subproperties", ["Person"], "a class, not a property"),
        ("types", ["Person"], "a class, not an individual"),
        ("types", [None], "not an individual"),
        ("types", [owlready2.Thing], "a class, not an individual"),
        ("data_property_values", ["bob", "teaches"], "use object_property_values"),
        ("object_property_values", ["bob", "age"], "use data_property_values"),
        ("is_entailed", [], "takes the text of an axiom"),
        ("is_entailed", ["Profesor", "Person"], "did you mean Professor"),
        ("is_entailed", ["age", "teaches"], "object property with a data property"),
    ],
)
def test_bad_arguments(university, method, arguments, message):
    with pytest.raises(elowl.QueryError, match=message):
        getattr(university, method)(*arguments)


AXIOMS = """
    SubClassOf(:A :B) DisjointClasses(:B :C) EquivalentClasses(:D ObjectSomeValuesFrom(:r :B))
    SubObjectPropertyOf(:s :r) ObjectPropertyRange(:s :A) ObjectPropertyDomain(:s :C)
    TransitiveObjectProperty(:t) InverseObjectProperties(:t :u)
    FunctionalObjectProperty(:f) SubObjectPropertyOf(:g :f) InverseObjectProperties(:g :h)
    ReflexiveObjectProperty(:e) SubObjectPropertyOf(:e :w) SymmetricObjectProperty(:w)
    SubDataPropertyOf(:p :q) FunctionalDataProperty(:q) DataPropertyRange(:q xsd:integer)
    DataPropertyDomain(:q :A) DataPropertyRange(:n xsd:string) HasKey(:B () (:q))
    ClassAssertion(:A :a) ClassAssertion(:C :c) DataPropertyAssertion(:p :a "1"^^xsd:integer)
    DataPropertyAssertion(:q :b "01"^^xsd:integer) ObjectPropertyAssertion(:s :c :d)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entailed", "not_entailed"),
    [
        ("s some Thing SubClassOf D and C", "r some Thing SubClassOf D"),
        ("A SubClassOf not C", "D SubClassOf not C"),
        ("D SubClassOf s only (B and not C)", "D SubClassOf r only B"),
        ("A SubClassOf g max 1 Thing", "A SubClassOf r max 1 Thing"),
        ("r some (A or B) EquivalentTo D", "r some (A or C) EquivalentTo D"),
        ("A DisjointWith s some Thing", "DisjointClasses: A, C, D"),
        ("B DisjointUnionOf B, Nothing", "B DisjointUnionOf A, C"),
        ("u o u SubPropertyOf u", "t o u SubPropertyOf u"),
        ("r SubPropertyOf owl:topObjectProperty", "owl:topObjectProperty SubPropertyOf r"),
        ("inverse t EquivalentTo u", "r EquivalentTo s"),
        ("u InverseOf t", "f InverseOf h"),
        ("s DisjointWith inverse s", "s DisjointWith t"),
        ("s Domain D", "r Domain D"),
        ("s Range B", "r Range B"),
        ("Functional: g", "Functional: h"),
        ("InverseFunctional: h", "InverseFunctional: g"),
        ("Transitive: s", "Transitive: r"),
        ("Symmetric: w", "Symmetric: e"),
        ("Asymmetric: s", "Asymmetric: r"),
        ("Reflexive: owl:topObjectProperty", "Irreflexive: owl:topObjectProperty"),
        ("Thing SubClassOf owl:topObjectProperty some B", "owl:topObjectProperty Range B"),
        ("Reflexive: w", "Reflexive: t"),
        ("Irreflexive: s", "Irreflexive: r"),
        ("p SubPropertyOf q", "q SubPropertyOf p"),
        ("p DisjointWith n", "p DisjointWith q"),
        ("p Domain B", "n Domain B"),
        ("p Range xsd:decimal", "p Range xsd:nonNegativeInteger"),
        ("Functional: p", "Functional: n"),
        ("A HasKey p", "A HasKey n"),
        ("c Type D and not A", "c Type not D"),
        ("c r d", "d r c"),
        ("b p 1", "b p 2"),
        ("not (a s c)", "not (a r c)"),
        ("not (a q 2)", "not (d q 2)"),
        ("a SameAs b", "a SameAs d"),
        ("DifferentIndividuals: a, c", "DifferentIndividuals: a, c, d"),
    ],
)
def test_each_kind_of_axiom(reasoner_for, entailed, not_entailed):
    reasoner = reasoner_for(AXIOMS)
    assert reasoner.is_entailed(entailed)
    assert not reasoner.is_entailed(not_entailed)


def test_equal_individuals_share_their_values(reasoner_for):
    reasoner = reasoner_for(AXIOMS)
    assert names(reasoner.same_individuals("a")) == "a b"
    assert reasoner.data_property_values("b", "p") == {1}


def test_a_data_property_without_possible_values_is_below_all(reasoner_for):
    reasoner = reasoner_for(AXIOMS + "SubDataPropertyOf(:m :n) SubDataPropertyOf(:m :q)")
    assert names(reasoner.superproperties("m", direct=True)) == "n p"


def test_a_stated_axiom_is_entailed_even_outside_el(reasoner_for):
    assert reasoner_for("SubClassOf(:A ObjectMinCardinality(2 :r :B))").is_entailed("A SubClassOf r min 2 B")


def test_only_a_verdict_that_may_be_wrong_warns(reasoner_for):
    axioms = "SubClassOf(:A ObjectUnionOf(:B :C)) SubClassOf(:B :D) SubClassOf(:C :D)"
    assert reasoner_for(axioms).is_entailed("A", "D")
    reasoner = reasoner_for(axioms, effort=0)
    assert reasoner.is_entailed("B", "D")
    assert names(reasoner.superclasses("B")) == "D Thing"
    for ask in (
        lambda: reasoner.is_entailed("A", "D"),
        lambda: reasoner.superclasses("A"),
        lambda: reasoner.subclasses("D"),
        lambda: classification(reasoner._session),
    ):
        with pytest.warns(elowl.IncompleteWarning, match="A SubClassOf B or C") as caught:
            ask()
        assert caught[0].filename == __file__


def test_a_caveat_about_the_question_shows_no_generated_name():
    university = elowl.Reasoner(ONTOLOGIES / "university.ttl", effort=0)
    with pytest.warns(elowl.IncompleteWarning, match=r"the question is not used in full \(maximum") as caught:
        assert university.is_satisfiable("Professor and teaches max 2 Course")
    assert "_:" not in str(caught[0].message)


def test_an_inconsistent_ontology_raises(reasoner_for):
    reasoner = reasoner_for(AXIOMS + "ClassAssertion(:C :a)")
    for ask in (reasoner.subclasses, reasoner.is_satisfiable, reasoner.instances):
        with pytest.raises(elowl.InconsistentOntologyError):
            ask("A")


def test_a_deep_hierarchy(reasoner_for):
    reasoner = reasoner_for("\n".join(f"SubClassOf(:C{n + 1} :C{n})" for n in range(300)))
    assert names(reasoner.superclasses("C300", direct=True)) == "C299"
    assert len(reasoner.subclasses("C0")) == 301
