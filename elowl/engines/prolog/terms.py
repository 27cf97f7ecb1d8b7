"""Prolog terms, and the one place where they become text."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Var:
    number: int


@dataclass(frozen=True, slots=True)
class Number:
    """An integer that is no id, so that it is never printed as a name."""

    value: int


class Compound:
    """An atom or a compound term. Its name is always one of elowl's own, never a user's."""

    __slots__ = ("arguments", "name")

    def __init__(self, name: str, *arguments: "Term") -> None:
        self.name, self.arguments = name, arguments


Term: TypeAlias = "int | Var | Number | Compound | tuple[Term, ...]"
"""An int is an id, and a tuple is a list."""


@dataclass(frozen=True, slots=True)
class Clause:
    head: Compound
    body: tuple[Compound, ...] = ()


def quoted(text: str) -> str:
    """Any text as one atom, in ASCII."""
    if text.isascii() and text.isidentifier() and text[0].islower() and text not in _OPERATORS:
        return text
    escaped = (c if " " <= c <= "~" and c not in "'\\" else f"\\x{ord(c):x}\\" for c in text)
    return f"'{''.join(escaped)}'"


_OPERATORS = frozenset(
    "as discontiguous div divmod dynamic initialization is meta_predicate mod module_transparent multifile "  # noqa: SIM905
    "public rdiv rem table tdiv thread_initialization thread_local tnot volatile xor".split()
)


def show(term: Term, name: Callable[[int], str] = str) -> str:
    match term:
        case int():
            return name(term)
        case Var(number):
            return f"X{number}" if number >= 0 else "_"
        case Number(value):
            return str(value)
        case Compound(name="-", arguments=(left, right)):
            return f"{show(left, name)} - {show(right, name)}"
        case Compound(arguments=()):
            return term.name
        case Compound():
            return f"{term.name}({', '.join(show(argument, name) for argument in term.arguments)})"
        case _:
            return f"[{', '.join(show(item, name) for item in term)}]"


def show_clause(clause: Clause, name: Callable[[int], str] = str) -> str:
    """The clause without its full stop."""
    head = show(clause.head, name)
    body = ",\n    ".join(show(goal, name) for goal in clause.body)
    return f"{head} :-\n    {body}" if body else head
