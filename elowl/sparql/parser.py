"""Parses SPARQL SELECT and ASK queries."""

from typing import Final

from elowl.model.queries import ConjunctiveQuery, Variable
from elowl.sparql.expressions import read_constraint
from elowl.sparql.patterns import Patterns, anything
from elowl.syntax.query import Ordering, Query
from elowl.syntax.reader import Reader
from elowl.syntax.tokens import Token, Type

_UPDATES: Final = ("insert", "delete", "load", "clear", "drop", "create", "add", "move", "copy", "with")
FORMS: Final = ("select", "ask", "construct", "describe", *_UPDATES)
"""The words that can begin a SPARQL request."""

_AGGREGATES: Final = ("count", "sum", "min", "max", "avg", "sample", "group_concat")


def read_sparql(reader: Reader) -> Query:
    form = reader.take()
    if form.key in _UPDATES:
        raise reader.error(f"SPARQL Update ({form.text.upper()}) is not supported: queries only read", form)
    if form.key not in ("select", "ask"):
        raise reader.error(f"{form.text.upper()} is not supported; use SELECT or ASK", form)
    selected = _selection(reader) if form.key == "select" else []
    if reader.at("from"):
        raise reader.error("FROM is not supported: all the sources form one knowledge base")
    reader.accept("where")
    start = reader.position
    patterns = Patterns(reader)
    union = patterns.group()
    mentioned = reader.tokens[start : reader.position]
    order, sorted_by = _order(reader)
    offset, limit = _slice(reader)
    if reader.accept("values"):
        start = reader.position
        union = patterns.join(union, patterns.values())
        mentioned += reader.tokens[start : reader.position]
    reader.finish("the end of the query")

    if selected is None:
        selected = [token for token in mentioned if token.type is Type.VARIABLE]
    patterns.require_bound(union, selected, "is selected")
    variables = tuple(dict.fromkeys(token.text[1:] for token in selected))
    filtered = [token for _, _, tokens in patterns.filters for token in tokens]
    for clause, tokens in (("FILTER", filtered), ("ORDER BY", sorted_by)):
        for token in tokens:
            if token.text[1:] not in variables:
                raise reader.error(
                    f"{clause} is supported only on selected variables, since any other may stand for"
                    f" something implied that has no name or value; SELECT {token.text} as well",
                    token,
                )
    head = tuple(map(Variable, variables))
    branches = (ConjunctiveQuery(head, tuple(dict.fromkeys(atoms)) or anything(reader)) for atoms in union)
    filters = tuple(formula for _, formula, _ in patterns.filters)
    return Query(variables, tuple(dict.fromkeys(branches)), filters, order, offset, limit)


def _selection(reader: Reader) -> list[Token] | None:
    """The selected variables, or None for `*`."""
    reader.accept("distinct", "reduced")
    if reader.accept("*"):
        return None
    selected = []
    while reader.peek().type is Type.VARIABLE:
        selected.append(reader.take())
        reader.accept(",")
    function = reader.peek(1) if reader.at("(") else reader.peek()
    if function.key in _AGGREGATES:
        raise reader.error(f"the aggregate {function.text.upper()} is not supported", function)
    if reader.at("("):
        raise reader.error("an expression in SELECT (... AS ?v) is not supported")
    if not selected:
        raise reader.unexpected("a variable or `*`")
    return selected


def _order(reader: Reader) -> tuple[tuple[Ordering, ...], list[Token]]:
    if reader.at("group", "having"):
        raise reader.error(f"{'GROUP BY' if reader.at('group') else 'HAVING'} is not supported")
    if not reader.accept("order"):
        return (), []
    reader.expect("by", "BY")
    order: list[Ordering] = []
    mentioned: list[Token] = []
    while not order or not reader.at("limit", "offset", "values", ""):
        direction = reader.accept("asc", "desc")
        if direction and not reader.at("("):
            raise reader.error(f"write {direction.text.upper()}(?variable)", direction)
        if not (reader.peek().type is Type.VARIABLE or "(" in (reader.peek().text, reader.peek(1).text)):
            raise reader.unexpected("a variable or an expression to sort by")
        key, variables = read_constraint(reader)
        order.append(Ordering(key, descending=direction is not None and direction.key == "desc"))
        mentioned += variables
    return tuple(order), mentioned


def _slice(reader: Reader) -> tuple[int, int | None]:
    counts: dict[str, int] = {}
    while keyword := reader.accept(*{"limit", "offset"} - counts.keys()):
        digits = reader.peek().text
        if not (digits.isascii() and digits.isdigit() and len(digits) < 100):
            raise reader.unexpected("a whole number")
        counts[keyword.key] = int(reader.take().text)
    return counts.get("offset", 0), counts.get("limit")
