"""Questions about classes and properties: the search settles what the engine leaves open, within a module.

An axiom outside the locality module of a question's names cannot bear on it. Nor can the assertions, unless
the module names an individual: a model of the module can then be put beside any model of the whole. So such a
question needs no more of the data than to know that it is consistent.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Set
from functools import cached_property
from typing import TYPE_CHECKING, Final, NamedTuple, TypeAlias, TypeVar

from elowl.helpers.log import step
from elowl.knowledge.classes.classifier import Classifier
from elowl.knowledge.horn.consistency import Clash, Conflict, Inconsistent
from elowl.knowledge.horn.part import HornPart
from elowl.knowledge.search.settling import Settler, is_unread
from elowl.logic.locality import Modules
from elowl.model import axioms as ax
from elowl.model.counterexample import Counterexample
from elowl.model.expressions import ClassExpression, OneOf
from elowl.model.facts import Facts
from elowl.model.ids import NOTHING, THING, TOP_OBJECT_PROPERTY, Concept, Role, is_blank, is_literal
from elowl.model.memory_facts import MemoryFacts
from elowl.model.parts import parts, symbols
from elowl.model.result import Caveat, Result
from elowl.model.swrl import SwrlRule

if TYPE_CHECKING:
    from elowl.bulk import BulkClassSearch
    from elowl.cases import Search, Verdict

T = TypeVar("T")
_Search: TypeAlias = "Search | BulkClassSearch"
Hierarchy = Mapping[int, Set[int]]

MAX_MODULE: Final = 80_000
"""The search does not start, at effort 1, on a module with more assertions. An axiom counts as two."""
_TOO_LARGE: Final = "the knowledge base is too large for the search by cases (raise effort= or --effort)"
_ABOUT_NAMED_INDIVIDUALS: Final = (
    ax.ClassAssertion,
    ax.PropertyAssertion,
    ax.NegativePropertyAssertion,
    ax.SameIndividual,
    ax.DifferentIndividuals,
    ax.HasKey,
    SwrlRule,
)


class _Scope(NamedTuple):
    """A module, and its search unless it is too large for one."""

    names: Set[int]
    has_assertions: bool
    search: "_Search | None"


class Terminology:
    """Takes the engine's result for a question, and returns it with what the search proves.

    The settler tests the whole knowledge base. A method raises `Inconsistent` if that has no model.
    """

    def __init__(
        self,
        horn: HornPart,
        classifier: Classifier,
        settler: Settler,
    ) -> None:
        self._horn, self._classifier, self._settler, self._effort = horn, classifier, settler, settler.effort
        self._scopes: list[_Scope] = []
        """The last module, and the largest one before it."""
        self._above: dict[Concept, Result[Set[Concept]]] = {}
        """What the search has said of each class."""
        self._tried_alone: set[Concept] = set()
        self._failures: dict[Hashable, Result[object]] = {}
        """The results that the search left open, by question. Another try would end the same way."""

    def superclasses(self, concepts: Collection[Concept]) -> Result[Hierarchy]:
        """The superclasses of these classes and of those above them."""
        found = self._classifier.superclasses(concepts)
        if not self._can_help(found):
            return found
        results: dict[Concept, Result[Set[Concept]]] = {}
        wanted = set(concepts)
        while wanted:
            results.update(self._classified(wanted))
            wanted = set().union(*(results[concept].value for concept in wanted)).difference(results)
        doubts = {concept: result.possible for concept, result in results.items() if result.caveats}
        bounded = {concept: doubt for concept, doubt in doubts.items() if doubt is not None}
        above = {concept: result.value for concept, result in results.items()}
        return _merged(found, above, results.values(), bounded if len(bounded) == len(doubts) else None)

    def subsumers(self, expression: ClassExpression, found: Result[Set[Concept]]) -> Result[Set[Concept]]:
        """The named classes that include the expression."""
        if isinstance(expression, int) and self._can_help(found):
            result = self._classified({expression})[expression]
            return _merged(found, result.value, [result], result.possible)
        return self._settled(
            ("above", expression), expression, found, lambda search: search.subsumers(expression, found.value)
        )

    def subsumees(
        self, expression: ClassExpression, candidates: Set[Concept], found: Result[Set[Concept]]
    ) -> Result[Set[Concept]]:
        """Those of the named classes that the expression includes."""
        if not self._can_help(found):
            return found
        if not isinstance(expression, int):
            return self._settled(
                ("below", expression, frozenset(candidates)),
                (expression, *candidates),
                found,
                lambda search: search.subsumees(expression, candidates, found.value),
            )
        results = self._classified(candidates)
        below = {concept for concept, result in results.items() if expression in result.value}
        doubtful = {
            concept: result
            for concept, result in results.items()
            if result.caveats and concept not in below and concept not in found.value
            if result.possible is None or expression in result.possible
        }
        return _merged(found, found.value | below, doubtful.values(), doubtful.keys())

    def is_subclass(self, sub: ClassExpression, sup: ClassExpression, found: Result[bool]) -> Result[bool]:
        """Whether one class expression is included in another."""
        if isinstance(sub, int) and isinstance(sup, int) and not found.value and sub in self._above:
            known = self._above[sub]
            if sup in known.value:
                return Result(True)
            if not known.caveats:
                return _merged(found, False, [], False)
        return self._decided((sub, sup), (sub, sup), found, lambda search: search.is_subclass(sub, sup))

    def existentials(self, role: Role, concepts: Set[Concept], found: Result[Hierarchy]) -> Result[Hierarchy]:
        """For each of the satisfiable classes C that has any, the named classes D with C ⊑ ∃role.D."""
        if not self._can_help(found):
            return found
        empty = self.subsumees(NOTHING, concepts, self._classifier.subsumees(NOTHING, concepts))
        known = {concept: found.value.get(concept, set()) for concept in concepts - empty.value - {THING}}
        result = self._settled(
            (role, frozenset(known)),
            (role, *known),
            Result[Hierarchy](known, found.caveats),
            lambda search: search.existentials(role, known),
        )
        fillers = {concept: each for concept, each in result.value.items() if each}
        return Result(fillers, result.caveats or empty.caveats, None if empty.caveats else result.possible)

    def superproperties(self, found: Result[Hierarchy]) -> Result[Hierarchy]:
        """For each property of the engine's hierarchy, those that include it."""
        roles = frozenset(found.value)
        about = tuple(role for role in roles if abs(role) != TOP_OBJECT_PROPERTY)
        return self._settled(roles, about, found, lambda search: search.superproperties(found.value))

    def rules_out(self, example: Counterexample, found: Result[bool]) -> Result[bool]:
        """Whether no model has the counterexample."""
        named = tuple(node for node in example.nodes if not (is_blank(node) or is_literal(node)))
        about = (example, OneOf(named)) if named else example
        return self._decided(example, about, found, lambda search: search.rules_out(example))

    def _classified(self, concepts: Set[Concept]) -> Mapping[Concept, Result[Set[Concept]]]:
        """The superclasses of each class. One that stayed open among others gets one more try, alone."""
        if wanted := concepts - self._above.keys():
            lower = self._classifier.superclasses(wanted).value
            keys = wanted | set().union(*(lower[concept] for concept in wanted)).difference(self._above)
            self._classify({key: lower[key] for key in keys}, self._scope(tuple(keys)))
        elif len(concepts) == 1 and self._above[min(concepts)].caveats and not concepts <= self._tried_alone:
            known = {concept: self._above[concept].value for concept in concepts}
            self._classify(known, self._new_scope(concepts, needs_assertions=False))
        if len(concepts) == 1:
            self._tried_alone |= concepts
        return {concept: self._above[concept] for concept in concepts}

    def _classify(self, known: Hierarchy, scope: _Scope) -> None:
        result = self._searched(scope, known, lambda search: search.superclasses(known))
        for concept, above in result.value.items():
            if result.possible is not None:
                doubt = result.possible.get(concept)
                self._above[concept] = Result(above, result.caveats if doubt else (), doubt)
            elif concept not in self._above or not result.caveats:
                self._above[concept] = Result(above, result.caveats)

    def _can_help(self, found: Result[object]) -> bool:
        return bool(self._effort) and not all(map(is_unread, found.caveats))

    def _decided(
        self, key: Hashable, about: object, found: Result[bool], ask: "Callable[[_Search], Verdict[bool]]"
    ) -> Result[bool]:
        """A yes has no caveat, and one from the engine starts no search."""
        result = found if found.value else self._settled(key, about, found, ask)
        return Result(True) if result.value else result

    def _settled(
        self, key: Hashable, about: object, found: Result[T], ask: "Callable[[_Search], Verdict[T]]"
    ) -> Result[T]:
        """The engine's result for the question `key`, with what the search adds."""
        if not self._can_help(found):
            return found
        result: Result[T] = self._failures.get(key) or self._searched(self._scope(about), found.value, ask)  # type: ignore[assignment]
        if result.caveats:
            self._failures[key] = result
        return _merged(found, result.value, [result], result.possible)

    def _searched(self, scope: _Scope, known: T, ask: "Callable[[_Search], Verdict[T]]") -> Result[T]:
        """What the search says in a module, and why it fell short if it did."""
        from elowl.cases import Contradiction

        if scope.search is None:
            return Result(known, (_TOO_LARGE,))
        doubts: tuple[Caveat, ...] = ()
        if not scope.has_assertions:
            consistency = self._settler.conflict(self._horn.conflict_caveats())
            if consistency.value is not None:
                raise Inconsistent(consistency.value)
            doubts = tuple(caveat for caveat in consistency.caveats if not is_unread(caveat))
        try:
            with step("searching by cases"):
                verdict = ask(scope.search)
        except Contradiction as error:
            raise Inconsistent(Conflict(Clash.BY_CASES, frozenset(error.individuals))) from None
        shortfall = () if verdict.shortfall is None else (verdict.shortfall.value,)
        return Result(verdict.proved, (*doubts, *shortfall), None if doubts else verdict.open)

    def _scope(self, about: object) -> _Scope:
        """The module of a question. An earlier one is used again, with its model, if it has all the names."""
        names, needs_assertions = symbols(about) & self._names, _reaches_individuals(about)
        for scope in self._scopes:
            if scope.search and names <= scope.names and (scope.has_assertions or not needs_assertions):
                return scope
        # A question about most classes takes in the other names, so that its model serves the next one.
        is_wide = 2 * len(names) > len(self._names)
        scope = self._new_scope(self._names if is_wide else names, needs_assertions)
        self._scopes = [scope, *sorted(self._scopes, key=lambda each: len(each.names))[-1:]]
        return scope

    def _new_scope(self, names: Set[int], needs_assertions: bool) -> _Scope:
        horn = self._horn
        if not (needs_assertions or self._reads_top_property):
            module = self._class_modules.module(names)
            if not _reaches_individuals(tuple(module.axioms)):
                return _Scope(module.names, False, self._search(module.axioms, MemoryFacts()))
        if not self._settler.fits_whole(axioms=0):
            return _Scope(self._names, True, self._settler.class_search())
        classes, roles = horn.given.used(horn.classes | horn.rewriter.symbols, self._properties)
        module = self._all_modules.module({*names, *classes, *roles})
        return _Scope(module.names, True, self._search(module.axioms, horn.given))

    def _search(self, axioms: list[ax.Axiom], facts: Facts) -> "Search | None":
        from elowl.cases import Search

        horn, room = self._horn, int(MAX_MODULE * max(self._effort, 1)) - 2 * len(axioms)
        if room < 0 or facts.size(horn.classes, self._properties, room + 1) > room:
            return None
        rewriter = horn.rewriter
        return Search(axioms, facts, rewriter.signature, horn.theory.terms, rewriter.clock, self._effort)

    @cached_property
    def _properties(self) -> frozenset[Role]:
        return self._horn.rewriter.signature.properties()

    @cached_property
    def _names(self) -> frozenset[int]:
        return (self._horn.classes | self._properties) - {THING, NOTHING}

    @cached_property
    def _reads_top_property(self) -> bool:
        """Whether an axiom can carry a consequence between elements that no path joins."""
        return TOP_OBJECT_PROPERTY in {abs(rule.sup) for rule in self._horn.theory.form.role_inclusions}

    @cached_property
    def _class_modules(self) -> Modules:
        axioms = self._horn.theory.axioms
        return Modules([axiom for axiom in axioms if not isinstance(axiom, _ABOUT_NAMED_INDIVIDUALS)])

    @cached_property
    def _all_modules(self) -> Modules:
        return Modules(self._horn.theory.axioms)


def _merged(
    found: Result[object], value: T, results: Iterable[Result[object]], possible: T | None
) -> Result[T]:
    """A value from some results of the search. If those are all settled, only unread statements remain."""
    shortfalls = dict.fromkeys(caveat for result in results for caveat in result.caveats)
    unread = tuple(filter(is_unread, found.caveats))
    if not shortfalls:
        return Result(value, unread)
    return Result(value, tuple(dict.fromkeys((*found.caveats, *shortfalls))), None if unread else possible)


def _reaches_individuals(item: object) -> bool:
    """Whether some axioms or expressions name an individual, or have the property that relates all things."""
    return any(
        isinstance(part, OneOf) or (isinstance(part, int) and abs(part) == TOP_OBJECT_PROPERTY)
        for part in parts(item)
    )
