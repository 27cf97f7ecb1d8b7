"""A stand-in for a KnowledgeBase that puts every question to the search, with nothing known beforehand.

It skips the engine, the saturation, the analysis of completeness and the modules, and so can judge them.
"""

from elowl.cases import Contradiction, Search
from elowl.helpers.clock import Clock
from elowl.model.ids import NOTHING, THING, top_and_bottom
from elowl.model.result import Result


class Unsettled(Exception):
    """The search fell short, so there is nothing to compare with."""


class SearchOnly:
    def __init__(self, reasoner):
        with reasoner._session.call():
            horn = reasoner._session.knowledge._horn
            self._signature = signature = horn.rewriter.signature
            self._search = Search(horn.theory.axioms, horn.given, signature, horn.theory.terms, Clock(), 0.2)
            self.classes, self.properties = signature.classes(), signature.properties()

    def is_consistent(self):
        try:
            return _settled(self._search.consistency()).value
        except Contradiction:
            return False

    def answers(self, branches):
        return _settled(self._search.answers(branches, set()))

    def types(self, nodes):
        named = sorted(self.classes - {THING, NOTHING})
        return _settled(self._search.memberships(named, {node: set() for node in nodes}))

    def equal(self, node):
        return _settled(self._search.equal(node, set()))

    def superclasses(self, concepts):
        return _settled(self._search.superclasses({concept: set() for concept in self.classes}))

    def subsumers(self, expression):
        return _settled(self._search.subsumers(expression, set()))

    def subsumees(self, expression, candidates):
        return _settled(self._search.subsumees(expression, candidates, set()))

    def unsatisfiable(self, candidates):
        return self.subsumees(NOTHING, candidates)

    def is_subclass(self, sub, sup):
        return _settled(self._search.is_subclass(sub, sup))

    def superproperties(self, role):
        is_data = self._signature.is_data_role
        peers = (other for other in self.properties if is_data(other) == is_data(role))
        roles = {role, *top_and_bottom(is_data(role)), *peers}
        return _settled(self._search.superproperties({each: set() for each in roles}))


def _settled(verdict):
    if verdict.shortfall is not None:
        raise Unsettled
    return Result(verdict.proved)
