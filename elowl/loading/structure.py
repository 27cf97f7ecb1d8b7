"""Checks that a document's lists end and that its expressions are not nested without bound."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain
from typing import Final

from elowl.helpers.grouping import grouped
from elowl.loading.limits import MAX_NESTING, TOO_DEEP
from elowl.loading.triples import FIRST, NIL, REST, Malformed, Term, Triple, owl

_TO_OPERANDS: Final = frozenset(map(owl, ("intersectionOf", "unionOf")))
_TO_LIST: Final = _TO_OPERANDS | frozenset(
    map(owl, ("oneOf", "members", "distinctMembers", "propertyChainAxiom", "hasKey", "disjointUnionOf"))
)
_TO_OPERAND: Final = frozenset(
    map(owl, ("someValuesFrom", "allValuesFrom", "complementOf", "onClass", "datatypeComplementOf"))
)
STRUCTURAL: Final = _TO_LIST | _TO_OPERAND | {FIRST, REST}
"""The predicates of the triples that `check_structure` needs."""


def check_structure(triples: Iterable[Triple]) -> None:
    """Raise `Malformed` for a cyclic or broken list and for an expression that is too deep."""
    lists = _Lists()
    expressions: set[Term] = set()
    inside: list[tuple[Term, Term]] = []  # An expression and a blank node among its operands.
    uses = []
    for triple in triples:
        subject, predicate, value = triple
        if predicate in _TO_OPERAND:
            expressions.add(subject)
            if value[0] == "_":
                inside.append((subject, value))
        elif predicate in _TO_LIST:
            uses.append(triple)
        else:
            lists.add(subject, predicate, value)
    for subject, predicate, head in uses:
        try:
            members = lists.members(head)
        except Malformed as fault:
            owner = f" of {subject}" if subject[0] == "<" else ""
            raise Malformed(
                f"the rdf:List in owl:{predicate[:-1].partition('#')[2]}{owner} {fault}"
            ) from None
        if predicate in _TO_OPERANDS:
            expressions.add(subject)
            inside += [(subject, member) for member in members if member[0] == "_"]
    lists.check_others()
    _check_nesting(expressions, inside)


class _Lists:
    """The cells of a document's lists."""

    def __init__(self) -> None:
        self._firsts: dict[Term, Term] = {}
        self._rests: dict[Term, Term] = {}
        self._more: dict[Term, list[tuple[Term, Term]]] = {}
        """The predicate and value of each further rdf:first or rdf:rest of a cell."""
        self._ending: set[Term] = set()
        """The cells that are known to lead to an end."""

    def add(self, cell: Term, predicate: Term, value: Term) -> None:
        if (self._firsts if predicate == FIRST else self._rests).setdefault(cell, value) != value:
            self._more.setdefault(cell, []).append((predicate, value))

    def members(self, cell: Term) -> Iterable[Term]:
        firsts, rests = self._firsts, self._rests
        members: dict[Term, Term] = {}
        while cell != NIL:
            if cell in members:
                raise Malformed("is cyclic")
            if cell not in firsts or cell not in rests:
                if cell[0] == "<" and cell not in firsts and cell not in rests:
                    break  # A cell with a name may be defined by another file.
                lacking = "rest" if cell in firsts else "first"
                raise Malformed(f"is broken: its cell number {len(members) + 1} has no rdf:{lacking}")
            for predicate, value in self._more.get(cell, ()):
                if predicate == FIRST:
                    raise Malformed("is broken: a cell has more than one rdf:first")
                # owlready2 saves a property chain that it has read with two copies of its tail.
                if firsts.get(value) != firsts.get(rests[cell]):
                    raise Malformed("is broken: a cell has more than one rdf:rest")
            members[cell] = firsts[cell]
            cell = rests[cell]
        self._ending.update(members)
        return members.values()

    def check_others(self) -> None:
        """Refuse a cycle among the cells that `members` has not met."""
        for cell in self._rests.keys() - self._ending:
            path = set()
            while cell in self._rests and cell not in self._ending:
                if cell in path:
                    raise Malformed("an rdf:List is cyclic")
                path.add(cell)
                cell = self._rests[cell]
            self._ending |= path


def _check_nesting(expressions: set[Term], inside: list[tuple[Term, Term]]) -> None:
    """Take off the outermost level of expressions again and again, until none is left."""
    operands = grouped(pair for pair in inside if pair[1] in expressions)
    uses = Counter(chain.from_iterable(operands.values()))
    level = list(operands.keys() - uses.keys())
    for _ in range(MAX_NESTING):
        outer, level = level, []
        for expression in outer:
            for operand in operands.get(expression, ()):
                uses[operand] -= 1
                if not uses[operand]:
                    level.append(operand)
    if level:
        raise Malformed(TOO_DEEP)
    if any(uses.values()):
        raise Malformed("an expression contains itself")
