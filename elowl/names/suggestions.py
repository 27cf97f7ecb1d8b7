"""Finds the names nearest to one that is unknown."""

import heapq
from collections.abc import Callable, Iterable
from difflib import SequenceMatcher
from itertools import islice
from typing import Final

_SUGGESTIONS: Final = 3
_SHORTLIST: Final = 300
_LONGEST: Final = 200
_LEAST_LIKENESS: Final = 0.7
_SPREAD: Final = 0.1


def nearest(text: str, named: Iterable[tuple[int, str]], fits: Callable[[int], bool]) -> list[int]:
    """The few ids that fit and whose names are most like the text, the closest first."""
    wanted = _folded(text[:_LONGEST])
    pairs = {wanted[place : place + 2] for place in range(len(wanted) - 1)} or {wanted}
    slack = 3 + len(wanted) // 2
    # Counting shared pairs of letters is quick enough for every name; difflib is not.
    scored = (
        (sum(map(folded.__contains__, pairs)) - abs(len(folded) - len(wanted)) / 4, symbol, folded)
        for symbol, name in named
        if abs(len(name) - len(wanted)) <= slack and (folded := _folded(name))
    )
    likeness: dict[int, float] = {}
    for _, symbol, folded in heapq.nlargest(_SHORTLIST, scored):
        ratio = SequenceMatcher(None, wanted, folded).ratio()
        if ratio >= max(_LEAST_LIKENESS, likeness.get(symbol, 0)) and fits(symbol):
            likeness[symbol] = ratio
    ranked = sorted(likeness, key=lambda symbol: (-likeness[symbol], symbol))
    return list(islice((s for s in ranked if likeness[s] >= likeness[ranked[0]] - _SPREAD), _SUGGESTIONS))


def _folded(name: str) -> str:
    return name.casefold().replace("_", "").replace(" ", "")
