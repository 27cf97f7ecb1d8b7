"""Hands a result that may be incomplete to the search by cases, which proves or refutes the rest.

Small data is searched whole, by `cases`. Large data gets a model in bulk, by `bulk`, which hands the same
search one neighbourhood at a time.
"""

from collections.abc import Callable, Collection, Mapping, Sequence, Set
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from elowl.helpers.log import step
from elowl.helpers.thresholds import THRESHOLDS
from elowl.knowledge.horn.consistency import Clash, ClashSite, Conflict, Inconsistent
from elowl.knowledge.horn.part import HornPart
from elowl.model.axioms import Opaque
from elowl.model.changes import Changes
from elowl.model.facts import is_on_a_server
from elowl.model.ids import Concept, Node, Role, is_literal
from elowl.model.memory_facts import MemoryFacts
from elowl.model.queries import ConjunctiveQuery, RoleAtom, Row
from elowl.model.result import Caveat, Result
from elowl.store.kept.tables import KEPT_MODEL, KeptTables, Unusable

if TYPE_CHECKING:
    from elowl.bulk import BulkClassSearch, BulkSearch, Keeper
    from elowl.bulk.model import Model
    from elowl.cases import Search, Verdict

T = TypeVar("T")
AnySearch: TypeAlias = "Search | BulkSearch"

MOST_FROM_A_SERVER = 1_000_000
"""At effort 1, no model is built of more assertions than this if some are in a database server."""
_TOO_LARGE = "the data in PostgreSQL is too large for the search by cases (raise effort= or --effort)"
_VERDICT = "consistent"


