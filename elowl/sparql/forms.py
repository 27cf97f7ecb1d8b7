"""The result of a whole SPARQL query: rows, a yes or no, or the triples of CONSTRUCT and DESCRIBE."""

from collections.abc import Iterable, Set
from dataclasses import replace
from typing import Final

from elowl.model.ids import Node, fresh, is_blank
from elowl.model.queries import Row, Variable
from elowl.sparql.algebra import Block, Group, Request, Select, Triple
from elowl.sparql.blocks import answer_table
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.evaluation import Evaluation
from elowl.sparql.graph import Graph
from elowl.sparql.outcome import Outcome, without_blanks
from elowl.sparql.query import GRAPH_COLUMNS, SparqlQuery
from elowl.sparql.remarks import numeric_roles, remarks
from elowl.sparql.tables import Domains, Table
from elowl.syntax.cells import UNBOUND
from elowl.syntax.query import Query

SPO: Final = tuple(map(Variable, GRAPH_COLUMNS))
ANY_TRIPLE: Final = Block(((Triple(SPO[0], SPO[1], SPO[2]),),))


def evaluate(query: Query, graph: Graph, seeds: Domains) -> Outcome:
    """The result of a SPARQL query, if each variable that has seeds is held to those."""
    assert isinstance(query, SparqlQuery)
    return _outcome(query.request, graph, Dictionary(graph.terms), seeds, None)


def modified(query: Query, rows: Set[Row], graph: Graph, dictionary: Dictionary) -> Outcome:
    """The result of a SPARQL query that has branches, given their answers."""
    assert isinstance(query, SparqlQuery)
    return _outcome(query.request, graph, dictionary, {}, answer_table(rows, query, graph, dictionary))


def _outcome(
    request: Request, graph: Graph, dictionary: Dictionary, seeds: Domains, given: Table | None
) -> Outcome:
    select, notes = request.select, request.notes
    evaluation = Evaluation(graph, dictionary, request, given)
    duplicates = request.standard and not select.distinct and (request.form != "ASK" or select.sliced)
    names_only = request.form == "SELECT" and not request.standard
    if _lists_any_triples(select) and request.form != "ASK":
        rows, left_out = _first_triples(select, evaluation, names_only)
    else:
        table = evaluation.solutions(select, seeds, duplicates=duplicates).within(seeds)
        kept = _named(table, len(select.variables)) if names_only else table
        rows = evaluation.arranged(select, kept, duplicates=duplicates)
        left_out = 0 if kept is table else _count(table, select) - _count(kept, select)
    notes += tuple(remarks(request, evaluation, dictionary))
    if request.form == "ASK":
        rows = rows[:1]
    elif request.form == "CONSTRUCT":
        rows = _constructed(request, rows, dictionary)
    elif request.form == "DESCRIBE":
        rows = _described(request, Table(select.variables, rows), evaluation)
    caveats = tuple(dict.fromkeys(graph.caveats))
    return Outcome(rows, dictionary, caveats, notes, None, evaluation.sound, numeric_roles(request), left_out)


def _named(table: Table, selected: int) -> Table:
    rows = without_blanks(table.rows, selected)
    return table if rows is table.rows else Table(table.variables, rows)


def _count(table: Table, select: Select) -> int:
    return len(set(table.projected(select.variables)))


def _lists_any_triples(select: Select) -> bool:
    """Whether it is `SELECT * { ?s ?p ?o } LIMIT n`, with which people first look at a graph."""
    match select:
        case Select(
            Group((Block(((Triple(subject, predicate, object_),),)),), ()), variables, _, (), _, int()
        ):
            return len(variables) == len(SPO) and {subject, predicate, object_} == set(variables)
    return False


def _first_triples(select: Select, evaluation: Evaluation, names_only: bool) -> tuple[list[Row], int]:
    """A slice of the triples in the order of their predicates, and how many with blank nodes were skipped."""
    (block,) = select.group.elements
    assert isinstance(block, Block)
    assert select.limit is not None
    rows: dict[Row, None] = {}
    left_out = 0
    for part in evaluation.blocks.parts(block, select.variables):
        kept = _named(part, len(SPO)) if names_only else part
        left_out += len(part.rows) - len(kept.rows)
        first = replace(select, offset=0, limit=select.offset + select.limit)
        rows |= dict.fromkeys(evaluation.arranged(first, kept, duplicates=False))
        if len(rows) >= select.offset + select.limit:
            break
    return list(rows)[select.offset : select.offset + select.limit], left_out


def _constructed(request: Request, rows: Iterable[Row], dictionary: Dictionary) -> list[Row]:
    """The template's triples for each row, without those that are incomplete or not allowed in RDF."""
    variables = request.select.variables
    template = [
        [t if isinstance(t, Variable) else dictionary.id_of(t) for t in each] for each in request.template
    ]
    blanks = {term for triple in template for term in triple if isinstance(term, Variable)} - {*variables}
    triples: dict[Row, None] = {}
    for row in rows:
        bound = dict(zip(variables, row, strict=True)) | {blank: -fresh() for blank in sorted(blanks)}
        for triple in template:
            triples[tuple(bound[term] if isinstance(term, Variable) else term for term in triple)] = None
    literals = dictionary.literals
    return [
        (subject, predicate, object_)
        for subject, predicate, object_ in triples
        if subject and object_ and predicate > 0 and subject not in literals and predicate not in literals
    ]


def _described(request: Request, table: Table, evaluation: Evaluation) -> list[Row]:
    """The triples whose subject is a described thing, or a blank node that those lead to."""
    wanted = {term for term in request.described if isinstance(term, int)}
    wanted.update(*(table.column(term) for term in request.described if isinstance(term, Variable)))
    triples: list[Row] = []
    seen: set[Node] = {UNBOUND}
    while wanted := wanted - seen:
        seen |= wanted
        found = evaluation.blocks.table(ANY_TRIPLE, SPO, {SPO[0]: wanted}, duplicates=False)
        triples += found.rows
        wanted = set(filter(is_blank, found.column(SPO[2])))
    return triples
