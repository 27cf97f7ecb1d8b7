"""The axioms and assertions that an explanation may need, the likeliest first.

The order only decides how soon an explanation is found: in the end everything is offered.

A locality module (`logic/locality.py`) would not do. It is a set without an order, it holds every assertion,
and it does not know the goal. This walk starts at a few individuals, and takes what can lead to the goal.
"""

import heapq
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Set
from math import log2
from typing import Final, assert_never
from weakref import WeakKeyDictionary

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.knowledge import KnowledgeBase
from elowl.model import axioms as ax
from elowl.model import expressions as ex
from elowl.model.axioms import Axiom, Trait
from elowl.model.ids import (
    NOTHING,
    SOMEBODY,
    THING,
    TOP_OBJECT_PROPERTY,
    Concept,
    Node,
    Role,
    is_blank,
    is_literal,
)
from elowl.model.parts import parts, symbols
from elowl.model.queries import ClassAtom, RoleAtom
from elowl.model.swrl import DifferentAtom, SameAtom, SwrlRule, arguments_of

_EQUALITY: Final = 0
"""Stands among the names for the equality of individuals, which any conclusion may rest on."""


class _Index:
    """Some axioms, by the names that set them off and by those that they say something of."""

    def __init__(self, axioms: Iterable[Axiom]) -> None:
        self.axioms = [axiom for axiom in axioms if not isinstance(axiom, ax.Opaque)]
        self.symbols = list(map(_symbols, self.axioms))
        self.triggers = [
            (n, needs or {THING}) for n, axiom in enumerate(self.axioms) for needs in _needs(axiom)
        ]
        self.triggers_by_name = grouped(
            (s, trigger) for trigger, (_, needs) in enumerate(self.triggers) for s in needs
        )
        self.givers = grouped((s, n) for n, axiom in enumerate(self.axioms) for s in _gives(axiom))

    def leading_to(self, goals: Iterable[int]) -> tuple[set[int], set[int]]:
        """The names and the axioms that can contribute to the goals."""
        givers = self.givers
        names = reachable(goals, lambda name: (s for n in givers.get(name, ()) for s in self.symbols[n]))
        return names, {n for name in names for n in givers.get(name, ())}


_indexes: WeakKeyDictionary[KnowledgeBase, _Index] = WeakKeyDictionary()


def candidates(
    knowledge: KnowledgeBase,
    classes: Set[Concept],
    roles: Set[Role],
    goals: Set[int],
    seeds: Iterable[Node],
    supposed: Set[int] = frozenset(),
) -> Iterator[Axiom]:
    """Each axiom and each assertion about the user's `classes` and `roles`, once.

    The search goes outwards from the `seeds`, and from the `supposed` names as if something were in them.
    """
    if knowledge not in _indexes:
        _indexes[knowledge] = _Index(knowledge.axioms)
    index = _indexes[knowledge]
    names, relevant = index.leading_to({*goals, _EQUALITY, THING})
    walk = _Walk(knowledge, index, relevant, frozenset(classes & names), frozenset(roles & names))

    def in_order() -> Iterator[Axiom]:
        yield from walk.around(
            seeds, {THING, TOP_OBJECT_PROPERTY, *supposed, *(goals if NOTHING in goals else ())}
        )
        for node in sorted({SOMEBODY, *knowledge.individuals(blanks=True)}):
            yield from walk.around([node], ())
        yield from index.axioms
        yield from (
            ax.ClassAssertion(type_, node)
            for node, type_ in list(knowledge.asserted_types(frozenset(classes)))
        )
        yield from (
            ax.PropertyAssertion(role, s, o)
            for s, role, o in list(knowledge.asserted_edges(frozenset(roles)))
        )

    seen: set[Axiom] = set()
    for axiom in in_order():
        if axiom not in seen:
            seen.add(axiom)
            yield axiom


