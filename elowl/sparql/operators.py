"""The operators of SPARQL's algebra, on rows of ids that are made only as they are asked for.

Unlike the joins inside a block, these have to allow for unbound cells, which agree with any other.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, compress
from operator import and_
from typing import Final, TypeAlias

from elowl.helpers.clock import Clock
from elowl.helpers.grouping import grouped
from elowl.model.ids import Node
from elowl.model.queries import Row, Variable, picker
from elowl.sparql.tables import Domains, Table
from elowl.syntax.cells import UNBOUND

Step: TypeAlias = Callable[[Iterable[Row], Row], Iterable[Row]]
"""Makes rows from those of the step before, and from the solution outside an EXISTS."""

_DEEPEST: Final = 32
"""The most steps that run inside one another. Each takes room on Python's stack."""


@dataclass(frozen=True, slots=True)
class Solutions:
    """The solutions of a pattern, as the steps that make them from one row.

    That row is empty, unless they are `correlated`: then it is the solution outside the EXISTS they are in.
    """

    clock: Clock
    variables: tuple[Variable, ...] = ()
    correlated: bool = False
    steps: tuple[Step, ...] = ()
    tables: tuple[Table, ...] = ()
    """Tables that every solution has a row of."""

    @classmethod
    def of(cls, table: Table, clock: Clock) -> Solutions:
        return cls(clock, table.variables, False, (lambda _rows, _outer: table.rows,), (table,))

    def rows(self, outer: Row = ()) -> Iterable[Row]:
        rows: Iterable[Row] = [outer if self.correlated else ()]
        for depth, step in enumerate(self.steps, 1):
            rows = step(rows if depth % _DEEPEST else list(rows), outer)
        return rows

    @property
    def is_table(self) -> bool:
        """Whether the rows are those of one table as it stands."""
        return len(self.steps) == len(self.tables) == 1 and not self.correlated

    def table(self) -> Table:
        """All the rows of solutions that are not correlated."""
        return self.tables[0] if self.is_table else Table(self.variables, list(self.rows()))

    def settled(self) -> Solutions:
        """The same with its rows made now, if they can be, so that its `domains` are exact."""
        return self if self.correlated or self.is_table else Solutions.of(self.table(), self.clock)

    def domains(self, variables: Set[Variable]) -> Domains:
        """For those of some variables that are always bound, at least the nodes that they have."""
        domains: dict[Variable, set[Node]] = {}
        for table in self.tables:
            for variable in variables & set(table.variables):
                if UNBOUND not in (column := table.column(variable)):
                    domains[variable] = column & domains.get(variable, column)
        return domains

    def merged_variables(self, other: Solutions) -> tuple[Variable, ...]:
        return tuple(dict.fromkeys((*self.variables, *other.variables)))

    def joined(self, other: Solutions) -> Solutions:
        if not (self.steps or self.correlated):
            return other
        other, check = other.settled(), self.clock.check
        index = self._index(other)

        def step(rows: Iterable[Row], outer: Row) -> Iterator[Row]:
            extensions = index(outer).extensions
            for row in rows:
                check()
                yield from extensions(row)

        return replace(self._then(step, self.merged_variables(other)), tables=self.tables + other.tables)

    def optionally(self, other: Solutions, conditions: Sequence[Callable[[Row], bool]]) -> Solutions:
        """OPTIONAL. The conditions are on rows over the `merged_variables`."""
        variables, index, check = self.merged_variables(other), self._index(other), self.clock.check
        padding = (UNBOUND,) * (len(variables) - len(self.variables))

        def step(rows: Iterable[Row], outer: Row) -> Iterator[Row]:
            extensions = index(outer).extensions
            for row in rows:
                check()
                found = extensions(row)
                for condition in conditions:
                    found = list(filter(condition, found))
                yield from found or [row + padding]

        return self._then(step, variables)

    def without(self, other: Solutions, scope: Set[Variable]) -> Solutions:
        """MINUS. Only the variables in the other pattern's own `scope` are compared."""
        index = self._index(other, scope)

        def step(rows: Iterable[Row], outer: Row) -> Iterator[Row]:
            overlaps = index(outer).overlaps
            return (row for row in rows if not overlaps(row))

        return self._then(step, self.variables)

    def filtered(self, condition: Callable[[Row], bool]) -> Solutions:
        return self._then(lambda rows, _: filter(condition, self._in_time(rows)), self.variables)

    def extended(self, variable: Variable, compute: Callable[[Row], Node]) -> Solutions:
        """BIND. Under EXISTS the variable may be bound already, and then the two must agree."""
        if variable not in self.variables:
            return self._then(
                lambda rows, _: ((*row, compute(row)) for row in self._in_time(rows)),
                (*self.variables, variable),
            )
        place = self.variables.index(variable)

        def step(rows: Iterable[Row], _: Row) -> Iterator[Row]:
            for row in self._in_time(rows):
                node = compute(row) or row[place]
                if row[place] in (node, UNBOUND):
                    yield (*row[:place], node, *row[place + 1 :])

        return self._then(step, self.variables)

    def projected(self, variables: Sequence[Variable], outer: Row = ()) -> Iterable[Row]:
        """Each row over other variables. One that the solutions lack is unbound."""
        rows = self.rows(outer)
        if not set(variables) <= set(self.variables):
            rows = ((*row, UNBOUND) for row in rows)
        return map(picker([self.variables.index(v) if v in self.variables else -1 for v in variables]), rows)

    def groups(self, keys: Sequence[Variable]) -> dict[Row, list[Row]]:
        """The rows for each combination of keys. With no keys there is one group, even if it is empty."""
        table = self.table()
        if not keys:
            return {(): list(table.rows)}
        return grouped(zip(table.projected(keys), table.rows, strict=True))

    def group_sizes(self, keys: Sequence[Variable]) -> dict[Row, int]:
        """The sizes of the `groups`, for which no row has to be kept."""
        return Counter(self.projected(keys)) or ({} if keys else {(): 0})

    def _then(self, step: Step, variables: tuple[Variable, ...]) -> Solutions:
        return replace(self, variables=variables, steps=(*self.steps, step))

    def _in_time(self, rows: Iterable[Row]) -> Iterable[Row]:
        if self.clock.deadline is None:
            return rows
        return (row for row in rows if self.clock.check())

    def _index(self, other: Solutions, scope: Set[Variable] | None = None) -> Callable[[Row], _Index]:
        """The other's rows for a solution outside. They are indexed once, unless they depend on it."""
        shared = [v for v in other.variables if v in self.variables and (scope is None or v in scope)]
        added = [v for v in other.variables if v not in self.variables]
        places = list(map(self.variables.index, shared))

        def index(outer: Row) -> _Index:
            return _Index(other.projected([*shared, *added], outer), places)

        if other.correlated:
            return index
        fixed = index(())
        return lambda _: fixed


