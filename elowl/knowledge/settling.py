"""Hands a result that may be incomplete to the search by cases, which proves or refutes the rest."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from elowl.helpers.log import step
from elowl.knowledge.consistency import Clash, Conflict, Inconsistent
from elowl.knowledge.horn import HornPart
from elowl.model.axioms import Opaque
from elowl.model.queries import ConjunctiveQuery
from elowl.model.result import Caveat, Result

if TYPE_CHECKING:
    from elowl.cases import Search, Verdict

T = TypeVar("T")

MAX_SIZE = 80_000
"""The search does not start, at effort 1, on more assertions than this. An axiom counts as two."""
TOO_LARGE = "the knowledge base is too large for the search by cases (raise effort= or --effort)"


class Settler:
    """The search over one state of a knowledge base. It is started by the first result that needs it.

    `supposed` says that some of the assertions or axioms come from a question, and not from the user's files.
    """

    def __init__(self, horn: HornPart, effort: float, supposed: bool) -> None:
        self._horn, self.effort, self._supposed = horn, effort, supposed

    def settled(self, found: Result[T], ask: "Callable[[Search], Verdict[T]]") -> Result[T]:
        """The engine's result with what the search adds. It raises Inconsistent if there is no model."""
        try:
            return self._searched(found, ask)
        except Inconsistent:
            if self._supposed:
                return found
            raise

    def conflict(self, caveats: tuple[Caveat, ...]) -> Result[Conflict | None]:
        """A contradiction that takes cases, given why the engine may have missed one."""
        try:
            return Result(None, self._searched(Result(False, caveats), lambda s: s.consistency()).caveats)
        except Inconsistent as error:
            return Result(error.conflict)

    def may_add(self, query: ConjunctiveQuery, caveats: tuple[Caveat, ...]) -> bool:
        """False only if settling adds no row to the engine's for a query with these caveats."""
        return self._can_help(caveats) and not self._is_too_large

    def _can_help(self, caveats: tuple[Caveat, ...]) -> bool:
        return bool(self.effort) and not all(map(_is_unread, caveats))

    def _searched(self, found: Result[T], ask: "Callable[[Search], Verdict[T]]") -> Result[T]:
        if not self._can_help(found.caveats):
            return found
        if self._is_too_large:
            return Result(found.value, (*found.caveats, TOO_LARGE))
        from elowl.cases import Contradiction

        try:
            with step("searching by cases"):
                verdict = ask(self._search)
        except Contradiction as error:
            raise Inconsistent(Conflict(Clash.BY_CASES, frozenset(error.individuals))) from None
        unread = tuple(filter(_is_unread, found.caveats))
        if verdict.shortfall is None:
            return Result(verdict.proved, unread)
        return Result(
            verdict.proved, (*found.caveats, verdict.shortfall.value), None if unread else verdict.open
        )

    @cached_property
    def _is_too_large(self) -> bool:
        """It stops counting at the limit, so it costs little however large the data is."""
        limit, signature = int(MAX_SIZE * max(self.effort, 1)), self._horn.rewriter.signature
        assertions = self._horn.given.size(signature.classes(), signature.properties(), limit + 1)
        return assertions > limit or assertions + 2 * len(self._horn.theory.axioms) > limit

    @cached_property
    def _search(self) -> "Search":
        from elowl.cases import Search

        theory, rewriter = self._horn.theory, self._horn.rewriter
        return Search(
            theory.axioms, self._horn.given, rewriter.signature, theory.terms, rewriter.clock, self.effort
        )


def _is_unread(caveat: Caveat) -> bool:
    """Whether the caveat is about a statement that has no meaning in OWL 2, which no search can settle."""
    return not isinstance(caveat, str) and isinstance(caveat.axiom, Opaque)
