"""The joins that find the matches of a SWRL rule's body among rows that are held in memory."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence, Set

from elowl.model.ids import Node
from elowl.model.queries import Row, Term, picker


class Relation:
    """A growing set of rows, with an index for each choice of columns that it has been searched by."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.rows = set(rows)
        self._indexes: dict[tuple[int, ...], dict[Row, list[Row]]] = {}

    def add(self, rows: Set[Row]) -> Set[Row]:
        """Add the rows, and return those that are new."""
        new = rows - self.rows
        self.rows |= new
        for columns, index in self._indexes.items():
            _file(index, columns, new)
        return new

    def index(self, columns: tuple[int, ...]) -> dict[Row, list[Row]]:
        """The rows, by what they have in the columns."""
        if columns not in self._indexes:
            _file(self._indexes.setdefault(columns, {}), columns, self.rows)
        return self._indexes[columns]


class Matches:
    """The partial matches of a body, as a stream of rows with a column for each term that is bound so far.

    `tick` is called for each row that may be multiplied, so that a timeout can stop a huge join.
    """

    def __init__(self, constants: dict[Term, Node], tick: Callable[[], object]) -> None:
        self._columns = {term: place for place, term in enumerate(constants)}
        self._width = len(constants)
        self._tick = tick
        self.rows: Iterable[Row] = [tuple(constants.values())]

    def binds(self, term: Term) -> bool:
        return term in self._columns

    def picker(self, terms: Iterable[Term]) -> Callable[[Row], Row]:
        """The function from a row to the values of some bound terms."""
        return picker([self._columns[term] for term in terms])

    def keep(self, terms: Sequence[Term], test: Callable[[Row], bool]) -> None:
        """Keep the matches in which the values of the terms pass the test."""
        pick = self.picker(terms)
        self.rows = (row for row in self.rows if test(pick(row)))

    def join(self, terms: Sequence[Term], relation: Relation) -> None:
        """Extend each match in every way that puts the terms in the relation."""
        bound = tuple(place for place, term in enumerate(terms) if self.binds(term))
        if len(bound) == len(terms):
            self.keep(terms, relation.rows.__contains__)
        elif bound:
            index = relation.index(bound)
            self.extend(terms, lambda key: index.get(key, ()))
        else:
            self.extend(terms, lambda _: relation.rows)

    def extend(self, terms: Sequence[Term], solve: Callable[[Row], Collection[Row]]) -> None:
        """Extend each match by values for all the terms, which `solve` finds from those that are bound."""
        pick = self.picker(filter(self.binds, terms))
        self.rows = self._extended(self.rows, pick, solve)
        unbound = [term for term in terms if not self.binds(term)]
        for place, term in enumerate(terms, self._width):
            first = self._columns.setdefault(term, place)
            if first != place and term in unbound:
                self.rows = _agreeing(self.rows, first, place)
        self._width += len(terms)

    def _extended(
        self, rows: Iterable[Row], pick: Callable[[Row], Row], solve: Callable[[Row], Collection[Row]]
    ) -> Iterator[Row]:
        for row in rows:
            self._tick()
            for more in solve(pick(row)):
                yield row + more


def _agreeing(rows: Iterable[Row], first: int, second: int) -> Iterator[Row]:
    return (row for row in rows if row[first] == row[second])


def _file(index: dict[Row, list[Row]], columns: tuple[int, ...], rows: Iterable[Row]) -> None:
    pick = picker(columns)
    for row in rows:
        index.setdefault(pick(row), []).append(row)
