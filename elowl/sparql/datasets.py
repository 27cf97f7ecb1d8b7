"""FROM: the entailed graph of some named graphs' assertions, under all the axioms."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Final
from weakref import WeakKeyDictionary

from elowl.knowledge import Inconsistent, KnowledgeBase
from elowl.model import axioms as ax
from elowl.names.names import Names
from elowl.sparql import forms
from elowl.sparql.algebra import Block, Element, Expression, InGraph, Request, descendants, parts
from elowl.sparql.graph import Graph
from elowl.sparql.outcome import Outcome
from elowl.sparql.query import SparqlQuery
from elowl.sparql.tables import Domains
from elowl.store.assertions.facts import StoreFacts
from elowl.store.assertions.usage import Usage
from elowl.store.axioms.reader import read_schema
from elowl.store.building.contexts import named_graphs
from elowl.store.census import Census
from elowl.store.store import Store
from elowl.store.triple_tables import TripleTables, listed
from elowl.store.vocabulary import TYPE
from elowl.syntax.query import Query

_ASSERTIONS: Final = (
    ax.ClassAssertion,
    ax.NegativePropertyAssertion,
    ax.SameIndividual,
    ax.DifferentIndividuals,
)
"""The assertions that a store reads with the axioms, and not as facts."""
_ASSERTING: Final = (
    "owl:sameAs",
    "owl:differentFrom",
    "owl:members",
    "owl:distinctMembers",
    "owl:sourceIndividual",
)
"""With rdf:type, the predicates of their main triples."""
_NO_CONTEXT: Final = frozenset({0})
"""SQLite refuses to use a partial index under a test against an empty list."""
_KEPT_VIEWS: Final = 4

_views: "WeakKeyDictionary[Names, dict[frozenset[int], tuple[KnowledgeBase, Names]]]" = WeakKeyDictionary()
"""The latest choices of graphs, for each state of a store. An edit makes new Names."""


def evaluate_over_graphs(
    query: Query, whole: Graph, seeds: Domains, mapped: Sequence[ax.Axiom], *, assume_consistent: bool
) -> Outcome:
    """The result of a query with FROM or GRAPH. `mapped` has the axioms of a mapping.

    Only what is reasoned over has to be consistent: the graphs after FROM, and nothing for GRAPH.
    """
    assert isinstance(query, SparqlQuery)
    request, graph, dataset = query.request, whole, whole.names.store.dataset
    graphs = named_graphs(dataset.db, dataset.contexts)
    if request.form == "DESCRIBE" or any(_reasoned_blocks(request.select)):
        if request.graphs is not None:
            contexts = frozenset(number for iri in request.graphs.default for number in graphs.get(iri, ()))
            graph = Graph(*_view(whole, contexts or _NO_CONTEXT, mapped), None, named_only=whole.named_only)
        if not assume_consistent and (conflict := graph.knowledge.known_conflict()) is not None:
            raise Inconsistent(conflict)
    found = forms.evaluate(query, graph, seeds)
    absent = [iri for iri in dict.fromkeys(_graph_names(request, whole.names)) if iri not in graphs]
    return replace(found, notes=(*found.notes, *(f"the sources have no graph <{iri}>" for iri in absent)))


def _graph_names(request: Request, names: Names) -> Iterator[str]:
    if request.graphs is not None:
        yield from (*request.graphs.default, *(request.graphs.named or ()))
    given = (part.name for part in descendants(request.select) if isinstance(part, InGraph))
    yield from names.terms.iris(name for name in given if isinstance(name, int)).values()


def _reasoned_blocks(element: Element | Expression) -> Iterator[bool]:
    """For each block outside GRAPH, whether it has any statement."""
    if isinstance(element, Block):
        yield any(element.branches)
    for part in () if isinstance(element, InGraph) else parts(element):
        yield from _reasoned_blocks(part)


def _view(whole: Graph, contexts: frozenset[int], mapped: Sequence[ax.Axiom]) -> tuple[KnowledgeBase, Names]:
    views = _views.setdefault(whole.names, {})
    if contexts not in views:
        if len(views) == _KEPT_VIEWS:
            del views[next(iter(views))]
        store = _StoreView(whole.names.store, contexts)
        views[contexts] = whole.knowledge.over([*store.axioms(), *mapped], store.facts), Names(store)
    return views[contexts]


class _StoreView(Store):
    """One state of a store, with all its axioms, and with the other triples of some contexts only."""

    def __init__(self, store: Store, contexts: frozenset[int]) -> None:
        whole = store.usage()
        vars(self).update(vars(store))
        self._tables = TripleTables(whole.tables.db, contexts)
        schema = whole.schema
        if any(isinstance(axiom, _ASSERTIONS) for axiom in schema.axioms):
            own = read_schema(_without_others_assertions(whole.tables, contexts), self.terms, whole.census)
            axioms: list[ax.Axiom] = [axiom for axiom in schema.axioms if not isinstance(axiom, _ASSERTIONS)]
            axioms += (axiom for axiom in own.axioms if isinstance(axiom, _ASSERTIONS))
            schema = replace(schema, axioms=axioms, individuals=own.individuals)
        self._usage = Usage(self._tables, Census(self._tables), schema)
        self.facts = StoreFacts(self._tables, self.terms, self.usage)

    def _catch_up(self) -> None:
        """A view is dropped after an edit."""


def _without_others_assertions(whole: TripleTables, contexts: frozenset[int]) -> TripleTables:
    """The tables with all that an assertion may refer to, but only with those that some contexts state."""
    tables = TripleTables(whole.db, whole.contexts)
    asserts = f"+p IN {listed(tables.reserved(_ASSERTING.__contains__))} OR (+p = {TYPE} AND +o < 0)"
    tables.scope += f" AND (+c IN {listed(sorted(contexts))} OR NOT ({asserts}))"
    return tables
