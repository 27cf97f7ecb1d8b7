"""Lays rows out for people: as aligned text and as HTML."""

from collections.abc import Mapping, Sequence
from html import escape
from unicodedata import combining, east_asian_width

from elowl.model.ids import Node
from elowl.results.formats import Rows


def to_text(rows: Rows, captions: Mapping[Node, str]) -> str:
    """A header, a rule and one line for each row. The captions are printable already."""
    if not rows.variables:
        return f"{rows.verdict}\n"
    columns = []
    for place, variable in enumerate(rows.variables):
        texts = [variable, *(captions[row[place]] for row in rows.nodes)]
        widths = list(map(_width, texts))
        widest = max(widths)
        if place < len(rows.variables) - 1:
            texts = [text + " " * (widest - width) for text, width in zip(texts, widths, strict=True)]
        columns.append([texts[0], "-" * widest, *texts[1:]])
    return "".join("  ".join(line) + "\n" for line in zip(*columns, strict=True))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def to_html(rows: Rows, captions: Mapping[Node, str], notes: Sequence[str]) -> str:
    """A table, or the verdict of a Boolean query, and a paragraph for each note."""
    paragraphs = "".join(f"<p>{escape(note)}</p>" for note in notes)
    # The two classes stop a notebook from typesetting text between dollar signs.
    opening = '<div class="tex2jax_ignore mathjax_ignore">'
    if not rows.variables:
        return f"{opening}<p><b>{rows.verdict}</b></p>{paragraphs}</div>"
    cells = {}
    for node, cell in rows.cells.items():
        title = f' title="{escape(cell)}"' if isinstance(cell, str) else ""
        cells[node] = f'<td style="text-align: left"{title}>{escape(captions[node])}</td>'
    header = "".join(f'<th style="text-align: left">{escape(name)}</th>' for name in rows.variables)
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in rows.replaced(cells))
    return f"{opening}<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>{paragraphs}</div>"
