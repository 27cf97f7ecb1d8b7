"""Questions about class expressions, answered by supposing that some new individual is an instance.

An EL expression is supposed as a few assertions, which leaves P_T as it is. Any other part is added as an
axiom. What cannot be asked as a query is decided by supposing its complement.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import Final

from elowl.knowledge.horn.part import HornPart
from elowl.logic.normalise_expressions import ExpressionNormaliser
from elowl.model.axioms import Axiom, ClassAssertion, DifferentIndividuals
from elowl.model.caveats import CaveatKind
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
from elowl.model.ids import THING, Concept, Node, Role, fresh
from elowl.model.normal import NormalForm
from elowl.model.queries import all_types_query
from elowl.model.result import Result

_MAX_CASES: Final = 256
_MAX_SUCCESSORS: Final = 16
"""Past these, a union or a minimum cardinality is added as an axiom, and so becomes a caveat."""


class Supposition:
    """Assertions and axioms to be added to a knowledge base."""

    def __init__(self, horn: HornPart) -> None:
        self._horn = horn
        self.types: list[tuple[Node, Concept]] = []
        self.edges: list[tuple[Node, Role, Node]] = []
        self.axioms: list[Axiom] = []

    def instance(self, expression: ClassExpression) -> Node:
        """Suppose that something is in the expression: a new individual, unless the expression names it."""
        named = (part.individuals for part in conjuncts(expression) if isinstance(part, OneOf))
        node = next((members[0] for members in named if len(members) == 1), -fresh())
        self.member(node, expression)
        return node

    def member(self, node: Node, expression: ClassExpression) -> None:
        self.types.append((node, THING))
        for part in conjuncts(expression):
            match part:
                case int():
                    self.types.append((node, part))
                case OneOf((other,)) if other == node:
                    pass
                case HasSelf(role):
                    self.edges.append((node, role, node))
                case Some(role, DataOneOf((value,))):
                    self.edges.append((node, role, self._horn.theory.terms.value(value)))
                case Some(role, filler) if not isinstance(filler, DataRange):
                    self.edges.append((node, role, self.instance(filler)))
                case Cardinality(role, least, None, filler) if (
                    not isinstance(filler, DataRange) and least <= _MAX_SUCCESSORS
                ):
                    successors = tuple(self.instance(filler) for _ in range(least))
                    self.edges += [(node, role, successor) for successor in successors]
                    self.axioms.append(DifferentIndividuals(successors))
                case _:
                    self.axioms.append(ClassAssertion(part, node))

    def added(self) -> HornPart:
        """The knowledge base with all that was supposed."""
        horn = self._horn.assuming(self.types, self.edges)
        return horn.extended(self.axioms) if self.axioms else horn


def examples(horn: HornPart, expression: ClassExpression) -> Iterator[tuple[HornPart, Node]]:
    """For each way of being in the expression that has no conflict, a knowledge base and an instance."""
    for case in cases(expression):
        supposition = Supposition(horn)
        node = supposition.instance(case)
        if (supposed := supposition.added()).conflict() is None:
            yield supposed, node


def is_subclass(horn: HornPart, sub: ClassExpression, sup: ClassExpression) -> Result[bool]:
    for example in examples(horn, sub) if sub != sup else ():
        if not (found := is_instance(*example, sup)).value:
            return found
    return Result(True)


def is_instance(horn: HornPart, node: Node, expression: ClassExpression) -> Result[bool]:
    wanted, refuted = split(horn, expression)
    found = horn.matches(all_types_query([wanted]), given=(node,))
    if not found.value:
        return Result(False, found.caveats)
    for case in denials(refuted):
        supposition = Supposition(horn)
        supposition.member(node, case)
        if (supposed := supposition.added()).conflict() is None:
            return Result(False, supposed.conflict_caveats())
    return Result(True)


def split(horn: HornPart, expression: ClassExpression) -> tuple[ClassExpression, list[ClassExpression]]:
    """The conjuncts that a query can ask for, as one expression, and the others."""
    wanted, others = [], []
    for part in conjuncts(expression):
        form = NormalForm()
        ExpressionNormaliser(form, horn.theory.terms).left(part)
        if all(caveat.kind is CaveatKind.UNTESTABLE_DATATYPE for caveat in form.caveats):
            wanted.append(part)
        else:
            others.append(part)
    return And(tuple(wanted)) if wanted[1:] else next(iter(wanted), THING), others


def denials(parts: Sequence[ClassExpression]) -> Iterator[ClassExpression]:
    """Each way of being outside one of the expressions."""
    return (case for part in parts for case in cases(_complement(part)))


def conjuncts(expression: ClassExpression) -> Iterator[ClassExpression]:
    """The parts of an intersection, with a cardinality as its two bounds."""
    match expression:
        case And(operands):
            for operand in operands:
                yield from conjuncts(operand)
        case Cardinality(role, least, most, filler):
            if least:
                yield Some(role, filler) if least == 1 else Cardinality(role, least, None, filler)
            if most is not None:
                yield Cardinality(role, 0, most, filler)
        case _:
            yield expression


def _complement(expression: ClassExpression) -> ClassExpression:
    """The complement, with the negation moved inwards where that gives something to suppose."""
    match expression:
        case Not(operand):
            return operand
        case Or(operands):
            return And(tuple(map(_complement, operands)))
        case And(operands):
            return Or(tuple(map(_complement, operands)))
        case Only(role, filler):
            return Some(role, DataNot(filler) if isinstance(filler, DataRange) else _complement(filler))
        case Cardinality(role, 0, int(most), filler):
            return Cardinality(role, most + 1, None, filler)
    return Not(expression)


def cases(expression: ClassExpression) -> Sequence[ClassExpression]:
    """Expressions whose union this one is, themselves without unions where that takes few enough."""
    found: Sequence[ClassExpression] = [expression]
    match expression:
        case Or(operands):
            found = [case for operand in operands for case in cases(operand)]
        case OneOf(individuals):
            found = [OneOf((individual,)) for individual in individuals]
        case Some(role, filler):
            found = [Some(role, case) for case in _filler_cases(filler)]
        case And(operands):
            choices = [cases(operand) for operand in operands]
            if prod(map(len, choices)) <= _MAX_CASES:
                found = [And(choice) for choice in product(*choices)]
    return found if len(found) <= _MAX_CASES else [expression]


def _filler_cases(filler: Filler) -> Sequence[Filler]:
    if isinstance(filler, DataOneOf):
        return [DataOneOf((value,)) for value in filler.values]
    return [filler] if isinstance(filler, DataRange) else cases(filler)
