"""Opens the source that an address names, once however many tables it gives."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Final

from elowl.errors import LoadError
from elowl.mapping.sources.base import Source
from elowl.mapping.sources.files import Remote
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


class Catalog:
    """Paths are relative to `folder`. A source is returned inside a snapshot."""

    def __init__(self, folder: Path, max_expansion: float) -> None:
        self._folder, self._max_expansion = folder, max_expansion
        self._workspace: Workspace | None = None
        self._wanted: dict[tuple[str, Options], set[str]] = defaultdict(set)
        self.sources: dict[tuple[str, Options], Source] = {}

    def expect(self, address: str, options: Options, columns: Iterable[str]) -> None:
        """Note the columns that a map reads, by which a file's header is found when it is opened."""
        self._wanted[address, options].update(column.lower() for column in columns)

    def source(self, address: str, options: Options) -> Source:
        key = (address, options)
        if key not in self.sources:
            source = self.sources[key] = self._open(*key)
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
                "or the path of an SQLite, CSV, TSV, Excel or Parquet file"
            )
        path = self._folder / Path(address).expanduser()
        try:
            with open(path, "rb") as file:
                start = file.read(16)
        except OSError as error:
            if not path.is_dir():
                raise LoadError(f"cannot read {path}: {error.strerror}") from None
            start = b"PAR1"
        if start == b"SQLite format 3\0" or path.suffix in (".db", ".sqlite", ".sqlite3"):
            return SQLite(path)
        self._workspace = self._workspace or Workspace(LoadError)
        if path.suffix == ".parquet" or (start.startswith(b"PAR1") and path.suffix not in (".csv", ".tsv")):
            return Parquet(path, self._workspace, len(self.sources))
        wanted, options = self._wanted[address, options], replace(options, max_expansion=self._max_expansion)
        return Spreadsheet(path, self._workspace, len(self.sources), options, wanted)
