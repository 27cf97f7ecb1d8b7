"""Construction of small role automata from pieces joined by empty moves."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from elowl.logic.graphs import reachable
from elowl.model.ids import Role, fresh
from elowl.model.program import Automaton

Arc = tuple[int, Role, int]
START, FINAL = 0, 1


def one_step(letter: Role) -> Automaton:
    start, final = fresh(), fresh()
    return Automaton(frozenset({start}), frozenset({final}), ((start, letter, final),))


class Sketch:
    """An automaton under construction, from state START to state FINAL."""

    def __init__(self) -> None:
        self._size = 2
        self._arcs: defaultdict[int, list[tuple[Role, int]]] = defaultdict(list)
        self._empty: defaultdict[int, list[int]] = defaultdict(list)

    def join(self, source: int, pieces: Sequence[Automaton], target: int) -> None:
        """Lead from `source` to `target` through a copy of each piece in turn."""
        ends = [source]
        for piece in pieces:
            states = {state for arc in piece.arcs for state in (arc[0], arc[2])}
            copy = {state: self._size + offset for offset, state in enumerate(sorted(states))}
            self._size += len(copy)
            for first, letter, second in piece.arcs:
                self._arcs[copy[first]].append((letter, copy[second]))
            for end in ends:
                self._empty[end].extend(copy[state] for state in piece.starts)
            ends = [copy[state] for state in piece.finals]
        for end in ends:
            self._empty[end].append(target)

    def finish(self) -> Automaton:
        """Remove the empty moves, and merge states that behave alike."""
        moves: dict[int, set[tuple[Role, int]]] = {}
        finals = set()

        def targets(state: int) -> Iterable[int]:
            closure = reachable([state], self._empty.__getitem__)
            if FINAL in closure:
                finals.add(state)
            moves[state] = {move for other in closure for move in self._arcs[other]}
            return (target for _, target in moves[state])

        reachable([START], targets)
        block = _bisimilar(moves, finals)
        name = {number: fresh() for number in sorted(set(block.values()))}
        arcs = {
            (name[block[state]], letter, name[block[target]])
            for state in moves
            for letter, target in moves[state]
        }
        return Automaton(
            frozenset({name[block[START]]}),
            frozenset(name[block[state]] for state in finals),
            tuple(sorted(arcs)),
        )


def _bisimilar(moves: dict[int, set[tuple[Role, int]]], finals: set[int]) -> dict[int, int]:
    """Number the states so that those with one number accept the same paths."""
    block = {state: int(state in finals) for state in moves}
    while True:
        numbers: dict[object, int] = {}
        refined = {
            state: numbers.setdefault(
                (block[state], frozenset((letter, block[target]) for letter, target in out)), len(numbers)
            )
            for state, out in moves.items()
        }
        if len(numbers) == len(set(block.values())):
            return refined
        block = refined
