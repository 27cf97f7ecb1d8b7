"""`skip_conflicts`: answers over what is left when the assertions of all contradictions are set aside."""

from elowl.knowledge import KnowledgeBase
from elowl.results.sheets import counted
from elowl.session import Session, messages
from elowl.validation.conflicts import Conflicts, find_conflicts


class Skipping:
    """Keeps the contradictions of a session's knowledge base until that changes."""

    def __init__(self) -> None:
        self._found: tuple[KnowledgeBase, Conflicts] | None = None

    def conflicts(self, session: Session) -> Conflicts:
        if self._found is None or self._found[0] is not session.whole_knowledge:
            self._found = None
            self._found = session.whole_knowledge, find_conflicts(session)
        return self._found[1]

    def rest(self, session: Session) -> tuple[KnowledgeBase, tuple[str, ...]]:
        """The knowledge base of what is left, and the note that goes with each result."""
        found = self.conflicts(session)
        if found.rest is None:
            raise messages.contradictory_axioms(found.causes[0].axioms, session.names)
        if not found.aside:
            return found.rest, ()
        contradictions = counted(sum(len(cause.sets) for cause in found.causes), "contradiction")
        aside = (
            f"{counted(len(found.aside), 'assertion')} {'is' if len(found.aside) == 1 else 'are'} set aside"
        )
        return found.rest, (f"{aside}, for {contradictions}; `elowl validate` lists them",)
