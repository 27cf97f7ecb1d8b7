"""The values that a data property can have, and when the engine can reason about an unknown one."""

from collections.abc import Collection, Iterable
from typing import Final

from elowl.logic.caveats import is_vast
from elowl.logic.theory import Theory
from elowl.model import datatypes
from elowl.model.expressions import DataAnd, DataNot, Literal
from elowl.model.ids import THING, TOP_DATA_PROPERTY, Node, Role
from elowl.model.terms import Terms

DEPENDS_ON_VALUES: Final = "the answer may depend on which values a data property can have"
"""The caveat of a result that was found with an unknown value which is not arbitrary."""


def unknown_value(terms: Terms, number: int = 0) -> Node:
    """A data value of which nothing is known: it passes no test of a range, and differs from no other."""
    return terms.value(Literal(str(number), "urn:elowl:any-value"))


def stated_range(theory: Theory, roles: Iterable[Role]) -> DataAnd:
    """The values that the range axioms allow all of some data properties."""
    form, wanted = theory.form, set(roles)
    ranges = (
        form.implied_ranges[head][0]
        for inverse, premise, head in form.restrictions
        if premise == THING and head in form.implied_ranges and wanted & theory.roles.below(-inverse)
    )
    return DataAnd((datatypes.ANY_VALUE, *dict.fromkeys(ranges)))


def is_arbitrary(theory: Theory, roles: Collection[Role], values: DataAnd) -> bool:
    """Whether no more follows from having one of the values for these properties than from an unknown one.

    The values must be within `stated_range`. Some real value behaves just as the unknown one does if none
    passes a test that an axiom makes, no functional property makes one equal to an implied value, and there
    are enough of them to avoid those that are implied or are keys.
    """
    form, below = theory.form, theory.roles.below
    tests = (
        form.tested_ranges[filler][0]
        for role, filler, _ in form.restrictions
        if filler in form.tested_ranges and not below(role).isdisjoint(roles)
    )
    outside = set(map(DataNot, values.operands))
    if not all(test in outside or datatypes.disjoint(values, test) for test in tests):
        return False
    implied = {rule.role for rule in form.existentials if rule.filler in form.implied_ranges}
    if any(below(sup) & implied for sup in form.functional_data if not below(sup).isdisjoint(roles)):
        return False
    if TOP_DATA_PROPERTY in roles:
        return False
    proper = [operand for operand in values.operands if operand != datatypes.ANY_VALUE]
    if is_vast(proper[0] if len(proper) == 1 else values):
        return True
    return not (implied or form.keys) and datatypes.size(values, 2) == 2
