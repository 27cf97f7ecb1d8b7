"""Runs an update request as one transaction."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from itertools import chain, count
from typing import assert_never

from elowl import errors
from elowl.errors import ElowlError, IncompleteWarning, LoadError, QueryError
from elowl.helpers.log import user_level
from elowl.knowledge import Conflict
from elowl.model.caveats import one_line
from elowl.model.ids import is_literal
from elowl.model.queries import Variable
from elowl.model.result import Caveat
from elowl.session import Session, messages
from elowl.session.querying import evaluate
from elowl.sparql.algebra import GraphChoice
from elowl.sparql.query import SparqlQuery
from elowl.store.building.contexts import ANONYMOUS, read_contexts
from elowl.store.building.dataset import Dataset
from elowl.store.building.quadstore import contents
from elowl.syntax.cells import Cell, is_iri
from elowl.updates.editor import Editor, Triple
from elowl.updates.operations import Clear, Create, Graphs, Modify, Operation, QuadPattern, Slot, Transfer
from elowl.updates.parser import UpdateReader
from elowl.updates.remaining import still_entailed
from elowl.updates.result import UpdateResult
from elowl.updates.transaction import writing


@dataclass(frozen=True)
class Request:
    """The text of a SPARQL Update."""

    text: str
    using: GraphChoice | None = None
    """The graphs that stand in for its USING clauses."""
    blamed: Callable[[], AbstractContextManager[None]] = nullcontext
    """A block that makes an error say where the text is from."""


def update(
    session: Session,
    text: str,
    *,
    named_only: bool = False,
    using: Sequence[str] = (),
    using_named: Sequence[str] = (),
) -> UpdateResult:
    """Apply one request, with the arguments of `Reasoner.update`."""
    if isinstance(using, str) or isinstance(using_named, str):
        raise QueryError("using and using_named take a list of IRIs, not a string")
    return run_requests(session, [Request(text, GraphChoice.of(using, using_named))], named_only=named_only)


def run_requests(session: Session, requests: Iterable[Request], *, named_only: bool = False) -> UpdateResult:
    """Apply some requests, all or none. Warnings are issued first, so one that raises rolls them back."""
    with writing(session):
        run = _Run(session, named_only)
        for request in requests:
            with request.blamed():
                run.apply(UpdateReader(request.text, session.names, request.using))
        result = run.finish()
        backing = session.dataset.backing
    if backing.made_world is not None:
        from elowl.updates.objects import show_edits

        with session.call():
            if backing.made_world is not None:
                show_edits(backing.made_world, run.editor)
    return result


class _Run:
    """The operations of one transaction."""

    def __init__(self, session: Session, named_only: bool) -> None:
        self._session, self._named_only = session, named_only
        dataset = session.dataset
        self.editor = Editor(dataset.db, dataset.contexts, _home(dataset))
        self._deleted: dict[Triple, None] = {}
        """What DELETE asked to be gone, and no INSERT has brought back."""
        self._notes: list[str] = []
        self._caveats: list[Caveat] = []
        self._is_sound = True
        self._was_consistent: bool | None = None
        self._solutions = count()

    def apply(self, reader: UpdateReader) -> None:
        session = self._session
        while (operation := reader.operation(session.names)) is not None:
            if self._was_consistent is None:
                self._was_consistent = session.assume_consistent or _is_consistent(session)
            self._perform(operation)
            self._require_imports()
            session.catch_up()

    def finish(self) -> UpdateResult:
        """Test the state that all the operations have led to, and report on it."""
        session, editor, was_consistent = self._session, self.editor, bool(self._was_consistent)
        caveats = session.caveats(self._caveats, wrong=not self._is_sound) if self._caveats else ()
        is_consistent = was_consistent
        session.store.usage()  # Axioms that cannot be read are refused, even if consistency is assumed.
        if (editor.added or editor.removed) and not session.assume_consistent:
            is_consistent, doubts = self._test_consistency(was_consistent)
            caveats = tuple(dict.fromkeys((*caveats, *doubts)))
        if is_consistent and self._deleted:
            self._notes += still_entailed(session, self._deleted)
        for note in (notes := tuple(dict.fromkeys(self._notes))):
            session.warn(note)
        return UpdateResult(editor.added, editor.removed, notes, caveats)

    def _require_imports(self) -> None:
        """Refuse to leave an import missing that was not, since the sources could not be opened again."""
        dataset, editor = self._session.dataset, self.editor
        if editor.may_alter_imports:
            editor.may_alter_imports = False
            missing = {wanted.iri for wanted in contents(dataset.db, dataset.roots).missing}
            if lost := missing - {wanted.iri for wanted in dataset.missing}:
                raise QueryError(
                    f"the update would leave the import <{min(lost)}> missing, and elowl fetches nothing;"
                    " add that ontology with `elowl load --append`, or delete the owl:imports triple first"
                )

    def _perform(self, operation: Operation) -> None:
        editor = self.editor
        match operation:
            case Modify():
                self._modify(operation)
            case Create(graph, silent):
                if graph in editor.graphs and not silent:
                    raise QueryError(f"the graph <{graph}> exists already; CREATE SILENT allows that")
                editor.create(graph)
            case Clear(target, silent, drop):
                for each in self._graphs(target, "DROP" if drop else "CLEAR", silent):
                    (editor.drop if drop else editor.clear)(each)
            case Transfer(verb, source, target, silent):
                if source != target and self._graphs(source or Graphs.DEFAULT, verb.upper(), silent):
                    if verb != "add" and target in editor.graphs:
                        editor.clear(target)
                    editor.copy(source, target)
                    if verb == "move":
                        editor.drop(source)
            case _:
                assert_never(operation)

    def _graphs(self, target: str | Graphs, verb: str, silent: bool) -> list[str | None]:
        """The graphs that an operation is about."""
        if target is Graphs.DEFAULT:
            return [None]
        if isinstance(target, Graphs):
            return [graph for graph in self.editor.graphs if graph is not None or target is Graphs.ALL]
        if target not in self.editor.graphs and not silent:
            raise QueryError(f"there is no graph <{target}>; {verb} SILENT allows that")
        return [target] if target in self.editor.graphs else []

    def _modify(self, operation: Modify) -> None:
        """All solutions are found before anything is deleted, and all is deleted before anything is added."""
        solutions = [{}] if operation.where is None else self._solve(operation.where)
        check = self._session.clock.check
        for solution in solutions:
            check()
            for graph, triple in _instances(operation.delete, solution, 0):
                self.editor.delete(graph, triple)
                self._deleted[triple] = None
        for solution in solutions:
            check()
            for graph, triple in _instances(operation.insert, solution, next(self._solutions)):
                self.editor.insert(graph, triple)
                self._deleted.pop(triple, None)

    def _solve(self, query: SparqlQuery) -> list[dict[Variable, Cell]]:
        session = self._session
        found = evaluate(session, query, self._named_only)
        self._notes += found.notes
        self._caveats += (*found.caveats, *session.dataset.caveats)
        self._is_sound &= found.sound and (query.monotone or not session.dataset.caveats)
        rows = list(found.rows)
        cells = found.dictionary.cells(chain.from_iterable(rows))
        variables = query.request.select.variables
        return [
            {v: cells[node] for v, node in zip(variables, row, strict=True) if node in cells} for row in rows
        ]

    def _test_consistency(self, was_consistent: bool) -> tuple[bool, tuple[str, ...]]:
        """Whether no contradiction is found, and why one may have been missed. A new one is an error."""
        session = self._session
        found = session.knowledge.conflict()
        if found.value is None:
            doubts = (*session.dataset.caveats, *messages.caveats(found.caveats, session.names))
            if doubts:
                warning = f"a contradiction may have gone unnoticed: {one_line(doubts)}"
                warnings.warn(warning, IncompleteWarning, user_level())
            return True, doubts
        if was_consistent:
            raise _refusal(session, found.value)
        self._notes.append(
            f"{messages.contradiction(found.value, session.names)}; the update is kept, because it was"
            " inconsistent before too"
        )
        return False, ()


def _instances(
    template: Iterable[QuadPattern], solution: Mapping[Variable, Cell], number: int
) -> Iterator[tuple[str | None, Triple]]:
    """A template's triples for one solution, without those that are incomplete or not allowed in RDF."""

    def cell(slot: Slot | None) -> Cell | None:
        if isinstance(slot, Variable):
            return solution.get(slot)
        return f"{slot}-{number}" if isinstance(slot, str) and not is_iri(slot) else slot

    for quad in template:
        graph, subject, predicate, object_ = map(cell, quad)
        if isinstance(subject, str) and is_iri(predicate) and object_ is not None:
            if quad[0] is None:
                yield None, (subject, predicate, object_)
            elif is_iri(graph):
                yield graph, (subject, predicate, object_)


