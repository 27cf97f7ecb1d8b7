"""A knowledge base of coded data, which reads the terminology's axioms only when a question needs them."""

from collections.abc import Callable, Iterable, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

from elowl.engines import Engine
from elowl.helpers.clock import Clock
from elowl.helpers.log import step
from elowl.knowledge.base import KnowledgeBase
from elowl.knowledge.coded.reduction import Irreducible, Reduction
from elowl.knowledge.coded.terminology import KeptTerminology, is_code
from elowl.knowledge.horn.consistency import Conflict
from elowl.knowledge.questions.support import Support
from elowl.model.axioms import Axiom, SubClassOf
from elowl.model.changes import Changes
from elowl.model.expressions import Some
from elowl.model.facts import Facts, types_of
from elowl.model.ids import Concept, Node, Role, is_fresh
from elowl.model.memory_facts import UnionFacts
from elowl.model.parts import symbols
from elowl.model.queries import ClassAtom, ConjunctiveQuery, Row
from elowl.model.result import Result
from elowl.model.signature import Signature
from elowl.model.terms import Terms
from elowl.store.kept.tables import KeptTables, Unusable

_SMALL_BASES: Final = 32


@dataclass(frozen=True)
class _Setting:
    """What stays the same when assertions are edited."""

    terminology: KeptTerminology
    reduction: Reduction
    added: Sequence[Axiom]
    signature: Signature
    clock: Clock
    open_whole: Callable[[Facts], KnowledgeBase]
    open_small: Callable[[Sequence[Axiom], Facts], KnowledgeBase]


def open_coded(
    kept: KeptTables,
    added: Sequence[Axiom],
    terms: Terms,
    facts: Facts,
    signature: Signature,
    engine: Engine,
    clock: Clock,
    effort: float,
    open_whole: Callable[[Facts], KnowledgeBase],
) -> KnowledgeBase:
    """The knowledge base that `open_whole` gives, though that is put off if the data is coded.

    Its axioms are those that `kept` is for, and the `added` ones of a mapping.
    """
    try:
        terminology = KeptTerminology(kept)
    except Unusable:
        return open_whole(facts)

    def open_small(axioms: Sequence[Axiom], over: Facts) -> KnowledgeBase:
        return KnowledgeBase.open(axioms, terms, over, signature, engine, clock, effort)

    reduction = Reduction(terminology, signature)
    setting = _Setting(terminology, reduction, added, signature, clock, open_whole, open_small)
    if all(_gives_a_code(axiom, terminology) for axiom in added) and _is_coded(setting, facts, None):
        return CodedKnowledgeBase(setting, facts)
    return open_whole(facts)


