"""What every state of the data shares: the theory, the engine and the rewritings made so far."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from elowl.engines import Engine
from elowl.errors import QueryError, ReasonerTimeout
from elowl.knowledge.layers import MemoryFacts
from elowl.logic.completeness import Completeness
from elowl.logic.theory import Theory
from elowl.model.axioms import Axiom
from elowl.model.ids import SOMEBODY, Role
from elowl.model.queries import ConjunctiveQuery, RoleAtom
from elowl.rewriting.rewrite import Rewriting, rewrite

_REWRITINGS = 512


@dataclass
class Clock:
    """The deadline of the call in progress, on the clock of `time.monotonic`."""

    deadline: float | None = None

    def check(self) -> float | None:
        if self.deadline is not None and time.monotonic() >= self.deadline:
            raise ReasonerTimeout("the query ran past its timeout")
        return self.deadline


class Workshop:
    """`is_object_role` says that a property is known never to have a data value."""

    def __init__(
        self, theory: Theory, engine: Engine, is_object_role: Callable[[Role], bool], clock: Clock
    ) -> None:
        self.theory, self.engine, self.clock = theory, engine, clock
        self.is_object_role = is_object_role
        form = theory.form
        named = (node for group in (*form.same, *form.different) for node in group)
        self.assertions = MemoryFacts(form.types, form.edges, (SOMEBODY, *named))
        """The assertions among the axioms."""

        @lru_cache(_REWRITINGS)
        def cached(query: ConjunctiveQuery, object_roles: frozenset[Role], named_only: bool) -> Rewriting:
            return rewrite(query, theory, object_roles, named_only=named_only)

        self._rewrite = cached

    def over(self, axioms: Sequence[Axiom]) -> "Workshop":
        """A workshop for other axioms, on the same engine."""
        return Workshop(Theory(axioms, self.theory.terms), self.engine, self.is_object_role, self.clock)

    def rewriting(self, query: ConjunctiveQuery, named_only: bool = False) -> Rewriting:
        roles = (abs(atom.role) for atom in query.atoms if isinstance(atom, RoleAtom))
        try:
            return self._rewrite(query, frozenset(filter(self.is_object_role, roles)), named_only)
        except RecursionError:
            raise QueryError("the query is nested too deeply: split its longest path of atoms") from None

    @cached_property
    def completeness(self) -> Completeness:
        return Completeness(self.theory)

    @cached_property
    def symbols(self) -> frozenset[int]:
        return self.completeness.symbols()
