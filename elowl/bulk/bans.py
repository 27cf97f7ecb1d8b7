"""A ban: the supposition, in one cluster's search, that a row is no answer to a query."""

from collections.abc import Sequence

from elowl.bulk.elements import Support
from elowl.bulk.labels import LabelRules
from elowl.bulk.matching import constants_of
from elowl.bulk.model import Model
from elowl.bulk.solving import Solver
from elowl.cases import rules as query_rules
from elowl.cases.finder import Finder
from elowl.cases.structure import Fact
from elowl.model.ids import Node, Role
from elowl.model.parts import symbols
from elowl.model.queries import ConjunctiveQuery, Row


class BannedQuery:
    """A union of queries as rules of the search, over a copy of the clauses. Its rows share one solver."""

    def __init__(self, rules: LabelRules, branches: Sequence[ConjunctiveQuery], named_only: bool) -> None:
        own = rules.copy()
        self.answer = own.clauses.symbol()
        translator = own.translation.translator
        self.rules = [
            query_rules.of_query(each, self.answer, named_only, None, translator) for each in branches
        ]
        self.constants = constants_of(branches, own.terms)
        own.take_in_new_clauses()
        self.solver = Solver(own, frozenset(symbols(tuple(branches))))


class Ban:
    """A row of a query that is banned at `home`, with the facts around it that matches have rested on."""

    def __init__(self, query: BannedQuery, row: Row, home: Node) -> None:
        self._query, self._row, self.home, self.solver = query, row, home, query.solver
        self.names = (*row, *query.constants)
        self._nodes: dict[Node, None] = dict.fromkeys(self.names)
        self._edges: dict[tuple[Node, Role, Node], None] = {}

    def extend(self, support: Support) -> bool:
        """Show the search one more match. Whether it has anything that the search has not seen."""
        size = len(self._nodes) + len(self._edges)
        self._nodes.update(support.nodes)
        self._edges.update(support.edges)
        return len(self._nodes) + len(self._edges) > size

    def guests(self, model: Model) -> list[Node]:
        return list(map(model.graph.one, self._nodes))

    def edges(self, model: Model, nodes: list[Node]) -> list[tuple[int, Role, int, bool]]:
        """Those edges of the matches that are still there, by the places of their ends."""
        graph, places = model.graph, {node: place for place, node in enumerate(nodes)}
        found = []
        for start, role, end in self._edges:
            start, end = graph.one(start), graph.one(end)
            if start in places and end in places:
                if end in graph.demanded_ends(start, role):
                    found.append((places[start], role, places[end], False))
                elif graph.has(start, role, end):
                    found.append((places[start], role, places[end], True))
        return found

    def places(self, model: Model, nodes: list[Node]) -> object:
        """Where the row and the constants are. Names that are equal are told from those that are the same."""
        places = {node: place for place, node in enumerate(nodes)}
        return tuple((places.get(model.graph.one(name)), self.names.index(name)) for name in self.names)

    def suppose(self, finder: Finder) -> Fact:
        """Give a search the query, and the supposition that the row is not among its answers."""
        for rule in self._query.rules:
            finder.chase.joins.add(rule)
        outside = finder.translator.complement(self._query.answer)
        return finder.suppose((finder.chase.joins.row_element(self._row), outside, None))
