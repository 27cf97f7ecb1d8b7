"""Normalisation of class expressions: each gets a concept, tied to it by a few rules.

An expression on the left of ⊑ gets a concept that it implies; one on the right, a concept that
implies it. Equal expressions share theirs, so the rules are linear in the input. A part that has no
rules leaves an `AxiomCaveat`, and the rest of its axiom is still used.
"""

from collections.abc import Callable

from elowl.model import datatypes
from elowl.model.axioms import Axiom, Opaque
from elowl.model.caveats import CaveatKind
from elowl.model.expressions import (
    And,
    Cardinality,
    ClassExpression,
    DataAnd,
    DataNot,
    DataOneOf,
    DataRange,
    Filler,
    HasSelf,
    Literal,
    Not,
    OneOf,
    Only,
    Or,
    Some,
)
from elowl.model.ids import NOTHING, THING, TOP_DATA_PROPERTY, Concept, Role, fresh
from elowl.model.normal import (
    AxiomCaveat,
    Existential,
    Inclusion,
    Loop,
    LoopRestriction,
    NormalForm,
    Restriction,
)
from elowl.model.terms import Terms

THE_QUERY = Opaque(CaveatKind.ILL_FORMED, "the query", frozenset(), frozenset())
"""Stands in for the axiom when an expression comes from a query."""


