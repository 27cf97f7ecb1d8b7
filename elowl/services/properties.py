"""The hierarchies of object and of data properties.

A property is below another if supposing an edge of the first gives an edge of the second. That finds more
than the stated inclusions do: a chain with a reflexive member, or a property that nothing can have.
"""

from collections.abc import Iterator, Sequence, Set
from typing import Final
from weakref import WeakKeyDictionary

from elowl.knowledge import KnowledgeBase
from elowl.model import datatypes
from elowl.model.axioms import Range
from elowl.model.expressions import ClassExpression, DataAnd, DataRange, Datatype, Literal, Some
from elowl.model.ids import (
    BOTTOM_DATA_PROPERTY,
    BOTTOM_OBJECT_PROPERTY,
    BUILT_IN_IRIS,
    NOTHING,
    TOP_DATA_PROPERTY,
    TOP_OBJECT_PROPERTY,
    Node,
    Role,
    fresh,
)
from elowl.model.result import Caveat, Result
from elowl.services.call import ServiceCall
from elowl.services.hierarchy import Hierarchy

_ANY_VALUE: Final = Literal("", "urn:elowl:any-value")
_SHARED_VALUE: Final = (
    "a data property may be below another through a value that an axiom implies, which is not looked for"
)
_hierarchies: WeakKeyDictionary[KnowledgeBase, dict[frozenset[Role], Result[Hierarchy]]] = WeakKeyDictionary()


def superproperties(call: ServiceCall, role: Role, direct: bool) -> Set[Role]:
    hierarchy = hierarchy_around(call, role)
    strict = named(hierarchy.ancestors(role))
    return hierarchy.lowest(strict) if direct else strict


def subproperties(call: ServiceCall, role: Role, direct: bool) -> Set[Role]:
    hierarchy = hierarchy_around(call, role)
    strict = named({sub for sub, above in hierarchy.above.items() if role in above} - hierarchy.above[role])
    return hierarchy.highest(strict) if direct else strict


def equivalent_properties(call: ServiceCall, role: Role) -> Set[Role]:
    return named(hierarchy_around(call, role).equivalents(role))


def named(roles: Set[Role]) -> set[Role]:
    """Without inverses and the top and bottom properties, which owlready2 has no entities for."""
    return {role for role in roles if role > 0 and role not in BUILT_IN_IRIS}


def hierarchy_around(call: ServiceCall, role: Role) -> Hierarchy:
    """The hierarchy of the role, which may be an inverse, and the named properties of its kind."""
    data = call.is_data(role)
    top, bottom = (
        (TOP_DATA_PROPERTY, BOTTOM_DATA_PROPERTY) if data else (TOP_OBJECT_PROPERTY, BOTTOM_OBJECT_PROPERTY)
    )
    roles = frozenset({role, top, bottom, *(r for r in call.knowledge.properties if call.is_data(r) == data)})
    memo = _hierarchies.setdefault(call.knowledge, {})
    if roles not in memo:
        trial = _Trial(call, roles, top)
        above = {bottom: roles, **dict(trial.above(sorted(roles - {bottom})))}
        memo[roles] = Result(Hierarchy(above), tuple(trial.caveats))
    return call.take(memo[roles])


def any_value(call: ServiceCall) -> Node:
    """A data value of which nothing is known."""
    return call.knowledge.theory.terms.value(_ANY_VALUE)


def stated_range(call: ServiceCall, role: Role) -> DataAnd:
    """The values that the range axioms allow a data property."""
    theory = call.knowledge.theory
    stated = dict.fromkeys(axiom for _, axiom in theory.form.implied_ranges.values())
    ranges = (a.range for a in stated if isinstance(a, Range) and role in theory.roles.below(a.role))
    return DataAnd((datatypes.ANY_VALUE, *(found for found in ranges if isinstance(found, DataRange))))


class _Trial:
    """Supposes an edge of each property, to a new individual in a class of its own or to any value."""

    def __init__(self, call: ServiceCall, roles: frozenset[Role], top: Role) -> None:
        self._call, self._roles = call, roles
        self._theory = call.knowledge.theory
        self._data = top == TOP_DATA_PROPERTY
        self._target = fresh()
        self._told: dict[Role, set[Role]] = {role: {top} for role in roles}
        for sup in roles:
            below = self._theory.roles.below(sup)
            for sub in roles if top in below else below & roles:
                self._told[sub].add(sup)
        asked = () if self._data else sorted(role for role in roles if abs(role) not in BUILT_IN_IRIS)
        self._types: list[ClassExpression] = [NOTHING, *(Some(role, self._target) for role in asked)]
        self.caveats: dict[Caveat, None] = {}

    def above(self, roles: Sequence[Role]) -> Iterator[tuple[Role, Set[Role]]]:
        """Edges that are supposed together can only say too much, so only a surprise is tried alone."""
        found = self._together(roles)
        if found is None and len(roles) > 1:
            yield from self.above(roles[: len(roles) // 2])
            yield from self.above(roles[len(roles) // 2 :])
            return
        for role in roles:
            if found is None or (self._data and self._has_no_value(role)):
                yield role, self._roles
            elif len(roles) == 1 or found[role] <= self._told[role]:
                yield role, found[role] | self._told[role]
            else:
                yield from self.above([role])

    def _together(self, roles: Sequence[Role]) -> dict[Role, set[Role]] | None:
        edges = [(-fresh(), role, any_value(self._call) if self._data else -fresh()) for role in roles]
        targets = [] if self._data else [(end, self._target) for _, _, end in edges]
        knowledge = self._call.knowledge.assuming(targets, edges)
        if knowledge.known_conflict() is not None:
            return None
        found = knowledge.memberships(self._types, [start for start, _, _ in edges])
        self.caveats.update(dict.fromkeys(found.caveats))
        if self._data and any(map(self._may_share_a_value, roles)):
            self.caveats[_SHARED_VALUE] = None
        return {
            role: {each.role for each in found.value[start] if isinstance(each, Some)}
            for start, role, _ in edges
        }

    def _has_no_value(self, role: Role) -> bool:
        values = stated_range(self._call, role)
        return datatypes.disjoint(values, values)

    def _may_share_a_value(self, role: Role) -> bool:
        """Whether the role's value could be one that an existential gives an unrelated property."""
        theory = self._theory
        others = theory.existentials_by_role.keys() & self._roles - self._told[role]
        peers = (theory.roles.below(sup) for sup in self._told[role] & theory.form.functional_data.keys())
        narrow = not all(isinstance(part, Datatype) for part in stated_range(self._call, role).operands)
        return any(others & below for below in peers) or bool(narrow and others & theory.pointing)
