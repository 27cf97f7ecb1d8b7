"""What every state of the data shares: the theory, the engine and the rewritings made so far."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from elowl.engines import Engine
from elowl.errors import QueryError
from elowl.helpers.clock import Clock
from elowl.helpers.thresholds import THRESHOLDS
from elowl.logic.completeness import Completeness
from elowl.logic.flows import RuleRelevance
from elowl.logic.theory import Theory
from elowl.model.axioms import Axiom
from elowl.model.ids import SOMEBODY, Role
from elowl.model.memory_facts import MemoryFacts
from elowl.model.plan import Goal, Plan
from elowl.model.queries import ConjunctiveQuery, RoleAtom, Row, ValuesAtom
from elowl.model.signature import Signature
from elowl.rewriting.rewrite import Rewriting, rewrite

_REWRITINGS = 512


class Rewriter:
    """Rewrites queries over one theory, and keeps the rewritings for as long as the axioms stay the same."""

    def __init__(self, theory: Theory, engine: Engine, signature: Signature, clock: Clock) -> None:
        self.theory, self.engine, self.signature, self.clock = theory, engine, signature, clock
        form = theory.form
        named = (node for group in (*form.same, *form.different) for node in group)
        self.assertions = MemoryFacts(form.types, form.edges, (SOMEBODY, *named))
        """The assertions among the axioms."""

        @lru_cache(_REWRITINGS)
        def cached(query: ConjunctiveQuery, object_roles: frozenset[Role], named_only: bool) -> Rewriting:
            return rewrite(query, theory, object_roles, named_only=named_only)

        self._rewrite = cached

    def over(self, axioms: Sequence[Axiom], engine: Engine | None = None) -> "Rewriter":
        """A rewriter for other axioms, on the same engine unless another is given."""
        return Rewriter(Theory(axioms, self.theory.terms), engine or self.engine, self.signature, self.clock)

    def rewriting(self, query: ConjunctiveQuery, named_only: bool = False) -> Rewriting:
        roles = (abs(atom.role) for atom in query.atoms if isinstance(atom, RoleAtom))
        query, tables = _without_tables(query)
        try:
            found = self._rewrite(query, frozenset(filter(self.signature.is_object_role, roles)), named_only)
        except RecursionError:
            raise QueryError("the query is nested too deeply: split its longest path of atoms") from None
        return replace(found, plan=_with_tables(found.plan, tables)) if tables else found

    @cached_property
    def completeness(self) -> Completeness:
        return Completeness(self.theory)

    @cached_property
    def rule_relevance(self) -> RuleRelevance:
        return RuleRelevance(self.theory)

    @cached_property
    def symbols(self) -> frozenset[int]:
        return self.completeness.symbols()


def _without_tables(query: ConjunctiveQuery) -> tuple[ConjunctiveQuery, dict[int, tuple[Row, ...]]]:
    """The query with n empty rows in place of its long VALUES number n, and the rows that they stand for."""
    tables: dict[int, tuple[Row, ...]] = {}
    atoms = list(query.atoms)
    for place, atom in enumerate(atoms):
        if isinstance(atom, ValuesAtom) and atom.variables and len(atom.rows) > THRESHOLDS.few_values:
            tables[len(tables) + 1] = atom.rows
            atoms[place] = ValuesAtom(atom.variables, ((),) * len(tables))
    return ConjunctiveQuery(query.head, tuple(atoms)) if tables else query, tables


def _with_tables(plan: Plan, tables: Mapping[int, tuple[Row, ...]]) -> Plan:
    def filled(goal: Goal) -> Goal:
        if isinstance(goal, ValuesAtom) and goal.variables and goal.rows[:1] == ((),):
            return ValuesAtom(goal.variables, tables[len(goal.rows)])
        return goal

    parts = (tuple(replace(rule, body=tuple(map(filled, rule.body))) for rule in part) for part in plan.parts)
    return replace(plan, parts=tuple(parts))
