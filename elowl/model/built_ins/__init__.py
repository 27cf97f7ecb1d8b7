"""SWRL's built-ins for comparison, arithmetic, Booleans, strings, dates and URIs.

A built-in is a relation between data values. Most are functions whose result is the first argument.
Arguments of the wrong type, or a division by zero, are in no relation: the atom is false.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Final

from elowl.model.built_ins import dates, numbers, strings
from elowl.model.built_ins.definition import BuiltIn, function, known_value, test
from elowl.model.expressions import Literal
from elowl.model.values import from_python
from elowl.model.xsd.order import compare, equal
from elowl.model.xsd.patterns import compiled
from elowl.model.xsd.spaces import UNDEFINED, Space, Text, TooLarge, Value

__all__ = ["TooLarge", "can_evaluate", "is_known", "pattern_fault", "solutions"]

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


def pattern_fault(name: str, arguments: Sequence[Literal | None]) -> str | None:
    """What is wrong with a built-in's regular expression, if it has one and that is among the constants."""
    if name not in strings.PATTERN_PLACES:
        return None
    given = [arguments[place] for place in strings.PATTERN_PLACES[name] if place < len(arguments)]
    texts = [each.lexical for each in given if each is not None]
    try:
        if texts and len(texts) == len(given):
            compiled(texts[0], "".join(texts[1:]))
    except (ValueError, TooLarge) as error:
        return str(error)
    return None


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
    except UNDEFINED:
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


def _compared(literal: Literal) -> Value:
    """The value that a comparison sees. XPath promotes a URI to a string."""
    value = known_value(literal)
    return (Space.TEXT, Text(value[1])) if value[0] is Space.URI else value


def _equal(first: Literal, second: Literal) -> bool:
    try:
        return equal(_compared(first), _compared(second), True)
    except ValueError:
        return first == second


def _comparison(relation: Callable[[Any, Any], bool]) -> BuiltIn:
    return test(lambda first, second: relation(compare(_compared(first), _compared(second), True), 0), 2)


def _negation(literal: Literal) -> Literal:
    space, truth = known_value(literal)
    if space is not Space.BOOLEAN:
        raise ValueError(literal)
    return from_python(not truth)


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
