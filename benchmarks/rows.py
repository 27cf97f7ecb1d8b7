"""First rows, filters, all rows and cohorts, beside SQLite or beside all the rows of the same query."""

import json
import lzma
import re
import shutil
import sqlite3
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.annotations import HEART, gene_mapping
from benchmarks.inputs import DATA, ROOT, Inputs
from benchmarks.jobs import Figures, start, timed
from benchmarks.measuring import Bench, Finding, agree
from benchmarks.targets import ELOWL, GROUPS, UB

_GROUP = "Rows"
_GRAPHS = {"sosa": "real/ssn.nt.gz", "gist": "graphs/gist.ttl", "brick": "real/brick14.nt.gz"}
_TAKES = UB + "SELECT ?x ?y { ?x ub:takesCourse ?y }"
_WITH_IRIS = (
    "SELECT a.iri, b.iri FROM objs CROSS JOIN resources AS a ON a.storid = s CROSS JOIN resources AS b "
    "ON b.storid = o WHERE p = (SELECT storid FROM resources WHERE iri = ?)"
)
_WINDOW = (
    "SELECT iri, o FROM datas INDEXED BY {} CROSS JOIN resources ON storid = s "
    "WHERE p = (SELECT storid FROM resources WHERE iri = 'http://www.w3.org/ns/sosa/resultTime') "
    "AND o >= '2025-01-01T10:00:00Z' AND o < '2025-01-01T11:00:00Z'"
)
_COHORT = """SELECT DISTINCT patient.id FROM finding JOIN patient ON patient.id = finding.patient
    WHERE age >= 65 AND code IN (SELECT value FROM json_each(?))
    AND patient.id NOT IN (SELECT patient FROM finding WHERE code IN (SELECT value FROM json_each(?)))"""
_PATIENTS = 1467
_COUNTS = "SELECT ?term (COUNT(DISTINCT ?gene) AS ?genes) { ?gene has_phenotype [ a ?term ] } GROUP BY ?term"
_EARLIER = "eaabe57"
"""The release whose small requests are the mark to keep."""


def _graph(inputs: Inputs, name: str) -> Path:
    store, triples = inputs.folder / f"{name}.store", DATA / "graphs" / f"{name}-300k.nt.xz"
    if not store.exists():
        subprocess.run([*ELOWL, "load", DATA / _GRAPHS[name], triples, "--store", store], check=True)
    return store


def _cohort(inputs: Inputs) -> Path:
    """The mapping, beside a new copy of its database."""
    folder = inputs.folder / "cohort"
    folder.mkdir(exist_ok=True)
    with (
        lzma.open(DATA / "cohort" / "cohort.sqlite.xz") as packed,
        (folder / "cohort.sqlite").open("wb") as file,
    ):
        shutil.copyfileobj(packed, file)
    return Path(shutil.copyfile(DATA / "cohort" / "mapping.toml", folder / "mapping.toml"))


def _query(name: str) -> str:
    return (DATA / "graphs" / "queries" / f"{name}.rq").read_text()


def _warm(store: str, **options: Any) -> Any:
    """A Reasoner that has done what every first query does: read the axioms and test consistency."""
    reasoner = start().Reasoner(store, **options)
    reasoner.is_consistent()
    reasoner.query("SELECT ?x { ?x a owl:Nothing FILTER(1 < 2) } LIMIT 1")
    return reasoner


def page(store: str, query: str, **options: Any) -> Figures:
    """LIMIT 10, and then all rows, each as IRIs and values."""
    reasoner = _warm(store, **options)
    seconds, first = timed(lambda: reasoner.query(query).iris())
    whole, rows = timed(lambda: reasoner.query(query.replace("LIMIT 10", "")).iris())
    agree("the first rows", first, rows[:10])
    return {"seconds": seconds, "all": whole, "answers": len(rows)}


def beside_sql(store: str, query: str, statements: list[str], parameters: list[str]) -> Figures:
    """A query, and then statements that give its rows from the same file, over a new connection each."""
    reasoner = _warm(store)
    seconds, rows = timed(lambda: reasoner.query(query).iris())
    figures = {"seconds": seconds}
    for number, sql in enumerate(statements):
        with closing(sqlite3.connect(store)) as db:
            figures[f"sql {number}"], theirs = timed(lambda: db.execute(sql, parameters).fetchall())  # noqa: B023
        agree(sql, sorted(row[0] for row in rows), sorted(row[0] for row in theirs))
    return figures


