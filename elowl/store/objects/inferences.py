"""Writes inferences into a user's World, where and how owlready2's own reasoners would."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any, Final

import owlready2
from owlready2 import base, reasoning
from owlready2.namespace import CURRENT_NAMESPACES

from elowl.errors import ElowlError, LoadError
from elowl.helpers.memo import Memo
from elowl.model.expressions import Literal
from elowl.model.ids import BUILT_IN_IRIS, Node, Role
from elowl.model.values import to_python
from elowl.store.building.dataset import Dataset
from elowl.store.triple_tables import GIVEN, packed

_Lookup = Callable[[Iterable[int]], dict[int, object]]
_PYTHON_TYPES: Final = {
    "class": owlready2.ThingClass,
    "property": owlready2.PropertyClass,
    "individual": owlready2.Thing,
}


@dataclass(frozen=True)
class Placements:
    """The direct parents and the equivalents of the entities of one kind, under owlready2's name for it."""

    kind: str
    parents: dict[int, Set[int]] = field(default_factory=dict)
    equivalents: dict[int, Set[int]] = field(default_factory=dict)


@dataclass(frozen=True)
class Inferences:
    """All that is to be written. `edges` and `values` hold only what is not asserted."""

    classes: Placements = field(default_factory=lambda: Placements("class"))
    properties: Placements = field(default_factory=lambda: Placements("property"))
    individuals: Placements = field(default_factory=lambda: Placements("individual"))
    edges: list[tuple[Node, Role, Node]] = field(default_factory=list)
    values: list[tuple[Node, Role, Literal]] = field(default_factory=list)

    @property
    def placements(self) -> tuple[Placements, ...]:
        return self.classes, self.properties, self.individuals


class Target:
    """What the argument of `sync_reasoner` says: the sources to reason over, and where inferences go."""

    def __init__(self, x: Any, *, block_first: bool) -> None:
        """With `block_first`, a `with` block has the say on where they go, even if `x` is an Ontology."""
        self.sources: list[Any]
        if x is None or isinstance(x, owlready2.World | owlready2.Ontology):
            self.sources = [owlready2.default_world if x is None else x.world]
        elif isinstance(x, list | tuple) and x and all(isinstance(each, owlready2.Ontology) for each in x):
            self.sources = list(x)
        else:
            raise LoadError(f"sync_reasoner takes a World, an Ontology or a list of Ontologies, not {x!r}")
        self._world = self.sources[0].world
        self._ontology = x if isinstance(x, owlready2.Ontology) else None
        if any(source.world is not self._world for source in self.sources):
            raise LoadError("the ontologies given to sync_reasoner belong to different Worlds")
        if (enclosing := CURRENT_NAMESPACES.get()) and (block_first or self._ontology is None):
            self._ontology = enclosing[-1].ontology
            if self._ontology.world is not self._world:
                raise LoadError(
                    f"sync_reasoner is called in the `with` block of {self._ontology.base_iri}, which "
                    "is not in the World to reason over; pass that ontology or its World"
                )

    def prepare(self, found: Inferences, dataset: Dataset, entities: _Lookup) -> Callable[[bool], None]:
        """Read all that the writing needs, so that it can wait until the store has stopped watching."""
        world = self._world
        storid = _numbering(world, dataset)
        held: dict[int, object] = {}
        while needed := set(self._neighbours_of_loaded(found, storid)) - held.keys():
            held |= dict.fromkeys(needed) | entities(needed)
        roles = entities({role for _, role, _ in (*found.edges, *found.values)})

        def write(debug: bool) -> None:
            with _all_or_nothing(world):
                ontology = self._ontology or world.get_ontology(reasoning._INFERRENCES_ONTOLOGY)
                _insert_triples(ontology, found, storid, roles)
                _insert_values(ontology, found, storid)
            with ontology:
                for placements in found.placements:
                    _reparent(ontology, placements, storid, held, debug)
            for start, role, end in found.edges:
                _forget_value(world, storid(start), roles[role])
                _forget_value(world, storid(end), getattr(roles[role], "_inverse_property", None))
            for start, role, _ in found.values:
                _forget_value(world, storid(start), roles[role])

        return write

    def _neighbours_of_loaded(self, found: Inferences, storid: Callable[[int], int]) -> Iterator[int]:
        """The entities that a loaded object will refer to. owlready2 cannot load all of them by itself."""
        loaded = set(self._world._entities.keys())
        for placements in found.placements:
            for table in (placements.parents, placements.equivalents):
                for symbol, others in table.items():
                    if storid(symbol) in loaded:
                        yield from others


