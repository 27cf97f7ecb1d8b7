import http.client
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import pytest

from tests.cli.conftest import PREFIXES, UNIVERSITY

MARKUP = "<img src=x onerror=\"document.title='changed'\"><b>bold</b>"
EXTRA = f"""
:Spice rdfs:label "hot spice" . :p1 a :Spice ; rdfs:label '''{MARKUP}''' .
:odd a [ owl:unionOf (:Left :Right) ] . :Left rdfs:subClassOf :Side . :Right rdfs:subClassOf :Side .
:GO_1 a owl:Class ; rdfs:label "sweet & sour" ; rdfs:subClassOf :Spice . :p2 a :GO_1 .
:Hot owl:disjointWith :Cold . :Lukewarm rdfs:subClassOf :Hot, :Cold . :Tea rdfs:subClassOf :Hot .
:remarked a owl:AnnotationProperty . :some1 a :Tea . :n10 a :Tea .
:house :address [ :city "Oslo" ] ; :note "\\u0001" .
"""
# Nine groups with edges between any two hold no clique of ten, and the search for one is long.
EDGES = "".join(f":n{i} :r :n{j} .\n" for i in range(36) for j in range(36) if i % 9 != j % 9)
CLIQUE = "q() :- " + ", ".join(f"r(?v{i}, ?v{j})" for i in range(10) for j in range(i))


def eventually(holds, seconds=30):
    """Waits until a condition holds."""
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def connected(server):
    return socket.create_connection(("127.0.0.1", server.port), timeout=30)


class Response(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    text: str


class Server(NamedTuple):
    process: subprocess.Popen
    port: int

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    def workers(self):
        """The ids of its child processes."""
        listing = Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children")
        if not listing.exists():
            pytest.skip("needs the list of a process's children in Linux's /proc")
        return set(map(int, listing.read_text().split()))

    def request(self, method, path, body=None, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
            response = connection.getresponse()
            return Response(response.status, response.headers, response.read().decode())

    def ask(self, query, **headers):
        return self.request("GET", f"/sparql?{urlencode({'query': query})}", **headers)


@contextmanager
def serving(*arguments, **variables):
    """Runs `elowl serve` on a free port of loopback, with these environment variables."""
    pytest.importorskip("starlette")
    pytest.importorskip("uvicorn")
    command = [sys.executable, "-m", "elowl", "serve", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=os.environ | variables) as process:
        try:
            said = ""
            while not (found := re.search(r"at http://127\.0\.0\.1:(\d+)/", said)):
                line = process.stderr.readline()
                assert line, f"the server did not start: {said}"
                said += line
            yield Server(process, int(found[1]))
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    (extra := tmp_path_factory.mktemp("server") / "extra.ttl").write_text(PREFIXES + EXTRA)
    options = ("--effort", 0, "--max-rows", 500, "--allow-origin", "https://friend.example")
    with serving(UNIVERSITY, extra, *options, "--allow-host", "owl.example") as running:
        yield running
