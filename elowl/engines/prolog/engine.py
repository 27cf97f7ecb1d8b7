"""The Prolog engine: keeps the programs last used loaded, with their tables."""

import json
import weakref
from collections import OrderedDict, deque
from collections.abc import Callable, Collection, Mapping, Set
from itertools import count
from typing import Any

from elowl.engines.prolog.encoding import encode
from elowl.engines.prolog.estimates import Estimates
from elowl.engines.prolog.feed import Feed, TooManyTables
from elowl.engines.prolog.joins import Joins
from elowl.engines.prolog.runtime import RUNTIME
from elowl.engines.prolog.terms import Var, show, show_clause
from elowl.model.facts import Facts
from elowl.model.ids import Concept, Node
from elowl.model.plan import Plan
from elowl.model.program import Program
from elowl.model.queries import Row
from elowl.model.terms import Terms

_LOADED_PROGRAMS = 16
RETRIEVAL_COUNTS, _CHECK_COUNTS = 300_000, 200
"""Where counting stops when joins are ordered. A check must not cost more on more data."""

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
        self._interrupt = interrupt
        self._feed = Feed(program, terms)
        self._facts: Facts | None = None
        self._joins: Joins | None = None
        self._deadline = deadline
        tables = (f"{name}/{arity}-{json.dumps(rows)}" for name, arity, rows in encode(program))
        self._call("load", f"[{','.join(tables)}]")

    def use(self, facts: Facts, deadline: float | None) -> None:
        self._deadline = deadline
        if facts is not self._facts:
            if self._facts is not None:
                self._call("forget_data")
            self._feed.use(facts)
            self._facts = facts

    def rows(self, plan: Plan, given: Row | None) -> Set[Row]:
        joins = self._joins = self._joins or Joins(plan, self._module)
        width = len(plan.parts[-1][0].head)
        estimates = Estimates(plan.program, self._feed.facts, _CHECK_COUNTS if given else RETRIEVAL_COUNTS)
        number = joins.compile(len(plan.parts) - 1, (given is not None,) * width, estimates)
        if joins.clauses:
            self._call("rules", f"[{','.join(f'({show_clause(clause)})' for clause in joins.clauses)}]")
            joins.clauses.clear()
        self._feed.begin()
        self._feed.prepare(joins.generators[number], self._classify)
        row = show(given if given is not None else (Var(-1),) * width)
        return set(map(tuple, self._call("rows", str(number), row)))

    def types(self, nodes: Collection[Node]) -> Mapping[Node, Set[Concept]]:
        self._feed.begin(len(nodes))
        listed = list(nodes)
        return dict(zip(listed, map(frozenset, self._call("goals", json.dumps(listed))), strict=True))

    def _classify(self, classes: list[Concept]) -> Any:
        return self._call("classes", json.dumps(classes))

    def _call(self, request: str, *arguments: str) -> Any:
        text = f"{request}({','.join((self._module, *arguments))})"
        try:
            return RUNTIME.call(text, self._feed.fetch, self._interrupt, self._deadline)
        except TooManyTables:
            self._call("spread", *self._feed.graph())
            return self._call(request, *arguments)


class PrologEngine:
    goal_directed = True

    def __init__(self, terms: Terms, interrupt: Callable[[], None]) -> None:
        self._terms, self._interrupt = terms, interrupt
        self._loaded: OrderedDict[Program, _Loaded] = OrderedDict()

    def rows(self, plan: Plan, facts: Facts, given: Row | None, deadline: float | None) -> Set[Row]:
        try:
            return self._load(plan.program, facts, deadline).rows(plan, given)
        except BaseException:
            self.close()  # Half-built tables go, and after running out of room so does everything else.
            raise

    def types(
        self, program: Program, facts: Facts, nodes: Collection[Node], deadline: float | None
    ) -> Mapping[Node, Set[Concept]]:
        try:
            return self._load(program, facts, deadline).types(nodes)
        except BaseException:
            self.close()
            raise

    def caveats(self, plan: Plan) -> tuple[str, ...]:
        return ()

    def close(self) -> None:
        while self._loaded:
            self._loaded.popitem()[1].release()

    def _load(self, program: Program, facts: Facts, deadline: float | None) -> _Loaded:
        if program not in self._loaded:
            if len(self._loaded) >= _LOADED_PROGRAMS:
                self._loaded.popitem(last=False)[1].release()
            self._loaded[program] = _Loaded(program, self._terms, self._interrupt, deadline)
        self._loaded.move_to_end(program)
        loaded = self._loaded[program]
        loaded.use(facts, deadline)
        return loaded
