"""What one edit costs: to the data beside a query and a start from the files, and to GO beside ELK."""

import lzma
import statistics
from itertools import chain, islice, product
from pathlib import Path

from benchmarks.classes import _elk, _functional, _obo
from benchmarks.inputs import DATA, Inputs
from benchmarks.measuring import Bench, Finding, agree

_ONTOLOGIES = {"gist": DATA / "graphs" / "gist.ttl", "sosa": DATA / "real" / "ssn.nt.gz"}
_SIZES = (30_000, 300_000)
_MOVES = 15


def _assertions(inputs: Inputs, name: str, size: int) -> Path:
    path = inputs.folder / f"{name}-{size}.nt"
    if not path.exists():
        with lzma.open(DATA / "graphs" / f"{name}-300k.nt.xz") as packed:
            path.write_bytes(b"".join(islice(packed, size)))
    return path


def edited_facts(bench: Bench, inputs: Inputs) -> None:
    """The dearest kind of edit with a point query after it. Each job takes its own medians."""
    group, peer = "One edit to the data, then a point query", "50 such queries, or 1/100 of a start"
    for name, size, describe in product(_ONTOLOGIES, _SIZES, (False, True)):
        what = f"{name}, {size:,} assertions, {'?p ?o' if describe else 'a join'}"
        job = {"dataset": name, "sources": [_ONTOLOGIES[name], _assertions(inputs, name, size)]}
        found = bench.job(what, "edit_jobs.facts", once=True, route="update", describe=describe, **job)
        agree(f"{what}: being complete", found["complete"], True)
        dearest = max(found[key] for key in found if key.startswith(("adding", "removing")))
        allowed = max(50 * found["query"], found["start"] / 100)
        bench.findings.append(Finding(group, what, "s", dearest, peer, allowed, 1))


def edited_axioms(bench: Bench, inputs: Inputs) -> None:
    """One is_a of GO replaced by another, and then the subclasses of the new parent."""
    source, store = _obo(inputs), inputs.folder / "go-edited.sqlite3"
    moves = bench.job("go moves", "edit_jobs.moves", once=True, source=source, number=_MOVES)["moves"]
    elk = _elk(bench, inputs, "go edits", "edits", _functional(inputs, "go"), *chain.from_iterable(moves))
    bench.job("go load", "class_jobs.store", once=True, source=source, path=store)
    group = "One changed is_a of GO, then subclasses"
    for what, path, route in (("in a World", source, "objects"), ("in a store, committed", store, "update")):
        ours = bench.job(
            f"go edits {route}", "edit_jobs.is_a", once=True, source=path, route=route, moves=moves
        )
        agree("the subclasses", ours["counts"], elk["counts"])
        bench.findings += [
            Finding(group, f"{what}: the first", "s", ours["first"], "ELK", elk["times"][0], 1),
            Finding(
                group, f"{what}: the median", "s", ours["median"], "ELK", statistics.median(elk["times"]), 1
            ),
        ]


TARGETS = {target.__name__: target for target in (edited_facts, edited_axioms)}
