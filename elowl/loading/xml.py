"""Checks that XML is well formed and expands its entities, which the OWL and RDF parsers do badly."""

import re
from collections.abc import Iterator
from typing import Any, Final, TextIO
from xml.parsers import expat

from elowl.loading.inputs import chunks
from elowl.loading.limits import MAX_ENTITY_GROWTH, MAX_ENTITY_LENGTH, MAX_NESTING
from elowl.loading.triples import Malformed

_REFERENCE: Final = re.compile(r"<!\[CDATA\[.*?\]\]>|<!--.*?-->|&([^\s#&;<>\"']+);", re.DOTALL)
_PREDEFINED: Final = frozenset({"amp", "lt", "gt", "quot", "apos"})
_ENDED_EARLY: Final = {
    expat.errors.codes[expat.errors.XML_ERROR_NO_ELEMENTS],
    expat.errors.codes[expat.errors.XML_ERROR_UNCLOSED_TOKEN],
}
_CUT_SHORT: Final = "the XML ends too early; the file may be cut short"


def plain_xml(text: TextIO, prefixes: dict[str, str]) -> Iterator[str]:
    """The document from its root element on, with entities expanded and lines in their places.

    The root's namespaces go into `prefixes`. Nothing outside the document is ever read.
    """
    pieces = _whole_sections(text)
    entities = _Entities()
    prolog, first = _read_prolog(pieces, entities, prefixes)
    checker = expat.ParserCreate("utf-8")
    line = 1
    piece: str | None = "\n" * prolog.count("\n") + first
    try:
        while piece is not None:
            expanded = entities.expand(piece, line)
            checker.Parse(expanded, False)
            yield expanded
            line += piece.count("\n")
            piece = next(pieces, None)
    except expat.ExpatError as error:
        raise _ill_formed(error) from None
    try:
        checker.Parse("", True)
    except expat.ExpatError as error:
        raise Malformed(_CUT_SHORT, error.lineno) from None


def _ill_formed(error: expat.ExpatError) -> Malformed:
    return Malformed(f"the XML is not well formed: {expat.ErrorString(error.code)}", error.lineno)


def _whole_sections(text: TextIO) -> Iterator[str]:
    """The text in pieces that split no comment and no CDATA section."""
    held = ""
    for chunk in chunks(text):
        held += chunk
        if held.rfind("<![CDATA[") <= held.rfind("]]>") and held.rfind("<!--") <= held.rfind("-->"):
            yield held
            held = ""
    yield held


class _Root(Exception):
    """Stops expat at the root element."""


def _read_prolog(pieces: Iterator[str], entities: "_Entities", prefixes: dict[str, str]) -> tuple[str, str]:
    """Read up to the root element. Return the text before it, and the rest of the piece it is in."""
    parser = expat.ParserCreate("utf-8")

    def root(_name: str, attributes: dict[str, str]) -> None:
        prefixes.update((key[6:], iri) for key, iri in attributes.items() if key.startswith("xmlns:"))
        raise _Root(parser.CurrentByteIndex)

    def declare(name: str, is_parameter: bool, value: str | None, *_: Any) -> None:
        if not is_parameter:
            entities.declare(name, value)

    parser.StartElementHandler = root
    parser.EntityDeclHandler = declare
    seen = blank = ""
    try:
        for piece in pieces:
            if not seen:  # expat allows no white space before the XML declaration.
                blank += piece[: len(piece) - len(piece.lstrip())]
                piece = piece.lstrip()
            seen += piece
            parser.Parse(piece, False)
        parser.Parse("", True)
    except _Root as found:
        data, start = seen.encode(), found.args[0]
        return blank + data[:start].decode(), data[start:].decode()
    except expat.ExpatError as error:
        if error.code not in _ENDED_EARLY:
            raise _ill_formed(error) from None
    raise Malformed(_CUT_SHORT, seen.count("\n") + 1)


class _Entities:
    """The general entities of a document type declaration."""

    def __init__(self) -> None:
        self._declared: dict[str, str | None] = {}
        self._expanded: dict[str, str] = {}

    def declare(self, name: str, value: str | None) -> None:
        if name not in _PREDEFINED:
            self._declared.setdefault(name, value)

    def expand(self, piece: str, line: int) -> str:
        if not self._declared:
            return piece
        limit = MAX_ENTITY_LENGTH + MAX_ENTITY_GROWTH * len(piece)
        excess = f"entities make the text more than {MAX_ENTITY_GROWTH} times as long"
        return self._substitute(piece, (), limit, excess, line)

    def _substitute(self, text: str, within: tuple[str, ...], limit: int, excess: str, line: int = 0) -> str:
        size = len(text)

        def replace(reference: re.Match[str]) -> str:
            nonlocal size
            if reference[1] not in self._declared:
                return reference[0]
            try:
                value = self._expanded.get(reference[1]) or self._value(reference[1], within)
                size += len(value) - len(reference[0])
                if size > limit:
                    raise Malformed(excess)
            except Malformed as fault:
                raise Malformed(fault.cause, line + text.count("\n", 0, reference.start())) from None
            return value

        return _REFERENCE.sub(replace, text)

    def _value(self, name: str, within: tuple[str, ...]) -> str:
        if name not in self._expanded:
            value = self._declared[name]
            if value is None:
                raise Malformed(f"the entity &{name}; is external, and elowl reads no external entity")
            if name in within or len(within) > MAX_NESTING:
                raise Malformed(f"the entity &{name}; contains itself or is nested too deeply")
            if "<" not in value:  # It may land inside an attribute.
                value = value.replace('"', "&quot;").replace("'", "&apos;")
            excess = f"the entity &{name}; expands to more than {MAX_ENTITY_LENGTH:,} characters"
            self._expanded[name] = self._substitute(value, (*within, name), MAX_ENTITY_LENGTH, excess)
        return self._expanded[name]
