"""One function for each group of comparisons. Each adds its findings to the bench."""

import json
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks.generators import branching_query, university_query
from benchmarks.inputs import ROOT, Inputs, queries
from benchmarks.measuring import Bench, Figures, Finding, agree

ELOWL = [sys.executable, "-m", "elowl"]
UB = "PREFIX ub: <http://swat.cse.lehigh.edu/onto/univ-bench.owl#> "
GROUPS = UB + "SELECT ?x WHERE { ?x ub:worksFor _:g . _:g a ub:ResearchGroup . }"
AS_DATALOG: dict[str, Any] = {"assume_consistent": True, "effort": 0}
"""The options that leave elowl the work of a Datalog engine: no consistency test and no search by cases."""
TITLES = {"lubm10": "LUBM(10)", "galen": "GALEN", "cl": "Cell Ontology slim"}


def _nemo(bench: Bench, inputs: Inputs, dataset: str, name: str) -> Figures:
    program = json.loads(inputs(f"{dataset}.nemo").read_text())[name]
    return bench.job(f"{dataset} {name} nemo", "nemo", program=program)


def checks(bench: Bench, inputs: Inputs) -> None:
    people = [f"http://www.Department0.University0.edu/GraduateStudent{n}" for n in range(100)]
    small, large = (
        bench.job(f"{name} checks", "checks", store=inputs(f"{name}.store"), query=GROUPS, individuals=people)
        for name in ("lubm1", "lubm10")
    )
    agree("checks", small["answers"], large["answers"])
    nemo = _nemo(bench, inputs, "lubm10", "Q1")["seconds"]
    group = "Single checks"
    bench.findings += [
        Finding(
            group,
            "first check on LUBM(10)",
            "s",
            large["seconds"],
            "itself on LUBM(1)",
            small["seconds"],
            1 / 1.5,
        ),
        Finding(group, "first check on LUBM(10)", "s", large["seconds"], "Nemo", nemo, 50),
        Finding(group, "later checks", "s", large["later"], "Nemo", nemo, 2000),
    ]


def retrieval(bench: Bench, inputs: Inputs) -> None:
    start_up = bench.job("start-up", "start_up")["seconds"]
    for dataset, title in TITLES.items():
        times: dict[str, dict[str, float]] = {"nemo": {}, "prolog": {}, "duckdb": {}}
        for name, query in queries(dataset).items():
            nemo = _nemo(bench, inputs, dataset, name)
            times["nemo"][name] = nemo["seconds"]
            for engine in ("prolog", "duckdb"):
                sources, label = [inputs(f"{dataset}.store")], f"{dataset} {name} {engine}"
                ours = bench.job(label, "retrieve", sources=sources, query=query, engine=engine, **AS_DATALOG)
                agree(label, (ours["answers"], ours["digest"]), (nemo["answers"], nemo["digest"]))
                times[engine][name] = ours["seconds"]
        peer = geometric_mean(times["nemo"].values())
        goal = 20 if dataset == "lubm10" else 2
        mean = f"{title}, mean of {len(times['nemo'])} queries"
        worst = min(times["nemo"], key=lambda name: times["nemo"][name] / times["prolog"][name])
        closest = f"{title}, closest query ({worst})"
        started = geometric_mean(seconds + start_up for seconds in times["prolog"].values())
        bench.findings += [
            Finding("Retrieval", mean, "s", geometric_mean(times["prolog"].values()), "Nemo", peer, goal),
            Finding("Retrieval", f"{mean}, with start-up", "s", started, "Nemo", peer),
            Finding(
                "Retrieval",
                closest,
                "s",
                times["prolog"][worst],
                "Nemo",
                times["nemo"][worst],
                3 if dataset == "lubm10" else 2,
            ),
            Finding("DuckDB engine", mean, "s", geometric_mean(times["duckdb"].values()), "Nemo", peer, 3),
        ]
    tested = bench.job(
        "cl consistency", "retrieve", sources=[inputs("cl.store")], query="leukocyte", effort=0
    )
    what = "Cell Ontology slim, leukocyte, with the consistency test"
    bench.findings.append(
        Finding("Retrieval", what, "s", tested["seconds"], "Nemo, without it", times["nemo"]["leukocyte"])
    )


def file_to_answer(bench: Bench, inputs: Inputs) -> None:
    data, query, result = inputs("lubm10.nt"), inputs.folder / "groups.rq", inputs.folder / "groups.xml"
    query.write_text(GROUPS)
    group = "File to answer"
    ours = bench.command("file elowl", [*ELOWL, "query", data, "-f", query, "--format", "tsv"])
    if shutil.which("Konclude"):
        command = ["Konclude", "sparqlfile", "-w", 2, "-s", query, "-i", data, "-o", result]
        konclude = bench.command("file konclude", command)
        agree(group, len(ours["output"].splitlines()) - 1, result.read_text().count("<result>"))
        bench.findings += [
            Finding(
                group, "`elowl query` on LUBM(10)", "s", ours["seconds"], "Konclude", konclude["seconds"], 1
            ),
            Finding(group, "its peak memory", "MB", ours["megabytes"], "Konclude", konclude["megabytes"], 3),
        ]
    else:
        print("Konclude is not installed, so it is left out.", file=sys.stderr)
    loading = bench.job("load elowl", "load", sources=[data])["seconds"]
    theirs = bench.job("load owlready2", "owlready_load", path=data)["seconds"]
    bench.findings.append(Finding(group, "loading LUBM(10)", "s", loading, "owlready2", theirs, 2))


