"""Reads the manifests and expected results of the W3C's SPARQL tests, and compares results with them."""

import csv
import io
import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlparse

import pyoxigraph as ox

XSD = "http://www.w3.org/2001/XMLSchema#"
GRAPH_DATA = ox.NamedNode("http://www.w3.org/2001/sw/DataAccess/tests/test-query#graphData")
ENTRIES = """
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX mf: <http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#>
PREFIX qt: <http://www.w3.org/2001/sw/DataAccess/tests/test-query#>
PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
SELECT ?test ?type ?query ?data ?result ?action {
    [] mf:entries/rdf:rest*/rdf:first ?test .
    ?test a ?type ; mf:action ?action .
    OPTIONAL { ?action qt:query ?given }
    OPTIONAL { ?action qt:data ?data }
    OPTIONAL { ?test mf:result ?result }
    BIND(COALESCE(?given, ?action) AS ?query)
    FILTER(NOT EXISTS { ?action sd:entailmentRegime [] } || EXISTS {
        ?action sd:entailmentRegime/(rdf:rest*/rdf:first)? <http://www.w3.org/ns/entailment/OWL-Direct> })
}"""


@dataclass(frozen=True)
class Case:
    name: str
    kind: str
    query: Path
    data: Path | None
    result: Path | None
    graphs: tuple[Path, ...]

    @property
    def text(self):
        return f"BASE <{self.query.as_uri()}> {self.query.read_text(encoding='utf-8')}"


def cases(folder):
    """The tests that need no entailment regime but OWL's Direct Semantics."""
    for manifest in sorted(folder.glob("*/manifest.ttl")):
        store = ox.Store()
        store.load(path=manifest, base_iri=manifest.as_uri())
        for test, kind, *files, action in sorted(store.query(ENTRIES), key=lambda row: row[0].value):
            name = f"{manifest.parent.name}/{test.value.rpartition('#')[2]}"
            graphs = tuple(path_of(quad.object) for quad in store.quads_for_pattern(action, GRAPH_DATA, None))
            yield Case(
                name, kind.value.rpartition("#")[2], *(each and path_of(each) for each in files), graphs
            )


def path_of(iri):
    return Path(unquote(urlparse(iri.value).path))


def quads_of(files):
    """The quads of some files, each given with the name of its graph or None."""
    return [
        ox.Quad(*quad.triple, graph and ox.NamedNode(graph))
        for path, graph in files
        for quad in ox.parse(path=path, base_iri=path.as_uri(), rename_blank_nodes=True)
    ]


def as_source(files):
    """The same as one TriG document. It has a prefix, since elowl refuses an empty file."""
    return io.BytesIO(b"@prefix : <urn:none:> .\n" + ox.serialize(quads_of(files), format=ox.RdfFormat.TRIG))


def key(term):
    """What a term is compared by: a number by its datatype and value, and any blank node as one."""
    if isinstance(term, ox.BlankNode):
        return "_:"
    if isinstance(term, ox.Literal):
        datatype = term.datatype.value.removeprefix(XSD)
        if datatype == "boolean":
            return term.value in ("true", "1")
        if datatype in ("integer", "decimal", "float", "double"):
            try:
                return datatype, "NaN" if math.isnan(number := float(term.value)) else f"{number:.12g}"
            except ValueError:
                pass
    return str(term)


def table(text, format):
    """A Boolean, or the rows as sorted pairs, with the number of blank nodes in them."""
    found = ox.parse_query_results(text, ox.QueryResultsFormat.from_extension(format))
    if isinstance(found, ox.QueryBoolean):
        return [bool(found)], 0
    variables = sorted(found.variables, key=str)
    rows = [[(v.value, row[v]) for v in variables if row[v] is not None] for row in found]
    blanks = {term for row in rows for _, term in row if isinstance(term, ox.BlankNode)}
    return [tuple((name, key(term)) for name, term in row) for row in rows], len(blanks)


def triples(text):
    found = list(ox.parse(text, ox.RdfFormat.TURTLE, base_iri="file:///"))
    blanks = {
        term for each in found for term in (each.subject, each.object) if isinstance(term, ox.BlankNode)
    }
    return [(key(each.subject), key(each.predicate), key(each.object)) for each in found], len(blanks)


def fields(text):
    rows = csv.reader(text.splitlines())
    return [tuple("_:" if field.startswith("_:") else field for field in row) for row in rows], 0


def difference(case, answers):
    """The rows that are missing and those that are extra. Under ORDER BY, a wrong order is both."""
    format = case.result.suffix[1:]
    expected = case.result.read_text(encoding="utf-8")
    if format == "ttl" and "result-set" in expected:
        (theirs, their_blanks), (ours, our_blanks) = (
            result_set(expected, case.result.as_uri()),
            table(answers.serialize("json"), "srj"),
        )
    else:
        own = {"ttl": "turtle", "srx": "xml", "srj": "json"}.get(format, format)
        read = {"ttl": triples, "csv": fields}.get(format, lambda text: table(text, format))
        (theirs, their_blanks), (ours, our_blanks) = read(expected), read(answers.serialize(own))
    missing, extra = Counter(theirs) - Counter(ours), Counter(ours) - Counter(theirs)
    if not (missing or extra):
        assert our_blanks == their_blanks
        if "ORDER BY" in case.text.rpartition("}")[2].upper() and format != "ttl" and ours != theirs:
            return theirs, ours
    return list(missing.elements()), list(extra.elements())


def result_set(text, base):
    """The rows of a result that is written in RDF."""
    store = ox.Store()
    store.load(text, ox.RdfFormat.TURTLE, base_iri=base)
    found = store.query(
        "PREFIX rs: <http://www.w3.org/2001/sw/DataAccess/tests/result-set#>"
        "SELECT ?row ?name ?term { ?row rs:binding [ rs:variable ?name ; rs:value ?term ] }"
    )
    rows, blanks = {}, set()
    for row, name, term in found:
        rows.setdefault(row, []).append((name.value, key(term)))
        blanks |= {term} if isinstance(term, ox.BlankNode) else set()
    return [tuple(sorted(row)) for row in rows.values()], len(blanks)
