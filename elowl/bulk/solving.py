"""Hands a neighbourhood to the exact search, once for each shape."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Final, NamedTuple, TypeAlias

from elowl.bulk.labels import LabelRules
from elowl.bulk.model import EMPTY, Label, Model, Solution
from elowl.bulk.neighbourhoods import Neighbourhoods, Shape
from elowl.cases import symbols
from elowl.cases.budget import Budget, OutOfSteps
from elowl.cases.finder import Finder
from elowl.cases.structure import Atom, Fact, edge_atom
from elowl.cases.symbols import EQUAL, IMPLIED, IMPLIED_VALUES, NAMED, SPOKE, Element, node_of
from elowl.cases.verdict import Contradiction, Shortfall
from elowl.model import datatypes
from elowl.model.datatypes import ANY_VALUE
from elowl.model.expressions import DataAnd, DataRange
from elowl.model.ids import LITERALS, THING, Concept, Node, Role

if TYPE_CHECKING:
    from elowl.bulk.bans import Ban

BANNED: Final[Atom] = (-1, 0, None)
"""In a conflict, the supposition that a query does not match."""
_FEWEST_MARKS: Final = 16


@dataclass
class Solved:
    """A model of a neighbourhood. Its atoms have places for nodes, except for the `values` that it chose."""

    solution: Solution
    places: list[int]
    """For each member, the place of the first member that it is equal to."""
    sure: list[Label]
    demands: list[tuple[Atom, bool]]
    """The edges, equalities and concepts that it needs among the nodes, and whether each is sure."""
    values: set[Node] = field(default_factory=set)
    is_final: bool = True
    """False if it makes a member equal to a neighbour, whose own clauses the search has not applied."""

    @cached_property
    def own_roles(self) -> list[Role]:
        """The roles of the edges that it gives its first member."""
        demanded = (role for (start, role, end), _ in self.demands if start == 0 and end is not None)
        return [*(role for role, _ in self.solution.edges[0]), *demanded]


class Conflict(NamedTuple):
    """Unsure facts of a neighbourhood that cannot all hold. With none, the knowledge base has no model."""

    atoms: list[Atom]
    kind: int


class Entangled(NamedTuple):
    """The places of the neighbours that have to be solved with the cluster."""

    places: list[int]


class _Needs(NamedTuple):
    """Individuals and values that the axioms name, and that the search has to be told of."""

    nodes: list[Node]


Outcome: TypeAlias = Solved | Conflict | Entangled | None
"""None says that the search ran out of steps."""

_BY_VALUE: Final = _Needs([])
"""The outcome of a shape in which a range ran out of values, so that it matters which ones the border has."""


class Solver:
    """The outcomes of the shapes that have been met, under one set of clauses."""

    def __init__(self, rules: LabelRules, also_visible: Label = EMPTY) -> None:
        self.rules = rules
        self.neighbourhoods = Neighbourhoods(rules, also_visible)
        self._outcomes: dict[tuple[Shape, tuple[Node, ...] | None], Outcome | _Needs] = {}
        self._marks: list[Concept] = []

    def solve(
        self, model: Model, members: tuple[Node, ...], budget: Budget, ban: "Ban | None" = None
    ) -> tuple[Outcome, list[Node], Label]:
        """The outcome for a cluster, the nodes at its places, and the concepts to add to a lone member's."""
        if (
            ban is None
            and members[0] not in model.clusters
            and (found := self._sketched(model, members[0], budget))
        ):
            return found
        guests: list[Node] = []
        while True:
            shape, nodes = self.neighbourhoods.describe(model, members, guests, ban)
            outcome = self._outcome(model, shape, nodes, budget, ban)
            if not isinstance(outcome, _Needs):
                return outcome, nodes, EMPTY
            needed = list(map(model.graph.one, outcome.nodes))
            if set(guests).issuperset(needed):  # A twin stands in its place.
                twins = {model.element(node) for node in needed}
                return (
                    Entangled([n for n, node in enumerate(nodes) if model.element(node) in twins]),
                    nodes,
                    EMPTY,
                )
            guests = needed + guests

    def _sketched(self, model: Model, node: Node, budget: Budget) -> tuple[Solved, list[Node], Label] | None:
        """A solution from the sketch of a neighbourhood, with no at-most restriction that the rest breaks."""
        guests: list[Node] = []
        shape, nodes, label = self.neighbourhoods.sketch(model, node, guests)
        while True:
            outcome = self._outcome(model, shape, nodes, budget, None)
            if isinstance(outcome, Solved):
                broken = self.neighbourhoods.exceeded(
                    model, node, outcome.solution.labels[0], outcome.own_roles
                )
                if not broken:
                    return outcome, nodes, label
                if not label.isdisjoint(broken):
                    return None
                sure, unsure = shape.members[0]
                shape = Shape(((sure, unsure.union([-concept for concept in broken])),), *shape[1:])
            elif isinstance(outcome, _Needs) and (
                needed := {*map(model.graph.one, outcome.nodes)} - {*guests}
            ):
                guests += sorted(needed)
                shape, nodes, label = self.neighbourhoods.sketch(model, node, guests)
            else:
                return None

    def marks(self, count: int) -> list[Concept]:
        """So many concepts that are disjoint from each other. Nodes that have them stay apart."""
        if len(self._marks) < count:
            self._marks = [self.rules.clauses.symbol() for _ in range(max(2 * count, _FEWEST_MARKS))]
            self.rules.clauses.add_disjoint(self._marks)
        return self._marks

    def _outcome(
        self, model: Model, shape: Shape, nodes: list[Node], budget: Budget, ban: "Ban | None"
    ) -> Outcome | _Needs:
        outcome = self._outcomes.get((shape, None)) or self._search(model, shape, None, nodes, budget, ban)
        if outcome is _BY_VALUE or (isinstance(outcome, Solved) and not outcome.values.isdisjoint(nodes)):
            return self._search(
                model, shape, tuple(node for node in nodes if node >= LITERALS), nodes, budget, ban
            )
        return outcome

    def _search(
        self,
        model: Model,
        shape: Shape,
        values: tuple[Node, ...] | None,
        nodes: list[Node],
        budget: Budget,
        ban: "Ban | None",
    ) -> Outcome | _Needs:
        """`values` says that the outcome is for just these data values, and not for all alike ones."""
        key = shape, values
        if key not in self._outcomes:
            try:
                with budget.share(1):
                    search = _LocalSearch(self, model, shape, nodes, budget)
                    outcome = search.run(ban, kind=len(self._outcomes))
                self._outcomes[key] = _BY_VALUE if values is None and search.ran_out_of_values else outcome
            except OutOfSteps:
                if budget.is_spent:
                    raise
                self._outcomes[key] = None
            gc.collect(0)  # The facts of a search form cycles, and the collector is paused.
        return self._outcomes[key]


