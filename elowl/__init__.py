"""Certain answers to conjunctive queries over OWL 2 EL ontologies."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from elowl.errors import (
    ElowlError,
    EngineError,
    IncompleteWarning,
    LoadError,
    MappingWarning,
    QueryError,
    QueryWarning,
    ReasonerTimeout,
    ValidationError,
)

if TYPE_CHECKING:
    from elowl.comparison import Comparison
    from elowl.errors import InconsistentOntologyError
    from elowl.explanation import Explanation
    from elowl.profile import Profile
    from elowl.reasoner import Reasoner
    from elowl.release.differences import Difference
    from elowl.release.ontology import OntologyFile
    from elowl.results.answers import Answers
    from elowl.results.class_hierarchy import ClassHierarchy
    from elowl.services.sync import sync_reasoner, sync_reasoner_hermit, sync_reasoner_pellet
    from elowl.validation.result import Validation

__version__ = "0.1.0"
__all__ = [
    "Answers",
    "ClassHierarchy",
    "Comparison",
    "Difference",
    "ElowlError",
    "EngineError",
    "Explanation",
    "IncompleteWarning",
    "InconsistentOntologyError",
    "LoadError",
    "MappingWarning",
    "OntologyFile",
    "Profile",
    "QueryError",
    "QueryWarning",
    "Reasoner",
    "ReasonerTimeout",
    "Validation",
    "ValidationError",
    "sync_reasoner",
    "sync_reasoner_hermit",
    "sync_reasoner_pellet",
]

# Imported on first use, so that the command starts at once.
_HOMES = {
    "Answers": "elowl.results.answers",
    "ClassHierarchy": "elowl.results.class_hierarchy",
    "Comparison": "elowl.comparison",
    "Difference": "elowl.release.differences",
    "Explanation": "elowl.explanation",
    "InconsistentOntologyError": "elowl.errors",
    "OntologyFile": "elowl.release.ontology",
    "Profile": "elowl.profile",
    "Reasoner": "elowl.reasoner",
    "Validation": "elowl.validation.result",
    "sync_reasoner": "elowl.services.sync",
    "sync_reasoner_hermit": "elowl.services.sync",
    "sync_reasoner_pellet": "elowl.services.sync",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'elowl' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
