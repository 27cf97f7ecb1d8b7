"""What reasoning returns: a value, with the reasons why it may fall short."""

from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from elowl.model.normal import AxiomCaveat

T_co = TypeVar("T_co", covariant=True)

Caveat: TypeAlias = AxiomCaveat | str
"""A reason why answers may be missing: a part of an axiom, or a sentence."""


@dataclass(frozen=True)
class Result(Generic[T_co]):
    """All that `value` says is certain. Without caveats it also lacks nothing."""

    value: T_co
    caveats: tuple[Caveat, ...] = ()
    possible: T_co | None = None
    """With caveats: what was neither proved nor refuted, or None if no upper bound is known."""
