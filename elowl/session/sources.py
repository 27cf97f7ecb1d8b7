"""The open sources of a Reasoner, and the knowledge base that they hold at the moment of a call."""

import gc
import math
import threading
import time
import warnings
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from elowl.engines import open_engine
from elowl.errors import ElowlError, IncompleteWarning, QueryError, QueryWarning
from elowl.helpers.clock import RUNNING, Clock
from elowl.helpers.forking import watch_forks
from elowl.helpers.log import step, user_level
from elowl.knowledge import CodedKnowledgeBase, EndlessRule, Inconsistent, KnowledgeBase, open_coded
from elowl.model.axioms import Axiom
from elowl.model.caveats import one_line
from elowl.model.facts import Facts
from elowl.model.ids import NOTHING, THING, Concept, Role
from elowl.model.memory_facts import UnionFacts
from elowl.model.result import Caveat
from elowl.names.names import Names
from elowl.session import messages
from elowl.session.parsing import instances_query, parse_query
from elowl.store.building.dataset import Dataset
from elowl.store.kept.tables import upgrade
from elowl.store.store import EVERYTHING, ONLY_NAMES, Store, StoreChanges
from elowl.syntax import Query

if TYPE_CHECKING:
    from elowl.mapping import Mapping, MappingSource

_PARSED_QUERIES = 512


class Skipping(Protocol):
    """What sets aside the assertions of contradictions."""

    def rest(self, session: "Session") -> tuple[KnowledgeBase, tuple[str, ...]]:
        """The knowledge base of what is left, and the notes that go with each result."""


