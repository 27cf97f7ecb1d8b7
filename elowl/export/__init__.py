"""Rewritings as programs that run without elowl."""

from elowl.errors import QueryError
from elowl.export.paper import paper_program
from elowl.export.prolog import prolog_program
from elowl.model.queries import NotAtom
from elowl.names.spelling import printable
from elowl.session import Session
from elowl.syntax import Query

__all__ = ["export"]


def export(
    session: Session, text: str | None, target: str, *, named_only: bool = False, dialect: str = "duckdb"
) -> str:
    """The program for the target "prolog", "paper" or "sql". Its caveats are also an IncompleteWarning."""
    with session.call():
        query = None if text is None else _exportable(session.parse(text))
        if target == "paper":
            return paper_program(session, query, named_only, text)
        branches = None if query is None else query.branches
        prepared = session.consistent_knowledge().prepare(branches, named_only=named_only)
        whole = prepared.value
        if target == "prolog":
            return prolog_program(whole, session.names, text, session.caveats(prepared.caveats))
        from elowl.engines.sql import sql_script

        script = sql_script(whole.plan, whole.facts, session.store.terms, dialect)
        from elowl.engines.sql.compiler import Compiler

        own = Compiler(whole.plan).caveats  # The script starts with these already.
        caveats = (caveat for caveat in session.caveats((*prepared.caveats, *own)) if caveat not in own)
        return "".join(f"-- Warning: {printable(caveat)}\n" for caveat in caveats) + script


def _exportable(query: Query) -> Query:
    """Refuses what elowl works out around the engine, and so is no part of a rewriting."""
    if not query.conjunctive:
        raise QueryError(
            "only a union of conjunctive queries has a rewriting, and this query has more, such as OPTIONAL,"
            " an aggregate, an annotation or a variable class; use `elowl query`"
        )
    features = {
        "`not`": any(isinstance(atom, NotAtom) for branch in query.branches for atom in branch.atoms),
        "FILTER": query.filtered,
        "ORDER BY": query.ordered,
        "LIMIT or OFFSET": query.sliced,
    }
    for feature, used in features.items():
        if used:
            raise QueryError(f"{feature} is not part of a rewriting; leave it out, or use `elowl query`")
    return query
