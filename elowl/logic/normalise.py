"""Normalisation: OWL axioms to the normal form, in linear time."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import assert_never

from elowl.helpers.grouping import grouped
from elowl.logic.normalise_expressions import ExpressionNormaliser
from elowl.logic.roles import RoleHierarchy
from elowl.logic.rules import add_rule, turn_paths_into_chains
from elowl.logic.value_tests import single_value
from elowl.model import axioms as ax
from elowl.model.axioms import Axiom, Trait
from elowl.model.caveats import CaveatKind
from elowl.model.expressions import And, ClassExpression, DataOneOf, HasSelf, OneOf, Only, Or, Some
from elowl.model.ids import (
    BOTTOM_PROPERTIES,
    NOTHING,
    SOMEBODY,
    THING,
    TOP_DATA_PROPERTY,
    TOP_OBJECT_PROPERTY,
    TOP_PROPERTIES,
    Concept,
    Role,
    fresh,
    is_literal,
)
from elowl.model.normal import (
    Existential,
    Inclusion,
    Key,
    NormalForm,
    Restriction,
    RoleInclusion,
    SharedValue,
)
from elowl.model.swrl import SwrlRule
from elowl.model.terms import Terms


def normalise(axioms: Iterable[Axiom], terms: Terms) -> NormalForm:
    normaliser = _each(axioms, terms)
    _add_built_in_properties(normaliser)
    _add_role_consequences(normaliser)
    turn_paths_into_chains(normaliser.form)
    return normaliser.form


def normalise_each(axioms: Iterable[Axiom], terms: Terms) -> NormalForm:
    """The rules of each axiom by itself, without those that `normalise` adds for all axioms together."""
    return _each(axioms, terms).form


def _each(axioms: Iterable[Axiom], terms: Terms) -> ExpressionNormaliser:
    normaliser = ExpressionNormaliser(NormalForm(), terms)
    for axiom in axioms:
        normaliser.axiom = axiom
        _add(normaliser, axiom, terms)
    return normaliser


def _add(normaliser: ExpressionNormaliser, axiom: Axiom, terms: Terms) -> None:
    form = normaliser.form
    match axiom:
        case ax.DisjointProperties(roles) | ax.HasKey(_, roles) if TOP_DATA_PROPERTY in roles:
            normaliser.set_aside(CaveatKind.TOP_DATA_PROPERTY, THING, NOTHING)
        case ax.SubClassOf():
            normaliser.include(axiom.sub, axiom.sup)
        case ax.EquivalentClasses(operands):
            _equate(normaliser, operands)
        case ax.DisjointClasses(operands):
            _separate(form, [normaliser.left(operand) for operand in operands])
        case ax.DisjointUnion(whole, operands):
            _equate(normaliser, (whole, Or(operands)))
            _separate(form, [normaliser.left(operand) for operand in operands])
        case ax.SubPropertyOf(chain, sup):
            if abs(sup) not in TOP_PROPERTIES and chain != (sup,):
                form.role_inclusions[RoleInclusion(chain, sup)] = normaliser.axiom
        case ax.DisjointProperties(roles):
            form.disjoint_roles.extend(combinations(roles, 2))
        case ax.Domain(role, domain):
            normaliser.imply(THING, Only(-role, domain))
        case ax.Range(role, range_):
            normaliser.imply(THING, Only(role, range_))
        case ax.Characteristic(Trait.FUNCTIONAL, role, data):
            (form.functional_data if data else form.functional_roles)[role] = normaliser.axiom
        case ax.Characteristic() | ax.EquivalentProperties() | ax.InverseProperties():
            for plainer in ax.restated(axiom):
                _add(normaliser, plainer, terms)
        case ax.HasKey(owner, roles):
            form.keys.append(Key(normaliser.left(owner), roles))
        case ax.ClassAssertion(OneOf((other,)), individual):
            form.same.append((individual, other))
        case ax.ClassAssertion(type_, individual):
            form.types.append((individual, normaliser.right(type_)))
        case ax.PropertyAssertion(role, subject, object_):
            form.edges.append((subject, role, object_))
        case ax.NegativePropertyAssertion(role, subject, object_):
            target = DataOneOf((terms.literal(object_),)) if is_literal(object_) else OneOf((object_,))
            normaliser.include(And((OneOf((subject,)), Some(role, target))), NOTHING)
        case ax.SameIndividual(individuals):
            form.same.append(individuals)
        case ax.DifferentIndividuals(individuals):
            form.different.append(individuals)
        case SwrlRule():
            add_rule(normaliser, axiom)
        case ax.Opaque(kind, _, needs, gives):
            normaliser.set_aside(kind, And(tuple(needs)), And(tuple(gives)))
        case _:
            assert_never(axiom)


def _equate(normaliser: ExpressionNormaliser, operands: Sequence[ClassExpression]) -> None:
    """Each operand both ways against one of them, a named class if there is one."""
    hub = next((operand for operand in operands if isinstance(operand, int)), None)
    if hub is None:
        hub = fresh()
    for operand in operands:
        if operand != hub:
            normaliser.include(hub, operand)
            normaliser.include(operand, hub)


def _separate(form: NormalForm, concepts: Sequence[Concept]) -> None:
    form.inclusions.extend(pairwise_inclusions(concepts, NOTHING))


def pairwise_inclusions(concepts: Sequence[Concept], head: Concept) -> Iterator[Inclusion]:
    """A ⊓ B ⊑ head for any two of the concepts, in linear size: they are the leaves of a tree of unions."""
    while len(concepts) > 1:
        pairs = list(zip(concepts[::2], concepts[1::2], strict=False))
        unions = [fresh() for _ in pairs]
        for pair, union in zip(pairs, unions, strict=True):
            yield Inclusion(tuple(dict.fromkeys(pair)), head)
            if len(concepts) > 2:
                yield from (Inclusion((concept,), union) for concept in pair)
        concepts = [*unions, *concepts[2 * len(pairs) :]]


def _reads_top_property(form: NormalForm) -> bool:
    read = {abs(rule[0]) for rule in (*form.restrictions, *form.loop_restrictions)}
    read.update(abs(role) for rule in form.role_inclusions for role in rule.chain)
    read.update(abs(role) for roles in (form.functional_roles, *form.disjoint_roles) for role in roles)
    return TOP_OBJECT_PROPERTY in read


def _add_built_in_properties(normaliser: ExpressionNormaliser) -> None:
    form = normaliser.form
    for bottom in BOTTOM_PROPERTIES:
        normaliser.include(Some(bottom, THING), NOTHING)
    if _reads_top_property(form):
        # Everything points at one hub, and any two things that point at it are related.
        spoke = fresh()
        normaliser.imply(THING, Some(spoke, OneOf((SOMEBODY,))))
        normaliser.imply(THING, HasSelf(TOP_OBJECT_PROPERTY))
        form.role_inclusions[RoleInclusion((spoke, -spoke), TOP_OBJECT_PROPERTY)] = normaliser.axiom


def _add_role_consequences(normaliser: ExpressionNormaliser) -> None:
    """What functional data properties and disjoint properties say about implied elements."""
    form = normaliser.form
    if not (form.functional_data or form.disjoint_roles):
        return
    hierarchy = RoleHierarchy(form.role_inclusions)
    giving = [rule for rule in form.existentials if rule.filler in form.implied_ranges]
    ranges = [rule for rule in form.restrictions if rule.head in form.implied_ranges]
    for role, axiom in form.functional_data.items():
        normaliser.axiom = axiom
        below = hierarchy.below(role)
        singles: list[Existential] = []
        others: list[Existential] = []
        for rule in (rule for rule in giving if rule.role in below):
            (singles if single_value(form.implied_ranges[rule.filler][0]) else others).append(rule)
        _add_single_values(normaliser, role, singles, passed_on=bool(others))
        for concept, _, filler in others:
            # The implied value is the only one, so all that is said of it holds of every value.
            normaliser.imply(concept, Only(role, form.implied_ranges[filler][0]))
        for sub, concepts in grouped((rule.role, rule.concept) for rule in others).items():
            if role not in hierarchy.below(sub):
                having = normaliser.left(Or(tuple(concepts)))
                form.shared_values[SharedValue(having, role, sub)] = axiom
                for inverse, condition, head in ranges:
                    if sub in hierarchy.below(-inverse):
                        normaliser.include(And((having, condition)), Only(role, form.implied_ranges[head][0]))
    for first, second in form.disjoint_roles:
        for role in hierarchy.below(first) & hierarchy.below(second):
            normaliser.include(Some(role, THING), NOTHING)


def _add_single_values(
    normaliser: ExpressionNormaliser, functional: Role, rules: list[Existential], passed_on: bool
) -> None:
    """Nothing has two of the values. With `passed_on`, each is also any other value that is implied.

    A clash with an asserted value is left to the consistency test, which reads all values of the property.
    """
    form = normaliser.form
    having = []
    for same in grouped((form.nominals[rule.filler], rule) for rule in rules).values():
        having.append(normaliser.left(Or(tuple(rule.concept for rule in same))))
        if passed_on:
            form.restrictions.append(Restriction(-functional, having[-1], same[0].filler))
    _separate(form, having)