class Session:
    """The open sources of a Reasoner, kept in step with their edits.

    `store`, `names` and `knowledge` are current inside `with session.call():` and only there.
    """

    def __init__(
        self,
        dataset: Dataset,
        engine: object,
        mapping: "MappingSource | None",
        assume_consistent: bool,
        timeout: float | None,
        effort: float = 1,
    ) -> None:
        self.dataset, self.timeout, self.effort = dataset, timeout, effort
        self._engine_name, self._mapping_source = engine, mapping
        self.assume_consistent = assume_consistent
        self.skipping: Skipping | None = None
        self.notes: tuple[str, ...] = ()
        """What goes with every result of the call in progress: how many assertions are set aside."""
        self._is_writing = False
        self._lock = threading.RLock()
        self.clock = Clock()
        self._closed = self._in_call = False
        self._parsed: dict[tuple[str, bool], Query] = {}
        self._knowledge: KnowledgeBase | None = None
        self._superseded: KnowledgeBase | None = None
        """The knowledge base before an edit to the axioms, from which the next one takes what still holds."""
        self._mapped: Facts | None = None
        self._mapped_axioms: list[Axiom] = []
        self.mapping: Mapping | None = None
        self._pending: StoreChanges | None = None
        with dataset.snapshot():
            self._open_store()
            self._open_names()
        watch_forks(self)

    def forked(self) -> None:
        """A call that another thread was making never ends in the child, so its half-done work is dropped."""
        if self._lock.acquire(blocking=False):
            self._lock.release()
        else:
            self._lock, self._in_call, self._pending = threading.RLock(), False, EVERYTHING
            self._knowledge = self._superseded = None

    @contextmanager
    def call(self, *, write: bool = False) -> Iterator[None]:
        """One call at a time, on one state of the sources, within the timeout. Calls nest.

        With `write` the call is a transaction: it may edit `dataset.db`, and is undone if it fails.
        """
        with self._lock, ExitStack() as stack:
            if self._closed:
                raise ElowlError("this Reasoner is closed")
            if write and self._in_call:
                raise ElowlError("the sources cannot be updated inside another call of this Reasoner")
            if not self._in_call:
                self.clock.deadline = None if self.timeout is None else time.monotonic() + self.timeout
                self.notes, self._is_writing = (), write
                stack.callback(RUNNING.reset, RUNNING.set(self.clock))
                begin = self.dataset.transaction if write else self.dataset.snapshot
                stack.enter_context(begin(self.clock.check))
                if write and (file := self.dataset.store_file):
                    upgrade(file.db)
                self._follow_store()
                if self.mapping is not None:
                    stack.enter_context(self.mapping.snapshot())
                self._follow_knowledge()
                if self.mapping is not None:
                    stack.enter_context(self.clock.enforced(self.mapping.interrupt))
                stack.callback(setattr, self, "_in_call", False)
                self._in_call = True
            try:
                yield
            except Inconsistent as error:
                raise messages.inconsistency(error.conflict, self.names) from None
            except EndlessRule as error:
                raise messages.endless(error, self.names) from None

    def catch_up(self) -> None:
        """Take in the edits, or the rollback, that the present call itself has made."""
        self._follow_store()
        self._follow_knowledge()

    @property
    def knowledge(self) -> KnowledgeBase:
        """The knowledge base, consistent or not, without what is set aside. An update sees all of it."""
        if self.skipping is None or self._is_writing:
            return self.whole_knowledge
        rest, notes = self.skipping.rest(self)
        if notes != self.notes:
            self.notes = notes
            for note in notes:
                self.warn(note)
        return rest

    @property
    def whole_knowledge(self) -> KnowledgeBase:
        """The knowledge base of all the axioms and assertions."""
        if self._knowledge is None:
            self._knowledge = self._open_knowledge()
        return self._knowledge

    @property
    def paths(self) -> tuple[Path, ...]:
        """Every file that was read, which no output may replace."""
        return (*self.dataset.paths, *(self.mapping.paths if self.mapping else ()))

    def consistent_knowledge(self) -> KnowledgeBase:
        """The knowledge base, or InconsistentOntologyError."""
        knowledge = self.knowledge
        if not self.assume_consistent and (conflict := knowledge.known_conflict()) is not None:
            raise messages.inconsistency(conflict, self.names)
        return knowledge

    def parse(self, text: object, standard: bool = False) -> Query:
        """The query for a text, or for the instances of an owlready2 class or construct."""
        if not isinstance(text, str):
            if type(text).__module__.partition(".")[0] != "owlready2":
                raise QueryError(f"a query is a string or an owlready2 class, not {type(text).__name__}")
            return instances_query(self.store.expression(text), self.names, standard=standard)
        if (text, standard) not in self._parsed:
            if len(self._parsed) >= _PARSED_QUERIES:
                self._parsed.clear()
            query = self._parsed[text, standard] = parse_query(text, self.names, standard=standard)
            if self.mapping is not None and query.conjunctive:
                self.mapping.check_query(query.branches)
        return self._parsed[text, standard]

    def caveats(self, caveats: Iterable[Caveat], *, wrong: bool = False) -> tuple[str, ...]:
        """The caveats as sentences, with those of the sources. If there are any, this issues a warning.

        `wrong` says that what is missing may have made other rows appear, as under a negation or a count.
        """
        found = (*self.dataset.caveats, *messages.caveats(caveats, self.names))
        if found:
            risk = "rows may be wrong as well as missing" if wrong else "answers may be missing"
            warnings.warn(f"{risk}: {one_line(found)}", IncompleteWarning, user_level())
        return found

    def warn(self, sentence: str) -> None:
        """Issue a QueryWarning."""
        warnings.warn(sentence, QueryWarning, user_level())

    def close(self, *, release: bool = False) -> None:
        """Free the engine. With `release`, also let go of the dataset, which returned results still read."""
        with self._lock:
            if self._closed:
                return
            self._closed = True
            with ExitStack() as stack:
                stack.callback(self.store.close)
                stack.callback(self._engine.close)
                if self.mapping is not None:
                    stack.callback(self.mapping.close)
            self._knowledge = self._superseded = self._mapped = self.mapping = self.skipping = None
            large = release and self.dataset.release()
            del self.dataset, self.store, self.names, self._engine
            if large:
                gc.collect()  # A World has cycles, and Python does not see what SQLite holds.

    def facts(self) -> Facts:
        """The class and property assertions of the store and of the mapped tables."""
        return self.store.facts if self.mapping is None else UnionFacts(self.store.facts, self.mapping.facts)

    def _interrupt(self) -> None:
        if self.mapping is not None:
            self.mapping.interrupt()

    def _open_store(self) -> None:
        self.store = Store(self.dataset)
        self._engine = open_engine(self._engine_name, self.store.terms, self._interrupt)

    def _open_knowledge(self) -> KnowledgeBase:
        earlier, self._superseded = self._superseded, None
        if isinstance(earlier, CodedKnowledgeBase):
            earlier = earlier.opened
        with step("reading the axioms"):
            changes = self.store.axiom_changes()
            axioms: Sequence[Axiom] = self.store.usage().schema.axioms
        had_mapped_axioms = bool(self._mapped_axioms)
        mapped = self._mapped_axioms = self.mapping.axioms() if self.mapping is not None else []
        if earlier is not None and changes is not None and not (mapped or had_mapped_axioms):
            return earlier.revised(axioms, self.facts(), changes)
        kept, terms = self.store.kept_before_edits(), self.store.terms
        effort = 0 if self.mapping is not None and self.mapping.is_remote else self.effort
        means, is_mapped = (_Signature(self), self._engine, self.clock, effort), self.mapping is not None

        def open_whole(facts: Facts) -> KnowledgeBase:
            if mapped or kept is None:
                return KnowledgeBase.open([*axioms, *mapped] if mapped else axioms, terms, facts, *means)
            return KnowledgeBase.open(
                axioms, terms, facts, *means, kept.tables, kept.since, is_mapped=is_mapped
            )

        if kept is None or not kept.is_exact:
            return open_whole(self.facts())
        return open_coded(kept.tables, mapped, terms, self.facts(), *means, open_whole)

    def _open_names(self) -> None:
        self._parsed.clear()
        if self._mapping_source is not None:
            from elowl.mapping import open_mapping

            if self.mapping is not None:
                self.mapping.close()
            self.mapping = open_mapping(self._mapping_source, Names(self.store), self.dataset.max_expansion)
        self.names = Names(self.store, self.mapping)

    def _follow_store(self) -> None:
        """Changes stay pending until they are applied, in case this is interrupted."""
        if self.dataset.refresh():
            self._pending = EVERYTHING
            self._engine.close()
            self.store.close()
            self._open_store()
        if (changes := self.store.changes()) is not None:
            self._pending = self._pending.then(changes) if self._pending else changes
        if self._pending is not None:
            self._open_names()

    def _follow_knowledge(self) -> None:
        if self.mapping is not None and self.mapping.facts is not self._mapped:
            axioms = bool(self._pending and self._pending.axioms) or (
                self._knowledge is not None and self.mapping.axioms() != self._mapped_axioms
            )
            self._pending = StoreChanges(axioms, assertions=None)
            self._mapped = self.mapping.facts
            self._parsed.clear()
        pending, knowledge = self._pending, self._knowledge
        if knowledge is not None and pending is not None and pending != ONLY_NAMES:
            self._knowledge = None  # Its successor takes parts of it over, so an interruption must drop it.
            if pending.axioms:
                self._superseded = knowledge
            else:
                self._knowledge = knowledge.edited(self.facts(), pending.assertions)
        self._pending = None


def check_effort(effort: object) -> None:
    """Refuse an `effort` that is no number from 0 up."""
    if isinstance(effort, bool) or not isinstance(effort, int | float) or not 0 <= effort < math.inf:
        raise ElowlError(f"effort must be a number from 0 up, not {effort!r}")


class _Signature:
    """The classes and properties of a session's store and mapped tables."""

    def __init__(self, session: Session) -> None:
        self._session: Session = weakref.proxy(session)

    def classes(self) -> frozenset[Concept]:
        mapping, stored = self._session.mapping, self._session.store.signature()
        return stored.classes.union((THING, NOTHING), mapping.classes if mapping else ())

    def properties(self) -> frozenset[Role]:
        mapping, stored = self._session.mapping, self._session.store.signature()
        return stored.object_properties.union(stored.data_properties, mapping.properties if mapping else ())

    def is_object_role(self, role: Role) -> bool:
        return self._session.names.takes_literals(role) is False

    def is_data_role(self, role: Role) -> bool:
        return self._session.names.is_data_property(role)
