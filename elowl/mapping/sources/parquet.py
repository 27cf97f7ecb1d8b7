"""A Parquet file, or a folder of them, as a source."""

import glob
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Final
from urllib.parse import unquote

from elowl.errors import LoadError
from elowl.mapping.sources.base import as_integer, quote, string
from elowl.mapping.sources.files import File

NULL_PARTITIONS: Final = ("__HIVE_DEFAULT_PARTITION__", "NULL")
_FILE: Final = "elowl_file"
_TIMES: Final = {"DATE": r"\d{4}-\d\d-\d\d", "TIMESTAMP": r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d{0,5}[1-9])?"}


def partition(folders: Iterable[str]) -> dict[str, str | None]:
    """The cells that folders named `column=value` give to the rows inside them."""
    named = (folder.split("=", 1) for folder in folders if "=" in folder[1:])
    return {unquote(key): None if value in NULL_PARTITIONS else unquote(value) for key, value in named}


class Parquet(File):
    """Parquet, read in place. Only the folders below its own path are partitions."""

    def files(self) -> list[Path]:
        if not self.path.is_dir():
            return [self.path]
        # Like Spark, leave out the folders and files that a writer has not finished.
        inside = [file.relative_to(self.path) for file in sorted(self.path.rglob("*.parquet"))]
        found = [file for file in inside if not any(map(_is_hidden, file.parts))]
        if not found:
            raise LoadError(f"{self.label} is a folder without .parquet files")
        return [self.path / file for file in found if (self.path / file).is_file()]

    def has_one_schema(self) -> bool:
        """Whether each column has one type in all the files. DuckDB can unite several, and Spark cannot."""
        kinds = "count(DISTINCT (type, converted_type, precision, scale))"
        schemas = f"parquet_schema([{_listed(self.files())}]) WHERE type IS NOT NULL"
        return not self.fetch(f"SELECT 1 FROM {schemas} GROUP BY lower(name) HAVING {kinds} > 1")

    def define(self, rows: bool) -> None:
        partitions = {file: partition(file.relative_to(self.path).parts[:-1]) for file in self.files()}
        scan = f"read_parquet([{_listed(partitions)}], union_by_name = true, hive_partitioning = false"
        keys = list(dict.fromkeys(key for cells in partitions.values() for key in cells))
        select = self._partitioned(scan, partitions, keys) if keys else f"FROM {scan})"
        self._execute(f"CREATE OR REPLACE VIEW {self._name} AS {select}")

    def _partitioned(self, scan: str, partitions: dict[Path, dict[str, str | None]], keys: list[str]) -> str:
        """The files joined with their partitions, which take the place of a column of the same name."""
        stored = {str(name).lower(): str(name) for name, *_ in self._execute(f"DESCRIBE FROM {scan})")}
        columns = {name: f"f.{quote(spelling)}" for name, spelling in stored.items()}
        for number, key in enumerate(keys):
            values = {cells.get(key) for cells in partitions.values()}
            cell = f"CAST(p.c{number} AS {_type_of({value for value in values if value is not None})})"
            if key.lower() in stored and None in values:
                cell = f"COALESCE(CAST(p.c{number} AS TEXT), CAST(f.{quote(key)} AS TEXT))"
            columns[key.lower()] = f"{cell} AS {quote(key)}"
        rows = ([str(file), *map(cells.get, keys)] for file, cells in partitions.items())
        listed = ", ".join(f"({', '.join('NULL' if c is None else string(c) for c in row)})" for row in rows)
        names = ", ".join(f"c{number}" for number in range(len(keys)))
        return (
            f"SELECT {', '.join(columns.values())} FROM {scan}, filename = '{_FILE}') AS f"
            f" JOIN (VALUES {listed}) AS p(file, {names}) ON p.file = f.{_FILE}"
        )


def _listed(files: Iterable[Path]) -> str:
    return ", ".join(string(glob.escape(str(file))) for file in files)


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or (name.startswith("_") and "=" not in name)


def _type_of(values: set[str]) -> str:
    """The type of a partition column: one other than text only if it spells every value as it is."""
    if all(map(as_integer, values)):
        return "BIGINT"
    fitting = (name for name, form in _TIMES.items() if all(re.fullmatch(form, value) for value in values))
    return next(fitting, "TEXT")
