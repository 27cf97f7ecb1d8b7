"""A compiled query ⟨Q_P, Q_C⟩: a non-recursive Datalog program over the folded model.

Q_P is the `Type` and `Edge` goals. Q_C is `Fork`, with Cyc expressed by leaving a variable out of
`Rule.implied`; `Lift` takes the place of both where they are not exact. The order of a rule's
goals means nothing: an engine chooses its own.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import TypeAlias

from elowl.model.ids import Concept, Role
from elowl.model.program import Program
from elowl.model.queries import Term, ValuesAtom, Variable


@dataclass(frozen=True, slots=True)
class Type:
    """The term is in one of the program's goal concepts."""

    concept: Concept
    term: Term


@dataclass(frozen=True, slots=True)
class Edge:
    """A path of direct edges that the role's automaton accepts joins the terms.

    In a rule without `Lift`, an edge that can touch an implied element is a single step from a
    parent (the subject) to its child.
    """

    role: Role
    subject: Term
    object: Term


@dataclass(frozen=True, slots=True)
class Call:
    """The terms are a row of an earlier part of the plan."""

    part: int
    terms: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class Identified:
    """The term is no blank node (its id is positive). With `or_blank`, it may be any but SOMEBODY."""

    term: Term
    or_blank: bool = False


@dataclass(frozen=True, slots=True)
class Fork:
    """Fork=: unless the target is an individual or a value, all its predecessors are one element."""

    target: Term
    predecessors: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class Lift:
    """The match of these edges in the folded model can be unfolded into a true one."""

    edges: tuple[Edge, ...]
    local: bool = False
    """Each edge is a single step, and none can end in a nominal: a match never leaves its neighbourhood."""
    forks: tuple[Fork, ...] = ()
    """Cheap tests that every true match passes."""


Goal: TypeAlias = Type | Edge | Call | ValuesAtom | Identified | Fork | Lift


@dataclass(frozen=True, slots=True)
class Rule:
    """A Datalog rule. The head may repeat a variable or hold a constant. An empty body is true."""

    head: tuple[Term, ...]
    body: tuple[Goal, ...]
    implied: frozenset[Variable] = frozenset()
    """The variables that may match an implied element, never one of the head. The rules of an
    acyclic query have none unless it needs `Lift`: its implied elements are rolled up into concepts."""


class Method(Enum):
    """How a connected piece of a query is matched."""

    ROLLING_UP = "rolling up"
    JOIN = "a join of individuals"
    ACYCLIC = "one part per subtree"
    FORK = "Fork="
    CYC = "Cyc"
    LOCAL = "steps in the true model"
    LIFTING = "lifting folded matches"


@dataclass(frozen=True, eq=False)
class Plan:
    """What an engine evaluates: P_T, the query's rules, and the methods that those rules carry out."""

    program: Program
    parts: tuple[tuple[Rule, ...], ...]
    """Each part is a union of rules and calls only parts before it. The last gives the answers."""
    methods: tuple[Method, ...] = ()

    def __str__(self) -> str:
        return " and ".join(method.value for method in self.methods) or "classes alone"


def terms_of_goal(goal: Goal) -> tuple[Term, ...]:
    match goal:
        case Type(_, term) | Identified(term):
            return (term,)
        case Edge(_, subject, object_):
            return (subject, object_)
        case Call(_, terms):
            return terms
        case ValuesAtom(variables, _):
            return variables
        case Fork(target, predecessors):
            return (target, *predecessors)
        case Lift(edges):
            return tuple(term for edge in edges for term in (edge.subject, edge.object))


def variables_of(*goals: Goal) -> list[Variable]:
    """The goals' variables, each once, in order of appearance."""
    terms = (term for goal in goals for term in terms_of_goal(goal))
    return list(dict.fromkeys(term for term in terms if isinstance(term, Variable)))


def renamed(goal: Goal, same: Mapping[Term, Term]) -> Goal:
    """The goal with other terms. Filters are left as they are."""
    match goal:
        case Type(_, term) | Identified(term):
            return replace(goal, term=same.get(term, term))
        case Edge(role, subject, object_):
            return Edge(role, same.get(subject, subject), same.get(object_, object_))
        case Call(part, terms):
            return Call(part, tuple(same.get(term, term) for term in terms))
        case ValuesAtom(variables, rows):
            # A constant in a variable's place selects the rows that have it.
            return ValuesAtom(tuple(same.get(term, term) for term in variables), rows)  # type: ignore[misc]
    return goal
