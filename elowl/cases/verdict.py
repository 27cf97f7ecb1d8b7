"""What the search returns."""

from dataclasses import dataclass
from enum import Enum
from typing import Generic, TypeVar

from elowl.model.ids import Node

T_co = TypeVar("T_co", covariant=True)


class Shortfall(Enum):
    """Why the search did not settle a question. The value is what users read."""

    BUDGET = "the search by cases ran out of steps (raise effort= or --effort)"
    DATATYPE = "the search by cases met a datatype or a literal that it cannot test"
    TOP_DATA_PROPERTY = "the search by cases cannot restrict the top data property"
    VALUES_IN_BULK = "the search by cases cannot suppose a new data value beside large data"
    BUILT_IN = "the search by cases met a rule whose values grow too large"


@dataclass(frozen=True)
class Verdict(Generic[T_co]):
    """All that `proved` says is certain. Without a shortfall it also lacks nothing."""

    proved: T_co
    open: T_co | None
    """What was neither proved nor refuted, or None if no model gives an upper bound."""
    shortfall: Shortfall | None = None


class Contradiction(Exception):
    """The knowledge base has no model. `individuals` are those at which the cases clash."""

    def __init__(self, individuals: tuple[Node, ...]) -> None:
        super().__init__(individuals)
        self.individuals = individuals
