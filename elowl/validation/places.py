"""Where an assertion is stated: in which file, graph or row of a mapped table."""

import os
from collections.abc import Iterator, Mapping, Set
from functools import cached_property
from urllib.parse import urlsplit
from urllib.request import url2pathname

from elowl.helpers.grouping import grouped
from elowl.model import axioms as ax
from elowl.model.axioms import Axiom
from elowl.model.ids import OWL, RDF, is_literal
from elowl.names.spelling import bracket, printable, quote
from elowl.session import Session
from elowl.store.building.contexts import ANONYMOUS, Context, read_contexts
from elowl.store.triple_tables import GIVEN, packed
from elowl.validation.data import split


class Places:
    """Finds the places of many assertions in a few reads."""

    def __init__(self, session: Session, with_folders: bool) -> None:
        self._with_folders = with_folders
        self._session, self._tables = session, session.store.usage().tables
        self._contexts = {each.number: self._spelt(each) for each in read_contexts(session.dataset.db)}

    def of_context(self, number: int) -> str:
        return self._contexts.get(number, "")

    def of(self, assertions: Set[Axiom]) -> Mapping[Axiom, tuple[str, ...]]:
        found = grouped((*self._stored(assertions), *self._mapped(assertions)))
        for each in assertions - found.keys():
            found[each] = list(map(self.of_context, self._indirect(each)))
        return {each: tuple(sorted(set(places))) for each, places in found.items()}

    def _stored(self, assertions: Set[Axiom]) -> Iterator[tuple[Axiom, str]]:
        """Those that are one triple about their individual."""
        tables, store = self._tables, self._session.store
        subjects = packed({split(each)[1][0] for each in assertions})
        where = f"WHERE s IN {GIVEN}{tables.scope}"
        objects = tables.db.execute(f"SELECT c, s, p, o FROM {tables.by_subject('objs')} {where}", [subjects])
        values = tables.db.execute(
            f"SELECT c, s, p, o, d FROM {tables.by_subject('datas')} {where}", [subjects]
        )
        rows = [*objects, *((c, s, p, store.facts.value(o, d)) for c, s, p, o, d in values)]
        for context, subject, predicate, object_ in rows:
            stated = (
                ax.ClassAssertion(tables.symbols.get(object_, object_), subject)
                if predicate == self._type
                else ax.PropertyAssertion(tables.symbols.get(predicate, predicate), subject, object_)
            )
            if stated in assertions:
                yield stated, self.of_context(context)

    def _indirect(self, assertion: Axiom) -> list[int]:
        """The contexts with a triple that may be the heart of an assertion that is not one plain triple."""
        first, *others = split(assertion)[1]
        direct = "(s = ?1 AND o = ?2 OR s = ?2 AND o = ?1) AND p = ?3"
        match assertion:
            case ax.ClassAssertion():
                searches = [("s = ?1 AND o < 0 AND p = ?3", RDF + "type")]
            case ax.NegativePropertyAssertion():
                searches = [("o = ?1 AND p = ?3", OWL + "sourceIndividual")]
            case ax.SameIndividual():
                searches = [(direct, OWL + "sameAs")]
            case ax.DifferentIndividuals():
                searches = [(direct, OWL + "differentFrom"), ("o = ?1 AND p = ?3", RDF + "first")]
            case _:
                searches = []
        other = next((node for node in others if not is_literal(node)), 0)
        for condition, iri in searches:
            sql = f"SELECT c FROM objs WHERE {condition}{self._tables.scope}"
            if rows := self._tables.db.execute(sql, (first, other, self._tables.find(iri))).fetchall():
                return [context for (context,) in rows]
        return []

    def _mapped(self, assertions: Set[Axiom]) -> Iterator[tuple[Axiom, str]]:
        """A row is named by its cells, since a database's rows have no numbers."""
        if (mapping := self._session.mapping) is None:
            return
        reader, subjects = mapping.facts.reader, {split(each)[1][0] for each in assertions}
        roles = {each.role if isinstance(each, ax.PropertyAssertion) else None for each in assertions}
        for rule in (rule for rule in mapping.facts.rules if rule.role in roles):
            files = list(rule.table.source.files())
            table = self._short(str(files[0]) if len(files) == 1 else rule.table.place)
            for cells, (subject, object_) in zip(reader.rows(rule), reader.pairs(rule, False), strict=True):
                if subject in subjects:
                    stated = (
                        ax.PropertyAssertion(rule.role, subject, object_)
                        if rule.role
                        else ax.ClassAssertion(object_, subject)
                    )
                    if stated in assertions:
                        named = dict(zip(rule.columns, cells, strict=True))
                        row = ", ".join(
                            f"{printable(column)} = {quote(cell)}" for column, cell in named.items()
                        )
                        yield stated, f"{table}, the row with {row}"

    @cached_property
    def _type(self) -> int | None:
        return self._tables.find(RDF + "type")

    def _spelt(self, context: Context) -> str:
        file = context.file and self._short(url2pathname(urlsplit(context.file).path))
        if context.graph is not None:
            return ", ".join(filter(None, (file, f"graph {bracket(context.graph)}")))
        return file or (
            "the default graph" if context.ontology.startswith(ANONYMOUS) else bracket(context.ontology)
        )

    def _short(self, path: str) -> str:
        """A file inside the working folder goes by its path from there."""
        here = os.path.join(os.getcwd(), "")
        return printable(path.removeprefix(here) if self._with_folders else os.path.basename(path))
