"""Membership, inclusion and disjointness for the data ranges of OWL 2."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, Final

from elowl.model.expressions import DataAnd, DataNot, DataOneOf, DataOr, DataRange, Datatype, Facets, Literal
from elowl.model.facets import is_decided_facet, satisfies
from elowl.model.ids import OWL, RDF, RDFS, XSD
from elowl.model.values import (
    INTEGER_BOUNDS,
    LANG_STRING,
    SPACES,
    STRING_PATTERNS,
    Space,
    value_key,
    value_of,
)
from elowl.model.xsd.literals import is_in

ANY_VALUE: Final = Datatype(RDFS + "Literal")

_EL: Final = {
    ANY_VALUE.iri,
    *(RDF + name for name in ("PlainLiteral", "XMLLiteral")),
    *(OWL + name for name in ("real", "rational")),
    *(XSD + name for name in ("decimal", "integer", "nonNegativeInteger", "dateTime", "dateTimeStamp")),
    *(XSD + name for name in ("string", "normalizedString", "token", "Name", "NCName", "NMTOKEN")),
    *(XSD + name for name in ("hexBinary", "base64Binary", "anyURI")),
}

_CHAINS: Final = (
    (OWL + "real", OWL + "rational", XSD + "decimal", XSD + "integer"),
    (RDF + "PlainLiteral", *STRING_PATTERNS),
    (RDF + "PlainLiteral", LANG_STRING),
    (XSD + "dateTime", XSD + "dateTimeStamp"),
    (XSD + "duration", XSD + "dayTimeDuration"),
    (XSD + "duration", XSD + "yearMonthDuration"),
)
"""Datatypes of one value space, each a proper subset of the one before."""


def _including(iri: str) -> frozenset[str]:
    """The datatypes that include a datatype, the bounds of integers aside."""
    iri = XSD + "integer" if iri in INTEGER_BOUNDS else iri
    return frozenset(next((chain[: chain.index(iri) + 1] for chain in _CHAINS if iri in chain), [iri]))


@dataclass(frozen=True, slots=True)
class _Region:
    """An intersection of datatypes and facets: one of the alternatives that a range is the union of.

    A bound is a number and 0 if it is included. If not, it has 1 as a lower bound and -1 as an upper one.
    """

    space: Space | None = None
    types: frozenset[str] = frozenset()
    low: tuple[Any, int] = (-math.inf, 0)
    high: tuple[Any, int] = (math.inf, 0)
    conditions: frozenset[DataRange] = frozenset()
    """The ranges that it is inside, but that the fields above do not capture."""
    values: frozenset[Literal] | None = None
    """If it is finite, values among which all of its own are."""


_MAX_REGIONS: Final = 256
_BOUNDS: Final = {
    XSD + "minInclusive": ("low", 0),
    XSD + "minExclusive": ("low", 1),
    XSD + "maxInclusive": ("high", 0),
    XSD + "maxExclusive": ("high", -1),
}


def contains(data_range: DataRange, literal: Literal) -> bool | None:
    """Whether a literal's value is in a range; None if an unknown datatype or a misspelling hides it."""
    match data_range:
        case Datatype(iri):
            return _has(iri, literal)
        case DataOneOf(values):
            return _any(_equal(literal, other) for other in values)
        case DataAnd(operands):
            return _all(contains(operand, literal) for operand in operands)
        case DataOr(operands):
            return _any(contains(operand, literal) for operand in operands)
        case DataNot(operand):
            return _not(contains(operand, literal))
        case Facets(base, facets):
            return _all([contains(base, literal), *(satisfies(literal, *facet) for facet in facets)])


def subsumes(general: DataRange, specific: DataRange) -> bool:
    """True only if every value of `specific` is certainly in `general`."""
    return general == specific or all(_covers(general, region) for region in _regions(specific))


def disjoint(first: DataRange, second: DataRange) -> bool:
    """True only if the two ranges certainly share no value."""
    return not _regions(DataAnd((first, second)))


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


def is_decided(data_range: DataRange) -> bool:
    """Whether `contains` has an answer for every well-formed literal of a known datatype."""
    match data_range:
        case Datatype(iri):
            return data_range == ANY_VALUE or iri in SPACES
        case DataOneOf(values):
            return all(value_of(value) is not None for value in values)
        case DataAnd(operands) | DataOr(operands):
            return all(map(is_decided, operands))
        case DataNot(operand):
            return is_decided(operand)
        case Facets(base, facets):
            return base.iri in SPACES and all(is_decided_facet(SPACES[base.iri], *facet) for facet in facets)


def _not(verdict: bool | None) -> bool | None:
    return None if verdict is None else not verdict


def _any(verdicts: Iterable[bool | None]) -> bool | None:
    seen = set(verdicts)
    return True if True in seen else None if None in seen else False


def _all(verdicts: Iterable[bool | None]) -> bool | None:
    return _not(_any(map(_not, verdicts)))


