"""The rules about individuals that SQL evaluates, cut down to those that lead to the wanted concepts."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from elowl.engines.sql.folding import Constant, Folding
from elowl.engines.sql.reserved_ids import domain, is_domain
from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.ids import Concept, Node, Role, fresh, is_literal
from elowl.model.normal import Restriction
from elowl.model.program import Program


class Pointer(NamedTuple):
    """concept ⊑ ∃role.{node}: every instance has an edge to one individual or value."""

    concept: Concept
    role: Role
    node: Node


class Conjunction(NamedTuple):
    """`head` stands for first ⊓ second, and nothing else concludes it."""

    first: Concept
    second: Concept
    head: Concept


class Tell(NamedTuple):
    """A rule towards a nominal: if `concept` has an instance, the individual is in `head`."""

    concept: Concept
    node: Node
    head: Concept


class Ask(NamedTuple):
    """A rule from a nominal: if the individual is in `filler`, every instance of `concept` is in `head`."""

    node: Node
    filler: Concept
    concept: Concept
    head: Concept


Rule = Conjunction | Restriction | Tell | Ask


def pointers_of(program: Program, constant: Constant) -> list[Pointer]:
    certain = program.nominals.keys() & constant.concepts
    return [Pointer(constant.id, constant.role, program.nominals[nominal]) for nominal in certain]


def premises(rule: Rule) -> tuple[Concept, ...]:
    match rule:
        case Conjunction(first, second, _):
            return first, second
        case Restriction(_, filler, _):
            return (filler,)
        case Tell(concept, _, _):
            return (concept,)
        case Ask(_, filler, concept, _):
            return filler, concept


class Datalog:
    """The rules that lead to the wanted concepts.

    Only the `stored` concepts get rows: the wanted ones and the premises of `rules`.
    Plain inclusions are closed here, once, so that no round of SQL is spent on the class hierarchy.
    """

    def __init__(self, program: Program, folding: Folding, wanted: Iterable[Concept]) -> None:
        self.program = program
        self.wanted = frozenset(wanted)
        self._inclusions = folding.inclusions
        rules: list[Rule] = [*program.restrictions]
        for constant in folding.constants:
            for pointer in pointers_of(program, constant):
                if not is_literal(pointer.node):
                    rules += self._across(pointer, constant)
        rules += (
            Conjunction(first, second, both)
            for first, partners in self._inclusions.partners.items()
            for second, both in partners.items()
            if first <= second
        )
        self._by_head = grouped((rule.head, rule) for rule in rules)
        self._subs = defaultdict(list)
        for sub, supers in self._inclusions.supers.items():
            for sup in supers:
                self._subs[sup].append(sub)
        plain = [mark for mark in program.marks if mark.values is None and not mark.loop]
        for mark in plain:
            self._subs[mark.concept] += map(domain, mark.roles)
        self.concepts = reachable(self.wanted, self._leading_to)
        self.rules = [rule for head in self.concepts for rule in self._by_head.get(head, ())]
        self.stored = self.wanted.union(*map(premises, self.rules))
        used = [mark for mark in program.marks if mark.concept in self.concepts]
        self.marks = [mark for mark in used if mark.values is not None or mark.loop]
        self.domains = {role for mark in plain if mark.concept in self.concepts for role in mark.roles}

    @cached_property
    def below(self) -> dict[Concept, set[Concept]]:
        """For each stored concept, those that plain inclusions put below it, itself included."""
        return {concept: reachable([concept], self._subs.__getitem__) for concept in self.stored}

    def can_be_told(self, concept: Concept) -> bool:
        """Whether class_assertion can have a row for the concept."""
        return concept in self.program.concepts or is_domain(concept)

    def rules_for(self, concept: Concept) -> list[Rule]:
        """The rules that can add an instance to a stored concept."""
        below = self.below[concept]
        return [
            rule
            for head in sorted(below & self._by_head.keys())
            for rule in self._by_head[head]
            if not (isinstance(rule, Conjunction) and below.intersection(premises(rule)))
        ]

    def _leading_to(self, concept: Concept) -> list[Concept]:
        rules = self._by_head.get(concept, ())
        return [*self._subs[concept], *(premise for rule in rules for premise in premises(rule))]

    def _across(self, pointer: Pointer, constant: Constant) -> list[Rule]:
        """What passes, in either direction, over an edge to a nominal."""
        rules: list[Rule] = [Tell(pointer.concept, pointer.node, seed) for seed in constant.seeds]
        for letter, filler, head in self.program.restrictions:
            if pointer.role in self.program.below[letter]:
                rules.append(Ask(pointer.node, filler, pointer.concept, head))
            if -pointer.role in self.program.below[letter]:
                both = fresh()
                rules += [Conjunction(pointer.concept, filler, both), Tell(both, pointer.node, head)]
        return rules
