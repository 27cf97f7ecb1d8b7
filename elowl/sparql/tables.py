"""Tables of ids with a column for each variable."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from operator import itemgetter
from typing import Final, TypeAlias

from elowl.helpers.clock import Clock
from elowl.model.ids import Node
from elowl.model.joins import Matches, Relation
from elowl.model.queries import Row, Variable, picker
from elowl.syntax.cells import UNBOUND

Domains: TypeAlias = Mapping[Variable, Set[Node]]
"""For some variables, the only nodes that are of interest."""


@dataclass(frozen=True, slots=True)
class Table:
    """Solutions, in which UNBOUND is no value. A row that occurs twice counts twice."""

    variables: tuple[Variable, ...]
    rows: Collection[Row]

    def column(self, variable: Variable) -> set[Node]:
        return set(map(itemgetter(self.variables.index(variable)), self.rows))

    def projected(self, variables: Sequence[Variable]) -> Iterable[Row]:
        """Each row over other variables. One that the table lacks is unbound."""
        if tuple(variables) == self.variables:
            return self.rows
        if set(variables) <= set(self.variables):
            return map(picker(list(map(self.variables.index, variables))), self.rows)
        padded = ((*row, UNBOUND) for row in self.rows)
        places = [self.variables.index(each) if each in self.variables else -1 for each in variables]
        return map(picker(places), padded)

    def distinct(self, variables: Sequence[Variable]) -> "Table":
        if tuple(variables) == self.variables and isinstance(self.rows, Set):
            return self
        return Table(tuple(variables), set(self.projected(variables)))

    def within(self, domains: Domains) -> "Table":
        """The rows in which each variable that has a domain is in it."""
        rows = self.rows
        for place, variable in enumerate(self.variables):
            if (domain := domains.get(variable)) is not None:
                rows = [row for row in rows if row[place] in domain]
        return Table(self.variables, rows)

    def joined(self, other: "Table", clock: Clock) -> "Table":
        """The natural join of two tables that have no unbound cell."""
        if not self.variables and self.rows:
            return other
        matches = Matches(self.variables, self.rows, clock.check)
        matches.join(other.variables, Relation(other.rows))
        added = (variable for variable in other.variables if variable not in self.variables)
        return Table((*self.variables, *added), list(matches.rows))


UNIT: Final = Table((), [()])
"""The one solution of the empty pattern."""
