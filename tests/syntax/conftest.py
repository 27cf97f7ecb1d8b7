import pytest

from tests.syntax.knowledge import open_names


@pytest.fixture(scope="package")
def names(tmp_path_factory):
    return open_names(tmp_path_factory.mktemp("names"))
