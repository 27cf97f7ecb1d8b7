"""Ids as readable Prolog atoms."""

import re
from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import chain, count

from elowl.engines.prolog.terms import quoted
from elowl.model.expressions import ClassExpression, DataRange
from elowl.model.ids import Concept, Node, is_blank, is_literal
from elowl.names.names import Names
from elowl.names.spelling import printable, read_name
from elowl.syntax import render

_ESCAPE = re.compile(r"\\x([0-9a-f]+)\\")


def atom(text: str) -> str:
    """Any text as one atom of a UTF-8 file."""
    return _ESCAPE.sub(_readable, quoted(text))


def _readable(escape: re.Match[str]) -> str:
    character = chr(int(escape[1], 16))
    if character in "'\\":
        return "\\" + character
    return character if character.isprintable() else escape[0]


class Atoms:
    """Gives each of the `nodes` and `symbols` (concepts, roles and states) a text of its own.

    A negative node is a blank node, and a negative symbol is an inverse.
    """

    def __init__(
        self,
        names: Names,
        nodes: Set[Node],
        symbols: Iterable[int],
        meanings: Mapping[Concept, ClassExpression | DataRange],
        states: Set[int] = frozenset(),
    ) -> None:
        self.texts: dict[int, str] = {}
        self._taken: set[str] = set()
        blanks = sorted(filter(is_blank, nodes), reverse=True)
        self._blanks = {node: str(-number) for number, node in enumerate(blanks, 1)}
        for node in sorted(filter(is_literal, nodes)):
            self._give(node, names.display(node))
        iris = names.terms.iris(nodes)
        for node, short in sorted(names.abbreviate(iris).items()):
            self._give(node, short, iris[node])
        symbols = set(map(abs, symbols)) - self.texts.keys()
        iris = names.terms.iris(symbols - states)
        for symbol in sorted(iris):
            self._give(symbol, read_name(names.display(symbol)).text, iris[symbol])
        for number, state in enumerate(sorted(symbols & states), 1):
            self._give(state, f"state{number}")
        made = symbols - self.texts.keys()
        self._meanings = {symbol: render(meanings[symbol], names) for symbol in made if symbol in meanings}
        self._made = sorted(made, key=lambda s: (s not in self._meanings, self._meanings.get(s, ""), s))
        for number, symbol in enumerate(self._made, 1):
            self._give(symbol, f"aux{number}")

    def node(self, node: Node) -> str:
        return self._blanks[node] if is_blank(node) else atom(self.texts[node])

    def symbol(self, symbol: int) -> str:
        return f"-({self.symbol(-symbol)})" if symbol < 0 else atom(self.texts[symbol])

    def legend(self) -> Iterator[str]:
        """What each generated name stands for."""
        for symbol in self._made:
            yield f"{self.texts[symbol]}: {self._meanings.get(symbol, 'an intermediate step')}"

    def _give(self, symbol: int, *choices: str) -> None:
        numbered = (f"{choices[-1]}_{number}" for number in count(2))
        text = next(t for t in map(printable, chain(choices, numbered)) if t not in self._taken)
        self._taken.add(text)
        self.texts[symbol] = text