class Settler:
    """The search over one state of a knowledge base. It is started by the first result that needs it.

    `supposed` says that some of the assertions or axioms come from a question, and not from the user's files.
    `kept` is what a store keeps for these very axioms and assertions.
    """

    def __init__(
        self, horn: HornPart, effort: float, *, supposed: bool = False, kept: KeptTables | None = None
    ) -> None:
        self._horn, self.effort, self._supposed = horn, effort, supposed
        self._kept = kept
        self._keeper: Keeper | None = None

    def edited(self, horn: HornPart, changes: Changes | None) -> "Settler":
        """The settler of the same axioms over other assertions. It takes over the model of the bulk pass."""
        edited = Settler(horn, self.effort, supposed=self._supposed)
        edited._kept, edited._keeper, self._keeper = self._kept, self._keeper, None
        if edited._keeper is not None:
            edited._keeper.edit(horn.given, changes)
        return edited

    def settled(self, found: Result[T], ask: "Callable[[AnySearch], Verdict[T]]") -> Result[T]:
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

    @cached_property
    def bulk_conflict(self) -> Result[Conflict | None] | None:
        """The outcome of the consistency test in bulk. None if the engine's is cheaper, or this one fails."""
        horn = self._horn
        if self._kept is not None and self._kept.has_part(_VERDICT):
            with suppress(Unusable):
                added = self._kept.data(_VERDICT)[1].added
                horn.suspect_only(added.individuals())
                if not added and not horn.closures.clashing_rules:
                    return Result(None)
        if not self.effort or not (self._model_at_hand() or self._is_cheaper_test()):
            return None
        if (model := self.keeper.model()) is not None and model.clashes:
            return Result(self._described(model))
        horn.closures.adopt(self.known_equalities())
        return None if model is None or self.keeper.shortfall() else Result(None)

    def known_equalities(self) -> Mapping[Node, Sequence[Node]] | None:
        """All the individuals that are equal, if a model at hand shows that and needs no derived edge."""
        if not (self.effort and self._model_at_hand()) or (model := self.keeper.model()) is None:
            return None
        theory, graph = self._horn.theory, model.graph
        derivable = {
            *(rule.sup for rule in theory.roles.irregular),
            *(sub for *_, sub in theory.form.shared_values),
        }
        if model.clashes or model.twins or self.keeper.shortfall() or (graph.names and not model.is_trusted):
            return None
        return None if any(map(model.adds_edges, derivable)) else graph.names

    def refutes(self, branches: Sequence[ConjunctiveQuery], row: Row, named_only: bool) -> bool:
        """Whether a model at hand shows that a row is no answer, which spares the engine its search."""
        search = self._search_at_hand()
        return search is not None and search.refutes(branches, row, named_only=named_only)

    def possible_types(self, nodes: Collection[Node]) -> Set[Concept] | None:
        """If a model is at hand, at least the classes that any of the individuals is in."""
        search = self._search_at_hand()
        return None if search is None else search.possible_types(nodes)

    def has_model(self) -> bool:
        """Whether a model of large data is at hand."""
        return self._search_at_hand() is not None

    def fits_whole(self, axioms: int | None = None) -> bool:
        """Whether the assertions can be searched whole, with all the axioms or with so many."""
        if self._has_assertions(THRESHOLDS.whole_until):
            return False
        return not self._has_assertions(
            THRESHOLDS.whole_until - (len(self._horn.theory.axioms) if axioms is None else axioms)
        )

    def class_search(self) -> "BulkClassSearch | None":
        """The search for the questions about classes that large data can bear on, unless it is too large."""
        from elowl.bulk import BulkClassSearch

        return None if self._is_out_of_reach else BulkClassSearch(self.keeper, self._horn.classes)

    def may_add(self, query: ConjunctiveQuery, caveats: tuple[Caveat, ...]) -> bool:
        """False only if settling adds no row to the engine's for a query with these caveats."""
        if not self._can_help(caveats) or self._is_out_of_reach:
            return False
        match query.atoms:
            case (RoleAtom(role, subject, object_),) if {subject, object_} <= set(query.head):
                return self._adds_pairs(role)
        return True

    def keep(self, kept: KeptTables, is_consistent: bool) -> None:
        """Write to a store the outcome of the bulk pass or, without a model, that of the engine's test."""
        if self._keeper is not None and self._keeper.has_tried():
            self._keeper.keep(kept)
        if not self._model_at_hand() and is_consistent and self._horn.may_clash() and self._is_large:
            kept.write_data(_VERDICT, {})

    def clashes(self) -> Result[list[ClashSite]]:
        """Every place where the sure facts clash. With none and no caveat, there is a model."""
        from elowl.cases import Shortfall

        if (model := self.keeper.model()) is None:
            return Result([], (Shortfall.BUDGET.value,))

        def names(nodes: Sequence[Node]) -> tuple[Node, ...]:
            return tuple(name for node in nodes for name in model.graph.names.get(node, (node,)))

        sites = [
            ClashSite(each.kind, names(each.members), names(each.nodes)) for each in model.clashes.values()
        ]
        shortfall = self.keeper.shortfall()
        return Result(sites, () if shortfall is None else (shortfall.value,))

    @property
    def keeper(self) -> "Keeper":
        """What has the model of the bulk pass."""
        if self._keeper is None:
            from elowl.bulk import Keeper

            theory, rewriter = self._horn.theory, self._horn.rewriter
            self._keeper = Keeper(
                theory.axioms,
                self._horn.given,
                rewriter.signature,
                theory.terms,
                rewriter.clock,
                self.effort,
                self._kept,
            )
        return self._keeper

    def _search_at_hand(self) -> "BulkSearch | None":
        if (
            not (self.effort and self._model_at_hand())
            or (model := self.keeper.model()) is None
            or model.clashes
        ):
            return None
        return self._in_bulk

    def _model_at_hand(self) -> bool:
        return (self._keeper is not None or self._has_kept_model) and self.keeper.is_at_hand()

    @cached_property
    def _has_kept_model(self) -> bool:
        return self._kept is not None and self._kept.has_part(KEPT_MODEL)

    def _is_cheaper_test(self) -> bool:
        horn = self._horn
        if is_on_a_server(horn.given):
            return False
        if not (
            horn.rewriter.engine.goal_directed
            and self._has_assertions(THRESHOLDS.bulk_from)
            and horn.may_clash()
        ):
            return False
        return self._has_assertions(THRESHOLDS.assertions_per_axiom * len(horn.theory.axioms))

    def _adds_pairs(self, role: Role) -> bool:
        model = self.keeper.model() if self._is_large else None
        return model is None or bool(model.clashes or self.keeper.shortfall()) or model.adds_pairs(role)

    def _can_help(self, caveats: tuple[Caveat, ...]) -> bool:
        return bool(self.effort) and not all(map(is_unread, caveats))

    def _searched(self, found: Result[T], ask: "Callable[[AnySearch], Verdict[T]]") -> Result[T]:
        if not self._can_help(found.caveats):
            return found
        if self._is_out_of_reach:
            return Result(found.value, (*found.caveats, _TOO_LARGE))
        from elowl.cases import Contradiction, Shortfall

        try:
            with step("searching by cases"):
                verdict = ask(self._in_bulk if self._is_large else self._whole)
                if verdict.shortfall is Shortfall.BUDGET and (other := self._other_search()) is not None:
                    second = ask(other)
                    verdict = second if second.shortfall is None else verdict
        except Contradiction as error:
            if self._model_at_hand() and (model := self.keeper.model()) is not None and model.clashes:
                raise Inconsistent(self._described(model)) from None
            raise Inconsistent(Conflict(Clash.BY_CASES, frozenset(error.individuals))) from None
        unread = tuple(filter(is_unread, found.caveats))
        if verdict.shortfall is None:
            return Result(verdict.proved, unread)
        return Result(
            verdict.proved, (*found.caveats, verdict.shortfall.value), None if unread else verdict.open
        )

    def _described(self, model: "Model") -> Conflict:
        """The model's first kind of clash, in the engine's words if it finds it among the sure facts."""
        horn, first = self._horn, min(model.clashes.values(), key=lambda clash: clash.members)
        alike = (
            node for clash in model.clashes.values() if clash.kind == first.kind for node in clash.members
        )
        names = frozenset(name for node in alike for name in model.names(node))
        nodes = {name for node in first.nodes for name in model.names(node)}
        individuals = [node for node in nodes if not is_literal(node)]
        types = [
            (node, c) for node in individuals for c in model.states[model.graph.one(node)].sure & horn.classes
        ]
        properties = horn.rewriter.signature.properties()
        edges = [
            edge for node in individuals for edge in horn.given.edges(properties, node) if edge[2] in nodes
        ]
        found = HornPart(horn.rewriter, MemoryFacts(types, edges)).conflict()
        others = frozenset(node for clash in model.clashes.values() for node in clash.members)
        if found is None:
            return Conflict(Clash.BY_CASES, names, others=others)
        return Conflict(found.clash, found.individuals | names, found.roles, others)

    def _has_assertions(self, count: int) -> bool:
        """It stops counting there, so it costs little however large the data is."""
        signature = self._horn.rewriter.signature
        return (
            count <= 0 or self._horn.given.size(signature.classes(), signature.properties(), count) >= count
        )

    def _other_search(self) -> "AnySearch | None":
        """The search that did not have the first try, if it can do better on data of this size."""
        if self._is_large:
            return self._whole if self.fits_whole() else None
        return self._in_bulk if self._has_assertions(THRESHOLDS.second_try_from) else None

    @cached_property
    def _is_out_of_reach(self) -> bool:
        limit = int(MOST_FROM_A_SERVER * max(self.effort, 1))
        return is_on_a_server(self._horn.given) and self._has_assertions(limit + 1)

    @cached_property
    def _is_large(self) -> bool:
        return self._model_at_hand() or self._has_assertions(THRESHOLDS.bulk_from) or not self.fits_whole()

    @cached_property
    def _in_bulk(self) -> "BulkSearch":
        from elowl.bulk import BulkSearch

        return BulkSearch(self.keeper)

    @cached_property
    def _whole(self) -> "Search":
        from elowl.cases import Search

        theory, rewriter = self._horn.theory, self._horn.rewriter
        return Search(
            theory.axioms, self._horn.given, rewriter.signature, theory.terms, rewriter.clock, self.effort
        )


def is_unread(caveat: Caveat) -> bool:
    """Whether the caveat is about a statement that has no meaning in OWL 2, which no search can settle."""
    return not isinstance(caveat, str) and isinstance(caveat.axiom, Opaque)
