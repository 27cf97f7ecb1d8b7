"""Fetches the assertions of one rule: all of them, or those about one node by bound parameters."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Final, TypeAlias

from elowl.errors import LoadError, QueryError
from elowl.helpers.allocation import collector_paused
from elowl.helpers.grouping import grouped
from elowl.helpers.thresholds import THRESHOLDS
from elowl.mapping.cells import ValueColumn
from elowl.mapping.columns import Columns
from elowl.mapping.rules import ClassColumn, FixedClass, Maker, Rule
from elowl.mapping.templates import IriColumn, Template, expand
from elowl.mapping.vocabulary import Vocabulary
from elowl.model.ids import THING, Concept, Node, is_literal
from elowl.model.terms import Terms
from elowl.model.values import LANG_STRING, STRING, Space, Text, value_of

Cells: TypeAlias = tuple[str, ...]
Pair: TypeAlias = tuple[int, int]
Side: TypeAlias = tuple[Rule, bool]
"""A rule's subject (False) or its object (True)."""

_ROWS_PER_NODE: Final = 32
"""Once a node has been asked about for every so many rows, all the rows get their ids together."""


class Reader:
    """Yields (subject, object) pairs or, `backwards`, (object, subject) pairs.

    A retrieval looks up node after node. Once those look-ups have cost as much as a scan would, the
    rule's rows are read whole and kept. So a Reader serves one state of the tables. Rows stay text until
    they are asked for, since making an id costs more than reading a row.
    """

    def __init__(self, terms: Terms, vocabulary: Vocabulary) -> None:
        self.terms = terms
        self.vocabulary = vocabulary
        self.columns = Columns()
        self._ids: dict[Maker, dict[Cells, int]] = defaultdict(dict)
        self._classes: dict[Rule, Counter[Concept]] = {}
        self._class_cells: dict[Rule, dict[Cells, Concept]] = {}
        self._counts: dict[Rule, tuple[int, int]] = {}
        self._lookups: Counter[Rule] = Counter()
        self._asked: Counter[Side] = Counter()
        self._rows: dict[Rule, list[Cells]] = {}
        self._by_cells: dict[Side, dict[Cells, list[Cells]]] = {}
        self._by_id: dict[Side, dict[int, list[Cells]]] = {}

    def rows(self, rule: Rule) -> list[Cells]:
        """The distinct cells of the rule's columns, in all the rows that make an assertion."""
        if rule not in self._rows:
            with collector_paused():
                self._rows[rule] = self.select(rule, distinct=True)
        return self._rows[rule]

    def members(self, rule: Rule, classes: Set[Concept]) -> list[Pair]:
        """The pairs of a class rule that have one of `classes`."""
        parameters: list[object] = []
        if rule not in self._rows and isinstance(rule.object, ClassColumn):
            condition = self.of_classes(rule, classes, parameters)
            if condition is not None:
                return self._pairs(rule, False, self.select(rule, [condition], parameters, distinct=True))
        index = self._index_by_id((rule, True))
        return self._pairs(rule, False, [row for concept in index.keys() & classes for row in index[concept]])

    def of_classes(self, rule: Rule, classes: Set[Concept], parameters: list[object]) -> str | None:
        """The condition that a rule's class column names one of `classes`, if it is a single column."""
        if len(rule.object.columns) != 1:
            return None
        self.classes(rule)
        cells = [cell for (cell,), concept in self._class_cells[rule].items() if concept in classes]
        return self.columns.among(rule.table, rule.object.columns[0], cells, parameters)

    def pairs(self, rule: Rule, backwards: bool, node: Node | None = None, first: bool = False) -> list[Pair]:
        """All the pairs, or those that start with `node`. With `first`, one of the latter is enough."""
        if node is None:
            return self._pairs(rule, backwards, self.rows(rule))
        rows = self._rows_of((rule, backwards), node, first)
        return self._pairs(rule, backwards, rows[:1] if first else rows)

    def pairs_of_all(self, rule: Rule, backwards: bool, nodes: Sequence[Node]) -> list[Pair]:
        """The pairs that start with any of the nodes."""
        side = (rule, backwards)
        self._asked[side] += len(nodes)
        enough = self._asked[side] * _ROWS_PER_NODE
        if side in self._by_id or (
            self._asked[side] >= THRESHOLDS.table_few_lookups and self.count(rule, enough) < enough
        ):
            index = self._index_by_id(side)
            rows = [row for node in nodes for row in index.get(node, ())]
        else:
            rows = [row for node in nodes for row in self._rows_of(side, node, False)]
        return self._pairs(rule, backwards, rows)

    def cells_of(self, rule: Rule, node: Node) -> list[Cells]:
        """The object's cells in the rows whose subject is `node`."""
        return [row[rule.span(True)] for row in self._rows_of((rule, False), node, False)]

    def rows_with(self, rule: Rule, backwards: bool, cells: Cells, first: bool = False) -> list[Cells]:
        """The rows in which the subject's columns, or the object's, hold `cells`."""
        if rule in self._rows or self._scan_pays(rule):
            return self._index_by_cells(rule, backwards).get(cells, [])
        conditions: list[str] = []
        parameters: list[object] = []
        for column, cell in zip(rule.maker(backwards).columns, cells, strict=True):
            expression, values = rule.table.keys(column, cell)
            if not values or "\0" in cell:
                return []
            marks = ", ".join(f"${len(parameters) + n + 1}" for n in range(len(values)))
            conditions.append(f"{expression} IN ({marks})")
            parameters += values
        span = rule.span(backwards)
        for limit in [1, None] if first else [None]:
            # The database's equality can be looser than that of text: 7 = '007'.
            rows = self.select(rule, conditions, parameters, limit)
            exact = [row for row in rows if row[span] == cells]
            if exact or not rows:
                break
        return exact

    def count(self, rule: Rule, limit: int) -> int:
        """Roughly how many rows make an assertion: empty cells count too. Counting may stop at `limit`."""
        if rule in self._rows:
            return len(self._rows[rule])
        count, reached = self._counts.get(rule, (0, 0))
        if count == reached < limit:
            rows = f"SELECT 1 {rule.table.rows(rule.columns)} LIMIT {limit:d}"
            ((text,),) = rule.table.fetch(f"SELECT CAST(count(*) AS TEXT) FROM ({rows}) AS counted")
            count, _ = self._counts[rule] = int(text), limit
        return min(count, limit)

    def classes(self, rule: Rule) -> Mapping[Concept, int]:
        """The classes that a rule's class column names, each with its number of rows."""
        if rule not in self._classes:
            columns = ", ".join(map(rule.table.text, rule.object.columns))
            groups = ", ".join(self.columns.grouping(rule.table, each) for each in rule.object.columns)
            sql = f"SELECT {columns}, CAST(count(*) AS TEXT) {self.columns.rows(rule)} GROUP BY {groups}"
            counts: Counter[Concept] = Counter()
            rows = sorted(rule.table.fetch(sql))
            concepts = self.ids(rule, True, [row[:-1] for row in rows])
            for row, concept in zip(rows, concepts, strict=True):
                counts[concept] += int(row[-1])
            self._class_cells[rule] = {row[:-1]: concept for row, concept in zip(rows, concepts, strict=True)}
            self._classes[rule] = counts
        return self._classes[rule]

    def iris_ending(self, rule: Rule, maker: IriColumn, suffix: str) -> list[str]:
        """The IRIs made from those cells of a column that end in `suffix`."""
        text = rule.table.text(maker.columns[0])
        ending = f"substr({text}, length({text}) - {len(suffix) - 1}) = $1"
        rows = rule.table.fetch(f"SELECT DISTINCT {text} {rule.rows([ending])}", [suffix])
        return [iri for (cell,) in rows if (iri := expand(cell, dict(maker.prefixes)))]

    def select(
        self,
        rule: Rule,
        conditions: Sequence[str] = (),
        parameters: Sequence[object] = (),
        limit: int | None = None,
        distinct: bool = False,
    ) -> list[Cells]:
        """The cells of the rule's columns, in the rows that make an assertion and meet the conditions."""
        columns = ", ".join(map(rule.table.text, rule.columns)) or "1"
        sql = f"SELECT {'DISTINCT ' if distinct else ''}{columns} {rule.rows(conditions)}"
        rows = rule.table.fetch(sql if limit is None else f"{sql} LIMIT {limit:d}", parameters)
        return rows if rule.columns else [()] * bool(rows)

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
                    return self.terms.value(maker.literal(*cells))
                case ClassColumn():
                    return self._class(maker, cells)
                case _:
                    return self.terms.intern(maker.fill(cells))
        except ValueError as error:
            columns = " and ".join(map(repr, maker.columns[: 1 if isinstance(maker, ValueColumn) else None]))
            raise LoadError(
                f"{rule.table.place}: column {columns} of {rule.table.source.label}: {error}"
            ) from None

    def _class(self, maker: ClassColumn, cells: Cells) -> Concept:
        """An unknown class that is skipped leaves only owl:Thing."""
        name = "".join(piece + cell for piece, cell in zip(maker.pieces, (*cells, ""), strict=True))
        if maker.skip_unknown and not self.vocabulary.is_class(name):
            return THING
        try:
            concept = self.vocabulary.cell_concept(name)
        except QueryError as error:
            advice = "To pass over such cells, add skip_unknown_classes = true."
            for mark in "|;,":
                if mark in name and self.vocabulary.is_class(name.partition(mark)[0].strip()):
                    advice = f'If the cell holds several, add split.{maker.columns[0]} = "{mark}".'
            raise ValueError(f"{error}\n{advice}") from None
        return concept if maker.some is None else self.vocabulary.existential(maker.some, concept)

    def _rows_of(self, side: Side, node: Node, first: bool) -> list[Cells]:
        rule, backwards = side
        if (
            side not in self._by_id
            and (spellings := self._spellings(rule.maker(backwards), node)) is not None
        ):
            return [row for cells in spellings for row in self.rows_with(rule, backwards, cells, first)]
        if rule not in self._rows and (rows := self._rows_with_number(*side, node)) is not None:
            return rows
        return self._index_by_id(side).get(node, [])

    def _rows_with_number(self, rule: Rule, backwards: bool, node: Node) -> list[Cells] | None:
        """The rows whose object is a number, if it is one and the source can look numbers up."""
        maker = rule.maker(backwards)
        if not isinstance(maker, ValueColumn) or maker.columns[0] in rule.table.separators:
            return None
        match value_of(self.terms.literal(node)):
            case (Space.REAL, number):
                column = maker.columns[0]
                test = rule.table.source.number_test(column, rule.table.sql_type(column), number)
                if test is not None and not self._scan_pays(rule):
                    rows = self.select(rule, [test[0]], test[1])
                    return [row for row in rows if self.make(rule, maker, row[rule.span(backwards)]) == node]
        return None

    def _index_by_cells(self, rule: Rule, backwards: bool) -> dict[Cells, list[Cells]]:
        if (rule, backwards) not in self._by_cells:
            span = rule.span(backwards)
            with collector_paused():
                self._by_cells[rule, backwards] = grouped((row[span], row) for row in self.rows(rule))
        return self._by_cells[rule, backwards]

    def _index_by_id(self, side: Side) -> dict[int, list[Cells]]:
        if side not in self._by_id:
            rows = self.rows(side[0])
            with collector_paused():
                self._by_id[side] = grouped(zip(self._nodes(*side, rows), rows, strict=True))
        return self._by_id[side]

    def _scan_pays(self, rule: Rule) -> bool:
        self._lookups[rule] += 1
        lookups = self._lookups[rule]
        indexed = rule.table.source.indexed
        if (
            lookups < (THRESHOLDS.table_few_lookups if indexed else THRESHOLDS.file_few_lookups)
            or lookups.bit_count() > 1
        ):
            return False
        rows = lookups * (THRESHOLDS.table_rows_per_lookup if indexed else THRESHOLDS.file_rows_per_lookup)
        return self.count(rule, rows) < rows

    def spellings(self, maker: Template | IriColumn, nodes: Iterable[Node]) -> list[Cells]:
        """The cells from which any of the individuals is made."""
        return [cells for iri in self.terms.iris(nodes).values() for cells in maker.invert(iri)]

    def _spellings(self, maker: Maker, node: Node) -> list[Cells] | None:
        """The cells from which `node` is made, or None if they cannot be listed."""
        if isinstance(maker, Template | IriColumn):
            return self.spellings(maker, [node])
        if not isinstance(maker, ValueColumn) or not is_literal(node):
            return []
        match value_of(self.terms.literal(node)):
            case (Space.TEXT, Text(text, language)) if maker.datatype in (STRING, LANG_STRING):
                if language != maker.language:
                    return []
                return [(text,)] if maker.is_text else [(text, "text"), (text, "blob")]
        return [] if maker.is_text else None

    def _pairs(self, rule: Rule, backwards: bool, rows: Sequence[Cells]) -> list[Pair]:
        subjects, objects = self._nodes(rule, False, rows), self._nodes(rule, True, rows)
        return list(zip(objects, subjects, strict=True) if backwards else zip(subjects, objects, strict=True))

    def _nodes(self, rule: Rule, backwards: bool, rows: Sequence[Cells]) -> list[int]:
        """The id that one side of a rule makes of each row."""
        span = rule.span(backwards)
        return self.ids(rule, backwards, [row[span] for row in rows])

    def ids(self, rule: Rule, backwards: bool, cells: Sequence[Cells]) -> list[int]:
        """The id that one side of a rule makes of each choice of its cells."""
        maker = rule.maker(backwards)
        ids = self._ids[maker]
        new = list(dict.fromkeys(each for each in cells if each not in ids))
        if new[1:] and isinstance(maker, Template):
            ids.update(zip(new, self.terms.intern_all(list(map(maker.fill, new))), strict=True))
        else:
            ids.update((each, self._make(rule, maker, each)) for each in new)
        return [ids[each] for each in cells]
