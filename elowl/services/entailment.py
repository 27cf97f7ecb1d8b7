"""Whether an axiom follows: suppose its premise of some new individuals, and look for its conclusion."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Final

from elowl.errors import QueryError
from elowl.knowledge.base import Knowledge
from elowl.knowledge.closure import X, Y
from elowl.model import axioms as ax
from elowl.model import datatypes
from elowl.model.axioms import Axiom, Trait
from elowl.model.expressions import And, ClassExpression, DataRange, HasSelf, Literal, OneOf, Only, Or, Some
from elowl.model.ids import (
    BOTTOM_DATA_PROPERTY,
    NOTHING,
    THING,
    TOP_DATA_PROPERTY,
    XSD,
    Node,
    Role,
    fresh,
)
from elowl.model.queries import ConjunctiveQuery
from elowl.services.individuals import edge
from elowl.services.inquiry import Inquiry
from elowl.services.properties import any_value, hierarchy_around, stated_range
from elowl.services.suppositions import Supposition, is_instance, is_satisfiable, is_subclass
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


def is_entailed(inquiry: Inquiry, axiom: Axiom) -> bool:
    try:
        return _follows(inquiry, axiom)
    except QueryError:
        if axiom in inquiry.knowledge.theory.axioms:
            return True
        raise


def _follows(inquiry: Inquiry, axiom: Axiom) -> bool:
    knowledge = inquiry.knowledge
    match axiom:
        case ax.SubClassOf(sub, sup):
            return is_subclass(inquiry, sub, sup)
        case ax.DisjointClasses(operands):
            return not any(is_satisfiable(inquiry, And(two)) for two in combinations(operands, 2))
        case ax.SubPropertyOf(chain, sup):
            return _is_subproperty(inquiry, chain, sup)
        case ax.DisjointProperties(roles):
            return all(_are_disjoint(inquiry, *two) for two in combinations(roles, 2))
        case ax.Range(role, values) if isinstance(values, DataRange):
            return _has_range(inquiry, role, values)
        case ax.Characteristic(Trait.FUNCTIONAL, role, True):
            return _has_one_value(inquiry, axiom)
        case ax.Characteristic(Trait.FUNCTIONAL, role):
            start, first, second = -fresh(), -fresh(), -fresh()
            supposed = knowledge.assuming(edges=[(start, role, first), (start, role, second)])
            return _are_equal(inquiry, supposed, (first, second))
        case ax.HasKey(owner, roles):
            return _is_key(inquiry, owner, roles)
        case ax.ClassAssertion(type_, individual):
            return is_instance(inquiry, knowledge, individual, type_)
        case ax.PropertyAssertion(role, subject, object_):
            return role == TOP_DATA_PROPERTY or _has_edge(inquiry, knowledge, (subject, role, object_))
        case ax.NegativePropertyAssertion(role, subject, object_):
            return _cannot_have(inquiry, (subject, role, object_))
        case ax.SameIndividual(individuals):
            return _are_equal(inquiry, knowledge, individuals)
        case ax.DifferentIndividuals(individuals):
            pairs = combinations((OneOf((individual,)) for individual in individuals), 2)
            return not any(is_satisfiable(inquiry, And(two)) for two in pairs)
    return all(_follows(inquiry, part) for part in _restated(inquiry, axiom))


def _restated(inquiry: Inquiry, axiom: Axiom) -> Iterator[Axiom]:
    """Simpler axioms that together say the same."""
    match axiom:
        case ax.EquivalentClasses(operands):
            yield from (ax.SubClassOf(*two) for two in pairwise((*operands, operands[0])))
        case ax.DisjointUnion(whole, operands):
            yield from (ax.DisjointClasses(operands), ax.EquivalentClasses((whole, Or(operands))))
        case ax.EquivalentProperties(roles):
            yield from (ax.SubPropertyOf((sub,), sup) for sub, sup in pairwise((*roles, roles[0])))
        case ax.InverseProperties(first, second):
            yield ax.EquivalentProperties((first, -second))
        case ax.Domain(role, domain):
            filler = stated_range(inquiry, role) if inquiry.is_data(role) else THING
            yield ax.SubClassOf(Some(role, filler), domain)
        case ax.Range(role, range_) if not isinstance(range_, DataRange):
            yield ax.Domain(-role, range_)
        case ax.Characteristic(Trait.INVERSE_FUNCTIONAL, role):
            yield ax.Characteristic(Trait.FUNCTIONAL, -role)
        case ax.Characteristic(Trait.TRANSITIVE, role):
            yield ax.SubPropertyOf((role, role), role)
        case ax.Characteristic(Trait.SYMMETRIC, role):
            yield ax.SubPropertyOf((role,), -role)
        case ax.Characteristic(Trait.ASYMMETRIC, role):
            yield ax.DisjointProperties((role, -role))
        case ax.Characteristic(Trait.REFLEXIVE, role):
            yield ax.SubClassOf(THING, HasSelf(role))
        case ax.Characteristic(Trait.IRREFLEXIVE, role):
            yield ax.SubClassOf(HasSelf(role), NOTHING)
        case _:
            raise QueryError(f"elowl cannot decide an axiom of the kind {type(axiom).__name__}")


def _has_edge(inquiry: Inquiry, knowledge: Knowledge, wanted: _Edge) -> bool:
    start, role, end = wanted
    found = knowledge.matches(ConjunctiveQuery((X, Y), (edge(role, X, Y),)), given=(start, end))
    inquiry.doubt(found.doubts)
    return bool(found.rows)


def _cannot_have(inquiry: Inquiry, *edges: _Edge) -> bool:
    return inquiry.is_impossible(inquiry.knowledge.assuming(edges=edges))


def _are_equal(inquiry: Inquiry, knowledge: Knowledge, nodes: Sequence[Node]) -> bool:
    if inquiry.is_impossible(knowledge):
        return True
    return len(set(map(knowledge.state.equality.representative, nodes))) == 1


def _are_data(inquiry: Inquiry, roles: Sequence[Role]) -> bool:
    kinds = {inquiry.session.names.takes_literals(role) for role in roles}
    if {True, False} <= kinds:
        raise QueryError("an axiom cannot compare an object property with a data property")
    return True in kinds


def _is_subproperty(inquiry: Inquiry, chain: Sequence[Role], sup: Role) -> bool:
    if _are_data(inquiry, (*chain, sup)):
        if len(chain) > 1:
            raise QueryError("a property chain cannot hold a data property")
        return sup in hierarchy_around(inquiry, chain[0]).above[chain[0]]
    stops = [-fresh() for _ in range(len(chain) + 1)]
    knowledge = inquiry.knowledge.assuming(edges=zip(stops, chain, stops[1:], strict=False))
    return inquiry.is_impossible(knowledge) or _has_edge(inquiry, knowledge, (stops[0], sup, stops[-1]))


def _are_disjoint(inquiry: Inquiry, first: Role, second: Role) -> bool:
    start, end = -fresh(), -fresh()
    if _are_data(inquiry, (first, second)):
        if datatypes.disjoint(stated_range(inquiry, first), stated_range(inquiry, second)):
            return True
        end = any_value(inquiry)
    return _cannot_have(inquiry, (start, first, end), (start, second, end))


def _is_key(inquiry: Inquiry, owner: ClassExpression, roles: Sequence[Role]) -> bool:
    """A key speaks of named individuals only, so these are supposed to have names."""
    supposition, twins = Supposition(inquiry), (fresh(), fresh())
    shared = [any_value(inquiry) if inquiry.is_data(role) else fresh() for role in roles]
    for twin in twins:
        supposition.member(twin, owner)
        supposition.edges += [(twin, role, value) for role, value in zip(roles, shared, strict=True)]
    return _are_equal(inquiry, supposition.added_to(inquiry.knowledge), twins)


def _samples(inquiry: Inquiry, role: Role) -> list[Literal]:
    allowed = stated_range(inquiry, role)
    return [sample for sample in _SAMPLES if datatypes.contains(allowed, sample)]


def _can_have_values(inquiry: Inquiry, role: Role, values: Sequence[Literal]) -> bool:
    start, terms = -fresh(), inquiry.knowledge.theory.terms
    return not _cannot_have(inquiry, *((start, role, terms.value(value)) for value in values))


def _has_range(inquiry: Inquiry, role: Role, values: DataRange) -> bool:
    if datatypes.subsumes(values, stated_range(inquiry, role)):
        return True
    outside = (sample for sample in _samples(inquiry, role) if datatypes.contains(values, sample) is False)
    if any(_can_have_values(inquiry, role, [sample]) for sample in outside):
        return False
    return is_subclass(inquiry, THING, Only(role, values))


def _has_one_value(inquiry: Inquiry, axiom: ax.Characteristic) -> bool:
    role = axiom.role
    functional = {BOTTOM_DATA_PROPERTY, *inquiry.knowledge.theory.form.functional_data}
    if not functional.isdisjoint(hierarchy_around(inquiry, role).above[role]):
        return True
    if any(_can_have_values(inquiry, role, two) for two in pairwise(_samples(inquiry, role))):
        return False
    raise QueryError(
        f"elowl cannot decide `{render(axiom, inquiry.session.names)}`: no functional property is above "
        "this data property, and no two values were found that it can have"
    )
