"""A pandas or Polars data frame, or an Arrow table, as a source. Their libraries are never imported here."""

import sys
from collections.abc import Hashable, Set
from dataclasses import replace
from typing import Any, Final

from elowl.errors import LoadError
from elowl.mapping.sources.base import Relation, quote
from elowl.mapping.sources.workspace import Workspace
from elowl.mapping.sources.workspace_tables import WorkspaceTable

_CLASSES: Final = {"pandas": ("DataFrame",), "polars": ("DataFrame",), "pyarrow": ("Table", "RecordBatch")}
_UNIFORM: Final = ("string", "bytes", "boolean", "date", "datetime", "time", "timedelta", "decimal", "empty")
"""What pandas can say of a column of Python objects that DuckDB reads without guessing."""
_FLOATS: Final = ("DOUBLE", "FLOAT")


def library_of(source: object) -> str | None:
    """The name of the library whose data frame this is."""
    for name, classes in _CLASSES.items():
        if any(isinstance(source, getattr(sys.modules.get(name), each, ())) for each in classes):
            return name
    return None


class Frame(WorkspaceTable):
    """A frame can be edited in place, so each snapshot compares it with a copy, and reads that copy.

    Only the `wanted` columns, which are in lower case, are compared and read. A SELECT wants them all.
    """

    in_memory = True

    def __init__(self, frame: Any, workspace: Workspace, number: int, wanted: Set[str]) -> None:
        super().__init__("the data frame", "frame", workspace, number)
        self._frame, self._library = frame, library_of(frame)
        self._wanted: Set[str] | None = wanted
        self._copy: Any = None

    def relation(self, table: str | None, select: str | None) -> Relation:
        if select is not None and self._wanted is not None:
            self._wanted = None
            self.begin()
        relation = super().relation(table, select)
        unread = dict.fromkeys(self._names(), "") if select is None else {}
        types = {name: "duration" if kind == "INTERVAL" else kind for name, kind in relation.columns.items()}
        return replace(relation, columns=unread | types)

    def begin(self) -> Hashable:
        current = self._columns()
        if self._copy is None or self._differs(current):
            self._copy = current.copy() if self._library == "pandas" else current
            self._token = object()
        return self._token

    def end(self, failed: bool) -> None: ...

    def _differs(self, current: Any) -> bool:
        if self._library == "pyarrow":  # It cannot be edited.
            return bool(current.schema != self._copy.schema)
        try:
            return list(current.dtypes) != list(self._copy.dtypes) or not current.equals(self._copy)
        except (TypeError, ValueError):  # Some objects in cells cannot be compared.
            return True

    def _names(self) -> list[str]:
        """The names of the columns. The named levels of a pandas index are columns too."""
        frame = self._frame
        if self._library != "pandas":
            return list(frame.schema.names if self._library == "pyarrow" else frame.columns)
        return list(map(str, (*frame.columns, *self._index_levels())))

    def _index_levels(self) -> list[Hashable]:
        frame = self._frame
        return [name for name in frame.index.names if name is not None and name not in frame.columns]

    def _columns(self) -> Any:
        """A frame of the columns that are read, or of the first if the mapping names none that it has."""
        names = self._names()
        if not names:
            raise LoadError(f"{self.label} has no columns")
        places = [n for n, name in enumerate(names) if self._wanted is None or name.lower() in self._wanted]
        chosen = [names[place] for place in places or [0]]
        lower = [name.lower() for name in chosen]
        if twice := [name for name in chosen if lower.count(name.lower()) > 1]:
            raise LoadError(f"{self.label} has two columns named {twice[0]!r}; rename one")
        frame = self._frame
        if self._library == "polars":
            return frame[chosen]
        if self._library == "pyarrow":
            return frame.select(chosen)
        levels = map(frame.index.get_level_values, self._index_levels())
        columns = [*(column for _, column in frame.items()), *levels]
        arrays = {names[place]: columns[place].array for place in places or [0]}
        return sys.modules["pandas"].DataFrame(arrays, copy=False)

    def define(self, rows: bool) -> None:
        """NaN becomes NULL, since it stands for no value in a frame."""
        connection, view = self.workspace.connection, f"{self._name}_frame"
        connection.register(view, self._readable())
        try:
            cells = ", ".join(
                f"NULLIF({name}, 'NaN') AS {name}" if kind in _FLOATS else name
                for name, kind in ((quote(str(n)), kind) for n, kind, *_ in self._execute(f"DESCRIBE {view}"))
            )
            limit = "" if rows else " LIMIT 0"
            self._execute(f"CREATE OR REPLACE TABLE {self._name} AS SELECT {cells} FROM {view}{limit}")
        finally:
            connection.unregister(view)

    def _readable(self) -> Any:
        """The copy in a form that DuckDB reads whole, and without any library that the user may lack."""
        if self._library == "pandas":
            return sys.modules["pandas"].DataFrame(
                {n: _uniform(c) for n, c in self._copy.items()}, copy=False
            )
        return _ArrowStream(self._copy)


class _ArrowStream:
    """Shows DuckDB a frame through Arrow's C interface alone."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._frame.__arrow_c_stream__(requested_schema)


def _uniform(column: Any) -> Any:
    """A pandas column with one type. DuckDB would guess one from a sample, and round long integers."""
    pandas = sys.modules["pandas"]
    if isinstance(column.dtype, pandas.CategoricalDtype):
        column = column.astype(object)
    if isinstance(column.dtype, pandas.PeriodDtype | pandas.IntervalDtype):
        return column.astype(object).map(str, na_action="ignore")
    if column.dtype != object or (kind := pandas.api.types.infer_dtype(column)) in _UNIFORM:
        return column
    numbers = column.dropna()
    if kind in ("integer", "integer-na") and numbers.abs().max() < 1 << 63:
        return column.astype("Int64")
    if kind in ("floating", "mixed-integer-float") and numbers.abs().max() < 1 << 53:
        return column.astype("Float64")
    return column.map(str, na_action="ignore")
