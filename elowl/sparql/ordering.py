"""Chooses which of a conjunction's statements to match next."""

import math
from collections.abc import Container, Sequence, Set

from elowl.helpers.graphs import Partition
from elowl.helpers.grouping import grouped
from elowl.model.plan import Edge
from elowl.model.queries import ValuesAtom, Variable
from elowl.sparql.algebra import (
    Path,
    RepeatedPath,
    Statement,
    Triple,
    end_variables,
    statement_variables,
    variables_in,
)
from elowl.sparql.goals import Goals, is_template
from elowl.sparql.graph import Graph
from elowl.sparql.tables import Domains, Table
from elowl.sparql.vocabulary import TYPE


def implied_variables(
    goals: Goals, bound: Set[Variable], graph: Graph, defined: Container[Path]
) -> set[Variable]:
    """The variables that may match an implied element. The `defined` paths have a property of their own."""
    if graph.named_only or not graph.knowledge.implies_elements():
        return set()
    named, edges = set(bound), []
    for goal in goals:
        match goal:
            case Triple(int() | Variable() as subject, int(role), int() | Variable() as object_):
                edges.append(Edge(role, subject, object_))
            case Triple(_, Variable() as predicate):
                named.add(predicate)
            case Triple(_, predicate, class_) if predicate == TYPE and _may_be_class(goal, graph):
                named |= end_variables(class_)
            case RepeatedPath(Variable() | int(), repeat, Variable() | int()) if (
                not repeat.many or repeat.path in defined
            ):
                pass
            case _:
                named |= statement_variables(goal)
    return variables_in(goals) - graph.knowledge.named_terms(edges, named)


def _may_be_class(triple: Triple, graph: Graph) -> bool:
    return (triple.entailed and bool(end_variables(triple.object))) or graph.planner.is_atom(triple)


def cheapest(goals: Goals, implied: Set[Variable], known: Domains, table: Table, graph: Graph) -> Goals:
    """One statement, or some connected atoms. Atoms wait for what shares their implied variables."""
    atoms = [goal for goal in goals if graph.planner.is_atom(goal)]
    others = [goal for goal in goals if not graph.planner.is_atom(goal)]
    waiting = implied & variables_in(others)
    options: list[Goals] = [(goal,) for goal in others]
    options += [piece for piece in _connected(atoms) if waiting.isdisjoint(variables_in(piece))]

    def cost(step: Goals) -> tuple[bool, float]:
        variables = variables_in(step)
        multiplies = len(table.rows) > 1 and bool(variables) and variables.isdisjoint(table.variables)
        return multiplies, min(_cost(goal, known, graph) for goal in step)

    return min(options, key=cost)


def _cost(goal: Statement, known: Domains, graph: Graph) -> float:
    """Roughly how many rows a statement gives: per known subject, per known object, or in all."""
    if isinstance(goal, ValuesAtom):
        return len(goal.rows)
    rates: tuple[float, float, float]
    if isinstance(goal, RepeatedPath):
        rates = (600, 600, 1e7)
    elif isinstance(goal.predicate, Variable):
        rates = (2e4, 2e4, 1e8)
    elif is_template(goal):
        rates = (2e4, 2e4, 1e9)
    elif goal.predicate == TYPE and goal.entailed:
        rates = (3, 1e3, 1e7)
    elif goal.entailed and graph.is_entailed(goal.predicate):
        rates = (5, 500, 1e6)
    else:
        rates = (2, 2, 5e3 if isinstance(goal.predicate, int) else 1e5)
    subjects, objects = (
        math.prod(len(known[v]) if v in known else math.inf for v in end_variables(end))
        for end in (goal.subject, goal.object)
    )
    return min(subjects * rates[0], objects * rates[1], rates[2])


def _connected(atoms: Sequence[Statement]) -> list[Goals]:
    """The atoms, grouped by the variables that connect them."""
    pieces: Partition[Variable] = Partition()
    variables = [sorted(statement_variables(atom)) for atom in atoms]
    for own in variables:
        for variable in own:
            pieces.merge(own[0], variable)
    keys = (pieces.find(own[0]) if own else None for own in variables)
    return list(map(tuple, grouped(zip(keys, atoms, strict=True)).values()))
