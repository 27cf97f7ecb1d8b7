"""Large data outside EL: UOBM beside Konclude, checks from a store, and gist, SOSA and Brick."""

import gzip
import lzma
import shutil
import sys
import warnings
from pathlib import Path

from benchmarks.inputs import DATA, Inputs
from benchmarks.jobs import Figures, start, timed
from benchmarks.measuring import Bench, Finding, agree
from benchmarks.targets import ELOWL, GROUPS

_GROUP = "Large data outside EL"
_UOBM = DATA / "uobm"
_QUERY = _UOBM / "queries" / "query-14.rq"
_STUDENT = "http://www.Department0.University0.edu/UndergraduateStudent0"
_GRAPHS = {
    "gist": ("graphs/gist.ttl", "Contract", "org0_a0"),
    "sosa": ("real/ssn.nt.gz", "System", "st0_temp"),
    "brick": ("real/brick14.nt.gz", "Temperature_Sensor", "b0_f0_vav0_zt"),
}


def _triples(inputs: Inputs, size: int) -> Path:
    """UOBM's ontology and data as one file of N-Triples."""
    path = inputs.folder / f"uobm{size}.nt"
    if not path.exists():
        import pyoxigraph as ox

        packed = gzip.open(_UOBM / "uobm1.nt.gz") if size == 1 else lzma.open(_UOBM / "uobm10.nt.xz")  # noqa: SIM115
        with path.open("wb") as file, packed:
            ontology = ox.parse(path=_UOBM / "univ-bench-dl.owl", format=ox.RdfFormat.RDF_XML)
            ox.serialize(ontology, file, ox.RdfFormat.N_TRIPLES)
            shutil.copyfileobj(packed, file)
    return path


def first_check(sources: list[str], query: str, individual: str) -> Figures:
    """Opening the sources and one check, which has to be settled."""
    elowl = start()
    warnings.simplefilter("error", elowl.IncompleteWarning)
    opening, reasoner = timed(lambda: elowl.Reasoner(*sources, ignore_missing_imports=True))
    seconds, verdict = timed(lambda: reasoner.check(query, individual))
    return {"seconds": opening + seconds, "opening": opening, "verdict": verdict}


def all_queries(store: str) -> Figures:
    reasoner = start().Reasoner(store)
    paths = [_UOBM / "queries" / f"query-{number}.rq" for number in range(1, 21)]
    seconds, results = timed(lambda: [reasoner.query(path.read_text()) for path in paths])
    return {"seconds": seconds, "complete": sum(answers.complete for answers in results)}


def uobm_from_files(bench: Bench, inputs: Inputs) -> None:
    ours = {}
    for size, speed in ((1, 1), (10, 2)):
        data, result = _triples(inputs, size), inputs.folder / "uobm.xml"
        command = [*ELOWL, "query", data, "-f", _QUERY, "--format", "tsv", "--require-complete"]
        ours[size] = own = bench.command(f"uobm{size} elowl", command)
        if not shutil.which("Konclude"):
            print("Konclude is not installed, so it is left out.", file=sys.stderr)
            continue
        command = ["Konclude", "sparqlfile", "-w", 2, "-s", _QUERY, "-i", data, "-o", result]
        peer = bench.command(f"uobm{size} konclude", command)
        agree(f"UOBM({size})", len(own["output"].splitlines()) - 1, result.read_text().count("<result>"))
        what = f"UOBM({size}), N-Triples to the answers of query 14"
        bench.findings += [
            Finding(_GROUP, what, "s", own["seconds"], "Konclude", peer["seconds"], speed),
            Finding(_GROUP, "its peak memory", "MB", own["megabytes"], "Konclude", peer["megabytes"], 3),
        ]
    for key, unit in (("seconds", "s"), ("megabytes", "MB")):
        bench.findings.append(
            Finding(
                _GROUP, "the same on UOBM(10)", unit, ours[10][key], "itself on UOBM(1)", ours[1][key], 1 / 12
            )
        )


def uobm_from_stores(bench: Bench, inputs: Inputs) -> None:
    stores = {size: inputs.folder / f"uobm{size}.store" for size in (1, 10)}
    for size, store in stores.items():
        load = [*ELOWL, "load", _triples(inputs, size), "--store", store]
        plain = bench.command(f"uobm{size} load without a model", [*load, "--effort", 0])["seconds"]
        whole = bench.command(f"uobm{size} load", load)["seconds"]
        bench.findings.append(
            Finding(_GROUP, f"loading UOBM({size})", "s", whole, "--effort 0", plain, 1 / 2)
        )
    found = bench.job("uobm10 queries", "large_data.all_queries", once=True, store=stores[10])
    agree("complete queries on UOBM(10)", found["complete"], 20)
    person = "http://www.Department0.University0.edu/GraduateStudent0"
    lubm = bench.job(
        "lubm10 first check",
        "large_data.first_check",
        sources=[inputs("lubm10.store")],
        query=GROUPS,
        individual=person,
    )
    for query, verdict in (("Student", True), ("Employee", False)):
        small, large = (
            bench.job(
                f"uobm{size} {query}",
                "large_data.first_check",
                sources=[store],
                query=query,
                individual=_STUDENT,
            )
            for size, store in stores.items()
        )
        agree(query, (small["verdict"], large["verdict"]), (verdict, verdict))
        what = f"first {'yes' if verdict else 'settled no'} on UOBM(10), from a store"
        bench.findings += [
            Finding(_GROUP, what, "s", large["seconds"], "itself on UOBM(1)", small["seconds"], 1 / 2),
            Finding(_GROUP, what, "s", large["seconds"], "a first check on LUBM(10)", lubm["seconds"], 1 / 3),
        ]


def graphs_from_files(bench: Bench, inputs: Inputs) -> None:
    for name, (ontology, query, individual) in _GRAPHS.items():
        sources = [DATA / ontology, DATA / "graphs" / f"{name}-300k.nt.xz"]
        iri = f"http://example.org/d/{individual}"
        found = bench.job(
            f"{name} first check", "large_data.first_check", sources=sources, query=query, individual=iri
        )
        agree(name, found["verdict"], True)
        what = f"{name} with 300,000 assertions, first check after loading"
        checking = found["seconds"] - found["opening"]
        bench.findings += [
            Finding(_GROUP, what, "s", checking, "loading the files", found["opening"], 1 / 3),
            Finding(_GROUP, "its peak memory", "MB", found["megabytes"], "the goal", 500, 1),
        ]


TARGETS = {"uobm": uobm_from_files, "uobm-stores": uobm_from_stores, "graphs": graphs_from_files}
