"""Parses SPARQL's expressions."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

from elowl.model.expressions import Literal
from elowl.model.queries import Variable
from elowl.model.xsd.casts import TARGETS
from elowl.model.xsd.literals import STRING
from elowl.model.xsd.patterns import compiled
from elowl.model.xsd.spaces import TooLarge
from elowl.names.spelling import quote
from elowl.sparql.algebra import Aggregate, Call, Constant, Exists, Expression, Group, Operation
from elowl.sparql.terms import TermReader
from elowl.syntax.reader import NAME_TYPES
from elowl.syntax.tokens import Token, Type

COMPARISONS: Final = ("=", "!=", "<", "<=", ">", ">=")
_PRECEDENCE: Final = {"||": 0, "&&": 1, **dict.fromkeys(COMPARISONS, 2), "+": 3, "-": 3, "*": 4, "/": 4}
_AGGREGATES: Final = ("count", "sum", "min", "max", "avg", "sample", "group_concat")
_ARITIES: Final[dict[str, tuple[int, float]]] = {
    name: arity
    for arity, names in {
        (0, 0): "RAND NOW UUID STRUUID",
        (0, 1): "BNODE",
        (0, math.inf): "CONCAT COALESCE",
        (1, 1): "STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI YEAR"
        " MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 ISIRI ISURI ISBLANK"
        " ISLITERAL ISNUMERIC",
        (2, 2): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM",
        (2, 3): "REGEX SUBSTR",
        (3, 3): "IF",
        (3, 4): "REPLACE",
    }.items()
    for name in names.split()
}


class ExpressionReader:
    """`variables` has the tokens of all variables read, and `notes` what the user should be told."""

    def __init__(self, terms: TermReader, read_group: Callable[[], Group]) -> None:
        self._terms, self._reader, self._read_group = terms, terms.reader, read_group
        self._aggregates: list[Aggregate] | None = None
        self.variables: list[Token] = []
        self.notes: list[str] = []

    @contextmanager
    def collecting(self, aggregates: list[Aggregate] | None) -> Iterator[None]:
        """Each aggregate that is read goes to the list, and its variable takes its place. None bars them."""
        before, self._aggregates = self._aggregates, aggregates
        yield
        self._aggregates = before

    def at_constraint(self) -> bool:
        reader = self._reader
        is_call = reader.peek().type in NAME_TYPES and reader.peek(1).text == "("
        return reader.at("(", "not", "exists") or (is_call and not reader.at("having", "values"))

    def constraint(self) -> Expression:
        """An expression in parentheses, or a call."""
        if not self.at_constraint():
            raise self._reader.unexpected("a condition in parentheses")
        return self.operand()

    def expression(self, least: int = 0) -> Expression:
        """An expression whose outermost operators have at least this precedence."""
        reader = self._reader
        start = reader.position
        left = self.operand()
        compared = False
        while (level := 2 if reader.at("in", "not") else _PRECEDENCE.get(reader.peek().text, -1)) >= least:
            if level == 2:
                if compared:
                    break
                left, compared = self._comparison(left, start), True
                continue
            operands, operators = [left], []
            while _PRECEDENCE.get(reader.peek().text) == level:
                operators.append(reader.take().text)
                operands.append(self.expression(level + 1))
            left, compared = Operation(tuple(operands), tuple(operators)), compared or level < 2
        return left

    def _comparison(self, left: Expression, start: int) -> Expression:
        reader = self._reader
        if sign := reader.accept(*COMPARISONS):
            right_start = reader.position
            right = self.expression(3)
            if isinstance(left, Variable) or isinstance(right, Variable):
                self._require_known((start, left), (right_start, right))
            return Operation((left, right), (sign.text,))
        negated = reader.accept("not")
        reader.expect("in", "IN")
        with reader.nested(), reader.nested():
            options = reader.arguments(lambda: (reader.position, self.expression()))
        if isinstance(left, Variable):
            self._require_known(*options)
        member = Call("IN", (left, *(option for _, option in options)))
        return Call("!", (member,)) if negated else member

    def _require_known(self, *operands: tuple[int, Expression]) -> None:
        """An IRI that a variable is compared with is a misspelling, if no source has it."""
        reader = self._reader
        end = reader.position
        for reader.position, operand in operands:
            if isinstance(operand, Constant) and isinstance(operand.cell, str) and not reader.at("("):
                self._terms.resource(None)
        reader.position = end

    def operand(self) -> Expression:
        reader = self._reader
        token = reader.peek()
        if reader.at("exists", "not"):
            negated = reader.accept("not")
            reader.expect("exists", "EXISTS")
            with self.collecting(None), reader.nested(), reader.nested():
                exists = Exists(self._read_group())
            return Call("!", (exists,)) if negated else exists
        if token.type is Type.VARIABLE:
            self.variables.append(token)
            return reader.variable()
        if (
            reader.at("+", "-")
            and reader.peek(1).type is Type.NUMBER
            and reader.peek(1).start == token.start + 1
        ):
            return Constant(reader.literal())
        if reader.accept("!", "+", "-"):
            with reader.nested():
                return Call(token.text, (self.operand(),))
        if reader.accept("("):
            with reader.nested():
                inner = self.expression()
            reader.expect(")", "an operator or `)`")
            return inner
        if token.type in (Type.WORD, Type.CURIE, Type.IRI) and reader.peek(1).text == "(":
            # A call takes more of Python's stack than a pair of parentheses, so it counts twice.
            with reader.nested(), reader.nested():
                return self._aggregate() if token.key in _AGGREGATES else self._call()
        if token.type not in NAME_TYPES and not reader.at_literal():
            raise reader.unexpected("a variable, a literal, a name or a function")
        return Constant(self._terms.cell(new=True))

    def _call(self) -> Expression:
        reader = self._reader
        token = reader.take()
        iri = None if token.type is Type.WORD else reader.datatype_of(token)
        name = token.text.upper() if token.type is Type.WORD else iri if iri in TARGETS else None
        is_extension = name is None and reader.standard and iri is not None
        if not is_extension and (name is None or (token.type is Type.WORD and name not in _ARITIES)):
            raise reader.error(f"the function {token.text} is not supported", token)
        arguments = tuple(reader.arguments(self.expression))
        if name is None:
            self.notes.append(f"the function {token.text} is unknown, so it has no value")
            return Call("COALESCE", ())
        least, most = _ARITIES.get(name, (1, 1))
        if not least <= len(arguments) <= most:
            wanted = (
                f"{least} argument{'s' * (least != 1)}" if least == most else f"{least} or {most} arguments"
            )
            raise reader.error(f"{token.text} takes {wanted}, not {len(arguments)}", token)
        if name == "BOUND" and not isinstance(arguments[0], Variable):
            raise reader.error(f"{token.text} takes a variable", token)
        if name in ("REGEX", "REPLACE"):
            self._check_pattern((arguments[1], *arguments[2 if name == "REGEX" else 3 :]), token)
        return Call(name, arguments)

    def _check_pattern(self, given: tuple[Expression, ...], token: Token) -> None:
        """Report the fault of a constant pattern and its flags here, where its place is known."""
        cells = [each.cell for each in given if isinstance(each, Constant)]
        texts = [cell.lexical for cell in cells if isinstance(cell, Literal) and cell.datatype == STRING]
        if len(texts) < len(given):
            return
        try:
            compiled(texts[0], "".join(texts[1:]))
        except (ValueError, TooLarge) as error:
            message = f"{quote(texts[0][:50])} is not a regular expression that {token.text} can run: {error}"
            raise self._reader.error(message, token) from None

    def _aggregate(self) -> Variable:
        reader, aggregates = self._reader, self._aggregates
        token = reader.take()
        name = token.text.upper()
        if aggregates is None:
            raise reader.error(
                f"{name} can only be used in SELECT, HAVING and ORDER BY, and not nested", token
            )
        reader.expect("(")
        distinct = reader.accept("distinct") is not None
        with self.collecting(None):
            argument = None if name == "COUNT" and reader.accept("*") else self.expression()
        separator = None
        if name == "GROUP_CONCAT" and reader.accept(";"):
            reader.expect("separator", "SEPARATOR")
            reader.expect("=")
            if reader.peek().type not in (Type.STRING, Type.QUOTED):
                raise reader.unexpected("a string")
            separator = reader.literal().lexical
        reader.expect(")", "an operator or `)`")
        aggregates.append(Aggregate(reader.fresh(), name, argument, distinct, separator))
        return aggregates[-1].variable
