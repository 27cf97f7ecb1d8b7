"""`sync_reasoner`, which stands in for owlready2's function of that name."""

from collections.abc import Sequence, Set
from functools import cache

from elowl.model import ids
from elowl.model.ids import NOTHING, THING, Node, Role, is_literal
from elowl.model.queries import Row
from elowl.services import classes, individuals, properties
from elowl.services.call import ServiceCall
from elowl.session import Session
from elowl.store.building.dataset import open_dataset
from elowl.store.objects.inferences import Inferences, Target


def sync_reasoner(
    x: object = None,
    *,
    infer_property_values: bool = False,
    infer_data_property_values: bool = False,
    infer_super_property_values: bool = False,
    debug: int = 0,
    keep_tmp_file: bool = False,
    ignore_unsupported_datatypes: bool = False,
) -> None:
    """Write the class and property hierarchies and each individual's classes into an owlready2 World.

    The inferences go to the ontology of the enclosing `with` block, or else to `x` if it is an Ontology, or
    else to http://inferrences/. Loaded objects are re-parented. An inconsistent World is left as it is, and
    raises InconsistentOntologyError.

    Args:
        x: a World; an Ontology, for its whole World; a list of Ontologies; or None, for the default World.
        infer_property_values: also write the values of object properties, under the most specific ones.
        infer_data_property_values: also write the values of data properties.
        infer_super_property_values: like infer_property_values, but under every property that has the value.
        debug: if true, list the changes to loaded objects on standard error.
        keep_tmp_file, ignore_unsupported_datatypes: owlready2's options. They have no effect.
    """
    target = Target(x)
    dataset = open_dataset(target.sources, ignore_missing_imports=True)
    try:
        session = Session(dataset, "prolog", None, assume_consistent=False, timeout=None)
    except BaseException:
        dataset.close()
        raise
    try:
        with session.call():
            call, found = ServiceCall(session), Inferences()
            _classify(call, found)
            _classify_properties(call, found)
            if nodes := call.knowledge.individuals():
                _realize(call, nodes, found)
                objects = infer_property_values or infer_super_property_values
                wanted = {False: objects, True: infer_data_property_values}
                roles = sorted(role for role in call.knowledge.properties if wanted[call.is_data(role)])
                _relate(call, roles, found, specific=not infer_super_property_values)
            call.caveats()
            write = target.prepare(found, dataset, session.store.entities)
    finally:
        session.close()
    write(bool(debug))


def _classify(call: ServiceCall, found: Inferences) -> None:
    hierarchy = classes.taxonomy(call, call.knowledge.classes)
    for concept in call.knowledge.classes - {THING, NOTHING}:
        if NOTHING in hierarchy.above[concept]:
            found.classes.equivalents[concept] = {NOTHING}
        else:
            found.classes.equivalents[concept] = hierarchy.equivalents(concept) - {concept}
            found.classes.parents[concept] = hierarchy.parents(concept) - {THING}


def _classify_properties(call: ServiceCall, found: Inferences) -> None:
    """A property that nothing can have is left where it is, because it would be below all."""
    for top, bottom in (
        (ids.TOP_OBJECT_PROPERTY, ids.BOTTOM_OBJECT_PROPERTY),
        (ids.TOP_DATA_PROPERTY, ids.BOTTOM_DATA_PROPERTY),
    ):
        hierarchy = properties.hierarchy_around(call, top)
        for role in properties.named(hierarchy.above.keys() - hierarchy.equivalents(bottom)):
            found.properties.equivalents[role] = properties.named(hierarchy.equivalents(role)) - {role}
            found.properties.parents[role] = properties.named(hierarchy.parents(role))


def _realize(call: ServiceCall, nodes: Set[Node], found: Inferences) -> None:
    for node, types in individuals.types(call, nodes, direct=True).items():
        found.individuals.parents[node] = types - {THING}


def _relate(call: ServiceCall, roles: Sequence[Role], found: Inferences, *, specific: bool) -> None:
    """With `specific`, an object property is left out where one below it has the same pair."""
    knowledge = call.knowledge
    inferred = call.take(knowledge.inferred_pairs(roles))
    below, named = knowledge.theory.roles.below, frozenset(roles)

    @cache
    def asserted(role: Role) -> Set[Row]:
        return {(start, end) for start, _, end in call.session.store.facts.edges(frozenset({role}))}

    for role in roles:
        pairs = inferred[role]
        if pairs and specific and not call.is_data(role):
            for sub in (sub for sub in below(role) & named if role not in below(sub)):
                pairs = pairs - asserted(sub) - inferred[sub]
        for start, end in pairs:
            if is_literal(end):
                found.values.append((start, role, knowledge.theory.terms.literal(end)))
            else:
                found.edges.append((start, role, end))
