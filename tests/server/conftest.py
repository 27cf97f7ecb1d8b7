import http.client
import re
import subprocess
import sys
from contextlib import closing, contextmanager
from typing import NamedTuple
from urllib.parse import urlencode

import pytest

from tests.cli.conftest import PREFIXES, UNIVERSITY

MARKUP = "<img src=x onerror=\"document.title='changed'\"><b>bold</b>"
EXTRA = f"""
:Spice rdfs:label "hot spice" . :p1 a :Spice ; rdfs:label '''{MARKUP}''' .
:odd a [ owl:unionOf (:Left :Right) ] . :Left rdfs:subClassOf :Side . :Right rdfs:subClassOf :Side .
:house :address [ :city "Oslo" ] ; :note "\\u0001" .
"""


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

    def request(self, method, path, body=None, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
            response = connection.getresponse()
            return Response(response.status, response.headers, response.read().decode())

    def ask(self, query, **headers):
        return self.request("GET", f"/sparql?{urlencode({'query': query})}", **headers)


@contextmanager
def serving(*arguments):
    """Runs `elowl serve` on a free port of loopback."""
    pytest.importorskip("starlette")
    pytest.importorskip("uvicorn")
    command = [sys.executable, "-m", "elowl", "serve", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            found = (re.search(r"at http://127\.0\.0\.1:(\d+)/", line) for line in process.stderr)
            yield Server(process, int(next(filter(None, found))[1]))
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    (extra := tmp_path_factory.mktemp("server") / "extra.ttl").write_text(PREFIXES + EXTRA)
    options = ("--effort", 0, "--max-rows", 500, "--allow-origin", "https://friend.example")
    with serving(UNIVERSITY, extra, *options, "--allow-host", "owl.example") as running:
        yield running
