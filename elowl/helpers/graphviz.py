"""Texts as Graphviz's DOT language quotes them, and pictures as its `dot` draws them."""

import os
import shutil
import subprocess
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

from elowl.errors import ElowlError
from elowl.helpers.output import write_file

BLUE, ORANGE, GREY = "#1f5fa8", "#b85c00", "#555555"
ENDINGS: Final = (".svg", ".png", ".pdf", ".dot", ".gv")
"""Those of the files that a picture can be saved as."""
_LINE: Final = 90


@dataclass(frozen=True)
class Drawing:
    """A picture, which a notebook shows. All but its DOT text need Graphviz's `dot`."""

    _dot: str = field(repr=False)
    _sources: tuple[Path, ...] = field(default=(), repr=False)

    def to_dot(self) -> str:
        return self._dot

    def to_svg(self) -> str:
        return _draw(self._dot, "svg").decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .dot, .gv, .svg, .png or .pdf file."""
        suffix = Path(path).suffix.lower()
        if suffix not in ENDINGS:
            known = ", ".join(ENDINGS)
            raise ElowlError(f"{os.fspath(path)}: the name must end in one of {known}, which sets the format")
        content = self._dot.encode() if suffix in (".dot", ".gv") else _draw(self._dot, suffix[1:])
        write_file(path, content, self._sources)

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if shutil.which("dot") else None


def centred(lines: Iterable[str]) -> str:
    return '"' + "\\n".join(_escaped(part) for line in lines for part in _wrapped(line)) + '"'


def flush_left(lines: Iterable[str]) -> str:
    # Graphviz limits the length of one quoted string, but not of a sum of them.
    return " + ".join(f'"{_escaped(part)}\\l"' for line in lines for part in _wrapped(line, "    "))


def _wrapped(line: str, indent: str = "") -> list[str]:
    return textwrap.wrap(line, _LINE, subsequent_indent=indent, max_lines=12, break_on_hyphens=False) or [
        line
    ]


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def _draw(dot: str, format: str) -> bytes:
    program = shutil.which("dot")
    if program is None:
        raise ElowlError(
            f"drawing {format.upper()} needs Graphviz's `dot`: install graphviz, or save a .dot file instead"
        )
    run = subprocess.run([program, f"-T{format}"], input=dot.encode(), capture_output=True, check=False)
    if run.returncode:
        raise ElowlError(f"`dot` could not draw the picture: {run.stderr.decode(errors='replace').strip()}")
    return run.stdout
