"""Which caveats can affect a query.

A name that nothing can be in may be read as empty, and a name that leads neither to the query nor
to a contradiction may be read as holding of everything. Neither reading changes an answer, and a
caveat that is true under them is harmless (syntactic locality).

`locality.py` has only the first reading, and applies it to whole axioms. This module applies both to the
rules of the normal form, and so clears caveats that lie inside a query's module.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from functools import cached_property
from typing import NamedTuple

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.logic.caveats import axiom_caveats, is_vast, range_caveats
from elowl.logic.flows import Flow, axiom_flows, clashing_names, equating_names, rule_flows
from elowl.logic.theory import Theory
from elowl.model.axioms import Opaque
from elowl.model.caveats import CaveatKind
from elowl.model.expressions import And, Cardinality, DataRange, Filler, HasSelf, Not, OneOf, Only, Or, Some
from elowl.model.ids import THING, TOP_OBJECT_PROPERTY, is_literal
from elowl.model.normal import AxiomCaveat, NormalForm
from elowl.model.parts import symbols


class _Activity(NamedTuple):
    live: set[int]
    """The names that something may be in."""
    caveats: list[AxiomCaveat]
    """Those whose premise something may be in."""
    bodies: dict[int, list[tuple[int, ...]]]
    """The flows that may run, by their head."""


class Completeness:
    """Judges queries over one theory."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self.caveats = axiom_caveats(theory)
        self._last: tuple[Set[int], _Activity] | None = None

    def symbols(self) -> frozenset[int]:
        """The classes and properties whose having assertions can change a verdict."""
        mentioned = (side for r in self.caveats for side in (r.premise, r.conclusion))
        found = {symbol for side in mentioned for sign in (True, False) for symbol in _symbols(side, sign)}
        found.update(symbol for body, _ in self._flows for symbol in body)
        return frozenset(found | self._triggers())

    def blame(
        self, goals: Iterable[int], queries: Sequence[NormalForm], asserted: Set[int]
    ) -> list[AxiomCaveat]:
        """The caveats that may hide an instance of the goals, given the names that have assertions."""
        theory = self._theory
        own = [caveat for query in queries for caveat in query.caveats]
        tests = [caveat for query in queries for caveat in range_caveats(theory, query)]
        if not (self.caveats or tests):
            return own
        live, active, bodies = self._activity(asserted)
        added = grouped((head, body) for query in queries for body, head in axiom_flows(query))
        active = [*active, *(caveat for caveat in tests if not _is_empty(caveat.premise, live))]

        def leading_to(heads: Iterable[int]) -> set[int]:
            return reachable(
                heads,
                lambda head: (
                    symbol for index in (bodies, added) for body in index.get(head, ()) for symbol in body
                ),
            )

        needed = leading_to({*map(abs, goals), *self._triggers()})
        blamed = [caveat for caveat in active if not _is_full(caveat.conclusion, live, needed)]
        # The search settles these axioms, so an unread statement counts as soon as it can feed one of them.
        followed = 0
        while any(isinstance(c.axiom, Opaque) for c in active) and followed < len(own) + len(blamed):
            followed = len(own) + len(blamed)
            sides = tuple(side for caveat in (*own, *blamed) for side in (caveat.premise, caveat.conclusion))
            needed |= leading_to(symbols(sides) - needed)
            blamed = [caveat for caveat in active if not _is_full(caveat.conclusion, live, needed)]
        return own + blamed

    def _is_repetition(self, caveat: AxiomCaveat) -> bool:
        """Without nominals a child can be copied, so n children say no more than one."""
        bounds = caveat.conclusion
        return (
            caveat.kind == CaveatKind.MINIMUM_CARDINALITY
            and isinstance(bounds, Cardinality)
            and not isinstance(bounds.filler, DataRange)
            and all(map(is_literal, self._theory.form.nominals.values()))
        )

    def _triggers(self) -> set[int]:
        """The names that can make things equal, or clash."""
        return equating_names(self._theory) | clashing_names(self._theory.form)

    @cached_property
    def _flows(self) -> list[Flow]:
        return [*axiom_flows(self._theory.form), *rule_flows(self._theory.form)]

    def _activity(self, asserted: Set[int]) -> _Activity:
        if self._last is None or self._last[0] != asserted:
            live, active = self._live(asserted)
            bodies = grouped((head, body) for body, head in self._flows if live.issuperset(body))
            active = [caveat for caveat in active if not self._is_repetition(caveat)]
            self._last = asserted, _Activity(live, active, bodies)
        return self._last[1]

    def _live(self, asserted: Set[int]) -> tuple[set[int], list[AxiomCaveat]]:
        flows = self._flows
        missing = [len(set(body)) for body, _ in flows]
        uses = grouped((symbol, number) for number, (body, _) in enumerate(flows) for symbol in set(body))
        live: set[int] = set()
        waiting = dict(enumerate(self.caveats))
        agenda = [THING, TOP_OBJECT_PROPERTY, *asserted, *self._theory.form.tested_ranges]
        while agenda:
            while agenda:
                if (symbol := agenda.pop()) not in live:
                    live.add(symbol)
                    for number in uses.get(symbol, ()):
                        missing[number] -= 1
                        if not missing[number]:
                            agenda.append(flows[number][1])
            for number in [number for number in waiting if not _is_empty(waiting[number].premise, live)]:
                agenda += _symbols(waiting.pop(number).conclusion, True)
        return live, [caveat for number, caveat in enumerate(self.caveats) if number not in waiting]


