"""Each format says all that the source does, in a text that depends on nothing else."""

import random

import pyoxigraph
import pytest

import elowl
from tests.cases import generator
from tests.loading.support import FILES, turtle, write
from tests.oracle.comparison import seeds
from tests.release.support import FORMATS, as_read, lines, ontology

EVERY_KIND = """\
AnnotationAssertion(Annotation(Annotation(rdfs:label "inner") :note "outer") rdfs:label :A "a"@en)
AnnotationPropertyDomain(:note :A)
AnnotationPropertyRange(:note xsd:string)
AsymmetricObjectProperty(:r)
ClassAssertion(ObjectComplementOf(:A) :a)
DLSafeRule(Annotation(rdfs:label "rule") Body(ClassAtom(:A Variable(:x)) DataPropertyAtom(:d Variable(:x) \
Variable(:v)) BuiltInAtom(<http://www.w3.org/2003/11/swrlb#lessThan> Variable(:v) "9"^^xsd:integer) \
DataRangeAtom(xsd:integer Variable(:v)) DifferentIndividualsAtom(Variable(:x) :b)) \
Head(ObjectPropertyAtom(:s Variable(:x) :a) SameIndividualAtom(Variable(:x) :c)))
DataPropertyAssertion(:d :a "007"^^xsd:integer)
DataPropertyDomain(:d :A)
DataPropertyRange(:e DataUnionOf(:Small DataComplementOf(xsd:string) DataOneOf("1.50"^^xsd:decimal "x")))
DatatypeDefinition(:Small DatatypeRestriction(xsd:integer xsd:minInclusive "1"^^xsd:integer \
xsd:maxInclusive "5"^^xsd:integer))
DifferentIndividuals(:a :b :c)
DisjointClasses(Annotation(:note :B) :A :B :C)
DisjointClasses(:C ObjectHasSelf(:r))
DisjointDataProperties(:d :e)
DisjointObjectProperties(:r :s :t)
DisjointUnion(:D :A :B)
EquivalentClasses(:E ObjectOneOf(:a :b))
EquivalentDataProperties(:e :f)
FunctionalDataProperty(:d)
FunctionalObjectProperty(ObjectInverseOf(:r))
HasKey(:A (:r ObjectInverseOf(:s)) (:d))
InverseObjectProperties(:r :u)
NegativeDataPropertyAssertion(:d :b "1"^^xsd:integer)
NegativeObjectPropertyAssertion(Annotation(:note "n") :r :a :b)
ObjectPropertyAssertion(Annotation(:note "n") :s :a :b)
ObjectPropertyRange(:r ObjectUnionOf(:A ObjectHasValue(:s :a)))
SameIndividual(:c :k)
SubAnnotationPropertyOf(:note rdfs:comment)
SubClassOf(Annotation(:note "n") :A ObjectSomeValuesFrom(:r ObjectAllValuesFrom(ObjectInverseOf(:s) :B)))
SubClassOf(Annotation(:note "n") ObjectIntersectionOf(:A DataHasValue(:d "x")) :D)
SubClassOf(:B DataExactCardinality(1 :d))
SubClassOf(:B DataMinCardinality(2 :e xsd:string))
SubClassOf(:B DataSomeValuesFrom(:d :Small))
SubClassOf(:C ObjectMaxCardinality(3 :r))
SubClassOf(:C ObjectMinCardinality(2 :r :A))
SubDataPropertyOf(:f :g)
SubObjectPropertyOf(Annotation(:note "n") ObjectPropertyChain(:s ObjectInverseOf(:t)) :v)
TransitiveObjectProperty(:v)"""


def rewritten(source, format):
    """The source in a format, which must give itself again."""
    path = source.with_name(f"rewritten.{FORMATS[format]}")
    as_read(source).save(path)
    assert as_read(path).serialize(format) == path.read_bytes().decode()
    return path


def canonical(path):
    graph = pyoxigraph.Dataset(
        pyoxigraph.parse(
            path=path, format=pyoxigraph.RdfFormat.from_extension(path.suffix[1:].replace("owl", "rdf"))
        )
    )
    graph.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return set(graph)


@pytest.mark.parametrize("format", FORMATS)
def test_every_kind_of_axiom_comes_back(tmp_path, format):
    source = ontology(tmp_path / "all.ofn", EVERY_KIND)
    assert lines(as_read(rewritten(source, format))) == set(EVERY_KIND.split("\n"))


@pytest.mark.parametrize("seed", seeds(8))
def test_random_ontologies_come_back(tmp_path, seed):
    source = write(tmp_path / "random.ofn", generator.document(generator.Generator(seed).axioms()))
    through_rdf = lines(as_read(rewritten(source, list(FORMATS)[seed % 3])), declarations=True)
    assert through_rdf == lines(as_read(source), declarations=True)


