"""Small knowledge bases made of a few axioms, in which a goal is tried."""

import shutil
from collections.abc import Iterable, Sequence
from contextlib import ExitStack

from elowl.engines import Row, open_engine
from elowl.knowledge.answering import answers
from elowl.knowledge.base import Knowledge
from elowl.knowledge.layers import MemoryFacts
from elowl.knowledge.workshop import Workshop
from elowl.logic.theory import Theory
from elowl.model.axioms import Axiom
from elowl.model.ids import Node
from elowl.model.queries import Atom, ConjunctiveQuery


class Trials(ExitStack):
    """`individuals` exist in every trial.

    Where SWI-Prolog is installed they have an engine of their own, so that they neither push out the
    Reasoner's tables nor send a hundred tiny jobs to a database.
    """

    def __init__(self, workshop: Workshop, individuals: Iterable[Node] = ()) -> None:
        super().__init__()
        self._workshop, self._engine = workshop, workshop.engine
        self._individuals = tuple(individuals)
        if shutil.which("swipl"):
            self._engine = open_engine("prolog", workshop.theory.terms)
            self.callback(self._engine.close)

    def knowledge(self, axioms: Sequence[Axiom]) -> Knowledge:
        given = self._workshop
        given.clock.check()
        workshop = Workshop(
            Theory(axioms, given.theory.terms), self._engine, given.is_object_role, given.clock
        )
        return Knowledge(workshop, MemoryFacts(individuals=self._individuals))


def is_answer(
    knowledge: Knowledge, branches: Iterable[ConjunctiveQuery], row: Row, named_only: bool = False
) -> bool:
    return row in answers(knowledge, branches, named_only=named_only, given=row).rows


def holds(knowledge: Knowledge, atoms: Iterable[Atom]) -> bool:
    return is_answer(knowledge, [ConjunctiveQuery((), tuple(atoms))], ())
