"""Evaluates a large retrieval a set at a time: its reads go to the database, and its rules to Prolog.

A goal with no rule left to apply is a read of assertions. Consecutive reads are one statement, where one
source holds them all. Any other goal is put to Prolog for all the partial matches that reach it.
"""

from collections.abc import Callable, Collection, Iterable, Sequence, Set
from dataclasses import replace
from functools import partial
from typing import Final, Protocol

from elowl.engines.prolog.estimates import Estimates, retrieval_counts
from elowl.engines.prolog.ordering import Mode, Order, Orders, bound_by, mode_of, oriented
from elowl.helpers.allocation import collector_paused
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model import reads
from elowl.model.facts import Facts
from elowl.model.ids import SOMEBODY, Concept, Node, is_literal
from elowl.model.joins import Matches, Relation
from elowl.model.plan import Call, Edge, Fork, Goal, Identified, Lift, Plan, Rule, Type, variables_of
from elowl.model.queries import Row, Term, ValuesAtom, Variable, X
from elowl.model.reads import Assertion, Link, Member, Read
from elowl.rewriting.unfolding import Unfolding

_MOST_ATOMS: Final = 16
"""The longest read. SQLite joins at most 64 tables."""


class Prolog(Protocol):
    """The questions that take rules."""

    def rows_for(
        self, plan: Plan, part: int | Edge, mode: Mode, given: Collection[Row], estimates: Estimates
    ) -> Set[Row]:
        """The rows of a part, or over an edge's variables, that have one of `given` in the bound places."""

    def instances(self, concept: Concept, among: Set[Node] | None) -> Set[Node]: ...


