"""Small knowledge bases made of a few axioms, in which a goal is tried."""

import shutil
from collections.abc import Iterable, Sequence
from contextlib import ExitStack

from elowl.engines import Engine, open_engine
from elowl.knowledge import KnowledgeBase
from elowl.model.axioms import Axiom
from elowl.model.ids import Node
from elowl.model.memory_facts import MemoryFacts
from elowl.model.queries import Atom, ConjunctiveQuery


class Trials(ExitStack):
    """Makes small knowledge bases about the names of a whole one. `individuals` exist in each.

    Where SWI-Prolog is installed they have an engine of their own, so that they neither push out the
    Reasoner's tables nor send a hundred tiny jobs to a database.
    """

    def __init__(self, whole: KnowledgeBase, individuals: Iterable[Node] = ()) -> None:
        super().__init__()
        self._whole, self._individuals = whole, tuple(individuals)
        self._engine: Engine | None = None
        if shutil.which("swipl"):
            self._engine = open_engine("prolog", whole.terms)
            self.callback(self._engine.close)

    def knowledge(self, axioms: Sequence[Axiom]) -> KnowledgeBase:
        self._whole.clock.check()
        return self._whole.over(axioms, MemoryFacts(individuals=self._individuals), self._engine)


def holds(knowledge: KnowledgeBase, atoms: Iterable[Atom]) -> bool:
    """Whether the atoms have a match."""
    return knowledge.holds([ConjunctiveQuery((), tuple(atoms))]).value
