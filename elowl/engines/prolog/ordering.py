"""The order of a rule's goals: greedily, the one that multiplies the partial matches least."""

from collections.abc import Collection, Set
from dataclasses import dataclass
from math import inf

from elowl.engines.prolog.estimates import Estimates
from elowl.model.plan import Call, Edge, Fork, Goal, Identified, Lift, Plan, Rule, Type, variables_of
from elowl.model.queries import Term, ValuesAtom, Variable
from elowl.rewriting.reach import flipped

Mode = tuple[bool, ...]
"""Which arguments of a call are bound."""

_TEST_COSTS = {Identified: 0, Fork: 0, Edge: 1, ValuesAtom: 1, Type: 2, Call: 3, Lift: 4}
"""A goal that binds nothing goes before any that does."""
_HUGE = 1e12


@dataclass(frozen=True)
class Order:
    """A rule with its goals in order, and roughly how many rows it gives."""

    rule: Rule
    top: Variable | None
    """In a local rule that touches no individual, the variable to match first and never to climb from."""
    steps: tuple[tuple[Goal, float], ...]
    """The goals, each with roughly how many partial matches reach it."""
    rows: float


class Orders:
    """The orders of a plan's rules, for each mode of call. An edge counts as a part over its variables."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._known: dict[tuple[int | Edge, Mode], list[Order]] = {}

    def of(self, part: int | Edge, mode: Mode, estimates: Estimates) -> list[Order]:
        if (part, mode) not in self._known:
            rules = (
                (Rule(tuple(variables_of(part)), (part,)),)
                if isinstance(part, Edge)
                else self._plan.parts[part]
            )
            self._known[part, mode] = [
                self._order(rule, top, bound_by(rule, mode), estimates)
                for rule in rules
                for top in _tops(rule)
            ]
        return self._known[part, mode]

    def _order(self, rule: Rule, top: Variable | None, bound: set[Variable], estimates: Estimates) -> Order:
        if top is not None:
            bound.add(top)
        forks = (fork for goal in rule.body if isinstance(goal, Lift) for fork in goal.forks)
        left = {goal: set(variables_of(goal)) for goal in (*rule.body, *forks)}
        steps, rows = [], 1.0
        while left:
            before = rows
            if tests := [goal for goal in left if left[goal] <= bound]:
                goal = min(tests, key=lambda test: _TEST_COSTS[type(test)])
            else:
                costs = {goal: self._cost(goal, rule, bound, estimates) for goal in left}
                goal = min(costs, key=costs.__getitem__)
                if rows == 1:
                    estimates = estimates.after(costs[goal])
                rows = min(_HUGE, rows * costs[goal])
            steps.append((goal, before))
            bound |= left.pop(goal)
        steps.sort(key=lambda step: isinstance(step[0], Lift))
        return Order(rule, top, tuple(steps), rows)

    def _cost(self, goal: Goal, rule: Rule, bound: Set[Variable], estimates: Estimates) -> float:
        """Roughly how many ways the goal extends one partial match."""
        match goal:
            case Type(concept, term) if term not in rule.implied:
                return estimates.instances(concept)
            case ValuesAtom(variables, rows):
                return len(rows) if bound.isdisjoint(variables) else 1
            case Call(part, terms):
                return sum(order.rows for order in self.of(part, mode_of(terms, bound), estimates))
            case Edge():
                edge = oriented(goal, bound)
                if isinstance(edge.subject, int):
                    return estimates.degree(edge.role, edge.subject)
                if edge.subject in bound:
                    types = [g.concept for g in rule.body if isinstance(g, Type) and g.term == edge.subject]
                    return estimates.fan_out(edge.role, types)
                if not {edge.subject, edge.object} <= rule.implied:
                    # Implied edges are not counted, but there can be one at every individual.
                    open_ = not rule.implied.isdisjoint((edge.subject, edge.object))
                    return 1 + (estimates.limit if open_ else estimates.edges(edge.role))
                return _HUGE
        return inf


def is_local(rule: Rule) -> bool:
    """Whether the rule is matched in the true model, a step at a time, and so needs no check."""
    return any(isinstance(goal, Lift) and goal.local for goal in rule.body)


def _tops(rule: Rule) -> list[Variable | None]:
    """The variables to try as `Order.top`: in every match, one is an individual or above all the others."""
    ends = {end for goal in rule.body if isinstance(goal, Edge) for end in (goal.subject, goal.object)}
    return [*variables_of(*rule.body)] if is_local(rule) and ends <= rule.implied else [None]


def mode_of(terms: Collection[Term], bound: Set[Variable]) -> Mode:
    return tuple(isinstance(term, int) or term in bound for term in terms)


def bound_by(rule: Rule, mode: Mode) -> set[Variable]:
    return {t for t, given in zip(rule.head, mode, strict=True) if given and isinstance(t, Variable)}


def oriented(edge: Edge, bound: Set[Variable]) -> Edge:
    """The edge from its bound end; with two or none, in the direction of the property."""
    subject, object_ = mode_of((edge.subject, edge.object), bound)
    return flipped(edge) if (object_ if subject != object_ else edge.role < 0) else edge
