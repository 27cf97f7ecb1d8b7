"""`Validation`, the result of `validate`."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from html import escape
from typing import Any, Final

from elowl.errors import ElowlError
from elowl.helpers.grouping import grouped
from elowl.results.sheets import Sheet, counted

CONTRADICTION: Final = "contradiction"
UNSATISFIABLE_CLASS: Final = "unsatisfiable class"
UNSATISFIABLE_PROPERTY: Final = "unsatisfiable property"
EQUIVALENCE: Final = "equivalence"
ILL_FORMED_LITERAL: Final = "ill-formed literal"
ILL_FORMED_AXIOM: Final = "ill-formed axiom"
_PLURALS: Final = {
    UNSATISFIABLE_CLASS: "unsatisfiable classes",
    UNSATISFIABLE_PROPERTY: "unsatisfiable properties",
}
_COLUMNS: Final = ("problem", "severity", "kind", "item", "iri", "sources", "reason")
_EXAMPLES: Final = 3


@dataclass(frozen=True, slots=True, order=True)
class Item:
    """An assertion or an entity, in Manchester syntax. `iri` is that of the entity, or of the subject."""

    text: str
    iri: str | None = field(default=None, compare=False)
    sources: tuple[str, ...] = ()
    """The files, graphs and rows of mapped tables that state an assertion."""

    def __str__(self) -> str:
        return f"{self.text}  ({'; '.join(self.sources)})" if self.sources else self.text


@dataclass(frozen=True, slots=True)
class Problem:
    """One thing that is wrong.

    The `items` of a contradiction are a minimal set of assertions, and its `reason` the axioms they break.
    """

    kind: str
    items: tuple[Item, ...]
    reason: tuple[str, ...]

    @property
    def severity(self) -> str:
        return "warning" if self.kind in (ILL_FORMED_LITERAL, ILL_FORMED_AXIOM) else "error"


@dataclass(frozen=True, repr=False)
class Validation:
    """All that is wrong with a knowledge base. `str()` groups the problems by their reason."""

    problems: tuple[Problem, ...]
    """Contradictions, then unsatisfiable entities with the roots first, equivalences, and warnings."""
    caveats: tuple[str, ...] = ()
    """Why there may be more."""

    @property
    def ok(self) -> bool:
        """Whether nothing but warnings was found."""
        return all(problem.severity == "warning" for problem in self.problems)

    @property
    def complete(self) -> bool:
        """Whether everything was settled."""
        return not self.caveats

    @property
    def contradictions(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.kind == CONTRADICTION]

    @property
    def summary(self) -> str:
        """The number of problems of each kind, in words."""
        kinds = grouped((problem.kind, problem) for problem in self.problems)
        found = ", ".join(_counted(len(problems), kind) for kind, problems in kinds.items())
        if self.complete:
            return found or "nothing is wrong"
        return f"{found or 'nothing wrong was found'}, but not everything could be settled"

    def groups(self) -> list[Sequence[Problem]]:
        """The problems, with those of one kind and one reason together."""
        return list(grouped(((problem.kind, problem.reason), problem) for problem in self.problems).values())

    def serialize(self, format: str = "table", *, width: int | None = None) -> str:
        """A `table` of the groups with examples, folded to `width`, or all in `csv`, `tsv` or `json`."""
        if format == "json":
            problems = [{"severity": problem.severity, **asdict(problem)} for problem in self.problems]
            document = {
                "ok": self.ok,
                "complete": self.complete,
                "caveats": self.caveats,
                "problems": problems,
            }
            return json.dumps(document) + "\n"
        if format != "table":
            return Sheet(_COLUMNS, list(self._rows())).serialize(format)
        lines = [line for group in self.groups() for line in (*_described(group), "")]
        return "".join(f"{_folded(line, width)}\n" for line in (*lines, self.summary))

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each item. Those of one problem have the same number."""
        try:
            import pandas
        except ImportError:
            raise ElowlError("to_pandas() needs pandas: pip install 'elowl[pandas]'") from None
        return pandas.DataFrame(list(self._rows()), columns=list(_COLUMNS))

    def __str__(self) -> str:
        return self.serialize().rstrip("\n")

    def __repr__(self) -> str:
        return f"<Validation: {self.summary}>"

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"

    def _rows(self) -> Iterator[tuple[int | str | None, ...]]:
        for number, problem in enumerate(self.problems, 1):
            reason = "; ".join(problem.reason) or None
            for item in problem.items or (Item(""),):
                sources = "; ".join(item.sources) or None
                yield number, problem.severity, problem.kind, item.text or None, item.iri, sources, reason


def heading(group: Sequence[Problem]) -> str:
    """What a group of problems is, such as "error: 12 contradictions"."""
    return f"{group[0].severity}: {_counted(len(group), group[0].kind)}"


def _described(group: Sequence[Problem]) -> Iterator[str]:
    yield heading(group)
    for problem in group[:_EXAMPLES]:
        yield from (f"  {'+' if place else '-'} {item}" for place, item in enumerate(problem.items))
    if len(group) > _EXAMPLES:
        yield f"  and {len(group) - _EXAMPLES:,} more"
    if group[0].reason:
        yield "  because"
        yield from (f"    {line}" for line in group[0].reason)


def _counted(number: int, kind: str) -> str:
    return f"{number:,} {_PLURALS[kind]}" if number > 1 and kind in _PLURALS else counted(number, kind)


def _folded(line: str, width: int | None) -> str:
    if width is None or len(line) <= width:
        return line
    return textwrap.fill(
        line, width, subsequent_indent=" " * 6, break_long_words=False, break_on_hyphens=False
    )