class CodedKnowledgeBase(KnowledgeBase):
    """Puts a query to a small knowledge base, whose axioms place the codes under the query's classes.

    Every attribute that it lacks is that of the whole knowledge base, which is opened at that moment. So
    the inherited methods work as they do there.
    """

    def __init__(self, setting: _Setting, facts: Facts) -> None:
        self._setting, self._given = setting, facts
        self._facts, self.clock = UnionFacts(facts), setting.clock
        self._small: dict[frozenset[Concept], KnowledgeBase] = {}

    @cached_property
    def _whole(self) -> KnowledgeBase:
        return self._setting.open_whole(self._given)

    @property
    def opened(self) -> KnowledgeBase | None:
        """The whole knowledge base, if a question has needed it."""
        return self._whole if "_whole" in vars(self) else None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._whole, name)

    def edited(self, facts: Facts, changes: Changes | None) -> KnowledgeBase:
        whole = self.opened and self.opened.edited(facts, changes)
        small = {goals: base.edited(facts, changes) for goals, base in self._small.items()}
        if not _is_coded(self._setting, facts, None if changes is None else changes.added.individuals()):
            return whole or self._setting.open_whole(facts)
        edited = CodedKnowledgeBase(self._setting, facts)
        edited._small = small
        if whole is not None:
            edited._whole = whole
        return edited

    def without_search(self) -> KnowledgeBase:
        return self._whole.without_search()

    @cached_property
    def classes(self) -> frozenset[Concept]:
        return self._setting.signature.classes()

    @cached_property
    def properties(self) -> frozenset[Role]:
        return self._setting.signature.properties()

    @property
    def has_individuals(self) -> bool:
        return self._base_for(frozenset()).has_individuals

    def known_conflict(self) -> Conflict | None:
        return None

    def conflict(self) -> Result[Conflict | None]:
        return Result(None)

    def answers(
        self, branches: Sequence[ConjunctiveQuery], *, named_only: bool = False, blanks: bool = False
    ) -> Result[Set[Row]]:
        base, branches = self._reduced(branches, named_only)
        return base.answers(branches, named_only=named_only, blanks=blanks)

    def holds(
        self, branches: Sequence[ConjunctiveQuery], row: Row = (), *, named_only: bool = False
    ) -> Result[bool]:
        base, branches = self._reduced(branches, named_only)
        return base.holds(branches, row, named_only=named_only)

    def support(self, query: ConjunctiveQuery, *, named_only: bool = False) -> Support | None:
        base, (query,) = self._reduced([query], named_only)
        return base.support(query, named_only=named_only)

    def degree(self, role: Role, node: Node, limit: int) -> int:
        return self._base_for(frozenset()).degree(role, node, limit)

    def _reduced(
        self, branches: Sequence[ConjunctiveQuery], named_only: bool
    ) -> tuple[KnowledgeBase, Sequence[ConjunctiveQuery]]:
        """The knowledge base to ask, and what to ask it."""
        with suppress(Irreducible, Unusable):
            reduced = [self._setting.reduction.query(branch, named_only) for branch in branches]
            types = tuple(atom.type for each in reduced for atom in each.atoms if isinstance(atom, ClassAtom))
            return self._base_for(frozenset(filter(is_fresh, symbols(types)))), reduced
        return self._whole, branches

    def _base_for(self, goals: frozenset[Concept]) -> KnowledgeBase:
        if goals not in self._small:
            setting = self._setting
            with step("reading the codes under the query's classes"):
                placed = [
                    SubClassOf(code, goal)
                    for expression, goal in setting.reduction.concepts.items()
                    if goal in goals
                    for code in setting.terminology.below(expression)
                ]
            if len(self._small) >= _SMALL_BASES:
                del self._small[next(iter(self._small))]
            self._small[goals] = setting.open_small([*setting.added, *placed], self._given)
        return self._small[goals]


def _gives_a_code(axiom: Axiom, terminology: KeptTerminology) -> bool:
    """Whether an axiom only says that there is a coded element, as those of a mapping's `some` do."""
    match axiom:
        case SubClassOf(int(concept), Some(role, int(code))) if is_fresh(concept):
            return abs(role) not in terminology.properties and code not in terminology.unsatisfiable
    return False


def _is_coded(setting: _Setting, facts: Facts, edited: Set[Node] | None) -> bool:
    """Whether the data is coded, and no code is empty. `edited` has the individuals that may not be."""
    terminology = setting.terminology
    with step("testing whether the data is coded"):
        empty, own_edges = facts.used(terminology.unsatisfiable, terminology.properties)
        if own_edges or (empty and any(facts.types(frozenset(empty)))):
            return False
        if edited is not None:
            return not edited or _are_single(types_of(facts, setting.signature.classes(), sorted(edited)))
        classes = setting.signature.classes()
        parts = facts.parts if isinstance(facts, UnionFacts) else [facts]
        tables = [part for part in parts if hasattr(part, "has_one_class_each")]
        others = [part for part in parts if part not in tables and part.used(classes, frozenset())[0]]
        if not others:
            return all(part.has_one_class_each(is_code) for part in tables)
        return _are_single(facts.types(classes))


def _are_single(types: Iterable[tuple[Node, Concept]]) -> bool:
    codes: dict[Node, Concept] = {}
    return all(codes.setdefault(node, code) == code for node, code in types if is_code(code))
