"""Switches for the ways that only large data takes, so that tests can compare them with the plain ways."""

from contextlib import contextmanager
from math import inf

import pytest

from elowl.engines.prolog import sets
from elowl.mapping import statements
from elowl.sparql import narrowing, paging
from elowl.store.assertions import reading

_NEVER = 10**9


@contextmanager
def handing_down(on):
    """Limits, filters and reads go to the database on any data, or else on none."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sets, "MANY_ROWS", 0 if on else inf)
        patch.setattr(narrowing, "MANY_VALUES", 1 if on else _NEVER)
        patch.setattr(narrowing, "SHARE", 1)
        patch.setattr(paging, "FIRST_BATCH", 2 if on else _NEVER)
        patch.setattr(paging, "PAGE", 3 if on else _NEVER)
        patch.setattr(paging, "SHARE", 1)
        patch.setattr(reading, "_FIRST_NAMES", 4)
        patch.setattr(reading, "_NAMES_PER_MEMBER", 2)
        patch.setattr(statements, "_FIRST_CELLS", (2, 5))
        yield
