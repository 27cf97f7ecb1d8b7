"""Draws an explanation with Graphviz: the elements and their edges, and the axioms beneath them."""

import shutil
import subprocess
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Final

from elowl.errors import ElowlError

_LINE: Final = 90
_BLUE, _ORANGE, _GREY = "#1f5fa8", "#b85c00", "#555555"


@dataclass
class Element:
    lines: list[str]
    implied: bool = False
    focus: bool = False
    """Whether it is part of the answer or of the contradiction."""


@dataclass
class Picture:
    """An edge is a source, a property and a target, mapped to whether it is asserted."""

    elements: dict[object, Element] = field(default_factory=dict)
    edges: dict[tuple[object, str, object], bool] = field(default_factory=dict)

    def to_dot(self, title: str, axioms: Sequence[str]) -> str:
        lines = [
            f'graph [rankdir=LR, labelloc=t, fontname="Helvetica", pad=0.2, label={_centred([title, " "])}]',
            'node [shape=box, fontname="Helvetica", fontsize=12, margin="0.15,0.08"]',
            'edge [fontname="Helvetica", fontsize=11]',
        ]
        numbers = {key: number for number, key in enumerate(self.elements)}
        drawing = [f"n{numbers[key]} [{_looks(element)}]" for key, element in self.elements.items()]
        for (source, name, target), asserted in self.edges.items():
            colour, style = (_GREY, "solid") if asserted else (_ORANGE, "dashed")
            looks = f'label={_centred([name])}, style={style}, color="{colour}", fontcolor="{colour}"'
            drawing.append(f"n{numbers[source]} -> n{numbers[target]} [{looks}]")
        if not drawing:
            drawing = ['nobody [label="every individual", style="rounded,dashed"]']
        notes = (
            _left(["Axioms and assertions:", *(f"\u2022 {axiom}" for axiom in axioms)]) if axioms else '""'
        )
        lines += [
            "subgraph cluster_explanation {",
            f"  graph [labelloc=b, labeljust=l, fontsize=12, color=transparent, label={notes}]",
            "  subgraph cluster_elements {",
            f'    graph [labeljust=r, fontsize=9, fontcolor="{_GREY}", color="#cccccc", margin=16,',
            '      label="solid: asserted    dashed: inferred or implied"]',
            *(f"    {line}" for line in drawing),
            "  }",
            "}",
        ]
        return "digraph explanation {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _looks(element: Element) -> str:
    if element.implied:
        looks = f'style="rounded,dashed,filled", color="{_ORANGE}", fillcolor="#fff4e6"'
    elif element.focus:
        looks = f'style="rounded,filled,bold", color="{_BLUE}", fillcolor="#e3eefb"'
    else:
        looks = f'style=rounded, color="{_GREY}"'
    return f"label={_centred(element.lines)}, {looks}"


def _centred(lines: Iterable[str]) -> str:
    return '"' + "\\n".join(_escaped(part) for line in lines for part in _wrapped(line)) + '"'


def _left(lines: Iterable[str]) -> str:
    # Graphviz limits the length of one quoted string, but not of a sum of them.
    return " + ".join(f'"{_escaped(part)}\\l"' for line in lines for part in _wrapped(line, "    "))


def _wrapped(line: str, indent: str = "") -> list[str]:
    return textwrap.wrap(line, _LINE, subsequent_indent=indent, max_lines=12, break_on_hyphens=False) or [
        line
    ]


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def draw(dot: str, format: str) -> bytes:
    """The picture in one of Graphviz's output formats."""
    program = shutil.which("dot")
    if program is None:
        raise ElowlError(
            f"drawing {format.upper()} needs Graphviz's `dot`: install graphviz, or save a .dot file instead"
        )
    run = subprocess.run([program, f"-T{format}"], input=dot.encode(), capture_output=True, check=False)
    if run.returncode:
        raise ElowlError(f"`dot` could not draw the picture: {run.stderr.decode(errors='replace').strip()}")
    return run.stdout
