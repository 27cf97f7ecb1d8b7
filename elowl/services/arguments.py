"""The classes, properties and individuals that a user passes to a service, as elowl's values."""

from collections.abc import Sequence

from elowl.errors import QueryError
from elowl.model.axioms import Axiom, ClassAssertion, PropertyAssertion, SubClassOf, SubPropertyOf
from elowl.model.expressions import ClassExpression
from elowl.model.ids import Node, Role, is_literal
from elowl.model.queries import ConjunctiveQuery, RoleAtom, Variable
from elowl.names.names import Kind
from elowl.names.spelling import AXIOM_KEYWORDS
from elowl.session import Session
from elowl.session.arguments import likeliest, readings
from elowl.syntax import parse_axiom, parse_expression
from elowl.syntax.manchester import read_role
from elowl.syntax.reader import Reader


def as_class(session: Session, given: object) -> ClassExpression:
    if not isinstance(given, str):
        return session.store.expression(given)
    if session.names.means(given, Kind.CLASS):
        return session.names.resolve(given, Kind.CLASS)
    return parse_expression(given, session.names)


def as_property(session: Session, given: object) -> Role:
    if not isinstance(given, str):
        role = session.store.role(given)
        if role < 0 and session.names.takes_literals(-role):
            raise QueryError(f"{session.names.display(-role)} is a data property, which has no inverse")
        return role
    if session.names.means(given, Kind.PROPERTY):
        return session.names.resolve(given, Kind.PROPERTY)
    reader = Reader(given, session.names)
    role = read_role(reader)
    reader.finish()
    return role


def as_individual(session: Session, given: object) -> Node:
    if isinstance(given, str):
        return session.names.individual(given)
    iri = getattr(given, "iri", None)
    if iri is None:
        raise QueryError(f"{given!r} is not an individual")
    if isinstance(given, type):  # A class or a property will do only if it is punned.
        return session.names.individual(f"<{iri}>")
    return session.store.node(given)


def as_axiom(session: Session, parts: Sequence[object]) -> Axiom:
    """The axiom that the arguments of `is_entailed` stand for."""
    match parts:
        case [str(text)]:
            return parse_axiom(text, session.names)
        case [first, second]:
            return _inclusion(session, first, second)
        case [subject, property_, object_]:
            role = as_property(session, property_)
            node = as_individual(session, subject)
            return PropertyAssertion(role, node, _object(session, node, role, object_))
    raise QueryError(
        "is_entailed takes the text of an axiom, two classes, two properties, an individual and a class, "
        "or a subject, a property and an object"
    )


def _inclusion(session: Session, first: object, second: object) -> Axiom:
    """The axiom for two arguments. A name of several kinds is a class first, then a property."""
    try:
        sub = as_class(session, first)
    except QueryError as not_a_class:
        try:
            role = as_property(session, first)
        except QueryError:
            is_entity = hasattr(first, "iri") and not isinstance(first, type)
            if not (session.names.means(first, Kind.INDIVIDUAL) if isinstance(first, str) else is_entity):
                raise not_a_class from None
            return ClassAssertion(as_class(session, second), as_individual(session, first))
        return SubPropertyOf((role,), as_property(session, second))
    return SubClassOf(sub, as_class(session, second))


def _object(session: Session, subject: Node, role: Role, given: object) -> Node:
    """The object of a triple. A string is a name or a value, by what the property holds."""
    takes_literals = session.names.takes_literals(role)
    if takes_literals is False:
        return as_individual(session, given)
    is_name = (
        takes_literals is None and isinstance(given, str) and session.names.means(given, Kind.INDIVIDUAL)
    )
    named = [as_individual(session, given)] if is_name else []
    value = Variable("value")
    values = ConjunctiveQuery((value,), (RoleAtom(role, subject, value),))
    node = likeliest(
        [*named, *readings(session, given)],
        lambda each: session.consistent_knowledge().holds([values], (each,)).value,
    )
    if takes_literals and not is_literal(node):
        raise QueryError(f"{session.names.display(role)} is a data property, and {given!r} is no data value")
    return node


def axiom_in(session: Session, text: str, standard: bool = False) -> Axiom | None:
    """The axiom that a text spells, or None if it is a query. Else the likelier error is raised."""
    try:
        session.parse(text, standard)
    except QueryError as no_query:
        try:
            return as_axiom(session, (text,))
        except QueryError as no_axiom:
            raise (no_query if set(text.split()).isdisjoint(AXIOM_KEYWORDS) else no_axiom) from None
    return None
