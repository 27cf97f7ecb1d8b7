"""The reader for RDF/XML, through pyoxigraph."""

import io
import re
from collections import deque
from collections.abc import Iterator
from html import escape
from typing import Any, Final, TextIO

from pyoxigraph import RdfFormat, parse

from elowl.loading.limits import MAX_XML_DEPTH
from elowl.loading.rdf import Stream, parse_rdf
from elowl.loading.triples import Batches, Malformed
from elowl.loading.xml import plain_xml

_SECTION: Final = re.compile(r"<!(?:\[CDATA\[(.*?)\]\]>|--.*?-->(?=(\s*<)?))", re.DOTALL)
_STRETCH: Final = re.compile(r".{1,4000}[^<]*", re.DOTALL)
_ODD_NAME: Final = re.compile(r"""rdf:(ID|nodeID)=(["'])(?![^\W\d][\w.-]*\2)(?=[^<>]*>)""")


def read_rdf_xml(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    try:
        yield from parse_rdf(Stream(_prepared(text, prefixes)), RdfFormat.RDF_XML, base, {})
    except Malformed as fault:
        raise Malformed(fault.cause, fault.line or _failing_line(text, base)) from None


def _prepared(text: TextIO, prefixes: dict[str, str]) -> Iterator[str]:
    """The XML without the things that pyoxigraph refuses and other tools take."""
    depth = 0
    for piece in plain_xml(text, prefixes):
        piece = _ODD_NAME.sub(_legal_name, _SECTION.sub(_plain_text, piece))
        for part in _STRETCH.findall(piece):
            depth += part.count("<") - 2 * part.count("</") - part.count("/>") - part.count("<?")
            if depth > MAX_XML_DEPTH:
                raise Malformed(f"elements are nested more than {MAX_XML_DEPTH:,} deep")
        yield piece


def _plain_text(section: re.Match[str]) -> str:
    """A CDATA section as ordinary text, and a comment as nothing but, before a tag, its line ends."""
    if section[1] is not None:
        return escape(section[1], quote=False)
    return "\n" * section[0].count("\n") if section[2] else ""


def _legal_name(attribute: re.Match[str]) -> str:
    """Mends an identifier that is no XML name, such as GALEN's rdf:ID or owlready2's rdf:nodeID."""
    return f"rdf:about={attribute[2]}#" if attribute[1] == "ID" else f"{attribute[0]}_odd."


def _failing_line(text: TextIO, base: str) -> int | None:
    """Where the parser stops. It does not say, so it is fed again a line at a time."""
    text.seek(0)
    stream: Any = Stream(line for piece in _prepared(text, {}) for line in io.StringIO(piece))
    try:
        deque(parse(stream, RdfFormat.RDF_XML, base_iri=base, lenient=True), maxlen=0)
    except SyntaxError:
        return int(stream.pieces_read)
    except Malformed:
        pass
    return None
