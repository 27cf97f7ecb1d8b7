"""Rewriting of a conjunctive query into Q_P and Q_C."""
