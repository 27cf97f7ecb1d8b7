"""The place of a class or a class expression in the class hierarchy."""

from collections.abc import Collection, Mapping, Set

from elowl.logic.hierarchy import Hierarchy, closed
from elowl.model.expressions import ClassExpression
from elowl.model.ids import NOTHING, Concept
from elowl.model.result import Result
from elowl.services.call import ServiceCall


def superclasses(call: ServiceCall, expression: ClassExpression, direct: bool) -> Set[Concept]:
    above = call.take(call.knowledge.subsumers(expression))
    strict = above - _equivalent(call, expression, above)
    return taxonomy(call, strict).lowest(strict) if direct else strict


def subclasses(call: ServiceCall, expression: ClassExpression, direct: bool) -> Set[Concept]:
    strict = strictly_included(call, expression, call.knowledge.classes)
    return taxonomy(call, strict).highest(strict) if direct else strict


def equivalent_classes(call: ServiceCall, expression: ClassExpression) -> Set[Concept]:
    return _equivalent(call, expression, call.take(call.knowledge.subsumers(expression)))


def unsatisfiable_classes(call: ServiceCall) -> Set[Concept]:
    return call.take(call.knowledge.unsatisfiable(call.knowledge.classes - {NOTHING}))


def is_satisfiable(call: ServiceCall, expression: ClassExpression) -> bool:
    return not call.take(call.knowledge.is_subclass(expression, NOTHING))


def taxonomy(call: ServiceCall, concepts: Collection[Concept]) -> Hierarchy:
    """A hierarchy that has at least these named classes and all above them."""
    return as_hierarchy(call, call.knowledge.superclasses(concepts))


def as_hierarchy(call: ServiceCall, found: Result[Mapping[Concept, Set[Concept]]]) -> Hierarchy:
    return Hierarchy(closed(call.take(found)) if found.caveats else found.value)


def strictly_included(
    call: ServiceCall, expression: ClassExpression, candidates: Set[Concept]
) -> Set[Concept]:
    """Those of the named classes that are strictly below the expression."""
    below = call.take(call.knowledge.subsumees(expression, candidates))
    return below - call.take(call.knowledge.subsumers(expression))


def _equivalent(call: ServiceCall, expression: ClassExpression, above: Set[Concept]) -> Set[Concept]:
    if NOTHING in above:
        return unsatisfiable_classes(call) | {NOTHING}
    if isinstance(expression, int):
        taxonomy(call, [expression])
    return call.take(call.knowledge.subsumees(expression, above))
