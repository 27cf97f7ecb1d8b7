"""CSV, TSV and Parquet files as sources, read through DuckDB."""

import glob
import re
import tempfile
import time
import zlib
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Final

from elowl.errors import ElowlError, LoadError
from elowl.mapping.sources.base import Relation, Row, Source, quote, string, subquery
from elowl.mapping.sources.spreadsheets import Layout, read_layout, rewrite

if TYPE_CHECKING:
    pass

SETTINGS: Final = "SET enable_progress_bar = false; SET TimeZone = 'UTC'"
_CLOCK_TICK_NS: Final = 2 * 10**9
"""The coarsest file times. A file changed this recently could change again without its times showing it."""
_CHECKSUM_BYTES: Final = 1 << 20


class Workspace:
    """An in-memory DuckDB database that downloads nothing and spills to a folder of its own."""

    def __init__(self, error: type[ElowlError]) -> None:
        try:
            import duckdb
        except ImportError:
            raise error("this needs DuckDB: pip install 'elowl[duckdb]'") from None
        self._folder = tempfile.TemporaryDirectory(prefix="elowl-")
        self.folder = Path(self._folder.name)
        self.connection: duckdb.DuckDBPyConnection = duckdb.connect(
            config={
                "autoinstall_known_extensions": False,
                "preserve_insertion_order": False,
                "temp_directory": str(self.folder / "spill"),
            }
        )
        self.connection.execute(SETTINGS)

    def close(self) -> None:
        self.connection.close()
        self._folder.cleanup()