def _numbering(world: Any, dataset: Dataset) -> Callable[[int], int]:
    """The World's id for each of elowl's. They differ only if the World was copied to add an import."""
    known = {
        symbol: base._universal_iri_2_abbrev[iri]
        for symbol, iri in BUILT_IN_IRIS.items()
        if iri in base._universal_iri_2_abbrev
    }
    if dataset.live:
        return lambda symbol: known.get(symbol, symbol)
    iris = dict(dataset.db.execute("SELECT storid, iri FROM resources"))

    storids = Memo[int, int](lambda symbol: world._abbreviate(iris[symbol]))
    storids.update(known)
    return storids.__getitem__


@contextmanager
def _all_or_nothing(world: Any) -> Iterator[None]:
    graph = world.graph
    try:
        with ExitStack() as stack:
            graph.acquire_write_lock()
            stack.callback(graph.release_write_lock)
            graph.execute("SAVEPOINT elowl_inferences")
            stack.callback(graph.execute, "RELEASE elowl_inferences")
            try:
                yield
            except BaseException:
                graph.execute("ROLLBACK TO elowl_inferences")
                raise
    except sqlite3.Error as error:
        raise ElowlError(f"the inferences cannot be written to the World: {error}") from None


def _insert_triples(
    ontology: Any, found: Inferences, storid: Callable[[int], int], roles: Mapping[int, object]
) -> None:
    """Leave out what any ontology has, and an edge that owlready2 already shows through its inverse."""
    triples = [(storid(s), storid(role), storid(o)) for s, role, o in found.edges]
    for placements in found.placements:
        for predicate, table in (
            (reasoning._TYPE_2_IS_A[placements.kind], placements.parents),
            (reasoning._TYPE_2_EQUIVALENT_TO[placements.kind], placements.equivalents),
        ):
            triples += [(storid(s), predicate, storid(o)) for s, others in table.items() for o in others]
    inverses = {storid(role): getattr(entity, "_inverse_storid", 0) for role, entity in roles.items()}
    predicates = {*(p for _, p, _ in triples), *inverses.values()}
    graph = ontology.world.graph
    stored = set(graph.execute(f"SELECT s, p, o FROM objs WHERE +p IN {GIVEN}", (packed(predicates),)))
    new = [
        (s, p, o) for s, p, o in triples if (s, p, o) not in stored and (o, inverses.get(p), s) not in stored
    ]
    _insert(ontology, "objs VALUES (?, ?, ?, ?)", sorted(new))


def _insert_values(ontology: Any, found: Inferences, storid: Callable[[int], int]) -> None:
    rows = []
    for start, role, literal in found.values:
        value: Any = to_python(literal)
        is_number = type(value) in (int, float) and abs(value) < 1 << 63
        datatype = f"@{literal.language}" if literal.language else ontology._abbreviate(literal.datatype)
        rows.append((storid(start), storid(role), value if is_number else literal.lexical, datatype))
    _insert(ontology, "datas VALUES (?, ?, ?, ?, ?)", rows)


def _insert(ontology: Any, table: str, rows: Iterable[tuple[object, ...]]) -> None:
    context = ontology.graph.c
    ontology.world.graph.db.executemany(f"INSERT OR IGNORE INTO {table}", ((context, *row) for row in rows))


def _reparent(
    ontology: Any,
    placements: Placements,
    storid: Callable[[int], int],
    held: Mapping[int, object],
    debug: bool,
) -> None:
    """Update the loaded objects, but for a punned name that is loaded as something of another kind."""
    world, kind = ontology.world, placements.kind
    own_type = _PYTHON_TYPES[kind]
    parent_type = owlready2.ThingClass if kind == "individual" else own_type

    def of_loaded(table: Mapping[int, Set[int]]) -> dict[int, list[int]]:
        return {
            storid(symbol): [storid(other) for other in sorted(others)]
            for symbol, others in table.items()
            if others
            and symbol not in BUILT_IN_IRIS  # owlready2 shares these objects between all Worlds.
            and isinstance(world._entities.get(storid(symbol)), own_type)
            and all(isinstance(held.get(other), parent_type) for other in others)
        }

    parents, equivalents = of_loaded(placements.parents), of_loaded(placements.equivalents)
    kinds = dict.fromkeys((*parents, *equivalents), kind)
    reasoning._apply_reasoning_results(world, ontology, debug, {}, equivalents, kinds)
    for entity in map(world._entities.get, equivalents):
        entity.equivalent_to._indirect = None  # owlready2 leaves this cache stale.
    reasoning._apply_reasoning_results(world, ontology, debug, parents, {}, kinds)


def _forget_value(world: Any, storid: int, prop: Any) -> None:
    """Drop the value that a loaded individual has cached, so that it is read again."""
    individual = world._entities.get(storid)
    if prop is not None and isinstance(individual, owlready2.Thing):
        vars(individual).pop(getattr(prop, "_python_name", None), None)