class _Walk:
    """Goes outwards from individuals. An edge is the longer, the more like it its individual has."""

    def __init__(
        self,
        knowledge: KnowledgeBase,
        index: _Index,
        relevant: Set[int],
        classes: frozenset[Concept],
        roles: frozenset[Role],
    ) -> None:
        self._knowledge, self._index, self._relevant = knowledge, index, relevant
        self._clock = knowledge.clock
        self._classes, self._roles = classes, roles | {-role for role in roles}
        self._keys = frozenset(-role for key in knowledge.normal_form.keys for role in key.roles)
        self._met: set[int] = set()
        self._counts: Counter[int] = Counter()
        self._visited: set[Node] = set()

    def around(self, seeds: Iterable[Node], given: Iterable[int]) -> Iterator[Axiom]:
        """The assertions that are connected to the seeds, each followed by the axioms that it sets off."""
        near = set(seeds)
        # An entry is a distance, a node, and the role and origin of the edge that leads there, if any.
        queue = sorted((0.0, node, 0, 0) for node in near)
        distance = 0.0

        def offer(axioms: Iterable[Axiom]) -> Iterator[Axiom]:
            for axiom in axioms:
                for node in individuals(axiom) - self._visited:
                    heapq.heappush(queue, (distance + 1, node, 0, 0))
                yield axiom

        yield from offer(self._set_off(given))
        while queue:
            self._clock.check()
            distance, node, role, origin = heapq.heappop(queue)
            if role:
                yield ax.PropertyAssertion(abs(role), *((origin, node) if role > 0 else (node, origin)))
                yield from offer(self._set_off([abs(role)]))
            if node in self._visited:
                continue
            self._visited.add(node)
            types = (
                []
                if is_literal(node)
                else sorted(c for _, c in self._knowledge.asserted_types(self._classes, node))
            )
            yield from (ax.ClassAssertion(type_, node) for type_ in types)
            yield from offer(self._set_off([abs(node), *types]))
            edges = self._knowledge.asserted_edges(self._keys if is_literal(node) else self._roles, node)
            for role, others in grouped((role, other) for _, role, other in edges).items():
                far = distance + 1 + log2(len(others))
                for other in others:
                    heapq.heappush(queue, (distance if other in near else far, other, role, node))

    def _set_off(self, names: Iterable[int]) -> Iterator[Axiom]:
        """The relevant axioms that can apply now that these names have been met, nearest first."""
        index, agenda = self._index, deque(names)
        while agenda:
            if (name := agenda.popleft()) in self._met:
                continue
            self._met.add(name)
            for trigger in index.triggers_by_name.get(name, ()):
                number, needs = index.triggers[trigger]
                self._counts[trigger] += 1
                if self._counts[trigger] == len(needs) and number in self._relevant:
                    agenda += sorted(index.symbols[number])
                    yield index.axioms[number]


def individuals(item: object) -> set[Node]:
    """The individuals and values that an axiom or an expression mentions."""
    found: set[Node] = set()
    for part in parts(item):
        match part:
            case ex.OneOf(nodes) | ax.SameIndividual(nodes) | ax.DifferentIndividuals(nodes):
                found.update(nodes)
            case ax.ClassAssertion(_, node):
                found.add(node)
            case ax.PropertyAssertion(_, s, o) | ax.NegativePropertyAssertion(_, s, o):
                found.update((s, o))
            case SwrlRule(body, head):
                terms = (term for atom in (*body, *head) for term in arguments_of(atom))
                found.update(term for term in terms if isinstance(term, int) and not is_literal(term))
    return found


def is_constraint(axiom: Axiom) -> bool:
    """Whether the axiom can forbid something, or make individuals equal."""
    return not _gives(axiom).isdisjoint((NOTHING, _EQUALITY))


def _symbols(axiom: Axiom) -> Set[int]:
    if isinstance(axiom, ax.SubClassOf) and isinstance(axiom.sub, int) and isinstance(axiom.sup, int):
        return {axiom.sub, axiom.sup}
    if isinstance(axiom, SwrlRule) and any(isinstance(atom, DifferentAtom) for atom in axiom.body):
        return {NOTHING, *symbols(axiom)}
    return symbols(axiom)


