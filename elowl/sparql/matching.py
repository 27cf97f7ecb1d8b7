"""Matches a conjunction of statements, the most selective first, each with the bindings found so far.

Connected atoms go to the knowledge base as one conjunctive query. A variable predicate, and a variable class
of something that may be implied, are replaced by each candidate in turn, which makes more atoms.
"""

from collections.abc import Callable, Iterable, Iterator, Set
from copy import copy
from dataclasses import replace
from itertools import chain, count, product
from typing import Any, Final, TypeAlias

from elowl.helpers.grouping import grouped
from elowl.model.expressions import Some
from elowl.model.ids import THING, Node
from elowl.model.parts import parts, symbols
from elowl.model.queries import ConjunctiveQuery, Row, ValuesAtom, Variable
from elowl.sparql import paths
from elowl.sparql.algebra import (
    Closure,
    Path,
    Repeat,
    Statement,
    Triple,
    end_variables,
    statement_variables,
    variables_in,
)
from elowl.sparql.equalities import without_equalities
from elowl.sparql.goals import Goals, is_template, rolled_up, substituted
from elowl.sparql.graph import Graph
from elowl.sparql.ordering import cheapest, implied_variables
from elowl.sparql.tables import UNIT, Domains, Table
from elowl.sparql.triples import inverted, walk
from elowl.sparql.vocabulary import ORDERS, SUBCLASS, TYPE

Head: TypeAlias = tuple[Variable, ...]
Parts: TypeAlias = Iterator[Table]

IDENTITY: Final = Repeat((), zero=True, many=False)
_START, _END = Variable("start"), Variable("end")
_FEW_NODES: Final = 1_000
_ROWS_PER_LOOK_UP: Final = 10
"""Looking one node up costs about as much as scanning this many assertions."""
_FEW_FILLERS: Final = 30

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
    if len(nodes) > _FEW_NODES:
        used, knowledge = symbols(query.atoms), graph.knowledge
        enough = len(nodes) * _ROWS_PER_LOOK_UP
        if knowledge.facts.size(knowledge.classes & used, knowledge.properties & used, enough) < enough:
            return query
    rows = tuple((node,) for node in sorted(nodes) if graph.planner.can_match(node))
    return replace(query, atoms=(*query.atoms, ValuesAtom((variable,), rows)))


