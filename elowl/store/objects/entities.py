"""Gives the owlready2 objects and the Python values for ids."""

import io
from collections.abc import Callable, Iterable
from contextlib import redirect_stderr
from typing import Any
from weakref import WeakValueDictionary

import owlready2

from elowl.model import ids
from elowl.model.expressions import Literal
from elowl.model.terms import Terms
from elowl.model.values import Text, to_python, value_of
from elowl.store.assertions.usage import StoredNames
from elowl.store.building.dataset import Backing
from elowl.store.entity_loader import load_entity, make_entity


def python_value(literal: Literal) -> object:
    match value_of(literal):
        case (_, Text(text, language)) if language:
            return owlready2.locstr(text, language)
    return to_python(literal)


class Entities:
    """The objects of one quadstore. Where the user's World has one, that is the one returned."""

    def __init__(self, backing: Backing, terms: Terms, signature: Callable[[], StoredNames]) -> None:
        self._backing = backing
        self._terms = terms
        self._signature = signature
        self._unstored: WeakValueDictionary[str, Any] = WeakValueDictionary()

    def get(self, symbols: Iterable[int]) -> dict[int, object]:
        """The objects for those ids that stand for one: not for generated names."""
        wanted = set(symbols)
        found: dict[int, object] = {ids.THING: owlready2.Thing, ids.NOTHING: owlready2.Nothing}
        found = {symbol: found[symbol] for symbol in wanted & found.keys()}
        found.update((n, python_value(self._terms.literal(n))) for n in wanted if ids.is_literal(n))
        iris = self._terms.iris(wanted - found.keys())
        iris.update((node, "") for node in wanted if -ids.MINTED < node < 0)
        if iris:
            signature = self._signature()
            with redirect_stderr(io.StringIO()):
                found.update((s, self._entity(s, iri, _base(s, signature))) for s, iri in iris.items())
        return found

    def _entity(self, symbol: int, iri: str, base: Any) -> Any:
        backing = self._backing
        world: Any = backing.user_world
        renumbered = world is not None and (world.graph.db is not backing.db or symbol >= ids.MINTED)
        if renumbered and iri and (storid := world._abbreviate(iri, False)):
            return load_entity(world, storid, iri, base)
        if symbol < ids.MINTED:
            return load_entity(backing.world, symbol, iri, base)
        entity = self._unstored.get(iri)
        if entity is None:
            world = backing.world if world is None else world
            entity = self._unstored[iri] = make_entity(world, symbol, iri, base, [])
        return entity


def _base(symbol: int, names: StoredNames) -> Any:
    """The owlready2 class that an entity derives from, or None for an individual."""
    if symbol in names.classes:
        return owlready2.Thing
    if symbol in names.object_properties or symbol in (ids.TOP_OBJECT_PROPERTY, ids.BOTTOM_OBJECT_PROPERTY):
        return owlready2.ObjectProperty
    if symbol in names.data_properties or symbol in (ids.TOP_DATA_PROPERTY, ids.BOTTOM_DATA_PROPERTY):
        return owlready2.DataProperty
    return owlready2.AnnotationProperty if symbol in names.annotation_properties else None
