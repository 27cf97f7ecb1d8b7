"""SWRL rules are the same triples whichever format they come in."""

import owlready2
import pyoxigraph
import pytest

import elowl
from tests.loading.support import PREFIXES, RDF_FORMATS, refusal, statements, write

SWRLB = "http://www.w3.org/2003/11/swrlb#"
FRAMES = "Class: A Class: B ObjectProperty: r DataProperty: d Individual: a Datatype: Adult"
X, Y = "Variable(<urn:swrl:var#x>)", "Variable(<urn:swrl:var#y>)"
THREE = '"3"^^xsd:integer'


def rules(path):
    return {line for line in statements(path) if line.endswith("type Imp]")}


def manchester(tmp_path, rule):
    return write(tmp_path / "a.omn", f"Prefix: : <http://example.org/t#>\n{FRAMES}\nRule: {rule}")


def functional(tmp_path, rule):
    return write(tmp_path / "a.ofn", f"Prefix(:=<http://example.org/t#>) Ontology(DLSafeRule({rule}))")


def test_a_labelled_rule_in_every_format(tmp_path):
    variable = '<Variable IRI="urn:swrl:var#x"/>'
    owl_xml = f"""<Ontology xml:base="http://example.org/t"><DLSafeRule>
        <Annotation><AnnotationProperty abbreviatedIRI="rdfs:label"/><Literal>big</Literal></Annotation>
        <Body>
          <DataPropertyAtom><DataProperty IRI="#d"/><NamedIndividual IRI="#a"/>{variable}</DataPropertyAtom>
          <BuiltInAtom IRI="{SWRLB}lessThan">
            <Literal datatypeIRI="http://www.w3.org/2001/XMLSchema#integer">3</Literal>{variable}
          </BuiltInAtom>
        </Body>
        <Head><ClassAtom><Class IRI="#A"/><NamedIndividual IRI="#a"/></ClassAtom></Head>
        </DLSafeRule></Ontology>"""
    turtle = f"""@prefix swrl: <http://www.w3.org/2003/11/swrl#> . <urn:swrl:var#x> a swrl:Variable .
        [ a swrl:Imp ; rdfs:label "big" ; swrl:body (
            [ a swrl:DatavaluedPropertyAtom ; swrl:propertyPredicate :d ;
              swrl:argument1 :a ; swrl:argument2 <urn:swrl:var#x> ]
            [ a swrl:BuiltinAtom ; swrl:builtin <{SWRLB}lessThan> ; swrl:arguments (3 <urn:swrl:var#x>) ] ) ;
          swrl:head ( [ a swrl:ClassAtom ; swrl:classPredicate :A ; swrl:argument1 :a ] ) ] ."""
    expected = rules(write(tmp_path / "a.ttl", PREFIXES + turtle))
    assert len(expected) == 1
    for path in (
        write(tmp_path / "a.owx", owl_xml),
        manchester(tmp_path, 'Annotations: rdfs:label "big" d(a, ?x), swrlb:lessThan(3, ?x) -> A(a)'),
        functional(
            tmp_path,
            f'Annotation(rdfs:label "big") Body(DataPropertyAtom(:d :a {X})'
            f" BuiltInAtom(<{SWRLB}lessThan> {THREE} {X})) Head(ClassAtom(:A :a))",
        ),
    ):
        assert rules(path) == expected
        assert "x type Variable" in statements(path)


ADULTS = f"""Prefix(:=<http://example.org/t#>) Ontology(
    DataPropertyAssertion(:d :a "4"^^xsd:integer) DataPropertyAssertion(:d :b {THREE})
    DLSafeRule(Annotation(rdfs:comment "big!")
        Body(DataPropertyAtom(:d {X} {Y}) BuiltInAtom(<{SWRLB}greaterThan> {Y} {THREE}))
        Head(ClassAtom(:A {X}))))"""


def saved_by_owlready2(path, syntax):
    ontology = owlready2.World().get_ontology("http://example.org/t#")
    with ontology:
        type("A", (owlready2.Thing,), {})
        type("d", (owlready2.DataProperty,), {})
        owlready2.Thing("a").d, owlready2.Thing("b").d = [4], [3]
        owlready2.Imp().set_as_rule("d(?x, ?y), greaterThan(?y, 3) -> A(?x)")
    ontology.save(str(path), format=syntax)
    return path


