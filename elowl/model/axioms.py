"""The logical axioms of OWL 2, as the user wrote them. Object and data properties share one set."""

from dataclasses import dataclass
from enum import Enum
from itertools import pairwise
from typing import TypeAlias

from elowl.model.caveats import CaveatKind
from elowl.model.expressions import ClassExpression, DataRange, HasSelf
from elowl.model.ids import NOTHING, THING, Concept, Node, Role
from elowl.model.swrl import SwrlRule


@dataclass(frozen=True, slots=True)
class SubClassOf:
    sub: ClassExpression
    sup: ClassExpression


@dataclass(frozen=True, slots=True)
class EquivalentClasses:
    operands: tuple[ClassExpression, ...]


@dataclass(frozen=True, slots=True)
class DisjointClasses:
    operands: tuple[ClassExpression, ...]


@dataclass(frozen=True, slots=True)
class DisjointUnion:
    whole: Concept
    operands: tuple[ClassExpression, ...]


@dataclass(frozen=True, slots=True)
class SubPropertyOf:
    """A property chain; with one member, a plain inclusion."""

    chain: tuple[Role, ...]
    sup: Role


@dataclass(frozen=True, slots=True)
class EquivalentProperties:
    operands: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class InverseProperties:
    first: Role
    second: Role


@dataclass(frozen=True, slots=True)
class DisjointProperties:
    operands: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class Domain:
    role: Role
    domain: ClassExpression


@dataclass(frozen=True, slots=True)
class Range:
    role: Role
    range: ClassExpression | DataRange


class Trait(Enum):
    """A property characteristic. The value is its Manchester keyword."""

    FUNCTIONAL = "Functional"
    INVERSE_FUNCTIONAL = "InverseFunctional"
    TRANSITIVE = "Transitive"
    SYMMETRIC = "Symmetric"
    ASYMMETRIC = "Asymmetric"
    REFLEXIVE = "Reflexive"
    IRREFLEXIVE = "Irreflexive"


@dataclass(frozen=True, slots=True)
class Characteristic:
    """`data` says that the role is a data property, which can only be functional."""

    trait: Trait
    role: Role
    data: bool = False


@dataclass(frozen=True, slots=True)
class HasKey:
    owner: ClassExpression
    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class ClassAssertion:
    type: ClassExpression
    individual: Node


@dataclass(frozen=True, slots=True)
class PropertyAssertion:
    role: Role
    subject: Node
    object: Node


@dataclass(frozen=True, slots=True)
class NegativePropertyAssertion:
    role: Role
    subject: Node
    object: Node


@dataclass(frozen=True, slots=True)
class SameIndividual:
    individuals: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class DifferentIndividuals:
    individuals: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Opaque:
    """A logical statement that is no OWL 2 axiom: a SWRL rule, or triples that form no axiom.

    It can only apply when every class and property in `needs` has an instance, and it can only add
    instances to those in `gives`. `gives` holds owl:Nothing when anything at all might follow.
    """

    kind: CaveatKind
    text: str
    needs: frozenset[int]
    gives: frozenset[int]


Axiom: TypeAlias = (
    SubClassOf
    | EquivalentClasses
    | DisjointClasses
    | DisjointUnion
    | SubPropertyOf
    | EquivalentProperties
    | InverseProperties
    | DisjointProperties
    | Domain
    | Range
    | Characteristic
    | HasKey
    | ClassAssertion
    | PropertyAssertion
    | NegativePropertyAssertion
    | SameIndividual
    | DifferentIndividuals
    | SwrlRule
    | Opaque
)


def restated(axiom: Axiom) -> list[Axiom]:
    """Plainer axioms that say the same as one about properties. Functional, like any other, is its own."""
    match axiom:
        case EquivalentProperties(roles):
            return [SubPropertyOf((sub,), sup) for sub, sup in pairwise((*roles, *roles[:1]))]
        case InverseProperties(first, second):
            return restated(EquivalentProperties((first, -second)))
        case Characteristic(trait, role):
            meanings: dict[Trait, Axiom] = {
                Trait.FUNCTIONAL: axiom,
                Trait.INVERSE_FUNCTIONAL: Characteristic(Trait.FUNCTIONAL, -role),
                Trait.TRANSITIVE: SubPropertyOf((role, role), role),
                Trait.SYMMETRIC: SubPropertyOf((role,), -role),
                Trait.ASYMMETRIC: DisjointProperties((role, -role)),
                Trait.REFLEXIVE: SubClassOf(THING, HasSelf(role)),
                Trait.IRREFLEXIVE: SubClassOf(HasSelf(role), NOTHING),
            }
            return [meanings[trait]]
    return [axiom]
