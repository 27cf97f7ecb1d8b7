"""Turns a class expression into the query for its instances."""

from collections.abc import Iterator

from elowl.model.datatypes import ANY_VALUE
from elowl.model.expressions import (
    And,
    Cardinality,
    ClassExpression,
    DataOneOf,
    DataRange,
    HasSelf,
    Not,
    OneOf,
    Or,
    Some,
)
from elowl.model.ids import THING
from elowl.model.queries import (
    Atom,
    ClassAtom,
    ConjunctiveQuery,
    NotAtom,
    RoleAtom,
    Term,
    ValuesAtom,
    Variable,
    edge_atom,
)
from elowl.syntax.query import Query, check_size
from elowl.syntax.reader import Reader


def class_query(expression: ClassExpression, reader: Reader) -> Query:
    x = Variable("x")
    bodies = [atoms_of(option, x, reader) or [ClassAtom(THING, x)] for option in _alternatives(expression)]
    check_size(reader, [len(body) for body in bodies])
    return Query((x.name,), tuple(ConjunctiveQuery((x,), tuple(dict.fromkeys(body))) for body in bodies))


def _alternatives(expression: ClassExpression) -> Iterator[ClassExpression]:
    if isinstance(expression, Or):
        for operand in expression.operands:
            yield from _alternatives(operand)
    else:
        yield expression


def atoms_of(expression: ClassExpression, term: Term, reader: Reader) -> list[Atom]:
    """Atoms that say that the term is an instance. What has no such form stays in one ClassAtom."""
    match expression:
        case And(operands):
            return [atom for operand in operands for atom in atoms_of(operand, term, reader)]
        case Not(operand):
            return [NotAtom(operand, term)]
        case OneOf(individuals) if isinstance(term, Variable):
            return [ValuesAtom((term,), tuple((individual,) for individual in individuals))]
        case HasSelf(role):
            return [RoleAtom(abs(role), term, term)]
        case Some(role, filler) | Cardinality(role, 1, None, filler):
            if found := _successor(filler, reader):
                successor, atoms = found
                return [edge_atom(role, term, successor), *atoms]
    return [ClassAtom(expression, term)]


def _successor(filler: ClassExpression | DataRange, reader: Reader) -> tuple[Term, list[Atom]] | None:
    match filler:
        case OneOf((individual,)):
            return individual, []
        case DataOneOf((value,)):
            return reader.names.terms.value(value, asked=True), []
        case _ if filler in (THING, ANY_VALUE):
            return reader.fresh(), []
        case _ if isinstance(filler, DataRange):
            return None
    variable = reader.fresh()
    return variable, atoms_of(filler, variable, reader)
