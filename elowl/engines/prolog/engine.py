"""The Prolog engine: keeps the programs last used loaded, with their tables."""

import json
import weakref
from collections import OrderedDict, deque
from collections.abc import Callable, Collection, Iterator, Mapping, Set
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import Any

from elowl.engines.prolog.encoding import encode
from elowl.engines.prolog.estimates import CHECK_COUNTS, RETRIEVAL_COUNTS, Estimates
from elowl.engines.prolog.fetching import Fetcher
from elowl.engines.prolog.joins import Joins
from elowl.engines.prolog.runtime import RUNTIME
from elowl.engines.prolog.terms import Var, show, show_clause
from elowl.errors import EngineError, ReasonerTimeout
from elowl.helpers.log import step
from elowl.model.facts import Facts
from elowl.model.ids import Concept, Node
from elowl.model.plan import Plan
from elowl.model.program import Program
from elowl.model.queries import Row
from elowl.model.terms import Terms

_LOADED_PROGRAMS = 16

# Prolog cannot delete a module, so their names are used again.
_free_modules: deque[str] = deque()
_module_numbers = count()


def _release(module: str) -> None:
    RUNTIME.post(f"unload({module})")
    _free_modules.append(module)


class _Loaded:
    """One program in one Prolog module."""

    def __init__(
        self, program: Program, terms: Terms, interrupt: Callable[[], None], deadline: float | None
    ) -> None:
        try:
            self._module = _free_modules.pop()
        except IndexError:
            self._module = f"elowl_program_{next(_module_numbers)}"
        self.release = weakref.finalize(self, _release, self._module)
        self.release.atexit = False
        self._program, self._terms, self._interrupt, self._deadline = program, terms, interrupt, deadline
        self._fetcher: Fetcher | None = None
        self._joins: Joins | None = None
        with step("loading the rules into Prolog"):
            tables = (f"{name}/{arity}-{json.dumps(rows)}" for name, arity, rows in encode(program))
            self._request("load", f"[{','.join(tables)}]")

    def use(self, facts: Facts, deadline: float | None, expected: Collection[Node]) -> None:
        """Get ready for a request that needs at least the `expected` individuals."""
        self._deadline = deadline
        if self._fetcher is None or self._fetcher.facts is not facts:
            if self._fetcher is not None:
                self._request("forget_data")
            self._fetcher = Fetcher(self._program, facts, self._terms, partial(_request, self._module))
        self._fetcher.begin(expected)

    def rows(self, plan: Plan, facts: Facts, given: Row | None) -> Set[Row]:
        joins = self._joins = self._joins or Joins(plan, self._module)
        width = len(plan.parts[-1][0].head)
        estimates = Estimates(plan.program, facts, CHECK_COUNTS if given else RETRIEVAL_COUNTS)
        number = joins.compile(len(plan.parts) - 1, (given is not None,) * width, estimates)
        if joins.clauses:
            self._request("rules", f"[{','.join(f'({show_clause(clause)})' for clause in joins.clauses)}]")
            joins.clauses.clear()
        row = show(given if given is not None else (Var(-1),) * width)
        return set(map(tuple, self._request("rows", str(number), row)))

    def types(self, nodes: list[Node]) -> Mapping[Node, Set[Concept]]:
        return dict(zip(nodes, map(frozenset, self._request("goals", json.dumps(nodes))), strict=True))

    def _request(self, name: str, *arguments: str) -> Any:
        fetch, until = self._fetcher and self._fetcher.fetch, self._deadline
        return _request(self._module, name, *arguments, fetch=fetch, stop=self._interrupt, until=until)


def _request(module: str, name: str, *arguments: str, **options: Any) -> Any:
    return RUNTIME.call(f"{name}({','.join((module, *arguments))})", **options)


class PrologEngine:
    """The `Engine` that evaluates plans goal-directed, in tabled Prolog."""

    goal_directed = True

    def __init__(self, terms: Terms, interrupt: Callable[[], None]) -> None:
        self._terms, self._interrupt = terms, interrupt
        self._loaded: OrderedDict[Program, _Loaded] = OrderedDict()

    def rows(self, plan: Plan, facts: Facts, given: Row | None, deadline: float | None) -> Set[Row]:
        with self._using(plan.program, facts, deadline) as loaded, step(f"matching by {plan}"):
            return loaded.rows(plan, facts, given)

    def types(
        self, program: Program, facts: Facts, nodes: Collection[Node], deadline: float | None
    ) -> Mapping[Node, Set[Concept]]:
        with self._using(program, facts, deadline, nodes) as loaded, step("deriving individuals' classes"):
            return loaded.types(list(nodes))

    def caveats(self, plan: Plan) -> tuple[str, ...]:
        return ()

    def close(self) -> None:
        while self._loaded:
            self._loaded.popitem()[1].release()

    @contextmanager
    def _using(
        self, program: Program, facts: Facts, deadline: float | None, expected: Collection[Node] = ()
    ) -> Iterator[_Loaded]:
        try:
            if program not in self._loaded:
                if len(self._loaded) >= _LOADED_PROGRAMS:
                    self._loaded.popitem(last=False)[1].release()
                self._loaded[program] = _Loaded(program, self._terms, self._interrupt, deadline)
            self._loaded.move_to_end(program)
            self._loaded[program].use(facts, deadline, expected)
            yield self._loaded[program]
        except BaseException as error:
            if program in self._loaded:  # Its tables are half built.
                self._loaded.pop(program).release()
            if isinstance(error, EngineError) and not isinstance(error, ReasonerTimeout):
                RUNTIME.post("forget_all_tables")  # Prolog may have run out of room.
            raise
