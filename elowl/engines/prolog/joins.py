"""A plan's rules as Prolog clauses, with each join ordered by selectivity."""

from collections.abc import Collection, Set
from math import inf

from elowl.engines.prolog.estimates import Estimates
from elowl.engines.prolog.terms import Clause, Compound, Number, Term, Var
from elowl.model import queries
from elowl.model.ids import Concept
from elowl.model.plan import Call, Edge, Fork, Goal, Identified, Lift, Plan, Rule, Type, variables_of
from elowl.model.queries import ValuesAtom, Variable
from elowl.rewriting.reach import flipped

Mode = tuple[bool, ...]
"""Which arguments of a call are bound."""

_TEST_COSTS = {Identified: 0.0, Fork: 0.0, Edge: 0.1, ValuesAtom: 0.1, Type: 0.2, Call: 0.3, Lift: 1e30}
"""A goal that binds nothing goes before any that does, except Lift, which is dear and goes last."""


class Joins:
    """Makes the clauses of `rule/2`. A part gets a number and a join order for each mode it is called in."""

    def __init__(self, plan: Plan, module: str) -> None:
        self.plan = plan
        self.module = Compound(module)
        self.clauses: list[Clause] = []
        self._numbers: dict[tuple[int, Mode], int] = {}
        self._generators: dict[int, set[Concept]] = {}
        self._orders: dict[tuple[int, Mode], tuple[list[list[Goal]], float]] = {}

    def compile(self, part: int, mode: Mode, estimates: Estimates) -> int:
        """Add the clauses for a call, unless they are there, and return their number."""
        if (part, mode) not in self._numbers:
            number = self._numbers[part, mode] = len(self._numbers)
            generators = self._generators[number] = set()
            orders, _ = self._ordered(part, mode, estimates)
            for rule, order in zip(self.plan.parts[part], orders, strict=True):
                writer = _Writer(self, rule, _bound(rule, mode), estimates, generators)
                head = Compound("rule", Number(number), writer.terms(rule.head))
                self.clauses.append(Clause(head, tuple(c for goal in order for c in writer.calls(goal))))
        return self._numbers[part, mode]

    def generators(self, number: int) -> Set[Concept]:
        """The concepts whose instances a compiled call may list."""
        return self._generators[number]

    def _ordered(self, part: int, mode: Mode, estimates: Estimates) -> tuple[list[list[Goal]], float]:
        """Each rule's goals, cheapest first, and roughly how many rows the call gives."""
        if (part, mode) not in self._orders:
            orders, total = [], 0.0
            for rule in self.plan.parts[part]:
                bound, left, order, rows = _bound(rule, mode), list(rule.body), [], 1.0
                free = {goal: set(variables_of(goal)) for goal in left}
                while left:
                    tests = {goal: _TEST_COSTS[type(goal)] for goal in left if free[goal] <= bound}
                    goal = min(tests, key=tests.__getitem__, default=left[0])
                    if not tests or (isinstance(goal, Lift) and len(left) > 1):
                        costs = {g: self._cost(g, rule, bound, estimates) for g in left if g not in tests}
                        goal = min(costs, key=costs.__getitem__)
                        rows *= costs[goal]
                    left.remove(goal)
                    order.append(goal)
                    bound |= free[goal]
                orders.append(order)
                total += min(rows, 1e20)
            self._orders[part, mode] = orders, total
        return self._orders[part, mode]

    def _cost(self, goal: Goal, rule: Rule, bound: Set[Variable], estimates: Estimates) -> float:
        """Roughly how many ways the goal extends one partial match."""
        match goal:
            case Type(concept, term) if term not in rule.implied:
                return estimates.instances(concept)
            case ValuesAtom(variables, rows):
                return len(rows) if bound.isdisjoint(variables) else 1
            case Call(part, terms):
                return self._ordered(part, _mode(terms, bound), estimates)[1]
            case Edge():
                role, start, end = (edge := _oriented(goal, bound)).role, edge.subject, edge.object
                if isinstance(start, int):
                    return estimates.degree(role, start)
                if start in bound:
                    types = [g.concept for g in rule.body if isinstance(g, Type) and g.term == start]
                    return estimates.fan_out(role, types)
                return estimates.edges(role) + (1e12 if {start, end} <= rule.implied else 1)
        return inf


