"""Class questions that take the search: the Cell Ontology with the Relation Ontology, beside `effort=0`."""

import warnings
from statistics import median
from time import process_time

from benchmarks.inputs import DATA, Inputs
from benchmarks.measuring import Bench, Figures, Finding, agree

QUESTIONS = {
    "a named class": ("'B cell'", "'neuron'", "'macrophage'"),
    "a class expression": tuple(
        f"'develops from' some '{name}'" for name in ("B cell", "T cell", "monocyte")
    ),
}
_GROUP = "Hard ontologies"


def subclasses(effort: float) -> Figures:
    """The CPU seconds of the first question, and the median of each kind of later one."""
    import elowl

    warnings.simplefilter("ignore")  # The Cell Ontology's imports are missing.
    sources = DATA / "bio/cl-edit.ofn", DATA / "bio/ro.owl"
    with elowl.Reasoner(*sources, effort=effort, ignore_missing_imports=True) as reasoner:
        rows = []

        def seconds(expression: str) -> float:
            start = process_time()
            rows.append(len(reasoner.subclasses(expression)))
            return process_time() - start

        figures: Figures = {"seconds": seconds("'T cell'")}
        figures.update((kind, median(map(seconds, asked))) for kind, asked in QUESTIONS.items())
    return {**figures, "rows": sum(rows)}


def hard(bench: Bench, inputs: Inputs) -> None:
    ours, plain = (
        bench.job(f"CL with RO at effort {effort}", "hard_ontologies.subclasses", once=True, effort=effort)
        for effort in (1, 0)
    )
    agree("subclasses in CL with RO", ours["rows"], plain["rows"])
    what = "the first `subclasses` on CL with RO"
    bench.findings.append(Finding(_GROUP, what, "s", ours["seconds"], "`effort=0`", plain["seconds"], None))
    for kind in QUESTIONS:
        what = f"later `subclasses` of {kind} on CL with RO"
        bench.findings.append(Finding(_GROUP, what, "s", ours[kind], "`effort=0`", plain[kind], 1 / 3))


TARGETS = {"hard": hard}
