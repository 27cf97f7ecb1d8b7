"""An open mapping: its rules, its connections, and the snapshot in which they are read."""

import os
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from elowl.mapping.facts import MappedFacts
from elowl.mapping.parsing import parse_mapping
from elowl.mapping.reader import Reader
from elowl.mapping.rules import Rule
from elowl.mapping.sources.base import Source
from elowl.mapping.sources.catalog import Catalog
from elowl.mapping.vocabulary import Vocabulary
from elowl.model.ids import Node
from elowl.model.terms import Terms
from elowl.names.names import Names


class Mapping:
    """`facts` is a new object whenever a snapshot may hold other rows than the one before."""

    def __init__(self, rules: list[Rule], terms: Terms, vocabulary: Vocabulary) -> None:
        self._rules = rules
        self._terms = terms
        self._vocabulary = vocabulary
        self._sources = list(dict.fromkeys(rule.table.source for rule in rules))
        self._steady = all(rule.table.relation.steady for rule in rules)
        self._version: Hashable = None
        self._open = False
        self.classes = frozenset(vocabulary.classes)
        self.properties = frozenset(vocabulary.properties)
        self.facts = MappedFacts(rules, Reader(terms, vocabulary))

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Until it ends, each source shows the rows that it has now. Snapshots nest."""
        if self._open:
            yield
            return
        with ExitStack() as stack:
            tokens = tuple(stack.enter_context(_snapshot(source)) for source in self._sources)
            version = tokens if self._steady else None
            if version is None or version != self._version:
                self.facts = MappedFacts(self._rules, Reader(self._terms, self._vocabulary))
            self._version = version
            self._open = True
            try:
                yield
            finally:
                self._open = False

    def version(self) -> Hashable:
        """A token that stays the same only while the rows do, or None if that cannot be known."""
        with self.snapshot():
            return self._version

    def find_individuals(self, name_or_iri: str) -> list[Node]:
        """The individuals in the tables that have this IRI or this short name."""
        with self.snapshot():
            return sorted(map(self._terms.intern, self.facts.iris_named(name_or_iri)))

    def interrupt(self) -> None:
        """Stop the SELECT that another thread is waiting for."""
        for source in self._sources:
            source.interrupt()

    def close(self) -> None:
        for source in self._sources:
            source.close()


def open_mapping(path: str | os.PathLike[str], terms: Terms, names: Names) -> Mapping:
    """Read a mapping and check it against its sources, without reading their rows."""
    path = Path(path)
    catalog = Catalog(path.parent)
    vocabulary = Vocabulary(names)
    try:
        rules = parse_mapping(path, catalog, vocabulary)
    except BaseException:
        for source in catalog.sources.values():
            source.close()
        raise
    for source in catalog.sources.values():
        source.end(failed=False)
    return Mapping(rules, terms, vocabulary)


@contextmanager
def _snapshot(source: Source) -> Iterator[Hashable]:
    try:
        yield source.begin()
    except BaseException:
        source.end(failed=True)
        raise
    source.end(failed=False)