def written(store: str, format: str) -> Figures:
    """The command's most anonymous memory. The pages of the store, which it maps, are the system's cache."""
    heap = 0
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen([*ELOWL, "query", store, "-q", _TAKES, "--format", format], stdout=output)
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text()
            heap = max([heap, *map(int, re.findall(r"RssAnon:\s*(\d+)", status))])
            time.sleep(0.01)
        agree("the command's status", process.returncode, 0)
        output.seek(0)
        return {"heap": heap / 1024, "lines": sum(1 for _ in output)}


def _before_and_after(mapping: str, work: Callable[[], int], opening: float) -> Figures:
    """Some work, and the same after another program has inserted a finding."""
    seconds, patients = timed(work)
    with closing(sqlite3.connect(Path(mapping).with_name("cohort.sqlite"))) as db, db:
        db.execute("INSERT INTO finding (patient, code, day) VALUES (1, 'HP:0012212', '2025-01-01')")
    again, still = timed(work)
    agree("the cohort", (patients, still), (_PATIENTS, _PATIENTS))
    return {"seconds": opening + seconds, "again": again}


def cohort(store: str, mapping: str) -> Figures:
    opening, reasoner = timed(partial(start().Reasoner, store, mapping=mapping))
    query = (DATA / "cohort" / "cohort.rq").read_text()
    return _before_and_after(mapping, lambda: len(reasoner.query(query).iris()), opening)


def cohort_by_hand(store: str, mapping: str) -> Figures:
    opening, reasoner = timed(partial(start().Reasoner, store))

    def codes(term: str) -> str:
        below = (each.name.replace("_", ":") for each in reasoner.subclasses(term))
        return json.dumps([term, *below])

    def work() -> int:
        with closing(sqlite3.connect(Path(mapping).with_name("cohort.sqlite"))) as db:
            return len(db.execute(_COHORT, [codes("HP:0001627"), codes("HP:0001250")]).fetchall())

    return _before_and_after(mapping, work, opening)


def limits(bench: Bench, inputs: Inputs) -> None:
    findings = {"mapping": _cohort(inputs), "query": "SELECT ?f ?p { ?f ex:of ?p } LIMIT 10"}
    for title, store, arguments in (
        ("LUBM(10)'s takesCourse", inputs("lubm10.store"), {"query": f"{_TAKES} LIMIT 10"}),
        *((name, _graph(inputs, name), {"query": _query(f"{name}-limit10")}) for name in _GRAPHS),
        ("the cohort's findings", inputs("hpo-tbox.store"), findings),
    ):
        found = bench.job(f"limit {title}", "rows.page", store=store, **arguments)
        bench.findings.append(
            Finding(_GROUP, f"LIMIT 10 on {title}", "s", found["seconds"], "all rows", found["all"], 10)
        )


def window(bench: Bench, inputs: Inputs) -> None:
    statements = [_WINDOW.format(index) for index in ("elowl_datas_p", "index_datas_op")]
    arguments = {"store": _graph(inputs, "sosa"), "query": _query("sosa-window"), "parameters": []}
    found = bench.job("window", "rows.beside_sql", statements=statements, **arguments)
    what = "an hour among 50,000 times"
    bench.findings += [
        Finding(
            _GROUP, what, "s", found["seconds"], "SQLite, over the property's rows", found["sql 0"], 1 / 3
        ),
        Finding(_GROUP, what, "s", found["seconds"], "SQLite, over a range of text", found["sql 1"]),
    ]


