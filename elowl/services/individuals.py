"""The classes, property values and other names of individuals."""

from collections.abc import Collection, Iterable, Mapping, Set

from elowl.engines import Row
from elowl.errors import QueryError
from elowl.knowledge.answering import answers
from elowl.knowledge.closure import Y
from elowl.knowledge.consistency import IMPOSSIBLE
from elowl.model.expressions import ClassExpression
from elowl.model.ids import THING, Concept, Node, Role, is_blank, is_literal
from elowl.model.queries import ConjunctiveQuery, RoleAtom, Term
from elowl.services import classes
from elowl.services.inquiry import Inquiry
from elowl.syntax.class_queries import class_query
from elowl.syntax.reader import Reader


def named_individuals(inquiry: Inquiry) -> set[Node]:
    return {node for node in inquiry.knowledge.facts.individuals() if not is_blank(node)}


def types(inquiry: Inquiry, nodes: Collection[Node], direct: bool) -> Mapping[Node, Set[Concept]]:
    """The named classes of each individual. Those with the same classes share one set."""
    state, rewriting = inquiry.knowledge.state, classes.all_classes(inquiry)
    one = state.equality.representative
    derived = state.types(rewriting, set(map(one, nodes)))
    found = {node: frozenset(derived[one(node)]) for node in nodes}
    inquiry.doubt(inquiry.knowledge.doubts(rewriting))
    shown: dict[frozenset[Concept], Set[Concept]] = {kind: kind | {THING} for kind in set(found.values())}
    if direct:
        hierarchy = classes.taxonomy(inquiry, set().union(*shown.values()))
        shown = {kind: hierarchy.lowest(concepts) for kind, concepts in shown.items()}
    return {node: shown[kind] for node, kind in found.items()}


def instances(inquiry: Inquiry, expression: ClassExpression, direct: bool) -> Set[Node]:
    query = class_query(expression, Reader("", inquiry.session.names))
    nodes = {node for (node,) in rows(inquiry, query.branches)}
    if not (direct and nodes):
        return nodes
    found = types(inquiry, nodes, direct=False)
    lower = classes.strictly_included(inquiry, expression, set().union(*found.values()))
    return {node for node in nodes if lower.isdisjoint(found[node])}


def values(inquiry: Inquiry, node: Node, role: Role, *, data: bool) -> Set[Node]:
    """The individuals, or with `data` the values, that an individual has for a property."""
    names = inquiry.session.names
    if names.takes_literals(role) is (not data):
        kind, method = ("an object", "object") if data else ("a data", "data")
        raise QueryError(f"{names.display(abs(role))} is {kind} property; use {method}_property_values")
    found = rows(inquiry, [ConjunctiveQuery((Y,), (edge(role, node, Y),))])
    return {value for (value,) in found if is_literal(value) == data}


def same_individuals(inquiry: Inquiry, node: Node) -> Set[Node]:
    knowledge = inquiry.knowledge
    inquiry.doubt(knowledge.doubts(knowledge.state.rewriting(IMPOSSIBLE)))
    return {node, *(other for other in knowledge.state.equality.members(node) if not is_blank(other))}


def edge(role: Role, start: Term, end: Term) -> RoleAtom:
    return RoleAtom(role, start, end) if role > 0 else RoleAtom(-role, end, start)


def rows(inquiry: Inquiry, branches: Iterable[ConjunctiveQuery]) -> Set[Row]:
    found = answers(inquiry.knowledge, branches)
    inquiry.doubt(found.doubts)
    return found.rows
