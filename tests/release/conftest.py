import pytest

from elowl.cli.app import run
from tests.cli.conftest import Outcome


@pytest.fixture
def command(capsys):
    """Runs a command line in this process."""
    return lambda *arguments: Outcome(run(list(map(str, arguments))), *capsys.readouterr())
