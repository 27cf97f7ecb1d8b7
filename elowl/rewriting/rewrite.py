"""From a conjunctive query to a plan. Each connected piece takes the cheapest method that is exact."""

from collections.abc import Collection, Set
from dataclasses import dataclass

from elowl.errors import QueryError
from elowl.helpers.graphs import Partition
from elowl.helpers.grouping import grouped
from elowl.helpers.log import step
from elowl.logic.caveats import shared_value_caveats
from elowl.logic.relevance import Demand, relevant_program
from elowl.logic.theory import Theory
from elowl.model.expressions import And
from elowl.model.ids import THING, TOP_DATA_PROPERTY, TOP_OBJECT_PROPERTY, Role
from elowl.model.normal import NormalForm
from elowl.model.plan import Call, Edge, Goal, Identified, Lift, Method, Plan, Rule, Type, variables_of
from elowl.model.queries import ClassAtom, ConjunctiveQuery, RoleAtom, Term, ValuesAtom, Variable
from elowl.rewriting.acyclic import Tree, is_acyclic
from elowl.rewriting.fork_and_cyc import cyc, fork_equal, similarity
from elowl.rewriting.reach import enters_from_parent, flipped, named_terms, reach
from elowl.rewriting.rollup import Concepts, roll_up


@dataclass(frozen=True, eq=False)
class Rewriting:
    """A query's plan, with what it takes to tell whether the plan is complete."""

    plan: Plan
    form: NormalForm
    """The rules for the concepts that the query defines, and the assertions about them."""
    demand: Demand


def rewrite(
    query: ConjunctiveQuery, theory: Theory, object_roles: Set[Role], *, named_only: bool = False
) -> Rewriting:
    """The plan of a query without negation. `object_roles` are known never to end in a data value."""
    with step("rewriting the query"):
        return _Rewriter(theory, object_roles).rewrite(query, named_only)


