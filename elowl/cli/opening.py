"""Opens the Reasoner that a command line describes."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import typer

from elowl import errors
from elowl.cli import options, streams

if TYPE_CHECKING:
    from elowl.reasoner import Reasoner
    from elowl.session import Session

Command: TypeAlias = Callable[..., None]


def _settings(
    engine: options.Engine = "prolog",
    mapping: options.Mapping = None,
    timeout: options.Timeout = None,
    effort: options.Effort = 1,
    assume_consistent: options.AssumeConsistent = False,
    skip_conflicts: options.SkipConflicts = False,
    require_complete: options.RequireComplete = False,
    ignore_missing_imports: options.IgnoreMissingImports = False,
    max_expansion: options.MaxExpansion = None,
    verbose: options.Verbose = 0,
) -> None:
    """The options that commands share. All but `verbose` and `require_complete` are keywords of Reasoner."""


_SETTINGS = inspect.signature(_settings, eval_str=True).parameters
_NO_KEYWORDS = ("verbose", "require_complete")
_COMPLETE_ONLY = ContextVar("complete_only", default=False)
"""Whether the command that is running takes an IncompleteWarning for an error."""
LOADING = ("ignore_missing_imports", "max_expansion")


def with_some_settings(*names: str) -> Callable[[Command], Command]:
    """Gives a command these of the shared options, and -v. It reads them with `settings` or `opened`."""

    def decorate(command: Command) -> Command:
        own = inspect.signature(command, eval_str=True).parameters

        @wraps(command)
        def extended(**arguments: object) -> None:
            before = _COMPLETE_ONLY.set(bool(arguments.get("require_complete")))
            try:
                command(**{name: arguments[name] for name in own})
            finally:
                _COMPLETE_ONLY.reset(before)

        parameters = [*own.values(), *(_SETTINGS[name] for name in _SETTINGS if name in (*names, "verbose"))]
        extended.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        extended.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return extended

    return decorate


with_settings = with_some_settings(*_SETTINGS)


def settings(context: typer.Context) -> dict[str, Any]:
    """The keywords of Reasoner that the command line sets."""
    given = {name: context.params.get(name) for name in _SETTINGS if name not in _NO_KEYWORDS}
    return {name: value for name, value in given.items() if value is not None}


@contextmanager
def opened(context: typer.Context, **keywords: Any) -> Iterator[tuple[Reasoner, Session]]:
    """The Reasoner for a command's sources, settings and other `keywords`. Warnings go to standard error."""
    from elowl.reasoner import Reasoner

    with warnings_told(), Reasoner(*context.params["sources"], **settings(context), **keywords) as reasoner:
        streams.check_not_among(files_read(context, reasoner._session))
        yield reasoner, reasoner._session


def files_read(context: typer.Context, session: Session) -> list[Path]:
    """The sources and query files of a command, which it must not write to. Standard input may be a file."""
    named = [*context.params["sources"], *(context.params.get("files") or ())]
    return [*session.paths, *(Path("/dev/stdin" if name == "-" else name) for name in named)]


@contextmanager
def warnings_caught() -> Iterator[list[warnings.WarningMessage]]:
    """Collects elowl's own warnings, and silences those of the libraries under it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        for category in list(vars(errors).values()):
            if isinstance(category, type) and issubclass(category, Warning):
                warnings.simplefilter("always", category)
        if _COMPLETE_ONLY.get():
            warnings.simplefilter("error", errors.IncompleteWarning)
        yield caught


@contextmanager
def warnings_told() -> Iterator[None]:
    """Prints each distinct warning of the block when it ends, so that a long result does not hide it."""
    with warnings_caught() as caught:
        yield
    for text in dict.fromkeys(str(warning.message) for warning in caught):
        streams.tell(text, "warning")
