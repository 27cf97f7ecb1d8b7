"""A theory and its assertions together: equality, consistency, negation and answers, on any engine."""
