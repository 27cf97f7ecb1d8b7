"""The classes and properties that can have no instance, and the classes that are equivalent by accident."""

from collections.abc import Iterator, Mapping, Set
from enum import StrEnum
from typing import Final, NamedTuple

from elowl.errors import ElowlError
from elowl.helpers.graphs import Partition, reachable
from elowl.helpers.grouping import grouped
from elowl.helpers.thresholds import THRESHOLDS
from elowl.logic.hierarchy import Hierarchy
from elowl.model import axioms as ax
from elowl.model.expressions import Datatype, Some
from elowl.model.ids import NOTHING, RDFS, THING, Concept, Role, top_and_bottom
from elowl.services.call import ServiceCall
from elowl.services.classes import is_satisfiable, taxonomy

_ANY_VALUE: Final = Datatype(RDFS + "Literal")


class Equivalences(StrEnum):
    """Which equivalences between named classes are allowed."""

    ALL = "all"
    STATED = "stated"
    NONE = "none"

    @classmethod
    def _missing_(cls, value: object) -> None:
        raise ElowlError(f"equivalences must be one of {', '.join(cls)}, not {value!r}")


class Unsatisfiable(NamedTuple):
    """A class or a property that can have no instance."""

    entity: int
    causes: Set[int]
    """The others from which it inherits that. One that has none is a root, and is the one to mend."""


def unsatisfiable_classes(call: ServiceCall, hierarchy: Hierarchy | None = None) -> list[Unsatisfiable]:
    """The named classes that are empty, each after its causes. `hierarchy` is that of all classes."""
    classes = call.knowledge.classes
    above = (hierarchy or taxonomy(call, classes)).above
    empty = {concept for concept in classes - {NOTHING} if NOTHING in above[concept]}
    return _roots_first(call, call.knowledge.dependencies(empty) if empty else {})


def unsatisfiable_properties(call: ServiceCall) -> list[Unsatisfiable]:
    """The named properties that are empty, each after its causes.

    A cause is an empty property that is stated to be above it, or an empty class that is its domain or range.
    """
    knowledge, empty = call.knowledge, _empty_properties(call)
    if not empty:
        return []
    links = grouped(_stated_links(call))
    near = {role: reachable([role], lambda name: links.get(name, ())) for role in empty}
    classes = set().union(*near.values()) & knowledge.classes - {NOTHING}
    empty_classes = call.take(knowledge.unsatisfiable(classes))
    needs = {role: names & (empty | empty_classes) for role, names in near.items()}
    found = _roots_first(call, needs | {concept: {concept} for concept in empty_classes})
    return [each for each in found if each.entity in empty]


def forbidden_equivalences(
    call: ServiceCall, allowed: Equivalences = Equivalences.STATED, hierarchy: Hierarchy | None = None
) -> list[list[Concept]]:
    """Each group of equivalent satisfiable classes that is not allowed, in order of IRI.

    A group is stated if equivalence axioms between names join all of it. `hierarchy` is that of all classes.
    """
    if allowed is Equivalences.ALL:
        return []
    hierarchy = hierarchy or taxonomy(call, call.knowledge.classes)
    groups = [group for group in hierarchy.groups() if NOTHING not in group]
    if groups and allowed is Equivalences.STATED:
        stated = stated_equivalences(call)
        groups = [group for group in groups if len(set(map(stated.find, group))) > 1]
    iris = call.session.store.terms.iris(concept for group in groups for concept in group)
    ordered = [sorted(group, key=iris.__getitem__) for group in groups]
    return sorted(ordered, key=lambda group: iris[group[0]])


def stated_equivalences(call: ServiceCall) -> Partition[Concept]:
    """The named classes that equivalence axioms join."""
    stated = Partition[Concept]()
    for axiom in call.session.store.axioms():
        if isinstance(axiom, ax.EquivalentClasses):
            names = [operand for operand in axiom.operands if isinstance(operand, int)]
            for name in names[1:]:
                stated.merge(names[0], name)
    return stated


def _empty_properties(call: ServiceCall) -> set[Role]:
    roles = call.knowledge.properties
    if len(roles) <= THRESHOLDS.few_properties:
        uses = (Some(role, _ANY_VALUE if call.is_data(role) else THING) for role in sorted(roles))
        return {use.role for use in uses if not is_satisfiable(call, use)}
    empty: set[Role] = set()
    for data in sorted(set(map(call.is_data, roles))):
        top, bottom = top_and_bottom(data)
        above = call.take(call.knowledge.superproperties(top))
        empty.update(role for role in roles & above.keys() if bottom in above[role])
    return empty


def _stated_links(call: ServiceCall) -> Iterator[tuple[int, int]]:
    """Each property with each name that an axiom gives an instance whenever the property has one."""
    for axiom in call.session.store.axioms():
        for plain in ax.restated(axiom):
            match plain:
                case ax.SubPropertyOf((sub,), sup):
                    yield abs(sub), abs(sup)
                case ax.Domain(role, int(concept)) | ax.Range(role, int(concept)):
                    yield abs(role), concept


def _roots_first(call: ServiceCall, needs: Mapping[int, Set[int]]) -> list[Unsatisfiable]:
    """`needs` has for each entity all that must have an instance if it has one, itself among them."""
    iris = call.session.store.terms.iris(needs)
    found = (
        Unsatisfiable(entity, {other for other in needed if entity not in needs[other]})
        for entity, needed in needs.items()
    )
    return sorted(found, key=lambda each: (len(each.causes), iris[each.entity]))
