"""How elowl's answers compare with owlready2's stored data, and with HermiT's inferences."""

from elowl.comparison.result import Comparison, Count, Disagreement

__all__ = ["Comparison", "Count", "Disagreement"]
