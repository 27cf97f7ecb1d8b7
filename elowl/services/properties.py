"""The place of an object or data property in its hierarchy."""

from collections.abc import Set

from elowl.logic.hierarchy import Hierarchy
from elowl.model.ids import BUILT_IN_IRIS, Role
from elowl.services.call import ServiceCall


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
    return Hierarchy(call.take(call.knowledge.superproperties(role)))
