"""The hierarchies of object and of data properties.

A property is below another if supposing an edge of the first gives an edge of the second. That finds more
than the stated inclusions do: a chain with a reflexive member, or a property that nothing can have.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from typing import TYPE_CHECKING, Final

from elowl.logic.ranges import UNKNOWN_VALUE, stated_range
from elowl.model import datatypes
from elowl.model.expressions import ClassExpression, Datatype, Some
from elowl.model.ids import BUILT_IN_IRIS, NOTHING, TOP_DATA_PROPERTY, Role, fresh, top_and_bottom
from elowl.model.result import Caveat, Result

if TYPE_CHECKING:
    from elowl.knowledge.base import KnowledgeBase

_SHARED_VALUE: Final = (
    "a data property may be below another through a value that an axiom implies, which is not looked for"
)


def superproperties(knowledge: "KnowledgeBase", roles: frozenset[Role]) -> Result[Mapping[Role, Set[Role]]]:
    """For each of the roles, which are of one kind and have its top and bottom, those that include it."""
    top, bottom = top_and_bottom(data=TOP_DATA_PROPERTY in roles)
    trial = _Trial(knowledge, roles, top)
    above = {bottom: roles, **dict(trial.above(sorted(roles - {bottom})))}
    return Result(above, tuple(trial.caveats))


class _Trial:
    """Supposes an edge of each property, to a new individual in a class of its own or to any value."""

    def __init__(self, knowledge: "KnowledgeBase", roles: frozenset[Role], top: Role) -> None:
        self._knowledge, self._roles = knowledge, roles
        self._theory = knowledge.theory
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
            (-fresh(), role, self._theory.terms.value(UNKNOWN_VALUE) if self._data else -fresh())
            for role in roles
        ]
        targets = [] if self._data else [(end, self._target) for _, _, end in edges]
        knowledge = self._knowledge.assuming(targets, edges)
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
        values = stated_range(self._theory, [role])
        return datatypes.disjoint(values, values)

    def _may_share_a_value(self, role: Role) -> bool:
        """Whether the role's value could be one that an existential gives an unrelated property."""
        theory = self._theory
        others = theory.existentials_by_role.keys() & self._roles - self._told[role]
        peers = (theory.roles.below(sup) for sup in self._told[role] & theory.form.functional_data.keys())
        narrow = not all(isinstance(part, Datatype) for part in stated_range(self._theory, [role]).operands)
        return any(others & below for below in peers) or bool(narrow and others & theory.pointing)
