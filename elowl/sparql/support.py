"""What a row of any SPARQL query rests on: the triples that it matched, for an explanation."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field, replace
from itertools import chain, count, islice, product
from typing import Final, TypeAlias

from elowl.errors import QueryError
from elowl.model.ids import Node, is_literal
from elowl.model.queries import Row, ValuesAtom, Variable
from elowl.sparql.algebra import (
    Block,
    Element,
    Exists,
    Expression,
    Group,
    Grouping,
    InGraph,
    Minus,
    Optional,
    RepeatedPath,
    Request,
    Select,
    Triple,
    Union,
    in_scope,
    mentioned,
    parts,
    variables_in,
)
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.evaluation import Evaluation
from elowl.sparql.forms import ANY_TRIPLE, SPO
from elowl.sparql.goals import Goals, substituted
from elowl.sparql.graph import Graph
from elowl.sparql.matching import Matcher
from elowl.sparql.planning import IDENTITY, fresh_variable
from elowl.sparql.triples import walk
from elowl.syntax.cells import UNBOUND

Solution: TypeAlias = Mapping[Variable, Node]

_SHOWN: Final = 3
"""How many of a group's solutions are explained."""
_LONGEST_PATH: Final = 16
_PATHS_TRIED: Final = 200


@dataclass
class Support:
    """The only variables left in `triples` stand for implied elements."""

    triples: list[Triple] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """What the row rests on besides: that something is not known, or the rest of a group."""
    bindings: dict[Variable, Node] = field(default_factory=dict)


def support(request: Request, graph: Graph, row: Row) -> Support:
    """The support of a row that the query has."""
    if request.graphs is not None:
        raise QueryError(
            "a query with FROM cannot be explained; leave FROM out, to explain it over all graphs"
        )
    finder, select = _Finder(request, graph), request.select
    if request.form == "DESCRIBE":
        finder.group(Group((ANY_TRIPLE,)), dict(zip(SPO, row, strict=True)))
    elif request.form == "CONSTRUCT":
        any(finder.group(select.group, bound, {*select.columns}) for bound in finder.instances(row))
    else:
        finder.group(
            select.group, dict(zip(select.variables, row, strict=True)), {*select.columns}, exact=True
        )
    return finder.found


