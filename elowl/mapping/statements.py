"""Matches a read in the database of the mapped tables, so that only the cells of its rows get ids.

Two terms are equal when their IRIs are. The database compares cells, so a read is declined wherever equal
cells and equal IRIs could differ, and is then matched through ids.
"""

import heapq
import string
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, product
from math import prod
from typing import TYPE_CHECKING, Final, NamedTuple

from elowl.helpers.log import step
from elowl.mapping.cells import MOMENTS, NUMBERS, ValueColumn
from elowl.mapping.columns import Columns, Dialect, dialect_of
from elowl.mapping.reader import Cells
from elowl.mapping.rules import ClassColumn, Rule
from elowl.mapping.tables import Table
from elowl.mapping.templates import ESCAPED, IriColumn, Template
from elowl.model.ids import Node, Role
from elowl.model.intervals import Interval
from elowl.model.queries import Row, Term
from elowl.model.reads import Assertion, Link, Member, Named, Read, named

if TYPE_CHECKING:
    from elowl.mapping.facts import MappedFacts

_MOST_CHOICES: Final = 64
"""A join takes a statement for each choice of a rule for each atom. More are left to Python."""
_FIRST_CELLS: Final = (1024, 16_384)
"""How many rows are fetched in the order of their IRIs, at first and then, before all are."""
_UNESCAPED: Final = string.digits + string.ascii_letters + "._~-"


class _Side(NamedTuple):
    """The subject of a rule or, `backwards`, its object, among the tables of a statement."""

    rule: Rule
    backwards: bool
    alias: str = "t"

    def names(self, kind: str) -> list[str]:
        """The statement's names for its columns, as `text` or as the `key` that an index has."""
        places = range(len(self.rule.columns))[self.rule.span(self.backwards)]
        return [f"{self.alias}.{kind}{place}" for place in places]


class _Declined(Exception):
    """The database's comparison of cells might not be that of their ids."""


