"""The combined approach behind the Engine protocol: compile a plan, load what it needs, and run the SQL."""

import time
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Set
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import lru_cache
from threading import Event
from typing import Final, TypeVar

from elowl.engines.sql.assertions import Assertions, mapped_rules
from elowl.engines.sql.backends.base import Backend
from elowl.engines.sql.compiler import Compiler, Recipe
from elowl.engines.sql.steps import Statement, Upload
from elowl.errors import ReasonerTimeout
from elowl.helpers.forking import watch_forks
from elowl.model.facts import Facts
from elowl.model.ids import Concept, Node
from elowl.model.plan import Plan
from elowl.model.program import Program
from elowl.model.queries import Row
from elowl.model.terms import Terms

T = TypeVar("T")

_POLL_SECONDS: Final = 0.1
_REMEMBERED_PLANS: Final = 16


class SqlEngine:
    """An engine over one database, which works on a thread of its own so that Ctrl-C always arrives."""

    goal_directed = False

    def __init__(self, backend: Backend, terms: Terms, interrupt_facts: Callable[[], None]) -> None:
        self._backend, self._terms = backend, terms
        self._worker = ThreadPoolExecutor(1, "elowl-sql")
        self._interrupt_facts = interrupt_facts
        self._compiler = lru_cache(_REMEMBERED_PLANS)(Compiler)
        self._all_goals = lru_cache(_REMEMBERED_PLANS)(lambda program: Plan(program, ()))
        self._assertions: Assertions | None = None
        self._built: Recipe | None = None
        self._closed = False
        watch_forks(self)

    def forked(self) -> None:
        """The child has no worker thread, and the tables are the parent's."""
        self._worker = ThreadPoolExecutor(1, "elowl-sql")
        self._assertions = self._built = None
        self._backend.stopped = Event()
        self._backend.forked()

    def rows(self, plan: Plan, facts: Facts, given: Row | None, deadline: float | None) -> Set[Row]:
        def answer(recipe: Recipe, assertions: Assertions) -> Set[Row]:
            statement = recipe.statement
            if given:
                tests = " AND ".join(
                    f"x{number} = {node:d}" for number, node in enumerate(assertions.coded(given))
                )
                statement = replace(statement, select=f"{statement.select} WHERE {tests}")
            return assertions.rows(statement, recipe.width, recipe.width)

        return self._run(plan, facts, answer, deadline)

    def types(
        self, program: Program, facts: Facts, nodes: Collection[Node], deadline: float | None
    ) -> Mapping[Node, Set[Concept]]:
        def answer(recipe: Recipe, assertions: Assertions) -> Set[Row]:
            self._backend.run(Upload("asked", ("node",), ((node,) for node in assertions.coded(nodes))))
            select = f"{recipe.statement.select} AND node IN (SELECT node FROM asked)"
            return assertions.rows(Statement((), select), 1, 2)

        found = defaultdict(set)
        for node, concept in self._run(self._all_goals(program), facts, answer, deadline):
            found[node].add(concept)
        return {node: found[node] for node in nodes}

    def caveats(self, plan: Plan) -> tuple[str, ...]:
        return self._compiler(plan).caveats

    def forget(self, predicates: Set[int]) -> None:
        if self._assertions is not None and self._assertions.has_any(predicates):
            self._assertions = None

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._worker.shutdown()
            self._backend.close()
            self._assertions = self._built = None
            self._compiler.cache_clear()
            self._all_goals.cache_clear()

    def _run(
        self,
        plan: Plan,
        facts: Facts,
        answer: Callable[[Recipe, Assertions], T],
        deadline: float | None,
    ) -> T:
        def work() -> T:
            recipe = self._compiler(plan).recipe
            with self._backend.session(mapped_rules(facts)) as kept:
                return answer(recipe, self._prepare(recipe, facts, kept))

        self._backend.stopped.clear()
        job = self._worker.submit(work)
        try:
            while deadline is None or time.monotonic() < deadline:
                if wait([job], _POLL_SECONDS).done:
                    return job.result()
            raise ReasonerTimeout("the query ran past the timeout")
        finally:
            self._backend.stopped.set()
            while not job.done():  # Again and again, since a statement may start just after one attempt.
                self._backend.interrupt()
                self._interrupt_facts()
                wait([job], _POLL_SECONDS)

    def _prepare(self, recipe: Recipe, facts: Facts, kept: bool) -> Assertions:
        """Make the tables that the recipe's statement reads, unless they are there already."""
        if not kept or self._assertions is None or self._assertions.facts is not facts:
            self._backend.clear()
            self._assertions = Assertions(self._backend, facts, self._terms)
        unchanged = self._assertions.load(recipe.needs)
        if not unchanged or recipe is not self._built:
            self._assertions.test_values(recipe.marks)
            self._backend.run(*recipe.steps)
            self._built = recipe
        return self._assertions