class File(Source):
    """A file that a SELECT knows by its name up to the first dot. All files share one Workspace."""

    indexed = False

    def __init__(self, path: Path, workspace: Workspace, number: int) -> None:
        self.label = str(path)
        self.path = path.resolve()
        self.workspace = workspace
        self._name = f"file_{number}"
        self._signature: Hashable = None
        self._token: Hashable = None
        self._ready: Hashable = None
        self._read = False

    def files(self) -> list[Path]:
        return [self.path]

    def define(self, rows: bool) -> None:
        """Make `_name` a table or a view with the file's columns and, if asked, its rows."""
        raise NotImplementedError

    def relation(self, table: str | None, select: str | None) -> Relation:
        if table is not None:
            raise LoadError(f"{self.label} is a single table, so leave out `table`")
        sql, stem = self._name, self.path.name.partition(".")[0]
        if select is not None:
            sql = f"(WITH {quote(stem)} AS (SELECT * FROM {sql}) SELECT * FROM {subquery(select)})"
        with self._reading():
            self._ready = None
            self.define(rows=False)
            columns = {str(name): str(kind) for name, kind, *_ in self._execute(f"DESCRIBE FROM {sql}")}
            return Relation(sql, columns, select is None, select is None or self._is_steady(select, stem))

    def _is_steady(self, select: str, stem: str) -> bool:
        """Whether a SELECT reads only this file, and calls only functions that always give the same."""
        ((tree,),) = self._execute(f"SELECT json_serialize_sql({string(select)})")
        text = str(tree).lower()
        if re.search(r'"(error":true|table_function"|sample":\{|current_|localtime)', text):
            return False
        called = ", ".join(map(string, ["", *re.findall(r'"function_name":"(.*?)"', text)]))
        doubtful = self._execute(
            f"SELECT 1 FROM duckdb_functions() WHERE function_name IN ({called})"
            " AND (stability != 'CONSISTENT' OR macro_definition LIKE '%current%')"
        )
        return not doubtful and set(re.findall(r'"table_name":"(.*?)"', text)) <= {stem.lower()}

    def begin(self) -> Hashable:
        self._read = False
        self._signature = self._sign()
        recent = [file for file in self.files() if time.time_ns() - file.stat().st_ctime_ns < _CLOCK_TICK_NS]
        self._token = (self._signature, tuple(map(_checksum, recent)))
        return self._token

    def end(self, failed: bool) -> None:
        if self._read and not failed and self._sign() != self._signature:
            self._ready = None
            raise LoadError(f"{self.label} changed while it was being read; ask again")

    def _sign(self) -> Hashable:
        with self._reading():
            stats = [file.stat() for file in self.files()]
        return tuple((stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for stat in stats)

    def prepare(self) -> None:
        """Make the relations show the rows of this snapshot."""
        self._read = True
        if self._ready != self._token:
            self._ready = None
            with self._reading():
                self.define(rows=True)
            self._ready = self._token

    def fetch(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        self.prepare()
        with self._reading():
            return self._execute(sql, parameters)

    def _execute(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        connection = self.workspace.connection
        statement, *others = connection.extract_statements(sql)
        if others:
            raise LoadError("a select must be one SELECT statement")
        return connection.execute(statement, parameters).fetchall()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        import duckdb

        try:
            yield
        except (duckdb.Error, OSError, EOFError, UnicodeError, zlib.error) as error:
            cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
            raise LoadError(f"cannot read {self.label}: {cause}") from None

    def interrupt(self) -> None:
        self.workspace.connection.interrupt()

    def close(self) -> None:
        self.workspace.close()


class Parquet(File):
    """A Parquet file, or a folder of them, read in place."""

    def files(self) -> list[Path]:
        if not self.path.is_dir():
            return [self.path]
        # Like Spark, leave out the folders and files that a writer has not finished.
        inside = [file.relative_to(self.path) for file in sorted(self.path.rglob("*.parquet"))]
        found = [file for file in inside if not any(re.match("[._]", part) for part in file.parts)]
        if not found:
            raise LoadError(f"{self.label} is a folder without .parquet files")
        return [self.path / file for file in found if (self.path / file).is_file()]

    def define(self, rows: bool) -> None:
        files = ", ".join(string(glob.escape(str(file))) for file in self.files())
        options = f"union_by_name = true, hive_partitioning = {self.path.is_dir()}"
        self._execute(f"CREATE OR REPLACE VIEW {self._name} AS FROM read_parquet([{files}], {options})")


class Spreadsheet(File):
    """A CSV or TSV file. It has no index, so it is parsed when first needed and kept until it changes."""

    def __init__(
        self, path: Path, workspace: Workspace, number: int, encoding: str | None, delimiter: str | None
    ) -> None:
        super().__init__(path, workspace, number)
        self._encoding, self._delimiter = encoding, delimiter

    def define(self, rows: bool) -> None:
        import duckdb

        layout = read_layout(self.path, self._encoding, self._delimiter)
        if not rows:
            columns = ", ".join(f"{quote(name)} TEXT" for name in layout.header if name)
            self._execute(f"CREATE OR REPLACE TABLE {self._name} ({columns})")
            return
        if layout.plain:
            with suppress(duckdb.InvalidInputException, duckdb.ConversionException):
                return self._load(self.path, layout)
        copy = self.workspace.folder / f"{self._name}.csv"
        try:
            with copy.open("w", encoding="utf-8", newline="") as target:
                rewrite(self.path, layout, target)
            self._load(copy, layout)
        finally:
            copy.unlink(missing_ok=True)

    def _load(self, path: Path, layout: Layout) -> None:
        types = ", ".join(f"c{n}: 'TEXT'" for n in range(len(layout.header)))
        cells = ", ".join(
            f"NULLIF(trim(c{n}), '') AS {quote(name)}" for n, name in enumerate(layout.header) if name
        )
        self._execute(
            f"CREATE OR REPLACE TABLE {self._name} AS SELECT {cells} FROM read_csv("
            f"{string(glob.escape(str(path)))}, auto_detect = false, header = true,"
            " hive_partitioning = false,"
            f""" delim = {string(layout.delimiter)}, quote = '"', escape = '"', columns = {{{types}}})"""
        )


class Remote(Source):
    """Parquet at a URL, which only a Spark cluster reads. Its columns are not known in advance."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.label = re.sub(r"(?s)://.*@", "://", url).partition("?")[0]

    def relation(self, table: str | None, select: str | None) -> Relation:
        if table or select:
            raise LoadError(f"{self.label} is read whole, so leave out `table` and `select`")
        return Relation("", {}, stored=False, steady=False)

    def fetch(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        raise LoadError(
            f"{self.label} is not on this machine; only the Spark engine reads it, and only where the "
            "ontology makes no two individuals equal"
        )

    def begin(self) -> Hashable:
        return None

    def end(self, failed: bool) -> None: ...

    def interrupt(self) -> None: ...

    def close(self) -> None: ...


def _checksum(path: Path) -> int:
    with path.open("rb") as file:
        return zlib.crc32(file.read(_CHECKSUM_BYTES))
