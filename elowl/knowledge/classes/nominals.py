"""The concepts of the individuals that class definitions name."""

from collections.abc import Collection, Mapping, Set
from functools import cached_property

from elowl.helpers.grouping import grouped
from elowl.knowledge.horn.part import HornPart
from elowl.logic.relevance import Demand, relevant_program
from elowl.logic.saturation.contexts import Saturation
from elowl.logic.saturation.rules import ENTANGLED
from elowl.logic.saturation.tbox import TBox
from elowl.model.ids import NOTHING, SOMEBODY, THING, Concept, Node
from elowl.model.normal import NormalForm
from elowl.model.plan import Plan
from elowl.model.result import Caveat
from elowl.rewriting.rewrite import Rewriting


class Nominals:
    """Asks the engine about them, unless they are the only individuals and nothing relates them.

    `caveats` gains the reasons why what the engine says may fall short.
    """

    def __init__(self, horn: HornPart, tbox: TBox, caveats: dict[Caveat, None]) -> None:
        self._horn, self._tbox, self._caveats = horn, tbox, caveats

    def known(self, stand_in: Concept) -> Set[Concept]:
        """For a filler that is an individual, those of its concepts that the saturation can use."""
        return self._known[self._tbox.rules.individuals[stand_in]]

    def concepts(self, nodes: Collection[Node], goals: Set[Concept]) -> Mapping[Node, Set[Concept]]:
        """For each individual, at least those of the goals that it is in. Some goals may be generated."""
        if self.isolated is not None:
            return self.isolated
        if not goals:
            return dict.fromkeys(nodes, frozenset())
        horn, demand = self._horn, Demand(frozenset(goals))
        program = relevant_program(horn.theory, demand, derivations=self._tbox.derivations)
        rewriting = Rewriting(Plan(program, ()), NormalForm(), demand)
        state = horn.closures.whole()
        one = state.equality.representative
        found = state.types(rewriting, set(map(one, nodes)))
        self._caveats.update(dict.fromkeys(engine_caveats(horn, rewriting)))
        return {node: found[one(node)] for node in nodes}

    @cached_property
    def isolated(self) -> Mapping[Node, Set[Concept]] | None:
        """The concepts of all individuals, if each is a consistent instance of its classes and no more."""
        horn, rules = self._horn, self._tbox.rules
        if not may_be_isolated(horn):
            return None
        nominals = horn.theory.form.nominals
        told = grouped(horn.facts.types(horn.classes.union(horn.rewriter.symbols, nominals)))
        saturation = Saturation(rules, horn.rewriter.clock, lambda _: {ENTANGLED})
        contexts = {
            node: saturation.meet((THING, *(concept for concept in concepts if concept not in nominals)))
            for node, concepts in told.items()
        }
        saturation.saturate(contexts.values())
        sets = {node: saturation.concepts[context] for node, context in contexts.items()}
        if any(ENTANGLED in found or NOTHING in found for found in sets.values()):
            return None
        return {node: saturation.without_links(found).union(told[node]) for node, found in sets.items()}

    @cached_property
    def _known(self) -> Mapping[Node, Set[Concept]]:
        return self.concepts(set(self._tbox.rules.individuals.values()), self._tbox.asked_of_individuals)


def may_be_isolated(horn: HornPart) -> bool:
    """Whether definitions name every individual, and no assertion or rule relates two of them."""
    form = horn.theory.form
    if not form.nominals or form.same or form.keys or form.rules:
        return False
    if any(len(set(group)) < len(group) for group in form.different):
        return False
    named = {SOMEBODY, *form.nominals.values()}
    if horn.facts.used(frozenset(), horn.rewriter.signature.properties())[1]:
        return False  # Seen without a list of the individuals.
    return all(map(named.__contains__, horn.facts.individuals())) and not any(
        horn.facts.used(frozenset(), horn.rewriter.symbols)[1]
    )


def engine_caveats(horn: HornPart, rewriting: Rewriting) -> list[Caveat]:
    """The caveats that are about the engine's run. Those about axioms depend on the question."""
    shortfalls = horn.shortfalls(horn.classes | horn.rewriter.signature.properties())
    return [*shortfalls, *horn.rewriter.engine.caveats(rewriting.plan)]
