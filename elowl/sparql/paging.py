"""Finds a result's first rows without the others, and a large result a page at a time.

Rows are sorted by their first cell. So the individuals that can stand there are taken in the order of their
IRIs, and the query is asked for a batch of them at a time.
"""

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Final, TypeAlias

from elowl.helpers.log import step
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model.ids import Node
from elowl.model.queries import (
    Atom,
    ClassAtom,
    ConjunctiveQuery,
    RoleAtom,
    ValuesAtom,
    Variable,
    X,
    Y,
    pairs_query,
    terms_of,
)
from elowl.sparql.algebra import Block, Call, Element, Group, Grouping, Select, descendants
from elowl.sparql.graph import Graph
from elowl.sparql.outcome import Outcome
from elowl.sparql.query import SparqlQuery
from elowl.syntax import Query

if TYPE_CHECKING:
    from elowl.knowledge import Support

Solve: TypeAlias = Callable[[Set[Node] | None], Outcome]
"""Gives the query's result if its first cell is held to some individuals, or with None its whole result."""

_GROWTH: Final = 4
_ROUNDS: Final = 4
_INDIVIDUALS_PER_ROW: Final = 20
"""If so many individuals are tried for each row that is found, the query has a better place to start."""
_SAMPLE: Final = 4


def first_rows(query: Query, graph: Graph, solve: Solve) -> Outcome:
    """The result of a query with LIMIT or OFFSET."""
    assert isinstance(query, SparqlQuery)
    select = query.request.select
    if select.limit is None:
        return solve(None)
    count = max(THRESHOLDS.first_batch, 2 * (select.offset + select.limit))
    if (support := _support(query, graph, count * THRESHOLDS.batch_share)) is not None:
        candidates, nodes = support.in_order(), set[Node]()
        for _ in range(_ROUNDS):
            with step(f"trying the first {count:,} individuals by IRI"):
                nodes.update(node for _, node in islice(candidates, count - len(nodes)))
                found = solve(nodes)
            if len(found.rows) == select.limit or len(nodes) < count:
                return found
            count *= _GROWTH
            if support.size(count * THRESHOLDS.batch_share) < count * THRESHOLDS.batch_share:
                break
    return solve(None)


def pages(query: Query, graph: Graph, solve: Solve) -> Iterator[Outcome]:
    """The result of a query without LIMIT and OFFSET, in one part or more. Later parts sort after earlier."""
    support = (
        _support(query, graph, THRESHOLDS.page * THRESHOLDS.batch_share) if _is_repeatable(query) else None
    )
    if support is None:
        yield solve(None)
        return
    candidates, tried, rows, left_out = support.in_order(), 0, 0, 0
    while batch := list(islice(candidates, THRESHOLDS.page if tried else THRESHOLDS.first_batch)):
        with step(f"trying the next {len(batch):,} individuals by IRI"):
            found = solve({node for _, node in batch})
        yield found
        tried, rows, left_out = tried + len(batch), rows + len(found.rows), left_out + found.left_out
        if tried > max(THRESHOLDS.page, rows * _INDIVIDUALS_PER_ROW):
            rest = solve(None)
            names = rest.dictionary.cells(row[0] for row in rest.rows)
            later = [row for row in rest.rows if str(names[row[0]]) > batch[-1][0]]
            yield replace(rest, rows=later, left_out=rest.left_out - left_out)
            return
    if not tried:
        yield solve(None)


