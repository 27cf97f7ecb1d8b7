"""`Explanation`, the result of `explain`."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

from elowl.errors import ElowlError
from elowl.explanation.picture import Picture
from elowl.helpers.graphviz import ENDINGS, Drawing
from elowl.helpers.output import write_file
from elowl.results.sheets import counted


@dataclass(frozen=True)
class Branch:
    text: str
    below: Sequence["Branch"] = ()

    def lines(self) -> Iterator[str]:
        yield self.text
        for number, branch in enumerate(self.below, 1):
            first, rest = ("└── ", "    ") if number == len(self.below) else ("├── ", "│   ")
            yield from ((rest if place else first) + line for place, line in enumerate(branch.lines()))


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why a tuple is an answer, an axiom follows or the ontology is inconsistent. `str()` gives a tree."""

    axioms: tuple[str, ...]
    """Axioms and assertions in Manchester syntax that are enough together, and not without any one."""
    match: Mapping[str, str]
    """For each variable, the name of what it matches, or a description of the implied element."""
    _tree: Branch
    _picture: Picture = field(compare=False)
    _ontology: str
    by_cases: bool = False
    """Whether the proof has to go through cases, such as the members of a union."""
    _sources: tuple[Path, ...] = field(default=(), compare=False)

    def to_dot(self) -> str:
        """The picture, in Graphviz's DOT language."""
        return self._picture.to_dot(self._tree.text, self.axioms)

    def to_svg(self) -> str:
        """The picture as SVG. It needs Graphviz's `dot`."""
        return Drawing(self.to_dot()).to_svg()

    def to_ontology(self) -> str:
        """The axioms as an ontology in OWL 2 functional syntax, which declares the query's names too."""
        return self._ontology

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture (.dot, .gv, .svg, .png, .pdf), the ontology (.ofn, .owl) or the tree (.txt)."""
        texts = {".ofn": self._ontology, ".owl": self._ontology, ".txt": f"{self}\n"}
        suffix = Path(path).suffix.lower()
        if suffix not in (*ENDINGS, *texts):
            known = ", ".join((*ENDINGS, *texts))
            raise ElowlError(f"{os.fspath(path)}: the name must end in one of {known}, which sets the format")
        if suffix in texts:
            write_file(path, texts[suffix].encode(), self._sources)
        else:
            Drawing(self.to_dot(), self._sources).save(path)

    def __str__(self) -> str:
        return "\n".join(self._tree.lines())

    def __repr__(self) -> str:
        return f"<Explanation: {self._tree.text}, by {counted(len(self.axioms), 'axiom')}>"

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"
