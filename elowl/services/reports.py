"""The results of `classify` and `realize`, as tables that print in every format."""

from collections.abc import Iterable

from elowl.model.ids import NOTHING
from elowl.results.answers import Answers
from elowl.services.classes import taxonomy
from elowl.services.individuals import named_individuals, types
from elowl.services.inquiry import Inquiry
from elowl.session import Session
from elowl.syntax import Query


def classification(session: Session, *, direct: bool = True) -> Answers:
    """Each class with its superclasses and equivalents. An unsatisfiable one has only owl:Nothing."""
    with session.call():
        inquiry = Inquiry(session)
        hierarchy = taxonomy(inquiry, inquiry.classes)
        rows = []
        for concept in inquiry.classes - {NOTHING}:
            above = hierarchy.above[concept]
            if NOTHING in above:
                above = {NOTHING}
            elif direct:
                above = hierarchy.parents(concept) | hierarchy.equivalents(concept)
            rows += [(concept, other) for other in above if other != concept]
        return _table(inquiry, ("class", "superclass"), rows)


def realization(session: Session, *, direct: bool = True) -> Answers:
    """Each named individual with its classes."""
    with session.call():
        inquiry = Inquiry(session)
        found = types(inquiry, named_individuals(inquiry), direct)
        rows = ((node, concept) for node, concepts in found.items() for concept in concepts)
        return _table(inquiry, ("individual", "class"), rows)


def _table(inquiry: Inquiry, columns: tuple[str, str], rows: Iterable[tuple[int, int]]) -> Answers:
    session = inquiry.session
    return Answers(Query(columns, ()), list(rows), session.store, session.names, inquiry.caveats())
