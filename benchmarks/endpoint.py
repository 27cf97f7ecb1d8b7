"""`elowl serve` on LUBM(1), asked Lehigh's 14 queries by clients on loopback, and on LUBM(10).

Every reply to those queries is held against Lehigh's published tuples. An error or a wrong row ends the
benchmark.
"""

import csv
import http.client
import io
import os
import random
import re
import secrets
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from time import perf_counter
from typing import NamedTuple

from benchmarks.inputs import LUBM, Inputs, queries
from benchmarks.measuring import Bench, Figures, Finding, agree
from benchmarks.targets import UB

CLIENTS = 8
_REQUESTS_PER_QUERY = 24
_TIMEOUT = 120
_QUERIES = queries("lubm10")  # The same for every size of LUBM.
_HEADERS = {"Content-Type": "application/sparql-query", "Accept": "text/csv"}
_TOKEN = secrets.token_hex()
_UPDATES = 20


class _Reply(NamedTuple):
    query: str
    status: int
    body: bytes
    seconds: float


@contextmanager
def _serving(store: str, *options: str) -> Iterator[int]:
    """Runs the server, and gives its port."""
    command = [sys.executable, "-m", "elowl", "serve", store, "--port", "0", "--timeout", str(_TIMEOUT)]
    variables = os.environ | {"ELOWL_UPDATE_TOKEN": _TOKEN}
    with subprocess.Popen([*command, *options], stderr=subprocess.PIPE, text=True, env=variables) as server:
        try:
            line = server.stderr.readline()
            if not (address := re.search(r"http://127\.0\.0\.1:(\d+)/", line)):
                raise SystemExit(f"the server did not start: {line}")
            yield int(address[1])
        finally:
            server.terminate()


def _client(port: int, names: Sequence[str]) -> list[_Reply]:
    """Ask the queries one after another, over one connection."""
    replies = []
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=2 * _TIMEOUT)) as connection:
        for name in names:
            start = perf_counter()
            connection.request("POST", "/sparql", _QUERIES[name].encode(), _HEADERS)
            response = connection.getresponse()
            replies.append(_Reply(name, response.status, response.read(), perf_counter() - start))
    return replies


def _published(name: str) -> list[list[str]]:
    """The file of a query with no answers has one line, where the others have their header."""
    lines = (LUBM / "answers" / f"answers_query{name.removeprefix('Q')}.txt").read_text().splitlines()
    return sorted(line.split("\t") for line in lines[1:] if line)


def _verify(replies: Sequence[_Reply]) -> None:
    for name, status, body in {reply[:3] for reply in replies}:
        if status != 200:
            raise SystemExit(f"the endpoint gave status {status} for {name}: {body.decode()}")
        _, *rows = csv.reader(io.StringIO(body.decode()))
        if sorted(rows) != _published(name):
            raise SystemExit(f"the endpoint's {len(rows)} rows for {name} are not Lehigh's")


def under_load(store: str, clients: int) -> Figures:
    """The same requests whatever the number of clients, from a server that has answered none yet."""
    names = list(_QUERIES) * _REQUESTS_PER_QUERY
    random.Random(0).shuffle(names)
    with _serving(store) as port, ThreadPoolExecutor(clients) as pool:
        start = perf_counter()
        shares = [pool.submit(_client, port, names[number::clients]) for number in range(clients)]
        replies = [reply for share in shares for reply in share.result()]
        seconds = perf_counter() - start
    _verify(replies)
    waits = [reply.seconds for reply in replies]
    return {"seconds": seconds, "requests": len(replies), "median": statistics.median(waits)}


def _post(port: int, text: str, **headers: str) -> tuple[bytes, float]:
    """The body of a reply, and the seconds until it began."""
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=2 * _TIMEOUT)) as connection:
        start = perf_counter()
        connection.request("POST", "/sparql", (UB + text).encode(), _HEADERS | headers)
        response = connection.getresponse()
        seconds, body = perf_counter() - start, response.read()
    if response.status != 200:
        raise SystemExit(f"the endpoint gave status {response.status}: {body.decode()}")
    return body, seconds


def large_result(store: str) -> Figures:
    """All `takesCourse` rows as JSON, from a worker that has answered one small query."""
    with _serving(store, "--max-rows", "1000000") as port:
        _post(port, "ASK { ?x a ub:Student }")
        start = perf_counter()
        body, first = _post(port, "SELECT * { ?x ub:takesCourse ?c }", Accept="application/json")
        return {"seconds": perf_counter() - start, "first": first, "bytes": len(body)}


def after_updates(store: str) -> Figures:
    """The time until a new fact shows in an answer, and that from the server's start to its first answer."""
    question = "ASK {{ <urn:new:{}> a ub:Student }}"
    writing = {"Content-Type": "application/sparql-update", "Authorization": f"Bearer {_TOKEN}"}
    with tempfile.TemporaryDirectory() as folder:
        copy, start = shutil.copy(store, folder), perf_counter()
        with _serving(copy, "--writable") as port:
            _post(port, question.format("none"))
            starting, waits = perf_counter() - start, []
            for number in range(_UPDATES):
                start = perf_counter()
                _post(port, f"INSERT DATA {{ <urn:new:{number}> a ub:UndergraduateStudent }}", **writing)
                agree("the new student", _post(port, question.format(number))[0].strip(), b"true")
                waits.append(perf_counter() - start)
    return {"seconds": statistics.median(waits), "starting": starting}


def endpoint(bench: Bench, inputs: Inputs) -> None:
    many, one = (
        bench.job(f"endpoint {count}", "endpoint.under_load", store=inputs("lubm1.store"), clients=count)
        for count in (CLIENTS, 1)
    )
    group = f"The endpoint under {CLIENTS} clients, LUBM(1)"
    for what, figure in (
        (f"{many['requests']} requests, with no error or wrong answer", "seconds"),
        ("the median request", "median"),
    ):
        bench.findings.append(Finding(group, what, "s", many[figure], "itself, one client", one[figure]))
    group, store = "The endpoint, LUBM(10)", inputs("lubm10.store")
    large = bench.job("endpoint large", "endpoint.large_result", store=store)
    updated = bench.job("endpoint updates", "endpoint.after_updates", store=store)
    bench.findings += [
        Finding(
            group, "the first byte of all takesCourse rows", "s", large["first"], "the last", large["seconds"]
        ),
        Finding(group, "an update and a query", "s", updated["seconds"], "starting", updated["starting"]),
    ]


TARGETS = {"endpoint": endpoint}
