"""DL-safe SWRL rules. A variable stands for a named individual or a data value."""

from dataclasses import dataclass
from typing import TypeAlias

from elowl.model.expressions import DataRange
from elowl.model.queries import ClassAtom, RoleAtom, Term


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
