"""`sync_reasoner` and its two variants, which stand in for owlready2's functions of those names."""

from collections.abc import Mapping, Sequence, Set
from functools import cache

from elowl.model.expressions import Literal
from elowl.model.ids import NOTHING, THING, Node, Role, is_literal, top_and_bottom
from elowl.model.queries import Row
from elowl.services import classes, individuals, properties
from elowl.services.call import ServiceCall
from elowl.session import Session, check_effort
from elowl.store.building.dataset import open_dataset
from elowl.store.objects.inferences import Inferences, Target


def sync_reasoner(
    x: object = None,
    infer_property_values: bool = False,
    debug: int = 0,
    keep_tmp_file: bool = False,
    ignore_unsupported_datatypes: bool = False,
    *,
    infer_data_property_values: bool = False,
    infer_super_property_values: bool = False,
    effort: float = 1,
) -> None:
    """Write the class and property hierarchies and each individual's classes into an owlready2 World.

    The inferences go to the ontology of the enclosing `with` block, or else to `x` if it is an Ontology, or
    else to http://inferrences/. Loaded objects are re-parented. An inconsistent World is left as it is, and
    raises InconsistentOntologyError.

    Args:
        x: a World; an Ontology, for its whole World; a list of Ontologies; or None, for the default World.
        infer_property_values: also write the values of object properties, under the most specific ones.
        debug: if true, list the changes to loaded objects on standard error.
        keep_tmp_file, ignore_unsupported_datatypes: owlready2's options. They have no effect.
        infer_data_property_values: also write the values of data properties.
        infer_super_property_values: like infer_property_values, but under every property that has the value.
        effort: a multiple of the budget for reasoning by cases, as for a Reasoner.
    """
    target = Target(x, block_first=True)
    objects = infer_property_values or infer_super_property_values
    specific = not infer_super_property_values
    _sync(target, debug, effort, objects=objects, data=infer_data_property_values, specific=specific)


def sync_reasoner_hermit(
    x: object = None,
    infer_property_values: bool = False,
    debug: int = 1,
    keep_tmp_file: bool = False,
    ignore_unsupported_datatypes: bool = False,
    *,
    effort: float = 1,
) -> None:
    """`sync_reasoner` with the arguments and defaults of `owlready2.sync_reasoner_hermit`.

    As there, an Ontology given as `x` gets the inferences even inside another's `with` block.
    """
    target = Target(x, block_first=False)
    _sync(target, debug, effort, objects=infer_property_values, data=False, specific=True)


def sync_reasoner_pellet(
    x: object = None,
    infer_property_values: bool = False,
    infer_data_property_values: bool = False,
    debug: int = 1,
    keep_tmp_file: bool = False,
    *,
    effort: float = 1,
) -> None:
    """`sync_reasoner` with the arguments and defaults of `owlready2.sync_reasoner_pellet`.

    As there, a value is written under every property that has it, and an Ontology given as `x` gets the
    inferences even inside another's `with` block.
    """
    target = Target(x, block_first=False)
    _sync(
        target, debug, effort, objects=infer_property_values, data=infer_data_property_values, specific=False
    )


def _sync(target: Target, debug: int, effort: float, *, objects: bool, data: bool, specific: bool) -> None:
    """`objects` and `data` say which property values to write. `specific` is as for `_relate`."""
    check_effort(effort)
    dataset = open_dataset(target.sources, ignore_missing_imports=True)
    try:
        session = Session(dataset, "prolog", None, assume_consistent=False, timeout=None, effort=effort)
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
                wanted = {False: objects, True: data}
                roles = sorted(role for role in call.knowledge.properties if wanted[call.is_data(role)])
                _relate(call, roles, found, specific=specific)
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
    """The properties' places. An empty one becomes equivalent to the bottom property, and gets no parent."""
    for top, bottom in (top_and_bottom(data=False), top_and_bottom(data=True)):
        hierarchy = properties.hierarchy_around(call, top)
        empty = properties.named(hierarchy.equivalents(bottom))
        for role in (*empty, bottom):
            found.properties.equivalents[role] = {*empty, bottom} - {role}
        for role in properties.named(hierarchy.above.keys() - empty):
            found.properties.equivalents[role] = properties.named(hierarchy.equivalents(role)) - {role}
            found.properties.parents[role] = properties.named(hierarchy.parents(role))


def _realize(call: ServiceCall, nodes: Set[Node], found: Inferences) -> None:
    for node, types in individuals.types(call, nodes, direct=True).items():
        found.individuals.parents[node] = types - {THING}


def _relate(call: ServiceCall, roles: Sequence[Role], found: Inferences, *, specific: bool) -> None:
    """With `specific`, an object property is left out where one below it has the same pair."""
    knowledge = call.knowledge
    inferred = call.take(knowledge.inferred_pairs(roles))
    below, named = knowledge.stated_subproperties, frozenset(roles)
    store = call.session.store
    given = store.given_values() | store.terms.computed if any(map(call.is_data, roles)) else {}

    @cache
    def asserted(role: Role) -> Set[Row]:
        return {(start, end) for start, _, end in store.facts.edges(frozenset({role}))}

    for role in roles:
        pairs = inferred[role]
        if pairs and specific and not call.is_data(role):
            for sub in (sub for sub in below(role) & named if role not in below(sub)):
                pairs = pairs - asserted(sub) - inferred[sub]
        for start, end in pairs:
            if is_literal(end):
                found.values.append((start, role, _spelling(call, given, start, role, end)))
            else:
                found.edges.append((start, role, end))


def _spelling(
    call: ServiceCall, given: Mapping[tuple[Role, Node], Literal], subject: Node, role: Role, value: Node
) -> Literal:
    """The literal to write for a value, which decides whether Python reads 3 or 3.0.

    It is spelt as in the assertion, axiom or rule that it comes from.
    """
    store, below = call.session.store, call.knowledge.stated_subproperties(role)
    stated = store.facts.spellings(subject, value) if value in store.terms.spellings else {}
    for sub in (role, *sorted(below)):
        if found := stated.get(sub) or given.get((sub, value)):
            return found
    return next(iter(stated.values()), store.terms.literal(value))