class ExpressionNormaliser:
    """Turns class expressions into rules, which it writes into `form`.

    `axiom` is the one that caveats are blamed on.
    """

    def __init__(self, form: NormalForm, terms: Terms) -> None:
        self.form = form
        self.axiom: Axiom = THE_QUERY
        self._terms = terms
        self._unused = fresh()
        self._left: dict[object, Concept] = {}
        self._right: dict[object, Concept] = {}

    def left(self, expression: Filler) -> Concept:
        """A concept that holds wherever the expression does."""
        return expression if isinstance(expression, int) else self._name(expression, self._left, self._derive)

    def right(self, expression: Filler) -> Concept:
        """A concept that makes the expression hold."""
        return expression if isinstance(expression, int) else self._name(expression, self._right, self.imply)

    def include(self, sub: ClassExpression, sup: ClassExpression) -> None:
        """sub ⊑ sup"""
        if isinstance(sub, And) and isinstance(sup, int):
            self._derive(sup, sub)
        else:
            self.imply(self.left(sub), sup)

    def set_aside(self, kind: CaveatKind, premise: ClassExpression, conclusion: ClassExpression) -> None:
        self.form.caveats.append(AxiomCaveat(self.axiom, kind, premise, conclusion))

    def _name(
        self, expression: Filler, known: dict[object, Concept], tie: Callable[[Concept, Filler], None]
    ) -> Concept:
        # Hashing an expression walks it, so that is done once, and for a plain restriction not at all.
        key: object = expression
        if isinstance(expression, Some) and isinstance(expression.filler, int):
            key = expression.role, expression.filler
        concept = known.setdefault(key, self._unused)
        if concept == self._unused:
            self._unused, caveats = fresh(), len(self.form.caveats)
            self.form.meanings[concept] = expression
            tie(concept, expression)
            # One with a caveat is named again each time, so that every axiom takes its own blame.
            if len(self.form.caveats) > caveats:
                del known[key]
        return concept

    def _derive(self, head: Concept, expression: Filler) -> None:
        """expression ⊑ head"""
        form = self.form
        match expression:
            case int():
                form.inclusions.append(Inclusion((expression,), head))
            case And():
                parts = dict.fromkeys(map(self.left, expression.operands))
                parts.pop(THING, None)
                form.inclusions.append(Inclusion(tuple(parts) or (THING,), head))
            case Some() if isinstance(expression.filler, int) and expression.role != TOP_DATA_PROPERTY:
                form.restrictions.append(Restriction(expression.role, expression.filler, head))
            case Or(operands):
                for operand in operands:
                    self._derive(head, self.left(operand))
            case OneOf(individuals):
                form.types.extend((individual, head) for individual in individuals)
            case Some(role, _) | Cardinality(role, 1, None, _) if role == TOP_DATA_PROPERTY:
                self.set_aside(CaveatKind.TOP_DATA_PROPERTY, THING, head)
            case Some(role, filler) | Cardinality(role, 1, None, filler):
                self._restrict(role, filler, head)
            case Cardinality(_, 0, None, _):
                self._derive(head, THING)
            case HasSelf(role):
                form.loop_restrictions[LoopRestriction(role, head)] = self.axiom
            case Not(Not(operand)):
                self._derive(head, operand)
            case Not():
                self.set_aside(CaveatKind.COMPLEMENT_ON_LEFT, expression, head)
            case Only():
                self.set_aside(CaveatKind.UNIVERSAL_ON_LEFT, expression, head)
            case Cardinality():
                self.set_aside(CaveatKind.CARDINALITY_ON_LEFT, expression, head)
            case _:
                form.tested_ranges[head] = (expression, self.axiom)

    def _restrict(self, role: Role, filler: Filler, head: Concept) -> None:
        concept = THING if filler == datatypes.ANY_VALUE else self.left(filler)
        self.form.restrictions.append(Restriction(role, concept, head))
        if isinstance(filler, DataRange) and not datatypes.is_decided(filler):
            self.set_aside(CaveatKind.UNTESTABLE_DATATYPE, Some(role, THING), head)

    def imply(self, concept: Concept, expression: Filler) -> None:
        """concept ⊑ expression"""
        form = self.form
        match expression:  # The commonest cases come first, and read attributes: patterns are slower.
            case int():
                if expression not in (THING, concept):
                    form.inclusions.append(Inclusion((concept,), expression))
            case Some():
                form.existentials.append(Existential(concept, expression.role, self.right(expression.filler)))
            case And():
                for operand in expression.operands:
                    self.imply(concept, operand)
            case Or(()) | OneOf(()):
                self.imply(concept, NOTHING)
            case Or((operand,)) | Not(Not(operand)):
                self.imply(concept, operand)
            case Or():
                self.set_aside(CaveatKind.UNION_ON_RIGHT, concept, expression)
            case OneOf((individual,)) if form.meanings.get(concept) is expression:
                form.nominals[concept] = individual
                form.types.append((individual, concept))
            case OneOf((_,)):
                self.imply(concept, self.right(expression))
            case OneOf():
                self.set_aside(CaveatKind.ENUMERATION, concept, expression)
            case HasSelf(role):
                form.loops.append(Loop(concept, role))
            case Not(operand):
                self._derive(NOTHING, And((concept, operand)))
            case Only(role, filler):
                self._pass_down(concept, role, filler)
            case Cardinality():
                self._count(concept, expression)
            case _:
                self._imply_range(concept, expression)

    def _pass_down(self, concept: Concept, role: Role, filler: Filler) -> None:
        """concept ⊑ ∀role.filler, which is ∃role⁻.concept ⊑ filler."""
        if filler in (THING, datatypes.ANY_VALUE):
            return
        if role == -TOP_DATA_PROPERTY and concept == THING:  # Everything has every value.
            self.imply(THING, filler)
            return
        if (
            role == TOP_DATA_PROPERTY
            and isinstance(filler, DataRange)
            and datatypes.is_empty(DataNot(filler)) is False
        ):
            self.imply(concept, NOTHING)
            return
        self.form.restrictions.append(Restriction(-role, concept, self.right(filler)))
        if isinstance(filler, DataRange):
            self._derive(NOTHING, And((concept, Some(role, DataNot(filler)))))

    def _count(self, concept: Concept, bounds: Cardinality) -> None:
        role, filler = bounds.role, bounds.filler
        if role == TOP_DATA_PROPERTY and bounds.most is not None:
            self.set_aside(CaveatKind.TOP_DATA_PROPERTY, concept, NOTHING)
            return
        if bounds.least > 0:
            self.imply(concept, Some(role, filler))
        if bounds.least > 1:
            self.set_aside(
                CaveatKind.MINIMUM_CARDINALITY, concept, Cardinality(role, bounds.least, None, filler)
            )
        if bounds.most == 0:
            self.imply(concept, Not(Some(role, filler)))
        elif bounds.most == 1 and concept == THING and filler == THING:
            self.form.functional_roles[role] = self.axiom
        elif bounds.most == 1 and concept == THING and filler == datatypes.ANY_VALUE:
            self.form.functional_data[role] = self.axiom
        elif bounds.most is not None:
            self.set_aside(CaveatKind.MAXIMUM_CARDINALITY, concept, Cardinality(role, 0, bounds.most, filler))

    def _imply_range(self, concept: Concept, values: DataRange) -> None:
        self.form.implied_ranges[concept] = (values, self.axiom)
        if datatypes.disjoint(values, values):
            self.imply(concept, NOTHING)
        elif (value := _only_value(values)) is not None:
            self.form.nominals[concept] = self._terms.value(value)


def _only_value(values: DataRange) -> Literal | None:
    match values:
        case DataOneOf((value,)):
            return value
        case DataAnd(operands):
            return next(filter(None, map(_only_value, operands)), None)
    return None
