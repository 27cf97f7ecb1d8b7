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
from elowl.server import workers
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

    monkeypatch.setattr(workers, "_GRACE_SECONDS", 0.2)
    settings = Settings("", 0, 1, 1, 1, workers=2, named_only=False, allowed_hosts=(), allowed_origins=())
    with socket.socket() as unused, closing(workers.Workers(reply, print, settings, unused)) as pool:
        asyncio.run(scenario(pool))


def test_it_does_not_start_on_a_busy_port_or_an_inconsistent_ontology(tmp_path, capsys):
    pytest.importorskip("uvicorn")
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert run(["serve", UNIVERSITY, "--port", str(busy.getsockname()[1])]) == 2
    assert "--port" in capsys.readouterr().err
    (source := tmp_path / "bad.ttl").write_text(PREFIXES + INCONSISTENT)
    assert run(["serve", str(source), "--port", "0"]) == 3