def with_a_rule(path, syntax):
    """A file in which a rule makes a, but not b, an A."""
    if syntax == "ofn":
        return write(path, ADULTS)
    if syntax == "obo":
        escaped = ADULTS.replace("\n", "\\n").replace('"', '\\"')
        return write(path, f"format-version: 1.2\nowl-axioms: {escaped}\n")
    if syntax == "omn":
        frames = "Individual: a Facts: d 4 Individual: b Facts: d 3"
        return manchester(path.parent, f"d(?x, ?y), swrlb:greaterThan(?y, 3) -> A(?x)\n{frames}")
    if syntax == "owx":
        x, y = (f'<Variable IRI="urn:swrl:var#{name}"/>' for name in "xy")
        number = '<Literal datatypeIRI="http://www.w3.org/2001/XMLSchema#integer">{}</Literal>'.format
        facts = "".join(
            f'<DataPropertyAssertion><DataProperty IRI="#d"/><NamedIndividual IRI="#{name}"/>{number(value)}'
            "</DataPropertyAssertion>"
            for name, value in (("a", 4), ("b", 3))
        )
        text = f"""<Ontology xml:base="http://example.org/t">{facts}<DLSafeRule><Body>
            <DataPropertyAtom><DataProperty IRI="#d"/>{x}{y}</DataPropertyAtom>
            <BuiltInAtom IRI="{SWRLB}greaterThan">{y}{number(3)}</BuiltInAtom></Body>
            <Head><ClassAtom><Class IRI="#A"/>{x}</ClassAtom></Head></DLSafeRule></Ontology>"""
        return write(path, text)
    if syntax in ("rdfxml", "ntriples"):
        return saved_by_owlready2(path, syntax)
    quads = pyoxigraph.parse(saved_by_owlready2(path, "ntriples").read_bytes(), pyoxigraph.RdfFormat.TURTLE)
    return write(path, pyoxigraph.serialize(quads, format=pyoxigraph.RdfFormat.from_extension(syntax)))


@pytest.mark.slow
@pytest.mark.parametrize("syntax", ["ofn", "obo", "omn", "owx", "rdfxml", "ntriples", "ttl", *RDF_FORMATS])
def test_a_rule_runs_from_every_format(tmp_path, syntax):
    with elowl.Reasoner(with_a_rule(tmp_path / "a.owl", syntax)) as reasoner:
        answers = reasoner.query("A")
        assert answers.iris() == [("http://example.org/t#a",)]
        assert answers.complete


@pytest.mark.slow
@pytest.mark.parametrize(
    ("atoms", "expected"),
    [
        ("", ""),
        ("A(?<urn:swrl:var#x>) ^ B(?y)", f"ClassAtom(:A {X}) ClassAtom(:B {Y})"),
        ("(r some A)(?x)", f"ClassAtom(ObjectSomeValuesFrom(:r :A) {X})"),
        ("not A(?x)", f"ClassAtom(ObjectComplementOf(:A) {X})"),
        ("r(?x, a)", f"ObjectPropertyAtom(:r {X} :a)"),
        ("inverse (r)(?x, ?y)", f"ObjectPropertyAtom(ObjectInverseOf(:r) {X} {Y})"),
        ("d(?x, ?y)", f"DataPropertyAtom(:d {X} {Y})"),
        ("imported(?x, 3)", f"DataPropertyAtom(:imported {X} {THREE})"),
        ("xsd:int(?x), Adult(?y)", f"DataRangeAtom(xsd:int {X}) DataRangeAtom(:Adult {Y})"),
        ("integer[> 3](?x)", f"DataRangeAtom(DatatypeRestriction(xsd:integer xsd:minExclusive {THREE}) {X})"),
        ("{3}(?x)", f"DataRangeAtom(DataOneOf({THREE}) {X})"),
        ("SameAs (?x, ?y)", f"SameIndividualAtom({X} {Y})"),
        ("differentFrom(?x, a)", f"DifferentFromAtom({X} :a)"),
        ("greaterThan(?x, 3)", f"BuiltInAtom(<{SWRLB}greaterThan> {X} {THREE})"),
        (f"<{SWRLB}abs>(?x, ?y)", f"BuiltInAtom(<{SWRLB}abs> {X} {Y})"),
        ("mine(?x, ?y, 3)", f"BuiltInAtom(:mine {X} {Y} {THREE})"),
    ],
)
def test_each_kind_of_atom(tmp_path, atoms, expected):
    found = rules(manchester(tmp_path, f"{atoms} -> {atoms}"))
    assert len(found) == 1
    assert found == rules(functional(tmp_path, f"Body({expected}) Head({expected})"))


def test_a_rule_does_not_guess_the_kind_of_an_imported_property(tmp_path):
    found = statements(manchester(tmp_path, "imported(?x, ?y) -> A(?x)"))
    assert not any(line.startswith("imported type") for line in found)


def test_a_head_may_span_lines(tmp_path):
    assert len(rules(manchester(tmp_path, "A(?x),\n B(?x)\n -> r(?x, a),\n r(a, ?x)"))) == 1


def test_faults(tmp_path):
    assert "line 3: unexpected 'B'" in refusal(manchester(tmp_path, "A(?x) B(?x) -> A(a)"))
    assert "expected an atom" in refusal(functional(tmp_path, "Body(:A) Head()"))
