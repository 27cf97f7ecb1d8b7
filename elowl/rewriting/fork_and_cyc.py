"""Q_C: the filters that reject matches which exist only because implied elements were folded together.

Every edge here runs from a parent to its child wherever it touches an implied element. Since a
constant has one generating role, the paper's Fork≠ is not needed and ~ ranges over any two roles.
"""

from collections.abc import Collection

from elowl.helpers.graphs import Partition
from elowl.helpers.grouping import grouped
from elowl.model.plan import Edge, Fork
from elowl.model.queries import Term


def similarity(edges: Collection[Edge], *, by_role: bool = False) -> Partition[Term]:
    """~: the least equivalence such that R(s, t), S(s', t') and t ~ t' give s ~ s'.

    An implied element has one parent, so terms related by ~ match one element if they match
    implied ones. `by_role` gives the paper's own ~, in which S is R.
    """
    related: Partition[Term] = Partition()
    merged = True
    while merged:
        merged = False
        for fork in fork_equal(edges, related, by_role=by_role):
            for term in fork.predecessors:
                merged |= related.merge(fork.predecessors[0], term)
    return related


def fork_equal(edges: Collection[Edge], related: Partition[Term], *, by_role: bool = False) -> list[Fork]:
    """Fork=: each class of ~ that several terms have an edge into, with those terms."""
    entering = grouped(((related.find(edge.object), edge.role if by_role else None), edge) for edge in edges)
    forks = (Fork(e[0].object, tuple(dict.fromkeys(edge.subject for edge in e))) for e in entering.values())
    return [fork for fork in forks if len(fork.predecessors) > 1]


def cyc(edges: Collection[Edge], related: Partition[Term]) -> set[Term]:
    """Cyc: the terms whose class of ~ lies on a directed cycle or leads to one. Trees have no cycles."""
    arcs = {(related.find(edge.subject), related.find(edge.object)) for edge in edges}
    while True:
        sources = {source for source, _ in arcs}
        remaining = {arc for arc in arcs if arc[1] in sources}
        if len(remaining) == len(arcs):
            return {edge.subject for edge in edges if related.find(edge.subject) in sources}
        arcs = remaining
