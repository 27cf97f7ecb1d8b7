"""The one thread that runs all Prolog, and the way to wait for it or stop it.

Tables belong to a thread and Prolog ignores Ctrl-C, so callers on any thread queue a request and
wait in Python, where signals and deadlines work.
"""

import json
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any

from elowl.engines.prolog.c_interface import CInterface
from elowl.errors import EngineError
from elowl.helpers.clock import Clock
from elowl.model.xsd.patterns import ON_CALLER

Fetch = Callable[[str, int, list[int]], str]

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
    errand: Callable[[], None] | None = None
    """Work that a `fetch` has handed to the waiting caller."""


class Runtime:
    """The queue of requests and the thread that serves them."""

    def __init__(self) -> None:
        self._prolog: CInterface | None = None
        self._reset()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(before=self._pause, after_in_parent=self._resume, after_in_child=self._reset)

    def _reset(self) -> None:
        """A forked child has the library and its clauses, but not the thread."""
        self._jobs: SimpleQueue[_Job] = SimpleQueue()
        self._job = _Job("")
        self._starting, self._running, self._forking = threading.Lock(), threading.Lock(), threading.Lock()
        self._thread: threading.Thread | None = None
        self._limits: dict[str, int] = {}

    def _pause(self) -> None:
        """Bring Prolog to rest between two calls, so that a forked child inherits none of its locks held."""
        self._forking.acquire()
        while not self._running.acquire(timeout=_POLL_SECONDS):
            if self._prolog is not None:
                self._prolog.interrupt()

    def _resume(self) -> None:
        self._running.release()
        self._forking.release()

    def _interrupted(self) -> bool:
        """Whether to give up the request, after waiting for any fork. Prolog asks when it is interrupted."""
        self._running.release()
        with self._forking:
            self._running.acquire()
        return self._job.cancelled

    def call(
        self,
        request: str,
        fetch: Fetch | None = None,
        stop: Callable[[], None] = lambda: None,
        until: float | None = None,
    ) -> Any:
        """Serve a request of host.pl. `fetch` answers its calls for assertions, on the Prolog thread.

        A `fetch` may make requests of its own. `stop` stops one that is under way. `until` is a deadline.
        """
        if self._prolog is not None and threading.current_thread() is self._thread:
            return self._result(self._prolog.serve(request))
        with self._starting:
            if self._thread is None:
                self._thread = threading.Thread(target=self._work, name="elowl-prolog", daemon=True)
                self._thread.start()
        job = _Job(request, fetch)
        try:
            self._jobs.put(job)
            while not job.done.wait(_POLL_SECONDS):
                Clock(until).check()
                if (errand := job.errand) is not None:
                    job.errand = None
                    errand()
        except BaseException:
            self._cancel(job, stop)
            raise
        if job.error is not None:
            raise job.error
        return self._result(job.reply)

    def post(self, request: str) -> None:
        """Queue a request without waiting. Safe in a finaliser."""
        self._jobs.put(_Job(request))

    def _cancel(self, job: _Job, stop: Callable[[], None]) -> None:
        job.cancelled = True
        while self._job is job and not job.done.is_set():
            if self._prolog is not None:
                self._prolog.interrupt()
            stop()
            job.done.wait(_POLL_SECONDS)

    def _on_caller(self, work: Callable[[], Any]) -> Any:
        """Have the waiting caller do work that could not be stopped on this thread, and wait for it."""
        job, results = self._job, SimpleQueue[Any]()
        job.errand = lambda: results.put(work())
        while not job.cancelled:
            with suppress(Empty):
                return results.get(timeout=_POLL_SECONDS)
        raise EngineError("the request was cancelled")

    def _work(self) -> None:
        ON_CALLER.set(self._on_caller)
        jobs, attached = self._jobs, False
        while True:
            job = self._job = jobs.get()
            with self._forking:
                self._running.acquire()
            try:
                if self._prolog is None:
                    self._prolog = CInterface(self._fetch, self._interrupted)
                if not attached:
                    self._prolog.attach()
                    attached = True
                if self._limits != (limits := {name: _limit(name) for name in _DEFAULT_LIMITS}):
                    self._prolog.serve(f"limits({limits[_MEMORY] << 20}, {limits[_IMPLIED]})")
                    self._limits = limits
                if not job.cancelled:
                    job.reply = self._prolog.serve(job.request)
            except BaseException as error:
                job.error = error
            self._running.release()
            job.fetch = None
            job.done.set()

    def _fetch(self, request: str) -> str | None:
        job = self._job
        try:
            if job.cancelled or job.fetch is None:
                return None
            call, nodes = request.split()  # Such as edges(12) [3,4], or list(individuals) [0].
            kind, _, argument = call.removeprefix("list(").rstrip(")").partition("(")
            return job.fetch(kind, int(argument or 0), json.loads(nodes))
        except BaseException as error:
            job.error = error
            return None

    def _result(self, reply: str) -> Any:
        if reply.startswith("!"):
            raise EngineError(self._explain(reply[1:]))
        return json.loads(reply)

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


def _limit(variable: str) -> int:
    text = os.environ.get(variable) or str(_DEFAULT_LIMITS[variable])
    if not (text.isascii() and text.isdigit() and 0 < int(text) < 1 << 40):
        raise EngineError(f"{variable} must be a positive whole number, not {text!r}")
    return int(text)


RUNTIME = Runtime()
