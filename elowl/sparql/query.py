"""A SPARQL query as the rest of elowl sees it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final

from elowl.errors import QueryError
from elowl.model.queries import Variable
from elowl.names.names import Names
from elowl.sparql.algebra import (
    Bind,
    Block,
    Element,
    Exists,
    Expression,
    GraphChoice,
    Group,
    Grouping,
    InGraph,
    Minus,
    Optional,
    Request,
    Select,
    descendants,
    mentioned,
)
from elowl.sparql.goals import Planner
from elowl.syntax.query import Query

GRAPH_COLUMNS: Final = ("subject", "predicate", "object")


@dataclass(frozen=True, kw_only=True)
class SparqlQuery(Query):
    """It has `branches` if it is one pattern about individuals, filtered and sorted by selected variables."""

    request: Request
    plain: bool = False

    @property
    def form(self) -> str:
        """Without `standard`, a SELECT that has no variable is a yes or no."""
        form = self.request.form
        return "ASK" if form == "SELECT" and not (self.variables or self.standard) else form

    @cached_property
    def monotone(self) -> bool:
        return not any(
            isinstance(part, Optional | Minus | Exists | Grouping)
            or (isinstance(part, Select) and part.sliced)
            for part in descendants(self.request.select.group)
        )

    @cached_property
    def filtered(self) -> bool:
        return any(isinstance(part, Group) and part.filters for part in descendants(self.request.select))

    @cached_property
    def names_graphs(self) -> bool:
        request = self.request
        return request.graphs is not None or any(isinstance(p, InGraph) for p in descendants(request.select))

    @property
    def ordered(self) -> bool:
        return bool(self.request.select.order) and self.form == "SELECT"

    @property
    def sliced(self) -> bool:
        return self.request.select.sliced

    def unsliced(self) -> "SparqlQuery":
        select = replace(self.request.select, offset=0, limit=None)
        return replace(self, request=replace(self.request, select=select))


def sparql_query(request: Request, names: Names) -> SparqlQuery:
    select = request.select
    if request.form in ("CONSTRUCT", "DESCRIBE"):
        return SparqlQuery(GRAPH_COLUMNS, (), request.standard, request=request)
    columns = tuple(variable.name for variable in select.variables)
    found = _one_block(select.group, {*select.columns} - {*select.variables})
    if found is not None and request.graphs is None:
        block, filters, keys = found
        expressions = (*filters, *keys)
        used = set().union(*map(mentioned, expressions))
        if used <= set(select.variables) and not any(
            isinstance(part, Exists) for each in expressions for part in descendants(each)
        ):
            planner = Planner(names)
            branches = planner.branches(block, set(select.variables))
            if (union := planner.union(branches, select.variables)) is not None:
                # The union lacks duplicates and annotations on classes, and asks more than `{}` does.
                is_whole = all(len(each.readings) == 1 and each.readings[0] for each in branches)
                plain = is_whole and not request.standard
                return SparqlQuery(columns, tuple(union), request.standard, request=request, plain=plain)
    return SparqlQuery(columns, (), request.standard, request=request)


def over_graphs(query: Query, names: Names, default: Sequence[str], named: Sequence[str]) -> Query:
    """The query with these IRIs in place of its own FROM and FROM NAMED, unless there are none."""
    if (graphs := GraphChoice.of(default, named)) is None:
        return query
    if not isinstance(query, SparqlQuery):
        raise QueryError("graphs can be chosen only for a query in SPARQL")
    return sparql_query(replace(query.request, graphs=graphs), names)


def _one_block(
    group: Group, sort_keys: set[Variable]
) -> tuple[Block, tuple[Expression, ...], list[Expression]] | None:
    """The block, the filters and the keys to sort by, if the group has nothing else."""
    first: Element = group.elements[0]
    binds = {each.variable: each.expression for each in group.elements[1:] if isinstance(each, Bind)}
    if len(binds) < len(group.elements) - 1 or binds.keys() - sort_keys:
        return None
    keys = [binds.get(key, key) for key in sort_keys]
    match first:
        case Block():
            return first, group.filters, keys
        case Group((Block() as block,), filters):
            return block, (*filters, *group.filters), keys
    return None
