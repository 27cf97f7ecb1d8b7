"""Evaluates the algebra: each block becomes a table, and pyoxigraph applies the operators to the tables.

A pattern is matched only for the bindings that the patterns before it have left, which are its seeds.
"""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import chain
from typing import TYPE_CHECKING, assert_never

from elowl.model.ids import Node
from elowl.model.queries import Row, Variable
from elowl.sparql.algebra import (
    Bind,
    Block,
    Call,
    Constant,
    Exists,
    Expression,
    Group,
    Grouping,
    Minus,
    Operation,
    Optional,
    Pattern,
    Request,
    Select,
    Union,
    Values,
    in_scope,
    mentioned,
)
from elowl.sparql.blocks import Blocks
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.graph import Graph
from elowl.sparql.tables import Domains, Table
from elowl.syntax.cells import UNBOUND, order_key, ranks

if TYPE_CHECKING:
    from elowl.sparql.library import Library
    from elowl.sparql.writing import ExpressionWriter


@dataclass(frozen=True, slots=True)
class Context:
    """What a pattern's surroundings want of it."""

    needed: frozenset[Variable]
    """The variables that are used outside it."""
    seeds: Domains = field(default_factory=dict)
    duplicates: bool = False
    correlated: frozenset[Variable] | None = None
    """Under EXISTS, the variables that the solution outside may bind."""