class _LocalSearch:
    """One run of the exact search, on the nodes of the first neighbourhood that has a shape."""

    def __init__(self, solver: Solver, model: Model, shape: Shape, nodes: list[Node], budget: Budget) -> None:
        self._solver, self._rules, self._model = solver, solver.rules, model
        self._shape, self._nodes, self._size = shape, nodes, len(shape.members)
        self._border = [solver.neighbourhoods.neighbours[number] for number in shape.border]
        self._finder = Finder(solver.rules.translation, budget, border=frozenset(nodes[self._size :]))
        self._structure = self._finder.structure
        self._supposed: dict[Fact, Atom] = {}
        self._implied: list[Element] = []
        self._given_edges: set[Atom] = set()

    @property
    def ran_out_of_values(self) -> bool:
        return self._finder.chase.values.ran_out

    def run(self, ban: "Ban | None", kind: int) -> Outcome | _Needs:
        """Individuals are kept apart for as long as that leads to no clash."""
        finder, nodes = self._finder, self._nodes
        self._load()
        if ban is not None:
            self._enter_aliases(ban.names)
            self._supposed[ban.suppose(finder)] = BANNED
        objects = [node for node in nodes if node < LITERALS]
        marks = zip(objects, self._solver.marks(len(objects)), strict=False) if objects[1:] else ()
        apart = [finder.suppose((node, mark, None)) for node, mark in marks]
        try:
            while (core := finder.solve()) is not None:
                if not (merged := [guess for guess in apart if guess in core]):
                    return Conflict([self._supposed[guess] for guess in core], kind)
                finder.release(merged[-1:])
        except Contradiction:
            return Conflict([], kind)
        self._implied = self._find_implied()
        return self._needs() or self._read()

    def _load(self) -> None:
        finder, structure, shape, nodes = self._finder, self._structure, self._shape, self._nodes
        labels = [*shape.members, *((each.sure, each.unsure) for each in self._border)]
        links = (
            (start, role, place, is_sure)
            for place, each in enumerate(self._border, self._size)
            for start, role, is_sure in each.links
        )
        edges = sorted((*shape.edges, *links), key=lambda edge: not edge[3])
        for node, (sure, _) in zip(nodes, labels, strict=True):
            finder.chase.enter(node, named=node >= LITERALS or NAMED in sure)
            for concept in sorted(sure):
                structure.add(node, concept, ())
        for start, role, end, is_sure in edges:
            atom = edge_atom(nodes[start], role, nodes[end])
            self._given_edges.add(atom)
            if is_sure:
                structure.add_atom(atom, ())
            else:
                self._supposed[finder.suppose(atom)] = start, role, end
        for place, (_, unsure) in enumerate(labels):
            for concept in sorted(unsure):
                positive = concept if concept > 0 else finder.translator.complement(-concept)
                self._supposed[finder.suppose((nodes[place], positive, None))] = place, concept, None
        for rule in self._rules.translation.rules if shape.is_ruled else ():
            self._enter_aliases(map(node_of, rule.constants.values()))
            finder.chase.joins.add(rule)

    def _enter_aliases(self, names: Iterable[Node]) -> None:
        """Let the search know some individuals by these names too, where it has them under others."""
        one = self._model.graph.one
        for name in names:
            if name not in self._nodes and one(name) in self._nodes:
                self._finder.chase.enter(name, named=False)
                self._structure.add_edge(name, EQUAL, one(name), ())

    def _needs(self) -> _Needs | None:
        nominals, present = self._rules.clauses.nominals, set(self._nodes)
        met = [node for node in self._structure.edges.keys() & nominals.keys() if self._structure.edges[node]]
        met += [node for node in map(self._chosen_value, self._implied) if node in nominals]
        needed = [node for node in sorted(met) if self._model.graph.one(node) not in present]
        return _Needs(needed) if needed else None

    def _find_implied(self) -> list[Element]:
        """The implied elements that hang from the members."""
        found = dict.fromkeys(map(self._structure.representative, self._nodes[: self._size]))
        stack = list(found)
        while stack:
            for _, end, _ in self._edges(stack.pop()):
                if _is_implied(end) and end not in found:
                    found[end] = None
                    stack.append(end)
        return list(filter(_is_implied, found))

    def _edges(self, element: Element) -> Iterator[tuple[Role, Element, Fact]]:
        """The edges of the knowledge base's own roles."""
        structure = self._structure
        for role, ends in structure.edges[element].items():
            if abs(symbols.unlinked(role)) == SPOKE or not symbols.is_own_role(symbols.unlinked(role)):
                yield from ((role, end, fact) for end, fact in ends.items() if end not in structure.merged)

    def _range(self, element: Element) -> DataRange:
        ranges = self._rules.clauses.ranges
        concepts = sorted(self._structure.labels[element].keys() & ranges.keys())
        return DataAnd(tuple(ranges[concept] for concept in concepts)) if concepts else ANY_VALUE

    def _chosen_value(self, element: Element) -> Node | None:
        """The value of an implied value whose range has too few to give each copy one of its own."""
        literal = self._finder.chase.values.literals.get(element)
        if literal is None or datatypes.is_vast(self._range(element)):
            return None
        return self._rules.terms.value(literal, asked=True)

    def _read(self) -> Solved | Entangled:
        structure, rules, nodes, size = self._structure, self._rules, self._nodes, self._size
        elements = list(map(structure.representative, nodes))
        places = {element: place for place, element in reversed(list(enumerate(elements)))}
        values = {element: node for element in self._implied if (node := self._chosen_value(element))}
        implied = [element for element in self._implied if element not in values]
        inside = {element: place for element, place in places.items() if place < size}
        inside.update((element, place) for place, element in enumerate(implied, size))
        labels = [rules.own(structure.labels[element]) for element in (*elements[:size], *implied)]
        solution = Solution(size, labels, [[] for _ in labels])
        solution.ranges = {inside[each]: self._range(each) for each in implied if each >= IMPLIED_VALUES}
        sure = [
            rules.own(c for c, fact in structure.labels[node].items() if fact.dependents is None)
            for node in nodes[:size]
        ]
        solved = Solved(solution, [places[element] for element in elements[:size]], sure, self._equalities())
        solved.is_final = all(places[element] >= size for element in elements[size:])
        entangled = []
        for element, place in inside.items():
            for role, end, fact in self._edges(element) if element < LITERALS else ():
                if end in inside and max(place, inside[end]) >= size:
                    solution.edges[place].append((role, inside[end]))
                    if end >= LITERALS:
                        solution.edges[inside[end]].append((-role, place))
                    continue
                node = nodes[places[end]] if end in places else values.get(end, end)
                if end not in places:
                    solved.values.add(node)
                if place >= size:
                    if self._can_anchor(role, node):
                        solution.anchors.setdefault(place, []).append((role, node))
                    else:
                        entangled.append(places[end])
                elif edge_atom(nodes[place], role, node) not in self._given_edges:
                    if symbols.is_link(role):
                        entangled.append(places.get(end, place))
                    is_sure = fact.dependents is None and element == nodes[place] and end == node
                    solved.demands.append(((place, role, places.get(end, node)), is_sure))
        anchors = {node for edges in solution.anchors.values() for _, node in edges}
        solved.demands += self._gains(solved, anchors)
        solved.values.update(node for node in anchors if node >= LITERALS and node not in rules.nominals)
        return Entangled(sorted(set(entangled))) if entangled else solved

    def _can_anchor(self, role: Role, node: Node) -> bool:
        """Whether any number of copies can have an edge to the node, which then must not count them."""
        rules, role = self._rules, symbols.unlinked(role)
        is_counted = bool(rules.clauses.by_role[-role].at_most) or role in rules.tied
        if node >= LITERALS:
            if is_counted:
                rules.clauses.shortfall = Shortfall.DATATYPE
            return True
        return not is_counted and rules.is_nominal(node, self._model.graph.names.get(node, ()))

    def _equalities(self) -> list[tuple[Atom, bool]]:
        """The sure merges, and the chosen ones that are not the members' own affair."""
        structure = self._structure
        first: dict[Element, int] = {}
        first_sure: dict[Element, int] = {}
        found: list[tuple[Atom, bool]] = []
        for place, node in enumerate(self._nodes):
            while node in structure.merged and structure.merged[node].dependents is None:
                node = structure.merged[node].element
            earlier = first.setdefault(structure.representative(node), place)
            if node >= LITERALS:
                continue
            if first_sure.setdefault(node, place) != place:
                found.append(((first_sure[node], EQUAL, place), True))
            elif earlier != place and place >= self._size:
                found.append(((earlier, EQUAL, place), False))
        return found

    def _gains(self, solved: Solved, anchors: set[Node]) -> list[tuple[Atom, bool]]:
        """The concepts that the border has to be given, beyond those that the members' edges pass to it."""
        rules, labels = self._rules, solved.solution.labels
        found: list[tuple[Atom, bool]] = []
        for place, neighbour in enumerate(self._border, self._size):
            node = self._nodes[place]
            if node < LITERALS:
                label = rules.own(self._structure.labels[self._structure.representative(node)])
                passed = EMPTY.union(*(rules.passed(labels[n], role) for n, role, _ in neighbour.links))
                gains = label - rules.closed(EMPTY, neighbour.sure | neighbour.unsure | passed)
                if node not in anchors and not rules.is_nominal(node, self._model.graph.names.get(node, ())):
                    gains &= EMPTY.union(*(rules.watch(role).needed for _, role, _ in neighbour.links))
                found += [
                    ((place, concept, None), False) for concept in sorted(gains) if concept not in _GIVEN
                ]
        return found


_GIVEN: Final = (symbols.STATED, NAMED, THING)


def _is_implied(element: Element) -> bool:
    return IMPLIED <= element < LITERALS or element >= IMPLIED_VALUES


def concrete(atom: Atom, nodes: Sequence[Node]) -> Atom:
    """An atom of an outcome, with the nodes of one neighbourhood in their places."""
    start, symbol, end = atom
    return nodes[start], symbol, end if end is None or end >= LITERALS else nodes[end]
