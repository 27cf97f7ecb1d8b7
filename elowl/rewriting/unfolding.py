"""What a plan's goals come to as reads of assertions, where no rule is left to apply."""

from functools import cached_property

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.ids import THING, Concept, Role
from elowl.model.program import Program


class Unfolding:
    """The asserted classes and roles behind each class and role of one program."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._concepts: dict[Concept, tuple[frozenset[Concept], frozenset[Role], bool]] = {}

    def concept(self, goal: Concept) -> tuple[frozenset[Concept], frozenset[Role], bool]:
        """The classes and the roles whose assertions make an instance, and whether there is no other way."""
        if goal not in self._concepts:
            program = self._program
            below = frozenset(reachable([goal], lambda above: self._subs.get(above, ())))
            marks = [mark for mark in program.marks if mark.concept in below]
            plain = [mark.roles for mark in marks if mark.values is None and not mark.loop]
            is_all = len(plain) == len(marks) and not program.aliased and below.isdisjoint(self._derived)
            self._concepts[goal] = below, frozenset().union(*plain), is_all
        return self._concepts[goal]

    def role(self, role: Role) -> frozenset[Role] | None:
        """The roles whose assertions are all the edges of this one between individuals, if there are such."""
        automaton = self._program.automata[role]
        if automaton.is_one_step and crosses_only_assertions(self._program, role):
            return self._program.below[automaton.arcs[0][1]]
        return None

    @cached_property
    def _subs(self) -> dict[Concept, list[Concept]]:
        return grouped((head, parts[0]) for parts, head in self._program.inclusions if len(parts) == 1)

    @cached_property
    def _derived(self) -> set[Concept]:
        """The concepts that an individual can be in with no assertion of them or of a class below."""
        program = self._program
        conjunctions = (head for parts, head in program.inclusions if len(parts) != 1)
        return {THING, *program.upward, *conjunctions, *(rule.head for rule in program.restrictions)}


def crosses_only_assertions(program: Program, role: Role) -> bool:
    """Whether every direct edge between individuals that the role can cross is an asserted one."""
    automaton = program.automata[role]
    made = {loop.role for loop in program.loops}
    if program.nominals or not automaton.is_one_step:
        made |= program.visible
    return not any({sub, -sub} & made for letter in automaton.letters for sub in program.below[letter])


def first_roles(program: Program, role: Role) -> frozenset[Role]:
    """The roles of the direct edges that a path of this one can begin with."""
    automaton = program.automata[role]
    letters = (letter for state, letter, _ in automaton.arcs if state in automaton.starts)
    return frozenset().union(*(program.below[letter] for letter in letters))
