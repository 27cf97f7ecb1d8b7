"""The hierarchies of object and of data properties.

A property is below another if supposing an edge of the first gives an edge of the second. That finds more
than the stated inclusions do: a chain with a reflexive member, or a property that nothing can have.
"""

from collections.abc import Iterator, Mapping, Sequence, Set

from elowl.knowledge.horn.part import HornPart
from elowl.logic.ranges import DEPENDS_ON_VALUES, is_arbitrary, stated_range, unknown_value
from elowl.model import datatypes
from elowl.model.expressions import ClassExpression, Some
from elowl.model.ids import BUILT_IN_IRIS, NOTHING, TOP_DATA_PROPERTY, Role, fresh, top_and_bottom
from elowl.model.result import Caveat, Result


def superproperties(horn: HornPart, roles: frozenset[Role]) -> Result[Mapping[Role, Set[Role]]]:
    """For each of the roles, which are of one kind and have its top and bottom, those that include it."""
    top, bottom = top_and_bottom(data=TOP_DATA_PROPERTY in roles)
    trial = _Trial(horn, roles, top)
    above = {bottom: roles, **dict(trial.above(sorted(roles - {bottom})))}
    return Result(above, tuple(trial.caveats))


class _Trial:
    """Supposes an edge of each property, to a new individual in a class of its own or to any value."""

    def __init__(self, horn: HornPart, roles: frozenset[Role], top: Role) -> None:
        self._horn, self._roles = horn, roles
        self._theory = horn.theory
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
        edges = [
            (-fresh(), role, unknown_value(self._theory.terms) if self._data else -fresh()) for role in roles
        ]
        targets = [] if self._data else [(end, self._target) for _, _, end in edges]
        supposed = self._horn.assuming(targets, edges)
        if supposed.conflict() is not None:
            return None
        found = supposed.types(self._types, [start for start, _, _ in edges])
        self.caveats.update(dict.fromkeys(found.caveats))
        if self._data and not all(map(self._is_arbitrary, roles)):
            self.caveats[DEPENDS_ON_VALUES] = None
        return {
            role: {each.role for each in found.value[start] if isinstance(each, Some)}
            for start, role, _ in edges
        }

    def _has_no_value(self, role: Role) -> bool:
        values = stated_range(self._theory, [role])
        return datatypes.disjoint(values, values)

    def _is_arbitrary(self, role: Role) -> bool:
        return role == TOP_DATA_PROPERTY or is_arbitrary(
            self._theory, [role], stated_range(self._theory, [role])
        )
