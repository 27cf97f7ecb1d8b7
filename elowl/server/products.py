"""Counts the rows of a query whose parts share no variable, without multiplying them out.

A mistyped variable makes such a product, and it is the usual way to ask for billions of rows by accident.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from math import prod
from typing import TypeVar

from elowl.helpers.graphs import Partition
from elowl.helpers.grouping import grouped
from elowl.model.queries import Variable, terms_of
from elowl.names.names import Names
from elowl.session import Session
from elowl.session.querying import evaluate
from elowl.sparql.algebra import Block, Group, Select, in_scope, only_variables, statement_variables
from elowl.sparql.query import SparqlQuery, sparql_query
from elowl.syntax import Query

_Atom = TypeVar("_Atom")


def is_large_product(session: Session, query: Query, most: int, *, named_only: bool) -> bool:
    """True if the query is a product with more than `most` rows. False leaves its size open."""
    if isinstance(query, SparqlQuery):
        select = query.request.select
        if query.form != "SELECT" or (select.limit is not None and select.limit <= most):
            return False
        most += select.offset
        factors = list(_sparql_factors(query, session.names, most + 1))
    else:
        factors = list(_rule_factors(query))
    if sum(bool(factor.variables) for factor in factors) < 2:
        return False
    return prod(len(evaluate(session, each, named_only).rows) for each in factors) > most


def _sparql_factors(query: SparqlQuery, names: Names, limit: int) -> Iterator[Query]:
    select = query.request.select
    match select.group:
        case Group((Block((statements,)),), ()):
            for part in _parts(statements, statement_variables):
                group = Group((Block((part,)),))
                selected = tuple(variable for variable in select.variables if variable in in_scope(group))
                own = Select(group, selected, distinct=True, limit=limit)
                yield sparql_query(replace(query.request, select=own), names)


def _rule_factors(query: Query) -> Iterator[Query]:
    match query.branches:
        case [branch]:
            for part in _parts(branch.atoms, lambda atom: only_variables(terms_of(atom))):
                head = tuple(
                    sorted(only_variables(t for atom in part for t in terms_of(atom) if t in branch.head))
                )
                own = replace(branch, head=head, atoms=part)
                yield replace(query, variables=tuple(variable.name for variable in head), branches=(own,))


def _parts(
    atoms: Sequence[_Atom], variables: Callable[[_Atom], Iterable[Variable]]
) -> list[tuple[_Atom, ...]]:
    """The groups of atoms that variables connect, if there are several."""
    connected: Partition[object] = Partition()
    for place, atom in enumerate(atoms):
        for variable in variables(atom):
            connected.merge(variable, place)
    parts = grouped((connected.find(place), atom) for place, atom in enumerate(atoms))
    return list(map(tuple, parts.values())) if len(parts) > 1 else []
