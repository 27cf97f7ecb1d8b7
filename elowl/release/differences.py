"""`diff`: what one version of an ontology entails and another does not."""

import json
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, Final, NamedTuple, overload

from elowl.errors import ElowlError, InconsistentOntologyError
from elowl.helpers.allocation import collector_paused
from elowl.helpers.grouping import grouped
from elowl.helpers.log import step
from elowl.model.ids import NOTHING, OWL, THING
from elowl.names.spelling import printable, quote
from elowl.results.sheets import Named, Sheet
from elowl.services.call import ServiceCall
from elowl.services.classes import taxonomy
from elowl.services.individuals import types
from elowl.session import Session

KINDS: Final = ("unsatisfiable", "equivalence", "subsumption", "type")
_THING, _NOTHING = OWL + "Thing", OWL + "Nothing"
_COLUMNS: Final = ("change", "kind", "subject", "object")


class Change(NamedTuple):
    """An entailment that was `gained` or `lost`. The object of an unsatisfiable class is owl:Nothing."""

    change: str
    kind: str
    subject: str
    subject_label: str | None
    object: str
    object_label: str | None


class _Version:
    """What one version entails. It outlives the call that read it, and is asked by IRI."""

    def __init__(self, session: Session, title: str) -> None:
        try:
            with session.call(), step(f"classifying {title}"):
                call = ServiceCall(session)
                self.hierarchy = taxonomy(call, call.knowledge.classes)
                self.classes = call.knowledge.classes - {NOTHING}
                individuals = call.knowledge.individuals()
                self.types = types(call, individuals, direct=False) if individuals else {}
                self.iris = session.store.terms.iris({NOTHING, *self.classes, *individuals})
                self.caveats = tuple(f"in {title}, {caveat}" for caveat in call.caveats(wrong=True))
        except InconsistentOntologyError as error:
            raise InconsistentOntologyError(f"{title}: {error}", error.individuals) from None
        self._session, self._symbols = session, {iri: symbol for symbol, iri in self.iris.items()}

    def includes(self, sub: str, sup: str) -> bool:
        found = self._above(sub)
        return sub == sup or NOTHING in found or self._symbols.get(sup) in found

    def above(self, sub: str) -> set[str]:
        """The classes that include a satisfiable one."""
        return {self.iris[concept] for concept in self._above(sub)}

    def _above(self, sub: str) -> Set[int]:
        """A class that this version lacks is below owl:Thing and its equivalents."""
        symbol = self._symbols.get(sub, THING)
        return self.hierarchy.above[symbol if symbol in self.classes else THING]

    def has_type(self, individual: str, concept: str) -> bool:
        found = self.types.get(self._symbols.get(individual, 0), self.hierarchy.above[THING])
        return self._symbols.get(concept) in found

    def named(self, iris: Set[str]) -> dict[str, Named]:
        """The short name and the label of each of the IRIs that this version has."""
        with self._session.call():
            names = self._session.names
            own = {symbol: iri for iri in iris if (symbol := names.terms.find(iri))}
            short, labels = names.abbreviate(own), names.labels(own)
        return {iri: Named(iri, printable(short[symbol]), labels.get(symbol)) for symbol, iri in own.items()}


class _Gains:
    """What `version` entails and `other` does not, without what follows from the rest and from both."""

    def __init__(self, version: _Version, other: _Version) -> None:
        self._version, self._other, self._iris = version, other, version.iris
        above = version.hierarchy.above
        self._empty = {concept for concept in version.classes if NOTHING in above[concept]}
        self._groups = {
            concept: sorted(map(self._iris.__getitem__, group), key=lambda iri: (iri != _THING, iri))
            for group in version.hierarchy.groups()
            if NOTHING not in group
            for concept in group
        }
        self.inherited = 0
        """The classes that are left out because they are below an unsatisfiable one that is listed."""

    def __iter__(self) -> Iterator[tuple[str, str, str]]:
        yield from (("unsatisfiable", iri, _NOTHING) for iri in self._unsatisfiable())
        yield from (("equivalence", first, second) for first, second in self._equivalences())
        yield from (("subsumption", sub, sup) for sub, sup in self._subsumptions())
        yield from (("type", individual, concept) for individual, concept in self._types())

    def _group(self, concept: int) -> list[str]:
        """The class and its equivalents. The first stands for all."""
        return self._groups.get(concept) or [self._iris[concept]]

    def _unsatisfiable(self) -> list[str]:
        other = self._other
        new = {iri for iri in map(self._iris.__getitem__, self._empty) if not other.includes(iri, _NOTHING)}
        roots = [
            iri
            for iri in new
            if not any(sup < iri or not other.includes(sup, iri) for sup in other.above(iri) & new - {iri})
        ]
        self.inherited = len(new) - len(roots)
        return roots

    def _equivalences(self) -> Iterator[tuple[str, str]]:
        includes = self._other.includes
        for first, *others in {group[0]: group for group in self._groups.values()}.values():
            apart = [first]
            for iri in others:
                if not any(includes(iri, known) and includes(known, iri) for known in apart):
                    apart.append(iri)
                    yield first, iri

    def _subsumptions(self) -> set[tuple[str, str]]:
        """The direct ones. Any other follows from direct ones, each of which is listed or not new."""
        hierarchy, includes, found = self._version.hierarchy, self._other.includes, set()
        for sub, sup in hierarchy.neighbours(self._version.classes - self._empty):
            subs, sups = self._group(sub), self._group(sup)
            if subs != sups and sups[0] != _THING and not any(includes(a, b) for a in subs for b in sups):
                found.add((subs[0], sups[0]))
        return found

    def _types(self) -> set[tuple[str, str]]:
        version, has_type, found = self._version, self._other.has_type, set[tuple[str, str]]()
        for concepts, nodes in grouped(
            (frozenset(kind), node) for node, kind in version.types.items()
        ).items():
            for group in map(self._group, version.hierarchy.lowest(concepts)):
                individuals = map(self._iris.__getitem__, nodes if group[0] != _THING else ())
                found.update(
                    (iri, group[0]) for iri in individuals if not any(has_type(iri, c) for c in group)
                )
        return found


