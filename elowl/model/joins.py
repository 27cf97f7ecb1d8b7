"""The join of rows that are held in memory. SWRL rules, SPARQL and the Prolog engine all use this one."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence, Set
from typing import Final

from elowl.model.queries import Row, Term, picker

_ROWS_BETWEEN_TICKS: Final = 1024


class Relation:
    """Rows, with an index for each choice of columns that they have been searched by."""

    def __init__(self, rows: Collection[Row]) -> None:
        self.rows = rows
        self._indexes: dict[tuple[int, ...], dict[Row, list[Row]]] = {}

    def index(self, columns: tuple[int, ...]) -> dict[Row, list[Row]]:
        """The rows, by what they have in the columns."""
        if columns not in self._indexes:
            _file(self._indexes.setdefault(columns, {}), columns, self.rows)
        return self._indexes[columns]


class GrowingRelation(Relation):
    """A set of rows that keeps its indexes current as it grows."""

    rows: set[Row]

    def __init__(self) -> None:
        super().__init__(set())

    def add(self, rows: Set[Row]) -> Set[Row]:
        """Add the rows, and return those that are new."""
        new = rows - self.rows
        self.rows |= new
        for columns, index in self._indexes.items():
            _file(index, columns, new)
        return new


class Matches:
    """The partial matches of a conjunction, as a stream of rows with a column for each of `terms`.

    `tick` is called every so many rows, so that a timeout can stop a huge join.
    """

    def __init__(self, terms: Iterable[Term], rows: Iterable[Row], tick: Callable[[], object]) -> None:
        self.terms, self.rows = tuple(terms), rows
        self._tick = tick

    def binds(self, term: Term) -> bool:
        return term in self.terms

    def picker(self, terms: Iterable[Term]) -> Callable[[Row], Row]:
        """The function from a row to the values of some bound terms."""
        return picker(list(map(self.terms.index, terms)))

    def keep(self, terms: Sequence[Term], test: Callable[[Row], bool]) -> None:
        """Keep the matches in which the values of the terms pass the test."""
        pick = self.picker(terms)
        self.rows = (row for row in self.rows if test(pick(row)))

    def join(self, terms: Sequence[Term], relation: Relation) -> None:
        """Extend each match in every way that puts the terms in the relation."""
        bound = tuple(place for place, term in enumerate(terms) if self.binds(term))
        if len(bound) == len(terms) and isinstance(relation.rows, Set):
            self.keep(terms, relation.rows.__contains__)
        elif bound:
            index = relation.index(bound)
            self.extend(terms, lambda key: index.get(key, ()))
        else:
            self.extend(terms, lambda _: relation.rows)

    def extend(self, terms: Sequence[Term], solve: Callable[[Row], Collection[Row]]) -> None:
        """Extend each match by values for all the terms, which `solve` finds from those that are bound."""
        added = [term for term in dict.fromkeys(terms) if not self.binds(term)]
        if len(added) < sum(not self.binds(term) for term in terms):
            solve = _agreeing(solve, picker(list(map(terms.index, terms))))
        key, rest = self.picker(filter(self.binds, terms)), picker(list(map(terms.index, added)))
        self.rows = self._extended(self.rows, key, solve, rest)
        self.terms += tuple(added)

    def _extended(
        self,
        rows: Iterable[Row],
        key: Callable[[Row], Row],
        solve: Callable[[Row], Collection[Row]],
        rest: Callable[[Row], Row],
    ) -> Iterator[Row]:
        work = _ROWS_BETWEEN_TICKS
        for row in rows:
            found = solve(key(row))
            if (work := work + 1 + len(found)) > _ROWS_BETWEEN_TICKS:
                work = 0
                self._tick()
            for more in found:
                yield row + rest(more)


def _agreeing(
    solve: Callable[[Row], Collection[Row]], firsts: Callable[[Row], Row]
) -> Callable[[Row], Collection[Row]]:
    """Only those of the rows that have one value for a repeated term. `firsts` gives each term's first."""
    return lambda key: [row for row in solve(key) if firsts(row) == row]


def _file(index: dict[Row, list[Row]], columns: tuple[int, ...], rows: Iterable[Row]) -> None:
    pick = picker(columns)
    for row in rows:
        index.setdefault(pick(row), []).append(row)
