"""Syntactic bottom-locality modules: the axioms that bear on a set of names.

An axiom is *local* for a set of names if it holds whenever every other class and property is empty. The
module of some names is the least set of axioms that leaves all others local, for those names and its own.
So a model of the module becomes a model of all the axioms by leaving the other names empty. The module has
the same consequences over its names, and holds every superclass of each of them.

A stored assertion is never local. A caller that keeps assertions apart from the axioms must therefore count
the classes and properties that have assertions among the names.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import reduce
from operator import and_, or_
from typing import Final, NamedTuple, TypeAlias, TypeVar, assert_never

from elowl.helpers.allocation import collector_paused
from elowl.model import axioms as ax
from elowl.model import expressions as ex
from elowl.model.axioms import Axiom, Trait
from elowl.model.ids import BOTTOM_PROPERTIES, NOTHING, RDFS, THING, TOP_PROPERTIES, Role
from elowl.model.parts import symbols
from elowl.model.queries import ClassAtom, RoleAtom
from elowl.model.swrl import SwrlRule

T = TypeVar("T")


class Module(NamedTuple):
    axioms: list[Axiom]
    """In the order in which they were given."""
    names: set[int]
    """Those that were asked for, and the classes, properties, individuals and values of the axioms."""


class _AtLeast(NamedTuple):
    """A condition that holds when `number` of its operands do."""

    number: int
    operands: tuple[_Condition, ...]


_Condition: TypeAlias = int | _AtLeast
"""What a set of names must hold for an axiom not to be local. An id asks for that name."""

_ALWAYS: Final = _AtLeast(0, ())
_NEVER: Final = _AtLeast(1, ())
_EVERY_VALUE: Final = ex.Datatype(RDFS + "Literal")


class Modules:
    """Indexes axioms once, and then gives the module of any names in time near that module's size.

    Each axiom waits for the rarest names that it needs. So a property that thousands of definitions use
    costs nothing to a module that holds few of them.
    """

    @collector_paused()
    def __init__(self, axioms: Sequence[Axiom]) -> None:
        self._axioms = axioms
        self._conditions = list(map(_not_local, axioms))
        compound = (condition for condition in self._conditions if not isinstance(condition, int))
        self._uses = Counter(name for condition in compound for name in _names_in(condition))
        self._symbols: dict[int, Set[int]] = {}
        self._never_local: list[int] = []
        self._waiting: dict[int, list[int]] = {}
        for number, condition in enumerate(self._conditions):
            awaited = self._awaited(condition, frozenset())
            if awaited is None:
                self._never_local.append(number)
            for name in awaited or ():
                self._waiting.setdefault(name, []).append(number)

    def module(self, names: Iterable[int]) -> Module:
        """The module of some classes and properties. An inverse role counts as its property."""
        known: set[int] = set()
        chosen: set[int] = set()
        waiting: defaultdict[int, set[int]] = defaultdict(set)
        agenda = list(self._never_local)

        def learn(new: Set[int]) -> None:
            known.update(new)
            for name in new:
                agenda.extend(self._waiting.get(name, ()))
                agenda.extend(waiting.pop(name, ()))

        learn(set(map(abs, names)))
        while agenda:
            if (number := agenda.pop()) in chosen:
                continue
            awaited = self._awaited(self._conditions[number], known)
            if awaited is None:
                chosen.add(number)
                learn(self._symbols_of(number) - known)
            for name in awaited or ():
                waiting[name].add(number)
        return Module([self._axioms[number] for number in sorted(chosen)], known)

    def _symbols_of(self, number: int) -> Set[int]:
        if number not in self._symbols:
            axiom = self._axioms[number]
            found = axiom.needs | axiom.gives if isinstance(axiom, ax.Opaque) else symbols(axiom)
            self._symbols[number] = found
        return self._symbols[number]

    def _awaited(self, condition: _Condition, known: Set[int]) -> list[int] | None:
        """None if the condition holds. Else names of which one must become known before it can."""
        if isinstance(condition, int):
            return None if condition in known else [condition]
        results = (self._awaited(operand, known) for operand in condition.operands)
        unmet = [names for names in results if names is not None]
        spare = len(condition.operands) - condition.number
        if len(unmet) <= spare:
            return None
        unmet.sort(key=lambda names: sum(map(self._uses.__getitem__, names)))
        return [name for names in unmet[: spare + 1] for name in names]


def where_not_local(axiom: Axiom, having: Callable[[int], Set[T]]) -> Set[T] | None:
    """Of many sets of names, at least those for which the axiom is not local. None stands for all.

    `having` gives the sets that have a name, each by some key.
    """

    def meeting(condition: _Condition) -> Set[T]:
        if isinstance(condition, int):
            return having(condition)
        is_conjunction = condition.number == len(condition.operands)
        return reduce(and_ if is_conjunction else or_, map(meeting, condition.operands))

    condition = _not_local(axiom)
    return None if condition is _ALWAYS else set() if condition is _NEVER else meeting(condition)


def _not_local(axiom: Axiom) -> _Condition:
    match axiom:
        case ax.SubClassOf(sub, sup):
            return _all([_not_empty(sub), _not_full(sup)])
        case ax.EquivalentClasses(operands):
            return _all([_any(map(_not_empty, operands)), _any(map(_not_full, operands))])
        case ax.DisjointClasses(operands):
            return _at_least(2, map(_not_empty, operands))
        case ax.DisjointUnion(whole, operands):
            return _any(map(_not_empty, (whole, *operands)))
        case ax.SubPropertyOf(chain, sup):
            return _NEVER if abs(sup) in TOP_PROPERTIES else _all(map(_has_pairs, chain))
        case ax.EquivalentProperties(roles):
            return _any(map(_has_pairs, roles))
        case ax.InverseProperties(first, second):
            return _any(map(_has_pairs, (first, second)))
        case ax.DisjointProperties(roles):
            return _at_least(2, map(_has_pairs, roles))
        case ax.Domain(role, said) | ax.Range(role, said):
            return _all([_has_pairs(role), _not_full(said)])
        case ax.Characteristic(trait, role):
            return _ALWAYS if trait is Trait.REFLEXIVE else _has_pairs(role)
        case ax.HasKey(owner, roles):
            return _all([_not_empty(owner), *map(_has_pairs, roles)])
        case ax.ClassAssertion(type_):
            return _not_full(type_)
        case ax.NegativePropertyAssertion(role):
            return _has_pairs(role)
        case ax.PropertyAssertion() | ax.SameIndividual() | ax.DifferentIndividuals():
            return _ALWAYS
        case SwrlRule(body):
            classes = (_not_empty(atom.type) for atom in body if isinstance(atom, ClassAtom))
            return _all([*classes, *(_has_pairs(atom.role) for atom in body if isinstance(atom, RoleAtom))])
        case ax.Opaque(needs=needs):
            return _all(map(_not_empty, needs))
        case _:
            assert_never(axiom)


def _has_pairs(role: Role) -> _Condition:
    name = abs(role)
    return _ALWAYS if name in TOP_PROPERTIES else _NEVER if name in BOTTOM_PROPERTIES else name


def _not_empty(expression: ex.Filler) -> _Condition:
    """The condition under which something may be in the expression."""
    match expression:
        case int():
            if expression in TOP_PROPERTIES or expression == THING:
                return _ALWAYS
            return _NEVER if expression == NOTHING else expression
        case ex.Some(role, filler):
            return _all([_has_pairs(role), _not_empty(filler)])
        case ex.And(operands):
            return _all(map(_not_empty, operands))
        case ex.Or(operands):
            return _any(map(_not_empty, operands))
        case ex.Not(operand):
            return _not_full(operand)
        case ex.HasSelf(role):
            return _has_pairs(role)
        case ex.Cardinality(role, least, _, filler) if least:
            return _not_empty(ex.Some(role, filler))
        case ex.OneOf(()):
            return _NEVER
    return _ALWAYS


def _not_full(expression: ex.Filler) -> _Condition:
    """The condition under which something may be outside the expression."""
    match expression:
        case int():
            return _NEVER if expression == THING else _ALWAYS
        case ex.And(operands):
            return _any(map(_not_full, operands))
        case ex.Or(operands):
            return _all(map(_not_full, operands))
        case ex.Not(operand):
            return _not_empty(operand)
        case ex.Only(role, filler):
            return _all([_has_pairs(role), _not_full(filler)])
        case ex.Cardinality(role, 0, most, filler):
            return _NEVER if most is None else _not_empty(ex.Some(role, filler))
        case ex.Datatype() if expression == _EVERY_VALUE:
            return _NEVER
    return _ALWAYS


def _at_least(number: int, conditions: Iterable[_Condition]) -> _Condition:
    operands = []
    for condition in conditions:
        if condition is _ALWAYS:
            number -= 1
        elif condition is not _NEVER:
            operands.append(condition)
    if number <= 0:
        return _ALWAYS
    if number > len(operands):
        return _NEVER
    return operands[0] if len(operands) == 1 else _AtLeast(number, tuple(operands))


def _all(conditions: Iterable[_Condition]) -> _Condition:
    operands = list(conditions)
    return _at_least(len(operands), operands)


def _any(conditions: Iterable[_Condition]) -> _Condition:
    return _at_least(1, conditions)


def _names_in(condition: _Condition) -> Iterator[int]:
    if isinstance(condition, int):
        yield condition
    else:
        for operand in condition.operands:
            yield from _names_in(operand)
