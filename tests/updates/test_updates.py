"""What `Reasoner.update` does, on a plain file, a store and a World."""

import io

import owlready2
import pytest

import elowl
from elowl import QueryError, QueryWarning
from tests.reference import NAMESPACE, local_names
from tests.snippets import HEADER, expanded, write
from tests.updates.quads import stated

pytestmark = pytest.mark.filterwarnings("error")

MAPPING = f"""
prefixes.t = "{NAMESPACE}"
[[map]]
source = "people.csv"
subject = "t:{{id}}"
class = "A"
"""


def members(reasoner, query):
    return [" ".join(row) for row in local_names(reasoner.query(query))]


def test_where_sees_the_certain_answers(open_on):
    reasoner = open_on(":A rdfs:subClassOf some(:r, :B) . :a a :A . :b :r :c .")
    result = reasoner.update("INSERT { ?x a :C } WHERE { ?x :r [ a :B ] }")
    assert (result.added, result.removed, result.notes, result.caveats) == (1, 0, (), ())
    assert members(reasoner, "C") == ["a"]
    assert reasoner.update("INSERT { ?x a :D } WHERE { ?x :r [ a :B ] }", named_only=True).added == 0


def test_each_operation_sees_the_earlier_ones(open_on):
    reasoner = open_on(":a a :A .")
    reasoner.update(
        "INSERT DATA { :A rdfs:subClassOf :New . :a :fresh :b } ;"
        f"PREFIX n: <{NAMESPACE}> INSERT {{ ?y a n:B }} WHERE {{ ?x a New ; fresh ?y }} ;"
        "DELETE WHERE { :a :fresh ?y }"
    )
    assert members(reasoner, "B") == ["b"]
    assert not reasoner.query("ASK { :a ?p :b }")


@pytest.mark.parametrize(
    ("knowledge", "triple"),
    [
        (":B rdfs:subClassOf :A . :a a :A, :B .", "a a A"),
        (":B rdfs:subClassOf :A . :a a :B .", "a a A"),
        (":r owl:inverseOf :s . :a :r :b . :b :s :a .", "a r b"),
        (":e rdfs:subPropertyOf :d . :a :d 5 ; :e 5 .", "a d 5"),
        (":A rdfs:subClassOf :B, :C . :B rdfs:subClassOf :C .", "A subClassOf C"),
        (":a a :A, [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :A . :C rdfs:subClassOf :A .", "a a A"),
    ],
)
def test_a_deleted_triple_that_still_follows_gets_a_note(open_on, knowledge, triple):
    with pytest.warns(QueryWarning, match=f"`{triple}` still follows"):
        result = open_on(knowledge).update(f"DELETE DATA {{ {triple} }}")
    assert len(result.notes) == 1


def test_a_triple_that_is_gone_or_put_back_gets_no_note(open_on):
    reasoner = open_on(":a a :A, owl:NamedIndividual ; :d 1 ; :r :b . :b a :B .")
    assert reasoner.update("DELETE { :b a ?c } INSERT { :b a :B } WHERE { :b a ?c FILTER(?c = :B) }").removed
    assert reasoner.update("DELETE WHERE { :a ?p ?o } ; DELETE DATA { :nobody a :Unheard }").removed == 4


def test_an_inconsistent_update_is_rolled_back_and_explained(open_on):
    reasoner = open_on(":A owl:disjointWith :B . :C rdfs:subClassOf :B . :a a :A . :b a :B .")
    before = stated(reasoner)
    with pytest.raises(elowl.InconsistentOntologyError, match="rolled back") as caught:
        reasoner.update("DELETE DATA { :b a :B } ; INSERT DATA { :new a :A . GRAPH :g { :a a :C } }")
    assert "C SubClassOf B" in str(caught.value)
    assert caught.value.individuals == (NAMESPACE + "a",)
    assert stated(reasoner) == before
    reasoner.update("INSERT DATA { :other a :C }")  # It gets the id that :new had.
    assert (members(reasoner, "A"), members(reasoner, "B")) == (["a"], ["b", "other"])


def test_a_contradiction_that_takes_cases_is_refused_too(open_on):
    reasoner = open_on(":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :D owl:disjointWith :B, :C . :a a :A .")
    with pytest.raises(elowl.InconsistentOntologyError):
        reasoner.update("INSERT DATA { :a a :D }")


def test_only_the_final_state_has_to_be_consistent(open_on):
    reasoner = open_on(":A owl:disjointWith :B . :a a :A .")
    reasoner.update("INSERT DATA { :a a :B } ; DELETE DATA { :a a :A }")
    assert members(reasoner, "B") == ["a"]


