"""The line that a long step shows on a terminal."""

import os
import select
import sys
import time

import pytest

from elowl.helpers import progress
from elowl.helpers.log import step


@pytest.fixture
def terminal():
    """A terminal's file, and a function that reads its screen until some text is on it."""
    screen, device = os.openpty()

    def read(until):
        shown = ""
        while until not in shown and select.select([screen], [], [], 10)[0]:
            shown += os.read(screen, 1000).decode()
        return shown

    with open(device, "w") as file:
        yield file, read
    os.close(screen)


def test_a_long_step_is_shown_as_text_and_wiped(terminal, monkeypatch):
    file, read = terminal
    monkeypatch.setattr(sys, "stderr", file)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    with step("answering"), step("reading \x1b[2J"):
        assert "reading ?[2J ... " in read(until="[2J ... ")
    print("end", file=file, flush=True)
    assert read(until="end").rstrip().endswith(" " * len("reading ?[2J ... 0 s") + "\rend")


def test_a_short_step_shows_nothing(terminal, monkeypatch):
    file, read = terminal
    monkeypatch.setattr(sys, "stderr", file)
    with step("answering"):
        time.sleep(0.01)
    print("end", file=file, flush=True)
    assert read(until="end").rstrip() == "end"


def test_nothing_is_shown_without_a_terminal(capfd, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    with step("answering"):
        time.sleep(0.05)
    assert capfd.readouterr() == ("", "")
