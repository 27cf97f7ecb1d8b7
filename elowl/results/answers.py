"""`Answers`, the result of a query."""

from __future__ import annotations

import io
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, product
from typing import TYPE_CHECKING, Any, Final, Self, overload

from elowl.errors import ElowlError
from elowl.helpers.allocation import collector_paused
from elowl.model.expressions import Literal
from elowl.model.ids import Node, local_name
from elowl.model.values import from_python, to_python, value_key
from elowl.results import tables
from elowl.results.descriptions import (
    Descriptions,
    KeptDescriptions,
    StoreDescriptions,
    captions,
    labels_of,
    plain_value,
)
from elowl.results.formats import WRITERS, written
from elowl.results.rows import Form, Rows
from elowl.syntax.cells import UNBOUND, Cell, cells

if TYPE_CHECKING:
    from elowl.names.names import Names
    from elowl.store.store import Store
    from elowl.syntax import Query

FORMATS: Final = ("table", *WRITERS)
_ROWS_IN_REPR: Final = 10
_ROWS_IN_NOTEBOOK: Final = 100
_ROWS_IN_CHUNK: Final = 16_384
_FIRST_OBJECTS: Final = 64
"""A loop gets the owlready2 objects of so many rows at first, and of twice as many each time after that."""


@dataclass(frozen=True, slots=True)
class Head:
    """The columns of a result that has no query."""

    variables: tuple[str, ...]
    ordered: bool = False
    """Whether the rows come in their final order. Otherwise they are sorted."""


