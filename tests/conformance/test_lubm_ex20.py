"""LUBM∃20, which has no published answers, against pyoxigraph over a chase of its DL-Lite axioms."""

from collections import defaultdict

import pyoxigraph as ox
import pytest

import elowl
from tests.reference import reference

pytestmark = pytest.mark.slow

PREFIXES = """PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX ub: <http://swat.cse.lehigh.edu/onto/univ-bench.owl#> PREFIX : <http://example.org/t#>
"""
TYPE = ox.NamedNode("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")
THING = ox.NamedNode("http://www.w3.org/2002/07/owl#Thing")
DEPTH = 3
"""No variable of a query is further than this from an answer variable."""
# Queries 2, 4 and 6 have no answer in the published data. With these, 2 and 4 have one by an implied element.
ADDED = """
:double a ub:Subj3Student, ub:Subj4Student . :only3 a ub:Subj3Student . :only4 a ub:Subj4Student .
:joint a ub:Subj3Department, ub:Subj4Department . :head a ub:Professor ; ub:worksFor :joint .
:empty a ub:Subj3Department, ub:Subj4Department .
:guest a ub:Student ; ub:memberOf :north ; ub:advisor :host . :north a ub:University .
:south a ub:University ; ub:member :host .
"""


class Chase:
    """A model cut off at DEPTH. A role is a property with True, or with False for its inverse."""

    def __init__(self, store):
        def rows(pattern):
            return [tuple(row) for row in store.query(f"{PREFIXES} SELECT {pattern}")]

        self.above, self.domains, self.required = defaultdict(list), defaultdict(list), defaultdict(list)
        for sub, sup in rows("?a ?b { ?a rdfs:subClassOf ?b FILTER isIRI(?b) }"):
            self.above[sub].append(sup)
        for way in (True, False):
            for sub, sup in rows("?a ?b { ?a rdfs:subPropertyOf ?b }"):
                self.above[sub, way].append((sup, way))
            for one, other in rows("?a ?b { ?a owl:inverseOf|^owl:inverseOf ?b }"):
                self.above[one, way].append((other, not way))
            for name, concept in rows(f"?a ?b {{ ?a rdfs:{'domain' if way else 'range'} ?b }}"):
                self.domains[name, way].append(concept)
        existentials = "?a ?p ?b { ?a rdfs:subClassOf [ owl:onProperty ?p ; owl:someValuesFrom ?b ] }"
        for concept, name, filler in rows(existentials):
            self.required[concept].append(((name, True), filler))

        self.types, self.edges = defaultdict(set), defaultdict(set)
        for subject, name, other in rows("?s ?p ?o { ?s ?p ?o FILTER (isIRI(?s) && isIRI(?o)) }"):
            if name == TYPE:
                self.add_type(subject, other)
            else:
                self.add_edge(subject, (name, True), other)
        level = list(self.types)
        for _ in range(DEPTH):
            level = [child for element in level for child in self.add_children(element)]

    def add_type(self, element, concept):
        if concept not in self.types[element]:
            self.types[element].add(concept)
            for sup in self.above[concept]:
                self.add_type(element, sup)

    def add_edge(self, start, role, end):
        if end not in self.edges[start, role]:
            self.edges[start, role].add(end)
            self.add_edge(end, (role[0], not role[1]), start)
            for sup in self.above[role]:
                self.add_edge(start, sup, end)
            for concept in self.domains[role]:
                self.add_type(start, concept)

    def add_children(self, element):
        seen = set()
        while new := self.types[element] - seen:
            seen |= new
            for role, filler in (rule for concept in new for rule in self.required[concept]):
                if not any(filler == THING or filler in self.types[end] for end in self.edges[element, role]):
                    child = ox.BlankNode()
                    self.add_type(child, filler)
                    self.add_edge(element, role, child)
                    yield child

    def store(self, text):
        """The triples of the classes and properties that the text mentions."""
        used = {key for key in {*self.above, *self.domains} if isinstance(key, ox.NamedNode)}
        used |= {role[0] for _, role in self.edges if isinstance(role[0], ox.NamedNode)}
        used |= set().union(*self.types.values())
        used = {name for name in used if f"ub:{name.value.partition('#')[2]} " in text}
        store = ox.Store()
        store.extend(ox.Quad(x, TYPE, concept) for x, types in self.types.items() for concept in types & used)
        edges = ((x, name, ends) for (x, (name, way)), ends in self.edges.items() if way and name in used)
        store.extend(ox.Quad(x, name, y) for x, name, ends in edges for y in ends)
        return store


def query(number):
    return reference(f"data/lubm-ex20/queries/q{number}.sparql").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    added = tmp_path_factory.mktemp("lubm") / "added.ttl"
    added.write_text(PREFIXES + ADDED, encoding="utf-8")
    data = sorted(reference("data/lubm-ex20/data").glob("*.owl"))
    return [reference("data/lubm-ex20/lubm-ex-20.owl"), *data, added]


@pytest.fixture(scope="module")
def reasoner(sources):
    with elowl.Reasoner(*sources) as opened:
        yield opened


@pytest.fixture(scope="module")
def model(sources):
    store = ox.Store()
    for path in sources:
        syntax = ox.RdfFormat.TURTLE if path.suffix == ".ttl" else ox.RdfFormat.RDF_XML
        store.load(path=path, format=syntax, base_iri=path.resolve().as_uri(), lenient=True)
    return Chase(store).store("".join(map(query, range(1, 7))))


@pytest.mark.parametrize("number", range(1, 7))
def test_the_answers_are_those_of_the_chase(reasoner, model, number):
    text = query(number)
    named = (row for row in model.query(text) if all(isinstance(term, ox.NamedNode) for term in row))
    expected = sorted({tuple(term.value for term in row) for row in named})
    result = reasoner.query(text)
    assert expected
    assert result.iris() == expected
    assert result.complete
    assert all(reasoner.check(text, *row) for row in expected[:: len(expected) // 5 + 1])
    if number in (2, 4):
        assert set(reasoner.query(text, named_only=True).iris()) < set(expected)
