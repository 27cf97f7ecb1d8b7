"""On data without axioms, random queries have the rows that pyoxigraph gives them over the same triples."""

import random
from collections import Counter

import pyoxigraph as ox
import pytest

from tests.conformance.w3c_sparql import table
from tests.sparql.graphs import T, opened
from tests.syntax.knowledge import PREFIXES

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::elowl.QueryWarning")]

NAMES = [":a", ":b", ":c", ":d"]
VARIABLES = ["?x", "?y", "?z"]
QUERIES = 40


def data(rng):
    things = [*NAMES, "_:e"]
    triples = {f"{name} a {rng.choice([':A', ':B'])}" for name in NAMES} | {":a a :A", ":b a :B"}
    for predicate, objects in {
        ":p": things,
        ":q": things,
        ":n": ["1", "2", "3", "2.5"],
        "rdfs:label": ['"one"', '"two"@en'],
    }.items():
        triples.update(f"{rng.choice(things)} {predicate} {rng.choice(objects)}" for _ in range(5))
    return "".join(f"{triple} .\n" for triple in sorted(triples))


class Queries:
    """Draws queries. Numbers and labels have variables of their own, so that most joins have rows."""

    def __init__(self, rng):
        self.rng, self.pick = rng, rng.choice
        self.made = 0

    def term(self):
        return self.pick([*VARIABLES * 3, self.pick(NAMES)])

    def new(self):
        self.made += 1
        return f"?v{self.made}"

    def triple(self):
        subject, other = self.term(), self.term()
        return self.pick(
            [
                f"{subject} {self.pick([':p', ':q'])} {self.pick([other, other, '[]'])} .",
                f"{subject} {self.pick([':p', ':q'])} {other} .",
                f"{subject} a {self.pick([':A', ':B'])} .",
                f"{subject} :n ?n .",
                f"{subject} rdfs:label ?l .",
                f"{subject} ?p {self.pick([other, '?n'])} .",
                f"{subject} {self.pick([':p/:q', '^:p', '(:p|^:q)+', '(:p/:q?)+', ':q+'])} {other} .",
                f"{self.pick(NAMES)} {self.pick([':p*', ':q?', '(:p|:q)*'])} {self.pick(VARIABLES)} .",
            ]
        )

    def condition(self, depth):
        variable = self.pick(VARIABLES)
        return self.pick(
            [
                lambda: f"?n {self.pick(['<', '>=', '!='])} 2",
                lambda: f"{variable} {self.pick(['=', '!='])} {self.term()}",
                lambda: f"{self.pick(['!', ''])}BOUND({self.pick([variable, '?n'])})",
                lambda: f"isBlank({variable}) || LANG(?l) = 'en'",
                lambda: f"{variable} IN (:a, :c)",
                lambda: (
                    f"{self.pick(['NOT', ''])} EXISTS {{ {self.triple()} {self.triple() * (depth > 0)} }}"
                ),
                lambda: (
                    f"{self.pick(['NOT', ''])} EXISTS {{ {self.triple()}"
                    f" {self.pick([f'OPTIONAL {{ {self.triple()} }}', ''])} FILTER({self.condition(0)}) }}"
                ),
            ]
        )()

    def element(self, depth):
        variable = self.pick(VARIABLES)
        return self.pick(
            [
                self.triple,
                lambda: f"OPTIONAL {self.group(depth - 1)}",
                lambda: f"OPTIONAL {self.group(depth - 1)}",
                lambda: f"MINUS {self.group(depth - 1)}",
                lambda: f"{self.group(depth - 1)} UNION {self.group(depth - 1)}",
                lambda: self.group(depth - 1),
                lambda: f"FILTER({self.condition(depth)})",
                lambda: f"BIND(?n + 1 AS {self.new()})",
                lambda: f"BIND(COALESCE({variable}, :a) AS {(new := self.new())}) {new} :p {self.term()} .",
                lambda: f"VALUES {variable} {{ :a {self.pick([':b', 'UNDEF', ':a'])} }}",
                lambda: f"{{ {self.select(depth - 1)} }}",
            ]
        )()

    def group(self, depth):
        more = [self.element(depth) for _ in range(self.rng.randrange(3) if depth > 0 else 0)]
        last = [f"FILTER({self.condition(0)})"] if self.rng.random() < 0.15 else []
        return f"{{ {' '.join([self.triple(), *more, *last])} }}"

    def select(self, depth):
        where, key = self.group(depth), self.pick(VARIABLES)
        aggregate = self.pick(["COUNT(*)", "COUNT(?y)", "COUNT(DISTINCT ?z)", "SUM(COALESCE(?n, 0))"])
        return self.pick(
            [
                f"SELECT * {where}",
                f"SELECT {self.pick(['', 'DISTINCT'])} {key} ?n {where}",
                f"SELECT {key} ({aggregate} AS {self.new()}) {where} GROUP BY {key}",
            ]
        )


@pytest.mark.parametrize("seed", range(5))
def test_random_queries(seed):
    rng = random.Random(seed)
    turtle, queries, store = data(rng), Queries(rng), ox.Store()
    store.load(PREFIXES + turtle, ox.RdfFormat.TURTLE)
    prologue = f"PREFIX : <{T}> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
    with_rows = 0
    with opened(turtle) as reasoner:
        for _ in range(QUERIES):
            query = prologue + queries.select(2)
            expected = table(store.query(query).serialize(format=ox.QueryResultsFormat.JSON), "srj")
            found = table(reasoner.query(query, standard=True).serialize("json"), "srj")
            assert (Counter(found[0]), found[1]) == (Counter(expected[0]), expected[1]), f"{query}\n{turtle}"
            with_rows += bool(found[0])
    assert with_rows > QUERIES / 3
