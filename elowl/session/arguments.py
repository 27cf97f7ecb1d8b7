"""The tuple that a user gives to `check` or `explain`, as ids."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

from elowl.errors import QueryError
from elowl.model.expressions import Literal
from elowl.model.ids import XSD, Node, is_literal
from elowl.model.queries import RoleAtom, Row, ValuesAtom
from elowl.model.values import STRING, to_python
from elowl.names.names import Kind
from elowl.names.spelling import read_name
from elowl.session.querying import is_answer
from elowl.session.sources import Session
from elowl.store.objects.literals import read_as
from elowl.syntax import Query
from elowl.syntax.cells import UNBOUND

T = TypeVar("T")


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
    columns = [_nodes(session, query, column, value) for column, value in enumerate(answer)]
    return likeliest(list(product(*columns)), lambda row: is_answer(session, query, row, named_only).value)


def likeliest(options: Sequence[T], holds: Callable[[T], object]) -> T:
    """One of the options that holds, if any does. A single option is not tested."""
    return next(filter(holds, options), options[0]) if len(options) > 1 else options[0]


def readings(session: Session, value: object) -> list[Node]:
    """The ids that an owlready2 entity or a Python value can stand for, the likeliest first."""
    if hasattr(value, "storid"):
        return [session.store.node(value)]
    return list(
        dict.fromkeys(session.store.terms.value(each, asked=True) for each in _literals(session, value))
    )


def _literals(session: Session, value: object) -> list[Literal]:
    match value:
        case Word(text, literal):
            stored = session.store.typed_literals(text)
            return [literal, Literal(text, STRING), *stored, *_literals(session, to_python(literal))]
        case str() if not getattr(value, "lang", ""):
            stored = [each for each in session.store.typed_literals(value) if to_python(each) == value]
            mapped = [] if session.mapping is None else [Literal(value, XSD + "anyURI")]
            return [*read_as(value), *stored, *mapped]
    return read_as(value)


def holds_values(session: Session, query: Query, column: int) -> bool | None:
    """Whether the column holds data values, or None if it may hold both kinds."""
    if not query.conjunctive:
        return None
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


def _nodes(session: Session, query: Query, column: int, value: object) -> list[Node]:
    """The ids that one item of an answer can stand for. Beyond conjunctive queries, any IRI can be one."""
    if value is None and not query.conjunctive:
        return [UNBOUND]
    is_value = holds_values(session, query, column)
    if is_value or not isinstance(value, str) or hasattr(value, "lang"):
        return readings(session, value)
    if is_value is False:
        return [session.names.individual(value)]
    named = session.names.find(read_name(value), Kind.INDIVIDUAL if query.conjunctive else None)
    if len(named) > 1 and query.conjunctive:
        session.names.individual(value)  # Says which names to choose from.
    return [*named, *readings(session, value)]
