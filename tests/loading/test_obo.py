"""OBO clauses become the OWL that the OBO Foundry's tools make of them."""

import pytest

import elowl
from elowl.loading import inputs
from elowl.store.building.dataset import open_dataset
from tests.loading.support import refusal, statements, write

HEADER = "format-version: 1.2\nontology: x\n"


def some(relation, filler):
    return f"[onProperty {relation}; someValuesFrom {filler}; type Restriction]"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("clauses", "triple"),
    [
        ('is_a: X:2 {source="a ! b}"} ! parent', "X_1 subClassOf X_2"),
        ("relationship: part_of X:2 ! whole", f"X_1 subClassOf {some('BFO_0000050', 'X_2')}"),
        ("relationship: near X:2\n[Typedef]\nid: near\nxref: RO:1", f"X_1 subClassOf {some('RO_1', 'X_2')}"),
        (
            "intersection_of: X:2\n[Term]\nid: X:1\nintersection_of: r X:3",
            f"X_1 equivalentClass [intersectionOf (X_2 {some('r', 'X_3')}); type Class]",
        ),
        ("union_of: X:2\nunion_of: X:3", "X_1 equivalentClass [type Class; unionOf (X_2 X_3)]"),
        ("disjoint_from: X:2", "X_1 disjointWith X_2"),
        (
            'is_a: X:2 {gci_relation="r", gci_filler="X:3"}',
            f"[intersectionOf (X_1 {some('r', 'X_3')}); subClassOf X_2; type Class]",
        ),
        (
            'relationship: r X:2 {all_only="true"}',
            "X_1 subClassOf [allValuesFrom X_2; onProperty r; type Restriction]",
        ),
        (
            "relationship: r X:2 {cardinality=0}",
            "X_1 subClassOf [onClass X_2; onProperty r; qualifiedCardinality 0:nonNegativeInteger; "
            "type Restriction]",
        ),
        ("relationship: r X:2\n[Typedef]\nid: r\nis_metadata_tag: true", "X_1 r X_2"),
        ("name: 2-{a}-b\\, wow! ! comment", "X_1 label '2-{a}-b, wow!':string"),
        ('def: "A \\"b\\" ! c" [PMID:1]', "X_1 IAO_0000115 'A \"b\" ! c':string"),
        ('synonym: "y" EXACT []', "X_1 hasExactSynonym 'y':string"),
        ("xref: :bony projection", "X_1 hasDbXref ':bony projection':string"),
        ("is_obsolete: true", "X_1 deprecated 'true':boolean"),
        ("[Typedef]\nid: r\nholds_over_chain: s t", "r propertyChainAxiom (s t)"),
        ("[Typedef]\nid: r\ntransitive_over: part_of", "r propertyChainAxiom (r BFO_0000050)"),
        ("[Typedef]\nid: r\nis_transitive: true", "r type TransitiveProperty"),
        ("[Typedef]\nid: r\nis_inverse_functional: true", "r type InverseFunctionalProperty"),
        ("[Typedef]\nid: r\ninverse_of: s", "r inverseOf s"),
        ("[Typedef]\nid: part_of", "BFO_0000050 shorthand 'part_of':string"),
        ("[Instance]\nid: i\ninstance_of: X:1", "i type X_1"),
        ("[Instance]\nid: i\nrelationship: part_of j", "i BFO_0000050 j"),
        ('[Instance]\nid: i\nproperty_value: age "3" xsd:integer', "i age 3:integer"),
        ("is_a: X:2!parent", "X_1 subClassOf X_2"),
        ('is_a:X:2{a="1"}{b}! {all_only="true"}', "X_1 subClassOf X_2"),
        ("  is_a :\tX:2\t", "X_1 subClassOf X_2"),
        ("is_a: X:a\\!b\\ c", "X_1 subClassOf X_a!b%20c"),
        ("relationship: is_a X:2", "X_1 subClassOf X_2"),
        ("relationship: r \\\n  X:2", f"X_1 subClassOf {some('r', 'X_2')}"),
        ("name: a!comment", "X_1 label 'a':string"),
        ("name: X\\!Tandem", "X_1 label 'X!Tandem':string"),
        ("name: a \\\nb \\\n[Term]", "X_1 label 'a b [Term]':string"),
        ("name: a\\\\\nis_a: X:2", "X_1 subClassOf X_2"),
        ("name: a ! no continuation \\\nis_a: X:2", "X_1 subClassOf X_2"),
        ('def: "a! \\\nb" []', "X_1 IAO_0000115 'a! b':string"),
        ('def: "a "b" c" [X:2 "d"]', "X_1 IAO_0000115 'a \"b\" c':string"),
        ("def: no quotes [X:2]", "X_1 IAO_0000115 'no quotes':string"),
        ('exact_synonym: "y" []', "X_1 hasExactSynonym 'y':string"),
        ('synonym: "y"', "X_1 hasRelatedSynonym 'y':string"),
        ('xref_analog: Y:1 "a ! b" {c="d"}', "X_1 hasDbXref 'Y:1':string"),
        ("use_term: X:2", "X_1 consider 'X:2':string"),
        ("my/tag: a", "X_1 tag 'a':string"),
        ('property_value: mass: "M + 1" xsd:string', "X_1 mass_ 'M + 1':string"),
        ('property_value: "r" X:2', "X_1 r X_2"),
        ('property_value: r "1" xsd:int {a="b"} ! c', "X_1 r 1:int"),
        ("property_value: r 1 xsd:int", "X_1 r 1:int"),
        ('relationship: r "1" xsd:int', "X_1 r 1:int"),
        ("is_a: X:2 {completes=true}", "X_1 equivalentClass [intersectionOf (X_2); type Class]"),
        ("relationship: r X:2 {inverse_necessary=true}", f"X_2 subClassOf {some('[inverseOf r]', 'X_1')}"),
        ("relationship: RO:1 X:2\n[Typedef]\nid: r\nxref: RO:1\nis_metadata_tag: true", "X_1 RO_1 X_2"),
        ("[Annotation]\nanything at all\n[term] ! x\nname: y\nid: X:2", "X_2 label 'y':string"),
        ("[Typedef]\nid: r\nrelationship: inverse_of part_of", "r inverseOf BFO_0000050"),
        ("[Instance]\nid: i\nrelationship: instance_of X:1", "i type X_1"),
    ],
)
def test_clause(tmp_path, clauses, triple):
    assert triple in statements(write(tmp_path / "x.owl", f"{HEADER}\n[Term]\nid: X:1\n{clauses}\n"))


