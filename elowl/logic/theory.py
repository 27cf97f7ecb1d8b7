"""The normal form with the indexes that are built once and serve every query."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from operator import itemgetter

from elowl.helpers.allocation import collector_paused
from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.logic.normalise import normalise
from elowl.logic.revision import Revision, revised_form
from elowl.logic.roles import Roles
from elowl.logic.value_tests import ImpliedValues
from elowl.model.axioms import Axiom
from elowl.model.changes import AxiomChanges
from elowl.model.ids import THING, Concept, Role, is_literal
from elowl.model.normal import (
    Existential,
    Inclusion,
    Loop,
    LoopRestriction,
    NormalForm,
    Restriction,
    RoleInclusion,
)
from elowl.model.terms import Terms

MAX_CHAINS_PASSED_DOWN = 32
"""Inverse roles let a chain carry a concept from an element down to its implied children, and each
combination of such concepts is another constant. With more rules than this, chains do not do so."""


class Premises:
    """The rules of a normal form, by the concept that they conclude."""

    def __init__(self, form: NormalForm) -> None:
        self.form = form

    @cached_property
    def inclusions_by_head(self) -> dict[Concept, list[Inclusion]]:
        return grouped((rule.head, rule) for rule in self.form.inclusions)

    @cached_property
    def restrictions_by_head(self) -> dict[Concept, list[Restriction]]:
        return grouped((rule.head, rule) for rule in self.form.restrictions)

    @cached_property
    def loop_restrictions_by_head(self) -> dict[Concept, list[LoopRestriction]]:
        return grouped((rule.head, rule) for rule in self.form.loop_restrictions)


class Theory(Premises):
    """A set of axioms, ready to be cut down to a program. It knows no query and no stored assertion.

    `form` is their normal form, if that is known already.
    """

    @collector_paused()
    def __init__(self, axioms: Sequence[Axiom], terms: Terms, form: NormalForm | None = None) -> None:
        super().__init__(form or normalise(axioms, terms))
        self.axioms = axioms
        self.terms = terms
        self.roles = Roles(self.form.role_inclusions)

    def revised(self, axioms: Sequence[Axiom], changes: AxiomChanges) -> "tuple[Theory, Revision | None]":
        """The theory of axioms that differ by some changes, and which rules differ if that is known."""
        if (revision := revised_form(self.form, changes, self.terms)) is not None:
            theory = Theory(axioms, self.terms, revision.form)
            if not self.constrains_everything:  # This spares a pass over all rules.
                theory.constrains_everything = _constrains_everything(revision.gained)
            # Rules that are left over must not count towards MAX_CHAINS_PASSED_DOWN.
            if not theory.not_passed_down or (self.not_passed_down and revision.named_rules() is not None):
                return theory, revision
        return Theory(axioms, self.terms), None

    @cached_property
    def constrains_everything(self) -> bool:
        """Whether some rule applies to an element of which nothing is known."""
        return _constrains_everything(self.form)

    @cached_property
    def child_roles(self) -> frozenset[Role]:
        """The roles of the existentials."""
        return frozenset(map(itemgetter(1), self.form.existentials))

    @cached_property
    def existentials_by_role(self) -> dict[Role, list[Existential]]:
        return grouped((rule.role, rule) for rule in self.form.existentials)

    @cached_property
    def existentials_by_filler(self) -> dict[Concept, list[Existential]]:
        return grouped((rule.filler, rule) for rule in self.form.existentials)

    @cached_property
    def loops_by_role(self) -> dict[Role, list[Loop]]:
        """Each loop under its role and under the inverse."""
        return grouped((role, rule) for rule in self.form.loops for role in (rule.role, -rule.role))

    @cached_property
    def implied_values(self) -> ImpliedValues:
        return ImpliedValues(self.form.implied_ranges)

    @cached_property
    def equating(self) -> frozenset[Concept]:
        """The nominals that a rule concludes (A ⊑ {a}), and that so make things equal."""
        return frozenset(
            each for each in self._concluded_nominals if not is_literal(self.form.nominals[each])
        )

    @cached_property
    def generating(self) -> frozenset[Role]:
        """The roles through which a child can be an implied element."""
        nominals = self.form.nominals
        if not nominals:
            return self.child_roles
        return frozenset(role for _, role, filler in self.form.existentials if filler not in nominals)

    @cached_property
    def pointing(self) -> frozenset[Role]:
        """The roles through which a child can be an individual or a value."""
        form = self.form
        narrowing = self._concluded_nominals - self.equating
        return frozenset(
            role
            for _, role, filler in (form.existentials if form.nominals else ())
            if filler in form.nominals or (narrowing if filler in form.implied_ranges else self.equating)
        )

    @cached_property
    def _concluded_nominals(self) -> set[Concept]:
        return self.form.concluded_nominals()

    def is_chained(self, rule: Restriction) -> bool:
        """Whether the rule needs its role's automaton, or holds if it is applied to direct edges."""
        role, filler, head = rule
        return not self.roles.is_simple(role) and (
            filler != THING or bool(self.chains_past_domain(role, head))
        )

    @cached_property
    def chained_domains(self) -> frozenset[Restriction]:
        """The domains and ranges that need their role's automaton. Told superclasses can spare them that."""
        domains = (Restriction(role, THING, head) for role, head in self._domains)
        return frozenset(filter(self.is_chained, domains))

    @cached_property
    def not_passed_down(self) -> frozenset[Restriction]:
        """The rules that are applied to individuals and from children to parents, but not the other way."""
        inward = {-role for role in self.child_roles}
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


def _constrains_everything(form: NormalForm) -> bool:
    premises = chain.from_iterable(map(itemgetter(0), form.inclusions))
    return THING in chain(premises, map(itemgetter(0), chain(form.existentials, form.loops)))