class SetEvaluation:
    """One plan over one state of the data. `tick` raises once the time is up."""

    def __init__(
        self, plan: Plan, facts: Facts, unfolding: Unfolding, prolog: Prolog, tick: Callable[[], object]
    ) -> None:
        self.plan, self._facts, self._unfolding = plan, facts, unfolding
        self._prolog, self._tick = prolog, tick
        self._orders = Orders(_inlined(plan))
        self._estimates = Estimates(plan.program, facts, retrieval_counts(plan))
        self._few: Set[Row] | None = None
        """The last answers, if they are few. A request to Prolog would be a third of a tiny query's time."""

    def answers(self) -> Set[Row]:
        """The rows of the plan. Prolog alone finds them if few partial matches are expected."""
        last = len(self.plan.parts) - 1
        mode = (False,) * len(self.plan.parts[last][0].head)
        orders = self._orders.of(last, mode, self._estimates)
        if (
            max(max([order.rows, *(rows for _, rows in order.steps)]) for order in orders)
            < THRESHOLDS.sets_from
        ):
            rows = self._ask(last, mode, [()]) if self._few is None else self._few
            self._few = rows if len(rows) < THRESHOLDS.sets_from else None
            return rows
        with collector_paused():
            return self._part(last, mode, [()])

    def _part(self, part: int, mode: Mode, given: Collection[Row]) -> Set[Row]:
        """The rows of a part that have one of `given` in their bound places."""
        if not all(map(_suits, self.plan.parts[part])):
            return self._ask(part, mode, given)
        found = [self._rule(order, mode, given) for order in self._orders.of(part, mode, self._estimates)]
        return found[0] if len(found) == 1 else set().union(*found)

    def _ask(self, part: int | Edge, mode: Mode, given: Collection[Row]) -> Set[Row]:
        return self._prolog.rows_for(self.plan, part, mode, given, self._estimates)

    def _rule(self, order: Order, mode: Mode, given: Collection[Row]) -> Set[Row]:
        head, goals = order.rule.head, self._goals(order, mode)
        matches = Matches((), [()], self._tick)
        self._join(matches, [term for term, bound in zip(head, mode, strict=True) if bound], given)
        while goals and matches.rows:
            del goals[: self._read(matches, goals, head) or self._derive(matches, goals[0])]
        if goals:
            return set()
        self._bind_constants(matches, head)
        if matches.terms == head and isinstance(matches.rows, Set):
            return matches.rows
        return _distinct(map(matches.picker(head), matches.rows))

    def _goals(self, order: Order, mode: Mode) -> list[Goal]:
        """The goals in order. Tests that take rules wait for a cycle to close, so one read spans it."""
        bound, tests, closing = bound_by(order.rule, mode), set(), 0
        goals = [goal for goal, _ in order.steps]
        for place, goal in enumerate(goals):
            variables = variables_of(goal)
            if bound.issuperset(variables):
                if isinstance(goal, Edge) and len(variables) > 1:
                    closing = place
                elif isinstance(goal, Type) and not self._unfolding.concept(goal.concept)[2]:
                    tests.add(place)
            bound.update(variables)
        places = sorted(
            range(len(goals)), key=lambda place: max(place, closing + 0.5) if place in tests else place
        )
        return [goals[place] for place in places]

    def _read(self, matches: Matches, goals: Sequence[Goal], head: Sequence[Term]) -> int:
        """Match as many of the first goals as one read can, and return their number."""
        atoms = self._assertions(matches, goals[:_MOST_ATOMS])
        while atoms:
            first = atoms[0].terms[0]
            seeds = self._column(matches, first) if _is_bound(matches, first) else None
            kept = {*head, *matches.terms, *variables_of(*goals[len(atoms) :])}
            variables = variables_of(*goals[: len(atoms)])
            columns = [term for term in dict.fromkeys((*head, *variables)) if term in variables]
            wanted = tuple(v for v in columns if isinstance(v, Variable) and v in kept) or (variables[0],)
            if (rows := reads.read(self._facts, Read(wanted, tuple(atoms), seeds, self._tick))) is not None:
                self._join(matches, wanted, _distinct(rows))
                return len(atoms)
            atoms.pop()
        return 0

    def _assertions(self, matches: Matches, goals: Iterable[Goal]) -> list[Assertion]:
        """The first goals as assertions, as far as each starts from a constant or from one before it."""
        atoms: list[Assertion] = []
        inside: set[Variable] = set()
        for goal in goals:
            atom: Assertion | None = None
            if isinstance(goal, Type) and isinstance(goal.term, Variable):
                classes, roles, is_all = self._unfolding.concept(goal.concept)
                atom = Member(goal.term, classes, roles) if is_all else None
            elif isinstance(goal, Edge) and variables_of(goal):
                known = inside or {term for term in matches.terms if isinstance(term, Variable)}
                edge = oriented(goal, known)
                if isinstance(edge.subject, int) and edge.object in known:
                    edge = Edge(-edge.role, edge.object, edge.subject)
                below = self._unfolding.role(edge.role)
                atom = None if below is None else Link(below, edge.subject, edge.object)
            if atom is None or (atoms and atom.terms[0] not in inside):
                break
            atoms.append(atom)
            inside.update(variables_of(goal))
        return atoms

    def _derive(self, matches: Matches, goal: Goal) -> int:
        """Match one goal that is no read."""
        match goal:
            case Type(concept, term):
                self._bind_constants(matches, [term])
                nodes = self._column(matches, term) if matches.binds(term) else None
                self._join(matches, [term], _distinct(zip(self._instances(concept, nodes), strict=True)))
            case Call(part, terms):
                self._call(matches, terms, partial(self._part, part))
            case Edge():
                self._call(matches, variables_of(goal), partial(self._ask, goal))
            case ValuesAtom(variables, rows):
                self._join(matches, variables, set(rows))
            case Identified(term, or_blank):
                self._bind_constants(matches, [term])
                matches.keep([term], lambda row: row[0] != SOMEBODY if or_blank else row[0] > 0)
                matches.rows = list(matches.rows)
        return 1

    def _instances(self, concept: Concept, among: set[Node] | None) -> Set[Node]:
        """Prolog gets only those that no assertion settles."""
        if among is None:
            return self._prolog.instances(concept, None)
        classes, roles, is_all = self._unfolding.concept(concept)
        told = reads.members(self._facts, Member(X, classes, roles), among)
        others = set() if is_all else {node for node in among - told if not is_literal(node)}
        return told | self._prolog.instances(concept, others) if others else told

    def _call(
        self, matches: Matches, terms: Sequence[Term], solve: Callable[[Mode, Collection[Row]], Set[Row]]
    ) -> None:
        self._bind_constants(matches, terms)
        mode = mode_of(terms, {term for term in matches.terms if isinstance(term, Variable)})
        given = set(map(matches.picker(filter(matches.binds, terms)), matches.rows))
        self._join(matches, terms, solve(mode, given))

    def _join(self, matches: Matches, terms: Sequence[Term], rows: Collection[Row]) -> None:
        self._tick()
        self._bind_constants(matches, terms)
        if len(set(terms)) == len(terms) and not matches.terms and matches.rows:
            matches.terms, matches.rows = tuple(terms), rows
        else:
            matches.join(terms, Relation(rows))
            matches.rows = list(matches.rows)

    def _bind_constants(self, matches: Matches, terms: Iterable[Term]) -> None:
        """Give each constant a column, so that it joins as a bound variable does."""
        if constants := tuple({term for term in terms if isinstance(term, int) and not matches.binds(term)}):
            matches.terms += constants
            matches.rows = [row + constants for row in matches.rows]

    @staticmethod
    def _column(matches: Matches, term: Term) -> set[Node]:
        place = matches.terms.index(term)
        return {row[place] for row in matches.rows}


def _distinct(rows: Iterable[Row]) -> Set[Row]:
    """A set in the order in which its rows lie in memory. A pass over it takes a third of the time."""
    return dict.fromkeys(rows).keys()


def _is_bound(matches: Matches, term: Term) -> bool:
    return isinstance(term, Variable) and matches.binds(term)


def _inlined(plan: Plan) -> Plan:
    """The plan with the bodies of some parts in place of their calls, so that one read can span them."""
    parts: list[tuple[Rule, ...]] = []

    def merged(rule: Rule) -> Rule:
        for call in [goal for goal in rule.body if isinstance(goal, Call) and len(parts[goal.part]) == 1]:
            (called,), rest = parts[call.part], tuple(goal for goal in rule.body if goal != call)
            own = set(variables_of(*called.body)).difference(called.head)
            whole = Rule(rule.head, (*rest, *called.body), rule.implied | called.implied)
            if (
                called.head == call.terms
                and own.isdisjoint((*rule.head, *variables_of(*rest)))
                and _suits(whole)
            ):
                rule = whole
        return rule

    for part in plan.parts:
        parts.append(tuple(map(merged, part)))
    return replace(plan, parts=tuple(parts))


def _suits(rule: Rule) -> bool:
    """Whether a rule joins individuals only, and listing all its matches costs about as much as its rows.

    Prolog stops at the first match of the variables that are not selected, so it gets a rule with several.
    """
    if rule.implied or not rule.head or any(isinstance(goal, Fork | Lift) for goal in rule.body):
        return False
    return len(set(variables_of(*rule.body)).difference(rule.head)) <= 1
