"""Lays rows out for people: as aligned text and as HTML."""

import pickle
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from itertools import chain, zip_longest
from tempfile import SpooledTemporaryFile
from typing import Final

from elowl.model.ids import Node
from elowl.names.spelling import text_width
from elowl.results.rows import Form, Rows
from elowl.syntax.cells import UNBOUND, is_iri

_GAP: Final = "  "
_BYTES_IN_MEMORY: Final = 4 << 20
_NARROWEST: Final = 8
"""A column is not squeezed below this. If that is too wide still, each cell gets a line of its own."""


def terminal_width() -> int | None:
    """The width of the terminal that standard output goes to, if it goes to one."""
    return shutil.get_terminal_size().columns if sys.stdout is not None and sys.stdout.isatty() else None


def to_text(rows: Rows, captions: Mapping[Node, str], width: int | None = None) -> str:
    """A header, a rule and the rows. The captions are printable already.

    No line is longer than `width`: a cell that does not fit goes on in the next line, so nothing is cut off.
    """
    return "".join(text_pieces([(rows, captions)], width))


def text_pieces(pages: Iterable[tuple[Rows, Mapping[Node, str]]], width: int | None = None) -> Iterator[str]:
    """The same for rows that come in pages. They wait in a temporary file until all widths are known."""
    with SpooledTemporaryFile(_BYTES_IN_MEMORY) as spool:
        needed: list[int] = []
        count = 0
        for rows, captions in pages:
            if rows.form is Form.BOOLEAN or not rows.variables:
                yield f"{rows.verdict}\n" if rows.form is Form.BOOLEAN else "\n" * len(rows.nodes)
                continue
            variables, shown = rows.variables, {**captions, UNBOUND: ""}
            columns = [list(map(shown.__getitem__, rows.column(place))) for place in range(len(variables))]
            needed = [
                max(room, max(map(text_width, set(column)), default=0))
                for room, column in zip(needed or map(text_width, variables), columns, strict=True)
            ]
            pickle.dump(columns, spool)
            count += 1
        if count:
            spool.seek(0)
            yield from _laid_out(variables, (pickle.load(spool) for _ in range(count)), needed, width)


def _laid_out(
    variables: Sequence[str], pages: Iterable[list[list[str]]], needed: list[int], width: int | None
) -> Iterator[str]:
    """Each page has the texts of each column, and `needed` the width of each column's longest."""
    widths = needed if width is None else _shares(needed, width - len(_GAP) * (len(needed) - 1))
    if not all(room >= min(need, _NARROWEST) for room, need in zip(widths, needed, strict=True)):
        assert width is not None
        rows = (row for columns in pages for row in zip(*columns, strict=True))
        yield from (("\n" if n else "") + _record(variables, row, width) for n, row in enumerate(rows))
        return
    yield "\n".join([*_folded(variables, widths), _GAP.join("-" * room for room in widths), ""])
    for columns in pages:
        if widths == needed:
            for place, room in enumerate(widths[:-1]):
                padded = {text: _padded(text, room) for text in set(columns[place])}
                columns[place] = list(map(padded.__getitem__, columns[place]))
            body: Iterator[str] = map(str.rstrip, map(_GAP.join, zip(*columns, strict=True)))
        else:
            body = chain.from_iterable(_folded(row, widths) for row in zip(*columns, strict=True))
        yield "\n".join(chain(body, [""]))


def _shares(needed: Sequence[int], room: int) -> list[int]:
    """A width for each column: narrow ones get what they need, and the others share what is left."""
    widths = list(needed)
    for done, place in enumerate(sorted(range(len(needed)), key=needed.__getitem__)):
        widths[place] = min(needed[place], room // (len(needed) - done))
        room -= widths[place]
    return widths


def _folded(row: Sequence[str], widths: Sequence[int]) -> Iterator[str]:
    """The lines of one row."""
    for pieces in zip_longest(*map(_pieces, row, widths), fillvalue=""):
        yield _GAP.join(map(_padded, pieces, widths)).rstrip()


def _record(variables: Sequence[str], row: Sequence[str], width: int) -> str:
    """One row, as a line for each cell."""
    left = max(1, min(max(map(text_width, variables)), width // 3))
    widths = [left, max(1, width - left - len(_GAP))]
    return "".join(f"{line}\n" for pair in zip(variables, row, strict=True) for line in _folded(pair, widths))


def _pieces(text: str, room: int) -> Iterator[str]:
    """The text in parts that fit, divided at a space where there is one. Later parts are indented."""
    indent = ""
    while text_width(text) > room - len(indent) and len(text) > 1:
        end = min(len(text), max(1, room - len(indent)))
        while end > 1 and text_width(text[:end]) > room - len(indent):
            end -= 1
        space = text.rfind(" ", 1, end + 1)
        piece, text = (text[:space], text[space + 1 :]) if space > end // 2 else (text[:end], text[end:])
        yield indent + piece
        indent = " " if room >= _NARROWEST else ""
    yield indent + text


def _padded(text: str, room: int) -> str:
    return text + " " * (room - text_width(text))


def to_html(rows: Rows, captions: Mapping[Node, str], notes: Sequence[str]) -> str:
    """A table, or the verdict of a Boolean query, and a paragraph for each note."""
    paragraphs = "".join(f"<p>{escape(note)}</p>" for note in notes)
    # The two classes stop a notebook from typesetting text between dollar signs.
    opening = '<div class="tex2jax_ignore mathjax_ignore">'
    if rows.form is Form.BOOLEAN:
        return f"{opening}<p><b>{rows.verdict}</b></p>{paragraphs}</div>"
    cells = {}
    for node, cell in rows.cells.items():
        title = f' title="{escape(cell)}"' if is_iri(cell) else ""
        cells[node] = f'<td style="text-align: left"{title}>{escape(captions[node])}</td>'
    header = "".join(f'<th style="text-align: left">{escape(name)}</th>' for name in rows.variables)
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in rows.replaced(cells, "<td></td>"))
    return f"{opening}<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>{paragraphs}</div>"
