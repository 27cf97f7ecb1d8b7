"""The mapping from triples to axioms."""

from types import new_class

import owlready2
import pytest

from elowl.errors import LoadError
from elowl.model import axioms as ax
from elowl.model import expressions as ex
from elowl.model import ids
from elowl.model.datatypes import ANY_VALUE
from elowl.model.ids import NOTHING, THING, XSD
from elowl.store.building.dataset import open_dataset
from elowl.store.store import Store
from tests.reference import NAMESPACE, reference

INTEGER = ex.Datatype(XSD + "integer")
ONE = ex.Literal("1", XSD + "integer")
AT_LEAST_ONE = ex.Facets(INTEGER, ((XSD + "minInclusive", ONE),))
FACETS = "owl:onDatatype xsd:integer; owl:withRestrictions ([xsd:minInclusive 1])"
ONE_OR_NO_INTEGER = "[owl:unionOf ([owl:oneOf (1)] [owl:datatypeComplementOf xsd:integer])]"
DATA = ":d a owl:DatatypeProperty . "

EXPRESSIONS = {
    "owl:Thing": lambda n: THING,
    "owl:Nothing": lambda n: NOTHING,
    "[owl:intersectionOf (:B [owl:complementOf :C])]": lambda n: ex.And((n.B, ex.Not(n.C))),
    "[owl:unionOf (:B :C)]": lambda n: ex.Or((n.B, n.C)),
    "[owl:unionOf (:B)]": lambda n: n.B,
    "[owl:unionOf ()]": lambda n: NOTHING,
    "[owl:intersectionOf [rdf:first rdf:nil; rdf:rest rdf:nil]]": lambda n: THING,
    "[owl:oneOf (:a :b)]": lambda n: ex.OneOf((n.a, n.b)),
    "[owl:onProperty [owl:inverseOf :r]; owl:someValuesFrom :B]": lambda n: ex.Some(-n.r, n.B),
    "[owl:onProperty [owl:inverseOf [owl:inverseOf :r]]; owl:allValuesFrom :B]": lambda n: ex.Only(n.r, n.B),
    "[owl:onProperty owl:topObjectProperty; owl:hasSelf true]": lambda n: ex.HasSelf(ids.TOP_OBJECT_PROPERTY),
    "[owl:onProperty :r; owl:hasValue :a]": lambda n: ex.Some(n.r, ex.OneOf((n.a,))),
    "[owl:onProperty :d; owl:hasValue 1]": lambda n: ex.Some(n.d, ex.DataOneOf((ONE,))),
    "[owl:onProperty :r; owl:cardinality 2]": lambda n: ex.Cardinality(n.r, 2, 2, THING),
    "[owl:onProperty :d; owl:minCardinality 1]": lambda n: ex.Cardinality(n.d, 1, None, ANY_VALUE),
    "[owl:onProperty :r; owl:maxQualifiedCardinality 3; owl:onClass :B]": (
        lambda n: ex.Cardinality(n.r, 0, 3, n.B)
    ),
    f"[owl:onProperty :d; owl:someValuesFrom [{FACETS}]]": lambda n: ex.Some(n.d, AT_LEAST_ONE),
    "[owl:onProperty :d; owl:someValuesFrom :wkt]": lambda n: ex.Some(n.d, ex.Datatype(NAMESPACE + "wkt")),
    "[owl:onProperty :d; owl:someValuesFrom owl:Thing]": lambda n: ex.Some(n.d, ANY_VALUE),
    f"[owl:onProperty :e; owl:someValuesFrom {ONE_OR_NO_INTEGER}]": (
        lambda n: ex.Some(n.e, ex.DataOr((ex.DataOneOf((ONE,)), ex.DataNot(INTEGER))))
    ),
}