class _Writer:
    """Writes one rule's goals, in order, as calls of the modules in prolog/."""

    def __init__(
        self, joins: Joins, rule: Rule, bound: set[Variable], estimates: Estimates, generators: set[Concept]
    ) -> None:
        self._joins, self._estimates, self._generators = joins, estimates, generators
        self._program, self._module = joins.plan.program, joins.module
        self._implied, self._bound = rule.implied, bound
        self._numbers: dict[queries.Term, int] = {}

    def terms(self, terms: Collection[queries.Term]) -> tuple[Term, ...]:
        return tuple(Var(self._number(term)) if isinstance(term, Variable) else term for term in terms)

    def _number(self, term: queries.Term) -> int:
        return self._numbers.setdefault(term, len(self._numbers))

    def calls(self, goal: Goal) -> list[Compound]:
        calls = self._calls(goal, self._bound.issuperset(variables_of(goal)))
        self._bound.update(variables_of(goal))
        return calls

    def _calls(self, goal: Goal, is_test: bool) -> list[Compound]:
        module = self._module
        match goal:
            case Type(concept, term):
                if not is_test:
                    self._generators.add(concept)
                return [Compound("holds" if is_test else "instance", module, concept, *self.terms([term]))]
            case Edge():
                return self._edge(_oriented(goal, self._bound), is_test)
            case Call(part, terms):
                number = self._joins.compile(part, _mode(terms, self._bound), self._estimates)
                self._generators |= self._joins.generators(number)
                return [Compound("part", module, Number(number), self.terms(terms))]
            case ValuesAtom(variables, rows):
                return [Compound("memberchk" if is_test else "member", self.terms(variables), rows)]
            case Identified(term):
                return [Compound("identified", *self.terms([term]))]
            case Fork(target, predecessors):
                return [Compound("fork", *self.terms([target]), self.terms(predecessors))]
            case Lift(edges):
                ends = ((edge.role, map(self._tagged, (edge.subject, edge.object))) for edge in edges)
                return [Compound("unfolds", module, tuple(Compound("edge", r, *two) for r, two in ends))]

    def _tagged(self, term: queries.Term) -> Compound:
        return Compound("-", Number(self._number(term)), *self.terms([term]))

    def _edge(self, edge: Edge, is_test: bool) -> list[Compound]:
        program, module = self._program, self._module
        calls = []
        if isinstance(edge.subject, Variable) and edge.subject not in self._bound:
            if edge.subject in self._implied and program.somewhere is None:
                edge = flipped(edge)
            calls.append(self._start(edge))
        start, end = self.terms([edge.subject, edge.object])
        if not self._implied.isdisjoint((edge.subject, edge.object)):
            call = Compound("edge", module, edge.role, start, end)
        elif program.automata[edge.role].is_one_step and self._is_asserted(edge):
            return [*calls, Compound("asserted", module, edge.role, start, end)]
        else:
            call = Compound("related", module, edge.role, start, end)
        if is_test or edge.subject == edge.object:
            return [*calls, Compound("once", call)]
        must_be_named = call.name == "edge" and edge.object not in self._implied
        return [*calls, call, *[Compound("named", end)] * must_be_named]

    def _is_asserted(self, edge: Edge) -> bool:
        """Whether every direct edge between individuals that the role can cross is an asserted one."""
        program = self._program
        made = {loop.role for loop in program.loops} | (program.visible if program.nominals else set())
        if not program.automata[edge.role].is_one_step:
            made |= program.visible
        letters = program.automata[edge.role].letters
        return not any(role in made or -role in made for letter in letters for role in program.below[letter])

    def _start(self, edge: Edge) -> Compound:
        """A call that lists everything where the edge might start."""
        (start,) = self.terms([edge.subject])
        if edge.subject in self._implied:
            return Compound("element", self._module, start)
        automaton = self._program.automata[edge.role]
        first = {letter for state, letter, _ in automaton.arcs if state in automaton.starts}
        narrow = len(first) == 1 and edge.object not in self._implied and self._is_asserted(edge)
        source = Compound("starts", *first) if narrow else Compound("individuals")
        return Compound("listed", self._module, source, start)


def _mode(terms: Collection[queries.Term], bound: Set[Variable]) -> Mode:
    return tuple(isinstance(term, int) or term in bound for term in terms)


def _bound(rule: Rule, mode: Mode) -> set[Variable]:
    return {t for t, given in zip(rule.head, mode, strict=True) if given and isinstance(t, Variable)}


def _oriented(edge: Edge, bound: Set[Variable]) -> Edge:
    """The edge from its bound end; with two or none, in the direction of the property."""
    subject, object_ = _mode((edge.subject, edge.object), bound)
    return flipped(edge) if (object_ if subject != object_ else edge.role < 0) else edge
