"""`reason` adds the inferred hierarchy to the first source, and keeps all else."""

import gzip
import io

import pytest

import elowl
from elowl.store.building.dataset import save_store
from tests.oracle import turtle
from tests.oracle.comparison import problem, seeds
from tests.reference import NAMESPACE, reference
from tests.release.support import FORMATS, as_read, lines, ontology

DEFINED = "EquivalentClasses(:B ObjectIntersectionOf(:C ObjectSomeValuesFrom(:r :D)))"
PART = "SubClassOf(:A ObjectSomeValuesFrom(:r :D))"
AXIOMS = f"{DEFINED}\n{PART}\nSubClassOf(:A :C)\nClassAssertion(:C :x)\nClassAssertion(:A :y)"
KEPT = {DEFINED, PART, "ClassAssertion(:C :x)", "ClassAssertion(:A :y)"}
NEW = {"SubClassOf(:A :B)", "SubClassOf(:B :C)"}
MARK = 'Annotation(<http://www.geneontology.org/formats/oboInOwl#is_inferred> "true")'


def reasoned(*sources, **options):
    with elowl.Reasoner(*sources) as reasoner:
        return reasoner.reason(**options)


@pytest.fixture(params=["functional", "turtle"])
def source(request, tmp_path):
    """Makes an ontology, in functional syntax or in RDF, which take different ways to the output."""

    def make(axioms, header=""):
        path = ontology(tmp_path / "source.ofn", axioms, header)
        if request.param == "turtle":
            as_read(path).save(path := path.with_suffix(".ttl"))
        return path

    return make


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, KEPT | NEW),
        ({"keep_redundant": True}, KEPT | NEW | {"SubClassOf(:A :C)"}),
        ({"only_new": True}, NEW),
        ({"mark_inferred": True}, KEPT | {f"SubClassOf({MARK} :A :B)", f"SubClassOf({MARK} :B :C)"}),
    ],
)
def test_options(source, options, expected):
    assert lines(reasoned(source(AXIOMS), **options)) == expected


def test_it_lists_what_it_changed(source):
    result = reasoned(source(AXIOMS))
    assert result.removed == ((NAMESPACE + "A", "SubClassOf", NAMESPACE + "C"),)
    assert repr(result) == "<Reasoned: 2 axioms added, 1 removed>"


def test_types_are_the_most_specific_new_ones(source):
    path = source(f"{AXIOMS} ObjectPropertyAssertion(:r :x :z) ClassAssertion(:D :z)")
    assert lines(reasoned(path, types=True, only_new=True)) == NEW | {"ClassAssertion(:B :x)"}


def test_an_annotated_axiom_is_never_removed(source):
    annotated = 'SubClassOf(Annotation(rdfs:comment "checked") :A :C)'
    assert annotated in lines(reasoned(source(AXIOMS.replace("SubClassOf(:A :C)", annotated))))


def test_equivalences_are_added_once_and_replace_their_cycle(source):
    path = source("SubClassOf(:A :B) SubClassOf(:B :A) EquivalentClasses(:C :B) SubClassOf(:D :C)")
    added = {"EquivalentClasses(:A :B)", "SubClassOf(:D :A)", "SubClassOf(:D :B)"}
    assert lines(reasoned(path, equivalences="all")) == added | {
        "EquivalentClasses(:C :B)",
        "SubClassOf(:D :C)",
    }


@pytest.mark.parametrize("format", FORMATS)
def test_the_header_is_kept_and_the_imports_are_not_merged(tmp_path, source, format):
    ontology(
        tmp_path / "library.ofn",
        f'{DEFINED} SubClassOf(:B :C) AnnotationAssertion(rdfs:label :B "b")',
        "<urn:library>",
    )
    header = 'Import(<urn:library>)\nAnnotation(Annotation(rdfs:label "why") rdfs:comment "what")'
    path, output = (
        source(f"{header} {PART} SubClassOf(:A :C)", "<urn:o> <urn:o:2>"),
        tmp_path / f"out.{FORMATS[format]}",
    )
    reasoned(path).save(output)
    again = reasoned(output)
    assert lines(again) == {*header.split("\n"), PART, "SubClassOf(:A :B)"}
    assert "Ontology(<urn:o> <urn:o:2>\n" in again.serialize("functional")
    assert (f"Prefix(:=<{NAMESPACE}>)" in again.serialize("functional")) == (format != "ntriples")
    assert again.serialize(format) == output.read_text(encoding="utf-8")


def test_a_store_a_world_and_a_file_object_give_what_the_file_does(tmp_path):
    ontology(tmp_path / "library.ofn", "SubClassOf(:D :E)", "<urn:library>")
    path = ontology(tmp_path / "x.ofn", f"Import(<urn:library>) {AXIOMS}", "<http://example.org/o>")
    save_store([tmp_path / "library.ofn", path], store := tmp_path / "x.sqlite3")
    with elowl.Reasoner(path) as reasoner:
        world, expected = reasoner.world, lines(reasoner.reason())
        sources = [
            [store],
            [world],
            [world.get_ontology("http://example.org/o")],
            [io.BytesIO(path.read_bytes()), tmp_path / "library.ofn"],
        ]
        for given in sources:
            result = reasoned(*given)
            assert lines(result) == expected == KEPT | NEW | {"Import(<urn:library>)"}
            assert result.serialize("ntriples").count("#Ontology>") == 1