AXIOMS = {
    ":A owl:unionOf (:B :C)": lambda n: ex.Or((n.B, n.C)),
    ":A owl:complementOf :B": lambda n: ex.Not(n.B),
    ":A owl:onProperty :r; owl:someValuesFrom :B": lambda n: ex.Some(n.r, n.B),
    ":A owl:sameClassAs :B": lambda n: n.B,
}
AXIOMS = {
    text: lambda n, right=right: ax.EquivalentClasses((n.A, right(n))) for text, right in AXIOMS.items()
} | {
    ":A owl:disjointWith :B": lambda n: ax.DisjointClasses((n.A, n.B)),
    "[] a owl:AllDisjointClasses; owl:members (:A :B :A)": lambda n: ax.DisjointClasses((n.A, n.B, n.A)),
    ":A owl:disjointUnionOf (:B :C)": lambda n: ax.DisjointUnion(n.A, (n.B, n.C)),
    ":A owl:hasKey (:r :d)": lambda n: ax.HasKey(n.A, (n.r, n.d)),
    "[owl:inverseOf :r] rdfs:subPropertyOf :s": lambda n: ax.SubPropertyOf((-n.r,), n.s),
    ":t owl:propertyChainAxiom (:r [owl:inverseOf :s])": lambda n: ax.SubPropertyOf((n.r, -n.s), n.t),
    ":r owl:equivalentProperty :s": lambda n: ax.EquivalentProperties((n.r, n.s)),
    ":r owl:inverseOf :s": lambda n: ax.InverseProperties(n.r, n.s),
    ":r owl:propertyDisjointWith :s": lambda n: ax.DisjointProperties((n.r, n.s)),
    "[] a owl:AllDisjointProperties; owl:members (:r :s)": lambda n: ax.DisjointProperties((n.r, n.s)),
    ":r rdfs:domain :A": lambda n: ax.Domain(n.r, n.A),
    ":r rdfs:range xsd:integer": lambda n: ax.Range(n.r, INTEGER),
    ":r a owl:IrreflexiveProperty": lambda n: ax.Characteristic(ax.Trait.IRREFLEXIVE, n.r),
    ":d a owl:FunctionalProperty": lambda n: ax.Characteristic(ax.Trait.FUNCTIONAL, n.d, True),
    ":e a owl:FunctionalProperty . :a :e 1": lambda n: ax.Characteristic(ax.Trait.FUNCTIONAL, n.e, True),
    ":a a [owl:complementOf :A], :B": lambda n: ax.ClassAssertion(ex.Not(n.A), n.a),
    ":a owl:sameAs :b": lambda n: ax.SameIndividual((n.a, n.b)),
    ":a owl:differentFrom :b": lambda n: ax.DifferentIndividuals((n.a, n.b)),
    "[] a owl:AllDifferent; owl:distinctMembers (:a :b)": lambda n: ax.DifferentIndividuals((n.a, n.b)),
    "[] owl:sourceIndividual :a; owl:assertionProperty :r; owl:targetIndividual :b": (
        lambda n: ax.NegativePropertyAssertion(n.r, n.a, n.b)
    ),
    f":T a rdfs:Datatype; owl:equivalentClass [{FACETS}] . :d rdfs:range :T": (
        lambda n: ax.Range(n.d, AT_LEAST_ONE)
    ),
    f":T {FACETS} . :U owl:equivalentClass :T . :d rdfs:range :U": lambda n: ax.Range(n.d, AT_LEAST_ONE),
}


@pytest.mark.slow
@pytest.mark.parametrize("text", EXPRESSIONS)
def test_class_expression(load, text):
    store, n = load(f"{DATA} :A rdfs:subClassOf {text} .")
    assert store.axioms() == [ax.SubClassOf(n.A, EXPRESSIONS[text](n))]


@pytest.mark.slow
@pytest.mark.parametrize("text", AXIOMS)
def test_axiom(load, text):
    store, n = load(f"{DATA} {text} .")
    assert store.axioms() == [AXIOMS[text](n)]


def test_negative_data_assertion_holds_a_value(load):
    store, n = load("[] owl:sourceIndividual :a; owl:assertionProperty :d; owl:targetValue 01 .")
    assert store.axioms() == [ax.NegativePropertyAssertion(n.d, n.a, store.terms.value(ONE))]
    assert store.signature().data_properties == {n.d}


def test_annotations_are_not_logical(load):
    store, n = load("""
        :o a owl:Ontology; owl:versionIRI :v; :creator :somebody .
        :note a owl:AnnotationProperty; rdfs:range xsd:string; rdfs:domain owl:Class .
        :synonym rdfs:subPropertyOf rdfs:label .
        :A a owl:Class; :note :b; rdfs:seeAlso :c; :remark "on a class" .
        :a :note "x"; :synonym "y" .
        [] a owl:Axiom; owl:annotatedSource :A; owl:annotatedProperty rdfs:subClassOf; :remark "z";
           owl:annotatedTarget [owl:onProperty :r; owl:someValuesFrom :B] .
    """)
    signature = store.signature()
    assert store.axioms() == list(store.assertions()) == list(store.facts.individuals()) == []
    assert {"note", "synonym", "remark", "creator"} <= n(signature.annotation_properties)
    assert signature.object_properties == signature.data_properties == set()


def test_an_axiom_in_two_files_counts_once(load):
    text = ":A rdfs:subClassOf :B, [owl:onProperty :r; owl:someValuesFrom :B] ."
    assert len(load(text, text)[0].axioms()) == 2


def test_only_the_chosen_ontologies_count(watch):
    world = owlready2.World()
    chosen, other = world.get_ontology(NAMESPACE), world.get_ontology("http://example.org/other#")
    with chosen:
        first = new_class("A", (owlready2.Thing,))
        first("a")
    with other:
        new_class("B", (first,))("b")
        first("c")
    store, n = watch(chosen)
    assert store.axioms() == [ax.SubClassOf(n.A, THING)]
    assert list(store.assertions()) == [ax.ClassAssertion(n.A, n.a)]
    assert store.signature().classes == {n.A}


