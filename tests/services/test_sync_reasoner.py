"""`elowl.sync_reasoner` leaves a World as owlready2's own would."""

import io
import shutil
from pathlib import Path

import owlready2
import pyoxigraph
import pytest

import elowl
from tests.oracle import turtle
from tests.oracle.comparison import problem, seeds
from tests.reference import NAMESPACE, ONTOLOGIES

INFERENCES = "http://inferrences/"
EXAMPLES = sorted(path for path in ONTOLOGIES.rglob("*") if path.suffix in (".ttl", ".owl"))


def load(path):
    syntax = pyoxigraph.RdfFormat.TURTLE if path.suffix == ".ttl" else pyoxigraph.RdfFormat.RDF_XML
    text = pyoxigraph.serialize(
        pyoxigraph.parse(path=path, format=syntax), format=pyoxigraph.RdfFormat.N_TRIPLES
    )
    return owlready2.World().get_ontology("http://example.org/loaded#").load(fileobj=io.BytesIO(text))


def entities(world):
    return [*world.classes(), *world.properties(), *world.individuals()]


def picture(world):
    """The named parents and equivalents of everything, and each individual's values."""

    def named(values):
        return {getattr(value, "iri", None) for value in values} - {
            None,
            owlready2.Thing.iri,
            owlready2.ObjectProperty.iri,
        }

    found = {entity.iri: (named(entity.is_a), named(entity.equivalent_to)) for entity in entities(world)}
    for individual in world.individuals():
        for prop in world.object_properties():
            value = getattr(individual, prop.python_name)
            found[individual.iri, prop.iri] = named(value if isinstance(value, list) else [value])
    return found


def triples(world):
    return set(world.graph.execute("SELECT * FROM quads"))


@pytest.fixture
def university():
    ontology = load(ONTOLOGIES / "university.ttl")
    return ontology.get_namespace("http://example.org/university#")


@pytest.mark.slow
@pytest.mark.filterwarnings("error::elowl.errors.IncompleteWarning")
@pytest.mark.skipif(not shutil.which("java"), reason="HermiT needs Java")
@pytest.mark.parametrize(
    "path", [*EXAMPLES, Path(__file__).with_name("property-hierarchy.ttl")], ids=lambda path: path.name
)
def test_same_as_hermit(path):
    pictures = []
    for sync in (elowl.sync_reasoner, owlready2.sync_reasoner):
        world = load(path).world
        loaded = entities(world)
        picture(world)  # Fills the attribute caches, which must not go stale.
        sync(world, infer_property_values=True, debug=0)
        pictures.append(picture(world))
        assert set(entities(world)) == set(loaded)
    assert pictures[0] == pictures[1]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")
@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("logic", ["full", "mixed"])
def test_all_that_follows_is_written_and_nothing_else(logic, seed, tmp_path):
    oracle, _ = problem(logic, seed)
    (tmp_path / "random.ttl").write_text(turtle.document(oracle.axioms), encoding="utf-8")
    world = load(tmp_path / "random.ttl").world
    loaded = entities(world)

    def state():
        with elowl.Reasoner(world) as reasoner:
            if not reasoner.is_consistent():
                return None
            types = {entity: reasoner.instances(entity) for entity in loaded if entity in world.classes()}
            return types, {p: set(reasoner.query(f"q(?x, ?y) :- <{p.iri}>(?x, ?y)")) for p in roles}

    roles = [p for p in world.object_properties() if p.iri.startswith(NAMESPACE)]
    if (before := state()) is None:
        with pytest.raises(elowl.InconsistentOntologyError):
            elowl.sync_reasoner(world)
        return
    elowl.sync_reasoner(world, infer_super_property_values=True, infer_data_property_values=True)
    assert state() == before
    for type_, members in before[0].items():
        assert [member for member in members if not isinstance(member, type_)] == [], type_
    for role, pairs in before[1].items():
        for start, end in pairs:
            assert end.storid in world._get_obj_triples_spi_o(start.storid, role.storid, role._inverse_storid)


