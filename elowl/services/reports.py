"""The results of `classify`, `realize`, `subclasses` and `superclasses`, as tables."""

from collections.abc import Iterable, Mapping, Set

from elowl.helpers.allocation import collector_paused
from elowl.logic.hierarchy import Hierarchy
from elowl.model.ids import NOTHING
from elowl.model.queries import Row
from elowl.names.names import Kind
from elowl.results.answers import Answers, Head
from elowl.results.class_hierarchy import ClassHierarchy
from elowl.services.arguments import as_class
from elowl.services.call import ServiceCall
from elowl.services.classes import as_hierarchy, equivalent_classes, subclasses, superclasses
from elowl.services.individuals import shown_types
from elowl.session import Session


def classification(session: Session, *, direct: bool = True) -> Answers:
    """Each class with its superclasses and equivalents. An unsatisfiable one has only owl:Nothing.

    The unsatisfiable classes come first, each after those from which it inherits the trouble.
    """
    with session.call(), collector_paused():
        call = ServiceCall(session)
        classes = call.knowledge.classes - {NOTHING}
        found = call.knowledge.superclasses(call.knowledge.classes)
        hierarchy = as_hierarchy(call, found)
        empty = {concept for concept in classes if NOTHING in hierarchy.above[concept]}
        rows: list[Row] = [(concept, NOTHING) for concept in empty]
        if direct:
            rows += hierarchy.neighbours(classes - empty)
        else:
            rows += ((each, other) for each in classes - empty for other in hierarchy.above[each] - {each})
        causes = Hierarchy(call.knowledge.dependencies(empty) if empty else {})
        depth = {concept: len(causes.ancestors(concept)) for concept in empty}
        return _table(
            call, ("class", "superclass"), rows, depth, _open_pairs(found.possible, hierarchy.above)
        )


def class_hierarchy(session: Session) -> ClassHierarchy:
    """The result of `Reasoner.classify`."""
    with session.call():
        names = session.names

        def resolve(name: str) -> str:
            return names.terms.iri(names.resolve(name, Kind.CLASS)) or name

        return ClassHierarchy(classification(session), resolve, session.paths)


def realization(session: Session, *, direct: bool = True) -> Answers:
    """Each named individual with its classes."""
    with session.call():
        call = ServiceCall(session)
        known = call.knowledge.types(call.knowledge.individuals())
        found = shown_types(call, call.take(known), direct)
        rows = ((node, concept) for node, concepts in found.items() for concept in concepts)
        return _table(call, ("individual", "class"), rows, possible=_open_pairs(known.possible, known.value))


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


def _open_pairs(undecided: Mapping[int, Set[int]] | None, known: Mapping[int, Set[int]]) -> list[Row] | None:
    if undecided is None:
        return None
    return [(name, other) for name, others in undecided.items() for other in others - known[name]]


def _table(
    call: ServiceCall,
    columns: tuple[str, ...],
    rows: Iterable[Row],
    leading: Mapping[int, int] | None = None,
    possible: list[Row] | None = None,
) -> Answers:
    """The rows are distinct."""
    store, names = call.session.store, call.session.names
    possible = None if call.session.dataset.caveats else possible  # A missing import may say anything.
    return Answers(
        Head(columns),
        rows,
        store,
        names,
        call.caveats(),
        possible=possible,
        duplicates=True,
        leading=leading,
        notes=call.session.notes,
    )
