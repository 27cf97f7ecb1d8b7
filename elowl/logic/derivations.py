"""The rules that conclude a concept, with every role reduced to direct edges.

∃R.A ⊑ B over a role with chains becomes one rule per arc of R's automaton, so no closure of edges
is ever stored. Domains, ranges, Self and data ranges become inclusions between generated concepts.
All of it is done on demand, for the concepts that a query can use.
"""

from collections import ChainMap, defaultdict
from dataclasses import dataclass, field
from itertools import chain

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.logic.theory import Premises, Theory
from elowl.model.expressions import ClassExpression, DataRange, HasSelf, Some
from elowl.model.ids import THING, Concept, Role, fresh, is_literal
from elowl.model.normal import Inclusion, Restriction
from elowl.model.program import Mark


@dataclass(slots=True)
class ConceptRules:
    """Every way in which something comes to be in one concept, short of being asserted to."""

    subs: list[Concept] = field(default_factory=list)
    conjunctions: list[Inclusion] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)


class Derivations:
    """The rules of a theory and a query, by the concept that they conclude."""

    def __init__(self, theory: Theory, query: Premises) -> None:
        self._theory = theory
        self._sources = (theory, query)
        self._ranges = ChainMap(query.form.tested_ranges, theory.form.tested_ranges)
        self._generated: dict[Concept, ConceptRules] = {}
        self._paths: dict[tuple[Role, Concept, bool], list[Concept]] = {}
        self._loops: dict[Role, Concept] = {}
        self._domain_roles: dict[Concept, Role] = {}
        self.withheld: set[Concept] = set()
        self.domains: dict[Role, Concept] = {}
        self.meanings: dict[Concept, ClassExpression | DataRange] = {}

    def concluding(self, concept: Concept) -> ConceptRules:
        """The rules that have the concept as their head."""
        if concept in self._generated:
            return self._generated[concept]
        if concept in self._domain_roles:
            return self._domain_rules(concept, self._domain_roles[concept])
        rules = ConceptRules()
        for source in self._sources:
            for inclusion in source.inclusions_by_head.get(concept, ()):
                if len(inclusion.parts) == 1:
                    rules.subs.append(inclusion.parts[0])
                else:
                    rules.conjunctions.append(inclusion)
            for restriction in source.restrictions_by_head.get(concept, ()):
                self._add_restriction(rules, restriction)
            for role, _ in source.loop_restrictions_by_head.get(concept, ()):
                self._add_self(rules, role, concept)
            if concept in source.form.tested_ranges:
                rules.subs += self._theory.implied_values.passing(self._ranges[concept][0])
        return rules

    def unfolded(self) -> tuple[list[Inclusion], list[Restriction]]:
        """The rules over direct edges for all the theory's restrictions, Self and data ranges. No marks."""
        theory, form = self._theory, self._theory.form
        simple = {role for role in {rule.role for rule in form.restrictions} if theory.roles.is_simple(role)}
        plain = {role for role in simple if self._loop(role) is None}
        restrictions = []
        found: defaultdict[Concept, ConceptRules] = defaultdict(ConceptRules)
        for rule in form.restrictions:
            if rule.role in plain and rule.filler != THING:
                restrictions.append(rule)
            else:
                self._add_restriction(found[rule.head], rule)
        for role, head in form.loop_restrictions:
            self._add_self(found[head], role, head)
        for concept, (tested, _) in form.tested_ranges.items():
            found[concept].subs += theory.implied_values.passing(tested)
        for role in reachable(list(self.domains), theory.roles.subs):
            found[self._domain(role)] = self._domain_rules(self._domain(role), role)
        inclusions: list[Inclusion] = []
        for head, rules in chain(found.items(), self._generated.items()):
            inclusions += [Inclusion((sub,), head) for sub in rules.subs]
            inclusions += rules.conjunctions
            restrictions += rules.restrictions
        return inclusions, restrictions

    def _domain(self, role: Role) -> Concept:
        """The concept of everything that has a direct edge of the role."""
        if role not in self.domains:
            concept = self.domains[role] = fresh()
            self._domain_roles[concept] = role
            self.meanings[concept] = Some(role, THING)
        return self.domains[role]

    def _domain_rules(self, concept: Concept, role: Role) -> ConceptRules:
        theory = self._theory
        rules = (*theory.existentials_by_role.get(role, ()), *theory.loops_by_role.get(role, ()))
        subs = [*map(self._domain, theory.roles.subs(role)), *(rule.concept for rule in rules)]
        return ConceptRules(subs, marks=[Mark(concept, frozenset({role}))])

    def _loop(self, letter: Role) -> Concept | None:
        """The concept of everything that an axiom gives a loop of the letter, if any does."""
        if letter not in self._loops and self._theory.loops_by_role:
            by_role = self._theory.loops_by_role
            subs = [loop.concept for sub in self._theory.roles.below(letter) for loop in by_role.get(sub, ())]
            if subs:
                concept = self._loops[letter] = fresh()
                self._generated[concept] = ConceptRules(subs)
                self.meanings[concept] = HasSelf(letter)
        return self._loops.get(letter)

    def _add_restriction(self, rules: ConceptRules, rule: Restriction) -> None:
        if self._theory.is_chained(rule):
            rules.subs += self._path(rule.role, rule.filler, rule not in self._theory.not_passed_down)
        else:
            self._add_step(rules, rule)

    def _add_step(self, rules: ConceptRules, rule: Restriction) -> None:
        """∃letter.filler ⊑ head, over one direct edge."""
        letter, filler, head = rule
        if filler == THING:
            rules.subs.append(self._domain(letter))
            return
        rules.restrictions.append(rule)
        if filler in self._ranges:
            rules.marks.append(Mark(head, self._theory.roles.below(letter), self._ranges[filler][0]))
        if (loop := self._loop(letter)) is not None:
            rules.conjunctions.append(Inclusion((loop, filler), head))

    def _path(self, role: Role, filler: Concept, passes: bool) -> list[Concept]:
        """Concepts for ∃role.filler. Each state gets one: "from here an accepted path ends in a filler"."""
        if (role, filler, passes) not in self._paths:
            automaton = self._theory.roles.automaton(role)
            arcs = grouped((source, (letter, target)) for source, letter, target in automaton.arcs)
            at = {state: fresh() for state in arcs}
            for state in automaton.finals:
                if state not in arcs or filler == THING:
                    at[state] = filler
            for state, moves in arcs.items():
                if at[state] != filler:
                    subs = [filler] if state in automaton.finals else []
                    rules = self._generated[at[state]] = ConceptRules(subs)
                    if not passes:
                        self.withheld.add(at[state])
                    for letter, target in moves:
                        self._add_step(rules, Restriction(letter, at[target], at[state]))
            self._paths[role, filler, passes] = [at[state] for state in automaton.starts]
        return self._paths[role, filler, passes]

    def _add_self(self, rules: ConceptRules, role: Role, head: Concept) -> None:
        """∃role.Self ⊑ head: by a Self axiom, an asserted loop, or an individual's value being itself."""
        theory = self._theory
        if (loop := self._loop(role)) is not None:
            rules.subs.append(loop)
        rules.marks.append(Mark(head, theory.roles.below(role), loop=True))
        for letter in (role, -role):
            for nominal in self._nominals_through(letter):
                points = fresh()
                self._generated[points] = ConceptRules(restrictions=[Restriction(letter, nominal, points)])
                rules.conjunctions.append(Inclusion((nominal, points), head))

    def _nominals_through(self, letter: Role) -> list[Concept]:
        """The nominals of the individuals to which an axiom can give an edge of the letter."""
        theory = self._theory
        roles = theory.roles.below(letter) & theory.pointing
        nominals = theory.form.nominals
        fillers = {rule.filler for role in roles for rule in theory.existentials_by_role[role]}
        ends = (fillers & nominals.keys()).union(theory.equating if roles else ())
        return sorted(nominal for nominal in ends if not is_literal(nominals[nominal]))
