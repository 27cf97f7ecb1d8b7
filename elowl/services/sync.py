"""`sync_reasoner`, which stands in for owlready2's function of that name."""

from elowl.knowledge.closure import pairs_query
from elowl.model.ids import (
    BOTTOM_DATA_PROPERTY,
    BOTTOM_OBJECT_PROPERTY,
    NOTHING,
    THING,
    TOP_DATA_PROPERTY,
    TOP_OBJECT_PROPERTY,
    Role,
    is_literal,
)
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
        infer_property_values: also write the values of object properties.
        infer_data_property_values: also write the values of data properties.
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
            for node, types in individuals.types(
                inquiry, individuals.named_individuals(inquiry), True
            ).items():
                if types != {THING}:
                    found.individuals.parents[node] = types - {THING}
            for role in sorted(inquiry.properties):
                if infer_data_property_values if inquiry.is_data(role) else infer_property_values:
                    _relate(inquiry, role, found)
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
            found.classes.parents[concept] = hierarchy.parents(concept) - hierarchy.above[THING]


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


def _relate(inquiry: Inquiry, role: Role, found: Inferences) -> None:
    knowledge = inquiry.knowledge
    theory, query = knowledge.theory, pairs_query(role)
    only_asserted = (
        theory.roles.crossed(role) == {role}
        and theory.roles.is_simple(role)
        and not (theory.roles.irregular or knowledge.state.equality or role in theory.loops_by_role)
        and theory.pointing.isdisjoint((role, -role))
    )
    if only_asserted:
        inquiry.doubt(knowledge.doubts(knowledge.state.rewriting(query)))
        return
    asserted = {(start, end) for start, _, end in inquiry.session.store.facts.edges(frozenset({role}))}
    for start, end in individuals.rows(inquiry, [query]) - asserted:
        if is_literal(end):
            found.values.append((start, role, theory.terms.literal(end)))
        else:
            found.edges.append((start, role, end))
