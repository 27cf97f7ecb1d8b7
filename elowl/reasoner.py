"""`Reasoner`, the front of the library."""

from __future__ import annotations

from collections.abc import Sequence
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self

from elowl.errors import ElowlError
from elowl.loading.limits import MAX_EXPANSION
from elowl.results.answers import Answers
from elowl.services.api import Services
from elowl.session import Session, check_effort
from elowl.session.arguments import answer_row
from elowl.session.querying import answers, is_answer
from elowl.store.building.dataset import open_dataset

if TYPE_CHECKING:
    from elowl.comparison import Comparison
    from elowl.explanation import Explanation
    from elowl.mapping import MappingSource
    from elowl.profile import Profile
    from elowl.release.differences import Difference
    from elowl.release.ontology import OntologyFile
    from elowl.release.reasoning import Reasoned
    from elowl.results.class_hierarchy import ClassHierarchy
    from elowl.store.building.dataset import Source
    from elowl.updates.result import UpdateResult
    from elowl.validation.result import Validation


class Reasoner(Services):
    """Answers conjunctive queries over its sources with certain answers.

    A source is a file, a folder, a store file, a file object, an rdflib Graph, an owlready2 Ontology or a
    World. Only `update` changes a World or a store, and every call answers for its state at that moment. A
    Reasoner can be shared by threads.

    Args:
        engine: "prolog", "duckdb", a postgresql:// URL, "spark" or a SparkSession.
        mapping: a TOML file, or a dict of its keys, that maps tables and data frames to more assertions.
        assume_consistent: skip the consistency test, which reads all data that could clash.
        timeout: the seconds that one call may take before it raises ReasonerTimeout.
        ignore_missing_imports: go on without an import that cannot be found, with a caveat.
        effort: multiplies the budget of the search that settles what is outside OWL 2 EL. At 1 that is about
            five seconds' work for a question, and 0 turns the search off.
        max_expansion: how many times its own size a compressed source may become.
        obo_references: keep the references and qualifiers of OBO files, as axiom annotations. No inference
            needs them, and a file loads faster without.
        skip_conflicts: answer over what is left without the assertions of the contradictions that `validate`
            lists. No source is changed, and each result says how many are set aside.
    """

    def __init__(
        self,
        *sources: Source,
        engine: object = "prolog",
        mapping: MappingSource | None = None,
        assume_consistent: bool = False,
        timeout: float | None = None,
        ignore_missing_imports: bool = False,
        effort: float = 1,
        max_expansion: float = MAX_EXPANSION,
        obo_references: bool = True,
        skip_conflicts: bool = False,
    ) -> None:
        self._check_timeout(timeout)
        check_effort(effort)
        dataset = open_dataset(
            sources,
            ignore_missing_imports=ignore_missing_imports,
            max_expansion=max_expansion,
            obo_references=obo_references,
        )
        try:
            self._session = Session(dataset, engine, mapping, assume_consistent, timeout, effort)
        except BaseException:
            dataset.close()
            raise
        if skip_conflicts:
            from elowl.validation.skipping import Skipping

            self._session.skipping = Skipping()

    @property
    def world(self) -> Any:
        """The owlready2 World that the answers belong to."""
        with self._session.call():
            return self._session.dataset.user_world or self._session.dataset.world

    @property
    def timeout(self) -> float | None:
        """The seconds that one call may take. It can be changed between calls."""
        return self._session.timeout

    @timeout.setter
    def timeout(self, seconds: float | None) -> None:
        self._check_timeout(seconds)
        self._session.timeout = seconds

    def query(self, query: object, *, named_only: bool = False, standard: bool = False) -> Answers:
        """The certain answers to a rule, a SPARQL query, or a class expression in Manchester or owlready2.

        With `named_only`, no variable matches an implied element. With `standard`, the rows are as other
        SPARQL stores give them: with duplicates and blank nodes, and with no error for an unknown IRI.
        """
        session = self._session
        with session.call():
            return answers(session, session.parse(query, standard), named_only)

    def check(self, query: object, *answer: object, named_only: bool = False, standard: bool = False) -> bool:
        """Whether one tuple is a certain answer. It reads only the facts that it needs.

        The tuple holds entities, IRIs, short names, data values, or None for an unbound cell. A verdict that
        may be due to incomplete reasoning issues an IncompleteWarning.
        """
        session = self._session
        with session.call():
            parsed = session.parse(query, standard)
            row = answer_row(session, parsed, answer, named_only)
            found = is_answer(session, parsed, row, named_only)
            if not found.value or parsed.sliced:
                session.caveats(found.caveats)
            elif not parsed.monotone:
                session.caveats(found.caveats, wrong=True)
            return found.value

    def update(
        self,
        text: str,
        *,
        named_only: bool = False,
        using: Sequence[str] = (),
        using_named: Sequence[str] = (),
    ) -> UpdateResult:
        """Apply a SPARQL 1.1 Update, whole or not at all. Its WHERE sees the certain answers.

        A store file is changed for good, a World is edited, and for other sources only this Reasoner's copy
        changes. An update that would make the knowledge base inconsistent is rolled back, and raises
        InconsistentOntologyError. `using` and `using_named` are IRIs to stand after USING and USING NAMED.
        """
        from elowl.updates.running import update

        return update(self._session, text, named_only=named_only, using=using, using_named=using_named)

    def is_consistent(self) -> bool:
        """Whether the knowledge base has a model. A yes that may be wrong issues an IncompleteWarning."""
        session = self._session
        with session.call():
            found = session.knowledge.conflict()
            if found.value is None:
                session.caveats(found.caveats)
            return found.value is None

    def validate(self, *, equivalences: str = "stated") -> Validation:
        """All that is wrong: contradictions, unsatisfiable entities, equivalences and ill-formed statements.

        `equivalences` says which named classes may be equivalent: "all", those "stated" to be, or "none".
        """
        from elowl.validation.validating import validate

        with self._session.call():
            return validate(self._session, equivalences)

    def explain(self, query: object = None, *answer: object) -> Explanation:
        """Why a tuple is an answer or an axiom follows. With no argument, why the ontology is inconsistent.

        A query and its tuple are given as to `check`. An axiom is one line of Manchester syntax, such as
        "A SubClassOf owl:Nothing", or two owlready2 classes. It is a QueryError if there is nothing to
        explain.
        """
        from elowl.explanation.explaining import explain

        with self._session.call():
            return explain(self._session, query, answer)

    def compare(self, query: str | None = None, *, hermit: bool = False) -> Comparison:
        """Which answers are stored, which inferred among named individuals, and which only implied.

        With no query it counts them for each class and property. With `hermit` it also runs
        owlready2's own reasoner, on a copy, and lists any disagreement.
        """
        from elowl.comparison.comparing import compare_all, compare_query

        with self._session.call():
            if query is None:
                return compare_all(self._session, hermit)
            return compare_query(self._session, query, hermit)

    def classify(self) -> ClassHierarchy:
        """The hierarchy of all named classes, with what stayed open in `possible`."""
        from elowl.services.reports import class_hierarchy

        return class_hierarchy(self._session)

    def realize(self, direct: bool = True) -> Answers:
        """Each named individual with its most specific classes, or without `direct` with all of them."""
        from elowl.services.reports import realization

        return realization(self._session, direct=direct)

    def reason(
        self,
        *,
        keep_redundant: bool = False,
        mark_inferred: bool = False,
        only_new: bool = False,
        types: bool = False,
        equivalences: str = "stated",
    ) -> Reasoned:
        """The first source with its inferred direct superclasses and equivalences, ready to `save`.

        Redundant subclass axioms without annotations are removed, unless `keep_redundant`. `mark_inferred`
        annotates the new axioms, `only_new` leaves out all others, and `types` adds individuals' classes. It
        is a ValidationError if an entity is unsatisfiable, or if classes are equivalent where `equivalences`
        ("all", "stated" or "none") does not allow it.
        """
        from elowl.release.reasoning import reason

        return reason(
            self._session,
            keep_redundant=keep_redundant,
            mark_inferred=mark_inferred,
            only_new=only_new,
            types=types,
            equivalences=equivalences,
        )

    def extract(self, *terms: object, iri: str | None = None) -> OntologyFile:
        """The locality module of some names or owlready2 entities, as the ontology `iri`, ready to `save`."""
        from elowl.release.extraction import extract

        return extract(self._session, terms, iri)

    def diff(self, new: Reasoner) -> Difference:
        """The entailments that a `new` version has gained or lost against this one."""
        from elowl.release.differences import diff

        if not isinstance(new, Reasoner):
            raise ElowlError(f"diff takes the Reasoner of the new version, not {type(new).__name__}")
        return diff(self._session, new._session)

    def profile(self) -> Profile:
        """What the ontology uses, and which of its axioms are not used in full."""
        from elowl.profile import profile

        with self._session.call():
            return profile(self._session)

    def to_rdflib(self, *, only_new: bool = False, existential: bool | Sequence[object] = False) -> Any:
        """The entailed graph as an rdflib Graph: the sources' triples, and those that follow from them.

        `only_new` leaves out what the sources state. `existential` adds the edge `C p D` for each
        `C SubClassOf p some D`: for all object properties, or for those listed.
        """
        from elowl.materialize import to_rdflib

        return to_rdflib(self._session, only_new=only_new, existential=existential)

    def close(self) -> None:
        """Free the engine's tables and close the files. Results that were returned stay readable."""
        self._session.close(release=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    @staticmethod
    def _check_timeout(seconds: object) -> None:
        if seconds is not None and not (isinstance(seconds, int | float) and seconds > 0):
            raise ElowlError(f"timeout must be a positive number of seconds or None, not {seconds!r}")
