"""What a store keeps of a large terminology for the queries over coded data."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

from elowl.knowledge.classes.kept_terminology import HEIRS, LINKS, SUMMARY
from elowl.logic.roles import Roles
from elowl.logic.saturation.graph import ClassGraph, is_readable
from elowl.model.expressions import ClassExpression
from elowl.model.ids import MINTED, THING, Concept, Role
from elowl.store.kept.tables import KeptTables


def is_code(concept: Concept) -> bool:
    """Whether a class may be the terminology's. Those that only a mapping has are not."""
    return concept < MINTED


class KeptTerminology:
    """The properties and the empty classes of a terminology, and the classes under an expression.

    Making one raises `Unusable` if the store keeps no such terminology.
    """

    def __init__(self, kept: KeptTables) -> None:
        self._kept = kept
        self._summary = kept.value(SUMMARY)
        self._roles = Roles(self._summary["role_inclusions"])
        self.properties: frozenset[Role] = self._summary["properties"]
        self.unsatisfiable: frozenset[Concept] = self._summary["unsatisfiable"]

    def is_readable(self, expression: ClassExpression) -> bool:
        """Whether `below` finds every class under the expression."""
        return is_readable(expression, self._roles, self._summary["generating"], self._summary["hidden"])

    def below(self, expression: ClassExpression) -> Iterator[Concept]:
        """The named classes that an expression includes, perhaps with owl:Thing. It may raise `Unusable`."""
        graph = ClassGraph(self._heirs, {} if isinstance(expression, int) else self._links)
        return (each for each in graph.instances(expression, self._roles) if is_code(each) or each == THING)

    @cached_property
    def _heirs(self) -> Any:
        contexts, heirs = self._kept.arrays(*HEIRS)
        return _Runs(contexts, lambda run: list(heirs[run]))

    @cached_property
    def _links(self) -> Any:
        children, roles, links = self._kept.arrays(*LINKS)
        return _Runs(children, lambda run: list(zip(roles[run], links[run], strict=True)))


class _Runs:
    """A sorted table in the place of a dictionary of lists, which would take longer to make than a query.

    `read` gives the values in a run of rows.
    """

    def __init__(self, keys: Sequence[int], read: Callable[[slice], object]) -> None:
        self._keys, self._read = keys, read

    def get(self, key: int, default: object) -> object:
        start = bisect_left(self._keys, key)
        end = bisect_right(self._keys, key, start)
        return self._read(slice(start, end)) if start < end else default