def test_assumed_consistency_is_not_tested(open_on):
    reasoner = open_on(":A owl:disjointWith :B . :a a :A .", assume_consistent=True)
    assert reasoner.update("INSERT DATA { :a a :B }").added == 1
    assert not reasoner.is_consistent()


def test_inconsistent_data_can_be_mended_a_step_at_a_time(open_on):
    reasoner = open_on(":A owl:disjointWith :B . :a a :A, :B . :g { :b a :A, :B }")
    with pytest.warns(QueryWarning, match="inconsistent before"):
        reasoner.update("DELETE DATA { :a a :B }")
    assert reasoner.update("DELETE WHERE { GRAPH :g { ?x a :A } }").notes == ()
    assert reasoner.is_consistent()


def test_an_incomplete_pattern_says_so(open_on):
    reasoner = open_on(
        ":a a [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :A . :C rdfs:subClassOf :A .", effort=0
    )
    before = stated(reasoner)
    update = "INSERT { ?x a :D } WHERE { ?x a owl:Thing FILTER NOT EXISTS { ?x a :A } }"
    with pytest.raises(elowl.IncompleteWarning, match="rows may be wrong"):
        reasoner.update(update)
    assert stated(reasoner) == before
    with pytest.warns(elowl.IncompleteWarning):
        assert reasoner.update(update).caveats


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("LOAD <http://example.org/data.ttl>", "LOAD is not supported"),
        ("LOAD SILENT <file:///data.ttl>", "LOAD is not supported"),
        ("INSERT { ?x a :A } WHERE { SERVICE <urn:s> { ?x a :B } }", "SERVICE is not supported"),
        ("SELECT * { ?s ?p ?o }", "begins a query"),
        ("INSERT { :b a :A }", "write INSERT DATA"),
        ("INSERT DATA { ?x a :A }", "takes no variable"),
        ("DELETE DATA { :a :r [] }", "takes no blank node"),
        ("INSERT DATA { <b> a :A }", "relative"),
        (r"INSERT DATA { <urn:a\u0020b> a :A }", "has a space"),
        ("INSERT DATA { nope:b a :A }", "nope"),
        ("INSERT DATA { nobody a :A }", "unknown individual"),
        ("INSERT DATA { 5 a :A }", "literal cannot be the subject"),
        ("INSERT DATA { :b a :A", "line 1, column"),
        ("DROP GRAPH :absent", "there is no graph"),
        ("COPY :absent TO DEFAULT", "there is no graph"),
        ("CREATE GRAPH :g ; CREATE GRAPH :g", "exists already"),
        ("INSERT DATA { <urn:o> a owl:Ontology ; owl:imports <urn:elsewhere> }", "<urn:elsewhere> missing"),
    ],
)
def test_a_faulty_request_changes_nothing(open_on, text, cause):
    reasoner = open_on(":a a :A .")
    before = stated(reasoner)
    with pytest.raises(QueryError, match=cause):
        reasoner.update(f"INSERT DATA {{ :first a :A }} ; {text}")
    assert stated(reasoner) == before
    assert members(reasoner, "A") == ["a"]


def test_axioms_that_cannot_be_read_are_refused(open_on):
    reasoner = open_on(":a a :A .", assume_consistent=True)
    with pytest.raises(elowl.LoadError, match="cyclic"):
        reasoner.update("INSERT DATA { :B owl:unionOf _:l . _:l rdf:first :A ; rdf:rest _:l }")
    assert members(reasoner, "A") == ["a"]


def test_an_axiom_with_blank_nodes_comes_and_goes(open_on):
    reasoner = open_on(":a a :A ; :r :b . :b a :B .")
    axiom = ":C owl:equivalentClass [ owl:intersectionOf ( :A some(:r, :B) ) ]"
    reasoner.update(f"INSERT DATA {{ {expanded(axiom)} }}")
    assert members(reasoner, "C") == ["a"]
    reasoner.update(
        "DELETE { :C owl:equivalentClass ?e } WHERE { :C owl:equivalentClass ?e FILTER isBlank(?e) }"
    )
    assert members(reasoner, "C") == []


def test_each_solution_gets_blank_nodes_of_its_own(open_on):
    reasoner = open_on(":a a :A . :b a :A . [] a :A .")
    reasoner.update("INSERT { ?x :r [ a :B ] ; :s ?new } WHERE { ?x a :A BIND(BNODE() AS ?new) }")
    for role in "rs":
        rows = reasoner.query(f"SELECT ?x ?y {{ ?x a :A ; :{role} ?y }}", standard=True).iris()
        assert len(rows) == len({y for _, y in rows}) == 3


