"""Grouped counts with labels on LUBM(10), beside materialising with `reasonable` and asking pyoxigraph."""

import hashlib
from collections.abc import Iterable
from time import perf_counter

from benchmarks.inputs import Inputs
from benchmarks.measuring import Bench, Figures, Finding, agree

_GROUP = "SPARQL, grouped counts with labels on LUBM(10)"
_PREFIXES = """PREFIX ub: <http://swat.cse.lehigh.edu/onto/univ-bench.owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
# OWL 2 RL finds all the answers to these two, so the results can be compared.
QUERIES = {
    "members of each department": """SELECT ?d ?label (COUNT(?x) AS ?n)
        { ?x a ub:Person ; ub:memberOf ?d . ?d a ub:Department ; ub:name ?label }
        GROUP BY ?d ?label ORDER BY DESC(?n)""",
    "faculty of each class": """SELECT ?c ?label (COUNT(?x) AS ?n)
        { ?x a ub:Faculty, ?c . ?c rdfs:label ?label }
        GROUP BY ?c ?label ORDER BY DESC(?n)""",
}


def _digest(rows: Iterable[Iterable[object]]) -> list[object]:
    texts = sorted(tuple(map(str, row)) for row in rows)
    return [len(texts), hashlib.sha256(repr(texts).encode()).hexdigest()[:16]]


def with_elowl(source: str, title: str) -> Figures:
    """The time to open the source and answer one query."""
    start = perf_counter()
    import elowl

    reasoner = elowl.Reasoner(source, ignore_missing_imports=True)
    rows = reasoner.query(_PREFIXES + QUERIES[title]).iris()
    return {"seconds": perf_counter() - start, "rows": _digest(rows)}


def with_reasonable(source: str) -> Figures:
    """For each query, the time to materialise, to fill pyoxigraph and to answer it."""
    start = perf_counter()
    import pyoxigraph as ox
    import rdflib
    import reasonable

    def term(node: rdflib.term.Node) -> ox.NamedNode | ox.BlankNode | ox.Literal:
        if isinstance(node, rdflib.Literal):
            return ox.Literal(str(node))  # LUBM has only strings.
        return ox.NamedNode(str(node)) if isinstance(node, rdflib.URIRef) else ox.BlankNode(str(node))

    reasoner, store = reasonable.PyReasoner(), ox.Store()
    reasoner.load_file(source)
    triples = reasoner.reason()
    reasoned = perf_counter() - start
    store.bulk_extend(
        ox.Quad(*map(term, each)) for each in triples if not isinstance(each[0], rdflib.Literal)
    )
    figures: Figures = {"reasoning": reasoned}
    filled = perf_counter() - start
    for title, query in QUERIES.items():
        start = perf_counter()
        figures[f"{title} rows"] = _digest(
            [cell.value for cell in row] for row in store.query(_PREFIXES + query)
        )
        figures[title] = filled + perf_counter() - start
    return figures


def sparql(bench: Bench, inputs: Inputs) -> None:
    triples, store = inputs("lubm10.nt"), inputs("lubm10.store")
    turtle = triples.with_suffix(".ttl")  # reasonable goes by the suffix, and N-Triples is Turtle.
    if not turtle.exists():
        turtle.symlink_to(triples)
    peer = bench.job("reasonable and pyoxigraph", "sparql.with_reasonable", once=True, source=turtle)
    first = next(iter(QUERIES))
    runs = [(first, "from N-Triples", triples), *((title, "from a store", store) for title in QUERIES)]
    for title, origin, source in runs:
        ours = bench.job(f"{title}, {origin}", "sparql.with_elowl", once=True, source=source, title=title)
        agree(title, ours["rows"], peer[f"{title} rows"])
        bench.findings.append(
            Finding(
                _GROUP,
                f"{title}, {origin}",
                "s",
                ours["seconds"],
                "reasonable and pyoxigraph",
                peer[title],
                1,
            )
        )


TARGETS = {"sparql": sparql}
