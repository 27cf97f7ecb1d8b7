"""Whether an axiom that a user gives follows from the knowledge base."""

from elowl.errors import QueryError
from elowl.model.axioms import Axiom, DisjointProperties, SubPropertyOf, restated
from elowl.services.call import ServiceCall


def is_entailed(call: ServiceCall, axiom: Axiom) -> bool:
    for plainer in restated(axiom):
        _check_kinds(call, plainer)
    return call.take(call.knowledge.entails(axiom))


def _check_kinds(call: ServiceCall, axiom: Axiom) -> None:
    """Refuse an axiom about properties that OWL cannot state."""
    match axiom:
        case SubPropertyOf(chain, sup):
            roles = (*chain, sup)
        case DisjointProperties(roles):
            chain = ()
        case _:
            return
    kinds = set(map(call.session.names.takes_literals, roles))
    if {True, False} <= kinds:
        raise QueryError("an axiom cannot compare an object property with a data property")
    if True in kinds and len(chain) > 1:
        raise QueryError("a property chain cannot hold a data property")
