"""The consistency test: a few queries, each of whose answers is a contradiction."""

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, replace
from enum import Enum
from itertools import combinations, islice
from typing import NamedTuple

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.helpers.log import step
from elowl.knowledge.horn.closures import Closures
from elowl.knowledge.horn.state import State
from elowl.model import datatypes
from elowl.model.expressions import DataOneOf
from elowl.model.ids import NOTHING, THING, Node, Role, is_literal
from elowl.model.queries import Atom, ClassAtom, ConjunctiveQuery, RoleAtom, Row, ValuesAtom, X, Y
from elowl.rewriting.reach import reach

IMPOSSIBLE = ConjunctiveQuery((X,), (ClassAtom(NOTHING, X),))


class Clash(Enum):
    """A kind of contradiction. The value completes a sentence about some individuals; {} is a property."""

    EQUAL_AND_DIFFERENT = "would be both equal and different"
    IN_NOTHING = "would be in owl:Nothing"
    TWO_VALUES = "would have two values of the functional property {}"
    DISJOINT_PROPERTIES = "would be related by the disjoint properties {} and {}"
    BY_CASES = "would meet a contradiction"


@dataclass(frozen=True)
class Conflict:
    """A contradiction: what is wrong, and with which individuals and properties."""

    clash: Clash
    individuals: frozenset[Node]
    roles: tuple[Role, ...] = ()
    others: frozenset[Node] = frozenset()
    """The individuals of the contradictions of other kinds that the same test has found."""


class ClashSite(NamedTuple):
    """Individuals whose sure facts have no model, with the neighbours and values that were looked at too.

    Sites of one `kind` have alike sure facts. The assertions that those follow from may lie further away.
    """

    kind: int
    individuals: tuple[Node, ...]
    nodes: tuple[Node, ...]


class Inconsistent(Exception):
    """Raised by a question during which the knowledge base turns out to have no model."""

    def __init__(self, conflict: Conflict) -> None:
        super().__init__(conflict)
        self.conflict = conflict


def may_clash(closures: Closures) -> bool:
    """False only if the engine can find no conflict, whichever individuals are equal."""
    state = closures.stated
    form = state.rewriter.theory.form
    return bool(
        closures.adds_edges
        or closures.clashing_rules
        or form.different
        or form.disjoint_roles
        or _may_be_impossible(state)
        or any(map(state.may_relate, _single_valued(state)))
    )


def _may_be_impossible(state: State) -> bool:
    program = state.rewriting(IMPOSSIBLE).plan.program
    marked = frozenset().union(*(mark.roles for mark in program.marks))
    return THING in program.concepts or any(state.facts.used(program.concepts, marked))


def _single_valued(state: State) -> list[Role]:
    """The functional properties that may have data values."""
    form, is_object_role = state.rewriter.theory.form, state.rewriter.signature.is_object_role
    return [*form.functional_data, *(r for r in form.functional_roles if r > 0 and not is_object_role(r))]


class ConsistencyTest:
    """The search for a conflict. With `suspects`, only assertions about those can have made one."""

    def __init__(self, closures: Closures, suspects: Set[Node] | None) -> None:
        self._state: State = closures.stated
        self._theory = closures.stated.rewriter.theory
        self._bottom = self._state.rewriting(IMPOSSIBLE)
        self.caveats: set[str] = set()
        self.conflict: Conflict | None = None
        if not may_clash(closures):
            return
        closure = closures.for_clashes()
        self._state = state = closure.state
        local = suspects is not None and not (closures.spreads or self._bottom.plan.program.aliased)
        self._suspects = set(map(state.equality.representative, suspects or ())) if local else None
        with step("testing consistency"):
            found = list(islice(self._conflicts(closure.different), None if suspects is None else 1))
        if found:
            names = [
                frozenset(n for node in each.individuals for n in state.equality.members(node))
                for each in found
            ]
            self.conflict = replace(found[0], individuals=names[0], others=frozenset().union(*names[1:]))

    def _conflicts(self, different: Iterable[Row]) -> Iterator[Conflict]:
        form, state = self._theory.form, self._state
        for group in different:
            for equal in grouped((state.equality.representative(node), node) for node in group).values():
                if len(equal) > 1:
                    yield Conflict(Clash.EQUAL_AND_DIFFERENT, frozenset(equal))
        if impossible := self._impossible():
            yield Conflict(Clash.IN_NOTHING, frozenset(impossible))
        for role in filter(state.may_relate, _single_valued(state)):
            values = grouped((x, y) for x, y in self._pairs(RoleAtom(role, X, Y)) if is_literal(y))
            if clashing := frozenset(node for node in values if self._differ(values[node])):
                yield Conflict(Clash.TWO_VALUES, clashing, (role,))
        for first, second in form.disjoint_roles:
            yield from self._overlap(first, second)

    def _impossible(self) -> Iterable[Node]:
        state, program = self._state, self._bottom.plan.program
        if not _may_be_impossible(state):
            return ()
        self.caveats.update(state.rewriter.engine.caveats(self._bottom.plan))
        if self._suspects is None:
            return [node for (node,) in state.rows(self._bottom)]
        # New concepts can only spread to those who read a suspect's, by an edge or through a nominal.
        readers = frozenset(-role for rule in program.restrictions for role in program.below[rule.role])
        affected = reachable(
            self._suspects,
            lambda node: (other for _, _, other in state.facts.edges(readers, node) if not is_literal(other)),
        )
        if not affected.isdisjoint(map(state.equality.representative, program.nominals.values())):
            return [node for (node,) in state.rows(self._bottom)]
        return [node for node, concepts in state.types(self._bottom, affected).items() if concepts]

    def _differ(self, values: list[Node]) -> bool:
        ranges = [DataOneOf((self._theory.terms.literal(node),)) for node in values] if values[1:] else []
        return any(datatypes.disjoint(*two) for two in combinations(ranges, 2))

    def _overlap(self, first: Role, second: Role) -> Iterator[Conflict]:
        """An implied child's edge in two disjoint roles is a rule of P_T; this finds every other case."""
        atoms = (RoleAtom(first, X, Y), RoleAtom(second, X, Y))
        reaches = [reach(self._theory, role) for role in (first, second)]
        unusual = any(found.jumps or found.loops or not found.simple for found in reaches)
        if self._state.may_relate(first) and self._state.may_relate(second):
            rows = self._rows(ConjunctiveQuery((X, Y), atoms)) if unusual else self._pairs(*atoms)
            if rows:
                yield Conflict(
                    Clash.DISJOINT_PROPERTIES,
                    frozenset(node for row in rows for node in row),
                    (first, second),
                )
        if unusual and self._rows(ConjunctiveQuery((), atoms)):
            yield Conflict(Clash.DISJOINT_PROPERTIES, frozenset(), (first, second))

    def _pairs(self, *atoms: Atom) -> Set[Row]:
        if self._suspects is not None and not self._theory.pointing:
            atoms = (*atoms, ValuesAtom((X,), tuple((node,) for node in sorted(self._suspects))))
        return self._rows(ConjunctiveQuery((X, Y), atoms))

    def _rows(self, query: ConjunctiveQuery) -> Set[Row]:
        rewriting = self._state.rewriting(query)
        self.caveats.update(self._state.rewriter.engine.caveats(rewriting.plan))
        return self._state.rows(rewriting)
