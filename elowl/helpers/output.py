"""Writes files safely: whole or not at all, never over a source, and with no temporary file left."""

import errno
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from types import FrameType
from typing import Any, BinaryIO, Final, TypeAlias

from elowl.errors import ElowlError

PathName: TypeAlias = "str | os.PathLike[str]"

ENDING_SIGNALS: Final = tuple(
    getattr(signal, name) for name in ("SIGHUP", "SIGTERM") if hasattr(signal, name)
)
"""The signals that ask a process to end: its terminal was closed, or `kill` was run."""
COMPRESSORS: Final[Mapping[str, Callable[[BinaryIO], Any]]] = {
    # With no name and no time in gzip's header, the same content gives the same bytes.
    ".gz": lambda file: import_module("gzip").GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0),
    ".bz2": lambda file: import_module("bz2").open(file, "wb"),
    ".xz": lambda file: import_module("lzma").open(file, "wb"),
}


def write_file(path: PathName, content: bytes, sources: Iterable[PathName] = ()) -> None:
    """Write a file as `writing` does."""
    with writing(path, sources) as file:
        file.write(content)


@contextmanager
def writing(path: PathName, sources: Iterable[PathName] = ()) -> Iterator[BinaryIO]:
    """A binary file that appears under `path` as in `replacing`. A pipe or a device is written in place."""
    if not os.fspath(path):
        raise ElowlError("the name of the output file is empty")
    target = Path(os.path.expanduser(path))
    with _explained(path, ElowlError):
        if target.exists() and not target.is_file():
            with target.open("wb") as file:
                yield file
        else:
            with replacing(path, sources) as draft, draft.open("wb") as file:
                yield file


@contextmanager
def compressing(file: BinaryIO, path: PathName) -> Iterator[Any]:
    """A binary file that writes to `file`, compressed if `path` ends in .gz, .bz2 or .xz."""
    if compressor := COMPRESSORS.get(Path(path).suffix.lower()):
        with compressor(file) as compressed:
            yield compressed
    else:
        yield file


@contextmanager
def replacing(
    path: PathName, sources: Iterable[PathName] = (), *, error: type[ElowlError] = ElowlError
) -> Iterator[Path]:
    """An empty draft that takes the place of `path` if the block ends well, and is removed otherwise.

    It raises `error` if `path` is one of the `sources`, and in place of any OSError.
    """
    target = Path(os.path.realpath(os.path.expanduser(path)))
    draft = target.parent / f".elowl-{os.urandom(8).hex()}.tmp"
    with _explained(path, error), _removed_afterwards(draft):
        if is_among(target, sources):
            raise error(f"{os.fsdecode(path)} is one of the sources; give the output another name")
        if not target.parent.is_dir():
            raise FileNotFoundError(errno.ENOENT, f"the folder {target.parent} does not exist")
        if target.exists() and not target.is_file():
            raise OSError(errno.EINVAL, "it is not an ordinary file")
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())  # Some file systems report a full disk only here.
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)


def is_among(file: "PathName | int", sources: Iterable[PathName]) -> bool:
    """Whether a path or a file descriptor is one of these files, under any name."""
    identity = _identity(file)
    return identity is not None and any(_identity(os.path.expanduser(s)) == identity for s in sources)


def _identity(file: "PathName | int") -> tuple[int, int] | None:
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


@contextmanager
def _explained(path: PathName, error: type[ElowlError]) -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        raise error(f"{os.fsdecode(path)} cannot be written: {cause.strerror or cause}") from None


@contextmanager
def _removed_afterwards(draft: Path) -> Iterator[None]:
    """Removes the file when the block ends, and also if a signal ends the process without an exception."""

    def remove() -> None:
        with suppress(OSError):
            draft.unlink()

    def remove_and_end(number: int, _frame: FrameType | None) -> None:
        remove()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    may_handle = threading.current_thread() is threading.main_thread()
    handled = [n for n in ENDING_SIGNALS if may_handle and signal.getsignal(n) is signal.SIG_DFL]
    try:
        for number in handled:
            signal.signal(number, remove_and_end)
        yield
    finally:
        remove()
        for number in handled:
            signal.signal(number, signal.SIG_DFL)
