"""IRIs and literals as SPARQL's operators see them: their truth, equality, order and arithmetic."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, Final, TypeAlias, TypeGuard

from elowl.model.expressions import Literal
from elowl.model.ids import LITERALS, XSD, Node
from elowl.model.terms import Terms
from elowl.model.values import INTEGER_BOUNDS, STRING, Space, from_python, is_decimal, value_of

Cell: TypeAlias = str | Literal
"""An IRI, a blank node as `_:label`, or a literal."""
Bindings: TypeAlias = Mapping[str, Cell]
Formula: TypeAlias = Callable[[Bindings], Cell]
Number: TypeAlias = int | Fraction | float

UNBOUND: Final = 0
"""The id in a row's cell that holds nothing."""

TRUE: Final = from_python(True)
FALSE: Final = from_python(False)

_NUMERIC: Final = (Space.REAL, Space.FLOAT, Space.DOUBLE)
_TIMES: Final = (Space.DATE_TIME, Space.DATE)
_ARITHMETIC: Final = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}

_value_of = lru_cache(maxsize=1024)(value_of)


class Undefined(Exception):
    """An operator has no result for its operands: SPARQL's type error, which fails a FILTER."""


def cells(nodes: Iterable[Node], terms: Terms) -> dict[Node, Cell]:
    """The cell of each node but UNBOUND."""
    wanted = set(nodes) - {UNBOUND}
    found: dict[Node, Cell] = dict(terms.iris(wanted))
    for node in wanted - found.keys():
        found[node] = terms.literal(node) if node >= LITERALS else f"_:b{abs(node)}"
    return found


def is_iri(cell: Cell | None) -> TypeGuard[str]:
    return isinstance(cell, str) and not cell.startswith("_:")


def value_or_none(formula: Formula, bindings: Bindings) -> Cell | None:
    try:
        return formula(bindings)
    except (Undefined, ArithmeticError):
        return None


def truth_or_none(formula: Formula, bindings: Bindings) -> bool | None:
    """SPARQL's effective Boolean value, if there is one."""
    value = value_or_none(formula, bindings)
    match _value_of(value) if isinstance(value, Literal) else None:
        case (Space.TEXT, text):
            return bool(text.text)
        case (space, number) if space is Space.BOOLEAN or space in _NUMERIC:
            return bool(number) and number == number
        case _:
            return None


def passes(filters: Iterable[Formula], bindings: Bindings) -> bool:
    return all(truth_or_none(formula, bindings) for formula in filters)


def _comparable(cell: Cell) -> tuple[int, Any]:
    """A family, and a value that has an order within it. Family 0 is IRIs; 6 has no order."""
    if isinstance(cell, str):
        return (0, cell)
    if cell.datatype == STRING:
        return (2, (cell.lexical, ""))
    match _value_of(cell):
        case (space, number) if space in _NUMERIC:
            return (1, number)
        case (Space.TEXT, text):
            return (2, tuple(text))
        case (Space.BOOLEAN, truth):
            return (3, truth)
        case (space, moment) if space in _TIMES:
            return (4 + _TIMES.index(space), moment.local - (moment.offset or 0))
        case (space, value):
            return (6, (space.value, repr(value)))
        case _:
            return (6, (cell.datatype, cell.lexical))


def _promoted(left: Any, right: Any) -> tuple[Any, Any]:
    return (float(left), float(right)) if float in (type(left), type(right)) else (left, right)


def equal(left: Cell, right: Cell) -> bool:
    (family, first), (other, second) = _comparable(left), _comparable(right)
    return family == other and bool(operator.eq(*_promoted(first, second)))


def compare(test: Callable[[Any, Any], bool], left: Cell, right: Cell) -> bool:
    (family, first), (other, second) = _comparable(left), _comparable(right)
    if family != other or family in (0, 6) or (family == 2 and first[1] != second[1]):
        raise Undefined
    return test(*_promoted(first, second))


def order_key(cell: Cell | None) -> tuple[int, Any]:
    """A total order: no value, IRIs, numbers, strings, Booleans, times, then the rest."""
    if cell is None:
        return (-1, 0)
    family, value = _comparable(cell)
    return (family, value) if value == value else (7, 0)


def ranks(cell: Mapping[Node, Cell]) -> dict[Node, int]:
    """Each node's place in that order, after UNBOUND."""
    iris = {node: value for node, value in cell.items() if isinstance(value, str)}
    literals = {
        node: (order_key(value), value.datatype, value.lexical)
        for node, value in cell.items()
        if isinstance(value, Literal)
    }
    nodes = [UNBOUND, *sorted(iris, key=iris.__getitem__), *sorted(literals, key=literals.__getitem__)]
    return dict(zip(nodes, range(len(nodes)), strict=True))


def is_number(cell: Cell) -> bool:
    return _comparable(cell)[0] == 1


def number(cell: Cell) -> Number:
    """An int for an integer type, a Fraction for a decimal and a float for the floating-point types."""
    family, value = _comparable(cell)
    if family != 1 or isinstance(cell, str):
        raise Undefined
    return value if isinstance(value, float) or cell.datatype in INTEGER_BOUNDS else Fraction(value)


def from_number(value: Number) -> Literal:
    if isinstance(value, float):
        return Literal(repr(value), XSD + "double") if math.isfinite(value) else from_python(value)
    if isinstance(value, Fraction) and is_decimal(value):
        short = Decimal(value.numerator) / value.denominator
        if short == value:
            return from_python(short)
    return from_python(value)


def calculate(sign: str, left: Cell, right: Cell) -> Literal:
    first, second = _promoted(number(left), number(right))
    if sign == "/" and isinstance(first, float) and second == 0:
        return from_number(first * math.copysign(math.inf, second))
    if sign == "/" and isinstance(first, int):
        first = Fraction(first)
    return from_number(_ARITHMETIC[sign](first, second))
