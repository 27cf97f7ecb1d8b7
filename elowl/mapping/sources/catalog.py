"""Opens the source that an address names, once however many tables it gives."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Final, TypeAlias

from elowl.errors import LoadError
from elowl.mapping.sources.base import Source
from elowl.mapping.sources.duckdb_file import DUCKDB_MARK, DuckDBFile
from elowl.mapping.sources.files import Remote
from elowl.mapping.sources.frames import Frame, library_of
from elowl.mapping.sources.layout import Options
from elowl.mapping.sources.parquet import Parquet
from elowl.mapping.sources.postgresql import PostgreSQL, is_address
from elowl.mapping.sources.spreadsheets import Spreadsheet
from elowl.mapping.sources.sqlite import SQLite
from elowl.mapping.sources.workspace import Workspace

_CLUSTER_SCHEMES: Final = (
    "abfs",
    "abfss",
    "dbfs",
    "file",
    "gs",
    "hdfs",
    "s3",
    "s3a",
    "viewfs",
    "wasb",
    "wasbs",
)


Key: TypeAlias = tuple[str | int, Options]
"""An address or the identity of a data frame, and how the table is written."""


class Catalog:
    """Paths are relative to `folder`. A source is returned inside a snapshot."""

    def __init__(self, folder: Path, max_expansion: float) -> None:
        self._folder, self._max_expansion = folder, max_expansion
        self._wanted: dict[Key, set[str]] = defaultdict(set)
        self.sources: dict[Key, Source] = {}

    def expect(self, given: object, options: Options, columns: Iterable[str]) -> None:
        """Note the columns that a map reads, by which a file's header is found when it is opened."""
        self._wanted[identity(given), options].update(column.lower() for column in columns)

    @cached_property
    def _workspace(self) -> Workspace:
        return Workspace(LoadError)

    def source(self, given: object, options: Options) -> Source:
        key = address, _ = identity(given), options
        if key not in self.sources:
            source = self.sources[key] = (
                self._open(address, options)
                if isinstance(address, str)
                else Frame(given, self._workspace, len(self.sources), self._wanted[key])
            )
            source.begin()
            is_spreadsheet = isinstance(source, Spreadsheet)
            if not is_spreadsheet and (options.comment or options.skip or options.columns):
                raise LoadError(f"`comment`, `skip` and `columns` are for spreadsheets, not {source.label}")
            if options.sheet is not None and not (isinstance(source, Spreadsheet) and source.is_workbook):
                raise LoadError(f"{source.label} is not a workbook, so leave out `sheet`")
        return self.sources[key]

    def _open(self, address: str, options: Options) -> Source:
        if is_address(address):
            return PostgreSQL(address)
        if scheme := re.match(r"([\w+.:-]{2,})://", address):
            if scheme[1] in _CLUSTER_SCHEMES:
                return Remote(address)
            raise LoadError(
                f"{scheme[0]} is not supported; a source is a postgresql:// address, "
                "or the path of an SQLite, DuckDB, CSV, TSV, Excel or Parquet file"
            )
        path = self._folder / Path(address).expanduser()
        if path.suffix in (".duckdb", ".ddb") and path.is_file():
            return DuckDBFile(path)  # Reading its start would drop a lock that this process has on it.
        try:
            with open(path, "rb") as file:
                start = file.read(16)
        except OSError as error:
            if not path.is_dir():
                raise LoadError(f"cannot read {path}: {error.strerror}") from None
            start = b"PAR1"
        if start[8:12] == DUCKDB_MARK and b"\0" in start:
            return DuckDBFile(path)
        if start == b"SQLite format 3\0" or path.suffix in (".db", ".sqlite", ".sqlite3"):
            return SQLite(path)
        if path.suffix == ".parquet" or (start.startswith(b"PAR1") and path.suffix not in (".csv", ".tsv")):
            return Parquet(path, self._workspace, len(self.sources))
        wanted, options = self._wanted[address, options], replace(options, max_expansion=self._max_expansion)
        return Spreadsheet(path, self._workspace, len(self.sources), options, wanted)


def identity(source: object) -> str | int:
    """What tells one of a mapping's sources from another: its address, or which data frame it is."""
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    if library_of(source) is not None:
        return id(source)
    hint = "; call its collect()" if hasattr(source, "collect") else ""
    raise ValueError(
        "source must be text in quotes or, in Python, a path, a pandas or Polars DataFrame or an Arrow "
        f"table, not {type(source).__name__}{hint}"
    )
