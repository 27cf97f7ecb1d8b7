"""Whether an axiom follows: suppose its premise of some new individuals, and look for its conclusion."""

from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from typing import Final, assert_never

from elowl.errors import QueryError
from elowl.knowledge import KnowledgeBase
from elowl.logic.ranges import UNKNOWN_VALUE, stated_range
from elowl.model import axioms as ax
from elowl.model import datatypes
from elowl.model.axioms import Axiom, Trait
from elowl.model.expressions import And, ClassExpression, DataRange, Literal, OneOf, Only, Or, Some
from elowl.model.ids import (
    BOTTOM_DATA_PROPERTY,
    THING,
    TOP_DATA_PROPERTY,
    XSD,
    Node,
    Role,
    fresh,
)
from elowl.model.queries import ConjunctiveQuery, X, Y, edge_atom
from elowl.model.swrl import SwrlRule
from elowl.services.call import ServiceCall
from elowl.services.classes import is_satisfiable
from elowl.services.properties import hierarchy_around
from elowl.syntax import render

_Edge = tuple[Node, Role, Node]
_SAMPLES: Final = [
    Literal(text, XSD + datatype)
    for datatype, texts in {
        "string": ("a", "b c"),
        "integer": ("1", "2", "0", "-1", "-2", "1" + "0" * 20),
        "decimal": ("0.5",),
        "double": ("0.5", "1"),
        "float": ("0.5", "1"),
        "boolean": ("true", "false"),
        "dateTime": ("2000-01-01T00:00:00Z", "2000-01-02T00:00:00Z", "2000-01-01T00:00:00"),
        "date": ("2000-01-01", "2000-01-02"),
        "anyURI": ("urn:a", "urn:b"),
        "hexBinary": ("00", "01"),
        "base64Binary": ("AA==", "AQ=="),
    }.items()
    for text in texts
]
"""The values that are tried as counterexamples to an axiom about a data property."""


def is_entailed(call: ServiceCall, axiom: Axiom) -> bool:
    """A stated axiom follows even where reasoning could not show it."""
    return axiom in call.knowledge.theory.axioms or _follows(call, axiom)


def _follows(call: ServiceCall, axiom: Axiom) -> bool:
    knowledge = call.knowledge
    match axiom:
        case ax.SubClassOf(sub, sup):
            return call.take(knowledge.is_subclass(sub, sup))
        case ax.DisjointClasses(operands):
            return not any(is_satisfiable(call, And(two)) for two in combinations(operands, 2))
        case ax.SubPropertyOf(chain, sup):
            return _is_subproperty(call, chain, sup)
        case ax.DisjointProperties(roles):
            return all(_are_disjoint(call, *two) for two in combinations(roles, 2))
        case ax.Range(role, values):
            if isinstance(values, DataRange):
                return _has_range(call, role, values)
            return _follows(call, ax.Domain(-role, values))
        case ax.Characteristic(Trait.FUNCTIONAL, role, True):
            return _has_one_value(call, axiom)
        case ax.Characteristic(Trait.FUNCTIONAL, role):
            start, first, second = -fresh(), -fresh(), -fresh()
            supposed = knowledge.assuming(edges=[(start, role, first), (start, role, second)])
            return _are_equal(call, supposed, (first, second))
        case ax.HasKey(owner, roles):
            return _is_key(call, owner, roles)
        case ax.ClassAssertion(type_, individual):
            return call.take(knowledge.is_instance(individual, type_))
        case ax.PropertyAssertion(role, subject, object_):
            return role == TOP_DATA_PROPERTY or _has_edge(call, knowledge, (subject, role, object_))
        case ax.NegativePropertyAssertion(role, subject, object_):
            return _cannot_have(call, (subject, role, object_))
        case ax.SameIndividual(individuals):
            return _are_equal(call, knowledge, individuals)
        case ax.DifferentIndividuals(individuals):
            pairs = combinations((OneOf((individual,)) for individual in individuals), 2)
            return not any(is_satisfiable(call, And(two)) for two in pairs)
        case ax.EquivalentClasses(operands):
            return _all_follow(call, (ax.SubClassOf(*two) for two in pairwise((*operands, operands[0]))))
        case ax.DisjointUnion(whole, operands):
            return _all_follow(
                call, (ax.DisjointClasses(operands), ax.EquivalentClasses((whole, Or(operands))))
            )
        case ax.Domain(role, domain):
            filler = stated_range(knowledge.theory, [role]) if call.is_data(role) else THING
            return _follows(call, ax.SubClassOf(Some(role, filler), domain))
        case ax.Characteristic() | ax.EquivalentProperties() | ax.InverseProperties():
            return _all_follow(call, ax.restated(axiom))
        case SwrlRule() | ax.Opaque():
            raise QueryError(f"elowl cannot decide an axiom of the kind {type(axiom).__name__}")
        case _:
            assert_never(axiom)


