"""SWRL's built-ins for comparison, arithmetic, Booleans, strings, dates and URIs.

A built-in is a relation between data values. Most are functions whose result is the first argument.
Arguments of the wrong type, or a division by zero, are in no relation: the atom is false.
"""

import operator
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Final

from elowl.model.built_ins import dates, numbers, strings
from elowl.model.built_ins.definition import BuiltIn, TooLarge, function, test
from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import Space, from_python, value_key, value_of

__all__ = ["TooLarge", "can_evaluate", "is_known", "solutions"]

MAX_LENGTH: Final = 1_000_000
"""The most characters of a computed value."""


def is_known(name: str, arguments: int) -> bool:
    """Whether there is a built-in of this local name that takes so many arguments."""
    return name in _BUILT_INS and arguments in _BUILT_INS[name].arities


def can_evaluate(name: str, bound: Sequence[bool]) -> bool:
    """Whether the other arguments can be computed from those that are `bound`."""
    built_in = _BUILT_INS[name]
    if all(bound) or (built_in.results is not None and all(bound[1:])):
        return True
    return built_in.parts is not None and bound[0]


def solutions(name: str, arguments: Sequence[Literal | None]) -> list[tuple[Literal, ...]]:
    """The tuples of the relation that agree with the arguments, of which None is unknown."""
    found = []
    try:
        for row in _candidates(_BUILT_INS[name], arguments):
            pairs = list(zip(arguments, row, strict=True))
            if any(given is None and len(made.lexical) > MAX_LENGTH for given, made in pairs):
                raise TooLarge
            if all(given is None or given is made or _equal(given, made) for given, made in pairs):
                found.append(tuple(given or made for given, made in pairs))
    except (ValueError, ArithmeticError, re.error):
        return []
    return found


def _candidates(built_in: BuiltIn, arguments: Sequence[Literal | None]) -> Iterator[Sequence[Literal]]:
    first = arguments[0]
    rest = [argument for argument in arguments[1:] if argument is not None]
    if built_in.results is not None and len(rest) == len(arguments) - 1:
        yield from ((result, *rest) for result in built_in.results(*rest))
    elif first is not None and built_in.parts is not None:
        yield (first, *built_in.parts(first)[: len(arguments) - 1])
    elif first is not None and built_in.holds is not None and built_in.holds(first, *rest):
        yield (first, *rest)


def _comparable(first: Literal, second: Literal) -> tuple[Any, Any]:
    """Two values of one ordered type, as XPath compares them. Any others are a ValueError."""
    match value_of(first), value_of(second):
        case (Space.TEXT, one), (Space.TEXT, other) if one.language == other.language:
            return one.text, other.text
        case (Space.BOOLEAN, one), (Space.BOOLEAN, other):
            return one, other
    if numbers.is_number(first):
        one, other = numbers.promoted(first, second)[1]
        return one, other
    return dates.comparable(first, second)


def _equal(first: Literal, second: Literal) -> bool:
    try:
        return bool(operator.eq(*_comparable(first, second)))
    except ValueError:
        return value_key(first) == value_key(second)


def _comparison(compare: Callable[[Any, Any], bool]) -> BuiltIn:
    return test(lambda first, second: compare(*_comparable(first, second)), 2)


def _negation(value: Literal) -> Literal:
    if value.datatype != XSD + "boolean" or (found := value_of(value)) is None:
        raise ValueError(value)
    return from_python(not found[1])


_BUILT_INS: Final[dict[str, BuiltIn]] = {
    "equal": BuiltIn(range(2, 3), results=lambda value: [value], parts=lambda value: [value]),
    "notEqual": test(lambda first, second: not _equal(first, second), 2),
    "lessThan": _comparison(operator.lt),
    "lessThanOrEqual": _comparison(operator.le),
    "greaterThan": _comparison(operator.gt),
    "greaterThanOrEqual": _comparison(operator.ge),
    "booleanNot": function(_negation, 2, parts=lambda value: [_negation(value)]),
    **numbers.BUILT_INS,
    **strings.BUILT_INS,
    **dates.BUILT_INS,
}
