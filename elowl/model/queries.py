"""Conjunctive queries, with their names already resolved to ids."""

from dataclasses import dataclass
from typing import TypeAlias

from elowl.model.expressions import ClassExpression
from elowl.model.ids import Node, Role


@dataclass(frozen=True, slots=True, order=True)
class Variable:
    name: str


Term: TypeAlias = Variable | Node


@dataclass(frozen=True, slots=True)
class ClassAtom:
    type: ClassExpression
    term: Term


@dataclass(frozen=True, slots=True)
class RoleAtom:
    role: Role
    subject: Term
    object: Term


@dataclass(frozen=True, slots=True)
class NotAtom:
    """The term is known not to be of this type."""

    type: ClassExpression
    term: Term


@dataclass(frozen=True, slots=True)
class ValuesAtom:
    """The variables take the values of one of the rows."""

    variables: tuple[Variable, ...]
    rows: tuple[tuple[Node, ...], ...]


Atom: TypeAlias = ClassAtom | RoleAtom | NotAtom | ValuesAtom


@dataclass(frozen=True, slots=True)
class ConjunctiveQuery:
    """Every variable of the head occurs in an atom. The other variables are existential."""

    head: tuple[Term, ...]
    atoms: tuple[Atom, ...]


def terms_of(atom: Atom) -> tuple[Term, ...]:
    match atom:
        case RoleAtom(_, subject, object_):
            return (subject, object_)
        case ValuesAtom(variables, _):
            return variables
        case _:
            return (atom.term,)
