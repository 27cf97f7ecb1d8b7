"""Adds facts to the model, draws their sure consequences, and notes what has to be solved again."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from elowl.bulk.graph import Blame
from elowl.bulk.labels import LabelRules
from elowl.bulk.model import EMPTY, Label, Model, State
from elowl.bulk.neighbourhoods import Neighbourhoods
from elowl.cases.structure import Atom
from elowl.cases.symbols import DIFFERENT, EQUAL
from elowl.model.ids import LITERALS, NOTHING, THING, Concept, Node, Role

_VALUE = State(EMPTY, EMPTY, EMPTY)
"""A data value passes nothing of its own along an edge. The search, which can test it, does that."""


class _Difference(NamedTuple):
    """What follows when an individual's label is replaced by another."""

    watching: list[Role]
    """The roles that lead to the neighbours whose search can see the difference."""
    gained: Label


class Deduction:
    """Every change to the model passes through here.

    An individual is `dirty` while its cluster's solution may not fit its neighbourhood. `news` has the facts
    that the rules have not met, where a symbol of 0 says that anything about the individual may be new.
    """

    def __init__(self, model: Model, rules: LabelRules, neighbourhoods: Neighbourhoods) -> None:
        self.model, self.rules, self._neighbourhoods = model, rules, neighbourhoods
        self._graph, self._states, self._journal = model.graph, model.states, model.journal
        self.dirty: dict[Node, None] = {}
        self.news: list[Atom] | None = [] if rules.translation.rules else None
        self.changed_nominals: set[Node] = set()
        self.is_starting = False
        """Whether every individual is dirty anyway."""
        self._unsent: dict[Node, Label] = {}
        """The individuals with new sure concepts, each with those that its neighbours have been sent."""
        self._difference = cache(self._compare)

    def forget_work(self) -> None:
        """Drop all that is waiting, after the changes that caused it have been undone."""
        self.dirty.clear()
        self._unsent.clear()
        self.changed_nominals.clear()
        if self.news:
            self.news.clear()

    def enter(self, node: Node, named: bool = True) -> None:
        """Make sure that the model has an individual. One that only a question mentions is not `named`."""
        if node < LITERALS and not self._states.knows(node):
            label = self.rules.start(node, named)
            self._journal.set(self._states, node, State(label, EMPTY, label))
            self.dirty[node] = None
            self._tell(node, 0, None)

    def learn(self, node: Node, concepts: Label) -> None:
        """Add sure concepts to a representative."""
        state = self._states[node]
        if concepts <= state.sure:
            return
        rules = self.rules
        sure = rules.closed(state.sure, concepts)
        label = sure if state.label is state.sure else rules.joined(sure, state.label)
        self._unsent.setdefault(node, state.sure)
        self.replace(node, state, State(sure, state.heard, label, state.solution, state.place))
        if label is not state.label and not rules.active(sure) <= state.label:
            self.dirty[node] = None

    def replace(self, node: Node, old: State, new: State) -> None:
        """Give a representative another state, and tell those who can see the difference."""
        self._journal.set(self._states, node, new)
        if new.label is old.label or self.is_starting:
            return
        watching, gained = self._difference(old.label, new.label, self._graph.roles)
        for role in watching:
            self.soil(self._graph.all_ends(node, role))
        if self.news is not None:
            self.news += [(node, concept, None) for concept in gained]
        if self.model.anchored and not self.model.anchored.isdisjoint(self.model.names(node)):
            self.changed_nominals.add(node)

    def soil(self, nodes: Iterable[Node]) -> None:
        self.dirty.update((node, None) for node in nodes if node < LITERALS)

    def propagate(self) -> None:
        """Pass the new sure concepts along the edges, until nothing follows."""
        graph, states, sent, unsent = self._graph, self._states, self.rules.sent, self._unsent
        while unsent:
            batch = list(unsent.items())
            unsent.clear()
            for number, (node, before) in enumerate(batch):
                if not number & 0x3FF:
                    self.model.clock.check()
                for role, concepts in sent(states[node].sure, before, graph.roles):
                    for end in graph.ends(node, role):
                        if end < LITERALS and not concepts <= states[end].sure:
                            self.learn(end, concepts)
                    if role in graph.demanded:
                        self._tell_of(graph.demanded_ends(node, role), concepts)

    def send_all(self, node: Node) -> None:
        """Let `propagate` pass on all the sure concepts of a representative, and not only new ones."""
        self._unsent[node] = EMPTY

    def send_choices(self, node: Node, cluster: tuple[Node, ...]) -> None:
        """Pass on the concepts that rest on the cluster's choices."""
        graph, state = self._graph, self._states[node]
        for role, concepts in self.rules.sent(state.label, state.sure, graph.roles):
            ends = graph.all_ends(node, role)
            self._tell_of([end for end in ends if end not in cluster] if cluster[1:] else ends, concepts)

    def senders(self, node: Node, concept: Concept) -> Iterator[tuple[Node, Role]]:
        """The neighbours that pass a concept to a representative, each with the role that leads from it."""
        graph, rules = self._graph, self.rules
        for role in sorted(graph.roles):
            clauses = rules.clauses.by_role[role]
            if concept in clauses.ranges or any(concept in each for each in clauses.universals.values()):
                for start in graph.all_ends(node, -role):
                    if start < LITERALS or start in graph.demanded_ends(node, -role):
                        label = EMPTY if start >= LITERALS else self._states[start].label
                        if concept in rules.passed(label, role):
                            yield start, role

    def want(self, node: Node, concept: Concept, blame: Blame) -> None:
        """Ask a representative to be in a concept or, if it is negated, to stay out of it."""
        state = self._states[node]
        if concept not in state.sure:
            wanted = self.model.wanted.setdefault(node, {})
            if not (blame and concept in wanted):
                self._journal.set(wanted, concept, blame)
            if (concept not in state.label) if concept > 0 else (-concept in state.label):
                self.dirty[node] = None

    def connect(self, start: Node, role: Role, end: Node, blame: Blame | None) -> None:
        """Add an edge or an equality that is not asserted. It is sure if nobody is to blame for it."""
        graph = self._graph
        start, end = graph.one(start), graph.one(end)
        if role == EQUAL and (start == end or max(start, end) >= LITERALS):
            if start != end:
                self.learn(min(start, end), frozenset({NOTHING}))
            return
        if blame is None:
            self.model.has_inferences |= not self.is_starting
            if role == EQUAL:
                self._merge(start, end)
                return
        if graph.has(start, role, end) or (blame is not None and end in graph.demanded_ends(start, role)):
            return
        graph.withdraw(start, role, end)
        graph.add(start, role, end, blame)
        self.notice_edge(start, role, end, is_sure=blame is None)

    def notice_edge(self, start: Node, role: Role, end: Node, *, is_sure: bool) -> None:
        """Draw the consequences of an edge that the graph has gained."""
        watched = self._neighbourhoods.watched(self._graph.roles)
        for near, directed, far in ((start, role, end), (end, -role, start)):
            if near < LITERALS:
                cluster = self.model.clusters.get(near)
                is_watched = directed in watched.counted or (far >= LITERALS and directed in watched.tested)
                if is_watched or (cluster and (far >= LITERALS or far in cluster)):
                    self.dirty[near] = None
            if far < LITERALS:
                self.pass_along(near, directed, far, is_sure=is_sure)
        if tied := self.ties(start, role, end):
            self.join(tied)
        self._tell(start, role, end)

    def pass_along(self, start: Node, role: Role, end: Node, *, is_sure: bool) -> None:
        """Give a representative what one edge passes to it."""
        state = _VALUE if start >= LITERALS else self._states[start]
        if is_sure:
            self.learn(end, self.rules.passed(state.sure, role))
        self._tell_of([end], self.rules.passed(state.label, role))

    def ties(self, start: Node, role: Role, end: Node) -> list[Node]:
        """The individuals that an edge ties into one cluster, since a clause needs to see both ends."""
        if role < 0:
            start, role, end = end, -role, start
        model, graph, clauses = self.model, self._graph, self.rules.clauses.by_role[role]
        if end >= LITERALS and self.rules.clauses.by_role[-role].at_most:
            limits = self.rules.clauses.by_role[-role].at_most.get(THING, ())
            counted = {sub for limit in limits for sub in model.roles.below(limit.role)} & graph.roles
            if len(holders := {node for sub in counted for node in graph.all_ends(end, sub)}) > 1:
                return sorted(holders)
        if role in self.rules.tied or role in (EQUAL, DIFFERENT):
            is_tied = role != DIFFERENT or model.element(start) == model.element(end)
        elif clauses.loops and model.element(start) == model.element(end):
            is_tied = True
        else:
            is_tied = any(
                graph.has(near, other, far) or far in graph.demanded_ends(near, other)
                for other in clauses.disjoint & graph.roles
                for near in model.twins.get(start, (start,))
                for far in model.twins.get(end, (end,))
            )
        return [node for node in (start, end) if node < LITERALS] if is_tied else []

    def join(self, nodes: Iterable[Node]) -> None:
        """Make one cluster of the clusters of some individuals, and have it searched thoroughly."""
        model = self.model
        known = (self._graph.one(node) for node in nodes if node < LITERALS)
        clusters = {cluster[0]: cluster for cluster in map(model.cluster, known)}
        members = tuple(sorted({self._graph.one(node) for cluster in clusters.values() for node in cluster}))
        if members and model.clusters.get(members[0]) != members:
            for node in members:
                self._journal.set(model.clusters, node, members)
        self.soil(members[:1])

    def _merge(self, first: Node, second: Node) -> None:
        model, graph = self.model, self._graph
        kept, absorbed = sorted((first, second), key=lambda node: (-len(graph.names.get(node, ())), node))
        while self._states[kept].sure != self._states[absorbed].sure:
            self.learn(kept, self._states[absorbed].sure)
            self.learn(absorbed, self._states[kept].sure)
            self.propagate()
        self.propagate()
        roles = filter(self.rules.joins_ends, sorted(graph.roles))
        edges = [(role, end) for role in roles for end in graph.all_ends(absorbed, role)]
        around = [*model.cluster(kept), *model.cluster(absorbed)]
        is_clustered = kept in model.clusters or absorbed in model.clusters
        for twin in around:
            self._journal.discard(model.twins, twin)
        graph.merge(kept, absorbed)
        if is_clustered:
            members = tuple(sorted(set(around) - {absorbed}))
            self._journal.discard(model.clusters, absorbed)
            for node in members:
                self._journal.set(model.clusters, node, members)
        state = self._states[kept]
        self.replace(kept, state, State(state.sure, state.heard | self._states[absorbed].heard, state.sure))
        for concept, blame in model.wanted.get(absorbed, {}).items():
            self.want(kept, concept, blame)
        self.dirty[kept] = None
        self.changed_nominals.add(kept)
        counted = self._neighbourhoods.watched(graph.roles).counted
        for role, end in edges:
            if -role in counted:
                self.soil([graph.one(end)])
            if tied := self.ties(kept, role, graph.one(end)):
                self.join(tied)
        self._tell(kept, 0, None)

    def notice_twins(self, twins: tuple[Node, ...]) -> None:
        """Tell those who have edges to several individuals that these have become, or ceased to be, equal."""
        graph, by_role = self._graph, self.rules.clauses.by_role
        roles = [role for role in graph.roles if by_role[-role].at_most or by_role[-role].disjoint]
        seen: set[Node] = set()
        for twin in twins:
            neighbours = {end for role in roles for end in graph.all_ends(twin, role)}
            for node in sorted((neighbours & seen).difference(self.model.cluster(twin))):
                self.soil([node])
                for role in roles:
                    if by_role[role].disjoint and node in graph.all_ends(twin, role):
                        self.join(self.ties(twin, role, node))
            seen |= neighbours
            self.changed_nominals.add(twin)
            self._tell(twin, 0, None)

    def _tell_of(self, nodes: Iterable[Node], concepts: Label) -> None:
        """Let some nodes hear of concepts that reach them by a choice."""
        states, rules = self._states, self.rules
        for node in nodes:
            if node < LITERALS and not concepts <= (state := states[node]).sure:
                heard = rules.joined(state.heard, concepts - state.sure)
                if heard is not state.heard:
                    self._journal.set(states, node, State(state.sure, heard, *state[2:]))
                if not concepts <= state.label:
                    self.dirty[node] = None

    def _tell(self, start: Node, symbol: int, end: Node | None) -> None:
        if self.news is not None and not self.is_starting:
            self.news.append((start, symbol, end))

    def _compare(self, old: Label, new: Label, roles: frozenset[Role]) -> _Difference:
        changed, lost, watch = old ^ new, old - new, self.rules.watch
        watching = {
            role for role in self._neighbourhoods.watched(roles).counted if changed & watch(role).visible
        }
        watching.update(role for role in roles if lost and lost & watch(role).wished)
        return _Difference([-role for role in sorted(watching)], new - old)
