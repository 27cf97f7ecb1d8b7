"""Whether a value is in a data range. The answer is None if an unknown datatype or a misspelling hides it."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache, partial
from typing import Final, TypeAlias, assert_never

from elowl.helpers.memo import Memo
from elowl.model.expressions import DataAnd, DataNot, DataOneOf, DataOr, DataRange, Datatype, Facets, Literal
from elowl.model.facets import facet_test, is_decided_facet
from elowl.model.ids import OWL, RDFS
from elowl.model.values import identity
from elowl.model.xsd.literals import SPACES, STRING, is_in, value_of
from elowl.model.xsd.spaces import Space, Value

ANY_VALUE: Final = Datatype(RDFS + "Literal")

Element: TypeAlias = Value | Literal
"""A value, or a literal whose value is not known."""
Test: TypeAlias = Callable[[Element], bool | None]


class Irrational(Fraction):
    """Stands for an irrational number that is very near this one. No literal has such a value."""


def contains(data_range: DataRange, literal: Literal) -> bool | None:
    """Whether a literal's value is in a range, or None if that cannot be told."""
    if literal.datatype == STRING and type(data_range) is Datatype and data_range.iri == STRING:
        return True
    return test_of(data_range)(value_of(literal) or literal)


@lru_cache(maxsize=4096)
def test_of(data_range: DataRange) -> Test:
    """`contains` for one range, with its bounds and its listed values read only once."""
    match data_range:
        case Datatype(iri):
            return (lambda _: True) if data_range == ANY_VALUE else partial(_has, iri)
        case DataOneOf(literals):
            listed = [value_of(literal) or literal for literal in literals]
            has_unknown = any(isinstance(each, Literal) for each in listed)
            return partial(_is_listed, frozenset(map(identity, listed)), has_unknown)
        case DataAnd(operands) | DataOr(operands):
            return partial(_connected, list(map(test_of, operands)), isinstance(data_range, DataOr))
        case DataNot(operand):
            test = test_of(operand)
            return lambda element: None if (verdict := test(element)) is None else not verdict
        case Facets(base, facets):
            return partial(_connected, [test_of(base), *(_facet_test(*facet) for facet in facets)], False)
        case _:
            assert_never(data_range)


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


def _has(iri: str, element: Element) -> bool | None:
    if isinstance(element, Literal):
        return True if iri == element.datatype and iri not in SPACES else None
    if iri not in SPACES:
        return None
    return iri == OWL + "real" if type(element[1]) is Irrational else is_in(iri, element)


def _is_listed(keys: frozenset[object], has_unknown: bool, element: Element) -> bool | None:
    if identity(element) in keys:
        return True
    return None if has_unknown or (keys and isinstance(element, Literal)) else False


def _connected(tests: Iterable[Test], decisive: bool, element: Element) -> bool | None:
    """A union if True is the decisive answer, or else an intersection."""
    result: bool | None = not decisive
    for test in tests:
        if (verdict := test(element)) is decisive:
            return decisive
        if verdict is None:
            result = None
    return result


def _facet_test(facet: str, bound: Literal) -> Test:
    def in_space(space: Space) -> Callable[[Value], bool | None]:
        return facet_test(facet, bound) if is_decided_facet(space, facet, bound) else lambda _: None

    tests = Memo(in_space)
    return lambda element: None if isinstance(element, Literal) else tests[element[0]](element)
