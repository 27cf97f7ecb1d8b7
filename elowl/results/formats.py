"""Writes rows in the W3C's SPARQL result formats: CSV, TSV, JSON and XML."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from html import escape
from itertools import chain
from typing import Final

from elowl.errors import ElowlError
from elowl.model.expressions import Literal
from elowl.model.values import STRING
from elowl.names.spelling import bracket, printable, spell_literal
from elowl.results.rows import Form, Rows
from elowl.syntax.cells import Cell, is_iri

_FORMULA: Final = re.compile(r"[\t\r]|\s*[-+=@\uff0b\uff0d\uff1d\uff20]")
_NUMBER: Final = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
# Where a spreadsheet splits at semicolons or tabs instead, a cell can begin after one of those.
_INNER_FORMULA: Final = re.compile(r'([;\t][ "]*)(?=[=@]|[-+][^;]*[(|])')
_NEEDS_QUOTES: Final = re.compile(r'[",\r\n]|^$')
_NOT_IN_XML: Final = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FRAGILE_SPACE: Final = re.compile(r"\r|\A[ \t\n]|[ \t\n]\Z")
"""Every parser reads a bare carriage return as a line feed, and some trim a text's ends."""
_XML_START: Final = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'
)


def _lines(rows: Iterable[Sequence[str]], separator: str, end: str) -> str:
    return end.join(chain(map(separator.join, rows), [""]))


def _to_csv(first: Rows, pages: Iterable[Rows]) -> Iterator[str]:
    if first.form is Form.BOOLEAN:
        yield f"{first.verdict}\r\n"
        return
    yield _lines([first.variables], ",", "\r\n")
    yield from (_lines(rows.spelt(_csv_field, ""), ",", "\r\n") for rows in pages)


def _csv_field(cell: Cell) -> str:
    text = cell if isinstance(cell, str) else cell.lexical
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = "'" + text
    if ";" in text or "\t" in text:
        text = _INNER_FORMULA.sub(r"\1'", text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _to_tsv(first: Rows, pages: Iterable[Rows]) -> Iterator[str]:
    if first.form is Form.BOOLEAN:
        yield f"{first.verdict}\n"
        return
    yield _lines([[f"?{variable}" for variable in first.variables]], "\t", "\n")
    yield from (_lines(rows.spelt(_tsv_field, ""), "\t", "\n") for rows in pages)


def _tsv_field(cell: Cell) -> str:
    if isinstance(cell, Literal):
        return spell_literal(cell, standalone=True)
    return bracket(cell) if is_iri(cell) else cell


def _bindings(rows: Rows, spell: Callable[[Cell], str], pattern: Callable[[str], str]) -> Iterable[list[str]]:
    """For each row, its bound cells: the `pattern` of the variable, filled with the cell's spelling."""
    patterns = list(map(pattern, rows.variables))
    for row in rows.spelt(spell, ""):
        yield [column % term for column, term in zip(patterns, row, strict=True) if term]


def _to_json(first: Rows, pages: Iterable[Rows]) -> Iterator[str]:
    if first.form is Form.BOOLEAN:
        yield f'{{"head": {{}}, "boolean": {first.verdict}}}\n'
        return
    yield f'{{"head": {{"vars": {json.dumps(first.variables)}}}, "results": {{"bindings": ['
    for number, rows in enumerate(rows for rows in pages if rows.nodes):
        found = _bindings(rows, _json_term, lambda variable: f"{json.dumps(variable)}: %s")
        yield ("," if number else "") + ",".join(f"\n  {{{', '.join(row)}}}" for row in found)
    yield "\n]}}\n"


def _json_term(cell: Cell) -> str:
    if isinstance(cell, str):
        kind, value = ("uri", cell) if is_iri(cell) else ("bnode", cell[2:])
        return f'{{"type": "{kind}", "value": {json.dumps(value)}}}'
    term = {"type": "literal", "value": cell.lexical}
    if cell.language:
        term["xml:lang"] = cell.language
    elif cell.datatype != STRING:
        term["datatype"] = cell.datatype
    return json.dumps(term)


def _to_xml(first: Rows, pages: Iterable[Rows]) -> Iterator[str]:
    if first.form is Form.BOOLEAN:
        yield f"{_XML_START}<head/>\n<boolean>{first.verdict}</boolean>\n</sparql>\n"
        return
    head = "".join(f'<variable name="{xml_text(variable)}"/>' for variable in first.variables)
    start = f"{_XML_START}<head>{head}</head>\n<results>\n"
    for rows in pages:  # Nothing is written if the first page has a text that XML cannot hold.
        found = _bindings(rows, _xml_term, lambda name: f'<binding name="{xml_text(name)}">%s</binding>')
        yield start + "".join(f"  <result>{''.join(row)}</result>\n" for row in found)
        start = ""
    yield "</results>\n</sparql>\n"


def _xml_term(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"<uri>{xml_text(cell)}</uri>" if is_iri(cell) else f"<bnode>{xml_text(cell[2:])}</bnode>"
    attribute = ""
    if cell.language:
        attribute = f' xml:lang="{xml_text(cell.language)}"'
    elif cell.datatype != STRING:
        attribute = f' datatype="{xml_text(cell.datatype)}"'
    return f"<literal{attribute}>{xml_text(cell.lexical)}</literal>"


def xml_text(text: str) -> str:
    """A text as XML's content or attribute. One with a character that XML 1.0 cannot spell is refused."""
    if found := _NOT_IN_XML.search(text):
        raise ElowlError(
            f'XML cannot hold the character U+{ord(found[0]):04X} in "{printable(text[:60])}";'
            " use another format"
        )
    return _FRAGILE_SPACE.sub(lambda space: f"&#{ord(space[0])};", escape(text))


WRITERS: Final[Mapping[str, Callable[[Rows, Iterable[Rows]], Iterator[str]]]] = {
    "csv": _to_csv,
    "tsv": _to_tsv,
    "json": _to_json,
    "xml": _to_xml,
}


def written(format: str, pages: Iterable[Rows]) -> Iterator[str]:
    """The text of a result that comes in one page or more, a piece at a time."""
    pages = iter(pages)
    first = next(pages)
    return WRITERS[format](first, chain([first], pages))
