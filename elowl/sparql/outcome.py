"""The rows of a query in any syntax, before they become `Answers`."""

from collections.abc import Collection, Set
from dataclasses import dataclass
from itertools import chain

from elowl.model.ids import SOMEBODY, Role
from elowl.model.queries import Row
from elowl.model.result import Caveat
from elowl.sparql.dictionary import Dictionary


@dataclass(frozen=True)
class Outcome:
    """A query's rows, in the ids of its `dictionary`."""

    rows: Collection[Row]
    dictionary: Dictionary
    caveats: tuple[Caveat, ...] = ()
    notes: tuple[str, ...] = ()
    possible: Collection[Row] | None = None
    """With caveats: the rows that were neither proved nor refuted, if they are known."""
    sound: bool = True
    """False if, because of the caveats, some of the rows may be wrong."""
    numeric_roles: Set[Role] = frozenset()
    """The properties whose values the query takes for numbers."""
    left_out: int = 0
    """How many rows with a blank node of the data were left out."""

    def values(self) -> list[Row]:
        """The rows in the knowledge base's ids."""
        return [tuple(map(self.dictionary.node, row)) for row in self.rows]


def without_blanks(rows: Collection[Row], selected: int) -> Collection[Row]:
    """The rows that have no blank node of the data in their first columns. Those of BNODE are kept."""
    if min(chain.from_iterable(rows), default=0) >= 0:
        return rows
    blanks = {node for node in chain.from_iterable(rows) if SOMEBODY < node < 0}
    return [row for row in rows if blanks.isdisjoint(row[:selected])]


def blank_rows(count: int) -> tuple[str, ...]:
    """The note about rows that were left out, if any were."""
    if not count:
        return ()
    rows = "1 row was left out, as it holds" if count == 1 else f"{count:,} rows were left out, as they hold"
    return (f"{rows} a blank node of the data; standard=True (--standard) returns blank nodes",)
