"""Conjunctive queries, with their names already resolved to ids."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import TypeAlias

from elowl.model.expressions import ClassExpression
from elowl.model.ids import Node, Role, is_blank


@dataclass(frozen=True, slots=True, order=True)
class Variable:
    name: str


Term: TypeAlias = Variable | Node
Row: TypeAlias = tuple[Node, ...]
X, Y = Variable("x"), Variable("y")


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


def edge_atom(role: Role, start: Term, end: Term) -> RoleAtom:
    """The atom for an edge of a role, turned round if the role is an inverse."""
    return RoleAtom(role, start, end) if role > 0 else RoleAtom(-role, end, start)


def picker(places: Sequence[int]) -> Callable[[Row], Row]:
    """A function that gives the cells at some places of a row."""
    if len(places) > 1:
        return itemgetter(*places)
    return itemgetter(slice(places[0], places[0] + 1 or None) if places else slice(0))


def without_blanks(rows: Iterable[Row]) -> set[Row]:
    """The rows that hold only names and values."""
    return {row for row in rows if not (row and is_blank(min(row)))}


def pairs_query(role: Role) -> ConjunctiveQuery:
    return ConjunctiveQuery((X, Y), (RoleAtom(role, X, Y),))


def all_types_query(concepts: Sequence[ClassExpression]) -> ConjunctiveQuery:
    """A query whose program serves to find which of the concepts an individual is in."""
    return ConjunctiveQuery((X,), tuple(ClassAtom(concept, X) for concept in concepts))