def _symbols(expression: Filler, positive: bool) -> Iterator[int]:
    """The names that something may have to join for the expression to become true (or false)."""
    match expression:
        case int() if positive:
            yield expression
        case And(operands) | Or(operands):
            for operand in operands:
                yield from _symbols(operand, positive)
        case Not(operand):
            yield from _symbols(operand, not positive)
        case HasSelf(role) if positive:
            yield abs(role)
        case Some(role, filler) | Only(role, filler):
            if isinstance(expression, Some) == positive:
                yield abs(role)
            yield from _symbols(filler, positive)
        case Cardinality(role, least, most, filler):
            for sign in {positive} if most is None else {positive, not positive} if least else {not positive}:
                yield from _symbols(Some(role, filler), sign)


def _is_empty(expression: Filler, live: Set[int]) -> bool:
    match expression:
        case int():
            return expression not in live
        case And(operands):
            return any(_is_empty(operand, live) for operand in operands)
        case Or(operands):
            return all(_is_empty(operand, live) for operand in operands)
        case HasSelf(role):
            return abs(role) not in live
        case Some(role, filler):
            return abs(role) not in live or _is_empty(filler, live)
        case Cardinality(role, least, _, filler):
            return least > 0 and _is_empty(Some(role, filler), live)
    return expression in (Not(THING), OneOf(()))


def _is_full(expression: Filler, live: Set[int], needed: Set[int]) -> bool:
    match expression:
        case int():
            return expression == THING or expression not in needed
        case And(operands):
            return all(_is_full(operand, live, needed) for operand in operands)
        case Or(operands):
            return any(_is_full(operand, live, needed) for operand in operands)
        case Not(operand):
            return _is_empty(operand, live)
        case HasSelf(role):
            return abs(role) not in needed
        case Some(role, filler):
            return abs(role) not in needed and (
                isinstance(filler, DataRange) or _is_full(filler, live, needed)
            )
        case Only(role, filler):
            return abs(role) not in live or _is_full(filler, live, needed)
        case Cardinality(role, least, most, filler):
            some = Some(role, filler)
            enough = least == 0 or (
                (least == 1 or (isinstance(filler, DataRange) and is_vast(filler)))
                and _is_full(some, live, needed)
            )
            return enough and (most is None or _is_empty(some, live))
    return False
