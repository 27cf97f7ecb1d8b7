"""What `elowl load --append` of a small file costs, beside loading everything again."""

import shutil
import statistics
import sys
from dataclasses import replace

from benchmarks.inputs import DATA, Inputs
from benchmarks.measuring import Bench, Finding

_ONTOLOGIES = {
    "gist": DATA / "graphs" / "gist.ttl",
    "sosa": DATA / "real" / "ssn.nt.gz",
    "brick": DATA / "real" / "brick14.nt.gz",
}
_LOAD = (sys.executable, "-m", "elowl", "load", "--ignore-missing-imports")


def appending(bench: Bench, inputs: Inputs) -> None:
    """Whole commands. Each append starts from a copy of the store without the small file."""
    once = replace(bench, repeats=1)
    for name, ontology in _ONTOLOGIES.items():
        large, more = (DATA / "graphs" / f"{name}-{part}.nt.xz" for part in ("300k", "more"))
        before, store = (inputs.folder / f"{name}-{state}.sqlite3" for state in ("before", "after"))
        once.command(f"{name} load", [*_LOAD, ontology, large, "--store", before])
        everything = bench.command(f"{name} load all", [*_LOAD, ontology, large, more, "--store", store])
        times = []
        for number in range(bench.repeats):
            shutil.copyfile(before, store)
            command = [*_LOAD, more, "--store", store, "--append"]
            times.append(once.command(f"{name} append {number}", command)["seconds"])
        ours, theirs = statistics.median(times), everything["seconds"]
        bench.findings.append(Finding("Appending to a store", name, "s", ours, "loading all", theirs, 5))


TARGETS = {"appending": appending}
