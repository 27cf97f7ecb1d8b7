"""SWRL rules are the same triples whichever format they come in."""

import pytest

from tests.loading.support import PREFIXES, refusal, statements, write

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
