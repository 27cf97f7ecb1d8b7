"""Slow queries, failures and the end of the server."""

import asyncio
import json
import os
import re
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from urllib.parse import urlencode

import pytest

from elowl.cli.app import run
from elowl.server import processes, workers
from elowl.server.exchange import Complete, Reply, Settings
from tests.cli.conftest import INCONSISTENT, PREFIXES, UNIVERSITY
from tests.server.conftest import CLIQUE, EDGES, connected, eventually, serving

pytestmark = pytest.mark.slow

MAPPING = """[[map]]
source = "rows.csv"
subject = "http://example.org/t#{id}"
class = "A"
"""


def with_workers(reply, scenario, timeout):
    """Runs a coroutine function, which gets a function that asks a pool of two workers that call `reply`."""

    async def ask(text):
        replied = asyncio.get_running_loop().create_future()
        pool.start(Complete(text), replied.set_result)
        return (await replied).body.decode()

    def replies(task):
        yield reply(task.text)

    limits = {"max_rows": 1, "max_request_bytes": 1, "max_memory": 200, "workers": 2}
    settings = Settings("", 0, timeout, **limits, named_only=False, allowed_hosts=(), allowed_origins=())
    with socket.socket() as unused, closing(workers.Workers(replies, print, settings, unused)) as pool:
        asyncio.run(scenario(ask))


def test_a_slow_query_holds_up_no_other(tmp_path):
    (source := tmp_path / "edges.ttl").write_text(PREFIXES + EDGES)
    with serving(source, "--timeout", 4) as server, ThreadPoolExecutor() as pool:
        slow = pool.submit(server.ask, CLIQUE)
        time.sleep(0.3)
        assert json.loads(server.ask("ASK { :n0 :r :n1 }").text)["boolean"] and not slow.done()
        assert (slow.result().status, "timeout of 4 s" in slow.result().text) == (503, True)
        assert server.ask("ASK { :n0 :r :n2 }").status == 200
        server.process.send_signal(signal.SIGHUP)
        assert server.process.communicate(timeout=30)[1] == ""  # Every worker has let go of the pipe.


def test_a_timeout_keeps_what_other_queries_have_built(tmp_path):
    (source := tmp_path / "edges.ttl").write_text(PREFIXES + EDGES + ":r rdfs:domain :A .")
    with serving(source, "--timeout", 4, "--workers", 1, "-v") as server:
        assert [server.ask(query).status for query in ("A", CLIQUE, "A")] == [200, 503, 200]
        server.process.terminate()
        before, _, after = server.process.communicate(timeout=30)[1].partition("status 503")
    assert "loading the rules" in before and "status 200" in after and "loading the rules" not in after


def test_no_reply_shows_a_path(tmp_path):
    pytest.importorskip("duckdb")
    imports = "<urn:o> a owl:Ontology ; owl:imports <absent.ttl> . :A a owl:Class ."
    (source := tmp_path / "kb.ttl").write_text(PREFIXES + imports)
    (other := tmp_path / "no-header.ttl").write_text(PREFIXES + ":b a :A .")
    (table := tmp_path / "rows.csv").write_text("id\na\n")
    (mapping := tmp_path / "mapping.toml").write_text(MAPPING)
    with serving(source, other, "--ignore-missing-imports", "--mapping", mapping) as server:
        responses = [server.ask("SELECT * { ?s a ?o }")]
        assert "import is missing" in responses[0].headers["Elowl-Caveats"]
        table.unlink()
        responses.append(server.ask("SELECT ?x { ?x a :A }"))
        assert responses[1].status == 500
        assert not any(str(tmp_path) in f"{response.headers}{response.text}" for response in responses)
        server.process.terminate()
        assert "rows.csv" in server.process.communicate(timeout=30)[1]


def test_the_warnings_about_mapped_tables_go_with_each_result(tmp_path):
    pytest.importorskip("duckdb")
    (source := tmp_path / "kb.ttl").write_text(PREFIXES + ":A a owl:Class . :v a owl:DatatypeProperty .")
    (tmp_path / "rows.csv").write_text("id,v\na,1\nb,many\n")
    (mapping := tmp_path / "mapping.toml").write_text(MAPPING + 'values.v = "v"\n')
    with serving(source, "--mapping", mapping, "--workers", 1) as server:
        for query in 2 * ["v some xsd:integer[> 0]", "SELECT ?x { ?x :v ?n FILTER(?n > 0) }"]:
            notes = server.ask(query).headers["Elowl-Notes"]
            assert "text" in notes and str(tmp_path) not in notes


