"""The classes and properties of a session's store and mapped tables, with OWL's top and bottom ones."""

from elowl.model.ids import BUILT_IN_IRIS, NOTHING, THING, Concept, Role
from elowl.session import Session


def all_classes(session: Session) -> frozenset[Concept]:
    mapped = session.mapping.classes if session.mapping else ()
    return session.store.signature().classes.union(mapped, (THING, NOTHING))


def all_properties(session: Session) -> frozenset[Role]:
    signature, mapped = session.store.signature(), session.mapping.properties if session.mapping else ()
    built_in = BUILT_IN_IRIS.keys() - {THING, NOTHING}
    return signature.object_properties.union(signature.data_properties, mapped, built_in)
