"""Finds a minimal set of items that passes a test (Junker's QuickXplain)."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import islice
from typing import Final, TypeVar

T = TypeVar("T", bound=Hashable)
_FIRST_TRY: Final = 16


def minimal(candidates: Iterable[T], test: Callable[[Sequence[T]], bool]) -> list[T] | None:
    """A set that passes, and fails without any one member; None if all candidates together fail.

    Earlier candidates are preferred, and at most about twice as many are read as it takes to pass.
    """
    verdicts: dict[frozenset[T], bool] = {}

    def passes(items: Sequence[T]) -> bool:
        key = frozenset(items)
        if key not in verdicts:
            verdicts[key] = test(items)
        return verdicts[key]

    def needed(kept: list[T], items: list[T]) -> list[T]:
        """What `kept`, which fails alone, needs of the items."""
        if len(items) == 1:
            return items
        first, second = items[: len(items) // 2], items[len(items) // 2 :]
        second = [] if passes(kept + first) else needed(kept + first, second)
        return second if passes(kept + second) else needed(kept + second, first) + second

    stream = iter(candidates)
    pool: list[T] = []
    while not passes(pool):
        if not (more := list(islice(stream, max(len(pool), _FIRST_TRY)))):
            return None
        pool += more
    found = needed([], pool) if pool else []
    # Reasoning that is only sound can lose a conclusion when axioms are added, which the halving ignores.
    found = found if passes(found) else pool
    while shorter := next(
        (rest for n in range(len(found)) if passes(rest := found[:n] + found[n + 1 :])), []
    ):
        found = shorter
    return found
