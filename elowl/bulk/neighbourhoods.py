"""The neighbourhood of a cluster, described without names so that alike ones are solved once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from elowl.bulk.labels import LabelRules
from elowl.bulk.model import EMPTY, Label, Model
from elowl.cases.rules import Rule
from elowl.cases.symbols import DIFFERENT
from elowl.helpers.grouping import grouped
from elowl.model import datatypes
from elowl.model.ids import LITERALS, Node, Role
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
    is_thorough: bool
    """Whether it has all edges among the members, and the search applies the rules."""
    ban: object = None
    """Where the row and the constants of a banned query are."""


@dataclass
class _Watched:
    """The roles whose edges the search has to see, for one set of roles in use."""

    roles: frozenset[Role]
    counted: set[Role]
    plain: list[Role]
    thorough: list[Role]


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
        self._watched: _Watched | None = None

    def watched(self, roles: frozenset[Role]) -> _Watched:
        if self._watched is None or self._watched.roles is not roles:
            rules = self._rules
            counted = {role for role in roles if rules.clauses.by_role[role].at_most}
            valued = {role for role in roles if role > 0 and not rules.signature.is_object_role(role)}
            plain = sorted(counted.union(filter(rules.bears_on_values, valued)))
            self._watched = _Watched(roles, counted, plain, sorted(counted | valued))
        return self._watched

    def describe(
        self,
        model: Model,
        members: tuple[Node, ...],
        guests: Sequence[Node] = (),
        ban: "Ban | None" = None,
    ) -> tuple[Shape, list[Node]]:
        """The shape of a cluster's neighbourhood, and the nodes at its places."""
        is_thorough = ban is not None or members[0] in model.clusters
        if ban is not None:
            guests = [*ban.guests(model), *guests]
        outside: dict[Node, list[Link]] = {guest: [] for guest in guests if guest not in members}
        edges = self._read_edges(model, members, is_thorough, outside)
        if model.twins and not model.twins.keys().isdisjoint(outside):
            outside = _without_twins(model, outside)
        numbers = {
            node: self._number(model, node, tuple(links), is_thorough) for node, links in outside.items()
        }
        nodes = [*members, *(guest for guest in dict.fromkeys(guests) if guest in numbers)]
        border = [numbers.pop(guest) for guest in nodes[len(members) :]]
        last = repeats = -1
        for node in sorted(numbers, key=numbers.__getitem__):
            repeats = repeats + 1 if numbers[node] == last else 0
            last = numbers[node]
            if repeats < self._enough[last]:
                nodes.append(node)
                border.append(last)
        if self._rules.differences:
            edges += self._differences(model, nodes)
        if ban is not None:
            edges += ban.edges(model, nodes)
        asked = tuple([self._member(model, node, is_thorough) for node in members])
        places = None if ban is None else ban.places(model, nodes)
        return Shape(asked, tuple(border), tuple(edges), is_thorough, places), nodes

    def _read_edges(
        self, model: Model, members: tuple[Node, ...], is_thorough: bool, outside: dict[Node, list[Link]]
    ) -> list[tuple[int, Role, int, bool]]:
        """Add the links to `outside`, and return the edges among the members."""
        graph, watched = model.graph, self.watched(model.graph.roles)
        places = {node: place for place, node in enumerate(members)}
        inner = set()
        for place, node in enumerate(members):
            for role in watched.thorough if is_thorough else watched.plain:
                for is_sure in (True, False) if role in graph.demanded else (True,):
                    for end in graph.ends(node, role) if is_sure else graph.demanded_ends(node, role):
                        if end in places:
                            inner.add((place, role, places[end], is_sure))
                        elif end >= LITERALS or role in watched.counted:
                            outside.setdefault(end, []).append((place, role, is_sure))
            for role in filter((0).__lt__, graph.roles) if is_thorough else ():
                for is_sure, ends in ((True, graph.ends), (False, graph.demanded_ends)):
                    inner.update((place, role, places[e], is_sure) for e in ends(node, role) if e in places)
        return sorted(inner)

    def _member(self, model: Model, node: Node, is_thorough: bool) -> tuple[Label, Label]:
        state, wanted = model.states[node], model.wanted.get(node)
        sure = state.sure if is_thorough else self._rules.active(state.sure)
        if not (wanted or state.heard):
            return sure, EMPTY
        if wanted and (refused := state.sure.intersection(-concept for concept in wanted)):
            sure |= refused
        return sure, state.heard.union(wanted or ()) - state.sure

    def _number(self, model: Model, node: Node, links: tuple[Link, ...], is_thorough: bool) -> int:
        rules = self._rules
        if node >= LITERALS:
            excluding = (rules.clauses.by_role[role].disjoint for _, role, _ in links)
            is_exact = node in rules.clauses.nominals or (is_thorough and (self._computes or any(excluding)))
            return self._numbered(
                Neighbour(links, EMPTY, EMPTY, node if is_exact else self._tests(node, links))
            )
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
