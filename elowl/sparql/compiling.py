"""Turns expressions and aggregates into Python functions of rows.

An expression is compiled to give what its user needs: a truth value, a value, or the id of a term. So a term
that is only passed on keeps its spelling, and a value is spelt only if it is kept. A function raises one of
`UNDEFINED` where the expression has no result.
"""

import operator
import uuid
from collections.abc import Callable, Sequence, Set
from functools import partial
from typing import Any, Final, TypeAlias, TypeVar, assert_never

from elowl.helpers.memo import Memo
from elowl.model.expressions import Literal
from elowl.model.ids import Node, fresh
from elowl.model.queries import Row, Variable, picker
from elowl.model.xsd.casts import TARGETS
from elowl.model.xsd.literals import LANG_STRING
from elowl.model.xsd.order import compare
from elowl.model.xsd.spaces import UNDEFINED, Space
from elowl.sparql import functions
from elowl.sparql.algebra import Aggregate, Call, Constant, Exists, Expression, Operation, descendants
from elowl.sparql.functions import NAME, Operand, plain, string
from elowl.sparql.operands import Operands
from elowl.syntax.cells import UNBOUND, order_key

T = TypeVar("T")
Test: TypeAlias = Callable[[Row], bool]

_ORDERS: Final = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TRUTHS: Final = {truth: (Space.BOOLEAN, truth) for truth in (False, True)}
_LOGICAL: Final = {"!", "BOUND", "IN", "SAMETERM", *functions.TESTS}
"""The calls whose result is a truth value."""
_OF_TERMS: Final = {"IF", "COALESCE", "DATATYPE", "STRDT", "IRI", "URI", "BNODE", "UUID", "NOW"}
"""The calls whose result is a term."""
_RANDOM: Final = ("RAND", "UUID", "STRUUID", "BNODE")