def all_rows(bench: Bench, inputs: Inputs) -> None:
    takes = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#takesCourse"
    store = inputs("lubm10.store")
    found = bench.job(
        "all rows", "rows.beside_sql", store=store, query=_TAKES, statements=[_WITH_IRIS], parameters=[takes]
    )
    what = "all rows of takesCourse"
    bench.findings.append(
        Finding(_GROUP, what, "s", found["seconds"], "SQLite, with IRIs", found["sql 0"], 1 / 4)
    )
    for format in ("tsv", "table") if sys.platform == "linux" else ():
        small, large = (
            bench.job(
                f"{name} rows as {format}", "rows.written", store=inputs(f"{name}.store"), format=format
            )
            for name in ("lubm1", "lubm10")
        )
        what = f"the command's own memory, {large['lines']:,} lines as {format}"
        peer = f"{small['lines']:,} lines of LUBM(1)"
        bench.findings.append(Finding(_GROUP, what, "MB", large["heap"], peer, small["heap"], 1 / 1.25))


def cohorts(bench: Bench, inputs: Inputs) -> None:
    arguments = {"store": inputs("hpo-tbox.store"), "mapping": _cohort(inputs)}
    ours, theirs = (bench.job(job, f"rows.{job}", **arguments) for job in ("cohort", "cohort_by_hand"))
    peer = "`subclasses` and SQL"
    bench.findings += [
        Finding(
            _GROUP, "a cohort over 300,000 findings", "s", ours["seconds"], peer, theirs["seconds"], 1 / 3
        ),
        Finding(
            _GROUP, "again after an INSERT", "s", ours["again"], f"{peer}, at first", theirs["seconds"], 1 / 3
        ),
        Finding(_GROUP, "again after an INSERT", "s", ours["again"], f"{peer}, again", theirs["again"]),
    ]


def term_counts(bench: Bench, inputs: Inputs) -> None:
    command = [
        *ELOWL,
        "query",
        inputs("hpo-tbox.store"),
        "--mapping",
        gene_mapping(inputs, "some"),
        "--format",
        "csv",
        "-q",
    ]
    one = bench.command("one term's genes", [*command, f"has_phenotype some {HEART}"])
    every = bench.command("every term's count", [*command, _COUNTS])
    counts = dict(line.rpartition("/")[2].split(",") for line in every["output"].splitlines())
    agree("the heart's genes", int(counts[HEART.replace(":", "_")]), len(one["output"].splitlines()) - 1)
    what = "genes under every HPO term"
    bench.findings.append(
        Finding(_GROUP, what, "s", every["seconds"], "one term's genes", one["seconds"], 1 / 3)
    )


_SMALL_REQUESTS = """
import elowl, json, statistics, sys, time

def median(work, items):
    times = []
    for item in items:
        start = time.perf_counter()
        work(item)
        times.append(time.perf_counter() - start)
    return statistics.median(times)

store, query, university = sys.argv[1:]
people = [f"http://www.Department{d}.University0.edu/GraduateStudent{n}" for d in range(8) for n in range(90)]
large, small = elowl.Reasoner(store), elowl.Reasoner(university)
tiny = ["SELECT ?x ?a { ?x :age ?a FILTER(?a > 30) }"] * 1000
print(json.dumps([median(lambda iri: large.check(query, iri), people), median(small.query, tiny)]))
"""


def small_requests(bench: Bench, inputs: Inputs) -> None:
    """The runs of the two versions alternate. It needs the repository's history."""
    earlier, archive = inputs.folder / _EARLIER, inputs.folder / f"{_EARLIER}.tar"
    if subprocess.run(["git", "archive", "-o", archive, _EARLIER], cwd=ROOT, check=False).returncode:
        print(f"{_EARLIER} is not in this clone, so it is left out.", file=sys.stderr)
        return
    with tarfile.open(archive) as files:
        files.extractall(earlier, filter="data")
    command = [
        sys.executable,
        "-c",
        _SMALL_REQUESTS,
        inputs("lubm10.store"),
        GROUPS,
        ROOT / "ontologies" / "university.ttl",
    ]
    runs = [
        [json.loads(subprocess.check_output(command, cwd=folder)) for folder in (ROOT, earlier)]
        for _ in range(bench.repeats)
    ]
    for place, what in enumerate(("later checks", "a tiny query with FILTER")):
        ours, theirs = (statistics.median(run[version][place] for run in runs) for version in (0, 1))
        bench.findings.append(Finding(_GROUP, what, "s", ours, f"elowl at {_EARLIER}", theirs, 1))


TARGETS = {each.__name__: each for each in (limits, window, all_rows, cohorts, term_counts, small_requests)}
