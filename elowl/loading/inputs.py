"""Files, folders and standard input as text: decompressed, decoded and with plain line ends."""

import codecs
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, Final, TextIO

from elowl.errors import LoadError
from elowl.loading.compression import decompressed
from elowl.loading.limits import MAX_EXPANSION
from elowl.loading.triples import Malformed

SUFFIXES: Final = (
    *(".owl", ".rdf", ".rdfs", ".owx", ".xml", ".ttl", ".n3", ".nt", ".ntriples", ".nq", ".nquads"),
    *(".trig", ".jsonld", ".ofn", ".omn", ".obo"),
)
"""How the names of a folder's ontology files end, compression aside."""
COMPRESSED: Final = (".gz", ".bz2", ".xz")

BYTE_ORDER_MARKS: Final = {  # UTF-32 comes first, because its marks begin like those of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_FILES: Final = {
    b"PK\x03\x04": "this is a zip archive, and no RF2 release in a .zip file; unpack it and give its files",
    b"SQLite format 3\0": "a store must be given as an uncompressed file, by its own path",
    b"%PDF-": "this is a PDF document, not an ontology",
}
_DECLARED_ENCODING: Final = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([^"']+)["']""")
_CHUNK: Final = 1 << 18


@dataclass(frozen=True, eq=False)
class Input:
    """A document that can be read any number of times."""

    name: str
    """What messages call it."""
    path: Path | None
    data: bytes | None = field(default=None, repr=False)
    """The content of a pipe or a file object, which can itself be read only once."""
    max_expansion: float = MAX_EXPANSION

    @property
    def iri(self) -> str:
        """What relative IRIs resolve against when the document names no base."""
        return (self.path or Path("stdin")).resolve().as_uri()

    @contextmanager
    def text(self) -> Iterator[TextIO]:
        """The text. Faults of compression and encoding come out as `Malformed`."""
        try:
            with self._bytes() as stream:
                head = stream.read(1024)
                stream.seek(0)
                encoding = text_encoding(head)
                try:
                    yield io.TextIOWrapper(stream, encoding)
                except UnicodeError:
                    raise self._undecodable(encoding) from None
        except OSError as error:
            raise Malformed(f"cannot be read: {error.strerror or error}") from None

    @contextmanager
    def _bytes(self) -> Iterator[IO[bytes]]:
        on_disk = self.path if self.data is None else None
        with on_disk.open("rb") if on_disk else io.BytesIO(self.data or b"") as stream:
            yield decompressed(stream, self.max_expansion)

    def _undecodable(self, encoding: str) -> Malformed:
        with self._bytes() as stream:
            lines = io.TextIOWrapper(stream, encoding, errors="replace")
            line = next((number for number, text in enumerate(lines, 1) if "\ufffd" in text), None)
        name = encoding.removesuffix("-sig").upper()
        return Malformed(f"the text is not valid {name}; save the file again as UTF-8", line)


def text_encoding(head: bytes) -> str:
    """The encoding that the first bytes mark or declare. Nothing is guessed: the default is UTF-8."""
    for mark, cause in _OTHER_FILES.items():
        if head.startswith(mark):
            raise Malformed(cause)
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    match [byte == 0 for byte in head[:4]]:
        case [False, True, False, True]:
            return "utf-16-le"
        case [True, False, True, False]:
            return "utf-16-be"
    declared = _DECLARED_ENCODING.match(head)
    if declared is None:
        return "utf-8"
    encoding = declared[1].decode("ascii", "replace")
    try:
        # The declaration was legible as ASCII, so one that claims UTF-16 is left from an earlier save.
        return encoding if "<?xml".encode(encoding) == b"<?xml" else "utf-8"
    except (LookupError, ValueError):
        raise Malformed(f"the declared encoding {encoding!r} is unknown", 1) from None


def chunks(text: TextIO, goes_on: Callable[[str], bool] = lambda _: False) -> Iterator[str]:
    """The text in pieces of whole lines. None but the last ends in a line that `goes_on`."""
    while chunk := text.read(_CHUNK):
        lines = [chunk + text.readline()]
        while lines[-1] and goes_on(lines[-1]):
            lines.append(text.readline())
        yield "".join(lines)


def source_path(source: str | os.PathLike[str]) -> Path:
    """The path that a user means by the name of a source."""
    name = os.fsdecode(source)
    if re.match(r"(https?|ftp)://", name):
        raise LoadError(f"{name}: elowl never downloads anything; save the file and give its path")
    if not name or "\0" in name:
        raise LoadError(f"{name!r} is not the name of a file")
    return local_path(name) or Path(os.path.expanduser(name))


def inputs(source: str | os.PathLike[str], max_expansion: float) -> list[Input]:
    """The documents that a path stands for: a file, those in a folder, or standard input for `-`."""
    if source == "-":
        return [Input("standard input", None, _standard_input(), max_expansion)]
    name, path = os.fsdecode(source), source_path(source)
    try:
        if path.is_dir():
            found = [Input(str(file), file, None, max_expansion) for file in ontology_files(path)]
            if not found:
                raise LoadError(f"{name}: the folder has no file ending in {', '.join(SUFFIXES)}")
            return found
        if path.is_file():
            return [Input(name, path, None, max_expansion)]
        return [Input(name, None, path.read_bytes(), max_expansion)]
    except FileNotFoundError:
        raise LoadError(f"{name}: no such file or folder") from None
    except OSError as error:
        raise LoadError(f"{error.filename or name}: cannot be read: {error.strerror}") from None


def read_file_object(file: Any, max_expansion: float) -> Input:
    """What is left to read of a text or binary file object, which stays open.

    If it has the name of a file, relative IRIs and imports are looked for from there.
    """
    given = getattr(file, "name", None)
    name = os.fsdecode(given) if given and isinstance(given, str | bytes | os.PathLike) else "the file object"
    try:
        content = file.read()
        # The byte-order mark overrules an XML declaration, whose encoding has been undone already.
        data = (
            content.removeprefix("\ufeff").encode("utf-8-sig") if isinstance(content, str) else bytes(content)
        )
    except UnicodeError as error:
        raise LoadError(f"{name}: cannot be read as text ({error}); open it in binary mode") from None
    except (OSError, ValueError, TypeError, EOFError) as error:
        raise LoadError(f"{name}: cannot be read: {error}") from None
    if not content:
        raise LoadError(f"{name}: nothing is left to read; it is empty, or needs seek(0)")
    return Input(name, Path(name).absolute() if os.path.isfile(name) else None, data, max_expansion)


def _standard_input() -> bytes:
    if sys.stdin is None:
        return b""
    return sys.stdin.buffer.read() if hasattr(sys.stdin, "buffer") else sys.stdin.read().encode()


def local_path(iri: str) -> Path | None:
    """The path that a `file:` IRI names on this machine."""
    found = re.match(r"file:(?://localhost(?=/)|//)?(?!//)([^#]+)", iri)
    if found is None:
        return None
    from urllib.request import url2pathname

    return Path(url2pathname(found[1]))


def ontology_files(folder: Path, *, nested: bool = True) -> list[Path]:
    """The files of a folder that are named like ontologies, leaving out hidden ones and catalogs."""
    found = []
    for path in sorted(folder.iterdir()):
        name = path.name.lower()
        if name.startswith((".", "catalog-v")):
            continue
        if path.is_dir():
            found += ontology_files(path) if nested and not path.is_symlink() else []
        elif (Path(name).stem if name.endswith(COMPRESSED) else name).endswith(SUFFIXES):
            found.append(path)
    return found
