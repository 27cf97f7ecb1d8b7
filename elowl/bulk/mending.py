"""Solves the dirty clusters until the model is one. A conflict is passed on to those who caused it."""

from collections import Counter
from collections.abc import Iterable
from typing import Final

from elowl.bulk.bans import Ban
from elowl.bulk.deduction import Deduction
from elowl.bulk.labels import PROVED, LabelRules
from elowl.bulk.model import EMPTY, Clash, Label, Model, Proved, State
from elowl.bulk.rules import RuleFiring
from elowl.bulk.solving import BANNED, Conflict, Entangled, Solved, Solver, concrete
from elowl.cases.budget import Budget
from elowl.cases.structure import Atom
from elowl.cases.symbols import EQUAL
from elowl.model.ids import LITERALS, Concept, Node

_STEPS_FOR_A_CLUSTER: Final = 10
_CHANGES_OF_MIND: Final = 8
"""A cluster that loses a concept so often is joined to its border, so that the two stop taking turns.

One that meets the same conflict so often is left unsolved."""


class Mender:
    """Keeps a model a model.

    Each cluster makes its own choices, and passes on what they imply. Where that leads a neighbour into a
    conflict, the neighbour *refuses* the choice. An individual that cannot do without a refused concept
    surely has it. Only a conflict that no refusal settles joins clusters, so each search sees little.
    """

    def __init__(self, model: Model, rules: LabelRules) -> None:
        self.model, self.rules = model, rules
        self.solver = Solver(rules)
        self.deduction = Deduction(model, rules, self.solver.neighbourhoods)
        self.firing = RuleFiring(self.deduction)
        self.ban: Ban | None = None
        """A match that the cluster of `ban.home` must do without."""
        self.work = 0
        """The number of clusters that have been solved."""
        self._urgent: list[Node] = []
        self._losses: Counter[Node] = Counter()
        self._assertions_each = 0
        self._paid: set[Node] = set()
        self._withdrawn: Counter[Atom] = Counter()

    def mend(self, budget: Budget, assertions_each: int = 0) -> None:
        """Work until nothing is dirty.

        The budget is extended for so many assertions with each individual that is solved for the first time.
        So it grows with the data, and yet soon ends where every individual is hard.
        """
        deduction, model = self.deduction, self.model
        self.rules.budget = budget
        self._urgent.clear()
        self._losses.clear()
        self._assertions_each = assertions_each
        self._withdrawn.clear()
        self._paid.clear()
        while True:
            deduction.propagate()
            if deduction.changed_nominals:
                self._soil_anchored()
            if not deduction.dirty:
                if self.firing.fire(budget):
                    continue
                return
            for node in list(deduction.dirty):
                self._urgent.append(node)
                while self._urgent:
                    if (node := self._urgent.pop()) in deduction.dirty:
                        del deduction.dirty[node]
                        self._solve(model.cluster(model.graph.one(node)), budget)
                        deduction.propagate()

    def _soil_anchored(self) -> None:
        """Solve again the clusters whose implied elements have an edge to an individual that has changed."""
        model, changed = self.model, self.deduction.changed_nominals
        anchors = {node for node in model.anchored if model.graph.one(node) in changed}
        changed.clear()

        def is_affected(state: State) -> bool:
            edges = state.solution.anchors.values() if state.solution else ()
            return any(node in anchors for each in edges for _, node in each)

        if anchors:
            self.deduction.soil(model.individuals(is_affected))

    def _solve(self, members: tuple[Node, ...], budget: Budget) -> None:
        model, deduction = self.model, self.deduction
        self.work += 1
        for node in members if len(members) > 1 else ():
            deduction.dirty.pop(node, None)
        ban = self.ban if self.ban is not None and model.graph.one(self.ban.home) in members else None
        outcome, nodes, more = (ban.solver if ban else self.solver).solve(model, members, budget, ban)
        budget.spend(_STEPS_FOR_A_CLUSTER + len(nodes))
        if model.clashes or model.unsolved:
            for node in members:
                model.journal.discard(model.clashes, node)
                model.journal.discard(model.unsolved, node)
        if self._assertions_each and members[0] not in self._paid:
            budget.extend(self._assertions_each)
            self._paid.add(members[0])
        if isinstance(outcome, Solved):
            self._install(outcome, members, nodes, more)
        elif isinstance(outcome, Entangled):
            deduction.join([*members, *(nodes[place] for place in outcome.places)])
            if model.cluster(members[0]) == members:
                self._give_up(members)
        elif outcome is not None and outcome.atoms:
            self._resolve(outcome, members, nodes)
        else:
            self._give_up(members, outcome and Clash(outcome.kind, members, tuple(nodes)))

    def _give_up(self, members: tuple[Node, ...], clash: Clash | None = None) -> None:
        """Leave a cluster without a solution: there is none if it has a clash, and else none was found."""
        model = self.model
        for node in members:
            state = model.states[node]
            model.journal.set(model.states, node, State(state.sure, state.heard, state.sure))
            model.journal.discard(model.twins, node)
            self.deduction.dirty.pop(node, None)
        if clash is None:
            model.journal.set(model.unsolved, members[0], None)
        else:
            model.journal.set(model.clashes, members[0], clash)

    def _install(self, solved: Solved, members: tuple[Node, ...], nodes: list[Node], more: Label) -> None:
        model, deduction, rules = self.model, self.deduction, self.rules
        solution, has_lost = solved.solution, False
        for node, place, sure in zip(members, solved.places, solved.sure, strict=True):
            old = model.states[node]
            if solved.is_final:
                label = rules.joined(more or old.sure, solution.labels[place])
                has_lost |= old.solution is not None and not old.label <= label
                deduction.replace(node, old, State(old.sure, old.heard, label, solution, place))
            if not sure <= old.sure:
                deduction.learn(node, sure | {PROVED})
        if solved.is_final:
            if len(members) > 1:
                self._set_twins(members, solved.places)
            for node in members:
                deduction.send_choices(node, members)
            if solution.anchors:
                model.anchored.update(node for edges in solution.anchors.values() for _, node in edges)
            self.firing.notice_solution(solution, members)
        if solved.demands:
            self._demand(solved, members, nodes)
        if has_lost:
            self._losses[members[0]] += 1
            if self._losses[members[0]] % _CHANGES_OF_MIND == 0 and len(nodes) > len(members):
                deduction.join(nodes)

    def _set_twins(self, members: tuple[Node, ...], places: list[int]) -> None:
        model = self.model
        groups: dict[int, list[Node]] = {}
        for node, place in zip(members, places, strict=True):
            groups.setdefault(place, []).append(node)
        before = {model.twins[node] for node in members if node in model.twins}
        after = {tuple(group) for group in groups.values() if len(group) > 1}
        if before != after:
            for node in members:
                model.journal.discard(model.twins, node)
            for twins in after:
                for node in twins:
                    model.journal.set(model.twins, node, twins)
            for twins in sorted(before ^ after):
                self.deduction.notice_twins(twins)

    def _demand(self, solved: Solved, members: tuple[Node, ...], nodes: list[Node]) -> None:
        model, deduction = self.model, self.deduction
        has_merged = False
        for atom, is_sure in solved.demands:
            start, symbol, end = concrete(atom, nodes)
            if end is None:
                deduction.want(model.graph.one(start), symbol, members[:1])
            elif symbol != EQUAL or is_sure or model.element(start) != model.element(end):
                deduction.connect(start, symbol, end, None if is_sure else members[:1])
                has_merged |= symbol == EQUAL
        if has_merged or not solved.is_final:
            self._solve_after(members[0], nodes[len(members) :])

    def _resolve(self, conflict: Conflict, members: tuple[Node, ...], nodes: list[Node]) -> None:
        """Learn from a conflict, refuse one of its concepts, or else join those who are to blame for it."""
        model, deduction = self.model, self.deduction
        atoms = sorted((concrete(atom, nodes) for atom in conflict.atoms if atom != BANNED), key=str)
        if not atoms:
            raise Proved
        node, concept, end = atoms[0]
        if len(conflict.atoms) == 1 and end is None and concept < 0:
            model.journal.discard(model.wanted[node], concept)
            deduction.learn(node, frozenset({-concept, PROVED}))
            self._solve_after(node, ())
            return
        if len(atoms) == len(conflict.atoms) and self._learn_from_refusals(atoms):
            self._solve_after(members[0], ())
            return
        for node, concept, end in atoms:
            if end is None and concept > 0 and node not in members:
                self._refuse(members, [(node, concept)])
                return
            if end is None and concept > 0 and concept not in model.wanted.get(node, ()):
                self._stop_hearing(members, node, concept)
                return
        self._withdrawn.update(atoms)
        if min(map(self._withdrawn.__getitem__, atoms)) > _CHANGES_OF_MIND:
            self._give_up(members)
            return
        blamed = [blamed for atom in atoms for blamed in self._withdraw(atom)]
        deduction.join([*members, *blamed])
        if self.rules.translation.rules:
            for node in members:
                model.journal.set(model.ruled, node, None)
        self._solve_after(members[0], ())

    def _learn_from_refusals(self, atoms: list[Atom]) -> bool:
        """Where one of some refused concepts must hold, the refuser surely has what they all pass to it."""
        model, node = self.model, atoms[0][0]
        if any(start != node or end is not None or concept > 0 for start, concept, end in atoms):
            return False
        wanted = model.wanted[node]
        blames = {wanted[concept] for _, concept, _ in atoms}
        if len(blames) > 1 or not (blame := blames.pop()):
            return False
        refuser = model.graph.one(blame[0])
        roles = [role for role in model.graph.roles if model.graph.has(node, role, refuser)]
        passed = (
            EMPTY.union(*(self.rules.passed(frozenset({-c}), role) for role in roles)) for _, c, _ in atoms
        )
        if not (common := frozenset.intersection(*passed) - model.states[refuser].sure):
            return False
        model.has_inferences = True
        self.deduction.learn(refuser, common)
        for _, concept, _ in atoms:
            model.journal.discard(wanted, concept)
        return True

    def _stop_hearing(self, members: tuple[Node, ...], node: Node, concept: Concept) -> None:
        """Refuse the choices by which neighbours pass a concept to a member."""
        model, deduction = self.model, self.deduction
        state = model.states[node]
        model.journal.set(
            model.states, node, state._replace(heard=self.rules.interned(state.heard - {concept}))
        )
        choices, tied = [], []
        for sender, role in deduction.senders(node, concept):
            if sender in members or sender in model.graph.demanded_ends(node, -role):
                tied.append(sender)
            else:
                universals = self.rules.clauses.by_role[role].universals
                premises = sorted(universals.keys() & model.states[sender].label)
                wanted = model.wanted.get(sender, ())
                choices += [
                    (sender, each) for each in premises if concept in universals[each] and -each not in wanted
                ]
        if tied:
            deduction.join([*members, *tied])
        self._refuse(members, choices)

    def _refuse(self, members: tuple[Node, ...], choices: Iterable[tuple[Node, Concept]]) -> None:
        """Ask others to give up concepts. One that was asked before is waiting for this cluster in turn."""
        others = []
        for node, concept in choices:
            if -concept in self.model.wanted.get(node, ()):
                self.deduction.join([*members, node])
            else:
                self.deduction.want(node, -concept, members[:1])
                others.append(node)
        self._solve_after(members[0], others)

    def _withdraw(self, atom: Atom) -> tuple[Node, ...]:
        """Take back what was demanded or refused, and return who is to blame. A denial stays."""
        model, (start, symbol, end) = self.model, atom
        if end is None:
            blame = model.wanted[start][symbol]
            if blame:
                model.journal.discard(model.wanted[start], symbol)
        else:
            blame = model.graph.withdraw(start, symbol, end) or (end,)
        ends = [node for node in (start, end) if node is not None and node < LITERALS]
        self.deduction.soil(ends)
        self.firing.notice_nodes(ends)
        return blame

    def _solve_after(self, node: Node, others: Iterable[Node]) -> None:
        """Solve an individual's cluster again, as soon as those of the others that are dirty are done."""
        self.deduction.dirty[node] = None
        self._urgent += [node, *others]
