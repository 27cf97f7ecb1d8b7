"""The DuckDB database through which files are read."""

import os
import shutil
import tempfile
import weakref
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Final

from elowl.errors import ElowlError
from elowl.helpers.forking import abandon, watch_forks

if TYPE_CHECKING:
    import duckdb

SETTINGS: Final = "SET enable_progress_bar = false; SET TimeZone = 'UTC'"


def require_duckdb(error: type[ElowlError]) -> None:
    try:
        import_module("duckdb")
    except ImportError:
        raise error("this needs DuckDB: pip install 'elowl[duckdb]'") from None


class Workspace:
    """An in-memory DuckDB database that downloads nothing and spills to a folder of its own.

    It is opened on first use, and again after `close` or a fork. `generation` changes when tables are lost.
    """

    def __init__(self, error: type[ElowlError]) -> None:
        require_duckdb(error)
        self.generation = 0
        self._connection: duckdb.DuckDBPyConnection | None = None
        self._folder: Path | None = None
        self._parent_folder: Path | None = None
        watch_forks(self)

    @property
    def folder(self) -> Path:
        """A child's is inside its parent's, which is removed even if the child is killed."""
        if self._folder is None or not self._folder.is_dir():
            inside = self._parent_folder if self._parent_folder and self._parent_folder.is_dir() else None
            self._folder = Path(tempfile.mkdtemp(prefix="elowl-", dir=inside))
            weakref.finalize(self, _remove, self._folder, os.getpid())
            if self._connection is not None:
                self._spill_to(self._folder)
        return self._folder

    @property
    def connection(self) -> "duckdb.DuckDBPyConnection":
        if self._connection is None:
            import duckdb

            self._connection = duckdb.connect(
                config={
                    "autoinstall_known_extensions": False,
                    "preserve_insertion_order": False,
                    "temp_directory": str(self.folder / "spill"),
                }
            ).execute(SETTINGS)
        return self._connection

    def _spill_to(self, folder: Path) -> None:
        import duckdb

        with suppress(duckdb.Error):  # It cannot move once it has spilt.
            self.connection.execute("SET temp_directory = $1", [str(folder / "spill")])

    def interrupt(self) -> None:
        if (connection := self._connection) is not None:
            connection.interrupt()

    def forked(self) -> None:
        abandon(self._connection)
        self._parent_folder = self._folder or self._parent_folder
        self._connection = self._folder = None
        self.generation += 1

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
        if self._folder is not None:
            _remove(self._folder, os.getpid())
        self._connection = self._folder = None
        self.generation += 1


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
