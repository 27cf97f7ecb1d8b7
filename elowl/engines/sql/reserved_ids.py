"""The ids that exist only inside the database, beyond the ranges of `elowl.model.ids`."""

from typing import Final

from elowl.model.ids import FRESH, Concept, Role

CODED: Final = 1 << 48
"""From here to LITERALS: an individual of a mapped table, numbered by the database."""
CODED_TEXT: Final = 1 << 55
"""From here on: a string of a mapped table, numbered by the database."""
_DOMAINS: Final = 1 << 52


def domain(role: Role) -> Concept:
    """The concept of everything that has an asserted edge of the role."""
    return _DOMAINS + role


def is_domain(concept: Concept) -> bool:
    return concept >= _DOMAINS // 2


def is_implied(column: str) -> str:
    """The condition Aux of Lutz, Toman and Wolter: the column holds one of the folded model's constants."""
    return f"{column} BETWEEN {FRESH} AND {CODED - 1}"
