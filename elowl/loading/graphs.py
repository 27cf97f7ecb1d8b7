"""An rdflib Graph as a document."""

import sys
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any, Final

from elowl.errors import LoadError
from elowl.helpers.grouping import grouped
from elowl.loading.triples import BATCH, Batches, GraphBatch, Term, Triple, literal

_NAME: Final = "the rdflib Graph"


@dataclass(frozen=True, eq=False)
class GraphInput:
    """The triples that a Graph had when it was given, by the name of their graph. None is the default."""

    graphs: dict[str | None, list[Triple]] = field(repr=False)
    prefixes: dict[str, str]
    name: str = _NAME
    path: None = None

    @property
    def iri(self) -> str:
        return Path("graph").resolve().as_uri()

    def batches(self) -> Batches:
        for graph, triples in self.graphs.items():
            for start in range(0, len(triples), BATCH):
                batch = triples[start : start + BATCH]
                yield batch if graph is None else GraphBatch(graph, batch)


def is_graph(source: object) -> bool:
    rdflib = sys.modules.get("rdflib")
    return rdflib is not None and isinstance(source, rdflib.Graph)


def read_graph(graph: Any) -> GraphInput:
    terms = _Terms()
    statements = graph.quads((None, None, None, None)) if hasattr(graph, "quads") else graph
    graphs = grouped((_graph_name(*name), (terms[s], terms[p], terms[o])) for s, p, o, *name in statements)
    for subject, predicate, _ in chain.from_iterable(graphs.values()):
        if subject[0] == '"' or predicate[0] != "<":
            raise LoadError(f"{_NAME}: RDF allows no triple that begins with {subject[:80]} {predicate[:80]}")
    # rdflib binds some thirty prefixes unasked, and they must not hide those of other sources.
    used = "".join(term for term in terms.values() if term[0] == "<")
    return GraphInput(graphs, {name: str(iri) for name, iri in graph.namespaces() if f"<{iri}" in used})


def _graph_name(context: Any = None) -> str | None:
    """The IRI of the last member of a quad, which is a Graph or its name."""
    rdflib = sys.modules["rdflib"]
    name = getattr(context, "identifier", context)
    is_named = isinstance(name, rdflib.URIRef) and name != rdflib.graph.DATASET_DEFAULT_GRAPH_ID
    return str(name) if is_named else None


class _Terms(dict[Any, Term]):
    """The term for each rdflib node."""

    def __missing__(self, node: Any) -> Term:
        rdflib = sys.modules["rdflib"]
        text = str(node)
        try:
            text.encode()
        except UnicodeError:
            raise LoadError(f"{_NAME}: {text[:80]!r} is not valid Unicode") from None
        if isinstance(node, rdflib.Literal):
            language = f"@{node.language}" if node.language else ""
            return literal(text, node.datatype and self[node.datatype]) + language
        if not isinstance(node, rdflib.URIRef | rdflib.BNode):
            raise LoadError(f"{_NAME}: {node!r} is not an IRI, a blank node or a literal")
        term = self[node] = f"<{text}>" if isinstance(node, rdflib.URIRef) else f"_:{text}"
        return term