@pytest.mark.parametrize(
    "literal",
    [
        r'"quote \" backslash \\ nul \u0000 line \n"',
        "'single'",
        '"Zoë"@en-GB',
        "123456789012345678901234567890",
        "0.10000000000000000001",
        "-1.5e3",
        '"NaN"^^xsd:double',
        "true",
        '"2024-02-29"^^xsd:date',
        '"x"^^:custom',
        '"\'); DROP TABLE objs; --"',
    ],
)
def test_a_literal_is_stored_as_a_file_would_have_it(open_on, literal):
    reasoner = open_on(":b a :A .")
    before = stated(reasoner)
    assert reasoner.update(f"INSERT DATA {{ :a rdfs:comment {literal}, {literal} }}").added == 1
    assert stated(reasoner) == stated(open_on(f":b a :A . :a rdfs:comment {literal} ."))
    assert reasoner.update(f"DELETE DATA {{ :a rdfs:comment {literal} }}").removed == 1
    assert stated(reasoner) == before


def test_a_value_is_deleted_as_it_is_spelt_if_it_is_stated_so(open_on):
    reasoner = open_on(':a :d 1, 1.0 . :b :d "5"^^xsd:int . :c :d 2, 2.0 .')
    with pytest.warns(QueryWarning, match="`a d 1` still follows"):
        assert reasoner.update("DELETE DATA { :a :d 1.0 . :b :d 5 } ; DELETE WHERE { :c :d ?v }").removed == 4
    values = [quad.object for quad in stated(reasoner) if quad.predicate.value == NAMESPACE + "d"]
    assert [str(value) for value in values] == ['"1"^^<http://www.w3.org/2001/XMLSchema#integer>']


def test_one_subject_may_have_thousands_of_triples(open_on):
    reasoner = open_on(":a a :A .")
    objects = ", ".join(f"<urn:n{number}>" for number in range(1500))
    assert reasoner.update(f"INSERT DATA {{ :a :r {objects} }}").added == 1500
    assert reasoner.update("DELETE WHERE { :a :r ?o }").removed == 1500


def test_a_timeout_rolls_the_update_back(open_on):
    reasoner = open_on(":a a :A .")
    reasoner.timeout = 1e-9
    with pytest.raises(elowl.ReasonerTimeout):
        reasoner.update("INSERT DATA { :b a :A }")
    reasoner.timeout = None
    assert members(reasoner, "A") == ["a"]


def test_the_objects_of_the_world_show_an_update(open_on):
    reasoner = open_on(':a a :A ; :r :b ; :d 1 . :b a :B . :A rdfs:label "old" . :r rdfs:domain :A .')
    a, b, A, B, C, r = (reasoner.world[NAMESPACE + name] for name in "abABCr")
    assert (a.r, b.INVERSE_r, a.d, A.label, r.domain) == ([b], [a], [1], ["old"], [A])
    reasoner.update(
        'DELETE DATA { :a a :A ; :r :b ; :d 1 . :A rdfs:label "old" . :r rdfs:domain :A } ;'
        'INSERT DATA { :a a :C ; :d 2 ; :new :b . :A rdfs:label "new" ; rdfs:subClassOf :B .'
        " :new a owl:ObjectProperty . :r rdfs:subPropertyOf :s . GRAPH :g { :c a :B } }"
    )
    assert (a.r, b.INVERSE_r, a.d, A.label, r.domain) == ([], [], [2], ["new"], [])
    assert (a.is_a, A.is_a, a.new) == ([C], [B], [b])
    assert issubclass(r, reasoner.world[NAMESPACE + "s"])
    assert sorted(each.name for (each,) in reasoner.query("B")) == ["b", "c"]
    reasoner.update("DROP GRAPH :g")
    assert [each.name for each in B.instances()] == ["b"]


def test_a_plain_file_is_left_as_it_is(tmp_path):
    path = write(tmp_path, ":a a :A .")
    text = path.read_text()
    elowl.Reasoner(path).update("INSERT DATA { :b a :A }")
    assert path.read_text() == text
    assert members(elowl.Reasoner(path), "A") == ["a"]


