"""The named classes below a class expression that a query could ask for."""

from collections.abc import Iterator, Mapping, Sequence, Set
from functools import cached_property

from elowl.helpers.allocation import collector_paused
from elowl.helpers.log import step
from elowl.knowledge.classes.hierarchy import KnownHierarchy
from elowl.knowledge.classes.hypotheses import Hypotheses
from elowl.knowledge.horn.part import HornPart
from elowl.logic.saturation.contexts import Saturation
from elowl.logic.saturation.graph import ClassGraph, is_readable
from elowl.logic.saturation.rules import ENTANGLED, RuleIndex
from elowl.model.axioms import SubClassOf
from elowl.model.expressions import ClassExpression
from elowl.model.ids import NOTHING, THING, Concept, Role, fresh
from elowl.model.normal import Inclusion
from elowl.model.parts import symbols
from elowl.model.result import Result


class Subsumees:
    """Reads them off the graph of the saturation. Where that cannot be done, the expression gets a name."""

    def __init__(self, horn: HornPart, hypotheses: Hypotheses, known: KnownHierarchy) -> None:
        self._horn, self._hypotheses, self._known = horn, hypotheses, known
        self._last: tuple[Set[Concept], ClassGraph | None] | None = None
        """The last candidates with their graph. Checking all classes again would outweigh a question."""

    @collector_paused()
    def of_each(
        self, expressions: Sequence[ClassExpression], candidates: Set[Concept]
    ) -> Result[list[Set[Concept]]]:
        """For each expression, the candidates below it, unsatisfiable ones among them."""
        horn, hypotheses = self._horn, self._hypotheses
        goals = expressions
        if all(map(self.is_readable, expressions)) and (graph := self._exact_graph(candidates)):
            empty = graph.below([NOTHING]) & candidates
            each = (graph.instances(expression, horn.theory.roles) for expression in expressions)
            found = [candidates if THING in below else empty.union(below & candidates) for below in each]
        else:
            goals = names = [each if isinstance(each, int) else fresh() for each in expressions]
            named = zip(expressions, names, strict=True)
            if definitions := [SubClassOf(each, name) for each, name in named if each != name]:
                horn = horn.extended(definitions)
                hypotheses = Hypotheses(horn)
            found = _having(hypotheses, names, candidates)
        return Result(found, hypotheses.caveats_for(_symbols(goals), candidates))

    def is_readable(self, expression: ClassExpression) -> bool:
        """Whether the graph has every path that the expression can follow."""
        theory = self._horn.theory
        return isinstance(expression, int) or is_readable(
            expression, theory.roles, theory.generating, self._hidden_roles
        )

    def dependencies(self, concepts: Set[Concept]) -> Mapping[Concept, Set[Concept]]:
        """For each of the named classes, those among them that its instances are in or have a path to."""
        self._hypotheses.saturated(sorted(concepts))
        graph = self._hypotheses.saturation.graph
        edges = [Inclusion((heir,), context) for context, heirs in graph.heirs.items() for heir in heirs]
        edges += [Inclusion((link,), child) for child, links in graph.links.items() for _, link in links]
        closure = Saturation(RuleIndex(edges), self._horn.rewriter.clock)
        closure.saturate(concepts)
        return {concept: closure.concepts[concept] & concepts for concept in concepts}

    @cached_property
    def _hidden_roles(self) -> Set[Role]:
        theory = self._horn.theory
        return {*theory.loops_by_role, *theory.pointing}

    def _exact_graph(self, candidates: Set[Concept]) -> ClassGraph | None:
        """The graph with the candidates in it, unless one of them has to be tried on the data."""
        if self._last is None or self._last[0] is not candidates or not isinstance(candidates, frozenset):
            self._last = candidates, self._graph_with(candidates)
        return self._last[1]

    def _graph_with(self, candidates: Set[Concept]) -> ClassGraph | None:
        known, hypotheses = self._known, self._hypotheses
        if missing := known.missing(candidates):
            if unsaturated := missing - hypotheses.saturation.concepts.keys():
                with step("classifying"):
                    hypotheses.saturated([THING, *sorted(unsaturated)])
            if known.graph is not None:
                known.absorb(hypotheses.saturation)
        graph = known.graph or hypotheses.saturation.graph
        return graph if graph.below([ENTANGLED]).isdisjoint(candidates) else None


def _having(hypotheses: Hypotheses, goals: Sequence[Concept], candidates: Set[Concept]) -> list[Set[Concept]]:
    """For each goal, the candidates whose instances are in it."""
    tried = sorted(candidates)
    found: dict[Concept, set[Concept]] = {goal: set() for goal in goals}
    outcomes = hypotheses.outcomes([(concept,) for concept in tried], frozenset(goals))
    for concept, outcome in zip(tried, outcomes, strict=True):
        for goal in goals if outcome is None else outcome:
            found[goal].add(concept)
    return [found[goal] for goal in goals]


def _symbols(expressions: Sequence[ClassExpression]) -> Iterator[int]:
    """They are listed only if the theory has a caveat."""
    yield from symbols(tuple(expressions))