def _home(dataset: Dataset) -> int | None:
    """The context of a user's World that new triples go to, if they name no graph.

    It is that of the caller's `with ontology:` block, or else of the first ontology that has any content.
    """
    if not dataset.live:
        return None
    from elowl.updates.objects import current_ontology

    scope = dataset.contexts
    if (ontology := current_ontology(dataset.world)) is not None and (
        scope is None or ontology.graph.c in scope
    ):
        return int(ontology.graph.c)
    own = [
        each.number for each in read_contexts(dataset.db, scope) if not each.ontology.startswith(ANONYMOUS)
    ]
    filled = contents(dataset.db, None).filled if len(own) > 1 else own
    return next(chain(dataset.roots or (), filter(filled.__contains__, own), own), None)


def _is_consistent(session: Session) -> bool:
    """False too if the axioms cannot be read, which an update may be about to mend."""
    try:
        return session.knowledge.conflict().value is None
    except LoadError:
        return False


def _refusal(session: Session, conflict: Conflict) -> ElowlError:
    """The error for an update that makes the knowledge base inconsistent. Only now can it be explained."""
    from elowl.explanation.explaining import explain_inconsistency

    why = messages.contradiction(conflict, session.names)
    with suppress(ElowlError):  # The explanation may run past the timeout.
        why = str(explain_inconsistency(session))
    iris = session.store.terms.iris(node for node in conflict.individuals if not is_literal(node))
    return errors.InconsistentOntologyError(
        f"the update is rolled back, because with it {why}", tuple(sorted(iris.values()))
    )
