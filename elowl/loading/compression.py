"""Decompression of gzip, bzip2 and xz, with a limit on how far the data may expand."""

import bz2
import gzip
import io
import lzma
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Final

from elowl.errors import LoadError
from elowl.loading.limits import EXPANSION_STRETCH, MAX_EXPANSION
from elowl.loading.triples import Malformed

_DECOMPRESSORS: Final[dict[bytes, Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_BUFFER: Final = 1 << 16
_READ_AHEAD: Final = 1 << 13
"""The most that a decompressor gets at a time, so that what it has read is close to what it has used."""


def check_expansion(max_expansion: object) -> None:
    if (
        isinstance(max_expansion, bool)
        or not isinstance(max_expansion, int | float)
        or not max_expansion >= 1
    ):
        raise LoadError(f"max_expansion must be a number from 1 up, not {max_expansion!r}")


def check_archive(path: Path, max_expansion: float) -> None:
    """Refuse a zip archive that expands too far. No more is ever read from one than the sizes it states."""
    import zipfile

    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > max(EXPANSION_STRETCH, max_expansion * path.stat().st_size):
            raise LoadError(
                f"{path} expands more than the limit of {max_expansion:g} times. If you trust it, raise the "
                "limit with --max-expansion (max_expansion=)"
            )


def decompressed(stream: IO[bytes], max_expansion: float = MAX_EXPANSION) -> IO[bytes]:
    """The content of a seekable stream, which is the stream itself if it is not compressed.

    Reading raises `Malformed` if the compressed data is damaged or expands too far.
    """
    magic = stream.read(8)
    stream.seek(0)
    for mark, decompress in _DECOMPRESSORS.items():
        if magic.startswith(mark):
            return io.BufferedReader(_Limited(stream, decompress, max_expansion), _BUFFER)
    return stream


class _ShortReads:
    """A stream that gives little at a time."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def read(self, size: int) -> bytes:
        return self._stream.read(min(size, _READ_AHEAD))


class _Limited(io.RawIOBase):
    """Decompressed data. The limit holds for each stretch, so padding elsewhere in the file is no credit."""

    def __init__(self, compressed: IO[bytes], decompress: Any, max_expansion: float) -> None:
        self._compressed = compressed
        self._decompress = decompress
        self._max_expansion = max_expansion
        self._has_looked_ahead = False
        self._rewind()

    def _rewind(self) -> None:
        self._compressed.seek(0)
        self._content = self._decompress(_ShortReads(self._compressed))
        self._position = self._stretch_start = self._compressed_start = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if (offset, whence) == (0, io.SEEK_SET):
            self._rewind()
        elif (offset, whence) != (0, io.SEEK_CUR):
            raise io.UnsupportedOperation("compressed data can only be rewound")
        return self._position

    def readinto(self, buffer: Any) -> int:
        try:
            size: int = self._content.readinto1(buffer)
        except EOFError:
            raise Malformed("the compressed file is cut short") from None
        except (zlib.error, lzma.LZMAError, OSError) as error:
            raise Malformed(f"the compressed file is damaged: {error}") from None
        self._position += size
        made = self._position - self._stretch_start
        is_past_limit = made > self._max_expansion * max(self._compressed.tell() - self._compressed_start, 1)
        if made >= EXPANSION_STRETCH:
            if is_past_limit:
                raise Malformed(
                    f"the compressed data expands more than the limit of {self._max_expansion:g} times. If "
                    "you trust it, decompress it or raise the limit with --max-expansion (max_expansion=)"
                )
            self._stretch_start, self._compressed_start = self._position, self._compressed.tell()
        elif is_past_limit and not self._has_looked_ahead:
            self._look_ahead()
        return size

    def _look_ahead(self) -> None:
        """Measure all the data now, since that is far quicker than to parse a stretch and then refuse it."""
        place = self._compressed.tell()
        scout = _Limited(self._compressed, self._decompress, self._max_expansion)
        scout._has_looked_ahead = True
        while scout.read(_BUFFER):
            pass
        self._compressed.seek(place)
        self._has_looked_ahead = True
