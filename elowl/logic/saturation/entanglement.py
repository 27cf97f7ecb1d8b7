"""Rules for the axioms that P_T leaves to queries: functional and disjoint properties, and irregular chains.

An instance of a class meets these axioms only through its loops and its *pointers*, the edges that an axiom
gives it to one individual or value. A plain clash becomes a rule for owl:Nothing. Where elements may have to
be merged or related, the rule concludes ENTANGLED, and the class is then tried on the data.
"""

from collections.abc import Iterable, Iterator, Set
from itertools import chain

from elowl.helpers.grouping import grouped
from elowl.logic.normalise import pairwise_inclusions
from elowl.logic.saturation.rules import ENTANGLED, RuleIndex
from elowl.logic.theory import Theory
from elowl.model.ids import NOTHING, Concept, Node, Role, fresh, is_literal
from elowl.model.normal import Existential, Inclusion, Restriction
from elowl.model.parts import symbols


def add_entanglement(theory: Theory, rules: RuleIndex) -> None:
    """Add the rules to an index that is not yet in use."""
    form = theory.form
    if form.nominals or form.loops or form.disjoint_roles:
        _Entanglement(theory, rules).add()


class _Entanglement:
    def __init__(self, theory: Theory, rules: RuleIndex) -> None:
        self._theory, self._rules, self._roles = theory, rules, theory.roles
        self._nominals = theory.form.nominals
        self._pointers = grouped(
            (rule.role, rule)
            for rule in theory.form.existentials
            if rule.filler in self._nominals and not is_literal(self._nominals[rule.filler])
        )

    def add(self) -> None:
        form = self._theory.form
        for role in form.functional_roles:
            self._functional(role)
        for first, second in form.disjoint_roles:
            self._disjoint(first, second)
        for members, _ in self._roles.irregular:
            self._irregular(members)
        if self._pointers or self._theory.equating:
            self._observe()

    def _functional(self, role: Role) -> None:
        """Two ends must be merged, or the element is itself the one end that some individual has."""
        below = self._roles.below(role)
        if not self._roles.is_simple(role):
            self._entangle(self._pointing(self._either_way([role])))
        self._entangle(self._pointing(-sub for sub in below))
        pointers = chain.from_iterable(self._pointers.get(sub, ()) for sub in below)
        ends = [*grouped((self._end(rule), rule.concept) for rule in pointers).values(), self._looping(below)]
        self._rules.inclusions += pairwise_inclusions([self._union(each) for each in ends if each], ENTANGLED)

    def _disjoint(self, first: Role, second: Role) -> None:
        """Two loops clash, and so do two pointers to one individual or value."""
        theory, roles, rules = self._theory, self._roles, self._rules
        if not (roles.is_simple(first) and roles.is_simple(second)):
            crossed = self._either_way([first, second])
            makers = chain.from_iterable(theory.existentials_by_role.get(role, ()) for role in crossed)
            self._entangle([*(rule.concept for rule in makers), *self._looping(crossed)])
        loops = [self._looping(roles.below(role)) for role in (first, second)]
        if all(loops):
            rules.inclusions.append(Inclusion(tuple(map(self._union, loops)), NOTHING))
        if all(roles.below(role) & theory.pointing for role in (first, second)):
            for nominal in self._nominals:
                ends = fresh(), fresh()
                rules.restrictions += map(Restriction, (first, second), (nominal, nominal), ends)
                rules.inclusions.append(Inclusion(ends, NOTHING))

    def _irregular(self, members: Iterable[Role]) -> None:
        """The chain is applied between individuals, to which pointers lead, and along loops."""
        self._entangle(self._pointing(self._either_way(members)))
        loops = [self._looping(self._roles.crossed(role)) for role in members]
        if all(loops):
            self._rules.inclusions.append(Inclusion(tuple(map(self._union, loops)), ENTANGLED))

    def _observe(self) -> None:
        """An individual that gains one of these concepts gains an edge, or meets a key or a SWRL rule."""
        theory, form = self._theory, self._theory.form
        self._rules.observed.update(
            (rule.concept for rule in form.existentials if rule.role in theory.pointing),
            (rule.concept for rule in form.loops),
            (rule.concept for rule in form.shared_values),
            (key.concept for key in form.keys),
        )
        named = symbols(tuple(rule.body for rule in form.rules))
        self._rules.observed |= named
        # A path between two individuals can pass through the element.
        read = named.union(*(key.roles for key in form.keys))
        self._entangle(self._pointing(self._either_way(r for r in read if not self._roles.is_simple(r))))

    def _end(self, pointer: Existential) -> Node:
        return self._nominals[pointer.filler]

    def _either_way(self, roles: Iterable[Role]) -> Set[Role]:
        return {sign * sub for role in roles for sub in self._roles.crossed(role) for sign in (1, -1)}

    def _pointing(self, roles: Iterable[Role]) -> Iterator[Concept]:
        return (rule.concept for role in roles for rule in self._pointers.get(role, ()))

    def _looping(self, roles: Iterable[Role]) -> list[Concept]:
        return [rule.concept for role in roles for rule in self._theory.loops_by_role.get(role, ())]

    def _union(self, concepts: Iterable[Concept]) -> Concept:
        union = fresh()
        self._rules.inclusions += (Inclusion((concept,), union) for concept in concepts)
        return union

    def _entangle(self, concepts: Iterable[Concept]) -> None:
        self._rules.inclusions += (Inclusion((concept,), ENTANGLED) for concept in set(concepts))