def test_a_qualified_parent_is_not_a_plain_one(tmp_path):
    text = '[Term]\nid: X:1\nis_a: X:2 {gci_relation="r", gci_filler="X:3"} ! only sometimes'
    assert "X_1 subClassOf X_2" not in statements(write(tmp_path / "x.obo", text))


@pytest.mark.parametrize(
    ("header", "clauses", "triple"),
    [
        ("id-mapping: r RO:1", "relationship: r X:2", f"X_1 subClassOf {some('RO_1', 'X_2')}"),
        ("id-mapping: old X:2", "is_a: old", "X_1 subClassOf X_2"),
        ("default-relationship-id-prefix: R", "relationship: r a", f"X_1 subClassOf {some('R_r', 'a')}"),
        ("default-namespace: n", "", "X_1 hasOBONamespace 'n':string"),
        ('synonymtypedef: UK "British" EXACT', 'synonym: "y" UK []', "X_1 hasExactSynonym 'y':string"),
    ],
)
def test_what_the_header_says_of_the_stanzas(tmp_path, header, clauses, triple):
    assert triple in statements(write(tmp_path / "x.obo", f"{HEADER}{header}\n[Term]\nid: X:1\n{clauses}\n"))


@pytest.mark.parametrize(
    "clauses",
    [
        "relationship: r X:2 {not_necessary=true}",
        "[Annotation]\nid: X:2\nis_a: X:3",
        "[Typedef]\nid: r\ndomain: OBO:TERM\nrange: OBO:TERM_OR_TYPE\nis_transitive: false",
    ],
)
def test_clauses_that_are_no_axiom(tmp_path, clauses):
    found = statements(write(tmp_path / "x.obo", f"[Term]\nid: X:1\n{clauses}\n"))
    assert found - {"r type ObjectProperty"} == {"X_1 type Class"}


