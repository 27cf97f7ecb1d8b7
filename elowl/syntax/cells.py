"""The cells of a result, and the order that they are sorted in."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import lru_cache
from typing import Any, Final, TypeAlias, TypeGuard

from elowl.model.expressions import Literal
from elowl.model.ids import LITERALS, Node
from elowl.model.terms import Terms
from elowl.model.xsd.literals import STRING, value_of
from elowl.model.xsd.order import ORDERED, sort_key
from elowl.model.xsd.spaces import NUMBERS, Space

Cell: TypeAlias = str | Literal
"""An IRI, a blank node as `_:label`, or a literal."""

UNBOUND: Final = 0
"""The id in a row's cell that holds nothing."""


class Family(IntEnum):
    """The kinds of cell, in the order that they are sorted in."""

    UNBOUND = -1
    NAME = 0
    NUMBER = 1
    TEXT = 2
    BOOLEAN = 3
    DATE_TIME = 4
    DATE = 5
    OTHER = 6
    """Other values, by datatype."""
    NOT_A_NUMBER = 7


_TIMES: Final = {Space.DATE_TIME: Family.DATE_TIME, Space.DATE: Family.DATE}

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


def order_key(cell: Cell | None) -> tuple[Family, Any]:
    """A total order: by family, and within one by value."""
    if cell is None:
        return (Family.UNBOUND, 0)
    if isinstance(cell, str):
        return (Family.NAME, cell)
    if cell.datatype == STRING:
        return (Family.TEXT, (cell.lexical, ""))
    match _value_of(cell):
        case (space, number) if space in NUMBERS:
            return (Family.NUMBER, number) if number == number else (Family.NOT_A_NUMBER, 0)
        case (Space.TEXT, text):
            return (Family.TEXT, tuple(text))
        case (Space.BOOLEAN, truth):
            return (Family.BOOLEAN, truth)
        case (space, moment) if space in _TIMES:
            return (_TIMES[space], moment.instant)
        case (space, value) if space in ORDERED:
            return (Family.OTHER, (space.value, sort_key((space, value))))
        case (space, value):
            return (Family.OTHER, (space.value, repr(value)))
        case _:
            return (Family.OTHER, (f"<{cell.datatype}>", cell.lexical))


def ranks(cell: Mapping[Node, Cell]) -> dict[Node, int]:
    """Each node's place in the order of `order_key`, after UNBOUND."""
    iris = {node: value for node, value in cell.items() if isinstance(value, str)}
    literals = {
        node: (order_key(value), value.datatype, value.lexical)
        for node, value in cell.items()
        if isinstance(value, Literal)
    }
    nodes = [UNBOUND, *sorted(iris, key=iris.__getitem__), *sorted(literals, key=literals.__getitem__)]
    return dict(zip(nodes, range(len(nodes)), strict=True))
