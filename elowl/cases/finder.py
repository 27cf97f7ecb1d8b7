"""Finds a model of the knowledge base and some suppositions, or shows that there is none."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain

from elowl.cases.axioms import Translation
from elowl.cases.budget import Budget, OutOfSteps
from elowl.cases.chase import Chase
from elowl.cases.solver import Solver
from elowl.cases.structure import Atom, Fact, Guess, Reason
from elowl.cases.symbols import Element
from elowl.cases.verdict import Contradiction
from elowl.model.facts import Facts
from elowl.model.ids import BUILT_IN_IRIS, NOTHING, SOMEBODY, THING, Concept, Role

_MAX_VARIABLES = 2000
"""A solver that has more is replaced between two trials: each call costs time for all its variables."""


class Finder:
    """It has one structure, which each call mends into the model that is wanted."""

    def __init__(
        self, translation: Translation, budget: Budget, border: frozenset[Element] = frozenset()
    ) -> None:
        self.translator, self.clauses, self.budget = translation.translator, translation.clauses, budget
        self.chase = Chase(translation, budget, border)
        self.structure = self.chase.structure
        self._translation = translation
        self._supposed: list[Fact] = []
        self.kept_members: dict[Concept, Fact] = {}
        """For each class that was given a member, the guess that keeps it."""
        self._has_named_values = False
        self._renew_solver()

    def load(self, facts: Facts, classes: frozenset[Concept], roles: frozenset[Role]) -> None:
        """Add the assertions, those among the axioms included."""
        chase, structure, translation = self.chase, self.structure, self._translation
        chase.catch_up(named=True)
        entered = set()
        roles |= BUILT_IN_IRIS.keys() - {THING, NOTHING}
        types = chain(translation.types, [(SOMEBODY, THING)], ((node, THING) for node in facts.individuals()))
        for node, concept in chain(types, facts.types(classes | translation.unnamed_classes)):
            if node not in entered:
                entered.add(node)
                chase.enter(node)
            structure.add(node, concept, ())
            self.budget.spend(1)
        for start, role, end in chain(translation.edges, facts.edges(roles)):
            for node in (start, end):
                if node not in entered:
                    entered.add(node)
                    chase.enter(node)
            structure.add_edge(start, role, end, ())
            self.budget.spend(2)
        for rule in translation.rules:
            chase.joins.add(rule)

    def suppose(self, atom: Atom) -> Fact:
        """Suppose an atom until the guess that this returns is released."""
        guess = Fact(*atom, (), Guess.SUPPOSED)
        self.structure.add_atom(atom, (guess,))
        self._supposed.append(guess)
        return guess

    @contextmanager
    def supposing(self, memberships: Sequence[tuple[Element, Concept]]) -> Iterator[list[Fact]]:
        """Suppose each element to be in its concept, for as long as the block lasts."""
        guesses = [self.suppose((element, concept, None)) for element, concept in memberships]
        try:
            yield guesses
        except OutOfSteps:
            self.release(guesses)
            raise
        self.release(guesses)

    def solve(self) -> list[Fact] | None:
        """None if the structure has become a model, and else suppositions that cannot all hold."""
        if self._solver.size > _MAX_VARIABLES:
            self._renew_solver()
        unfolded = len(self.chase.witnesses.unfolded)
        try:
            return self._solve()
        except OutOfSteps:
            self.chase.witnesses.fold(unfolded)
            raise

    def _solve(self) -> list[Fact] | None:
        chase, structure, solver = self.chase, self.structure, self._solver
        while not chase.run(patience=solver.size):
            if avoidable := [guess for clash in structure.clashes for guess in self._examine(clash)]:
                structure.retract(avoidable)
                continue
            solver.forget_sharing(chase.witnesses.unfolded)
            refutation = solver.solve(self._supposed)
            if refutation is None:
                rejected = solver.rejected_choices()
                chase.choices.failures.update(fact.symbol for fact in rejected)
                structure.retract(rejected)
            elif refutation.shared:
                chase.witnesses.unfold(refutation.shared)
            elif refutation.supposed:
                return refutation.supposed
            else:
                raise Contradiction(solver.blamed())
        return None

    def _examine(self, clash: Reason) -> list[Fact]:
        """The guesses to take back if a clash may only come from sharing. Otherwise the solver learns it."""
        steps = self._solver.new_steps(clash)
        guesses = self.chase.witnesses.intruders(steps) or [f for f in steps if f.guess is Guess.KEPT]
        if not guesses:
            self._solver.learn(clash, steps)
        return guesses

    def keep_member(self, concept: Concept) -> bool:
        """Add a member of the concept, which stays in later models unless it stands in their way.

        It returns whether the structure was made a model again before the steps ran out.
        """
        element = self.chase.witnesses.new_object()
        kept = Fact(element, THING, None, (), Guess.KEPT)
        for each in (THING, concept):
            self.structure.add(element, each, (kept,))
        try:
            self.solve()
        except OutOfSteps:
            self.structure.retract([kept])
            return False
        self.kept_members[concept] = kept
        return True

    def name_values(self) -> None:
        """Make the literals of one model's implied values elements, so that a query can return them.

        A value that every model has is among them. Any other implied value gives way to another literal.
        """
        if not self._has_named_values:
            self.solve()
            self._has_named_values = True
            for literal in list(self.chase.values.literals.values()):
                self.chase.enter(self.translator.terms.value(literal, asked=True), named=False)

    def release(self, guesses: list[Fact]) -> None:
        """Stop supposing."""
        self.structure.retract(guesses)
        self._supposed = [guess for guess in self._supposed if guess.held]

    def _renew_solver(self) -> None:
        self._solver = Solver(self.structure, self.budget)
        self.chase.choices.advice = self._solver.advice
