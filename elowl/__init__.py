"""Certain answers to conjunctive queries over OWL 2 EL ontologies."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from elowl.errors import ElowlError, EngineError, IncompleteWarning, LoadError, QueryError, ReasonerTimeout

if TYPE_CHECKING:
    from elowl.errors import InconsistentOntologyError
    from elowl.reasoner import Reasoner
    from elowl.results.answers import Answers

__version__ = "0.1.0"
__all__ = [
    "Answers",
    "ElowlError",
    "EngineError",
    "IncompleteWarning",
    "InconsistentOntologyError",
    "LoadError",
    "QueryError",
    "Reasoner",
    "ReasonerTimeout",
]

# Imported on first use, so that the command starts at once.
_HOMES = {
    "Answers": "elowl.results.answers",
    "InconsistentOntologyError": "elowl.errors",
    "Reasoner": "elowl.reasoner",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'elowl' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
