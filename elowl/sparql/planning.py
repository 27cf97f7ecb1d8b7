"""Plans the matching of a conjunction of statements: what comes next, and what is split into cases.

Connected atoms are one step, a conjunctive query. A variable predicate, and a variable class of something
that may be implied, are replaced by each candidate in turn, which makes more atoms. `matching` runs the
steps.
"""

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, replace
from itertools import chain, count, product
from typing import Any, Final, TypeAlias

from elowl.helpers.thresholds import THRESHOLDS
from elowl.model.expressions import Some
from elowl.model.ids import THING, Node
from elowl.model.parts import parts, symbols
from elowl.model.queries import ConjunctiveQuery, ValuesAtom, Variable
from elowl.sparql import paths
from elowl.sparql.algebra import (
    Repeat,
    RepeatedPath,
    Statement,
    Triple,
    end_variables,
    statement_variables,
    variables_in,
)
from elowl.sparql.goals import Goals, is_template, rolled_up, substituted
from elowl.sparql.graph import Graph
from elowl.sparql.ordering import cheapest, implied_variables
from elowl.sparql.tables import Domains, Table
from elowl.sparql.triples import walk
from elowl.sparql.vocabulary import ORDERS, SUBCLASS, TYPE

Head: TypeAlias = tuple[Variable, ...]

IDENTITY: Final = Repeat((), zero=True, many=False)
_ROWS_PER_LOOK_UP: Final = 10
"""Looking one node up costs about as much as scanning this many assertions."""

_numbers = count()


def fresh_variable() -> Variable:
    return Variable(f"step {next(_numbers)}")  # No query can spell a name with a space.


def seeded(query: ConjunctiveQuery, graph: Graph, domains: Domains) -> ConjunctiveQuery:
    """The query within the smallest domain of its head, unless reading all that it matches is cheaper."""
    variables = [term for term in query.head if isinstance(term, Variable) and term in domains]
    if not variables:
        return query
    variable = min(variables, key=lambda each: len(domains[each]))
    nodes = domains[variable]
    if len(nodes) > THRESHOLDS.few_nodes and not graph.has_assertions(
        len(nodes) * _ROWS_PER_LOOK_UP, symbols(query.atoms)
    ):
        return query
    rows = tuple((node,) for node in sorted(nodes) if graph.planner.can_match(node))
    return replace(query, atoms=(*query.atoms, ValuesAtom((variable,), rows)))


@dataclass(slots=True)
class Case:
    """Goals to match in place of others, perhaps with a variable bound to a node.

    Whoever matches them sets `has_matches` before asking for the next case, which may be spared by it.
    """

    goals: Goals
    binding: tuple[Variable, Node] | None = None
    has_matches: bool = False


@dataclass(frozen=True, slots=True)
class Step:
    """The goals to match next and the `rest`, or else `cases` whose matches together are those of both."""

    goals: Goals
    rest: Goals
    known: Domains
    """The nodes that some variables are held to so far."""
    cases: Iterable[Case] | None


