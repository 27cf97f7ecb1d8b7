"""`classify` and `realize` on published ontologies outside EL, beside owlready2's `sync_reasoner`."""

import gzip
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from time import perf_counter

from benchmarks.inputs import DATA, ROOT, Inputs
from benchmarks.measuring import Bench, Figures, Finding, agree
from benchmarks.targets import ELOWL

ONTOLOGIES = ("pizza", "primer", "ssn", "time", "schema", "brick11", "brick14", "owl2bench-dl")
ONTOLOGIES += ("taxon-unions", "gocam", "wine")
PATIENCE = 10
"""The seconds after which HermiT is stopped. Its figure is then a lower bound."""
_GROUP = "Ontologies outside EL"
_BUILT_IN = ("<http://www.w3.org/2002/07/owl#", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#")
_BUILT_IN += ("<http://www.w3.org/2000/01/rdf-schema#", "<http://www.w3.org/2001/XMLSchema#")


def hermit(path: str) -> Figures:
    """The time of `sync_reasoner` alone, in a process group of its own so that Java can be stopped."""
    command = [sys.executable, "-m", "benchmarks.search", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT, start_new_session=True) as process:
        assert process.stdout is not None
        process.stdout.readline()
        try:
            process.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return {"seconds": float(PATIENCE), "outcome": "stopped"}
        figures: Figures = json.loads(process.stdout.read())
    return figures


def _sync_reasoner(path: str) -> None:
    import owlready2

    world = owlready2.World()
    start, outcome = perf_counter(), "finished"
    try:
        try:
            with open(path, "rb") as file:
                world.get_ontology("http://example.org/loaded").load(fileobj=file)
        finally:
            print("loading is over", flush=True)
        start = perf_counter()
        owlready2.sync_reasoner(world, debug=0, ignore_unsupported_datatypes=True)
    except (owlready2.OwlReadyError, TypeError):
        outcome = "failed"
    print(json.dumps({"seconds": perf_counter() - start, "outcome": outcome}))


def _rows(output: str) -> int:
    """The number of rows in TSV, without those on the built-in vocabulary, which the reference leaves out."""
    rows = [line.split("\t") for line in output.splitlines()[1:]]
    return sum(
        not first.startswith(_BUILT_IN) and (second.endswith("#Nothing>") or not second.startswith(_BUILT_IN))
        for first, second in rows
    )


def _with_january_unsatisfiable(expected: str) -> str:
    """January's month is plain text but must be an xsd:gMonth, a datatype that HermiT ignores."""
    january = "subclass\thttp://www.w3.org/2006/time#January\t"
    rows = [row for row in expected.splitlines() if not row.startswith(january)]
    return "\n".join([*rows, january + "http://www.w3.org/2002/07/owl#Nothing"])


def search(bench: Bench, inputs: Inputs) -> None:
    for name in ONTOLOGIES:
        packed = next(each for each in (DATA / "real").glob(f"{name}.*") if "expected" not in each.name)
        path = inputs.folder / packed.stem
        path.write_bytes(gzip.decompress(packed.read_bytes()))
        expected = gzip.decompress(Path(DATA, "real", f"{name}.expected.tsv.gz").read_bytes()).decode()
        if name == "time":
            expected = _with_january_unsatisfiable(expected)
        theirs = bench.job(f"{name} hermit", "search.hermit", once=True, path=path)
        peer = "`sync_reasoner`" + ("" if theirs["outcome"] == "finished" else f", {theirs['outcome']}")
        goal = None if theirs["outcome"] == "failed" else 1
        for command, kind in (("classify", "subclass"), ("realize", "type")):
            arguments = [*ELOWL, command, path, "--all", "--format", "tsv"]
            ours = bench.command(f"{name} {command}", arguments)
            agree(name, _rows(ours["output"]), sum(row.startswith(kind) for row in expected.splitlines()))
            what = f"`elowl {command}` on {name}"
            bench.findings.append(Finding(_GROUP, what, "s", ours["seconds"], peer, theirs["seconds"], goal))


TARGETS = {"search": search}

if __name__ == "__main__":
    _sync_reasoner(sys.argv[1])
