"""Makes a World's Python objects show what an update has written to its quadstore."""

import io
from contextlib import redirect_stderr, suppress
from typing import Any, Final

import owlready2
from owlready2.base import LOADING, rdf_type, rdfs_subclassof, rdfs_subpropertyof

from elowl.store.building.contexts import ANONYMOUS, Context
from elowl.store.building.private_world import PROPERTY_KINDS, outside_namespaces
from elowl.store.building.quadstore import RESERVED_IDS
from elowl.store.entity_loader import load_entity
from elowl.updates.editor import Editor

_CACHES: Final = ("_equivalent_to", "_domain", "_range", "_property_chain")


def current_ontology(world: Any) -> Any:
    """The ontology of the caller's `with ontology:` block, if that is one of this World."""
    blocks = owlready2.namespace.CURRENT_NAMESPACES.get()
    return blocks[-1].ontology if blocks and blocks[-1].world is world else None


def show_edits(world: Any, editor: Editor) -> None:
    """Bring the loaded objects up to date. The others are read from the quadstore when they are made."""
    # owlready2 remarks on each pun and cycle.
    with redirect_stderr(io.StringIO()), outside_namespaces(), LOADING:
        for context in editor.dropped:
            _forget_ontology(world, context)
        for context in editor.made:
            if world.graph.execute("SELECT 1 FROM ontologies WHERE iri = ?", (context.ontology,)).fetchone():
                world.get_ontology(context.ontology).loaded = True
        for storid in editor.touched:
            entity = world._entities.get(storid)
            if entity is not None and not 0 < storid <= RESERVED_IDS:
                # owlready2 has no object for a pun or a cycle of classes. The triples are there all the same.
                with suppress(TypeError, ValueError, AttributeError, RecursionError):
                    _reload(world, entity)
        for kind in editor.touched.intersection(PROPERTY_KINDS):
            # Attribute access knows only the properties that have been made.
            for storid in editor.touched.intersection(world._get_obj_triples_po_s(rdf_type, kind)):
                with suppress(TypeError, ValueError, AttributeError, RecursionError):
                    world._get_by_storid(storid)


def _forget_ontology(world: Any, context: Context) -> None:
    """The objects that were first met in it move to the anonymous ontology, where their next edits go."""
    ontology = world.ontologies.pop(context.ontology, None)
    if ontology is None:
        return
    world.graph.c_2_onto.pop(context.number, None)
    world.graph.onto_2_subgraph.pop(ontology, None)
    for namespace in list(ontology._namespaces.values()):
        namespace.ontology = world.get_ontology(ANONYMOUS)


def _reload(world: Any, entity: Any) -> None:
    is_type = isinstance(entity, type)
    forget = type.__delattr__ if is_type else object.__delattr__
    for name in list(vars(entity)):
        if name in _CACHES:
            (type.__setattr__ if is_type else object.__setattr__)(entity, name, None)
        # A class keeps an annotation under a name with two underscores, so that it is not inherited.
        elif name.removeprefix("__" if is_type else "INVERSE_") in world._props and (
            name.startswith("__") or not is_type
        ):
            forget(entity, name)
    if not isinstance(entity, owlready2.PropertyClass):
        entity.is_a = _parents(world, entity, rdfs_subclassof if is_type else rdf_type, owlready2.Thing) or [
            owlready2.Thing
        ]
    else:
        base = next(each for each in entity.__mro__ if each.storid in PROPERTY_KINDS)
        kinds = map(world._entities.get, world._get_obj_triples_sp_o(entity.storid, rdf_type))
        built_in = [kind for kind in kinds if isinstance(kind, owlready2.PropertyClass)]
        entity.is_a = [*(built_in or [base]), *_parents(world, entity, rdfs_subpropertyof, base)]
        if base is owlready2.ObjectProperty:
            entity._define_inverse_property()
    if not (world._has_obj_triple_spo(entity.storid) or world._has_obj_triple_spo(None, None, entity.storid)):
        del world._entities[entity.storid]


def _parents(world: Any, entity: Any, predicate: int, base: Any) -> list[Any]:
    """The classes of an individual, or what a class or a property is below."""
    found = (
        world._parse_bnode(o) if o < 0 else load_entity(world, o, world._unabbreviate(o), base)
        for o in dict.fromkeys(world._get_obj_triples_sp_o(entity.storid, predicate))
        if o != entity.storid and not 0 < o <= RESERVED_IDS
    )
    return [parent for parent in found if parent is not None]
