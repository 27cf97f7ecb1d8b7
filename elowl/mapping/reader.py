"""Fetches the assertions of one rule: all of them, or those about one node by bound parameters."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Final, TypeAlias, cast

from elowl.errors import LoadError, QueryError
from elowl.mapping.cells import ValueColumn, natural_datatype
from elowl.mapping.rules import ClassColumn, FixedClass, Maker, Rule
from elowl.mapping.sources.base import quote
from elowl.mapping.templates import IriColumn, Template, expand
from elowl.mapping.vocabulary import Vocabulary
from elowl.model.ids import XSD, Node, is_literal
from elowl.model.terms import Terms
from elowl.model.values import STRING, Space, Text, value_of

Cells: TypeAlias = tuple[str, ...]
Pair: TypeAlias = tuple[int, int]

_ROWS_PER_LOOKUP: Final = 64
"""About how many rows a scan reads in the time of one lookup."""
_FEW_LOOKUPS: Final = 128


class Reader:
    """Yields (subject, object) pairs or, `backwards`, (object, subject) pairs.

    A retrieval looks up node after node. Once those lookups have cost as much as a scan would, the
    rule's rows are read whole and indexed here. So a Reader serves one state of the tables.
    """

    def __init__(self, terms: Terms, vocabulary: Vocabulary) -> None:
        self._terms = terms
        self._vocabulary = vocabulary
        self._ids: dict[Maker, dict[Cells, int]] = defaultdict(dict)
        self._classes: dict[Rule, set[int]] = {}
        self._lookups: Counter[tuple[Rule, bool]] = Counter()
        self._indexes: dict[tuple[Rule, bool], dict[Node, list[Pair]]] = {}

    def pairs(self, rule: Rule, backwards: bool = False) -> Iterator[Pair]:
        return self._pairs(rule, backwards, self._fetch(rule, [], []))

    def pairs_of(self, rule: Rule, backwards: bool, node: Node, first: bool = False) -> Sequence[Pair]:
        """The pairs that start with `node`. With `first`, one is enough."""
        key = (rule, backwards)
        if key not in self._indexes:
            maker = rule.object if backwards else rule.subject
            spellings = self._spellings(rule, maker, node)
            if spellings == []:
                return []
            if spellings is not None and not self._scan_pays(key):
                rows = (row for cells in spellings for row in self.rows_with(rule, backwards, cells, first))
                return [pair for pair in self._pairs(rule, backwards, rows) if pair[0] == node]
            index = defaultdict(list)
            for pair in self.pairs(rule, backwards):
                index[pair[0]].append(pair)
            self._indexes[key] = index
        return self._indexes[key].get(node, ())

    def rows_with(self, rule: Rule, backwards: bool, cells: Cells, first: bool) -> list[Cells]:
        """The rows in which the subject's columns, or the object's, hold `cells`."""
        maker = rule.object if backwards else rule.subject
        conditions: list[str] = []
        parameters: list[object] = []
        for column, cell in zip(maker.columns, cells, strict=True):
            sql_type = rule.table.relation.columns.get(column, "")
            expression, values = rule.table.source.keys(column, sql_type, cell)
            if not values or "\0" in cell:
                return []
            marks = ", ".join(f"${len(parameters) + n + 1}" for n in range(len(values)))
            conditions.append(f"{expression} IN ({marks})")
            parameters += values
        start = len(rule.subject.columns) if backwards else 0
        for limit in [" LIMIT 1"] * first + [""]:
            # The database's equality can be looser than that of text: 7 = '007'.
            rows = self._fetch(rule, conditions, parameters, limit)
            exact = [row for row in self._present(rule, rows) if row[start : start + len(cells)] == cells]
            if exact or not rows:
                break
        return exact

    def count(self, rule: Rule, limit: int) -> int:
        rows = f"SELECT 1 {self._from(rule, [])} LIMIT {limit:d}"
        ((count,),) = self._run(rule, f"SELECT CAST(count(*) AS TEXT) FROM ({rows}) AS counted", [])
        return int(count)

    def classes(self, rule: Rule) -> set[int]:
        """The classes that a rule's class column names."""
        if rule not in self._classes:
            columns = ", ".join(map(rule.table.source.text, rule.object.columns))
            rows = self._run(rule, f"SELECT DISTINCT {columns} {self._from(rule, [])}", [])
            absent = set(rule.absent(rule.object))
            self._classes[rule] = {
                self.make(rule, rule.object, row) for row in rows if absent.isdisjoint(row)
            }
        return self._classes[rule]

    def iris_ending(self, rule: Rule, maker: IriColumn, suffix: str) -> list[str]:
        """The IRIs made from those cells of a column that end in `suffix`."""
        text = rule.table.source.text(maker.columns[0])
        ending = f"substr({text}, length({text}) - {len(suffix) - 1}) = $1"
        rows = self._run(rule, f"SELECT DISTINCT {text} {self._from(rule, [ending])}", [suffix])
        return [iri for (cell,) in rows if (iri := expand(cell, dict(maker.prefixes)))]

    def make(self, rule: Rule, maker: Maker, cells: Cells) -> int:
        """The id that these cells stand for."""
        ids = self._ids[maker]
        if cells not in ids:
            ids[cells] = self._make(rule, maker, cells)
        return ids[cells]

    def _make(self, rule: Rule, maker: Maker, cells: Cells) -> int:
        try:
            match maker:
                case FixedClass(concept):
                    return concept
                case ValueColumn():
                    return self._terms.value(maker.literal(cells[0]))
                case ClassColumn():
                    return self._class(maker, cells)
                case _:
                    return self._terms.intern(maker.fill(cells))
        except ValueError as error:
            columns = " and ".join(map(repr, maker.columns))
            raise LoadError(
                f"{rule.table.place}: column {columns} of {rule.table.source.label}: {error}"
            ) from None

    def _class(self, maker: ClassColumn, cells: Cells) -> int:
        name = "".join(piece + cell for piece, cell in zip(maker.pieces, (*cells, ""), strict=True))
        try:
            return self._vocabulary.cell_concept(name, maker.skip_unknown)
        except QueryError as error:
            raise ValueError(f"{error}\nTo pass over such cells, add skip_unknown_classes = true.") from None

    def _scan_pays(self, key: tuple[Rule, bool]) -> bool:
        self._lookups[key] += 1
        lookups = self._lookups[key]
        if lookups < _FEW_LOOKUPS or lookups.bit_count() > 1:
            return False
        return self.count(key[0], lookups * _ROWS_PER_LOOKUP) < lookups * _ROWS_PER_LOOKUP

    def _spellings(self, rule: Rule, maker: Maker, node: Node) -> list[Cells] | None:
        """The cells from which `maker` makes `node`, or None if they cannot be listed."""
        if isinstance(maker, Template | IriColumn):
            iri = self._terms.iri(node)
            return [] if iri is None else maker.invert(iri)
        if not isinstance(maker, ValueColumn) or not is_literal(node):
            return []
        sql_type = rule.table.relation.columns.get(maker.columns[0], "")
        match value_of(self._terms.literal(node)):
            case (Space.TEXT, Text(text, _)) if maker.language or maker.datatype == STRING:
                return [(text,)]
            case (Space.REAL, number) if natural_datatype(sql_type) == XSD + "integer":
                return [(str(number),)]
        return None

    def _pairs(self, rule: Rule, backwards: bool, rows: Iterable[Cells]) -> Iterator[Pair]:
        split = len(rule.subject.columns)
        subjects, objects = self._ids[rule.subject], self._ids[rule.object]
        for row in self._present(rule, rows):
            left, right = row[:split], row[split:]
            subject = subjects.get(left) or self.make(rule, rule.subject, left)
            object_ = objects.get(right) or self.make(rule, rule.object, right)
            yield (object_, subject) if backwards else (subject, object_)

    def _present(self, rule: Rule, rows: Iterable[Cells]) -> Iterator[Cells]:
        split = len(rule.subject.columns)
        left, right = set(rule.absent(rule.subject)), set(rule.absent(rule.object))
        return (row for row in rows if left.isdisjoint(row[:split]) and right.isdisjoint(row[split:]))

    def _fetch(
        self, rule: Rule, conditions: list[str], parameters: list[object], limit: str = ""
    ) -> list[Cells]:
        columns = ", ".join(map(rule.table.source.text, rule.columns)) or "1"
        rows = self._run(rule, f"SELECT {columns} {self._from(rule, conditions)}{limit}", parameters)
        return rows if rule.columns else [()] * bool(rows)

    def _from(self, rule: Rule, conditions: list[str]) -> str:
        present = [f"mapped.{quote(column)} IS NOT NULL" for column in rule.columns]
        return (
            f"FROM {rule.table.relation.sql} AS mapped WHERE {' AND '.join(conditions + present) or '1 = 1'}"
        )

    def _run(self, rule: Rule, sql: str, parameters: list[object]) -> list[Cells]:
        with rule.table.reading() as source:
            return cast(list[Cells], source.fetch(sql, parameters))
