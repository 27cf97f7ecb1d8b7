"""The things that are timed. Each runs in a process of its own and prints its figures as JSON.

A job imports its libraries and starts its engine before its clock starts, unless it says otherwise.
"""

import hashlib
import json
import statistics
import sys
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar

from elowl.model.ids import FRESH, LITERALS

T = TypeVar("T")
Figures = dict[str, Any]
EXAMPLE = Path(__file__).resolve().parent.parent / "ontologies" / "university.ttl"


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = perf_counter()
    result = work()
    return perf_counter() - start, result


def fingerprint(rows: Iterable[Iterable[int]]) -> Figures:
    """Rows of stored ids. Values get their ids anew in each process, so only their presence counts."""
    kept = sorted(tuple(min(node, LITERALS) for node in row) for row in rows)
    return {"answers": len(kept), "digest": hashlib.sha256(repr(kept).encode()).hexdigest()[:16]}


def start(engine: str = "prolog") -> Any:
    import elowl

    warnings.simplefilter("ignore", elowl.IncompleteWarning)
    with elowl.Reasoner(EXAMPLE, engine=engine) as reasoner:
        reasoner.query("SELECT ?x { ?x a :Teacher }")
    return elowl


def start_up() -> Figures:
    """Importing elowl and starting SWI-Prolog, with one small query."""
    return {"seconds": timed(start)[0]}


def nemo(program: str) -> Figures:
    import nmo_python

    def work() -> list[list[int]]:
        engine = nmo_python.NemoEngine(nmo_python.load_file(program))
        engine.reason()
        return [row for row in engine.result("answer") if not any(FRESH <= node < LITERALS for node in row)]

    seconds, rows = timed(work)
    return {"seconds": seconds, **fingerprint(rows)}


def retrieve(sources: list[str], query: str, engine: str = "prolog", **options: Any) -> Figures:
    elowl = start(engine)
    seconds, answers = timed(lambda: elowl.Reasoner(*sources, engine=engine, **options).query(query))
    return {"seconds": seconds, "complete": answers.complete, **fingerprint(answers._found.nodes)}


def checks(store: str, query: str, individuals: list[str]) -> Figures:
    """The first check includes opening the store."""
    elowl = start()
    opening, reasoner = timed(lambda: elowl.Reasoner(store))
    times, verdicts = zip(*(timed(partial(reasoner.check, query, iri)) for iri in individuals), strict=True)
    return {"seconds": opening + times[0], "later": statistics.median(times[1:]), "answers": sum(verdicts)}


def load(sources: list[str]) -> Figures:
    elowl = start()
    return {"seconds": timed(lambda: elowl.Reasoner(*sources))[0]}


def owlready_load(path: str) -> Figures:
    import owlready2

    with open(path, "rb") as file:
        ontology = owlready2.World().get_ontology("http://example.org/loaded")
        return {"seconds": timed(lambda: ontology.load(fileobj=file))[0]}


def after_loading(path: str, query: str, method: str) -> Figures:
    """With the data in a World already. elowl's own start-up is on the clock, as is Java's."""
    import owlready2

    import elowl

    world = owlready2.World()
    with open(path, "rb") as file:
        world.get_ontology("http://example.org/loaded").load(fileobj=file)

    def work() -> int:
        if method == "query":
            return len(elowl.Reasoner(world).query(query))
        reasoner = owlready2.sync_reasoner if method == "hermit" else elowl.sync_reasoner
        reasoner(world, infer_property_values=True, debug=0)
        return len(list(world.sparql(query.replace(" a ", " a/rdfs:subClassOf* "))))

    seconds, answers = timed(work)
    return {"seconds": seconds, "answers": answers}


def rewrite(path: str) -> Figures:
    """From the axioms to P_T for all classes."""
    from elowl.logic.relevance import Demand, relevant_program
    from elowl.logic.theory import Theory
    from elowl.store.building.dataset import open_dataset
    from elowl.store.store import Store

    store = Store(open_dataset([path]))
    axioms, demand = store.axioms(), Demand(store.signature().classes)
    seconds, program = timed(lambda: relevant_program(Theory(axioms, store.terms), demand))
    rules = len(program.inclusions) + len(program.restrictions) + len(program.successors)
    return {"seconds": seconds, "rules": rules, "axioms": len(axioms)}


if __name__ == "__main__":
    name, arguments = json.load(sys.stdin)
    module, _, function = name.rpartition(".")
    job = getattr(import_module(f"benchmarks.{module or 'jobs'}"), function)
    print(json.dumps(job(**arguments)))
