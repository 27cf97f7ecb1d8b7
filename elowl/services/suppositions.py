"""Questions about class expressions, answered by supposing that some new individual is an instance.

An EL expression is supposed as a few assertions, which leaves P_T as it is. Any other part is added as an
axiom. What cannot be asked as a query is decided by supposing its complement.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import Final

from elowl.errors import QueryError
from elowl.knowledge.base import Knowledge
from elowl.knowledge.closure import X
from elowl.logic.naming import Filler, Namer
from elowl.logic.normalise import normalise
from elowl.model.axioms import Axiom, ClassAssertion, DifferentIndividuals
from elowl.model.expressions import (
    And,
    Cardinality,
    ClassExpression,
    DataNot,
    DataOneOf,
    DataRange,
    HasSelf,
    Not,
    OneOf,
    Only,
    Or,
    Some,
)
from elowl.model.ids import THING, Concept, Node, Role, fresh
from elowl.model.normal import NormalForm
from elowl.model.queries import ClassAtom, ConjunctiveQuery
from elowl.services.inquiry import Inquiry
from elowl.syntax import render

_MAX_CASES: Final = 256
_MAX_SUCCESSORS: Final = 16
"""Past these, a union or a minimum cardinality is added as an axiom, and so becomes a caveat."""


class Supposition:
    """Assertions and axioms to be added to a knowledge base."""

    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self.types: list[tuple[Node, Concept]] = []
        self.edges: list[tuple[Node, Role, Node]] = []
        self.axioms: list[Axiom] = []

    def instance(self, expression: ClassExpression) -> Node:
        """Suppose that something is in the expression: a new individual, unless the expression names it."""
        named = (part.individuals for part in _conjuncts(expression) if isinstance(part, OneOf))
        node = next((members[0] for members in named if len(members) == 1), -fresh())
        self.member(node, expression)
        return node

    def member(self, node: Node, expression: ClassExpression) -> None:
        self.types.append((node, THING))
        for part in _conjuncts(expression):
            match part:
                case int():
                    self.types.append((node, part))
                case OneOf((other,)) if other == node:
                    pass
                case HasSelf(role):
                    self.edges.append((node, role, node))
                case Some(role, DataOneOf((value,))):
                    self.edges.append((node, role, self._inquiry.knowledge.theory.terms.value(value)))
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

    def added_to(self, knowledge: Knowledge) -> Knowledge:
        knowledge = knowledge.assuming(self.types, self.edges)
        return self._inquiry.extended(knowledge, self.axioms) if self.axioms else knowledge


def examples(inquiry: Inquiry, expression: ClassExpression) -> Iterator[tuple[Knowledge, Node]]:
    """For each possible way of being in the expression, a knowledge base and an individual that is."""
    for case in _cases(expression):
        supposition = Supposition(inquiry)
        node = supposition.instance(case)
        knowledge = supposition.added_to(inquiry.knowledge)
        if not inquiry.is_impossible(knowledge):
            yield knowledge, node


def is_satisfiable(inquiry: Inquiry, expression: ClassExpression) -> bool:
    return any(examples(inquiry, expression))


def is_subclass(inquiry: Inquiry, sub: ClassExpression, sup: ClassExpression) -> bool:
    return sub == sup or all(is_instance(inquiry, *example, sup) for example in examples(inquiry, sub))


def is_instance(inquiry: Inquiry, knowledge: Knowledge, node: Node, expression: ClassExpression) -> bool:
    wanted, refuted = split(inquiry, expression)
    found = knowledge.matches(ConjunctiveQuery((X,), (ClassAtom(wanted, X),)), given=(node,))
    if not found.rows:
        inquiry.doubt(found.doubts)
        return False
    for part, case in denials(refuted):
        supposition = Supposition(inquiry)
        supposition.member(node, case)
        require_exact(inquiry, part, supposition.axioms)
        if not inquiry.is_impossible(supposition.added_to(knowledge)):
            return False
    return True


def split(inquiry: Inquiry, expression: ClassExpression) -> tuple[ClassExpression, list[ClassExpression]]:
    """The conjuncts that a query can ask for, as one expression, and the others."""
    wanted, others = [], []
    for part in _conjuncts(expression):
        form = NormalForm()
        Namer(form, inquiry.knowledge.theory.terms).left(part)
        if all(residue.kind.startswith("datatype") for residue in form.residues):
            wanted.append(part)
        else:
            others.append(part)
    return And(tuple(wanted)) if wanted[1:] else next(iter(wanted), THING), others


def denials(parts: Sequence[ClassExpression]) -> Iterator[tuple[ClassExpression, ClassExpression]]:
    """Each of the expressions, with each way of being outside it."""
    return ((part, case) for part in parts for case in _cases(_complement(part)))


def require_exact(inquiry: Inquiry, part: ClassExpression, denial: Sequence[Axiom]) -> None:
    """Refuse an expression whose complement, which these axioms suppose, cannot be reasoned with."""
    if normalise(denial, inquiry.knowledge.theory.terms).residues:
        raise QueryError(
            f"elowl cannot decide what is in `{render(part, inquiry.session.names)}`: "
            "both it and its complement are outside OWL 2 EL"
        )


def _conjuncts(expression: ClassExpression) -> Iterator[ClassExpression]:
    """The parts of an intersection, with a cardinality as its two bounds."""
    match expression:
        case And(operands):
            for operand in operands:
                yield from _conjuncts(operand)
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


def _cases(expression: ClassExpression) -> Sequence[ClassExpression]:
    """Expressions whose union this one is, themselves without unions where that takes few enough."""
    found: Sequence[ClassExpression] = [expression]
    match expression:
        case Or(operands):
            found = [case for operand in operands for case in _cases(operand)]
        case OneOf(individuals):
            found = [OneOf((individual,)) for individual in individuals]
        case Some(role, filler):
            found = [Some(role, case) for case in _filler_cases(filler)]
        case And(operands):
            choices = [_cases(operand) for operand in operands]
            if prod(map(len, choices)) <= _MAX_CASES:
                found = [And(choice) for choice in product(*choices)]
    return found if len(found) <= _MAX_CASES else [expression]


def _filler_cases(filler: Filler) -> Sequence[Filler]:
    if isinstance(filler, DataOneOf):
        return [DataOneOf((value,)) for value in filler.values]
    return [filler] if isinstance(filler, DataRange) else _cases(filler)
