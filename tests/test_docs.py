"""The examples in the README and the docs give the output that they show.

A `python` block is a doctest. In a `console` block each `$ ` line is run by the shell, and the lines after it
are its standard output. `...` stands for any text. A page's blocks run in order and share their variables
and a scratch directory, in which `ontologies` is the project's folder.
"""

import doctest
import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from tests.reference import ONTOLOGIES, ROOT

BLOCK = re.compile(r"^( *)```(python|console)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *sorted(ONTOLOGIES.glob("**/*.md"))]
# A "no" from `check` and an inconsistent ontology are results. Other statuses need to be shown with `2>&1`.
RESULT_STATUSES = (0, 1, 3)


def faults(text, name):
    """Runs a page's examples in the current directory, and describes each that goes wrong."""
    variables = {}
    for block in BLOCK.finditer(text):
        line, body = text.count("\n", 0, block.start(3)), textwrap.dedent(block[3])
        if block[2] == "python":
            yield from doctest_faults(body, variables, name, line)
        else:
            yield from (f"{name}, block at line {line}: {fault}" for fault in console_faults(body))


def doctest_faults(body, variables, name, line):
    test = doctest.DocTestParser().get_doctest(body, variables, name, name, line)
    if not test.examples:
        yield f"{name}, block at line {line}: a python block needs >>> prompts"
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    runner.run(test, out=report.append, clear_globs=False)
    variables.update(test.globs)
    yield from report


def console_faults(body):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "COLUMNS": "100", "PYTHONUTF8": "1"}
    environment.pop("FORCE_COLOR", None)
    if not body.startswith("$ "):
        yield "a console block starts with a $ prompt"
    for command, expected in COMMAND.findall(body):
        run = subprocess.run(
            command,
            shell=True,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
        )
        failed = run.returncode not in RESULT_STATUSES and "2>&1" not in command
        same = doctest.OutputChecker().check_output(trimmed(expected), trimmed(run.stdout), doctest.ELLIPSIS)
        if failed or not same or "Traceback" in run.stderr:
            yield f"$ {command}\nexpected:\n{expected}got status {run.returncode}:\n{run.stdout}{run.stderr}"


def trimmed(output):
    """Without the blanks at the ends of lines and of the whole, which a page cannot show."""
    return "\n".join(line.rstrip() for line in output.splitlines()).strip("\n")


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_page(page, tmp_path, monkeypatch):
    (tmp_path / "ontologies").symlink_to(ONTOLOGIES, target_is_directory=True)
    monkeypatch.chdir(tmp_path)
    found = list(faults(page.read_text(encoding="utf-8"), page.name))
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("example", "count"),
    [
        ("```python\n>>> x = 2\n```\n```python\n>>> x + 1\n3\n```", 0),
        ("```python\n>>> 1 + 1\n3\n```", 1),
        ("```python\nprint(1)\n```", 1),
        ("```console\n$ echo one \\\n  two three\none ... three\n\n$ echo four\nfour\n```", 0),
        ("```console\n$ echo one\ntwo\n$ exit 2\n```", 2),
    ],
)
def test_wrong_examples_are_noticed(example, count):
    assert len(list(faults(example, "page"))) == count
