"""Which classes and properties can give instances to which others, judged by the axioms alone."""

from collections.abc import Iterable, Iterator, Set
from functools import cache
from typing import Final, NamedTuple

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.logic.theory import Theory
from elowl.model.ids import NOTHING, THING, fresh
from elowl.model.normal import NormalForm
from elowl.model.queries import ClassAtom, RoleAtom
from elowl.model.swrl import DifferentAtom, RuleAtom, SameAtom, SwrlRule

Flow = tuple[tuple[int, ...], int]
"""Classes and properties that, all being inhabited, can make one more inhabited."""

SAME: Final = fresh()
DIFFERENT: Final = fresh()
"""These stand among the properties for owl:sameAs and owl:differentFrom."""
_IMPLIED_VALUE: Final = fresh()
"""This stands for all that is known of implied values."""


def axiom_flows(form: NormalForm) -> Iterator[Flow]:
    """The flows that the engine follows."""
    yield from form.inclusions
    yield from (((abs(role), filler), head) for role, filler, head in form.restrictions)
    for concept, role, filler in form.existentials:
        yield (concept,), abs(role)
        yield (concept,), filler
    yield from (((concept,), abs(role)) for concept, role in form.loops)
    yield from (((abs(role),), head) for role, head in form.loop_restrictions)
    yield from ((tuple(map(abs, chain)), abs(sup)) for chain, sup in form.role_inclusions)
    yield from (((abs(role),), view) for view, roles in form.named_edges.items() for role in roles)


def rule_flows(form: NormalForm) -> Iterator[Flow]:
    """The flows of the SWRL rules. Equality and difference need no assertion, so no body has them."""
    for rule in form.rules:
        body = tuple(predicates(rule.body) - {SAME, DIFFERENT}) or (THING,)
        yield from ((body, head) for head in predicates(rule.head))


class Predicate(NamedTuple):
    """A class or a property. One name can be both."""

    name: int
    arity: int


def predicate_of(atom: RuleAtom) -> Predicate | None:
    """The predicate whose rows the atom reads or adds to. A built-in or a data range has none."""
    match atom:
        case ClassAtom(int(concept)):
            return Predicate(concept, 1)
        case RoleAtom(role):
            return Predicate(role, 2)
        case SameAtom() | DifferentAtom():
            return Predicate(SAME if isinstance(atom, SameAtom) else DIFFERENT, 2)
    return None


def predicates(atoms: Iterable[RuleAtom]) -> set[int]:
    """The classes and properties of the atoms of a normalised rule."""
    return {predicate.name for predicate in map(predicate_of, atoms) if predicate}


def equating_names(theory: Theory) -> set[int]:
    """The names whose instances can make individuals equal."""
    form = theory.form
    keys = (symbol for key in form.keys for symbol in (key.concept, *key.roles))
    return {SAME, *theory.equating, *map(abs, (*form.functional_roles, *keys))}


def clashing_names(form: NormalForm) -> set[int]:
    """The names whose instances can be a contradiction."""
    grouped_names = (symbol for group in (*form.disjoint_roles, *form.shared_values) for symbol in group)
    return {NOTHING, DIFFERENT, *map(abs, (*form.functional_data, *grouped_names))}


class RuleRelevance:
    """Finds the SWRL rules of a theory that can lead to some classes and properties."""

    def __init__(self, theory: Theory) -> None:
        form = theory.form
        causes = [(head, symbol) for body, head in axiom_flows(form) for symbol in body]
        causes += [
            (abs(r.role), _IMPLIED_VALUE) for r in form.existentials if r.filler in form.implied_ranges
        ]
        causes += [(_IMPLIED_VALUE, concept) for concept in form.implied_ranges]
        causes += [(abs(shared.sub), abs(symbol)) for shared in form.shared_values for symbol in shared]
        self._causes = grouped(causes)
        self._rules_by_head = grouped((name, rule) for rule in form.rules for name in predicates(rule.head))
        self.sources = cache(self._sources)
        self._for_equality = self._rules(equating_names(theory))
        self.for_clashes = self._rules(clashing_names(form))
        """The rules that can lead to a contradiction by some other way than an equality."""

    def leading_to(self, goals: Iterable[int]) -> frozenset[SwrlRule]:
        """The rules that a query about the goals needs. Any query may rest on an equality."""
        return self._for_equality | self._rules(goals)

    def is_recursive(self, rule: SwrlRule) -> bool:
        """Whether the rule's head can lead to its body."""
        return rule in self._rules(predicates(rule.body))

    def _sources(self, symbol: int) -> Set[int]:
        """The names from which the axioms alone lead to this one."""
        return reachable(self._causes.get(symbol, ()), lambda name: self._causes.get(name, ()))

    def _rules(self, goals: Iterable[int]) -> frozenset[SwrlRule]:
        def causes(name: int) -> Iterator[int]:
            yield from self._causes.get(name, ())
            for rule in self._rules_by_head.get(name, ()):
                yield from predicates(rule.body)

        names = reachable(goals, causes)
        return frozenset(
            rule for name in names & self._rules_by_head.keys() for rule in self._rules_by_head[name]
        )
