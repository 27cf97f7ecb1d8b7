"""The rows of a block: its certain answers, as a set or with each as often as it has a match."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain
from operator import itemgetter

from elowl.helpers.grouping import grouped
from elowl.model.ids import OWL, RDFS, Node
from elowl.model.queries import RoleAtom, Row, ValuesAtom, Variable
from elowl.sparql.algebra import Block, RepeatedPath, Request, Statement, Triple, only_variables
from elowl.sparql.class_expressions import class_places
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.goals import Branch
from elowl.sparql.graph import Graph
from elowl.sparql.matching import Matcher
from elowl.sparql.planning import Head, seeded
from elowl.sparql.spelling import Link, spelt
from elowl.sparql.tables import Domains, Table
from elowl.sparql.vocabulary import TYPE
from elowl.syntax.query import Query


class Blocks:
    """Matches the blocks of one query. Tables and seeds are in the ids of its dictionary."""

    def __init__(self, graph: Graph, dictionary: Dictionary, request: Request) -> None:
        self._graph, self._dictionary, self._request = graph, dictionary, request
        self._listed: set[Node] = set()
        """The nodes that the query itself brings, by VALUES, a path's end or an expression."""
        self._tables: list[Table] = []

    def table(self, block: Block, head: Head, seeds: Domains, *, duplicates: bool) -> Table:
        """The rows over the head that agree with the seeds. The other variables are existential.

        With `duplicates`, a row counts once for each way to match those to names, blank nodes and values. A
        row that holds only through implied elements counts once.
        """
        node = self._dictionary.node
        given = {v: grouped((node(term), term) for term in seeds[v]) for v in head if v in seeds}
        domains = {variable: terms.keys() for variable, terms in given.items()}
        branches = self._graph.planner.branches(block, set(head))
        links = self._links(chain.from_iterable(block.branches))
        statements = list(chain.from_iterable(block.branches))
        has_path = any(isinstance(each, RepeatedPath) for each in statements)
        self._note_listed(statements, given.values() if has_path else ())
        rows: list[Row] = []
        counted: set[Row] = set()
        for branch in branches if duplicates else ():
            own = tuple(sorted(branch.variables))
            found = Table(own, self._rows([branch], own, domains))
            counted.update(found.projected(head))
            every = self._request.standard
            rows += spelt(found, links, self._graph, self._dictionary, given, every=every).projected(head)
        if not duplicates or self._may_need_implied(branches, head):
            certain = self._rows(branches, head, domains)
            more = Table(head, certain - counted if counted else certain)
            rows += spelt(more, links, self._graph, self._dictionary, given).rows
        self._tables.append(Table(head, rows))
        return self._tables[-1]

    def _note_listed(
        self, statements: Sequence[Statement], given: Iterable[Mapping[Node, list[Node]]]
    ) -> None:
        """An empty path between two variables matches only nodes of the graph, so it must know the others."""
        for each in statements:
            if isinstance(each, ValuesAtom):
                self._listed.update(chain.from_iterable(each.rows))
            elif isinstance(each, RepeatedPath):
                self._listed.update(end for end in (each.subject, each.object) if isinstance(end, int))
        if seeds := [pair for terms in given for pair in terms.items()]:
            matched = set(chain.from_iterable(row for table in self._tables for row in table.rows))
            self._listed.update(node for node, terms in seeds if matched.isdisjoint(terms))

    def parts(self, block: Block, head: Head) -> Iterator[Table]:
        """The rows of one conjunction, all of whose variables are in the head, a part at a time."""
        (branch,) = self._graph.planner.branches(block, set(head))
        links, every = self._links(block.branches[0]), self._request.standard
        for part in Matcher(self._graph, {}).parts(branch.readings[0], head):
            yield spelt(part, links, self._graph, self._dictionary, {}, every=every)

    def _may_need_implied(self, branches: Sequence[Branch], head: Head) -> bool:
        """Whether a row can be certain although no one branch matches it to names and values."""
        has_others = not all(branch.variables.issubset(head) for branch in branches)
        if len(branches) > 1 or (has_others and self._graph.caveats):  # It may hold by cases.
            return True
        return (
            has_others and not self._graph.named_only and bool(self._graph.knowledge.normal_form.existentials)
        )

    def _rows(self, branches: Sequence[Branch], head: Head, domains: Domains) -> Set[Row]:
        """A union of conjunctive queries is asked as one, since it can be certain when no branch is."""
        graph = self._graph
        rows: Set[Row] = set()
        union = graph.planner.union(branches, head) if all(each.has_triples for each in branches) else None
        if union is not None:
            queries = [seeded(query, graph, domains) for query in union]
            rows = graph.answers(queries)
            if domains:
                rows = set(Table(head, rows).within(domains).rows)
        matcher = Matcher(graph, domains, self._listed)
        for branch in branches:
            own = tuple(variable for variable in head if variable in branch.variables)
            for goals in branch.readings if union is None else branch.readings[1:]:
                found = matcher.rows(goals, own)
                for place in map(own.index, self._class_variables(goals) & set(own)):
                    if min(map(itemgetter(place), found), default=0) < 0:
                        found = {row for row in found if row[place] > 0}
                found = found if own == head else set(Table(own, found).projected(head))
                rows = rows | found if rows and found else rows or found
        return rows

    def _class_variables(self, goals: Iterable[Statement]) -> set[Variable]:
        """The variables that stand for named classes, and so do not match the blank node of an expression."""
        if self._request.standard:
            return set()
        declarations = [self._graph.terms.find(iri) for iri in (OWL + "Class", RDFS + "Class")]
        restriction = self._graph.terms.find(OWL + "Restriction")
        classes, structured = [], set(self._request.structured)
        for goal in goals:
            if not isinstance(goal, ValuesAtom):
                at_subject, at_object = class_places(goal)
                is_type = isinstance(goal, Triple) and goal.predicate == TYPE
                classes += [goal.subject] if at_subject or (is_type and goal.object in declarations) else []
                classes += [goal.object] if at_object else []
                structured |= only_variables([goal.subject] if is_type and goal.object == restriction else [])
        return only_variables(classes) - structured

    def _links(self, statements: Iterable[Statement]) -> list[Link]:
        links = []
        for statement in statements:
            match statement:
                case Triple(int() | Variable() as subject, predicate, Variable() as object_):
                    symbol = self._graph.terms.intern(predicate) if isinstance(predicate, str) else predicate
                    links.append(Link(subject, symbol, object_))
        return links


def answer_table(rows: Set[Row], query: Query, graph: Graph, dictionary: Dictionary) -> Table:
    """The certain answers to a union of conjunctive queries, in a dictionary's ids."""
    table, links = Table(tuple(map(Variable, query.variables)), rows), []
    for branch in query.branches:
        columns: Mapping[object, Variable] = dict(zip(branch.head, table.variables, strict=True))
        for atom in branch.atoms:
            if isinstance(atom, RoleAtom) and atom.object in columns:
                other = atom.subject if isinstance(atom.subject, int) else Variable("")
                links.append(Link(columns.get(atom.subject, other), atom.role, columns[atom.object]))
    return spelt(table, links, graph, dictionary, {})
