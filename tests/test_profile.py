"""Every row of the table in docs/logic.md holds, and completeness is judged per query."""

import json
import re
import warnings

import pytest

import elowl
from elowl.logic.theory import MAX_CHAINS_PASSED_DOWN
from elowl.syntax import parse_axiom
from elowl.syntax.functional import FunctionalWriter
from tests.reference import ROOT
from tests.snippets import reasoner_for, write

PAGE = (ROOT / "docs/logic.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| (exact|used soundly|weakened|set aside) \| (.+) \| (.+) \|$", PAGE, re.MULTILINE)
NAMED = ":a a owl:NamedIndividual . :b a owl:NamedIndividual . :c a owl:NamedIndividual ."
UNION = ":a a :A . :A rdfs:subClassOf :D , [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :E ."
UNION += " :C rdfs:subClassOf :E ."
RULE = """@prefix swrl: <http://www.w3.org/2003/11/swrl#> .
    :x a swrl:Variable . :y a swrl:Variable . :z a swrl:Variable . [] a swrl:Imp ;
    swrl:body ([ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate :r ;
                 swrl:argument1 :x ; swrl:argument2 :y ]) ;
    swrl:head ([ a swrl:ClassAtom ; swrl:classPredicate :B ; swrl:argument1 {head} ]) ."""

CONSEQUENCES = {
    # An example of the table: some data, and a query that it then makes `a` an answer to.
    "DL-safe SWRL rules": (":b :r :a .", "B"),
    "`A EquivalentTo B and C`": (":a a :B , :C .", "A"),
    "`r some A SubClassOf B`": (":a a some(:r, :A) .", "B"),
    "`A DisjointWith B`": (":a a :A .", "not B"),
    "`r SubPropertyOf s`": (":a a some(:r, :A) .", "s some A"),
    "`r Range A`": (":a a some(:r, :B) .", "r some (A and B)"),
    "`Transitive: r`": (":a :r :b . :b a some(:r, :A) .", "r some A"),
    "`r o s SubPropertyOf t`": (":a :r :b . :b a some(:s, :A) .", "t some A"),
    "`A SubClassOf r Self`": (":a a :A .", "r value a"),
    "`A SubClassOf r value b`": (":a a :A . :b a :B .", "r some B"),
    "`a SameAs b`": (":b a :B .", "B"),
    "`A HasKey d`": (":a a :A ; :d 1 . :b a :A , :B ; :d 1.0 .", "B"),
    "`not (a r b)`": ("", "not (r value b)"),
    "`r SubPropertyOf owl:bottomObjectProperty`": (":A rdfs:subClassOf some(:r, :B) .", "not A"),
    "`A SubClassOf d some xsd:integer`": (":a a :A .", "d some xsd:decimal"),
    "`Functional: d`": (":a :d 1 .", "not (d value 2)"),
    "`d some xsd:integer[> 5] SubClassOf A`": (":a :d 6 .", "A"),
    "`r InverseOf s`": (":a a :A , some(:r, :B) .", "r some (s some A)"),
    "`r DisjointWith s`": (":a :r :b .", "not (s value b)"),
    "`A SubClassOf r only B`": (":a a :A , some(:r, :C) .", "r some (B and C)"),
    "`A or B SubClassOf C`": (":a a :B .", "C"),
    "`{a, b} SubClassOf A`": ("", "A"),
    "`A SubClassOf not B`": (":a a :B .", "not A"),
    "`Functional: r`": (":c :r :a , :b . :b a :B .", "B"),
    "`r o s o r SubPropertyOf s`": (":a :r :b . :b :s :c . :c :r :c .", "s value c"),
    "`Functional: r`, `A SubClassOf r some B`": (":c a :A ; :r :a , :b . :b a :C .", "C"),
    "`r o s o r SubPropertyOf s`, `A SubClassOf r some B`": (":a :r :b . :b :s :c . :c :r :c .", "s value c"),
    "`r o s SubPropertyOf t`, `t Range A`": (":c :r :b . :b :s :a .", "A"),
    "`Transitive: r`, `r Self SubClassOf A`": (":a :r :a .", "A"),
    "`A SubClassOf d some xsd:boolean`": (":a a :A .", "d some xsd:boolean"),
    "implied value on a sub-property of a functional one": (":a :e 1 .", "d value 1"),
    "`A SubClassOf r min 2 B`": (":a a :A .", "r some B"),
    "`A SubClassOf r exactly 1 B`": (":a a :A .", "r some B"),
    "`A EquivalentTo B or C`": (":a a :B .", "A"),
    "`A EquivalentTo r only B`": (":c a :A ; :r :a .", "B"),
    "`A EquivalentTo not B`": (":a a :A .", "not B"),
    "`d some xsd:QName SubClassOf A`": (':a :d "a"^^xsd:QName .', "A"),
    "chain with inverses, on implied elements": (":c a :C0 ; :r :b . :b :r :a .", "D0"),
}
IN_TURTLE = {
    "chain with inverses, on implied elements": ":r a owl:TransitiveProperty ."
    + " :A rdfs:subClassOf some(:r, :B) ."
    + "".join(f" :C{n} rdfs:subClassOf only(:r, :D{n}) ." for n in range(MAX_CHAINS_PASSED_DOWN + 1)),
    "DL-safe SWRL rules": RULE.format(head=":y"),
    "SWRL rule": RULE.format(head=":z"),
    "axiom on an annotation property": ":note a owl:AnnotationProperty ; rdfs:subPropertyOf :r .",
    "unknown OWL term": ":A owl:subClassOf :B .",
    "ill-formed axiom": ":A rdfs:subClassOf [ a owl:Restriction ; owl:someValuesFrom :B ] .",
}


