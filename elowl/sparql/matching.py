"""Matches a conjunction of statements by the steps of `planning`, each with the bindings found so far."""

from collections.abc import Callable, Iterable, Iterator, Set
from copy import copy
from functools import cache, partial
from itertools import chain, product, repeat
from typing import Any, TypeAlias

from elowl.helpers.allocation import collector_paused
from elowl.helpers.grouping import grouped
from elowl.model.expressions import Some
from elowl.model.ids import THING, Node
from elowl.model.queries import Row, ValuesAtom, Variable
from elowl.sparql import paths
from elowl.sparql.algebra import (
    Path,
    Repeat,
    RepeatedPath,
    Statement,
    Triple,
    end_variables,
    statement_variables,
    variables_in,
)
from elowl.sparql.equalities import without_equalities
from elowl.sparql.goals import Goals, is_template, substituted
from elowl.sparql.graph import Graph
from elowl.sparql.ordering import implied_variables
from elowl.sparql.planning import IDENTITY, Case, Head, Steps, fresh_variable, seeded
from elowl.sparql.tables import UNIT, Domains, Table
from elowl.sparql.triples import inverted, walk
from elowl.sparql.vocabulary import TYPE

Parts: TypeAlias = Iterator[Table]

_START, _END = Variable("start"), Variable("end")


