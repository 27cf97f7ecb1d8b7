"""The one thread that runs all Prolog, and the way to wait for it or stop it.

Tables belong to a thread and Prolog ignores Ctrl-C, so callers on any thread queue a request and
wait in Python, where signals and deadlines work.
"""

import json
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from queue import SimpleQueue
from typing import Any

from elowl.engines.prolog.c_interface import CInterface
from elowl.errors import EngineError, ReasonerTimeout

Fetch = Callable[[str, int, Any], str]

_MEMORY, _IMPLIED = "ELOWL_PROLOG_MEMORY_MB", "ELOWL_MAX_IMPLIED"
_DEFAULT_LIMITS = {_MEMORY: 8192, _IMPLIED: 250_000}
_POLL_SECONDS = 0.05


@dataclass(eq=False)
class _Job:
    request: str
    fetch: Fetch | None = None
    done: threading.Event = field(default_factory=threading.Event)
    cancelled: bool = False
    reply: str = "!cancelled"
    error: BaseException | None = None


class Runtime:
    def __init__(self) -> None:
        self._library: CInterface | None = None
        self._reset()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._reset)

    def _reset(self) -> None:
        """A forked child has the library and its clauses, but not the thread."""
        self._jobs: SimpleQueue[_Job] = SimpleQueue()
        self._job = _Job("")
        self._starting = threading.Lock()
        self._thread: threading.Thread | None = None
        self._limits: dict[str, int] = {}

    def call(
        self,
        request: str,
        fetch: Fetch | None = None,
        interrupt: Callable[[], None] = lambda: None,
        deadline: float | None = None,
    ) -> Any:
        """Serve a request of host.pl. `fetch` answers its calls for assertions, on the Prolog thread.

        `interrupt` stops a `fetch` that is under way.
        """
        with self._starting:
            if self._thread is None:
                self._thread = threading.Thread(target=self._work, name="elowl-prolog", daemon=True)
                self._thread.start()
        job = _Job(request, fetch)
        try:
            self._jobs.put(job)
            while not job.done.wait(_POLL_SECONDS if deadline is None else _until(deadline)):
                if deadline is not None and time.monotonic() >= deadline:
                    raise ReasonerTimeout("the query ran past its timeout")
        except BaseException:
            self._cancel(job, interrupt)
            raise
        if job.error is not None:
            raise job.error
        if job.reply.startswith("!"):
            raise EngineError(self._explain(job.reply[1:]))
        return json.loads(job.reply)

    def post(self, request: str) -> None:
        """Queue a request without waiting. Safe in a finaliser."""
        self._jobs.put(_Job(request))

    def _cancel(self, job: _Job, interrupt: Callable[[], None]) -> None:
        job.cancelled = True
        while self._job is job and not job.done.is_set():
            if self._library is not None:
                self._library.interrupt()
            interrupt()
            job.done.wait(_POLL_SECONDS)

    def _work(self) -> None:
        jobs, attached = self._jobs, False
        while True:
            job = self._job = jobs.get()
            try:
                if self._library is None:
                    self._library = CInterface(self._fetch, lambda: self._job.cancelled)
                if not attached:
                    self._library.attach()
                    attached = True
                if self._limits != (limits := {name: _limit(name) for name in _DEFAULT_LIMITS}):
                    self._library.serve(f"limits({limits[_MEMORY] << 20}, {limits[_IMPLIED]})")
                    self._limits = limits
                if not job.cancelled:
                    job.reply = self._library.serve(job.request)
            except BaseException as error:
                job.error = error
            job.fetch = None
            job.done.set()

    def _fetch(self, request: str) -> str | None:
        job = self._job
        try:
            kind, argument, nodes = request.split()
            return (
                None
                if job.cancelled or job.fetch is None
                else job.fetch(kind, int(argument), json.loads(nodes))
            )
        except BaseException as error:
            job.error = error
            return None

    def _explain(self, error: str) -> str:
        if "resource_error" in error or "stack_overflow" in error:
            room = "table space" if "table_space" in error else "stack space"
            return (
                f"SWI-Prolog ran out of {room} ({self._limits[_MEMORY]} MB). Raise the environment variable "
                f'{_MEMORY}, make the query more selective, or use engine="duckdb" for bulk work.'
            )
        if error.startswith("too_many_constants"):
            return (
                f"with its inverse properties the ontology implies more than {self._limits[_IMPLIED]:,} "
                f"kinds of element for this query. Raise the environment variable {_IMPLIED}, ask a narrower "
                "query, or leave out inverse axioms that it does not need."
            )
        return f"SWI-Prolog failed: {error}"


def _until(deadline: float) -> float:
    return max(0.0, min(_POLL_SECONDS, deadline - time.monotonic()))


def _limit(variable: str) -> int:
    text = os.environ.get(variable) or str(_DEFAULT_LIMITS[variable])
    if not (text.isascii() and text.isdigit() and 0 < int(text) < 1 << 40):
        raise EngineError(f"{variable} must be a positive whole number, not {text!r}")
    return int(text)


RUNTIME = Runtime()
