"""Queries over coded data, answered from a store's class hierarchy without the terminology's axioms.

Data is *coded* if each individual has at most one class of the terminology, its code, and no edge of a
property that the terminology's axioms have. Findings coded in SNOMED CT are the usual case. If the axioms
are Horn and name no individual, no two individuals can then bear on each other's classes: a model of the
whole is the asserted edges beside one model of each code. So an individual is in a class expression of the
terminology if and only if its code is a subclass of it, which the store knows already.
"""
