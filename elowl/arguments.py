"""The tuple that a user gives to `check` or `explain`, as ids."""

from collections.abc import Sequence

from elowl.engines import Row
from elowl.errors import QueryError
from elowl.model.ids import Node, is_literal
from elowl.model.queries import RoleAtom, ValuesAtom
from elowl.session import Session
from elowl.syntax import Query


def answer_row(session: Session, query: Query, answer: Sequence[object]) -> Row:
    """A string is a name, unless its column holds data values."""
    if len(answer) == 1 and isinstance(answer[0], tuple | list):
        answer = answer[0]
    if len(answer) != len(query.variables):
        selected = ", ".join(f"?{name}" for name in query.variables) or "no variable"
        given = "1 was" if len(answer) == 1 else f"{len(answer)} were"
        raise QueryError(
            f"the query selects {selected}, so it needs {len(query.variables)} values; {given} given"
        )
    return tuple(_node(session, value, holds_values(session, query, n)) for n, value in enumerate(answer))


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


def _node(session: Session, value: object, is_value: bool | None) -> Node:
    if isinstance(value, str) and not is_value and not hasattr(value, "lang"):
        try:
            return session.names.individual(value)
        except QueryError:
            if is_value is not None:
                raise
    return session.store.node(value)
