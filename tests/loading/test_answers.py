"""From files to answers: the sample in every format, and the public ontologies."""

from contextlib import closing

import pytest

import elowl
from elowl.store.building.dataset import open_dataset, save_store
from tests.loading.support import FORMATS, statements, turtle, write, zoo
from tests.reference import local_names, reference

OBO = "http://purl.obolibrary.org/obo/"
QUESTIONS = {
    "q(?x) :- eats(?x, ?f), Fish(?f)": [["Zoë"]],
    "q(?x) :- chases(?x, ?c), Moggy(?c)": [["king"], ["rex"]],
}


@pytest.mark.slow
@pytest.mark.parametrize("extension", FORMATS)
def test_every_format_gives_the_same_answers(tmp_path, extension):
    path = write(tmp_path / "zoo.owl", zoo(extension))
    save_store([path], tmp_path / "store")
    for source in (path, tmp_path / "store"):
        with elowl.Reasoner(source) as reasoner:
            assert {query: local_names(reasoner.query(query)) for query in QUESTIONS} == QUESTIONS
    with elowl.Reasoner(path, turtle(tmp_path / "more.ttl", ":rex a :Fish .")) as reasoner:
        assert not reasoner.is_consistent()


@pytest.mark.slow
def test_a_hierarchy_thousands_deep(tmp_path):
    chain = "".join(f":C{i} rdfs:subClassOf :C{i + 1} . :C{i} a owl:Class ." for i in range(3000))
    with elowl.Reasoner(turtle(tmp_path / "a.ttl", chain + ":a a :C0 .")) as reasoner:
        assert local_names(reasoner.query("q(?x) :- C3000(?x)")) == [["a"]]


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["bio", "elk", "w3c-el"])
def test_public_ontologies_load(folder):
    others = (".txt", ".md", ".json", ".gz")  # The Gene Ontology has a test of its own.
    files = [path for path in reference(f"data/{folder}").rglob("*.*") if path.suffix not in others]
    files = [path for path in files if path.is_file()]
    assert files
    for path in files:
        with closing(open_dataset([path], ignore_missing_imports=True)) as dataset:
            assert dataset.db.execute("SELECT count(*) FROM objs").fetchone()[0] > 1, path


@pytest.mark.slow
def test_functional_syntax_maps_to_the_triples_that_w3c_gives():
    def axioms(path):
        declarations = (
            "Class",
            "ObjectProperty",
            "DatatypeProperty",
            "NamedIndividual",
            "AnnotationProperty",
        )
        return {line for line in statements(path) if not line.endswith(declarations)}

    pairs = [
        (path, path.with_suffix(".rdf")) for path in reference("data/w3c-el").glob("New-Feature-*/*.ofn")
    ]
    # The RDF of Keys-007 lacks an axiom that its functional syntax has.
    pairs = [(functional, rdf) for functional, rdf in pairs if rdf.exists() and "Keys-007" not in str(rdf)]
    assert pairs
    for functional, rdf in pairs:
        assert axioms(functional) == axioms(rdf), functional


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.IncompleteWarning")
def test_gene_ontology_answers_through_part_of(tmp_path):
    sample = write(
        tmp_path / "sample.obo",
        "ontology: s\n[Instance]\nid: nucleolus1\ninstance_of: GO:0005730\n"
        "[Instance]\nid: granule1\nrelationship: part_of nucleolus1\n"
        "[Instance]\nid: mitochondrion1\ninstance_of: GO:0005739\n",
    )
    with elowl.Reasoner(reference("data/bio/go.obo.gz"), sample) as reasoner:
        answers = reasoner.query("q(?x) :- part_of(?x, ?n), GO:0005634(?n)")
        assert answers.iris() == [(OBO + "s#granule1",), (OBO + "s#nucleolus1",)]


@pytest.mark.slow
def test_a_store_of_the_first_release_opens_and_answers(tmp_path):
    released = reference("released/format-1.sqlite3").read_bytes()
    store = write(tmp_path / "university.sqlite3", released)
    with elowl.Reasoner(store) as reasoner:
        assert {person.name for (person,) in reasoner.query("teacher")} == {"alice", "bob", "carol"}
        assert {person.name for (person,) in reasoner.query("advisor some :Professor")} == {"dave", "erin"}
        assert "Chair" in {kind.name for kind in reasoner.subclasses("Teacher")}
    assert store.read_bytes() == released
    save_store([store], tmp_path / "again.sqlite3")
    assert statements(tmp_path / "again.sqlite3") == statements(store)
