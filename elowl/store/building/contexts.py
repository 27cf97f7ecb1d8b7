"""Which graph and which file the triples of each context belong to.

A context is a value of the quadstore's column `c`, and to owlready2 an ontology. A file has one for its
default graph, and one for each graph that it names. The graph's name is part of that ontology's IRI, so it
needs no table of its own and survives whatever copies a World. It is not the whole IRI, because owlready2
declares that to be an ontology, which would turn the assertions about a graph into annotations.
"""

import sqlite3
from dataclasses import dataclass
from typing import Final
from urllib.parse import parse_qsl, urlencode

ANONYMOUS: Final = "http://anonymous/"
"""The ontology that every World has, for triples that belong to no other."""
_GRAPH: Final = ANONYMOUS + "graph?"


@dataclass(frozen=True, slots=True)
class Context:
    number: int
    ontology: str
    """Its IRI in owlready2, which ends in `#` or `/`."""
    graph: str | None
    """The IRI of its named graph, or None if it is part of no named graph."""
    file: str | None
    """The `file:` IRI that it was read from, or None if an update or owlready2 made it."""


def graph_ontology(number: int, graph: str, file: str | None) -> str:
    """The IRI of the ontology that holds what one file, or else the updates, put in a named graph."""
    return _GRAPH + urlencode({"name": graph, "file": file or "", "context": number}) + "#"


def graph_of_ontology(iri: str) -> str | None:
    return _fields(iri).get("name")


def _fields(iri: str) -> dict[str, str]:
    return dict(parse_qsl(iri[len(_GRAPH) : -1])) if iri.startswith(_GRAPH) else {}


def read_contexts(db: sqlite3.Connection, scope: frozenset[int] | None = None) -> list[Context]:
    """The contexts of a quadstore, or those in a scope, in the order that they were made in."""
    files = dict(db.execute("SELECT iri, alias FROM ontology_alias WHERE alias GLOB 'file:*'"))
    found = []
    for number, iri in db.execute("SELECT c, iri FROM ontologies ORDER BY c").fetchall():
        if scope is not None and number not in scope:
            continue
        if fields := _fields(iri):
            found.append(Context(number, iri, fields.get("name"), fields.get("file")))
        else:
            file = files.get(iri, iri)
            found.append(Context(number, iri, None, file[:-1] if file.startswith("file:") else None))
    return found


def named_graphs(db: sqlite3.Connection, scope: frozenset[int] | None = None) -> dict[str, list[int]]:
    """The contexts of each named graph."""
    graphs: dict[str, list[int]] = {}
    for context in read_contexts(db, scope):
        if context.graph is not None:
            graphs.setdefault(context.graph, []).append(context.number)
    return graphs