def test_a_worker_that_overruns_or_dies_is_replaced_and_the_others_stay(monkeypatch):
    def reply(text):
        if text == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(float(text))  # As a library's long step, which the Reasoner's timeout cannot stop.
        return Reply(str(os.getpid()).encode())

    async def scenario(ask):
        stuck = asyncio.create_task(ask("60"))
        await asyncio.sleep(0)
        survivor = await ask("0")
        assert "timeout" in await stuck
        assert await ask("0") == survivor
        assert "has ended" in await ask("die")
        assert int(await ask("0")) != int(survivor)

    monkeypatch.setattr(processes, "GRACE_SECONDS", 0.2)
    with_workers(reply, scenario, timeout=2)


def test_a_worker_is_retired_at_half_of_its_memory_and_ended_at_all_of_it():
    held = []

    def reply(text):
        held.append(b"x" * (int(text) << 20))
        time.sleep(60 if text == "250" else 0)
        return Reply(str(os.getpid()).encode())

    async def scenario(ask):
        first, second, third = [int(await ask(size)) for size in ("0", "140", "0")]
        assert first == second != third
        assert "200 MB" in await ask("250")

    with_workers(reply, scenario, timeout=30)


def test_a_worker_is_retired_if_it_grew_for_a_query_that_was_cut_short():
    held = []

    def reply(text):
        held.append(b"x" * (int(text) << 20))
        return Reply(str(os.getpid()).encode(), cut_short=True)

    async def scenario(ask):
        first, second, third = [int(await ask(size)) for size in ("0", "70", "0")]
        assert first == second != third

    with_workers(reply, scenario, timeout=30)


def test_a_query_ends_when_its_client_hangs_up_and_the_server_outlives_its_children(tmp_path):
    (source := tmp_path / "edges.ttl").write_text(PREFIXES + EDGES)
    with serving(source, "--timeout", 600, "--workers", 1) as server:
        request = f"GET /sparql?{urlencode({'query': CLIQUE})} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
        with connected(server) as running, connected(server) as waiting:
            running.sendall(request)
            eventually(server.workers)
            waiting.sendall(request)
        eventually(lambda: not server.workers())
        assert server.ask("ASK { :n0 :r :n1 }").status == 200
        (worker,) = server.workers()
        os.kill(worker, signal.SIGKILL)
        eventually(lambda: " Z " in Path(f"/proc/{worker}/stat").read_text())
        assert server.ask("ASK { :n0 :r :n1 }").status == 200


def test_a_worker_ends_when_the_server_is_killed(tmp_path):
    (source := tmp_path / "edges.ttl").write_text(PREFIXES + EDGES)
    with serving(source, "--timeout", 600) as server, ThreadPoolExecutor() as pool:
        pool.submit(server.ask, CLIQUE)
        eventually(server.workers)
        server.process.kill()
        assert server.process.communicate(timeout=30)[1] == ""  # The worker has let go of the pipe.


def test_a_client_that_stalls_is_closed():
    head = b"POST /sparql HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n"
    whole = b"GET /page.css HTTP/1.1\r\nHost: localhost\r\n\r\n"
    stalls = {b"": [], head: [b"408"], head + b"\r\nASK": [b"408"], whole + head: [b"200", b"408"]}
    with serving(UNIVERSITY, "--timeout", 1) as server, ThreadPoolExecutor() as pool:

        def statuses(sent):
            with connected(server) as client:
                client.sendall(sent)
                return re.findall(rb"HTTP/1.1 (\d+)", client.makefile("rb").read())

        assert list(pool.map(statuses, stalls)) == list(stalls.values())
        with connected(server) as client, pytest.raises(ConnectionError):
            for byte in head * 5:  # A trickle does not put the deadline off.
                client.sendall(bytes([byte]))
                time.sleep(0.1)
        with connected(server) as deaf, pytest.raises(ConnectionError):
            for _ in range(300):  # It asks for far more than the sockets hold, and reads nothing.
                deaf.sendall(whole.replace(b"page.css", b"codemirror.js") * 2)
                time.sleep(0.1)


def test_it_does_not_start_on_a_busy_port_or_an_inconsistent_ontology(tmp_path, capsys):
    pytest.importorskip("uvicorn")
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert run(["serve", UNIVERSITY, "--port", str(busy.getsockname()[1])]) == 2
    assert "--port" in capsys.readouterr().err
    (source := tmp_path / "bad.ttl").write_text(PREFIXES + INCONSISTENT)
    assert run(["serve", str(source), "--port", "0"]) == 3
