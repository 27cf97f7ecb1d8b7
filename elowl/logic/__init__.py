"""Reasoning about the axioms alone: normalisation, roles, relevance and completeness."""
