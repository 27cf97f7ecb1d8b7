"""Saturation, a set at a time.

A *context* stands for an arbitrary instance of some concepts, and has the set of all concepts that such an
instance is in. There are three kinds, and each is an id:

    a concept    an instance of that concept
    a meet       an instance of several contexts at once
    a link       anything that has an edge of some role to an instance of some context, its child

A context starts from the union of the sets of the contexts that it *inherits* from: its told superconcepts
and its links. Only what the largest of those lacks can complete a conjunction. With inverse roles a parent
passes concepts down, and then also inherits from the link to the child that has them.

A context is built when it is first needed. Each is built by a generator that yields the contexts which it
needs first, so there is no recursion. On a cycle a set is read before it is whole; the rest follows later.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Set
from itertools import chain
from math import inf
from typing import Final, TypeAlias

from elowl.helpers.allocation import collector_paused
from elowl.helpers.clock import Clock
from elowl.logic.saturation.graph import ClassGraph
from elowl.logic.saturation.rules import ENTANGLED, EdgeRules, RuleIndex, heads_of
from elowl.model.ids import FRESH, THING, Concept, Role, fresh

Context: TypeAlias = int
_Task: TypeAlias = Iterator[Context]

_TASKS_BETWEEN_CHECKS: Final = 256


class TooManyContexts(Exception):
    """The saturation has passed its `max_meets`."""


class Saturation:
    """The contexts of one set of rules. `known` gives the concepts of a filler that is an individual.

    If `saturate` raises, as on a timeout, some sets are left half built and the object must be dropped.
    """

    def __init__(
        self, rules: RuleIndex, clock: Clock, known: Callable[[Concept], Set[Concept]] | None = None
    ) -> None:
        self.rules, self._clock, self._known = rules, clock, known
        self.concepts: dict[Context, set[Concept]] = {}
        """For each context that `saturate` has reached, its concepts."""
        self.max_meets: float = inf
        """With inverse roles there can be exponentially many meets. Past this number, `meet` raises."""
        self.graph = ClassGraph(defaultdict(list), defaultdict(list))
        self._heirs: dict[Context, list[Context]] = self.graph.heirs
        self._readers: dict[Context, list[tuple[Role, Context]]] = self.graph.links
        self._meets: dict[Context, frozenset[Context]] = {}
        self._links: dict[Context, tuple[EdgeRules, Context]] = {}
        self._ids: dict[object, Context] = {}
        self._individual_of: dict[Context, Concept] = {concept: concept for concept in rules.individuals}
        self._two_way: set[Context] = set()
        """The links whose parent can pass something down. They are members of their heirs' sets."""
        self._passing: set[Concept] = set()
        """Those links, and the concepts that can be passed down over them."""
        self._passing_edges: set[EdgeRules] = set()
        self._late_concepts: dict[Context, set[Concept]] = defaultdict(set)
        self._late_heads: dict[Context, set[Concept]] = defaultdict(set)

    def meet(self, contexts: Iterable[Context]) -> Context:
        """The context of a common instance of some contexts."""
        parts = frozenset(contexts)
        if len(parts) == 1:
            return min(parts)
        if parts not in self._ids:
            if len(self._meets) >= self.max_meets:
                raise TooManyContexts
            meet = self._ids[parts] = fresh()
            self._meets[meet] = parts
            for part in parts & self._individual_of.keys():
                self._individual_of[meet] = self._individual_of[part]
        return self._ids[parts]

    def link(self, edge: EdgeRules, filler: Context) -> Context:
        """The context of whatever has an edge to an instance of the filler."""
        link = self._ids.get((edge, filler))
        if link is None:
            link = self._ids[edge, filler] = fresh()
            range_ = self.rules.domains.get(-edge.role)
            self._links[link] = edge, filler if range_ is None else self.meet((filler, range_))
            if edge.down:
                self._two_way.add(link)
                self._passing.add(link)
                if edge not in self._passing_edges:
                    self._passing_edges.add(edge)
                    self._passing.update(edge.down)
        return link

    def without_links(self, concepts: set[Concept]) -> set[Concept]:
        """A context's set without the links in it, which mean nothing outside this saturation."""
        return concepts - self._two_way

    @collector_paused()
    def saturate(self, contexts: Iterable[Context]) -> None:
        """Complete the sets of these contexts, and of no more others than they need."""
        self._run(context for context in contexts if context not in self.concepts)
        while waiting := self._late_concepts.keys() | self._late_heads.keys():
            self._run(chain.from_iterable(map(self._catch_up, waiting)))

    def _run(self, task: _Task) -> None:
        stack, started = [task], 0
        while stack:
            needed = next(stack[-1], None)
            if needed is None:
                stack.pop()
            else:
                if started % _TASKS_BETWEEN_CHECKS == 0:
                    self._clock.check()
                started += 1
                stack.append(self._build_link(needed) if needed in self._links else self._build(needed))

    def _build(self, context: Context) -> _Task:
        """A concept or a meet: inherit from the told superconcepts and links, or from the parts."""
        rules, sets, heirs = self.rules, self.concepts, self._heirs
        if self._known and context in rules.individuals:
            sets[context] = {THING, *self._known(context)}
            return
        found = sets[context] = set()
        if context in self._meets:
            parents = list(self._meets[context])
        else:
            found.add(context)
            parents = [*rules.supers.get(context, ())]
            for successor in rules.successors.get(context, ()):
                if (link := self._ids.get(successor)) is None:
                    link = self._ids[successor] = self.link(rules.edge(successor[0]), successor[1])
                parents.append(link)
        for parent in parents:
            if parent not in sets:
                yield parent
        largest: Set[Concept] = frozenset()
        for parent in parents:
            heirs[parent].append(context)
            inherited = sets[parent]
            found |= inherited
            if len(inherited) > len(largest):
                largest = inherited
        heads = set()
        if THING not in found and (context < FRESH or context in rules.object_fillers):
            heads.add(THING)
        if context in self._individual_of and self._tells_news(context):
            heads.add(ENTANGLED)
        new = found - largest
        if heads or self._passing or self._individual_of or not rules.conjuncts.isdisjoint(new):
            yield from self._close(context, new, heads)
        if context in heirs or context in self._readers:
            self._publish(context, found)

    def _build_link(self, link: Context) -> _Task:
        """∃R.C ⊑ B, for every concept C of the child and every R above the link's role."""
        edge, child = self._links[link]
        found = self.concepts[link] = {link} if edge.down else set()
        if child not in self.concepts:
            yield child
        self._readers[child].append((edge.role, link))
        heads = heads_of(edge.up, self.concepts[child])
        if edge.role in self.rules.domains:
            heads.add(self.rules.domains[edge.role])
        if heads or found:
            yield from self._close(link, set(found), heads)
        if link in self._heirs:
            self._publish(link, found)

    def _catch_up(self, context: Context) -> _Task:
        """Take in what reached an inherited set, or a child's, after it was read."""
        self._clock.check()
        found = self.concepts[context]
        new = self._late_concepts.pop(context, set()) - found
        heads = self._late_heads.pop(context, set()) - found
        if new or heads:
            before = found.copy()
            found |= new
            yield from self._close(context, new, heads)
            self._publish(context, found - before)

    def _close(self, context: Context, new: set[Concept], heads: set[Concept]) -> _Task:
        """Apply the rules that the `new` members of a set take part in, and inherit from their `heads`."""
        sets, heirs = self.concepts, self._heirs
        conjuncts, conjunctions, leaves = self.rules.conjuncts, self.rules.conjunctions, self.rules.leaves
        found = sets[context]
        while True:
            for head in heads:
                if head in found:
                    continue
                if head in leaves:
                    found.add(head)
                    new.add(head)
                    continue
                if head not in sets:
                    yield head
                heirs[head].append(context)
                gained = sets[head] - found
                found |= gained
                new |= gained
            if not new:
                return
            heads = set()
            for part in conjuncts & new:
                partners = conjunctions[part]
                for partner in partners.keys() & found:
                    for parts, head in partners[partner]:
                        if head not in found and found.issuperset(parts):
                            heads.add(head)
            if self._passing and not self._passing.isdisjoint(new):
                heads.update(self._links_passing_down(found))
            if context in self._individual_of and self._tells_news(context):
                heads.add(ENTANGLED)
            if not heads:
                return
            new = set()

    def _links_passing_down(self, parent: set[Concept]) -> Iterator[Context]:
        """∃R⁻.A ⊑ B: for each link of the parent, the link to a child that also has what is passed down."""
        passed: dict[EdgeRules, set[Concept]] = {}
        for link in parent & self._two_way:
            edge, child = self._links[link]
            if edge not in passed:
                passed[edge] = heads_of(edge.down, parent)
            if more := passed[edge] - self.concepts.get(child, frozenset()):
                key = edge, self.meet((child, *more)), "passed down"
                if key not in self._ids:
                    self._ids[key] = fresh()
                    self._links[self._ids[key]] = key[:2]
                yield self._ids[key]

    def _tells_news(self, context: Context) -> bool:
        """Whether a child that is an individual has a concept which is new to it and can lead further."""
        news = self.concepts[context] - self.concepts[self._individual_of[context]]
        return not news.isdisjoint(self.rules.premises)

    def _publish(self, context: Context, concepts: set[Concept]) -> None:
        """Queue concepts of a context for those that have read its set already."""
        for heir in self._heirs.get(context, ()):
            self._late_concepts[heir] |= concepts
        for _, link in self._readers.get(context, ()):
            if heads := heads_of(self._links[link][0].up, concepts):
                self._late_heads[link] |= heads