def hermit(bench: Bench, inputs: Inputs) -> None:
    query = UB + "SELECT DISTINCT ?x WHERE { ?x a ub:Student . }"
    theirs, asked, synced = (
        bench.job(f"lubm1 {method}", "after_loading", path=inputs("lubm1.nt"), query=query, method=method)
        for method in ("hermit", "query", "sync")
    )
    agree("HermiT", (asked["answers"], synced["answers"]), (theirs["answers"],) * 2)
    group, peer = "LUBM(1) in a World", "HermiT, then SPARQL"
    bench.findings += [
        Finding(group, "a query", "s", asked["seconds"], peer, theirs["seconds"], 20),
        Finding(
            group, "`elowl.sync_reasoner`, then SPARQL", "s", synced["seconds"], peer, theirs["seconds"], 5
        ),
    ]


def ontologies(bench: Bench, inputs: Inputs) -> None:
    group = "Large ontologies"
    small, large = (
        bench.job(f"tbox {n}", "rewrite", path=inputs(f"tbox-{n}.ttl")) for n in (20_000, 200_000)
    )
    peer = "ten times a tenth"
    first = bench.job("go query", "retrieve", sources=[inputs("go.store")], query="part_of some nucleus")
    parsing = bench.job("go owlready2", "owlready_load", path=inputs("go-tbox.rdf"))
    bench.findings += [
        Finding(
            group, "P_T of 200,000 classes, size", "rules", large["rules"], peer, 10 * small["rules"], 1 / 1.2
        ),
        Finding(
            group, "P_T of 200,000 classes, time", "s", large["seconds"], peer, 10 * small["seconds"], 1 / 1.2
        ),
        Finding(
            group, "first query on GO", "s", first["seconds"], "owlready2 parsing GO", parsing["seconds"], 1
        ),
    ]


def large_queries(bench: Bench, inputs: Inputs) -> None:
    theory = inputs.folder / "branching.ttl"
    theory.write_text(
        "@prefix : <http://example.org/data#> . @prefix owl: <http://www.w3.org/2002/07/owl#> . "
        ":B1 <http://www.w3.org/2000/01/rdf-schema#subClassOf> "
        "[ owl:onProperty :p ; owl:someValuesFrom :C ] ."
    )
    branching = [theory, inputs("branching-30.nt")]
    university = [ROOT / "ontologies" / "university.ttl", inputs("university-100.nt")]

    def times(label: str, sources: list[Path], query: Callable[[int], str]) -> list[float]:
        runs = [
            bench.job(f"{label}, order {n}", "retrieve", sources=sources, query=query(n)) for n in range(3)
        ]
        agree(f"{label}, in three orders", {run["digest"] for run in runs}, {runs[0]["digest"]})
        return sorted(run["seconds"] for run in runs)

    few, many = (times(f"{n} branches", branching, partial(branching_query, n))[-1] for n in (10, 30))
    fastest, _, slowest = times("34 atoms", university, university_query)
    bench.findings += [
        Finding("Large queries", "34 atoms, slowest of 3 orders", "s", slowest, "the fastest order", fastest),
        Finding(
            "Large queries",
            "30 branches, slowest of 3 orders",
            "s",
            many,
            "nine times 10 branches",
            9 * few,
            1,
        ),
    ]


def growth(bench: Bench, inputs: Inputs) -> None:
    query = "q(?s) :- Student(?s), advisor(?s, ?p), teaches(?p, ?c), worksFor(?p, ?d), Department(?d)"
    ontology = ROOT / "ontologies" / "university.ttl"
    small, large = (
        bench.job(
            f"university {n}", "retrieve", sources=[ontology, inputs(f"university-{n}.nt")], query=query
        )
        for n in (100, 1000)
    )
    short, long = (
        bench.job(
            f"chain {n}",
            "retrieve",
            sources=[inputs("tbox-2.ttl"), inputs(f"chain-{n}.nt")],
            query="q(?y) :- partOf(n0, ?y)",
        )
        for n in (1000, 10000)
    )
    agree("the chain", long["answers"], 10000)
    group, peer, what = "Growth", "ten times a tenth", "1.25 million triples, file to answer"
    bench.findings += [
        Finding(group, what, "s", large["seconds"], peer, 10 * small["seconds"], 1 / 1.2),
        Finding(group, "its peak memory", "MB", large["megabytes"], peer, 10 * small["megabytes"], 1 / 1.2),
        Finding(
            group, "a part-of chain of 10,000", "s", long["seconds"], peer, 10 * short["seconds"], 1 / 1.2
        ),
    ]


def bulk(bench: Bench, inputs: Inputs) -> None:
    """One run with no peer: its time and memory are in the raw figures."""
    options = {"sources": [inputs("go-tbox.store")], "mapping": inputs("go.toml"), "engine": "duckdb"}
    bench.job("go bulk", "retrieve", once=True, query="part_of some nucleus", **options)


TARGETS: dict[str, Callable[[Bench, Inputs], None]] = {
    target.__name__: target
    for target in (checks, retrieval, file_to_answer, hermit, ontologies, large_queries, growth, bulk)
}
