"""The SPARQL 1.1 Protocol, with the clients that people use, and what the endpoint refuses."""

import json
from urllib.parse import urlencode

import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLStore

pytestmark = pytest.mark.slow

U = rdflib.Namespace("http://example.org/university#")
SD = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")
TEACHERS = f"SELECT ?x {{ ?x a <{U.Teacher}> }}"
AS_GRAPH = f"CONSTRUCT WHERE {{ ?x a <{U.Teacher}> }}"
EXPECTED = [U.alice, U.bob, U.carol]
FORM = "application/x-www-form-urlencoded"


def values(document, variable="x"):
    return [rdflib.URIRef(row[variable]["value"]) for row in document["results"]["bindings"]]


def test_the_three_ways_to_send_a_query(server):
    for response in (
        server.ask(TEACHERS),
        server.request("POST", "/sparql", urlencode({"query": TEACHERS}), Content_Type=FORM),
        server.request("POST", "/sparql", TEACHERS, Content_Type="application/sparql-query; charset=UTF-8"),
    ):
        assert values(json.loads(response.text)) == EXPECTED
        assert response.headers["Elowl-Complete"] == "true"


@pytest.mark.filterwarnings("ignore:ConjunctiveGraph")  # SPARQLWrapper still uses it.
@pytest.mark.parametrize("method", ["GET", "POST"])
def test_sparqlwrapper(server, method):
    wrapper = pytest.importorskip("SPARQLWrapper")

    def ask(query, format):
        client = wrapper.SPARQLWrapper(server.url + "sparql", returnFormat=format)
        client.setMethod(method)
        client.setQuery(query)
        return client.queryAndConvert()

    assert values(ask(TEACHERS, wrapper.JSON)) == EXPECTED
    assert len(ask(TEACHERS, wrapper.XML).getElementsByTagName("uri")) == 3
    assert ask(TEACHERS, wrapper.CSV).decode().split() == ["x", *map(str, EXPECTED)]
    assert ask(f"ASK {{ <{U.dave}> a <{U.Teacher}> }}", wrapper.JSON)["boolean"] is False
    assert sorted(ask(AS_GRAPH, wrapper.XML).subjects()) == EXPECTED


def test_rdflibs_sparql_store(server):
    graph = rdflib.Graph(SPARQLStore(server.url + "sparql"))
    assert sorted(graph.subjects(rdflib.RDF.type, U.Teacher)) == EXPECTED
    assert (U.carol, rdflib.RDF.type, U.Chair) in graph
    assert graph.value(U.alice, U.age).toPython() == 52
    assert (rdflib.RDFS.label, "Alice") in {(p, str(o)) for p, o in graph.predicate_objects(U.alice)}
    assert [row.x for row in graph.query(TEACHERS)] == EXPECTED
    assert len(graph.query(AS_GRAPH).graph) == 3 < len(graph)


@pytest.mark.parametrize(
    ("query", "accept", "media_type"),
    [
        (TEACHERS, "*/*", "application/sparql-results+json"),
        (TEACHERS, "text/csv;q=0.5, application/sparql-results+xml", "application/sparql-results+xml"),
        (TEACHERS, "*/*, text/tab-separated-values", "text/tab-separated-values"),
        (TEACHERS, "text/*, text/csv;q=0", "text/tab-separated-values"),
        (AS_GRAPH, "", "text/turtle"),
        (AS_GRAPH, "application/sparql-results+json, application/n-triples;q=0.1", "application/n-triples"),
        ("SELECT ?v { ?x note ?v }", "text/xml, text/csv;q=0.1", "text/csv"),
    ],
)
def test_content_negotiation(server, query, accept, media_type):
    assert server.ask(query, Accept=accept).headers.get_content_type() == media_type


def test_it_behaves_as_other_stores_do(server):
    def rows(query):
        return json.loads(server.ask(query).text)["results"]["bindings"]

    assert rows("SELECT ?x { ?x a <urn:unknown> }") == []
    assert [row["a"]["type"] for row in rows("SELECT ?a { ?x address ?a }")] == ["bnode"]
    assert len(rows("SELECT ?x { { ?x a Chair } UNION { ?x a Chair } }")) == 2


def test_a_header_tells_of_caveats(server):
    headers = server.ask("SELECT ?x { ?x a Side }").headers
    assert headers["Elowl-Complete"] == "false" and "Left or Right" in headers["Elowl-Caveats"]
    counted = server.ask("SELECT (COUNT(?x) AS ?n) { ?x a Side }").headers
    assert (headers["Elowl-Sound"], counted["Elowl-Sound"]) == ("true", "false")