AWKWARD = {
    "literals": r""":a :p "a\"b\\n\n\r\t<&>]]>", " ", "", "\"", "x\n\"" .""",
    "spellings": ':a :p "é"@en-GB, "01"^^xsd:integer, 1.50 .',
    "shared": ":a :p _:x . :b :p _:x . _:x :q [ :r _:y ] . :c :p _:y .",
    "cycle": "_:x :p _:y . _:y :p _:z . _:z :p _:x ; :q 1 . _:self :p _:self .",
    "twins": ":a :p _:x, _:y . :b :p _:x, _:y . :c :p [] .",
    "lists": ':a :p (), (:b (:c) [ :q 1 ]), (1 "two") .',
    "shared list": "_:t rdf:first :d ; rdf:rest () . :e :p _:t ; :q _:t .",
    "long list": f":a :p ({' '.join(map(str, range(130)))}), ({' '.join(f':n{n}' for n in range(130))}) .",
    "deep": ":a :p " + "".join(f"[ :n {n} ; :p " for n in range(130)) + ":b" + " ]" * 130 + " .",
    "names": "<http://x.org/a.> <http://x.org/1p> <http://example.org/t#>, <http://example.org/t#a/b?c&d> .",
}


@pytest.mark.parametrize("format", list(FORMATS)[:3])
@pytest.mark.parametrize("name", AWKWARD)
def test_rdf_formats_hold_any_graph(tmp_path, name, format):
    source = turtle(tmp_path / "source.ttl", AWKWARD[name])
    assert canonical(rewritten(source, format)) == canonical(source)


@pytest.mark.parametrize("format", FORMATS)
def test_the_order_and_the_labels_of_the_input_do_not_show(tmp_path, format):
    anonymous = (
        "ObjectPropertyAssertion(:s _:x _:y) ObjectPropertyAssertion(:s _:y _:x) ClassAssertion(:A _:x)"
    )
    source = rewritten(ontology(tmp_path / "all.ofn", EVERY_KIND + anonymous), "ntriples")
    triples = source.read_text(encoding="utf-8").replace("_:b", "_:other").splitlines(keepends=True)
    random.Random(1).shuffle(triples)
    shuffled = write(tmp_path / "shuffled.nt", "".join(triples))
    assert as_read(shuffled).serialize(format) == as_read(source).serialize(format)


@pytest.mark.parametrize("format", FORMATS)
def test_a_new_axiom_changes_no_other_line(tmp_path, format):
    before, after = (
        as_read(ontology(tmp_path / "all.ofn", EVERY_KIND + more)).serialize(format).split("\n")
        for more in ("", "SubClassOf(:A :D)")
    )
    assert len(after) == len(before) + 1
    assert set(before) <= set(after)


def test_functional_syntax_keeps_what_triples_cannot(tmp_path):
    axioms = 'EquivalentClasses(:A :B :C)\nSubClassOf(:A :D)\nSubClassOf(Annotation(rdfs:label "l") :A :D)'
    found = lines(as_read(ontology(tmp_path / "x.ofn", axioms)), declarations=True)
    assert found == set(axioms.split("\n"))


def test_a_name_that_is_left_to_the_imports_is_declared_only_if_rdf_needs_that(tmp_path):
    ontology(tmp_path / "other.ofn", "", "<urn:other>")
    axioms = "Import(<urn:other>) Declaration(AnnotationProperty(rdfs:label)) SubObjectPropertyOf(:p :q)"
    source = ontology(tmp_path / "x.ofn", f"{axioms} SubClassOf(:A ObjectSomeValuesFrom(:r :B))", "<urn:x>")
    declared = {line for line in lines(as_read(rewritten(source, "turtle")), True) if "Declaration" in line}
    kinds = ["AnnotationProperty(rdfs:label)", "ObjectProperty(:p)", "ObjectProperty(:q)"]
    assert declared == {f"Declaration({kind})" for kind in kinds}


@pytest.mark.parametrize("name", ["zoo.ttl", "zoo.owx", "zoo.omn", "zoo.ofn"])
def test_every_source_format_gives_the_same_answers_after(tmp_path, name):
    source = write(tmp_path / name, (FILES / name).read_bytes())
    with elowl.Reasoner(source) as before, elowl.Reasoner(rewritten(source, "functional")) as after:
        assert before.realize(direct=False).iris() == after.realize(direct=False).iris() != []


@pytest.mark.parametrize(
    "triples", [":A owl:subClassOf :B .", ":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :r ] ."]
)
def test_functional_syntax_refuses_what_is_no_axiom(tmp_path, triples):
    result, output = as_read(turtle(tmp_path / "x.ttl", triples)), write(tmp_path / "out.ofn", "earlier")
    with pytest.raises(elowl.ElowlError, match="functional syntax cannot hold"):
        result.save(output)
    assert output.read_text(encoding="utf-8") == "earlier"


def test_an_annotated_copy_of_an_expression_annotates_the_axiom(tmp_path):
    some = "[ a owl:Restriction ; owl:onProperty :r ; owl:someValuesFrom :B ]"
    text = f""":A rdfs:subClassOf {some} . [] a owl:Axiom ; owl:annotatedSource :A ;
        owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget {some} ; rdfs:label "l" ."""
    source = turtle(tmp_path / "x.ttl", text)
    expected = {'SubClassOf(Annotation(rdfs:label "l") :A ObjectSomeValuesFrom(:r :B))'}
    with elowl.Reasoner(source) as reasoner:
        assert lines(as_read(source)) == lines(reasoner.extract("A")) == expected