class Statements:
    """Writes and runs the SQL of reads over one state of the tables."""

    def __init__(self, facts: "MappedFacts") -> None:
        self._facts, self._reader, self._columns = facts, facts.reader, facts.reader.columns

    def read(self, wanted: Read) -> Iterable[Row] | None:
        options = list(map(self._starts, wanted.atoms))
        if prod(map(len, options)) > _MOST_CHOICES and len(options) > 1:
            return None
        try:
            statements = [self._statement(wanted, choice) for choice in product(*options)]
        except _Declined:
            return None
        rows: list[Row] = []
        for sql, parameters, head in filter(None, statements):
            table = head[0].rule.table
            with step(f"handing {wanted} to {table.source.label}"):
                cells = table.fetch(sql, parameters)
            columns, start = [], 0
            for rule, backwards, _ in head:
                span = slice(start, start := start + len(rule.maker(backwards).columns))
                columns.append(self._reader.ids(rule, backwards, [row[span] for row in cells]))
            rows += zip(*columns, strict=True)
        return rows

    def in_order(self, member: Member) -> Iterator[Named] | None:
        sides = self._starts(member)
        if any(dialect_of(side.rule.table.source) is None for side in sides):
            return None
        return heapq.merge(*(self._named(side, member) for side in sides))

    def within(self, roles: frozenset[Role], interval: Interval, most: int) -> list[Node] | None:
        found: list[Node] = []
        for rule, role in self._facts.role_rules(roles):
            parameters: list[object] = []
            if role != rule.role or (test := self._bounds(rule, interval, parameters)) is None:
                return None
            with step(f"handing a filter to {rule.table.source.label}"):
                rows = self._reader.select(rule, [test], parameters, limit=most)
            if len(found) + len(rows) >= most:
                return None
            found += self._reader.ids(rule, False, [row[rule.span(False)] for row in rows])
        return found

    def _starts(self, atom: Assertion) -> list[_Side]:
        """Where the atom's first term can be, in the rules that can assert it."""
        facts = self._facts
        sides = [_Side(rule, role != rule.role) for rule, role in facts.role_rules(atom.roles)]
        if isinstance(atom, Link):
            return sides
        individuals = (side for side in sides if not isinstance(side.rule.maker(side.backwards), ValueColumn))
        return [*(_Side(rule, False) for rule in facts.class_rules(atom.classes)), *individuals]

    def _statement(
        self, wanted: Read, choice: Sequence[_Side]
    ) -> tuple[str, list[object], list[_Side]] | None:
        """The SELECT for one rule for each atom, its parameters and its columns. None if it has no row."""
        places: dict[Term, list[_Side]] = {}
        for number, (atom, (rule, backwards, _)) in enumerate(zip(wanted.atoms, choice, strict=True)):
            for term, side in zip(atom.terms, (backwards, not backwards), strict=False):
                places.setdefault(term, []).append(_Side(rule, side, f"t{number}"))
        if any(_never_equal(first, other) for first, *others in places.values() for other in others):
            return None
        sources = {side.rule.table.source for side in choice}
        if len(sources) > 1 or dialect_of(sources.pop()) is None:
            raise _Declined
        tests = [self._equal(first, other) for first, *others in places.values() for other in others]
        parameters: list[object] = []
        tables = []
        for number, (atom, (rule, backwards, _)) in enumerate(zip(wanted.atoms, choice, strict=True)):
            conditions = self._of_classes(rule, atom, parameters)
            for term, side in zip(atom.terms, (backwards, not backwards), strict=False):
                nodes = wanted.seeds if (number, side) == (0, backwards) else None
                nodes = [term] if isinstance(term, int) else nodes
                if nodes is not None:
                    conditions.append(self._among(rule, side, nodes, parameters))
            tables.append(f"({self._select(rule, conditions)}) AS t{number}")
        head = [places[variable][0] for variable in wanted.head]
        columns = ", ".join(chain.from_iterable(side.names("text") for side in head)) or "1"
        where = " AND ".join(tests) or "1 = 1"
        return f"SELECT DISTINCT {columns} FROM {', '.join(tables)} WHERE {where}", parameters, head

    def _select(self, rule: Rule, conditions: Sequence[str]) -> str:
        table = rule.table
        columns = [
            f"{table.text(column)} AS text{place}, {Columns.key(table, column)} AS key{place}"
            for place, column in enumerate(rule.columns)
        ]
        return f"SELECT {', '.join(columns) or 1} {self._columns.rows(rule, conditions)}"

    def _of_classes(self, rule: Rule, atom: Assertion, parameters: list[object]) -> list[str]:
        """The conditions that a class column names one of the atom's classes."""
        if not isinstance(rule.object, ClassColumn):
            return []
        if (condition := self._reader.of_classes(rule, atom.classes, parameters)) is None:
            raise _Declined
        return [condition]

    def _among(self, rule: Rule, backwards: bool, nodes: Iterable[Node], parameters: list[object]) -> str:
        maker, table = rule.maker(backwards), rule.table
        if not isinstance(maker, Template | IriColumn) or len(maker.columns) != 1:
            raise _Declined
        (column,) = maker.columns
        if table.source.indexed and not self._columns.kind(table, column):
            raise _Declined  # It would take a scan, where look-ups one by one can use an index.
        cells = [cell for (cell,) in self._reader.spellings(maker, nodes)]
        if (condition := self._columns.among(table, column, cells, parameters)) is None:
            raise _Declined
        return condition

    def _equal(self, first: _Side, second: _Side) -> str:
        """The condition that two sides make the same IRI."""
        one, other = (side.rule.maker(side.backwards) for side in (first, second))
        if not (isinstance(one, Template) and isinstance(other, Template) and one.pieces == other.pieces):
            raise _Declined
        source, between = first.rule.table.source, one.pieces[1:-1]
        if not one.columns or not set("".join(between)).isdisjoint(ESCAPED):
            raise _Declined
        texts = (
            " || ".join(chain(*zip(side.names("text"), map(source.string, (*between, "")), strict=True)))
            if between
            else side.names("text")[0]
            for side in (first, second)
        )
        kinds = {
            self._columns.kind(side.rule.table, maker.columns[0])
            for side, maker in ((first, one), (second, other))
        }
        if len(kinds) == 1 and None not in kinds and not between:
            return f"{first.names('key')[0]} = {second.names('key')[0]} AND {' = '.join(texts)}"
        if dialect_of(source) is Dialect.SQLITE:
            raise _Declined  # It has no hash join, so it would try every pair of rows.
        return " = ".join(texts)

    def _named(self, side: _Side, member: Member) -> Iterator[Named]:
        """The individuals of one side in order. The database finds the first, if no cell needs an escape."""
        rule, backwards, _ = side
        maker, table = rule.maker(backwards), rule.table
        parameters: list[object] = []
        try:
            conditions = self._of_classes(rule, member, parameters)
        except _Declined:
            conditions = []  # Those of other classes are tried in vain.
        texts, last = ", ".join(map(table.text, maker.columns)) or "1", ""
        rows = self._columns.rows(rule, conditions)
        if isinstance(maker, Template) and (order := self._order(table, maker)):
            for count in _FIRST_CELLS:
                cells = table.fetch(f"SELECT {texts} {rows} ORDER BY {order} LIMIT {count}", parameters)
                if not cells or cells[-1][0].lstrip(_UNESCAPED):
                    break
                end = maker.fill(cells[-1])
                yield from self._sorted(side, [each for each in cells if last < maker.fill(each) <= end])
                last = end
        cells = table.fetch(f"SELECT DISTINCT {texts} {rows}", parameters)
        everyone = self._sorted(side, [each[: len(maker.columns)] for each in cells])
        yield from (each for each in everyone if each[0] > last)

    def _order(self, table: Table, maker: Template) -> str | None:
        """A key that sorts rows by their IRIs, after those whose cell needs an escape."""
        dialect = dialect_of(table.source)
        if len(maker.columns) != 1 or dialect is Dialect.POSTGRESQL:  # Its order of text is a locale's.
            return None
        (column,) = maker.columns
        text, cell, suffix = (
            table.text(column),
            Columns.key(table, column),
            table.source.string(maker.pieces[1]),
        )
        if dialect is Dialect.DUCKDB:
            return (
                f"CASE WHEN regexp_full_match({text}, '[{_UNESCAPED}]*') THEN {text} || {suffix} ELSE '' END"
            )
        integers = (
            f"WHEN typeof({cell}) = 'integer' THEN {cell} || {suffix}"
            if self._columns.kind(table, column)
            else ""
        )
        return f"CASE {integers} WHEN ltrim({text}, '{_UNESCAPED}') = '' THEN {text} || {suffix} ELSE '' END"

    def _sorted(self, side: _Side, cells: Sequence[Cells]) -> list[Named]:
        return named(set(self._reader.ids(side.rule, side.backwards, cells)), self._reader.terms)

    def _bounds(self, rule: Rule, interval: Interval, parameters: list[object]) -> str | None:
        """A condition that every cell with a value in the interval meets, if there is a useful one."""
        maker, table = rule.object, rule.table
        dialect = dialect_of(table.source)
        if not isinstance(maker, ValueColumn) or dialect is None or maker.decimal or maker.date_format:
            return None
        column = maker.columns[0]
        if maker.datatype not in (MOMENTS if interval.of_times else NUMBERS) or column in table.separators:
            return None
        text, key = table.text(column), Columns.key(table, column)
        if interval.of_times:
            parameters += interval.days()
            return f"({text} NOT LIKE '____-__-__%' OR substr({text}, 1, 10) BETWEEN $1 AND $2)"
        parameters += interval.numbers()
        if dialect is Dialect.DUCKDB:
            return f"coalesce(TRY_CAST({text} AS DOUBLE) BETWEEN $1 AND $2, true)"
        if dialect is Dialect.SQLITE:
            return f"(typeof({key}) NOT IN ('integer', 'real') OR {key} BETWEEN $1 AND $2)"
        return f"{key} BETWEEN $1 AND $2" if self._columns.kind(table, column) == "integer" else None


def _never_equal(first: _Side, second: _Side) -> bool:
    """Whether two sides make IRIs that begin differently, or one makes IRIs and the other values."""
    one, other = (side.rule.maker(side.backwards) for side in (first, second))
    if isinstance(one, Template) and isinstance(other, Template):
        return not (one.pieces[0].startswith(other.pieces[0]) or other.pieces[0].startswith(one.pieces[0]))
    return isinstance(one, ValueColumn) != isinstance(other, ValueColumn)
