"""Certain answers: those on which a shallower and a deeper chase agree."""

from copy import deepcopy

from tests.oracle import matching
from tests.oracle.chase import Chase

LEAST_DEPTH = 4
GAP = 2
PROBE_DEPTH, PROBE_WIDTH = 16, 40


class Oracle:
    """Answers questions about one knowledge base. Each method gives None when the depths tried cannot tell.

    An answer or a clash that it finds is certain. That there is no other is only likely, unless the
    chase ended, so ask `deeper()` before blaming a reasoner that finds more.
    """

    def __init__(self, axioms, depth=8, room=150):
        self.axioms, self.depth, self.room = tuple(axioms), depth, room
        self._extended = {}
        model = Chase(self.axioms)
        levels, ended = [], False
        while len(levels) < depth and model.created < room and model.edge_count() < 40 * room:
            levels.append(deepcopy(model))
            if ended := model.clash or not model.grow():
                break
        self.model = model
        self._shallow = model if ended else levels[-GAP] if len(levels) >= LEAST_DEPTH else None

    def deeper(self):
        """With more room, and with some branches followed much further than all of them could be."""
        oracle = Oracle(self.axioms, self.depth + 6, self.room * 6)
        for _ in range(PROBE_DEPTH):
            if oracle.model.edge_count() < 200 * oracle.room:
                oracle.model.grow(most=PROBE_WIDTH)
        return oracle

    @property
    def consistent(self):
        if self.model.clash:
            return False
        return None if self._shallow is None else True

    def answers(self, query, named_only=False):
        if not self.consistent:
            return None
        found = matching.answers(self.model, query, named_only, self._known_not)
        if self._shallow is self.model:
            return found
        return found if found == matching.answers(self._shallow, query, named_only, self._known_not) else None

    def _known_not(self, individual, concept):
        assertion = ("type", individual, concept)
        if assertion not in self._extended:
            self._extended[assertion] = Oracle((*self.axioms, assertion), self.depth, self.room).model.clash
        return self._extended[assertion]
