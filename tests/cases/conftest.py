"""In these tests, each model that the search finds is checked against the user's own axioms."""

import pytest

from tests.cases.watching import checking_models


@pytest.fixture
def models():
    """The number of elements in each model that was checked."""
    with checking_models() as sizes:
        yield sizes