def test_a_chain_that_owlready2_has_read(load):
    store, n = load(":r a owl:ObjectProperty; owl:propertyChainAxiom (:s :s) . :s a owl:ObjectProperty .")
    assert store.dataset.world[NAMESPACE + "r"].property_chain
    assert store.axioms() == [ax.SubPropertyOf((n.s, n.s), n.r)]


@pytest.mark.parametrize(
    ("text", "needs", "gives", "words"),
    [
        (":A rdfs:subClassOf [owl:someValuesFrom :B]", "A", "B", "no owl:onProperty"),
        ("[owl:onProperty :r] rdfs:subClassOf :B", "", "B", "no definition"),
        (":A rdfs:subClassOf [owl:unionOf [rdf:first :B]]", "A", "B", "rdf:nil"),
        (':A rdfs:subClassOf "B"', "", "", "a literal in place of a class"),
        (':A rdfs:subClassOf "B" . :B a owl:Class', "A", "B", "a literal in place of a class"),
        (":A rdfs:subClassOf [owl:maxCardinality 1]", "A", None, "no owl:onProperty"),
        (":A owl:subClassOf :B", "A", "B", "A owl:subClassOf B"),
        (":A rdfs:superClassOf :B", "", "A B", "A rdfs:superClassOf B"),
        (":A owl:disjointwith :B", "A B", None, "A owl:disjointwith B"),
        (":a owl:sameas :b", "", None, "a owl:sameas b"),
        (":r a owl:Transitive", "r", "r", "r a owl:Transitive"),
        (":r rdfs:subPropertyOf rdf:type . :a :r :B", "r", "B", "rdf:type in place of a property"),
        (":d a owl:DatatypeProperty, owl:InverseFunctionalProperty", "d", None, "can only be functional"),
        (':a a "A"', "", "", "a literal in place of a class"),
        (":T a rdfs:Datatype; rdfs:subClassOf xsd:string", "", "", "a datatype in place of a class"),
        (":r rdfs:range rdf:List", "r", "", "rdf:List"),
        ("[] a owl:AllDifferent", "", "", "no owl:members"),
        ("[] a owl:NegativePropertyAssertion", "", "", "no owl:sourceIndividual"),
        (
            "[] swrl:body (); swrl:head ([a swrl:SameIndividualAtom; swrl:argument1 :a])",
            "",
            None,
            "in place of 2",
        ),
        (
            "[] swrl:body ([swrl:argument1 :a]); swrl:head ([swrl:classPredicate :A; swrl:argument1 :a])",
            "",
            "A",
            "no swrl",
        ),
    ],
)
def test_what_is_no_axiom_is_reported(load_world, text, needs, gives, words):
    store, n = load_world(text + " .")
    (opaque,) = store.axioms()
    assert words in opaque.text
    assert n(opaque.needs) == set(needs.split())
    assert opaque.gives == ({NOTHING} if gives is None else {getattr(n, name) for name in gives.split()})


def nested(depth, step="owl:intersectionOf (:B {})"):
    levels = (
        f"_:e{i} {step.replace('{}', f'_:e{i + 1}' if i + 1 < depth else ':C')} ." for i in range(depth)
    )
    return ":A rdfs:subClassOf _:e0 . " + " ".join(levels)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (":A owl:unionOf _:l . _:l rdf:first :B; rdf:rest _:l .", "cyclic"),
        (":A rdfs:subClassOf _:e . _:e owl:complementOf _:e .", "cyclic"),
        (":r rdfs:subPropertyOf _:p . _:p owl:inverseOf _:p .", "cyclic"),
        (nested(201), "nested over 200"),
        (nested(201, "owl:onProperty :r; owl:minQualifiedCardinality 1; owl:onClass {}"), "nested over 200"),
        (nested(60, "owl:unionOf ({} {})"), "parts"),
    ],
    ids=["list", "expression", "inverse", "deep", "deep restrictions", "exponential"],
)
def test_endless_expressions_are_refused(load_world, text, cause):
    with pytest.raises(LoadError, match=cause):
        load_world(text)[0].axioms()


@pytest.mark.parametrize(
    "step", ["owl:unionOf (:B {})", "owl:onProperty :r; owl:minQualifiedCardinality 1; owl:onClass {}"]
)
def test_the_deepest_nesting_allowed(load, step):
    assert len(load(nested(200, step))[0].axioms()) == 1


@pytest.mark.slow
def test_the_w3c_cases_are_all_axioms():
    paths = sorted(reference("data/w3c-el").glob("*/premise.rdf"))
    assert len(paths) > 30
    for path in paths:
        store = Store(open_dataset([path], ignore_missing_imports=True))
        assert [axiom for axiom in store.axioms() if isinstance(axiom, ax.Opaque)] == [], path
        store.dataset.close()
