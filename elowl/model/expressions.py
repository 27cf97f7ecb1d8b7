"""Class expressions and data ranges of OWL 2. A named class is its id."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from elowl.model.ids import Concept, Node, Role


@dataclass(frozen=True, slots=True)
class Literal:
    """A literal as it was written. `language` is lower-case, and empty unless it is an rdf:langString."""

    lexical: str
    datatype: str
    language: str = ""


@dataclass(frozen=True, slots=True)
class Datatype:
    iri: str


@dataclass(frozen=True, slots=True)
class DataOneOf:
    values: tuple[Literal, ...]


@dataclass(frozen=True, slots=True)
class DataAnd:
    operands: tuple[DataRange, ...]


@dataclass(frozen=True, slots=True)
class DataOr:
    operands: tuple[DataRange, ...]


@dataclass(frozen=True, slots=True)
class DataNot:
    operand: DataRange


@dataclass(frozen=True, slots=True)
class Facets:
    """A datatype restriction; each facet is its IRI and its bound."""

    base: Datatype
    facets: tuple[tuple[str, Literal], ...]


DataRange: TypeAlias = Datatype | DataOneOf | DataAnd | DataOr | DataNot | Facets


@dataclass(frozen=True, slots=True)
class And:
    operands: tuple[ClassExpression, ...]


@dataclass(frozen=True, slots=True)
class Or:
    operands: tuple[ClassExpression, ...]


@dataclass(frozen=True, slots=True)
class Not:
    operand: ClassExpression


@dataclass(frozen=True, slots=True)
class OneOf:
    individuals: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Some:
    """An existential restriction. hasValue is one whose filler is a one-member OneOf or DataOneOf."""

    role: Role
    filler: ClassExpression | DataRange


@dataclass(frozen=True, slots=True)
class Only:
    role: Role
    filler: ClassExpression | DataRange


@dataclass(frozen=True, slots=True)
class HasSelf:
    role: Role


@dataclass(frozen=True, slots=True)
class Cardinality:
    """At least `least` and, unless it is None, at most `most` fillers.

    An unqualified restriction has owl:Thing or rdfs:Literal as its filler.
    """

    role: Role
    least: int
    most: int | None
    filler: ClassExpression | DataRange


ClassExpression: TypeAlias = Concept | And | Or | Not | OneOf | Some | Only | HasSelf | Cardinality
Filler: TypeAlias = ClassExpression | DataRange
