"""The classes, property values and other names of individuals."""

from collections.abc import Collection, Mapping, Set

from elowl.errors import QueryError
from elowl.model.expressions import ClassExpression
from elowl.model.ids import THING, Concept, Node, Role, is_blank, is_literal
from elowl.model.queries import ConjunctiveQuery, Y, edge_atom
from elowl.services import classes
from elowl.services.call import ServiceCall
from elowl.syntax.class_queries import class_query
from elowl.syntax.reader import Reader


def types(call: ServiceCall, nodes: Collection[Node], direct: bool) -> Mapping[Node, Set[Concept]]:
    """The named classes of each individual. Those with the same classes share one set."""
    return shown_types(call, call.take(call.knowledge.types(nodes)), direct)


def shown_types(
    call: ServiceCall, known: Mapping[Node, Set[Concept]], direct: bool
) -> Mapping[Node, Set[Concept]]:
    """The known classes of each individual with owl:Thing, or with `direct` only the lowest of them."""
    found = {node: frozenset(kind) for node, kind in known.items()}
    shown: dict[frozenset[Concept], Set[Concept]] = {kind: kind | {THING} for kind in set(found.values())}
    if direct:
        hierarchy = classes.taxonomy(call, set().union(*shown.values()))
        shown = {kind: hierarchy.lowest(concepts) for kind, concepts in shown.items()}
    return {node: shown[kind] for node, kind in found.items()}


def instances(call: ServiceCall, expression: ClassExpression, direct: bool) -> Set[Node]:
    query = class_query(expression, Reader("", call.session.names))
    nodes = {node for (node,) in call.take(call.knowledge.answers(query.branches))}
    if not (direct and nodes):
        return nodes
    found = types(call, nodes, direct=False)
    lower = classes.strictly_included(call, expression, set().union(*found.values()))
    return {node for node in nodes if lower.isdisjoint(found[node])}


def values(call: ServiceCall, node: Node, role: Role, *, data: bool) -> Set[Node]:
    """The individuals, or with `data` the values, that an individual has for a property."""
    names = call.session.names
    if names.takes_literals(role) is (not data):
        kind, method = ("an object", "object") if data else ("a data", "data")
        raise QueryError(f"{names.display(abs(role))} is {kind} property; use {method}_property_values")
    found = call.take(call.knowledge.answers([ConjunctiveQuery((Y,), (edge_atom(role, node, Y),))]))
    return {value for (value,) in found if is_literal(value) == data}


def same_individuals(call: ServiceCall, node: Node) -> Set[Node]:
    return {node, *(other for other in call.take(call.knowledge.equal(node)) if not is_blank(other))}
