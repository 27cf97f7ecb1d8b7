"""Readers for Turtle, TriG, N-Triples and N-Quads, through pyoxigraph."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, Final, TextIO

from pyoxigraph import NamedNode, RdfFormat, parse, serialize

from elowl.helpers.grouping import grouped
from elowl.loading.inputs import chunks
from elowl.loading.limits import MAX_NESTING
from elowl.loading.triples import BATCH, Batches, GraphBatch, Malformed, Triple

_WRITTEN: Final = re.compile(r"^(<[^<>\n]*>|_:\S+) (<[^<>\n]*>) (<[^<>\n]*>|[_\"].*) \.$", re.MULTILINE)
"""A line as pyoxigraph writes it."""

_IRI: Final = r"<[a-z]++:[^>]*+>"
_NODE: Final = rf"{_IRI}|_:[A-Za-z0-9]++"
_LITERAL: Final = rf'"[^"]*+"(?:\^\^{_IRI}|@[a-z]++(?:-[a-z0-9]++)*+)?'
_PLAIN: Final = re.compile(rf"^({_NODE}) ({_IRI}) ({_NODE}|{_LITERAL}) \.$", re.MULTILINE | re.ASCII)
"""A line of N-Triples that, if it has no escapes, needs no parser. Most lines of a dump are such."""
_TRIPLE_TERMS: Final = "OWL has no triple terms (RDF 1.2)"
_ABSOLUTE: Final = re.compile(r"[^<]|<[A-Za-z][\w+.-]*:")


def read_turtle(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    """Turtle or TriG."""
    return parse_rdf(_Stream(_shallow_chunks(text)), RdfFormat.TRIG, base, prefixes)


def read_lines(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    """N-Triples or N-Quads. A text that turns out to be neither is read again as Turtle."""
    line = 0
    try:
        for chunk in _shallow_chunks(text):
            count = chunk.count("\n") + (not chunk.endswith("\n"))
            batch: list[Triple] = [] if "\\" in chunk else _PLAIN.findall(chunk)
            if len(batch) == count:
                yield batch
            else:
                yield from _checked_quads(chunk)
            line += count
    except Malformed as fault:
        line += fault.line or 0
        text.seek(0)
        try:
            # Triples met twice do no harm: so far every blank node has had a label.
            yield from read_turtle(text, base, prefixes)
        except Malformed as second:
            raise (Malformed(fault.cause, line) if line > (second.line or line) else second) from None


def _checked_quads(chunk: str) -> list[list[Triple]]:
    batches = list(parse_rdf(chunk, RdfFormat.N_QUADS, None, {}))
    graphs = (f"<{batch.graph}>" for batch in batches if isinstance(batch, GraphBatch))
    if not all(map(_ABSOLUTE.match, chain(graphs, chain.from_iterable(chain(*batches))))):
        raise Malformed("an IRI is relative, which N-Quads does not allow")
    return batches


def _shallow_chunks(text: TextIO) -> Iterator[str]:
    """The text, refused before it has enough triple terms to overflow the parser's stack."""
    count = 0
    for chunk in chunks(text):
        if "(" in chunk and (count := count + chunk.count("<<(")) > MAX_NESTING:
            raise Malformed(_TRIPLE_TERMS)
        yield chunk


def parse_rdf(
    source: Any, syntax: RdfFormat, base: str | None, prefixes: dict[str, str], *, lenient: bool = True
) -> Batches:
    """Lenient by default, because real ontologies have IRIs with spaces and other stray characters."""
    try:
        quads = parse(source, syntax, base_iri=base, lenient=lenient)
        while some := list(islice(quads, BATCH)):
            yield from _by_graph(some)
        prefixes.update(quads.prefixes)
    except SyntaxError as error:
        cause = re.sub(r"^Parser error (at|between) line .*?: ", "", error.msg)
        raise Malformed(cause, error.lineno) from None


def _by_graph(quads: list[Any]) -> Batches:
    """A graph whose name is a blank node cannot be asked for, and counts as the default graph."""
    try:
        written = serialize(quads, format=RdfFormat.N_TRIPLES)
    except (OSError, ValueError):  # N-Triples has no place for a graph's name.
        for name, triples in grouped((quad.graph_name, quad.triple) for quad in quads).items():
            batch = _split(serialize(triples, format=RdfFormat.N_TRIPLES))
            yield GraphBatch(name.value, batch) if isinstance(name, NamedNode) else batch
    else:
        yield _split(written)


def _split(serialized: bytes | None) -> list[Triple]:
    written = (serialized or b"").decode()
    batch: list[Triple] = _WRITTEN.findall(written)
    if len(batch) != written.count("\n"):
        odd = next(line for line in written.split("\n") if not _WRITTEN.match(line))
        cause = _TRIPLE_TERMS if "<<(" in odd else "an IRI is malformed"
        raise Malformed(f"{cause}: {odd[:200]!r}")
    return batch


class _Stream:
    """Pieces of text as a stream of UTF-8."""

    def __init__(self, pieces: Iterable[str]) -> None:
        self._pieces: Iterator[str] = iter(pieces)
        self._piece = io.BytesIO()

    def read(self, size: int = -1) -> bytes:
        while not (data := self._piece.read(size)):
            piece = next(self._pieces, None)
            if piece is None:
                break
            self._piece = io.BytesIO(piece.encode())
        return data
