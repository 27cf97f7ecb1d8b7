"""Evaluates a parsed query over a session's knowledge base."""

from typing import Final

from elowl.knowledge import KnowledgeBase
from elowl.model.ids import is_literal
from elowl.model.queries import Row, Variable
from elowl.model.result import Result
from elowl.results.answers import Answers
from elowl.results.rows import Form
from elowl.session import Session
from elowl.sparql import forms
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.forms import Outcome
from elowl.sparql.graph import Graph
from elowl.sparql.query import SparqlQuery
from elowl.syntax import Query
from elowl.syntax.cells import UNBOUND

_MAY_BE_WRONG: Final = (
    "rows may be wrong and not only missing, since the query negates, counts or slices a pattern that may be"
    " incomplete, or makes it optional"
)
_NO_INDIVIDUALS: Final = (
    "the sources have no individuals, so nothing can be an answer; `elowl subclasses` or"
    " Reasoner.subclasses() lists the classes under a class expression"
)


def graph_of(session: Session, named_only: bool = False, knowledge: KnowledgeBase | None = None) -> Graph:
    """The entailed graph of the session's knowledge base, or of another over the same names."""
    knowledge = knowledge or session.consistent_knowledge()
    return Graph(knowledge, session.names, session.mapping, named_only=named_only)


def evaluate(session: Session, query: Query, named_only: bool = False) -> Outcome:
    return forms.evaluate(query, graph_of(session, named_only))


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
        form=_form(query),
        notes=notes,
        sound=is_sound,
    )


def _form(query: Query) -> Form:
    """A query without variables is a yes or no, but other stores give a table for every SELECT."""
    if isinstance(query, SparqlQuery) and query.is_graph:
        return Form.GRAPH
    is_table = isinstance(query, SparqlQuery) and query.standard and query.request.form == "SELECT"
    return Form.ROWS if is_table or query.variables else Form.BOOLEAN


def is_answer(session: Session, query: Query, row: Row, named_only: bool = False) -> Result[bool]:
    """Whether a row is among those of `evaluate`. A yes has caveats only if it may be wrong."""
    graph = graph_of(session, named_only)
    if isinstance(query, SparqlQuery) and (query.sliced or not query.plain):
        cells = {} if query.sliced or query.is_graph else dict(zip(query.variables, row, strict=True))
        seeds = {
            Variable(name): {node} for name, node in cells.items() if node != UNBOUND and not is_literal(node)
        }
        found = forms.evaluate(query, graph, seeds)
        holds = row in found.values()
        return Result(holds, () if holds and found.sound and not query.sliced else found.caveats)
    if UNBOUND in row or not passes(query, row, graph):
        return Result(False)
    return graph.knowledge.holds(query.branches, row, named_only=named_only)


def passes(query: Query, row: Row, graph: Graph) -> bool:
    """Whether a row of a conjunctive query passes its filters."""
    if not (isinstance(query, SparqlQuery) and query.filtered):
        return True
    return bool(forms.modified(query.unsliced(), {row}, graph, Dictionary(graph.terms)).rows)
