"""Why a tuple is an answer, or why an ontology is inconsistent."""

from elowl.explanation.result import Explanation

__all__ = ["Explanation"]