class _Finder:
    def __init__(self, request: Request, graph: Graph) -> None:
        self._request, self._graph, self._dictionary = request, graph, Dictionary(graph.terms)
        self._copies = count(1)
        self.found = Support()

    def instances(self, triple: Row) -> Iterator[Solution]:
        """The bindings under which a triple of CONSTRUCT's template is this one."""
        dictionary = self._dictionary
        for terms in self._request.template:
            bound: dict[Variable, Node] = {}
            wanted = (
                bound.setdefault(term, node)
                if isinstance(term, Variable)
                else dictionary.node(dictionary.id_of(term))
                for term, node in zip(terms, triple, strict=True)
            )
            if tuple(wanted) == triple:
                yield bound

    def group(
        self, group: Group, bound: Solution, needed: Set[Variable] = frozenset(), *, exact: bool = False
    ) -> bool:
        """Add the support of one solution that agrees with the bindings, and say whether there is one."""
        solutions = self._solutions(group, bound, needed, exact=exact)
        if solutions:
            self._solution(group, {**solutions[0], **bound})
        return bool(solutions)

    def _solutions(
        self, group: Group, bound: Solution, needed: Set[Variable], *, exact: bool
    ) -> list[Solution]:
        """Over the variables that the group's parts share. Unless `exact`, unbound agrees with anything."""
        uses = [*map(mentioned, group.elements), {*bound, *needed}.union(*map(mentioned, group.filters))]
        columns = tuple(v for v in sorted(in_scope(group)) if sum(v in each for each in uses) > 1)
        seeds = {v: {node} for v, node in bound.items() if node != UNBOUND and not is_literal(node)}
        evaluation = Evaluation(self._graph, self._dictionary, self._request)
        select = Select(group, columns, limit=1 << 62)  # A slice is sorted, so the choice is always the same.
        rows = evaluation.arranged(
            select, evaluation.solutions(select, seeds, duplicates=False), duplicates=False
        )
        solutions = (dict(zip(columns, map(self._dictionary.node, row), strict=True)) for row in rows)
        return [
            solution
            for solution in solutions
            if all(
                bound.get(v, node) == node or (node == UNBOUND and not exact) for v, node in solution.items()
            )
        ]

    def _solution(self, group: Group, solution: Solution) -> None:
        for variable, node in solution.items():
            if node != UNBOUND:
                self.found.bindings.setdefault(variable, node)
        for element in group.elements:
            self._element(element, solution)
        bound = {variable: node for variable, node in solution.items() if node != UNBOUND}
        for condition in group.filters:
            tests = [part for part in _outside_patterns(condition) if isinstance(part, Exists)]
            matched = [self.group(_with_outer(test.group, bound), bound) for test in tests]
            if not all(matched):
                self.found.remarks.append("no match is known for the pattern of NOT EXISTS")

    def _element(self, element: Element, solution: Solution) -> None:
        match element:
            case Block():
                self._block(element, solution)
            case Group():
                self.group(element, _among(solution, in_scope(element)))
            case Union(alternatives):
                any(self.group(each, _among(solution, in_scope(each))) for each in alternatives)
            case Optional(group):
                if not self.group(_with_outer(group, solution), solution):
                    self.found.remarks.append("no match is known for the pattern of OPTIONAL")
            case Minus():
                self.found.remarks.append("no match is known for the pattern of MINUS")
            case InGraph():
                self.found.remarks.append("the pattern of GRAPH matches triples that the graph states")
            case Select(group, variables):
                self.group(group, _among(solution, {*variables}), {*element.columns})
            case Grouping(group, keys, aggregates, counted):
                used = counted.union(*(mentioned(each.argument) for each in aggregates if each.argument))
                members = self._solutions(group, _among(solution, {*keys}), used, exact=True)
                known = dict(self.found.bindings)
                for member in members[:_SHOWN]:
                    self._solution(group, member)
                self.found.bindings = known
                if len(members) > _SHOWN:
                    self.found.remarks.append(f"the group has {len(members) - _SHOWN:,} more members")
                elif not members:
                    self.found.remarks.append("no match is known for the pattern that is counted")

    def _block(self, block: Block, solution: Solution) -> None:
        own = _among(solution, in_scope(block))
        domains = {variable: {node} for variable, node in own.items() if node != UNBOUND}
        for branch in self._graph.planner.branches(block, own.keys()):
            for goals in branch.readings if branch.variables.isdisjoint(own.keys() - domains.keys()) else ():
                if (match := Matcher(self._graph, domains).witness(goals)) is not None:
                    self._add(*self._unrolled(goals, match))
                    return
        self.found.remarks.append("one alternative of a UNION holds in each case, though none holds in all")

    def _unrolled(self, goals: Goals, match: Solution) -> tuple[Goals, Solution]:
        """The goals with a shortest walk in place of each repeated path, and their match."""
        for goal in goals:
            if isinstance(goal, RepeatedPath) and goal.repeat != IDENTITY:
                rest = tuple(each for each in goals if each != goal)
                matcher = Matcher(self._graph, {variable: {node} for variable, node in match.items()})
                for steps in islice(self._walks(goal), _PATHS_TRIED):
                    if (found := matcher.witness((*steps, *rest))) is not None:
                        return self._unrolled((*steps, *rest), found)
                self.found.remarks.append("a repeated path matches by more steps than are shown")
                return self._unrolled(rest, match)
        return goals, match

    def _walks(self, goal: RepeatedPath) -> Iterator[Goals]:
        repeat = goal.repeat
        if repeat.zero:
            yield (replace(goal, repeat=IDENTITY),)
        for length in range(1, _LONGEST_PATH + 1 if repeat.many else 2):
            for sequences in product(repeat.path, repeat=length):
                statements = walk(goal.subject, tuple(chain(*sequences)), goal.object, fresh_variable)
                yield from product(*map(self._graph.planner.readings, statements))

    def _add(self, goals: Goals, match: Solution) -> None:
        """An implied element gets a variable of its own, unless this is the first use of its name."""
        taken = variables_in(self.found.triples)
        terms: dict[Variable, Node | Variable] = dict(match)
        for variable in variables_in(goals) - match.keys():
            terms[variable] = Variable(f"copy {next(self._copies)}") if variable in taken else variable
        for goal in goals:
            if isinstance(goal, RepeatedPath):  # An empty path, whose ends are one.
                ends = [
                    terms[end] if isinstance(end, Variable) else end for end in (goal.subject, goal.object)
                ]
                implied, other = ends if isinstance(ends[0], Variable) else reversed(ends)
                if isinstance(other, int | Variable):
                    terms = {v: other if term == implied else term for v, term in terms.items()}
        for goal in goals:
            if isinstance(goal, Triple):
                if isinstance(goal.predicate, Variable):
                    goal = self._with_predicate(goal, match)
                for variable, term in terms.items():
                    goal = substituted(goal, variable, term)
                self.found.triples.append(goal)

    def _with_predicate(self, triple: Triple, match: Solution) -> Triple:
        assert isinstance(triple.predicate, Variable)
        ((_, predicate),) = self._graph.predicates({match[triple.predicate]})
        readings = self._graph.planner.readings(Triple(triple.subject, predicate, triple.object))
        matcher = Matcher(self._graph, {variable: {node} for variable, node in match.items()})
        return next(each for each in readings if matcher.witness((each,)) is not None)  # type: ignore[return-value]


def _among(solution: Solution, variables: Set[Variable]) -> Solution:
    return {variable: node for variable, node in solution.items() if variable in variables}


def _with_outer(group: Group, solution: Solution) -> Group:
    """The group, with the solution outside joined to it where its filters speak of that."""
    outer = sorted((set().union(*map(mentioned, group.filters)) - in_scope(group)) & solution.keys())
    bound = [variable for variable in outer if solution[variable] != UNBOUND]
    given = Block(((ValuesAtom(tuple(bound), (tuple(solution[each] for each in bound),)),),))
    return replace(group, elements=(*group.elements, given)) if bound else group


def _outside_patterns(expression: Element | Expression) -> Iterator[Element | Expression]:
    """An expression and those inside it, but not those under EXISTS."""
    yield expression
    for part in () if isinstance(expression, Exists) else parts(expression):
        yield from _outside_patterns(part)
