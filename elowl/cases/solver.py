"""The SAT solver that makes the chase's choices.

It is told only the steps that led to a clash, each as a clause over ground atoms. These are consequences of
the knowledge base, apart from the guesses that they name, so what the solver refutes is refuted.
"""

from collections.abc import Container, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from elowl.cases.budget import Budget
from elowl.cases.structure import Atom, Disjunction, Fact, Guess, Reason, Structure
from elowl.cases.symbols import IMPLIED, Element
from elowl.model.ids import SOMEBODY, Concept, Node

_CONFLICTS_AT_A_TIME = 500
_PROPAGATIONS_IN_A_STEP = 4
_STEPS_FOR_A_CONFLICT = 10


class Refutation(NamedTuple):
    """Suppositions, and places where a witness is shared, that cannot all be right."""

    supposed: list[Fact]
    shared: list[tuple[Element, Concept]]


class Solver:
    """A SAT solver whose variables are atoms and guesses of a structure."""

    def __init__(self, structure: Structure, budget: Budget) -> None:
        self._structure, self._budget = structure, budget
        self._sat: Any = None
        self._variables: dict[Hashable, int] = {}
        self._atoms: dict[Atom, int] = {}
        self._sharing: dict[int, tuple[Element, Concept]] = {}
        self._clauses: dict[frozenset[int], Node | None] = {}
        """Each clause, with the individual nearest to it if it is that of a clash."""
        self._told: set[Fact] = set()
        self._choices: list[Fact] = []
        self._assignment: list[int] = []
        self._effort = 0

    @property
    def size(self) -> int:
        return len(self._variables)

    def advice(self, atom: Atom) -> bool | None:
        variable = self._atoms.get(atom)
        return (
            None
            if variable is None or variable > len(self._assignment)
            else self._assignment[variable - 1] > 0
        )

    def new_steps(self, clash: Reason) -> list[Fact]:
        """The facts that led to a clash, apart from the sure ones and those that the solver has been told."""
        steps: dict[Fact, None] = {}
        stack = list(clash)
        while stack:
            fact = stack.pop()
            if fact.dependents is not None and fact not in steps and fact not in self._told:
                steps[fact] = None
                stack += fact.reason
        self._budget.spent += 5 + len(steps)
        return list(steps)

    def learn(self, clash: Reason, steps: Sequence[Fact]) -> None:
        """Add a clash and its `new_steps`, none of which may be a kept witness."""
        for fact in steps:
            if fact.guess is None or fact.guess is Guess.CHOICE:
                self._add_step(fact.reason, [fact.atom])
            if fact.guess is Guess.CHOICE:
                self._choices.append(fact)
            elif fact.guess is Guess.SHARED:
                self._sharing[self._variable(fact)] = fact.element, fact.symbol
        self._told.update(steps)
        self._add_step(clash, [], _nearest_individual(clash))

    def solve(self, supposed: Sequence[Fact]) -> Refutation | None:
        """None if there is an assignment. It differs from the structure as little as the solver manages."""
        find = self._structure.find
        self._budget.spend(20 + len(self._variables) // 2)
        self._sat.set_phases(
            [variable if find(atom) else -variable for atom, variable in self._atoms.items()]
        )
        given = {self._variable(fact): fact for fact in supposed}
        if self._is_satisfiable([*given, *self._sharing]):
            self._assignment = self._sat.get_model()
            return None
        core = self._sat.get_core() or []
        if not self._sharing.keys().isdisjoint(core) and not self._is_satisfiable(list(given)):
            core = self._sat.get_core() or []
        shared = [self._sharing[variable] for variable in core if variable in self._sharing]
        return Refutation([given[variable] for variable in core if variable in given], shared)

    def forget_sharing(self, unfolded: Container[tuple[Element, Concept]]) -> None:
        self._sharing = {
            variable: place for variable, place in self._sharing.items() if place not in unfolded
        }

    def rejected_choices(self) -> list[Fact]:
        """The chase's choices that the assignment does not make."""
        self._choices = [fact for fact in self._choices if fact.held]
        return [fact for fact in self._choices if not self.advice(fact.atom)]

    def blamed(self) -> tuple[Node, ...]:
        """Once the clauses alone are refuted: the individuals at the clashes that it takes."""
        nodes = sorted({node for node in self._clauses.values() if node is not None})
        switches = {node: self.size + 1 + place for place, node in enumerate(nodes)}
        with _new_solver() as sat:
            for clause, node in self._clauses.items():
                sat.add_clause([*clause] if node is None else [*clause, -switches[node]])
            sat.conf_budget(100 * _CONFLICTS_AT_A_TIME)
            refuted = sat.solve_limited(list(switches.values()), expect_interrupt=True) is False
            core = set(sat.get_core() or ()) if refuted else set()
        return tuple(node for node in nodes if switches[node] in core)

    def _variable(self, fact: Fact) -> int:
        if fact.guess is None or fact.guess is Guess.CHOICE:
            return self._atom_variable(fact.atom)
        return self._variables.setdefault((fact.guess, fact.atom), len(self._variables) + 1)

    def _atom_variable(self, atom: Atom) -> int:
        if atom not in self._atoms:
            self._atoms[atom] = self._variables[atom] = len(self._variables) + 1
        return self._atoms[atom]

    def _add_step(self, reason: Reason, heads: list[Atom], individual: Node | None = None) -> None:
        """A disjunction is added whole, with a clause for each obstacle, so that it serves in other cases."""
        if isinstance(reason, Disjunction):
            for head, obstacle in reason.obstacles.items():
                self._add(obstacle, [-self._atom_variable(head)])
            heads, reason = reason.heads, reason.body
        self._add(reason, map(self._atom_variable, heads), individual)

    def _add(self, body: Reason, heads: Iterable[int], individual: Node | None = None) -> None:
        unsure = [fact for fact in body if fact.dependents is not None and fact.guess is not Guess.UNFOLDED]
        literals = [*(-self._variable(fact) for fact in unsure), *heads]
        self._budget.spent += 4 + len(literals)
        if (clause := frozenset(literals)) not in self._clauses:
            if self._sat is None:
                self._sat = _new_solver()
            self._clauses[clause] = individual
            self._sat.add_clause(literals)

    def _is_satisfiable(self, assumptions: list[int]) -> bool:
        """The solver works in slices, between which the budget, the clock and Ctrl-C can stop it."""
        while True:
            self._sat.conf_budget(_CONFLICTS_AT_A_TIME)
            outcome: bool | None = self._sat.solve_limited(assumptions, expect_interrupt=True)
            counts = self._sat.accum_stats()
            effort = (
                counts["propagations"] // _PROPAGATIONS_IN_A_STEP
                + counts["conflicts"] * _STEPS_FOR_A_CONFLICT
            )
            self._budget.spent += effort - self._effort
            self._effort = effort
            if outcome is not None:
                return outcome
            self._budget.spend(1)


def _new_solver() -> Any:
    from pysat.solvers import Minisat22

    return Minisat22()


def _nearest_individual(clash: Reason) -> Node | None:
    facts = list(clash)
    for fact in facts:
        for element in (fact.element, fact.target):
            if element is not None and element < IMPLIED and element != SOMEBODY:
                return element
        facts += fact.reason[-1:]
    return None
