"""Matches a read in the quadstore's own SQL, and lists individuals in the order of their IRIs."""

import heapq
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, product
from math import prod
from typing import TYPE_CHECKING, Any, Final

from elowl.helpers.interrupting import interruptible
from elowl.helpers.log import step
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model.ids import Node, Role
from elowl.model.intervals import Interval
from elowl.model.queries import Row, Term, Variable
from elowl.model.reads import Link, Member, Named, Read, blank_name
from elowl.store.assertions.edge_sql import EdgeReader
from elowl.store.triple_tables import listed, packed
from elowl.store.vocabulary import TYPE

if TYPE_CHECKING:
    from elowl.store.assertions.facts import StoreFacts

_MOST_STATEMENTS: Final = 8
"""A join takes a statement for each choice of table and direction for its edges. More are left to Python."""


class Statements:
    """Writes and runs the SQL of reads. It holds ids only, and names the index and the order of each loop."""

    def __init__(self, facts: "StoreFacts") -> None:
        self._facts, self._tables = facts, facts.tables

    def read(self, wanted: Read) -> Iterable[Row] | None:
        """The rows, or None if a value would have to be compared: one value has many spellings."""
        options: list[Sequence[Any]] = [
            self._facts.readers(atom.roles) if isinstance(atom, Link) else [None] for atom in wanted.atoms
        ]
        has_notes = any(
            reader.has_notes for atom in wanted.atoms for reader in self._facts.readers(atom.roles)
        )
        if has_notes or prod(map(len, options)) > _MOST_STATEMENTS:
            return None
        statements = [self._statement(wanted, readers) for readers in product(*options)]
        if None in statements:
            return None
        seeds = () if wanted.seeds is None else (packed(wanted.seeds),)
        with step(f"handing {wanted} to the store's SQLite"), interruptible(self._tables.db, wanted.tick):
            return list(chain.from_iterable(self._rows(*each, seeds) for each in statements if each))

    def in_order(self, member: Member) -> Iterator[Named] | None:
        if any(reader.has_notes for reader in self._facts.readers(member.roles)):
            return None
        return heapq.merge(self._blank_members(member), self._named_members(member))

    def within(self, roles: frozenset[Role], interval: Interval, most: int) -> list[Node] | None:
        """Text, which sorts after every number, is kept: it may spell one. So is a time of unusual form."""
        readers = self._facts.readers(roles)
        if any(reader.from_values for reader in readers):
            return None
        predicates = listed(p for reader in readers if reader.table == "datas" for p in reader.predicates)
        test = (
            "coalesce(julianday(o) BETWEEN ?1 AND ?2, 1)"
            if interval.of_times
            else "(o BETWEEN ?1 AND ?2 OR o >= '')"
        )
        searches = [f"{self._tables.by_predicate('datas')} WHERE p IN {predicates}"]
        if days := interval.days() if interval.is_window else ():
            spans = ("o >= '' AND o < '0'", "o BETWEEN ?3 AND ?4")
            searches = [
                f"{self._tables.by_object('datas')} WHERE {span} AND +p IN {predicates}" for span in spans
            ]
        sql = " UNION ALL ".join(f"SELECT s FROM {each} AND {test}{self._tables.scope}" for each in searches)
        with step("handing a filter to the store's SQLite"):
            found = self._tables.column(f"{sql} LIMIT {most:d}", *interval.numbers(), *days)
        return found if len(found) < most else None

    def _blank_members(self, member: Member) -> Iterator[Named]:
        ends = [("objs", "s"), ("objs", "o"), ("datas", "s")]
        blanks = " UNION ".join(
            f"SELECT DISTINCT {end} AS node FROM {self._source(table, end)} WHERE {end} < 0"
            for table, end in ends
        )
        if self._tables.has_predicate_index("objs"):
            sql = self._members(member, "{} < 0")
        else:
            sql = f"SELECT node FROM ({blanks}) WHERE {self._is_member(member, 'node')}"
        return iter(sorted((blank_name(node), node) for node in set(self._tables.column(sql))))

    def _named_members(self, member: Member) -> Iterator[Named]:
        """SQLite compares text by its UTF-8 bytes, which is the order of Python's strings."""
        execute, test = self._tables.db.execute, self._is_member(member, "storid")
        names = "SELECT iri, storid FROM resources WHERE iri > ? ORDER BY iri"
        walk = f"SELECT iri, storid FROM resources WHERE iri > ? AND {test} ORDER BY iri"
        last, stride = "", THRESHOLDS.first_names
        while end := execute(f"{names} LIMIT 1 OFFSET {stride - 1}", (last,)).fetchall():
            found = 0
            for named in _lazily(
                execute(walk.replace(" ORDER BY", " AND iri <= ? ORDER BY"), (last, end[0][0]))
            ):
                found += 1
                yield named
            last, stride = end[0][0], stride * 2
            few = stride // THRESHOLDS.names_per_member
            if found < few and self._facts.size(member.classes, member.roles, stride) < stride:
                source = f"({self._members(member)}) CROSS JOIN resources ON storid = node"
                walk = f"SELECT DISTINCT iri, storid FROM {source} WHERE +iri > ? ORDER BY +iri"
                break
        yield from _lazily(execute(walk, (last,)))

    def _statement(self, wanted: Read, readers: Sequence[EdgeReader | None]) -> tuple[str, list[int]] | None:
        """A SELECT of the head, and the places of its values, whose datatypes are its last columns."""
        sources, tests = [], []
        bound: dict[Term, str] = {}
        datatypes: dict[Term, str] = {}
        uses = [term for atom in wanted.atoms for term in atom.terms]
        if wanted.seeds is not None:
            sources.append("json_each(?) AS seeds")
            bound[uses[0]] = "seeds.value"
        for number, (atom, reader) in enumerate(zip(wanted.atoms, readers, strict=True)):
            alias = f"t{number}"
            if isinstance(atom, Member):
                if atom.variable in bound:
                    tests.append(self._is_member(atom, bound[atom.variable]))
                else:
                    sources.append(f"({self._members(atom)}) AS {alias}")
                    bound[atom.variable] = f"{alias}.node"
                continue
            assert reader is not None
            ends = dict(zip("so", atom.terms if reader.forwards else atom.terms[::-1], strict=True))
            if reader.table == "datas":
                if isinstance(ends["o"], int) or ends["o"] in bound or uses.count(ends["o"]) > 1:
                    return None
                datatypes[ends["o"]] = f"{alias}.d"
            known = [column for column, term in ends.items() if isinstance(term, int) or term in bound]
            sources.append(self._source(reader.table, known[0] if known else "p", alias))
            tests.append(f"{alias}.p IN {listed(sorted(reader.predicates))}{self._scope(alias)}")
            for column, term in ends.items():
                if isinstance(term, Variable) and term not in bound:
                    bound[term] = f"{alias}.{column}"
                else:
                    tests.append(f"{alias}.{column} = {term if isinstance(term, int) else bound[term]}")
        values = [place for place, variable in enumerate(wanted.head) if variable in datatypes]
        columns = [*(bound[v] for v in wanted.head), *(datatypes[wanted.head[place]] for place in values)]
        rows = f"{' CROSS JOIN '.join(sources)} WHERE {' AND '.join(tests) or 1}"
        return f"SELECT {', '.join(columns)} FROM {rows}", values

    def _rows(self, sql: str, values: list[int], parameters: Sequence[str]) -> Iterable[Row]:
        rows = self._tables.db.execute(sql, parameters).fetchall()
        if not (values and rows):
            return rows
        columns: list[Iterable[Any]] = list(zip(*rows, strict=True))
        for place in reversed(values):
            columns[place] = map(self._facts.value, columns[place], columns.pop())
        return zip(*columns, strict=True)

    def _members(self, member: Member, condition: str = "1") -> str:
        """A SELECT of the members as `node`. The condition has {} for a member."""
        selects = [
            f"SELECT {end} AS node FROM {self._source(table, search, 'm')} "
            f"WHERE {test} AND {condition.format(end)}"
            for table, end, search, test in self._ways(member)
        ]
        return " UNION ".join(selects) or "SELECT 0 AS node WHERE 0"

    def _is_member(self, member: Member, node: str) -> str:
        """A condition on the expression `node`. A node has few classes, so all are read and then tested."""
        tests = [
            f"EXISTS (SELECT 1 FROM {self._source(table, end, 'm')} "
            f"WHERE m.{end} = {node} AND {test.replace('m.o IN', '+m.o IN')})"
            for table, end, _, test in self._ways(member)
        ]
        return f"({' OR '.join(tests) or 0})"

    def _ways(self, member: Member) -> Iterator[tuple[str, str, str, str]]:
        """For each kind of row that makes a member: its table, the member's column, one to search, a test."""
        scope = self._scope("m")
        if classes := self._facts.stored_classes(member.classes):
            yield "objs", "s", "o", f"m.o IN {listed(classes)} AND m.p = {TYPE}{scope}"
        for reader in self._facts.readers(member.roles):
            if not reader.from_values:
                test = f"m.p IN {listed(sorted(reader.predicates))}{scope}"
                yield reader.table, "s" if reader.forwards else "o", "p", test

    def _source(self, table: str, known: str, alias: str = "") -> str:
        """A table with the index for rows whose predicate is known, and also the column `known`."""
        tables = self._tables
        if known == "o":
            source = tables.by_object(table)
        elif known == "p" or (alias and table == "objs" and tables.has_predicate_index(table)):
            source = tables.by_predicate(table)
        else:
            source = tables.by_subject(table)
        return source.replace(" ", f" AS {alias} ", 1) if alias else source

    def _scope(self, alias: str) -> str:
        return self._tables.scope.replace("+c ", f"+{alias}.c ")


def _lazily(cursor: sqlite3.Cursor) -> Iterator[Any]:
    """A cursor's rows. It is closed when they are no longer wanted, so that it holds no lock."""
    try:
        yield from cursor
    finally:
        cursor.close()