def test_a_property_value_is_data_only_in_an_instance(tmp_path):
    text = (
        f"{HEADER}property_value: r X:2\n[Term]\nid: X:1\nproperty_value: r X:2\n"
        "[Typedef]\nid: r\ndomain: X:9\nproperty_value: r X:2\n[Instance]\nid: X:i\nproperty_value: r X:j\n"
    )
    with elowl.Reasoner(write(tmp_path / "x.obo", text)) as reasoner:
        assert reasoner.query("X:9").iris() == [("http://purl.obolibrary.org/obo/X_i",)]


def test_an_anonymous_id_is_local_to_its_file(tmp_path):
    text = "[Instance]\nid: X:{0}\ninstance_of: X:0\n[Term]\nid: X:0\nis_anonymous: true\nis_a: X:{1}\n"
    files = [write(tmp_path / f"{name}.obo", text.format(name, name.upper())) for name in "ab"]
    with elowl.Reasoner(*files) as reasoner:
        assert reasoner.query("X:A").iris() == [("http://purl.obolibrary.org/obo/X_a",)]


@pytest.mark.parametrize("size", [1, 7, 40])
def test_a_file_means_the_same_wherever_its_pieces_end(tmp_path, monkeypatch, size):
    text = (
        f"\n{HEADER}\n[Term]\nid: X:1\nname: a \\\n[b] \\\nc\nrelationship: r X:2\nintersection_of: X:2\n"
        "[Term]\nid: X:1\nintersection_of: X:3\n\n[Typedef]\nid: r\nxref: RO:1\n"
    )
    path = write(tmp_path / "x.obo", text)
    expected = statements(path)
    monkeypatch.setattr(inputs, "_CHUNK", size)
    assert statements(path) == expected
    assert "line 19: expected an identifier" in refusal(write(path, text + "is_a:\n"))


def test_very_long_clauses(tmp_path):
    text = "[Term]\nid: X:1\nname: " + "a\\\n" * 50_000 + "\nis_a: X:2 {" + "b" * 200_000 + "}\n"
    found = statements(write(tmp_path / "x.obo", text))
    assert found >= {f"X_1 label '{'a' * 50_000}':string", "X_1 subClassOf X_2"}


def test_header(tmp_path):
    write(tmp_path / "other.obo", "ontology: y\n[Term]\nid: Y:1\nis_a: Y:2")
    text = (
        f"{HEADER}import: http://purl.obolibrary.org/obo/y.obo\nidspace: E http://example.org/e#\n"
        "owl-axioms: Ontology(\\nSubClassOf(<urn:x#A> <urn:x#B>))\n[Term]\nid: E:a\nis_a: GO:0005634"
    )
    path = write(tmp_path / "x.obo", text)
    assert statements(path) >= {"Y_1 subClassOf Y_2", "A subClassOf B", "a subClassOf GO_0005634"}
    dataset = open_dataset([path])
    assert (
        dataset.world["http://purl.obolibrary.org/obo/GO_0005634"]
        in dataset.world["http://example.org/e#a"].is_a
    )
    assert dataset.prefixes["GO"] == "http://purl.obolibrary.org/obo/GO_"


@pytest.mark.parametrize(
    ("clauses", "message"),
    [
        ("is_a", "line 5: expected `tag: value`"),
        ("is_a:", "line 5: expected an identifier"),
        ("is_a: X:", "line 5: the identifier 'X:' is incomplete"),
        ("relationship: part_of", "line 5: expected two identifiers"),
        ('def: "cut sh', "line 5: a quoted text is not closed"),
        ("\n[Term]\nname: x", "line 6: this [Term] has no id"),
        ("id: X:2", "line 5: a stanza has a second id"),
        ("[Trem]\nid: X:2", "line 5: expected [Term], found [Trem]"),
        ("name: a \\\nb\nis_a: X:2 {a=", "line 7: expected qualifiers in braces"),
    ],
)
def test_fault(tmp_path, clauses, message):
    assert message in refusal(write(tmp_path / "x.obo", f"{HEADER}[Term]\nid: X:1\n{clauses}"))


def annotated(triple, *notes, kind="Axiom"):
    """How `statements` shows the node that annotates a triple."""
    subject, predicate, value = triple.split(" ", 2)
    parts = [f"annotatedSource {subject}", f"annotatedProperty {predicate}", f"annotatedTarget {value}"]
    return "[" + "; ".join(sorted([*parts, *notes, f"type {kind}"])) + "]"


def xrefs(*names):
    return [f"hasDbXref {name!r}:string" for name in names]


