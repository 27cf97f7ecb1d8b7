"""The backward pass from a query's goals to the rules of P_T that can matter to them."""

from collections import ChainMap
from dataclasses import dataclass

from elowl.helpers.allocation import collector_paused
from elowl.helpers.graphs import reachable
from elowl.helpers.log import logger
from elowl.helpers.thresholds import THRESHOLDS
from elowl.logic.derivations import ConceptRules, Derivations
from elowl.logic.theory import Premises, Theory
from elowl.model.ids import NOTHING, THING, Concept, Role, fresh, is_literal
from elowl.model.normal import Existential, Inclusion, NormalForm
from elowl.model.program import Program, Successor

_MANY_GOALS = 1000
"""Between them, so many goals need nearly every definition."""


@dataclass(frozen=True)
class Demand:
    """What a query asks of the program."""

    goals: frozenset[Concept]
    upward: frozenset[Concept] = frozenset()
    roles: frozenset[Role] = frozenset()
    """The roles of its atoms."""
    open_roles: frozenset[Role] = frozenset()
    """Those of them with an atom that can end in an implied element."""
    unanchored: bool = False
    """Whether some of its atoms can match far from any individual."""


@collector_paused()
def relevant_program(
    theory: Theory, demand: Demand, query: NormalForm | None = None, derivations: Derivations | None = None
) -> Program:
    """The part of P_T that the demand can use, with the `query`'s own rules.

    Pass `derivations` if the goals include concepts that it generated.
    """
    premises = Premises(query or NormalForm())
    return _Search(theory, premises, demand, derivations or Derivations(theory, premises)).program()


