"""GRAPH: matches blocks in what named graphs state, with no reasoning.

The graph is one more column of each table, so one pass matches a block in any number of graphs.
"""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Final

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.expressions import Literal
from elowl.model.ids import Node, is_literal
from elowl.model.queries import Row, ValuesAtom, Variable
from elowl.sparql.algebra import (
    Block,
    Group,
    InGraph,
    Predicate,
    RepeatedPath,
    Request,
    Statement,
    Triple,
    statement_variables,
    variables_in,
)
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.graph import Graph
from elowl.sparql.planning import Head, fresh_variable
from elowl.sparql.stated import StatedGraph
from elowl.sparql.tables import Domains, Table
from elowl.sparql.triples import walk
from elowl.store.building.contexts import named_graphs
from elowl.syntax.cells import UNBOUND

_GRAPH, _START, _END = Variable("the graph"), Variable("the start"), Variable("the end")
_ANYTHING: Final = Triple(_START, Variable("the predicate"), _END)


class NamedGraphs:
    """The named graphs that one query can see. Tables and seeds are in the ids of its dictionary."""

    def __init__(self, graph: Graph, dictionary: Dictionary, request: Request) -> None:
        self._graph, self._dictionary, self._request = graph, dictionary, request
        self._stated = StatedGraph(graph.names.store)

    @cached_property
    def _contexts(self) -> dict[Node, list[int]]:
        dataset, choice = self._graph.names.store.dataset, self._request.graphs
        graphs = named_graphs(dataset.db, dataset.contexts)
        iris = [iri for iri in graphs if choice is None or choice.named is None or iri in choice.named]
        return dict(zip(self._graph.terms.intern_all(iris), map(graphs.__getitem__, iris), strict=True))

    def whole(self, pattern: InGraph, head: Head, seeds: Domains, *, duplicates: bool) -> Table | None:
        """The rows of a pattern that is one block. Any other is matched in each of its `candidates`."""
        match pattern.group:
            case Group((Block() as block,), ()):
                name = pattern.name if isinstance(pattern.name, Variable) else _GRAPH
                graphs, columns = self._named(pattern, seeds), (_GRAPH, name, *head)
                found = self.table(block, graphs, columns, seeds, duplicates=duplicates).rows
                # The block may use the graph's variable too.
                table = Table((name, _GRAPH, *head), [row for row in found if row[1] in (UNBOUND, row[0])])
                return Table(head, list(table.projected(head)))
        return None

    def candidates(self, pattern: InGraph, seeds: Domains) -> list[Node]:
        """The graphs in which a pattern may have a match."""
        graphs, first = self._named(pattern, seeds), pattern.group.elements[0]
        if isinstance(first, Block) and len(graphs) > 1:
            graphs = self.table(first, graphs, (_GRAPH,), seeds, duplicates=False).column(_GRAPH)
        return sorted(graphs)

    def table(
        self, block: Block, graphs: Set[Node], head: Head, seeds: Domains, *, duplicates: bool
    ) -> Table:
        """The matches of a block, each within one of the graphs."""
        rows: list[Row] = []
        for branch in block.branches:
            domains = {
                variable: seeds[variable] for variable in variables_in(branch) & seeds.keys() & {*head}
            }
            rows += self._conjunction(branch, graphs, domains).projected(head)
        return Table(head, rows if duplicates else set(rows))

    def _named(self, pattern: InGraph, seeds: Domains) -> Set[Node]:
        wanted = seeds.get(pattern.name) if isinstance(pattern.name, Variable) else {pattern.name}
        return self._contexts.keys() if wanted is None else self._contexts.keys() & wanted

    def _conjunction(self, statements: Iterable[Statement], graphs: Set[Node], domains: Domains) -> Table:
        """The statement with the most known places goes first, and passes its bindings on."""
        table, pending = Table((_GRAPH,), [(graph,) for graph in graphs]), list(statements)
        clock = self._graph.knowledge.clock
        while pending and table.rows:
            clock.check()
            known = {**domains, **{v: table.column(v) for v in table.variables}}
            statement = min(pending, key=lambda each: _openness(each, known))
            pending.remove(statement)
            table = table.joined(self._relation(statement, known), clock)
        return table

    def _relation(self, statement: Statement, known: Domains) -> Table:
        """The matches of one statement. A value takes the spelling that its variable is bound to already."""
        terms: tuple[object, ...]
        rows: Iterable[Row]
        if isinstance(statement, ValuesAtom):
            terms, rows = statement.variables, {tuple(map(self._term, row)) for row in statement.rows}
        elif isinstance(statement, RepeatedPath):
            terms, rows = (_GRAPH, statement.subject, statement.object), self._paths(statement, known)
        else:
            terms = (_GRAPH, statement.subject, self._symbol(statement.predicate), statement.object)
            rows = self._quads(statement, known)
        value = self._dictionary.node
        for place, term in enumerate(terms):
            if not isinstance(term, Variable):
                rows = [row for row in rows if value(row[place]) == term]
            elif (first := terms.index(term)) < place:
                rows = [row for row in rows if value(row[first]) == value(row[place])]
            elif term in known:
                spellings = grouped((value(each), each) for each in known[term])
                rows = [
                    (*row[:place], each, *row[place + 1 :])
                    for row in rows
                    for each in spellings.get(value(row[place]), ())
                ]
        places = {term: terms.index(term) for term in terms if isinstance(term, Variable)}
        return Table(tuple(places), {tuple(row[place] for place in places.values()) for row in rows})

    def _quads(self, triple: Triple, known: Domains) -> set[Row]:
        """The graph and the triple of every match, and perhaps of more."""
        graph_of = {context: graph for graph in known[_GRAPH] for context in self._contexts[graph]}
        terms = triple.subject, self._symbol(triple.predicate), triple.object
        ends = [self._nodes(term, known) for term in terms]
        excluded, id_of = set(map(self._symbol, triple.excluded)), self._dictionary.id_of
        return {
            (graph_of[c], s, p, id_of(o) if isinstance(o, Literal) else o)
            for c, s, p, o in self._stated.quads(graph_of.keys(), *ends)
            if p not in excluded
        }

    def _paths(self, closure: RepeatedPath, known: Domains) -> Iterator[Row]:
        """The graph and the ends of every match, and perhaps of more."""
        repeat, graphs = closure.repeat, known[_GRAPH]
        starts = self._nodes(closure.subject, known)
        if repeat.zero:
            constants = [self._term(end) for end in (closure.subject, closure.object) if isinstance(end, int)]
            if constants:
                yield from ((graph, constants[0], constants[0]) for graph in graphs)
            else:
                quads = self._quads(_ANYTHING, {_GRAPH: graphs})
                yield from ((graph, end, end) for graph, s, _, o in quads for end in (s, o))
        steps = Block(tuple(walk(_START, each, _END, fresh_variable) for each in repeat.path))
        edges = self.table(steps, graphs, (_GRAPH, _START, _END), {}, duplicates=False)
        following: Mapping[Row, list[Row]] = grouped(((g, s), (g, o)) for g, s, o in edges.rows)
        for (graph, start), ends in following.items():
            if starts is None or self._dictionary.node(start) in starts:
                self._graph.knowledge.clock.check()
                reached = reachable(ends, lambda end: following.get(end, ())) if repeat.many else ends
                yield from ((graph, start, end) for _, end in reached)

    def _nodes(self, term: object, known: Domains) -> Set[Node] | None:
        """What a place may hold, in the knowledge base's ids. None is anything."""
        if isinstance(term, int):
            return {term}
        assert isinstance(term, Variable)
        return set(map(self._dictionary.node, known[term])) if term in known else None

    def _term(self, node: Node) -> Node:
        return self._dictionary.of_value(node) if is_literal(node) else node

    def _symbol(self, predicate: Predicate | Variable) -> Node | Variable:
        return self._graph.terms.intern(predicate) if isinstance(predicate, str) else predicate


@dataclass(frozen=True)
class OneGraph:
    """Takes the place of a query's `Blocks` while a pattern is evaluated in one named graph."""

    graphs: NamedGraphs
    name: Node

    def table(self, block: Block, head: Head, seeds: Domains, *, duplicates: bool) -> Table:
        return self.graphs.table(block, {self.name}, head, seeds, duplicates=duplicates)


def _openness(statement: Statement, known: Domains) -> tuple[int, int]:
    """A sort key that is low for a statement that is likely to have few matches."""
    if isinstance(statement, ValuesAtom):
        return 0, 0
    ends = [isinstance(end, Variable) and end not in known for end in (statement.subject, statement.object)]
    return 1 + 2 * ends[0] + ends[1], len(statement_variables(statement) - known.keys())