@pytest.mark.parametrize("whole_world", [False, True])
def test_new_triples_go_to_the_ontology_of_a_world(whole_world):
    world = owlready2.World()
    ontology, other = world.get_ontology(NAMESPACE), world.get_ontology("urn:other")
    with ontology:
        kind = type("A", (owlready2.Thing,), {})
        kind("unsaved")
    reasoner = elowl.Reasoner(*([world] if whole_world else [ontology, other]))
    with pytest.raises(QueryError):
        reasoner.update(f"INSERT DATA {{ <{NAMESPACE}lost> a A }} ; nonsense")
    reasoner.update(f"INSERT DATA {{ <{NAMESPACE}a> a A }}")
    with other:
        reasoner.update(f"INSERT DATA {{ <{NAMESPACE}b> a A }}")
    assert members(elowl.Reasoner(ontology), "A") == ["a", "unsaved"]
    assert members(reasoner, "A") == ["a", "b", "unsaved"]
    assert kind("later").storid > world[NAMESPACE + "b"].storid


def test_ontologies_alone_have_no_room_for_a_new_graph():
    ontology = owlready2.World().get_ontology(NAMESPACE)
    with pytest.raises(QueryError, match="give their World"):
        elowl.Reasoner(ontology).update("INSERT DATA { GRAPH <urn:g> { <urn:a> a <urn:A> } }")


def test_a_world_on_a_file_is_saved_by_its_owner(store_of):
    path = store_of(":a a :A .")
    for name, saves in (("dropped", False), ("kept", True)):
        world = owlready2.World(filename=str(path))
        with elowl.Reasoner(world) as reasoner:
            reasoner.update(f"INSERT DATA {{ :{name} a :A }}")
        if saves:
            world.save()
        world.close()
    assert members(elowl.Reasoner(path), "A") == ["a", "kept"]


def test_sources_that_would_lose_an_update_refuse_it(store_of):
    path = store_of(":a a :A .")
    with pytest.raises(elowl.ElowlError, match="mixed with other sources"):
        elowl.Reasoner(path, io.StringIO(HEADER)).update("INSERT DATA { :b a :A }")
    with pytest.raises(elowl.ElowlError, match="read_only=True"):
        elowl.Reasoner(owlready2.World(filename=str(path), read_only=True)).update("CLEAR ALL")


def test_the_world_of_a_store_refuses_edits_and_says_what_to_do(store_of):
    path = store_of(":a a :A ; :r :b . :b a :B .")
    saved, reasoner = path.read_bytes(), elowl.Reasoner(path)
    world = reasoner.world
    a, kind = world[NAMESPACE + "a"], world[NAMESPACE + "A"]
    edits = [
        lambda: kind("new"),
        lambda: a.r.append(a),
        lambda: a.label.append("text"),
        lambda: owlready2.destroy_entity(world[NAMESPACE + "b"]),
        lambda: world.get_ontology("urn:new"),
        lambda: world.sparql(f"DELETE {{ ?x a <{kind.iri}> }} WHERE {{ ?x a <{kind.iri}> }}"),
    ]
    for edit in edits:
        with pytest.raises(elowl.ElowlError, match=r"Reasoner\.update\(\)"):
            edit()
    world.save()
    assert path.read_bytes() == saved
    assert members(reasoner, "A") == ["a"]


def test_a_reader_of_a_store_gets_the_new_objects(store_of):
    path = store_of(":a a :A ; :d 1 .")
    reader = elowl.Reasoner(path)
    assert [each.d for (each,) in reader.query("A")] == [[1]]
    elowl.Reasoner(path).update("DELETE DATA { :a :d 1 } ; INSERT DATA { :a :d 2 . GRAPH :g { :b a :A } }")
    assert [each.d for (each,) in reader.query("A")] == [[2], []]


@pytest.mark.parametrize("engine", ["prolog", "duckdb"])
def test_an_update_reads_mapped_tables_and_leaves_them_alone(open_on, tmp_path, engine):
    (tmp_path / "people.csv").write_text("id\nann\nben\n")
    (tmp_path / "mapping.toml").write_text(MAPPING)
    reasoner = open_on(":A rdfs:subClassOf :B .", mapping=tmp_path / "mapping.toml", engine=engine)
    assert (
        reasoner.update(
            "INSERT { ?x a :C } WHERE { ?x a :B } ; INSERT { ?x a :D } WHERE { ?x a :A, :C }"
        ).added
        == 4
    )
    assert members(reasoner, "A and C and D") == ["ann", "ben"]
    with pytest.warns(QueryWarning, match="`ann a A` still follows"):
        assert reasoner.update("DELETE DATA { :ann a :A, :C }").removed == 1
    assert members(reasoner, "A and C") == ["ben"]
