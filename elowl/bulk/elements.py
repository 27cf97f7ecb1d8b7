"""The model read as an interpretation: its elements, their edges, and the class expressions they are in."""

from collections.abc import Collection, Iterable, Iterator, Set
from dataclasses import dataclass, field
from functools import cache
from typing import TypeAlias, assert_never

from elowl.bulk.model import EMPTY, Label, Model, Solution
from elowl.cases.symbols import SPOKE, VALUE, is_link, link, unlinked
from elowl.helpers.grouping import grouped
from elowl.model import datatypes
from elowl.model.expressions import (
    And,
    Cardinality,
    DataNot,
    DataOneOf,
    DataRange,
    Filler,
    HasSelf,
    Not,
    OneOf,
    Only,
    Or,
    Some,
)
from elowl.model.ids import LITERALS, SOMEBODY, THING, Concept, Node, Role
from elowl.model.terms import Terms

Element: TypeAlias = Node | tuple[Node, int]
"""An individual or a value; or an implied element, as the first member of its cluster and its place."""
Step: TypeAlias = tuple[Element, Role, Element]


@dataclass
class Support:
    """What a match rests on: facts about individuals and values, and the solutions of some `owners`."""

    types: dict[tuple[Node, Concept], None] = field(default_factory=dict)
    edges: dict[tuple[Node, Role, Node], None] = field(default_factory=dict)
    owners: dict[Node, None] = field(default_factory=dict)
    nodes: dict[Node, None] = field(default_factory=dict)
    """Every individual and value that takes part."""

    def unsure_types(self, model: Model) -> list[tuple[Node, Concept]]:
        return [(node, concept) for node, concept in self.types if concept not in model.states[node].sure]

    def unsure_edges(self, model: Model) -> list[tuple[Node, Role, Node]]:
        return [edge for edge in self.edges if edge[2] in model.graph.demanded_ends(*edge[:2])]

    def is_sure(self, model: Model) -> bool:
        return not (self.owners or self.unsure_types(model) or self.unsure_edges(model))


