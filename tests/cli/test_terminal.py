"""Users' text cannot steer a terminal, in any format."""

import os
import subprocess
import sys
from contextlib import suppress

import pytest

TEXT = "a\x1b]0;title\x07b\rc\x9b2J\nd"
TURTLE = r'<urn:a> a <urn:A> ; <urn:says> "a\u001B]0;title\u0007b\rc\u009B2J\nd" .'
SELECT = ["query", "-", "-q", "SELECT ?text { ?x <urn:says> ?text }", "--format"]


def run(arguments, output):
    command = [sys.executable, "-m", "elowl", *arguments]
    return subprocess.run(command, input=TURTLE.encode(), stdout=output, check=True).stdout


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [[*SELECT, "csv"], [*SELECT, "json"], ["materialize", "-", "-o", "-"]])
def test_a_terminal_gets_escapes_in_place_of_control_characters(arguments):
    screen, terminal = os.openpty()
    run(arguments, terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError), open(screen, "rb", buffering=0) as file:
        while more := file.read(4096):
            shown += more
    lines = [line.rstrip("\r") for line in shown.decode().split("\n")]
    assert "\\u001b]0;title" in "".join(lines).lower()
    assert all(map(str.isprintable, lines))


@pytest.mark.slow
def test_a_pipe_gets_the_text_as_it_is():
    assert run([*SELECT, "csv"], subprocess.PIPE).decode() == f'text\r\n"{TEXT}"\r\n'
