"""Construction of small role automata from pieces joined by empty moves.

Copying the automata of sub-roles into their super-roles' is exponential, and in real ontologies
nearly all of it is redundant. Each automaton is therefore reduced by simulation before it is used.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence, Set

from elowl.helpers.graphs import reachable
from elowl.model.ids import Role, fresh
from elowl.model.program import Automaton

START, FINAL = 0, 1

Below = Callable[[Role], Set[Role]]
Moves = dict[int, set[tuple[Role, int]]]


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

    def finish(self, below: Below) -> Automaton:
        """Remove the empty moves, and whatever adds no path given that a letter covers those below it."""
        moves: Moves = {}
        finals = set()

        def targets(state: int) -> Iterable[int]:
            closure = reachable([state], self._empty.__getitem__)
            if FINAL in closure:
                finals.add(state)
            moves[state] = {move for other in closure for move in self._arcs[other]}
            return (target for _, target in moves[state])

        reachable([START], targets)
        arcs = tuple((state, letter, target) for state in moves for letter, target in moves[state])
        automaton = Automaton(frozenset({START}), frozenset(finals), arcs)
        automaton = _reduced(_reduced(_reduced(automaton, below).mirrored(), below).mirrored(), below)
        name = {state: fresh() for state in sorted({end for arc in automaton.arcs for end in arc[::2]})}
        return Automaton(
            frozenset(name[state] for state in automaton.starts),
            frozenset(name[state] for state in automaton.finals),
            tuple(sorted((name[source], letter, name[target]) for source, letter, target in automaton.arcs)),
        )


def _reduced(automaton: Automaton, below: Below) -> Automaton:
    """Merge the states that simulate each other, and drop each move that another one covers."""
    moves: Moves = {end: set() for arc in automaton.arcs for end in arc[::2]}
    for source, letter, target in automaton.arcs:
        moves[source].add((letter, target))
    stronger = _simulation(moves, automaton.finals, below)
    same = {state: min(other for other in stronger[state] if state in stronger[other]) for state in moves}

    def best(state: int) -> list[tuple[Role, int]]:
        kept: list[tuple[Role, int]] = []
        for letter, target in sorted({(letter, same[target]) for letter, target in moves[state]}):
            if not any(letter in below(wider) and end in stronger[target] for wider, end in kept):
                kept = [
                    move for move in kept if not (move[0] in below(letter) and target in stronger[move[1]])
                ]
                kept.append((letter, target))
        return kept

    chosen = {state: best(state) for state in set(same.values())}
    starts = {same[state] for state in automaton.starts}
    starts = {state for state in starts if not (stronger[state] & starts) - {state}}
    states = reachable(starts, lambda state: (target for _, target in chosen[state]))
    arcs = tuple((state, letter, target) for state in sorted(states) for letter, target in chosen[state])
    return Automaton(frozenset(starts), automaton.finals & states, arcs)


def _simulation(moves: Moves, finals: Set[int], below: Below) -> dict[int, set[int]]:
    """For each state, the states that can copy its every move and accept whenever it does."""
    letters = {letter for out in moves.values() for letter, _ in out}
    covered = {letter: letters & below(letter) for letter in letters}
    sources: defaultdict[tuple[Role, int], set[int]] = defaultdict(set)
    entering: defaultdict[int, defaultdict[Role, list[int]]] = defaultdict(lambda: defaultdict(list))
    for state, out in moves.items():
        for letter, target in out:
            entering[target][letter].append(state)
            for sub in covered[letter]:
                sources[sub, target].add(state)
    stronger = {state: set(finals if state in finals else moves) for state in moves}
    stale = set(moves)
    while stale:
        target = stale.pop()
        for letter, states in entering[target].items():
            able = set().union(*(sources.get((letter, other), ()) for other in stronger[target]))
            for state in states:
                if not stronger[state] <= able:
                    stronger[state] &= able
                    stale.add(state)
    return stronger