class Matcher:
    """Matches statements in a graph. `listed` has the nodes that a query brings along, in VALUES."""

    def __init__(self, graph: Graph, domains: Domains, listed: Set[Node] = frozenset()) -> None:
        self._graph, self._planner, self._domains, self._listed = graph, graph.planner, domains, listed
        self._clock = graph.knowledge.clock
        self._extension = paths.Extension(graph.knowledge, ())

    def rows(self, goals: Goals, head: Head) -> set[Row]:
        """The matches over the head, whose variables all occur in the goals. The others are existential."""
        return {row for part in self.parts(goals, head) for row in part.rows}

    def parts(self, goals: Goals, head: Head) -> Parts:
        """The same, a part at a time. Parts may overlap."""
        if not self._graph.named_only:
            repeats = [goal.repeat for goal in goals if isinstance(goal, Closure)]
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
            implied = implied_variables(goals, {*head, *table.variables}, self._graph, self._extension.roles)
            known = {
                **self._domains,
                **{v: table.column(v) for v in variables_in(goals) & {*table.variables}},
            }
            step = cheapest(goals, implied, known, table, self._graph)
            rest = tuple(goal for goal in goals if goal not in step)
            kept = {*head, *variables_in(rest)}
            if self._planner.is_atom(step[0]):
                found = self._atoms(step, kept.union(table.variables), known)
            elif (cases := self._cases(step[0], rest, head, table, implied, known)) is not None:
                yield from cases
                return
            else:
                found = self._relation(step[0], known)
            table = table.joined(found.within(self._domains), self._clock)
            if not kept.issuperset(table.variables):
                table = table.distinct([variable for variable in table.variables if variable in kept])
            goals = rest
        if table.rows:
            yield table.distinct(head)

    # Statements that give a table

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
        if isinstance(goal, Closure) and (options := self._unfolded(goal, (), set())):
            head, inner = tuple(sorted(statement_variables(goal))), copy(self)
            inner._domains = known
            found = (part for goals in options for part in inner._solve(goals, head, UNIT))
            return Table(head, {row for part in found for row in part.rows})
        subject, object_ = goal.subject, goal.object
        subjects, objects = (known.get(e) if isinstance(e, Variable) else {e} for e in (subject, object_))
        pairs: Iterable[tuple[Any, ...]]
        if isinstance(goal, Closure):
            pairs = self._path(goal, subjects, objects)
        elif is_template(goal) and goal.predicate == TYPE:
            (variable,) = end_variables(object_)
            classes = self._graph.knowledge.classes & known.get(variable, self._graph.knowledge.classes)
            types = {substituted(goal, variable, each).object: each for each in sorted(classes)}
            pairs = self._graph.members(subjects, substituted(goal, variable, THING).object, types)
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
                return Table((first, second), pairs if isinstance(pairs, set) else set(pairs))
            case Variable() as first, Variable():
                return Table((first,), {(s,) for s, o in pairs if s == o})
            case Variable() as first, _:
                return Table((first,), {(s,) for s, o in pairs if o == object_})
            case _, Variable() as second:
                return Table((second,), {(o,) for s, o in pairs if s == subject})
        return UNIT if (subject, object_) in pairs else Table((), ())

    def _path(self, goal: Closure, subjects: Set[Any] | None, objects: Set[Any] | None) -> Iterator[Row]:
        """The pairs of the empty path, or of a path that is taken once or more between named things."""
        if goal.repeat == IDENTITY:
            yield from ((node, node) for node in self._own_ends(goal, subjects, objects))
            return
        backwards = objects is not None and (subjects is None or len(objects) < len(subjects))
        path = inverted(goal.repeat.path) if backwards else goal.repeat.path
        for start, ends in paths.closure(objects if backwards else subjects, lambda s: self._edges(path, s)):
            self._clock.check()
            yield from ((end, start) if backwards else (start, end) for end in ends)

    def _own_ends(self, goal: Closure, subjects: Set[Any] | None, objects: Set[Any] | None) -> Set[Node]:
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

    # Statements that are split into cases

    def _cases(
        self, goal: Statement, rest: Goals, head: Head, table: Table, implied: Set[Variable], known: Domains
    ) -> Parts | None:
        """The matches of all the goals, if this one has to be split into cases."""
        if isinstance(goal, Closure):
            can_be_implied = not implied.isdisjoint(statement_variables(goal))
            options = self._unfolded(goal, rest, implied) if can_be_implied else None
            return None if options is None else chain(*(self._solve(each, head, table) for each in options))
        if isinstance(goal, ValuesAtom):
            return None
        goals = (goal, *rest)
        if isinstance(goal.predicate, Variable):
            return self._by_predicate(goal.predicate, goals, head, table, known)
        inner: list[Any] = [
            part for end in (goal.subject, goal.object) for part in parts(end) if isinstance(part, Some)
        ]
        for role in (some.role for some in inner if isinstance(some.role, Variable)):
            return self._by_property(role, goals, head, table, known)
        if is_template(goal):
            fillers = sorted(set().union(*map(end_variables, inner)))
            is_few = fillers[0] in known and len(known[fillers[0]]) <= _FEW_FILLERS
            is_simple = goal.predicate == SUBCLASS and inner == [goal.object]
            is_type = (
                goal.predicate == TYPE and goal.subject not in (*implied, fillers[0]) and len(fillers) == 1
            )
            if (is_simple or is_type) and not is_few:
                return None
            return self._by_class(fillers[0], goals, head, table, known)
        if (
            isinstance(goal.subject, Variable)
            and goal.subject in implied
            and isinstance(goal.object, Variable)
        ):
            # Each class is tried as an atom, which leaves the types that are only stated, such as owl:Class.
            stated = self._solve((replace(goal, entailed=False), *rest), head, table)
            if (shorter := rolled_up(goal, rest)) is not None:
                return chain(stated, self._solve(shorter, head, table))
            return chain(stated, self._by_class(goal.object, goals, head, table, known))
        return None

    def _unfolded(self, goal: Closure, rest: Goals, implied: Set[Variable]) -> list[Goals] | None:
        """Simpler goals whose matches together are those of a repeated path and the rest."""
        subject, repeat, object_ = goal.subject, goal.repeat, goal.object
        if repeat == IDENTITY:
            for end, other in ((subject, object_), (object_, subject)):
                if isinstance(end, Variable) and end in implied & variables_in(rest):
                    assert isinstance(other, int | Variable)
                    return [tuple(substituted(each, end, other) for each in rest)]
            return None
        role = self._extension.roles.get(repeat.path)
        options: list[Goals] = []
        if repeat.zero or (repeat.many and role is not None and paths.can_be_empty(repeat)):
            options.append((Closure(subject, IDENTITY, object_), *rest))
        is_transitive = len(repeat.path) == len(repeat.path[0]) == 1 and repeat.path[0][0].link in ORDERS
        if is_transitive or not repeat.many:
            for steps in repeat.path:
                readings = map(self._planner.readings, walk(subject, steps, object_, fresh_variable))
                options += [(*each, *rest) for each in product(*readings)]
        elif role is not None:
            ends = (subject, object_) if role > 0 else (object_, subject)
            options.append((Triple(ends[0], abs(role), ends[1]), *rest))
        elif repeat.zero:
            options.append((Closure(subject, replace(repeat, zero=False), object_), *rest))
        return options or None

    def _by_predicate(
        self, variable: Variable, goals: Goals, head: Head, table: Table, known: Domains
    ) -> Parts:
        predicates = self._graph.predicates(known.get(variable))
        tables = _split(table, variable)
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
                yield from self._solve(option, head, tables(node))

    def _useful_properties(self, variable: Variable, goals: Goals, known: Domains) -> Set[Node] | None:
        """The properties that the known subjects of a variable predicate have, which one query finds."""
        knowledge = self._graph.knowledge
        if not knowledge.has_individuals:
            return set()
        goal = next(each for each in goals if isinstance(each, Triple) and each.predicate == variable)
        subjects = known.get(goal.subject) if isinstance(goal.subject, Variable) else {goal.subject}
        if subjects is None or len(subjects) > _FEW_NODES or variable in known:
            return None
        having = {Some(role, THING): role for role in sorted(knowledge.properties)}
        return {role for _, role in self._graph.members(subjects, THING, having)}

    def _by_property(
        self, variable: Variable, goals: Goals, head: Head, table: Table, known: Domains
    ) -> Parts:
        properties = self._graph.knowledge.properties
        roles = [role for role in properties if self._graph.names.takes_literals(role) is False]
        tables = _split(table, variable)
        for role in known.get(variable, properties) & set(roles):
            option = tuple(substituted(goal, variable, role) for goal in goals)
            if self._may_have_fillers(option[0]):
                yield from self._solve(option, head, tables(role))

    def _may_have_fillers(self, goal: Statement) -> bool:
        """False if a given class is not even below `p some owl:Thing`, which is quick to find out."""
        match goal:
            case Triple(int(subject), predicate, Some(int(role), _)) if predicate == SUBCLASS:
                return any(self._graph.entailed(SUBCLASS, {subject}, {Some(role, THING)}, trivial=True))
        return True

    def _by_class(self, variable: Variable, goals: Goals, head: Head, table: Table, known: Domains) -> Parts:
        """If the variable only gives types, a class without matches rules out those below it."""
        knowledge = self._graph.knowledge
        classes = knowledge.classes & known.get(variable, knowledge.classes)
        uses = [goal for goal in goals if variable in statement_variables(goal)]
        prunes = variable not in table.variables and all(
            isinstance(goal, Triple) and goal.predicate == TYPE and goal.subject != variable for goal in uses
        )
        above = self._graph.take(knowledge.superclasses(classes)) if prunes else {}
        tables, empty = _split(table, variable), set[Node]()
        for concept in sorted(classes, key=lambda each: len(above.get(each, ()))):
            if empty.isdisjoint(above.get(concept, ())):
                option = tuple(substituted(goal, variable, concept) for goal in goals)
                found = list(self._solve(option, head, tables(concept)))
                yield from found
                if not found and concept != THING:  # A variable predicate never matches `a owl:Thing`.
                    empty.add(concept)


def _split(table: Table, variable: Variable) -> Callable[[Node], Table]:
    """For a node, the rows in which the variable is bound to it."""
    if variable not in table.variables:
        return lambda node: Table((*table.variables, variable), [(*row, node) for row in table.rows])
    place = table.variables.index(variable)
    groups = grouped((row[place], row) for row in table.rows)
    return lambda node: Table(table.variables, groups.get(node, ()))
