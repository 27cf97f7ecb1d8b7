"""Reads: conjunctions of assertions with no rule left to apply, which a database can match by itself.

A source of assertions may have the methods `read`, `in_order` and `within`, to do in its own database what
the functions of those names here do through the `Facts` protocol. Each may return None to decline.
"""

import heapq
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import chain, groupby
from typing import Any, TypeAlias

from elowl.helpers.clock import Clock
from elowl.model.facts import Facts, edges_of, types_of
from elowl.model.ids import Concept, Node, Role, is_literal
from elowl.model.intervals import Interval
from elowl.model.memory_facts import UnionFacts
from elowl.model.queries import Row, Term, Variable, X, picker
from elowl.model.terms import Terms


@dataclass(frozen=True, slots=True)
class Member:
    """The variable is an individual with an asserted class among `classes`, or an edge of one of `roles`."""

    variable: Variable
    classes: frozenset[Concept]
    roles: frozenset[Role] = frozenset()

    @property
    def terms(self) -> tuple[Term, ...]:
        return (self.variable,)


@dataclass(frozen=True, slots=True)
class Link:
    """An edge of one of the roles is asserted from the subject to the object."""

    roles: frozenset[Role]
    subject: Term
    object: Term

    @property
    def terms(self) -> tuple[Term, ...]:
        return (self.subject, self.object)

    @property
    def classes(self) -> frozenset[Concept]:
        return frozenset()


Assertion: TypeAlias = Member | Link
Named: TypeAlias = tuple[str, Node]
"""An individual after its IRI, or after `_:label` if it is blank. Results are sorted by that text."""


@dataclass(frozen=True, slots=True)
class Read:
    """The rows over `head` that match all the atoms, which are in a good order for nested loops.

    With `seeds`, the first term of the first atom is among those. Each later atom's first term is in an
    earlier atom.
    """

    head: tuple[Variable, ...]
    atoms: tuple[Assertion, ...]
    seeds: Collection[Node] | None = None
    tick: Callable[[], object] = Clock().check
    """Raises once the time is up."""

    def __str__(self) -> str:
        what = "a read" if len(self.atoms) == 1 else f"a join of {len(self.atoms)} reads"
        return what if self.seeds is None else f"{what} from {len(self.seeds):,} nodes"


def read(facts: Facts, wanted: Read) -> Iterable[Row] | None:
    """The rows, perhaps with repeats. A join is None unless one source can match it; one atom never is."""
    sources = _sources(facts, wanted.atoms)
    if len(wanted.atoms) == 1:
        found = (_offered(source, "read", wanted) or _one_atom(source, wanted) for source in sources)
        return chain.from_iterable(found)
    if len(sources) == 1:
        return _offered(sources[0], "read", wanted)
    return None if sources else ()


def in_order(facts: Facts, member: Member, terms: Terms, others: Set[Node]) -> Iterator[Named]:
    """The members and the `others`, each once and in the order of results. The first few cost little."""
    streams = (
        _offered(source, "in_order", member) or named(members(source, member), terms)
        for source in _sources(facts, [member])
    )
    return (each for each, _ in groupby(heapq.merge(*streams, named(others, terms))))


def within(facts: Facts, roles: frozenset[Role], interval: Interval, most: int) -> set[Node] | None:
    """At least the individuals with a value of one of the roles in the interval. None if they are many."""
    found: set[Node] = set()
    for source in _sources(facts, [Member(X, frozenset(), roles)]):
        starts = _offered(source, "within", roles, interval, most)
        if starts is None and source.size(frozenset(), roles, most) < most:
            starts = (start for start, _ in source.starts(roles))
        if starts is None:
            return None
        found.update(starts)
    return found if len(found) < most else None


def members(facts: Facts, member: Member, among: Set[Node] | None = None) -> set[Node]:
    """The members, or those of them that are `among` some nodes."""
    return {node for (node,) in read(facts, Read((member.variable,), (member,), among)) or ()}


def named(nodes: Collection[Node], terms: Terms) -> list[Named]:
    """Some individuals in the order of results."""
    iris = terms.iris(nodes)
    return sorted((iris.get(node) or blank_name(node), node) for node in nodes)


def blank_name(node: Node) -> str:
    """What stands for a blank node in a result."""
    return f"_:b{abs(node)}"


def _offered(source: Facts, method: str, *arguments: object) -> Iterator[Any] | None:
    found = getattr(source, method)(*arguments) if hasattr(source, method) else None
    return None if found is None else iter(found)


def _sources(facts: Facts, atoms: Sequence[Assertion]) -> list[Facts]:
    """The parts of a union that may have an assertion for one of the atoms."""
    if isinstance(facts, UnionFacts):
        return [source for part in facts.parts for source in _sources(part, atoms)]
    return [facts] if any(any(facts.used(atom.classes, atom.roles)) for atom in atoms) else []


def _one_atom(facts: Facts, wanted: Read) -> Iterable[Row]:
    (atom,) = wanted.atoms
    first = atom.terms[0]
    nodes = [first] if isinstance(first, int) else None if wanted.seeds is None else list(wanted.seeds)
    rows: Iterable[Row]
    if isinstance(atom, Link):
        rows = ((start, end) for start, _, end in edges_of(facts, atom.roles, nodes))
        if isinstance(atom.object, int):
            rows = (row for row in rows if row[1] == atom.object)
        elif atom.object == atom.subject:
            rows = (row for row in rows if row[0] == row[1])
    else:
        asked: Sequence[Node | None] = [None] if nodes is None else nodes
        starts = (row for node in (asked if atom.roles else ()) for row in facts.starts(atom.roles, node))
        members = chain(types_of(facts, atom.classes, nodes) if atom.classes else (), starts)
        rows = (row for row in members if not is_literal(row[0]))
    return map(picker(list(map(atom.terms.index, wanted.head))), rows)
