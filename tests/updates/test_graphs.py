"""Named graphs: how they are loaded, what GRAPH matches, and what FROM reasons over."""

import io
import random
from collections import Counter

import pyoxigraph as ox
import pytest
import rdflib

import elowl
from elowl.sparql.query import over_graphs
from elowl.store.building.contexts import read_contexts
from elowl.store.building.dataset import save_store
from tests.oracle.comparison import seeds
from tests.reference import NAMESPACE, local_names
from tests.snippets import reasoner_for, write

QUADS = "SELECT ?g ?s ?o { GRAPH ?g { ?s :r ?o } }"
TRIG = f"@prefix : <{NAMESPACE}> . :a :r :b . :g {{ :a :r :c, 'x y' }} :h {{ :a :r :c }} _:n {{ :a :r :d }}"


def rows(reasoner, query):
    return [" ".join(row) for row in local_names(reasoner.query(query))]


def written(syntax):
    return io.BytesIO(ox.serialize(ox.parse(TRIG, ox.RdfFormat.TRIG), format=syntax))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("kind", ["trig", "nq", "jsonld", "rdflib", "copied store"])
def test_each_format_keeps_its_graph_names(kind, tmp_path):
    if kind == "rdflib":
        source = rdflib.Dataset()
        source.parse(data=TRIG, format="trig")
    elif kind == "copied store":
        save_store([written(ox.RdfFormat.TRIG)], tmp_path / "small")
        save_store([write(tmp_path, " ".join(f":n{n} a :A ." for n in range(3000)))], tmp_path / "large")
        save_store([tmp_path / "large", tmp_path / "small"], source := tmp_path / "both")
    else:
        source = written(ox.RdfFormat.from_extension(kind))
    reasoner = elowl.Reasoner(source, io.StringIO(f"@prefix : <{NAMESPACE}> ."))
    assert rows(reasoner, QUADS) == ["g a c", "g a x y", "h a c"]
    assert rows(reasoner, "SELECT ?o { :a :r ?o }") == ["b", "c", "d", "x y"]
    assert rows(reasoner, "SELECT ?o { GRAPH ?g { ?s ?p ?o } FILTER(?g = :h) }") == ["c"]
    assert not reasoner.query("ASK { ?s a owl:Ontology }")


def test_two_files_share_a_graph_and_not_their_blank_nodes(tmp_path):
    files = [tmp_path / "one.trig", tmp_path / "two.trig"]
    for file in files:
        file.write_text(f"@prefix : <{NAMESPACE}> . :g {{ _:x :r :b . :a :r :b }} :h {{ _:x :s :c }}")
    reasoner = elowl.Reasoner(*files)
    assert rows(reasoner, "SELECT (COUNT(*) AS ?n) { GRAPH :g { ?x :r :b } }") == ["3"]
    assert rows(reasoner, "SELECT (COUNT(*) AS ?n) { GRAPH :g { ?x :r :b } GRAPH :h { ?x :s :c } }") == ["2"]
    origins = {(each.graph, each.file) for each in read_contexts(reasoner._session.dataset.db) if each.graph}
    assert origins == {(NAMESPACE + graph, file.as_uri()) for graph in "gh" for file in files}


def test_a_graph_can_be_described(open_on):
    reasoner = open_on(":g a :A ; :r :agent . :g { :a a :B } :h { :b a :B } :r rdfs:range :C .")
    assert rows(reasoner, "SELECT ?x { ?g :r [ a :C ] GRAPH ?g { ?x a :B } }") == ["a"]


def test_graph_matches_only_what_is_stated(open_on):
    reasoner = open_on(":g { :A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :a a :A ; :d 1.0 }")
    assert rows(reasoner, "SELECT ?c { GRAPH :g { :a a ?c } }") == ["A"]
    assert rows(reasoner, "SELECT ?c { GRAPH :g { :A rdfs:subClassOf ?c } }") == ["B"]
    assert rows(reasoner, "SELECT ?c { GRAPH :g { :a a/rdfs:subClassOf* ?c } }") == ["A", "B", "C"]
    assert rows(reasoner, "SELECT ?x { GRAPH :g { ?x :d 1 } }") == ["a"]


