"""Evaluates the algebra: each block becomes a table, and `operators` combines the tables.

A pattern is matched only for the bindings that the patterns before it have left, which are its seeds.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, assert_never, cast

from elowl.helpers.memo import Memo
from elowl.model.queries import Row, Variable, picker
from elowl.sparql.algebra import (
    Aggregate,
    Bind,
    Block,
    Call,
    Constant,
    Exists,
    Expression,
    Group,
    Grouping,
    InGraph,
    Minus,
    Operation,
    Optional,
    Pattern,
    Request,
    Select,
    Union,
    Values,
    always_bound,
    descendants,
    in_scope,
    mentioned,
    only_variables,
)
from elowl.sparql.blocks import Blocks
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.graph import Graph
from elowl.sparql.narrowing import narrowed
from elowl.sparql.operators import Solutions, union
from elowl.sparql.tables import Domains, Table
from elowl.syntax.cells import UNBOUND, order_key, ranks

if TYPE_CHECKING:
    from elowl.sparql.compiling import Compiler, Test
    from elowl.sparql.operands import Operands


@dataclass(frozen=True, slots=True)
class Context:
    """What a pattern's surroundings want of it."""

    needed: frozenset[Variable]
    """The variables that are used outside it."""
    seeds: Domains = field(default_factory=dict)
    duplicates: bool = False
    outer: tuple[Variable, ...] = ()
    """Under EXISTS, the variables that it takes from the solution outside."""


