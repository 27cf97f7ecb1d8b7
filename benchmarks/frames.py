"""The public cohort from data frames, beside `subclasses` and hand-written SQL over its SQLite file."""

import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

from benchmarks.inputs import DATA, Inputs
from benchmarks.jobs import Figures, start, timed
from benchmarks.measuring import Bench, Finding, agree
from benchmarks.rows import _PATIENTS, _cohort


def cohort(store: str, mapping: str, library: str) -> Figures:
    """From opening the store to the patients. The frames are in memory, and DuckDB is imported."""
    import duckdb  # noqa: F401
    import pandas
    import polars
    import pyarrow

    keys = tomllib.loads(Path(mapping).read_text())
    makers = {"pandas": pandas.DataFrame, "Polars": polars.from_pandas, "Arrow": pyarrow.table}
    with closing(sqlite3.connect(Path(mapping).with_name(keys.pop("source")))) as db:
        for entry in keys["map"]:
            entry["source"] = makers[library](pandas.read_sql(f"SELECT * FROM {entry.pop('table')}", db))
    elowl, query = start(), (DATA / "cohort" / "cohort.rq").read_text()
    seconds, patients = timed(lambda: elowl.Reasoner(store, mapping=keys).query(query).iris())
    agree("the cohort", len(patients), _PATIENTS)
    return {"seconds": seconds}


def frames(bench: Bench, inputs: Inputs) -> None:
    arguments = {"store": inputs("hpo-tbox.store"), "mapping": _cohort(inputs)}
    by_hand = bench.job("cohort by hand", "rows.cohort_by_hand", **arguments)["seconds"]
    for library in ("pandas", "Polars", "Arrow"):
        ours = bench.job(f"cohort {library}", "frames.cohort", library=library, **arguments)["seconds"]
        what = f"a cohort over 300,000 findings in {library}"
        bench.findings.append(Finding("Data frames", what, "s", ours, "`subclasses` and SQL", by_hand, 1 / 3))


TARGETS = {"frames": frames}
