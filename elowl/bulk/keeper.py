"""The life of the model: it is built or read from a store when first needed, and mended after edits."""

from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Final

from elowl.bulk.model import Model
from elowl.cases.budget import Budget, OutOfSteps
from elowl.cases.verdict import Shortfall
from elowl.helpers.allocation import collector_paused
from elowl.helpers.clock import Clock
from elowl.helpers.log import step
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model import axioms as ax
from elowl.model.axioms import Axiom
from elowl.model.changes import UNCHANGED, Changes
from elowl.model.facts import Facts
from elowl.model.ids import BOTTOM_PROPERTIES, THING, Node, Role, is_fresh
from elowl.model.signature import Signature
from elowl.model.terms import Terms
from elowl.store.kept.tables import KEPT_MODEL, KeptTables, Unusable

if TYPE_CHECKING:
    from elowl.bulk.mending import Mender

_FAILED: Final = "failed"
"""In a store, in place of the model: the effort at which none was found."""
_FEW_EDITS: Final = 1_000
"""So many edits are mended sooner than a model is built, or written to its store again."""
_ASSERTIONS_NEAR_AN_EDIT: Final = 10
_SHARE_OF_SURE_FACTS: Final = 5
"""The sure facts get the budget of the assertions divided by this."""
_MENDED_SHARE: Final = 4
"""A model is built anew if the changed assertions outnumber its individuals divided by this."""