@pytest.mark.parametrize("engine", ["prolog", "duckdb"])
def test_from_reasons_over_the_assertions_of_its_graphs_with_all_axioms(open_on, engine):
    reasoner = open_on(
        ":A rdfs:subClassOf some(:r, :B) . :z a :A . :schema { :C rdfs:subClassOf :A }"
        ':g { :a a :C ; rdfs:label "a" } :h { :b a :A ; rdfs:label "b" . :a :s :b }',
        engine=engine,
    )
    assert rows(reasoner, "SELECT ?x FROM :g { ?x :r [ a :B ] }") == ["a"]
    assert rows(reasoner, "SELECT ?x FROM :g FROM :h { ?x :r [ a :B ] }") == ["a", "b"]
    assert rows(reasoner, "SELECT ?x { ?x :r [ a :B ] }") == ["a", "b", "z"]
    assert rows(reasoner, "SELECT ?l FROM :h { ?x rdfs:label ?l }") == ["b"]
    assert rows(reasoner, "SELECT ?x FROM :g { ?x a owl:Thing }") == ["a"]
    assert rows(reasoner, "SELECT ?g FROM NAMED :g { GRAPH ?g { :a ?p ?o } }") == ["g"]
    assert rows(reasoner, "SELECT ?g FROM :g { GRAPH ?g { :a ?p ?o } }") == []
    assert rows(reasoner, "SELECT ?x FROM NAMED :g { ?x a :A }") == []
    assert rows(reasoner, "SELECT ?x FROM :h { ?x a :A } LIMIT 1") == ["b"]
    assert rows(reasoner, "SELECT ?x { GRAPH :h { ?x a :A } } LIMIT 1") == ["b"]
    assert "z" not in " ".join(rows(reasoner, "SELECT * FROM :h { ?s ?p ?o } LIMIT 50")).split()
    assert rows(reasoner, "SELECT (COUNT(*) AS ?n) FROM :h { ?x a :A }") == ["1"]
    assert reasoner.check("SELECT ?x FROM :g { ?x a :A }", "a")
    assert not reasoner.check("SELECT ?x FROM :g { ?x a :A }", "b")
    assert len(reasoner.query("DESCRIBE :b FROM :g")) == 0


@pytest.mark.parametrize(
    ("assertion", "pattern"),
    [
        (":a owl:sameAs :b", ":b a :A"),
        (":a owl:differentFrom :b", ":a owl:differentFrom :b"),
        ("[] a owl:AllDifferent ; owl:members (:a :b)", ":a owl:differentFrom :b"),
        (":b a some(:r, :A)", ":b :r []"),
    ],
)
def test_assertions_of_every_kind_count_only_in_their_graph(tmp_path, assertion, pattern):
    reasoner = reasoner_for(tmp_path, f":g {{ :a a :A . :b a :B }} :h {{ {assertion} }}")
    assert reasoner.query(f"ASK FROM :g FROM :h {{ {pattern} }}")
    assert not reasoner.query(f"ASK FROM :g {{ {pattern} }}")


def test_graphs_that_contradict_each_other_can_be_asked_apart(tmp_path):
    denial = "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :r"
    reasoner = reasoner_for(tmp_path, f":g {{ :a :r :b }} :h {{ {denial} ; owl:targetIndividual :b }}")
    assert rows(reasoner, "SELECT ?x FROM :g { ?x :r :b }") == ["a"]
    assert rows(reasoner, QUADS) == ["g a b"]
    for query in ("ASK FROM :g FROM :h { ?x :r :b }", "ASK { ?x :r :b GRAPH :g { ?x :r :b } }"):
        with pytest.raises(elowl.InconsistentOntologyError):
            reasoner.query(query)


@pytest.mark.parametrize("pattern", ["FROM <{}> {{ ?x a :A }}", "{{ GRAPH <{}> {{ ?x a :A }} }}"])
def test_a_graph_that_is_not_there_is_empty_and_never_read(tmp_path, pattern):
    reasoner = reasoner_for(tmp_path, ":a a :A .")
    with pytest.warns(elowl.QueryWarning, match="have no graph <file:"):
        assert rows(reasoner, "SELECT ?x " + pattern.format((tmp_path / "snippet.ttl").as_uri())) == []


def test_graphs_can_be_chosen_apart_from_the_text(tmp_path):
    reasoner = reasoner_for(tmp_path, ":g { :a a :A } :h { :b a :A }")
    session = reasoner._session
    with session.call():
        query = over_graphs(
            session.parse("SELECT ?x FROM :g { ?x a :A }"), session.names, [NAMESPACE + "h"], []
        )
        assert local_names(elowl.session.querying.answers(session, query)) == [["b"]]
    reasoner.update("INSERT { ?x a :B } WHERE { ?x a :A }", using=[NAMESPACE + "g"])
    assert rows(reasoner, "B") == ["a"]
    with pytest.raises(elowl.QueryError, match="cannot have WITH or USING"):
        reasoner.update("WITH :h INSERT { ?x a :B } WHERE { ?x a :A }", using=[NAMESPACE + "g"])


