"""Switches for the ways that only large data takes, so that tests can compare them with the plain ways."""

from contextlib import contextmanager
from math import inf

import pytest

from elowl.helpers.thresholds import THRESHOLDS
from elowl.mapping import statements

NEVER = 10**9
ON_AND_OFF = {
    "engine_rows_per_lookup": (10**6, 0),
    "engine_few_lookups": (0, NEVER),
    "bulk_evaluation_concepts": (NEVER, -1),
    "candidates_depth": (2, 0),
    "few_candidates": (0, NEVER),
    "rules_per_row": (NEVER, 1),
    "few_to_verify": (0, NEVER),
    "batched_from": (0, NEVER),
    "sets_from": (0, NEVER),
    "skipping_steps": (NEVER, 0),
    "few_values": (0, NEVER),
    "equality_rows_per_lookup": (0, NEVER),
    "short_recursion": (1, NEVER),
    "classes_judged": (0, NEVER),
    "fillers_from": (0, NEVER),
    "coded_from": (0, NEVER),
    "most_checks": (NEVER, 0),
    "bulk_from": (0, NEVER),
    "whole_until": (0, NEVER),
    "second_try_from": (0, NEVER),
    "assertions_per_axiom": (0, NEVER),
    "few_axioms": (0, NEVER),
    "trial_worth_keeping": (0, NEVER),
    "validation_bulk_from": (0, NEVER),
    "few_properties": (0, NEVER),
    "few_classes": (0, NEVER),
    "few_nodes": (NEVER, 0),
    "few_fillers": (0, NEVER),
    "path_rounds": (1, NEVER),
    "first_batch": (2, NEVER),
    "page": (3, NEVER),
    "batch_share": (1, 1),
    "narrowing_from": (1, NEVER),
    "narrowing_share": (1, 1),
    "few_predicates": (0, NEVER),
    "first_names": (4, 4),
    "names_per_member": (2, NEVER),
    "table_rows_per_lookup": (NEVER, 0),
    "table_few_lookups": (0, NEVER),
    "file_rows_per_lookup": (NEVER, 0),
    "file_few_lookups": (0, NEVER),
    "few_contexts": (0, NEVER),
    "most_excerpt_nodes": (NEVER, 0),
    "few_revised_rules": (NEVER, 0),
    "most_revised_rules": (NEVER, 0),
}
"""For each threshold, the value that forces its strategy on any input, and the one that rules it out."""


@contextmanager
def every_strategy(on):
    """All the ways that are meant for large data are taken on any data, or else on none."""
    with pytest.MonkeyPatch.context() as patch:
        for name, values in ON_AND_OFF.items():
            patch.setattr(THRESHOLDS, name, values[0 if on else 1])
        yield


@contextmanager
def handing_down(on):
    """Limits, filters and reads go to the database on any data, or else on none."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(THRESHOLDS, "sets_from", 0 if on else inf)
        patch.setattr(THRESHOLDS, "narrowing_from", 1 if on else NEVER)
        patch.setattr(THRESHOLDS, "narrowing_share", 1)
        patch.setattr(THRESHOLDS, "first_batch", 2 if on else NEVER)
        patch.setattr(THRESHOLDS, "page", 3 if on else NEVER)
        patch.setattr(THRESHOLDS, "batch_share", 1)
        patch.setattr(THRESHOLDS, "first_names", 4)
        patch.setattr(THRESHOLDS, "names_per_member", 2)
        patch.setattr(statements, "_FIRST_CELLS", (2, 5))
        yield