class _Rewriter:
    def __init__(self, theory: Theory, object_roles: Set[Role]) -> None:
        self._theory, self._object_roles = theory, object_roles
        self._concepts = Concepts(theory)
        self._parts: list[tuple[Rule, ...]] = []
        self._methods: list[Method] = []
        self._unanchored = False

    def rewrite(self, query: ConjunctiveQuery, named_only: bool) -> Rewriting:
        head = {term for term in query.head if isinstance(term, Variable)}
        goals = self._goals(query)
        if named_only:
            goals += [Identified(each, or_blank=True) for each in variables_of(*goals) if each not in head]
        body = [goal for piece in _pieces(goals) for goal in self._piece(piece, head)]
        self._parts.append((Rule(query.head, tuple(body)),))
        demand = self._demand()
        program = relevant_program(self._theory, demand, self._concepts.form)
        plan = Plan(program, tuple(self._parts), tuple(dict.fromkeys(self._methods)))
        return Rewriting(plan, self._concepts.form, demand)

    def _goals(self, query: ConjunctiveQuery) -> list[Goal]:
        goals: list[Goal] = []
        for atom in query.atoms:
            match atom:
                case ClassAtom(type_, term):
                    goals.append(Type(self._concepts.name(type_), term))
                case RoleAtom(role, _, _) if abs(role) == TOP_DATA_PROPERTY:
                    raise QueryError("owl:topDataProperty relates everything to every value: name a property")
                case RoleAtom(role, subject, object_):
                    below = self._theory.roles.below(role)
                    if TOP_OBJECT_PROPERTY in below or -TOP_OBJECT_PROPERTY in below:
                        goals += [Type(THING, subject), Type(THING, object_)]
                    else:
                        goals.append(Edge(role, subject, object_))
                case ValuesAtom():
                    goals.append(atom)
        return list(dict.fromkeys(goals))

    def _piece(self, goals: list[Goal], head: Set[Variable]) -> list[Goal]:
        """Goals over the head's variables for one connected piece."""
        theory = self._theory
        fixed = {*head, *variables_of(*(goal for goal in goals if not isinstance(goal, Type | Edge)))}
        named = named_terms(theory, _edges(goals), fixed)
        for roles in grouped((e.object, e.role) for e in _edges(goals) if e.object not in named).values():
            self._concepts.form.caveats.extend(shared_value_caveats(theory, set(roles)))
        one_way = all(reach(theory, edge.role).is_one_way for edge in _touching(goals, named))
        edges = len(_edges(goals))
        goals = roll_up(goals, head, self._concepts, lambda edge: self._rolls(edge, named, one_way))
        if len(_edges(goals)) < edges:
            self._methods.append(Method.ROLLING_UP)
        if not variables_of(*goals):
            return goals
        inner = _touching(goals, named)
        reaches = [reach(theory, edge.role) for edge in inner]
        if not all(found.is_one_way for found in reaches):
            local = all(found.simple and not found.jumps for found in reaches)
            both_ways = (*inner, *map(flipped, inner))
            entering = [e for e in both_ways if e.object not in named and enters_from_parent(theory, e.role)]
            lift = Lift(tuple(inner), local, tuple(fork_equal(entering, Partition())))
            self._methods.append(Method.LOCAL if local else Method.LIFTING)
            return [self._filtered([*goals, lift], head, named)]
        if not _edges(goals) and named.isdisjoint(variables_of(*goals)):
            types = And(tuple(goal.concept for goal in goals if isinstance(goal, Type)))
            goals = [Type(self._concepts.somewhere(types), variables_of(*goals)[0])]
            named.update(variables_of(*goals))
        goals = [
            flipped(g) if isinstance(g, Edge) and g in inner and reach(theory, g.role).up else g
            for g in goals
        ]
        while cyclic := cyc(inner := _touching(goals, named), similarity(inner)) - named:
            named = named_terms(theory, _edges(goals), named | cyclic)
            self._methods.append(Method.CYC)
        implied, forks = set(variables_of(*goals)) - named, fork_equal(inner, similarity(inner))
        if is_acyclic(goals):
            if _edges(goals):
                self._methods.append(Method.ACYCLIC)
            return Tree(goals, head, implied, theory, self._concepts, self._parts).goals()
        self._methods.append(Method.FORK if implied else Method.JOIN)
        return [self._filtered([*goals, *forks], head, named)]

    def _rolls(self, edge: Edge, named: Collection[Term], one_way: bool) -> bool:
        """Whether a concept is better than a join for this edge to a leaf."""
        if edge.role < 0 and -edge.role not in self._object_roles:
            return False  # The edge may start at a data value, which has no concepts.
        found = reach(self._theory, edge.role)
        if edge.object in named:
            return not found.simple
        return not (one_way and found.up)

    def _filtered(self, goals: list[Goal], head: Set[Variable], named: Set[Term]) -> Call:
        """One rule that matches the whole piece in the folded model."""
        variables = variables_of(*goals)
        selected = tuple(variable for variable in variables if variable in head)
        implied = frozenset(variables) - named
        ends = (term for edge in _edges(goals) for term in (edge.subject, edge.object))
        self._unanchored |= all(term in implied for term in ends)
        self._parts.append((Rule(selected, tuple(goals), implied),))
        return Call(len(self._parts) - 1, selected)

    def _demand(self) -> Demand:
        rules = [rule for part in self._parts for rule in part]
        goals = [goal for rule in rules for goal in rule.body]
        return Demand(
            goals=frozenset(goal.concept for goal in goals if isinstance(goal, Type)),
            upward=frozenset(self._concepts.upward),
            roles=frozenset(edge.role for edge in _edges(goals)),
            open_roles=frozenset(
                edge.role
                for rule in rules
                for edge in _edges(rule.body)
                if not rule.implied.isdisjoint((edge.subject, edge.object))
            ),
            unanchored=self._unanchored,
        )


def _edges(goals: Collection[Goal]) -> list[Edge]:
    return [goal for goal in goals if isinstance(goal, Edge)]


def _touching(goals: Collection[Goal], named: Collection[Term]) -> list[Edge]:
    """The edges that can touch an implied element."""
    return [edge for edge in _edges(goals) if edge.subject not in named or edge.object not in named]


def _pieces(goals: Collection[Goal]) -> list[list[Goal]]:
    """The goals, grouped by the variables that connect them."""
    connected: Partition[Variable] = Partition()
    for goal in goals:
        variables = variables_of(goal)
        for variable in variables:
            connected.merge(variables[0], variable)
    keyed = ((next(map(connected.find, variables_of(goal)), None), goal) for goal in goals)
    return list(grouped(keyed).values())