def test_the_default_graph_is_the_union_but_clear_default_spares_named_graphs(open_on):
    reasoner = open_on(":a a :A . :b a :A . :g { :a a :A . :c a :A }")
    assert reasoner.update("DELETE DATA { :a a :A }").removed == 2
    reasoner.update("INSERT DATA { :c a :A . GRAPH :h { :d a :A } } ; DROP GRAPH :g")
    assert rows(reasoner, "A") == ["b", "c", "d"]
    reasoner.update("CLEAR DEFAULT")
    assert rows(reasoner, "A") == ["d"]


def test_a_graph_that_supplies_an_import_cannot_be_dropped(open_on):
    reasoner = open_on("<urn:main> a owl:Ontology . :g { <urn:part> a owl:Ontology . :a a :A }")
    reasoner.update("INSERT DATA { <urn:main> owl:imports <urn:part> }")
    with pytest.raises(elowl.QueryError, match="<urn:part> missing"):
        reasoner.update("DROP GRAPH :g")
    reasoner.update("DELETE DATA { <urn:main> owl:imports <urn:part> } ; DROP GRAPH :g")
    assert rows(reasoner, "SELECT ?o { ?o a owl:Ontology }") == ["urn:main"]


def test_explaining_and_comparing(tmp_path):
    reasoner = reasoner_for(tmp_path, ":A rdfs:subClassOf :B . :g { :a a :A }")
    explanation = reasoner.explain("SELECT ?x { ?x a :B GRAPH ?g { ?x a :A } }", "a")
    assert "A SubClassOf B" in explanation.axioms
    with pytest.raises(elowl.QueryError, match="FROM cannot be explained"):
        reasoner.explain("SELECT ?x FROM :g { ?x a :B }", "a")
    with pytest.raises(elowl.QueryError, match="cannot be compared"):
        reasoner.compare("SELECT ?x FROM :g { ?x a :B }")


PATTERNS = [
    "GRAPH ?g { ?x :r ?y . ?y ?p ?z }",
    "GRAPH ?g { ?g ?p ?x }",
    "GRAPH ?g { ?x :r ?x }",
    "GRAPH ?g { }",
    "GRAPH :g { ?x :r ?y } GRAPH ?g { ?y :s ?z }",
    "GRAPH ?g { ?x :r ?y OPTIONAL { ?y :s ?z } }",
    "GRAPH ?g { ?x :r ?y MINUS { ?x :s ?z } }",
    "GRAPH ?g { ?x :r ?y FILTER NOT EXISTS { ?y :s ?x } }",
    "GRAPH ?g { ?x :d ?v FILTER(?v > 1) }",
    "GRAPH ?g { { ?x :r ?y } UNION { ?x :d ?v } }",
    "GRAPH ?g { ?x :r ?y GRAPH ?h { ?y :s ?z } }",
    "GRAPH ?g { ?x :r+ ?y }",
    "GRAPH ?g { ?x (:r|^:s)* ?y }",
    "GRAPH ?g { ?x :s ?y . ?y :r? ?z }",
    "GRAPH ?g { ?x !(:r|:d) ?y }",
    "VALUES ?g { :h :a } GRAPH ?g { ?x :r ?y }",
    "GRAPH ?g { ?x :r ?y } FILTER EXISTS { GRAPH ?g { ?y :s ?z } }",
    "GRAPH :g { ?x :r ?y } FILTER EXISTS { GRAPH :h { ?z :s ?w FILTER(?z = ?x) } }",
    "GRAPH ?g { ?x :r ?y } OPTIONAL { GRAPH ?h { ?x :r ?y } FILTER(?g != ?h) }",
]


@pytest.mark.parametrize("seed", seeds(3))
def test_graph_agrees_with_oxigraph(seed):
    pick, nodes = random.Random(seed).choice, [":a", ":b", ":c", ":d1", ":g", ":h"]
    triples = [f"{pick(nodes)} {pick([':r', ':s'])} {pick(nodes)}" for _ in range(30)]
    triples += [f"{pick(nodes)} :d {pick('123')}" for _ in range(8)]
    text = f"@prefix : <{NAMESPACE}> . " + " ".join(
        f"{pick([':g', ':h', ':i', ''])} {{ {t} }}" for t in triples
    )
    reasoner, store = elowl.Reasoner(io.StringIO(text)), ox.Store()
    store.load(text, ox.RdfFormat.TRIG)
    for pattern in PATTERNS:
        query = f"PREFIX : <{NAMESPACE}> SELECT ?g ?h ?x ?p ?y ?z ?v {{ {pattern} }}"
        ours = ox.parse_query_results(
            reasoner.query(query, standard=True).serialize("json"), ox.QueryResultsFormat.JSON
        )
        assert Counter(map(tuple, ours)) == Counter(map(tuple, store.query(query))), pattern
