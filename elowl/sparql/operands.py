"""What the ids in one query's rows stand for. Each is looked up or parsed once, and only if it is needed."""

import datetime as dt
import re
from collections.abc import Hashable
from itertools import chain
from typing import Final

from elowl.helpers.memo import Memo
from elowl.model.expressions import Literal
from elowl.model.ids import XSD, Node, fresh, is_literal
from elowl.model.xsd.literals import literal_of, value_of
from elowl.model.xsd.uris import has_scheme, resolved
from elowl.sparql.dictionary import Dictionary
from elowl.sparql.functions import NAME, UNKNOWN, Operand
from elowl.sparql.tables import Table
from elowl.syntax.cells import UNBOUND, Cell

_NOT_IN_AN_IRI: Final = r'[\x00-\x20<>"{}|\\^`]'


class Operands:
    """With `lenient`, comparisons that SPARQL leaves open have a result.

    The caller adds its tables to `unread`, and all their IRIs are read at once when the first is wanted.
    """

    def __init__(self, dictionary: Dictionary, unread: list[Table], base: str, *, lenient: bool) -> None:
        self._dictionary, self._base, self.lenient = dictionary, base, lenient
        self._unread = unread
        self._cells: dict[Node, Cell] = {}
        self._names: dict[str, Node] = {}
        self.values: Memo[Node, Operand] = Memo(self._operand)
        """The operand for each id. UNBOUND has none, which is a ValueError."""
        self.blanks: Memo[Hashable, Node] = Memo(lambda _: -fresh())
        """A new blank node for each key."""
        self.now = Literal(dt.datetime.now(dt.UTC).isoformat(), XSD + "dateTime")

    def cell(self, node: Node) -> Cell:
        if (literal := self._dictionary.literals.get(node)) is not None:
            return literal
        if node not in self._cells:
            nodes = {node}.union(*(chain.from_iterable(table.rows) for table in self._unread))
            self._cells |= self._dictionary.cells(nodes - self._cells.keys())
            self._unread.clear()
        return self._cells[node]

    def text(self, node: Node) -> str:
        """The function STR: an IRI, or a literal as it is spelt."""
        if node <= UNBOUND:
            raise ValueError(node)
        cell = self.cell(node)
        return cell if isinstance(cell, str) else cell.lexical

    def id_of(self, cell: Cell) -> Node:
        if isinstance(cell, Literal):
            return self._dictionary.id_of(cell)
        if cell not in self._names:
            self._names[cell] = node = self._dictionary.id_of(cell)
            self._cells[node] = cell
        return self._names[cell]

    def id_of_result(self, operand: Operand, datatype: str | None = None) -> Node:
        """The id of a computed value's canonical literal."""
        literal = literal_of(operand)
        return self._dictionary.id_of(literal if datatype is None else Literal(literal.lexical, datatype))

    def id_of_iri(self, text: str) -> Node:
        """The function IRI, which resolves a text against the query's base."""
        if re.search(_NOT_IN_AN_IRI, text) or not (has_scheme(text) or has_scheme(self._base)):
            raise ValueError(text)
        return self.id_of(resolved(text, self._base))

    def _operand(self, node: Node) -> Operand:
        literal = self._dictionary.literals.get(node)
        if literal is None and is_literal(node):
            literal = self._dictionary.terms.literal(node)
        if literal is not None:
            return value_of(literal) or (UNKNOWN, literal)
        if node == UNBOUND:
            raise ValueError("unbound")
        return (NAME, node)
