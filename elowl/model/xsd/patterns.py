"""Regular expressions: XML Schema's pattern facet, and XPath's matches, replace and tokenize.

The package `regex` runs them. Unlike `re`, it stops at the time limit of the call in progress.
"""

import re
import time
from collections.abc import Callable
from contextvars import ContextVar
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Final, TypeVar, cast

from elowl.helpers.clock import RUNNING

if TYPE_CHECKING:
    from regex import Match, Pattern

T = TypeVar("T")

ON_CALLER: Final = ContextVar[Callable[[Callable[[], Any]], Any] | None]("on_caller", default=None)
"""On a thread that works for a waiting one: runs a function there, where the time limit and Ctrl-C apply."""
_SECONDS_BEFORE_HANDING_OVER: Final = 0.1


@lru_cache(maxsize=512)
def compiled(pattern: str, flags: str = "", is_facet: bool = False) -> "Pattern[str]":
    """The pattern ready to run, or a ValueError that says what is wrong with it, or TooLarge."""
    import regex

    from elowl.model.xsd.dialect import translated

    try:
        return regex.compile(translated(pattern, flags, is_facet=is_facet), regex.V0, cache_pattern=False)
    except regex.error as error:
        raise ValueError(str(error).partition(" at position")[0]) from None
    except RecursionError:
        raise ValueError("it is nested too deeply") from None


def satisfies_facet(text: str, pattern: str) -> bool:
    """Whether the whole text matches a pattern of XML Schema."""
    return _in_time(compiled(pattern, "", True).fullmatch, text) is not None


def matches(text: str, pattern: str, flags: str = "") -> bool:
    """Whether a part of the text matches."""
    return _in_time(compiled(pattern, flags).search, text) is not None


def replace(text: str, pattern: str, replacement: str, flags: str = "", *, lenient: bool = False) -> str:
    """The text with each match replaced. In the replacement, $1 is a group, and \\$ and \\\\ are escapes.

    Unless `lenient`, any other $ or backslash is an error, and so is a pattern that matches the empty text.
    """
    program = compiled(pattern, flags)
    if not lenient:
        _require_nonempty(pattern, flags)
    pieces = (replacement,) if "q" in flags else _pieces(replacement, program.groups, lenient)

    def filled(match: "Match[str]") -> str:
        return "".join(piece if isinstance(piece, str) else match[piece] or "" for piece in pieces)

    return _in_time(program.sub, filled, text)


def tokenize(text: str, pattern: str, flags: str = "") -> list[str]:
    """The parts of a text between the matches."""
    _require_nonempty(pattern, flags)
    program = compiled(pattern, flags)
    return _in_time(program.split, text)[:: program.groups + 1] if text else []


def _require_nonempty(pattern: str, flags: str) -> None:
    if matches("", pattern, flags):
        raise ValueError("it matches the empty text")


@lru_cache(maxsize=64)
def _pieces(replacement: str, groups: int, lenient: bool) -> tuple[str | int, ...]:
    """The texts and the numbers of groups that a replacement is made of."""
    pieces: list[str | int] = []
    for escaped, digits, stray, plain in re.findall(r"\\([\\$])|\$([0-9]+)|([\\$])|([^\\$]+)", replacement):
        if stray and not lenient:
            raise ValueError(replacement)
        if digits:
            end = len(digits)
            while int(digits[:end]) > max(groups, 9):
                end -= 1
            number = int(digits[:end])
            pieces += [number if number <= groups else "", digits[end:]]
        else:
            pieces.append(escaped or stray or plain)
    return tuple(pieces)


def _in_time(run: Callable[..., T], *arguments: Any) -> T:
    """Run a method of a pattern so that it can be stopped."""
    if (on_caller := ON_CALLER.get()) is not None:
        try:
            return run(*arguments, timeout=_SECONDS_BEFORE_HANDING_OVER)
        except TimeoutError:
            return cast(T, on_caller(lambda: _in_time(run, *arguments)))
    clock = RUNNING.get()
    while clock is not None and (deadline := clock.check()) is not None:
        try:
            return run(*arguments, timeout=min(max(deadline - time.monotonic(), 0.001), 1e9))
        except TimeoutError:
            continue  # It counts the processor time of all threads, so the deadline may not have come.
    return run(*arguments)
