"""A parsed query, and the limits on its size."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from elowl.model.queries import ConjunctiveQuery
from elowl.syntax.tokens import Cursor

MAX_ATOMS: Final = 1_000
MAX_BRANCHES: Final = 1_000
MAX_ATOMS_IN_ALL: Final = 20_000


@dataclass(frozen=True)
class Query:
    """The head of each branch is aligned with `variables`. Without variables the query is Boolean."""

    variables: tuple[str, ...]
    branches: tuple[ConjunctiveQuery, ...]
    standard: bool = False
    """Whether it is answered as other SPARQL stores would, with the data's blank nodes."""
    plain: bool = True
    """Whether the answers to its branches are all the rows of its pattern."""

    @property
    def form(self) -> str:
        """SELECT, ASK, CONSTRUCT or DESCRIBE."""
        return "SELECT" if self.variables else "ASK"

    @property
    def conjunctive(self) -> bool:
        """Whether the query has `branches`. One in SPARQL may not."""
        return bool(self.branches)

    @property
    def monotone(self) -> bool:
        """Whether more facts can only add to the rows that its own OFFSET and LIMIT choose from."""
        return True

    @property
    def filtered(self) -> bool:
        return False

    @property
    def names_graphs(self) -> bool:
        """Whether it has FROM or GRAPH."""
        return False

    @property
    def ordered(self) -> bool:
        return False

    @property
    def sliced(self) -> bool:
        return False

    def unsliced(self) -> "Query":
        """The query without OFFSET and LIMIT."""
        return self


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
