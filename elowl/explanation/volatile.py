"""Restates the question why a row holds, for a query whose rows differ from run to run.

An explanation evaluates the query again. RAND, NOW, UUID, STRUUID and BNODE, and the blank nodes of
CONSTRUCT, then give other values, so that the row would be denied. Such values are left out of the
question, and so is any choice of rows that was made by chance.
"""

import datetime as dt
from collections.abc import Callable, Iterator, Set
from dataclasses import fields, is_dataclass, replace
from itertools import chain
from typing import Any, Final
from uuid import UUID

from elowl.model.expressions import Literal
from elowl.model.ids import XSD, fresh
from elowl.model.queries import Row, Variable
from elowl.names.names import Names
from elowl.sparql.algebra import (
    Bind,
    Call,
    Constant,
    Element,
    Expression,
    Group,
    Grouping,
    Operation,
    Request,
    Select,
    descendants,
    only_variables,
)
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.query import SparqlQuery
from elowl.syntax.cells import Cell

_RANDOM: Final = frozenset({"RAND", "UUID", "STRUUID"})
_STAND_INS: Final[dict[str, Cell]] = {
    "RAND": Literal("0.5", XSD + "double"),
    "UUID": f"urn:uuid:{UUID(int=0)}",
    "STRUUID": Literal(str(UUID(int=0)), XSD + "string"),
    "BNODE": f"_:b{fresh()}",
}
_VOLATILE: Final = frozenset({"NOW", *_STAND_INS})
REMARK: Final = "what is random or new at each run of the query is not explained"


def steady_questions(query: SparqlQuery, row: Row, names: Names) -> list[tuple[SparqlQuery, Row]] | None:
    """Queries with their rows, one of which holds if the row can. None if nothing in the query varies."""
    request = query.request
    blanks = only_variables(chain(*request.template)) - set(request.select.variables)
    varying = blanks | _dependants(request.select, _VOLATILE)
    if not (varying or _depends(request.select, _RANDOM, set())):
        return None
    select = _without_chance(request.select, _dependants(request.select, _RANDOM))
    select = _frozen(select, varying, Literal(dt.datetime.now(dt.UTC).isoformat(), XSD + "dateTime"))
    if request.form in ("ASK", "DESCRIBE"):
        return [(SparqlQuery(query.variables, (), request=replace(request, select=select)), row)]
    questions = []
    for bound in _bindings(request, row, varying, Dictionary(names.terms)):
        own = replace(select, variables=tuple(bound))
        if own.offset or request.form == "CONSTRUCT":  # Rows that differ only in what is left out become one.
            own = replace(own, offset=0, limit=None)
        selecting = replace(request, form="SELECT", template=(), select=own)
        columns = tuple(variable.name for variable in bound)
        questions.append((SparqlQuery(columns, (), request=selecting), tuple(bound.values())))
    return questions


def _bindings(
    request: Request, row: Row, varying: Set[Variable], dictionary: Dictionary
) -> Iterator[dict[Variable, int]]:
    """The steady variables' values in the row: one set, or one for each fitting triple of a template."""
    for terms in request.template if request.form == "CONSTRUCT" else [request.select.variables]:
        bound: dict[Variable, int] = {}
        if all(
            term in varying or bound.setdefault(term, node) == node
            if isinstance(term, Variable)
            else dictionary.node(dictionary.id_of(term)) == node
            for term, node in zip(terms, row, strict=True)
        ):
            yield bound


def _depends(part: Element | Expression, functions: Set[str], variables: Set[Variable]) -> bool:
    return any(
        each in variables if isinstance(each, Variable) else isinstance(each, Call) and each.name in functions
        for each in descendants(part)
    )


def _dependants(select: Select, functions: Set[str]) -> set[Variable]:
    """The variables whose values depend on a call of one of the functions."""
    found: set[Variable] = set()
    while True:
        before = len(found)
        for part in descendants(select):
            if isinstance(part, Bind) and _depends(part.expression, functions, found):
                found.add(part.variable)
            elif isinstance(part, Grouping):
                is_sample = _without_chance(part.group, found) != part.group or not found.isdisjoint(
                    part.keys
                )
                found.update(
                    each.variable
                    for each in part.aggregates
                    if is_sample or (each.argument is not None and _depends(each.argument, functions, found))
                )
        if len(found) == before:
            return found


def _without_chance(part: Any, random: Set[Variable]) -> Any:
    """A part of a query without the filters and the slices that depend on random values."""
    new = _with_parts(part, lambda each: _without_chance(each, random))
    if isinstance(part, Group) and any(_depends(each, _RANDOM, random) for each in new.filters):
        conditions = chain.from_iterable(map(_conjuncts, new.filters))
        return replace(new, filters=tuple(each for each in conditions if not _depends(each, _RANDOM, random)))
    if isinstance(part, Select) and (new != part or not random.isdisjoint(part.columns)):
        return replace(new, order=(), offset=0, limit=None)
    return new


def _frozen(part: Any, varying: Set[Variable], now: Literal) -> Any:
    """A part of a query with a constant for each volatile call. What varied has a name that no text has."""
    if isinstance(part, Call) and part.name in _VOLATILE:
        return Constant(now if part.name == "NOW" else _STAND_INS[part.name])
    if isinstance(part, Variable):
        return Variable(f"varying {part.name}") if part in varying else part
    return _with_parts(part, lambda each: _frozen(each, varying, now))


def _with_parts(whole: Any, changed: Callable[[Any], Any]) -> Any:
    """A value of the algebra, with each of the values directly inside it changed."""
    if type(whole) in (tuple, frozenset):
        return type(whole)(map(changed, whole))
    if is_dataclass(whole) and not isinstance(whole, type):
        return replace(whole, **{each.name: changed(getattr(whole, each.name)) for each in fields(whole)})
    return whole


def _conjuncts(condition: Expression) -> Iterator[Expression]:
    if isinstance(condition, Operation) and condition.operators[0] == "&&":
        yield from chain.from_iterable(map(_conjuncts, condition.operands))
    else:
        yield condition