class Evaluation:
    """One run of one query.

    With `given`, that is the table of the query's only block. `sound` turns false when a pattern that may be
    incomplete is negated, optional, counted or sliced. `matched` has each block's table.
    """

    def __init__(
        self, graph: Graph, dictionary: Dictionary, request: Request, given: Table | None = None
    ) -> None:
        self._graph, self._dictionary, self._request, self._given = graph, dictionary, request, given
        self.blocks = Blocks(graph, dictionary, request)
        self._clock = graph.knowledge.clock
        self._tables: list[Table] = []
        self.sound = True
        self.matched: list[Table] = []

    @cached_property
    def _operands(self) -> "Operands":
        from elowl.sparql.operands import Operands

        return Operands(
            self._dictionary, self._tables, self._request.base, lenient=not self._request.standard
        )

    def solutions(self, select: Select, seeds: Domains, *, duplicates: bool) -> Table:
        """The rows over the selected variables and the keys to sort by, before any modifier."""
        context = Context(frozenset(select.columns), seeds, duplicates)
        found = self._group(select.group, context)
        if found.is_table:
            return Table(select.columns, list(found.table().projected(select.columns)))
        rows = found.projected(select.columns)
        return Table(select.columns, list(rows if duplicates else dict.fromkeys(rows)))

    def arranged(self, select: Select, table: Table, *, duplicates: bool) -> list[Row]:
        """The selected cells, after ORDER BY, OFFSET and LIMIT. Ties go by IRI and by value."""
        rows = list(table.rows)
        if select.order or select.sliced:
            cells = self._dictionary.cells(chain.from_iterable(rows))
            rank = ranks(cells)
            rows.sort(key=lambda row: [rank[node] for node in row])
            for ordering in reversed(select.order):
                place = table.variables.index(ordering.key)
                keys = {node: order_key(cells.get(node)) for node in table.column(ordering.key)}
                rows.sort(key=lambda row: keys[row[place]], reverse=ordering.descending)
        selected = Table(table.variables, rows).projected(select.variables)
        rows = list(selected if duplicates else dict.fromkeys(selected))
        return rows[select.offset : None if select.limit is None else select.offset + select.limit]

    def _pattern(self, pattern: Pattern, context: Context) -> Solutions:
        match pattern:
            case Block():
                head = tuple(sorted(in_scope(pattern) & context.needed))
                table = self._given or self.blocks.table(
                    pattern, head, context.seeds, duplicates=context.duplicates
                )
                self.matched.append(table)
                return self._solutions(table)
            case Values(variables, rows):
                ids = self._dictionary.id_of
                table = Table(
                    variables, [tuple(UNBOUND if c is None else ids(c) for c in row) for row in rows]
                )
                return self._solutions(table)
            case Group():
                return self._group(pattern, context)
            case Union(alternatives):
                return union([self._group(each, context) for each in alternatives])
            case Grouping():
                return self._solutions(self._grouping(pattern, context))
            case Select():
                return self._solutions(self._subquery(pattern, context))
            case InGraph():
                return self._in_graph(pattern, context)
            case _:
                assert_never(pattern)

    def _in_graph(self, pattern: InGraph, context: Context) -> Solutions:
        from elowl.sparql.named_graphs import NamedGraphs, OneGraph

        graphs = NamedGraphs(self._graph, self._dictionary, self._request)
        head = tuple(sorted(in_scope(pattern) & context.needed))
        if (table := graphs.whole(pattern, head, context.seeds, duplicates=context.duplicates)) is not None:
            self.matched.append(table)
            return self._solutions(table)
        variables = tuple(only_variables([pattern.name]))
        inner, outside = replace(context, needed=context.needed.union(variables)), self.blocks
        found = [self._solutions(Table(head, []))]
        for name in graphs.candidates(pattern, context.seeds):
            self.blocks = cast(Blocks, OneGraph(graphs, name))
            named = self._solutions(Table(variables, [(name,) * len(variables)]))
            found.append(self._group(pattern.group, inner).joined(named))
        self.blocks = outside
        return union(found)

    def _solutions(self, table: Table) -> Solutions:
        self._tables.append(table)
        return Solutions.of(table, self._clock)

    def _group(self, group: Group, context: Context) -> Solutions:
        elements, uses = group.elements, [mentioned(element) for element in group.elements]
        needed = context.needed.union(*map(mentioned, group.filters))
        seeds = _narrowed(context.seeds, self._equated(group.filters))
        found = Solutions(self._clock)
        only_joins = not group.filters and all(isinstance(each, Block | Values) for each in elements)
        if context.outer and not only_joins and not mentioned(group).isdisjoint(context.outer):
            found = Solutions(self._clock, context.outer, correlated=True)
        for place, element in enumerate(elements):
            if isinstance(element, Bind):
                found = _settled_for(element.expression, found)
                found = found.extended(element.variable, self._compiler(found).binding(element.expression))
                continue
            if not uses[place].isdisjoint(found.variables):
                found = found.settled()
            others = needed.union(*uses[:place], *uses[place + 1 :])
            own = replace(context, needed=others, seeds=found.domains(uses[place]))
            if isinstance(element, Optional):
                with self._negative():
                    found = self._optional(found, element.group, own)
            elif isinstance(element, Minus):
                own = replace(own, needed=frozenset(found.variables), duplicates=False)
                with self._negative():
                    found = found.without(self._group(element.group, own), in_scope(element.group))
            else:
                is_whole = isinstance(self.blocks, Blocks) and not (own.seeds or seeds or self._given)
                if isinstance(element, Block) and is_whole:
                    element = narrowed(element, group.filters, self._graph)
                found = found.joined(self._pattern(element, replace(own, seeds=_narrowed(seeds, own.seeds))))
        for condition in sorted(group.filters, key=_has_exists):
            found = _settled_for(condition, found)
            found = found.filtered(self._compiler(found).condition(condition))
        return found

    def _optional(self, left: Solutions, group: Group, context: Context) -> Solutions:
        """The group's filters also see the solution that it extends."""
        needed = context.needed.union(*map(mentioned, group.filters))
        seeds = _narrowed(context.seeds, self._equated(group.filters))
        right = self._group(Group(group.elements), replace(context, needed=needed, seeds=seeds))
        both = Solutions(self._clock, left.merged_variables(right), tables=left.tables + right.tables)
        return left.optionally(right, [self._compiler(both).condition(each) for each in group.filters])

    def _grouping(self, grouping: Grouping, context: Context) -> Table:
        aggregates, keys = grouping.aggregates, grouping.keys
        arguments = (mentioned(each.argument) for each in aggregates if each.argument is not None)
        inner = Context(
            grouping.counted.union(keys, *arguments),
            {key: context.seeds[key] for key in keys if key in context.seeds},
            any(
                each.name in ("COUNT", "SUM", "AVG", "GROUP_CONCAT") and not each.distinct
                for each in aggregates
            ),
        )
        with self._negative(bool(aggregates)):
            found = self._group(grouping.group, inner)
            compiler = self._compiler(found)
            results = [compiler.aggregate(each, sorted(grouping.counted)) for each in aggregates]
        counts_rows = all(each.argument is None and not each.distinct for each in aggregates)
        if counts_rows or (isinstance(self.blocks, Blocks) and _counts_a_set(grouping)):
            rows = [key + (compiler.count(n),) * len(results) for key, n in found.group_sizes(keys).items()]
        else:
            rows = []
            for key, members in found.groups(keys).items():
                self._clock.check()
                rows.append((*key, *[result(members) for result in results]))
        return Table((*keys, *(each.variable for each in aggregates)), rows)

    def _subquery(self, select: Select, context: Context) -> Table:
        passed = () if select.sliced else select.variables
        seeds = {variable: context.seeds[variable] for variable in passed if variable in context.seeds}
        duplicates = not select.distinct and (
            context.duplicates or (select.sliced and self._request.standard)
        )
        with self._negative(select.sliced):
            table = self.solutions(select, seeds, duplicates=duplicates)
        return Table(select.variables, self.arranged(select, table, duplicates=duplicates))

    def _compiler(self, solutions: Solutions) -> "Compiler":
        from elowl.sparql.compiling import Compiler

        matched = {variable for table in self.matched for variable in table.variables}
        return Compiler(self._operands, solutions.variables, matched, partial(self._exists, solutions))

    def _exists(self, outside: Solutions, expression: Exists) -> "Test":
        """The pattern is matched once, and then searched once for each binding of the variables it shares."""
        outer = tuple(sorted(mentioned(expression).intersection(outside.variables)))
        with self._negative():
            inner = self._group(
                expression.group, Context(frozenset(outer), outside.domains(set(outer)), outer=outer)
            )
        if not inner.correlated:
            inner = Solutions(self._clock, outer, correlated=True).joined(inner)
        shared = picker(list(map(outside.variables.index, outer)))
        holds = Memo[Row, bool](lambda binding: next(iter(inner.rows(binding)), None) is not None)
        return lambda row: holds[shared(row)]

    def _equated(self, filters: Iterable[Expression]) -> Domains:
        """The seeds that conditions such as `?x = :a` and `?x IN (:a, :b)` give."""
        seeds: Domains = {}
        for condition in filters:
            options: Sequence[Expression]
            match condition:
                case Operation(operands, ("&&", *_)):
                    seeds = _narrowed(seeds, self._equated(operands))
                    continue
                case Operation((Variable() as variable, other) | (other, Variable() as variable), ("=",)):
                    options = [other]
                case Call("IN", (Variable() as variable, *options)):
                    pass
                case _:
                    continue
            iris = [
                each.cell for each in options if isinstance(each, Constant) and isinstance(each.cell, str)
            ]
            if len(iris) == len(options):
                nodes = set(map(self._dictionary.id_of, iris))
                seeds = _narrowed(seeds, {variable: nodes})
        return seeds

    @contextmanager
    def _negative(self, applies: bool = True) -> Iterator[None]:
        """Around a pattern whose missing rows could make other rows appear."""
        before = len(self._graph.caveats)
        yield
        if applies:
            self.sound &= len(self._graph.caveats) == before


def _counts_a_set(grouping: Grouping) -> bool:
    """Whether it counts one variable's distinct values in one block. Each row then has another."""
    match grouping:
        case Grouping(
            Group((Block() as block,), ()), _, (Aggregate(_, "COUNT", Variable() as counted, True),)
        ):
            return counted in always_bound(block) and not grouping.counted and len(block.branches) == 1
    return False


def _has_exists(expression: Expression) -> bool:
    return any(isinstance(part, Exists) for part in descendants(expression))


def _settled_for(expression: Expression, solutions: Solutions) -> Solutions:
    """The rows are made first if they can be the seeds of a pattern in the expression."""
    return solutions.settled() if _has_exists(expression) else solutions


def _narrowed(first: Domains, second: Domains) -> Domains:
    return {**first, **second, **{v: first[v] & second[v] for v in first.keys() & second.keys()}}