def _equal(first: Literal, second: Literal) -> bool | None:
    if value_key(first) == value_key(second):
        return True
    return None if value_of(first) is None or value_of(second) is None else False


def _has(iri: str, literal: Literal) -> bool | None:
    if iri == ANY_VALUE.iri:
        return True
    if iri not in SPACES:
        return True if iri == literal.datatype else None
    value = value_of(literal)
    return None if value is None else is_in(iri, value)


@lru_cache(maxsize=4096)
def _regions(data_range: DataRange) -> tuple[_Region, ...]:
    """Regions whose union includes the range, leaving out those that are certainly empty."""
    undecided = (_Region(conditions=frozenset({data_range})),)
    match data_range:
        case Datatype(iri):
            if iri not in SPACES:
                return (_Region(),) if data_range == ANY_VALUE else undecided
            least, most = INTEGER_BOUNDS.get(iri, (None, None))
            low, high = (-math.inf if least is None else least, 0), (math.inf if most is None else most, 0)
            truths = frozenset(Literal(text, iri) for text in ("true", "false"))
            finite = truths if SPACES[iri] is Space.BOOLEAN else None
            return (_Region(SPACES[iri], _including(iri), low, high, values=finite),)
        case DataOneOf(values):
            return tuple(_Region(values=frozenset({value})) for value in values)
        case DataOr(operands):
            return tuple(region for operand in operands for region in _regions(operand))
        case DataAnd(operands):
            regions: tuple[_Region, ...] = (_Region(),)
            for operand in operands:
                others = _regions(operand)
                if len(regions) > 1 and len(regions) * len(others) > _MAX_REGIONS:
                    others = (_Region(conditions=frozenset({operand})),)
                regions = tuple(filter(None, (_meet(a, b) for a in regions for b in others)))
            return regions
        case DataNot(DataNot(operand)):
            return _regions(operand)
        case DataNot(operand):
            return () if _covers(operand, _Region()) else undecided
        case Facets(base, facets):
            regions = _regions(base)
            for facet in facets:
                regions = tuple(filter(None, (_meet(r, _facet_region(base, r, *facet)) for r in regions)))
            return regions


def _facet_region(base: Datatype, region: _Region, facet: str, bound: Literal) -> _Region:
    match value_of(bound):
        case (Space.REAL, number) if region.space is Space.REAL and facet in _BOUNDS:
            side, openness = _BOUNDS[facet]
            return _Region(low=(number, openness)) if side == "low" else _Region(high=(number, openness))
    return _Region(conditions=frozenset({Facets(base, ((facet, bound),))}))


def _meet(a: _Region, b: _Region) -> _Region | None:
    """The intersection of two regions, or None if it is certainly empty."""
    types = a.types | b.types
    if (a.space and b.space and a.space is not b.space) or {LANG_STRING, XSD + "string"} <= types:
        return None
    low, high = max(a.low, b.low), min(a.high, b.high)
    if XSD + "integer" in types:
        if low[0] != -math.inf:
            low = (math.floor(low[0]) + 1 if low[1] else math.ceil(low[0]), 0)
        if high[0] != math.inf:
            high = (math.ceil(high[0]) - 1 if high[1] else math.floor(high[0]), 0)
    if low > high:
        return None
    conditions = a.conditions | b.conditions
    values = b.values if a.values is None else a.values
    if a.values is not None and b.values is not None:
        conditions |= {DataOneOf(tuple(b.values))}
    if values is None and low == high:
        point = Fraction(low[0])
        values = frozenset({Literal(f"{point.numerator}/{point.denominator}", OWL + "rational")})
    region = _Region(a.space or b.space, types, low, high, conditions, values)
    if values is not None:
        region = replace(region, values=frozenset(value for value in values if _may_hold(region, value)))
        return region if region.values else None
    bare = replace(region, conditions=frozenset(c for c in conditions if not isinstance(c, DataNot)))
    return None if any(isinstance(c, DataNot) and _covers(c.operand, bare) for c in conditions) else region


def _may_hold(region: _Region, literal: Literal) -> bool:
    match value_of(literal):
        case (Space.REAL, number) if not region.low <= (number, 0) <= region.high:
            return False
    ranges = [*map(Datatype, region.types), *region.conditions]
    return all(contains(each, literal) is not False for each in ranges)


def _covers(general: DataRange, region: _Region) -> bool:
    """Whether a range certainly includes a region."""
    if general == ANY_VALUE or general in region.conditions:
        return True
    if region.values is not None and all(contains(general, value) for value in region.values):
        return True
    match general:
        case DataAnd(operands):
            return all(_covers(operand, region) for operand in operands)
        case DataOr(operands):
            return any(_covers(operand, region) for operand in operands)
        case DataNot(operand):
            return not any(_meet(region, other) for other in _regions(operand))
        case Datatype() | Facets():
            return any(
                outer.space is region.space
                and outer.types <= region.types
                and outer.low <= region.low
                and region.high <= outer.high
                and outer.conditions <= region.conditions
                for outer in _regions(general)
            )
    return False
