"""A situation that would refute an axiom about properties. The axiom follows if no model has one."""

from dataclasses import dataclass
from typing import TypeAlias

from elowl.model.expressions import Filler
from elowl.model.ids import Node, Role

Edge: TypeAlias = tuple[Node, Role, Node]


@dataclass(frozen=True)
class Counterexample:
    """Assertions about new nodes, which stand for any elements, equal or not.

    A blank node stands for an object, a positive id for a named individual, and a literal for a data value.
    """

    edges: tuple[Edge, ...]
    types: tuple[tuple[Node, Filler], ...] = ()
    without: Edge | None = None
    """An edge that it lacks."""
    different: tuple[Node, Node] | None = None

    @property
    def nodes(self) -> list[Node]:
        ends = (node for start, _, end in self.edges for node in (start, end))
        return list(dict.fromkeys((*ends, *(node for node, _ in self.types))))