class Steps:
    """Chooses the steps for one graph. The `extension` has a property for some repeated paths."""

    def __init__(self, graph: Graph, extension: paths.Extension) -> None:
        self._graph, self._planner, self._extension = graph, graph.planner, extension

    def next(self, goals: Goals, head: Head, table: Table, domains: Domains) -> Step:
        """The most selective step, given the matches so far."""
        implied = implied_variables(goals, {*head, *table.variables}, self._graph, self._extension.roles)
        known = {**domains, **{v: table.column(v) for v in variables_in(goals) & {*table.variables}}}
        step = cheapest(goals, implied, known, table, self._graph)
        rest = tuple(goal for goal in goals if goal not in step)
        if self._planner.is_atom(step[0]):
            return Step(step, rest, known, None)
        return Step(step, rest, known, self._cases(step[0], rest, table.variables, implied, known))

    def _cases(
        self, goal: Statement, rest: Goals, bound: Head, implied: Set[Variable], known: Domains
    ) -> Iterable[Case] | None:
        """The cases of all the goals, if this one has to be split."""
        if isinstance(goal, RepeatedPath):
            can_be_implied = not implied.isdisjoint(statement_variables(goal))
            options = self.unfolded(goal, rest, implied) if can_be_implied else None
            return None if options is None else map(Case, options)
        if isinstance(goal, ValuesAtom):
            return None
        goals = (goal, *rest)
        if isinstance(goal.predicate, Variable):
            return self._by_predicate(goal.predicate, goals, known)
        inner: list[Any] = [
            part for end in (goal.subject, goal.object) for part in parts(end) if isinstance(part, Some)
        ]
        for role in (some.role for some in inner if isinstance(some.role, Variable)):
            return self._by_property(role, goals, known)
        if is_template(goal):
            fillers = sorted(set().union(*map(end_variables, inner)))
            is_few = fillers[0] in known and len(known[fillers[0]]) <= THRESHOLDS.few_fillers
            is_simple = goal.predicate == SUBCLASS and inner == [goal.object]
            is_type = (
                goal.predicate == TYPE and goal.subject not in (*implied, fillers[0]) and len(fillers) == 1
            )
            if (is_simple or is_type) and not is_few:
                return None
            return self._by_class(fillers[0], goals, bound, known)
        if (
            isinstance(goal.subject, Variable)
            and goal.subject in implied
            and isinstance(goal.object, Variable)
        ):
            # Each class is tried as an atom, which leaves the types that are only stated, such as owl:Class.
            stated = Case((replace(goal, entailed=False), *rest))
            if (shorter := rolled_up(goal, rest)) is not None:
                return [stated, Case(shorter)]
            return chain([stated], self._by_class(goal.object, goals, bound, known))
        return None

    def unfolded(self, goal: RepeatedPath, rest: Goals, implied: Set[Variable]) -> list[Goals] | None:
        """Simpler goals whose matches together are those of a repeated path and the rest."""
        subject, repeat, object_ = goal.subject, goal.repeat, goal.object
        if repeat == IDENTITY:
            for end, other in ((subject, object_), (object_, subject)):
                # A constant is matched on its own: in a later path it would pass for a node of the graph.
                if (
                    isinstance(other, Variable)
                    and isinstance(end, Variable)
                    and end in implied & variables_in(rest)
                ):
                    return [tuple(substituted(each, end, other) for each in rest)]
            return None
        role = self._extension.roles.get(repeat.path)
        options: list[Goals] = []
        if repeat.zero or (repeat.many and role is not None and paths.can_be_empty(repeat)):
            options.append((RepeatedPath(subject, IDENTITY, object_), *rest))
        is_transitive = len(repeat.path) == len(repeat.path[0]) == 1 and repeat.path[0][0].link in ORDERS
        if is_transitive or not repeat.many:
            for steps in repeat.path:
                readings = map(self._planner.readings, walk(subject, steps, object_, fresh_variable))
                options += [(*each, *rest) for each in product(*readings)]
        elif role is not None:
            ends = (subject, object_) if role > 0 else (object_, subject)
            options.append((Triple(ends[0], abs(role), ends[1]), *rest))
        elif repeat.zero:
            options.append((RepeatedPath(subject, replace(repeat, zero=False), object_), *rest))
        return options or None

    def _by_predicate(self, variable: Variable, goals: Goals, known: Domains) -> Iterator[Case]:
        predicates = self._graph.predicates(known.get(variable))
        useful = self._useful_properties(variable, goals, known)
        for node, predicate in predicates:
            options = []
            for goal in goals:
                if isinstance(goal, Triple) and goal.predicate == variable:
                    given = Triple(goal.subject, predicate, goal.object, trivial=False)
                    readings = [] if predicate in goal.excluded else self._planner.readings(given)
                    is_idle = isinstance(predicate, int) and useful is not None and predicate not in useful
                    options.append(readings[1:] if is_idle else readings)
                else:
                    options.append([goal])
            for option in product(*options):
                yield Case(option, (variable, node))

    def _useful_properties(self, variable: Variable, goals: Goals, known: Domains) -> Set[Node] | None:
        """The properties that the known subjects of a variable predicate have, which one query finds."""
        knowledge = self._graph.knowledge
        if not knowledge.has_individuals:
            return set()
        goal = next(each for each in goals if isinstance(each, Triple) and each.predicate == variable)
        subjects = known.get(goal.subject) if isinstance(goal.subject, Variable) else {goal.subject}
        if subjects is None or len(subjects) > THRESHOLDS.few_nodes or variable in known:
            return None
        having = {Some(role, THING): role for role in sorted(knowledge.properties)}
        return {role for _, role in self._graph.members(subjects, THING, having)}

    def _by_property(self, variable: Variable, goals: Goals, known: Domains) -> Iterator[Case]:
        properties = self._graph.knowledge.properties
        roles = [role for role in properties if self._graph.names.takes_literals(role) is False]
        for role in known.get(variable, properties) & set(roles):
            option = tuple(substituted(goal, variable, role) for goal in goals)
            if self._may_have_fillers(option[0]):
                yield Case(option, (variable, role))

    def _may_have_fillers(self, goal: Statement) -> bool:
        """False if a given class is not even below `p some owl:Thing`, which is quick to find out."""
        match goal:
            case Triple(int(subject), predicate, Some(int(role), _)) if predicate == SUBCLASS:
                return any(self._graph.entailed(SUBCLASS, {subject}, {Some(role, THING)}, trivial=True))
        return True

    def _by_class(self, variable: Variable, goals: Goals, bound: Head, known: Domains) -> Iterator[Case]:
        """If the variable only gives types, a class without matches rules out those below it."""
        knowledge = self._graph.knowledge
        classes = knowledge.classes & known.get(variable, knowledge.classes)
        uses = [goal for goal in goals if variable in statement_variables(goal)]
        prunes = variable not in bound and all(
            isinstance(goal, Triple) and goal.predicate == TYPE and goal.subject != variable for goal in uses
        )
        above = self._graph.take(knowledge.superclasses(classes)) if prunes else {}
        empty: set[Node] = set()
        for concept in sorted(classes, key=lambda each: len(above.get(each, ()))):
            if empty.isdisjoint(above.get(concept, ())):
                option = tuple(substituted(goal, variable, concept) for goal in goals)
                yield (case := Case(option, (variable, concept)))
                # A variable predicate never matches `a owl:Thing`.
                if not case.has_matches and concept != THING:
                    empty.add(concept)
