"""The command as a process: what it imports, its streams and its signals."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from subprocess import PIPE

import pytest

from tests.cli.conftest import PREFIXES, UNIVERSITY

ELOWL = [sys.executable, "-m", "elowl"]
resource = pytest.importorskip("resource", reason="needs POSIX pipes and signals")
pytestmark = pytest.mark.slow


def test_help_imports_no_reasoner():
    command = [sys.executable, "-X", "importtime", "-m", "elowl", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert imported.isdisjoint({"owlready2", "pyswip", "elowl.reasoner"})


def test_utf8_in_and_out_under_an_ascii_locale():
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [*ELOWL, "query", "-", "-q", "Café", "--format", "csv"],
        input=(PREFIXES + ":猫 a :Café .").encode(),
        env=os.environ | ascii_only,
        capture_output=True,
    )
    assert (done.returncode, done.stdout, done.stderr) == (
        0,
        "x\r\nhttp://example.org/t#猫\r\n".encode(),
        b"",
    )


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*ELOWL, "query", UNIVERSITY, "-q", "Person"], stdout=writing, stderr=PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*ELOWL, "--version"], stdout=full, stderr=PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("error: the output cannot be written") and done.stderr.count("\n") == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_a_long_query_quietly(number, turtle):
    # Nine groups with edges between any two hold no clique of ten, and the search for one is long.
    nodes = range(36)
    edges = "".join(f":n{i} :r :n{j} .\n" for i in nodes for j in nodes if i % 9 != j % 9)
    clique = "q() :- " + ", ".join(f"r(?v{i}, ?v{j})" for i in range(10) for j in range(i))
    with subprocess.Popen(
        [*ELOWL, "query", turtle(edges), "-q", "ASK { ?x :r ?y }", "-q", clique, "--format", "tsv"],
        stdout=PIPE,
        stderr=PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stdout.readline() == b"true\n"
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.3)
            process.send_signal(number)
            assert process.communicate(timeout=60) == (b"", b"")
            assert process.returncode == 128 + number
        finally:
            process.kill()


@pytest.mark.parametrize("command", [["classify", "--format", "csv"], ["materialize"]])
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_short_write_is_an_error(command, unbuffered, tmp_path):
    with (tmp_path / "out").open("w") as out:
        done = subprocess.run(
            [*ELOWL, *command, UNIVERSITY],
            stdout=out,
            stderr=PIPE,
            text=True,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        )
    assert (done.returncode, done.stderr) == (2, "error: the output cannot be written: File too large\n")


def test_a_full_pipe_that_does_not_block_loses_nothing(turtle):
    source = turtle("".join(f":n{i} a :A .\n" for i in range(5000)))
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with subprocess.Popen([*ELOWL, "query", source, "-q", "A", "--format", "tsv"], stdout=writing) as process:
        os.close(writing)
        with open(reading) as pipe:
            assert len(pipe.readlines()) == 5001
    assert process.returncode == 0


def test_output_is_not_appended_to_a_source(turtle):
    source = turtle(":a a :A .")
    with source.open("a") as out:
        done = subprocess.run([*ELOWL, "query", source, "-q", "A"], stdout=out, stderr=PIPE, text=True)
    assert done.returncode == 2 and "one of the sources" in done.stderr
    assert source.read_text() == PREFIXES + ":a a :A ."


def test_a_source_on_standard_input_is_not_replaced(turtle):
    source = turtle(":a a :A .")
    with source.open() as given:
        done = subprocess.run([*ELOWL, "materialize", "-", "-o", source], stdin=given, stderr=PIPE, text=True)
    assert done.returncode == 2 and "one of the sources" in done.stderr
    assert source.read_text() == PREFIXES + ":a a :A ."


def test_output_to_dev_stdout_extends_a_file(turtle, tmp_path):
    (log := tmp_path / "log").write_text("earlier\n")
    with log.open("a") as out:
        subprocess.run(
            [*ELOWL, "materialize", turtle(":a a :A ."), "-o", "/dev/stdout"], stdout=out, check=True
        )
    assert log.read_text().startswith("earlier\n<http://example.org/t#a> ")


def test_a_table_fits_the_terminal_and_only_there(turtle):
    command = [*ELOWL, "query", turtle(f':a :p "{"word " * 30}" .'), "-q", "q(?x, ?v) :- p(?x, ?v)"]
    narrow = os.environ | {"COLUMNS": "40"}
    screen, terminal = os.openpty()
    subprocess.run(command, stdout=terminal, env=narrow, check=True)
    os.close(terminal)
    shown = b""
    with suppress(OSError), open(screen, "rb", buffering=0) as file:  # Linux ends a terminal with an error.
        while chunk := file.read(1000):
            shown += chunk
    assert max(map(len, shown.splitlines())) <= 40 and shown.count(b"word") == 30
    assert len(subprocess.check_output(command, env=narrow).splitlines()) == 3
