"""The owlready2 exception that elowl's own inconsistency error derives from."""

from owlready2 import OwlReadyInconsistentOntologyError

__all__ = ["OwlReadyInconsistentOntologyError"]
