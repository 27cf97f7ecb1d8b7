"""`Rows`, a result as the writers take it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import chain, count, repeat
from operator import add, itemgetter, mul
from typing import Any, Final, TypeVar

from elowl.model.expressions import Literal
from elowl.model.ids import Node
from elowl.model.values import STRING
from elowl.syntax.cells import UNBOUND, Cell, is_iri, ranks

_Item = TypeVar("_Item")
_LARGEST_PAGE: Final = 16_384


class Form(Enum):
    """What a result is: a table, a yes or no, or triples."""

    ROWS = auto()
    BOOLEAN = auto()
    GRAPH = auto()


@dataclass(frozen=True, slots=True)
class Rows:
    """Rows of ids, with the IRI, blank node or literal of each id but UNBOUND."""

    variables: tuple[str, ...]
    nodes: Sequence[tuple[Node, ...]]
    cells: Mapping[Node, Cell]
    form: Form = Form.ROWS

    @property
    def verdict(self) -> str:
        """The result of a Boolean query."""
        return "true" if self.nodes else "false"

    def column(self, place: int) -> Iterator[Node]:
        return map(itemgetter(place), self.nodes)

    def spelt(self, spell: Callable[[Cell], _Item], unbound: Any = None) -> Iterator[tuple[_Item, ...]]:
        """The rows, with each cell as `spell` gives it. It is called once for each distinct cell."""
        return self.replaced({node: spell(cell) for node, cell in self.cells.items()}, unbound)

    def replaced(self, items: Mapping[Node, _Item], unbound: Any = None) -> Iterator[tuple[_Item, ...]]:
        """The rows, with each id's item in its place."""
        if not self.variables:
            return repeat((), len(self.nodes))
        item = {**items, UNBOUND: unbound}.__getitem__
        return zip(*(map(item, self.column(place)) for place in range(len(self.variables))), strict=True)

    def only(self, nodes: Sequence[tuple[Node, ...]]) -> "Rows":
        """Some of the rows, with no more cells than they need."""
        used = set(chain.from_iterable(nodes)) - {UNBOUND}
        return replace(self, nodes=nodes, cells={node: self.cells[node] for node in used})

    def pages(self, size: int) -> Iterator["Rows"]:
        """The rows in one part or more. Parts grow from `size` rows to `_LARGEST_PAGE`."""
        if len(self.nodes) <= size:
            yield self
            return
        start = 0
        while start < len(self.nodes):
            yield self.only(self.nodes[start : start + size])
            start, size = start + size, min(2 * size, max(size, _LARGEST_PAGE))

    def sorted(self) -> "Rows":
        """The rows in the order of their IRIs and values."""
        rank = ranks(self.cells)
        # A row's key is one number, whose digits are its cells' ranks: numbers sort much faster than tuples.
        keys: Iterator[int] = repeat(0, len(self.nodes))
        for place in range(len(self.variables)):
            shifted = map(mul, keys, repeat(len(rank)))
            keys = map(add, shifted, map(rank.__getitem__, self.column(place)))
        order = sorted(range(len(self.nodes)), key=list(keys).__getitem__)
        return replace(self, nodes=list(map(self.nodes.__getitem__, order)))

    def labelled(self, labels: Mapping[Node, str]) -> "Rows":
        """The rows with a column `NAME_label` after each column that holds names, or that holds nothing."""
        if not self.variables:
            return self
        label_ids = dict(zip(labels, count(max([UNBOUND, *self.cells]) + 1), strict=False))
        variables: list[str] = []
        columns: list[Iterator[Node]] = []
        for place, variable in enumerate(self.variables):
            variables.append(variable)
            columns.append(self.column(place))
            bound = set(self.column(place)) - {UNBOUND}
            if not bound or any(is_iri(self.cells[node]) for node in bound):
                name = f"{variable}_label"
                while name in self.variables or name in variables:
                    name += "_"
                variables.append(name)
                columns.append(map(label_ids.get, self.column(place), repeat(UNBOUND)))
        cells = {**self.cells, **{label_ids[node]: Literal(text, STRING) for node, text in labels.items()}}
        return Rows(tuple(variables), list(zip(*columns, strict=True)), cells)
