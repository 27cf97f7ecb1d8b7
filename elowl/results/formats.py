"""Writes rows in the W3C's SPARQL result formats: CSV, TSV and JSON."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Final, TypeVar

from elowl.model.expressions import Literal
from elowl.model.ids import Node
from elowl.model.values import STRING
from elowl.names.spelling import bracket, spell_literal
from elowl.syntax.cells import Cell

_Item = TypeVar("_Item")
_FORMULA: Final = re.compile(r"[\t\r]|\s*[-+=@\uff0b\uff0d\uff1d\uff20]")
_NUMBER: Final = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
# Where a spreadsheet splits at semicolons or tabs instead, a cell can begin after one of those.
_INNER_FORMULA: Final = re.compile(r'([;\t][ "]*)(?=[=@]|[-+][^;]*[(|])')
_NEEDS_QUOTES: Final = re.compile(r'[",\r\n]|^$')


@dataclass(frozen=True, slots=True)
class Rows:
    """Rows in their final order, with the IRI or literal of every node in them."""

    variables: tuple[str, ...]
    nodes: Sequence[tuple[Node, ...]]
    cells: Mapping[Node, Cell]

    @property
    def verdict(self) -> str:
        """The result of a Boolean query."""
        return "true" if self.nodes else "false"

    def spelt(self, spell: Callable[[Cell], _Item]) -> Iterator[tuple[_Item, ...]]:
        return self.replaced({node: spell(cell) for node, cell in self.cells.items()})

    def replaced(self, items: Mapping[Node, _Item]) -> Iterator[tuple[_Item, ...]]:
        item = items.__getitem__
        return (tuple(map(item, row)) for row in self.nodes)


def to_csv(rows: Rows) -> str:
    if not rows.variables:
        return f"{rows.verdict}\r\n"
    return "".join(",".join(row) + "\r\n" for row in (rows.variables, *rows.spelt(_csv_field)))


def _csv_field(cell: Cell) -> str:
    text = cell if isinstance(cell, str) else cell.lexical
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = "'" + text
    if ";" in text or "\t" in text:
        text = _INNER_FORMULA.sub(r"\1'", text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def to_tsv(rows: Rows) -> str:
    if not rows.variables:
        return f"{rows.verdict}\n"
    header = [f"?{variable}" for variable in rows.variables]
    body = rows.spelt(
        lambda cell: bracket(cell) if isinstance(cell, str) else spell_literal(cell, standalone=True)
    )
    return "".join("\t".join(row) + "\n" for row in (header, *body))


def to_json(rows: Rows) -> str:
    if not rows.variables:
        return f'{{"head": {{}}, "boolean": {rows.verdict}}}\n'
    row_format = "\n  {" + ", ".join(f"{json.dumps(variable)}: %s" for variable in rows.variables) + "}"
    bindings = ",".join(row_format % row for row in rows.spelt(_json_term))
    return (
        f'{{"head": {{"vars": {json.dumps(rows.variables)}}}, "results": {{"bindings": [{bindings}\n]}}}}\n'
    )


def _json_term(cell: Cell) -> str:
    if not isinstance(cell, Literal):
        return f'{{"type": "uri", "value": {json.dumps(cell)}}}'
    term = {"type": "literal", "value": cell.lexical}
    if cell.language:
        term["xml:lang"] = cell.language
    elif cell.datatype != STRING:
        term["datatype"] = cell.datatype
    return json.dumps(term)
