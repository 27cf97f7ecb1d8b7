"""The results of `classify`, `realize`, `subclasses` and `superclasses`, as tables."""

from collections.abc import Iterable, Mapping

from elowl.helpers.allocation import collector_paused
from elowl.logic.hierarchy import Hierarchy
from elowl.model.ids import NOTHING
from elowl.model.queries import Row
from elowl.results.answers import Answers, Head
from elowl.services.arguments import as_class
from elowl.services.call import ServiceCall
from elowl.services.classes import equivalent_classes, subclasses, superclasses, taxonomy
from elowl.services.individuals import types
from elowl.session import Session


def classification(session: Session, *, direct: bool = True) -> Answers:
    """Each class with its superclasses and equivalents. An unsatisfiable one has only owl:Nothing.

    The unsatisfiable classes come first, each after those from which it inherits the trouble.
    """
    with session.call(), collector_paused():
        call = ServiceCall(session)
        classes = call.knowledge.classes - {NOTHING}
        hierarchy = taxonomy(call, call.knowledge.classes)
        empty = {concept for concept in classes if NOTHING in hierarchy.above[concept]}
        rows: list[Row] = [(concept, NOTHING) for concept in empty]
        if direct:
            rows += hierarchy.neighbours(classes - empty)
        else:
            rows += ((each, other) for each in classes - empty for other in hierarchy.above[each] - {each})
        causes = Hierarchy(call.knowledge.dependencies(empty) if empty else {})
        depth = {concept: len(causes.ancestors(concept)) for concept in empty}
        return _table(call, ("class", "superclass"), rows, depth)


def realization(session: Session, *, direct: bool = True) -> Answers:
    """Each named individual with its classes."""
    with session.call():
        call = ServiceCall(session)
        found = types(call, call.knowledge.individuals(), direct)
        rows = ((node, concept) for node, concepts in found.items() for concept in concepts)
        return _table(call, ("individual", "class"), rows)


def relatives(
    session: Session,
    expression: object,
    *,
    above: bool = False,
    direct: bool = False,
    equivalent: bool = False,
) -> Answers:
    """The named classes strictly below a class or expression, or else `above` it, without owl:Nothing.

    `equivalent` adds those that equal it.
    """
    with session.call(), collector_paused():
        operand = as_class(session, expression)
        call = ServiceCall(session)
        found = set((superclasses if above else subclasses)(call, operand, direct))
        if equivalent:
            found.update(each for each in equivalent_classes(call, operand) if each != operand)
        return _table(call, ("class",), ((each,) for each in found - {NOTHING}))


def _table(
    call: ServiceCall, columns: tuple[str, ...], rows: Iterable[Row], leading: Mapping[int, int] | None = None
) -> Answers:
    """The rows are distinct."""
    store, names = call.session.store, call.session.names
    return Answers(Head(columns), rows, store, names, call.caveats(), duplicates=True, leading=leading)
