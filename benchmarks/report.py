"""The findings as a Markdown table and as a plot."""

import statistics
from pathlib import Path

from benchmarks.inputs import queries
from benchmarks.measuring import Bench, Finding
from benchmarks.targets import TITLES

_SERIES = {
    "nemo": ("Nemo", "#888888", "s"),
    "duckdb": ("elowl, DuckDB", "#e69f00", "^"),
    "prolog": ("elowl, Prolog", "#0072b2", "o"),
}


def table(findings: list[Finding]) -> str:
    lines = ["| What | elowl | Peer | Its figure | Peer ÷ elowl |", "|---|--:|---|--:|--:|"]
    for group in dict.fromkeys(finding.group for finding in findings):
        lines.append(f"| **{group}** | | | | |")
        for found in (finding for finding in findings if finding.group == group):
            ours, peer = _amount(found.ours, found.unit), _amount(found.peer, found.unit)
            lines.append(f"| {found.what} | {ours} | {found.peer_name} | {peer} | {_round(found.ratio)} |")
    return "\n".join(lines)


def shortfalls(findings: list[Finding]) -> str:
    """A line for each ratio that is below what the project aims at."""
    return "\n".join(
        f"Below its goal of {_round(found.goal)}: {found.what}, beside {found.peer_name}"
        for found in findings
        if found.goal is not None and found.ratio < found.goal
    )


def _round(number: float) -> str:
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"


def _amount(number: float, unit: str) -> str:
    return f"{_round(number * 1000)} ms" if unit == "s" and number < 1 else f"{_round(number)} {unit}"


def plot(bench: Bench, path: Path) -> None:
    """The time of every retrieval, for each engine."""
    from matplotlib.figure import Figure

    rows = [(dataset, name) for dataset in TITLES for name in queries(dataset)]
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    axes = figure.subplots()
    for engine, (label, colour, marker) in _SERIES.items():
        runs = (bench.runs[f"{dataset} {name} {engine}"] for dataset, name in rows)
        times = [statistics.median(run["seconds"] for run in some) for some in runs]
        axes.scatter(times, range(len(rows)), label=label, color=colour, marker=marker, zorder=3)
    axes.set_yticks(range(len(rows)), [f"{TITLES[dataset]}: {name}" for dataset, name in rows], fontsize=8)
    axes.invert_yaxis()
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlabel("seconds from stored data to all answers (logarithmic; further left is faster)")
    axes.grid(color="#e5e5e5")
    figure.legend(loc="outside upper center", ncols=len(_SERIES))
    figure.savefig(path, dpi=110)