class Compiler:
    """Compiles for rows over some variables. `exists` compiles a pattern.

    The `matched` variables tell one solution from another, however many results are bound to it.
    """

    def __init__(
        self,
        operands: Operands,
        variables: Sequence[Variable],
        matched: Set[Variable],
        exists: Callable[[Exists], Test],
    ) -> None:
        self._operands, self._exists = operands, exists
        self._places = {variable: place for place, variable in enumerate(variables)}
        self._solution = picker([place for place, variable in enumerate(variables) if variable in matched])

    def condition(self, expression: Expression) -> Test:
        """Whether a row passes a FILTER."""
        return self._remembered(expression, _or_else(self._test(expression), False))

    def binding(self, expression: Expression) -> Callable[[Row], Node]:
        """The id that BIND gives a row, which may be UNBOUND."""
        return self._remembered(expression, _or_else(self._node(expression), UNBOUND))

    def _remembered(self, expression: Expression, compute: Callable[[Row], T]) -> Callable[[Row], T]:
        """An expression over one variable is computed once for each of its values, since values recur."""
        parts = list(descendants(expression))
        places = {self._places[part] for part in parts if isinstance(part, Variable) and part in self._places}
        if len(parts) == 1 or len(places) != 1 or any(map(_may_vary, parts)):
            return compute
        (place,) = places
        before = (UNBOUND,) * place
        results = Memo[Node, T](lambda node: compute((*before, node)))
        return lambda row: results[row[place]]

    def aggregate(self, aggregate: Aggregate, counted: Sequence[Variable]) -> Callable[[list[Row]], Node]:
        """The id of an aggregate over a group. Only COUNT and SAMPLE pass over a row with no value."""
        operands, argument = self._operands, aggregate.argument
        if argument is None:
            key = picker([self._places[each] for each in counted if each in self._places])
            return lambda rows: self.count(len(set(map(key, rows)) if aggregate.distinct else rows))
        if aggregate.name in ("SUM", "AVG") and not aggregate.distinct:
            value, combine = self._value(argument), _SUMS[aggregate.name]
            return _or_else(lambda rows: operands.id_of_result(combine(list(map(value, rows)))), UNBOUND)
        node = self.binding(argument)

        def result(rows: list[Row]) -> Node:
            nodes = map(node, rows)
            return self._aggregated(aggregate, list(dict.fromkeys(nodes) if aggregate.distinct else nodes))

        return _or_else(result, UNBOUND)

    def count(self, number: int) -> Node:
        return self._operands.id_of_result((Space.REAL, number))

    def _aggregated(self, aggregate: Aggregate, nodes: list[Node]) -> Node:
        operands = self._operands
        match aggregate.name:
            case "COUNT":
                return self.count(len(nodes) - nodes.count(UNBOUND))
            case "SAMPLE":
                return next(filter(None, nodes), UNBOUND)
            case _ if UNBOUND in nodes:
                return UNBOUND
            case "MIN" | "MAX":
                choose = min if aggregate.name == "MIN" else max
                return choose(dict.fromkeys(nodes), key=lambda node: order_key(operands.cell(node)))
            case "GROUP_CONCAT":
                separator = " " if aggregate.separator is None else aggregate.separator
                return operands.id_of_result(string(separator.join(map(operands.text, nodes))))
        return operands.id_of_result(_SUMS[aggregate.name]([operands.values[node] for node in nodes]))

    # Truth values

    def _test(self, expression: Expression) -> Test:
        lenient = self._operands.lenient
        match expression:
            case Exists():
                return self._exists(expression)
            case Operation(operands, ("||" | "&&" as sign, *_)):
                return partial(_connected, list(map(self._test, operands)), sign == "||")
            case Operation((left, right), (sign,)) if sign not in functions.ARITHMETIC:
                first, second = self._value(left), self._value(right)
                if relation := _ORDERS.get(sign):
                    return lambda row: relation(compare(first(row), second(row), lenient), 0)
                wanted = sign == "="
                return lambda row: functions.equal(first(row), second(row), lenient) == wanted
            case Call("!", (operand,)):
                test = self._test(operand)
                return lambda row: not test(row)
            case Call("BOUND", (variable,)):
                node = self.binding(variable)
                return lambda row: node(row) != UNBOUND
            case Call("SAMETERM", pair):
                return _applied(operator.eq, list(map(self._node, pair)))
            case Call("IN", (left, *options)):
                return self._membership(self._value(left), options)
            case Call(name, arguments) if name in functions.TESTS:
                return _applied(functions.TESTS[name], list(map(self._value, arguments)))
        return _applied(functions.truth, [self._value(expression)])

    def _membership(self, member: Callable[[Row], Operand], options: Sequence[Expression]) -> Test:
        cells = [option.cell for option in options if isinstance(option, Constant)]
        if len(cells) == len(options) and all(isinstance(cell, str) for cell in cells):
            names = {(NAME, self._operands.id_of(cell)) for cell in cells}
            return lambda row: bool(names) and member(row) in names
        lenient = self._operands.lenient

        def equals(option: Callable[[Row], Operand]) -> Callable[[tuple[Operand, Row]], bool]:
            return lambda given: functions.equal(given[0], option(given[1]), lenient)

        tests = [equals(self._value(option)) for option in options]
        return lambda row: _connected(tests, True, (member(row), row))

    # Values

    def _value(self, expression: Expression) -> Callable[[Row], Operand]:
        operands, values = self._operands, self._operands.values
        match expression:
            case Variable() if expression in self._places:
                place = self._places[expression]
                return lambda row: values[row[place]]
            case Constant(cell):
                constant = values[operands.id_of(cell)]
                return lambda _: constant
            case Operation((first, *rest), signs) if signs[0] in functions.ARITHMETIC:
                steps = list(zip(map(functions.ARITHMETIC.get, signs), map(self._value, rest), strict=True))
                return partial(_calculated, self._value(first), steps)
            case Call("STR", (argument,)):
                return _applied(lambda node: string(operands.text(node)), [self._node(argument)])
            case Call("STRUUID"):
                return lambda _: string(str(uuid.uuid4()))
            case Call(name, arguments) if name not in _LOGICAL and name not in _OF_TERMS:
                return _applied(self._function(name), list(map(self._value, arguments)))
            case Call(name) if name in _OF_TERMS:
                return _applied(values.__getitem__, [self._node(expression)])
            case Variable():
                return lambda _: values[UNBOUND]
            case Call() | Operation() | Exists():
                return _applied(_TRUTHS.__getitem__, [self._test(expression)])
            case _:
                assert_never(expression)

    def _function(self, name: str) -> Callable[..., Operand]:
        if name == "REPLACE":
            return partial(functions.replaced, self._operands.lenient)
        return partial(self._cast, name) if name in TARGETS else functions.FUNCTIONS[name]

    def _cast(self, datatype: str, operand: Operand) -> Operand:
        """An IRI is cast as its text."""
        is_name = operand[0] is NAME
        return functions.cast_operand(
            datatype, string(self._operands.text(operand[1])) if is_name else operand
        )

    # Terms

    def _node(self, expression: Expression) -> Callable[[Row], Node]:
        operands = self._operands
        match expression:
            case Variable() if expression in self._places:
                place = self._places[expression]
                return lambda row: row[place] or _undefined()
            case Constant(cell):
                constant = operands.id_of(cell)
                return lambda _: constant
            case Call("NOW"):
                return self._node(Constant(operands.now))
            case Call("IF", (condition, then, otherwise)):
                test, first, second = self._test(condition), self._node(then), self._node(otherwise)
                return lambda row: first(row) if test(row) else second(row)
            case Call("COALESCE", arguments):
                options = list(map(self.binding, arguments))
                return lambda row: next(filter(None, (each(row) for each in options)), None) or _undefined()
            case Call("DATATYPE", (argument,)):
                return _applied(self._datatype, [self._node(argument)])
            case Call("STRDT", arguments):
                return _applied(self._typed, list(map(self._value, arguments)))
            case Call("IRI" | "URI", (argument,)):
                return _applied(self._iri, [self._value(argument)])
            case Call("UUID"):
                return lambda _: operands.id_of(uuid.uuid4().urn)
            case Call("BNODE", ()):
                return lambda _: -fresh()
            case Call("BNODE", (argument,)):
                label = self._value(argument)
                return lambda row: operands.blanks[plain(label(row)), self._solution(row)]
        datatype = expression.name if isinstance(expression, Call) and expression.name in TARGETS else None
        return _applied(partial(operands.id_of_result, datatype=datatype), [self._value(expression)])

    def _datatype(self, node: Node) -> Node:
        if self._operands.values[node][0] is NAME:
            raise ValueError(node)
        literal = self._operands.cell(node)
        assert isinstance(literal, Literal)
        return self._operands.id_of(literal.datatype)

    def _typed(self, text: Operand, datatype: Operand) -> Node:
        if datatype[0] is not NAME or (iri := self._operands.text(datatype[1])) == LANG_STRING:
            raise ValueError(datatype)
        return self._operands.id_of(Literal(plain(text), iri))

    def _iri(self, operand: Operand) -> Node:
        if operand[0] is NAME and operand[1] > 0:
            return int(operand[1])
        return self._operands.id_of_iri(operand[1] if operand[0] is Space.URI else plain(operand))


