"""Opens the Reasoner that a command line describes."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from elowl.cli import streams
from elowl.errors import IncompleteWarning

if TYPE_CHECKING:
    from elowl.reasoner import Reasoner
    from elowl.session import Session

_SETTINGS = ("engine", "mapping", "assume_consistent", "timeout", "ignore_missing_imports")


@contextmanager
def opened(context: typer.Context) -> Iterator[tuple[Reasoner, Session]]:
    """A command's parameters that are named like keywords of Reasoner are passed on to it."""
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
