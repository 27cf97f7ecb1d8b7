"""What the steps of one service call share: the knowledge base, its names and the doubts met so far."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import fields, is_dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from elowl.knowledge.base import Doubt, Knowledge
from elowl.knowledge.consistency import IMPOSSIBLE
from elowl.model.axioms import Axiom, SubClassOf
from elowl.model.expressions import Some
from elowl.model.ids import NOTHING, THING, TOP_OBJECT_PROPERTY, Concept, Role, fresh, is_literal
from elowl.session import Session

_memos: WeakKeyDictionary[object, dict[Hashable, Any]] = WeakKeyDictionary()
"""What is known of a Theory or a Knowledge. No value may refer to its key, or it would never go."""


class Inquiry:
    """Valid inside one `session.call()`. Making it raises if the knowledge base is inconsistent."""

    def __init__(self, session: Session, question: object = None) -> None:
        self.session = session
        self.knowledge = session.consistent_knowledge()
        self._doubts: dict[Doubt, None] = {}
        self._supposed: set[Axiom] = set()
        if _has_top_restriction(question):
            # P_T relates all things by the top property only if an axiom reads it.
            reading = SubClassOf(Some(TOP_OBJECT_PROPERTY, THING), fresh())
            self.knowledge = self.extended(self.knowledge, [reading])

    @property
    def state_memo(self) -> dict[Hashable, Any]:
        """A cache that lasts until the next edit."""
        return _memos.setdefault(self.knowledge, {})

    @property
    def data_can_matter(self) -> bool:
        """Whether an axiom can lead from a class to an individual, and so from data to the hierarchy."""
        return not all(map(is_literal, self.knowledge.theory.form.nominals.values()))

    @property
    def schema_memo(self) -> dict[Hashable, Any]:
        """A cache for the class hierarchy, which outlasts edits to data that cannot matter."""
        return self.state_memo if self.data_can_matter else _memos.setdefault(self.knowledge.theory, {})

    @property
    def classes(self) -> frozenset[Concept]:
        """Every named class, with owl:Thing and owl:Nothing."""
        memo, mapping = self.state_memo, self.session.mapping
        if "classes" not in memo:
            stored = self.session.store.signature().classes
            memo["classes"] = stored.union((THING, NOTHING), mapping.classes if mapping else ())
        classes: frozenset[Concept] = memo["classes"]
        return classes

    @cached_property
    def properties(self) -> frozenset[Role]:
        """Every named object and data property, without the top and bottom ones."""
        signature, mapping = self.session.store.signature(), self.session.mapping
        return signature.object_properties.union(
            signature.data_properties, mapping.properties if mapping else ()
        )

    def is_data(self, role: Role) -> bool:
        return self.session.names.takes_literals(role) is True

    def extended(self, knowledge: Knowledge, axioms: Sequence[Axiom]) -> Knowledge:
        """A knowledge base with axioms that come from the question, and that no caveat may quote."""
        self._supposed.update(axioms)
        return knowledge.extended(axioms)

    def is_impossible(self, knowledge: Knowledge) -> bool:
        """Whether a knowledge base that is made from this one is inconsistent."""
        if knowledge.conflict() is not None:
            return True
        self.doubt(knowledge.doubts(knowledge.state.rewriting(IMPOSSIBLE)))
        return False

    def doubt(self, doubts: Iterable[Doubt]) -> None:
        for doubt in doubts:
            if not isinstance(doubt, str) and doubt.axiom in self._supposed:
                doubt = f"the question is not used in full ({doubt.kind.removesuffix(' on the right')})"
            self._doubts[doubt] = None

    def caveats(self) -> tuple[str, ...]:
        """Why the result may be incomplete. This issues the warning."""
        return self.session.caveats(self._doubts)


def _has_top_restriction(item: object) -> bool:
    """Whether an axiom or an expression says something of owl:topObjectProperty's edges."""
    if isinstance(item, tuple):
        return any(map(_has_top_restriction, item))
    if not is_dataclass(item):
        return False
    parts = tuple(getattr(item, field.name) for field in fields(item))
    return getattr(item, "role", 0) in (TOP_OBJECT_PROPERTY, -TOP_OBJECT_PROPERTY) or _has_top_restriction(
        parts
    )
