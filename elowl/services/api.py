"""The methods that `Reasoner` has in common with the OWL API's OWLReasoner."""

from elowl.session import Session


class Services:
    _session: Session
