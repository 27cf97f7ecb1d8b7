"""Opens the Reasoner that a command line describes."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TYPE_CHECKING

import typer

from elowl.cli import options, streams
from elowl.errors import IncompleteWarning

if TYPE_CHECKING:
    from elowl.reasoner import Reasoner
    from elowl.session import Session


def _settings(
    engine: options.Engine = "prolog",
    mapping: options.Mapping = None,
    timeout: options.Timeout = None,
    assume_consistent: options.AssumeConsistent = False,
    ignore_missing_imports: options.IgnoreMissingImports = False,
) -> None:
    """The keywords of Reasoner, as options."""


_SETTINGS = inspect.signature(_settings, eval_str=True).parameters


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command those options too. It does not see them: `opened` reads them from the context."""
    own = inspect.signature(command, eval_str=True).parameters

    @wraps(command)
    def extended(**arguments: object) -> None:
        command(**{name: arguments[name] for name in own})

    parameters = [*own.values(), *_SETTINGS.values()]
    extended.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    extended.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return extended


@contextmanager
def opened(context: typer.Context) -> Iterator[tuple[Reasoner, Session]]:
    """The Reasoner for a command's sources and settings. Its warnings go to standard error."""
    from elowl.reasoner import Reasoner

    settings = {name: context.params[name] for name in _SETTINGS if name in context.params}
    with _warnings_told(), Reasoner(*context.params["sources"], **settings) as reasoner:
        yield reasoner, reasoner._session


@contextmanager
def _warnings_told() -> Iterator[None]:
    """Prints each distinct warning of the block when it ends, so that a long result does not hide it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", IncompleteWarning)
        yield
    for text in dict.fromkeys(str(warning.message) for warning in caught):
        streams.tell(text, "warning")