def union(alternatives: Sequence[Solutions]) -> Solutions:
    variables = tuple(dict.fromkeys(chain.from_iterable(each.variables for each in alternatives)))

    def step(_: Iterable[Row], outer: Row) -> Iterable[Row]:
        return chain.from_iterable(each.projected(variables, outer) for each in alternatives)

    return Solutions(alternatives[0].clock, variables, any(each.correlated for each in alternatives), (step,))


class _Index:
    """Rows by their first cells, which are compared with those at some `places` of another row."""

    def __init__(self, rows: Iterable[Row], places: Sequence[int]) -> None:
        self._places, self._key, width = places, picker(places), len(places)
        self._rests = grouped((row[:width], row[width:]) for row in rows)
        self._is_bound = UNBOUND not in chain.from_iterable(self._rests)
        self._keys_by_part = cache(self._group_keys)

    def extensions(self, row: Row) -> list[Row]:
        """The row merged with each one that agrees with it."""
        key = self._key(row)
        if self._is_bound and UNBOUND not in key:
            return [row + rest for rest in self._rests.get(key, ())]
        found = []
        for other in self._agreeing(key):
            merged = list(row)
            for place, node in zip(self._places, other, strict=True):
                merged[place] = merged[place] or node
            found += [(*merged, *rest) for rest in self._rests[other]]
        return found

    def overlaps(self, row: Row) -> bool:
        """Whether a row agrees with it, and one variable at least is bound in both."""
        key = self._key(row)
        if self._is_bound and UNBOUND not in key:
            return bool(key) and key in self._rests
        return any(any(compress(other, key)) for other in self._agreeing(key))

    def _agreeing(self, key: Row) -> Iterator[Row]:
        for both, keys in self._keys_by_part(tuple(map(bool, key))):
            yield from keys.get(tuple(compress(key, both)), ())

    def _group_keys(self, bound: tuple[bool, ...]) -> list[tuple[tuple[bool, ...], dict[Row, list[Row]]]]:
        """For keys with these bound cells: the places that both bind, and the keys by their cells there."""
        by_places = grouped((tuple(map(and_, bound, map(bool, key))), key) for key in self._rests)
        return [
            (both, grouped((tuple(compress(key, both)), key) for key in keys))
            for both, keys in by_places.items()
        ]
