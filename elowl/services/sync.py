"""`sync_reasoner`, which stands in for owlready2's function of that name."""

from collections.abc import Sequence, Set
from functools import cache

from elowl.engines import Row
from elowl.knowledge.base import Knowledge
from elowl.knowledge.closure import X, Y, pairs_query
from elowl.model.ids import (
    BOTTOM_DATA_PROPERTY,
    BOTTOM_OBJECT_PROPERTY,
    NOTHING,
    THING,
    TOP_DATA_PROPERTY,
    TOP_OBJECT_PROPERTY,
    Node,
    Role,
    is_literal,
)
from elowl.model.queries import ConjunctiveQuery, RoleAtom
from elowl.services import classes, individuals, properties
from elowl.services.inquiry import Inquiry
from elowl.session import Session
from elowl.store.dataset import open_dataset
from elowl.store.inferences import Inferences, Target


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
            inquiry, found = Inquiry(session), Inferences()
            _classify(inquiry, found)
            _classify_properties(inquiry, found)
            if nodes := individuals.named_individuals(inquiry):
                _realize(inquiry, nodes, found)
                objects = infer_property_values or infer_super_property_values
                wanted = {False: objects, True: infer_data_property_values}
                roles = sorted(role for role in inquiry.properties if wanted[inquiry.is_data(role)])
                _relate(inquiry, roles, found, specific=not infer_super_property_values)
            inquiry.caveats()
            write = target.prepare(found, session.store)
    finally:
        session.close()
    write(bool(debug))


def _classify(inquiry: Inquiry, found: Inferences) -> None:
    hierarchy = classes.taxonomy(inquiry, inquiry.classes)
    for concept in inquiry.classes - {THING, NOTHING}:
        if NOTHING in hierarchy.above[concept]:
            found.classes.equivalents[concept] = {NOTHING}
        else:
            found.classes.equivalents[concept] = hierarchy.equivalents(concept) - {concept}
            found.classes.parents[concept] = hierarchy.parents(concept) - {THING}


def _classify_properties(inquiry: Inquiry, found: Inferences) -> None:
    """A property that nothing can have is left where it is, because it would be below all."""
    for top, bottom in (
        (TOP_OBJECT_PROPERTY, BOTTOM_OBJECT_PROPERTY),
        (TOP_DATA_PROPERTY, BOTTOM_DATA_PROPERTY),
    ):
        hierarchy = properties.hierarchy_around(inquiry, top)
        for role in properties.named(hierarchy.above.keys() - hierarchy.equivalents(bottom)):
            found.properties.equivalents[role] = properties.named(hierarchy.equivalents(role)) - {role}
            found.properties.parents[role] = properties.named(hierarchy.parents(role))


def _realize(inquiry: Inquiry, nodes: Set[Node], found: Inferences) -> None:
    for node, types in individuals.types(inquiry, nodes, direct=True).items():
        found.individuals.parents[node] = types - {THING}


def _relate(inquiry: Inquiry, roles: Sequence[Role], found: Inferences, *, specific: bool) -> None:
    """The doubts are those of one query about all the roles, which is never evaluated."""
    knowledge = inquiry.knowledge
    state = knowledge.state
    if roles:
        query = ConjunctiveQuery((X, Y), tuple(RoleAtom(role, X, Y) for role in roles))
        inquiry.doubt(knowledge.doubts(state.rewriting(query)))
    below, named = knowledge.theory.roles.below, frozenset(roles)

    @cache
    def asserted(role: Role) -> Set[Row]:
        return {(start, end) for start, _, end in inquiry.session.store.facts.edges(frozenset({role}))}

    @cache
    def inferred(role: Role) -> Set[Row]:
        universal = not below(role).isdisjoint((TOP_OBJECT_PROPERTY, -TOP_OBJECT_PROPERTY))
        if _is_only_asserted(knowledge, role) or not (universal or state.may_relate(role)):
            return set()
        return knowledge.spelt_out(state.rows(state.rewriting(pairs_query(role)))) - asserted(role)

    for role in roles:
        pairs = inferred(role)
        if pairs and specific and not inquiry.is_data(role):
            for sub in (sub for sub in below(role) & named if role not in below(sub)):
                pairs = pairs - asserted(sub) - inferred(sub)
        for start, end in pairs:
            if is_literal(end):
                found.values.append((start, role, knowledge.theory.terms.literal(end)))
            else:
                found.edges.append((start, role, end))


def _is_only_asserted(knowledge: Knowledge, role: Role) -> bool:
    """True only if nothing can give the role a pair that the store does not have."""
    theory = knowledge.theory
    return (
        theory.roles.crossed(role) == {role}
        and theory.roles.is_simple(role)
        and not (theory.roles.irregular or knowledge.state.equality or role in theory.loops_by_role)
        and theory.pointing.isdisjoint((role, -role))
    )
