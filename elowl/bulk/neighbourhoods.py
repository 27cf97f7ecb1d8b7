"""The neighbourhood of a cluster, described without names so that alike ones are solved once."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from elowl.bulk.graph import Graph
from elowl.bulk.labels import LabelRules
from elowl.bulk.model import EMPTY, Label, Model
from elowl.cases.rules import Rule
from elowl.cases.symbols import DIFFERENT, node_of
from elowl.helpers.grouping import grouped
from elowl.model import datatypes
from elowl.model.ids import LITERALS, THING, Concept, Node, Role
from elowl.model.values import value_of

if TYPE_CHECKING:
    from elowl.bulk.bans import Ban

Link: TypeAlias = tuple[int, Role, bool]
"""An edge from the member at a place, and whether it is sure."""


class Neighbour(NamedTuple):
    """All that the search is told of an individual or a value on the border."""

    links: tuple[Link, ...]
    sure: Label
    unsure: Label
    value: object = None
    """What tells a data value from those that the clauses treat otherwise."""


class Shape(NamedTuple):
    """A neighbourhood without its names. Its nodes are the members, and then the border."""

    members: tuple[tuple[Label, Label], ...]
    """For each, its sure concepts and those that it is asked to be in or, if negated, to stay out of."""
    border: tuple[int, ...]
    """The numbers of the `Neighbour`s."""
    edges: tuple[tuple[int, Role, int, bool], ...]
    """The edges that are no links, by the places of their ends, and whether each is sure."""
    is_ruled: bool
    """Whether the search applies the rules."""
    ban: object = None
    """Where the row and the constants of a banned query are."""


class _Watched:
    """The roles whose edges the search has to see, among some roles that are in use.

    The three lists give each role with whether to show its objects, and not just its values.
    """

    def __init__(self, rules: LabelRules, roles: frozenset[Role]) -> None:
        self.roles = roles
        self.counted = {role for role in roles if rules.clauses.by_role[role].at_most}
        valued = {role for role in roles if not rules.signature.is_object_role(abs(role))}
        self.tested = {role for role in valued if role > 0 and rules.bears_on_values(role)}
        self.unsketched = frozenset(self.counted - valued)
        shown = self.counted.union(role for role in valued if role > 0)
        self.thorough = [(role, role in self.counted) for role in sorted(shown)]
        self.full = [each for each in self.thorough if each[1] or each[0] in self.tested]
        self.sketched = [each for each in self.full if each[0] not in self.unsketched]


class Neighbourhoods:
    """Describes clusters. Their border has the neighbours that are counted, the values, and any guests.

    Of many alike neighbours it has only enough to break an at-most restriction. All other neighbours bear on
    a cluster only through the concepts that they pass to it.
    """

    def __init__(self, rules: LabelRules, also_visible: Label = EMPTY) -> None:
        self._rules, self._also_visible = rules, also_visible
        self.neighbours: list[Neighbour] = []
        self._numbers: dict[Neighbour, int] = {}
        self._enough: list[int] = []
        self._by_state: dict[tuple[tuple[Link, ...], Label, Label], int] = {}
        self._ranges: dict[tuple[Link, ...], list[int]] = {}
        self._computes = _computes(rules.translation.rules)
        self._constants = [
            node_of(name) for rule in rules.translation.rules for name in rule.constants.values()
        ]
        self._watched: _Watched | None = None

    def watched(self, roles: frozenset[Role]) -> _Watched:
        if self._watched is None or self._watched.roles is not roles:
            self._watched = _Watched(self._rules, roles)
        return self._watched

    def describe(
        self, model: Model, members: tuple[Node, ...], guests: Sequence[Node] = (), ban: "Ban | None" = None
    ) -> tuple[Shape, list[Node]]:
        """The shape of a cluster's neighbourhood, and the nodes at its places."""
        graph, watched = model.graph, self.watched(model.graph.roles)
        is_thorough = ban is not None or members[0] in model.clusters
        is_ruled = is_thorough and not model.ruled.keys().isdisjoint(members)
        if is_ruled:
            guests = [*map(graph.one, self._constants), *guests]
        if ban is not None:
            guests = [*ban.guests(model), *guests]
        outside: dict[Node, list[Link]] = {guest: [] for guest in guests if guest not in members}
        edges = _read_edges(graph, members, watched.thorough if is_thorough else watched.full, outside)
        if is_thorough:
            edges = sorted({*edges, *_inner_edges(graph, members)})
        border, nodes = self._border(model, members, guests, outside, is_thorough, is_ruled)
        if self._rules.differences:
            edges += self._differences(model, nodes)
        if ban is not None:
            edges += ban.edges(model, nodes)
        asked = tuple([self._asked(model, node, is_thorough) for node in members])
        places = None if ban is None else ban.places(model, nodes)
        return Shape(asked, border, tuple(edges), is_ruled, places), nodes

    def sketch(self, model: Model, node: Node, guests: Sequence[Node]) -> tuple[Shape, list[Node], Label]:
        """A shape for a lone individual that far more share, its nodes, and the label that it starts from.

        It leaves out the existential restrictions that neighbours satisfy, and the objects that are counted.
        A model of it is one of the whole neighbourhood, unless it has `exceeded` a limit.
        """
        rules, graph, states = self._rules, model.graph, model.states
        state, refused = states[node], EMPTY
        label = state.sure
        if state.heard or model.wanted.get(node):
            unsure = _unsure(model, node)
            refused = frozenset(concept for concept in unsure if concept < 0)
            label = rules.closed(label, unsure - refused)
        needs, met = rules.active(label), []
        for concept, roles, filler in rules.wishes(needs, graph.roles):
            for role in roles:
                for end in graph.all_ends(node, role):
                    if end < LITERALS and end != node and filler in states[end].label:
                        met.append(concept)
                        break
        needs = rules.without(needs, tuple(met)) if met else needs
        if refused:
            needs |= label.intersection(-concept for concept in refused)
        asked = (
            (needs, refused) if label is state.sure else (needs & state.sure, (needs - state.sure) | refused)
        )
        outside: dict[Node, list[Link]] = {guest: [] for guest in guests if guest != node}
        edges = _read_edges(graph, (node,), self.watched(graph.roles).sketched, outside)
        border, nodes = self._border(model, (node,), guests, outside)
        if self._rules.differences:
            edges += self._differences(model, nodes)
        return Shape((asked,), border, tuple(edges), False), nodes, label

    def exceeded(self, model: Model, node: Node, label: Label, own: Sequence[Role]) -> list[Concept]:
        """The at-most restrictions that an individual may break if it gains edges of the roles `own`."""
        all_ends, states, found = model.graph.all_ends, model.states, []
        for limit, roles in self._rules.limits(label, self.watched(model.graph.roles).unsketched):
            ends: set[Node] = set()
            for role in roles:
                ends.update(all_ends(node, role))
            if ends and limit.filler != THING:
                ends = {end for end in ends if end == node or limit.filler in states[end].label}
            if ends and len(ends) + len(own) > limit.number:
                counted = self._rules.clauses.counted(limit.role)
                if len({*map(model.element, ends)}) + sum(map(counted.__contains__, own)) > limit.number:
                    found.append(limit.premise)
        return found

    def _asked(self, model: Model, node: Node, is_thorough: bool) -> tuple[Label, Label]:
        sure, unsure = model.states[node].sure, _unsure(model, node)
        return sure if is_thorough else self._rules.active(sure) | sure.intersection(
            -c for c in unsure
        ), unsure

    def _border(
        self,
        model: Model,
        members: tuple[Node, ...],
        guests: Sequence[Node],
        outside: dict[Node, list[Link]],
        is_thorough: bool = False,
        is_ruled: bool = False,
    ) -> tuple[tuple[int, ...], list[Node]]:
        """The numbers of the neighbours that are shown, the guests first, and all nodes in their places."""
        if model.twins and not model.twins.keys().isdisjoint(outside):
            outside = _without_twins(model, outside)
        is_exact = is_ruled and self._computes
        numbers = {
            node: self._object_number(model, node, tuple(links))
            if node < LITERALS
            else self._value_number(node, tuple(links), is_exact or (is_thorough and self._excludes(links)))
            for node, links in outside.items()
        }
        nodes, border = [*members], []
        for guest in guests:
            if guest in numbers:
                nodes.append(guest)
                border.append(numbers.pop(guest))
        last = repeats = -1
        for node in sorted(numbers, key=numbers.__getitem__):
            repeats = repeats + 1 if numbers[node] == last else 0
            last = numbers[node]
            if repeats < self._enough[last]:
                nodes.append(node)
                border.append(last)
        return tuple(border), nodes

    def _excludes(self, links: list[Link]) -> bool:
        return any(self._rules.clauses.by_role[role].disjoint for _, role, _ in links)

    def _value_number(self, node: Node, links: tuple[Link, ...], is_exact: bool) -> int:
        """With `is_exact` the value is like no other."""
        is_exact = is_exact or node in self._rules.clauses.nominals
        return self._numbered(Neighbour(links, EMPTY, EMPTY, node if is_exact else self._tests(node, links)))

    def _object_number(self, model: Model, node: Node, links: tuple[Link, ...]) -> int:
        rules = self._rules
        state = model.states[node]
        key = links, state.sure, state.label
        if (number := self._by_state.get(key)) is None:
            seen = state.label
            if not rules.is_nominal(node, model.graph.names.get(node, ())):
                seen &= self._visible(links)
            neighbour = Neighbour(links, rules.interned(seen & state.sure), rules.interned(seen - state.sure))
            number = self._by_state[key] = self._numbered(neighbour)
        return number

    def _visible(self, links: tuple[Link, ...]) -> Label:
        return self._also_visible.union(*(self._rules.watch(role).visible for _, role, _ in links))

    def _tests(self, node: Node, links: tuple[Link, ...]) -> tuple[bool | None, ...]:
        """Whether a literal has a known value, and whether it is in each range that can apply to it."""
        ranges = self._rules.clauses.ranges
        if links not in self._ranges:
            self._ranges[links] = sorted(self._visible(links) & ranges.keys())
        literal = self._rules.terms.literal(node)
        verdicts = [datatypes.contains(ranges[concept], literal) for concept in self._ranges[links]]
        return (value_of(literal) is not None, *verdicts)

    def _numbered(self, neighbour: Neighbour) -> int:
        number = self._numbers.setdefault(neighbour, len(self.neighbours))
        if number == len(self.neighbours):
            self.neighbours.append(neighbour)
            watches = (self._rules.watch(role) for _, role, _ in neighbour.links)
            self._enough.append(max((watch.enough for watch in watches), default=1))
        return number

    def _differences(self, model: Model, nodes: list[Node]) -> list[tuple[int, Role, int, bool]]:
        differences, names = self._rules.differences, model.graph.names
        groups = grouped(
            (group, place)
            for place, node in enumerate(nodes)
            for name in names.get(node, (node,))
            for group in differences.get(name, ())
        )
        pairs = {(a, b) for places in groups.values() for n, a in enumerate(places) for b in places[n + 1 :]}
        return [(first, DIFFERENT, second, True) for first, second in sorted(pairs)]


