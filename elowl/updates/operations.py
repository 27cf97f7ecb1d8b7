"""The operations of a SPARQL Update request."""

from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias

from elowl.model.queries import Variable
from elowl.sparql.query import SparqlQuery
from elowl.syntax.cells import Cell

Slot: TypeAlias = Variable | Cell
"""A place in a template. A blank node there is `_:new` and a number, and stands for a new one."""
QuadPattern: TypeAlias = tuple[Slot | None, Slot, Slot, Slot]
"""A graph, which is None for the default graph, and a triple."""


class Graphs(Enum):
    """What an operation can name in place of one named graph."""

    DEFAULT = "default"
    NAMED = "named"
    ALL = "all"


@dataclass(frozen=True)
class Modify:
    """DELETE and INSERT, for each solution of a pattern. INSERT DATA and DELETE DATA have no pattern."""

    delete: tuple[QuadPattern, ...]
    insert: tuple[QuadPattern, ...]
    where: SparqlQuery | None = None


@dataclass(frozen=True)
class Create:
    graph: str
    silent: bool


@dataclass(frozen=True)
class Clear:
    """CLEAR, or DROP, after which a named graph no longer exists."""

    target: str | Graphs
    silent: bool
    drop: bool


@dataclass(frozen=True)
class Transfer:
    """ADD, COPY or MOVE, as `verb` says in lower case. None is the default graph."""

    verb: str
    source: str | None
    target: str | None
    silent: bool


Operation: TypeAlias = Modify | Create | Clear | Transfer
