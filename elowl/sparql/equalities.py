"""owl:sameAs and owl:differentFrom on variables that may match implied elements, which have no triples."""

from collections.abc import Container, Set
from dataclasses import replace
from typing import Final

from elowl.model.expressions import Not, OneOf
from elowl.model.ids import THING
from elowl.model.queries import Variable
from elowl.model.result import Result
from elowl.sparql.algebra import End, Path, Statement, Triple
from elowl.sparql.goals import Goals, substituted
from elowl.sparql.graph import Graph
from elowl.sparql.ordering import implied_variables
from elowl.sparql.vocabulary import DIFFERENT, SAME, TYPE

_IMPLIED_DIFFERENCE: Final = (
    "owl:differentFrom joins two variables, one of which is not selected and can match an implied element; "
    "it is only tested on individuals"
)


def without_equalities(goals: Goals, bound: Set[Variable], graph: Graph, defined: Container[Path]) -> Goals:
    """The goals, with each comparison of a possibly implied variable restated as atoms that it can match.

    The `bound` variables are named. A difference of two variables is no atom, and leaves a caveat.
    """
    for goal in goals:
        if not (isinstance(goal, Triple) and _is_comparison(goal)):
            continue
        others = tuple(other for other in goals if not _is_comparison(other))
        implied = implied_variables(others, bound, graph, defined)
        for variable, other in ((goal.subject, goal.object), (goal.object, goal.subject)):
            if not (isinstance(variable, Variable) and variable in implied and _is_object(other, graph)):
                continue
            rest = tuple(each for each in goals if each != goal)
            if goal.predicate == SAME and isinstance(other, int | Variable):
                merged = (substituted(each, variable, other) for each in rest)
                return without_equalities((*merged, Triple(other, TYPE, THING)), bound, graph, defined)
            if isinstance(other, int):
                outside = replace(goal, subject=variable, predicate=TYPE, object=Not(OneOf((other,))))
                return without_equalities((*rest, outside), bound, graph, defined)
            graph.take(Result(None, (_IMPLIED_DIFFERENCE,)))
    return goals


def _is_comparison(goal: Statement) -> bool:
    return isinstance(goal, Triple) and goal.predicate in (SAME, DIFFERENT) and goal.entailed and goal.trivial


def _is_object(end: End, graph: Graph) -> bool:
    """Whether it is a variable or an individual."""
    return isinstance(end, Variable) or (isinstance(end, int) and graph.planner.is_individual(end))
