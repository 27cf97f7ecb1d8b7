"""The exceptions and the warning that elowl raises."""

from functools import cache
from typing import TYPE_CHECKING, Any


class ElowlError(Exception):
    """The root of every error that elowl raises on purpose."""


class LoadError(ElowlError):
    """A source or a mapping could not be read. Nothing of it was kept."""


class QueryError(ElowlError):
    """A query, a name or a class expression is malformed, unknown or unsupported."""


class ValidationError(ElowlError):
    """An ontology is not fit for release: an entity is unsatisfiable, or an equivalence is not allowed."""


class EngineError(ElowlError):
    """The engine is missing, ran out of room or failed."""


class ReasonerTimeout(EngineError):
    """A call ran past the Reasoner's `timeout`. The Reasoner is still usable."""


class QueryWarning(UserWarning):
    """The answers are right, but probably not what was meant, or some rows were left out."""


class IncompleteWarning(UserWarning):
    """Every answer given is certain, but some may be missing."""


class MappingWarning(UserWarning):
    """A mapping, or a table that it reads, probably does not say what was meant."""


if TYPE_CHECKING:

    class InconsistentOntologyError(ElowlError):
        individuals: tuple[str, ...]

        def __init__(self, message: str, individuals: tuple[str, ...] = ()) -> None: ...


@cache
def _inconsistent_ontology_error() -> type:
    from owlready2 import OwlReadyInconsistentOntologyError

    class InconsistentOntologyError(ElowlError, OwlReadyInconsistentOntologyError):  # type: ignore[misc]
        """The knowledge base has no model. `individuals` holds the IRIs of those concerned."""

        __qualname__ = "InconsistentOntologyError"

        def __init__(self, message: str, individuals: tuple[str, ...] = ()) -> None:
            super().__init__(message)
            self.individuals = individuals

    return InconsistentOntologyError


def __getattr__(name: str) -> Any:
    # This one class also derives from owlready2's, so it is made on first use: `elowl --help`
    # should not pay for importing owlready2.
    if name == "InconsistentOntologyError":
        return _inconsistent_ontology_error()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
