"""Updates and named graphs at the endpoint."""

import base64
import json
from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError
from urllib.parse import urlencode

import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore

from elowl import Reasoner
from elowl.cli.app import run
from tests.cli.conftest import PREFIXES
from tests.server.conftest import serving

pytestmark = pytest.mark.slow

TOKEN = "s3cret:with a colon"
T = rdflib.Namespace("http://example.org/t#")
DATA = """
:A rdfs:subClassOf :B . :A owl:disjointWith :C . :Listed rdfs:subClassOf :Known .
:left :holds 50 . :right :holds 50 .
:monday { :m a :Listed } :tuesday { :t a :Listed }
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    (path := tmp_path_factory.mktemp("updates") / "data.trig").write_text(PREFIXES + DATA)
    return path


@pytest.fixture(scope="module", params=["file", "store"])
def writable(request, source):
    served = source
    if request.param == "store":
        served = source.with_suffix(".store")
        assert run(["load", str(source), "--store", str(served)]) == 0
    with serving(served, "--writable", "--workers", 3, ELOWL_UPDATE_TOKEN=TOKEN) as server:
        yield server
    assert source.read_text() == PREFIXES + DATA


def update(server, text, authorization=f"Bearer {TOKEN}", **parameters):
    headers = {"Content-Type": "application/sparql-update"} | (
        {"Authorization": authorization} if authorization else {}
    )
    return server.request("POST", f"/sparql?{encoded(parameters)}", text, **headers)


def names(server, query, **parameters):
    response = server.request("GET", f"/sparql?{encoded({'query': query, **parameters})}", Accept="text/csv")
    assert response.status == 200, response.text
    return response.text.replace(str(T), "").split()[1:]


def encoded(parameters):
    return urlencode({name.replace("_", "-"): value for name, value in parameters.items()}, doseq=True)


def basic(credentials):
    return f"Basic {base64.b64encode(credentials.encode()).decode()}"


def test_an_update_needs_the_token(writable):
    text = "INSERT DATA { :guarded a :A }"
    for wrong in (
        None,
        "Bearer",
        "Bearer s3cret",
        TOKEN,
        basic(TOKEN),
        basic("me:"),
        "Basic !",
        "Bearer \xe9",
    ):
        response = update(writable, text, wrong)
        assert response.status == 401 and "Basic" in response.headers["WWW-Authenticate"]
    by_get = writable.request(
        "GET", f"/sparql?{urlencode({'update': text})}", Authorization=f"Bearer {TOKEN}"
    )
    as_query = writable.ask(text, Authorization=f"Bearer {TOKEN}")
    assert (by_get.status, as_query.status) == (405, 400) and "guarded" not in names(writable, "B")
    assert json.loads(update(writable, text, basic(f"anybody:{TOKEN}")).text)["added"] == 1
    assert "guarded" in names(writable, "B")
    assert "SPARQL11Update" in writable.request("GET", "/sparql").text


def test_what_an_update_replies(writable):
    assert update(writable, "INSERT DATA { :both a :A, :B }").status == 200
    assert "still" in json.loads(update(writable, "DELETE DATA { :both a :B }").text)["notes"][0]
    refused = update(writable, "INSERT DATA { :fine a :C . :both a :C }")
    assert refused.status == 409 and "A DisjointWith C" in refused.text and names(writable, "C") == []
    assert [update(writable, text).status for text in ("INSERT DATA {", "LOAD <urn:elsewhere>")] == [400, 400]


def test_the_graphs_that_a_request_names(writable):
    known, in_graphs = "SELECT ?x FROM :monday { ?x a :Known }", "SELECT ?x { GRAPH ?g { ?x a :Listed } }"
    assert names(writable, known) == ["m"]
    assert names(writable, known, default_graph_uri=T.tuesday) == ["t"]
    assert names(writable, known, default_graph_uri=[T.monday, T.tuesday]) == ["m", "t"]
    assert names(writable, in_graphs) == ["m", "t"]
    assert names(writable, in_graphs, named_graph_uri=T.tuesday) == ["t"]
    marking = "INSERT {{ ?x a :Marked }} {} WHERE {{ ?x a :Known }}"
    assert update(writable, marking.format("USING :monday"), using_graph_uri=T.tuesday).status == 400
    assert update(writable, marking.format(""), default_graph_uri=T.tuesday).status == 400
    assert update(writable, marking.format(""), using_graph_uri=T.tuesday).status == 200
    assert names(writable, "Marked") == ["t"]


def test_the_page_suggests_what_an_update_has_added(writable):
    def suggested():
        return writable.request("POST", "/page/complete", '{"text": "newcom"}').text

    assert suggested() == "[]"
    update(writable, "INSERT DATA { :newcomer a :A }")
    assert "newcomer" in suggested()


@pytest.mark.parametrize("form", ["urlencoded", "postdirectly"])
def test_sparqlwrapper(writable, form):
    wrapper = pytest.importorskip("SPARQLWrapper")
    client = wrapper.SPARQLWrapper(writable.url + "sparql")
    client.setMethod(wrapper.POST)
    client.setRequestMethod(form)
    client.setQuery(f"INSERT DATA {{ <{T[form]}> a <{T.A}> }}")
    with pytest.raises(wrapper.SPARQLExceptions.Unauthorized):
        client.query()
    assert form not in names(writable, "B")
    client.setCredentials("anybody", TOKEN)
    client.query().response.close()
    assert form in names(writable, "B")


@pytest.mark.parametrize(
    "credentials", [{"auth": ("me", TOKEN)}, {"headers": {"Authorization": f"Bearer {TOKEN}"}}]
)
@pytest.mark.parametrize("name", [rdflib.graph.DATASET_DEFAULT_GRAPH_ID, T.wednesday])
def test_rdflibs_update_store(writable, credentials, name):
    url, triple = writable.url + "sparql", (T.written, rdflib.RDF.type, T.A)
    with pytest.raises(HTTPError, match="401"):
        rdflib.Graph(SPARQLUpdateStore(url, url), name).add(triple)
    graph = rdflib.Graph(SPARQLUpdateStore(url, url, **credentials), name)
    assert triple not in graph
    graph.add(triple)
    assert (T.written, rdflib.RDF.type, T.B) in graph
    graph.remove((T.written, None, None))
    assert triple not in graph


def test_every_worker_follows_and_no_reply_mixes_two_states(writable):
    transfer = """DELETE { :left :holds ?l . :right :holds ?r }
        INSERT { :left :holds ?less . :right :holds ?more }
        WHERE { :left :holds ?l . :right :holds ?r BIND(?l - 1 AS ?less) BIND(?r + 1 AS ?more) }"""
    both = "SELECT ?l ?r { { SELECT ?l { :left :holds ?l } } { SELECT ?r { :right :holds ?r } } }"

    def write(_):
        assert update(writable, transfer).status == 200

    def read(_):
        (row,) = names(writable, both)
        return tuple(map(int, row.split(",")))

    with ThreadPoolExecutor(2) as writers, ThreadPoolExecutor(3) as readers:
        written, seen = writers.map(write, range(20)), readers.map(read, range(120))
        assert len(list(written)) == 20 and set(map(sum, seen)) == {100}
        assert set(readers.map(read, range(12))) == {(30, 70)}


def test_an_update_is_kept_in_a_store_and_a_worker_follows_it_without_starting_over(source, tmp_path):
    store = str(tmp_path / "kept.store")
    assert run(["load", str(source), "--store", store]) == 0
    with serving(store, "--writable", "--workers", 1, "-v", ELOWL_UPDATE_TOKEN=TOKEN) as server:
        assert names(server, "B") == []
        worker = server.workers()
        with Reasoner(store) as other:
            other.update("INSERT DATA { :outside a :A }")
        assert update(server, "INSERT DATA { :inside a :A }").status == 200
        assert names(server, "B") == ["inside", "outside"] and server.workers() == worker
        server.process.terminate()
        assert (
            "reading the axioms" not in server.process.communicate(timeout=30)[1].partition("status 200")[2]
        )
    with Reasoner(store) as reopened:
        assert len(reopened.query("B")) == 2


def test_it_does_not_start_without_a_token_or_on_a_store_among_other_sources(
    source, tmp_path, monkeypatch, capsys
):
    store = str(tmp_path / "mixed.store")
    assert run(["load", str(source), "--store", store]) == 0
    for token, words in {" ": "ELOWL_UPDATE_TOKEN", TOKEN: "--append"}.items():
        monkeypatch.setenv("ELOWL_UPDATE_TOKEN", token)
        assert run(["serve", store, str(source), "--writable", "--port", "0"]) == 2
        assert words in capsys.readouterr().err
