"""Axioms that have rules, but whose rules fall short in the company of others.

Each is an `AxiomCaveat` whose premise says when it can matter and whose conclusion says what it could add.
"""

from collections.abc import Iterable, Iterator, Set
from functools import cache

from elowl.helpers.grouping import grouped
from elowl.logic.roles import inverted
from elowl.logic.theory import Theory
from elowl.logic.value_tests import single_value, within
from elowl.model import datatypes
from elowl.model.caveats import CaveatKind
from elowl.model.expressions import And, DataNot, DataOneOf, DataRange, Datatype, Or, Some
from elowl.model.ids import NOTHING, THING, TOP_DATA_PROPERTY, TOP_OBJECT_PROPERTY, Role
from elowl.model.normal import AxiomCaveat, NormalForm
from elowl.model.swrl import SwrlRule


def axiom_caveats(theory: Theory) -> list[AxiomCaveat]:
    """Every caveat of the theory: those of normalisation, and those found here."""
    return [
        *theory.form.caveats,
        *_functional_roles(theory),
        *_chains(theory),
        *_chains_with_inverses(theory),
        *_loops(theory),
        *_top_data_property(theory),
        *_implied_values(theory),
        *range_caveats(theory, theory.form),
    ]


def _generators(theory: Theory, roles: Iterable[Role]) -> Or:
    """The concepts to which an axiom gives an implied child or a loop through one of the roles."""
    indexes = (theory.existentials_by_role, theory.loops_by_role)
    return Or(tuple(rule.concept for role in roles for index in indexes for rule in index.get(role, ())))


def _functional_roles(theory: Theory) -> Iterator[AxiomCaveat]:
    """Functional roles with implied children, which are never merged. An edge to the parent is harmless."""
    for role, axiom in theory.form.functional_roles.items():
        roles = theory.roles.crossed(role) | (theory.roles.crossed(-role) & theory.pointing)
        if not theory.roles.is_simple(role):
            roles |= theory.roles.crossed(-role)
        premise = _generators(theory, roles if theory.generating else ())
        yield AxiomCaveat(axiom, CaveatKind.FUNCTIONAL_WITH_IMPLIED, premise, NOTHING)


def _chains(theory: Theory) -> Iterator[AxiomCaveat]:
    roles, axioms = theory.roles, theory.form.role_inclusions
    for rule in roles.irregular:
        crossed = {sub for role in rule.chain for sign in (1, -1) for sub in roles.crossed(sign * role)}
        premise = And((_edges(rule.chain), _generators(theory, crossed if theory.generating else ())))
        axiom = axioms.get(rule) or axioms[inverted(rule)]
        yield AxiomCaveat(axiom, CaveatKind.IRREGULAR_CHAIN, premise, _edges([rule.sup]))
    for role, filler, head in theory.form.restrictions:
        if filler == THING and role < 0 and abs(role) != TOP_OBJECT_PROPERTY:
            for rule in map(inverted, theory.chains_past_domain(role, head)):
                # The chain of a SWRL rule only passes through individuals, for which the range is exact.
                if rule in axioms and not isinstance(axioms[rule], SwrlRule):
                    yield AxiomCaveat(axioms[rule], CaveatKind.CHAIN_PAST_RANGE, _edges(rule.chain), head)


def _chains_with_inverses(theory: Theory) -> Iterator[AxiomCaveat]:
    generators = cache(lambda role: _generators(theory, theory.roles.crossed(-role)))
    axioms = theory.form.role_inclusions
    for role, filler, head in sorted(theory.not_passed_down):
        chain = theory.roles.chains(role)[0]
        axiom = axioms.get(chain) or axioms[inverted(chain)]
        yield AxiomCaveat(axiom, CaveatKind.CHAIN_WITH_INVERSES, And((filler, generators(role))), head)


def _edges(roles: Iterable[Role]) -> And:
    return And(tuple(Some(role, THING) for role in roles))


def _loops(theory: Theory) -> Iterator[AxiomCaveat]:
    for (role, head), axiom in theory.form.loop_restrictions.items():
        if not theory.roles.is_simple(role):
            yield AxiomCaveat(axiom, CaveatKind.SELF_ON_CHAIN, _edges([role]), head)


def _top_data_property(theory: Theory) -> Iterator[AxiomCaveat]:
    """The top data property has no edges in the engine, so an axiom that reads them may have any effect."""
    form = theory.form
    readers = [axiom for rule, axiom in form.role_inclusions.items() if TOP_DATA_PROPERTY in rule.chain]
    readers += [axiom for role, axiom in form.functional_data.items() if role == TOP_DATA_PROPERTY]
    for axiom in readers:
        yield AxiomCaveat(axiom, CaveatKind.TOP_DATA_PROPERTY, THING, NOTHING)


def _implied_values(theory: Theory) -> Iterator[AxiomCaveat]:
    form = theory.form
    for concept, role, filler in form.existentials if form.implied_ranges else ():
        if filler in form.implied_ranges and filler not in form.nominals:
            values, axiom = form.implied_ranges[filler]
            if not is_vast(values):
                clash = (NOTHING,) if datatypes.is_empty(values) is None else ()
                yield AxiomCaveat(axiom, CaveatKind.IMPLIED_VALUE, concept, And((_edges([role]), *clash)))
    # Values are shared below one functional property at a time.
    for (concept, functional, sub), axiom in form.shared_values.items():
        others = (other for other in form.functional_data if not theory.roles.equivalent(other, functional))
        if any(sub in theory.roles.below(other) for other in others):
            yield AxiomCaveat(axiom, CaveatKind.SHARED_VALUE, concept, And((_edges([sub]), NOTHING)))


def shared_value_caveats(theory: Theory, roles: Set[Role]) -> Iterator[AxiomCaveat]:
    """The caveats of a variable that may be an implied value, given the roles of the atoms ending in it."""
    for (concept, functional, sub), axiom in theory.form.shared_values.items():
        having = {role for role in roles if sub in theory.roles.below(role)}
        related = {role for role in roles if theory.roles.below(role) & theory.roles.below(functional)}
        if having and related - having:
            yield AxiomCaveat(axiom, CaveatKind.SHARED_VALUE, concept, _edges([sub]))


def is_vast(values: DataRange) -> bool:
    """Whether the range is too large for a query to go through its values case by case.

    A datatype that elowl does not know is taken to be.
    """
    return datatypes.is_vast(values) or (isinstance(values, Datatype) and not datatypes.is_decided(values))


def range_caveats(theory: Theory, form: NormalForm) -> Iterator[AxiomCaveat]:
    """Tests in `form` of a data range outside EL, which an implied value neither passes nor fails."""
    implied = theory.form.implied_ranges
    if not (implied and form.tested_ranges):
        return
    ranges = {concept for concept, (values, _) in implied.items() if single_value(values) is None}
    givers = grouped((rule.role, rule) for rule in theory.form.existentials if rule.filler in ranges)
    for role, filler, head in form.restrictions:
        if filler in form.tested_ranges:
            tested, axiom = form.tested_ranges[filler]
            plain = tested.operand if isinstance(tested, DataNot) else tested
            opposite = plain if isinstance(tested, DataNot) else DataNot(tested)
            for rule in (rule for sub in theory.roles.below(role) for rule in givers.get(sub, ())):
                values = implied[rule.filler][0]
                exact = datatypes.is_el(values) and datatypes.is_el(plain)
                exact |= is_vast(values) and isinstance(tested, DataOneOf)
                if not (exact or within(values, tested) or within(values, opposite)):
                    yield AxiomCaveat(axiom, CaveatKind.IMPLIED_VALUE, rule.concept, head)
