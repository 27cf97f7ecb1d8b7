"""`Profile`: what an ontology uses, and which of its axioms reasoning does not use in full."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Final

from elowl.errors import ElowlError
from elowl.helpers.grouping import grouped
from elowl.logic.normalise import normalise
from elowl.model import axioms as ax
from elowl.model import expressions as ex
from elowl.model.ids import BOTTOM_PROPERTIES, is_fresh, is_literal
from elowl.model.parts import parts
from elowl.model.swrl import SwrlRule
from elowl.model.terms import Terms
from elowl.model.values import is_well_formed
from elowl.results.sheets import Sheet, counted
from elowl.session import Session
from elowl.syntax import render

__all__ = ["Finding", "Profile", "ProfileCaveat"]

SET_ASIDE, WEAKENED, SOUND = "set aside", "weakened", "used soundly"
_ILL_FORMED: Final = "ill-formed literal"


@dataclass(frozen=True, slots=True, order=True)
class ProfileCaveat:
    """An axiom in Manchester syntax that is `set aside`, `weakened` or `used soundly`, and why."""

    kind: str
    treatment: str
    axiom: str


Finding = ProfileCaveat
"""The name under which programs written for elowl 0.1 import it."""


@dataclass(frozen=True, repr=False)
class Profile:
    """How the axioms of a knowledge base stand with what elowl reasons about exactly."""

    total: int
    """The number of logical axioms, assertions included. Mapped rows are not counted."""
    features: Mapping[str, int]
    """The number of axioms that use each feature."""
    findings: tuple[ProfileCaveat, ...]
    ill_formed: tuple[str, ...]
    """The axioms with a literal that its datatype cannot spell. It is compared by its spelling."""
    caveats: tuple[str, ...]
    """The imports that are missing."""

    @property
    def counts(self) -> dict[str, int]:
        """The number of axioms of each kind that are not used in full, largest first."""
        return dict(Counter(finding.kind for finding in self.findings).most_common())

    def axioms(self, kind: str | None = None) -> list[str]:
        """The axioms that are not used in full: all of them, or those of one kind in `counts`."""
        if kind is not None and kind not in self.counts:
            known = ", ".join(map(repr, self.counts)) or "none"
            raise ElowlError(f"no axiom is of the kind {kind!r}; the kinds in this profile are: {known}")
        return list(dict.fromkeys(found.axiom for found in self.findings if kind in (None, found.kind)))

    def serialize(self, format: str = "table", list_axioms: bool = False, *, width: int | None = None) -> str:
        """The text of a `table`, folded to `width`, or of `json`. `csv` and `tsv` hold one table alone."""
        if format == "json":
            return json.dumps(self._document(list_axioms), indent=2) + "\n"
        if format != "table":
            return self._sheet(list_axioms).serialize(format)
        blocks = [f"{self._summary()}\n" + "".join(f"Caveat: {caveat}\n" for caveat in self.caveats)]
        if self.findings or self.ill_formed:
            blocks.append(self._sheet(False).serialize(format, width=width))
        if self.features:
            blocks.append(
                Sheet(("feature", "axioms"), list(self.features.items())).serialize(format, width=width)
            )
        if list_axioms:
            for (kind, treatment), axioms in self._groups():
                blocks.append(f"{kind} ({treatment}):\n" + "".join(f"  {axiom}\n" for axiom in axioms))
        return "\n".join(blocks)

    def __str__(self) -> str:
        return self.serialize().rstrip("\n")

    def __repr__(self) -> str:
        return f"<Profile: {self._summary()}>"

    def _repr_html_(self) -> str:
        features = ", ".join(f"{feature} ({count:,})" for feature, count in self.features.items())
        return self._sheet(False).to_html([self._summary(), *self.caveats, f"Uses: {features or 'nothing'}"])

    def _summary(self) -> str:
        short = len(self.axioms())
        return f"{counted(self.total, 'axiom')}, {f'{short:,} not' if short else 'all'} used in full"

    def _groups(self) -> list[tuple[tuple[str, str], Sequence[str]]]:
        groups = grouped(((found.kind, found.treatment), found.axiom) for found in self.findings)
        spelt = [((_ILL_FORMED, "kept as written"), self.ill_formed)] if self.ill_formed else []
        return [*sorted(groups.items(), key=lambda group: -len(group[1])), *spelt]

    def _sheet(self, list_axioms: bool) -> Sheet:
        if list_axioms:
            rows = [(*key, axiom) for key, axioms in self._groups() for axiom in axioms]
            return Sheet(("kind", "treatment", "axiom"), rows)
        return Sheet(("kind", "treatment", "axioms"), [(*key, len(axioms)) for key, axioms in self._groups()])

    def _document(self, list_axioms: bool) -> dict[str, object]:
        document = {
            "total": self.total,
            "counts": self.counts,
            "treatments": [
                {"kind": kind, "treatment": treatment, "count": len(axioms)}
                for (kind, treatment), axioms in self._groups()
            ],
            "features": self.features,
            "caveats": self.caveats,
        }
        listed = {"axioms": list(map(asdict, self.findings)), "ill_formed": self.ill_formed}
        return document | listed if list_axioms else document


def profile(session: Session) -> Profile:
    """It needs no engine, and works on an inconsistent ontology too."""
    knowledge, names, terms = session.knowledge, session.names, session.store.terms
    outside = {(caveat.axiom, caveat.kind.value) for caveat in knowledge.normal_form.caveats}
    every = {(each.axiom, each.kind.value) for each in knowledge.axiom_caveats() if _can_open(each.premise)}
    findings = {ProfileCaveat(kind, SOUND, render(axiom, names)) for axiom, kind in every - outside}
    for axiom, kind in outside:
        findings.add(
            ProfileCaveat(kind, WEAKENED if _is_used(axiom, terms) else SET_ASIDE, render(axiom, names))
        )

    def is_misspelt(part: object) -> bool:
        if isinstance(part, int) and is_literal(part):
            part = terms.literal(part)
        return isinstance(part, ex.Literal) and not is_well_formed(part)

    features: Counter[str] = Counter()
    misspelt: list[ax.Axiom] = []
    for axiom in knowledge.axioms:
        pieces = list(parts(axiom))
        features.update({feature for piece in pieces for feature in _features(piece)})
        if any(map(is_misspelt, pieces)):
            misspelt.append(axiom)
    features["irregular property chains"] = len(knowledge.irregular_chains())
    store = session.store
    types, edges = store.assertion_counts()
    features.update({"class assertions": types, "property assertions": edges})
    knowledge.clock.check()
    if not all(map(is_well_formed, store.typed_literals())):
        misspelt += (
            each
            for each in store.assertions()
            if isinstance(each, ax.PropertyAssertion) and is_misspelt(each.object)
        )
    return Profile(
        len(knowledge.axioms) + types + edges,
        dict(sorted((+features).items())),
        tuple(sorted(findings)),
        tuple(sorted(render(axiom, names) for axiom in misspelt)),
        session.dataset.caveats,
    )


def _can_open(premise: ex.ClassExpression) -> bool:
    """Whether some data could meet a caveat's premise."""
    return all(map(_can_open, premise.operands)) if isinstance(premise, ex.And) else premise != ex.Or(())