@dataclass(frozen=True, repr=False)
class Difference(Sequence[Change]):
    """The subsumptions, equivalences, unsatisfiable classes and types that were gained or lost.

    It is empty, and so false, if the two versions entail the same.
    """

    changes: tuple[Change, ...]
    caveats: tuple[str, ...]
    """Why a version may entail more than was found. Changes may then be wrong as well as missing."""
    notes: tuple[str, ...]
    _names: Mapping[str, Named]

    @property
    def complete(self) -> bool:
        return not self.caveats

    def serialize(self, format: str = "table", *, width: int | None = None) -> str:
        """The text of a `table`, `csv`, `tsv` or `json`, with labels."""
        if format == "json":
            changes = [change._asdict() for change in self.changes]
            document = {
                "changes": changes,
                "complete": self.complete,
                "caveats": self.caveats,
                "notes": self.notes,
            }
            return json.dumps(document, indent=2) + "\n"
        if format != "table":
            return self._sheet(captioned=False).serialize(format, labels=True)
        table = self._sheet().serialize(format, width=width) if self.changes else ""
        return table + "".join(f"{line}\n" for line in (f"({self._summary()})", *self.notes))

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each change."""
        try:
            import pandas
        except ImportError:
            raise ElowlError("to_pandas() needs pandas: pip install 'elowl[pandas]'") from None
        return pandas.DataFrame(list(self.changes), columns=list(Change._fields))

    def __len__(self) -> int:
        return len(self.changes)

    @overload
    def __getitem__(self, index: int) -> Change: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Change]: ...
    def __getitem__(self, index: int | slice) -> Change | Sequence[Change]:
        return self.changes[index]

    def __str__(self) -> str:
        return self.serialize().rstrip("\n")

    def __repr__(self) -> str:
        return f"<Difference: {self._summary()}>"

    def _repr_html_(self) -> str:
        return self._sheet().to_html([self._summary(), *self.notes, *self.caveats])

    def _summary(self) -> str:
        gained = sum(each.change == "gained" for each in self.changes)
        counts = f"{gained:,} gained, {len(self) - gained:,} lost" if self.changes else "no difference"
        return counts if self.complete else f"{counts}, may be incomplete or wrong"

    def _sheet(self, captioned: bool = True) -> Sheet:
        """With `captioned`, a name has its label beside it."""
        names = dict(self._names)
        for iri, name in self._names.items() if captioned else ():
            if name.label and name.label != name.caption:
                names[iri] = Named(iri, name.caption + " " + quote(name.label, "'"))
        return Sheet(_COLUMNS, [(c.change, c.kind, names[c.subject], names[c.object]) for c in self.changes])


def diff(old: Session, new: Session) -> Difference:
    """The result of `Reasoner.diff`. It issues an IncompleteWarning if either version has caveats."""
    with collector_paused():
        before, after = _Version(old, "the old version"), _Version(new, "the new version")
        sides = {"gained": _Gains(after, before), "lost": _Gains(before, after)}
        rows = [(change, *row) for change, gains in sides.items() for row in gains]
    rows.sort(key=lambda row: (KINDS.index(row[1]), row[2], row[0], row[3]))
    iris = {iri for row in rows for iri in row[2:]}
    names = before.named(iris)
    names |= {iri: name for iri, name in after.named(iris).items() if name.label or iri not in names}
    changes = (Change(change, kind, s, names[s].label, o, names[o].label) for change, kind, s, o in rows)
    notes = (
        f"Subclasses that {change} unsatisfiability with those listed: {gains.inherited:,}"
        for change, gains in sides.items()
        if gains.inherited
    )
    return Difference(tuple(changes), (*before.caveats, *after.caveats), tuple(notes), names)