def test_edits_since_the_load_are_written(tmp_path):
    with elowl.Reasoner(ontology(tmp_path / "x.ofn", AXIOMS)) as reasoner:
        reasoner.update(f"INSERT DATA {{ <{NAMESPACE}D> rdfs:subClassOf <{NAMESPACE}E> }}")
        assert lines(reasoner.reason()) == KEPT | NEW | {"SubClassOf(:D :E)"}


def test_a_file_that_changed_since_the_load_is_refused(tmp_path):
    with elowl.Reasoner(path := ontology(tmp_path / "x.ofn", AXIOMS)) as reasoner:
        ontology(path, "SubClassOf(:A :D)")
        with pytest.raises(elowl.LoadError, match="has changed since it was read"):
            reasoner.reason()


@pytest.mark.parametrize("seed", seeds(10))
def test_the_output_entails_the_same_and_a_second_run_changes_nothing(tmp_path, seed):
    oracle, _ = problem("elh", seed)
    (path := tmp_path / "random.ttl").write_text(turtle.document(oracle.axioms), encoding="utf-8")
    with elowl.Reasoner(path) as before:
        if not before.is_consistent() or before.unsatisfiable_classes():
            with pytest.raises((elowl.ValidationError, elowl.InconsistentOntologyError)):
                before.reason(equivalences="all")
            return
        before.reason(equivalences="all", types=True).save(output := tmp_path / "out.ttl")
        with elowl.Reasoner(output) as after:
            assert not before.diff(after)
            assert after.reason(types=True).serialize("turtle") == output.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("axioms", "options", "status", "message"),
    [
        ("DisjointClasses(:A :B) SubClassOf(:A :B)", [], 1, "1 class is unsatisfiable: A"),
        ("ObjectPropertyDomain(:r owl:Nothing)", [], 1, "1 property is unsatisfiable: r"),
        ("SubClassOf(:A :B) SubClassOf(:B :A)", [], 1, "without being stated so: A = B"),
        ("EquivalentClasses(:A :B)", ["--equivalences", "none"], 1, "where none may be: A = B"),
        ("ClassAssertion(owl:Nothing :a)", [], 3, "inconsistent"),
        (
            "ClassAssertion(ObjectUnionOf(:A :B) :a) DisjointClasses(:A :B :C) ClassAssertion(:C :a)",
            [],
            3,
            "inconsistent",
        ),
        ("", ["--format", "obo"], 2, "unknown format 'obo'"),
    ],
)
def test_nothing_is_written_if_it_is_not_valid(command, tmp_path, axioms, options, status, message):
    (output := tmp_path / "out.owl").write_text("earlier", encoding="utf-8")
    found = command("reason", ontology(tmp_path / "x.ofn", axioms), "-o", output, *options)
    assert found.status == status
    assert message in found.err
    assert output.read_text(encoding="utf-8") == "earlier"


def test_the_command_keeps_references_and_its_source(command, tmp_path):
    text = '[Term]\nid: X:1\ndef: "d" [PMID:1]\nis_a: X:2\nis_a: X:3 {source="s"}\nis_a: X:4\n'
    (path := tmp_path / "x.obo").write_text(f"{text}[Term]\nid: X:2\nis_a: X:3\nis_a: X:4", encoding="utf-8")
    assert "0 axioms added, 1 removed" in command("reason", path, "-o", tmp_path / "x.ofn.gz").err
    written = gzip.decompress((tmp_path / "x.ofn.gz").read_bytes()).decode()
    assert 'AnnotationAssertion(Annotation(oboInOwl:hasDbXref "PMID:1") obo:IAO_0000115 X:1 "d")' in written
    assert 'SubClassOf(Annotation(oboInOwl:source "s") X:1 X:3)' in written
    assert "one of the sources" in command("reason", path, "-o", path, "--format", "turtle").err
    assert "cannot be written as .obo" in command("reason", path, "-o", tmp_path / "y.obo").err
    assert "must be one ontology" in command("reason", tmp_path).err


def test_the_ribosome_is_as_robot_makes_it():
    ours, robots = (reasoned(reference(f"data/robot/{name}.owl")) for name in ("ribosome", "reasoned"))
    assert (len(ours.added), robots.added, robots.removed) == (6, (), ())
    assert lines(ours) == {line for line in lines(robots) if not line.endswith(" owl:Thing)")}


@pytest.mark.slow
def test_the_cell_ontology_changes_only_in_its_subclass_axioms():
    path = reference("data/bio/cl-edit.ofn")
    with elowl.Reasoner(path, ignore_missing_imports=True) as reasoner, pytest.warns(elowl.IncompleteWarning):
        result = reasoner.reason()
    old = {line.replace("^^xsd:string", "") for line in path.read_text(encoding="utf-8").split("\n")}
    new = set(result.serialize("functional").split("\n"))
    plain = [
        {
            line
            for line in side
            if line.startswith(("Decl", "Import", "SubClassOf(obo", "EquivalentClasses(obo"))
        }
        for side in (old, new)
    ]
    assert (len(plain[1] - plain[0]), len(plain[0] - plain[1])) == (1389, len(result.removed))