DEFINED = "X_1 IAO_0000115 'a':string"
SYNONYM = "X_1 hasExactSynonym 'a':string"
SOURCE = "source 's':string"


@pytest.mark.parametrize(
    ("clauses", "node"),
    [
        ('def: "a" [P:1, P:2]', annotated(DEFINED, *xrefs("P:1", "P:2"))),
        ('def: "a" [P:1] ! see [P:2]', annotated(DEFINED, *xrefs("P:1"))),
        (
            'def:"a" [http\\://b?c=d\\,e,P:\\]2 {k="v,w"}]',
            annotated(DEFINED, *xrefs("http://b?c=d,e", "P:]2")),
        ),
        ('def: "a" [P:1] {source="s"}', annotated(DEFINED, *xrefs("P:1"), SOURCE)),
        ("def: a [P:1]", annotated(DEFINED, *xrefs("P:1"))),
        (
            'def: "a" [P:1 "b, [c]"]',
            annotated(
                f"{annotated(DEFINED, *xrefs('P:1')).replace(' ', '~')} hasDbXref 'P:1':string",
                "label 'b, [c]':string",
                kind="Annotation",
            ).replace("~", " "),
        ),
        ('synonym: "a" EXACT UK [P:1]', annotated(SYNONYM, *xrefs("P:1"), "hasSynonymType UK")),
        ('exact_synonym: "a" UK []', annotated(SYNONYM, "hasSynonymType UK")),
        ('synonym: "a" EXACT {source="s"}', annotated(SYNONYM, SOURCE)),
        ('xref: Y:1 "b" {source="s"}', annotated("X_1 hasDbXref 'Y:1':string", "label 'b':string", SOURCE)),
        ('name: a {comment="b \\"c\\""}', annotated("X_1 label 'a':string", "comment 'b \"c\"':string")),
        (
            'is_a: X:2 {source="s", source="t"} ! x',
            annotated("X_1 subClassOf X_2", SOURCE, "source 't':string"),
        ),
        (
            'relationship: r X:2 {dc:creator="c"}',
            annotated(f"X_1 subClassOf {some('r', 'X_2')}", "creator 'c':string"),
        ),
        (
            'union_of: X:2 {source="s"}\nunion_of: X:3 {notes="n"}',
            annotated("X_1 equivalentClass [type Class; unionOf (X_2 X_3)]", SOURCE, "notes 'n':string"),
        ),
        (
            '[Typedef]\nid: r\nis_transitive: true {source="s"}',
            annotated("r type TransitiveProperty", SOURCE),
        ),
        (
            '[Typedef]\nid: r\ntransitive_over: s {source="s"}',
            annotated("r propertyChainAxiom (r s)", SOURCE),
        ),
        ('[Instance]\nid: i\ninstance_of: X:1 {source="s"}', annotated("i type X_1", SOURCE)),
    ],
)
def test_references_and_qualifiers_annotate_the_axiom(tmp_path, clauses, node):
    assert node in statements(write(tmp_path / "x.obo", f"{HEADER}\n[Term]\nid: X:1\n{clauses}\n"))


@pytest.mark.parametrize(
    "clauses",
    ['def: "a [P:1] {b=c}" []', 'synonym: "a" EXACT []', "relationship: r X:2 {cardinality=1}", "name: {a}"],
)
def test_clauses_with_nothing_to_annotate(tmp_path, clauses):
    found = statements(write(tmp_path / "x.obo", f"{HEADER}\n[Term]\nid: X:1\n{clauses}\n"))
    assert not any("annotatedSource" in statement for statement in found)


@pytest.mark.parametrize(
    ("tag", "transitive", "chains"),
    [
        ("equivalent_to_chain", "q", {"p q", "r q"}),
        ("equivalent_to_chain", "p", {"p q", "p r"}),
        ("equivalent_to_chain", "r", {"p q"}),
        ("holds_over_chain", "q", {"p q"}),
    ],
)
def test_a_relation_that_equals_a_chain_absorbs_a_transitive_end(tmp_path, tag, transitive, chains):
    text = f"[Typedef]\nid: r\n{tag}: p q\n[Typedef]\nid: {transitive}\nis_transitive: true\n"
    found = {each for each in statements(write(tmp_path / "x.obo", text)) if "Chain" in each}
    assert found == {f"r propertyChainAxiom ({chain})" for chain in chains}
