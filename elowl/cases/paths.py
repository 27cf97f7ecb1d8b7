"""Clauses that follow property chains along the roles' automata, so that no chain's closure is stored."""

from collections.abc import Iterator

from elowl.cases.clauses import Clauses
from elowl.cases.structure import Structure
from elowl.cases.symbols import SPOKE, Element
from elowl.cases.verdict import Shortfall
from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.ids import NOTHING, SOMEBODY, THING, TOP_DATA_PROPERTY, Concept, Role
from elowl.model.program import Automaton


class Paths:
    """The clauses that read a role, which may be implied by chains."""

    def __init__(self, clauses: Clauses) -> None:
        self._clauses = clauses
        self._first_steps: dict[tuple[Role, Concept], list[tuple[Role, Concept]]] = {}
        self._roles: dict[tuple[Role, Concept], Role] = {}
        self.stored: dict[Role, tuple[Role, Concept]] = {}
        """For each role that `role` has made, the role and the concept that it was made for."""
        self._ends: dict[Role, Concept] = {}
        self._has_spokes = False

    def universal(self, premise: Concept, role: Role, filler: Concept) -> None:
        """Add `premise ⊑ ∀role.filler`. Each state of the role's automaton becomes a concept."""
        if filler == THING or premise == NOTHING:
            return
        if premise == THING and role == -TOP_DATA_PROPERTY:
            self._clauses.add([THING], [filler])
            return
        if (role, filler) not in self._first_steps:
            self._first_steps[role, filler] = self._follow(role, filler)
        for letter, concept in self._first_steps[role, filler]:
            self._clauses.add_universal(premise, letter, concept)

    def end(self, role: Role) -> Concept:
        """A concept that has the end of every path of the role."""
        if role not in self._ends:
            self._ends[role] = concept = self._clauses.symbol()
            automaton = self._automaton(role)
            last = (
                [role]
                if automaton is None
                else [arc[1] for arc in automaton.arcs if arc[2] in automaton.finals]
            )
            for letter in dict.fromkeys(last):
                self._clauses.add_universal(THING, letter, concept)
        return self._ends[role]

    def role(self, role: Role, start: Concept = THING) -> Role:
        """A role with a single edge for each path of `role` that begins in the concept `start`.

        Each state of the automaton becomes a role, from where a path began to where it has got.
        """
        clauses, automaton = self._clauses, self._automaton(role)
        if automaton is None:
            return role
        if (role, start) not in self._roles:
            self._roles[role, start] = whole = clauses.symbol()
            self.stored[whole] = role, start
            states = {state: clauses.symbol() for state in dict.fromkeys(arc[0] for arc in automaton.arcs)}
            origin = clauses.symbol()
            clauses.add_edge(start, origin, None)
            for source, letter, target in automaton.arcs:
                results = [states[target]] if target in states else []
                if target in automaton.finals:
                    results.append(whole)
                for result in results:
                    clauses.add_chain(states[source], letter, result)
                    if source in automaton.starts:
                        clauses.add_chain(origin, letter, result)
        return self._roles[role, start]

    def reached(self, structure: Structure, start: Element, role: Role) -> set[Element]:
        """The ends of the role's paths from an element of a structure."""
        automaton = self._clauses.roles.automaton(role)
        arcs = grouped((source, (letter, target)) for source, letter, target in automaton.arcs)

        def steps(place: tuple[Element, int]) -> Iterator[tuple[Element, int]]:
            for letter, target in arcs.get(place[1], ()):
                yield from (
                    (end, target) for end, _ in structure.neighbours(place[0], self._clauses.below(letter))
                )

        first = [
            step for state in automaton.starts for step in steps((structure.representative(start), state))
        ]
        return {end for end, state in reachable(first, steps) if state in automaton.finals}

    def _follow(self, role: Role, filler: Concept) -> list[tuple[Role, Concept]]:
        """Add the clauses of the automaton's arcs, and return what a path's first edge gives its end."""
        clauses, automaton = self._clauses, self._automaton(role)
        if automaton is None:
            return [(role, filler)]
        entered = {target for _, _, target in automaton.arcs}
        sources = dict.fromkeys(source for source, _, _ in automaton.arcs if source in entered)
        states = {state: clauses.symbol() for state in sources}
        for state, concept in states.items():
            if state in automaton.finals:
                clauses.add([concept], [filler])
        first_steps = []
        for source, letter, target in automaton.arcs:
            if source in automaton.starts:
                first_steps.append((letter, states.get(target, filler)))
            if source in states:
                clauses.add_universal(states[source], letter, states.get(target, filler))
        return first_steps

    def _automaton(self, role: Role) -> Automaton | None:
        """None for a simple role. The top property gets its edges when a clause first reads it."""
        clauses, roles = self._clauses, self._clauses.roles
        if not roles.below(role).isdisjoint((TOP_DATA_PROPERTY, -TOP_DATA_PROPERTY)):
            clauses.shortfall = Shortfall.TOP_DATA_PROPERTY
        if roles.is_simple(role):
            return None
        automaton = roles.automaton(role)
        if SPOKE in automaton.letters and not self._has_spokes:
            self._has_spokes = True
            clauses.add_edge(THING, SPOKE, SOMEBODY)
        return automaton
