"""Writes what a store keeps of a large terminology for the queries over coded data. `coded` reads it."""

from collections.abc import Set
from dataclasses import fields
from typing import Final

from elowl.helpers.thresholds import THRESHOLDS
from elowl.logic.caveats import axiom_caveats
from elowl.logic.theory import Theory
from elowl.model.ids import BOTTOM_PROPERTIES, NOTHING, THING, Concept, is_literal
from elowl.store.kept.tables import KeptTables

HEIRS: Final = ("heirs", ("context", "heir"))
LINKS: Final = ("links", ("child", "role", "link"))
"""The kept tables of the saturation's graph. Each is sorted by its first column."""
SUMMARY: Final = "terminology"
_ALLOWED: Final = {
    *("inclusions", "restrictions", "existentials", "loops", "role_inclusions"),
    *("nominals", "tested_ranges", "implied_ranges", "meanings"),
}
"""The parts of a normal form that leave each individual's classes to its own code."""


def keep_terminology(kept: KeptTables, theory: Theory, unsatisfiable: Set[Concept]) -> None:
    """Add the summary of a theory whose graph is kept, if it is large and its hierarchy can stand for it."""
    form = theory.form
    if (
        sum(len(parts) > 1 for parts, _ in form.inclusions) < THRESHOLDS.coded_from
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
    kept.write_value(SUMMARY, summary)
