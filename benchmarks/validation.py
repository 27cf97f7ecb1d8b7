"""`validate` on the generated graphs of 300,000 assertions, with 10,000 mistakes and with none."""

import lzma
import re
import tempfile
from pathlib import Path
from time import perf_counter, process_time

import elowl
from benchmarks.inputs import DATA, Inputs
from benchmarks.measuring import Bench, Figures, Finding, agree

MISTAKES = 10_000
_GRAPHS = {"sosa": "ssn.nt.gz", "brick": "brick14.nt.gz"}
_WRONG = {
    "sosa": (
        r"(<\S+>) (<\S+/resultTime>) ",
        r'\1 \2 "2030-01-01T00:00:00Z"^^<http://www.w3.org/2001/XMLSchema#dateTime> .',
    ),
    "brick": (r"(<\S+>) (<\S+#type>) (<\S+#)\w+_Sensor>", r"\1 \2 \3Setpoint> ."),
}
"""For each graph, the lines that can be contradicted, and the mistake that does it."""


def validating(graph: str, mistakes: int) -> Figures:
    """From the files to the report as CSV."""
    data = DATA / "graphs" / f"{graph}-300k.nt.xz"
    pattern, mistake = _WRONG[graph]
    with lzma.open(data, "rt") as lines:
        wrong = list(
            dict.fromkeys(found.expand(mistake) for line in lines if (found := re.match(pattern, line)))
        )
    with tempfile.TemporaryDirectory() as folder:
        (extra := Path(folder, "mistakes.nt")).write_text("\n".join([*wrong[:mistakes], ""]))
        start, cpu = perf_counter(), process_time()
        with elowl.Reasoner(DATA / "real" / _GRAPHS[graph], data, *([extra] if mistakes else [])) as reasoner:
            found = reasoner.validate()
            found.serialize("csv")
        figures = {"seconds": perf_counter() - start, "cpu": process_time() - cpu}
    agree("the number of contradictions", len(found.contradictions), mistakes)
    return figures


def validation(bench: Bench, _: Inputs) -> None:
    for graph in _GRAPHS:
        dirty, clean = (
            bench.job(f"validate {graph} {count}", "validation.validating", graph=graph, mistakes=count)
            for count in (MISTAKES, 0)
        )
        what = f"{graph}, {MISTAKES:,} mistakes"
        bench.findings.append(
            Finding("Validation", what, "s", dirty["seconds"], "with none", clean["seconds"])
        )


TARGETS = {"validation": validation}
