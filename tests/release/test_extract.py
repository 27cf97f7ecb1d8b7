"""`extract` writes a module that entails the same about its terms as the whole."""

import random

import pytest

import elowl
from tests.cases import generator
from tests.oracle.comparison import seeds
from tests.reference import NAMESPACE, reference
from tests.release.support import lines, ontology

INSIDE = """\
SubClassOf(Annotation(:note "in") :A ObjectSomeValuesFrom(:r :B))
SubClassOf(:B DataSomeValuesFrom(:d :Small))
SubClassOf(ObjectSomeValuesFrom(:r :B) :C)
DatatypeDefinition(:Small DataOneOf("1"^^xsd:integer))
TransitiveObjectProperty(:r)
AnnotationAssertion(Annotation(Annotation(:other "deep") :note "why") rdfs:label :A "a")
AnnotationAssertion(rdfs:seeAlso :B :Z)
AnnotationAssertion(rdfs:label :note "a note")
SubAnnotationPropertyOf(:other :note)"""
OUTSIDE = """\
SubClassOf(:Z :A)
DisjointClasses(Annotation(:unused "out") :A ObjectSomeValuesFrom(:s :Y))
SubClassOf(Annotation(:unused "out") ObjectIntersectionOf(:A :Z) :Y)
AnnotationAssertion(rdfs:label :Z "z")
AnnotationAssertion(rdfs:label :Y "y")
AnnotationAssertion(rdfs:label :unused "unused")
TransitiveObjectProperty(:s)
DifferentIndividuals(:a :b)"""


def test_a_module_has_its_axioms_and_their_annotations_and_no_more(tmp_path):
    path = ontology(tmp_path / "x.ofn", f'Annotation(rdfs:label "whole")\n{INSIDE}\n{OUTSIDE}', "<urn:whole>")
    with elowl.Reasoner(path) as reasoner:
        module = reasoner.extract("A", iri="urn:part")
        assert lines(reasoner.extract([reasoner.world[NAMESPACE + "A"]])) == lines(module)
    assert lines(module) == set(INSIDE.split("\n"))
    assert "Ontology(<urn:part>\n" in module.serialize("functional")
    assert not any(name in module.serialize("turtle") for name in (":Y", ":s\n", ":unused"))


def test_assertions_come_along_with_what_they_bring_in(tmp_path):
    axioms = "ClassAssertion(:B :b)\nSubClassOf(:B :C)\nSameIndividual(:b :c)\nDifferentIndividuals(:c :d)"
    with elowl.Reasoner(
        ontology(tmp_path / "x.ofn", f"{axioms} SameIndividual(:x :y) SubClassOf(:Z :A)")
    ) as r:
        assert lines(r.extract("A")) == set(axioms.split("\n"))


@pytest.mark.parametrize(("general", "is_kept"), [(":A", False), ("owl:Thing", True)])
def test_different_individuals_count_where_the_world_can_be_small(tmp_path, general, is_kept):
    axioms = f"SubClassOf({general} ObjectOneOf(:a :b)) Declaration(Class(:A)) ClassAssertion(owl:Thing :a)"
    with elowl.Reasoner(ontology(tmp_path / "x.ofn", f"{axioms} DifferentIndividuals(:x :y)")) as reasoner:
        found = lines(reasoner.extract("A"))
    assert found == {f"SubClassOf({general} ObjectOneOf(:a :b))", *["DifferentIndividuals(:x :y)"] * is_kept}


def superclasses(reasoner, iris):
    hierarchy = reasoner.classify()
    assert hierarchy.complete
    return {
        iri: {each.iri for each in (*hierarchy[iri].ancestors, *hierarchy[iri].equivalents)} for iri in iris
    }


@pytest.mark.parametrize("seed", seeds(16))
def test_random_modules_keep_the_superclasses_of_their_terms(tmp_path, seed):
    axioms = generator.Generator(seed).axioms()
    axioms = axioms if seed % 4 == 0 else [axiom for axiom in axioms if "Assertion" not in axiom]
    (path := tmp_path / "random.ofn").write_text(generator.document(axioms), encoding="utf-8")
    terms = [NAMESPACE + name for name in random.Random(seed).sample("ABCDE", 2)]
    with elowl.Reasoner(path) as whole:
        whole.extract(terms).save(output := tmp_path / ("part.owl", "part.ofn")[seed % 2])
        with elowl.Reasoner(output) as part:
            assert part.is_consistent() == whole.is_consistent()
            if whole.is_consistent():
                assert superclasses(part, terms) == superclasses(whole, terms)


@pytest.mark.slow
def test_a_module_of_the_gene_ontology(tmp_path):
    with elowl.Reasoner(reference("data/bio/go.obo.gz"), obo_references=False) as whole:
        terms = random.Random(0).sample(sorted(node.iri for node in whole.classify()), 200)
        whole.extract(terms).save(tmp_path / "part.nt")
        with elowl.Reasoner(tmp_path / "part.nt") as part:
            assert superclasses(part, terms) == superclasses(whole, terms)
            assert len(part.classify()) < 4000


def test_the_command_reads_terms_from_a_file(command, tmp_path):
    path = ontology(
        tmp_path / "x.ofn", "SubClassOf(:A :B) SubClassOf(:C :D) SubClassOf(:E :F) SubClassOf(:G :A)"
    )
    (terms := tmp_path / "terms.txt").write_text(
        f"\ufeff# Mine\r\n\r\n{NAMESPACE}C # c\r\n", encoding="utf-8"
    )
    found = command("extract", path, "--term", "A", "--terms", terms, "--format", "functional")
    assert [line for line in found.out.split("\n") if "SubC" in line] == [
        "SubClassOf(:A :B)",
        "SubClassOf(:C :D)",
    ]
    for arguments, message in (
        ([], "at least one term"),
        (["-t", "Q"], "Q"),
        (["-t", "A", "--iri", "no iri"], "cannot name an ontology"),
        (["--terms", terms, "-o", terms], "one of the sources"),
    ):
        found = command("extract", path, *arguments)
        assert (found.status, found.out) == (2, "")
        assert message in found.err
