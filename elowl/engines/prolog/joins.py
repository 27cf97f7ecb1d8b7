"""A plan's rules as the Prolog clauses of rule/2."""

from collections.abc import Collection

from elowl.engines.prolog.estimates import Estimates
from elowl.engines.prolog.ordering import Mode, Order, Orders, bound_by, is_local, mode_of, oriented
from elowl.engines.prolog.terms import Clause, Compound, Number, Term, Var
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model import queries
from elowl.model.ids import SOMEBODY
from elowl.model.plan import Call, Edge, Fork, Goal, Identified, Lift, Plan, Type, variables_of
from elowl.model.queries import ValuesAtom, Variable
from elowl.rewriting.reach import flipped
from elowl.rewriting.unfolding import crosses_only_assertions


class Joins:
    """The clauses of a plan. A part gets a number, and its own order of goals, for each mode of call."""

    def __init__(self, plan: Plan, module: str) -> None:
        self.plan = plan
        self.module = Compound(module)
        self.clauses: list[Clause] = []
        self._numbers: dict[tuple[int | Edge, Mode], int] = {}
        self._orders = Orders(plan)

    def compile(self, part: int | Edge, mode: Mode, estimates: Estimates) -> int:
        """Add the clauses for a call, unless they are there, and return their number."""
        if (part, mode) not in self._numbers:
            number = self._numbers[part, mode] = len(self._numbers)
            for order in self._orders.of(part, mode, estimates):
                self.clauses.append(_Writer(self, number, order, mode, estimates).clause())
        return self._numbers[part, mode]


class _Writer:
    """Writes one rule's goals, in order, as calls of the modules in prolog/."""

    def __init__(self, joins: Joins, number: int, order: Order, mode: Mode, estimates: Estimates) -> None:
        self._joins, self._number, self._order, self._estimates = joins, number, order, estimates
        self._program, self._module = joins.plan.program, joins.module
        self._implied, self._local = order.rule.implied, is_local(order.rule)
        self._bound = bound_by(order.rule, mode)
        self._numbers: dict[queries.Term, int] = {}

    def clause(self) -> Clause:
        rule, top = self._order.rule, self._order.top
        head = Compound("rule", Number(self._number), self._terms(rule.head))
        body: list[Compound] = []
        if top is not None:
            body.append(Compound("topmost", self._module, *self._terms([top])))
            self._bound.add(top)
        is_retrieval = not all(mode_of(rule.head, self._bound))
        steps = list(self._order.steps)
        while steps:
            goal, matches = steps[0]
            rest = variables_of(*(goal for goal, _ in steps))
            if is_retrieval and all(mode_of(rule.head, self._bound)) and not self._bound.issuperset(rest):
                # The row is known, so one match of the rest is enough.
                calls = tuple(call for goal, _ in steps for call in self._calls(goal))
                return Clause(head, (*body, Compound("at_least_once", self._module, calls)))
            if is_retrieval and matches >= THRESHOLDS.batched_from and (lookup := self._lookup(goal)):
                body = [Compound("read_ahead", self._module, *lookup, tuple(body))]
            body += self._calls(steps.pop(0)[0])
        return Clause(head, tuple(body))

    def _terms(self, terms: Collection[queries.Term]) -> tuple[Term, ...]:
        return tuple(Var(self._place(term)) if isinstance(term, Variable) else term for term in terms)

    def _place(self, term: queries.Term) -> int:
        return self._numbers.setdefault(term, len(self._numbers))

    def _lookup(self, goal: Goal) -> tuple[Term, ...]:
        """What the goal reads first, and of which variable, if that is plain."""
        match goal:
            case Type(_, Variable() as term) if term in self._bound:
                return Compound("classes"), *self._terms([term])
            case Edge() if self._program.automata[goal.role].is_one_step:
                edge = oriented(goal, self._bound)
                if edge.subject in self._bound:
                    return Compound("edges", edge.role), *self._terms([edge.subject])
        return ()

    def _calls(self, goal: Goal) -> list[Compound]:
        calls = self._translated(goal, self._bound.issuperset(variables_of(goal)))
        self._bound.update(variables_of(goal))
        return calls

    def _translated(self, goal: Goal, is_test: bool) -> list[Compound]:
        module = self._module
        match goal:
            case Type(concept, term):
                return [Compound("holds" if is_test else "instance", module, concept, *self._terms([term]))]
            case Edge():
                return self._edge(oriented(goal, self._bound), is_test)
            case Call(part, terms):
                number = self._joins.compile(part, mode_of(terms, self._bound), self._estimates)
                return [Compound("part", module, Number(number), self._terms(terms))]
            case ValuesAtom(variables, rows):
                return [Compound("memberchk" if is_test else "member", self._terms(variables), rows)]
            case Identified(term, or_blank=True):
                return [Compound("\\==", *self._terms([term, SOMEBODY]))]
            case Identified(term):
                return [Compound("identified", *self._terms([term]))]
            case Fork(target, predecessors):
                return [Compound("fork", *self._terms([target]), self._terms(predecessors))]
            case Lift(local=True):
                return []
            case Lift(edges):
                tagged = (Compound("edge", e.role, *map(self._tagged, (e.subject, e.object))) for e in edges)
                return [Compound("unfolds", module, tuple(tagged))]

    def _tagged(self, term: queries.Term) -> Compound:
        return Compound("-", Number(self._place(term)), *self._terms([term]))

    def _edge(self, edge: Edge, is_test: bool) -> list[Compound]:
        program, module = self._program, self._module
        calls = []
        if isinstance(edge.subject, Variable) and edge.subject not in self._bound:
            if edge.subject in self._implied and (self._local or program.somewhere is None):
                edge = flipped(edge)
            calls.append(self._start(edge))
        start, end = self._terms([edge.subject, edge.object])
        is_open = not self._implied.isdisjoint((edge.subject, edge.object))
        if is_open:
            call = Compound("step" if self._local else "edge", module, edge.role, start, end)
        elif program.automata[edge.role].is_one_step and crosses_only_assertions(program, edge.role):
            return [*calls, Compound("asserted", module, edge.role, start, end)]
        else:
            call = Compound("related", module, edge.role, start, end)
        if is_test or edge.subject == edge.object:
            return [*calls, Compound("once", call)]
        if is_open and edge.object not in self._implied:
            return [*calls, call, Compound("named", end)]
        return [*calls, call]

    def _start(self, edge: Edge) -> Compound:
        """A call that lists everything where the edge might start."""
        (start,) = self._terms([edge.subject])
        if edge.subject in self._implied:
            return Compound("element", self._module, start)
        automaton = self._program.automata[edge.role]
        first = {letter for state, letter, _ in automaton.arcs if state in automaton.starts}
        narrow = (
            len(first) == 1
            and edge.object not in self._implied
            and crosses_only_assertions(self._program, edge.role)
        )
        source = Compound("starts", *first) if narrow else Compound("individuals")
        return Compound("listed", self._module, source, start)
