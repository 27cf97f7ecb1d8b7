"""What the engine derives about named classes, worked out only as far as a question needs."""

from collections.abc import Collection, Iterable, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import Final

from elowl.knowledge.consistency import IMPOSSIBLE
from elowl.knowledge.horn import HornPart
from elowl.knowledge.hypotheses import consequences
from elowl.knowledge.suppositions import denials, examples, split
from elowl.model.axioms import SubClassOf
from elowl.model.expressions import ClassExpression
from elowl.model.ids import NOTHING, THING, Concept, Node, fresh, is_literal
from elowl.model.queries import all_types_query
from elowl.model.result import Caveat, Result
from elowl.rewriting.rewrite import Rewriting

_ROUNDS: Final = 16
"""After so many rounds of a few classes each, classifying the rest at once is likely to be cheaper."""
_CLASSES_JUDGED: Final = 100_000
"""The number of questions times that of classes, past which caveats are no longer found for each."""


@dataclass
class _Known:
    """The superclasses found so far, among `classes`."""

    classes: frozenset[Concept] = frozenset()
    above: dict[Concept, frozenset[Concept]] = field(default_factory=dict)
    rounds: int = 0


class Classifier:
    """The class hierarchy of a Horn part. Each result is a lower bound, and exact if it has no caveat.

    `earlier` belongs to the same axioms before an edit to the data. What cannot have changed is kept.
    """

    def __init__(self, horn: HornPart, earlier: "Classifier | None" = None) -> None:
        self._horn = horn
        self._data_can_matter = not all(map(is_literal, horn.theory.form.nominals.values()))
        self._known: _Known = _Known() if earlier is None or self._data_can_matter else earlier._known
        self._judged = 0

    def superclasses(self, concepts: Collection[Concept]) -> Result[Mapping[Concept, Set[Concept]]]:
        """The named classes that include each of these, and each class above them. It may hold more keys.

        A class is among its own, with owl:Thing. An unsatisfiable class has all classes.
        """
        above = self._classified(concepts)
        self._classified({other for found in {above[concept] for concept in concepts} for other in found})
        return Result(above, self._caveats(concepts))

    def unsatisfiable(self, candidates: Set[Concept]) -> Result[Set[Concept]]:
        """Those of the named classes that can have no instance."""
        return Result(self._unsatisfiable(candidates), self._horn.conflict_caveats(candidates - {NOTHING}))

    def subsumers(self, expression: ClassExpression) -> Result[Set[Concept]]:
        """The named classes that include the expression: all of them, if it is unsatisfiable."""
        if isinstance(expression, int):
            return Result(self._classified([expression])[expression], self._caveats([expression]))
        found: Set[Concept] = self._horn.classes
        caveats: list[Caveat] = []
        for horn, node in examples(self._horn, expression):
            rewriting = self._all_classes
            if horn.theory is not self._horn.theory:
                rewriting = horn.state.rewriting(all_types_query(self._goals))
            found &= {THING, *horn.goals(rewriting, [node])[node]}
            caveats += horn.caveats(rewriting)
        return Result(found, tuple(caveats))

    def subsumees(self, expression: ClassExpression, candidates: Set[Concept]) -> Result[Set[Concept]]:
        """Those of the named classes that the expression includes, unsatisfiable ones among them."""
        horn, above = self._horn, self._classified(())
        if isinstance(expression, int) and expression in horn.classes and above.keys() >= candidates:
            return Result(
                {each for each in candidates if expression in above[each]}, self._caveats(candidates)
            )
        wanted, refuted = split(horn, expression)
        matching = Result(candidates) if wanted == THING else self._matching(wanted, candidates)
        kept, caveats = sorted(matching.value), matching.caveats
        for case in denials(refuted):
            outside = fresh()
            denied = horn.extended([SubClassOf(outside, case)])
            outcomes = consequences(denied, [[concept, outside] for concept in kept], [])
            kept = [concept for concept, found in zip(kept, outcomes.value, strict=True) if found is None]
            caveats += outcomes.caveats
        return Result(set(kept), caveats)

    def types(self, nodes: Collection[Node]) -> Result[Mapping[Node, Set[Concept]]]:
        """The named classes of each individual, without owl:Thing."""
        return Result(self._horn.goals(self._all_classes, nodes), self._horn.caveats(self._all_classes))

    @cached_property
    def _goals(self) -> list[Concept]:
        return [*sorted(self._horn.classes - {THING, NOTHING}), NOTHING]

    @cached_property
    def _all_classes(self) -> Rewriting:
        """The one program that every question about all named classes shares."""
        return self._horn.state.rewriting(all_types_query(self._goals))

    def _matching(self, wanted: ClassExpression, candidates: Set[Concept]) -> Result[Set[Concept]]:
        """Only classes that can lead to the expression are tried. owl:Thing stands in for the others."""
        horn = self._horn
        rewriting = horn.state.rewriting(all_types_query([wanted]))
        empty = self._unsatisfiable(candidates)
        tried = [THING, *(rewriting.plan.program.concepts & candidates - empty)]
        if self._data_can_matter:
            outcomes = consequences(horn, [[concept] for concept in tried], [wanted]).value
            found = {concept for concept, outcome in zip(tried, outcomes, strict=True) if outcome}
        else:
            nodes = {-fresh(): concept for concept in tried}
            types = horn.assuming(nodes.items()).goals(rewriting, nodes)
            found = {nodes[node] for node in nodes if types[node]}
        caveats = horn.caveats(rewriting, candidates - {NOTHING})
        return Result(candidates if THING in found else found | empty, caveats)

    def _unsatisfiable(self, candidates: Set[Concept]) -> Set[Concept]:
        at_risk = self._horn.state.rewriting(IMPOSSIBLE).plan.program.concepts & candidates
        above = self._classified(at_risk)
        return {concept for concept in at_risk if NOTHING in above[concept]}

    def _classified(self, concepts: Iterable[Concept]) -> dict[Concept, frozenset[Concept]]:
        """The superclasses of these classes, and of those that were asked about before."""
        known, classes = self._known, self._horn.classes
        if known.classes is not classes:
            if known.classes != classes:
                known.above = {NOTHING: classes}
            known.classes = classes
        if missing := sorted(set(concepts).difference(known.above)):
            known.rounds += 1
            if known.rounds > _ROUNDS:
                missing = sorted(classes.difference(known.above))
            outcomes = consequences(self._horn, [[concept] for concept in missing], self._goals).value
            for concept, found in zip(missing, outcomes, strict=True):
                known.above[concept] = classes if found is None else frozenset({THING, concept, *found})
        return known.above

    def _caveats(self, concepts: Collection[Concept]) -> tuple[Caveat, ...]:
        """Why these classes may lack superclasses. A long run of questions gets the caveats of all."""
        self._judged += len(self._horn.classes)
        if self._judged > _CLASSES_JUDGED:
            return self._caveats_of_all
        return self._horn.caveats(self._all_classes, set(concepts) - {NOTHING})

    @cached_property
    def _caveats_of_all(self) -> tuple[Caveat, ...]:
        return self._horn.caveats(self._all_classes, self._horn.classes - {NOTHING})