def _unsure(model: Model, node: Node) -> Label:
    state = model.states[node]
    return state.heard.union(model.wanted.get(node, ())) - state.sure


def _read_edges(
    graph: Graph, members: tuple[Node, ...], roles: list[tuple[Role, bool]], outside: dict[Node, list[Link]]
) -> list[tuple[int, Role, int, bool]]:
    """Add the members' links to `outside`, and return their edges of these roles among themselves."""
    places = {node: place for place, node in enumerate(members)}
    inner = []
    for place, node in enumerate(members):
        for role, is_counted in roles:
            for is_sure in (True, False) if role in graph.demanded else (True,):
                for end in graph.ends(node, role) if is_sure else graph.demanded_ends(node, role):
                    if end in places:
                        inner.append((place, role, places[end], is_sure))
                    elif is_counted or end >= LITERALS:
                        outside.setdefault(end, []).append((place, role, is_sure))
    return inner


def _inner_edges(graph: Graph, members: tuple[Node, ...]) -> Iterator[tuple[int, Role, int, bool]]:
    places = {node: place for place, node in enumerate(members)}
    for role in (role for role in graph.roles if role > 0):
        for place, node in enumerate(members):
            for is_sure, ends in ((True, graph.ends(node, role)), (False, graph.demanded_ends(node, role))):
                yield from ((place, role, places[end], is_sure) for end in ends if end in places)


def _without_twins(model: Model, outside: dict[Node, list[Link]]) -> dict[Node, list[Link]]:
    """Let the first of some twins stand for all. An edge leads to it only by choice, if it led to another."""
    first: dict[Node, Node] = {}
    found: dict[Node, list[Link]] = {}
    for node, links in outside.items():
        if (name := first.setdefault(model.element(node), node)) == node:
            found[node] = links
        else:
            present = {link[:2] for link in found[name]}
            found[name] += [(place, role, False) for place, role, _ in links if (place, role) not in present]
    return found


def _computes(rules: Sequence[Rule]) -> bool:
    """Whether a rule has a built-in or a data range, and so tells any two values apart."""
    return any(rule.computed for rule in rules)
