"""Class expressions as clauses, Horn wherever that is possible.

An expression on the right of an inclusion gets a concept that implies it, and one on the left a concept that
it implies. `∃r.A ⊑ B` becomes `A ⊑ ∀r⁻.B`.
"""

from typing import assert_never

from elowl.cases.clauses import AtLeast, AtMost, Clauses
from elowl.cases.paths import Paths
from elowl.model.datatypes import ANY_VALUE
from elowl.model.expressions import (
    And,
    Cardinality,
    ClassExpression,
    DataNot,
    DataOneOf,
    DataRange,
    Filler,
    HasSelf,
    Not,
    OneOf,
    Only,
    Or,
    Some,
)
from elowl.model.ids import NOTHING, THING, Concept, Role
from elowl.model.signature import Signature
from elowl.model.terms import Terms


class Translator:
    """Adds to the clauses what defines each expression, once."""

    def __init__(self, clauses: Clauses, terms: Terms, signature: Signature) -> None:
        self.clauses, self.terms = clauses, terms
        self.paths = Paths(clauses)
        self.signature = signature
        self._right: dict[Filler, Concept] = {ANY_VALUE: THING, DataNot(ANY_VALUE): NOTHING}
        self._left: dict[ClassExpression, Concept] = {}
        self._at_ends: dict[tuple[Role, ClassExpression], Concept] = {}
        self._detected: dict[Some, list[Concept]] = {}
        """The concepts that each existential restriction on the left of an axiom implies."""
        self._tests: dict[DataRange, Concept] = {}
        self._tested: set[tuple[Role, Concept]] = set()

    def include(self, sub: ClassExpression, sup: ClassExpression) -> None:
        if isinstance(sub, Or):
            for operand in sub.operands:
                self.include(operand, sup)
        elif isinstance(sub, int):
            self.imply(sub, sup)
        elif isinstance(sub, Some):
            self._detect_some(sub, self.right(sup))
        else:
            body, heads = self.split(sub)
            self.clauses.add(body, [self.right(sup), *heads])

    def right(self, expression: Filler) -> Concept:
        """A concept whose members are all in the expression."""
        if isinstance(expression, int):
            return expression
        if isinstance(expression, OneOf) and len(expression.individuals) == 1:
            return self.clauses.nominal(expression.individuals[0])
        concept = self._right.get(expression)
        if concept is None:
            self._right[expression] = concept = self.clauses.symbol()
            if isinstance(expression, DataRange):
                self.clauses.ranges[concept] = expression
                self.clauses.of_values.add(concept)
            else:
                self._define(concept, expression)
        return concept

    def left(self, expression: ClassExpression) -> Concept:
        """A concept that has all members of the expression."""
        if isinstance(expression, int):
            return expression
        if isinstance(expression, OneOf) and len(expression.individuals) == 1:
            return self.clauses.nominal(expression.individuals[0])
        concept = self._left.get(expression)
        if concept is None:
            self._left[expression] = concept = self.clauses.symbol()
            if isinstance(expression, OneOf):
                for node in expression.individuals:
                    self.clauses.add([self.clauses.nominal(node)], [concept])
            elif isinstance(expression, HasSelf):
                self.clauses.add_loop(self.paths.role(expression.role), concept)
            else:
                self.include(expression, concept)
        return concept

    def complement(self, concept: Concept) -> Concept:
        """A concept that shares no member with this one. It can have data values if this one can."""
        other = self.right(Not(concept))
        if concept in self.clauses.of_values:
            self.clauses.of_values.add(other)
        return other

    def left_filler(self, role: Role, filler: Filler) -> Concept:
        """A concept that has all members of the filler at the ends of the role's edges."""
        if not isinstance(filler, DataRange):
            return self._left_at_ends(role, filler)
        if filler == ANY_VALUE:
            return THING
        if isinstance(filler, DataOneOf) and len(filler.values) == 1:
            return self.clauses.nominal(self.terms.value(filler.values[0]))
        test = self.range_test(filler)
        if (role, test) not in self._tested:
            self._tested.add((role, test))
            self.paths.universal(THING, role, test)
        return self.right(filler)

    def _left_at_ends(self, role: Role, filler: ClassExpression) -> Concept:
        """A filler such as `not A` would make every element take sides. Only the role's ends have to."""
        body, heads = self.split(filler)
        if body:
            return self.left(filler)
        if (role, filler) not in self._at_ends:
            self._at_ends[role, filler] = concept = self.clauses.symbol()
            self.clauses.add([self.paths.end(role)], [concept, *heads])
        return self._at_ends[role, filler]

    def range_test(self, data_range: DataRange) -> Concept:
        """A concept whose members are each put in the range or in its complement."""
        if data_range not in self._tests:
            self._tests[data_range] = test = self.clauses.symbol()
            self.clauses.tests[test] = sides = self.right(data_range), self.right(_complement(data_range))
            self.clauses.add(sides, [])
            self.clauses.of_values.add(test)
        return self._tests[data_range]

    def split(self, expression: ClassExpression) -> tuple[list[Concept], list[Concept]]:
        """The body and the other heads of a clause that has the expression on its left."""
        match expression:
            case And(operands):
                parts = [self.split(operand) for operand in operands]
                return [c for body, _ in parts for c in body], [c for _, heads in parts for c in heads]
            case Not(operand):
                return [], [self.right(operand)]
            case Only(role, filler):
                return [], [self.right(Some(role, _complement(filler)))]
            case Cardinality(role, least, most, filler):
                outside = [Cardinality(role, 0, least - 1, filler)] if least > 1 else []
                if most is not None:
                    outside.append(Cardinality(role, most + 1, None, filler))
                return [self.left(Some(role, filler))] if least else [], list(map(self.right, outside))
        return [self.left(expression)], []

    def imply(self, concept: Concept, expression: ClassExpression) -> None:
        """Add `concept ⊑ expression`."""
        match expression:
            case And(operands):
                for operand in operands:
                    self.imply(concept, operand)
            case Or(operands):
                body, heads = [concept], []
                for operand in operands:
                    if isinstance(operand, Not):
                        premises, options = self.split(operand.operand)
                        body += premises
                        heads += options
                    else:
                        heads.append(self.right(operand))
                self.clauses.add(body, heads)
            case Not(Some(role, filler)) if isinstance(filler, int) or filler == ANY_VALUE:
                self.paths.universal(concept, role, self.right(_complement(filler)))
            case Not(operand):
                body, heads = self.split(operand)
                self.clauses.add([concept, *body], heads)
            case OneOf(individuals):
                self.clauses.add([concept], map(self.clauses.nominal, individuals))
            case HasSelf(role):
                self.clauses.add_edge(concept, role, None)
            case Only(role, filler):
                self.paths.universal(concept, role, self.right(filler))
            case Some(role, OneOf((individual,))):
                self.clauses.add_edge(concept, role, individual)
            case Some(role, DataOneOf((literal,))):
                self.clauses.add_edge(concept, role, self.terms.value(literal))
            case int() | Some() | Cardinality():
                self.clauses.add([concept], [self.right(expression)])
            case _:
                assert_never(expression)

    def _define(self, concept: Concept, expression: ClassExpression) -> None:
        """A concept has at most one `AtLeast` or `AtMost`, which is then all that it means."""
        match expression:
            case Some(_, OneOf((_,)) | DataOneOf((_,))):
                self.imply(concept, expression)
            case Some(role, filler):
                self._at_least(concept, 1, role, filler)
                for head in self._detected.get(expression, ()):
                    self.clauses.add([concept], [head])
            case Cardinality(role, 1, None, filler):
                self.imply(concept, Some(role, filler))
            case Cardinality(role, least, None, filler):
                if least:
                    self._at_least(concept, least, role, filler)
            case Cardinality(role, 0, 0, filler):
                self.imply(concept, Not(Some(role, filler)))
            case Cardinality(role, 0, int(most), filler):
                counted = self.left_filler(role, filler)
                self.clauses.add_at_most(AtMost(concept, most, self.paths.role(role), counted))
            case Cardinality(role, least, most, filler):
                self.imply(concept, Cardinality(role, least, None, filler))
                self.imply(concept, Cardinality(role, 0, most, filler))
            case _:
                self.imply(concept, expression)

    def _at_least(self, concept: Concept, number: int, role: Role, filler: Filler) -> None:
        target = self.right(filler)
        is_open = target == THING or target in self.clauses.of_values
        of_values = isinstance(filler, DataRange) or (is_open and self.signature.is_data_role(role))
        self.clauses.add_at_least(concept, AtLeast(number, role, target, of_values))

    def _detect_some(self, restriction: Some, head: Concept) -> None:
        """What calls for such a neighbour is in the head at once, before any choice is made without that."""
        self.paths.universal(self.left_filler(restriction.role, restriction.filler), -restriction.role, head)
        self._detected.setdefault(restriction, []).append(head)
        if restriction in self._right:
            self.clauses.add([self._right[restriction]], [head])


def _complement(filler: Filler) -> Filler:
    if isinstance(filler, Not | DataNot):
        return filler.operand
    if isinstance(filler, DataRange):
        return DataNot(filler)
    return NOTHING if filler == THING else THING if filler == NOTHING else Not(filler)
