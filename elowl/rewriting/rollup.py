"""Rolling up: a tree-shaped existential part of a query becomes one concept."""

from collections.abc import Callable, Collection

from elowl.logic.normalise_expressions import ExpressionNormaliser
from elowl.logic.theory import Theory
from elowl.model.expressions import And, ClassExpression, Some
from elowl.model.ids import THING, Concept, fresh
from elowl.model.normal import NormalForm
from elowl.model.plan import Edge, Goal, Type, variables_of
from elowl.model.queries import Variable
from elowl.rewriting.reach import flipped


class Concepts:
    """The concepts that a query defines for itself, and their rules."""

    def __init__(self, theory: Theory) -> None:
        self.form = NormalForm()
        self.upward: set[Concept] = set()
        self._normaliser = ExpressionNormaliser(self.form, theory.terms)

    def name(self, expression: ClassExpression) -> Concept:
        if isinstance(expression, And) and len(expression.operands) < 2:
            expression = expression.operands[0] if expression.operands else THING
        return self._normaliser.left(expression)

    def somewhere(self, expression: ClassExpression) -> Concept:
        """A concept for "this element, or an implied one below it, is in the expression"."""
        concept = fresh()
        self._normaliser.include(expression, concept)
        self.upward.add(concept)
        return concept


def roll_up(
    goals: Collection[Goal], head: Collection[Variable], concepts: Concepts, wanted: Callable[[Edge], bool]
) -> list[Goal]:
    """Replace leaves by concepts for as long as there is one whose edge, pointed at it, is `wanted`."""
    kept = dict.fromkeys(goals)
    around: dict[Variable, dict[Goal, None]] = {}
    for goal in kept:
        for variable in variables_of(goal):
            around.setdefault(variable, {})[goal] = None
    agenda = list(around)
    while agenda:
        leaf = agenda.pop()
        match [goal for goal in around.get(leaf, ()) if not isinstance(goal, Type)]:
            case [Edge() as link] if leaf not in head and link.subject != link.object:
                edge = link if link.object == leaf else flipped(link)
            case _:
                continue
        if not wanted(edge):
            continue
        parts = tuple(goal.concept for goal in around[leaf] if isinstance(goal, Type))
        rolled = Type(concepts.name(Some(edge.role, concepts.name(And(parts)))), edge.subject)
        for goal in around.pop(leaf):
            del kept[goal]
        kept[rolled] = None
        if isinstance(edge.subject, Variable):
            del around[edge.subject][link]
            around[edge.subject][rolled] = None
            agenda.append(edge.subject)
    return list(kept)
