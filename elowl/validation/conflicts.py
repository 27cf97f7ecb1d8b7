"""Finds the contradictions of a knowledge base, and what is left without their assertions.

A round asks where the rest is contradictory. Around one such place, a minimal set of assertions is found by
trials on small knowledge bases. All sets that are like it are then found by matching, and set aside.

One mistake is often in many minimal sets, since a premise may follow in many ways. So a set that overlaps
with a listed one of another pattern is listed only if it breaks another *constraint*: an axiom that forbids
something, or that makes things equal. Such sets are looked for around a few examples of each pattern.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import Final

from elowl.errors import EngineError
from elowl.explanation.candidates import individuals, is_constraint
from elowl.explanation.minimising import minimal
from elowl.explanation.trials import Trials
from elowl.helpers.allocation import collector_paused
from elowl.helpers.log import step
from elowl.helpers.thresholds import THRESHOLDS
from elowl.knowledge import Conflict, KnowledgeBase
from elowl.logic.locality import Modules
from elowl.model.axioms import Axiom, Opaque
from elowl.model.ids import SOMEBODY, Node, is_literal
from elowl.model.parts import symbols
from elowl.model.result import Caveat
from elowl.session import Session, messages
from elowl.syntax import render
from elowl.validation.data import Data, split
from elowl.validation.patterns import Matcher

_NEAR: Final = 256
"""How many assertions around a clash are tried before other clashes get their turn."""
_OVERLAP_POOL: Final = 48
"""Among how many assertions around a contradiction others are looked for that overlap with it."""
_OVERLAP_KINDS: Final = 8
"""For one pattern, around how many differently described examples that is done."""
_MOST_ALIKE: Final = 200_000
"""Past so many contradictions of one pattern, only those are listed that share no assertion with another."""
_TOO_MANY: Final = "some contradictions overlap in too many ways to be listed in full"


@dataclass(frozen=True)
class Cause:
    """A minimal set of axioms, and the sets of assertions that are like one that breaks them."""

    axioms: Sequence[Axiom]
    sets: list[frozenset[Axiom]]


@dataclass
class Conflicts:
    """`rest` is the knowledge base without the assertions `aside`, or None if the axioms contradict alone."""

    rest: KnowledgeBase | None
    data: Data | None = None
    causes: list[Cause] = field(default_factory=list)
    aside: set[Axiom] = field(default_factory=set)
    caveats: list[Caveat] = field(default_factory=list)
    """Why the rest may be contradictory too, or some contradictions are not listed."""


def find_conflicts(session: Session) -> Conflicts:
    """A consistent knowledge base costs only its consistency test."""
    whole = session.whole_knowledge
    if (found := whole.conflict()).value is None:
        return Conflicts(whole, caveats=list(found.caveats))
    with step("finding the contradictions"), collector_paused(), Trials(whole) as trials:
        return _Search(Data(session), trials).run(found.value)


class _Search:
    def __init__(self, data: Data, trials: Trials) -> None:
        self._data, self._trials = data, trials
        self._found = Conflicts(data.whole, data)
        self._modules = Modules([axiom for axiom in data.axioms if not isinstance(axiom, Opaque)])
        self._known: set[frozenset[Axiom]] = set()
        self._broken: dict[Axiom, frozenset[Axiom]] = {}
        """For each assertion that is set aside, the constraints that its contradictions break."""
        self._touched: set[Node] = set()
        """The nodes of the contradictions that this round has found."""
        self._verdicts: dict[tuple[frozenset[Axiom], bool], bool] = {}

    def run(self, conflict: Conflict | None) -> Conflicts:
        found, knowledge = self._found, self._data.whole
        if self._contradict(()):
            return Conflicts(None, self._data, [Cause(self._axioms_for(()), [frozenset()])])
        while conflict is not None:
            self._round(knowledge, conflict)
            knowledge = found.rest = self._data.without(found.aside)
            verdict = knowledge.conflict()
            conflict = verdict.value
        found.caveats += verdict.caveats
        return found

    def _round(self, knowledge: KnowledgeBase, conflict: Conflict) -> None:
        """Find one contradiction at least among the assertions that are left."""
        data, aside, hopeless = self._data, self._found.aside, set()
        self._touched.clear()
        sites = self._sites(knowledge, conflict)
        for kind, nodes in sites:
            if kind not in hopeless and self._touched.isdisjoint(nodes):
                walks = (data.around(nodes, outwards=outwards) for outwards in (False, True))
                pools = (list(islice((each for each in walk if each not in aside), _NEAR)) for walk in walks)
                if (example := next(filter(None, map(self._minimal, pools)), None)) is None:
                    hopeless.add(kind)  # Its cause is far away, or has been set aside in this round.
                else:
                    self._add(example)
        if not self._touched:
            every = chain(data.around(sites[0][1] if sites else ()), data.everything())
            if (
                example := minimal(_unique(each for each in every if each not in aside), self._contradict)
            ) is None:
                why = messages.contradiction(conflict, data.session.names)
                raise EngineError(f"{why}, but the search for its cause ran out of steps; raise the effort")
            self._add(example)

    def _sites(self, knowledge: KnowledgeBase, conflict: Conflict) -> list[tuple[int, Sequence[Node]]]:
        """The individuals of each place where something clashes, after a number that alike places share."""
        data = self._data
        clashes = (
            knowledge.clashes().value
            if data.session.effort and data.has_assertions(THRESHOLDS.validation_bulk_from)
            else []
        )
        sites = [(each.kind, each.individuals) for each in clashes]
        sites = sites or [(-1, (node,)) for node in conflict.individuals - {SOMEBODY}]
        rank = {
            node: n for n, node in enumerate(data.in_order({node for _, nodes in sites for node in nodes}))
        }
        return sorted(sites, key=lambda site: sorted(map(rank.__getitem__, site[1])))

    def _add(self, example: Sequence[Axiom]) -> None:
        """Note a new contradiction with all that are like it, and then those that overlap with them."""
        for each in self._examples(self._add_alike(example)):
            self._add_overlapping(each)

    def _add_alike(self, example: Sequence[Axiom]) -> list[frozenset[Axiom]]:
        found, axioms, sets = self._found, self._axioms_for(example), [frozenset(example)]
        constraints, crowded = frozenset(filter(is_constraint, axioms)), set[Axiom]()

        def is_usable(assertion: Axiom) -> bool:
            return assertion not in crowded and constraints.isdisjoint(self._broken.get(assertion, ()))

        self._known.update(sets)
        for each in self._matcher.like(example, self._module(example), is_usable):
            if each not in self._known:
                self._known.add(each)
                sets.append(each)
                if len(sets) >= _MOST_ALIKE:
                    crowded.update(each if crowded else chain(*sets))
        for assertion in set(chain(*sets)):
            self._broken[assertion] = constraints.union(self._broken.get(assertion, ()))
            self._touched.update(split(assertion)[1])
            found.aside.add(assertion)
        found.caveats += [_TOO_MANY] if crowded else []
        found.causes.append(Cause(axioms, sets))
        return sets

    def _examples(self, sets: Sequence[frozenset[Axiom]]) -> list[frozenset[Axiom]]:
        """The first of the sets for each way in which their individuals are described."""
        nodes = {each: {n for a in each for n in split(a)[1] if not is_literal(n)} for each in sets}
        every = set[Node]().union(*nodes.values())
        predicates = self._data.predicates_at(every)
        rank = {node: place for place, node in enumerate(self._data.in_order(every))}
        first: dict[object, frozenset[Axiom]] = {}
        for each in sorted(sets, key=lambda each: sorted(map(rank.__getitem__, nodes[each]))):
            first.setdefault(frozenset(map(predicates.get, nodes[each])), each)
        return list(first.values())[:_OVERLAP_KINDS]

    def _add_overlapping(self, example: Set[Axiom]) -> None:
        """Try the assertions of a contradiction's individuals, without the constraints known to be broken."""
        around = islice(self._data.around(individuals(tuple(example)), outwards=False), _OVERLAP_POOL)
        pool = list(_unique(chain(sorted(example, key=self._data.text), around)))
        waived = set[Axiom]().union(*(self._broken.get(each, ()) for each in pool))
        # A search by cases would mostly find nothing here, and cost more than all else.
        while self._contradict(pool, waived, search=False) and (found := self._minimal(pool, waived)):
            constraints = set(filter(is_constraint, self._axioms_for(found, waived)))
            if frozenset(found := self._minimal(found) or found) not in self._known:
                self._add_alike(found)
            if not constraints:
                return
            waived |= constraints

    def _minimal(self, pool: Sequence[Axiom], waived: Set[Axiom] = frozenset()) -> list[Axiom] | None:
        """A minimal contradictory set of the assertions. The engine's cheaper trials narrow it down first."""
        if self._contradict(pool, waived, search=False):
            pool = minimal(pool, lambda some: self._contradict(some, waived, search=False)) or pool
        elif not self._contradict(pool, waived):
            return None
        return minimal(pool, lambda some: self._contradict(some, waived))

    def _axioms_for(self, example: Sequence[Axiom], waived: Set[Axiom] = frozenset()) -> list[Axiom]:
        names = self._data.session.names
        pool = sorted(self._module(example, waived), key=lambda axiom: render(axiom, names))
        pool = minimal(pool, lambda some: self._clash((*some, *example), search=False)) or pool
        return minimal(pool, lambda some: self._clash((*some, *example), search=True)) or []

    def _contradict(
        self, assertions: Sequence[Axiom], waived: Set[Axiom] = frozenset(), search: bool = True
    ) -> bool:
        return self._clash((*self._module(assertions, waived), *assertions), search)

    def _clash(self, axioms: Sequence[Axiom], search: bool) -> bool:
        if (key := (frozenset(axioms), search)) not in self._verdicts:
            knowledge = self._trials.knowledge(axioms)
            self._verdicts[key] = (
                knowledge if search else knowledge.without_search()
            ).conflict().value is not None
        return self._verdicts[key]

    def _module(self, assertions: Sequence[Axiom], waived: Set[Axiom] = frozenset()) -> Sequence[Axiom]:
        """The axioms that can bear on the assertions."""
        return [
            each for each in self._modules.module(symbols(tuple(assertions))).axioms if each not in waived
        ]

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(self._data)


def _unique(assertions: Iterable[Axiom]) -> Iterator[Axiom]:
    seen = set()
    for each in assertions:
        if each not in seen:
            seen.add(each)
            yield each
