"""Run the benchmarks, print the table, and keep the raw figures and the plot."""

import argparse
import json
import os
import platform
import tempfile
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from benchmarks import report
from benchmarks.inputs import DATA, ROOT, Inputs
from benchmarks.measuring import Bench

_MODULES = (each.name for each in iter_modules([str(ROOT / "benchmarks")]) if each.name != "__main__")
TARGETS = {
    name: target
    for module in _MODULES
    for name, target in getattr(import_module(f"benchmarks.{module}"), "TARGETS", {}).items()
}
"""The groups of comparisons, from every module that lists some."""


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"any of {', '.join(TARGETS)}; all by default")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take each median over")
    parser.add_argument("--scratch", type=Path, help="a folder that keeps the generated inputs between runs")
    options = parser.parse_args()
    if unknown := set(options.targets) - TARGETS.keys():
        parser.error(f"unknown target: {', '.join(sorted(unknown))}")
    if not DATA.is_dir():
        parser.error(f"{DATA} is missing; set ELOWL_REFERENCE_DIR to the folder that holds the public data")
    bench = Bench(options.repeats)
    with tempfile.TemporaryDirectory() as temporary:
        folder = (options.scratch or Path(temporary)).resolve()
        folder.mkdir(exist_ok=True)
        for name in options.targets or TARGETS:
            TARGETS[name](bench, Inputs(folder))
    print(report.table(bench.findings), report.shortfalls(bench.findings), sep="\n\n")
    if not options.targets:
        machine = {"system": platform.system(), "cores": os.cpu_count(), "python": platform.python_version()}
        lines = ",\n".join(
            f"{json.dumps(key)}: {json.dumps(value)}" for key, value in {**machine, **bench.runs}.items()
        )
        (ROOT / "benchmarks" / "results.json").write_text(f"{{\n{lines}\n}}\n")
        report.plot(bench, ROOT / "docs" / "performance.png")


main()
