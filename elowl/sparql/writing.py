"""Writes expressions and aggregates as the SPARQL that `library` runs."""

import datetime as dt
from collections.abc import Callable, Sequence
from typing import Final, assert_never

from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.queries import Variable
from elowl.sparql import library
from elowl.sparql.algebra import Aggregate, Call, Constant, Exists, Expression, Operation
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.functions import PYTHON_REGEX
from elowl.sparql.library import Library

_OMITTED: Final = {
    "REGEX": (3, '""'),
    PYTHON_REGEX: (3, '""'),
    "REPLACE": (4, '""'),
    "SUBSTR": (3, "2147483647"),
}
"""The optional last arguments. Without them, pyoxigraph parses nested calls in exponential time."""
_OF_ID: Final = {"STR": library.STR, "DATATYPE": library.DATATYPE}
_ZERO: Final = Constant(Literal("0", XSD + "integer"))


class ExpressionWriter:
    """`exists` gives the text of a pattern, and `scope` has the variables of the solution."""

    def __init__(
        self,
        library_: Library,
        dictionary: Dictionary,
        exists: Callable[[Exists], str],
        scope: Sequence[Variable],
        now: dt.datetime,
    ) -> None:
        self._library, self._dictionary, self._exists = library_, dictionary, exists
        self._scope, self._now = scope, now

    def id(self, expression: Expression, exact: bool | None = None) -> str:
        """The id of the expression's result. A term that is only passed on keeps its spelling."""
        match expression:
            case Variable():
                return self._library.name(expression)
            case Constant(cell):
                return str(self._dictionary.id_of(cell))
            case Call("COALESCE", options):
                return f"COALESCE({', '.join(self.id(option, exact) for option in options)})"
            case Call("IF", (condition, then, otherwise)):
                return (
                    f"IF({self.term(condition, exact)}, {self.id(then, exact)}, {self.id(otherwise, exact)})"
                )
        return f"{library.ID}({self.term(expression, exact)})"

    def term(self, expression: Expression, exact: bool | None = None) -> str:
        """The expression's result.

        Operators are pyoxigraph's own, or with `exact` those that take numbers of any size. With None, the
        second are tried where the first have no result.
        """
        match expression:
            case Variable():
                return f"{library.TERM}({self._library.name(expression)})"
            case Constant(cell):
                return self._library.constant(cell)
            case Exists():
                return f"EXISTS {{ {self._exists(expression)} }}"
            case Operation(operands, operators):
                return self._operation(operands, operators, exact)
            case Call(name, arguments):
                return self._call(name, arguments, exact)
            case _:
                assert_never(expression)

    def aggregate(self, aggregate: Aggregate) -> str:
        name, argument = aggregate.name, aggregate.argument
        distinct = "DISTINCT " if aggregate.distinct else ""
        if argument is None:
            text = "*"
        elif name == "SAMPLE":
            return f"SAMPLE({self.id(argument)})"
        elif name == "COUNT":
            text = self.id(argument)
        else:
            text = self.term(Call("STR", (argument,)) if name == "GROUP_CONCAT" else argument)
        if aggregate.separator is not None:
            text += f"; SEPARATOR={self._library.constant(Literal(aggregate.separator, XSD + 'string'))}"
        return f"{library.ID}({name}({distinct}{text}))"

    def _operation(self, operands: Sequence[Expression], operators: Sequence[str], exact: bool | None) -> str:
        if operators[0] in ("||", "&&"):
            return _balanced([self.term(operand, exact) for operand in operands], operators[0])
        if operators[0] in ("=", "!=") and any(map(is_name, operands)):
            return f"({self.id(operands[0], exact)} {operators[0]} {self.id(operands[1], exact)})"
        if exact is None:
            both = (self._operation(operands, operators, each) for each in (False, True))
            return f"COALESCE({', '.join(both)})"
        text = self.term(operands[0], exact)
        for sign, operand in zip(operators, operands[1:], strict=True):
            right = self.term(operand, exact)
            text = f'{library.OPERATE}("{sign}", {text}, {right})' if exact else f"({text} {sign} {right})"
        return text

    def _call(self, name: str, arguments: Sequence[Expression], exact: bool | None) -> str:
        match name, arguments:
            case "BOUND", [Variable() as variable]:
                return f"BOUND({self._library.name(variable)})"
            case "STR" | "DATATYPE", [Variable() | Constant() | Call("COALESCE" | "IF") as argument]:
                return f"{_OF_ID[name]}({self.id(argument, exact)})"
            case "SAMETERM", [left, right]:
                return f"({self.id(left, exact)} = {self.id(right, exact)})"
            case "NOW", _:
                return self._library.constant(Literal(self._now.isoformat(), XSD + "dateTime"))
            case "BNODE", [text]:
                solution = (f", COALESCE({self._library.name(variable)}, 0)" for variable in self._scope)
                return f"{library.BNODE}({self.term(text, exact)}{''.join(solution)})"
            case "IN", [left, *options]:
                return self._membership(left, options, exact)
            case "!", [operand]:
                return f"(!{self.term(operand, exact)})"
            case "+" | "-", [operand]:
                if exact is None:
                    return (
                        f"COALESCE({self._call(name, arguments, False)}, {self._call(name, arguments, True)})"
                    )
                return (
                    self._operation((_ZERO, operand), [name], True)
                    if exact
                    else f"({name}({self.term(operand, False)}))"
                )
        texts = [self.term(argument, exact) for argument in arguments]
        if name in _OMITTED and len(texts) < _OMITTED[name][0]:
            texts.append(_OMITTED[name][1])
        function = library.REGEX if name == PYTHON_REGEX else f"<{name}>" if ":" in name else name
        return f"{function}({', '.join(texts)})"

    def _membership(self, left: Expression, options: Sequence[Expression], exact: bool | None) -> str:
        if all(map(is_name, options)):
            return f"({self.id(left, exact)} IN ({', '.join(self.id(option) for option in options)}))"
        if isinstance(left, Variable | Constant):
            return _balanced([self._operation((left, each), ["="], exact) for each in options], "||")
        return f"({self.term(left, exact)} IN ({', '.join(self.term(each, exact) for each in options)}))"


def is_name(expression: Expression) -> bool:
    return isinstance(expression, Constant) and isinstance(expression.cell, str)


def _balanced(texts: Sequence[str], operator: str) -> str:
    """Operands in a tree of the least depth."""
    if len(texts) == 1:
        return texts[0]
    half = len(texts) // 2
    return f"({_balanced(texts[:half], operator)} {operator} {_balanced(texts[half:], operator)})"
