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
from elowl.engines.prolog.estimates import CHECK_COUNTS, Estimates
from elowl.engines.prolog.fetching import Fetcher
from elowl.engines.prolog.joins import Joins
from elowl.engines.prolog.ordering import Mode
from elowl.engines.prolog.runtime import RUNTIME
from elowl.engines.prolog.sets import SetEvaluation
from elowl.engines.prolog.terms import show_clause
from elowl.errors import EngineError, ReasonerTimeout
from elowl.helpers.clock import Clock
from elowl.helpers.log import step
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model.facts import Facts
from elowl.model.ids import Concept, Node
from elowl.model.plan import Edge, Plan
from elowl.model.program import Program
from elowl.model.queries import Row
from elowl.model.terms import Terms
from elowl.rewriting.unfolding import Unfolding

_LOADED_PROGRAMS = 16

# Prolog cannot delete a module, so their names are used again.
_free_modules: deque[str] = deque()
_module_numbers = count()


def _release(module: str) -> None:
    RUNTIME.post(f"unload({module})")
    _free_modules.append(module)


class _Loaded:
    """One program, which gets a Prolog module when it first has a rule to apply."""

    def __init__(self, program: Program, terms: Terms, interrupt: Callable[[], None]) -> None:
        self._program, self._terms, self._interrupt = program, terms, interrupt
        self._unfolding = Unfolding(program)
        self._clock = Clock()
        self._module: str | None = None
        self.release: Callable[[], object] = lambda: None
        self._fetcher: Fetcher | None = None
        self._joins: Joins | None = None
        self._sets: SetEvaluation | None = None
        self.is_outdated = False
        """Whether assertions that the program reads have been edited since its tables were made."""

    def use(self, facts: Facts, deadline: float | None) -> None:
        """Get ready for a request."""
        self._clock.deadline = deadline
        if self._fetcher is None or self._fetcher.facts is not facts or self.is_outdated:
            if self._module is not None:
                self._request("forget_data")
            request = partial(_Loaded._request, weakref.proxy(self))
            self._fetcher, self._sets = Fetcher(self._program, facts, self._terms, request), None
            self.is_outdated = False
        self._fetcher.begin()

    def rows(self, plan: Plan, facts: Facts, given: Row | None) -> Set[Row]:
        last = len(plan.parts) - 1
        mode = (given is not None,) * len(plan.parts[last][0].head)
        if given is not None:
            return self.rows_for(plan, last, mode, [given], Estimates(plan.program, facts, CHECK_COUNTS))
        if self._sets is None or self._sets.plan is not plan:
            self._sets = SetEvaluation(plan, facts, self._unfolding, weakref.proxy(self), self._clock.check)
        return self._sets.answers()

    def rows_for(
        self, plan: Plan, part: int | Edge, mode: Mode, given: Collection[Row], estimates: Estimates
    ) -> Set[Row]:
        if self._joins is None or self._joins.plan is not plan:
            if self._joins is not None:
                self._request("forget_rules")
            self._joins = Joins(plan, self._loaded_module())
        joins = self._joins
        number = joins.compile(part, mode, estimates)
        if joins.clauses:
            self._request("rules", f"[{','.join(f'({show_clause(clause)})' for clause in joins.clauses)}]")
            joins.clauses.clear()
        pattern = f"[{','.join('%d' if bound else '_' for bound in mode)}]"
        return set(
            map(tuple, self._request("rows", str(number), f"[{','.join(map(pattern.__mod__, given))}]"))
        )

    def instances(self, concept: Concept, among: Set[Node] | None) -> Set[Node]:
        assert self._fetcher is not None
        told: Set[Node]
        if among is None:
            told, among = self._fetcher.candidates.of(concept)
        elif len(among) > THRESHOLDS.few_to_verify:
            told, among = (nodes & among for nodes in self._fetcher.candidates.of(concept))
        else:
            told = self._fetcher.candidates.told_among(concept, among)
            among = among - told
        derived = (
            {node for node, goals in self.types(list(among)).items() if concept in goals} if among else ()
        )
        return told | derived if derived else told

    def types(self, nodes: list[Node]) -> Mapping[Node, Set[Concept]]:
        assert self._fetcher is not None
        self._fetcher.expect(nodes)
        return dict(zip(nodes, map(frozenset, self._request("goals", json.dumps(nodes))), strict=True))

    def _loaded_module(self) -> str:
        if self._module is None:
            try:
                self._module = _free_modules.pop()
            except IndexError:
                self._module = f"elowl_program_{next(_module_numbers)}"
            self.release = finalizer = weakref.finalize(self, _release, self._module)
            finalizer.atexit = False
            with step("loading the rules into Prolog"):
                tables = (f"{name}/{arity}-{json.dumps(rows)}" for name, arity, rows in encode(self._program))
                self._request("load", f"[{','.join(tables)}]")
        return self._module

    def _request(self, name: str, *arguments: str) -> Any:
        request = f"{name}({','.join((self._loaded_module(), *arguments))})"
        fetch = self._fetcher.fetch if self._fetcher else None
        return RUNTIME.call(request, fetch, self._interrupt, self._clock.deadline)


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
        with self._using(program, facts, deadline) as loaded, step("deriving individuals' classes"):
            return loaded.types(list(nodes))

    def caveats(self, plan: Plan) -> tuple[str, ...]:
        return ()

    def forget(self, predicates: Set[int]) -> None:
        for program, loaded in self._loaded.items():
            loaded.is_outdated |= program.reads_any(predicates)

    def close(self) -> None:
        while self._loaded:
            self._loaded.popitem()[1].release()

    @contextmanager
    def _using(self, program: Program, facts: Facts, deadline: float | None) -> Iterator[_Loaded]:
        try:
            if program not in self._loaded:
                if len(self._loaded) >= _LOADED_PROGRAMS:
                    self._loaded.popitem(last=False)[1].release()
                self._loaded[program] = _Loaded(program, self._terms, self._interrupt)
            self._loaded.move_to_end(program)
            self._loaded[program].use(facts, deadline)
            yield self._loaded[program]
        except BaseException as error:
            if program in self._loaded:  # Its tables are half built.
                self._loaded.pop(program).release()
            if isinstance(error, EngineError) and not isinstance(error, ReasonerTimeout):
                RUNTIME.post("forget_all_tables")  # Prolog may have run out of room.
            raise
