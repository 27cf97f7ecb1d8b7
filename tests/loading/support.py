"""One knowledge base in every format, and views of a loaded quadstore that can be compared."""

from collections import defaultdict
from contextlib import closing
from pathlib import Path

import pyoxigraph
import pytest

from elowl.errors import LoadError
from elowl.store.building.dataset import open_dataset

FILES = Path(__file__).parent / "files"
PREFIXES = """@prefix : <http://example.org/t#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
RDF_FORMATS = ("rdf", "nt", "nq", "trig", "jsonld")
FORMATS = ("ttl", "ofn", "owx", "omn", *RDF_FORMATS)


def zoo(extension):
    """The text of the sample knowledge base in a format."""
    if extension not in RDF_FORMATS:
        return (FILES / f"zoo.{extension}").read_text(encoding="utf-8")
    syntax = pyoxigraph.RdfFormat.from_extension(extension)
    graph = pyoxigraph.NamedNode("http://example.org/graph") if syntax.supports_datasets else None
    quads = [pyoxigraph.Quad(*quad.triple, graph) for quad in pyoxigraph.parse(path=FILES / "zoo.ttl")]
    return pyoxigraph.serialize(quads, format=syntax).decode()


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def turtle(path, body):
    return write(path, PREFIXES + body)


def rdf_xml(body, prolog=""):
    return (
        f'{prolog}<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"'
        f' xmlns="http://example.org/t#" xml:base="http://example.org/t">\n{body}\n</rdf:RDF>'
    )


def statements(*sources, **options):
    with closing(open_dataset(sources, **options)) as dataset:
        return statements_of(dataset)


def statements_of(dataset):
    """The triples as text with local names. Blank nodes are written out in place, lists as (a b)."""
    names = {
        storid: iri.replace("#", "/").rpartition("/")[2]
        for storid, iri in dataset.db.execute("SELECT storid, iri FROM resources")
    }
    edges = defaultdict(list)
    for c, s, p, o, d in dataset.db.execute("SELECT * FROM quads"):
        if (dataset.contexts is None or c in dataset.contexts) and (d or names.get(o) != "Ontology"):
            edges[s].append((names[p], o if d is None else f"{o!r}:{names.get(d, d)}"))

    def show(node, within=()):
        if isinstance(node, str) or node > 0:
            return names.get(node, node)
        if node in within:
            return "itself"
        parts = sorted((p, show(o, (*within, node))) for p, o in edges.get(node, ()))
        match parts:
            case [("first", first), ("rest", rest)]:
                return f"({first})" if rest == "nil" else f"({first} {rest[1:]}"
        return "[" + "; ".join(map(" ".join, parts)) + "]"

    inner = {o for s, pairs in edges.items() for _, o in pairs if o != s}
    named = {f"{names[s]} {p} {show(o)}" for s, pairs in edges.items() if s > 0 for p, o in pairs}
    return named | {show(s) for s in edges if s < 0 and s not in inner}


def refusal(*sources, **options):
    """The message of the LoadError that the sources must raise."""
    with pytest.raises(LoadError) as caught:
        open_dataset(sources, **options)
    return str(caught.value)
