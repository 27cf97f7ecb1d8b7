"""The role hierarchy, and an automaton for each role that chains or transitivity imply."""

from collections import defaultdict
from collections.abc import Iterable

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.logic.automata import FINAL, START, Sketch, one_step
from elowl.model.ids import Role
from elowl.model.normal import RoleInclusion
from elowl.model.program import Automaton

MAX_ARCS = 400
"""An automaton can be exponential in the chains. One that would pass this size does without some."""


def inverted(rule: RoleInclusion) -> RoleInclusion:
    """The same inclusion, said of the inverse roles."""
    return RoleInclusion(tuple(-role for role in reversed(rule.chain)), -rule.sup)


class RoleHierarchy:
    def __init__(self, inclusions: Iterable[RoleInclusion]) -> None:
        plain = ((sup, chain[0]) for chain, sup in inclusions if len(chain) == 1)
        self._subs = grouped((sign * sup, sign * sub) for sup, sub in plain for sign in (1, -1))
        self._below: dict[Role, frozenset[Role]] = {}

    def subs(self, role: Role) -> list[Role]:
        """The roles stated to be directly below a role."""
        return self._subs.get(role, [])

    def below(self, role: Role) -> frozenset[Role]:
        """The role and every role below it."""
        if role not in self._below:
            self._below[role] = frozenset(reachable([role], self.subs))
        return self._below[role]

    def equivalent(self, first: Role, second: Role) -> bool:
        return first in self.below(second) and second in self.below(first)


class Roles(RoleHierarchy):
    """Chains in `irregular` are in no automaton; they are applied between individuals instead."""

    def __init__(self, inclusions: Iterable[RoleInclusion]) -> None:
        inclusions = list(inclusions)
        super().__init__(inclusions)
        self.irregular: list[RoleInclusion] = []
        self._chains: defaultdict[Role, list[RoleInclusion]] = defaultdict(list)
        self._automata: dict[Role, Automaton] = {}
        self._made_of: defaultdict[Role, set[Role]] = defaultdict(set)
        for sup, subs in self._subs.items():
            self._made_of[abs(sup)].update(map(abs, subs))
        chains = [rule for rule in inclusions if len(rule.chain) > 1]
        for rule in sorted(chains, key=lambda rule: len({*rule.chain} - {rule.sup})):
            self._admit(rule)
        # Bottom up, so that building one automaton never recurses far.
        for role in sorted({abs(rule.sup) for rule in chains}, key=lambda role: len(self._parts(role))):
            self.automaton(role)

    def chains(self, role: Role) -> list[RoleInclusion]:
        """The regular chains that imply a role or a role below it."""
        return [rule for sub in self.below(role) for rule in self._chains.get(sub, ())]

    def is_simple(self, role: Role) -> bool:
        """Whether only a single direct edge can imply the role."""
        return not any(map(self._chains.get, self.below(role)))

    def automaton(self, role: Role) -> Automaton:
        if role not in self._automata:
            built = one_step(role) if self.is_simple(role) else self._build(role)
            self._automata[-role] = built.mirrored()
            self._automata[role] = built
        return self._automata[role]

    def crossed(self, role: Role) -> frozenset[Role]:
        """The roles of all direct edges that a path for the role can cross."""
        return frozenset().union(*map(self.below, self.automaton(role).letters))

    def _parts(self, role: Role) -> set[Role]:
        return reachable([abs(role)], self._made_of.__getitem__)

    def _split(self, rule: RoleInclusion) -> tuple[int, tuple[Role, ...], int]:
        """The states that a chain joins, and its members apart from the role that it extends."""
        chain, sup = rule
        first, last = self.equivalent(chain[0], sup), self.equivalent(chain[-1], sup)
        if first and last and len(chain) == 2:
            return FINAL, (), START
        if first:
            return FINAL, chain[1:], FINAL
        return (START, chain[:-1], START) if last else (START, chain, FINAL)

    def _admit(self, rule: RoleInclusion) -> None:
        """Keep the chains regular: no role may be made of a role that is made of it."""
        _, members, _ = self._split(rule)
        if any(abs(rule.sup) in self._parts(member) for member in members):
            self.irregular.append(rule)
        else:
            self._made_of[abs(rule.sup)].update(map(abs, members))
            self._chains[rule.sup].append(rule)
            self._chains[-rule.sup].append(inverted(rule))

    def _build(self, role: Role) -> Automaton:
        peers = {sub for sub in self.below(role) if role in self.below(sub)}
        subs = sorted({sub for peer in peers for sub in self.subs(peer)} - peers)
        while True:
            sketch = Sketch()
            sketch.join(START, [one_step(role)], FINAL)
            for sub in subs:
                if not self.is_simple(sub):
                    sketch.join(START, [self.automaton(sub)], FINAL)
            weights = {}
            for rule in (rule for peer in sorted(peers) for rule in self._chains.get(peer, ())):
                source, members, target = self._split(rule)
                pieces = [self.automaton(member) for member in members]
                sketch.join(source, pieces, target)
                weights[rule] = sum(len(piece.arcs) for piece in pieces)
            automaton = sketch.finish(self.below)
            if len(automaton.arcs) <= MAX_ARCS or not any(weights.values()):
                return automaton
            self._demote(max(weights, key=weights.__getitem__))

    def _demote(self, rule: RoleInclusion) -> None:
        self._chains[rule.sup].remove(rule)
        self._chains[-rule.sup].remove(inverted(rule))
        self.irregular.append(rule if rule.sup > 0 else inverted(rule))
