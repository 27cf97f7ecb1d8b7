"""How a built-in is defined."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Final

from elowl.model.expressions import Literal
from elowl.model.xsd.literals import value_of
from elowl.model.xsd.spaces import Value

ANY_NUMBER: Final = 1000
"""The most arguments of a built-in that takes any number."""


@dataclass(frozen=True)
class BuiltIn:
    """A relation, by the directions in which it can be computed. Each raises ValueError for a wrong type."""

    arities: range
    holds: Callable[..., bool] | None = None
    """Tests all the arguments."""
    results: Callable[..., Iterable[Literal]] | None = None
    """The values of the first argument, from the others."""
    parts: Callable[[Literal], Sequence[Literal]] | None = None
    """The other arguments, from the first."""


def test(holds: Callable[..., bool], least: int, most: int | None = None) -> BuiltIn:
    """A built-in that only tests its arguments."""
    return BuiltIn(range(least, (most or least) + 1), holds=holds)


def function(
    compute: Callable[..., Literal],
    least: int,
    most: int | None = None,
    parts: Callable[[Literal], Sequence[Literal]] | None = None,
) -> BuiltIn:
    """A built-in whose first argument is a function of the others."""
    return BuiltIn(range(least, (most or least) + 1), results=lambda *given: [compute(*given)], parts=parts)


def known_value(literal: Literal) -> Value:
    """The value of an argument, or ValueError if it has none."""
    if (value := value_of(literal)) is None:
        raise ValueError(literal)
    return value
