"""An open mapping: its rules, its connections, and the snapshot in which they are read."""

import os
import threading
import warnings
from collections.abc import Collection, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Final, TypeAlias

from elowl.errors import LoadError, MappingWarning, QueryError
from elowl.helpers.forking import watch_forks
from elowl.helpers.grouping import grouped
from elowl.helpers.log import user_level
from elowl.loading.limits import MAX_EXPANSION
from elowl.mapping import survey
from elowl.mapping.facts import MappedFacts
from elowl.mapping.parsing import parse_mapping
from elowl.mapping.reader import Reader
from elowl.mapping.rules import ClassColumn, Rule
from elowl.mapping.sources.base import Source
from elowl.mapping.sources.catalog import Catalog
from elowl.mapping.sources.files import Remote
from elowl.mapping.vocabulary import Vocabulary
from elowl.model.axioms import Axiom, SubClassOf
from elowl.model.ids import Node, Role
from elowl.names.names import Names

MappingSource: TypeAlias = str | os.PathLike[str] | dict[str, Any]
"""The path of a TOML file, or a dict with the same keys."""
_DICT_NAME: Final = "the mapping"


class Mapping:
    """The assertions, names and labels that mapped tables add to an ontology.

    `facts` is a new object whenever a snapshot may hold other rows than the one before.
    """

    def __init__(
        self, path: Path | None, rules: list[Rule], labels: list[Rule], vocabulary: Vocabulary
    ) -> None:
        self._path, self._rules, self._labels = path, rules, labels
        self._tables = list(dict.fromkeys(rule.table for rule in rules + labels))
        self._doubts: set[str] = set()
        self._terms = vocabulary.names.terms
        self._vocabulary = vocabulary
        self._sources = list(dict.fromkeys(rule.table.source for rule in rules + labels))
        self._steady = all(rule.table.relation.steady for rule in rules + labels)
        self._tokens: Hashable = None
        self._open = self._closed = False
        self._lock = threading.RLock()
        self._unsurveyed = grouped((rule.table, rule) for rule in rules)
        watch_forks(self)
        self.is_remote = any(isinstance(source, Remote) for source in self._sources)
        """Whether only a Spark cluster can read some rows, so that the search by cases cannot."""
        self.classes = frozenset(vocabulary.classes)
        self.properties = frozenset(vocabulary.properties)
        self.prefixes = vocabulary.prefixes
        self.definitions = vocabulary.definitions
        """The restriction that each concept made for `some` stands for."""
        self.facts = MappedFacts(rules, Reader(self._terms, vocabulary))

    def forked(self) -> None:
        self._lock, self._open = threading.RLock(), False

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Until it ends, each source shows the rows that it has now. Snapshots nest.

        The warnings about the rows come at the end, when those that were needed have been read.
        """
        with self._lock:
            if self._open:
                yield
                return
            with ExitStack() as stack:
                if self._closed:  # A result has outlived its Reasoner, and wants labels.
                    stack.callback(self.close)
                tokens = tuple(stack.enter_context(_snapshot(source)) for source in self._sources)
                if not self._steady or tokens != self._tokens:
                    self.facts = MappedFacts(self._rules, Reader(self._terms, self._vocabulary))
                if tokens != self._tokens:
                    for table in self._tables:
                        table.spellings.clear()
                self._tokens = tokens
                self._open = True
                try:
                    yield
                except QueryError:  # A name may be unknown because its map is empty.
                    self._survey()
                    raise
                else:
                    self._survey()
                finally:
                    self._open = False

    def check_query(self, query: object) -> None:
        """Warn if a conjunctive query takes a column of text for numbers."""
        if any(map(survey.has_text, self._rules)):
            for sentence in self.text_columns(survey.numeric_roles(query, self._terms)):
                _warn(sentence)

    def text_columns(self, compared: Collection[Role]) -> list[str]:
        """A warning for each column of text that gives values to a property that is compared with numbers."""
        return [
            f"{rule.table.place}: {survey.text_compared(rule, self._vocabulary, 'the query')}"
            for rule in self._rules
            if rule.role in compared and survey.has_text(rule)
        ]

    def _survey(self) -> None:
        """Survey each [[map]] once. A fault in a table is left to the query that needs the table."""
        sentences: list[str] = []
        for table in [table for table in self._unsurveyed if table.source.is_at_hand()]:
            with suppress(LoadError):
                sentences += survey.problems(self._unsurveyed.pop(table), self._rules, self.facts.reader)
        doubts = [
            f"{t.place}: {each.doubt}" for t in self._tables for each in t.spellings.values() if each.doubt
        ]
        sentences += (doubt for doubt in doubts if doubt not in self._doubts)
        self._doubts.update(doubts)
        name = self._path or _DICT_NAME
        sentences += (f"{name}: {sentence}" for sentence in survey.outdated_terms(self._vocabulary))
        self._vocabulary.followed.clear()
        self._vocabulary.floats.clear()
        self._vocabulary.obsolete.clear()
        for sentence in sentences:
            _warn(sentence)

    @property
    def paths(self) -> tuple[Path, ...]:
        """The mapping's own file, and every file that it reads."""
        own = [self._path] if self._path else []
        return (*own, *(file for source in self._sources for file in source.files()))

    def axioms(self) -> list[Axiom]:
        """What the concepts made for `some` mean. New rows can add to these, and nothing takes from them."""
        with self.snapshot():
            for rule in self._rules:
                if not isinstance(rule.object, ClassColumn) or rule.object.some is None:
                    continue
                if isinstance(rule.table.source, Remote):  # Its cells could name any class.
                    for concept in {*self._vocabulary.names.stored.classes, *self.classes}:
                        self._vocabulary.existential(rule.object.some, concept)
                else:
                    self.facts.reader.classes(rule)
        strays = self._vocabulary.names.store.strays_about({rule.role for rule in self._rules if rule.role})
        return [*(SubClassOf(concept, meaning) for concept, meaning in self.definitions.items()), *strays]

    def labels(self, nodes: Collection[Node]) -> dict[Node, str]:
        """A label for each of the nodes that has any: the first in alphabetical order."""
        return dict(sorted(self.labelled(nodes), reverse=True))

    def with_label(self, label: str) -> list[Node]:
        """The individuals that have this label."""
        return sorted({node for node, _ in self.labelled(texts=[label])})

    def labelled(
        self, nodes: Collection[Node] | None = None, texts: Collection[str] | None = None
    ) -> set[tuple[Node, str]]:
        """Individuals with their labels: all, or those among `nodes`, or those with one of `texts`."""
        found: set[tuple[Node, str]] = set()
        if not self._labels:
            return found
        with self.snapshot():
            reader = self.facts.reader
            for rule in self._labels:
                if nodes is not None:
                    found.update((node, text) for node in nodes for (text,) in reader.cells_of(rule, node))
                    continue
                if texts is None:
                    rows = reader.rows(rule)
                else:
                    rows = [row for text in texts for row in reader.rows_with(rule, True, (text,))]
                found.update((reader.make(rule, rule.subject, row[:-1]), row[-1]) for row in rows)
        return {(node, text) for node, text in found if text and (texts is None or text in texts)}

    def find_individuals(self, name_or_iri: str) -> list[Node]:
        """The individuals in the tables that have this IRI or this short name."""
        with self.snapshot():
            return sorted(map(self._terms.intern, self.facts.iris_named(name_or_iri)))

    def interrupt(self) -> None:
        """Stop the SELECT that another thread is waiting for."""
        for source in self._sources:
            source.interrupt()

    def close(self) -> None:
        self._closed = True
        for source in self._sources:
            source.close()


def open_mapping(given: MappingSource, names: Names, max_expansion: float = MAX_EXPANSION) -> Mapping:
    """Read a mapping and check it against its sources, without reading their rows."""
    if not isinstance(given, str | os.PathLike | dict):
        raise LoadError(
            f"a mapping is the path of a TOML file or a dict of its keys, not {type(given).__name__}; "
            "a data frame is the `source` of one of its maps"
        )
    path = None if isinstance(given, dict) else Path(given)
    catalog = Catalog(path.parent if path else Path(), max_expansion)
    vocabulary = Vocabulary(names)
    try:
        rules, labels = parse_mapping(path or given, str(path or _DICT_NAME), catalog, vocabulary)
    except BaseException:
        for source in catalog.sources.values():
            source.close()
        raise
    for source in catalog.sources.values():
        source.end(failed=False)
    return Mapping(path, rules, labels, vocabulary)


def _warn(sentence: str) -> None:
    warnings.warn(sentence, MappingWarning, stacklevel=user_level())


@contextmanager
def _snapshot(source: Source) -> Iterator[Hashable]:
    try:
        yield source.begin()
    except BaseException:
        source.end(failed=True)
        raise
    source.end(failed=False)
