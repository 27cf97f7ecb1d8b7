"""Checks that a document's lists end and that its expressions are not nested without bound."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Final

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
    firsts: dict[Term, list[Term]] = defaultdict(list)
    rests: dict[Term, list[Term]] = defaultdict(list)
    operands: dict[Term, list[Term]] = defaultdict(list)
    uses = []
    for triple in dict.fromkeys(triples):
        subject, predicate, value = triple
        if predicate == FIRST:
            firsts[subject].append(value)
        elif predicate == REST:
            rests[subject].append(value)
        elif predicate in _TO_LIST:
            uses.append(triple)
        else:
            operands[subject] += [value] if value[0] == "_" else []
    for subject, predicate, head in uses:
        try:
            members = _members(head, firsts, rests)
        except Malformed as fault:
            owner = f" of {subject}" if subject[0] == "<" else ""
            raise Malformed(
                f"the rdf:List in owl:{predicate[:-1].partition('#')[2]}{owner} {fault}"
            ) from None
        if predicate in _TO_OPERANDS:
            operands[subject] += [member for member in members if member[0] == "_"]
    _heights(rests, "an rdf:List is cyclic")
    if max(_heights(operands, "an expression contains itself").values(), default=0) > MAX_NESTING:
        raise Malformed(TOO_DEEP)


def _members(cell: Term, firsts: dict[Term, list[Term]], rests: dict[Term, list[Term]]) -> list[Term]:
    members: dict[Term, Term] = {}
    while cell != NIL:
        if cell in members:
            raise Malformed("is cyclic")
        if cell[0] == "<" and cell not in firsts and cell not in rests:
            break  # A cell with a name may be defined by another file.
        for name, values in (("first", firsts), ("rest", rests)):
            if cell not in values:
                raise Malformed(f"is broken: its cell number {len(members) + 1} has no rdf:{name}")
        if len(firsts[cell]) > 1:
            raise Malformed("is broken: a cell has more than one rdf:first")
        # owlready2 saves a property chain that it has read with two copies of its tail.
        if len({tuple(firsts.get(rest, ())) for rest in rests[cell]}) > 1:
            raise Malformed("is broken: a cell has more than one rdf:rest")
        members[cell] = firsts[cell][0]
        cell = rests[cell][0]
    return list(members.values())


def _heights(children: dict[Term, list[Term]], cyclic: str) -> dict[Term, int]:
    """The number of nodes with children on the longest path from each. Uses no recursion."""
    heights: dict[Term, int] = {}
    entered = set()
    stack = list(children)
    while stack:
        node = stack[-1]
        waiting = [child for child in children[node] if child in children and child not in heights]
        if not waiting:
            heights[stack.pop()] = 1 + max((heights.get(child, 0) for child in children[node]), default=0)
        elif node in entered:
            raise Malformed(cyclic)
        else:
            entered.add(node)
            stack += waiting
    return heights
