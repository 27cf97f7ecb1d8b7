"""IRI templates: text with `{column}` holes, filled from a row and inverted to find the row again."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final
from urllib.parse import unquote

from elowl.mapping.identifiers import Prefix

ESCAPED: Final = "% \t\n\r!\"#$&'()*+,/:;<=>?@[\\]^`{|}"
"""The characters of a cell that are percent-encoded in an IRI. The percent sign comes first."""

_ESCAPES: Final = {ord(character): f"%{ord(character):02X}" for character in ESCAPED}
HOLE: Final = re.compile(r"\{([^{}]+)\}")
ABSOLUTE: Final = re.compile(r"(?:[A-Za-z][A-Za-z0-9+.-]*://|urn:|mailto:|tag:)[^\s<>\"]*")


@dataclass(frozen=True, slots=True)
class Template:
    """The IRI `pieces[0] + cell + pieces[1] + ...`, with one cell for each of `columns`."""

    pieces: tuple[str, ...]
    columns: tuple[str, ...]

    def fill(self, cells: Sequence[str]) -> str:
        iri = self.pieces[0]
        for cell, piece in zip(cells, self.pieces[1:], strict=True):
            iri += cell.translate(_ESCAPES) + piece
        return iri

    def invert(self, iri: str) -> list[tuple[str, ...]]:
        """Every choice of cells that gives this IRI."""
        if not iri.startswith(self.pieces[0]):
            return []
        return list(_split(iri[len(self.pieces[0]) :], self.pieces[1:]))

    def cell_prefixes(self) -> Iterator[tuple[Prefix, ...]]:
        """For each column, the prefix of the CURIE that its cell ends, as in `/MGI:{id}` or `{db}:{id}`."""
        for place, piece in enumerate(self.pieces[:-1]):
            if place and piece == ":":
                yield (Prefix(self.columns[place - 1], is_column=True),)
            else:
                yield tuple(map(Prefix, re.findall(r"[/#]([\w.-]+):$", piece)))


@dataclass(frozen=True, slots=True)
class IriColumn:
    """A column whose cells are whole IRIs, or CURIEs with one of the mapping's prefixes."""

    columns: tuple[str]
    prefixes: tuple[tuple[str, str], ...]

    def fill(self, cells: Sequence[str]) -> str:
        (cell,) = cells
        iri = expand(cell, dict(self.prefixes))
        if iri is None:
            raise ValueError(
                f"{cell!r} is neither an IRI nor a CURIE with a prefix from [prefixes]; to make IRIs "
                f'from plain ids, write a template such as "http://example.org/{{{self.columns[0]}}}", and '
                "for ids of classes, write `some` in place of `objects`"
            )
        return iri

    def invert(self, iri: str) -> list[tuple[str, ...]]:
        curies = [f"{name}:{iri[len(base) :]}" for name, base in self.prefixes if iri.startswith(base)]
        return [(cell,) for cell in [iri, *curies]]

    def cell_prefixes(self) -> Iterator[tuple[Prefix, ...]]:
        """The prefixes whose IRIs end in their own name, as `https://identifiers.org/MGI:` does."""
        yield tuple(Prefix(name) for name, base in self.prefixes if base.endswith(f"/{name}:"))


def expand(text: str, prefixes: dict[str, str]) -> str | None:
    """The IRI that a CURIE or an IRI stands for."""
    prefix, colon, rest = text.partition(":")
    if colon and prefix in prefixes:
        return prefixes[prefix] + rest
    return text if ABSOLUTE.fullmatch(text) else None


def parse_template(text: str) -> Template:
    parts = HOLE.split(text)
    if any(brace in piece for piece in parts[::2] for brace in "{}"):
        raise ValueError(f"the braces in {text!r} do not pair up around a column's name")
    return Template(tuple(parts[::2]), tuple(parts[1::2]))


def _split(text: str, pieces: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """The ways to read `text` as a cell and a piece, for each piece in turn."""
    if not pieces:
        if not text:
            yield ()
        return
    last = len(text) - len(pieces[0])
    for end in range(max(last, 1) if len(pieces) == 1 else 1, last + 1):
        if text.startswith(pieces[0], end):
            cell = unquote(text[:end])
            if cell.translate(_ESCAPES) == text[:end]:
                yield from ((cell, *rest) for rest in _split(text[end + len(pieces[0]) :], pieces[1:]))
