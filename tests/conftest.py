"""Settings of a run: Ctrl-C works, and the installation tests, which need a package index, are opt-in."""

import signal

import pytest


@pytest.fixture(params=[0, 1], ids=["engine alone", "with the search"])
def effort(request):
    """Runs a test with the search off too, which could otherwise hide a fault of the engine."""
    return request.param


def pytest_addoption(parser):
    parser.addoption("--install", action="store_true", help="also test installing elowl in new environments")


def pytest_configure(config):
    config.addinivalue_line("markers", "install: installs elowl in a new environment; needs --install")
    config.addinivalue_line(
        "markers", "slow: its cases take over a fifth of a second, so `make test-fast` leaves it out"
    )
    # A background job starts with SIGINT ignored, and would pass that on to the processes that it starts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # Likewise under nohup.


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--install"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("install")])
        items[:] = [item for item in items if not item.get_closest_marker("install")]
