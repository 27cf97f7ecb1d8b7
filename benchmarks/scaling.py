"""LUBM(10) beside ten renamed copies of it: how retrievals and checks grow with the data."""

import gzip
import shutil
from pathlib import Path

from benchmarks.inputs import LUBM, Inputs, queries
from benchmarks.measuring import Bench, Figures, Finding, agree
from benchmarks.targets import GROUPS

COPIES = 10
_GROUP = "Ten copies of LUBM(10)"


def copied_store(path: str) -> Figures:
    """Write the store of the copies. The first keeps its names, since the queries use some as constants."""
    from elowl.store.building.dataset import save_store

    triples = Path(path).with_suffix(".nt")
    try:
        with triples.open("wb") as file:
            for copy in range(COPIES):
                with gzip.open(LUBM / "lubm10.nt.gz") as original:
                    if copy == 0:
                        shutil.copyfileobj(original, file)
                    while lines := b"".join(original.readlines(1 << 22)):
                        for host in (b"Department", b"University"):
                            lines = lines.replace(b"<http://www." + host, b"<http://www%d.%s" % (copy, host))
                        file.write(lines)
        save_store([LUBM / "univ-bench.owl", triples], Path(path), ignore_missing_imports=True)
    finally:
        triples.unlink()
    return {}


def scaling(bench: Bench, inputs: Inputs) -> None:
    stores = {"lubm10": inputs("lubm10.store"), "lubm100": inputs.folder / "lubm100.store"}
    if not stores["lubm100"].exists():
        bench.job("lubm100 load", "scaling.copied_store", once=True, path=stores["lubm100"])
    for store in stores.values():  # Or the first queries would time the disk.
        with store.open("rb") as file:
            while file.read(1 << 20):
                pass
    times = {}
    for name, query in queries("lubm10").items():
        small, large = (
            bench.job(
                f"scaling {size} {name}", "retrieve", sources=[store], query=query, assume_consistent=True
            )
            for size, store in stores.items()
        )
        has_constant = "<http://www.Department" in query or "<http://www.University" in query
        agree(name, large["answers"], small["answers"] * (1 if has_constant else COPIES))
        times[name] = large["seconds"], small["seconds"]
    worst = max(times, key=lambda name: times[name][0] / times[name][1])
    people = [f"http://www.Department0.University0.edu/GraduateStudent{n}" for n in range(100)]
    small, large = (
        bench.job(f"scaling {size} checks", "checks", store=store, query=GROUPS, individuals=people)
        for size, store in stores.items()
    )
    agree("checks", large["answers"], small["answers"])
    for what, (ours, on_one), growth in (
        ("query 2", times["Q2"], 15),
        (f"the query that grows most ({worst})", times[worst], 15),
        ("first check", (large["seconds"], small["seconds"]), 1.5),
        ("later checks", (large["later"], small["later"]), 1.5),
    ):
        bench.findings.append(Finding(_GROUP, what, "s", ours, "itself on one copy", on_one, 1 / growth))


TARGETS = {"scaling": scaling}
