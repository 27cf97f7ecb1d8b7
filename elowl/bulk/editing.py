"""Brings a model up to date with added and removed assertions, at a cost in proportion to what they change.

The sure concepts that may rest on a removed assertion are deleted, and then derived again from what is left.
"""

from collections.abc import Iterable
from itertools import islice

from elowl.bulk.labels import PROVED
from elowl.bulk.mending import Mender
from elowl.bulk.model import EMPTY, Label, State
from elowl.helpers.grouping import grouped
from elowl.model.changes import Assertions, Changes
from elowl.model.ids import LITERALS, Concept, Node

_BACKERS_TRIED = 3
"""On SOSA, asking so many neighbours makes removing an edge at a sensor take 7 ms and not 77."""


class TooDeep(Exception):
    """An edit reaches an individual that axioms name, on which any part of the model can depend."""


def take_in(mender: Mender, changes: Changes) -> None:
    """Make dirty all that the changes bear on. The graph must read the assertions as they are now."""
    model, deduction = mender.model, mender.deduction
    one = model.graph.one
    for node in sorted(changes.added.individuals() | changes.removed.individuals()):
        deduction.enter(node)
    deduction.soil([*model.clashes, *model.unsolved])
    if changes.removed:
        model.is_trusted &= not model.has_inferences
        model.departed.update(dict.fromkeys(changes.removed.individuals()))
        _Removal(mender).take_out(changes.removed)
    for node, concept in sorted(changes.added.type_rows()):
        deduction.learn(one(node), frozenset({concept}))
    for start, role, end in sorted(changes.added.edge_rows()):
        model.graph.withdraw(one(start), role, one(end))
        deduction.notice_edge(one(start), role, one(end), is_sure=True)


class _Removal:
    def __init__(self, mender: Mender) -> None:
        self._model, self._rules, self._deduction = mender.model, mender.rules, mender.deduction
        self._firing, self._graph = mender.firing, mender.model.graph
        self._watched = mender.solver.neighbourhoods.watched(self._graph.roles)
        self._told = grouped(self._rules.translation.types)
        self._stated: dict[Node, Label] = {}
        self._lost: dict[Node, Label] = {}
        self._agenda: list[tuple[Node, Label]] = []

    def take_out(self, removed: Assertions) -> None:
        one, rules, states = self._graph.one, self._rules, self._model.states
        self._agenda += [(one(node), frozenset({concept})) for node, concept in sorted(removed.type_rows())]
        for start, role, end in sorted(removed.edge_rows()):
            for near, directed, far in ((one(start), role, one(end)), (one(end), -role, one(start))):
                if near < LITERALS:
                    passed = rules.passed(states[far].sure if far < LITERALS else EMPTY, -directed)
                    self._agenda.append((near, passed))
                    is_seen = rules.clauses.by_role[directed].at_most or far >= LITERALS
                    if is_seen or near in self._model.clusters:
                        self._doubt_proofs([near])
                    elif rules.watch(directed).wished:
                        self._deduction.soil([near])
            self._firing.notice_nodes(node for node in (one(start), one(end)) if node < LITERALS)
        while self._agenda:
            self._delete(*self._agenda.pop())
        for node, lost in self._lost.items():
            self._derive_again(node, lost)

    def _doubt_proofs(self, nodes: Iterable[Node]) -> None:
        """Solve the clusters of some individuals again, without what the search has proved of them."""
        members = [member for node in nodes if node < LITERALS for member in self._model.cluster(node)]
        self._deduction.soil(members)
        self._agenda += [
            (node, frozenset({PROVED})) for node in members if PROVED in self._model.states[node].sure
        ]

    def _delete(self, node: Node, concepts: Label) -> None:
        """Delete the sure concepts that may rest on these, unless its own assertions give them."""
        model, rules, graph = self._model, self._rules, self._graph
        state = model.states[node]
        doubted = (concepts & state.sure) - self._stated_label(node)
        if not (doubted := frozenset(each for each in doubted if not self._is_backed(node, each))):
            return
        lost = state.sure if PROVED in state.sure else rules.dependents(doubted, state.sure)
        lost -= self._stated_label(node)
        if rules.is_nominal(node, graph.names.get(node, ())):
            raise TooDeep
        sure = rules.interned(state.sure - lost)
        self._deduction.replace(node, state, State(sure, state.heard, sure))
        self._lost[node] = self._lost.get(node, EMPTY) | lost
        self._doubt_proofs([node])
        self._firing.notice_nodes([node])
        for role, passed in rules.sent(lost, EMPTY, graph.roles):
            self._agenda += [(end, passed) for end in graph.ends(node, role) if end < LITERALS]
        for role in sorted(self._watched.counted):
            if not lost.isdisjoint(rules.watch(role).visible):
                self._doubt_proofs(graph.all_ends(node, -role))

    def _is_backed(self, node: Node, concept: Concept) -> bool:
        """Whether a neighbour's own assertions pass the concept on. It spares a hub the loss of one edge."""
        return any(
            sender not in self._graph.demanded_ends(node, -role)
            and concept in self._rules.passed(self._stated_label(sender), role)
            for sender, role in islice(self._deduction.senders(node, concept), _BACKERS_TRIED)
        )

    def _stated_label(self, node: Node) -> Label:
        """The concepts that follow from an individual's own assertions, whatever its neighbours are."""
        if node not in self._stated:
            rules, graph = self._rules, self._graph
            concepts: set[int] = set()
            for name in graph.names.get(node, (node,)):
                concepts.update(rules.start(name), self._told.get(name, ()))
                concepts.update(concept for _, concept in graph.facts.types(rules.classes(), name))
                roles = {role for _, role in graph.facts.starts(graph.asserted, name)}
                roles.update(role for role, starts in graph.derived.items() if starts.get(name))
                concepts.update(*(rules.passed(EMPTY, -role) for role in roles))
            self._stated[node] = rules.closed(EMPTY, frozenset(concepts))
        return self._stated[node]

    def _derive_again(self, node: Node, lost: Label) -> None:
        model, deduction = self._model, self._deduction
        state = model.states[node]
        model.states[node] = state._replace(sure=EMPTY, label=EMPTY)
        deduction.learn(node, state.sure)
        for concept in sorted(lost):
            for sender, role in deduction.senders(node, concept):
                is_sure = sender not in self._graph.demanded_ends(node, -role)
                deduction.pass_along(sender, role, node, is_sure=is_sure)
                if concept in model.states[node].sure:
                    break
