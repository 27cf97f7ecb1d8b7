"""Writes triples as N-Triples, Turtle, RDF/XML or JSON-LD, and hands them to rdflib."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import chain, starmap
from typing import Any, Final
from urllib.parse import quote

import pyoxigraph
from pyoxigraph import RdfFormat

from elowl.errors import ElowlError
from elowl.model.values import STRING
from elowl.names.spelling import printable
from elowl.results.rdf_xml import rdf_xml
from elowl.results.rows import Rows
from elowl.syntax.cells import Cell, is_iri

FORMATS: Final = {
    "turtle": RdfFormat.TURTLE,
    "ntriples": RdfFormat.N_TRIPLES,
    "rdfxml": RdfFormat.RDF_XML,
    "jsonld": RdfFormat.JSON_LD,
}
OTHER_NAMES: Final = {"ttl": "turtle", "nt": "ntriples", "xml": "rdfxml", "json-ld": "jsonld"}

_NOT_IN_IRI: Final = re.compile(r'[\x00- <>"{}|^`\\\[\]\x7f-\x9f]|%(?![0-9A-Fa-f]{2})|#(?=.*#)')
_PREFIX: Final = re.compile(r"(?:[A-Za-z][A-Za-z0-9_-]*)?")


def write_graph(parts: Iterable[Rows], output: Any, format: str, prefixes: Mapping[str, str]) -> None:
    """Write the triples to a binary file, one part at a time."""
    syntax = FORMATS[OTHER_NAMES.get(format, format)]
    usable = {}
    for prefix, namespace in prefixes.items():
        if _PREFIX.fullmatch(prefix) and not prefix.lower().startswith("xml"):
            with suppress(ValueError):
                usable[prefix] = pyoxigraph.NamedNode(namespace).value
    if syntax == RdfFormat.RDF_XML:
        for text in rdf_xml(parts, usable):
            output.write(text.encode())
        output.flush()
    else:
        triples = chain.from_iterable(starmap(pyoxigraph.Triple, rows.spelt(_term)) for rows in parts)
        pyoxigraph.serialize(triples, output, syntax, prefixes=usable)


def _term(cell: Cell) -> Any:
    try:
        if isinstance(cell, str):
            return _named_node(cell) if is_iri(cell) else pyoxigraph.BlankNode(cell[2:])
        if cell.language:
            return pyoxigraph.Literal(cell.lexical, language=cell.language)
        return pyoxigraph.Literal(cell.lexical, datatype=_named_node(cell.datatype))
    except ValueError as error:
        text = cell if isinstance(cell, str) else f"{cell.lexical[:60]}@{cell.language}".rstrip("@")
        raise ElowlError(f"{printable(text)} cannot be written as RDF: {error}") from None


def _named_node(iri: str) -> pyoxigraph.NamedNode:
    """A character that no IRI may hold is percent-encoded."""
    try:
        return pyoxigraph.NamedNode(iri)
    except ValueError:
        return pyoxigraph.NamedNode(_NOT_IN_IRI.sub(lambda found: quote(found[0]), iri))


def to_rdflib(parts: Iterable[Rows], prefixes: Mapping[str, str]) -> Any:
    """An rdflib Graph of the triples."""
    try:
        import rdflib
    except ImportError:
        raise ElowlError("to_rdflib() needs rdflib: pip install 'elowl[rdflib]'") from None
    graph = rdflib.Graph()
    for prefix, namespace in prefixes.items():
        if _PREFIX.fullmatch(prefix):
            graph.bind(prefix, namespace)
    blanks: dict[str, rdflib.BNode] = {}  # Their labels must not meet those of another graph.

    def term(cell: Cell) -> Any:
        if isinstance(cell, str):
            return rdflib.URIRef(cell) if is_iri(cell) else blanks.setdefault(cell, rdflib.BNode())
        datatype = None if cell.language or cell.datatype == STRING else cell.datatype
        return rdflib.Literal(cell.lexical, cell.language or None, datatype)

    for rows in parts:
        graph.addN((subject, predicate, value, graph) for subject, predicate, value in rows.spelt(term))
    return graph
