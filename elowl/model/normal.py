"""The normal form: every axiom as a few rules over concepts and roles that are plain ids."""

from collections.abc import MutableMapping
from dataclasses import dataclass, field
from typing import NamedTuple

from elowl.model.axioms import Axiom
from elowl.model.caveats import CaveatKind
from elowl.model.expressions import ClassExpression, DataRange
from elowl.model.ids import Concept, Node, Role
from elowl.model.swrl import SwrlRule


class Inclusion(NamedTuple):
    """A1 ⊓ … ⊓ An ⊑ B, with n ≥ 1."""

    parts: tuple[Concept, ...]
    head: Concept


class Restriction(NamedTuple):
    """∃R.A ⊑ B. With owl:Thing as filler it is a domain, or for an inverse role a range."""

    role: Role
    filler: Concept
    head: Concept


class Existential(NamedTuple):
    """A ⊑ ∃R.B"""

    concept: Concept
    role: Role
    filler: Concept


class Loop(NamedTuple):
    """A ⊑ ∃R.Self"""

    concept: Concept
    role: Role


class LoopRestriction(NamedTuple):
    """∃R.Self ⊑ B"""

    role: Role
    head: Concept


class RoleInclusion(NamedTuple):
    """R1 ∘ … ∘ Rn ⊑ S, with n ≥ 1."""

    chain: tuple[Role, ...]
    sup: Role


class SharedValue(NamedTuple):
    """An instance of the concept has its one value of the functional property on `sub` too."""

    concept: Concept
    functional: Role
    sub: Role


class Key(NamedTuple):
    """Named instances of the concept that share a value of every role are equal."""

    concept: Concept
    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class AxiomCaveat:
    """A part `premise ⊑ conclusion` of an axiom that reasoning does not use in full, and why."""

    axiom: Axiom
    kind: CaveatKind
    premise: ClassExpression
    conclusion: ClassExpression


@dataclass(frozen=True, eq=False)
class NormalForm:
    """The rules. Where a caveat can be traced to a rule, it is mapped to its axiom."""

    inclusions: list[Inclusion] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)
    existentials: list[Existential] = field(default_factory=list)
    loops: list[Loop] = field(default_factory=list)
    loop_restrictions: dict[LoopRestriction, Axiom] = field(default_factory=dict)
    role_inclusions: dict[RoleInclusion, Axiom] = field(default_factory=dict)
    nominals: dict[Concept, Node] = field(default_factory=dict)
    """Concepts whose only instance is one individual or value."""
    tested_ranges: dict[Concept, tuple[DataRange, Axiom]] = field(default_factory=dict)
    """Fillers of restrictions that stand for a data range."""
    implied_ranges: dict[Concept, tuple[DataRange, Axiom]] = field(default_factory=dict)
    """Concepts that say which data range an implied value is in."""
    functional_roles: dict[Role, Axiom] = field(default_factory=dict)
    functional_data: dict[Role, Axiom] = field(default_factory=dict)
    shared_values: dict[SharedValue, Axiom] = field(default_factory=dict)
    keys: list[Key] = field(default_factory=list)
    disjoint_roles: list[tuple[Role, Role]] = field(default_factory=list)
    types: list[tuple[Node, Concept]] = field(default_factory=list)
    edges: list[tuple[Node, Role, Node]] = field(default_factory=list)
    same: list[tuple[Node, ...]] = field(default_factory=list)
    different: list[tuple[Node, ...]] = field(default_factory=list)
    rules: dict[SwrlRule, Axiom] = field(default_factory=dict)
    named_edges: dict[Role, frozenset[Role]] = field(default_factory=dict)
    """Generated roles, each of which has the edges of some asserted roles between named individuals."""
    caveats: list[AxiomCaveat] = field(default_factory=list)
    meanings: MutableMapping[Concept, ClassExpression | DataRange] = field(default_factory=dict)
    """The expression that a generated concept was made for."""

    def concluded_nominals(self) -> set[Concept]:
        """The nominals that a rule concludes, by which an implied element can be an individual or a value."""
        rules = (*self.inclusions, *self.restrictions, *self.loop_restrictions) if self.nominals else ()
        return self.nominals.keys() & {head for *_, head in rules}