def test_loaded_objects_are_reparented_and_nothing_asserted_is_lost(university):
    u = university
    carol, before = u.carol, triples(u.world)
    assert carol.worksFor == []
    elowl.sync_reasoner(u.world, infer_super_property_values=True)
    assert type(carol) is u.Chair
    assert carol.worksFor == [u.computing]
    assert issubclass(u.Professor, u.Teacher)
    after = triples(u.world)
    assert before < after
    assert {row[0] for row in after - before} == {u.world.get_ontology(INFERENCES).graph.c}
    elowl.sync_reasoner(u.world, infer_property_values=True)
    assert triples(u.world) == after


def test_property_values_are_left_out_unless_asked_for(university):
    elowl.sync_reasoner(university.world)
    assert university.carol.worksFor == []
    assert isinstance(university.carol, university.Chair)


@pytest.mark.slow
@pytest.mark.parametrize("how", ["argument", "block", "list"])
def test_where_inferences_go(university, how):
    world = university.world
    other = world.get_ontology("http://example.org/other#")
    with other:
        university.dave.teaches.append(university.logic)
    if how == "argument":
        elowl.sync_reasoner(other)
    elif how == "block":
        with other:
            elowl.sync_reasoner(world)
    else:
        elowl.sync_reasoner([university.ontology])
    home = world.get_ontology(INFERENCES) if how == "list" else other
    assert home._has_obj_triple_spo(university.carol.storid, owlready2.rdf_type, university.Chair.storid)
    assert isinstance(university.dave, university.Teacher) == (how != "list")


def test_the_default_world(university, monkeypatch):
    monkeypatch.setattr(owlready2, "default_world", university.world)
    elowl.sync_reasoner()
    assert isinstance(university.dave, university.Student)


def test_an_inconsistent_world_is_left_alone(university):
    university.logic.is_a.append(university.Person)
    before = triples(university.world)
    with pytest.raises(owlready2.OwlReadyInconsistentOntologyError, match="logic"):
        elowl.sync_reasoner(university.world)
    assert triples(university.world) == before


def test_unsatisfiable_and_equivalent_classes(university):
    u = university
    with u.ontology:
        odd = type("Odd", (u.Person, u.Course), {})
        lecturer = type("Lecturer", (owlready2.Thing,), {"equivalent_to": [u.teaches.some(owlready2.Thing)]})
    elowl.sync_reasoner(u.world)
    assert odd in set(u.world.inconsistent_classes())
    assert u.Teacher in lecturer.equivalent_to
    assert isinstance(u.bob, lecturer)


def test_data_values():
    o = owlready2.World().get_ontology(NAMESPACE)
    with o:
        size = type("size", (owlready2.DataProperty,), {})
        type("width", (size,), {})
        box = type("Box", (owlready2.Thing,), {})
        box.is_a.append(size.value(owlready2.locstr("klein", "de")))
        crate = box("crate", width=[3, 0.5, True], size=[7])
    elowl.sync_reasoner(o.world, infer_data_property_values=True)
    assert sorted(map(repr, crate.size)) == sorted(
        map(repr, [owlready2.locstr("klein", "de"), 0.5, 3, 7, True])
    )


def test_an_import_that_is_only_on_disk(university, tmp_path, monkeypatch):
    (tmp_path / "more.owl").write_text(
        "<http://example.org/more> a <http://www.w3.org/2002/07/owl#Ontology> .\n"
        f"<{university.Teacher.iri}> <http://www.w3.org/2000/01/rdf-schema#subClassOf> "
        f"<{university.Student.iri}> ."
    )
    monkeypatch.setattr(owlready2, "onto_path", [str(tmp_path)])
    ontology, carol = university.ontology, university.carol
    ontology._add_obj_triple_spo(
        ontology.storid, owlready2.owl_imports, ontology._abbreviate("http://example.org/more")
    )
    elowl.sync_reasoner(ontology.world)
    assert isinstance(carol, university.Student)


@pytest.mark.parametrize("x", ["university.ttl", [], [1]])
def test_bad_argument(x):
    with pytest.raises(elowl.LoadError, match="takes a World"):
        elowl.sync_reasoner(x)


def test_a_block_of_another_world(university):
    other = owlready2.World()
    with university, pytest.raises(elowl.LoadError, match="`with` block"):
        elowl.sync_reasoner(other)


def test_a_world_that_cannot_be_written(university):
    university.world.graph.execute("PRAGMA query_only = ON")
    with pytest.raises(elowl.ElowlError, match="cannot be written"):
        elowl.sync_reasoner(university.world)
