"""What an engine does: evaluate a plan over assertions.

Equality, consistency and negation are worked out above the engine (see `elowl.knowledge`), so an
engine may treat different ids as different things and the knowledge base as consistent.
"""

from collections.abc import Callable, Collection, Mapping, Set
from typing import Protocol

from elowl.model.facts import Facts
from elowl.model.ids import Concept, Node
from elowl.model.plan import Plan
from elowl.model.program import Program
from elowl.model.queries import Row
from elowl.model.terms import Terms


class Engine(Protocol):
    """Plans and programs never change, and a Facts object only by an edit that `forget` is told of. So an
    engine may cache under their identity. A `deadline` is on the clock of `time.monotonic`; past it
    the call raises ReasonerTimeout. After that, or Ctrl-C, the engine is still usable.
    """

    goal_directed: bool
    """Whether a query about given individuals reads only the assertions that it leads to."""

    def rows(self, plan: Plan, facts: Facts, given: Row | None, deadline: float | None) -> Set[Row]:
        """The rows of the plan's last part. With `given`, just that row if it is one."""

    def types(
        self, program: Program, facts: Facts, nodes: Collection[Node], deadline: float | None
    ) -> Mapping[Node, Set[Concept]]:
        """For each of the individuals, the program's goals that it is in."""

    def caveats(self, plan: Plan) -> tuple[str, ...]:
        """Why this engine may miss rows of the plan. Empty when it misses none."""

    def forget(self, predicates: Set[int]) -> None:
        """Drop what rests on the assertions of these classes and properties, which have been edited."""

    def close(self) -> None: ...


def open_engine(engine: object, terms: Terms, interrupt: Callable[[], None] = lambda: None) -> Engine:
    """The engine that a Reasoner's `engine` argument names. Nothing is started before its first use.

    `interrupt` stops a read of the facts that another thread is waiting for.
    """
    if engine == "prolog":
        from elowl.engines.prolog.engine import PrologEngine

        return PrologEngine(terms, interrupt)
    from elowl.engines.sql import open_sql_engine

    return open_sql_engine(engine, terms, interrupt)
