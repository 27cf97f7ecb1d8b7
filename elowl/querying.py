"""Evaluates a parsed query over a session's knowledge base."""

from elowl.model.queries import Row
from elowl.model.result import Result
from elowl.session import Session
from elowl.syntax import Query


def evaluate(session: Session, query: Query, named_only: bool = False) -> Result[list[Row]]:
    """The rows, after FILTER, ORDER BY, OFFSET and LIMIT. Nothing can be missing from a yes."""
    found = session.consistent_knowledge().answers(query.branches, named_only=named_only)
    rows = query.arrange(found.value, session.store.terms)
    return Result(rows) if rows and not query.variables else Result(rows, found.caveats)


def is_answer(session: Session, query: Query, row: Row, named_only: bool = False) -> Result[bool]:
    """Whether a row is among those of `evaluate`. Only a slice needs the other rows."""
    if query.sliced:
        found = evaluate(session, query, named_only)
        return Result(row in found.value, found.caveats)
    knowledge = session.consistent_knowledge()
    if not query.accepts(row, session.store.terms):
        return Result(False)
    return knowledge.holds(query.branches, row, named_only=named_only)
