"""A knowledge base's axioms as clauses, rules and assertions."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import assert_never

from elowl.cases import rules
from elowl.cases.budget import Budget
from elowl.cases.clauses import AtMost, Clauses
from elowl.cases.conflicts import Conflicts
from elowl.cases.expressions import Translator
from elowl.cases.symbols import EQUAL, SPOKE
from elowl.helpers.grouping import grouped
from elowl.logic.roles import Roles
from elowl.model import axioms as ax
from elowl.model.axioms import Axiom, Trait
from elowl.model.expressions import ClassExpression, Not, Only, Or, Some
from elowl.model.ids import (
    BOTTOM_PROPERTIES,
    NOTHING,
    THING,
    TOP_OBJECT_PROPERTY,
    TOP_PROPERTIES,
    Concept,
    Node,
    Role,
    is_fresh,
)
from elowl.model.normal import RoleInclusion
from elowl.model.signature import Signature
from elowl.model.swrl import SwrlRule
from elowl.model.terms import Terms


def role_inclusions(axioms: Sequence[Axiom]) -> list[RoleInclusion]:
    """The inclusions among roles, with the one that makes two spokes an edge of the top property."""
    stated = (each for axiom in axioms for each in ax.restated(axiom) if isinstance(each, ax.SubPropertyOf))
    inclusions = (
        RoleInclusion(each.chain, each.sup) for each in stated if abs(each.sup) not in TOP_PROPERTIES
    )
    proper = [rule for rule in dict.fromkeys(inclusions) if rule.chain != (rule.sup,)]
    return [*proper, RoleInclusion((SPOKE, -SPOKE), TOP_OBJECT_PROPERTY)]


class Translation:
    """What the axioms come to. It has the same models as they do, but for its own concepts and roles."""

    def __init__(self, axioms: Sequence[Axiom], terms: Terms, signature: Signature, budget: Budget) -> None:
        inclusions = role_inclusions(axioms)
        plain = [(chain[0], sup) for chain, sup in inclusions if len(chain) == 1]
        supers = grouped((sign * sub, sign * sup) for sub, sup in plain for sign in (1, -1))
        self.clauses = Clauses(Roles(inclusions), supers)
        self.translator = Translator(self.clauses, terms, signature)
        self.conflicts = Conflicts(self.clauses)
        self.rules: list[rules.Rule] = []
        self.types: list[tuple[Node, Concept]] = []
        self.edges: list[tuple[Node, Role, Node]] = []
        self.unnamed_classes = frozenset(
            axiom.sub
            for axiom in axioms
            if isinstance(axiom, ax.SubClassOf) and isinstance(axiom.sub, int) and is_fresh(axiom.sub)
        )
        """The generated concepts that can have assertions, as those of a mapping's `some` do."""
        for bottom in BOTTOM_PROPERTIES:
            self.translator.paths.universal(THING, bottom, NOTHING)
        for rule in self.clauses.roles.irregular:
            self._add_irregular(rule)
        for axiom in axioms:
            size = self.clauses.size
            self._add(axiom)
            budget.spend(3 * (self.clauses.size - size))

    def _add(self, axiom: Axiom) -> None:
        translator, clauses, paths = self.translator, self.clauses, self.translator.paths
        match axiom:
            case ax.SubClassOf(sub, sup):
                translator.include(sub, sup)
            case ax.EquivalentClasses(operands):
                self._equate(operands)
            case ax.DisjointClasses((other, Some(role, Not(filler))) | (Some(role, Not(filler)), other)):
                translator.include(other, Only(role, filler))  # OBO's taxon constraints, which are Horn so.
            case ax.DisjointClasses(operands):
                self._separate([translator.left(operand) for operand in operands])
            case ax.DisjointUnion(whole, operands):
                self._equate((whole, Or(operands)))
                self._separate([translator.left(operand) for operand in operands])
            case ax.DisjointProperties(roles):
                for first, second in combinations(map(paths.role, roles), 2):
                    clauses.add_disjoint_roles(first, second)
            case ax.Domain(role, domain):
                paths.universal(THING, -role, translator.right(domain))
            case ax.Range(role, range_):
                paths.universal(THING, role, translator.right(range_))
            case ax.Characteristic(Trait.FUNCTIONAL, role):
                clauses.add_at_most(AtMost(THING, 1, paths.role(role), THING))
            case ax.Characteristic(Trait.INVERSE_FUNCTIONAL, role):
                clauses.add_at_most(AtMost(THING, 1, -paths.role(role), THING))
            case ax.Characteristic(Trait.ASYMMETRIC, role):
                clauses.add_disjoint_roles(paths.role(role), -paths.role(role))
            case ax.Characteristic(Trait.IRREFLEXIVE, role):
                clauses.add_loop(paths.role(role), NOTHING)
            case ax.Characteristic():
                self._add(*ax.restated(axiom))
            case ax.HasKey():
                self.rules.append(rules.of_key(axiom, translator))
            case SwrlRule():
                self.rules.append(rules.of_swrl(axiom, translator))
            case ax.ClassAssertion(type_, individual):
                self.types.append((individual, translator.right(type_)))
            case ax.PropertyAssertion(role, subject, object_):
                self.edges.append((subject, role, object_))
            case ax.NegativePropertyAssertion(role, subject, object_):
                paths.universal(
                    clauses.nominal(subject), role, translator.complement(clauses.nominal(object_))
                )
            case ax.SameIndividual(individuals):
                self.edges += [(first, EQUAL, second) for first, second in pairwise(individuals)]
            case ax.DifferentIndividuals(individuals):
                self._separate([clauses.nominal(individual) for individual in individuals])
            case ax.SubPropertyOf() | ax.EquivalentProperties() | ax.InverseProperties() | ax.Opaque():
                pass
            case _:
                assert_never(axiom)

    def _equate(self, operands: Sequence[ClassExpression]) -> None:
        hub = next((operand for operand in operands if isinstance(operand, int)), None)
        for first, second in pairwise(operands) if hub is None else ((hub, other) for other in operands):
            self.translator.include(first, second)
            self.translator.include(second, first)

    def _separate(self, concepts: list[Concept]) -> None:
        counts = Counter(concepts)
        self.clauses.add_disjoint(counts)
        for concept, times in counts.items():
            if times > 1:
                self.clauses.add([concept], [])

    def _add_irregular(self, rule: RoleInclusion) -> None:
        """A chain that is in no automaton adds an edge for each of its paths."""
        first, *middle, last = map(self.translator.paths.role, rule.chain)
        for role in middle:
            both = self.clauses.symbol()
            self.clauses.add_chain(first, role, both)
            first = both
        self.clauses.add_chain(first, last, rule.sup)
