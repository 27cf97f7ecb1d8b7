"""A parsed query: a union of conjunctive queries, and what to do with its rows afterwards."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Final

from elowl.model.ids import Node
from elowl.model.queries import ConjunctiveQuery
from elowl.model.terms import Terms
from elowl.syntax.cells import Formula, cells, order_key, passes, ranks, value_or_none
from elowl.syntax.tokens import Cursor

MAX_ATOMS: Final = 1_000
MAX_BRANCHES: Final = 1_000
MAX_ATOMS_IN_ALL: Final = 20_000


@dataclass(frozen=True, slots=True)
class Ordering:
    key: Formula
    descending: bool


@dataclass(frozen=True, slots=True)
class Query:
    """The head of each branch is aligned with `variables`. Without variables the query is Boolean."""

    variables: tuple[str, ...]
    branches: tuple[ConjunctiveQuery, ...]
    filters: tuple[Formula, ...] = ()
    order: tuple[Ordering, ...] = ()
    offset: int = 0
    limit: int | None = None

    @property
    def conjunctive(self) -> bool:
        """Whether the query has `branches`."""
        return True

    @property
    def ordered(self) -> bool:
        return bool(self.order)

    @property
    def sliced(self) -> bool:
        return self.offset > 0 or self.limit is not None

    def accepts(self, row: tuple[Node, ...], terms: Terms) -> bool:
        """Whether a row passes every FILTER."""
        if not self.filters:
            return True
        cell = cells(row, terms)
        return passes(self.filters, dict(zip(self.variables, map(cell.__getitem__, row), strict=True)))

    def arrange(self, rows: Iterable[tuple[Node, ...]], terms: Terms) -> list[tuple[Node, ...]]:
        """The distinct rows after FILTER, ORDER BY, OFFSET and LIMIT. Ties go by IRI and by value."""
        kept = list(dict.fromkeys(rows))
        if not (self.filters or self.ordered or self.sliced):
            return kept
        cell = cells(chain.from_iterable(kept), terms)
        bound = {row: dict(zip(self.variables, map(cell.__getitem__, row), strict=True)) for row in kept}
        kept = [row for row in kept if passes(self.filters, bound[row])]
        if self.ordered or self.sliced:
            rank = ranks(cell)
            kept.sort(key=lambda row: [rank[node] for node in row])
        for ordering in reversed(self.order):
            keys = {row: order_key(value_or_none(ordering.key, bound[row])) for row in kept}
            kept.sort(key=keys.__getitem__, reverse=ordering.descending)
        return kept[self.offset : None if self.limit is None else self.offset + self.limit]


def check_size(cursor: Cursor, sizes: Sequence[int]) -> None:
    """Refuse a union whose branches have these numbers of atoms, if it is past a limit."""
    if len(sizes) > MAX_BRANCHES:
        raise cursor.error(f"the query has more than {MAX_BRANCHES:,} alternatives, which is the limit")
    if max(sizes) > MAX_ATOMS:
        raise cursor.error(f"the query joins more than {MAX_ATOMS:,} atoms, which is the limit")
    if sum(sizes) > MAX_ATOMS_IN_ALL:
        raise cursor.error(
            f"the query's alternatives have more than {MAX_ATOMS_IN_ALL:,} atoms in all, which is the limit"
        )