class Keeper:
    """Has the model of one set of axioms over assertions that may change."""

    def __init__(
        self,
        axioms: Sequence[Axiom],
        facts: Facts,
        signature: Signature,
        terms: Terms,
        clock: Clock,
        effort: float,
        kept: "KeptTables | None" = None,
    ) -> None:
        self._axioms, self.facts, self._signature, self.terms = axioms, facts, signature, terms
        self._clock, self._effort, self._kept = clock, effort, kept
        self._model: Model | None = None
        self._mender: Mender | None = None
        self._pending = UNCHANGED
        self._has_failed = False
        self._unkept = 0
        """How many changed assertions separate the model from the store's."""

    def edit(self, facts: Facts, changes: Changes | None) -> None:
        """Take other assertions. The model is mended when it is next needed, if the changes are known."""
        self.facts = facts
        self._has_failed &= changes is not None and not changes.removed
        if changes is None or self._model is None:
            self._model = self._mender = None
        else:
            self._pending = self._pending.then(changes)

    def discard(self) -> None:
        self._model = self._mender = None

    def is_at_hand(self) -> bool:
        """Whether there is a model, in memory or in the store, that needs no pass over all the data."""
        if self._model is None and (kept := self._kept) is not None:
            from elowl.bulk.storing import read_model

            self._kept = None
            with step("reading the kept model"), suppress(Unusable):
                blobs, changes = kept.data(KEPT_MODEL)
                if _FAILED in blobs:
                    self._has_failed = not changes.removed and float(blobs[_FAILED]) >= self._effort
                    return False
                model = read_model(blobs, self.terms, self._clock)
                if not (model.unsolved and model.effort < self._effort):
                    model.graph.read_from(self.facts, self._properties())
                    self._model, self._pending = model, changes
        return self._model is not None

    def has_tried(self) -> bool:
        """Whether there is a model, or a search for one has run out of steps."""
        return self.is_at_hand() or self._has_failed

    def model(self, names: Set[int] = frozenset()) -> Model | None:
        """The model, in which these names may get instances too. None if its search ran out of steps."""
        if self.is_at_hand() and (model := self._model) is not None:
            added = self._pending.added
            if model.module is not None and (
                new := self._known({*names, *added.types, *added.edges} - model.module)
            ):
                names = new | model.module
                axioms, model.module = self._module(names)
                if len(axioms) > len(model.axioms):
                    self.discard()
                    self._build(names)
                    self._has_failed = False  # The data's own module may do for the next question.
                    return self._model
            if self._model is not None and self._pending:
                self._mend()
        if self._model is None and not self._has_failed:
            self._build(names)
        return self._model

    @collector_paused()
    def keep(self, kept: "KeptTables") -> None:
        """Write the model to a store, unless the store has one that few edits separate from it."""
        from elowl.bulk.storing import write_model

        model = self.model()
        if model is None:
            kept.write_data(KEPT_MODEL, {_FAILED: str(self._effort).encode()})
        elif not (self._unkept < _FEW_EDITS and kept.has_part(KEPT_MODEL)):
            with step("keeping the model"):
                write_model(kept, model, self.terms)
            self._unkept = 0

    def mender(self) -> "Mender":
        """What changes the model. Making it translates the axioms."""
        if self._mender is None:
            from elowl.bulk.labels import LabelRules
            from elowl.bulk.mending import Mender

            assert self._model is not None
            rules = LabelRules(list(self._model.axioms), self.terms, self._signature, self._clock)
            rules.clauses.shortfall = self._model.shortfall
            self._mender = Mender(self._model, rules)
        return self._mender

    def budget(self, assertions: int = 0) -> Budget:
        budget = Budget(self._clock, self._effort)
        budget.extend(assertions)
        return budget

    def shortfall(self) -> Shortfall | None:
        """Why the model may be none."""
        assert self._model is not None
        found = self._mender.rules.clauses.shortfall if self._mender else self._model.shortfall
        return found or (Shortfall.BUDGET if self._model.unsolved else None)

    def individuals(self) -> set[Node]:
        """The individuals of the assertions and of the axioms."""
        return {*self.facts.individuals(), *self.mender().rules.individuals()}

    @contextmanager
    def trying(self) -> Iterator[None]:
        """A block whose changes to the model are undone, however it ends."""
        assert self._model is not None
        try:
            with self._model.journal.recording():
                yield
        finally:
            if self._mender is not None:
                self._mender.ban = None
                self._mender.deduction.forget_work()

    def _known(self, names: Set[int]) -> set[int]:
        """Those of some ids that are the knowledge base's classes and properties."""
        return {*(names & self._signature.classes()), *(names & self._signature.properties())} - {THING}

    def _properties(self) -> frozenset[Role]:
        return self._signature.properties().union(BOTTOM_PROPERTIES)

    @collector_paused()
    def _build(self, names: Set[int]) -> None:
        from elowl.bulk.building import start_model
        from elowl.bulk.labels import LabelRules
        from elowl.cases.axioms import role_inclusions

        self._pending, self._mender, self._unkept = UNCHANGED, None, _FEW_EDITS
        with step("building a model of all the data"):
            axioms, module = self._module(names)
            rules = LabelRules(axioms, self.terms, self._signature, self._clock)
            model = Model(axioms, role_inclusions(axioms), module, self._effort, self._clock)
            size = self.facts.size(rules.classes(), self._properties(), 1 << 62)
            rules.budget = self.budget(size // _SHARE_OF_SURE_FACTS)
            try:
                with step("deriving the sure facts"):
                    mender = start_model(rules, self.facts, self._properties(), model)
            except OutOfSteps:
                self._has_failed = True
                return
            with step("solving the neighbourhoods"):
                self._has_failed = not self._finish(mender, 1 + size // len(model.states))

    def _module(self, names: Set[int]) -> tuple[list[Axiom], frozenset[int] | None]:
        """The axioms that bear on the data and on some names. With them their names, unless they are all."""
        axioms: list[Axiom] = [axiom for axiom in self._axioms if not isinstance(axiom, ax.Opaque)]
        if len(axioms) <= THRESHOLDS.few_axioms:
            return axioms, None
        from elowl.logic.locality import Modules

        subs = (axiom.sub for axiom in axioms if isinstance(axiom, ax.SubClassOf))
        unnamed = {sub for sub in subs if isinstance(sub, int) and is_fresh(sub)}
        classes, roles = self.facts.used(self._signature.classes() | unnamed, self._properties())
        module = Modules(axioms).module([*names, *classes, *roles])
        return module.axioms, frozenset(module.names)

    @collector_paused()
    def _mend(self) -> None:
        """An interruption leaves no model, since it can leave this one in any state."""
        from elowl.bulk.editing import TooDeep, take_in

        mender, changes = self.mender(), self._pending
        self._pending = UNCHANGED
        self.discard()
        model = mender.model
        size = sum(map(len, (*changes.added.types.values(), *changes.added.edges.values())))
        size += sum(map(len, (*changes.removed.types.values(), *changes.removed.edges.values())))
        self._unkept += size
        if size > max(_FEW_EDITS, model.states.size() // _MENDED_SHARE):
            return
        with step("mending the model"):
            model.graph.read_from(self.facts, self._properties())
            mender.rules.budget = self.budget(size)
            try:
                take_in(mender, changes)
            except (TooDeep, OutOfSteps):
                return
            if self._finish(mender, _ASSERTIONS_NEAR_AN_EDIT) and model.clashes and not model.is_trusted:
                self.discard()

    def _finish(self, mender: "Mender", assertions_each: int) -> bool:
        """Solve all that is dirty, and keep the model. False if the budget does not suffice."""
        try:
            mender.mend(self.budget(), assertions_each)
        except OutOfSteps:
            if not mender.model.clashes:
                return False
            mender.model.unsolved.update(mender.deduction.dirty)
        mender.model.shortfall = mender.rules.clauses.shortfall
        self._model, self._mender = mender.model, mender
        return True
