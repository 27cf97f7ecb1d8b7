"""Slow queries, failures and the end of the server."""

import asyncio
import json
import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from elowl.cli.app import run
from elowl.server import processes, workers
from elowl.server.exchange import Complete, Refusal, Reply, Settings
from tests.cli.conftest import INCONSISTENT, PREFIXES, UNIVERSITY
from tests.server.conftest import serving

pytestmark = pytest.mark.slow

# Nine groups with edges between any two hold no clique of ten, and the search for one is long.
EDGES = "".join(f":n{i} :r :n{j} .\n" for i in range(36) for j in range(36) if i % 9 != j % 9)
CLIQUE = "q() :- " + ", ".join(f"r(?v{i}, ?v{j})" for i in range(10) for j in range(i))
MAPPING = """[[map]]
source = "rows.csv"
subject = "http://example.org/t#{id}"
class = "A"
"""


def with_workers(reply, scenario, timeout):
    """Runs a coroutine function on a pool of two workers that call `reply`."""
    limits = {"max_rows": 1, "max_request_bytes": 1, "max_memory": 200, "workers": 2}
    settings = Settings("", 0, timeout, **limits, named_only=False, allowed_hosts=(), allowed_origins=())
    with socket.socket() as unused, closing(workers.Workers(reply, print, settings, unused)) as pool:
        asyncio.run(scenario(pool))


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


def test_a_worker_that_overruns_or_dies_is_replaced_and_the_others_stay(monkeypatch):
    def reply(task):
        if task.text == "die":
            os._exit(1)
        time.sleep(float(task.text))  # As a library's long step, which the Reasoner's timeout cannot stop.
        return Reply(str(os.getpid()).encode())

    async def scenario(pool):
        stuck = asyncio.create_task(pool.run(Complete("60")))
        await asyncio.sleep(0)
        survivor = (await pool.run(Complete("0"))).body
        with pytest.raises(Refusal, match="timeout"):
            await stuck
        assert (await pool.run(Complete("0"))).body == survivor
        with pytest.raises(Refusal, match="has ended"):
            await pool.run(Complete("die"))
        assert (await pool.run(Complete("0"))).body != survivor

    monkeypatch.setattr(processes, "_GRACE_SECONDS", 0.2)
    with_workers(reply, scenario, timeout=1)


def test_a_worker_is_retired_at_half_of_its_memory_and_ended_at_all_of_it():
    held = []

    def reply(task):
        held.append(b"x" * (int(task.text) << 20))
        time.sleep(60 if task.text == "250" else 0)
        return Reply(str(os.getpid()).encode())

    async def scenario(pool):
        first, second, third = [(await pool.run(Complete(size))).body for size in ("0", "140", "0")]
        assert first == second != third
        with pytest.raises(Refusal, match="200 MB"):
            await pool.run(Complete("250"))

    with_workers(reply, scenario, timeout=30)


def test_it_does_not_start_on_a_busy_port_or_an_inconsistent_ontology(tmp_path, capsys):
    pytest.importorskip("uvicorn")
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert run(["serve", UNIVERSITY, "--port", str(busy.getsockname()[1])]) == 2
    assert "--port" in capsys.readouterr().err
    (source := tmp_path / "bad.ttl").write_text(PREFIXES + INCONSISTENT)
    assert run(["serve", str(source), "--port", "0"]) == 3
