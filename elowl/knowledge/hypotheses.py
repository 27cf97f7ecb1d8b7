"""What would hold of a new individual with given classes: the basis of subsumption and satisfiability.

The saturation decides it. An individual that a class names counts there with the concepts that the engine
knows it to have. That is exact unless the new individual is *entangled*: it may tell a named one something
new, or be merged with it. Only those are supposed in the data, and tried by the engine.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from functools import cached_property

from elowl.helpers.log import step
from elowl.knowledge.horn import HornPart
from elowl.logic.relevance import Demand, relevant_program
from elowl.logic.saturation.contexts import Context, Saturation
from elowl.logic.saturation.rules import ENTANGLED
from elowl.logic.saturation.tbox import TBox
from elowl.model.ids import NOTHING, THING, Concept, Node, fresh
from elowl.model.normal import NormalForm
from elowl.model.plan import Plan
from elowl.model.queries import all_types_query
from elowl.model.result import Caveat, Result
from elowl.rewriting.rewrite import Rewriting

Outcome = frozenset[Concept] | None
"""The goals that an instance is in, or None if there can be no instance."""


class Hypotheses:
    """The saturation of a Horn part. `earlier` belongs to the same axioms before an edit to the data."""

    def __init__(self, horn: HornPart, earlier: "Hypotheses | None" = None) -> None:
        self._horn = horn
        self._tbox: TBox | None = earlier._tbox if earlier else None
        self._saturation: Saturation | None = None
        if earlier and self._tbox and not self._tbox.rules.individuals:
            self._saturation = earlier._saturation
        self.caveats: dict[Caveat, None] = {}
        """Why what the engine has said so far may fall short."""

    @property
    def saturation(self) -> Saturation:
        if self._saturation is None:
            self._tbox = self._tbox or TBox(self._horn.theory)
            known = self._concepts_of if self._tbox.rules.individuals else None
            self._saturation = Saturation(self._tbox.rules, self._horn.rewriter.clock, known)
        return self._saturation

    def saturated(self, contexts: Sequence[Context]) -> Mapping[Context, Set[Concept]]:
        """The concepts of these contexts of `saturation`, and of others."""
        saturation = self.saturation
        try:
            saturation.saturate(contexts)
        except BaseException:
            self._saturation = None
            raise
        return saturation.concepts

    def outcomes(self, hypotheses: Sequence[Sequence[Concept]], goals: frozenset[Concept]) -> list[Outcome]:
        """For each set of classes, what holds of their common instances."""
        meet = self.saturation.meet
        contexts = [each[0] if len(each) == 1 else meet((THING, *each)) for each in hypotheses]
        sets = list(map(self.saturated(contexts).__getitem__, contexts))
        found = [None if NOTHING in concepts else goals.intersection(concepts) for concepts in sets]
        if entangled := [
            n for n, concepts in enumerate(sets) if ENTANGLED in concepts and NOTHING not in concepts
        ]:
            with step("trying classes on the data"):
                for number, outcome in self._tried(hypotheses, goals, entangled, found):
                    found[number] = outcome
        return found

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
        groups = [entangled]
        while groups:
            group = groups.pop()
            nodes = {number: -fresh() for number in group}
            together = self._horn.assuming((nodes[n], concept) for n in group for concept in hypotheses[n])
            upper: dict[int, Outcome] = dict.fromkeys(group)
            if together.conflict() is None:
                rewriting = together.rewriter.rewriting(all_types_query(asked))
                types = together.goals(rewriting, nodes.values())
                self._note(together, rewriting)
                upper = {n: frozenset(types[nodes[n]]).union(lower[n] or ()) for n in group}
            doubtful = [number for number in group if upper[number] != lower[number]]
            if len(group) == 1:
                yield from upper.items()
            elif len(doubtful) == len(group):
                groups += group[: len(group) // 2], group[len(group) // 2 :]
            elif doubtful:
                groups.append(doubtful)

    def _concepts_of(self, stand_in: Concept) -> Set[Concept]:
        return self._known[self.saturation.rules.individuals[stand_in]]

    @cached_property
    def _known(self) -> Mapping[Node, Set[Concept]]:
        """For each individual that a class names, those of its concepts that the saturation can use."""
        horn, tbox = self._horn, self._tbox
        assert tbox is not None
        nodes = set(tbox.rules.individuals.values())
        demand = Demand(frozenset(tbox.asked_of_individuals))
        if not demand.goals:
            return dict.fromkeys(nodes, frozenset())
        program = relevant_program(horn.theory, demand, derivations=tbox.derivations)
        rewriting = Rewriting(Plan(program, ()), NormalForm(), demand)
        state = horn.state
        one = state.equality.representative
        found = state.types(rewriting, set(map(one, nodes)))
        self._note(horn, rewriting)
        return {node: found[one(node)] for node in nodes}

    def _note(self, horn: HornPart, rewriting: Rewriting) -> None:
        """Keep the caveats that are about the engine's run. Those about axioms depend on the question."""
        shortfalls = horn.shortfalls(horn.classes | horn.rewriter.signature.properties())
        self.caveats.update(dict.fromkeys((*shortfalls, *horn.rewriter.engine.caveats(rewriting.plan))))


def consequences(
    horn: HornPart, hypotheses: Sequence[Sequence[Concept]], concepts: Sequence[Concept]
) -> Result[list[Outcome]]:
    """For each set of classes, the `concepts` of their common instances, or None if they have none."""
    supposing = Hypotheses(horn)
    outcomes = supposing.outcomes(hypotheses, frozenset(concepts))
    assumed = {concept for classes in hypotheses for concept in classes}
    return Result(outcomes, (*horn.axiom_caveats(concepts, [], assumed), *supposing.caveats))
