"""Opens the source that an address names, once however many tables it gives."""

import re
from pathlib import Path

from elowl.errors import LoadError
from elowl.mapping.sources.base import Source
from elowl.mapping.sources.files import Parquet, Remote, Spreadsheet, Workspace
from elowl.mapping.sources.postgresql import PostgreSQL, is_address
from elowl.mapping.sources.sqlite import SQLite

_CLUSTER_SCHEMES = ("abfs", "abfss", "dbfs", "file", "gs", "hdfs", "s3", "s3a", "viewfs", "wasb", "wasbs")


class Catalog:
    """Paths are relative to `folder`. A source is returned inside a snapshot."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._workspace: Workspace | None = None
        self.sources: dict[tuple[str, str | None, str | None], Source] = {}

    def source(self, address: str, encoding: str | None, delimiter: str | None) -> Source:
        key = (address, encoding, delimiter)
        if key not in self.sources:
            self.sources[key] = self._open(*key)
            self.sources[key].begin()
        return self.sources[key]

    def _open(self, address: str, encoding: str | None, delimiter: str | None) -> Source:
        if is_address(address):
            return PostgreSQL(address)
        if scheme := re.match(r"([\w+.:-]{2,})://", address):
            if scheme[1] in _CLUSTER_SCHEMES:
                return Remote(address)
            raise LoadError(
                f"{scheme[0]} is not supported; a source is a postgresql:// address, "
                "or the path of an SQLite, CSV, TSV or Parquet file"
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
        return Spreadsheet(path, self._workspace, len(self.sources), encoding, delimiter)
