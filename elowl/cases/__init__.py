"""Reasoning by cases: what the engine leaves open is settled with models of the whole knowledge base.

    search      the questions, each with its budget
    candidates  proves or refutes what a model has and the engine's answers lack
    finder      finds a model or a contradiction, with `solver` making the choices
    chase       applies clauses to a `structure`: see `joins`, `choices`, `counting`, `witnesses`, `values`
    conflicts   tells `choices` which heads are ruled out
    copies      tests a structure that stands for an infinite model
    clauses     what `axioms`, `expressions` and `rules` translate the knowledge base to

docs/search.md describes the method.
"""

from elowl.cases.search import Search
from elowl.cases.verdict import Contradiction, Shortfall, Verdict

__all__ = ["Contradiction", "Search", "Shortfall", "Verdict"]