class Elements:
    """A reader of a model. After a change to the model it has to be refreshed.

    A solution can stand for an infinite model, and an implied value for any in its range. So `may_be_in` is
    an upper bound. It is exact otherwise, and always for an expression without negation or counting.
    `of_values` are the concepts that every data value is in.
    """

    def __init__(self, model: Model, terms: Terms, of_values: Label = frozenset({VALUE})) -> None:
        self.model, self._graph, self._terms, self._of_values = model, model.graph, terms, of_values
        self._anchors: dict[Node, list[tuple[Role, Element]]] | None = None
        self._used: dict[Role, tuple[Set[Role], list[Role]]] = {}
        self._all_roles = self._graph.roles

    def refresh(self) -> None:
        """Forget what was read, after the model has changed."""
        self._anchors = None
        if self._all_roles is not self._graph.roles:
            self._used, self._all_roles = {}, self._graph.roles

    def every(self) -> Iterator[Element]:
        """All objects, the individuals first."""
        individuals = self.model.individuals(lambda _: True)
        yield from (node for node in individuals if self.model.element(node) == node)
        for root in individuals:
            if (solution := self._solution_at(root)) is not None:
                places = range(solution.size, len(solution.labels))
                yield from ((root, place) for place in places if place not in solution.ranges)

    def ends(self, element: Element, role: Role) -> Iterable[Element]:
        """The elements that a role relates an element to. Some may be repeated."""
        model = self.model
        if not model.roles.is_simple(role):
            return (end for end, _ in self._paths(element, role))
        if isinstance(element, tuple) or element in model.twins:
            return [end for _, end in self._steps(element, role)]
        below, used = self._roles(role)
        found: list[Element] = []
        for sub in used:
            found += self._graph.all_ends(element, sub)
        if model.twins:
            found = [model.twins[end][0] if end in model.twins else end for end in found]
        return found + [end for _, end in self._implied_steps(element, below)]

    def relates(self, start: Element, role: Role, end: Element) -> bool:
        if self.degree(end, -role) < self.degree(start, role):
            return start in self.ends(end, -role)
        return end in self.ends(start, role)

    def degree(self, element: Element, role: Role) -> float:
        """About how much work it is to list an element's ends."""
        if isinstance(element, tuple):
            return 1
        roles = self.model.roles
        letters = (role,) if roles.is_simple(role) else roles.automaton(role).letters
        count = sum(self._graph.degree(element, sub) for letter in letters for sub in self._roles(letter)[1])
        return count + (1000 if element in self.model.anchored else 0)

    def label(self, element: Element) -> Label:
        if isinstance(element, tuple):
            return self._solution(element[0]).labels[element[1]]
        return EMPTY if element >= LITERALS else self.model.states[element].label

    def may_be_in(self, element: Element, filler: Filler) -> bool:
        if isinstance(filler, int) and isinstance(element, int) and element < LITERALS:
            return filler in self.model.states[element].label
        return self._is_in(element, filler, True)

    def add_membership(self, element: Element, filler: Filler, support: Support) -> None:
        """Add what it rests on that an element may be in an expression."""
        self.add_element(element, support)
        match filler:
            case int():
                if isinstance(element, int) and element < LITERALS:
                    support.types[element, filler] = None
            case And(operands):
                for operand in operands:
                    self.add_membership(element, operand, support)
            case Or(operands):
                chosen = next(operand for operand in operands if self.may_be_in(element, operand))
                self.add_membership(element, chosen, support)
            case HasSelf(role):
                self.add_relation(element, role, element, support)
            case Some(role, inner):
                self._add_successors(element, role, inner, 1, support)
            case Cardinality(role, least, most, inner):
                self._add_successors(element, role, inner, least, support)
                if least > 1 or most is not None:
                    self._add_owner(element, support)
            case Not() | Only():
                self._add_owner(element, support)
            case OneOf():
                pass
            case _:
                if isinstance(element, int) and element >= LITERALS:
                    support.nodes[element] = None

    def add_relation(self, start: Element, role: Role, end: Element, support: Support) -> None:
        """Add what it rests on that a role relates two elements."""
        if self.degree(end, -role) < self.degree(start, role):
            start, role, end = end, -role, start
        if self.model.roles.is_simple(role):
            path = [next((start, sub, far) for sub, far in self._steps(start, role) if far == end)]
        else:
            path = next(_unwound(trail) for far, trail in self._paths(start, role) if far == end)
        for near, sub, far in path:
            self.add_element(near, support)
            self.add_element(far, support)
            if isinstance(near, int) and isinstance(far, int):
                twins = self.model.twins
                pairs = ((a, b) for a in twins.get(near, (near,)) for b in twins.get(far, (far,)))
                stored = (pair for pair in pairs if pair[1] in self._graph.all_ends(pair[0], sub))
                first, second = next(stored, (near, far)) if near in twins or far in twins else (near, far)
                support.edges[first, sub, second] = None

    def add_element(self, element: Element, support: Support) -> None:
        if isinstance(element, int):
            support.nodes[element] = None
        if isinstance(element, tuple) or element in self.model.twins:
            self._add_owner(element, support)

    def _add_owner(self, element: Element, support: Support) -> None:
        node = element[0] if isinstance(element, tuple) else element
        if node < LITERALS:
            support.owners[node] = support.nodes[node] = None

    def _add_successors(
        self, start: Element, role: Role, filler: Filler, count: int, support: Support
    ) -> None:
        found: set[Element] = set()
        for end in self.ends(start, role) if count else ():
            if end not in found and (filler == THING or self.may_be_in(end, filler)):
                found.add(end)
                self.add_relation(start, role, end, support)
                self.add_membership(end, filler, support)
                if len(found) == count:
                    break

    def _is_in(self, element: Element, filler: Filler, doubt: bool) -> bool:
        """Whether an element is in an expression, or `doubt` where its copies may differ."""
        is_value = (
            element >= LITERALS
            if isinstance(element, int)
            else element[1] in self._solution(element[0]).ranges
        )
        if isinstance(filler, DataRange):
            return is_value and self._is_in_range(element, filler, doubt)
        if is_value:
            return filler in self._of_values
        match filler:
            case int():
                return filler in self.label(element)
            case And(operands):
                return all(self._is_in(element, operand, doubt) for operand in operands)
            case Or(operands):
                return any(self._is_in(element, operand, doubt) for operand in operands)
            case Not(operand):
                return not self._is_in(element, operand, not doubt)
            case OneOf(individuals):
                return any(element == self.model.element(node) for node in individuals)
            case HasSelf(role):
                return (doubt or not self._is_copied(element)) and element in self.ends(element, role)
            case Some(role, inner):
                return self._has_at_least(element, 1, role, inner, doubt)
            case Only(role, inner):
                outside = DataNot(inner) if isinstance(inner, DataRange) else Not(inner)
                return inner == THING or not self._has_at_least(element, 1, role, outside, not doubt)
            case Cardinality(role, least, most, inner):
                return self._has_at_least(element, least, role, inner, doubt) and (
                    most is None or not self._has_at_least(element, most + 1, role, inner, not doubt)
                )
            case _:
                assert_never(filler)

    def _is_in_range(self, value: Element, data_range: DataRange, doubt: bool) -> bool:
        if isinstance(value, int):
            verdict = datatypes.contains(data_range, self._terms.literal(value))
        else:
            verdict = _is_within(self._solution(value[0]).ranges[value[1]], data_range)
        return doubt if verdict is None else verdict

    def _has_at_least(self, element: Element, count: int, role: Role, filler: Filler, doubt: bool) -> bool:
        if not count:
            return True
        ends = self.ends(element, role)
        if self._is_copied(element) and not doubt:
            own = self._steps(element, role) if self.model.roles.is_simple(role) else ()
            ends = [end for sub, end in own if not _is_upward(sub)]
        found = set()
        for end in ends:
            if end not in found and (filler == THING or self._is_in(end, filler, doubt)):
                found.add(end)
                if len(found) == count or (doubt and self._is_copied(end)):
                    return True
        return False

    def _is_copied(self, element: Element) -> bool:
        """Whether the element's solution stands for an infinite model, and the element for many of it."""
        return isinstance(element, tuple) and _has_links(self._solution(element[0]))

    def _roles(self, role: Role) -> tuple[Set[Role], list[Role]]:
        """The roles below a role, and those of them that the graph has."""
        if role not in self._used:
            below = self.model.roles.below(role)
            self._used[role] = below, sorted(below & self._graph.roles)
        return self._used[role]

    def _steps(self, element: Element, role: Role) -> Collection[tuple[Role, Element]]:
        """The single edges of the roles below a role, each with its own role."""
        model, (below, used) = self.model, self._roles(role)
        if abs(role) == SPOKE:
            return [(role, end) for end in self._spoke_ends(element, role)]
        found = list(self._implied_steps(element, below))
        for twin in model.twins.get(element, (element,)) if isinstance(element, int) else ():
            found += [(sub, model.element(end)) for sub in used for end in self._graph.all_ends(twin, sub)]
        return found

    def _spoke_ends(self, element: Element, role: Role) -> Iterable[Element]:
        """Two spokes make an edge of the top property, which holds whether or not an axiom reads it."""
        hub = self.model.element(SOMEBODY)
        if role > 0:
            return [hub] if self._is_in(element, Not(VALUE), True) else []
        return self.every() if element == hub else []

    def _implied_steps(self, element: Element, below: Set[Role]) -> Iterator[tuple[Role, Element]]:
        model = self.model
        if isinstance(element, tuple):
            (root, place), solution = element, self._solution(element[0])
            for role, node in solution.anchors.get(place, ()):
                if unlinked(role) in below:
                    yield role, model.element(node)
        else:
            if model.anchored and not model.anchored.isdisjoint(model.names(element)):
                yield from (step for step in self._anchored_at(element) if unlinked(step[0]) in below)
            if element >= LITERALS or (state := model.states[element]).solution is None:
                return
            root, place, solution = model.cluster(element)[0], state.place, state.solution
        for role, end in solution.edges[place]:
            if role in below or unlinked(role) in below:
                yield role, (root, end) if end >= solution.size else model.element(model.cluster(root)[end])

    def _anchored_at(self, element: Node) -> list[tuple[Role, Element]]:
        if self._anchors is None:
            roots = self.model.individuals(lambda state: bool(state.solution and state.solution.anchors))
            self._anchors = grouped(
                (self.model.element(node), (-role, (root, place)))
                for root in roots
                if (solution := self._solution_at(root)) is not None
                for place, edges in solution.anchors.items()
                for role, node in edges
            )
        return self._anchors.get(element, [])

    def _paths(self, start: Element, role: Role) -> Iterator[tuple[Element, "_Trail"]]:
        """Each end of a path that the role's automaton accepts, with the steps that led there."""
        automaton = self.model.roles.automaton(role)
        arcs = _arcs(automaton.arcs)
        agenda: list[tuple[Element, int, _Trail]] = [
            (start, state, None) for state in sorted(automaton.starts)
        ]
        seen: set[tuple[Element, int]] = set()
        ends: set[Element] = set()
        for element, state, trail in agenda:
            if not len(seen) & 0x3FF:
                self.model.clock.check()
            for letter, target in arcs.get(state, ()):
                for sub, end in self._steps(element, letter):
                    if (end, target) not in seen:
                        seen.add((end, target))
                        agenda.append((end, target, ((element, sub, end), trail)))
                        if target in automaton.finals and end not in ends:
                            ends.add(end)
                            yield end, agenda[-1][2]

    def _solution(self, root: Node) -> Solution:
        solution = self.model.states[root].solution
        assert solution is not None
        return solution

    def _solution_at(self, node: Node) -> Solution | None:
        """The solution of the cluster that has the node as its first member, if there is one."""
        return self.model.states[node].solution if self.model.cluster(node)[0] == node else None


_Trail: TypeAlias = "tuple[Step, _Trail] | None"
"""A path, as its last step and the path before that."""


def _unwound(trail: _Trail) -> list[Step]:
    steps = []
    while trail is not None:
        step, trail = trail
        steps.append(step)
    return steps


@cache
def _arcs(arcs: tuple[tuple[int, Role, int], ...]) -> dict[int, list[tuple[Role, int]]]:
    return grouped((source, (letter, target)) for source, letter, target in arcs)


def _has_links(solution: Solution) -> bool:
    return any(is_link(role) for edges in solution.edges for role, _ in edges)


def _is_upward(role: Role) -> bool:
    """Whether an edge is a link from a witness to a parent, which only some of its copies have."""
    return is_link(role) and role != link(unlinked(role))


def _is_within(values: DataRange, data_range: DataRange) -> bool | None:
    """Whether a value that nothing else has, taken from a vast range, is in another. None if that depends."""
    if isinstance(data_range, DataOneOf) or datatypes.disjoint(values, data_range):
        return False
    if isinstance(data_range, DataNot) and isinstance(data_range.operand, DataOneOf):
        return True
    return datatypes.subsumes(data_range, values) or None
