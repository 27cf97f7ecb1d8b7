"""Runs SPARQL over tables of ids in pyoxigraph.

A variable holds an id, as an integer, so joins and groups need no IRI and no literal is respelt on its way
through. An expression gets at the term through the function TERM, and its result goes back through ID.
"""

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, Final

import pyoxigraph as ox

from elowl.errors import EngineError
from elowl.helpers.clock import Clock
from elowl.helpers.grouping import grouped
from elowl.model.expressions import Literal
from elowl.model.ids import Node, fresh
from elowl.model.queries import Row, Variable
from elowl.model.values import STRING, Space, value_of
from elowl.sparql import functions
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.tables import Table
from elowl.syntax.cells import UNBOUND, Cell, is_iri

TERM, ID, STR, DATATYPE = "<f:term>", "<f:id>", "<f:str>", "<f:datatype>"
OPERATE, REGEX, BNODE = "<f:operate>", "<f:regex>", "<f:bnode>"

_POLL_SECONDS: Final = 0.05
_STACK_BYTES: Final = 64 << 20
_REMEMBERED: Final = 1 << 16


class _Abandoned(Exception):
    """Nobody waits for this evaluation any more."""


class Library:
    """pyoxigraph, for one query. With `lenient`, comparisons that SPARQL leaves open have a result."""

    def __init__(self, dictionary: Dictionary, clock: Clock, base: str, *, lenient: bool) -> None:
        self._dictionary, self._clock, self._lenient = dictionary, clock, lenient
        self._base = base if _is_valid(base) else None
        self._store = ox.Store()
        self._names: dict[Variable, str] = {}
        self._unread: list[Table] = []
        self._cells: dict[Node, Cell] = {}
        self._stand_ins: dict[object, Cell] = {}
        self._blanks: dict[object, Node] = {}
        self._lock, self._abandoned = threading.Lock(), False
        self.out_of_range = False
        """Whether an expression has met a number that pyoxigraph cannot hold."""

    # The text of a query

    def name(self, variable: Variable) -> str:
        return self._names.setdefault(variable, f"?v{len(self._names)}")

    def constant(self, cell: Cell) -> str:
        return str(self._term(cell))

    def pattern(self, table: Table, *, indexed: bool) -> str:
        """A pattern whose solutions are the table's rows. One that is matched many times is `indexed`."""
        self._unread.append(table)
        names = list(map(self.name, table.variables))
        if not table.rows:
            return "{ [] <t:none> [] }"  # An empty VALUES would be optimised away, with a count over it.
        if indexed and names:
            return self._stored(table.rows, names)
        form = f"({' '.join(['%s'] * len(names))})"
        rows = " ".join(map(form.__mod__, table.rows))
        if UNBOUND in chain.from_iterable(table.rows):
            rows = " ".join(form % tuple(cell or "UNDEF" for cell in row) for row in table.rows)
        # Outside a subquery, VALUES would be joined by nested loops.
        return f"{{ SELECT * {{ VALUES ({' '.join(names)}) {{ {rows} }} }} }}"

    def _stored(self, rows: Iterable[Row], names: Sequence[str]) -> str:
        """Each row as triples, under predicates that only rows with the same bound cells have."""
        patterns, lines = [], []
        for bound, own in grouped((tuple(map(bool, row)), row) for row in rows).items():
            number = fresh()
            places = [place for place, is_bound in enumerate(bound) if is_bound]
            triples = (f"?r{number} <t:{number}/{place}> {names[place]} ." for place in places)
            patterns.append(f"{{ {' '.join(triples)} }}")
            for line, row in enumerate(own):
                lines += [f"<r:{line}> <t:{number}/{place}> {row[place]} ." for place in places]
        self._store.load("\n".join(lines), ox.RdfFormat.TURTLE)
        return f"{{ {' UNION '.join(patterns)} }}"

    # Running it

    def solutions(self, pattern: str, variables: Sequence[Variable], *, distinct: bool) -> list[Row]:
        names = " ".join(map(self.name, variables)) or "?none"
        text = f"SELECT {'DISTINCT ' if distinct else ''}{names} {{ {pattern} }}"
        lines = self._in_thread(text).split(b"\n")[1:-1]
        if not variables:
            return [()] * len(lines)
        return [tuple([int(cell or UNBOUND) for cell in line.split(b"\t")]) for line in lines]

    def _in_thread(self, text: str) -> bytes:
        """pyoxigraph cannot be interrupted, and would swallow Ctrl-C, so the caller only waits for it."""
        output, errors = _Output(self), list[BaseException]()

        def run() -> None:
            try:
                found: Any = self._store.query(
                    text, base_iri=self._base, custom_functions=self._functions(errors)
                )
                found.serialize(output, ox.QueryResultsFormat.TSV)
            except BaseException as error:
                errors.append(error.with_traceback(None))  # The solutions must be freed on this thread.

        thread = threading.Thread(target=run, name="elowl-sparql", daemon=True)
        usual = threading.stack_size(_STACK_BYTES)
        try:
            thread.start()
            threading.stack_size(usual)
            while thread.is_alive():
                self._clock.check()
                thread.join(_POLL_SECONDS)
        except BaseException:
            with self._lock:
                self._abandoned = True
            raise
        if errors and isinstance(errors[0], MemoryError):
            raise errors[0]
        if errors:
            raise EngineError(f"pyoxigraph could not evaluate the query: {errors[0]!r}")
        return b"".join(output.pieces)

    def _functions(self, errors: list[BaseException]) -> dict[Any, Callable[..., Any]]:
        def guarded(function: Callable[..., Any]) -> Callable[..., Any]:
            """pyoxigraph takes an exception for "no value", which would make rows vanish unnoticed."""

            def call(*arguments: Any) -> Any:
                try:
                    with self._lock:
                        return None if self._abandoned else function(*arguments)
                except Exception as error:
                    errors.append(error)
                    return None

            return lru_cache(_REMEMBERED)(call)

        table: dict[str, Callable[..., Any]] = {
            TERM: lambda term: self._term(self._cell(term)),
            ID: lambda term: ox.Literal(self._id(term)),
            STR: self._str,
            DATATYPE: self._datatype,
            OPERATE: self._operate,
            REGEX: self._matches,
            BNODE: self._blank,
        }
        return {ox.NamedNode(name[1:-1]): guarded(function) for name, function in table.items()}

    # The functions that the text calls

    def _cell(self, term: Any) -> Cell:
        """What an id stands for. The IRIs of all tables are read at once, when the first is wanted."""
        node = int(term.value)
        if node in self._dictionary.literals:
            return self._dictionary.literals[node]
        if node not in self._cells:
            nodes = {node}.union(*(chain.from_iterable(table.rows) for table in self._unread))
            self._cells |= self._dictionary.cells(nodes - self._cells.keys())
            self._unread.clear()
        return self._cells[node]

    def _term(self, cell: Cell) -> Any:
        try:
            if isinstance(cell, str):
                return ox.NamedNode(cell) if is_iri(cell) else ox.BlankNode(cell[2:])
            if cell.datatype == STRING:
                return ox.Literal(cell.lexical)
            match value_of(cell):
                case (Space.TEXT, (text, language)):  # pyoxigraph takes no xsd:token for a string.
                    return ox.Literal(text, language=language or None)
            self.out_of_range |= functions.is_out_of_range(cell)
            return ox.Literal(
                cell.lexical.strip() if value_of(cell) else cell.lexical, datatype=ox.NamedNode(cell.datatype)
            )
        except ValueError:  # Real files have IRIs and language tags that are not well-formed.
            iri = ox.NamedNode(f"t:invalid/{self._dictionary.id_of(cell)}")
            term = iri if isinstance(cell, str) else ox.Literal(cell.lexical, datatype=iri)
            self._stand_ins[term] = cell
            return term

    def _from_term(self, term: Any) -> Cell:
        if term in self._stand_ins:
            return self._stand_ins[term]
        if isinstance(term, ox.Literal):
            return Literal(term.value, term.datatype.value, term.language or "")
        if isinstance(term, ox.NamedNode):
            return term.value
        if term.value[0] == "b" and term.value[1:].isdigit() and len(term.value) < 20:
            return f"_:{term.value}"
        return f"_:b{self._blanks.setdefault(term, fresh())}"

    def _id(self, term: Any) -> Node:
        cell = self._from_term(term)
        node = self._dictionary.id_of(cell)
        self._cells[node] = cell
        return node

    def _str(self, term: Any) -> Any:
        cell = self._cell(term)
        if isinstance(cell, Literal):
            return ox.Literal(cell.lexical)
        return ox.Literal(cell) if is_iri(cell) else None

    def _datatype(self, term: Any) -> Any:
        cell = self._cell(term)
        return self._term(cell.datatype) if isinstance(cell, Literal) else None

    def _operate(self, sign: Any, left: Any, right: Any) -> Any:
        try:
            found = functions.operate(
                sign.value, self._from_term(left), self._from_term(right), lenient=self._lenient
            )
        except (OverflowError, ValueError):  # Past the range of a double, or Python's limit on digits.
            return None
        return found and self._term(found)

    def _matches(self, text: Any, pattern: Any, flags: Any) -> Any:
        if not (isinstance(text, ox.Literal) and (text.language or text.datatype.value == STRING)):
            return None
        return ox.Literal(functions.python_pattern(pattern.value, flags.value).search(text.value) is not None)

    def _blank(self, *key: Any) -> Any:
        """BNODE of a text, given with its solution: one blank node for each text in each solution."""
        if not (isinstance(key[0], ox.Literal) and key[0].datatype.value == STRING):
            return None
        return ox.BlankNode(f"b{self._blanks.setdefault(key, fresh())}")


class _Output:
    """A file that collects the result, and stops an evaluation that was abandoned."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self.pieces: list[bytes] = []

    def write(self, piece: bytes) -> int:
        if self._library._abandoned:
            raise _Abandoned
        self.pieces.append(piece)
        return len(piece)

    def flush(self) -> None:
        pass


def _is_valid(iri: str) -> bool:
    try:
        ox.NamedNode(iri)
    except ValueError:
        return False
    return True
