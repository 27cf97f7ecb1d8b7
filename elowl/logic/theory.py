"""The normal form with the indexes that are built once and serve every query."""

from collections.abc import Sequence
from functools import cached_property

from elowl.helpers.allocation import collector_paused
from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.logic.normalise import normalise
from elowl.logic.roles import Roles
from elowl.model.axioms import Axiom
from elowl.model.ids import THING, Concept, Role, is_literal
from elowl.model.normal import NormalForm, Restriction, RoleInclusion
from elowl.model.terms import Terms

MAX_CHAINS_PASSED_DOWN = 32
"""Inverse roles let a chain carry a concept from an element down to its implied children, and each
combination of such concepts is another constant. With more rules than this, chains do not do so."""


class Premises:
    """The rules of a normal form, by the concept that they conclude."""

    def __init__(self, form: NormalForm) -> None:
        self.form = form
        self.inclusions_by_head = grouped((rule.head, rule) for rule in form.inclusions)
        self.restrictions_by_head = grouped((rule.head, rule) for rule in form.restrictions)
        self.loop_restrictions_by_head = grouped((rule.head, rule) for rule in form.loop_restrictions)


class Theory(Premises):
    """A set of axioms, ready to be cut down to a program. It knows no query and no stored assertion."""

    @collector_paused()
    def __init__(self, axioms: Sequence[Axiom], terms: Terms) -> None:
        super().__init__(normalise(axioms, terms))
        form = self.form
        self.axioms = axioms
        self.terms = terms
        self.roles = Roles(form.role_inclusions)
        self.existentials_by_role = grouped((rule.role, rule) for rule in form.existentials)
        self.existentials_by_filler = grouped((rule.filler, rule) for rule in form.existentials)
        self.loops_by_role = grouped((role, rule) for rule in form.loops for role in (rule.role, -rule.role))
        heads = (self.inclusions_by_head, self.restrictions_by_head, self.loop_restrictions_by_head)
        derived = {concept for concept in form.nominals if any(concept in index for index in heads)}
        # Nominals that a rule concludes (A ⊑ {a}), and that so make things equal.
        self.equating = frozenset(concept for concept in derived if not is_literal(form.nominals[concept]))
        # The roles through which a child can be an implied element, and those through which it can be
        # an individual or a value.
        self.generating = frozenset(r.role for r in form.existentials if r.filler not in form.nominals)
        self.pointing = frozenset(
            rule.role
            for rule in form.existentials
            if rule.filler in form.nominals
            or (derived - self.equating if rule.filler in form.implied_ranges else self.equating)
        )

    def is_chained(self, rule: Restriction) -> bool:
        """Whether the rule needs its role's automaton, or holds if it is applied to direct edges."""
        role, filler, head = rule
        return not self.roles.is_simple(role) and (
            filler != THING or bool(self.chains_past_domain(role, head))
        )

    @cached_property
    def not_passed_down(self) -> frozenset[Restriction]:
        """The rules that are applied to individuals and from children to parents, but not the other way."""
        inward = {-role for role in self.existentials_by_role}
        roles = {rule.role for rule in self.form.restrictions}
        roles = {
            role for role in roles if not self.roles.is_simple(role) and inward & self.roles.crossed(role)
        }
        rules = [rule for rule in self.form.restrictions if rule.role in roles and self.is_chained(rule)]
        return frozenset(rules if len(rules) > MAX_CHAINS_PASSED_DOWN else ())

    def chains_past_domain(self, role: Role, domain: Concept) -> list[RoleInclusion]:
        """The chains that start an edge of the role at something not already stated to be in `domain`."""
        roles = self.roles
        chains = [rule for rule in roles.chains(role) if rule.chain[0] not in roles.below(role)]
        if not chains:
            return []
        within = reachable([domain], self._told_subs)
        covered = {sub for given, head in self._domains if head in within for sub in roles.below(given)}
        return [] if THING in within else [rule for rule in chains if rule.chain[0] not in covered]

    @cached_property
    def _domains(self) -> list[tuple[Role, Concept]]:
        return [(rule.role, rule.head) for rule in self.form.restrictions if rule.filler == THING]

    def _told_subs(self, concept: Concept) -> list[Concept]:
        return [parts[0] for parts, _ in self.inclusions_by_head.get(concept, ()) if len(parts) == 1]
