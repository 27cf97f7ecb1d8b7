"""`Answers`, the result of a query."""

from __future__ import annotations

import sqlite3
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, Final, overload

from elowl.errors import ElowlError
from elowl.model.expressions import Literal
from elowl.model.ids import Node, local_name
from elowl.model.values import from_python, to_python, value_key
from elowl.names.spelling import is_opaque, printable, quote, spell_literal
from elowl.results import formats, tables
from elowl.results.formats import Rows
from elowl.syntax.cells import Cell, cells, ranks

if TYPE_CHECKING:
    from elowl.names.names import Names
    from elowl.store.store import Store
    from elowl.syntax.query import Query

_WRITERS: Final = {"csv": formats.to_csv, "tsv": formats.to_tsv, "json": formats.to_json}
FORMATS: Final = ("table", *_WRITERS)
_ROWS_IN_REPR: Final = 10
_ROWS_IN_NOTEBOOK: Final = 100


def _plain(cell: Cell) -> object:
    if isinstance(cell, str):
        return cell
    if not cell.language:
        return to_python(cell)
    from elowl.store.objects.entities import python_value

    return python_value(cell)


class Answers(Sequence[tuple[Any, ...]]):
    """The certain answers to a query: distinct rows of owlready2 individuals and Python values.

    The rows are sorted by IRI and by value, unless the query has ORDER BY. A Boolean query has one
    empty row if it holds and none if it does not. Later edits do not change the rows.
    """

    def __init__(
        self,
        query: Query,
        rows: Sequence[tuple[Node, ...]],
        store: Store,
        names: Names,
        caveats: tuple[str, ...] = (),
    ) -> None:
        self._variables = query.variables
        self._caveats = tuple(caveats)
        self._ordered = query.ordered
        self._found = list(dict.fromkeys(rows))
        self._cells = cells(chain.from_iterable(self._found), store.terms)
        self._store = store
        self._names = names

    @property
    def variables(self) -> tuple[str, ...]:
        """The name of each column, without its question mark."""
        return self._variables

    @property
    def caveats(self) -> tuple[str, ...]:
        """Why answers may be missing."""
        return self._caveats

    @property
    def complete(self) -> bool:
        """Whether these are known to be all the certain answers."""
        return not self._caveats

    def iris(self) -> list[tuple[Any, ...]]:
        """The rows, with individuals as IRI strings."""
        return list(self._rows.spelt(_plain))

    def serialize(self, format: str = "table") -> str:
        """The text of a `table`, or of the SPARQL result format `csv`, `tsv` or `json`."""
        if format == "table":
            return tables.to_text(self._rows, self._captions(self._rows))
        if format not in _WRITERS:
            raise ElowlError(f"unknown format {format!r}; use one of {', '.join(FORMATS)}")
        return _WRITERS[format](self._rows)

    def to_pandas(self) -> Any:
        """A DataFrame of `iris()` with a column for each variable."""
        try:
            import pandas
        except ImportError:
            raise ElowlError("to_pandas() needs pandas: pip install 'elowl[pandas]'") from None
        return pandas.DataFrame(self.iris(), columns=list(self._variables))

    def __len__(self) -> int:
        return len(self._found)

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return self._rows.replaced(self._objects(self._cells))

    @overload
    def __getitem__(self, index: int) -> tuple[Any, ...]: ...
    @overload
    def __getitem__(self, index: slice) -> list[tuple[Any, ...]]: ...
    def __getitem__(self, index: int | slice) -> tuple[Any, ...] | list[tuple[Any, ...]]:
        rows = self._some(self._rows.nodes[index] if isinstance(index, slice) else [self._rows.nodes[index]])
        objects = list(rows.replaced(self._objects(rows.cells)))
        return objects if isinstance(index, slice) else objects[0]

    def __contains__(self, row: object) -> bool:
        """A row holds individuals, IRIs, short names or values. With one column it needs no tuple."""
        items = row if isinstance(row, tuple | list) else (row,)
        if len(items) != len(self._variables):
            return False
        rows: list[tuple[Node, ...]] = [()]
        for item in items:
            rows = [(*start, node) for start in rows for node in self._nodes_for(item)]
        return not self._row_set.isdisjoint(rows)

    def __repr__(self) -> str:
        if not self._variables:
            return f"<Answers: {self._rows.verdict}{'' if self.complete else ', may be incomplete'}>"
        shown = self._some(self._rows.nodes[:_ROWS_IN_REPR])
        table = tables.to_text(shown, self._captions(shown))
        return f"{table}({self._count(shown)}{'' if self.complete else ', may be incomplete'})"

    def _repr_html_(self) -> str:
        shown = self._some(self._rows.nodes[:_ROWS_IN_NOTEBOOK])
        notes = [self._count(shown)] if self._variables else []
        notes += [f"May be incomplete: {caveat}" for caveat in self._caveats]
        return tables.to_html(shown, self._captions(shown), notes)

    def _count(self, shown: Rows) -> str:
        total = f"{len(self):,} answer{'s' * (len(self) != 1)}"
        return total if len(shown.nodes) == len(self) else f"the first {len(shown.nodes)} of {total}"

    @cached_property
    def _rows(self) -> Rows:
        nodes = self._found
        if not self._ordered:
            rank = ranks(self._cells).__getitem__
            nodes = sorted(nodes, key=lambda row: tuple(map(rank, row)))
        return Rows(self._variables, nodes, self._cells)

    def _some(self, nodes: Sequence[tuple[Node, ...]]) -> Rows:
        return Rows(self._variables, nodes, {node: self._cells[node] for row in nodes for node in row})

    @cached_property
    def _row_set(self) -> frozenset[tuple[Node, ...]]:
        return frozenset(self._found)

    @cached_property
    def _nodes_by_key(self) -> dict[tuple[str, Hashable], list[Node]]:
        table: dict[tuple[str, Hashable], list[Node]] = {}
        for node, cell in self._cells.items():
            keys: list[tuple[str, Hashable]]
            if isinstance(cell, str):
                keys = [("iri", cell), ("python", cell), ("python", local_name(cell))]
            else:
                value = to_python(cell)
                keys = [("value", value_key(cell)), ("python", value if value is not bool(value) else None)]
            for key in keys:
                table.setdefault(key, []).append(node)
        return table

    def _nodes_for(self, item: object) -> list[Node]:
        if isinstance(iri := getattr(item, "iri", None), str):
            return self._nodes_by_key.get(("iri", iri), [])
        try:
            found = self._nodes_by_key.get(("value", value_key(from_python(item))), [])
        except ElowlError:
            return []
        exact = isinstance(item, bool | Literal) or hasattr(item, "lang")
        return found if exact else found + self._nodes_by_key.get(("python", item), [])

    def _objects(self, wanted: Mapping[Node, Cell]) -> dict[Node, Any]:
        try:
            found = self._store.entities(wanted)
        except sqlite3.ProgrammingError:
            raise ElowlError(
                "the World of these individuals is closed; iris() still gives the rows"
            ) from None
        return {node: found.get(node, cell) for node, cell in wanted.items()}

    def _captions(self, rows: Rows) -> dict[Node, str]:
        """What a table shows for each node: a short name, with the label if the name is opaque."""
        iris = {node: cell for node, cell in rows.cells.items() if isinstance(cell, str)}
        try:
            names = self._names.abbreviate(iris)
            labels = self._names.labels(node for node, iri in iris.items() if is_opaque(local_name(iri)))
        except sqlite3.ProgrammingError:  # The World is closed.
            names, labels = iris, {}
        captions = {node: printable(name) for node, name in names.items()}
        for node, label in labels.items():
            if label != names[node]:
                captions[node] += " " + quote(label, "'")
        captions.update(
            (node, spell_literal(cell)) for node, cell in rows.cells.items() if isinstance(cell, Literal)
        )
        return captions