class _Search:
    """One backward pass. A *target* is a concept all of whose instances the program must derive."""

    def __init__(self, theory: Theory, query: Premises, demand: Demand, derivations: Derivations) -> None:
        self._theory, self._query, self._demand = theory, query, demand
        self._derivations = derivations
        self._rules: dict[Concept, ConceptRules] = {}
        self._targets: set[Concept] = set()
        self._agenda: list[Concept] = []
        self._steps = THRESHOLDS.skipping_steps if len(demand.goals) <= _MANY_GOALS else 0
        self._conjunctions: dict[Inclusion, None] = {}
        self._existentials: dict[Existential, None] = {}
        self._letters: set[Role] = set()
        self._read: set[Role] = set()
        self._passing: set[Role] = set()
        self._kept_by_filler: set[Role] = set()
        self._kept_whole: set[Role] = set()
        self._upward = set(demand.upward | (demand.goals & {NOTHING}))
        self._somewhere: Concept | None = None
        self._premises: list[Concept] = []
        self._aliased = False

    def program(self) -> Program:
        theory, demand = self._theory, self._demand
        shown = self._shown_roles()
        crossed = {sub for role in demand.roles for sub in theory.roles.crossed(role)}
        loops = tuple(dict.fromkeys(rule for role in crossed for rule in theory.loops_by_role.get(role, ())))
        self._kept_whole |= shown
        for role in shown:
            self._keep(theory.existentials_by_role[role])
        self._need(*demand.goals, *(loop.concept for loop in loops))
        self._premises = [rule.concept for rule in self._existentials] + [loop.concept for loop in loops]
        if self._premises and (demand.unanchored or shown & theory.pointing):
            self._search_trees_for([])
        if self._targets:
            self._need(*theory.form.nominals)
        while self._agenda:
            while self._agenda:
                self._explore(self._agenda.pop())
            self._review_roles()
        automata = {role: theory.roles.automaton(role) for given in demand.roles for role in (given, -given)}
        letters = self._letters.union(*(automaton.letters for automaton in automata.values()))
        rules = self._rules
        if met := len({rule for found in rules.values() for rule in found.conjunctions}):
            logger.info("skipping %d of %d definitions", met - len(self._conjunctions), met)
        return Program(
            goals=demand.goals,
            concepts=frozenset(rules),
            inclusions=(
                *(Inclusion((sub,), head) for head in rules for sub in rules[head].subs),
                *self._conjunctions,
            ),
            restrictions=tuple(rule for found in rules.values() for rule in found.restrictions),
            withheld=frozenset(self._derivations.withheld),
            marks=tuple(mark for found in rules.values() for mark in found.marks),
            successors=tuple(dict.fromkeys(map(self._successor, self._existentials))),
            upward=frozenset(self._upward),
            nominals=theory.form.nominals if self._existentials else {},
            aliased=self._aliased,
            below={letter: theory.roles.below(letter) for letter in letters},
            automata=automata,
            visible=shown if self._somewhere is None else frozenset(rule.role for rule in self._existentials),
            loops=loops,
            somewhere=self._somewhere,
            meanings=ChainMap(self._derivations.meanings, self._query.form.meanings, theory.form.meanings),
        )

    def _shown_roles(self) -> frozenset[Role]:
        """The roles of the existentials whose edges an atom of the query can cross."""
        theory = self._theory
        shown: set[Role] = set()
        for role in self._demand.roles:
            forwards = theory.roles.crossed(role)
            either = forwards | theory.roles.crossed(-role)
            # A path between individuals can go through implied elements if it has a way back out.
            through = not theory.roles.is_simple(role) and bool(
                either & theory.pointing or any(-sub in forwards for sub in forwards & theory.generating)
            )
            shown |= either & theory.pointing
            if through or role in self._demand.open_roles:
                shown |= either & theory.generating
        return frozenset(shown)

    def _need(self, *concepts: Concept) -> None:
        for concept in concepts:
            if concept not in self._targets:
                self._targets.add(concept)
                self._agenda.append(concept)

    def _keep(self, existentials: list[Existential]) -> None:
        for rule in existentials:
            self._existentials[rule] = None
            self._need(rule.concept)

    def _explore(self, target: Concept) -> None:
        """Make sure that the program derives every instance of the target.

        A definition D ≡ G ⊓ … is skipped when G is below the target: it could only add instances
        that the target has already.
        """
        skipping = self._steps > 0
        below = reachable([target], self._subs if skipping else self._unseen_subs)
        self._steps -= len(below)
        if skipping and self._steps <= 0:  # Out of steps, so those skipped so far are kept too.
            below, skipping = set(self._rules), False
        for concept in below:
            for rule in self._rules[concept].conjunctions:
                if rule not in self._conjunctions and not (skipping and below.intersection(rule.parts)):
                    self._conjunctions[rule] = None
                    self._need(*rule.parts)

    def _unseen_subs(self, concept: Concept) -> list[Concept]:
        return [] if concept in self._rules else self._subs(concept)

    def _subs(self, concept: Concept) -> list[Concept]:
        found = self._rules.get(concept)
        if found is None:
            found = self._rules[concept] = self._derivations.concluding(concept)
            for letter, filler, _ in found.restrictions:
                self._need(filler)
                if letter not in self._letters:
                    self._letters.add(letter)
                    self._read |= self._theory.roles.below(letter)
                if concept not in self._derivations.withheld:
                    self._passing.add(letter)
            if rules := self._theory.existentials_by_filler.get(concept):
                self._keep([rule for rule in rules if rule.role in self._kept_by_filler])
        return found.subs

    def _review_roles(self) -> None:
        """Keep an existential if a kept rule reads its role, and its child can be in a kept concept.

        The filler decides that, unless the child gets concepts from its parent or owl:Thing is kept.
        """
        theory = self._theory
        passed = set().union(*map(theory.roles.below, self._passing))
        all_are_read = bool(self._upward) and not self._children_are_satisfiable()
        for role, rules in theory.existentials_by_role.items():
            inherits = -role in passed or self._derivations.domains.get(-role) in self._rules
            if inherits and role in theory.pointing:
                self._alias()
            if role in self._kept_whole or not (all_are_read or role in self._read):
                continue
            if inherits or THING in self._rules:
                self._kept_whole.add(role)
                self._keep(rules)
            elif role not in self._kept_by_filler:
                self._kept_by_filler.add(role)
                self._keep([rule for rule in rules if rule.filler in self._rules])
        if theory.equating:
            self._alias()

    def _children_are_satisfiable(self) -> bool:
        """True only if owl:Nothing is all that a child could hand up, and the hierarchy shows that none does.

        It spares a consistency test the existentials and definitions of an ontology like GO.
        """
        form = self._theory.form
        if self._upward != {NOTHING} or self._letters or self._existentials or form.nominals:
            return False
        premises = [(NOTHING,), *(rule.parts for rule in self._conjunctions)]
        if len(premises) * len(form.existentials) > self._steps:
            return False
        below = {part: reachable([part], self._subs) for part in set().union(*premises)}
        return not any(
            all(below[part].intersection(seeds) for part in parts)
            for seeds in {self._successor(rule).seeds for rule in form.existentials}
            for parts in premises
        )

    def _alias(self) -> None:
        """Allow for an implied element, in any tree, that is an individual and so adds to its concepts."""
        nominals = [concept for concept, node in self._theory.form.nominals.items() if not is_literal(node)]
        if nominals and not self._aliased:
            self._aliased = True
            self._search_trees_for(nominals)

    def _search_trees_for(self, concepts: list[Concept]) -> None:
        """Extend `somewhere`, which always covers the concepts with an edge that the query can cross."""
        if self._somewhere is None:
            self._somewhere = fresh()
            self._upward.add(self._somewhere)
            self._rules[self._somewhere] = ConceptRules(list(self._premises))
        self._rules[self._somewhere].subs.extend(concepts)
        self._need(*concepts)
        self._agenda.append(self._somewhere)

    def _successor(self, rule: Existential) -> Successor:
        seeds = {rule.filler, self._derivations.domains.get(-rule.role, rule.filler)}
        if rule.filler not in self._theory.form.implied_ranges:
            seeds.add(THING)
        return Successor(rule.concept, rule.role, tuple(sorted(seeds & self._rules.keys())))
