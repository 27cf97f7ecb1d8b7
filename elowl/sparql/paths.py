"""Repeated property paths: as new transitive properties, or by a search from node to node."""

from collections.abc import Callable, Iterable, Iterator, Set
from itertools import product
from typing import Final
from weakref import WeakKeyDictionary

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.helpers.thresholds import THRESHOLDS
from elowl.knowledge import KnowledgeBase
from elowl.model.axioms import Axiom, Characteristic, SubPropertyOf, Trait
from elowl.model.ids import BUILT_IN_IRIS, Node, Role, fresh
from elowl.model.queries import Row
from elowl.names.names import Names
from elowl.sparql.algebra import Path, Repeat, Step

_KEPT: Final = 4
_extensions: Final[WeakKeyDictionary[KnowledgeBase, dict[frozenset[Path], "Extension"]]] = WeakKeyDictionary()


class Extension:
    """A knowledge base in which a property stands for `path+`, so that it can cross implied elements."""

    def __init__(self, knowledge: KnowledgeBase, paths: Iterable[Path]) -> None:
        self._stated = frozenset(knowledge.axioms) if paths else frozenset()
        self._axioms: list[Axiom] = []
        self.roles = {path: self._define(path) for path in paths}
        self.knowledge = knowledge.extended(self._axioms) if self._axioms else None

    def _define(self, path: Path) -> Role:
        chains = [chain for steps in path for chain in self._chains(steps) if chain]
        match chains:
            case [(role,)] if Characteristic(Trait.TRANSITIVE, abs(role)) in self._stated:
                return role
        role = fresh()
        self._axioms += [Characteristic(Trait.TRANSITIVE, role), *(SubPropertyOf(c, role) for c in chains)]
        return role

    def _chains(self, steps: tuple[Step, ...]) -> Iterator[tuple[Role, ...]]:
        for parts in product(*map(self._options, steps)):
            yield tuple(role for part in parts for role in part)

    def _options(self, step: Step) -> list[tuple[Role, ...]]:
        link = step.link
        options: list[tuple[Role, ...]]
        if isinstance(link, Repeat):
            once = [chain for steps in link.path for chain in self._chains(steps)]
            options = [(self._define(link.path),)] if link.many else once
            options += [()] if link.zero else []
        else:
            assert isinstance(link, int)
            options = [(link,)]
        return [tuple(-role for role in reversed(c)) for c in options] if step.backwards else options


def extension(knowledge: KnowledgeBase, names: Names, repeats: Iterable[Repeat]) -> Extension:
    """The properties for those repeated paths that can touch an implied element. The last few are kept."""
    paths = frozenset(each.path for each in repeats if each.many and _can_leave_names(each, knowledge, names))
    if not paths:
        return Extension(knowledge, ())
    kept = _extensions.setdefault(knowledge, {})
    if paths not in kept:
        if len(kept) == _KEPT:
            del kept[next(iter(kept))]
        kept[paths] = Extension(knowledge, paths)
    return kept[paths]


def links(repeat: Repeat) -> Iterator[object]:
    """All that is inside a repeated path: predicates, sets of excluded ones, and other repeated paths."""
    for step in (step for steps in repeat.path for step in steps):
        yield step.link
        if isinstance(step.link, Repeat):
            yield from links(step.link)


def can_be_empty(repeat: Repeat) -> bool:
    """Whether the path leads from every node to itself."""
    return repeat.zero or any(
        all(isinstance(step.link, Repeat) and can_be_empty(step.link) for step in steps)
        for steps in repeat.path
    )


def _can_leave_names(repeat: Repeat, knowledge: KnowledgeBase, names: Names) -> bool:
    predicates = [link for link in links(repeat) if not isinstance(link, Repeat)]
    roles = [link for link in predicates if isinstance(link, int) and link not in BUILT_IN_IRIS]
    if len(roles) < len(predicates) or any(names.takes_literals(role) is not False for role in roles):
        return False
    return not all(map(knowledge.stays_named, roles))


def closure(
    starts: Set[Node] | None, edges_from: Callable[[Set[Node] | None], Iterable[Row]]
) -> Iterator[tuple[Node, Set[Node]]]:
    """Each start with the nodes that one step or more leads to. None starts everywhere."""
    successors: dict[Node, list[Node]] = {}
    frontier, visited, rounds = starts, set[Node](), 0
    while frontier and rounds < THRESHOLDS.path_rounds:
        found = grouped((start, end) for start, end in edges_from(frontier))
        successors |= found
        visited |= frontier
        frontier, rounds = set().union(*found.values()) - visited, rounds + 1
    if frontier is None or frontier:
        successors = grouped((start, end) for start, end in edges_from(None))
    for start in successors if starts is None else starts:
        yield start, reachable(successors.get(start, ()), lambda node: successors.get(node, ()))
