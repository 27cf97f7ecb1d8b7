"""Runs a job or a command several times, each in a new process, and keeps the medians."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

Figures = dict[str, Any]


@dataclass(frozen=True)
class Finding:
    """One comparison. `goal` is the least ratio of the peer's figure to elowl's that meets the target."""

    group: str
    what: str
    unit: str
    ours: float
    peer_name: str
    peer: float
    goal: float | None = None

    @property
    def ratio(self) -> float:
        return self.peer / self.ours


@dataclass
class Bench:
    repeats: int
    findings: list[Finding] = field(default_factory=list)
    runs: dict[str, list[Figures]] = field(default_factory=dict)

    def job(self, label: str, name: str, *, once: bool = False, **arguments: object) -> Figures:
        """Run a function of `benchmarks.jobs`."""
        request = json.dumps([name, arguments], default=str)
        return self._repeat(label, [sys.executable, "-m", "benchmarks.jobs"], request, once)

    def command(self, label: str, command: Sequence[object]) -> Figures:
        """Run a command. Its `seconds` are those of the whole process."""
        return self._repeat(label, list(map(str, command)), None, False)

    def _repeat(self, label: str, command: list[str], request: str | None, once: bool) -> Figures:
        runs = self.runs[label] = [_run(command, request) for _ in range(1 if once else self.repeats)]
        outputs = [run.pop("output", None) for run in runs]
        figures = {
            key: statistics.median(run[key] for run in runs) if isinstance(value, float) else value
            for key, value in runs[0].items()
        }
        print(f"{label}: {figures}", file=sys.stderr, flush=True)
        return {**figures, "output": outputs[0]}


def _run(command: list[str], request: str | None) -> Figures:
    with tempfile.TemporaryFile("w+") as given, tempfile.TemporaryFile("w+") as printed:
        given.write(request or "")
        given.seek(0)
        start = perf_counter()
        process = subprocess.Popen(command, stdin=given, stdout=printed)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"{' '.join(command)} failed with status {process.returncode}: {request}")
        printed.seek(0)
        output = printed.read()
    megabytes = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    figures = {"seconds": seconds, "output": output} if request is None else json.loads(output)
    return {**figures, "megabytes": megabytes}


def agree(what: str, ours: object, theirs: object) -> None:
    """A time means nothing if the answers differ."""
    if ours != theirs:
        raise SystemExit(f"{what}: elowl has {ours}, and its peer {theirs}")
