"""What SPARQL's expressions and operators cost, beside pyoxigraph with the same triples in memory."""

import datetime as dt
import statistics
import time
from collections.abc import Callable

from benchmarks.inputs import Inputs
from benchmarks.measuring import Bench, Figures, Finding, agree

_READINGS = 50_000
_PREFIXES = "PREFIX : <http://example.org/readings#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"
# The database takes no part in these filters, so each is evaluated on every row.
_QUERIES = {
    "a filter on one row": "SELECT ?v { :r7 :value ?v FILTER(?v > 1) }",
    "comparing times": """SELECT ?r { ?r :time ?t
        FILTER(?t < '2025-01-01T01:00:00Z'^^xsd:dateTime || ?t > '2026-01-01T00:00:00Z'^^xsd:dateTime)
    }""",
    "arithmetic": "SELECT ?r { ?r :value ?v FILTER(ROUND(?v * 1.25) = 100) }",
    "a regular expression": "SELECT ?r { ?r :note ?n FILTER REGEX(?n, '^note [0-9]*777$') }",
    "aggregates": "SELECT ?s (AVG(?v) AS ?a) (MAX(?v) AS ?m) { ?r :sensor ?s ; :value ?v } GROUP BY ?s",
    "OPTIONAL": "SELECT (COUNT(?c) AS ?n) { ?r :sensor ?s OPTIONAL { ?r :checked ?c } }",
    "NOT EXISTS": "SELECT (COUNT(*) AS ?n) { ?r :sensor ?s FILTER NOT EXISTS { ?r :checked [] } }",
}


def _turtle() -> str:
    start, lines = dt.datetime(2025, 1, 1, tzinfo=dt.UTC), [_PREFIXES]
    for n in range(_READINGS):
        moment = (start + dt.timedelta(minutes=n)).isoformat()
        checked = " ; :checked true" * (n % 3 == 0)
        lines.append(
            f':r{n} :sensor :s{n % 100} ; :value {n % 997} ; :note "note {n}" ;'
            f' :time "{moment}"^^xsd:dateTime{checked} .'
        )
    return "\n".join(lines)


def later_runs(path: str, peer: bool) -> Figures:
    """The median CPU seconds of each query after its first run, and its number of rows."""
    run: Callable[[str], int]
    if peer:
        import pyoxigraph

        store = pyoxigraph.Store()
        store.load(path=path)
        run = lambda query: len(list(store.query(query)))  # noqa: E731
    else:
        import elowl

        reasoner = elowl.Reasoner(path)
        run = lambda query: len(reasoner.query(query))  # noqa: E731
    figures: Figures = {"rows": [run(_PREFIXES + query) for query in _QUERIES.values()]}
    for place, (what, query) in enumerate(_QUERIES.items()):
        times = []
        for _ in range(3 if place else 101):
            start = time.process_time()
            run(_PREFIXES + query)
            times.append(time.process_time() - start)
        figures[what] = statistics.median(times)
    return figures


def expressions(bench: Bench, inputs: Inputs) -> None:
    path = inputs.folder / "readings.ttl"
    path.write_text(_turtle())
    ours = bench.job("expressions", "expressions.later_runs", path=path, peer=False)
    theirs = bench.job("expressions pyoxigraph", "expressions.later_runs", path=path, peer=True)
    agree("the numbers of rows", ours["rows"], theirs["rows"])
    group = f"SPARQL expressions over {_READINGS:,} readings"
    bench.findings += [Finding(group, what, "s", ours[what], "pyoxigraph", theirs[what]) for what in _QUERIES]


TARGETS = {"expressions": expressions}