def _needs(axiom: Axiom) -> list[Set[int]]:
    """The ways in which an axiom can come to apply, each as the names that must have been met."""
    match axiom:
        case ax.SubClassOf(sub, _) | ax.HasKey(sub, _):
            return [_required(sub)]
        case ax.DisjointClasses((first, second)):
            return [_required(first) | _required(second)]
        case ax.EquivalentClasses(operands) | ax.DisjointClasses(operands):
            return list(map(_required, operands))
        case ax.SubPropertyOf(chain, _):
            return [symbols(chain)]
        case ax.Characteristic(Trait.REFLEXIVE):
            return [set()]
        case ax.Domain(role) | ax.Range(role):
            return [{abs(role)}]
        case ax.ClassAssertion(type_, individual):
            return [{abs(node)} for node in (individual, *individuals(type_))]
        case SwrlRule(body):
            classes = (_required(atom.type) for atom in body if isinstance(atom, ClassAtom))
            return [{atom.role for atom in body if isinstance(atom, RoleAtom)}.union(*classes)]
        case (
            ax.DisjointUnion()
            | ax.EquivalentProperties()
            | ax.InverseProperties()
            | ax.DisjointProperties()
            | ax.Characteristic()
            | ax.PropertyAssertion()
            | ax.NegativePropertyAssertion()
            | ax.SameIndividual()
            | ax.DifferentIndividuals()
            | ax.Opaque()
        ):
            return [{symbol} for symbol in symbols(axiom)]
        case _:
            assert_never(axiom)


def _required(expression: ex.ClassExpression | ex.DataRange) -> set[int]:
    match expression:
        case int():
            return {expression}
        case ex.And(operands):
            return set().union(*map(_required, operands))
        case ex.Some(role, filler):
            return {abs(role), *_required(filler)}
        case ex.HasSelf(role):
            return {abs(role)}
        case ex.OneOf((individual,)) if not is_blank(individual):
            return {individual}
    return set()


def _gives(axiom: Axiom) -> Set[int]:
    """The names that an axiom can give instances to."""
    match axiom:
        case ax.SubClassOf(_, int(sup)):
            return {sup}
        case ax.SubClassOf(_, said) | ax.Domain(_, said) | ax.Range(_, said) | ax.ClassAssertion(said):
            return _effects(said)
        case ax.EquivalentClasses(operands):
            return _effects(operands)
        case ax.DisjointUnion():
            return {NOTHING, *_effects(axiom)}
        case ax.SubPropertyOf(_, role):
            return {abs(role)}
        case (
            ax.Characteristic(Trait.FUNCTIONAL | Trait.INVERSE_FUNCTIONAL) | ax.HasKey() | ax.SameIndividual()
        ):
            return {_EQUALITY}
        case ax.Characteristic(Trait.TRANSITIVE | Trait.SYMMETRIC | Trait.REFLEXIVE):
            return symbols(axiom)
        case ax.EquivalentProperties() | ax.InverseProperties() | ax.PropertyAssertion():
            return symbols(axiom)
        case SwrlRule(_, head) if head:
            compares = any(isinstance(atom, SameAtom | DifferentAtom) for atom in head)
            return _effects(head) | ({_EQUALITY, NOTHING} if compares else set())
        case (
            ax.DisjointClasses()
            | ax.DisjointProperties()
            | ax.Characteristic()
            | ax.NegativePropertyAssertion()
            | ax.DifferentIndividuals()
            | SwrlRule()
            | ax.Opaque()
        ):
            return {NOTHING}
        case _:
            assert_never(axiom)


def _effects(item: object) -> set[int]:
    found = set()
    for part in parts(item):
        if isinstance(part, int):
            found.add(abs(part))
        elif isinstance(part, ex.OneOf | ex.Cardinality):
            found.add(_EQUALITY)
        elif isinstance(part, ex.Not | ex.DataRange):
            found.update((NOTHING, _EQUALITY) if isinstance(part, ex.DataOneOf) else (NOTHING,))
    return found
