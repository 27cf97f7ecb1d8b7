"""Gives each value in a table the spelling of its triple: `1` and `1.0` are one value, but two terms."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, product
from operator import attrgetter
from typing import NamedTuple

from elowl.helpers.grouping import grouped
from elowl.model.expressions import Literal
from elowl.model.ids import Node, is_literal
from elowl.model.queries import Row, Term, Variable
from elowl.model.values import value_key
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.graph import Graph
from elowl.sparql.tables import Table


class Link(NamedTuple):
    """A triple whose object may be a value."""

    subject: Term
    predicate: Term
    object: Term


def spelt(
    table: Table,
    links: Sequence[Link],
    graph: Graph,
    dictionary: Dictionary,
    given: Mapping[Variable, Mapping[Node, Sequence[Node]]],
    *,
    every: bool = False,
) -> Table:
    """A table of the knowledge base's ids in the dictionary's, whatever earlier queries have read.

    A variable that is `given` takes the terms that it is bound to already, so that it joins with them. With
    `every`, a triple that is stated in several spellings gives a row for each.
    """
    values = [node for node in set(chain.from_iterable(table.rows)) if is_literal(node)]
    terms = {node: dictionary.of_value(node) for node in values}
    ambiguous = graph.terms.spellings.keys() & terms.keys()
    respelt = any(list(own) != [node] for each in given.values() for node, own in each.items())
    if not (ambiguous or respelt or any(node != term for node, term in terms.items())):
        return table
    sources = grouped((link.object, link) for link in links)

    @cache
    def stated(subject: Node | None, predicate: Node | None) -> Mapping[object, list[Literal]]:
        wanted = [graph.terms.literal(node) for node in ambiguous]
        found = graph.planner.stated.literals(predicate, None if subject is None else [subject], wanted)
        return grouped((value_key(literal), literal) for _, literal in found)

    def searches(variable: Variable, row: Row) -> Iterator[list[tuple[Node | None, Node | None]]]:
        """The subjects and predicates to look a value up under, the nearest first."""
        bound = dict(zip(table.variables, row, strict=True))
        own = [
            tuple(bound.get(term) if isinstance(term, Variable) else term for term in link[:2])
            for link in sources.get(variable, ())
        ]
        yield [(subject, predicate) for subject, predicate in own if subject or predicate]
        yield [(subject, None) for subject, _ in own if subject]
        yield [(None, None)]

    def options(variable: Variable, node: Node, row: Row) -> Iterable[Node]:
        if variable in given:
            return given[variable].get(node, (node,))
        if node not in ambiguous:
            return (terms.get(node, node),)
        key = value_key(graph.terms.literal(node))
        found = (
            {literal for place in places for literal in stated(*place).get(key, ())}
            for places in searches(variable, row)
        )
        literals = sorted(next(filter(None, found), graph.terms.spellings[node]), key=_PREFERENCE)
        return map(dictionary.id_of, literals if every else literals[:1])

    rows = [
        each
        for row in table.rows
        for each in product(*(options(v, node, row) for v, node in zip(table.variables, row, strict=True)))
    ]
    return Table(table.variables, rows)


_PREFERENCE = attrgetter("lexical", "datatype")