def _all_follow(call: ServiceCall, axioms: Iterable[Axiom]) -> bool:
    return all(_follows(call, axiom) for axiom in axioms)


def _has_edge(call: ServiceCall, knowledge: KnowledgeBase, wanted: _Edge) -> bool:
    start, role, end = wanted
    return call.take(knowledge.holds([ConjunctiveQuery((X, Y), (edge_atom(role, X, Y),))], (start, end)))


def _is_impossible(call: ServiceCall, knowledge: KnowledgeBase) -> bool:
    return call.take(knowledge.conflict()) is not None


def _cannot_have(call: ServiceCall, *edges: _Edge) -> bool:
    return _is_impossible(call, call.knowledge.assuming(edges=edges))


def _are_equal(call: ServiceCall, knowledge: KnowledgeBase, nodes: Sequence[Node]) -> bool:
    if _is_impossible(call, knowledge):
        return True
    return call.take(knowledge.equal(nodes[0])) >= set(nodes)


def _are_data(call: ServiceCall, roles: Sequence[Role]) -> bool:
    kinds = {call.session.names.takes_literals(role) for role in roles}
    if {True, False} <= kinds:
        raise QueryError("an axiom cannot compare an object property with a data property")
    return True in kinds


def _is_subproperty(call: ServiceCall, chain: Sequence[Role], sup: Role) -> bool:
    if _are_data(call, (*chain, sup)):
        if len(chain) > 1:
            raise QueryError("a property chain cannot hold a data property")
        return sup in hierarchy_around(call, chain[0]).above[chain[0]]
    stops = [-fresh() for _ in range(len(chain) + 1)]
    knowledge = call.knowledge.assuming(edges=zip(stops, chain, stops[1:], strict=False))
    return _is_impossible(call, knowledge) or _has_edge(call, knowledge, (stops[0], sup, stops[-1]))


def _are_disjoint(call: ServiceCall, first: Role, second: Role) -> bool:
    start, end = -fresh(), -fresh()
    if _are_data(call, (first, second)):
        if datatypes.disjoint(
            stated_range(call.knowledge.theory, [first]), stated_range(call.knowledge.theory, [second])
        ):
            return True
        end = call.knowledge.theory.terms.value(UNKNOWN_VALUE)
    return _cannot_have(call, (start, first, end), (start, second, end))


def _is_key(call: ServiceCall, owner: ClassExpression, roles: Sequence[Role]) -> bool:
    """A key speaks of named individuals only, so these are supposed to have names."""
    twins = fresh(), fresh()
    shared = [
        call.knowledge.theory.terms.value(UNKNOWN_VALUE) if call.is_data(role) else fresh() for role in roles
    ]
    edges = [(twin, role, value) for twin in twins for role, value in zip(roles, shared, strict=True)]
    supposed = call.knowledge.assuming(edges=edges).extended(
        [ax.ClassAssertion(owner, twin) for twin in twins]
    )
    return _are_equal(call, supposed, twins)


def _samples(call: ServiceCall, role: Role) -> list[Literal]:
    allowed = stated_range(call.knowledge.theory, [role])
    return [sample for sample in _SAMPLES if datatypes.contains(allowed, sample)]


def _can_have_values(call: ServiceCall, role: Role, values: Sequence[Literal]) -> bool:
    start, terms = -fresh(), call.knowledge.theory.terms
    return not _cannot_have(call, *((start, role, terms.value(value)) for value in values))


def _has_range(call: ServiceCall, role: Role, values: DataRange) -> bool:
    if datatypes.subsumes(values, stated_range(call.knowledge.theory, [role])):
        return True
    outside = (sample for sample in _samples(call, role) if datatypes.contains(values, sample) is False)
    if any(_can_have_values(call, role, [sample]) for sample in outside):
        return False
    return call.take(call.knowledge.is_subclass(THING, Only(role, values)))


def _has_one_value(call: ServiceCall, axiom: ax.Characteristic) -> bool:
    role = axiom.role
    functional = {BOTTOM_DATA_PROPERTY, *call.knowledge.theory.form.functional_data}
    if not functional.isdisjoint(hierarchy_around(call, role).above[role]):
        return True
    if any(_can_have_values(call, role, two) for two in pairwise(_samples(call, role))):
        return False
    raise QueryError(
        f"elowl cannot decide `{render(axiom, call.session.names)}`: no functional property is above "
        "this data property, and no two values were found that it can have"
    )