def _is_used(axiom: ax.Axiom, terms: Terms) -> bool:
    """Whether the axiom's own rules can conclude anything about a name of the user's."""
    form = normalise([axiom], terms)
    rules: list[tuple[tuple[int, ...], int]] = [
        *form.inclusions,
        *(((filler,), head) for role, filler, head in form.restrictions if role not in BOTTOM_PROPERTIES),
        *(((concept,), abs(role)) for concept, role, *_ in (*form.existentials, *form.loops)),
        *(((), rule.head) for rule in form.loop_restrictions),
        *(((), concept) for _, concept in form.types if concept not in form.nominals),
        *(((), concept) for concept in form.tested_ranges),
        *(((), role) for role in (*form.functional_roles, *form.functional_data)),
    ]
    heads: set[int] = set()
    while more := {head for body, head in rules if all(c in heads or not is_fresh(c) for c in body)} - heads:
        heads |= more
    return bool(form.rules) or any(not is_fresh(head) or head in form.nominals for head in heads)


_FEATURES: Final[dict[type, str]] = {
    ax.SubClassOf: "subclass axioms",
    ax.EquivalentClasses: "equivalent classes",
    ax.DisjointClasses: "disjoint classes",
    ax.DisjointUnion: "disjoint classes",
    ax.EquivalentProperties: "property hierarchy",
    ax.InverseProperties: "inverse properties",
    ax.DisjointProperties: "disjoint properties",
    ax.Domain: "domains and ranges",
    ax.Range: "domains and ranges",
    ax.HasKey: "keys",
    SwrlRule: "SWRL rules",
    ax.ClassAssertion: "class assertions",
    ax.NegativePropertyAssertion: "negative property assertions",
    ax.SameIndividual: "same or different individuals",
    ax.DifferentIndividuals: "same or different individuals",
    ex.Some: "existential restrictions",
    ex.Only: "universal restrictions",
    ex.Cardinality: "cardinalities",
    ex.HasSelf: "Self",
    ex.OneOf: "nominals",
    ex.Or: "unions",
    ex.Not: "complements",
}


def _features(part: object) -> Iterator[str]:
    if type(part) in _FEATURES:
        yield _FEATURES[type(part)]
    match part:
        case ax.SubPropertyOf(chain, _):
            yield "property chains" if len(chain) > 1 else "property hierarchy"
        case ax.Characteristic(ax.Trait.FUNCTIONAL | ax.Trait.INVERSE_FUNCTIONAL, _, data):
            yield f"functional {'data' if data else 'object'} properties"
        case ax.Characteristic(trait):
            yield f"{trait.value.lower()} properties"
        case _ if isinstance(part, ex.DataRange):
            yield "data ranges"
    match part:
        case ex.Some(role) | ex.Only(role) | ex.Cardinality(role) | ex.HasSelf(role) if role < 0:
            yield "inverse properties"
        case ax.SubPropertyOf(chain, sup) if min(*chain, sup) < 0:
            yield "inverse properties"
