"""A cohort over a generated release of SNOMED CT's size, beside the same cohort over HPO.

Both have the patients and findings of the public cohort. For the release, each of its HPO codes is replaced
by a finding, and each term of the query by a finding that has about as many of the rows under it.
"""

import json
import lzma
import random
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import Any

from benchmarks.inputs import DATA, Inputs
from benchmarks.jobs import Figures, start, timed
from benchmarks.measuring import Bench, Finding, agree
from benchmarks.targets import ELOWL

SIZE = 370_000
_GROUP = "SNOMED CT's size, from an RF2 release"
_COHORT = DATA / "cohort"
_HPO_TERMS = ("HP:0001627", "HP:0001250")
_CANDIDATES = 200
"""The terms of the query are chosen among so many of the most general findings."""
_PATIENTS = """
SELECT count(DISTINCT p.id) FROM finding f JOIN patient p ON p.id = f.patient
WHERE f.code IN (SELECT value FROM json_each(?)) AND p.age >= 65
AND p.id NOT IN (SELECT patient FROM finding WHERE code IN (SELECT value FROM json_each(?)))
"""


def release(size: int, path: str) -> Figures:
    from benchmarks.rf2 import write_release
    from benchmarks.terminology import Terminology

    terminology = Terminology(size)
    write_release(terminology, Path(path))
    return {"findings": [terminology.findings.start, terminology.findings.stop]}


def cohorts(hpo: str, snomed: str, findings: list[int], folder: str) -> Figures:
    """Write the table, the mapping and the query for each terminology. Count their patients in SQL."""
    from benchmarks.rf2 import concept_id

    elowl, query = start(), (_COHORT / "cohort.rq").read_text()
    with closing(_table(Path(folder, "hpo"), query)) as db, elowl.Reasoner(hpo) as reasoner:
        rows = Counter(code for (code,) in db.execute("SELECT code FROM finding"))
        below = [_codes(reasoner, term) for term in _HPO_TERMS]
        patients = {"hpo": db.execute(_PATIENTS, list(map(json.dumps, below))).fetchone()[0]}
    concepts = list(map(concept_id, range(*findings)))
    recoded = dict(zip(sorted(rows), random.Random(0).sample(concepts, len(rows)), strict=True))
    with elowl.Reasoner(snomed) as reasoner:
        under = {concept: set(_codes(reasoner, concept)) for concept in concepts[:_CANDIDATES]}
    sizes = {concept: sum(n for c, n in rows.items() if recoded[c] in under[concept]) for concept in under}
    chosen = []
    for term, codes in zip(_HPO_TERMS, below, strict=True):
        size = sum(rows[code] for code in codes)
        unrelated = (c for c in sizes if all(under[c].isdisjoint(under[other]) for other in chosen))
        chosen.append(min((abs(sizes[concept] - size), concept) for concept in unrelated)[1])
        query = query.replace(term, f"sct:{chosen[-1]}")
    with closing(_table(Path(folder, "snomed"), query)) as db, db:
        db.executemany("UPDATE finding SET code = ?2 WHERE code = ?1", recoded.items())
        patients["snomed"] = db.execute(_PATIENTS, [json.dumps(list(under[c])) for c in chosen]).fetchone()[0]
    return {"patients": patients, "concepts": [len(under[concept]) for concept in chosen]}


def _table(folder: Path, query: str) -> sqlite3.Connection:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "cohort.rq").write_text(query)
    (folder / "mapping.toml").write_text((_COHORT / "mapping.toml").read_text())
    with lzma.open(_COHORT / "cohort.sqlite.xz") as packed, (folder / "cohort.sqlite").open("wb") as file:
        shutil.copyfileobj(packed, file)
    return sqlite3.connect(folder / "cohort.sqlite")


def _codes(reasoner: Any, term: str) -> list[str]:
    """The term and those under it, as the table has them."""
    names = {each.name for each in reasoner.subclasses(term)} - {"Nothing"}
    return [term, *(name.replace("_", ":") for name in names)]


def cohort(store: str, folder: str) -> Figures:
    """From opening the store to the patients."""
    elowl, query = start(), Path(folder, "cohort.rq").read_text()
    seconds, found = timed(lambda: elowl.Reasoner(store, mapping=Path(folder, "mapping.toml")).query(query))
    return {"seconds": seconds, "patients": len(found), "complete": found.complete}


def snomed(bench: Bench, inputs: Inputs) -> None:
    folder = inputs.folder / f"rf2-{SIZE}"
    archive, notes = folder / "release.zip", folder / "cohorts.json"
    stores = {"hpo": inputs("hpo-tbox.store"), "snomed": folder / "release.store"}
    if not notes.exists():
        folder.mkdir(exist_ok=True)
        written = bench.job("rf2 write", "snomed.release", once=True, size=SIZE, path=archive)
        Bench(1).command("rf2 load", [*ELOWL, "load", archive, "--store", stores["snomed"]])
        made = bench.job(
            "rf2 cohorts", "snomed.cohorts", once=True, findings=written["findings"], folder=folder, **stores
        )
        notes.write_text(json.dumps(made["patients"]))
    seconds = {}
    for name, patients in json.loads(notes.read_text()).items():
        found = bench.job(f"cohort {name}", "snomed.cohort", store=stores[name], folder=folder / name)
        agree(f"the cohort over {name}", (found["patients"], found["complete"]), (patients, True))
        seconds[name] = found["seconds"]
    what = "a cohort of 300,000 findings, from opening the store"
    bench.findings.append(Finding(_GROUP, what, "s", seconds["snomed"], "over HPO", seconds["hpo"], 1 / 5))


TARGETS = {"snomed": snomed}
