"""DL-safe SWRL rules. A variable stands for a named individual or a data value."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final, TypeAlias

from elowl.model.expressions import DataRange
from elowl.model.queries import ClassAtom, RoleAtom, Term, Variable

SWRLB: Final = "http://www.w3.org/2003/11/swrlb#"


@dataclass(frozen=True, slots=True)
class RangeAtom:
    """The term is a value in the data range."""

    range: DataRange
    term: Term


@dataclass(frozen=True, slots=True)
class SameAtom:
    first: Term
    second: Term


@dataclass(frozen=True, slots=True)
class DifferentAtom:
    first: Term
    second: Term


@dataclass(frozen=True, slots=True)
class BuiltInAtom:
    """A built-in of SWRL, by its local name, such as `lessThan`."""

    name: str
    terms: tuple[Term, ...]


RuleAtom: TypeAlias = ClassAtom | RoleAtom | RangeAtom | SameAtom | DifferentAtom | BuiltInAtom


@dataclass(frozen=True, slots=True)
class SwrlRule:
    """A safe rule: the body binds every variable, and its built-ins come last, in an order that can be run.

    The head has no built-in and no data range. An empty head says that the body never holds.
    """

    body: tuple[RuleAtom, ...]
    head: tuple[RuleAtom, ...]
    label: str = ""
    values: frozenset[Variable] = frozenset()
    """The variables that are known to stand for data values."""


def arguments_of(atom: RuleAtom) -> tuple[Term, ...]:
    match atom:
        case ClassAtom(_, term) | RangeAtom(_, term):
            return (term,)
        case RoleAtom(_, first, second) | SameAtom(first, second) | DifferentAtom(first, second):
            return (first, second)
        case BuiltInAtom(_, terms):
            return terms


def variables_of(atoms: Iterable[RuleAtom]) -> list[Variable]:
    """Each variable once, in the order of the atoms."""
    terms = (term for atom in atoms for term in arguments_of(atom))
    return list(dict.fromkeys(term for term in terms if isinstance(term, Variable)))
