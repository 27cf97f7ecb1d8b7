"""The values that a data property can have."""

from typing import Final

from elowl.logic.theory import Theory
from elowl.model import datatypes
from elowl.model.axioms import Range
from elowl.model.expressions import DataAnd, DataRange, Literal
from elowl.model.ids import Role

UNKNOWN_VALUE: Final = Literal("", "urn:elowl:any-value")
"""A data value of which nothing is known."""


def stated_range(theory: Theory, role: Role) -> DataAnd:
    """The values that the range axioms allow a data property."""
    stated = dict.fromkeys(axiom for _, axiom in theory.form.implied_ranges.values())
    ranges = (a.range for a in stated if isinstance(a, Range) and role in theory.roles.below(a.role))
    return DataAnd((datatypes.ANY_VALUE, *(found for found in ranges if isinstance(found, DataRange))))
