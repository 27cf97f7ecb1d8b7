"""What a user should be told about a result, although it does not bear on completeness."""

from collections.abc import Iterator
from itertools import chain

from elowl.model.expressions import Literal
from elowl.model.ids import Role
from elowl.model.queries import Variable
from elowl.model.values import NUMBERS, STRING, value_of
from elowl.names.spelling import quote
from elowl.sparql.algebra import (
    Block,
    Call,
    Constant,
    Expression,
    Grouping,
    Operation,
    Request,
    Triple,
    descendants,
)
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.evaluation import Evaluation


def remarks(request: Request, evaluation: Evaluation, dictionary: Dictionary) -> Iterator[str]:
    """Why an expression may have had no result where the user expects one."""
    everything = list(descendants(request.select))
    for variable in dict.fromkeys(v for part in everything for v in _taken_for_numbers(part)):
        columns = (table.column(variable) for table in evaluation.matched if variable in table.variables)
        literals = (dictionary.literals.get(node) for column in columns for node in column)
        texts = [each.lexical for each in literals if each is not None and each.datatype == STRING]
        if texts and not any(_tests_type(part, variable) for part in everything):
            yield (
                f"?{variable.name} is used as a number but holds text, such as {quote(min(texts)[:40])},"
                f" which compares with no number; xsd:decimal(?{variable.name}) converts it"
            )


def numeric_roles(request: Request) -> set[Role]:
    """The properties whose values are compared with a number or calculated with."""
    everything = list(descendants(request.select))
    numbers = {variable for part in everything for variable in _taken_for_numbers(part)}
    blocks = (part for part in everything if isinstance(part, Block))
    triples = (each for block in blocks for each in chain(*block.branches) if isinstance(each, Triple))
    return {each.predicate for each in triples if isinstance(each.predicate, int) and each.object in numbers}


def _taken_for_numbers(part: object) -> list[Variable]:
    """The variables that are compared with a number, or that are calculated with."""
    match part:
        case Operation(operands, ("+" | "-" | "*" | "/", *_)):
            pass
        case Operation(operands) | Call("IN", operands) if any(map(_is_number, operands)):
            pass
        case Grouping(_, _, aggregates):
            operands = tuple(
                a.argument for a in aggregates if a.argument is not None and a.name in ("SUM", "AVG")
            )
        case _:
            return []
    return [operand for operand in operands if isinstance(operand, Variable)]


def _is_number(expression: Expression) -> bool:
    match expression:
        case Constant(Literal() as literal):
            return (value := value_of(literal)) is not None and value[0] in NUMBERS
    return False


def _tests_type(part: object, variable: Variable) -> bool:
    return isinstance(part, Call) and part.name in ("ISNUMERIC", "DATATYPE") and part.arguments == (variable,)
