"""`extract`: the locality module of some terms, as an ontology with its annotations."""

from collections.abc import Hashable, Iterable, Iterator, Set
from typing import Any, Final

from elowl.errors import ElowlError, QueryError
from elowl.helpers.allocation import collector_paused
from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.helpers.log import step
from elowl.loading.triples import TYPE, Triple, is_absolute_iri, owl
from elowl.logic.locality import Modules
from elowl.model import axioms as ax
from elowl.model.expressions import Literal, OneOf
from elowl.model.ids import BUILT_IN, TOP_PROPERTIES
from elowl.model.parts import parts, symbols
from elowl.model.swrl import SwrlRule
from elowl.names.names import Kind
from elowl.names.spelling import read_name
from elowl.release.ontology import Content, OntologyFile
from elowl.release.stored import StoredTriple, rows_about, spelt
from elowl.release.writing.graph import MAX_DEPTH
from elowl.results.sheets import counted
from elowl.session import Session
from elowl.store import vocabulary
from elowl.store.axioms.reader import MainTriple, read_statements
from elowl.store.store import Store
from elowl.store.triple_tables import GIVEN, listed, packed

_REIFICATION: Final = ("owl:annotatedSource", "owl:annotatedProperty", "owl:annotatedTarget")


def extract(session: Session, terms: Iterable[object], iri: str | None = None) -> OntologyFile:
    """The result of `Reasoner.extract`."""
    if iri is not None and not is_absolute_iri(iri):
        raise ElowlError(
            f"{iri!r} cannot name an ontology: give a full IRI, such as http://example.org/module"
        )
    with session.call(), collector_paused():
        store, usage = session.store, session.store.usage()
        given = (
            each for term in terms for each in (term if isinstance(term, list | tuple | set) else [term])
        )
        seeds = {symbol for term in given for symbol in _named(session, term)}
        if not seeds:
            raise QueryError("a module needs at least one term")
        with step("finding the module"):
            statements = read_statements(usage.tables, store.terms, usage.census)
            stated = list(dict.fromkeys(axiom for _, axiom in statements))
            module = _module([*stated, *store.assertions()], seeds)
        subjects = {triple[0] for triple, axiom in statements if axiom in module}
        outside = {triple for triple, axiom in statements if axiom not in module}
        with step("collecting its annotations"):
            names = {name for name in seeds | symbols(tuple(module)) if name < BUILT_IN}
            triples = _Collector(store, outside).triples(names | subjects)
        header = f"<{iri}>" if iri else "_ header", TYPE, owl("Ontology")
        content = Content([header, *triples], session.dataset.prefixes)
        summary = f"{counted(len(module), 'logical axiom')} about {counted(len(names), 'name')}"
        return OntologyFile(session, content, summary, session.caveats(()))


def _named(session: Session, term: object) -> list[int]:
    """The entities that a name or an owlready2 entity stands for. A pun stands for all of its kinds."""
    if not isinstance(term, str):
        if not isinstance(iri := getattr(term, "iri", None), str):
            raise QueryError(f"a term is a name or an owlready2 entity, not {term!r}")
        term = f"<{iri}>"
    names, name = session.names, read_name(term)
    kinds = [kind for kind in Kind if names.find(name, kind)]
    annotations = [each for each in names.find(name, None) if each in names.stored.annotation_properties]
    return [names.resolve(name, kind) for kind in kinds] or annotations or [names.resolve(name, Kind.CLASS)]


def _module(axioms: list[ax.Axiom], seeds: Set[int]) -> set[ax.Axiom]:
    """The locality module, without what only compares individuals that nothing else in it names.

    A model of the rest can give such individuals new elements that are in no class. That fails only if an
    axiom that holds of everything names an individual or is a rule, or if the top property reaches them.
    """
    module = set(Modules(axioms).module(seeds).axioms)
    comparisons = {a for a in module if isinstance(a, ax.SameIndividual | ax.DifferentIndividuals)}
    if not comparisons:
        return module
    rest = tuple(module - comparisons)
    general = [axiom for axiom in rest if not isinstance(axiom, ax.ClassAssertion | ax.PropertyAssertion)]
    universal = parts(tuple(Modules(general).module(()).axioms))
    if any(isinstance(part, OneOf | SwrlRule) for part in universal) or symbols(rest) & set(TOP_PROPERTIES):
        return module
    about = grouped((abs(node), axiom) for axiom in comparisons for node in axiom.individuals)
    near = reachable(seeds | symbols(rest), lambda node: symbols(tuple(about.get(node, ()))))
    return {*rest, *(axiom for node in near for axiom in about.get(node, ()))}


class _Collector:
    """Gathers the triples of some nodes and of what they refer to, but for the axioms that are `outside`."""

    def __init__(self, store: Store, outside: Set[MainTriple]) -> None:
        usage = store.usage()
        self._tables, self._outside = usage.tables, outside
        self._wanted_anywhere = {*usage.signature().annotation_properties, *store.datatypes()}
        """The names that come along even if only an annotation uses them."""

    def triples(self, starts: Set[int]) -> list[Triple]:
        rows: list[StoredTriple] = []
        seen, fresh = set(starts), set(starts)
        while fresh:
            found = [row for row in rows_about(self._tables, fresh) if not self._is_outside(row)]
            rows += found
            fresh = {
                *self._annotating(found),
                *(node for row in found for node in self._referred(row)),
            } - seen
            seen |= fresh
        return spelt(self._tables, rows)

    def _is_outside(self, row: StoredTriple) -> bool:
        s, p, o, datatype = row
        words = self._tables.words
        if p not in words:
            return False
        value: int | Literal = o if datatype is None else self._tables.literal(o, datatype)
        if p == vocabulary.TYPE and datatype is None and o in words:
            return words[o] in ("owl:Ontology", "owl:Thing") or (s, words[o], s) in self._outside
        return words[p] == "owl:imports" or (s, words[p], value) in self._outside

    def _referred(self, row: StoredTriple) -> Iterable[int]:
        _, p, o, datatype = row
        word = self._tables.words.get(p)
        yield from self._wanted_anywhere.intersection((p, o if datatype is None else datatype))
        if datatype is None and (
            o < 0 or (word and vocabulary.shapes_axioms(word) and o not in self._tables.words)
        ):
            yield o

    def _annotating(self, rows: list[StoredTriple]) -> Iterator[int]:
        """The nodes that annotate one of the triples."""
        tables, values = self._tables, grouped(((s, p), (o, d)) for s, p, o, d in rows)
        sources = listed(tables.reserved("owl:annotatedSource".__eq__))
        sql = f"SELECT s FROM {tables.by_object('objs')} WHERE o IN {GIVEN} AND +p IN {sources}{tables.scope}"
        nodes = tables.column(sql, packed({s for s, _ in values}))
        fields = {(s, tables.words.get(p)): (o, d) for s, p, o, d in rows_about(tables, nodes)}
        for node in nodes:
            source, predicate, target = (fields.get((node, word), (0, None)) for word in _REIFICATION)
            stated = values.get((source[0], predicate[0]), [])
            if target in stated or self._shape(*target) in (self._shape(*value) for value in stated):
                yield node

    def _shape(self, value: Any, datatype: object, depth: int = MAX_DEPTH) -> Hashable:
        """What a blank node has in common with its copies. Some tools annotate a copy of an expression."""
        if datatype is not None or value >= 0 or not depth:
            return value, datatype
        return frozenset(
            (p, self._shape(o, d, depth - 1)) for _, p, o, d in rows_about(self._tables, [value])
        )