def test_a_header_has_the_notes_that_the_library_warns_of(server):
    headers = server.ask("SELECT ?x { ?x rdfs:label ?name FILTER(?name > 5) }").headers
    assert "?name is used as a number but holds text" in headers["Elowl-Notes"]
    assert "Elowl-Notes" not in server.ask(TEACHERS).headers


@pytest.mark.parametrize(
    "accept", ["*/*", "application/rdf+xml", "application/ld+json", "application/n-triples"]
)
@pytest.mark.filterwarnings("ignore:ConjunctiveGraph")
def test_the_service_description(server, accept):
    response = server.request("GET", "/sparql", Accept=accept)
    graph = rdflib.Graph().parse(data=response.text, format=response.headers.get_content_type())
    service = graph.value(None, SD.endpoint, rdflib.URIRef(server.url + "sparql"))
    assert list(graph.objects(service, SD.supportedLanguage)) == [SD.SPARQL11Query]
    assert graph.value(service, rdflib.RDF.type) == SD.Service


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ("SELECT ?x {", 400, "line 1"),
        ("INSERT DATA { <urn:a> a <urn:b> }", 400, "INSERT"),
        ("SELECT * { SERVICE <urn:elsewhere> { ?s ?p ?o } }", 400, "SERVICE"),
        ("SELECT * { ?a a Person . ?b a Person . ?c a Person . ?d a Person }", 400, "500 rows"),
    ],
)
def test_refused_queries(server, query, status, words):
    response = server.ask(query)
    assert response.status == status and words in response.text
    assert response.headers.get_content_type() == "text/plain"


@pytest.mark.parametrize(
    ("method", "path", "body", "headers", "status"),
    [
        ("GET", "/sparql?qurey=Chair", None, {}, 400),
        ("GET", "/sparql?query=Chair&using-graph-uri=urn:g", None, {}, 400),
        ("GET", "/sparql?query=Chair&query=Chair", None, {}, 400),
        ("GET", "/sparql?query=%FF", None, {}, 400),
        ("GET", "/sparql?query=Chair&default-graph-uri=urn:g", None, {}, 400),
        ("GET", "/sparql?query=Chair", None, {"Accept": "image/png"}, 406),
        ("PUT", "/sparql?query=Chair", None, {}, 405),
        ("POST", "/sparql", "update=CLEAR+ALL", {"Content_Type": FORM}, 403),
        ("POST", "/sparql", "CLEAR ALL", {"Content_Type": "application/sparql-update"}, 403),
        ("POST", "/sparql", "Chair", {"Content_Type": "text/plain"}, 415),
        ("POST", "/sparql", "query=Chair" + "+" * 1_000_000, {"Content_Type": FORM}, 413),
        ("POST", "/page/explain", '{"query": "Chair", "wanted": "answers", "row": [1]}', {}, 400),
        ("POST", "/page/query", "[", {}, 400),
        ("GET", "/index.html", None, {}, 404),
        ("GET", "/", None, {"Host": "stranger.example"}, 400),
        ("GET", "/", None, {"Host": "127.0.0.1.stranger.example"}, 400),
        ("GET", "/", None, {"Host": "owl.example:80"}, 200),
        ("GET", "/", None, {"Host": "localhost"}, 200),
        ("GET", "/sparql?query=Chair", None, {"Origin": "https://stranger.example"}, 403),
        ("GET", "/sparql?query=Chair", None, {"Origin": "null"}, 403),
        ("GET", "/sparql?query=Chair", None, {"Sec_Fetch_Site": "cross-site"}, 403),
    ],
    ids=lambda value: str(value)[:40],
)
def test_the_status_of_a_request(server, method, path, body, headers, status):
    response = server.request(method, path, body, **headers)
    assert response.status == status
    assert "Access-Control-Allow-Origin" not in response.headers and "Traceback" not in response.text


def test_an_allowed_origin(server):
    friend = "https://friend.example"
    headers = server.ask(TEACHERS, Origin=friend).headers
    assert headers["Access-Control-Allow-Origin"] == friend
    assert "Elowl-Complete" in headers["Access-Control-Expose-Headers"]
    asked = {"Access_Control_Request_Method": "POST", "Access_Control_Request_Headers": "content-type"}
    assert server.request("OPTIONS", "/sparql", Origin=friend, **asked).status == 200
