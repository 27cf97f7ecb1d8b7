"""Parses the expressions of FILTER and ORDER BY into functions of a row."""

import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Final

from elowl.errors import QueryError
from elowl.model.values import from_python
from elowl.names.names import Kind
from elowl.names.spelling import Form
from elowl.sparql.functions import FUNCTIONS, regex
from elowl.syntax.cells import (
    FALSE,
    TRUE,
    Bindings,
    Cell,
    Formula,
    Undefined,
    calculate,
    compare,
    equal,
    truth_or_none,
)
from elowl.syntax.reader import NAME_TYPES, Reader
from elowl.syntax.tokens import Token, Type

_COMPARISONS: Final[dict[str, Callable[[Cell, Cell], bool]]] = {
    "=": equal,
    "!=": lambda left, right: not equal(left, right),
    "<": partial(compare, operator.lt),
    "<=": partial(compare, operator.le),
    ">": partial(compare, operator.gt),
    ">=": partial(compare, operator.ge),
}
_ZERO: Final = from_python(0)


def read_constraint(reader: Reader) -> tuple[Formula, list[Token]]:
    """A variable, a call or an expression in parentheses, and the variables that it mentions."""
    start = reader.position
    formula = _operand(reader)
    return formula, [token for token in reader.tokens[start : reader.position] if token.type is Type.VARIABLE]


def _expression(reader: Reader) -> Formula:
    alternatives = [[_comparison(reader)]]
    while connective := reader.accept("&&", "||"):
        if connective.text == "||":
            alternatives.append([])
        alternatives[-1].append(_comparison(reader))
    return _junction([_junction(parts, decisive=False) for parts in alternatives], decisive=True)


def _junction(parts: Sequence[Formula], *, decisive: bool) -> Formula:
    """`||` or `&&`: one part with the decisive truth value settles it, even if another has none."""

    def evaluate(row: Bindings) -> Cell:
        truths = {truth_or_none(part, row) for part in parts}
        if decisive not in truths and None in truths:
            raise Undefined
        return TRUE if (decisive in truths) == decisive else FALSE

    return parts[0] if len(parts) == 1 else evaluate


def _choice(condition: Formula, then: Formula, otherwise: Formula) -> Formula:
    def evaluate(row: Bindings) -> Cell:
        truth = truth_or_none(condition, row)
        if truth is None:
            raise Undefined
        return (then if truth else otherwise)(row)

    return evaluate


def _negation(formula: Formula) -> Formula:
    return _choice(formula, lambda row: FALSE, lambda row: TRUE)


def _relation(sign: str, left: Formula, right: Formula) -> Formula:
    holds = _COMPARISONS[sign]
    return lambda row: TRUE if holds(left(row), right(row)) else FALSE


def _comparison(reader: Reader) -> Formula:
    left = _arithmetic(reader)
    if sign := reader.accept(*_COMPARISONS):
        return _relation(sign.text, left, _arithmetic(reader))
    if not reader.at("in", "not"):
        return left
    negated = reader.accept("not")
    reader.expect("in", "IN")
    member = _junction([_relation("=", left, option) for option in _arguments(reader)], decisive=True)
    return _negation(member) if negated else member


def _arithmetic(reader: Reader) -> Formula:
    summands = [("+", [("*", _operand(reader))])]
    while sign := reader.accept("+", "-", "*", "/"):
        if sign.text in "+-":
            summands.append((sign.text, []))
        summands[-1][1].append((sign.text, _operand(reader)))
    return _folded([(sign, _folded(factors)) for sign, factors in summands])


def _folded(steps: Sequence[tuple[str, Formula]]) -> Formula:
    """Apply each operator in turn to the result so far. That of the first step is unused."""
    (_, first), *rest = steps

    def evaluate(row: Bindings) -> Cell:
        result = first(row)
        for sign, operand in rest:
            result = calculate(sign, result, operand(row))
        return result

    return evaluate if rest else first


def _operand(reader: Reader) -> Formula:
    token = reader.peek()
    if reader.at("exists", "not"):
        raise reader.error("EXISTS and NOT EXISTS are not supported")
    if token.type is Type.VARIABLE:
        return operator.itemgetter(reader.variable().name)
    if reader.accept("!", "+", "-"):
        with reader.nested():
            inner = _operand(reader)
        return _negation(inner) if token.text == "!" else lambda row: calculate(token.text, _ZERO, inner(row))
    if reader.accept("("):
        with reader.nested():
            inner = _expression(reader)
        reader.expect(")", "an operator or `)`")
        return inner
    if token.type in NAME_TYPES and reader.peek(1).text == "(":
        return _call(reader)
    value = _constant(reader)
    return lambda row: value


def _constant(reader: Reader) -> Cell:
    token = reader.peek()
    if reader.at_literal() or token.type is Type.QUOTED:
        return reader.literal()
    if token.type not in NAME_TYPES:
        raise reader.unexpected("a variable, a literal, an individual or a function")
    name = reader.name_of(token)
    datatype = None if name.form is Form.SHORT else reader.names.datatype(name, known=True)
    if datatype and not reader.is_entity(token, Kind.INDIVIDUAL):
        reader.take()
        return datatype
    return reader.names.terms.iri(reader.entity(Kind.INDIVIDUAL)) or token.text


def _arguments(reader: Reader) -> list[Formula]:
    # A call takes more of Python's stack than a pair of parentheses, so it counts twice.
    with reader.nested(), reader.nested():
        return reader.arguments(partial(_expression, reader))


def _call(reader: Reader) -> Formula:
    token = reader.take()
    name = token.key if token.type is Type.WORD else reader.datatype_of(token)
    if name != "if" and name not in FUNCTIONS:
        raise reader.error(f"the function {token.text} is not supported", token)
    arguments = _arguments(reader)
    apply, least, most = FUNCTIONS.get(name or "") or (None, 3, 3)
    if not least <= len(arguments) <= most:
        wanted = f"{least} argument{'s' * (least != 1)}" if least == most else f"{least} or {most} arguments"
        raise reader.error(f"{token.text} takes {wanted}, not {len(arguments)}", token)
    if apply is None:
        return _choice(*arguments)
    if name == "regex":
        _check_regex(reader, token, arguments[1:])
    return lambda row: apply(*[argument(row) for argument in arguments])


def _check_regex(reader: Reader, token: Token, arguments: Sequence[Formula]) -> None:
    """Report a constant pattern's fault now, where its place is known."""
    try:
        texts = [getattr(argument({}), "lexical", "") for argument in arguments]
        regex(texts[0], "".join(texts[1:]))
    except (KeyError, Undefined, ArithmeticError):
        return
    except QueryError as error:
        raise reader.error(str(error), token) from None