def is_larger(query: Query, graph: Graph, solve: Solve, most: int) -> bool:
    """True if a sample shows that the result has more than `most` rows. False leaves that open."""
    if isinstance(query, SparqlQuery):
        select = query.request.select
        if query.form not in ("SELECT", "CONSTRUCT") or (select.limit is not None and select.limit <= most):
            return False
        if query.form == "CONSTRUCT" and select.sliced:  # A sample's slice has other triples.
            return False
        blocks = (part for part in descendants(select) if isinstance(part, Block))
        conjunctions = [_atoms(Block((branch,)), graph) for block in blocks for branch in block.branches]
    else:
        conjunctions = [branch.atoms for branch in query.branches]
    variable = first_variable(query)
    supports = (
        _support_in(atoms, variable, (), graph, _SAMPLE * THRESHOLDS.batch_share)
        for atoms in conjunctions
        if variable
    )
    if (support := next(filter(None, supports), None)) is None:
        return False
    candidates, nodes, count = support.in_order(), set[Node](), _SAMPLE
    while True:
        nodes.update(node for _, node in islice(candidates, count - len(nodes)))
        rows = len(solve(nodes).rows)
        enough = count * most // rows + 1 if rows else 0
        if rows > most or len(nodes) < count or not rows or support.size(2 * enough) < 2 * enough:
            return rows > most
        count = min(count * _GROWTH**2, enough + enough // _GROWTH + 1)


def first_variable(query: Query) -> Variable | None:
    """The variable by which a query's rows are sorted first, unless it has ORDER BY."""
    if isinstance(query, SparqlQuery):
        return next(iter(query.request.select.variables), None)
    heads = {branch.head[:1] for branch in query.branches}
    return (
        next((term for term in heads.pop() if isinstance(term, Variable)), None) if len(heads) == 1 else None
    )


def _support(query: Query, graph: Graph, enough: int) -> "Support | None":
    """The assertions that every first cell has one of, if they are enough and the rows are sorted by it."""
    if (variable := first_variable(query)) is None or query.form != "SELECT" or query.names_graphs:
        return None
    if not isinstance(query, SparqlQuery):
        branch, *others = query.branches
        return None if others else _support_in(branch.atoms, variable, branch.head, graph, enough)
    select = query.request.select
    if any(first.key != variable or first.descending for first in select.order[:1]):
        return None
    block = _first_block(select.group, variable)
    if block is None or len(block.branches) > 1:  # A union can hold by cases, with no assertion.
        return None
    return _support_in(_atoms(block, graph), variable, select.variables, graph, enough)


def _first_block(element: Element, variable: Variable) -> Block | None:
    """The block that each solution extends a match of."""
    match element:
        case Group((first, *_)):
            return _first_block(first, variable)
        case Grouping(group, keys) if variable in keys:
            return _first_block(group, variable)
    return element if isinstance(element, Block) else None


def _atoms(block: Block, graph: Graph) -> Sequence[Atom]:
    """Those statements of one conjunction that are atoms about individuals, and nothing else."""
    planner = graph.planner
    (statements,) = block.branches
    if any(isinstance(each, ValuesAtom) for each in statements):
        return ()
    (branch,) = planner.branches(block, set())
    common = [each for each in branch.readings[0] if all(each in reading for reading in branch.readings)]
    atoms = [each for each in common if each in statements and planner.is_atom(each)]
    query = planner.query(atoms, ()) if atoms else None
    return query.atoms if query else ()


def _support_in(
    atoms: Sequence[Atom], variable: Variable, selected: Sequence[object], graph: Graph, enough: int
) -> "Support | None":
    """The support of one atom on the variable. None if any atom is likely to leave few rows."""
    knowledge, named_only = graph.knowledge, graph.named_only
    if not graph.has_assertions(enough):  # That spares small data the rewriting of each atom.
        return None
    questions: list[ConjunctiveQuery] = []
    for atom in atoms:
        terms = terms_of(atom)
        if isinstance(atom, RoleAtom) and (constants := [term for term in terms if isinstance(term, int)]):
            role = atom.role if atom.subject == constants[0] else -atom.role
            if (
                knowledge.degree(role, constants[0], enough // THRESHOLDS.batch_share)
                < enough // THRESHOLDS.batch_share
            ):
                return None
        if isinstance(atom, RoleAtom) and variable in terms:
            other, head = (atom.object, (X, Y)) if variable == atom.subject else (atom.subject, (Y, X))
            is_named = isinstance(other, int) or other in selected
            questions.insert(0, replace(pairs_query(atom.role), head=head if is_named else head[:1]))
        elif isinstance(atom, ClassAtom) and atom.term == variable:
            questions.append(ConjunctiveQuery((X,), (ClassAtom(atom.type, X),)))
    support = next(filter(None, (knowledge.support(each, named_only=named_only) for each in questions)), None)
    return support if support is not None and support.size(enough) >= enough else None


def _is_repeatable(query: Query) -> bool:
    """Whether asking for one batch after another gives the parts of one result, and repeats little work."""
    if not isinstance(query, SparqlQuery):
        return True
    parts = descendants(query.request.select.group)
    return not any(
        isinstance(part, Select) or (isinstance(part, Call) and part.name == "NOW") for part in parts
    )