class Answers(Sequence[tuple[Any, ...]]):
    """The certain answers to a query: rows of owlready2 entities and Python values, with None for no value.

    The rows are sorted by IRI and by value, unless the query has ORDER BY. A Boolean query has one empty row
    if it holds and none if it does not. CONSTRUCT and DESCRIBE have a row for each triple. Later edits do not
    change the rows. A pickled copy has no World, so it gives entities as IRIs.
    """

    def __init__(
        self,
        query: Query | Head,
        rows: Iterable[tuple[Node, ...]],
        store: Store,
        names: Names,
        caveats: tuple[str, ...] = (),
        *,
        possible: Collection[tuple[Node, ...]] | None = None,
        given: Mapping[Node, Cell] | None = None,
        duplicates: bool = False,
        form: Form | None = None,
        leading: Mapping[Node, int] | None = None,
        notes: Sequence[str] = (),
        sound: bool = True,
    ) -> None:
        """Reasoner makes these from rows of ids.

        `given` has the cells of ids that the store does not know. Rows whose first cell is in `leading` come
        first, in the order of its numbers. `sound` is false if the caveats bear on a negation or a count.
        """
        nodes = list(rows if duplicates or isinstance(rows, Set) else dict.fromkeys(rows))
        used = set(chain.from_iterable(nodes))
        own = {node: given[node] for node in used & given.keys()} if given else {}
        form = form or (Form.ROWS if query.variables else Form.BOOLEAN)
        self._found = Rows(query.variables, nodes, cells(used - own.keys(), store.terms) | own, form)
        self._ordered, self._leading = query.ordered, leading
        self._caveats, self._notes = tuple(caveats), tuple(notes)
        self._sound = sound or not caveats
        self._descriptions: Descriptions = StoreDescriptions(store, names)
        self._possible: Answers | None = None
        if possible is not None and caveats:
            head = Head(query.variables)
            self._possible = Answers(head, possible, store, names, self._caveats, given=given, form=form)

    @property
    def variables(self) -> tuple[str, ...]:
        """The name of each column, without its question mark."""
        return self._found.variables

    @property
    def caveats(self) -> tuple[str, ...]:
        """Why answers may be missing."""
        return self._caveats

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks on the query that do not bear on `complete`, such as a count of rows with blank nodes."""
        return self._notes

    @property
    def complete(self) -> bool:
        """Whether these are known to be all the certain answers."""
        return not self._caveats

    @property
    def sound(self) -> bool:
        """Whether every row is known to be right.

        It is false only if a pattern that may lack rows stands under a negation, OPTIONAL or an aggregate.
        """
        return self._sound

    @property
    def possible(self) -> Answers | None:
        """The rows that were neither proved nor refuted, or None if there is no upper bound.

        Every certain answer is among these answers or among those rows. A complete result has no such row.
        """
        return self._with_rows(self._found.only([])) if self.complete else self._possible

    def iris(self) -> list[tuple[Any, ...]]:
        """The rows, with entities as IRI strings and blank nodes as `_:label`."""
        with collector_paused():
            return list(self._rows.spelt(plain_value))

    def serialize(self, format: str | None = None, *, labels: bool = False, width: int | None = None) -> str:
        """The text of a `table`, or of the SPARQL result format `csv`, `tsv`, `json` or `xml`.

        The triples of CONSTRUCT and DESCRIBE can also be `turtle`, which is their default, `ntriples`,
        `rdfxml` or `jsonld`. `labels` adds a column of labels after each column of names, and `width` folds a
        table into that many characters.
        """
        return "".join(self.chunks(format, labels=labels, width=width))

    def chunks(
        self, format: str | None = None, *, labels: bool = False, width: int | None = None
    ) -> Iterator[str]:
        """The text of `serialize` a piece at a time."""
        is_graph = self._found.form is Form.GRAPH
        format = format or ("turtle" if is_graph else "table")
        if format not in FORMATS or (is_graph and format == "xml"):
            return iter([self._as_graph(format)])
        rows = self._labelled() if labels else self._rows
        # A short name is shown if no other cell has it, so a table's captions are made together.
        pages = [rows] if format == "table" else rows.pages(_ROWS_IN_CHUNK)
        return _written(pages, self._descriptions, format, labels, width)

    def to_pandas(self, labels: bool = False) -> Any:
        """A DataFrame of `iris()`. `labels` adds a column of labels after each column of names."""
        try:
            import pandas
        except ImportError:
            raise ElowlError("to_pandas() needs pandas: pip install 'elowl[pandas]'") from None
        rows = self._labelled() if labels else self._rows
        values = list(rows.spelt(plain_value))
        frame = pandas.DataFrame(values, columns=list(rows.variables))
        for place, variable in enumerate(rows.variables):
            # pandas would make floats of integers with gaps, and round the large ones.
            if frame.dtypes.iloc[place].kind == "f" and UNBOUND in rows.column(place):
                frame[variable] = pandas.array([row[place] for row in values])
        return frame

    def to_rdflib(self) -> Any:
        """The triples of CONSTRUCT or DESCRIBE, as an rdflib Graph."""
        from elowl.results.graphs import to_rdflib

        if self._found.form is not Form.GRAPH:
            raise ElowlError("only the result of CONSTRUCT or DESCRIBE is a graph")
        return to_rdflib([self._found], self._descriptions.prefixes)

    def __len__(self) -> int:
        return len(self._found.nodes)

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return chain.from_iterable(map(self._with_objects, self._rows.pages(_FIRST_OBJECTS)))

    @overload
    def __getitem__(self, index: int) -> tuple[Any, ...]: ...
    @overload
    def __getitem__(self, index: slice) -> list[tuple[Any, ...]]: ...
    def __getitem__(self, index: int | slice) -> tuple[Any, ...] | list[tuple[Any, ...]]:
        if isinstance(index, slice):
            return list(self._with_objects(self._rows.only(self._rows.nodes[index])))
        return next(self._with_objects(self._rows.only([self._rows.nodes[index]])))

    def __contains__(self, row: object) -> bool:
        """A row holds entities, IRIs, short names, values or None. With one column it needs no tuple."""
        items = row if isinstance(row, tuple | list) else (row,)
        if len(items) != len(self.variables):
            return False
        return not self._row_set.isdisjoint(product(*map(self._nodes_for, items)))

    def __repr__(self) -> str:
        doubt = "" if self.complete else f", {self._risk}"
        if self._found.form is Form.BOOLEAN:
            return f"<Answers: {self._found.verdict}{doubt}>"
        shown = self._rows.only(self._rows.nodes[:_ROWS_IN_REPR])
        table = tables.to_text(shown, captions(self._descriptions, shown.cells), tables.terminal_width())
        return f"{table}({self._count(shown)}{doubt})" + "".join(f"\nNote: {note}" for note in self._notes)

    def _repr_html_(self) -> str:
        shown = self._rows.only(self._rows.nodes[:_ROWS_IN_NOTEBOOK])
        notes = [] if shown.form is Form.BOOLEAN else [self._count(shown)]
        notes += [f"{self._risk.capitalize()}: {caveat}" for caveat in self._caveats]
        notes += [f"Note: {note}" for note in self._notes]
        return tables.to_html(shown, captions(self._descriptions, shown.cells), notes)

    def __getstate__(self) -> dict[str, object]:
        kept = KeptDescriptions.of(self._descriptions, self._found.cells)
        return vars(self._with_rows(self._rows)) | {"_descriptions": kept, "_possible": self._possible}

    def __copy__(self) -> Self:
        return self  # It never changes, and a copy by way of pickling would lose the World.

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _with_rows(self, rows: Rows) -> Answers:
        """A result like this one, with other rows that are in their final order."""
        other = object.__new__(Answers)
        other._found, other._ordered, other._leading = rows, True, None
        other._caveats, other._descriptions, other._possible = self._caveats, self._descriptions, None
        other._notes, other._sound = self._notes, self._sound
        return other

    @property
    def _risk(self) -> str:
        """What the caveats mean for the rows."""
        return "may be incomplete" if self._sound else "may be incomplete or wrong"

    def _count(self, shown: Rows) -> str:
        noun = "triple" if shown.form is Form.GRAPH else "answer"
        total = f"1 {noun}" if len(self) == 1 else f"{len(self):,} {noun}s"
        return total if len(shown.nodes) == len(self) else f"the first {len(shown.nodes)} of {total}"

    @cached_property
    def _rows(self) -> Rows:
        """The rows in their final order."""
        rows = self._found if self._ordered else self._found.sorted()
        if leading := self._leading:
            last = max(leading.values()) + 1
            return replace(rows, nodes=sorted(rows.nodes, key=lambda row: leading.get(row[0], last)))
        return rows

    def _labelled(self) -> Rows:
        return self._rows.labelled(labels_of(self._descriptions, self._found.cells))

    def _as_graph(self, format: str) -> str:
        from elowl.results import graphs

        is_graph = self._found.form is Form.GRAPH
        if graphs.OTHER_NAMES.get(format, format) not in graphs.FORMATS:
            known = (*FORMATS, *graphs.FORMATS) if is_graph else FORMATS
            raise ElowlError(f"unknown format {format!r}; use one of {', '.join(known)}")
        if not is_graph:
            raise ElowlError(f"{format} is for CONSTRUCT and DESCRIBE; use one of {', '.join(FORMATS)}")
        output = io.BytesIO()
        graphs.write_graph([self._rows], output, format, self._descriptions.prefixes)
        return output.getvalue().decode()

    def _with_objects(self, rows: Rows) -> Iterator[tuple[Any, ...]]:
        found = self._descriptions.objects(rows.cells)
        others = {node: plain_value(cell) for node, cell in rows.cells.items() if node not in found}
        return rows.replaced({**found, **others})

    @cached_property
    def _row_set(self) -> frozenset[tuple[Node, ...]]:
        return frozenset(self._found.nodes)

    @cached_property
    def _nodes_by_key(self) -> dict[tuple[str, Hashable], list[Node]]:
        """The ids of the cells, by IRI, by data value, and by the Python objects that can stand for them."""
        table: dict[tuple[str, Hashable], list[Node]] = {}
        for node, cell in self._found.cells.items():
            keys: list[tuple[str, Hashable]]
            if isinstance(cell, str):
                keys = [("iri", cell), ("python", cell), ("python", local_name(cell))]
            else:
                value = to_python(cell)
                keys = [("value", value_key(cell))]
                if not isinstance(value, bool):  # Or True would be found as 1.
                    keys.append(("python", value))
            for key in keys:
                table.setdefault(key, []).append(node)
        return table

    def _nodes_for(self, item: object) -> list[Node]:
        if item is None:
            return [UNBOUND]
        if isinstance(storid := getattr(item, "storid", None), int) and storid < 0:
            return [storid]  # owlready2's object for a blank node.
        if isinstance(iri := getattr(item, "iri", None), str):
            return self._nodes_by_key.get(("iri", iri), [])
        try:
            found = self._nodes_by_key.get(("value", value_key(from_python(item))), [])
        except ElowlError:
            return []
        exact = isinstance(item, bool | Literal) or hasattr(item, "lang")
        return found if exact else found + self._nodes_by_key.get(("python", item), [])


def serialized(pages: Iterable[Answers], format: str | None, width: int | None = None) -> Iterator[str]:
    """The text of a result that comes in one page or more, a piece at a time."""
    pages = iter(pages)
    first = next(pages)
    if first._found.form is Form.GRAPH or (format or "table") not in FORMATS:  # Triples are one page.
        return first.chunks(format, width=width)
    rows = (page._rows for page in chain([first], pages))
    return _written(rows, first._descriptions, format or "table", False, width)


def _written(
    pages: Iterable[Rows], source: Descriptions, format: str, labels: bool, width: int | None
) -> Iterator[str]:
    if format != "table":
        return written(format, pages)
    return tables.text_pieces(
        ((rows, captions(source, rows.cells, labels=not labels)) for rows in pages), width
    )
