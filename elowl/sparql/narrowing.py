"""Hands a FILTER's bounds on a value to the database, which finds the few individuals that can pass it.

Those become VALUES in the pattern. The filter itself still runs, so the bounds need only be wide enough.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Final

from elowl.helpers.grouping import grouped
from elowl.helpers.thresholds import THRESHOLDS
from elowl.knowledge import KnowledgeBase
from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.intervals import Interval
from elowl.model.queries import RoleAtom, ValuesAtom, Variable, pairs_query
from elowl.sparql.algebra import Block, Constant, Expression, Group, Operation, Triple, descendants
from elowl.sparql.graph import Graph
from elowl.sparql.query import SparqlQuery
from elowl.syntax import Query
from elowl.syntax.cells import Family, order_key

_MOST_INDIVIDUALS: Final = 20_000
_TIMES: Final = (Family.DATE_TIME, Family.DATE)
_FARTHEST: Final = {False: 1e290, True: 3e10}
"""The largest bound on a number, and on seconds from 1970, that is handed down."""


def narrowed(block: Block, filters: Sequence[Expression], graph: Graph) -> Block:
    """The block without most of the matches that the filters of its group reject."""
    if len(block.branches) > 1 or not filters:  # A union can hold by cases, with no assertion of a value.
        return block
    (statements,) = block.branches
    edges = [
        RoleAtom(each.predicate, each.subject, each.object)
        for each in statements
        if isinstance(each, Triple) and isinstance(each.predicate, int)
        if isinstance(each.subject, int | Variable) and isinstance(each.object, int | Variable)
        if not graph.planner.stated.annotates(each.predicate)
    ]
    found = _passing(edges, filters, graph.knowledge)
    graph.planner.individuals.update(node for atom in found for (node,) in atom.rows)
    return Block(((*statements, *found),)) if found else block


def passing_filters(query: Query, knowledge: KnowledgeBase) -> list[ValuesAtom]:
    """The atoms to add to a query that is one pattern about individuals, with filters."""
    assert isinstance(query, SparqlQuery)
    filters = [
        each for part in descendants(query.request.select) if isinstance(part, Group) for each in part.filters
    ]
    return _passing(query.branches[0].atoms, filters, knowledge) if len(query.branches) == 1 else []


def _passing(
    atoms: Iterable[object], filters: Sequence[Expression], knowledge: KnowledgeBase
) -> list[ValuesAtom]:
    """For some subjects of a conjunction's role atoms, at least the individuals that the filters let pass."""
    edges = [atom for atom in atoms if isinstance(atom, RoleAtom)]
    is_selective = any(isinstance(end, int) for edge in edges for end in (edge.subject, edge.object))
    comparisons = grouped((variable, (sign, constant)) for variable, sign, constant in _comparisons(filters))
    found = []
    for edge in edges:
        if not (
            isinstance(edge.subject, Variable)
            and isinstance(edge.object, Variable)
            and edge.object in comparisons
        ):
            continue
        support = knowledge.support(pairs_query(edge.role))
        if support is None or support.size(THRESHOLDS.narrowing_from) < THRESHOLDS.narrowing_from:
            continue
        interval = _interval(comparisons[edge.object])
        if interval is not None and (interval.is_window or not is_selective):  # Any other takes a scan.
            nodes = support.within(
                interval,
                support.size(_MOST_INDIVIDUALS * THRESHOLDS.narrowing_share) // THRESHOLDS.narrowing_share
                + 1,
            )
            if nodes is not None:
                found.append(ValuesAtom((edge.subject,), tuple(zip(sorted(nodes), strict=True))))
    return found


def _interval(comparisons: Iterable[tuple[str, Constant]]) -> Interval | None:
    """The bounds that some comparisons set: on numbers or on times, whichever comes first."""
    bounds = [(sign, *bound) for sign, constant in comparisons if (bound := _bound(constant))]
    if not bounds:
        return None
    of_times = bounds[0][2]
    lows = (value for sign, value, is_time in bounds if is_time == of_times and "<" not in sign)
    highs = (value for sign, value, is_time in bounds if is_time == of_times and ">" not in sign)
    return Interval(max(lows, default=None), min(highs, default=None), of_times)


def _comparisons(filters: Iterable[Expression]) -> Iterator[tuple[Variable, str, Constant]]:
    """The comparisons of a variable with a constant that every solution must pass."""
    for condition in filters:
        match condition:
            case Operation(operands, ("&&", *_)):
                yield from _comparisons(operands)
            case Operation(
                (Variable() as variable, Constant() as constant), ("<" | "<=" | "=" | ">=" | ">" as sign,)
            ):
                yield variable, sign, constant
            case Operation(
                (Constant() as constant, Variable() as variable), ("<" | "<=" | "=" | ">=" | ">" as sign,)
            ):
                yield variable, sign.translate(str.maketrans("<>", "><")), constant


def _bound(constant: Constant) -> tuple[float, bool] | None:
    """A number, or a time in seconds since 1970, and whether it is a time."""
    family, value = order_key(constant.cell)
    if family in _TIMES:
        value -= order_key(Literal("1970-01-01T00:00:00Z", XSD + "dateTime"))[1]
    if family in (Family.NUMBER, *_TIMES):
        with suppress(OverflowError):
            if abs(float(value)) < _FARTHEST[family in _TIMES]:
                return float(value), family in _TIMES
    return None