@dataclass(frozen=True, slots=True)
class _Written:
    """A pattern as text for the library, with at least the nodes of some variables that it always binds."""

    text: str
    bound: Domains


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
        self._now = dt.datetime.now(dt.UTC)
        self.sound = True
        self.matched: list[Table] = []

    @cached_property
    def library(self) -> "Library":
        from elowl.sparql.library import Library

        request = self._request
        return Library(
            self._dictionary, self._graph.knowledge.clock, request.base, lenient=not request.standard
        )

    @property
    def used_library(self) -> bool:
        return "library" in vars(self)

    def solutions(self, select: Select, seeds: Domains, *, duplicates: bool) -> Table:
        """The rows over the selected variables and the keys to sort by, before any modifier."""
        context = Context(frozenset(select.columns), seeds, duplicates)
        found = self._pattern(select.group, context)
        return self._table(found, select.columns, context)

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

    def _pattern(self, pattern: Pattern, context: Context) -> Table | _Written:
        match pattern:
            case Block():
                head = tuple(sorted(in_scope(pattern) & context.needed))
                table = self._given or self.blocks.table(
                    pattern, head, context.seeds, duplicates=context.duplicates
                )
                self.matched.append(table)
                return table
            case Values(variables, rows):
                ids = self._dictionary.id_of
                table = Table(
                    variables, [tuple(UNBOUND if c is None else ids(c) for c in row) for row in rows]
                )
                self.blocks.listed.update(map(self._dictionary.node, chain.from_iterable(table.rows)))
                return table
            case Group():
                return self._group(pattern, context)
            case Union(alternatives):
                parts = [self._written(self._group(each, context), context) for each in alternatives]
                shared = set.intersection(*(set(part.bound) for part in parts))
                bound = {v: set[Node]().union(*(part.bound[v] for part in parts)) for v in shared}
                return _Written(f"{{ {' UNION '.join(part.text for part in parts)} }}", bound)
            case Grouping():
                return self._grouping(pattern, context)
            case Select():
                return self._subquery(pattern, context)
            case _:
                assert_never(pattern)

    def _group(self, group: Group, context: Context, *, optional: bool = False) -> Table | _Written:
        """The filters of an `optional` group also see the solution that it extends."""
        elements, uses = group.elements, [mentioned(element) for element in group.elements]
        needed = context.needed.union(*map(mentioned, group.filters))
        seeds = _narrowed(context.seeds, self._equated(group.filters))
        visible = (context.correlated or frozenset()) | (context.needed if optional else frozenset())
        texts: list[str] = []
        bound: Domains = {}
        for place, element in enumerate(elements):
            before = in_scope(Group(elements[:place]))
            own = replace(context, needed=needed.union(*uses[:place], *uses[place + 1 :]), seeds=bound)
            if isinstance(element, Optional):
                with self._negative():
                    texts.append(
                        f"OPTIONAL {self._written(self._group(element.group, own, optional=True), own).text}"
                    )
            elif isinstance(element, Minus):
                own = replace(own, needed=visible | before, duplicates=False)
                with self._negative():
                    texts.append(f"MINUS {self._written(self._group(element.group, own), own).text}")
            elif isinstance(element, Bind):
                value = self._writer(before, visible, bound).id(element.expression)
                texts.append(f"BIND({value} AS {self.library.name(element.variable)})")
                later = (each for each in elements[place + 1 :] if not isinstance(each, Bind))
                if context.correlated is None and any(element.variable in mentioned(each) for each in later):
                    variables = sorted({*before, element.variable} & (own.needed | {element.variable}))
                    table = self._table(_Written(" ".join(texts), bound), variables, context)
                    written = self._written(table, context)
                    texts, bound = [written.text], written.bound
            else:
                found = self._pattern(element, replace(own, seeds=_narrowed(seeds, bound)))
                if len(elements) == 1 and not group.filters and isinstance(found, Table):
                    return found
                written = self._written(found, context)
                texts.append(written.text)
                bound = _narrowed(bound, written.bound)
        if group.filters:
            writer = self._writer(in_scope(group), visible, bound)
            texts += [f"FILTER({writer.term(condition)})" for condition in group.filters]
        return _Written(f"{{ {' '.join(texts)} }}", bound)

    def _grouping(self, grouping: Grouping, context: Context) -> _Written:
        aggregates, keys, name = grouping.aggregates, grouping.keys, self.library.name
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
            written = self._written(self._group(grouping.group, inner), inner)
            writer = self._writer(in_scope(grouping.group), frozenset(), written.bound)
            results = [f"({writer.aggregate(each)} AS {name(each.variable)})" for each in aggregates]
        names = " ".join(map(name, keys))
        columns = " ".join([names, *results]).strip() or "(COUNT(*) AS ?rows)"
        text = f"{{ SELECT {columns} {{ {written.text} }} {f'GROUP BY {names}' if keys else ''} }}"
        return _Written(text, {key: written.bound[key] for key in keys if key in written.bound})

    def _subquery(self, select: Select, context: Context) -> Table:
        passed = () if select.sliced else select.variables
        seeds = {variable: context.seeds[variable] for variable in passed if variable in context.seeds}
        duplicates = not select.distinct and (
            context.duplicates or (select.sliced and self._request.standard)
        )
        with self._negative(select.sliced):
            table = self.solutions(select, seeds, duplicates=duplicates)
        return Table(select.variables, self.arranged(select, table, duplicates=duplicates))

    def _writer(
        self, scope: Set[Variable], visible: frozenset[Variable], bound: Domains
    ) -> "ExpressionWriter":
        from elowl.sparql.writing import ExpressionWriter

        @cache
        def exists(expression: Exists) -> str:
            inner = Context(visible | scope, bound, correlated=visible | scope)
            with self._negative():
                return self._written(self._group(expression.group, inner), inner).text

        matched = sorted(scope & {variable for table in self.matched for variable in table.variables})
        return ExpressionWriter(self.library, self._dictionary, exists, matched, self._now)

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
                self.blocks.listed |= nodes
                seeds = _narrowed(seeds, {variable: nodes})
        return seeds

    def _written(self, found: Table | _Written, context: Context) -> _Written:
        if isinstance(found, _Written):
            return found
        columns = {variable: found.column(variable) for variable in found.variables}
        text = self.library.pattern(found, indexed=context.correlated is not None)
        return _Written(f"{{ {text} }}", {v: nodes for v, nodes in columns.items() if UNBOUND not in nodes})

    def _table(self, found: Table | _Written, variables: Sequence[Variable], context: Context) -> Table:
        if isinstance(found, Table):
            return Table(tuple(variables), list(found.projected(variables)))
        return Table(
            tuple(variables), self.library.solutions(found.text, variables, distinct=not context.duplicates)
        )

    @contextmanager
    def _negative(self, applies: bool = True) -> Iterator[None]:
        """Around a pattern whose missing rows could make other rows appear."""
        before = len(self._graph.caveats)
        yield
        if applies:
            self.sound &= len(self._graph.caveats) == before


def _narrowed(first: Domains, second: Domains) -> Domains:
    return {**first, **second, **{v: first[v] & second[v] for v in first.keys() & second.keys()}}
