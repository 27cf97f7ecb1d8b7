"""Loads owlready2 entities without the writes, deep recursion and endless cycles of owlready2's loader."""

import io
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, suppress
from functools import partial
from typing import Any, Final, NamedTuple

import owlready2
from owlready2.base import LOADING, rdf_type, rdfs_subclassof, rdfs_subpropertyof
from owlready2.namespace import Namespace
from owlready2.util import CallbackList

_MAX_BASES: Final = 250
"""Python takes cubic time over a deep class hierarchy, so past this many ancestors only `is_a` goes on."""
_RESERVED: Final = 300
"""owlready2 keeps the ids up to here for its own vocabulary."""


class _Visit(NamedTuple):
    """An entity that waits for others to be loaded. An individual's `parents` are its classes."""

    storid: int
    base: Any
    parents: list[int]
    types: list[int]
    pending: Iterator[tuple[int, Any]]
    """The parents and types that are still to be looked at, each with its base."""

    @classmethod
    def of(cls, world: Any, storid: int, base: Any) -> "_Visit":
        def objects(predicate: int) -> list[int]:
            return [o for o in world._get_obj_triples_sp_o(storid, predicate) if not 0 < o <= _RESERVED]

        types = objects(rdf_type)
        parents = (
            []
            if base is None
            else objects(rdfs_subclassof if base is owlready2.Thing else rdfs_subpropertyof)
        )
        pending = [*((parent, base) for parent in parents), *((type_, owlready2.Thing) for type_ in types)]
        return cls(storid, base, types if base is None else parents, types, iter(pending))


def load_entity(world: Any, storid: int, iri: str, base: Any) -> Any:
    """Load an entity after all that it derives from, so that owlready2 never has to recurse.

    As in owlready2, the edge that would close a cycle is left out. owlready2 also loads the classes that a
    class or a property is an instance of, and on a cycle of those it never ends.
    """
    entity = world._entities.get(storid)
    if entity is not None:
        return entity
    loaded: dict[int, Any] = {}
    met = {storid}
    stack = [_Visit.of(world, storid, base)]
    while stack:
        visit = stack[-1]
        for node, node_base in visit.pending:
            if node < 0 or node in met:
                continue
            met.add(node)
            if (entity := world._entities.get(node)) is None:
                stack.append(_Visit.of(world, node, node_base))
                break
            loaded[node] = entity
        else:
            stack.pop()
            node_iri = iri if visit.storid == storid else world._unabbreviate(visit.storid)
            with _guarded(world):
                loaded[visit.storid] = _load_one(world, visit, node_iri, loaded)
    return loaded[storid]


def get_by_storid(
    world: Any, storid: int, full_iri: str | None = None, main_type: Any = None, *rest: Any, **options: Any
) -> Any:
    """`World._get_by_storid`, but an entity's types are loaded by `load_entity`."""
    if main_type is owlready2.ThingClass and storid > _RESERVED and storid not in world._entities:
        with redirect_stderr(io.StringIO()):
            return load_entity(world, storid, world._unabbreviate(storid), owlready2.Thing)
    return owlready2.World._get_by_storid(world, storid, full_iri, main_type, *rest, **options)


@contextmanager
def _guarded(world: Any) -> Iterator[None]:
    """Use `get_by_storid` for what owlready2 loads by itself, such as the property of a restriction."""
    guard = partial(get_by_storid, world)
    is_outermost = vars(world).setdefault("_get_by_storid", guard) is guard
    try:
        yield
    finally:
        if is_outermost:
            del world._get_by_storid


def _load_one(world: Any, visit: _Visit, iri: str, loaded: Mapping[int, Any]) -> Any:
    """An entity whose parents and types are loaded, but for those in a cycle with it."""
    storid, base = visit.storid, visit.base
    named = [loaded.get(parent) for parent in visit.parents if parent > 0]
    blanks = [parent for parent in visit.parents if parent < 0]
    classes = [parent for parent in named if isinstance(parent, type)]
    bases = [parent for parent in classes if len(parent.__mro__) < _MAX_BASES]
    is_plain = len(bases) == len(named) and all(type_ in loaded for type_ in visit.types if type_ > 0)
    # owlready2 would store a new IRI for one that has no namespace or no name.
    if is_plain and (storid < 0 or all(_split(iri))):
        with suppress(Exception):  # Puns and ill-formed expressions make it fail in many ways.
            owlready2.World._get_by_storid(
                world, storid, iri, owlready2.Thing if base is None else type(base)
            )
    entity = world._entities.get(storid)
    if entity is None:
        entity = world._entities[storid] = make_entity(world, storid, iri, base, bases)
        # The list's own methods would write to the store.
        if classes and isinstance(entity, owlready2.PropertyClass):
            list.extend(entity.is_a, [parent for parent in classes if parent not in entity.is_a])
        elif classes:
            list.__setitem__(entity.is_a, slice(None), classes)
        with suppress(Exception):
            list.extend(entity.is_a, filter(None, map(world._parse_bnode, blanks)))
    return entity


def _split(iri: str) -> tuple[str, str]:
    """An IRI's namespace and name, as owlready2 divides it."""
    prefix = re.match(r"(?s).*#|.*/|[^:]*:|", iri)
    assert prefix
    return prefix[0], iri[prefix.end() :]


def make_entity(world: Any, storid: int, iri: str, base: Any, parents: list[Any]) -> Any:
    """An entity that is made without a look at its triples. `base` is None for an individual."""
    prefix, name = _split(iri)
    row = world.graph.execute("SELECT c FROM objs WHERE s = ? LIMIT 1", (storid,)).fetchone()
    with LOADING:
        ontology = (
            world.graph.context_2_user_context(row[0]) if row else world.get_ontology("http://anonymous/")
        )
        if prefix:
            namespace = ontology.get_namespace(prefix)
        else:
            namespace = Namespace(None, "#")
            vars(namespace).update(_base_iri="", ontology=ontology, world=world)
        if base is not None:
            bases = tuple(parent for parent in parents if type(parent) is type(base)) or (base,)
            return type(base)(name, bases, {"namespace": namespace, "storid": storid})
    types = [parent for parent in parents if isinstance(parent, owlready2.ThingClass)] or [owlready2.Thing]
    individual = object.__new__(types[0])
    is_a = CallbackList(types, individual, owlready2.Thing._instance_is_a_changed)
    vars(individual).update(namespace=namespace, _name=name, storid=storid, is_a=is_a, _equivalent_to=None)
    return individual
