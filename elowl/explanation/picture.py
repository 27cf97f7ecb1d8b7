"""Draws an explanation with Graphviz: the elements and their edges, and the axioms beneath them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from elowl.helpers.graphviz import BLUE, GREY, ORANGE, centred, flush_left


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
            f'graph [rankdir=LR, labelloc=t, fontname="Helvetica", pad=0.2, label={centred([title, " "])}]',
            'node [shape=box, fontname="Helvetica", fontsize=12, margin="0.15,0.08"]',
            'edge [fontname="Helvetica", fontsize=11]',
        ]
        numbers = {key: number for number, key in enumerate(self.elements)}
        drawing = [f"n{numbers[key]} [{_looks(element)}]" for key, element in self.elements.items()]
        for (source, name, target), asserted in self.edges.items():
            colour, style = (GREY, "solid") if asserted else (ORANGE, "dashed")
            looks = f'label={centred([name])}, style={style}, color="{colour}", fontcolor="{colour}"'
            drawing.append(f"n{numbers[source]} -> n{numbers[target]} [{looks}]")
        if not drawing:
            drawing = ['nobody [label="every individual", style="rounded,dashed"]']
        notes = (
            flush_left(["Axioms and assertions:", *(f"\u2022 {axiom}" for axiom in axioms)])
            if axioms
            else '""'
        )
        lines += [
            "subgraph cluster_explanation {",
            f"  graph [labelloc=b, labeljust=l, fontsize=12, color=transparent, label={notes}]",
            "  subgraph cluster_elements {",
            f'    graph [labeljust=r, fontsize=9, fontcolor="{GREY}", color="#cccccc", margin=16,',
            '      label="solid: asserted    dashed: inferred or implied"]',
            *(f"    {line}" for line in drawing),
            "  }",
            "}",
        ]
        return "digraph explanation {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _looks(element: Element) -> str:
    if element.implied:
        looks = f'style="rounded,dashed,filled", color="{ORANGE}", fillcolor="#fff4e6"'
    elif element.focus:
        looks = f'style="rounded,filled,bold", color="{BLUE}", fillcolor="#e3eefb"'
    else:
        looks = f'style=rounded, color="{GREY}"'
    return f"label={centred(element.lines)}, {looks}"
