"""`Comparison`, the result of `compare`."""

import json
from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any, Final

from elowl.results.answers import Answers
from elowl.results.sheets import Entry, Named, Sheet, counted, entries

GROUPS: Final = ("stored", "inferred", "implied")
CONSISTENCY: Final = "consistency"
_DISAGREEMENTS_IN_NOTEBOOK: Final = 100


@dataclass(frozen=True, slots=True)
class Count:
    """The instances of a class or the pairs of a property.

    `implied` counts the individuals whose only values of the property are implied elements.
    """

    kind: str
    name: str
    iri: str
    stored: int
    inferred: int
    implied: int
    label: str | None = None


@dataclass(frozen=True, slots=True, order=True)
class Disagreement:
    """A statement that only `found_by`, "elowl" or "HermiT", draws.

    It is `about` "query", "consistency" or the IRI of a class or property. `row` holds IRIs and values.
    """

    found_by: str
    statement: str
    about: str
    row: tuple[Any, ...]

    def __str__(self) -> str:
        return f"only {self.found_by}: {self.statement}"


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """A query's answers in three groups or, without a query, their sizes for each class and property."""

    stored: Answers | None
    """The answers that owlready2's `.instances()` and attribute access give."""
    inferred: Answers | None
    """The others in which every variable can match a named individual or a value."""
    implied: Answers | None
    """The answers that need some variable to match an unnamed element."""
    counts: tuple[Count, ...]
    """Without a query, one for each class and property that holds of anything."""
    caveats: tuple[str, ...]
    disagreements: tuple[Disagreement, ...] | None
    """None unless HermiT was run."""

    @property
    def complete(self) -> bool:
        """Whether elowl's side is known to lack nothing."""
        return not self.caveats

    def serialize(self, format: str = "table", *, labels: bool = False, width: int | None = None) -> str:
        """The text of a `table`, `json`, `csv` or `tsv`. The keywords are those of `Answers`."""
        if format == "json":
            return json.dumps(self._document(labels), indent=2, default=str) + "\n"
        if format != "table":
            return self._sheet(self.disagreements is not None, labels).serialize(format, labels=labels)
        lines = [f"({self._summary()})", *self._verdict(), *(f"  {d}" for d in self.disagreements or ())]
        table = self._sheet(labels=labels).serialize(format, labels=labels, width=width)
        return table + "".join(f"{line}\n" for line in lines)

    def __str__(self) -> str:
        return self.serialize().rstrip("\n")

    def __repr__(self) -> str:
        differing = (
            "" if self.disagreements is None else f", {counted(len(self.disagreements), 'disagreement')}"
        )
        return f"<Comparison: {self._summary()}{differing}>"

    def _repr_html_(self) -> str:
        notes = [self._summary(), *(f"May be incomplete: {caveat}" for caveat in self.caveats)]
        notes += [*self._verdict(), *map(str, (self.disagreements or ())[:_DISAGREEMENTS_IN_NOTEBOOK])]
        return self._sheet().to_html(notes)

    @property
    def _groups(self) -> dict[str, Answers]:
        return {group: found for group in GROUPS if (found := getattr(self, group)) is not None}

    def _summary(self) -> str:
        sizes = {group: len(found) for group, found in self._groups.items()}
        sizes = sizes or {group: sum(getattr(count, group) for count in self.counts) for group in GROUPS}
        summary = ", ".join(f"{size:,} {group}" for group, size in sizes.items())
        return summary if self.complete else f"{summary}, may be incomplete"

    def _verdict(self) -> list[str]:
        if self.disagreements:
            return [f"{counted(len(self.disagreements), 'disagreement')} with HermiT:"]
        return [] if self.disagreements is None else ["HermiT agrees."]

    def _sheet(self, with_hermit: bool = False, labels: bool = False) -> Sheet:
        """In `csv` and `tsv` a disagreement is a row of its own, or a count, since they hold one table."""
        differing = self.disagreements or () if with_hermit else ()
        rows: list[list[Entry]] = []
        if self.stored is None:
            tally = Counter(found.about for found in differing)
            for c in self.counts:
                numbers = [
                    c.stored,
                    c.inferred,
                    c.implied,
                    *[tally[c.iri] + tally[CONSISTENCY]] * with_hermit,
                ]
                rows.append([c.kind, Named(c.iri, c.name, c.label), *numbers])
            return Sheet(("kind", "name", *GROUPS, *["disagreements"] * with_hermit), rows)
        for group, answers in self._groups.items():
            rows += ([*row, group] for row in entries(answers, labels))
        variables, column = self.stored.variables, "found"
        while column in variables:
            column += "_"
        rows += ([*[""] * len(variables), str(found)] for found in differing)
        return Sheet((*variables, column), rows)

    def _document(self, labels: bool) -> dict[str, object]:
        document: dict[str, object] = {
            group: json.loads(found.serialize("json", labels=labels)) for group, found in self._groups.items()
        }
        counts = [{k: v for k, v in asdict(c).items() if labels or k != "label"} for c in self.counts]
        document = document or {"counts": counts}
        document |= {"complete": self.complete, "caveats": self.caveats}
        if self.disagreements is not None:
            document["disagreements"] = list(map(asdict, self.disagreements))
        return document