_SUMS: Final = {"SUM": functions.total, "AVG": functions.average}


def _may_vary(part: object) -> bool:
    """Whether its result can depend on more than the variables in its arguments."""
    return isinstance(part, Exists) or (isinstance(part, Call) and part.name in _RANDOM)


def _undefined() -> Node:
    raise ValueError("unbound")


def _or_else(compute: Callable[[Any], T], otherwise: T) -> Callable[[Any], T]:
    """The function with a result wherever it has none."""

    def result(argument: Any) -> T:
        try:
            return compute(argument)
        except UNDEFINED:
            return otherwise

    return result


def _applied(function: Callable[..., T], arguments: Sequence[Callable[[Row], Any]]) -> Callable[[Row], T]:
    match arguments:
        case [only]:
            return lambda row: function(only(row))
        case [first, second]:
            return lambda row: function(first(row), second(row))
    return lambda row: function(*[argument(row) for argument in arguments])


def _connected(tests: Sequence[Callable[[T], bool]], decisive: bool, given: T) -> bool:
    """`||` if True is the decisive result, or else `&&`. An error counts only if no operand decides."""
    has_failed = False
    for test in tests:
        try:
            if test(given) == decisive:
                return decisive
        except UNDEFINED:
            has_failed = True
    if has_failed:
        raise ValueError("an operand has no truth value")
    return not decisive


def _calculated(
    first: Callable[[Row], Operand], steps: Sequence[tuple[Any, Callable[[Row], Operand]]], row: Row
) -> Operand:
    result = first(row)
    for operate, operand in steps:
        result = operate(result, operand(row))
    return result
