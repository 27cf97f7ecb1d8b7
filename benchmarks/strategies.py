"""What each optional strategy of the Prolog engine gains: the same queries with it and without."""

from dataclasses import replace
from math import inf
from typing import Any

from benchmarks.inputs import Inputs, queries
from benchmarks.jobs import Figures, retrieve
from benchmarks.measuring import Bench, Finding, agree
from benchmarks.targets import AS_DATALOG
from elowl.helpers.thresholds import THRESHOLDS

_SYMMETRIC = """
Prefix(:=<http://example.org/data#>)
Ontology(
  SymmetricObjectProperty(:r)
  SubClassOf(:A ObjectSomeValuesFrom(:r :A)) SubClassOf(:A ObjectSomeValuesFrom(:r :B))
  SubClassOf(:B ObjectSomeValuesFrom(:r :A)) SubClassOf(:B ObjectSomeValuesFrom(:r :C))
  {}
)
""".format(" ".join(f"ClassAssertion(:A :x{number})" for number in range(100)))
_TAKES = "takesCourse some GraduateCourse"
_TRIANGLE = "q(?x) :- advisor(?x, ?y), teacherOf(?y, ?z), takesCourse(?x, ?z)"
_SQUARE = "q(?a) :- r(?a, ?b), r(?b, ?c), r(?c, ?d), r(?d, ?a)"


def _switch(strategy: str) -> tuple[Any, str, object]:
    """A module, one of its names, and the value that turns the strategy off."""
    from elowl.model.plan import Lift
    from elowl.rewriting import rewrite

    return {
        "local matching": (rewrite, "Lift", lambda *fields: replace(Lift(*fields), local=False)),
        "reads in SQL": (THRESHOLDS, "sets_from", inf),
        "batched look-ups": (THRESHOLDS, "batched_from", inf),
        "skipping definitions": (THRESHOLDS, "skipping_steps", 0),
        "narrowing candidates": (THRESHOLDS, "candidates_depth", 0),
        "bulk evaluation": (THRESHOLDS, "bulk_evaluation_concepts", -1),
    }[strategy]


def retrieve_without(strategy: str, **arguments: Any) -> Figures:
    setattr(*_switch(strategy))
    return retrieve(**arguments)


def strategies(bench: Bench, inputs: Inputs) -> None:
    symmetric = inputs.folder / "symmetric.ofn"
    symmetric.write_text(_SYMMETRIC)
    for strategy, source, title, query in (
        ("local matching", symmetric, "a cycle of four over a symmetric property", _SQUARE),
        ("reads in SQL", inputs("lubm10.store"), "LUBM(10), query 9", queries("lubm10")["Q9"]),
        (
            "batched look-ups",
            inputs("lubm10.store"),
            "LUBM(10), a triangle with one corner selected",
            _TRIANGLE,
        ),
        ("skipping definitions", inputs("galen.store"), "GALEN, BodyPart", "BodyPart"),
        ("narrowing candidates", inputs("lubm10.store"), f"LUBM(10), {_TAKES}", _TAKES),
        ("bulk evaluation", inputs("cl.store"), "Cell Ontology slim, leukocyte", "leukocyte"),
    ):
        arguments = {"sources": [source], "query": query, **AS_DATALOG}
        on = bench.job(f"with {strategy}", "retrieve", once=False, **arguments)
        off = bench.job(
            f"without {strategy}", "strategies.retrieve_without", once=True, strategy=strategy, **arguments
        )
        agree(strategy, on["digest"], off["digest"])
        what = f"{strategy}: {title}"
        bench.findings.append(
            Finding("Strategies", what, "s", on["seconds"], "without it", off["seconds"], 1)
        )


TARGETS = {"strategies": strategies}