class Matcher:
    """Matches statements in a graph. `listed` has the nodes of the query itself, which the graph may lack."""

    def __init__(self, graph: Graph, domains: Domains, listed: Set[Node] = frozenset()) -> None:
        self._graph, self._planner, self._domains, self._listed = graph, graph.planner, domains, listed
        self._clock = graph.knowledge.clock
        self._extension = paths.Extension(graph.knowledge, ())

    def rows(self, goals: Goals, head: Head) -> Set[Row]:
        """The matches over the head, whose variables all occur in the goals. The others are existential."""
        found = [part.rows for part in self.parts(goals, head)]
        if len(found) == 1 and isinstance(found[0], Set):
            return found[0]
        return set().union(*found)

    def parts(self, goals: Goals, head: Head) -> Parts:
        """The same, a part at a time. Parts may overlap."""
        if not self._graph.named_only:
            repeats = [goal.repeat for goal in goals if isinstance(goal, RepeatedPath)]
            repeats += [link for each in repeats for link in paths.links(each) if isinstance(link, Repeat)]
            self._extension = paths.extension(self._graph.knowledge, self._graph.names, repeats)
        goals = without_equalities(goals, {*head, *self._domains}, self._graph, self._extension.roles)
        return self._solve(goals, head, UNIT)

    def witness(self, goals: Goals) -> dict[Variable, Node] | None:
        """One match, with as many variables as can be bound. Those that it lacks are implied elements."""
        variables = variables_in(goals)
        head = tuple(sorted(variables))
        if not (rows := self.rows(goals, head)):
            implied = implied_variables(goals, self._domains.keys(), self._graph, self._extension.roles)
            head = tuple(sorted(variables - implied))
            rows = self.rows(goals, head)
        return dict(zip(head, min(rows), strict=True)) if rows else None

    def _solve(self, goals: Goals, head: Head, table: Table) -> Parts:
        while goals and table.rows:
            self._clock.check()
            step = Steps(self._graph, self._extension).next(goals, head, table, self._domains)
            if step.cases is not None:
                yield from self._by_cases(step.cases, head, table)
                return
            kept = {*head, *variables_in(step.rest)}
            if self._planner.is_atom(step.goals[0]):
                found = self._atoms(step.goals, kept.union(table.variables), step.known)
            else:
                found = self._relation(step.goals[0], step.known)
            table = table.joined(found.within(self._domains), self._clock)
            if not kept.issuperset(table.variables):
                table = table.distinct([variable for variable in table.variables if variable in kept])
            goals = step.rest
        if table.rows:
            yield table.distinct(head)

    def _by_cases(self, cases: Iterable[Case], head: Head, table: Table) -> Parts:
        split = cache(partial(_split, table))
        for case in cases:
            own = table if case.binding is None else split(case.binding[0])(case.binding[1])
            for part in self._solve(case.goals, head, own):
                case.has_matches = True
                yield part

    def _atoms(self, atoms: Goals, kept: Set[Variable], known: Domains) -> Table:
        head = tuple(sorted(variables_in(atoms) & kept))
        query = self._planner.query(atoms, head)
        if query is None:
            return Table(head, ())
        return Table(
            head, self._graph.answers([seeded(query, self._graph, known)], self._extension.knowledge)
        )

    def _relation(self, goal: Statement, known: Domains) -> Table:
        if isinstance(goal, ValuesAtom):
            return Table(goal.variables, set(goal.rows))
        if isinstance(goal, RepeatedPath) and (
            options := Steps(self._graph, self._extension).unfolded(goal, (), set())
        ):
            head, inner = tuple(sorted(statement_variables(goal))), copy(self)
            inner._domains = known
            found = (part for goals in options for part in inner._solve(goals, head, UNIT))
            return Table(head, {row for part in found for row in part.rows})
        subject, object_ = goal.subject, goal.object
        subjects, objects = (known.get(e) if isinstance(e, Variable) else {e} for e in (subject, object_))
        pairs: Iterable[tuple[Any, ...]]
        if isinstance(goal, RepeatedPath):
            pairs = self._path(goal, subjects, objects)
        elif is_template(goal) and goal.predicate == TYPE:
            (variable,) = end_variables(object_)
            classes = self._graph.knowledge.classes & known.get(variable, self._graph.knowledge.classes)
            pairs = self._members(goal, variable, classes, subjects)
            object_ = variable
        elif is_template(goal):
            assert isinstance(object_, Some)
            pairs, object_ = self._graph.existentials(object_.role, subjects), object_.filler  # type: ignore[assignment]
        else:
            assert isinstance(goal.predicate, str)
            pairs = self._graph.stated(goal.predicate, subjects, objects)
            if goal.entailed:
                pairs.update(self._graph.entailed(goal.predicate, subjects, objects, trivial=goal.trivial))
            if goal.predicate == TYPE and goal.trivial and isinstance(object_, int):
                pairs.update((node, object_) for node in self._graph.declared(object_, subjects))
        match subject, object_:
            case Variable() as first, Variable() as second if first != second:
                return Table((first, second), pairs if isinstance(pairs, Set) else set(pairs))
            case Variable() as first, Variable():
                return Table((first,), {(s,) for s, o in pairs if s == o})
            case Variable() as first, _:
                return Table((first,), {(s,) for s, o in pairs if o == object_})
            case _, Variable() as second:
                return Table((second,), {(o,) for s, o in pairs if s == subject})
        return UNIT if (subject, object_) in pairs else Table((), ())

    def _members(
        self, goal: Triple, variable: Variable, classes: Set[Node], subjects: Set[Any] | None
    ) -> Iterable[Row]:
        """Each individual, with each class that makes the goal true in the place of the variable."""
        match goal.object:
            case Some(int(role), filler) if filler == variable:  # type: ignore[comparison-overlap]
                if (found := self._graph.knowledge.fillers(role, classes, subjects)) is not None:
                    with collector_paused():
                        pairs = chain.from_iterable(zip(repeat(node), own) for node, own in found.items())
                        return dict.fromkeys(pairs).keys()  # In order, later passes take a third of the time.
        types = {substituted(goal, variable, each).object: each for each in sorted(classes)}
        return self._graph.members(subjects, substituted(goal, variable, THING).object, types)

    def _path(self, goal: RepeatedPath, subjects: Set[Any] | None, objects: Set[Any] | None) -> Iterator[Row]:
        """The pairs of the empty path, or of a path that is taken once or more between named things."""
        if goal.repeat == IDENTITY:
            yield from ((node, node) for node in self._own_ends(goal, subjects, objects))
            return
        backwards = objects is not None and (subjects is None or len(objects) < len(subjects))
        path = inverted(goal.repeat.path) if backwards else goal.repeat.path
        for start, ends in paths.closure(objects if backwards else subjects, lambda s: self._edges(path, s)):
            self._clock.check()
            yield from ((end, start) if backwards else (start, end) for end in ends)

    def _own_ends(self, goal: RepeatedPath, subjects: Set[Any] | None, objects: Set[Any] | None) -> Set[Node]:
        """What the empty path leads from and to: a constant, or else any node of the graph."""
        constants = [end for end in (goal.subject, goal.object) if not isinstance(end, Variable)]
        if constants:
            return {end for end in constants if isinstance(end, int)}
        if (nodes := objects if subjects is None else subjects) is None:
            return self._graph.nodes()
        occurs, is_individual = self._planner.stated.has_node, self._planner.is_individual
        return {node for node in nodes if node not in self._listed or is_individual(node) or occurs(node)}

    def _edges(self, path: Path, starts: Set[Node] | None) -> Iterator[Row]:
        inner = Matcher(self._graph, {} if starts is None else {_START: starts})
        for steps in path:
            options = [self._planner.readings(each) for each in walk(_START, steps, _END, fresh_variable)]
            for goals in product(*options):
                yield from inner.rows(goals, (_START, _END))


def _split(table: Table, variable: Variable) -> Callable[[Node], Table]:
    """For a node, the rows in which the variable is bound to it."""
    if variable not in table.variables:
        return lambda node: Table((*table.variables, variable), [(*row, node) for row in table.rows])
    place = table.variables.index(variable)
    groups = grouped((row[place], row) for row in table.rows)
    return lambda node: Table(table.variables, groups.get(node, ()))
