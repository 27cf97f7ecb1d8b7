"""Evaluates a parsed query over a session's knowledge base.

SPARQL's evaluator is imported only for a query that needs it.
"""

from collections.abc import Collection, Iterator, Mapping, Set
from dataclasses import replace
from typing import TYPE_CHECKING, Final

from elowl.errors import QueryError
from elowl.knowledge import KnowledgeBase
from elowl.model.ids import Node, is_literal
from elowl.model.queries import Row, ValuesAtom, Variable
from elowl.model.result import Result
from elowl.results.answers import Answers
from elowl.results.rows import Form
from elowl.session.sources import Session
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.outcome import Outcome, blank_rows, without_blanks
from elowl.syntax import Query
from elowl.syntax.cells import UNBOUND

if TYPE_CHECKING:
    from elowl.sparql.graph import Graph
    from elowl.sparql.paging import Solve

_FORMS: Final = {"SELECT": Form.ROWS, "ASK": Form.BOOLEAN, "CONSTRUCT": Form.GRAPH, "DESCRIBE": Form.GRAPH}
_MAY_BE_WRONG: Final = (
    "rows may be wrong and not only missing, since the query negates, counts or slices a pattern that may be"
    " incomplete, or makes it optional"
)
_NO_INDIVIDUALS: Final = (
    "the sources have no individuals, so nothing can be an answer; `elowl subclasses` or"
    " Reasoner.subclasses() lists the classes under a class expression"
)


class TooManyRows(QueryError):
    """A result has more rows than the caller would take."""

    def __init__(self, most: int) -> None:
        super().__init__(f"the result has more than {most:,} rows")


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
    """A query's rows. With `seeds`, only those in which each of some selected variables is among its own."""
    if seeds is None and query.sliced:
        from elowl.sparql import paging

        return paging.first_rows(query, graph_of(session, named_only), _solver(session, query, named_only))
    return _evaluate(session, query, named_only, seeds or {}, individuals=frozenset())


def _solver(session: Session, query: Query, named_only: bool) -> "Solve":
    """Evaluates the query for some individuals in its first column."""
    from elowl.sparql.paging import first_variable

    def solve(nodes: Set[Node] | None) -> Outcome:
        variable = first_variable(query)
        seeds = {} if nodes is None or variable is None else {variable: nodes}
        return _evaluate(session, query, named_only, seeds, individuals=nodes or frozenset())

    return solve


def _evaluate(
    session: Session,
    query: Query,
    named_only: bool,
    seeds: Mapping[Variable, Set[Node]],
    individuals: Set[Node],
) -> Outcome:
    """`individuals` are those of the seeds that need no test of whether they are individuals."""
    if not query.plain:
        from elowl.sparql import forms

        if query.names_graphs:
            return _over_graphs(session, query, named_only, seeds)
        graph = graph_of(session, named_only)
        graph.planner.individuals.update(individuals)
        return forms.evaluate(query, graph, seeds)
    knowledge = session.consistent_knowledge()
    among = [ValuesAtom((variable,), tuple(zip(nodes, strict=True))) for variable, nodes in seeds.items()]
    if query.filtered and not among:
        from elowl.sparql.narrowing import passing_filters

        among = passing_filters(query, knowledge)
    branches = (
        [replace(each, atoms=(*each.atoms, *among)) for each in query.branches] if among else query.branches
    )
    found = knowledge.answers(branches, named_only=named_only, blanks=True)
    for variable, nodes in seeds.items():  # An individual that is equal to a seed is an answer too.
        place = query.branches[0].head.index(variable)
        found = replace(found, value={row for row in found.value if row[place] in nodes})
    dictionary = Dictionary(session.store.terms)
    possible = None
    if found.possible is not None and not query.sliced:
        possible = _finished(session, query, found.possible, dictionary).rows
    return replace(
        _finished(session, query, found.value, dictionary), caveats=found.caveats, possible=possible
    )


def _over_graphs(
    session: Session, query: Query, named_only: bool, seeds: Mapping[Variable, Set[Node]]
) -> Outcome:
    """The rows of a query with FROM or GRAPH."""
    from elowl.sparql.datasets import evaluate_over_graphs

    whole = graph_of(session, named_only, session.knowledge)
    mapped = session.mapping.axioms() if session.mapping else []
    return evaluate_over_graphs(query, whole, seeds, mapped, assume_consistent=session.assume_consistent)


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
    return Outcome(kept, dictionary, left_out=len(rows) - len(kept))


def answers(session: Session, query: Query, named_only: bool = False, most: int | None = None) -> Answers:
    """The result of a query. This issues its warnings.

    More than `most` rows are TooManyRows, which a sample of them usually shows before all are found.
    """
    if most is not None:
        from elowl.sparql.paging import is_larger

        if is_larger(query, graph_of(session, named_only), _solver(session, query, named_only), most):
            raise TooManyRows(most)
    found = evaluate(session, query, named_only)
    if most is not None and len(found.rows) > most:
        raise TooManyRows(most)
    return _answers(session, query, found)


def pages(session: Session, query: Query, named_only: bool = False) -> Iterator[Answers]:
    """The result of a query in one part or more, in order. A large one is found only as its pages are read.

    Each page has the caveats of its own rows, and the last has the notes of all.
    """
    if query.sliced:
        yield answers(session, query, named_only)
        return
    from elowl.sparql import paging

    parts = paging.pages(query, graph_of(session, named_only), _solver(session, query, named_only))
    found = next(parts)
    for following in parts:
        yield _answers(session, query, replace(found, left_out=0, notes=()))
        left_out, notes = found.left_out + following.left_out, found.notes or following.notes
        found = replace(following, left_out=left_out, notes=notes)
    yield _answers(session, query, found)


def _answers(session: Session, query: Query, found: Outcome) -> Answers:
    notes = [*blank_rows(found.left_out), *found.notes]
    if session.mapping is not None:
        notes += session.mapping.text_columns(found.numeric_roles)
    for note in notes:
        session.warn(note)
    notes += session.notes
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
        found = evaluate(session, query, named_only, seeds or None)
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
