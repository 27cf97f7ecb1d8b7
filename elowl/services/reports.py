"""The results of `classify`, `realize`, `subclasses` and `superclasses`, as tables that print in every format."""

from collections.abc import Iterable

from elowl.model.ids import NOTHING
from elowl.model.queries import Row
from elowl.results.answers import Answers
from elowl.services.arguments import as_class
from elowl.services.call import ServiceCall
from elowl.services.classes import subclasses, superclasses, taxonomy
from elowl.services.individuals import types
from elowl.session import Session
from elowl.syntax import Query


def classification(session: Session, *, direct: bool = True) -> Answers:
    """Each class with its superclasses and equivalents. An unsatisfiable one has only owl:Nothing."""
    with session.call():
        call = ServiceCall(session)
        hierarchy = taxonomy(call, call.knowledge.classes)
        rows = []
        for concept in call.knowledge.classes - {NOTHING}:
            above = hierarchy.above[concept]
            if NOTHING in above:
                above = {NOTHING}
            elif direct:
                above = hierarchy.parents(concept) | hierarchy.equivalents(concept)
            rows += [(concept, other) for other in above if other != concept]
        return _table(call, ("class", "superclass"), rows)


def realization(session: Session, *, direct: bool = True) -> Answers:
    """Each named individual with its classes."""
    with session.call():
        call = ServiceCall(session)
        found = types(call, call.knowledge.individuals(), direct)
        rows = ((node, concept) for node, concepts in found.items() for concept in concepts)
        return _table(call, ("individual", "class"), rows)


def subclass_table(session: Session, expression: object, *, direct: bool = False) -> Answers:
    """The named classes strictly below a class or expression, without owl:Nothing."""
    with session.call():
        operand = as_class(session, expression)
        call = ServiceCall(session)
        return _table(call, ("class",), ((each,) for each in subclasses(call, operand, direct) - {NOTHING}))


def superclass_table(session: Session, expression: object, *, direct: bool = False) -> Answers:
    """The named classes strictly above a class or expression, owl:Thing among them."""
    with session.call():
        operand = as_class(session, expression)
        call = ServiceCall(session)
        return _table(call, ("class",), ((each,) for each in superclasses(call, operand, direct)))


def _table(call: ServiceCall, columns: tuple[str, ...], rows: Iterable[Row]) -> Answers:
    session = call.session
    return Answers(Query(columns, ()), list(rows), session.store, session.names, call.caveats())
