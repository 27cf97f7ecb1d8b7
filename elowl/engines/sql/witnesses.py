"""Tree witnesses: a rule whose variables may match implied elements, as rules over individuals only.

This serves where the fork and cycle filters are not exact. Take a variable that matches a deepest
implied element. Every atom at it comes down the same branch, so run their automata back up that
branch together, until one of them is at its start or an individual is reached. The stretch that
was climbed is a concept, and the atoms that are not finished now end at its top.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import TypeAlias

from elowl.engines.sql.folding import ANYTHING, Extension
from elowl.helpers.graphs import Partition
from elowl.helpers.grouping import grouped
from elowl.model.ids import Concept, Role, fresh
from elowl.model.normal import Inclusion, Restriction
from elowl.model.plan import Call, Edge, Fork, Goal, Lift, Rule, Type, renamed, terms_of_goal, variables_of
from elowl.model.program import Automaton, Program
from elowl.model.queries import Variable

MAX_RULES = 1000
"""A rule can have exponentially many rewritings. Those past this number are left out."""

Roles: TypeAlias = tuple[Role, ...]


class Witnesses:
    """Rewrites rules by their tree witnesses.

    It adds its concepts to `extension` and, for the atoms that it cuts short, roles to `automata`.
    """

    def __init__(self, program: Program) -> None:
        self.extension = Extension()
        self.automata = dict(program.automata)
        self.finished = True
        self._below = program.below
        self._generating = sorted({successor.role for successor in program.successors})
        self._roles = {automaton: role for role, automaton in self.automata.items()}
        self._conjunctions: dict[frozenset[Concept], Concept] = {}
        self._somewhere: dict[Concept, Concept] = {}
        self._stretches: dict[tuple[Roles, Concept], dict[Roles, Concept]] = {}

    def rewrite(self, rule: Rule, add_part: Callable[[list[Rule]], int]) -> list[Rule]:
        """Groups of implied variables that no atom joins each get a part, or their choices would multiply."""
        body = [goal for goal in rule.body if not isinstance(goal, Fork | Lift)]
        joined: Partition[Variable] = Partition()
        inner = [
            (found, goal) for goal in body if (found := sorted(rule.implied.intersection(variables_of(goal))))
        ]
        for variables, _ in inner:
            joined.merge(variables[0], variables[-1])
        groups = grouped((joined.find(variables[0]), goal) for variables, goal in inner)
        if len(groups) < 2:
            return self._rewritings(replace(rule, body=tuple(body)))
        outer: list[Goal] = [goal for goal in body if rule.implied.isdisjoint(variables_of(goal))]
        for goals in groups.values():
            head = tuple(variable for variable in variables_of(*goals) if variable not in rule.implied)
            types = [goal for goal in outer if isinstance(goal, Type) and goal.term in head]
            group = Rule(head, (*goals, *types), rule.implied.intersection(variables_of(*goals)))
            outer.append(Call(add_part(self._rewritings(group)), head))
        return [Rule(rule.head, tuple(outer))]

    def _rewritings(self, rule: Rule) -> list[Rule]:
        agenda = [rule]
        seen = {(rule.head, frozenset(rule.body), rule.implied)}
        for current in agenda:
            for variable in sorted(current.implied):
                for lifted in self._lift(current, variable):
                    if (key := (lifted.head, frozenset(lifted.body), lifted.implied)) not in seen:
                        seen.add(key)
                        agenda.append(lifted)
                    if len(agenda) > MAX_RULES:
                        self.finished = False
                        return _over_individuals(agenda)
        return _over_individuals(agenda)

    def _lift(self, rule: Rule, deepest: Variable) -> Iterator[Rule]:
        around = [goal for goal in rule.body if deepest in terms_of_goal(goal)]
        rest = [goal for goal in rule.body if goal not in around]
        filler = self._conjunction(frozenset(goal.concept for goal in around if isinstance(goal, Type)))
        arriving = [
            (edge.role, edge.subject) if edge.object == deepest else (-edge.role, edge.object)
            for edge in around
            if isinstance(edge, Edge)
        ]
        implied = rule.implied - {deepest}
        if not arriving:
            yield Rule(rule.head, (*rest, Type(self._anywhere(filler), deepest)), implied)
            return
        roles, sources = zip(*sorted(arriving, key=lambda atom: atom[0]), strict=True)
        if deepest in sources:
            return
        for remainders, concept in self._stretch(roles, filler).items():
            for done in product(*map(self._endings, remainders)):
                merged = {source for source, is_done in zip(sources, done, strict=True) if is_done}
                if sum(isinstance(source, int) for source in merged) > 1:
                    continue
                top = min(merged, key=lambda t: (isinstance(t, Variable), t in implied, t), default=deepest)
                pending = [
                    Edge(role, source, top)
                    for role, source, is_done in zip(remainders, sources, done, strict=True)
                    if not is_done
                ]
                same = dict.fromkeys(merged, top)
                body = (renamed(goal, same) for goal in (*rest, *pending, Type(concept, top)))
                head = tuple(same.get(term, term) for term in rule.head)
                yield Rule(head, tuple(dict.fromkeys(body)), implied - (merged - {top}))

    def _endings(self, remainder: Role) -> list[bool]:
        """Whether an atom can be finished here (True), and whether it can have further to go (False)."""
        automaton = self.automata[remainder]
        endings = []
        if not automaton.starts.isdisjoint(automaton.finals):
            endings.append(True)
        if any(target in automaton.finals for _, _, target in automaton.arcs):
            endings.append(False)
        return endings

    def _stretch(self, roles: Roles, filler: Concept) -> dict[Roles, Concept]:
        """For what can remain of the roles above a branch that ends in a filler, the branch's concept."""
        if (roles, filler) not in self._stretches:
            found = self._stretches[roles, filler] = {}
            agenda = [(roles, filler)]
            for lower, concept in agenda:
                for step in self._generating:
                    upper = tuple(self._before(role, step) for role in lower)
                    if all(upper):
                        if upper not in found:
                            found[upper] = fresh()
                            agenda.append((upper, found[upper]))
                        self.extension.tests.append(Restriction(step, concept, found[upper]))
                if len(agenda) > MAX_RULES:
                    self.finished = False
                    break
        return self._stretches[roles, filler]

    def _before(self, role: Role, step: Role) -> Role:
        """The role of the paths that, with one more edge of `step`, are paths of `role`; 0 for none."""
        automaton = self.automata[role]
        finals = frozenset(
            source
            for source, letter, target in automaton.arcs
            if target in automaton.finals and step in self._below[letter]
        )
        if not finals:
            return 0
        shorter = Automaton(automaton.starts, finals, automaton.arcs)
        if shorter not in self._roles:
            new = self._roles[shorter] = fresh()
            self.automata[new], self.automata[-new] = shorter, shorter.mirrored()
        return self._roles[shorter]

    def _conjunction(self, concepts: frozenset[Concept]) -> Concept:
        if len(concepts) < 2:
            return min(concepts, default=ANYTHING)
        if concepts not in self._conjunctions:
            self._conjunctions[concepts] = fresh()
            self.extension.inclusions.append(Inclusion(tuple(concepts), self._conjunctions[concepts]))
        return self._conjunctions[concepts]

    def _anywhere(self, concept: Concept) -> Concept:
        """The concept of the individuals that have an instance of `concept` in their tree."""
        if concept not in self._somewhere:
            above = self._somewhere[concept] = fresh()
            self.extension.inclusions.append(Inclusion((concept,), above))
            self.extension.upward.add(above)
        return self._somewhere[concept]


def _over_individuals(rules: list[Rule]) -> list[Rule]:
    return list({(rule.head, frozenset(rule.body)): Rule(rule.head, rule.body) for rule in rules}.values())
