"""A knowledge base's axioms as clauses, rules and assertions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import assert_never

from elowl.cases import rules
from elowl.cases.budget import Budget
from elowl.cases.clauses import AtMost, Clauses
from elowl.cases.expressions import Translator
from elowl.cases.symbols import EQUAL, SPOKE
from elowl.helpers.grouping import grouped
from elowl.logic.roles import Roles
from elowl.model import axioms as ax
from elowl.model.axioms import Axiom, Trait
from elowl.model.expressions import ClassExpression, Or
from elowl.model.ids import (
    BOTTOM_DATA_PROPERTY,
    BOTTOM_OBJECT_PROPERTY,
    NOTHING,
    THING,
    TOP_DATA_PROPERTY,
    TOP_OBJECT_PROPERTY,
    Concept,
    Node,
    Role,
)
from elowl.model.normal import RoleInclusion
from elowl.model.signature import Signature
from elowl.model.swrl import SwrlRule
from elowl.model.terms import Terms


class Translation:
    """What the axioms come to. It has the same models as they do, but for its own concepts and roles."""

    def __init__(self, axioms: Sequence[Axiom], terms: Terms, signature: Signature, budget: Budget) -> None:
        stated = (rule for axiom in axioms for rule in _role_inclusions(axiom))
        inclusions = [
            rule for rule in stated if abs(rule.sup) not in (TOP_OBJECT_PROPERTY, TOP_DATA_PROPERTY)
        ]
        inclusions = [rule for rule in dict.fromkeys(inclusions) if rule.chain != (rule.sup,)]
        inclusions.append(RoleInclusion((SPOKE, -SPOKE), TOP_OBJECT_PROPERTY))
        plain = [(chain[0], sup) for chain, sup in inclusions if len(chain) == 1]
        supers = grouped((sign * sub, sign * sup) for sub, sup in plain for sign in (1, -1))
        self.clauses = Clauses(Roles(inclusions), supers)
        self.translator = Translator(self.clauses, terms, signature)
        self.rules: list[rules.Rule] = []
        self.types: list[tuple[Node, Concept]] = []
        self.edges: list[tuple[Node, Role, Node]] = []
        for bottom in (BOTTOM_OBJECT_PROPERTY, BOTTOM_DATA_PROPERTY):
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
            case ax.Characteristic(trait, role):
                self._add_trait(trait, role)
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

    def _add_trait(self, trait: Trait, role: Role) -> None:
        clauses, paths = self.clauses, self.translator.paths
        match trait:
            case Trait.FUNCTIONAL:
                clauses.add_at_most(AtMost(THING, 1, paths.role(role), THING))
            case Trait.INVERSE_FUNCTIONAL:
                clauses.add_at_most(AtMost(THING, 1, -paths.role(role), THING))
            case Trait.ASYMMETRIC:
                clauses.add_disjoint_roles(paths.role(role), -paths.role(role))
            case Trait.REFLEXIVE:
                clauses.add_edge(THING, role, None)
            case Trait.IRREFLEXIVE:
                clauses.add_loop(paths.role(role), NOTHING)
            case Trait.TRANSITIVE | Trait.SYMMETRIC:
                pass
            case _:
                assert_never(trait)

    def _add_irregular(self, rule: RoleInclusion) -> None:
        """A chain that is in no automaton adds an edge for each of its paths."""
        first, *middle, last = map(self.translator.paths.role, rule.chain)
        for role in middle:
            both = self.clauses.symbol()
            self.clauses.add_chain(first, role, both)
            first = both
        self.clauses.add_chain(first, last, rule.sup)


def _role_inclusions(axiom: Axiom) -> Iterator[RoleInclusion]:
    if isinstance(axiom, ax.SubPropertyOf):
        yield RoleInclusion(axiom.chain, axiom.sup)
    elif isinstance(axiom, ax.EquivalentProperties):
        for first, second in pairwise((*axiom.operands, *axiom.operands[:1])):
            yield RoleInclusion((first,), second)
    elif isinstance(axiom, ax.InverseProperties):
        yield RoleInclusion((axiom.first,), -axiom.second)
        yield RoleInclusion((-axiom.second,), axiom.first)
    elif isinstance(axiom, ax.Characteristic) and axiom.trait is Trait.TRANSITIVE:
        yield RoleInclusion((axiom.role, axiom.role), axiom.role)
    elif isinstance(axiom, ax.Characteristic) and axiom.trait is Trait.SYMMETRIC:
        yield RoleInclusion((axiom.role,), -axiom.role)
