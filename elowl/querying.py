"""Evaluates a parsed query over a session's knowledge base.

SPARQL's evaluator is imported only for a query that needs it.
"""

from collections.abc import Collection, Mapping, Set
from dataclasses import replace
from typing import TYPE_CHECKING, Final

from elowl.knowledge import KnowledgeBase
from elowl.model.ids import Node, is_literal
from elowl.model.queries import Row, Variable
from elowl.model.result import Result
from elowl.results.answers import Answers
from elowl.results.rows import Form
from elowl.session import Session
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.outcome import Outcome, blank_rows, without_blanks
from elowl.syntax import Query
from elowl.syntax.cells import UNBOUND

if TYPE_CHECKING:
    from elowl.sparql.graph import Graph

_FORMS: Final = {"SELECT": Form.ROWS, "ASK": Form.BOOLEAN, "CONSTRUCT": Form.GRAPH, "DESCRIBE": Form.GRAPH}
_MAY_BE_WRONG: Final = (
    "rows may be wrong and not only missing, since the query negates, counts or slices a pattern that may be"
    " incomplete, or makes it optional"
)
_NO_INDIVIDUALS: Final = (
    "the sources have no individuals, so nothing can be an answer; `elowl subclasses` or"
    " Reasoner.subclasses() lists the classes under a class expression"
)


def graph_of(session: Session, named_only: bool = False, knowledge: KnowledgeBase | None = None) -> "Graph":
    """The entailed graph of the session's knowledge base, or of another over the same names."""
    from elowl.sparql.graph import Graph

    knowledge = knowledge or session.consistent_knowledge()
    return Graph(knowledge, session.names, session.mapping, named_only=named_only)


def evaluate(
    session: Session,
    query: Query,
    named_only: bool = False,
    seeds: Mapping[Variable, Set[Node]] | None = None,
) -> Outcome:
    """A query's rows. It may lack those in which a variable is not among its `seeds`."""
    if not query.plain:
        from elowl.sparql import forms

        return forms.evaluate(query, graph_of(session, named_only), seeds or {})
    found = session.consistent_knowledge().answers(query.branches, named_only=named_only, blanks=True)
    dictionary = Dictionary(session.store.terms)
    possible = None
    if found.possible is not None and not query.sliced:
        possible = _finished(session, query, found.possible, dictionary).rows
    return replace(
        _finished(session, query, found.value, dictionary), caveats=found.caveats, possible=possible
    )


def _finished(session: Session, query: Query, found: Set[Row], dictionary: Dictionary) -> Outcome:
    """The result of a query, given the answers to its branches."""
    if query.filtered or query.ordered or query.sliced:
        from elowl.sparql import forms

        return forms.modified(query, found, graph_of(session), dictionary)
    rows: Collection[Row] = found
    if session.store.terms.spellings:
        from elowl.sparql.blocks import answer_table

        rows = answer_table(found, query, graph_of(session), dictionary).rows
    kept = rows if query.standard else without_blanks(rows, len(query.variables))
    return Outcome(kept, dictionary, notes=blank_rows(len(rows) - len(kept)))


def answers(session: Session, query: Query, named_only: bool = False) -> Answers:
    """The result of a query. This issues its warnings."""
    found = evaluate(session, query, named_only)
    notes = list(found.notes)
    if session.mapping is not None:
        notes += session.mapping.text_columns(found.numeric_roles)
    for note in notes:
        session.warn(note)
    if query.variables and query.conjunctive and not (found.rows or session.knowledge.has_individuals):
        notes.append(_NO_INDIVIDUALS)
    is_sound = found.sound and (query.monotone or not session.dataset.caveats)
    is_yes = bool(found.rows) and not query.variables
    caveats = () if is_yes and is_sound else session.caveats(found.caveats, wrong=not is_sound)
    return Answers(
        query,
        found.rows,
        session.store,
        session.names,
        caveats if is_sound else (*caveats, _MAY_BE_WRONG),
        possible=None if session.dataset.caveats else found.possible,
        given=found.dictionary.literals,
        duplicates=query.standard,
        form=_FORMS[query.form],
        notes=notes,
        sound=is_sound,
    )


def is_answer(session: Session, query: Query, row: Row, named_only: bool = False) -> Result[bool]:
    """Whether a row is among those of `evaluate`. Only a slice or a graph needs the other rows."""
    if query.sliced or not query.plain:
        cells = zip(query.variables, row, strict=True) if query.form == "SELECT" and not query.sliced else ()
        seeds = {Variable(name): {node} for name, node in cells if node != UNBOUND and not is_literal(node)}
        found = evaluate(session, query, named_only, seeds)
        holds = row in found.values()
        return Result(holds, () if holds and found.sound and not query.sliced else found.caveats)
    knowledge = session.consistent_knowledge()
    if not passes(session, query, row):
        return Result(False)
    return knowledge.holds(query.branches, row, named_only=named_only)


def passes(session: Session, query: Query, row: Row) -> bool:
    """Whether a row of a conjunctive query passes its filters."""
    if not query.filtered:
        return True
    return bool(_finished(session, query.unsliced(), {row}, Dictionary(session.store.terms)).rows)
