"""Membership, size, inclusion and disjointness for the data ranges of OWL 2.

membership   whether a value is in a range
cells        the pieces that datatypes and facets cut a value space into
members      a range's values, cell by cell, from which all else here follows
texts        some texts that match a pattern
"""

from functools import lru_cache
from itertools import islice
from typing import Final

from elowl.model.datatypes.members import Members
from elowl.model.datatypes.membership import ANY_VALUE, contains, is_decided
from elowl.model.expressions import DataAnd, DataNot, DataOneOf, DataRange, Datatype
from elowl.model.ids import OWL, RDF, XSD
from elowl.model.xsd.literals import value_of

__all__ = [
    "ANY_VALUE",
    "contains",
    "disjoint",
    "is_decided",
    "is_el",
    "is_empty",
    "is_vast",
    "size",
    "subsumes",
]

_EL: Final = {
    ANY_VALUE.iri,
    *(RDF + name for name in ("PlainLiteral", "XMLLiteral")),
    *(OWL + name for name in ("real", "rational")),
    *(XSD + name for name in ("decimal", "integer", "nonNegativeInteger", "dateTime", "dateTimeStamp")),
    *(XSD + name for name in ("string", "normalizedString", "token", "Name", "NCName", "NMTOKEN")),
    *(XSD + name for name in ("hexBinary", "base64Binary", "anyURI")),
}


@lru_cache(maxsize=4096)
def size(data_range: DataRange, most: int) -> int | None:
    """How many values a range has, or `most` if it has more.

    It is None if that cannot be told, which takes one of the open tests of `members`, an ill-formed literal,
    or a count of the texts of a small length.
    """
    members = Members(data_range)
    found = []
    for literal in islice(members, most):
        if literal is None:
            return most
        found.append(literal)
    if len(found) > 1 and any(value_of(literal) is None for literal in found):
        return None  # Two spellings of an unknown datatype may be one value.
    return len(found) if len(found) == most or members.is_exhaustive else None


def is_empty(data_range: DataRange) -> bool | None:
    """Whether a range has no value, or None if that cannot be told."""
    return None if (found := size(data_range, 1)) is None else found == 0


@lru_cache(maxsize=4096)
def is_vast(data_range: DataRange) -> bool:
    """True only if a range has a billion values or more, apart from the few that it names to leave out."""
    return Members(data_range).has_vast_cell()


def subsumes(general: DataRange, specific: DataRange) -> bool:
    """True only if every value of `specific` is certainly in `general`."""
    return general in (specific, ANY_VALUE) or disjoint(specific, DataNot(general))


def disjoint(first: DataRange, second: DataRange) -> bool:
    """True only if the two ranges certainly share no value."""
    return is_empty(first if first == second else DataAnd((first, second))) is True


def is_el(data_range: DataRange) -> bool:
    """Whether OWL 2 EL allows a range. For those that it does, this module's answers are exact."""
    match data_range:
        case Datatype(iri):
            return iri in _EL
        case DataOneOf((literal,)):
            return value_of(literal) is not None
        case DataAnd(operands):
            return all(map(is_el, operands))
    return False
