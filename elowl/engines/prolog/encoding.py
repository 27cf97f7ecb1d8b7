"""A program as the facts that prolog/types.pl and prolog/folded.pl read."""

from collections import Counter
from collections.abc import Iterable, Iterator

from elowl.helpers.allocation import collector_paused
from elowl.helpers.grouping import grouped
from elowl.model.ids import Concept, Role
from elowl.model.program import Program

Row = tuple[int | tuple[int, ...], ...]
Table = tuple[str, int, list[Row]]
"""A predicate's name, its arity and its facts."""


@collector_paused()
def encode(program: Program) -> list[Table]:
    return [*_axioms(program), *_pruning(program), *_automata(program)]


def exported_concepts(program: Program) -> set[Concept]:
    """The concepts of an element that a neighbour or the query reads."""
    return {
        *program.goals,
        *program.upward,
        *program.nominals,
        *(rule.filler for rule in program.restrictions),
        *(loop.concept for loop in program.loops),
    }


def kept_concepts(program: Program) -> set[Concept]:
    """The goals and the premises of rules. Tables hold no other concept."""
    two_way = program.two_way
    return exported_concepts(program).union(
        (part for parts, _ in program.inclusions if len(parts) > 1 for part in parts),
        (rule.concept for rule in program.successors if rule.role in two_way),
    )


def _axioms(program: Program) -> Iterator[Table]:
    conjunctions = [rule for rule in program.inclusions if len(rule.parts) > 1]
    uses = Counter(part for rule in conjunctions for part in rule.parts)
    ordered = ((sorted(parts, key=uses.__getitem__), head) for parts, head in conjunctions)
    two_way = program.two_way
    inward = grouped((letter, -r) for letter, roles in program.below.items() for r in roles if -r in two_way)
    yield "sub", 2, [(parts[0], head) for parts, head in program.inclusions if len(parts) == 1]
    yield "conjunction", 3, [(parts[0], tuple(parts[1:]), head) for parts, head in ordered]
    yield "restriction", 3, [(filler, letter, head) for letter, filler, head in program.restrictions]
    yield "exists", 3, list(program.successors)
    yield "passes", 3, [(a, r, b) for letter, a, b in program.passing for r in inward.get(letter, ())]
    yield "subrole", 2, [(role, letter) for letter, roles in program.below.items() for role in roles]
    yield "nominal", 2, list(program.nominals.items())
    yield "self", 2, [(concept, sign * role) for concept, role in program.loops for sign in (1, -1)]


def _pruning(program: Program) -> Iterator[Table]:
    yield "goal", 1, _singles(program.goals)
    yield "kept", 1, _singles(kept_concepts(program))
    yield "exported", 1, _singles(exported_concepts(program))
    yield "upward", 1, _singles(program.upward)
    yield "two_way", 1, _singles(program.two_way)
    yield "visible", 1, _singles(program.visible)
    yield "somewhere", 1, [] if program.somewhere is None else [(program.somewhere,)]
    yield "aliased", 0, [()] if program.aliased else []


def _automata(program: Program) -> Iterator[Table]:
    automata = program.automata
    arcs = sorted({arc for automaton in automata.values() for arc in automaton.arcs})
    yield "initial", 2, [(role, state) for role in automata for state in automata[role].starts]
    yield "final", 2, [(role, state) for role in automata for state in automata[role].finals]
    yield "arc", 3, list(arcs)
    yield "one_step", 1, _singles(role for role in automata if automata[role].is_one_step)
    yield "points", 1, _singles({letter for _, letter, _ in arcs if _points(program, letter)})


def _points(program: Program, letter: Role) -> bool:
    if program.somewhere is None or not program.nominals:
        return False
    return any(-role in program.visible for role in program.below[letter])


def _singles(items: Iterable[int]) -> list[Row]:
    return [(item,) for item in sorted(items)]
