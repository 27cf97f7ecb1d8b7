"""`ClassHierarchy`, the result of `Reasoner.classify`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from itertools import islice
from pathlib import Path
from typing import Any, Final, NamedTuple, cast

from elowl.errors import QueryError
from elowl.helpers.graphs import reachable
from elowl.helpers.graphviz import BLUE, GREY, Drawing, centred
from elowl.helpers.grouping import grouped
from elowl.model.ids import OWL, local_name
from elowl.names.spelling import is_opaque, printable, quote
from elowl.results.answers import Answers
from elowl.results.sheets import Named, entries

_THING, _NOTHING = OWL + "Thing", OWL + "Nothing"
_LINES_IN_REPR: Final = 40
_LINES_IN_NOTEBOOK: Final = 2000
_CHILDREN_DRAWN: Final = 12


@dataclass(eq=False)
class ClassNode:
    """A named class and its direct neighbours, each in order of caption.

    An unsatisfiable class has no children, and owl:Nothing as its only parent.
    """

    iri: str
    name: str
    """An OBO id, or a short name that is unique, or else the IRI."""
    label: str | None
    parents: tuple[ClassNode, ...] = field(default=(), repr=False)
    children: tuple[ClassNode, ...] = field(default=(), repr=False)
    equivalents: tuple[ClassNode, ...] = field(default=(), repr=False)

    @property
    def ancestors(self) -> set[ClassNode]:
        """All classes strictly above it."""
        return reachable(self.parents, lambda node: node.parents)

    @property
    def descendants(self) -> set[ClassNode]:
        """All satisfiable classes strictly below it."""
        return reachable(self.children, lambda node: node.children)

    def __str__(self) -> str:
        """Its name, with its label if the name is only a code."""
        if self.label and self.label != self.name and is_opaque(local_name(self.iri)):
            return self.name + " " + quote(self.label, "'")
        return self.name

    def __repr__(self) -> str:
        return f"<{self}>"


class _Line(NamedTuple):
    """A class in a tree. `lasts` tells for each level down to it whether the class there is a last child."""

    lasts: tuple[bool, ...]
    text: str
    iri: str


class ClassHierarchy(Collection[ClassNode]):
    """The named classes with their inferred parents, children and equivalents. Later edits do not change it.

    `hierarchy[term]` is the node of a class, given by name, label, id, IRI or as an owlready2 class.
    """

    def __init__(self, table: Answers, resolve: Callable[[str], str], sources: tuple[Path, ...]) -> None:
        """`table` has each class with its parents and equivalents, and `resolve` gives the IRI of a name."""
        self.table, self._resolve, self._sources = table, resolve, sources

    @property
    def complete(self) -> bool:
        return self.table.complete

    @property
    def caveats(self) -> tuple[str, ...]:
        """Why subsumptions may be missing."""
        return self.table.caveats

    @property
    def possible(self) -> Answers | None:
        """The pairs of a class and a superclass that were neither proved nor refuted, or None if unknown."""
        return self.table.possible

    @property
    def top(self) -> ClassNode:
        """owl:Thing, whose children are the most general classes."""
        return self._nodes[_THING]

    @property
    def unsatisfiable(self) -> tuple[ClassNode, ...]:
        """The classes that can have no instance, each after those from which it inherits that."""
        return tuple(node for node in self if self._nodes[_NOTHING] in node.parents)

    def to_pandas(self, labels: bool = True) -> Any:
        """A DataFrame with a row for each class and each of its parents and equivalents."""
        return self.table.to_pandas(labels=labels)

    def tree(self, term: object = None, *, depth: int | None = None) -> str:
        """The classes under a class, or under owl:Thing, as indented text of at most `depth` levels.

        A class with several parents is under each, and its own children are shown only the first time.
        """
        return _text(self._lines(self._roots(term), depth))

    def picture(self, *terms: object) -> Drawing:
        """The part around some classes: all that is above them, and their children."""
        focus = list(dict.fromkeys(_first(self[term]) for term in terms)) or [self.top]
        shown = reachable(focus, lambda node: map(_first, node.parents))
        hidden = {node: _children(node)[_CHILDREN_DRAWN:] for node in focus}
        shown.update(child for node in focus for child in _children(node)[:_CHILDREN_DRAWN])
        numbers = {node: number for number, node in enumerate(sorted(shown, key=_order))}
        lines = [
            'graph [rankdir=BT, fontname="Helvetica", pad=0.2]',
            f'node [shape=box, style=rounded, color="{GREY}", fontname="Helvetica", fontsize=12]',
            f'edge [color="{GREY}", arrowhead=empty]',
        ]
        for node, number in numbers.items():
            looks = f', style="rounded,filled,bold", color="{BLUE}", fillcolor="#e3eefb"' * (node in focus)
            label = centred([*str(node).split(" ", 1), *(f"= {other}" for other in node.equivalents)])
            lines.append(f"n{number} [label={label}{looks}]")
            lines += (f"n{number} -> n{numbers[parent]}" for parent in node.parents if parent in numbers)
            if more := sum(child not in shown for child in hidden.get(node, ())):
                lines += f'm{number} [label="{more:,} more", shape=plaintext]', f"m{number} -> n{number}"
        return Drawing(
            "digraph hierarchy {\n" + "".join(f"  {line}\n" for line in lines) + "}\n", self._sources
        )

    def __getitem__(self, term: object) -> ClassNode:
        iri = getattr(term, "iri", term)
        if not isinstance(iri, str):
            raise QueryError(f"a class is a name or an owlready2 class, not {term!r}")
        if (node := self._nodes.get(iri) or self._nodes.get(self._resolve(iri))) is None:
            raise QueryError(f"{printable(iri)} was no class when the hierarchy was made")
        return node

    def __contains__(self, term: object) -> bool:
        try:
            return self[term].iri not in (_THING, _NOTHING)
        except QueryError:
            return False

    def __iter__(self) -> Iterator[ClassNode]:
        """The classes, without owl:Thing and owl:Nothing."""
        return (node for node in self._nodes.values() if node.iri not in (_THING, _NOTHING))

    def __len__(self) -> int:
        return len(self._nodes) - 2

    def __str__(self) -> str:
        return self.tree().rstrip("\n")

    def __repr__(self) -> str:
        return f"{_text(self._abridged(_LINES_IN_REPR))}({self._summary()})"

    def _repr_html_(self) -> str:
        lines, parts = self._abridged(_LINES_IN_NOTEBOOK), []
        depths = [len(line.lasts) for line in lines]
        for line, depth, following in zip(lines, depths, [*depths[1:], 0], strict=True):
            text = f'<span title="{escape(line.iri)}">{escape(line.text)}</span>'
            if following > depth:
                opened = " open" * (depth == 0)
                parts.append(f'<details style="margin-left: 1.2em"{opened}><summary>{text}</summary>')
            else:
                parts.append(
                    f'<div style="margin-left: 2.3em">{text}</div>' + "</details>" * (depth - following)
                )
        notes = [self._summary(), *(f"May be incomplete: {caveat}" for caveat in self.caveats)]
        parts += (f"<p>{escape(note)}</p>" for note in notes)
        # The two classes stop a notebook from typesetting text between dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    @cached_property
    def _nodes(self) -> dict[str, ClassNode]:
        rows = cast("list[tuple[Named, Named]]", entries(self.table, labels=True))
        names = {str(each.cell): each for each in [*(row[0] for row in rows), *(row[1] for row in rows)]}
        nodes = {iri: ClassNode(iri, name.caption, name.label) for iri, name in names.items()}
        for iri in (_THING, _NOTHING):
            nodes.setdefault(iri, ClassNode(iri, f"owl:{local_name(iri)}", None))
        pairs = {(nodes[str(sub.cell)], nodes[str(sup.cell)]) for sub, sup in rows}
        strict = [(sub, sup) for sub, sup in pairs if (sup, sub) not in pairs]
        for node, found in grouped(strict).items():
            node.parents = _sorted(found)
        for node, found in grouped((sup, sub) for sub, sup in strict if sup.iri != _NOTHING).items():
            node.children = _sorted(found)
        for node, found in grouped(pairs.difference(strict)).items():
            node.equivalents = _sorted(found)
        return nodes

    def _roots(self, term: object) -> list[ClassNode]:
        if term is not None:
            return [self[term]]
        return [self.top, self._nodes[_NOTHING]] if self.unsatisfiable else [self.top]

    def _lines(self, roots: list[ClassNode], depth: int | None) -> Iterator[_Line]:
        stack: list[tuple[tuple[bool, ...], ClassNode]] = [((), root) for root in reversed(roots)]
        expanded: set[ClassNode] = set()
        while stack:
            lasts, node = stack.pop()
            children = list(self.unsatisfiable) if node.iri == _NOTHING else _children(node)
            text = " = ".join(map(str, (node, *node.equivalents)))
            if children and node in expanded:
                text += " (as above)"
            elif children and depth is not None and len(lasts) >= depth:
                text += f" (+{len(children):,})"
            else:
                expanded.add(node)
                stack += (((*lasts, child is children[-1]), child) for child in reversed(children))
            yield _Line(lasts, text, node.iri)

    def _abridged(self, most: int) -> list[_Line]:
        """As many whole levels as fit in so many lines, or else the start of the first."""
        roots = self._roots(None)
        lines = list(islice(self._lines(roots, 1), most + 1))
        if len(lines) > most:
            return [*lines[:most], _Line((True,), "...", "")]
        for depth in range(2, most):
            deeper = list(islice(self._lines(roots, depth), most + 1))
            if len(deeper) > most or deeper == lines:
                break
            lines = deeper
        return lines

    def _summary(self) -> str:
        count = "1 class" if len(self) == 1 else f"{len(self):,} classes"
        count += f", {len(self.unsatisfiable):,} unsatisfiable" if self.unsatisfiable else ""
        return count if self.complete else f"{count}, may be incomplete"


def _order(node: ClassNode) -> tuple[bool, str, str]:
    return (
        node.iri != _THING,
        (node.label if node.label and str(node) != node.name else node.name).casefold(),
        node.iri,
    )


def _sorted(nodes: Iterable[ClassNode]) -> tuple[ClassNode, ...]:
    return tuple(sorted(nodes, key=_order))


def _first(node: ClassNode) -> ClassNode:
    """The one that stands for a class and its equivalents."""
    return min((node, *node.equivalents), key=_order) if node.equivalents else node


def _children(node: ClassNode) -> list[ClassNode]:
    """One for each group of equivalents. At the top, lone classes come last: most are obsolete terms."""
    children = [child for child in node.children if _first(child) is child]
    return sorted(children, key=lambda child: not child.children) if node.iri == _THING else children


def _text(lines: Iterable[_Line]) -> str:
    def indent(lasts: tuple[bool, ...]) -> str:
        stems = "".join("    " if last else "│   " for last in lasts[:-1])
        return stems + ("└── " if lasts[-1] else "├── ") if lasts else ""

    return "".join(f"{indent(line.lasts)}{line.text}\n" for line in lines)
