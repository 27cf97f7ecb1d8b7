"""OBO clauses become the OWL that the OBO Foundry's tools make of them."""

import pytest

from elowl.store.building.dataset import open_dataset
from tests.loading.support import refusal, statements, write

HEADER = "format-version: 1.2\nontology: x\n"


def some(relation, filler):
    return f"[onProperty {relation}; someValuesFrom {filler}; type Restriction]"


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
    ],
)
def test_clause(tmp_path, clauses, triple):
    assert triple in statements(write(tmp_path / "x.owl", f"{HEADER}\n[Term]\nid: X:1\n{clauses}\n"))


def test_a_qualified_parent_is_not_a_plain_one(tmp_path):
    text = '[Term]\nid: X:1\nis_a: X:2 {gci_relation="r", gci_filler="X:3"} ! only sometimes'
    assert "X_1 subClassOf X_2" not in statements(write(tmp_path / "x.obo", text))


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
    ],
)
def test_fault(tmp_path, clauses, message):
    assert message in refusal(write(tmp_path / "x.obo", f"{HEADER}[Term]\nid: X:1\n{clauses}"))
