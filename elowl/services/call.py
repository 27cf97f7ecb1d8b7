"""One call of a service, which may ask the knowledge base several things."""

from typing import TypeVar

from elowl.knowledge import KnowledgeBase
from elowl.model.ids import Role
from elowl.model.result import Caveat, Result
from elowl.session import Session

T = TypeVar("T")


class ServiceCall:
    """The knowledge base of one `session.call()`, and the caveats of all that the call has learnt from it.

    Without `knowledge` it takes the session's, and raises if that is inconsistent.
    """

    def __init__(self, session: Session, knowledge: KnowledgeBase | None = None) -> None:
        self.session = session
        self.knowledge = knowledge or session.consistent_knowledge()
        self._caveats: dict[Caveat, None] = {}

    def take(self, result: Result[T]) -> T:
        """The result's value. Its caveats become the call's."""
        self._caveats.update(dict.fromkeys(result.caveats))
        return result.value

    def is_data(self, role: Role) -> bool:
        return self.session.names.is_data_property(role)

    def caveats(self, *, wrong: bool = False) -> tuple[str, ...]:
        """Why the call's result may be incomplete, or with `wrong` also wrong. This issues the warning."""
        return self.session.caveats(self._caveats, wrong=wrong)
