"""The cells of a result, and the order that they are sorted in."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, Final, TypeAlias, TypeGuard

from elowl.model.expressions import Literal
from elowl.model.ids import LITERALS, Node
from elowl.model.terms import Terms
from elowl.model.values import STRING, Space, value_of

Cell: TypeAlias = str | Literal
"""An IRI, a blank node as `_:label`, or a literal."""

UNBOUND: Final = 0
"""The id in a row's cell that holds nothing."""

_NUMERIC: Final = (Space.REAL, Space.FLOAT, Space.DOUBLE)
_TIMES: Final = (Space.DATE_TIME, Space.DATE)

_value_of = lru_cache(maxsize=1024)(value_of)


def cells(nodes: Iterable[Node], terms: Terms) -> dict[Node, Cell]:
    """The cell of each node but UNBOUND."""
    wanted = set(nodes) - {UNBOUND}
    found: dict[Node, Cell] = dict(terms.iris(wanted))
    for node in wanted - found.keys():
        found[node] = terms.literal(node) if node >= LITERALS else f"_:b{abs(node)}"
    return found


def is_iri(cell: Cell | None) -> TypeGuard[str]:
    return isinstance(cell, str) and not cell.startswith("_:")


def _comparable(cell: Cell) -> tuple[int, Any]:
    """A family, and a value that has an order within it. Family 0 is IRIs; 6 has no order."""
    if isinstance(cell, str):
        return (0, cell)
    if cell.datatype == STRING:
        return (2, (cell.lexical, ""))
    match _value_of(cell):
        case (space, number) if space in _NUMERIC:
            return (1, number)
        case (Space.TEXT, text):
            return (2, tuple(text))
        case (Space.BOOLEAN, truth):
            return (3, truth)
        case (space, moment) if space in _TIMES:
            return (4 + _TIMES.index(space), moment.local - (moment.offset or 0))
        case (space, value):
            return (6, (space.value, repr(value)))
        case _:
            return (6, (cell.datatype, cell.lexical))


def order_key(cell: Cell | None) -> tuple[int, Any]:
    """A total order: no value, IRIs, numbers, strings, Booleans, times, then the rest."""
    if cell is None:
        return (-1, 0)
    family, value = _comparable(cell)
    return (family, value) if value == value else (7, 0)


def ranks(cell: Mapping[Node, Cell]) -> dict[Node, int]:
    """Each node's place in that order, after UNBOUND."""
    iris = {node: value for node, value in cell.items() if isinstance(value, str)}
    literals = {
        node: (order_key(value), value.datatype, value.lexical)
        for node, value in cell.items()
        if isinstance(value, Literal)
    }
    nodes = [UNBOUND, *sorted(iris, key=iris.__getitem__), *sorted(literals, key=literals.__getitem__)]
    return dict(zip(nodes, range(len(nodes)), strict=True))
