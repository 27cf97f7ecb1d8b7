"""What a store keeps of a large terminology for the queries over coded data."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import fields
from functools import cached_property
from typing import Any, Final

from elowl.logic.caveats import axiom_caveats
from elowl.logic.roles import Roles
from elowl.logic.saturation.graph import ClassGraph, is_readable
from elowl.logic.theory import Theory
from elowl.model.expressions import ClassExpression
from elowl.model.ids import BOTTOM_PROPERTIES, MINTED, NOTHING, THING, Concept, Role, is_literal
from elowl.store.kept.tables import KeptTables

MANY_DEFINITIONS = 2000
"""The conjunctions from which a terminology is kept so.

The engine took over 10 s for a cohort over 37,000 classes, a third of them defined. This way takes 1 s over
ten times as many, but first reads every individual's class, which is not worth it for a small ontology.
"""

HEIRS: Final = ("heirs", ("context", "heir"))
LINKS: Final = ("links", ("child", "role", "link"))
"""The kept tables of the saturation's graph. Each is sorted by its first column."""
_SUMMARY: Final = "terminology"
_ALLOWED: Final = {
    *("inclusions", "restrictions", "existentials", "loops", "role_inclusions"),
    *("nominals", "tested_ranges", "implied_ranges", "meanings"),
}
"""The parts of a normal form that leave each individual's classes to its own code."""


def keep_terminology(kept: KeptTables, theory: Theory, unsatisfiable: Set[Concept]) -> None:
    """Add the summary of a theory whose graph is kept, if it is large and its hierarchy can stand for it."""
    form = theory.form
    if (
        sum(len(parts) > 1 for parts, _ in form.inclusions) < MANY_DEFINITIONS
        or any(getattr(form, part.name) for part in fields(form) if part.name not in _ALLOWED)
        or not all(map(is_literal, form.nominals.values()))
        or THING in unsatisfiable
        or axiom_caveats(theory)
    ):
        return
    roles = {rule.role for rule in form.restrictions} | {rule.role for rule in form.existentials}
    roles.update(theory.loops_by_role, *((*rule.chain, rule.sup) for rule in form.role_inclusions))
    summary = {
        "properties": {*map(abs, roles), *BOTTOM_PROPERTIES},
        "unsatisfiable": {*unsatisfiable, NOTHING},
        "role_inclusions": form.role_inclusions,
        "generating": theory.generating,
        "hidden": {*theory.loops_by_role, *theory.pointing},
    }
    kept.write_value(_SUMMARY, summary)


def is_code(concept: Concept) -> bool:
    """Whether a class may be the terminology's. Those that only a mapping has are not."""
    return concept < MINTED


class KeptTerminology:
    """The properties and the empty classes of a terminology, and the classes under an expression.

    Making one raises `Unusable` if the store keeps no such terminology.
    """

    def __init__(self, kept: KeptTables) -> None:
        self._kept = kept
        self._summary = kept.value(_SUMMARY)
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
