"""Results that are sent in pieces, or are over the limit."""

import asyncio
import http.client
import json
from contextlib import closing
from urllib.parse import urlencode

import pytest

from elowl import Reasoner
from elowl.server.exchange import Overview, Reply
from elowl.server.products import is_large_product
from tests.cli.conftest import PREFIXES, UNIVERSITY
from tests.server.conftest import connected, serving

pytestmark = pytest.mark.slow

DATA = (
    "".join(f":i{n} :v {n} ; a :{'Few' if n < 200 else 'Many'} .\n" for n in range(2000))
    + ':z :v "\\u0001" .'
)
PAIRS = "SELECT ?a ?b { ?a a :Few . ?b a :Few }"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    (path := tmp_path_factory.mktemp("large") / "data.ttl").write_text(PREFIXES + DATA)
    return path


@pytest.fixture(scope="module")
def server(source):
    with serving(source, "--workers", 1, "--max-rows", 50_000, "--max-memory", 300) as running:
        yield running


@pytest.mark.parametrize(
    ("query", "media_type", "format"),
    [
        (PAIRS, "text/csv", "csv"),
        (PAIRS, "application/json", "json"),
        (PAIRS, "application/xml", "xml"),
        ("CONSTRUCT { ?a :near ?b } { ?a a :Few . ?b a :Few }", "application/n-triples", "ntriples"),
    ],
)
def test_the_pieces_make_the_text_that_the_library_gives(server, source, query, media_type, format):
    with Reasoner(source) as reasoner:
        is_same = server.ask(query, Accept=media_type).text == reasoner.query(query, standard=True).serialize(
            format
        )
    assert is_same


def test_a_text_that_xml_cannot_hold_is_noticed_before_the_reply_begins(server):
    query = "SELECT ?a ?v { { ?a a :Few . ?v a :Few } UNION { ?a :v ?v } }"
    assert server.ask(query, Accept="text/xml").status == 406


def test_a_client_that_reads_slowly_holds_no_worker(server):
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as slow:
        slow.request("GET", f"/sparql?{urlencode({'query': PAIRS})}")
        response = slow.getresponse()
        assert response.chunked and server.ask("ASK {}").status == 200
        assert len(json.load(response)["results"]["bindings"]) == 40_000


def test_http_1_0_gets_the_length(server):
    with connected(server) as client:
        client.sendall(
            f"GET /sparql?{urlencode({'query': PAIRS})} HTTP/1.0\r\nHost: localhost\r\n\r\n".encode()
        )
        head, _, body = client.makefile("rb").read().partition(b"\r\n\r\n")
    assert f"content-length: {len(body)}".encode() in head and len(body) > 1 << 20


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?a ?b { ?a :v ?x . ?b :v ?y }",
        "SELECT ?a ?b { ?a :v ?x . ?b :v ?y } LIMIT 3000000",
        "SELECT ?a ?b { ?a :v ?x . ?b :v ?y } ORDER BY ?y",
        "SELECT ?a ?b { ?a :v ?x OPTIONAL { ?b :v ?y } }",
        "SELECT * { ?a :v ?x . ?b :v ?y . ?c :v ?z }",
        "SELECT * { ?a ?p ?x . ?b ?q ?y }",
        "CONSTRUCT { ?a :near ?b } { ?a :v ?x . ?b :v ?y }",
        "q(?a, ?b, ?c) :- v(?a, ?x), v(?b, ?y), v(?c, ?z)",
    ],
)
def test_too_many_rows_are_refused_before_they_fill_the_memory(server, query):
    response = server.ask(query)
    assert response.status == 400 and "50,000 rows" in response.text


@pytest.mark.parametrize("standard", [False, True])
@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { ?a a Teacher . ?b a Student }",
        "SELECT DISTINCT ?a ?b { ?a teaches ?c . ?b takes [] . carol a Chair }",
        "SELECT * { ?a a Teacher . ?b a Student . erin a Chair }",
        "SELECT * { ?a a Teacher . ?b rdfs:subClassOf Person . ?b rdfs:label ?l } OFFSET 2",
        "SELECT * { ?a a Teacher . ?b age ?n . alice ?p ?o }",
        "q(?a, ?b) :- teaches(?a, ?c), Student(?b), Chair(?someone)",
    ],
)
def test_a_product_is_counted_as_its_rows_are(query, standard):
    with Reasoner(UNIVERSITY) as reasoner, (session := reasoner._session).call():
        rows, parsed = len(reasoner.query(query, standard=standard)), session.parse(query, standard)
        assert not is_large_product(session, parsed, max(rows, 1), named_only=False)
        assert not rows or is_large_product(session, parsed, rows - 1, named_only=False)


def test_a_reply_that_fails_midway_is_never_ended():
    from elowl.server.relay import Relay

    class Failing:
        def start(self, task, deliver):
            self.deliver = deliver
            deliver(Reply(b"begun", more=True))

    async def send(message):
        sent.append(message)
        workers.deliver(Reply(b"failed", status=500))

    workers, sent = Failing(), []
    scope = {"method": "GET", "path": "/sparql", "http_version": "1.1"}
    asyncio.run(Relay(workers, Overview())(scope, asyncio.Event().wait, send))
    assert [(message["body"], message["more_body"]) for message in sent[1:]] == [(b"begun", True)]
