"""The tuple that a user gives to `check` or `explain`, as ids."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

from elowl.errors import QueryError
from elowl.model.expressions import Literal
from elowl.model.ids import XSD, Node, is_literal
from elowl.model.queries import RoleAtom, Row, ValuesAtom
from elowl.model.values import STRING, from_python, to_python
from elowl.querying import is_answer
from elowl.session import Session
from elowl.syntax import Query

T = TypeVar("T")

_NOT_FINITE = {"nan": "NaN", "inf": "INF", "-inf": "-INF"}


@dataclass(frozen=True)
class Word:
    """A data value typed with no quotes and no datatype, and the literal that a query would take it for."""

    text: str
    literal: Literal


def answer_row(session: Session, query: Query, answer: Sequence[object], named_only: bool = False) -> Row:
    """The ids of a proposed answer. A string is a name, unless its column holds data values."""
    if len(answer) == 1 and isinstance(answer[0], tuple | list):
        answer = answer[0]
    if len(answer) != (count := len(query.variables)):
        selected = ", ".join(f"?{name}" for name in query.variables) or "no variable"
        given = "1 was" if len(answer) == 1 else f"{len(answer)} were"
        needed = f"{count} value{'s' * (count != 1)}"
        raise QueryError(f"the query selects {selected}, so it needs {needed}; {given} given")
    columns = [_nodes(session, value, holds_values(session, query, n)) for n, value in enumerate(answer)]
    return likeliest(list(product(*columns)), lambda row: is_answer(session, query, row, named_only).value)


def likeliest(options: Sequence[T], holds: Callable[[T], object]) -> T:
    """One of the options that holds, if any does. A single option is not tested."""
    return next(filter(holds, options), options[0]) if len(options) > 1 else options[0]


def readings(session: Session, value: object) -> list[Node]:
    """What an object can stand for. Python has fewer types than OWL, so several literals come back as one."""
    literals = _literals(session, value)
    first = session.store.node(value.literal if isinstance(value, Word) else value)
    return list(dict.fromkeys([first, *map(session.store.node, literals)]))


def _literals(session: Session, value: object) -> list[Literal]:
    match value:
        case Word(text, literal):
            python = to_python(literal)
            stored = session.store.typed_literals(text)
            return [Literal(text, STRING), *stored, *_literals(session, python)]
        case float():
            text = float.__repr__(value)
            return [Literal(_NOT_FINITE.get(text, text), XSD + name) for name in ("double", "float")]
        case bytes():
            return [Literal(value.hex(), XSD + "hexBinary")]
        case dt.time():
            return [Literal(value.isoformat().replace("+00:00", "Z"), from_python(value).datatype)]
        case str() if not getattr(value, "lang", ""):
            stored = [each for each in session.store.typed_literals(value) if to_python(each) == value]
            mapped = session.mapping is not None
            return stored + [Literal(value, XSD + "anyURI")] * mapped
    return []


def holds_values(session: Session, query: Query, column: int) -> bool | None:
    """Whether the column holds data values, or None if it may hold both kinds."""
    kinds: set[bool | None] = set()
    for branch in query.branches:
        term = branch.head[column]
        found: set[bool | None] = {is_literal(term)} if isinstance(term, int) else set()
        for atom in branch.atoms:
            match atom:
                case RoleAtom(role, subject, object_) if term == (object_ if role > 0 else subject):
                    found.add(session.names.takes_literals(abs(role)))
                case ValuesAtom(variables, rows) if term in variables:
                    found.update(is_literal(row[variables.index(term)]) for row in rows)
        kinds |= found or {False}
    return kinds.pop() if len(kinds) == 1 else None


def _nodes(session: Session, value: object, is_value: bool | None) -> list[Node]:
    if isinstance(value, str) and not is_value and not hasattr(value, "lang"):
        try:
            return [session.names.individual(value)]
        except QueryError:
            if is_value is not None:
                raise
    return readings(session, value)