@pytest.fixture(scope="module")
def ontology_of(tmp_path_factory):
    """Turns axioms in Manchester syntax into the text of a file."""
    with reasoner_for(tmp_path_factory.mktemp("names"), NAMED) as reasoner:

        def convert(texts):
            names = reasoner._session.names
            writer = FunctionalWriter(names)
            return writer.document([writer.axiom(parse_axiom(text, names)) for text in texts])

        yield convert


def test_the_table_is_read_whole():
    assert len(ROWS) == PAGE.partition("| Example |\n")[2].partition("\n\n")[0].count("\n")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.IncompleteWarning")
@pytest.mark.parametrize(("treatment", "kind", "example"), ROWS, ids=[f"{row[0]}: {row[1]}" for row in ROWS])
def test_a_row_of_the_table(treatment, kind, example, ontology_of, tmp_path):
    data, query = ("", None) if treatment == "set aside" else CONSEQUENCES.get(example) or CONSEQUENCES[kind]
    axioms = [] if kind in IN_TURTLE else re.findall("`(.+?)`", example)
    (tmp_path / "axioms.ofn").write_text(ontology_of(axioms), encoding="utf-8")
    facts = write(tmp_path, f"{NAMED} {data} {IN_TURTLE.get(kind, '')}")
    with elowl.Reasoner(tmp_path / "axioms.ofn", facts, effort=0) as reasoner:
        found = {(finding.kind, finding.treatment) for finding in reasoner.profile().findings}
        assert found == (set() if treatment == "exact" else {(kind, treatment)})
        if query:
            answers = reasoner.query(query)
            assert "a" in answers
            assert answers.complete or treatment != "exact"


def test_only_a_relevant_axiom_makes_a_query_incomplete(tmp_path):
    with reasoner_for(tmp_path, UNION, effort=0) as reasoner:
        with warnings.catch_warnings(action="error"):
            assert reasoner.query("D").complete
        with pytest.warns(elowl.IncompleteWarning):
            assert reasoner.query("E").caveats == (
                "1 axiom is not used in full (union on the right): A SubClassOf B or C",
            )


def test_an_axiom_that_no_data_meets_is_harmless(tmp_path):
    with reasoner_for(tmp_path, UNION.replace(":a a :A", ":a a :D"), effort=0) as reasoner:
        assert reasoner.query("E").complete
        assert reasoner.profile().counts == {"union on the right": 1}


def test_each_doubtful_result_has_one_warning_with_counts(tmp_path):
    unions = "".join(f":A rdfs:subClassOf [ owl:unionOf (:B{n} :C{n}) ] . " for n in range(30))
    above = "".join(f":B{n} rdfs:subClassOf :D . :C{n} rdfs:subClassOf :D . " for n in range(30))
    turtle = f":a a :A . {unions} {above} [ owl:complementOf :B ] rdfs:subClassOf :D ."
    with reasoner_for(tmp_path, turtle, effort=0) as reasoner, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        reasoner.query("D")
        reasoner.query("D")
        assert reasoner.profile().counts == {"union on the right": 30, "complement on the left": 1}
    warning, repeated = caught
    assert str(repeated.message) == str(warning.message)
    assert "30 axioms are not used in full (union on the right)" in str(warning.message)
    assert "1 axiom is not used in full (complement on the left)" in str(warning.message)


def test_features_name_what_loses_nothing(tmp_path):
    turtle = ":r a owl:FunctionalProperty . :s owl:propertyChainAxiom (:r :s :r) . :a a :A ; :r :b ."
    with reasoner_for(tmp_path, turtle) as reasoner:
        profile = reasoner.profile()
    assert repr(profile) == "<Profile: 4 axioms, all used in full>"
    assert profile.features == {
        "class assertions": 1,
        "functional object properties": 1,
        "irregular property chains": 1,
        "property assertions": 1,
        "property chains": 1,
    }


def test_ill_formed_literals_and_an_inconsistent_ontology(tmp_path):
    with reasoner_for(tmp_path, ':a a owl:Nothing ; :d "ten"^^xsd:integer , 10 .') as reasoner:
        profile = reasoner.profile()
    assert profile.ill_formed == ('a d "ten"^^xsd:integer',)
    assert "ill-formed literal" in str(profile)


def test_formats(tmp_path):
    turtle = ':X1 rdfs:label "=<i>" ; rdfs:subClassOf [ owl:unionOf (:B :C) ] .'
    with reasoner_for(tmp_path, turtle) as reasoner:
        profile = reasoner.profile()
    axiom = "'=<i>' SubClassOf B or C"
    assert profile.axioms() == profile.axioms("union on the right") == [axiom]
    assert axiom not in str(profile) and axiom in profile.serialize(list_axioms=True)
    assert profile.serialize("csv") == "kind,treatment,axioms\r\nunion on the right,set aside,1\r\n"
    assert profile.serialize("tsv", list_axioms=True).splitlines()[1].endswith(f'\t"{axiom}"')
    document = json.loads(profile.serialize("json", list_axioms=True))
    assert (document["total"], document["axioms"][0]["axiom"]) == (1, axiom)
    with pytest.raises(elowl.ElowlError, match="'union on the right'"):
        profile.axioms("union")
    with pytest.raises(elowl.ElowlError, match="unknown format"):
        profile.serialize("xml")
