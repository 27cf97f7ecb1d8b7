"""What would hold of a new individual with given classes: the basis of subsumption and satisfiability.

The saturation decides it. An individual that a class names counts there with the concepts that the engine
knows it to have. That is exact unless the new individual is *entangled*: it may tell a named one something
new, or be merged with it. Only those are supposed in the data, and tried by the engine.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property

from elowl.helpers.log import step
from elowl.knowledge.classes.nominals import Nominals, engine_caveats
from elowl.knowledge.horn.part import HornPart
from elowl.logic.revision import Revision
from elowl.logic.saturation.contexts import Context, Saturation
from elowl.logic.saturation.rules import ENTANGLED
from elowl.logic.saturation.tbox import TBox
from elowl.model.ids import NOTHING, THING, Concept, fresh
from elowl.model.queries import all_types_query
from elowl.model.result import Caveat, Result

Outcome = frozenset[Concept] | None
"""The goals that an instance is in, or None if there can be no instance."""


class Hypotheses:
    """The saturation of a Horn part. `tbox` is its theory compiled, if that has been done."""

    def __init__(self, horn: HornPart, tbox: TBox | None = None) -> None:
        self._horn, self._tbox = horn, tbox
        self.started: Saturation | None = None
        """The saturation, if a question has needed it."""
        self._engine_caveats: dict[Caveat, None] = {}
        self._has_tried = False

    def edited(self, horn: HornPart) -> "Hypotheses":
        """Those of the same axioms after an edit to the data."""
        edited = Hypotheses(horn, self._tbox)
        edited.started = None if self.depends_on_data else self.started
        return edited

    def revised(self, horn: HornPart, revision: Revision | None) -> "Hypotheses":
        """Those of other axioms. `revision` says which rules differ, if that is known."""
        return Hypotheses(horn, self._tbox and revision and self._tbox.revised(horn.theory, revision))

    @property
    def depends_on_data(self) -> bool:
        """Whether anything found so far took the concepts of individuals, or the engine."""
        return self._has_tried or (self._tbox is not None and bool(self._tbox.rules.individuals))

    @property
    def tbox(self) -> TBox:
        self._tbox = self._tbox or TBox(self._horn.theory)
        return self._tbox

    @cached_property
    def nominals(self) -> Nominals:
        return Nominals(self._horn, self.tbox, self._engine_caveats)

    @property
    def saturation(self) -> Saturation:
        if self.started is None:
            rules = self.tbox.rules
            known = self.nominals.known if rules.individuals else None
            self.started = Saturation(rules, self._horn.rewriter.clock, known)
        return self.started

    def saturated(self, contexts: Sequence[Context]) -> Mapping[Context, Set[Concept]]:
        """The concepts of these contexts of `saturation`, and of others."""
        saturation = self.saturation
        try:
            saturation.saturate(contexts)
        except BaseException:
            self.started = None
            raise
        return saturation.concepts

    def outcomes(self, hypotheses: Sequence[Sequence[Concept]], goals: frozenset[Concept]) -> list[Outcome]:
        """For each set of classes, what holds of their common instances."""
        meet = self.saturation.meet
        contexts = [each[0] if len(each) == 1 else meet((THING, *each)) for each in hypotheses]
        sets = list(map(self.saturated(contexts).__getitem__, contexts))
        found = [None if NOTHING in concepts else goals.intersection(concepts) for concepts in sets]
        if entangled := {n: each for n, each in enumerate(sets) if ENTANGLED in each and NOTHING not in each}:
            self._has_tried = True
            with step("trying classes on the data"):
                for number, outcome in list(self._of_singletons(entangled, goals)):
                    found[number] = outcome
                    del entangled[number]
                for number, outcome in self._tried(hypotheses, goals, list(entangled), found):
                    found[number] = outcome
        return found

    def caveats_for(self, goals: Iterable[int], assumed: Set[int]) -> tuple[Caveat, ...]:
        """Why instances of the `assumed` classes and properties may be in goals that were not found."""
        horn = self._horn
        if not horn.rewriter.completeness.caveats:
            return self.engine_caveats
        about_axioms = horn.axiom_caveats((goal for goal in goals if goal != THING), [], assumed - {NOTHING})
        return (*about_axioms, *self._engine_caveats)

    @property
    def engine_caveats(self) -> tuple[Caveat, ...]:
        """Why what the engine has said so far may fall short."""
        return tuple(self._engine_caveats)

    def _of_singletons(
        self, sets: Mapping[int, Set[Concept]], goals: frozenset[Concept]
    ) -> Iterator[tuple[int, Outcome]]:
        """The outcomes of the instances that are one individual, and tell it nothing that leads on."""
        theory, active = self._horn.theory, self.tbox.active
        nominals = {number: theory.equating & concepts for number, concepts in sets.items()}
        nodes = {number: theory.form.nominals[min(own)] for number, own in nominals.items() if own}
        if nodes:
            asked = (goals - {THING, NOTHING}).union(*(active & sets[number] for number in nodes))
            known = self.nominals.concepts(set(nodes.values()), asked)
            for number, node in nodes.items():
                if active.isdisjoint(sets[number] - known[node]):
                    yield number, goals & (sets[number] | known[node])

    def _tried(
        self,
        hypotheses: Sequence[Sequence[Concept]],
        goals: frozenset[Concept],
        entangled: list[int],
        lower: Sequence[Outcome],
    ) -> Iterator[tuple[int, Outcome]]:
        """The outcomes that exceed the saturation's.

        Instances that are supposed together can only say too much. So a group settles those of its members
        for which it says nothing new, and the rest are tried in smaller groups.
        """
        asked = [*sorted(goals - {THING, NOTHING}), NOTHING]
        groups = [entangled] if entangled else []
        while groups:
            group = groups.pop()
            nodes = {number: -fresh() for number in group}
            together = self._horn.assuming((nodes[n], concept) for n in group for concept in hypotheses[n])
            upper: dict[int, Outcome] = dict.fromkeys(group)
            if together.conflict() is None:
                rewriting = together.rewriter.rewriting(all_types_query(asked))
                types = together.goals(rewriting, nodes.values())
                self._engine_caveats.update(dict.fromkeys(engine_caveats(together, rewriting)))
                upper = {n: frozenset(types[nodes[n]]).union(lower[n] or ()) for n in group}
            doubtful = [number for number in group if upper[number] != lower[number]]
            if len(group) == 1:
                yield from upper.items()
            elif len(doubtful) == len(group):
                groups += group[: len(group) // 2], group[len(group) // 2 :]
            elif doubtful:
                groups.append(doubtful)


def consequences(
    horn: HornPart, hypotheses: Sequence[Sequence[Concept]], concepts: Sequence[Concept]
) -> Result[list[Outcome]]:
    """For each set of classes, the `concepts` of their common instances, or None if they have none."""
    supposing = Hypotheses(horn)
    outcomes = supposing.outcomes(hypotheses, frozenset(concepts))
    assumed = {concept for classes in hypotheses for concept in classes}
    return Result(outcomes, supposing.caveats_for(concepts, assumed))
