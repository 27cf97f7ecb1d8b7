"""The number in a cardinality restriction."""

from typing import Final

from elowl.model.expressions import Literal
from elowl.model.values import Space, value_of

_MAX_DIGITS: Final = 100


def natural_number(literal: Literal) -> int | None:
    """The literal's value if that is a whole number from 0 up, as "2.0"^^xsd:decimal is. Else None.

    Bare digits count whatever their datatype, since people write them so.
    """
    text = literal.lexical.strip().removeprefix("+")
    if len(text) >= _MAX_DIGITS:
        return None
    if text.isdecimal():
        return int(text)
    match value_of(literal):
        case (Space.REAL, number) if number >= 0 and number.denominator == 1:
            return int(number)
    return None
