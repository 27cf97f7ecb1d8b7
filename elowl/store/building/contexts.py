"""Which graph and which file the triples of each context belong to.

A context is a value of the quadstore's column `c`, and to owlready2 an ontology. A file has one for its
default graph, and one for each graph that it names. The graph's name is part of that ontology's IRI, so it
needs no table of its own and survives whatever copies a World. It is not the whole IRI, because owlready2
declares that to be an ontology, which would turn the assertions about a graph into annotations.
"""

import sqlite3
from typing import Final, NamedTuple
from urllib.parse import quote, unquote

from elowl.helpers.grouping import grouped

ANONYMOUS: Final = "http://anonymous/"
"""The ontology that every World has, for triples that belong to no other."""
GRAPHS: Final = ANONYMOUS + "graph/"
"""How the IRI of a named graph's ontology begins. A number, a file and the name follow."""


class Context(NamedTuple):
    number: int
    ontology: str
    """Its IRI in owlready2, which ends in `#` or `/`."""
    graph: str | None
    """The IRI of its named graph, or None if it is part of no named graph."""
    file: str | None
    """The `file:` IRI that it was read from, or None if an update or owlready2 made it."""


def graph_ontology(number: int, graph: str, file: str | None) -> str:
    """The IRI of the ontology that holds what one file, or else the updates, put in a named graph."""
    return f"{GRAPHS}{number};{quote(file or '', ':/')};{quote(graph, ':/')};#"


def context_of(number: int, ontology: str, alias: str | None = None) -> Context:
    """The context of an ontology, which may have a file's IRI as an `alias`."""
    if ontology.startswith(GRAPHS) and len(fields := ontology.split(";")) > 2:
        return Context(number, ontology, unquote(fields[2]), unquote(fields[1]) or None)
    file = alias or ontology
    return Context(number, ontology, None, file[:-1] if file.startswith("file:") else None)


def read_contexts(db: sqlite3.Connection, scope: frozenset[int] | None = None) -> list[Context]:
    """The contexts of a quadstore, or those in a scope, in the order that they were made in."""
    files = dict(db.execute("SELECT iri, alias FROM ontology_alias WHERE alias GLOB 'file:*'"))
    rows = db.execute("SELECT c, iri FROM ontologies ORDER BY c").fetchall()
    return [
        context_of(number, iri, files.get(iri)) for number, iri in rows if scope is None or number in scope
    ]


def named_graphs(db: sqlite3.Connection, scope: frozenset[int] | None = None) -> dict[str, list[int]]:
    """The contexts of each named graph."""
    return grouped((each.graph, each.number) for each in read_contexts(db, scope) if each.graph is not None)
